//===- EnforceSchema.cpp - SQL that makes an engine keep promises ---------===//
//
// A promise is broken by a match of its violation query. A new or changed row
// of a table that must be present can make one, and so can the loss of a row of
// a table that must be absent. Each such table gets a trigger, which looks only
// for the matches that its row takes part in.
//
//===----------------------------------------------------------------------===//

#include "TriggerScript.h"
#include "Violations.h"
#include "qopt/Conversion/TableMapper.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

namespace {
class Enforcer {
public:
  Enforcer(const Schema &S, const Catalogue &Tables, TriggerScript &Script)
      : S(S), Tables(Tables), Engine(Tables.Engine), Script(Script),
        OS(Script.out()) {
    for (const TableInfo &Table : Tables.Tables)
      Taken.insert(StringRef(Table.Name).lower());
  }

  Error run();

private:
  using Change = TriggerScript::Change;

  void enforceUnique(const Invariants::Unique &U);
  void enforceLink(const Member &Link, bool IsTotal);
  void enforceHomomorphism(const Homomorphism &H);
  Error enforceConstraint(const Constraint &C);
  /// Prints a table of the observed pairs, and makes \p Q ask it.
  void storePairs(const Homomorphism &H, ViolationQuery &Q, TableInfo &Pairs);
  void guard(const ViolationQuery &Q, const Twine &Message);
  /// The test that the row NEW, as \p Row, takes part in a match of \p Q.
  std::string matchNew(ViolationQuery Q, const ViolationQuery::Use &Row) const;
  /// The test that the loss of the row OLD, as \p Row, has made a match.
  std::string matchOld(ViolationQuery Q, const ViolationQuery::Use &Row) const;
  /// Whether a foreign key from \p From to \p To would watch all their rows.
  bool fitsForeignKey(const TableInfo &From, const TableInfo &To,
                      const ColumnList &Key);
  std::string makeTableName(const Twine &Wish);
  bool isPostgres() const { return Engine == Dialect::Postgres; }

  const Schema &S;
  const Catalogue &Tables;
  Dialect Engine;
  TriggerScript &Script;
  raw_ostream &OS;
  llvm::StringSet<> Taken;
};
} // namespace

static std::string spellColumns(Dialect D, const TableInfo &Table,
                                const ColumnList &Columns) {
  auto Spell = [&](StringRef Name) {
    std::optional<unsigned> At = Table.findColumn(Name);
    return spellName(D, At ? StringRef(Table.Columns[*At].Name) : Name);
  };
  return llvm::join(llvm::map_range(Columns, Spell), ", ");
}

static std::string spellConstant(Dialect D, const Constant &Value) {
  if (Value.K == Constant::Null)
    return "NULL";
  return Value.K == Constant::String ? quoteString(D, Value.Text) : Value.Text;
}

/// A plain name that is free. With its number, it fits PostgreSQL's 63 bytes.
std::string Enforcer::makeTableName(const Twine &Wish) {
  std::string Stem = StringRef(Wish.str()).take_front(56).lower();
  std::replace_if(
      Stem.begin(), Stem.end(), [](char C) { return !llvm::isAlnum(C); }, '_');
  std::string Name = Stem;
  for (unsigned Number = 2; !Taken.insert(Name).second; ++Number)
    Name = Stem + "_" + std::to_string(Number);
  return Name;
}

static std::string spellExists(const ViolationQuery &Q) {
  QueryMaker Make(*Q.Tables);
  return Make.print(Make.SQL.exists(Make.SQL.select(Make.convert(Q))));
}

std::string Enforcer::matchNew(ViolationQuery Q,
                               const ViolationQuery::Use &Row) const {
  const TableInfo &Table = *Row.Table;
  std::vector<std::string> Identity;
  if (const IndexInfo *Key = Table.getPrimaryKey(); Key && !Table.HasRowId)
    for (unsigned Position : Key->Columns)
      Identity.push_back(Table.Columns[Position].Name);
  else
    Identity.emplace_back(isPostgres() ? "ctid" : "_rowid_");
  for (const std::string &Name : Identity)
    Q.Present.Equalities.push_back({{Row.Alias, Name}, {"new", Name}});
  return spellExists(Q);
}

