//===- TriggerScript.h - The script that `enforce` prints -----------------===//

#ifndef QOPT_LIB_INFER_SQL_TRIGGERSCRIPT_H
#define QOPT_LIB_INFER_SQL_TRIGGERSCRIPT_H

#include "qopt/Meta/Database.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/raw_ostream.h"
#include <map>
#include <set>

namespace qopt {

/// Knows how each engine spells a trigger, and which tables need a copy of it.
class TriggerScript {
public:
  /// The changes of a table that can break a promise.
  enum class Change { NewRow, LostRow, Any };

  TriggerScript(const Catalogue &Tables, StringRef DatabaseName,
                std::vector<Diagnostic> &Warnings)
      : Tables(Tables), DatabaseName(DatabaseName), Warnings(Warnings) {}

  /// Reads what the catalogue leaves out, and opens the transaction.
  Error begin(Database &DB);
  std::string finish();

  raw_ostream &out() { return OS; }
  void comment(const Twine &Text);
  /// Says, in the script and in a warning, what no trigger can guard.
  void admit(const Twine &Gap);

  /// Refuses such a change of \p Table after which one of \p Tests is true.
  /// They may read NEW for a NewRow, and OLD where seesLostRows().
  void addTrigger(const TableInfo &Table, Change When,
                  ArrayRef<std::string> Tests, const Twine &Message);
  /// The same for TRUNCATE, if addTrigger() did not cover it.
  void addTruncateTrigger(const TableInfo &Table, ArrayRef<std::string> Tests,
                          const Twine &Message);

  /// A name that ends in a hash of \p Definition. So a script replaces only its
  /// own objects, and never those of another schema or an older version.
  std::string makeName(const Twine &Stem, const Twine &Definition) const;

  /// Whether it has rows of its own that triggers can watch. If not, admits it.
  bool requireStored(const TableInfo &Table);
  /// Whether each lost row fires a trigger, rather than each statement.
  bool seesLostRows(const TableInfo &Table) const;
  /// Whether an index on the table, or a foreign key from or to it, may miss
  /// rows or be refused, since the rows lie in other tables.
  bool isSpread(const TableInfo &Table) const;
  /// Whether those are all plain partitions, which share its declared keys.
  bool hasOnlyPartitions(const TableInfo &Table) const;

private:
  /// What PostgreSQL's pg_class and pg_inherits say of a table.
  struct Storage {
    bool IsPartitioned = false, IsMaterialized = false, HasParent = false;
    bool HidesRowsFromOwner = false;
    std::vector<const TableInfo *> Children;
  };

  Error readStorage(Database &DB);
  Error readOldTriggers(Database &DB);
  const Storage &getStorage(const TableInfo &Table) const;
  /// The table, and all below it.
  llvm::SetVector<const TableInfo *> listFamily(const TableInfo &Table) const;
  void addSQLiteTriggers(const TableInfo &Table, ArrayRef<StringRef> Events,
                         StringRef Test, const Twine &Message);
  void addPostgresTriggers(const TableInfo &Table, ArrayRef<StringRef> Events,
                           bool EachRow, StringRef Test, const Twine &Message);
  bool isPostgres() const { return Tables.Engine == Dialect::Postgres; }

  const Catalogue &Tables;
  StringRef DatabaseName;
  std::vector<Diagnostic> &Warnings;
  std::map<const TableInfo *, Storage> Storages;
  /// The statements that would drop qopt's triggers which this script leaves.
  std::set<std::string> OldTriggers;
  std::set<std::string> Admitted;
  std::string Text;
  llvm::raw_string_ostream OS{Text};
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_TRIGGERSCRIPT_H
