//===- Database.cpp - The interface through which queries are run ---------===//

#include "CatalogueReaders.h"
#include "qopt/Database/SQLScanner.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/JSON.h"

using namespace qopt;

Database::~Database() = default;

Expected<ResultSet> Database::query(StringRef SQL,
                                    const QueryOptions &Options) {
  if (SQL.contains('\0'))
    return makeError(Name, "query-failed", "the query holds a NUL character");
  if (!startsAsQuery(Engine, SQL))
    return makeError(Name, "query-failed",
                     "qopt runs only queries, and '" + abbreviate(SQL.trim()) +
                         "' is none");
  std::lock_guard<std::mutex> Turn(QueryLock);
  Expected<ResultSet> Result = execute(SQL, Options);
  if (Result && Options.MaxRows && Result->Rows.size() > Options.MaxRows) {
    Result->Rows.resize(Options.MaxRows);
    Result->Truncated = true;
  }
  return Result;
}

Expected<ResultSet> Database::describe(StringRef SQL, size_t MaxRows) {
  return query(SQL, {DescriptionTimeoutMs, MaxRows, {}});
}

Error qopt::forEachRow(Database &DB, const Twine &SQL, size_t Width,
                       function_ref<void(const Row &)> Visit) {
  // A minute is enough for a catalogue of any size, unless it is locked.
  constexpr unsigned TimeoutMs = 60000;
  Expected<ResultSet> Result = DB.query(SQL.str(), {TimeoutMs, 0, {}});
  if (!Result)
    return Result.takeError();
  for (const Row &R : Result->Rows) {
    if (R.size() < Width)
      return makeError(DB.getName(), "query-failed",
                       "a query on the catalogue returned too few columns");
    Visit(R);
  }
  return Error::success();
}

void qopt::addIndex(TableInfo &Table, IndexInfo Index) {
  if (Index.Columns.empty())
    return;
  auto Place = Index.Primary ? Table.Indexes.begin() : Table.Indexes.end();
  Table.Indexes.insert(Place, std::move(Index));
}

static Error readCatalogue(Database &DB, Catalogue &Into) {
  switch (Into.Engine = DB.getDialect()) {
  case Dialect::SQLite:
    return readSQLiteCatalogue(DB, Into);
  case Dialect::Postgres:
    return readPostgresCatalogue(DB, Into);
  case Dialect::DuckDB:
    return readDuckDBCatalogue(DB, Into);
  case Dialect::Spark:
    return readSparkCatalogue(DB, Into);
  }
  llvm_unreachable("unknown dialect");
}

Expected<const Catalogue &> Database::getCatalogue() {
  std::lock_guard<std::mutex> Turn(CatalogueLock);
  if (!Tables) {
    auto Read = std::make_unique<Catalogue>();
    if (Error E = readCatalogue(*this, *Read))
      return E;
    llvm::sort(Read->Tables, [](const TableInfo &A, const TableInfo &B) {
      return std::tie(A.Schema, A.Name) < std::tie(B.Schema, B.Name);
    });
    Tables = std::move(Read);
  }
  return *Tables;
}

/// Reads "(cost=0.00..35.50 rows=2550 width=4)" from a plan's first line.
static std::optional<PlanEstimate> parsePostgresPlan(StringRef Line) {
  auto [Cost, Rest] =
      Line.rsplit("(cost=").second.split("..").second.split(' ');
  PlanEstimate Plan;
  if (Cost.getAsDouble(Plan.Cost) || !Rest.consume_front("rows=") ||
      Rest.split(' ').first.getAsDouble(Plan.Rows))
    return std::nullopt;
  return Plan;
}

/// Sums a list of DuckDB's operators. One without a figure passes its rows on.
static PlanEstimate sumDuckDBPlan(const llvm::json::Array *Operators) {
  PlanEstimate Sum;
  if (!Operators)
    return Sum;
  for (const llvm::json::Value &Each : *Operators) {
    const llvm::json::Object *Operator = Each.getAsObject();
    if (!Operator)
      continue;
    PlanEstimate Plan = sumDuckDBPlan(Operator->getArray("children"));
    if (const llvm::json::Object *Info = Operator->getObject("extra_info"))
      if (std::optional<StringRef> N = Info->getString("Estimated Cardinality"))
        Plan.Rows = Datum::get(*N).getNumber(Plan.Rows);
    Sum.Rows += Plan.Rows;
    Sum.Cost += Plan.Cost + Plan.Rows;
  }
  return Sum;
}

std::optional<PlanEstimate> Database::estimate(StringRef SQL) {
  bool IsPostgres = Engine == Dialect::Postgres;
  if (!IsPostgres && Engine != Dialect::DuckDB)
    return std::nullopt;
  std::optional<ResultSet> Plan = llvm::expectedToOptional(describe(
      (IsPostgres ? "EXPLAIN (COSTS) " : "EXPLAIN (FORMAT JSON) ") + SQL.str(),
      1));
  if (!Plan || Plan->Rows.empty() || Plan->Rows.front().empty())
    return std::nullopt;
  StringRef Text = Plan->Rows.front().back().Bytes;
  if (IsPostgres)
    return parsePostgresPlan(Text);
  std::optional<llvm::json::Value> Tree =
      llvm::expectedToOptional(llvm::json::parse(Text));
  if (!Tree || !Tree->getAsArray())
    return std::nullopt;
  return sumDuckDBPlan(Tree->getAsArray());
}
