//===- DataProfile.h - Keys and references, checked on the data -----------===//

#ifndef QOPT_LIB_INFER_SQL_DATAPROFILE_H
#define QOPT_LIB_INFER_SQL_DATAPROFILE_H

#include "References.h"
#include "Violations.h"
#include <map>

namespace qopt {

/// Description queries read a table of types, or of their pairs, whole. Beyond
/// this many rows they would seldom end within their time limit.
constexpr uint64_t MaxMetaRows = 1000000;

/// A larger table is read whole only for a promise. These many rows take a few
/// milliseconds, and refute nearly every wrong guess.
constexpr uint64_t SampledRows = 20000;
/// Candidates for a simulation come in thousands, and each joins five tables.
constexpr uint64_t SampledPairs = 2000;

struct CheckedReference : Reference {
  /// Of the Counted rows, those whose columns hold a NULL.
  uint64_t Counted = 0, Nulls = 0;
  /// Rows that name no row of the target.
  Violations Dangling;
  /// It is taken for a description link.
  bool Describes = false;
  /// Every row was seen to lead somewhere, and none may be NULL.
  bool IsTotal = false;
};

struct TableProfile {
  const TableInfo *Info = nullptr;
  uint64_t Rows = 0;
  /// Unique and never NULL. Empty if there is none.
  ColumnList Key;
  std::vector<CheckedReference> References;
  /// The candidates that failed, in words.
  std::vector<std::string> Rejected;
  bool IsReferenced = false;
  /// It is taken for a table of types.
  bool IsMeta = false;
  /// It is, but its rows may well come and go, as customers do.
  bool IsChanging = false;
};

/// What inference knows before it looks for homomorphisms.
class DataProfile {
public:
  DataProfile(Database &DB, const Catalogue &Tables, bool KeepValues,
              StepListener Listener)
      : DB(DB), Tables(Tables), KeepValues(KeepValues), Listener(Listener) {}

  Error run();
  TableProfile &operator[](const TableInfo *Table) { return Found[Table]; }
  /// In the order of the catalogue.
  auto getTables() { return llvm::make_second_range(Found); }

  /// The share of different values of \p Columns, in a sample of the rows.
  Expected<double> measureVariety(const TableInfo &Table,
                                  const ColumnList &Columns);
  /// \p Q on only so many \p Rows of the last use of \p Table, by default of
  /// its first table. Nothing if that has no more.
  std::optional<ViolationQuery> sample(const ViolationQuery &Q, uint64_t Rows,
                                       const TableInfo *Table = nullptr);
  /// The different pairs of types that \p H needs for a sample of \p Table, or
  /// 0 if that is too small to sample.
  Expected<uint64_t> countSampledPairs(const Homomorphism &H,
                                       const TableInfo *Table);
  /// "3 rows, such as part(id=7)".
  std::string summarize(const Violations &V, StringRef Noun) const;
  TableName getName(const TableInfo &Table) const;
  void announce(const Twine &Step) const;

  Database &DB;
  const Catalogue &Tables;
  const bool KeepValues;

private:
  Error findKey(TableProfile &T);
  Expected<Violations> findRepeatedValues(const TableProfile &T,
                                          const ColumnList &Columns);
  Error countNulls(const TableProfile &T, CheckedReference &R);
  /// In all rows if \p R is to be total, and otherwise in a sample.
  Error findDangling(const TableProfile &T, CheckedReference &R);
  /// Returns whether it holds.
  Expected<bool> checkReference(TableProfile &T, const Reference &R);
  Error checkTotality(const TableProfile &T, CheckedReference &R);
  void findMetaTables();
  void findChangingTables();
  bool leadsTo(const TableInfo *From, const TableInfo *To);

  StepListener Listener;
  std::map<const TableInfo *, TableProfile> Found;
  std::map<std::pair<const TableInfo *, ColumnList>, double> Varieties;
};

/// "part(meta_id)".
std::string showColumns(const TableInfo &Table, const ColumnList &Columns);

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_DATAPROFILE_H
