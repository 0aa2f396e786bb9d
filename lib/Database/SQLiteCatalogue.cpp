//===- SQLiteCatalogue.cpp - SQLite's tables, from its pragmas ------------===//

#include "CatalogueReaders.h"
#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/StringExtras.h"
#include <map>

using namespace qopt;

/// The rules of "Determination Of Column Affinity", in their order.
static ColumnInfo::Family getAffinity(StringRef Type, bool Strict) {
  auto Has = [&](StringRef Part) { return Type.contains_insensitive(Part); };
  if (Has("int"))
    return ColumnInfo::Integer;
  if (Has("char") || Has("clob") || Has("text"))
    return ColumnInfo::Text;
  if (Type.empty() || Has("blob") || (Strict && Has("any")))
    return ColumnInfo::Blob;
  if (Has("real") || Has("floa") || Has("doub"))
    return ColumnInfo::Real;
  return ColumnInfo::Numeric;
}

static std::string callPragma(StringRef Pragma, StringRef Argument,
                              const TableInfo &Table) {
  return "pragma_" + Pragma.str() + "(" +
         quoteString(Dialect::SQLite, Argument) + ", " +
         quoteString(Dialect::SQLite, Table.Schema) + ")";
}

/// \p Key receives the columns of the primary key.
static Error readSQLiteColumns(Database &DB, StringRef Create, TableInfo &Table,
                               std::vector<unsigned> &Key) {
  bool Strict =
      hasOuterWord(Dialect::SQLite, Create.rsplit(')').second, "strict");
  return forEachRow(DB,
                    "SELECT name, type, \"notnull\", hidden, pk FROM " +
                        callPragma("table_xinfo", Table.Name, Table) +
                        " ORDER BY cid",
                    5, [&](const Row &R) {
                      if (R[4].getNumber() > 0)
                        Key.push_back(Table.Columns.size());
                      ColumnInfo &Column = Table.Columns.emplace_back();
                      Column.Name = R[0].Bytes;
                      Column.Type = R[1].Bytes;
                      Column.Kind = getAffinity(Column.Type, Strict);
                      Column.Collation = Table.IsView ? "?" : "";
                      Column.NotNull = R[2].isTrue();
                      Column.Hidden = R[3].isTrue();
                    });
}

static Error readSQLiteIndexes(Database &DB, TableInfo &Table,
                               ArrayRef<unsigned> Key) {
  std::vector<IndexInfo> Indexes;
  bool HasKeyIndex = false, Ended = false;
  if (Error E = forEachRow(
          DB,
          "SELECT l.name, l.\"unique\", l.origin, x.seqno, x.cid, x.coll "
          "FROM " +
              callPragma("index_list", Table.Name, Table) +
              " l, pragma_index_xinfo(l.name, " +
              quoteString(Dialect::SQLite, Table.Schema) +
              ") x WHERE x.key AND NOT l.partial ORDER BY l.seq DESC, x.seqno",
          6, [&](const Row &R) {
            if (Indexes.empty() || R[3].getNumber() == 0) {
              Indexes.push_back(
                  {R[0].Bytes, {}, R[1].isTrue(), R[2].Bytes == "pk", {}});
              HasKeyIndex |= Indexes.back().Primary;
              Ended = false;
            }
            IndexInfo &Index = Indexes.back();
            double Position = R[4].getNumber(-1);
            // Keep the part before an expression or another collation.
            if (Position >= 0 && Position < Table.Columns.size()) {
              StringRef Own = Table.Columns[size_t(Position)].Collation;
              Ended |= !StringRef(R[5].Bytes)
                            .equals_insensitive(Own.empty() ? "binary" : Own);
            } else {
              Ended = true;
            }
            if (Ended)
              Index.Unique = Index.Primary = false;
            else
              Index.Columns.push_back(unsigned(Position));
          }))
    return E;
  // A key without an index is the rowid under another name.
  if (Key.size() == 1 && !HasKeyIndex) {
    Indexes.push_back({"", {Key.front()}, true, true, {1}});
    Table.Columns[Key.front()].NotNull = true;
  }
  for (IndexInfo &Index : Indexes)
    addIndex(Table, std::move(Index));
  return Error::success();
}

static Error readSQLiteForeignKeys(Database &DB, TableInfo &Table) {
  return forEachRow(DB,
                    "SELECT seq, \"table\", \"from\", \"to\" FROM " +
                        callPragma("foreign_key_list", Table.Name, Table) +
                        " ORDER BY id DESC, seq",
                    4, [&](const Row &R) {
                      if (Table.ForeignKeys.empty() || R[0].getNumber() == 0)
                        Table.ForeignKeys.push_back(
                            {{}, Table.Schema, R[1].Bytes, {}, false});
                      ForeignKeyInfo &Key = Table.ForeignKeys.back();
                      if (std::optional<unsigned> Column =
                              Table.findColumn(R[2].Bytes))
                        Key.Columns.push_back(*Column);
                      if (!R[3].isNull())
                        Key.TargetColumns.push_back(R[3].Bytes);
                    });
}

/// SQLite keeps a foreign key as it was typed. Gives it the target's own
/// spellings, and returns false if it leads nowhere.
static bool resolveForeignKey(const Catalogue &Tables, ForeignKeyInfo &Key) {
  const TableInfo *Target =
      Tables.resolve(Key.TargetSchema, true, Key.TargetTable, true);
  if (!Target)
    return false;
  Key.TargetTable = Target->Name;
  if (Key.TargetColumns.empty() && Target->getPrimaryKey())
    for (unsigned Column : Target->getPrimaryKey()->Columns)
      Key.TargetColumns.push_back(Target->Columns[Column].Name);
  for (std::string &Name : Key.TargetColumns) {
    std::optional<unsigned> Column = Target->findColumn(Name);
    if (!Column)
      return false;
    Name = Target->Columns[*Column].Name;
  }
  return Key.TargetColumns.size() == Key.Columns.size();
}

