//===- FilterCosts.h - What a carried filter gains ------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_FILTERCOSTS_H
#define QOPT_LIB_TRANSFORMS_SELECT_FILTERCOSTS_H

#include "Transforms/Select/FilterWriter.h"

namespace qopt {

/// Weighs each filter on the one table that it is for. What it costs to find
/// its keys counts there too, so a filter that pays there does so for the
/// statement.
class FilterCosts {
public:
  /// The work on a table without a filter, and with it.
  struct Weight {
    double Before = 0, After = 0;

    double getGain() const;
  };

  FilterCosts(const Node *Root, FilterWriter &Writer, PassContext &Ctx);

  double getMinGain(bool HasSubquery) const;
  bool pays(Weight W) const;
  /// Those of \p All that the engine has by itself, and that it would use.
  RowFilterList findPresent(const TableInfo &Table,
                            ArrayRef<RowFilter> All) const;
  /// For \p New, with \p Values in the place of its own.
  Weight weigh(const TableInfo &Table, RowFilterList Present, RowFilter New,
               const ColumnValues &Values) const;

  /// The same values, if they were as few as can be.
  ColumnValues assumeFew(ColumnValues Values) const;
  /// The values of \p Filter, with the number of keys that the database has
  /// today. Statistics know the mean, and one value may be far more common than
  /// that.
  const ColumnValues &count(const RowFilter &Filter);
  /// The same for the copy of a condition: with the share of \p Table that it
  /// keeps today, where the statistics do not tell.
  const ColumnValues &countKept(const TableInfo &Table,
                                const RowFilter &Filter);
  /// The share of a partitioned table that lies between the least and the
  /// greatest of today's \p Values, which have one source.
  std::optional<double> estimateRange(const TableInfo &Table,
                                      const ColumnValues &Values);

private:
  std::optional<double> countRows(const Node *Query, uint64_t Most);

  const Node *Root;
  FilterWriter &Writer;
  PassContext &Ctx;
  const SelectCosts &Costs;
  Dialect Engine;
  SQLBuilder SQL;
  std::deque<ColumnValues> Counted;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_FILTERCOSTS_H
