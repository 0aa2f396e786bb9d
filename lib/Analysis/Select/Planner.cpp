//===- Planner.cpp - What the engine says of a query, given its values ----===//

#include "qopt/Analysis/Planner.h"
#include "qopt/Database/TableMap.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

namespace {
/// The answers of one compilation, by the text of the query.
struct ExplainedQueries : Analysis {
  ExplainedQueries(const Node *, PassContext &) {}

  llvm::StringMap<std::optional<ExplainedPlan>> Plans;
};
} // namespace

const Node *qopt::fillParameters(const Node *Query, PassContext &Ctx) {
  Builder &B = Ctx.getBuilder();
  bool IsFull = true;
  const Node *Filled = rewriteEach<ParameterNode>(Query, B, [&](const Node *N) {
    const std::string *Value = Ctx.findBoundLiteral(N);
    IsFull &= Value != nullptr;
    return Value ? B.at(B.create<VerbatimNode>(TypeKind::Unknown, {},
                                               B.save(*Value)),
                        N->getRange())
                 : N;
  });
  return IsFull ? Filled : nullptr;
}

/// Whether \p N may be, or lead to, code that qopt does not know.
static bool mayRunUserCode(const Node *N) {
  const auto *Source = dyn_cast<SourceNode>(N);
  if (!Source || !Source->getVariable() || isQuery(Source->getCollection()))
    return hasTrait(N, traits::Unknown) || isa<MemberNode, VarRefNode>(N);
  const auto *Extent = dyn_cast<ExtentNode>(Source->getCollection());
  const TableInfo *Table = Source->getVariable()->Table;
  return !Extent || !(Extent->getQuery() || Extent->getView() ||
                      (Table && !Table->RowsVary));
}

/// From what EXPLAIN says of the JIT, after the steps.
static double readCompileCost(StringRef YAML) {
  // About a millisecond for each function, and ten if it is optimized.
  constexpr double PlainCost = 600, OptimizedCost = 6000;
  StringRef JIT = YAML.split("\n  JIT:").second;
  double Functions = 0;
  if (JIT.split("Functions: ").second.split('\n').first.getAsDouble(Functions))
    return 0;
  return Functions *
         (JIT.contains("Optimization: true") ? OptimizedCost : PlainCost);
}

/// Each step starts with its "Node Type", and has its own fields before its
/// parts, which are indented further.
static std::optional<ExplainedPlan> readPlan(StringRef YAML) {
  // A lookup in an index, or the scan of a small table, costs less.
  constexpr double CostlySide = 500;
  std::optional<ExplainedPlan> Plan;
  struct Parent {
    size_t Indent;
    StringRef Type;
    bool IsSetUp;
    double Runs;
    double OuterRows = 1;
  };
  SmallVector<Parent> Around{{0, "", false, 1}};
  for (StringRef Step : llvm::drop_begin(llvm::split(YAML, " Node Type: \""))) {
    llvm::StringMap<StringRef> Fields;
    for (StringRef Line : llvm::split(Step, '\n'))
      Fields.insert(Line.trim().split(": "));
    double Cost = 0, Rows = 0;
    if (Fields.lookup("Total Cost").getAsDouble(Cost) ||
        Fields.lookup("Plan Rows").getAsDouble(Rows))
      return std::nullopt;
    if (!Plan)
      Plan = ExplainedPlan{{Rows, Cost}};

    StringRef Type = Step.split('"').first;
    StringRef Role = Fields.lookup("Parent Relationship").trim('"');
    size_t Indent = Step.split('\n').second.find_first_not_of(' ');
    while (Around.size() > 1 && Around.back().Indent >= Indent)
      Around.pop_back();
    if (Role == "Outer")
      Around.back().OuterRows = Rows;
    Parent Above = Around.back();
    bool IsSetUp =
        Above.IsSetUp ||
        (Role == "InitPlan" && !Fields.lookup("Subplan Name").contains("CTE "));
    // It expects a min() to meet a key at once. Keys that lie together are
    // half an index away.
    if (IsSetUp && Fields.contains("Relation Name"))
      Plan->SetUpCost += Above.Type == "Limit" ? Cost / 2 : Cost;
    bool IsLooped = Role == "Inner" && Above.Type == "Nested Loop";
    Plan->NumLoops += IsLooped && Type != "Memoize";
    // The cost of a CTE's scan leaves out that of its rows.
    if (IsLooped && (Cost >= CostlySide || Type == "CTE Scan"))
      ++(Type == "Materialize" ? Plan->NumRereads : Plan->NumReruns);

    // These may keep their rows for all the runs of what is around them.
    double Runs = Type == "Materialize" || Role.ends_with("Plan")
                      ? 1
                      : Above.Runs * (IsLooped ? Above.OuterRows : 1);
    if (Fields.contains("Relation Name")) {
      std::string Lookup =
          (Fields.lookup("Index Cond") + Fields.lookup("Recheck Cond")).str();
      Plan->ScanCost += Lookup.empty() ? Cost : 0;
      Plan->Scans.push_back(
          {Lookup, Fields.lookup("Filter").str(), Runs * Cost});
    }
    Around.push_back({Indent, Type, IsSetUp, Runs});
  }
  if (Plan)
    Plan->CompileCost = readCompileCost(YAML);
  return Plan;
}

