//===- DuckDBCatalogue.cpp - DuckDB's tables, from its catalogue functions ===//
//
// DuckDB enforces a key on bytes. Under a collation, two rows may then compare
// equal, so such a key does not count as unique.
//
//===----------------------------------------------------------------------===//

#include "CatalogueReaders.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

static constexpr llvm::StringLiteral DuckDBColumns = R"(
SELECT c.table_oid,
  CASE c.database_name WHEN 'temp' THEN 'temp' ELSE c.schema_name END,
  c.table_name, t.sql, t.estimated_size, c.column_name, c.data_type,
  NOT c.is_nullable, current_setting('default_collation'), v.sql,
  current_database()
FROM duckdb_columns() c
LEFT JOIN duckdb_tables() t USING (database_oid, table_oid)
LEFT JOIN duckdb_views() v
  ON v.database_oid = c.database_oid AND v.view_oid = c.table_oid
WHERE NOT c.internal AND c.database_name IN (current_database(), 'temp')
ORDER BY c.table_oid, c.column_index)";

static constexpr llvm::StringLiteral DuckDBKeys = R"(
SELECT table_oid, constraint_type, constraint_name, n, constraint_column_names[n],
  referenced_table, referenced_column_names[n]
FROM (SELECT *, generate_subscripts(constraint_column_names, 1) AS n
      FROM duckdb_constraints())
WHERE constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY')
  AND database_name IN (current_database(), 'temp')
ORDER BY table_oid, constraint_index, n)";

static constexpr llvm::StringLiteral DuckDBIndexes = R"(
SELECT table_oid, index_name, is_unique, expressions::VARCHAR
FROM duckdb_indexes() WHERE database_name IN (current_database(), 'temp'))";

static void classifyDuckDBType(ColumnInfo &Column) {
  StringRef Type = Column.Type;
  // DECIMAL(4,1) and ENUM('a'), but no list of them.
  if (Type.ends_with(")"))
    Type = Type.split('(').first;
  Column.Kind = llvm::StringSwitch<ColumnInfo::Family>(Type)
                    .Cases("TINYINT", "SMALLINT", "INTEGER", "BIGINT",
                           "HUGEINT", ColumnInfo::Integer)
                    .Cases("UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT",
                           "UHUGEINT", ColumnInfo::Integer)
                    .Cases("FLOAT", "DOUBLE", ColumnInfo::Real)
                    .Case("DECIMAL", ColumnInfo::Numeric)
                    .Case("VARCHAR", ColumnInfo::Text)
                    .Case("BLOB", ColumnInfo::Blob)
                    .Case("BOOLEAN", ColumnInfo::Boolean)
                    .Default(ColumnInfo::Other);
  if (Column.Kind == ColumnInfo::Other)
    Column.Values =
        llvm::StringSwitch<ColumnInfo::Reading>(Type)
            .Cases("UUID", "ENUM", ColumnInfo::Portable)
            .Cases("DATE", "TIME", "TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_MS",
                   "TIMESTAMP_NS", ColumnInfo::Calendar)
            .Case("TIMESTAMP WITH TIME ZONE", ColumnInfo::Instant)
            .Default(ColumnInfo::Unknown);
}

static void addDuckDBKeyColumn(TableInfo &Table, const Row &R) {
  unsigned Column = Table.findColumn(R[4].Bytes).value_or(0);
  bool First = R[3].getNumber() == 1;
  if (R[1].Bytes != "FOREIGN KEY") {
    if (First || Table.Indexes.empty())
      Table.Indexes.push_back(
          {R[2].Bytes, {}, true, R[1].Bytes == "PRIMARY KEY", {}});
    Table.Indexes.back().Columns.push_back(Column);
    return;
  }
  if (First || Table.ForeignKeys.empty())
    Table.ForeignKeys.push_back({{}, Table.Schema, R[5].Bytes, {}, true});
  Table.ForeignKeys.back().Columns.push_back(Column);
  Table.ForeignKeys.back().TargetColumns.push_back(R[6].Bytes);
}

/// Adds an index whose expressions, "[a, b]", are all plain columns.
static void addDuckDBIndex(TableInfo &Table, const Row &R) {
  IndexInfo Index{R[1].Bytes, {}, R[2].isTrue(), false, {}};
  SmallVector<StringRef> Names;
  StringRef(R[3].Bytes).trim("[]").split(Names, ", ");
  for (StringRef Name : Names) {
    std::optional<unsigned> Column = Table.findColumn(Name.trim("'\""));
    if (!Column)
      return;
    Index.Columns.push_back(*Column);
  }
  Table.Indexes.push_back(std::move(Index));
}

Error qopt::readDuckDBCatalogue(Database &DB, Catalogue &Into) {
  Into.SearchPath = {"temp"};
  if (Error E = forEachRow(
          DB, "SELECT unnest(current_schemas(false) || ['main'])", 1,
          [&](const Row &R) { Into.SearchPath.push_back(R[0].Bytes); }))
    return E;

  llvm::StringMap<size_t> ByOid;
  std::vector<std::string> Creates;
  if (Error E = forEachRow(DB, DuckDBColumns, 11, [&](const Row &R) {
        if (ByOid.try_emplace(R[0].Bytes, Into.Tables.size()).second) {
          TableInfo &Table = Into.Tables.emplace_back();
          Table.Schema = R[1].Bytes;
          Table.Name = R[2].Bytes;
          Table.IsView = R[3].isNull();
          Table.HasRowId = !Table.IsView;
          if (!R[4].isNull())
            Table.Rows = R[4].getNumber();
          Creates.push_back(R[Table.IsView ? 9 : 3].Bytes);
          Into.DatabaseName = R[10].Bytes;
        }
        ColumnInfo &Column = Into.Tables.back().Columns.emplace_back();
        Column.Name = R[5].Bytes;
        Column.Type = R[6].Bytes;
        classifyDuckDBType(Column);
        Column.NotNull = R[7].isTrue();
        if (Column.Kind == ColumnInfo::Text)
          Column.Collation = R[3].isNull() ? "?" : R[8].Bytes;
      }))
    return E;

  auto ReadInto = [&](StringRef SQL, size_t Width,
                      void (*Add)(TableInfo &, const Row &)) {
    return forEachRow(DB, SQL, Width, [&](const Row &R) {
      if (auto Found = ByOid.find(R[0].Bytes); Found != ByOid.end())
        Add(Into.Tables[Found->second], R);
    });
  };
  if (Error E = ReadInto(DuckDBKeys, 7, addDuckDBKeyColumn))
    return E;
  if (Error E = ReadInto(DuckDBIndexes, 4, addDuckDBIndex))
    return E;
  readViews(Into, Creates);
  for (auto [Table, Create] : llvm::zip(Into.Tables, Creates)) {
    if (!Table.IsView)
      readDefinition(Dialect::DuckDB, Create, Table);
    for (ColumnInfo &Column : Table.Columns)
      Column.IsInexact =
          !Column.Collation.empty() || Column.Values == ColumnInfo::Unknown;
    for (IndexInfo &Index : std::exchange(Table.Indexes, {})) {
      for (unsigned Column : Index.Columns)
        if (!Table.Columns[Column].Collation.empty())
          Index.Unique = Index.Primary = false;
      addIndex(Table, std::move(Index));
    }
  }
  return forEachRow(DB,
                    "SELECT DISTINCT function_name FROM duckdb_functions() "
                    "WHERE NOT internal",
                    1, [&](const Row &R) {
                      Into.UserFunctions.push_back(
                          StringRef(R[0].Bytes).lower());
                    });
}
