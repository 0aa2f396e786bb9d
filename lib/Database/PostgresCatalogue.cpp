//===- PostgresCatalogue.cpp - PostgreSQL's tables, from pg_catalog -------===//
//
// Only what is known to hold for every row, at every moment, counts. A key
// holds only within one table, so a parent of inheritance has none. Nor does a
// constraint count that is NOT VALID or NOT ENFORCED, a key that can be
// deferred, or an index whose idea of equality may not be that of `=`.
//
//===----------------------------------------------------------------------===//

#include "CatalogueReaders.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

/// A table is `fetched` if it is foreign, or has a foreign part or child.
static constexpr llvm::StringLiteral PostgresTables = R"(
WITH RECURSIVE fetched(oid) AS (
  SELECT ftrelid FROM pg_catalog.pg_foreign_table UNION
  SELECT inhparent FROM pg_catalog.pg_inherits JOIN fetched ON oid = inhrelid),
t AS (
  SELECT c.oid, n.nspname, c.relname, c.relkind, c.reltuples,
    c.relkind = 'r' AND c.relhassubclass AS parent, c.relrowsecurity,
    c.relispartition, c.relnamespace, c.relowner, c.relacl,
    c.oid IN (SELECT oid FROM fetched) AS fetched
  FROM pg_catalog.pg_class c
  JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'm', 'v', 'f')
    AND n.nspname NOT IN ('pg_catalog', 'information_schema')
    AND NOT pg_catalog.pg_is_other_temp_schema(n.oid))
)";

/// `known` has the built-in types, the enums, and the domains over them, unless
/// a user has given such an enum or domain an operator of its own. Numbers from
/// 16384 on are given out after initdb. A collation is read as JSON, since
/// PostgreSQL 11 lacks that column.
static constexpr llvm::StringLiteral PostgresColumns = R"(,
known(oid, base) AS (
  SELECT oid, CASE typtype WHEN 'e' THEN 'anyenum' ELSE typname END
  FROM pg_catalog.pg_type
  WHERE typtype = 'e' OR typnamespace = 'pg_catalog'::pg_catalog.regnamespace
  UNION ALL
  SELECT d.oid, k.base FROM known k
  JOIN pg_catalog.pg_type d ON d.typtype = 'd' AND d.typbasetype = k.oid),
overloaded(oid) AS (
  SELECT pg_catalog.unnest(ARRAY[oprleft, oprright]) FROM pg_catalog.pg_operator
  EXCEPT SELECT oid FROM pg_catalog.pg_type WHERE typtype NOT IN ('d', 'e'))
SELECT t.oid::int8, t.nspname::text, t.relname::text, t.relkind IN ('v', 'f'),
  t.reltuples::float8, a.attname::text,
  pg_catalog.format_type(a.atttypid, a.atttypmod), k.base::text,
  CASE WHEN l.collnamespace <> 'pg_catalog'::pg_catalog.regnamespace
       THEN l.collnamespace::pg_catalog.regnamespace::text || '.' || l.collname
       ELSE NULLIF(l.collname, 'default')::text END,
  a.attnotnull AND NOT t.parent AND NOT t.fetched AND (t.oid, a.attnum) NOT IN (
    SELECT conrelid, conkey[1] FROM pg_catalog.pg_constraint
    WHERE contype = 'n' AND conrelid <> 0 AND NOT convalidated),
  s.n_distinct::float8, s.null_frac::float8, t.relispartition,
  t.relrowsecurity, t.relrowsecurity OR t.fetched OR t.relkind = 'v',
  l.oid IN (SELECT oid FROM pg_catalog.pg_collation c WHERE oid >= 16384
            AND pg_catalog.to_jsonb(c) ->> 'collisdeterministic' = 'false')
FROM t
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN known k
  ON k.oid = a.atttypid AND k.oid NOT IN (SELECT oid FROM overloaded)
LEFT JOIN pg_catalog.pg_collation l ON l.oid = a.attcollation
LEFT JOIN pg_catalog.pg_stats s
  ON s.schemaname = t.nspname AND s.tablename = t.relname
  AND s.attname = a.attname AND s.inherited = (t.parent OR t.relkind = 'p')
ORDER BY t.oid, a.attnum)";

/// Only these two kinds of index find the rows that equal a value.
static constexpr llvm::StringLiteral PostgresIndexes = R"(
SELECT t.oid::int8, k.n, a.attname::text, x.relname::text,
  i.indisunique AND i.indimmediate AND NOT t.parent AND NOT EXISTS (
    SELECT 1 FROM pg_catalog.generate_series(0, i.indnkeyatts - 1) j
    JOIN pg_catalog.pg_attribute b
      ON b.attrelid = t.oid AND b.attnum = i.indkey[j]
    JOIN pg_catalog.pg_opclass o ON o.oid = i.indclass[j]
    WHERE b.attcollation <> i.indcollation[j]
      OR o.opcnamespace <> 'pg_catalog'::pg_catalog.regnamespace
      OR NOT (o.opcdefault
              OR o.opcname IN ('text_pattern_ops', 'varchar_pattern_ops'))),
  i.indisprimary AND NOT t.parent
