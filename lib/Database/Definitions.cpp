//===- Definitions.cpp - What only a CREATE statement tells ---------------===//

#include "CatalogueReaders.h"
#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

void qopt::readDefinition(Dialect D, StringRef Create, TableInfo &Table) {
  SQLScanner Scanner(D, Create);
  ColumnInfo *Column = nullptr;
  size_t NumForeignKeys = 0;
  bool AtStart = true;
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next()) {
    if (W.Depth != 1)
      continue;
    if (AtStart) {
      std::optional<unsigned> At = Table.findColumn(W.getName());
      Column = At ? &Table.Columns[*At] : nullptr;
    } else if (Column && W.is("collate")) {
      std::string Name = StringRef(Scanner.next().getName()).lower();
      Column->Collation = Name == "binary" ? "" : Name;
    } else if (Column && W.is(".") && D == Dialect::DuckDB) {
      // DuckDB chains collations, as in nocase.noaccent.
      if (!Column->Collation.empty())
        Column->Collation += "." + Scanner.next().Text.lower();
    } else if (Column && W.is("generated") && D == Dialect::DuckDB) {
      // It is computed at each read, and may call now().
      Column->Values = ColumnInfo::Unknown;
    } else if (W.is("references")) {
      ++NumForeignKeys;
    } else if (W.is("deferred") && NumForeignKeys &&
               NumForeignKeys <= Table.ForeignKeys.size()) {
      Table.ForeignKeys[NumForeignKeys - 1].Deferrable = true;
    }
    AtStart = W.is(",");
  }
}

/// Whether the view only picks, joins and compares columns, of files and of
/// tables that are not \p Varying.
static bool isPlainView(Dialect D, StringRef Create,
                        const llvm::StringSet<> &Varying) {
  auto IsOneOf = [](SQLWord W, std::initializer_list<StringRef> Words) {
    return llvm::any_of(Words, [&](StringRef Word) { return W.is(Word); });
  };
  auto IsKeyword = [&](SQLWord W) {
    return IsOneOf(W, {"select", "distinct", "as", "from", "join", "inner",
                       "left", "on", "where", "and", "or", "not", "is", "null",
                       "in", "union", "all"});
  };
  SQLScanner Scanner(D, Create);
  SQLWord Last = Scanner.next();
  while (!Last.Text.empty() && !Last.is("as"))
    Last = Scanner.next();
  if (Last.Text.empty() || !hasOuterWord(D, Create, "view"))
    return false;
  bool ReadsFile = false;
  for (SQLWord W = Scanner.next(); !W.Text.empty();
       Last = std::exchange(W, Scanner.next())) {
    std::string Name = StringRef(W.getName()).lower();
    bool IsPlain = true;
    if (W.is("(")) {
      ReadsFile = IsOneOf(Last, {"read_parquet", "read_csv"});
      IsPlain = ReadsFile || IsKeyword(Last) || Last.is("(");
    } else if (W.Text.front() == '\'') {
      // DuckDB may read a string as a time.
      IsPlain = D == Dialect::SQLite || (ReadsFile && Last.is("("));
    } else if (!IsKeyword(W) && !llvm::isDigit(W.Text.front()) &&
               !IsOneOf(W, {")", ",", ".", "*", "=", "<", ">", ";"})) {
      // A name. Words such as current_date and LIMIT are reserved, and so none.
      IsPlain = (W.Text.front() == '"' || spellName(D, Name) == Name) &&
                !isSystemName(Name) && !Varying.contains(Name);
    }
    if (!IsPlain)
      return false;
  }
  return true;
}

std::string qopt::putOnOneLine(Dialect D, StringRef Query) {
  std::string Line;
  SQLScanner Scanner(D, Query);
  const char *End = nullptr;
  for (SQLWord W = Scanner.next(); !W.Text.empty() && !W.is(";");
       W = Scanner.next()) {
    Line += End && End != W.Text.begin() ? " " : "";
    Line += W.Text;
    End = W.Text.end();
  }
  return Line;
}

/// What follows the AS of a CREATE VIEW. Empty for any other statement.
static StringRef findViewQuery(Dialect D, StringRef Create) {
  SQLScanner Scanner(D, Create);
  bool IsView = false;
  for (SQLWord W = Scanner.next(); !W.Text.empty() && !W.is("table");
       W = Scanner.next()) {
    if (IsView && W.Depth == 0 && W.is("as"))
      return Create.substr(W.Text.end() - Create.begin());
    IsView |= W.is("view");
  }
  return {};
}

/// Whether \p Create is `CREATE VIEW v (a, b) AS ... UNION ...`. SQLite gives
/// those columns the affinities and collations of the last branch, and those of
/// any other query the first's. So no copy of the query stands for the view.
static bool takesLastBranch(StringRef Create) {
  SQLScanner Scanner(Dialect::SQLite, Create);
  bool ListsColumns = false;
  for (SQLWord W = Scanner.next(); !W.Text.empty() && !W.is("as");
       W = Scanner.next())
    ListsColumns |= W.is("(");
  for (SQLWord W = Scanner.next(); ListsColumns && !W.Text.empty();
       W = Scanner.next())
    if (W.Depth == 0 && (W.is("union") || W.is("intersect") || W.is("except")))
      return true;
  return false;
}

void qopt::readViews(Catalogue &Tables, ArrayRef<std::string> Creates) {
  for (auto [Table, Create] : llvm::zip_equal(Tables.Tables, Creates))
    if (Table.IsView &&
        !(Tables.Engine == Dialect::SQLite && takesLastBranch(Create)))
      Table.Definition =
          putOnOneLine(Tables.Engine, findViewQuery(Tables.Engine, Create));
  // What reads a view that varies does so too.
  llvm::StringSet<> Varying;
  for (bool Changed = true; std::exchange(Changed, false);)
    for (auto [Table, Create] : llvm::zip_equal(Tables.Tables, Creates))
      if (Table.IsView && !Table.RowsVary &&
          !isPlainView(Tables.Engine, Create, Varying)) {
        Varying.insert(StringRef(Table.Name).lower());
        Changed = Table.RowsVary = true;
      }
}