static std::optional<ExplainedPlan> runExplain(Database &DB, StringRef Query) {
  // A host's driver may turn JSON into objects, and leaves this as text.
  std::optional<ResultSet> Answer = llvm::expectedToOptional(
      DB.describe("EXPLAIN (FORMAT YAML) " + Query.str()));
  if (!Answer || Answer->Rows.empty() || Answer->Rows[0].empty())
    return std::nullopt;
  return readPlan(Answer->Rows[0][0].Bytes);
}

std::optional<ExplainedPlan> qopt::explain(const Node *Query,
                                           PassContext &Ctx) {
  if (Ctx.getTarget().Engine != Dialect::Postgres || !Ctx.getDatabase() ||
      !Ctx.getTables().isComplete() || containsNode(Query, mayRunUserCode))
    return std::nullopt;
  const Node *Filled = fillParameters(Query, Ctx);
  if (!Filled)
    return std::nullopt;
  auto [It, IsNew] =
      Ctx.getAnalysis<ExplainedQueries>(nullptr).Plans.try_emplace(
          SQLPrinter(Ctx.getSource(), Dialect::Postgres).print(Filled));
  if (IsNew)
    It->second = runExplain(*Ctx.getDatabase(), It->first());
  return It->second;
}

std::optional<double> qopt::explainGain(const Node *Old, const Node *New,
                                        PassContext &Ctx, double Skew) {
  std::optional<ExplainedPlan> Before = explain(Old, Ctx);
  std::optional<ExplainedPlan> After =
      Before ? explain(New, Ctx) : std::nullopt;
  if (!After)
    return std::nullopt;
  // A plan that costs less than its scans means to stop them at a limit, which
  // the fewer rows match, the later it reaches. Any other scans all the same,
  // and does the rest of its work for each match.
  double Scans = Before->ScanCost;
  double Cost = Before->Cost < Scans ? std::min(Scans, Before->Cost / Skew)
                                     : Scans + (Before->Cost - Scans) * Skew;
  // To plan and start any statement takes as long as this many of its units.
  constexpr double Overhead = 50;
  return (Cost + Overhead) / (After->Cost + Overhead);
}

StringRef qopt::findPlanRisk(const Node *Old, const Node *New, PassContext &Ctx,
                             double Skew) {
  // Such a gain leaves room for estimates that are far off.
  constexpr double SureGain = 10;
  // No filter saves the whole of a statement's time.
  constexpr double MaxSetUpShare = 0.4;
  // Keys that are more common than it thinks may mislead it in both forms.
  if (explainGain(Old, New, Ctx, std::min(Skew, 1.0)).value_or(SureGain) >=
      SureGain)
    return {};
  std::optional<ExplainedPlan> Before = explain(Old, Ctx),
                               After = explain(New, Ctx);
  if (!Before || !After)
    return {};
  // The planner takes a filter and the join that implies it for independent. It
  // then expects a row or two where there are thousands.
  if (After->hasCostlierLoops(*Before))
    return "EXPLAIN shows that it would bring on a nested loop";
  if (After->SetUpCost - Before->SetUpCost > MaxSetUpShare * Before->Cost)
    return "EXPLAIN shows that its subquery would cost more than it saves";
  return {};
}
