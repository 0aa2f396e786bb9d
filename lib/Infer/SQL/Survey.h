//===- Survey.h - A database's keys and references, checked on its data ---===//

#ifndef QOPT_LIB_INFER_SQL_SURVEY_H
#define QOPT_LIB_INFER_SQL_SURVEY_H

#include "Promises.h"
#include "References.h"
#include <map>

namespace qopt {

struct CheckedReference : Reference {
  /// Rows whose columns hold a NULL, and rows that name no row of the target.
  uint64_t Nulls = 0;
  Violations Dangling;
  /// It is taken for a description link.
  bool Describes = false;
};

struct SurveyedTable {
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
class Survey {
public:
  Survey(Database &DB, const Catalogue &Tables, bool KeepValues,
         StepListener Listener)
      : DB(DB), Tables(Tables), KeepValues(KeepValues), Listener(Listener) {}

  Error run();
  SurveyedTable &operator[](const TableInfo *Table) { return Found[Table]; }
  /// In the order of the catalogue.
  auto getTables() { return llvm::make_second_range(Found); }

  Expected<uint64_t> count(const Twine &Body) { return countRows(DB, Body); }
  /// "3 rows, such as part(id=7)".
  std::string summarize(const Violations &V, StringRef Noun) const;
  TableName getName(const TableInfo &Table) const;
  void announce(const Twine &Step) const;

  Database &DB;
  const Catalogue &Tables;
  const bool KeepValues;

private:
  Error findKey(SurveyedTable &T);
  Error checkReference(SurveyedTable &T, const Reference &R);
  void findMetaTables();
  bool leadsTo(const TableInfo *From, const TableInfo *To);

  StepListener Listener;
  std::map<const TableInfo *, SurveyedTable> Found;
};

/// "part(meta_id)".
std::string showColumns(const TableInfo &Table, const ColumnList &Columns);

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_SURVEY_H