std::string Enforcer::matchOld(ViolationQuery Q,
                               const ViolationQuery::Use &Row) const {
  auto IsPresent = [&](const ViolationQuery::Column &C) {
    return llvm::any_of(Q.Present.Tables,
                        [&](const auto &U) { return U.Alias == C.Alias; });
  };
  for (const auto &[Own, Other] : Q.Absent.Equalities)
    if (Own.Alias == Row.Alias && IsPresent(Other))
      Q.Present.Equalities.push_back({Other, {"old", Own.Name}});
  return spellExists(Q);
}

void Enforcer::guard(const ViolationQuery &Q, const Twine &Message) {
  llvm::MapVector<const TableInfo *, std::vector<std::string>> Gains, Losses;
  for (const ViolationQuery::Use &Row : Q.Present.Tables)
    Gains[Row.Table].push_back(matchNew(Q, Row));
  for (const ViolationQuery::Use &Row : Q.Absent.Tables)
    Losses[Row.Table].push_back(matchOld(Q, Row));
  for (const auto &[Table, Tests] : Gains)
    Script.addTrigger(*Table, Change::NewRow, Tests, Message);
  std::string AnyMatch = spellExists(Q);
  for (const auto &[Table, Tests] : Losses) {
    Script.addTrigger(*Table, Change::LostRow,
                      Script.seesLostRows(*Table) ? ArrayRef(Tests)
                                                  : ArrayRef(AnyMatch),
                      Message);
    Script.addTruncateTrigger(*Table, AnyMatch, Message);
  }
}

void Enforcer::enforceUnique(const Invariants::Unique &U) {
  const TableInfo &Table = *findTable(Tables, U.Of->Table);
  bool NeedsIndex = !isDeclaredUnique(Table, U.Columns);
  bool NeedsGuard = U.IsKey && !isDeclaredNotNull(Table, U.Columns);
  std::string What = Table.Name + "(" + llvm::join(U.Columns, ", ") + ")";
  if (!(NeedsIndex || NeedsGuard) || !Script.requireStored(Table))
    return;
  Script.comment(What + " names one row.");
  if (NeedsIndex && Script.isSpread(Table)) {
    Class Keyed = *U.Of;
    Keyed.Key = U.Columns;
    ViolationQuery Q = queryNullKeys(Tables, Keyed);
    Q.Present.Filters.pop_back();
    for (const ViolationQuery::Column &C : Q.Shown[0].Columns)
      Q.Present.Equalities.push_back({C, {"new", C.Name}});
    QueryMaker Make(Tables);
    SQLBlock Twins = Make.convert(Q);
    Twins.Having = {Make.isRepeated()};
    Script.addTrigger(Table, Change::NewRow,
                      Make.print(Make.SQL.exists(Make.SQL.select(Twins))),
                      What + " must be unique");
    Script.admit("no index can keep " + What +
                 " unique across its tables, and a trigger misses two "
                 "transactions that add one key unless both are SERIALIZABLE");
  } else if (NeedsIndex) {
    std::string Target = Tables.spell(Table) + " (" +
                         spellColumns(Engine, Table, U.Columns) + ")";
    auto Spell = [&](const Constant &C) { return spellConstant(Engine, C); };
    if (!U.Of->KindColumn.empty())
      Target += " WHERE " + spellColumns(Engine, Table, {U.Of->KindColumn}) +
                " IN (" +
                llvm::join(llvm::map_range(U.Of->KindValues, Spell), ", ") +
                ")";
    OS << "CREATE UNIQUE INDEX IF NOT EXISTS "
       << Script.makeName(
              "qopt_" + Table.Name + "_" + llvm::join(U.Columns, "_"), Target)
       << " ON " << Target << ";\n";
  }
  if (NeedsGuard)
    guard(queryNullKeys(Tables, *U.Of),
          "the key " + What + " must not be NULL");
}

bool Enforcer::fitsForeignKey(const TableInfo &From, const TableInfo &To,
                              const ColumnList &Key) {
  // SQLite obeys a foreign key only on connections that ask it to.
  return isPostgres() && Script.requireStored(From) &&
         Script.requireStored(To) &&
         (!Script.isSpread(From) || Script.hasOnlyPartitions(From)) &&
         (!Script.isSpread(To) ||
          (Script.hasOnlyPartitions(To) && isDeclaredUnique(To, Key)));
}

