//===- PostgresCatalogue.cpp - PostgreSQL's tables, from pg_catalog -------===//
//
// A key holds only within one table, so a parent of inheritance has none. A
// foreign key vouches for nothing if it is NOT VALID, or if row security may
// hide its target.
//
//===----------------------------------------------------------------------===//

#include "CatalogueReaders.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

static constexpr llvm::StringLiteral PostgresTables = R"(
WITH t AS (
  SELECT c.oid, n.nspname, c.relname, c.relkind, c.reltuples,
    c.relkind = 'r' AND c.relhassubclass AS parent, c.relrowsecurity,
    c.relispartition
  FROM pg_catalog.pg_class c
  JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'm', 'v', 'f')
    AND n.nspname NOT IN ('pg_catalog', 'information_schema')
    AND NOT pg_catalog.pg_is_other_temp_schema(n.oid))
)";

static constexpr llvm::StringLiteral PostgresColumns = R"(
SELECT t.oid::int8, t.nspname::text, t.relname::text, t.relkind IN ('v', 'f'),
  t.reltuples::float8, a.attname::text,
  pg_catalog.format_type(a.atttypid, a.atttypmod),
  (SELECT b.typname::text FROM pg_catalog.pg_type y JOIN pg_catalog.pg_type b
   ON b.oid = CASE y.typtype WHEN 'd' THEN y.typbasetype ELSE y.oid END
   WHERE y.oid = a.atttypid),
  (SELECT collname::text FROM pg_catalog.pg_collation
   WHERE oid = a.attcollation AND collname <> 'default'),
  a.attnotnull AND NOT t.parent AND t.relkind <> 'f',
  s.n_distinct::float8, s.null_frac::float8, t.relispartition
FROM t
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN pg_catalog.pg_stats s
  ON s.schemaname = t.nspname AND s.tablename = t.relname
  AND s.attname = a.attname AND s.inherited = (t.parent OR t.relkind = 'p')
ORDER BY t.oid, a.attnum)";

static constexpr llvm::StringLiteral PostgresIndexes = R"(
SELECT t.oid::int8, k.n, a.attname::text, x.relname::text,
  i.indisunique AND NOT t.parent AND NOT EXISTS (
    SELECT 1 FROM pg_catalog.generate_series(0, i.indnkeyatts - 1) j
    JOIN pg_catalog.pg_attribute b
      ON b.attrelid = t.oid AND b.attnum = i.indkey[j]
    WHERE b.attcollation <> i.indcollation[j]),
  i.indisprimary AND NOT t.parent
FROM t
JOIN pg_catalog.pg_index i ON i.indrelid = t.oid
JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
CROSS JOIN pg_catalog.generate_series(0, i.indnkeyatts - 1) k(n)
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum = i.indkey[k.n]
WHERE i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
ORDER BY i.indexrelid, k.n)";

static constexpr llvm::StringLiteral PostgresForeignKeys = R"(
SELECT t.oid::int8, k.n - 1, a.attname::text, u.nspname::text, u.relname::text,
  b.attname::text, c.convalidated AND NOT t.parent AND NOT u.relrowsecurity
FROM t
JOIN pg_catalog.pg_constraint c ON c.conrelid = t.oid AND c.contype = 'f'
JOIN t u ON u.oid = c.confrelid
CROSS JOIN pg_catalog.generate_subscripts(c.conkey, 1) k(n)
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum = c.conkey[k.n]
JOIN pg_catalog.pg_attribute b
  ON b.attrelid = u.oid AND b.attnum = c.confkey[k.n]
WHERE NOT EXISTS (SELECT 1 FROM pg_catalog.pg_constraint p
                  WHERE p.oid = c.conparentid AND p.confrelid <> c.confrelid)
ORDER BY c.oid, k.n)";

