//===- TableMapper.h - Turns steps between objects into joins -------------===//
//
// What OQL, constraints and mining share on their way to SQL. A reference that
// is NULL or dangles leads to nil, and a set holds each element once.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SCHEMA_TABLEMAPPER_H
#define QOPT_SCHEMA_TABLEMAPPER_H

#include "qopt/Schema/Dialect.h"
#include "qopt/Schema/Schema.h"
#include "llvm/ADT/StringSet.h"
#include <functional>
#include <map>

namespace qopt {

/// The FROM and WHERE of a query that is being written.
struct SQLBlock {
  std::vector<std::string> From, Where;

  /// Joins \p Item, a table or a subquery with its alias.
  void join(const std::string &Item, ArrayRef<std::string> On = {});
  std::string select(StringRef Outputs) const;
};

/// An object, a tuple, or an atomic element of a set.
struct SQLObject {
  const Class *Of = nullptr;
  /// Where to join its rows. If null, each value is read by a subquery.
  SQLBlock *Home = nullptr;
  /// Its key, or for an atomic element, its value. Empty until it is needed.
  std::vector<std::string> Key;
  /// The alias of its row in each table that has been joined.
  std::vector<std::pair<TableName, std::string>> Rows;
  /// The reference that leads to it, and that one's columns.
  const Member *Via = nullptr;
  std::vector<std::string> Foreign;
  /// For a tuple that is stored in its owner's row.
  SQLObject *Owner = nullptr;
  std::map<const Member *, SQLObject *> Next;
  bool MayBeNil = false;
};

class TableMapper {
public:
  /// \p IsTotal tells the links that never dangle, which need no join to give
  /// their target's key.
  explicit TableMapper(Dialect Engine,
                       std::function<bool(const Member &)> IsTotal = nullptr)
      : Engine(Engine), IsTotal(std::move(IsTotal)) {}

  /// Each object of a class, or tuple of a relation.
  SQLObject &scan(SQLBlock &Block, const Class &Of, StringRef Hint = {});
  /// Each element of a member. If \p Once is false, some may come twice.
  SQLObject &range(SQLBlock &Block, SQLObject &From, const Member &Via,
                   bool Once, StringRef Hint = {});
  /// The value of a single reference or a tuple, which may be nil.
  SQLObject &follow(SQLObject &From, const Member &Via);
  SQLObject &fromKey(SQLBlock *Home, const Class *Of,
                     std::vector<std::string> Key);
  /// Joins all of \p Query. \p Objects has those that are known already.
  void match(SQLBlock &Block, const Conjunction &Query,
             std::vector<SQLObject *> &Objects);

  std::string read(SQLObject &Object, const Member &Attribute);
  /// An object's key, or all atomic fields of a tuple. NULL for nil.
  std::vector<std::string> getKey(SQLObject &Object);
  std::string isNotNil(SQLObject &Object);
  std::string compare(const Comparison &C, ArrayRef<SQLObject *> Objects);
  std::string spell(const Constant &Value);
  std::string makeAlias(StringRef Hint);

  /// Records the first thing that SQL cannot say.
  void fail(const Twine &Why);
  StringRef getFailure() const { return Failure; }

private:
  std::string spell(const TableName &Table) const;
  std::vector<std::string> qualify(StringRef Alias,
                                   ArrayRef<std::string> Columns) const;
  std::vector<std::string> getKindTest(const Class &Of, StringRef Alias);
  std::string readColumn(SQLObject &Object, const Class &Owner,
                         const std::string &Column);
  std::vector<std::string> readColumns(SQLObject &Object, const Class &Owner,
                                       const ColumnList &Columns);
  SQLObject &rangeOverPairs(SQLBlock &Block, SQLObject &From, const Member &Via,
                            bool Once, StringRef Hint);
  SQLObject &rangeOverView(SQLBlock &Block, SQLObject &From, const Member &Via,
                           bool Once, StringRef Hint);
  SQLObject &joinTarget(SQLBlock &Block, const Class &Of,
                        const ColumnList &Columns, ArrayRef<std::string> Values,
                        StringRef Hint);

  Dialect Engine;
  std::function<bool(const Member &)> IsTotal;
  std::deque<SQLObject> Objects;
  llvm::StringSet<> Aliases;
  std::string Failure;
};

/// `A[0] = B[0]`, `A[1] = B[1]`, ...
std::vector<std::string> equateColumns(ArrayRef<std::string> A,
                                       ArrayRef<std::string> B);

/// A query for the matches that break \p C: the keys of their objects, and last
/// the value that the constraint is about, if it is about one.
Expected<std::string> compileViolations(const Constraint &C, Dialect Engine);

} // namespace qopt

#endif // QOPT_SCHEMA_TABLEMAPPER_H
