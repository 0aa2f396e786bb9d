//===- TriggerScript.cpp - The script that `enforce` prints ---------------===//
//
// On PostgreSQL, a statement's trigger fires only for the table that the
// statement names, and a row's trigger only for the table that holds the row.
// Partitions get copies of row triggers by themselves; child tables do not.
//
//===----------------------------------------------------------------------===//

#include "TriggerScript.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/xxhash.h"

using namespace qopt;

static std::string spellDropTrigger(StringRef Name) {
  return "DROP TRIGGER IF EXISTS " + spellName(Dialect::SQLite, Name) + ";";
}

static std::string spellFunction(StringRef Schema, StringRef Name) {
  return spellName(Dialect::Postgres, Schema) + "." +
         spellName(Dialect::Postgres, Name) + "()";
}

static std::string spellDropFunction(StringRef Function) {
  return "DROP FUNCTION IF EXISTS " + Function.str() + " CASCADE;";
}

/// The search path as a user sets it. A new table goes into the first.
static std::vector<StringRef> listOwnSchemas(const Catalogue &Tables) {
  std::vector<StringRef> Schemas;
  for (StringRef Schema : Tables.SearchPath)
    if (!Schema.starts_with("pg_temp") && Schema != "pg_catalog")
      Schemas.push_back(Schema);
  return Schemas;
}

Error TriggerScript::readStorage(Database &DB) {
  Expected<ResultSet> Found = DB.query(R"(
SELECT n.nspname::text, c.relname::text, c.relkind = 'p', c.relkind = 'm',
  c.relrowsecurity AND c.relforcerowsecurity, m.nspname::text, p.relname::text
FROM pg_catalog.pg_class c
JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
LEFT JOIN pg_catalog.pg_inherits i ON i.inhrelid = c.oid
LEFT JOIN pg_catalog.pg_class p ON p.oid = i.inhparent
LEFT JOIN pg_catalog.pg_namespace m ON m.oid = p.relnamespace
WHERE c.relkind IN ('p', 'm') OR c.relforcerowsecurity
  OR c.relkind IN ('r', 'f') AND p.oid IS NOT NULL
ORDER BY 1, 2)");
  if (!Found)
    return Found.takeError();
  std::map<std::pair<StringRef, StringRef>, const TableInfo *> ByName;
  for (const TableInfo &Table : Tables.Tables)
    ByName[{Table.Schema, Table.Name}] = &Table;
  for (const Row &R : Found->Rows) {
    const TableInfo *Table = ByName[{R[0].Bytes, R[1].Bytes}];
    if (!Table)
      continue;
    Storage &Own = Storages[Table];
    Own.IsPartitioned = R[2].isTrue();
    Own.IsMaterialized = R[3].isTrue();
    Own.HidesRowsFromOwner = R[4].isTrue();
    if (const TableInfo *Parent = ByName[{R[5].Bytes, R[6].Bytes}]) {
      Own.HasParent = true;
      Storages[Parent].Children.push_back(Table);
    }
  }
  return Error::success();
}

Error TriggerScript::readOldTriggers(Database &DB) {
  Expected<ResultSet> Found = DB.query(isPostgres() ? R"(
SELECT p.proname::text, n.nspname::text FROM pg_catalog.pg_proc p
JOIN pg_catalog.pg_namespace n ON n.oid = p.pronamespace
WHERE p.proname ~ '^qopt_guard_')"
                                                    : R"(
SELECT name FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'qopt_*')");
  if (!Found)
    return Found.takeError();
  for (const Row &R : Found->Rows)
    OldTriggers.insert(
        isPostgres() ? spellDropFunction(spellFunction(R[1].Bytes, R[0].Bytes))
                     : spellDropTrigger(R[0].Bytes));
  return Error::success();
}