static void addPostgresColumn(TableInfo &Table, const Row &R) {
  ColumnInfo &Column = Table.Columns.emplace_back();
  Column.Name = R[5].Bytes;
  Column.Type = R[6].Bytes;
  Column.Kind = llvm::StringSwitch<ColumnInfo::Family>(R[7].Bytes)
                    .Cases("int2", "int4", "int8", ColumnInfo::Integer)
                    .Cases("float4", "float8", ColumnInfo::Real)
                    .Case("numeric", ColumnInfo::Numeric)
                    .Cases("text", "varchar", "bpchar", ColumnInfo::Text)
                    .Case("bytea", ColumnInfo::Blob)
                    .Case("bool", ColumnInfo::Boolean)
                    .Default(ColumnInfo::Other);
  Column.Collation = R[8].Bytes;
  Column.NotNull = R[9].isTrue();
  // A negative count is a share of the rows.
  if (double Distinct = R[10].getNumber(); Distinct != 0 && Table.Rows)
    Column.Distinct = Distinct > 0 ? Distinct : -Distinct * *Table.Rows;
  if (!R[11].isNull())
    Column.NullShare = R[11].getNumber();
}

Error qopt::readPostgresCatalogue(Database &DB, Catalogue &Into) {
  if (Error E = forEachRow(
          DB,
          "SELECT pg_catalog.unnest(pg_catalog.current_schemas(true))::text", 1,
          [&](const Row &R) { Into.SearchPath.push_back(R[0].Bytes); }))
    return E;

  llvm::StringMap<size_t> ByOid;
  if (Error E = forEachRow(
          DB, PostgresTables + PostgresColumns, 13, [&](const Row &R) {
            if (ByOid.try_emplace(R[0].Bytes, Into.Tables.size()).second) {
              TableInfo &Table = Into.Tables.emplace_back();
              Table.Schema = R[1].Bytes;
              Table.Name = R[2].Bytes;
              Table.IsView = R[3].isTrue();
              Table.IsPartition = R[12].isTrue();
              if (R[4].getNumber() >= 0 && !Table.IsView)
                Table.Rows = R[4].getNumber();
            }
            addPostgresColumn(Into.Tables.back(), R);
          }))
    return E;

  // Both queries give a table, a place in a list of columns, and a column.
  auto ReadColumnLists =
      [&](StringRef SQL, size_t Width,
          function_ref<void(TableInfo &, const Row &, bool, unsigned)> Visit) {
        return forEachRow(DB, PostgresTables + SQL, Width, [&](const Row &R) {
          auto Found = ByOid.find(R[0].Bytes);
          if (Found == ByOid.end())
            return;
          TableInfo &Table = Into.Tables[Found->second];
          if (std::optional<unsigned> Column = Table.findColumn(R[2].Bytes))
            Visit(Table, R, R[1].getNumber() == 0, *Column);
        });
      };
  if (Error E = ReadColumnLists(
          PostgresIndexes, 6,
          [](TableInfo &Table, const Row &R, bool First, unsigned Column) {
            if (First || Table.Indexes.empty())
              Table.Indexes.push_back(
                  {R[3].Bytes, {}, R[4].isTrue(), R[5].isTrue(), {}});
            Table.Indexes.back().Columns.push_back(Column);
          }))
    return E;
  for (TableInfo &Table : Into.Tables)
    for (IndexInfo &Index : std::exchange(Table.Indexes, {})) {
      if (auto Distinct = Table.Columns[Index.Columns.front()].Distinct)
        Index.RowsPerPrefix = {*Table.Rows / std::max(*Distinct, 1.0)};
      addIndex(Table, std::move(Index));
    }
  return ReadColumnLists(
      PostgresForeignKeys, 7,
      [](TableInfo &Table, const Row &R, bool First, unsigned Column) {
        if (First || Table.ForeignKeys.empty())
          Table.ForeignKeys.push_back(
              {{}, R[3].Bytes, R[4].Bytes, {}, R[6].isTrue()});
        Table.ForeignKeys.back().Columns.push_back(Column);
        Table.ForeignKeys.back().TargetColumns.push_back(R[5].Bytes);
      });
}
