//===- TableMapper.h - Turns steps between objects into joins -------------===//
//
// What OQL, constraints and mining share on their way to SQL. A reference that
// is NULL or dangles leads to nil, and a set holds each element once.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_CONVERSION_TABLEMAPPER_H
#define QOPT_CONVERSION_TABLEMAPPER_H

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/Schema/Schema.h"
#include "llvm/ADT/StringSet.h"
#include <functional>
#include <map>

namespace qopt {

/// An object, a tuple, or an atomic element of a set.
struct SQLObject {
  const Class *Of = nullptr;
  /// Where to join its rows. If null, each value is read by a subquery.
  SQLBlock *Home = nullptr;
  /// Its key, or for an atomic element, its value. Empty until it is needed.
  NodeVector Key;
  /// Its row in each table that has been joined.
  std::vector<std::pair<TableName, const Variable *>> Rows;
  /// The reference that leads to it, and that one's columns.
  const Member *Via = nullptr;
  NodeVector Foreign;
  /// For a tuple that is stored in its owner's row.
  SQLObject *Owner = nullptr;
  std::map<const Member *, SQLObject *> Next;
  bool MayBeNil = false;
};

class TableMapper {
public:
  /// \p IsTotal tells the links that never dangle, which need no join to give
  /// their target's key.
  explicit TableMapper(SQLBuilder &SQL,
                       std::function<bool(const Member &)> IsTotal = nullptr)
      : SQL(SQL), IsTotal(std::move(IsTotal)) {}

  /// Each object of a class, or tuple of a relation.
  SQLObject &scan(SQLBlock &Block, const Class &Of, StringRef Hint = {});
  /// Each element of a member. If \p Once is false, some may come twice.
  SQLObject &range(SQLBlock &Block, SQLObject &From, const Member &Via,
                   bool Once, StringRef Hint = {});
  /// The value of a single reference or a tuple, which may be nil.
  SQLObject &follow(SQLObject &From, const Member &Via);
  SQLObject &fromKey(SQLBlock *Home, const Class *Of, NodeVector Key);
  /// Joins all of \p Query. \p Objects has those that are known already.
  void match(SQLBlock &Block, const Conjunction &Query,
             std::vector<SQLObject *> &Objects);

  const Node *read(SQLObject &Object, const Member &Attribute);
  /// An object's key, or all atomic fields of a tuple. NULL for nil.
  NodeVector getKey(SQLObject &Object);
  /// The literal `true` if it is never nil.
  const Node *isNotNil(SQLObject &Object);
  const Node *compare(const Comparison &C, ArrayRef<SQLObject *> Objects);
  const Node *getConstant(const Constant &Value);
  /// A variable whose name no other has.
  const Variable *makeAlias(StringRef Hint);

  /// Records the first thing that SQL cannot say.
  void fail(const Twine &Why);
  StringRef getFailure() const { return Failure; }

private:
  const Node *getTable(const TableName &Table) {
    return SQL.table(Table.Schema, Table.Name);
  }
  /// That \p Row is one of \p Of, and that its \p Columns have \p Values.
  NodeVector getJoinTests(const Class &Of, const Variable *Row,
                          const ColumnList &Columns, NodeList Values);
  const Node *readColumn(SQLObject &Object, const Class &Owner,
                         const std::string &Column);
  NodeVector readColumns(SQLObject &Object, const Class &Owner,
                         const ColumnList &Columns);
  SQLObject &rangeOverPairs(SQLBlock &Block, SQLObject &From, const Member &Via,
                            bool Once, StringRef Hint);
  SQLObject &rangeOverView(SQLBlock &Block, SQLObject &From, const Member &Via,
                           bool Once, StringRef Hint);
  SQLObject &joinTarget(SQLBlock &Block, const Class &Of,
                        const ColumnList &Columns, NodeList Values,
                        StringRef Hint);

  SQLBuilder &SQL;
  std::function<bool(const Member &)> IsTotal;
  std::deque<SQLObject> Objects;
  llvm::StringSet<> Aliases;
  std::string Failure;
};

/// A query for the matches that break \p C: the keys of their objects, and last
/// the value that the constraint is about, if it is about one.
Expected<const Node *> convertViolations(const Constraint &C, SQLBuilder &SQL);

} // namespace qopt

#endif // QOPT_CONVERSION_TABLEMAPPER_H
