//===- SelectCosts.h - What a SQL engine does well, and at what cost ------===//

#ifndef QOPT_TARGET_SELECTCOSTS_H
#define QOPT_TARGET_SELECTCOSTS_H

namespace qopt {

/// Costs are in units of one row read by a scan.
struct SelectCosts {
  /// To descend an index once.
  double Seek;
  /// To fetch a row that an index names.
  double Fetch;
  /// To put a row into a hash table or a temporary index.
  double Build;
  /// To look a row up in one, or in a list of keys.
  double Probe;
  /// To join a row with its meta table.
  double MetaJoin;
  /// To collect a row's values for a correlated subquery, before it is run.
  double Correlate;
  /// Whether it reaches rows through indexes.
  bool UsesIndexes;
  /// Whether it may start from inside an EXISTS.
  bool UnnestsExists;
  /// Whether it may build a hash table though there is an index.
  bool HashesJoins;
  /// Whether `+column` keeps it from using an index on the column.
  bool CanHideIndexes;
  /// A list that keeps a larger share of the rows is not tried.
  double MaxShare;
  /// The expected speed-up below which a query is left alone.
  double MinGain;
  /// Whether a filter on a partition column, which the catalogue lists as an
  /// index, spares the other partitions.
  bool SkipsPartitions = false;
  /// Whether it tests a scanned row against a Bloom filter before it joins it,
  /// and searches a B-tree for a list of more than two keys.
  bool HasBloomFilters = false;
};

} // namespace qopt

#endif // QOPT_TARGET_SELECTCOSTS_H
