//===- Violations.h - Queries for what breaks a promise -------------------===//

#ifndef QOPT_LIB_INFER_SQL_VIOLATIONS_H
#define QOPT_LIB_INFER_SQL_VIOLATIONS_H

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/Database/SchemaFit.h"
#include "qopt/Infer/DatabaseSchema.h"
#include <map>

namespace qopt {

/// `SELECT Shown FROM Present WHERE ... AND NOT EXISTS (Absent)`.
struct ViolationQuery {
  struct Column {
    std::string Alias;
    /// As the database stores it.
    std::string Name;
  };
  struct Use {
    const TableInfo *Table;
    std::string Alias;
    /// If not 0, only this many of its rows are read: the first that the engine
    /// finds, of those that pass the NoNull filters on it.
    uint64_t SampleRows = 0;
  };
  struct Filter {
    enum Form { AnyNull, NoNull, OneOf } Test;
    std::vector<Column> Columns;
    /// For OneOf: the lists of values that the columns may have.
    std::vector<std::vector<Constant>> Tuples = {};
  };
  struct Join {
    std::vector<Use> Tables;
    /// The left column is always one of this join's own.
    std::vector<std::pair<Column, Column>> Equalities;
    std::vector<Filter> Filters;
  };
  /// Columns that name one row in a message.
  struct Witness {
    std::string Table;
    std::vector<Column> Columns;
  };

  const Catalogue *Tables = nullptr;
  Join Present, Absent;
  std::vector<Witness> Shown;

  /// `part(id=3, meta_id=9)`, for the shown columns' values in \p R.
  std::string showRow(const Row &R) const;
};

/// Makes the IR of queries, and prints or runs it.
class QueryMaker {
  Builder Arena;

public:
  explicit QueryMaker(const Catalogue &Tables)
      : SQL(Arena, Tables.Engine), Tables(Tables) {}

  /// All of \p Q but its outputs.
  SQLBlock convert(const ViolationQuery &Q);
  /// The columns of \p Shown.
  NodeVector convert(ArrayRef<ViolationQuery::Witness> Shown);
  /// `count(*) > 1`.
  const Node *isRepeated();

  std::string print(const Node *N) const;
  Expected<uint64_t> count(Database &DB, const SQLBlock &Block);
  Expected<uint64_t> count(Database &DB, const Node *Query);

  SQLBuilder SQL;

private:
  const Variable *getVariable(const std::string &Alias);
  const Node *convert(const ViolationQuery::Column &C);
  const Node *convert(const ViolationQuery::Filter &F);
  const Node *convert(const ViolationQuery::Use &U, const ViolationQuery &Q);
  SQLBlock convert(const ViolationQuery::Join &J, const ViolationQuery &Q);

  const Catalogue &Tables;
  std::map<std::string, const Variable *> Variables;
};

/// Rows that break a promise: how many, and the first few.
struct Violations {
  uint64_t Count = 0;
  std::vector<std::string> Examples;
  /// If not 0, the count is that in a sample of so many rows.
  uint64_t SampleRows = 0;
};

/// The rows that a report shows: enough to see a pattern, and less than a
/// screen.
constexpr unsigned MaxExamples = 10;

Expected<Violations> findViolations(Database &DB, const ViolationQuery &Q);
/// Values of \p Columns that several rows share.
Expected<Violations> findRepeats(Database &DB, const Catalogue &Tables,
                                 const Class &Of, const ColumnList &Columns,
                                 uint64_t SampleRows = 0);

// Each of these gives nothing if a part of the promise has no table.

/// Rows of \p Of with a NULL in their key.
ViolationQuery queryNullKeys(const Catalogue &Tables, const Class &Of);
/// Rows whose \p Link leads nowhere. Under \p IfLinked, only those that lead
/// to a row of the inherited link's class.
std::optional<ViolationQuery> queryUndescribed(const Catalogue &Tables,
                                               const Member &Link,
                                               bool IfLinked = false);
/// Related rows whose meta-objects are not related. If \p H is observed, these
/// are all related rows whose links lead somewhere. The first two witnesses
/// are the rows, and the last two their meta-objects.
std::optional<ViolationQuery> queryUnsimulated(const Catalogue &Tables,
                                               const Homomorphism &H);

/// A pair of meta-objects that some related rows have.
struct ObservedPair {
  /// Absent if ODL cannot spell one of the values.
  std::optional<Homomorphism::Pair> Values;
  uint64_t Count = 0;
  std::string Example;
};

/// Groups what queryUnsimulated() finds. Stops after \p Most + 1, unless 0.
Expected<std::vector<ObservedPair>>
observePairs(Database &DB, const ViolationQuery &Q, size_t Most);

/// The keys and links that a schema promises of its tables.
struct Invariants {
  struct Unique {
    const Class *Of;
    ColumnList Columns;
    bool IsKey;
  };
  std::vector<Unique> Uniques;
  /// Links that lead somewhere from every row.
  std::vector<const Member *> TotalLinks;
  /// The other links of subclasses that name a narrower meta-class.
  std::vector<const Member *> NarrowedLinks;

  Invariants(const Schema &S, const Catalogue &Tables);
};

/// Whether the engine keeps the non-NULL values of \p Columns unique.
bool isDeclaredUnique(const TableInfo &Table, const ColumnList &Columns);
bool isDeclaredNotNull(const TableInfo &Table, const ColumnList &Columns);

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_VIOLATIONS_H
