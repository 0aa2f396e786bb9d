//===- MetaQuery.h - A description query, as SQL --------------------------===//

#ifndef QOPT_ANALYSIS_METAQUERY_H
#define QOPT_ANALYSIS_METAQUERY_H

#include "qopt/Analysis/MatchViews.h"

namespace qopt {

/// The meta-level part of a region as a query on tables. What cannot be lifted
/// is left out, so that the answer is an upper bound (Theorem 3.5).
///
/// Only the part that is connected to the object in question is asked. A part
/// that is a tree becomes nested semijoins, whose work is linear.
class MetaQuery {
public:
  /// Lifts all of \p R but the conditions whose text is among \p Without.
  static MetaQuery lift(const Region &R, const MatchViews &Views,
                        const PassContext &Ctx, NodeList Without = {});
  /// Lifts only what the query itself says of \p Objects.
  static MetaQuery liftWritten(const Region &R, ArrayRef<unsigned> Objects,
                               const MatchViews &Views, const PassContext &Ctx);

  /// Whether the object is on the meta-level, and has a table.
  bool has(unsigned Object) const { return Top.AtomOf[Object] != Region::None; }
  /// Equal for objects that are connected.
  unsigned getComponent(unsigned Object) const;
  /// The user's conditions in the object's component.
  NodeVector getFilters(unsigned Object) const;
  /// Whether anything restricts the object.
  bool constrains(unsigned Object) const;
  bool isExact() const { return !LeftOut; }
  bool usesObservedPairs() const { return UsesObserved; }

  /// The values of the object's \p Columns, with repeats. If there are no
  /// columns, a 1 for each match.
  std::string select(unsigned Object, ArrayRef<unsigned> Columns) const;
  /// The distinct pairs of values of two connected objects, as the columns
  /// f0, f1, ... and t0, t1, ...
  std::string selectPairs(unsigned From, unsigned To,
                          ArrayRef<unsigned> Columns) const;
  /// The name of \p Table, in a form that no CTE of the query captures. Empty
  /// if there is none.
  static std::string spell(const TableInfo &Table, const MatchViews &Views,
                           const PassContext &Ctx);

private:
  friend class MetaQueryBuilder;

  struct Atom {
    /// With its alias.
    std::string From;
    /// Each with the alias.
    std::vector<std::string> Columns;
  };
  struct Cell {
    unsigned Atom, Column;
  };
  struct Predicate {
    std::string Text;
    SmallVector<unsigned, 2> Atoms;
    /// The two sides, if it is an equality of columns.
    SmallVector<Cell, 2> Sides = {};
    const Node *Origin = nullptr;
  };
  /// The region, or one branch of a choice.
  struct Level {
    std::vector<unsigned> AtomOf;
    std::vector<unsigned> Atoms;
    std::vector<Predicate> Predicates;
  };
  using Predicates = std::vector<const Predicate *>;

  const std::string &getText(Cell C) const {
    return Atoms[C.Atom].Columns[C.Column];
  }
  Predicates getPredicates(unsigned Object) const;
  std::vector<unsigned> getAtoms(unsigned Object) const;
  std::string printJoin(ArrayRef<unsigned> Free, const Predicates &All) const;
  /// The condition that rows exist for the \p Free atoms. Empty means true.
  std::string printExistence(ArrayRef<unsigned> Free, const Predicates &All,
                             unsigned Depth) const;
  std::string printSemijoin(ArrayRef<unsigned> Free, const Predicates &All,
                            unsigned Depth) const;

  std::vector<Atom> Atoms;
  Level Top;
  /// For each atom, the first that it is connected to.
  std::vector<unsigned> Components;
  /// The text will stand inside the user's query, at any depth.
  bool StaysShallow = false;
  bool LeftOut = false;
  bool UsesObserved = false;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_METAQUERY_H
