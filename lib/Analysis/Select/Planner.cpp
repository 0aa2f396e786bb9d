//===- Planner.cpp - What the engine says of a query, given its values ----===//

#include "qopt/Analysis/Planner.h"
#include "qopt/Database/TableMap.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

namespace {
/// The answers of one compilation, by the text of the query.
struct ExplainedQueries : Analysis {
  ExplainedQueries(const Node *, PassContext &) {}

  llvm::StringMap<std::optional<PlanEstimate>> Plans;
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

std::optional<PlanEstimate> qopt::explain(const Node *Query, PassContext &Ctx) {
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
    It->second = Ctx.getDatabase()->estimate(It->first());
  return It->second;
}

std::optional<double> qopt::explainGain(const Node *Old, const Node *New,
                                        PassContext &Ctx) {
  std::optional<PlanEstimate> Before = explain(Old, Ctx);
  std::optional<PlanEstimate> After = Before ? explain(New, Ctx) : std::nullopt;
  if (!After)
    return std::nullopt;
  // To plan and start any statement takes as long as this many of its units.
  constexpr double Overhead = 10;
  return (Before->Cost + Overhead) / (After->Cost + Overhead);
}
