//===- MetaQuery.h - A description query, as SQL --------------------------===//

#ifndef QOPT_CONVERSION_METAQUERY_H
#define QOPT_CONVERSION_METAQUERY_H

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/IR/Region.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// The meta-level part of a region as a query on tables. What cannot be lifted
/// is left out, so that the answer is an upper bound (Theorem 3.5).
///
/// Only the part that is connected to the object in question is asked. A part
/// that is a tree becomes nested semijoins, whose work is linear.
class MetaQuery {
public:
  /// The Extent by which a table may be read, or null if it may not.
  using TableNamer = std::function<const Node *(const TableInfo &)>;

  /// Lifts all of \p R but the conditions whose text is among \p Without.
  static MetaQuery lift(const Region &R, const TableNamer &Name,
                        PassContext &Ctx, NodeList Without = {});
  /// Lifts only what the query itself says of \p Objects.
  static MetaQuery liftWritten(const Region &R, ArrayRef<unsigned> Objects,
                               const TableNamer &Name, PassContext &Ctx);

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
  const Node *select(unsigned Object, ArrayRef<unsigned> Columns) const;
  /// The distinct pairs of values of two connected objects, as the columns
  /// f0, f1, ... and t0, t1, ...
  const Node *selectPairs(unsigned From, unsigned To,
                          ArrayRef<unsigned> Columns) const;
  /// The values from which the rows of \p Pairs, each a selectPairs(), lead to
  /// a row of one of the \p Goals, which have \p Width columns.
  static const Node *selectAncestors(NodeList Goals, NodeList Pairs,
                                     unsigned Width, SQLBuilder &SQL);

private:
  friend class MetaQueryBuilder;

  explicit MetaQuery(SQLBuilder SQL) : SQL(SQL) {}

  struct Cell {
    unsigned Atom, Column;
  };
  struct Predicate {
    const Node *Test;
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

  const Node *getColumn(Cell C) const;
  Predicates getPredicates(unsigned Object) const;
  std::vector<unsigned> getAtoms(unsigned Object) const;
  SQLBlock join(ArrayRef<unsigned> Free, const Predicates &All) const;
  /// The conditions under which rows exist for the \p Free atoms.
  NodeVector testExistence(ArrayRef<unsigned> Free, const Predicates &All,
                           unsigned Depth) const;
  const Node *testSemijoin(ArrayRef<unsigned> Free, const Predicates &All,
                           unsigned Depth) const;

  /// Below this depth, semijoins give way to one join: SQLite's parser gives up
  /// at about 10 subqueries inside one another.
  static constexpr unsigned MaxSemijoinDepth = 6;

  mutable SQLBuilder SQL;
  /// The Source of each table, or of a VALUES.
  NodeVector Atoms;
  Level Top;
  /// For each atom, the first that it is connected to.
  std::vector<unsigned> Components;
  /// The query will stand inside the user's query, at any depth.
  bool StaysShallow = false;
  bool LeftOut = false;
  bool UsesObserved = false;
};

} // namespace qopt

#endif // QOPT_CONVERSION_METAQUERY_H