/// Applies a row of sqlite_stat1: the number of rows, then the rows per prefix.
static void applyStatistic(TableInfo &Table, StringRef IndexName,
                           StringRef Figures) {
  std::vector<double> Numbers;
  for (StringRef Word : llvm::split(Figures, ' '))
    if (double Number = Datum::get(Word).getNumber(); Number > 0)
      Numbers.push_back(Number);
  if (Numbers.empty())
    return;
  // A partial index counts fewer rows.
  Table.Rows = std::max(Table.Rows.value_or(0), Numbers.front());
  for (IndexInfo &Index : Table.Indexes) {
    if (Numbers.size() <= Index.Columns.size() ||
        (IndexName == Table.Name ? !Index.Primary : IndexName != Index.Name))
      continue;
    Index.RowsPerPrefix.assign(Numbers.begin() + 1,
                               Numbers.begin() + 1 + Index.Columns.size());
    Table.Columns[Index.Columns.front()].Distinct = Numbers[0] / Numbers[1];
  }
}

/// Without statistics, the span of the rowids costs two descents of the tree.
/// Sparse ones are capped by what the file can hold, at 8 bytes a row.
static Error guessRows(Database &DB, TableInfo &Table) {
  std::string From = "(rowid) FROM " +
                     quoteName(Dialect::SQLite, Table.Schema) + "." +
                     quoteName(Dialect::SQLite, Table.Name) + ")";
  return forEachRow(DB,
                    "SELECT min(1.0 + (SELECT max" + From + " - (SELECT min" +
                        From + ", (SELECT page_count * page_size / 8 " +
                        "FROM pragma_page_count, pragma_page_size))",
                    1, [&](const Row &R) { Table.Rows = R[0].getNumber(); });
}

/// \p Creates receives the statement that made each table.
static Error readSQLiteSchema(Database &DB, StringRef Schema, Catalogue &Into,
                              std::vector<std::string> &Creates) {
  std::string Prefix = quoteName(Dialect::SQLite, Schema) + ".";
  std::vector<Row> Entries;
  std::multimap<std::string, Row> Statistics;
  if (Error E = forEachRow(DB,
                           "SELECT name, rootpage, sql FROM " + Prefix +
                               "sqlite_master WHERE type IN ('table', 'view')",
                           3, [&](const Row &R) { Entries.push_back(R); }))
    return E;
  if (llvm::any_of(Entries,
                   [](const Row &R) { return R[0].Bytes == "sqlite_stat1"; }))
    if (Error E = forEachRow(
            DB, "SELECT tbl, idx, stat FROM " + Prefix + "sqlite_stat1", 3,
            [&](const Row &R) { Statistics.emplace(R[0].Bytes, R); }))
      return E;

  for (const Row &Entry : Entries) {
    if (StringRef(Entry[0].Bytes).starts_with("sqlite_"))
      continue;
    TableInfo &Table = Into.Tables.emplace_back();
    Table.Schema = Schema;
    Table.Name = Entry[0].Bytes;
    Table.IsView = Entry[1].getNumber() == 0;
    StringRef Create = Creates.emplace_back(Entry[2].Bytes);
    std::vector<unsigned> Key;
    Error Failure = readSQLiteColumns(DB, Create, Table, Key);
    // A broken view, or a virtual table whose module is missing, harms no
    // other.
    if (Table.IsView) {
      llvm::consumeError(std::move(Failure));
      continue;
    }
    if (Failure)
      return Failure;
    Table.HasRowId = !hasOuterWord(Dialect::SQLite, Create, "without");
    if (Error E = readSQLiteForeignKeys(DB, Table))
      return E;
    readDefinition(Dialect::SQLite, Create, Table);
    if (Error E = readSQLiteIndexes(DB, Table, Key))
      return E;
    for (auto &[Name, R] : llvm::make_range(Statistics.equal_range(Table.Name)))
      applyStatistic(Table, R[1].Bytes, R[2].Bytes);
    if (!Table.Rows && Table.HasRowId && !Table.findColumn("rowid"))
      llvm::consumeError(guessRows(DB, Table));
  }
  return Error::success();
}

Error qopt::readSQLiteCatalogue(Database &DB, Catalogue &Into) {
  if (Error E = forEachRow(
          DB,
          "SELECT name FROM pragma_database_list ORDER BY name <> 'temp', seq",
          1, [&](const Row &R) { Into.SearchPath.push_back(R[0].Bytes); }))
    return E;
  std::vector<std::string> Creates;
  for (const std::string &Schema : Into.SearchPath)
    if (Error E = readSQLiteSchema(DB, Schema, Into, Creates))
      return E;
  readViews(Into, Creates);
  for (TableInfo &Table : Into.Tables) {
    // Where there is no affinity, 1 and 1.0 are both kept, and are equal.
    for (ColumnInfo &Column : Table.Columns)
      Column.IsInexact =
          !Column.Collation.empty() || Column.Kind == ColumnInfo::Blob;
    std::vector<ForeignKeyInfo> Keys = std::exchange(Table.ForeignKeys, {});
    for (ForeignKeyInfo &Key : Keys)
      if (resolveForeignKey(Into, Key))
        Table.ForeignKeys.push_back(std::move(Key));
  }
  return Error::success();
}
