//===- JoinCost.h - What a region costs on the target engine --------------===//

#ifndef QOPT_ANALYSIS_JOINCOST_H
#define QOPT_ANALYSIS_JOINCOST_H

#include "qopt/Analysis/MetaJoins.h"

namespace qopt {

/// A filter on the keys that a link of an object leads to.
struct KeyFilter {
  unsigned Object;
  const Member *Link;
  double Share;
  double NumKeys;
  /// It is a join with the meta table, and not a list.
  bool IsJoin;
  /// The engine overrates what it keeps, and scans the table.
  bool LooksCommon = false;
};

/// The plan that the engine is expected to take.
struct JoinPlan {
  double Cost = 0;
  /// The object that it starts from.
  unsigned Start = Region::None;
  /// The filter whose index it starts with, or None.
  unsigned StartFilter = Region::None;
  /// A table that qopt knows nothing of may make another plan better.
  bool IsUncertain = false;
  /// The subqueries that must become INs for the engine to start there.
  SmallVector<const Region::Part *, 2> Unnested;
  /// The objects that it reaches through an index that is on no link.
  SmallVector<unsigned> ByOtherIndex = {};
};

/// Estimates plans from the catalogue's statistics.
///
/// Filters that one description query implies are far from independent: the
/// cars that can hold a turbo are the ones whose engines can. So they are not
/// multiplied. Each only bounds the rows of its own table.
class JoinCost {
public:
  JoinCost(const Region &R, ArrayRef<MetaJoin> Joins, const MatchViews &Views,
           PassContext &Ctx);

  /// False without a database, for an engine with no costs, and for a region
  /// with too many tables to weigh.
  bool isAvailable() const { return !Tables.empty(); }
  bool weighs(unsigned Object) const;
  /// The filters that the meta-level joins amount to, and those of passes.
  std::vector<KeyFilter> getPresentFilters() const;
  /// \p MayUnnest: an EXISTS may be respelled as an IN.
  JoinPlan plan(ArrayRef<KeyFilter> Filters, bool MayUnnest) const;

private:
  struct Table {
    unsigned Object;
    double Rows;
    /// The share of the rows that its own conditions keep.
    double Keep = 1;
    /// The cheapest way to start from it, without a filter on a link.
    double Access;
    /// A row from outside the region picks its rows.
    bool IsBound = false;
    /// The correlated subqueries that it stands in.
    SmallVector<const Region::Part *, 2> Inside = {};
    bool CanUnnest = true;
    /// An equality with a value from outside can use an index.
    bool HasIndex = false;
    /// Its block tests its rows with an EXISTS.
    bool IsTested = false;
  };
  /// How one table is reached from another.
  struct JoinEdge {
    /// The rows of the second table for each of the first. 0: not joined.
    double Fanout = 0;
    bool IsIndexed = false;
  };

  void addConditions(Table &T);
  void bind(Table &T, unsigned Column, double NumValues);
  JoinPlan planFrom(size_t Start, ArrayRef<KeyFilter> Filters) const;

  const Region &R;
  ArrayRef<MetaJoin> Joins;
  const MatchViews &Views;
  PassContext &Ctx;
  std::vector<Table> Tables;
  /// For each pair of tables.
  std::vector<JoinEdge> Edges;
  bool HasUnknownTable = false;
};

/// How many rows of \p Table are expected to share a value in \p Column.
double getRowsPerValue(const TableInfo &Table, unsigned Column);

/// The equalities that tie the EXISTS of \p Part to the blocks around it, as
/// the outer and the inner column, with their conjunct. Empty if anything else
/// does, so that it cannot become an IN.
struct Correlation {
  const Node *Conjunct;
  const ColumnNode *Outer, *Inner;
};
SmallVector<Correlation, 2> findCorrelation(const Region &R,
                                            const Region::Part &Part);

} // namespace qopt

#endif // QOPT_ANALYSIS_JOINCOST_H
