//===- EnforceSchema.cpp - SQL that makes an engine keep promises ---------===//
//
// A promise is broken by a match of its violation query. A new or changed row
// of a table that must be present can make one, and so can the loss of a row of
// a table that must be absent. Each such table gets a trigger, which looks only
// for the matches that its row takes part in.
//
//===----------------------------------------------------------------------===//

#include "Promises.h"
#include "qopt/Conversion/TableMapper.h"
#include "qopt/Printer/SQLPrinter.h"
#include "qopt/Schema/SQLWords.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

namespace {
class Enforcer {
public:
  Enforcer(const Schema &S, const Catalogue &Tables)
      : S(S), Tables(Tables), Engine(Tables.Engine) {
    for (const TableInfo &Table : Tables.Tables)
      Taken.insert(StringRef(Table.Name).lower());
  }

  Expected<std::string> run();

private:
  void enforceUnique(const Promises::Unique &U);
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
  void addTrigger(const TableInfo &Table, ArrayRef<StringRef> Events,
                  bool EachRow, ArrayRef<std::string> Tests,
                  const Twine &Message);
  void comment(const Twine &Text);
  std::string makeName(const Twine &Wish);
  bool isPostgres() const { return Engine == Dialect::Postgres; }

  const Schema &S;
  const Catalogue &Tables;
  Dialect Engine;
  llvm::StringSet<> Taken;
  std::string Out;
  llvm::raw_string_ostream OS{Out};
};
} // namespace

void Enforcer::comment(const Twine &Text) {
  std::string Lines = Text.str();
  std::replace(Lines.begin(), Lines.end(), '\r', '\n');
  OS << '\n';
  for (StringRef Line : llvm::split(Lines, '\n'))
    OS << "-- " << Line << '\n';
}

/// A plain name that is free, and short enough for PostgreSQL.
std::string Enforcer::makeName(const Twine &Wish) {
  std::string Stem = StringRef(Wish.str()).take_front(56).lower();
  std::replace_if(
      Stem.begin(), Stem.end(), [](char C) { return !llvm::isAlnum(C); }, '_');
  std::string Name = Stem;
  for (unsigned Number = 2; !Taken.insert(Name).second; ++Number)
    Name = Stem + "_" + std::to_string(Number);
  return Name;
}

void Enforcer::addTrigger(const TableInfo &Table, ArrayRef<StringRef> Events,
                          bool EachRow, ArrayRef<std::string> Tests,
                          const Twine &Message) {
  if (Table.IsView)
    return comment("'" + Table.Name + "' is a view, which nothing can guard.");
  std::string Test = llvm::join(Tests, "\n  OR ");
  std::string Complaint = quoteString(Engine, Message.str());
  if (!isPostgres()) {
    for (StringRef Event : Events) {
      std::string Name = makeName("qopt_" + Table.Name + "_" + Event);
      OS << "DROP TRIGGER IF EXISTS " << Name << ";\nCREATE TRIGGER " << Name
         << " AFTER " << Event << " ON " << Tables.spell(Table) << "\nWHEN "
         << Test << "\nBEGIN SELECT RAISE(ABORT, " << Complaint << "); END;\n";
    }
    return;
  }
  std::string Name = makeName("qopt_guard_" + Table.Name);
  std::string Body =
      "\nBEGIN\n  IF " + Test +
      " THEN\n    RAISE check_violation USING MESSAGE = " + Complaint +
      ";\n  END IF;\n  RETURN NULL;\nEND\n";
  std::string Quote = "$qopt$";
  while (StringRef(Body).contains(Quote))
    Quote.insert(1, "_");
  OS << "DROP FUNCTION IF EXISTS " << Name << " CASCADE;\nCREATE FUNCTION "
     << Name << "() RETURNS trigger\nLANGUAGE plpgsql SET search_path FROM "
     << "CURRENT AS " << Quote << Body << Quote << ";\nCREATE TRIGGER " << Name
     << " AFTER " << llvm::join(Events, " OR ") << " ON " << Tables.spell(Table)
     << "\nFOR EACH " << (EachRow ? "ROW" : "STATEMENT") << " EXECUTE FUNCTION "
     << Name << "();\n";
}

static std::string spellExists(const ViolationQuery &Q) {
  return "EXISTS (SELECT 1" + Q.spellBody("\n    ") + ")";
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
    Q.Present.Equalities.push_back({{Row.Alias, Name}, {"NEW", Name}});
  return spellExists(Q);
}

std::string Enforcer::matchOld(ViolationQuery Q,
                               const ViolationQuery::Use &Row) const {
  auto IsPresent = [&](const ViolationQuery::Column &C) {
    return llvm::any_of(Q.Present.Tables,
                        [&](const auto &U) { return U.Alias == C.Alias; });
  };
  // PostgreSQL looks once, after the whole statement.
  for (const auto &[Own, Other] : Q.Absent.Equalities)
    if (!isPostgres() && Own.Alias == Row.Alias && IsPresent(Other))
      Q.Present.Equalities.push_back({Other, {"OLD", Own.Name}});
  return spellExists(Q);
}

