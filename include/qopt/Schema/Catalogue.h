//===- Catalogue.h - What a database says about its own tables ------------===//
//
// Reading a catalogue scans no table. Statistics are the engine's own, may be
// missing or stale, and serve cost only.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SCHEMA_CATALOGUE_H
#define QOPT_SCHEMA_CATALOGUE_H

#include "qopt/Schema/Dialect.h"
#include <vector>

namespace qopt {

/// Roles of a database, by their numbers, in ascending order.
using RoleList = std::vector<unsigned>;

struct ColumnInfo {
  /// In SQLite this is the affinity, and Blob is "none": any column may hold
  /// any value.
  enum Family { Integer, Real, Numeric, Text, Blob, Boolean, Other };
  /// What a session's settings can change about a type.
  enum Reading {
    /// Every session reads and compares its values alike.
    Portable,
    /// Dates and times of day. The date style and the clock decide what a
    /// literal means, unless it is in ISO form.
    Calendar,
    /// Points in time. The time zone does too, unless a literal has an offset.
    Instant,
    /// qopt does not know the type, and relies on nothing about it.
    Unknown,
  };

  std::string Name;
  /// As the engine prints it.
  std::string Type;
  Family Kind = Other;
  /// Empty for the default, under which only equal bytes are equal, and "?"
  /// where the engine does not tell, as for the columns of a SQLite view.
  std::string Collation;
  bool NotNull = false;
  /// Left out of `*`.
  bool Hidden = false;
  /// Estimates: the number of distinct values, and the share of NULLs.
  std::optional<double> Distinct, NullShare;
  Reading Values = Portable;
  /// Values that are equal may yet look different: 1.0 and 1.00, 'a' and 'A'.
  bool IsInexact = false;
  /// Trailing blanks do not count, as in PostgreSQL's char(n).
  bool IsPadded = false;
  /// The roles that may read it, if they are not just the table's Readers.
  std::optional<RoleList> Readers = {};
};

/// Whether `A = B` converts neither side and uses the collation of both, so
/// that a list of B's values may stand for a join with B.
bool comparesAlike(Dialect D, const ColumnInfo &A, const ColumnInfo &B);

/// An index on plain columns and on all rows, or a key.
struct IndexInfo {
  std::string Name;
  /// Positions in TableInfo::Columns.
  std::vector<unsigned> Columns;
  /// Enforced after every statement, and under the columns' own equality. NULLs
  /// may repeat.
  bool Unique = false;
  bool Primary = false;
  /// The mean number of rows that share the first 1, 2, ... columns, if known.
  std::vector<double> RowsPerPrefix;
};

struct ForeignKeyInfo {
  std::vector<unsigned> Columns;
  std::string TargetSchema, TargetTable;
  std::vector<std::string> TargetColumns;
  /// The engine vouches for every row. SQLite never does.
  bool Enforced = false;
  /// Inside a transaction, rows may break it.
  bool Deferrable = false;
};

struct TableInfo {
  std::string Schema, Name;
  /// A view, or anything else whose rows are computed or fetched.
  bool IsView = false;
  /// PostgreSQL: a part of another table, which has all its rows too.
  bool IsPartition = false;
  /// SQLite and DuckDB: `rowid` names a column that is not listed.
  bool HasRowId = false;
  /// Empty if the engine cannot tell, as for a broken view.
  std::vector<ColumnInfo> Columns;
  /// The primary key comes first. SQLite's INTEGER PRIMARY KEY is listed too.
  std::vector<IndexInfo> Indexes;
  std::vector<ForeignKeyInfo> ForeignKeys;
  /// An estimate.
  std::optional<double> Rows;
  /// PostgreSQL: policies decide which rows a role sees.
  bool HasRowSecurity = false;
  /// Two sessions may see different rows in it, though nothing was written, and
  /// to read it may run any code. So it is with row security, foreign and
  /// virtual tables, and all views but the plainest.
  bool RowsVary = false;
  /// The roles that may read all its columns. Superusers are left out, so this
  /// is empty for an engine that has no roles.
  RoleList Readers = {};
  /// The query of a view, on one line. Empty if the engine does not tell it.
  std::string Definition = {};
  /// A view that has its owner's rights, or is a security barrier.
  bool GuardsAccess = false;
  /// PostgreSQL: the column whose ranges decide which partition a row is in.
  std::optional<unsigned> PartitionColumn = {};

  /// The column of this very name, or else the only one that differs in case.
  std::optional<unsigned> findColumn(StringRef Column) const;
  const IndexInfo *getPrimaryKey() const;
  /// Whether no two rows agree, without NULLs, on all of \p Positions.
  bool isUnique(ArrayRef<unsigned> Positions) const;
  /// An index that starts with this column, if there is one.
  const IndexInfo *findIndexOn(unsigned Position) const;
};

struct Catalogue {
  Dialect Engine = Dialect::SQLite;
  /// The schemas in which a bare table name is sought, in order.
  std::vector<std::string> SearchPath;
  std::vector<TableInfo> Tables;
  /// DuckDB: the database's own name, which may stand before a table's.
  std::string DatabaseName = {};
  /// The functions and macros that users have defined, in lower case, and their
  /// operators that are not immutable. Each may hide a built-in one.
  std::vector<std::string> UserFunctions = {};

  /// Resolves a name from a query as the engine does. \p Schema may be empty.
  const TableInfo *resolve(StringRef Schema, bool SchemaQuoted, StringRef Name,
                           bool NameQuoted) const;
  /// Finds `name` or `schema.name` as an ODL file writes it: by its exact
  /// spelling, or else as an unquoted name in a query.
  const TableInfo *find(StringRef Name) const;
  /// The name that find() takes: with the schema only where it is needed.
  std::string getName(const TableInfo &Table) const;
  /// The same for a query. \p Qualified forces the schema, which no CTE can
  /// capture.
  std::string spell(const TableInfo &Table, bool Qualified = false) const;
};

} // namespace qopt

#endif // QOPT_SCHEMA_CATALOGUE_H