void Enforcer::enforceLink(const Member &Link, bool IsTotal) {
  std::optional<ViolationQuery> Q = queryUndescribed(Tables, Link, !IsTotal);
  if (!Q)
    return;
  std::string Claim = "each " + Link.Owner->Name + " must be described by a " +
                      Link.getTarget()->Name;
  const TableInfo &From = *Q->Present.Tables.front().Table;
  const TableInfo &To = *Q->Absent.Tables.back().Table;
  if (Link.Overridden || !fitsForeignKey(From, To, Link.getTargetColumns()) ||
      !Q->Present.Filters.empty() || !Q->Absent.Filters.empty()) {
    Script.comment(Link.getFullName() + ": " + Claim + ".");
    return guard(*Q, Claim);
  }
  std::vector<std::string> Changes;
  std::vector<unsigned> Positions;
  for (const std::string &Name : Link.Columns) {
    Positions.push_back(*From.findColumn(Name));
    if (!isDeclaredNotNull(From, {Name}))
      Changes.push_back("ALTER " + spellColumns(Engine, From, {Name}) +
                        " SET NOT NULL");
  }
  if (llvm::none_of(From.ForeignKeys, [&](const ForeignKeyInfo &Key) {
        return Key.Enforced && Key.Columns == Positions &&
               Key.TargetTable == To.Name && Key.TargetSchema == To.Schema &&
               Key.TargetColumns == Link.getTargetColumns();
      }))
    Changes.push_back("ADD FOREIGN KEY (" +
                      spellColumns(Engine, From, Link.Columns) +
                      ") REFERENCES " + Tables.spell(To) + " (" +
                      spellColumns(Engine, To, Link.getTargetColumns()) + ")");
  if (Changes.empty())
    return;
  Script.comment(Link.getFullName() + ": " + Claim + ".");
  OS << "ALTER TABLE " << Tables.spell(From) << "\n  "
     << llvm::join(Changes, ",\n  ") << ";\n";
}

void Enforcer::storePairs(const Homomorphism &H, ViolationQuery &Q,
                          TableInfo &Pairs) {
  const Class &FromMeta = *H.FromLink->getTarget();
  const Class &ToMeta = *H.ToLink->getTarget();
  Pairs.Name = makeTableName(FromMeta.Table.Name + "_" + H.Instance->Name);
  Q.Absent.Tables.push_back({&Pairs, "pair"});
  std::vector<std::string> Definitions, Names, Ends;
  for (unsigned End : {0, 1}) {
    const TableInfo &Meta = *findTable(Tables, (End ? ToMeta : FromMeta).Table);
    std::vector<std::string> Own;
    for (const ViolationQuery::Column &Key : Q.Shown[2 + End].Columns) {
      std::string Name = (End ? "to_" : "from_") + Key.Name;
      std::optional<unsigned> At = Meta.findColumn(Key.Name);
      ColumnInfo Info = At ? Meta.Columns[*At] : ColumnInfo();
      // SQLite keeps any text as a type, so name the affinity in its place.
      static constexpr StringRef Affinities[] = {"INTEGER", "REAL", "NUMERIC",
                                                 "TEXT"};
      if (!isPostgres())
        Info.Type =
            Info.Kind <= ColumnInfo::Text ? Affinities[Info.Kind] : "BLOB";
      if (!Info.Collation.empty() && Info.Collation != "?")
        Info.Type += " COLLATE " + spellName(Engine, Info.Collation);
      Names.push_back(spellName(Engine, Name));
      Own.push_back(quoteName(Name));
      Definitions.push_back(Names.back() + " " + Info.Type + " NOT NULL");
      Q.Absent.Equalities.push_back({{"pair", Name}, Key});
    }
    std::string List = llvm::join(Own, ", ");
    Ends.push_back(Own.size() == 1 ? List : "(" + List + ")");
  }

  Script.comment("The pairs observed for " + H.Instance->getFullName() +
                 " become a table. In the schema, give " + FromMeta.Name +
                 "\n  relationship set<" + quoteName(ToMeta.Name) + "> " +
                 quoteName(Pairs.Name) + " via " + quoteName(Pairs.Name) + "(" +
                 llvm::join(Ends, ", ") +
                 ");\nand replace 'observed' and its list " +
                 "with 'simulated by " + quoteName(Pairs.Name) + "'.");
  std::string Table = spellName(Engine, Pairs.Name);
  OS << "CREATE TABLE " << Table << " (\n  " << llvm::join(Definitions, ",\n  ")
     << ",\n  PRIMARY KEY (" << llvm::join(Names, ", ") << "));\n";
  if (H.Observed.empty())
    return;
  OS << "INSERT INTO " << Table << " VALUES";
  llvm::ListSeparator Comma(",");
  for (const Homomorphism::Pair &P : H.Observed) {
    llvm::ListSeparator Inner;
    OS << Comma << "\n  (";
    for (const Constant &Value : llvm::concat<const Constant>(P.From, P.To))
      OS << Inner << spellConstant(Engine, Value);
    OS << ')';
  }
  OS << "\n  ON CONFLICT DO NOTHING;\n";
}

