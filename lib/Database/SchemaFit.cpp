//===- SchemaFit.cpp - A schema's tables in a real database ---------------===//

#include "qopt/Database/SchemaFit.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"

using namespace qopt;

const TableInfo *qopt::findTable(const Catalogue &Tables,
                                 const TableName &Name) {
  if (const TableInfo *Exact =
          Tables.resolve(Name.Schema, true, Name.Name, true))
    return Exact;
  return Tables.resolve(Name.Schema, false, Name.Name, false);
}

namespace {
class FitChecker {
public:
  FitChecker(const Schema &S, const Catalogue &Tables, StringRef DatabaseName)
      : S(S), Tables(Tables), DatabaseName(DatabaseName) {}

  void checkClass(const Class &C);
  Error takeErrors() { return std::move(Errors); }

private:
  void checkMember(const Member &M, const TableInfo *Own);
  const TableInfo *checkTable(const TableName &Name, SourceRange Range);
  void checkColumns(const TableInfo *Table, const ColumnList &Columns,
                    SourceRange Range);
  void report(SourceRange Range, std::string Message, StringRef Missing,
              ArrayRef<StringRef> Present);

  const Schema &S;
  const Catalogue &Tables;
  StringRef DatabaseName;
  std::vector<std::string> Reported;
  Error Errors = Error::success();
};
} // namespace

void FitChecker::report(SourceRange Range, std::string Message,
                        StringRef Missing, ArrayRef<StringRef> Present) {
  if (llvm::is_contained(Reported, Message))
    return;
  Reported.push_back(Message);
  if (std::optional<StringRef> Near = suggestName(Missing, Present))
    Message += "; did you mean '" + Near->str() + "'?";
  Errors = llvm::joinErrors(
      std::move(Errors),
      S.getSource() && Range.isValid()
          ? makeError(*S.getSource(), Range, "schema-mismatch", Message)
          : makeError("", "schema-mismatch", Message));
}

const TableInfo *FitChecker::checkTable(const TableName &Name,
                                        SourceRange Range) {
  if (const TableInfo *Table = findTable(Tables, Name))
    return Table;
  std::vector<StringRef> Present;
  Present.reserve(Tables.Tables.size());
  for (const TableInfo &Table : Tables.Tables)
    Present.emplace_back(Table.Name);
  report(Range, DatabaseName.str() + " has no table '" + Name.str() + "'",
         Name.Name, Present);
  return nullptr;
}

void FitChecker::checkColumns(const TableInfo *Table, const ColumnList &Columns,
                              SourceRange Range) {
  for (StringRef Name : Columns) {
    if (!Table || Table->findColumn(Name) ||
        (Table->HasRowId && Name.equals_insensitive("rowid")))
      continue;
    std::vector<StringRef> Present;
    Present.reserve(Table->Columns.size());
    for (const ColumnInfo &Column : Table->Columns)
      Present.emplace_back(Column.Name);
    report(Range,
           "table '" + Table->Name + "' in " + DatabaseName.str() +
               " has no column '" + Name.str() + "'",
           Name, Present);
  }
}

void FitChecker::checkMember(const Member &M, const TableInfo *Own) {
  const Class *Target = M.getTarget();
  if (M.Via) {
    Own = checkTable(M.Via->Table, M.Range);
    checkColumns(Own, M.Via->From, M.Range);
    checkColumns(Own, M.Via->To, M.Range);
  } else {
    checkColumns(Own, M.Columns, M.Range);
  }
  if (Target && !Target->Table.empty())
    checkColumns(findTable(Tables, Target->Table), M.References, M.Range);
}

void FitChecker::checkClass(const Class &C) {
  const TableInfo *Own =
      C.Table.empty() ? nullptr : checkTable(C.Table, C.Range);
  checkColumns(Own, C.Key, C.Range);
  if (!C.KindColumn.empty())
    checkColumns(Own, {C.KindColumn}, C.Range);
  for (const Member *M : C.Members)
    checkMember(*M, Own);
}

Error qopt::checkSchemaFits(const Schema &S, const Catalogue &Tables,
                            StringRef DatabaseName) {
  FitChecker Checker(S, Tables, DatabaseName);
  for (const Class *C : S.getClasses())
    Checker.checkClass(*C);
  return Checker.takeErrors();
}