Error TriggerScript::begin(Database &DB) {
  OS << "-- Makes the database keep the promises of its schema. Triggers "
        "guard\n"
        "-- only later changes, so let `qopt-meta check` pass first.\nBEGIN;\n";
  if (!isPostgres())
    return readOldTriggers(DB);
  // The functions keep this path. With pg_temp last, no writer's temporary
  // table can stand in for a real one.
  OS << "SET LOCAL search_path = ";
  for (StringRef Schema : listOwnSchemas(Tables))
    OS << spellName(Tables.Engine, Schema) << ", ";
  OS << "pg_temp;\n";
  if (Error E = readStorage(DB))
    return E;
  return readOldTriggers(DB);
}

std::string TriggerScript::finish() {
  if (!OldTriggers.empty())
    comment("These earlier triggers stay. Drop those that no schema needs:\n" +
            llvm::join(OldTriggers, "\n"));
  OS << "\nCOMMIT;\n";
  return std::move(Text);
}

void TriggerScript::comment(const Twine &Words) {
  std::string Lines = Words.str();
  std::replace(Lines.begin(), Lines.end(), '\r', '\n');
  OS << '\n';
  for (StringRef Line : llvm::split(Lines, '\n'))
    OS << "-- " << Line << '\n';
}

void TriggerScript::admit(const Twine &Gap) {
  if (!Admitted.insert(Gap.str()).second)
    return;
  comment("Not guarded: " + Gap + ".");
  Warnings.push_back(
      Diagnostic::get(Severity::Warning, DatabaseName, "not-guarded", Gap));
}

std::string TriggerScript::makeName(const Twine &Stem,
                                    const Twine &Definition) const {
  // PostgreSQL keeps 63 bytes of a name, and the hash takes 13 of them.
  std::string Name = StringRef(Stem.str()).take_front(50).lower();
  std::replace_if(
      Name.begin(), Name.end(), [](char C) { return !llvm::isAlnum(C); }, '_');
  llvm::raw_string_ostream(Name)
      << '_'
      << llvm::format_hex_no_prefix(
             llvm::xxh3_64bits((Stem + "\n" + Definition).str()) >> 16, 12);
  return Name;
}

const TriggerScript::Storage &
TriggerScript::getStorage(const TableInfo &Table) const {
  static const Storage Plain;
  auto Found = Storages.find(&Table);
  return Found == Storages.end() ? Plain : Found->second;
}

llvm::SetVector<const TableInfo *>
TriggerScript::listFamily(const TableInfo &Table) const {
  llvm::SetVector<const TableInfo *> Family;
  Family.insert(&Table);
  for (size_t I = 0; I < Family.size(); ++I)
    for (const TableInfo *Child : getStorage(*Family[I]).Children)
      Family.insert(Child);
  return Family;
}

bool TriggerScript::requireStored(const TableInfo &Table) {
  bool IsMaterialized = getStorage(Table).IsMaterialized;
  if (!Table.IsView && !IsMaterialized)
    return true;
  admit("'" + Table.Name + "' is a " +
        (IsMaterialized ? "materialized view"
         : isPostgres() ? "view or a foreign table"
                        : "view or a virtual table") +
        ", so no trigger sees it change; run 'qopt-meta check' when it does");
  return false;
}

bool TriggerScript::isSpread(const TableInfo &Table) const {
  const Storage &Own = getStorage(Table);
  return Own.IsPartitioned || !Own.Children.empty();
}

bool TriggerScript::hasOnlyPartitions(const TableInfo &Table) const {
  return getStorage(Table).IsPartitioned &&
         llvm::none_of(listFamily(Table), std::mem_fn(&TableInfo::IsView));
}

bool TriggerScript::seesLostRows(const TableInfo &Table) const {
  return !isPostgres() || isSpread(Table) || getStorage(Table).HasParent;
}

void TriggerScript::addSQLiteTriggers(const TableInfo &Table,
                                      ArrayRef<StringRef> Events,
                                      StringRef Test, const Twine &Message) {
  for (StringRef Event : Events) {
    std::string Name = makeName("qopt_" + Table.Name + "_" + Event, Test);
    OldTriggers.erase(spellDropTrigger(Name));
    OS << spellDropTrigger(Name) << "\nCREATE TRIGGER " << Name << " AFTER "
       << Event << " ON " << Tables.spell(Table) << "\nWHEN " << Test
       << "\nBEGIN SELECT RAISE(ABORT, "
       << quoteString(Tables.Engine, Message.str()) << "); END;\n";
  }
}