FROM t
JOIN pg_catalog.pg_index i ON i.indrelid = t.oid
JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
JOIN pg_catalog.pg_am m ON m.oid = x.relam AND m.amname IN ('btree', 'hash')
CROSS JOIN pg_catalog.generate_series(0, i.indnkeyatts - 1) k(n)
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum = i.indkey[k.n]
WHERE i.indisvalid AND i.indpred IS NULL AND i.indexprs IS NULL
ORDER BY i.indexrelid, k.n)";

/// Triggers enforce a foreign key: one that is NOT ENFORCED is never validated,
/// and one whose triggers are disabled does nothing. One that rests on another
/// index than a B-tree has a PERIOD, and is no equality.
static constexpr llvm::StringLiteral PostgresForeignKeys = R"(
SELECT t.oid::int8, k.n - 1, a.attname::text, u.nspname::text, u.relname::text,
  b.attname::text,
  c.convalidated AND NOT t.parent AND NOT u.relrowsecurity AND c.oid NOT IN (
    SELECT tgconstraint FROM pg_catalog.pg_trigger
    WHERE tgenabled NOT IN ('O', 'A')),
  c.condeferrable
FROM t
JOIN pg_catalog.pg_constraint c ON c.conrelid = t.oid AND c.contype = 'f'
JOIN t u ON u.oid = c.confrelid
JOIN pg_catalog.pg_class x ON x.oid = c.conindid
JOIN pg_catalog.pg_am m ON m.oid = x.relam AND m.amname = 'btree'
CROSS JOIN pg_catalog.generate_subscripts(c.conkey, 1) k(n)
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum = c.conkey[k.n]
JOIN pg_catalog.pg_attribute b
  ON b.attrelid = u.oid AND b.attnum = c.confkey[k.n]
WHERE NOT EXISTS (SELECT 1 FROM pg_catalog.pg_constraint p
                  WHERE p.oid = c.conparentid AND p.confrelid <> c.confrelid)
ORDER BY c.oid, k.n)";

/// Who may read each table, and each column that has grants of its own. Tables
/// with the same grants are asked about once. Role 0 is PUBLIC, which stands
/// for the roles to come. OFFSET 0 keeps the planner from asking for each
/// table.
static constexpr llvm::StringLiteral PostgresReaders = R"(,
r(oid, name) AS (
  SELECT 0::oid, 'public'::name UNION ALL
  SELECT oid, rolname FROM pg_catalog.pg_roles WHERE NOT rolsuper),
alike AS (
  SELECT pg_catalog.min(oid) AS one, relnamespace,
    pg_catalog.array_agg(oid) AS tables
  FROM t GROUP BY relnamespace, relowner, relacl::text),
granted AS (
  SELECT tables, (
    SELECT pg_catalog.string_agg(r.oid::text, ' ' ORDER BY r.oid) FROM r
    WHERE pg_catalog.has_schema_privilege(r.name, relnamespace, 'USAGE')
      AND pg_catalog.has_table_privilege(r.name, one, 'SELECT')) AS readers
  FROM alike OFFSET 0)
SELECT pg_catalog.unnest(tables)::int8, NULL::text, readers FROM granted
UNION ALL
SELECT t.oid::int8, a.attname::text, (
  SELECT pg_catalog.string_agg(r.oid::text, ' ' ORDER BY r.oid) FROM r
  WHERE pg_catalog.has_schema_privilege(r.name, t.relnamespace, 'USAGE')
    AND pg_catalog.has_column_privilege(r.name, t.oid, a.attnum, 'SELECT'))
FROM t JOIN pg_catalog.pg_attribute a ON a.attrelid = t.oid
WHERE a.attacl IS NOT NULL AND NOT a.attisdropped)";

/// By default a role looks first into the schema of its own name, so there it
/// finds another table than all others do.
static constexpr llvm::StringLiteral PostgresShadowed = R"(
SELECT t.oid::int8 FROM t
WHERE t.nspname NOT IN (SELECT rolname FROM pg_catalog.pg_roles)
  AND t.relname IN (SELECT u.relname FROM t u
                    JOIN pg_catalog.pg_roles r ON r.rolname = u.nspname))";