void Enforcer::enforceHomomorphism(const Homomorphism &H) {
  std::optional<ViolationQuery> Q = queryUnsimulated(Tables, H);
  if (!Q)
    return;
  TableInfo Pairs;
  if (H.isObserved())
    storePairs(H, *Q, Pairs);
  std::string Claim = H.Instance->getFullName() + " must be simulated by " +
                      (H.Meta ? H.Meta->getFullName() : Pairs.Name);
  Script.comment(Claim + ".");
  guard(*Q, Claim);
}

/// A constraint is about the small tables, so any change tests it whole.
Error Enforcer::enforceConstraint(const Constraint &C) {
  QueryMaker Make(Tables);
  Expected<const Node *> Query = convertViolations(C, Make.SQL);
  if (!Query && C.IsImplicit) {
    consumeError(Query.takeError());
    return Error::success();
  }
  if (!Query)
    return Query.takeError();
  std::string Claim = "the constraint " + C.Name + " must hold";
  Script.comment("The constraint " + C.Name + ".");
  llvm::SetVector<const TableInfo *> Read;
  walk(*Query, [&](const Node *N) {
    if (const auto *Named = dyn_cast<ExtentNode>(N))
      if (const TableInfo *Table = findTable(
              Tables, {Named->getSchema().str(), Named->getName().str()}))
        Read.insert(Table);
    return true;
  });
  std::string Test = Make.print(Make.SQL.exists(*Query));
  for (const TableInfo *Table : Read) {
    Script.addTrigger(*Table, Change::Any, Test, Claim);
    Script.addTruncateTrigger(*Table, Test, Claim);
  }
  return Error::success();
}

Error Enforcer::run() {
  Invariants All(S, Tables);
  for (const Invariants::Unique &U : All.Uniques)
    enforceUnique(U);
  for (const Member *Link : All.TotalLinks)
    enforceLink(*Link, true);
  for (const Member *Link : All.NarrowedLinks)
    enforceLink(*Link, false);
  for (const Homomorphism &H : S.getHomomorphisms())
    enforceHomomorphism(H);
  for (const Constraint &C : S.getConstraints())
    if (Error E = enforceConstraint(C))
      return E;
  return Error::success();
}

Expected<std::string> qopt::enforceSchema(const Schema &S, Database &DB,
                                          std::vector<Diagnostic> &Warnings) {
  if (DB.getDialect() != Dialect::SQLite &&
      DB.getDialect() != Dialect::Postgres)
    return makeError(DB.getName(), "cannot-enforce",
                     "this engine has no triggers; run 'qopt-meta check' after "
                     "each load instead");
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (!Tables)
    return Tables.takeError();
  if (Error E = checkSchemaFits(S, *Tables, DB.getName()))
    return E;
  TriggerScript Script(*Tables, DB.getName(), Warnings);
  if (Error E = Script.begin(DB))
    return E;
  if (Error E = Enforcer(S, *Tables, Script).run())
    return E;
  return Script.finish();
}