void TriggerScript::addPostgresTriggers(const TableInfo &Table,
                                        ArrayRef<StringRef> Events,
                                        bool EachRow, StringRef Test,
                                        const Twine &Message) {
  std::string When = llvm::join(Events, " OR ");
  std::string Name = makeName("qopt_guard_" + Table.Name, When + " " + Test);
  // Only a table that this script makes has no schema yet.
  std::vector<StringRef> Path = listOwnSchemas(Tables);
  std::string Function = spellFunction(Table.Schema.empty() && !Path.empty()
                                           ? Path.front()
                                           : StringRef(Table.Schema),
                                       Name);
  std::string Body = "\nBEGIN\n  IF " + Test.str() +
                     " THEN\n    RAISE check_violation USING MESSAGE = " +
                     quoteString(Tables.Engine, Message.str()) +
                     ";\n  END IF;\n  RETURN NULL;\nEND\n";
  std::string Quote = "$qopt$";
  while (StringRef(Body).contains(Quote))
    Quote.insert(1, "_");
  OldTriggers.erase(spellDropFunction(Function));
  // It runs as its owner, since a writer may not read the other tables, or may
  // see only some of their rows. So no one else may attach it to a table.
  OS << spellDropFunction(Function) << "\nCREATE FUNCTION " << Function
     << " RETURNS trigger\nLANGUAGE plpgsql SECURITY DEFINER SET search_path "
     << "FROM CURRENT AS " << Quote << Body << Quote
     << ";\nREVOKE ALL ON FUNCTION " << Function << " FROM PUBLIC;\n";

  for (const TableInfo *Each : listFamily(Table)) {
    if (getStorage(*Each).HidesRowsFromOwner)
      admit("'" + Each->Name +
            "' forces row security on its owner, so triggers see all its rows "
            "only if a role with BYPASSRLS runs the script");
    if (!requireStored(*Each) ||
        (EachRow && Each != &Table && Each->IsPartition))
      continue;
    OS << "CREATE TRIGGER " << Name << " AFTER " << When << " ON "
       << Tables.spell(*Each) << "\nFOR EACH "
       << (EachRow ? "ROW" : "STATEMENT") << " EXECUTE FUNCTION " << Function
       << ";\n";
  }
}

void TriggerScript::addTrigger(const TableInfo &Table, Change When,
                               ArrayRef<std::string> Tests,
                               const Twine &Message) {
  if (!requireStored(Table))
    return;
  SmallVector<StringRef> Events;
  if (When != Change::LostRow)
    Events.push_back("INSERT");
  if (When != Change::NewRow)
    Events.push_back("DELETE");
  Events.push_back("UPDATE");
  std::string Test = llvm::join(Tests, "\n  OR ");
  if (!isPostgres())
    return addSQLiteTriggers(Table, Events, Test, Message);
  bool EachRow = When == Change::NewRow || seesLostRows(Table);
  if (!EachRow)
    Events.push_back("TRUNCATE");
  addPostgresTriggers(Table, Events, EachRow, Test, Message);
  if (getStorage(Table).IsPartitioned)
    admit("'" + Table.Name +
          "' is partitioned: no trigger sees a partition attached, detached or "
          "dropped, or a new one truncated; run 'qopt-meta check' then");
  else if (isSpread(Table))
    admit("'" + Table.Name +
          "' has child tables: no trigger sees one added or dropped; run "
          "'qopt-meta check' and 'enforce' again then");
}

void TriggerScript::addTruncateTrigger(const TableInfo &Table,
                                       ArrayRef<std::string> Tests,
                                       const Twine &Message) {
  if (isPostgres() && seesLostRows(Table) && requireStored(Table))
    addPostgresTriggers(Table, {"TRUNCATE"}, /*EachRow=*/false,
                        llvm::join(Tests, "\n  OR "), Message);
}
