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

struct CheckedReference : Reference {
  /// Rows whose columns hold a NULL, and rows that name no row of the target.
  uint64_t Nulls = 0;
  Violations Dangling;
  /// It is taken for a description link.
  bool Describes = false;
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

  /// Counts all rows, or the different values of \p Distinct if it is not
  /// empty.
  Expected<uint64_t> count(const TableInfo &Table,
                           const ColumnList &Distinct = {});
  /// "3 rows, such as part(id=7)".
  std::string summarize(const Violations &V, StringRef Noun) const;
  TableName getName(const TableInfo &Table) const;
  void announce(const Twine &Step) const;

  Database &DB;
  const Catalogue &Tables;
  const bool KeepValues;

private:
  Error findKey(TableProfile &T);
  Error checkReference(TableProfile &T, const Reference &R);
  void findMetaTables();
  bool leadsTo(const TableInfo *From, const TableInfo *To);

  StepListener Listener;
  std::map<const TableInfo *, TableProfile> Found;
};

/// "part(meta_id)".
std::string showColumns(const TableInfo &Table, const ColumnList &Columns);

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_DATAPROFILE_H