/// A view has its owner's rights unless it says otherwise.
static constexpr llvm::StringLiteral PostgresViews = R"(
SELECT t.oid::int8, pg_catalog.pg_get_viewdef(t.oid), COALESCE((
  SELECT pg_catalog.bool_or(option_name = 'security_invoker')
    AND NOT pg_catalog.bool_or(option_name = 'security_barrier')
  FROM pg_catalog.pg_options_to_table(c.reloptions)
  WHERE CASE WHEN option_name IN ('security_invoker', 'security_barrier')
             THEN option_value::bool END), false)
FROM t JOIN pg_catalog.pg_class c ON c.oid = t.oid WHERE t.relkind = 'v')";

static constexpr llvm::StringLiteral PostgresPartitionColumns = R"(
SELECT t.oid::int8, a.attname::text FROM t
JOIN pg_catalog.pg_partitioned_table p
  ON p.partrelid = t.oid AND p.partstrat IN ('r', 'l')
JOIN pg_catalog.pg_attribute a
  ON a.attrelid = t.oid AND a.attnum = p.partattrs[0])";

/// The functions that users have defined, and the operators that call those of
/// them that are not immutable. What an extension adds to a built-in name takes
/// that extension's own types.
static constexpr llvm::StringLiteral PostgresUserFunctions = R"(
WITH f AS (
  SELECT oid, proname, provolatile FROM pg_catalog.pg_proc p
  WHERE oid >= 16384 AND NOT EXISTS (
    SELECT 1 FROM pg_catalog.pg_depend
    WHERE classid = p.tableoid AND objid = p.oid AND deptype = 'e'))
SELECT pg_catalog.lower(proname::text) FROM f UNION
SELECT oprname::text FROM pg_catalog.pg_operator
JOIN f ON f.oid = oprcode::oid AND provolatile <> 'i')";

/// \p Base is the built-in type under any domains, or empty.
static void classifyPostgresType(ColumnInfo &Column, StringRef Base) {
  Column.Kind = llvm::StringSwitch<ColumnInfo::Family>(Base)
                    .Cases("int2", "int4", "int8", ColumnInfo::Integer)
                    .Cases("float4", "float8", ColumnInfo::Real)
                    .Case("numeric", ColumnInfo::Numeric)
                    .Cases("text", "varchar", "bpchar", ColumnInfo::Text)
                    .Case("bytea", ColumnInfo::Blob)
                    .Case("bool", ColumnInfo::Boolean)
                    .Default(ColumnInfo::Other);
  if (Column.Kind == ColumnInfo::Other)
    Column.Values =
        llvm::StringSwitch<ColumnInfo::Reading>(Base)
            .Cases("uuid", "anyenum", "json", "jsonb", "inet", "cidr",
                   "macaddr", ColumnInfo::Portable)
            .Cases("_int2", "_int4", "_int8", "_text", "_varchar", "_uuid",
                   ColumnInfo::Portable)
            .Cases("date", "time", "timestamp", ColumnInfo::Calendar)
            .Case("timestamptz", ColumnInfo::Instant)
            .Default(ColumnInfo::Unknown);
  Column.IsPadded = Base == "bpchar";
  // A declared scale or length gives equal values one spelling.
  bool IsSized = StringRef(Column.Type).ends_with(")");
  Column.IsInexact = Column.Values == ColumnInfo::Unknown || Base == "jsonb" ||
                     ((Base == "numeric" || Column.IsPadded) && !IsSized);
}

static void addPostgresColumn(TableInfo &Table, const Row &R) {
  ColumnInfo &Column = Table.Columns.emplace_back();
  Column.Name = R[5].Bytes;
  Column.Type = R[6].Bytes;
  classifyPostgresType(Column, R[7].Bytes);
  Column.Collation = R[8].Bytes;
  Column.IsInexact |= R[15].isTrue();
  Column.NotNull = R[9].isTrue();
  // A negative count is a share of the rows.
  if (double Distinct = R[10].getNumber(); Distinct != 0 && Table.Rows)
    Column.Distinct = Distinct > 0 ? Distinct : -Distinct * *Table.Rows;
  if (!R[11].isNull())
    Column.NullShare = R[11].getNumber();
}

static void addPostgresIndexColumn(TableInfo &Table, const Row &R) {
  std::optional<unsigned> Column = Table.findColumn(R[2].Bytes);
  if (!Column)
    return;
  if (R[1].getNumber() == 0 || Table.Indexes.empty())
    Table.Indexes.push_back({R[3].Bytes, {}, R[4].isTrue(), R[5].isTrue(), {}});
  Table.Indexes.back().Columns.push_back(*Column);
  // A citext column may have an index that tells 'a' from 'A'.
  Table.Indexes.back().Unique &=
      Table.Columns[*Column].Values != ColumnInfo::Unknown;
}

