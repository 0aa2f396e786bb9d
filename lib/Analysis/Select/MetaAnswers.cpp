//===- MetaAnswers.cpp - What the meta-level database answers -------------===//

#include "qopt/Analysis/MetaAnswers.h"
#include "qopt/Printer/SQLPrinter.h"

using namespace qopt;

void MetaAnswers::sort(std::vector<Row> &Rows) {
  llvm::erase_if(Rows, [](const Row &R) {
    return llvm::any_of(R, [](const Datum &D) { return D.isNull(); });
  });
  auto IsBefore = [](const Datum &A, const Datum &B) {
    if (A.Type == Datum::Integer && B.Type == Datum::Integer &&
        A.Bytes.size() != B.Bytes.size())
      return A.Bytes.size() < B.Bytes.size();
    return A < B;
  };
  llvm::sort(Rows, [&](const Row &A, const Row &B) {
    return std::lexicographical_compare(A.begin(), A.end(), B.begin(), B.end(),
                                        IsBefore);
  });
  Rows.erase(llvm::unique(Rows), Rows.end());
}

const MetaAnswers::Keys *MetaAnswers::run(const Node *Query, SourceRange At,
                                          size_t MaxRows) {
  auto [It, IsNew] = Answers.try_emplace(
      SQLPrinter(Ctx.getSource(), Tables.Engine).print(Query));
  // One timeout may be one hard query. Two show a slow database, and the user
  // is not made to wait for it again and again.
  constexpr unsigned MaxTimeouts = 2;
  if (IsNew && isAvailable() && NumTimeouts < MaxTimeouts) {
    Expected<ResultSet> Result =
        Ctx.getDatabase()->describe(It->first, MaxRows);
    if (Result) {
      sort(Result->Rows);
      It->second = Keys{std::move(Result->Rows), Result->Truncated};
    }
    for (Diagnostic &D : takeDiagnostics(Result.takeError())) {
      NumTimeouts += D.Name == "query-failed" ? 0 : 1;
      if (D.Name == "database-unavailable")
        Ctx.error(makeError(std::move(D)));
      else
        Ctx.remark(At, D.Name, "a description query failed: " + D.Message);
    }
  }
  return It->second ? &*It->second : nullptr;
}

std::optional<double> MetaAnswers::countKeys(const TableMap::Link &Link,
                                             SourceRange At) {
  // Where only cost depends on it, the statistics save a round trip.
  if (!Ctx.rewritesAlways() && Link.To->Rows.value_or(0) > 0)
    return Link.To->Rows;
  SQLBlock All;
  SQL.add(All, Tables, *Link.To);
  const Keys *Count = run(SQL.select(All, SQL.aggregate("count")), At);
  if (!Count || Count->Rows.empty())
    return std::nullopt;
  return Count->Rows[0][0].getNumber();
}

bool MetaAnswers::hasUniqueKeys(const TableMap::Link &Link, SourceRange At) {
  SQLBlock Groups;
  Groups.GroupBy = SQL.columns(SQL.add(Groups, Tables, *Link.To), Link.Key);
  Groups.Having = {
      SQL.binary(Operator::Greater, SQL.aggregate("count"), SQL.number(1))};
  const Keys *Twice = run(SQL.limit(SQL.select(Groups), 1), At);
  return Twice && Twice->Rows.empty();
}

/// The rows whose \p Column is among \p Found, which are keys of one column.
const Node *MetaAnswers::selectWithKeys(const TableInfo &Table, unsigned Column,
                                        const Keys &Found, NodeList Outputs) {
  // To ask about a longer list takes more time than the estimate is worth.
  constexpr size_t MaxAskedKeys = 1000;
  if (Found.Rows.size() > MaxAskedKeys)
    return nullptr;
  NodeVector Values;
  for (const Row &Key : Found.Rows)
    if (Key.size() != 1 || !Values.emplace_back(SQL.literal(Key[0])))
      return nullptr;
  SQLBlock Block;
  const Variable *Var = SQL.add(Block, Tables, Table);
  Block.Where = {SQL.inList(SQL.column(Var, Column), Values)};
  return SQL.select(Block, Outputs);
}

std::optional<double> MetaAnswers::askPlanner(const TableMap::Link &Link,
                                              const Keys &Found) {
  const ColumnInfo &Column = Link.From->Columns[Link.Columns[0]];
  // Only PostgreSQL keeps the frequencies of values.
  if (Tables.Engine != Dialect::Postgres || !Column.Distinct ||
      Link.From->Rows.value_or(0) <= 0)
    return std::nullopt;
  const Node *Query = selectWithKeys(*Link.From, Link.Columns[0], Found, {});
  std::optional<PlanEstimate> Plan =
      Query ? Ctx.getDatabase()->estimate(printSQL(Query, Tables.Engine))
            : std::nullopt;
  return Plan ? std::optional(Plan->Rows / *Link.From->Rows) : std::nullopt;
}

/// A property that many types of part may have is likely to be a common one. So
/// each key is weighed by the pairs on the meta-level that lead to it.
std::optional<double> MetaAnswers::weighByUses(const Member &Link,
                                               const Keys &Found, double Total,
                                               SourceRange At) {
  for (const Homomorphism &H : Ctx.getSchema()->getHomomorphisms()) {
    const TableMap::Join *Join = Ctx.getTables().getJoin(H.Meta);
    if (H.ToLink != &Link || !Join || Join->Atoms.size() != 1)
      continue;
    const TableInfo &Pairs = *Join->Atoms[0].Table;
    for (const TableMap::Join::Binding &B : Join->Atoms[0].Bindings) {
      // Under two pairs a key, their numbers cannot tell rare from common.
      if (B.Var != Join->To[0] || Pairs.Rows.value_or(0) < 2 * Total)
        continue;
      const Node *Query =
          selectWithKeys(Pairs, B.Position, Found, SQL.aggregate("count"));
      const Keys *Uses = Query ? run(Query, At) : nullptr;
      if (Uses && !Uses->Rows.empty())
        return (Uses->Rows[0][0].getNumber() + double(Found.Rows.size())) /
               (*Pairs.Rows + Total);
    }
  }
  return std::nullopt;
}

double MetaAnswers::estimateShare(const Member &Link, const Keys &Found,
                                  SourceRange At) {
  auto [It, IsNew] = Shares.try_emplace({&Link, &Found}, 1);
  const TableMap::Link &Mapped = *Ctx.getTables().getLink(&Link);
  if (!IsNew || Found.IsCutShort)
    return It->second;
  std::optional<double> Total = countKeys(Mapped, At);
  double Size = Found.Rows.size();
  if (!Size || !Total || Size >= *Total)
    return It->second = Size ? 1 : 0;
  std::optional<double> Share = askPlanner(Mapped, Found);
  if (!Share)
    Share = weighByUses(Link, Found, *Total, At);
  return It->second = std::min(1.0, Share.value_or(Size / *Total));
}
