//===- FilterCosts.cpp - What a carried filter gains ----------------------===//

#include "Transforms/Select/FilterCosts.h"
#include "qopt/Analysis/MetaAnswers.h"
#include "qopt/Analysis/Planner.h"
#include "qopt/Target/SelectCosts.h"
#include <cmath>

using namespace qopt;

/// What a filter must leave over, beside its gain: the work to plan it.
static constexpr double PlanningCost = 500;
/// The engine knows far less of a subquery than of constants, so a filter with
/// one must promise this much more.
static constexpr double SubqueryGainFactor = 2;
/// Keys are counted if that costs no more than to scan this many rows, and up
/// to this many.
static constexpr double MaxCountingCost = 2e6;
static constexpr uint64_t MaxCountedKeys = 100000;

FilterCosts::FilterCosts(const Node *Root, FilterWriter &Writer,
                         PassContext &Ctx)
    : Root(Root), Writer(Writer), Ctx(Ctx),
      Costs(Ctx.getTarget().getSelectCosts()), Engine(Ctx.getTarget().Engine),
      SQL(Ctx.getBuilder(), Engine) {}

double FilterCosts::Weight::getGain() const {
  return Before / (After + PlanningCost);
}

double FilterCosts::getMinGain(bool HasSubquery) const {
  return Costs.MinGain * (HasSubquery ? SubqueryGainFactor : 1);
}

/// Its table is only a part of the statement's work, so even a copied condition
/// must promise as much as a subquery.
bool FilterCosts::pays(Weight W) const {
  return W.getGain() >= getMinGain(/*HasSubquery=*/true);
}

FilterCosts::Weight FilterCosts::weigh(const TableInfo &Table,
                                       RowFilterList Present, RowFilter New,
                                       const ColumnValues &Values) const {
  // To group a row, or to look it up, costs less than to store it.
  double PerRow = New.SparesStores ? 2 * Costs.Build : Costs.Build / 2;
  TableAccess Before = estimateAccess(Table, Present, Costs);
  New.Values = &Values;
  Present.push_back(New);
  TableAccess After = estimateAccess(Table, Present, Costs);
  return {Before.Cost + Before.Rows * PerRow, After.Cost + After.Rows * PerRow};
}

/// Infinite if there are \p Most or more, or the database does not answer.
std::optional<double> FilterCosts::countRows(const Node *Query, uint64_t Most) {
  Query = fillParameters(Query, Ctx);
  if (!Query)
    return std::nullopt;
  if (Engine == Dialect::Postgres) {
    std::optional<PlanEstimate> Plan = explain(Query, Ctx);
    return Plan ? std::optional(Plan->Rows) : std::nullopt;
  }
  SQLBlock All;
  SQL.add(All, isa<QueryNode>(Query) ? Query : SQL.limit(Query, Most), "keys");
  const MetaAnswers::Keys *Answer = MetaAnswers::get(Ctx).run(
      SQL.select(All, SQL.aggregate("count")), Root->getRange());
  double Count = Answer && !Answer->Rows.empty()
                     ? Answer->Rows[0][0].getNumber()
                     : double(Most);
  return Count < double(Most) ? Count : INFINITY;
}

const ColumnValues &FilterCosts::countKept(const TableInfo &Table,
                                           const RowFilter &Filter) {
  const ColumnValues &Guessed = *Filter.Values;
  double All = Table.Rows.value_or(0);
  if ((Guessed.Count && hasStatistics(Table, Filter.Column)) || All < 1 ||
      (Engine != Dialect::Postgres && All > MaxCountingCost))
    return Guessed;
  std::optional<double> Kept =
      countRows(Writer.listRows({&Table, Filter.Column, {Filter}}),
                uint64_t(All / Costs.MinGain) + 1);
  if (!Kept)
    return Guessed;
  ColumnValues &Values = Counted.emplace_back(Guessed);
  Values.Share = std::min(1.0, *Kept / All);
  return Values;
}

const ColumnValues &FilterCosts::count(const RowFilter &Filter) {
  const ColumnValues &Guessed = *Filter.Values;
  if (Guessed.Sources.empty() || !Guessed.Tests.empty() ||
      (Engine != Dialect::Postgres && Guessed.Cost > MaxCountingCost))
    return Guessed;
  double Sum = 0;
  for (const KeySource &Keys : Guessed.Sources) {
    std::optional<double> Count =
        countRows(Writer.listKeys(Keys), MaxCountedKeys);
    if (!Count)
      return Guessed;
    Sum += std::max(1.0, *Count);
  }
  ColumnValues &Values = Counted.emplace_back(Guessed);
  Values.Share *= Sum / Guessed.Count;
  Values.Cost += std::max(0.0, Sum - Guessed.Count) * Costs.Build;
  Values.Count = Sum;
  return Values;
}

RowFilterList FilterCosts::findPresent(const TableInfo &Table,
                                       ArrayRef<RowFilter> All) const {
  RowFilterList Present;
  auto GetWork = [&] {
    TableAccess Access = estimateAccess(Table, Present, Costs);
    return Access.Cost + Access.Rows * Costs.Build;
  };
  for (const RowFilter &Each : All) {
    if (Each.ByEngine > RowFilter::Joined)
      continue;
    double Without = GetWork();
    Present.push_back(Each);
    if (GetWork() > Without)
      Present.pop_back();
  }
  return Present;
}

ColumnValues FilterCosts::assumeFew(ColumnValues Values) const {
  if (Values.Sources.empty() || !Values.Tests.empty() || !Values.IsPicked)
    return Values;
  Values.Cost = std::max(0.0, Values.Cost - Values.Count * Costs.Build);
  Values.Share /= Values.Count;
  Values.Count = 1;
  return Values;
}

std::optional<double> FilterCosts::estimateRange(const TableInfo &Table,
                                                 const ColumnValues &Values) {
  if (Values.Cost > MaxCountingCost)
    return std::nullopt;
  const Node *Query = fillParameters(Writer.listBounds(Values.Sources[0]), Ctx);
  const MetaAnswers::Keys *Bounds =
      Query ? MetaAnswers::get(Ctx).run(Query, Root->getRange()) : nullptr;
  if (!Bounds || Bounds->Rows.empty())
    return std::nullopt;
  SQLBlock Block;
  const Variable *Row = SQL.add(Block, Ctx.getTables().getCatalogue(), Table);
  std::optional<PlanEstimate> Whole = explain(SQL.select(Block), Ctx);
  NodeVector Operands{SQL.column(Row, *Table.PartitionColumn)};
  for (const Datum &Bound : Bounds->Rows[0])
    Operands.push_back(SQL.literal(Bound));
  if (!Whole || llvm::is_contained(Operands, nullptr))
    return std::nullopt;
  Block.Where = {SQL.apply("between", Operands)};
  std::optional<PlanEstimate> Part = explain(SQL.select(Block), Ctx);
  // The partitions that are left may hold more rows than the range does.
  return Part && Whole->Cost >= PlanningCost
             ? std::optional(std::max(Part->Rows / Whole->Rows,
                                      Part->Cost / Whole->Cost / 2))
             : std::nullopt;
}
