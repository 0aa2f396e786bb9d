//===- Pruning.cpp - Filters that prune partitions as the query runs ------===//
//
// PostgreSQL takes a filter and the join that implies it for independent. It
// then expects a row or two where there are thousands, and loops over whole
// tables for each. So the filter gets alternatives that are never true:
//
//   s.day BETWEEN ... OR s.day < (SELECT CAST(NULL AS integer)) OR ...
//
// The planner cannot see into a subquery, and expects each to keep a third of
// the rest. The executor sees the NULL, for which it keeps no partition. So the
// plan is mostly the original's, with fewer partitions.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/Pruning.h"
#include "qopt/Analysis/Planner.h"
#include <numeric>

using namespace qopt;

/// With these it expects at least 80% of the rows. Each also adds to the cost
/// that it expects of a scan, so more would change plans too.
static constexpr unsigned NumAlternatives = 4;
/// To test a row that is kept, as a share of what it costs to scan it.
static constexpr double TestCost = 0.3;
/// How many times the cost of setting it up a filter must save.
static constexpr double SetUpFactor = 1.5;
/// And beyond that, the work to plan it for each partition.
static constexpr double MinSaving = 100;

StringRef qopt::findPlainType(const Node *Column) {
  const ColumnInfo &Info = *cast<ColumnNode>(Column)->getInfo();
  StringRef Type = Info.Type;
  if (Info.Kind == ColumnInfo::Integer)
    return "integer";
  if (Info.Kind == ColumnInfo::Text && !Info.IsPadded)
    return "text";
  if (Info.Values == ColumnInfo::Instant)
    return "timestamp with time zone";
  if (Type.starts_with("timestamp") && Type.ends_with(" without time zone"))
    return "timestamp";
  return Type == "date" ? Type : "";
}

const Node *qopt::hideSelectivity(SQLBuilder &SQL, const Node *Column,
                                  const Node *Test, const Node *Guard) {
  StringRef Type = findPlainType(Column);
  if (Type.empty())
    return Test;
  auto Null = [&] {
    return SQL.scalar(SQL.select({}, SQL.castTo(SQL.null(), Type)));
  };
  NodeVector Any{Test};
  for (unsigned I = 0; I != NumAlternatives; ++I)
    Any.push_back(
        SQL.binary(Operator::Less, Column, Guard && !I ? Guard : Null()));
  return SQL.anyOf(Any);
}

/// The costs of the scans that test \p Column as hideSelectivity() does. Where
/// a nested loop looks it up in an index, that prunes already.
static std::vector<double> listScansOn(const ExplainedPlan &Plan,
                                       StringRef Column) {
  std::vector<double> Costs;
  for (const ExplainedPlan::Scan &Each : Plan.Scans)
    if (StringRef Filter = Each.Filter;
        Filter.contains(Column) && Filter.count(" < ") >= NumAlternatives &&
        !StringRef(Each.Lookup).contains(Column))
      Costs.push_back(Each.Cost);
  return Costs;
}

StringRef qopt::findPruningLoss(const Node *Old, const Node *New,
                                const ColumnInfo &Column, double Share,
                                PassContext &Ctx) {
  std::optional<ExplainedPlan> Before = explain(Old, Ctx),
                               After = explain(New, Ctx);
  if (!Before || !After)
    return "EXPLAIN cannot be asked";
  if (After->NumLoops > Before->NumLoops || After->hasCostlierLoops(*Before))
    return "EXPLAIN shows that it would bring on a nested loop";
  // Its costs are those of all partitions.
  std::vector<double> Earlier = listScansOn(*Before, Column.Name),
                      All = listScansOn(*After, Column.Name);
  double Scans = All.size() > Earlier.size()
                     ? std::accumulate(All.begin(), All.end(), 0.0) -
                           std::accumulate(Earlier.begin(), Earlier.end(), 0.0)
                     : 0;
  double Saved = Scans * (1 - Share * (1 + TestCost));
  if (Saved < MinSaving)
    return "EXPLAIN shows no scan that it would shorten";
  double SetUp = After->SetUpCost - Before->SetUpCost;
  if (Saved < MinSaving + SetUpFactor * SetUp)
    return "EXPLAIN shows that its subquery would cost more than it saves";
  // The filter is compiled for each partition, even one that is pruned.
  SetUp += After->CompileCost - Before->CompileCost;
  if (Saved < MinSaving + SetUpFactor * SetUp)
    return "the server's JIT would take longer to compile it than it saves; "
           "set jit = off";
  return {};
}
