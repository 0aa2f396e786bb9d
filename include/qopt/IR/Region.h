//===- Region.h - A conjunctive part of a query ---------------------------===//
//
// A region is a select block together with all that must match for it to give
// a row: its inner joins, the subqueries under its positive EXISTS and IN, and
// the simple queries in its FROM. It is flattened to objects, edges and
// conditions, and closed under desc and hom, which makes it Q joined with M(Q)
// (Example 3.8). Every row that matters has objects for which all of it holds.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_REGION_H
#define QOPT_IR_REGION_H

#include "qopt/IR/SelectNodes.h"
#include "qopt/Schema/Catalogue.h"
#include "qopt/Schema/Schema.h"

namespace qopt {

class Builder;

struct Region {
  static constexpr unsigned None = ~0U;

  /// A row or an object: a variable, a step of a path, or a meta-object that
  /// must exist though the query does not name it.
  struct Object {
    /// Null for the row of a table that is no class.
    const Class *Of = nullptr;
    /// Set if it is read through columns.
    const TableInfo *Table = nullptr;
    /// Null unless a source binds it.
    const SourceNode *Source = nullptr;
    const SelectNode *Block = nullptr;
    /// The Select whose WHERE, or the Source whose ON, may take a filter on it.
    /// Null if nothing may flow in from this region.
    const Node *Anchor = nullptr;
    /// It belongs to the meta-level, and so to M(Q).
    bool IsMeta = false;
    /// It is joined as optional, but a condition rejects its absence.
    bool IsOuterJoined = false;
    /// Where its columns start in Classes.
    unsigned FirstColumn = 0;

    const Variable *getVariable() const {
      return Source ? Source->getVariable() : nullptr;
    }
  };

  /// To is From's member Via, or is in it. For a link, To describes From.
  struct Edge {
    enum Origin {
      /// A path in the query says so.
      Written,
      /// Equalities of columns say so.
      Joined,
      /// Written edges and conditions match the path or view Via.
      Matched,
      /// A total link or a homomorphism says so.
      Implied,
    };
    unsigned From;
    /// Null for the meta-level image of an Observed homomorphism.
    const Member *Via;
    unsigned To;
    Origin Why;
    const Homomorphism *Observed = nullptr;
  };

  /// A column of an object, an attribute of it, or with neither, the object.
  struct Slot {
    unsigned Object = None;
    unsigned Position = None;
    const Member *Attribute = nullptr;

    bool isObject() const { return Position == None && !Attribute; }
  };

  /// A Column, Member or VarRef in a condition, and what it stands for.
  struct Read {
    const Node *Leaf;
    Slot Value;
  };

  /// A conjunct that is true.
  struct Condition {
    enum Shape {
      /// Reads[0] = Reads[1], for two objects or two columns that compare
      /// alike. Text may be the InQuery or row comparison that says so.
      Equality,
      /// Reads decide it, and it cannot fail.
      Pure,
      /// Anything else. Reads has those that are known.
      Other,
    };
    const Node *Text;
    const SelectNode *Block;
    Shape Form;
    SmallVector<Read, 2> Reads;
  };

  /// An OR or a union: one of the branches holds. Each extends this region.
  struct Choice {
    const Node *Text;
    std::vector<Region> Branches;
  };

  /// A block that is part of the region.
  struct Part {
    const SelectNode *Block;
    /// The block in which it stands.
    const SelectNode *Parent;
    /// The Exists or InQuery conjunct over it, or null if it stands in a FROM.
    const Node *Test;
    /// Only this region reads it, so that it may be changed.
    bool IsOwned;
  };

  /// The Select, or the Source on the optional side of an outer join, that
  /// gives no row if the region has no match.
  const Node *Owner = nullptr;
  const SelectNode *Block = nullptr;
  /// The index of the region whose facts it starts with, or None.
  unsigned Context = None;
  /// How many of each come from the context.
  unsigned InheritedObjects = 0, InheritedEdges = 0, InheritedConditions = 0;
  /// Why no rewrite but emptying may touch it, or empty.
  StringRef HeldBecause;
  SourceRange HeldAt;
  bool MayBeEmptied = true;
  /// The engine may read it in the order of an index, and stop at a limit.
  bool MayStopEarly = false;

  std::vector<Object> Objects;
  std::vector<Edge> Edges;
  std::vector<Condition> Conditions;
  /// Objects that are one because the objects that they describe are.
  std::vector<std::pair<unsigned, unsigned>> Same;
  std::vector<Choice> Choices;
  std::vector<Part> Parts;
  /// The conditions that passes added. They are not among Conditions.
  std::vector<const RestrictionNode *> Restrictions;
  /// For each column of each object, one that is equal to it: a forest.
  std::vector<unsigned> Classes;

  /// Equal for columns that are known to be equal.
  unsigned getClass(unsigned Object, unsigned Position) const;
  void unite(Slot A, Slot B);
  unsigned addObject(Object O);
  const ColumnInfo &getColumn(Slot S) const {
    return Objects[S.Object].Table->Columns[S.Position];
  }
  const Part *findPart(const SelectNode *Block) const;
  /// The target of the first edge from \p From by \p Via, or None.
  unsigned follow(unsigned From, const Member *Via) const;
  /// Whether a pass has added `false` to it.
  bool isEmptied() const;
  /// Whether this region alone reads \p Block, and so may change it.
  bool owns(const SelectNode *Block) const;
  /// For people: `x`, `x.meta`.
  std::string getName(unsigned Object) const;

  /// The edges, and the conditions that are comparisons. Variable I is object
  /// I, and its class may be null.
  Conjunction toConjunction() const;
  /// An expression for \p Object, such as `x.meta`, that a filter may use; and
  /// that filter's anchor. Both are null if there is none, as for the objects
  /// that are read through columns.
  std::pair<const Node *, const Node *> reach(unsigned Object,
                                              Builder &B) const;
  void print(raw_ostream &OS) const;
};

} // namespace qopt

#endif // QOPT_IR_REGION_H
