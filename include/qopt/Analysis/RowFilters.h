//===- RowFilters.h - The filters that a table could be given -------------===//
//
// Follows what governs the items of a statement through its joins, and into and
// out of its subqueries. Each result is a filter that leaves the answer as it
// is: a copy of a condition of the user's, or the paper's semijoin reduction.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_ROWFILTERS_H
#define QOPT_ANALYSIS_ROWFILTERS_H

#include "qopt/Analysis/RowFlow.h"
#include "qopt/Support/Limits.h"

namespace qopt {

struct ColumnValues;

/// Only the rows whose Column is among Values matter. No NULL is among them.
struct RowFilter {
  /// What the engine makes of it by itself, from the most to the least.
  enum Use {
    /// It has the very condition.
    Written,
    /// It can reach the same rows through a join.
    Joined,
    /// It could, if another table had its filter.
    Implied,
    Missed,
  };

  /// ColumnNode::Unknown for any other condition on the row, which stays there.
  unsigned Column;
  const ColumnValues *Values;
  Use ByEngine = Written;
  /// It has entered something that the engine computes apart.
  bool HasCrossed = false;
  /// It holds for the results of the item's block, and may stand in its WHERE.
  bool IsFromAbove = false;
  /// The sealed view, and its column, from which the engine can take it here.
  const RowFlow::Item *Seal = nullptr;
  unsigned SealColumn = 0;
  /// The engine stores each row that it lets through.
  bool SparesStores = false;
};

using RowFilterList = SmallVector<RowFilter, 4>;

/// The values that a column of a stored table has in the rows that pass.
struct KeySource {
  const TableInfo *Table;
  unsigned Column;
  RowFilterList Filters;
  /// If set, only the rows that this query's order and limit keep of those.
  const QueryNode *Page = nullptr;
};

/// The values that meet one of Tests, or come from one of Sources.
struct ColumnValues {
  NodeVector Tests;
  SmallVector<KeySource, 1> Sources;
  /// Guesses from the statistics. Their number, or 0 for a range or a pattern.
  double Count = 0;
  /// Their share of all values.
  double Share = 1;
  /// The work to find them.
  double Cost = 0;
  /// Some condition of the user's picks them.
  bool IsPicked = true;
};

/// Whether the catalogue says how many rows share a value of \p Column.
bool hasStatistics(const TableInfo &Table, unsigned Column);

/// The work to read the rows of a table that pass some filters.
struct TableAccess {
  double Cost, Rows;
};
TableAccess estimateAccess(const TableInfo &Table, ArrayRef<RowFilter> Filters,
                           const SelectCosts &Costs);

class RowFilters {
public:
  /// \p MayCopy: whether a condition may stand in a second place.
  RowFilters(const RowFlow &Flow, PassContext &Ctx,
             std::function<bool(const Node *)> MayCopy);

  RowFilterList find(const RowFlow::Item &Of);
  /// Those that the readers of \p In put on its columns.
  RowFilterList findAbove(const RowFlow::Branch &In);

private:
  using Item = RowFlow::Item;

  RowFilter makeTest(const Node *Condition);
  void follow(const Item &To, const RowFlow::Match &Via, RowFilterList &Out);
  RowFilter unite(ArrayRef<RowFilterList> Readers);
  bool isCopyable(const RowFilter &Filter) const;
  bool addKeys(const Item &From, unsigned Column, ArrayRef<RowFilter> Filters,
               ColumnValues &Keys);
  bool addPageKeys(const Item &From, unsigned Column, ColumnValues &Keys);
  void addTableKeys(const Item &From, unsigned Column,
                    ArrayRef<RowFilter> Filters, ColumnValues &Keys);

  const RowFlow &Flow;
  const SelectCosts &Costs;
  Dialect Engine;
  std::function<bool(const Node *)> MayCopy;
  std::deque<ColumnValues> Sets;
  /// The items that are being asked about. None is a source of its own keys.
  SmallVector<const Item *> Path;
  unsigned NumHops = 0;
  Budget Steps;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_ROWFILTERS_H