static void addPostgresForeignKeyColumn(TableInfo &Table, const Row &R) {
  std::optional<unsigned> Column = Table.findColumn(R[2].Bytes);
  if (!Column)
    return;
  if (R[1].getNumber() == 0 || Table.ForeignKeys.empty())
    Table.ForeignKeys.push_back(
        {{}, R[3].Bytes, R[4].Bytes, {}, R[6].isTrue(), R[7].isTrue()});
  Table.ForeignKeys.back().Columns.push_back(*Column);
  Table.ForeignKeys.back().TargetColumns.push_back(R[5].Bytes);
}

static void addPostgresReaders(TableInfo &Table, const Row &R) {
  RoleList Roles;
  for (StringRef Word : llvm::split(R[2].Bytes, ' '))
    if (unsigned Role = 0; !Word.getAsInteger(10, Role))
      Roles.push_back(Role);
  if (R[1].isNull())
    Table.Readers = std::move(Roles);
  else if (std::optional<unsigned> Column = Table.findColumn(R[1].Bytes))
    Table.Columns[*Column].Readers = std::move(Roles);
}

/// To print a view, PostgreSQL waits for the locks on its tables. So this has
/// the short time limit, and if that ends, no view is looked into.
static void readPostgresViews(Database &DB, Catalogue &Into,
                              const llvm::StringMap<size_t> &ByOid) {
  if (llvm::none_of(Into.Tables, std::mem_fn(&TableInfo::IsView)))
    return;
  std::optional<ResultSet> Views = llvm::expectedToOptional(
      DB.describe((PostgresTables + PostgresViews).str()));
  for (const Row &R : Views ? ArrayRef(Views->Rows) : ArrayRef<Row>()) {
    auto Found = R.size() == 3 ? ByOid.find(R[0].Bytes) : ByOid.end();
    if (Found == ByOid.end())
      continue;
    TableInfo &View = Into.Tables[Found->second];
    View.Definition = putOnOneLine(Dialect::Postgres, R[1].Bytes);
    View.GuardsAccess = !R[2].isTrue();
  }
}

Error qopt::readPostgresCatalogue(Database &DB, Catalogue &Into) {
  if (Error E = forEachRow(
          DB,
          "SELECT pg_catalog.unnest(pg_catalog.current_schemas(true))::text", 1,
          [&](const Row &R) { Into.SearchPath.push_back(R[0].Bytes); }))
    return E;

  llvm::StringMap<size_t> ByOid;
  if (Error E = forEachRow(
          DB, PostgresTables + PostgresColumns, 16, [&](const Row &R) {
            if (ByOid.try_emplace(R[0].Bytes, Into.Tables.size()).second) {
              TableInfo &Table = Into.Tables.emplace_back();
              Table.Schema = R[1].Bytes;
              Table.Name = R[2].Bytes;
              Table.IsView = R[3].isTrue();
              Table.IsPartition = R[12].isTrue();
              Table.HasRowSecurity = R[13].isTrue();
              Table.RowsVary = R[14].isTrue();
              if (R[4].getNumber() >= 0 && !Table.IsView)
                Table.Rows = R[4].getNumber();
            }
            addPostgresColumn(Into.Tables.back(), R);
          }))
    return E;

  // Each row of these queries starts with a table.
  auto ReadInto = [&](StringRef SQL, size_t Width,
                      void (*Add)(TableInfo &, const Row &)) {
    return forEachRow(DB, PostgresTables + SQL, Width, [&](const Row &R) {
      if (auto Found = ByOid.find(R[0].Bytes); Found != ByOid.end())
        Add(Into.Tables[Found->second], R);
    });
  };
  if (Error E = ReadInto(PostgresIndexes, 6, addPostgresIndexColumn))
    return E;
  for (TableInfo &Table : Into.Tables)
    for (IndexInfo &Index : std::exchange(Table.Indexes, {})) {
      if (auto Distinct = Table.Columns[Index.Columns.front()].Distinct)
        Index.RowsPerPrefix = {*Table.Rows / std::max(*Distinct, 1.0)};
      addIndex(Table, std::move(Index));
    }
  if (Error E = ReadInto(PostgresForeignKeys, 8, addPostgresForeignKeyColumn))
    return E;
  if (Error E = ReadInto(PostgresReaders, 3, addPostgresReaders))
    return E;
  if (Error E =
          ReadInto(PostgresShadowed, 1, [](TableInfo &Table, const Row &) {
            Table.RowsVary = true;
          }))
    return E;
  if (Error E = ReadInto(PostgresPartitionColumns, 2,
                         [](TableInfo &Table, const Row &R) {
                           Table.PartitionColumn = Table.findColumn(R[1].Bytes);
                         }))
    return E;
  readPostgresViews(DB, Into, ByOid);
  return forEachRow(DB, PostgresUserFunctions, 1, [&](const Row &R) {
    Into.UserFunctions.push_back(R[0].Bytes);
  });
}