void Enforcer::guard(const ViolationQuery &Q, const Twine &Message) {
  llvm::MapVector<const TableInfo *, std::vector<std::string>> Gains, Losses;
  for (const ViolationQuery::Use &Row : Q.Present.Tables)
    Gains[Row.Table].push_back(matchNew(Q, Row));
  for (const ViolationQuery::Use &Row : Q.Absent.Tables)
    Losses[Row.Table].push_back(matchOld(Q, Row));
  for (const auto &[Table, Tests] : Gains)
    addTrigger(*Table, {"INSERT", "UPDATE"}, true, Tests, Message);
  SmallVector<StringRef> Events = {"DELETE", "UPDATE"};
  if (isPostgres())
    Events.push_back("TRUNCATE");
  for (const auto &[Table, Tests] : Losses)
    addTrigger(*Table, Events, false, Tests, Message);
}

void Enforcer::enforceUnique(const Promises::Unique &U) {
  const TableInfo &Table = *findTable(Tables, U.Of->Table);
  bool NeedsIndex = !isDeclaredUnique(Table, U.Columns);
  bool NeedsGuard = U.IsKey && !isDeclaredNotNull(Table, U.Columns);
  std::string What = Table.Name + "(" + llvm::join(U.Columns, ", ") + ")";
  if (NeedsIndex || NeedsGuard)
    comment(What + " names one row" +
            (Table.IsView ? ", but nothing can guard a view." : "."));
  if (Table.IsView)
    return;
  if (NeedsIndex) {
    OS << "CREATE UNIQUE INDEX IF NOT EXISTS "
       << makeName("qopt_" + Table.Name + "_" + llvm::join(U.Columns, "_"))
       << " ON " << Tables.spell(Table) << " ("
       << spellColumns(Engine, Table, U.Columns) << ')';
    auto Spell = [&](const Constant &C) { return spellConstant(Engine, C); };
    if (!U.Of->KindColumn.empty())
      OS << " WHERE " << spellColumns(Engine, Table, {U.Of->KindColumn})
         << " IN ("
         << llvm::join(llvm::map_range(U.Of->KindValues, Spell), ", ") << ')';
    OS << ";\n";
  }
  if (NeedsGuard)
    guard(queryNullKeys(Tables, *U.Of),
          "the key " + What + " must not be NULL");
}

void Enforcer::enforceLink(const Member &Link, bool IsTotal) {
  std::optional<ViolationQuery> Q = queryUndescribed(Tables, Link, !IsTotal);
  if (!Q)
    return;
  std::string Claim = "each " + Link.Owner->Name + " must be described by a " +
                      Link.getTarget()->Name;
  const TableInfo &From = *Q->Present.Tables.front().Table;
  const TableInfo &To = *Q->Absent.Tables.back().Table;
  // SQLite obeys a foreign key only on connections that ask it to.
  if (!isPostgres() || Link.Overridden || From.IsView || To.IsView ||
      !Q->Present.Filters.empty() || !Q->Absent.Filters.empty()) {
    comment(Link.getFullName() + ": " + Claim + ".");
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
  comment(Link.getFullName() + ": " + Claim + ".");
  OS << "ALTER TABLE " << Tables.spell(From) << "\n  "
     << llvm::join(Changes, ",\n  ") << ";\n";
}

void Enforcer::storePairs(const Homomorphism &H, ViolationQuery &Q,
                          TableInfo &Pairs) {
  const Class &FromMeta = *H.FromLink->getTarget();
  const Class &ToMeta = *H.ToLink->getTarget();
  Pairs.Name = makeName(FromMeta.Table.Name + "_" + H.Instance->Name);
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

  comment("The pairs observed for " + H.Instance->getFullName() +
          " become a table. In the schema, give " + FromMeta.Name +
          "\n  relationship set<" + quoteName(ToMeta.Name) + "> " +
          quoteName(Pairs.Name) + " via " + quoteName(Pairs.Name) + "(" +
          llvm::join(Ends, ", ") + ");\nand replace 'observed' and its list " +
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
  comment(Claim + ".");
  guard(*Q, Claim);
}

/// A constraint is about the small tables, so any change tests it whole.
Error Enforcer::enforceConstraint(const Constraint &C) {
  Builder B;
  SQLBuilder Make(B, Engine);
  Expected<const Node *> Query = convertViolations(C, Make);
  if (!Query)
    return Query.takeError();
  std::string SQL = printSQL(*Query, Engine, SQLStyle::Translated);
  std::string Claim = "the constraint " + C.Name + " must hold";
  comment("The constraint " + C.Name + ".");
  llvm::SetVector<const TableInfo *> Read;
  SQLScanner Scanner(Engine, SQL);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next())
    for (const TableInfo &Table : Tables.Tables)
      if (W.Text.front() != '\'' &&
          StringRef(Table.Name).equals_insensitive(W.getName()))
        Read.insert(&Table);
  for (const TableInfo *Table : Read)
    addTrigger(*Table, {"INSERT", "UPDATE", "DELETE"}, false,
               "EXISTS (" + SQL + ")", Claim);
  return Error::success();
}

Expected<std::string> Enforcer::run() {
  OS << "-- Makes the database keep the promises of its schema. Triggers "
        "guard\n"
        "-- only later changes, so let `qopt-meta check` pass first.\nBEGIN;\n";
  Promises All(S, Tables);
  for (const Promises::Unique &U : All.Uniques)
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
  OS << "\nCOMMIT;\n";
  return Out;
}

Expected<std::string> qopt::enforceSchema(const Schema &S, Database &DB) {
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
  return Enforcer(S, *Tables).run();
}
