//===- MetaAnswers.cpp - What the meta-level database answers -------------===//

#include "qopt/Analysis/MetaAnswers.h"
#include "llvm/ADT/StringExtras.h"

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

const MetaAnswers::Keys *MetaAnswers::run(const std::string &SQL,
                                          SourceRange At, size_t MaxRows) {
  auto [It, IsNew] = Answers.try_emplace(SQL);
  // A database that is too slow twice is not made to wait for again and again.
  if (IsNew && isAvailable() && NumTimeouts < 2) {
    Expected<ResultSet> Result = Ctx.getDatabase()->describe(SQL, MaxRows);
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

static std::string listColumns(Dialect Engine, const TableInfo &Table,
                               ArrayRef<unsigned> Columns) {
  std::vector<std::string> Names;
  for (unsigned Column : Columns)
    Names.push_back(spellName(Engine, Table.Columns[Column].Name));
  return llvm::join(Names, ", ");
}

std::optional<double> MetaAnswers::countKeys(const TableMap::Link &Link,
                                             SourceRange At) {
  // Where only cost depends on it, the statistics save a round trip.
  if (!Ctx.rewritesAlways() && Link.To->Rows.value_or(0) > 0)
    return Link.To->Rows;
  const Keys *Count = run("SELECT count(*) FROM " +
                              Ctx.getTables().getCatalogue().spell(*Link.To),
                          At);
  if (!Count || Count->Rows.empty())
    return std::nullopt;
  return Count->Rows[0][0].getNumber();
}

bool MetaAnswers::hasUniqueKeys(const TableMap::Link &Link, SourceRange At) {
  const Catalogue &Tables = Ctx.getTables().getCatalogue();
  const Keys *Twice =
      run("SELECT 1 FROM " + Tables.spell(*Link.To) + " GROUP BY " +
              listColumns(Tables.Engine, *Link.To, Link.Key) +
              " HAVING count(*) > 1 LIMIT 1",
          At);
  return Twice && Twice->Rows.empty();
}

/// `column IN (...)`, for keys of one column.
static std::optional<std::string> printKeyTest(Dialect Engine,
                                               const ColumnInfo &Column,
                                               const MetaAnswers::Keys &Found) {
  std::vector<std::string> Values;
  for (const Row &Key : Found.Rows) {
    std::optional<std::string> Value = spellLiteral(Engine, Key[0]);
    if (!Value || Key.size() != 1 || Found.Rows.size() > 1000)
      return std::nullopt;
    Values.push_back(std::move(*Value));
  }
  return spellName(Engine, Column.Name) + " IN (" + llvm::join(Values, ", ") +
         ")";
}

std::optional<double> MetaAnswers::askPlanner(const TableMap::Link &Link,
                                              const Keys &Found) {
  const Catalogue &Tables = Ctx.getTables().getCatalogue();
  const ColumnInfo &Column = Link.From->Columns[Link.Columns[0]];
  // Only PostgreSQL keeps the frequencies of values.
  if (Tables.Engine != Dialect::Postgres || !Column.Distinct ||
      Link.From->Rows.value_or(0) <= 0)
    return std::nullopt;
  std::optional<std::string> Test = printKeyTest(Tables.Engine, Column, Found);
  std::optional<PlanEstimate> Plan =
      Test
          ? Ctx.getDatabase()->estimate(
                "SELECT 1 FROM " + Tables.spell(*Link.From) + " WHERE " + *Test)
          : std::nullopt;
  return Plan ? std::optional(Plan->Rows / *Link.From->Rows) : std::nullopt;
}

/// A property that many types of part may have is likely to be a common one. So
/// each key is weighed by the pairs on the meta-level that lead to it.
std::optional<double> MetaAnswers::weighByUses(const Member &Link,
                                               const Keys &Found, double Total,
                                               SourceRange At) {
  const TableMap &Tables = Ctx.getTables();
  for (const Homomorphism &H : Ctx.getSchema()->getHomomorphisms()) {
    const TableMap::Join *Join = Tables.getJoin(H.Meta);
    if (H.ToLink != &Link || !Join || Join->Atoms.size() != 1)
      continue;
    const TableInfo &Pairs = *Join->Atoms[0].Table;
    for (const TableMap::Join::Binding &B : Join->Atoms[0].Bindings) {
      if (B.Var != Join->To[0] || Pairs.Rows.value_or(0) < 2 * Total)
        continue;
      std::optional<std::string> Test = printKeyTest(
          Tables.getCatalogue().Engine, Pairs.Columns[B.Position], Found);
      const Keys *Uses =
          Test ? run("SELECT count(*) FROM " +
                         Tables.getCatalogue().spell(Pairs) + " WHERE " + *Test,
                     At)
               : nullptr;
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
