//===- BatchPlan.cpp - Splits an XPath into parts that batches add up to --===//
//
// `sum(//price) div count(//item)` becomes `$qopt-0 div $qopt-1`, where each
// batch adds its nodes to the two variables. A comparison with a set, as in
// `//a = //b`, has no such form.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"

using namespace qopt;

std::string BatchPlan::getPartName(size_t Index) {
  return "qopt-part-" + std::to_string(Index);
}

namespace {
struct BatchPlanner {
  PassContext &Ctx;
  BatchPlan Plan = {};
  NodeVector Sets = {};
  bool HasFailed = false;

  const Node *addPart(Aggregate::Form Kind, const Node *Set);
  /// \p Use is what a set would be converted to here, if anything.
  const Node *split(const Node *N, std::optional<Aggregate::Form> Use);
};
} // namespace

const Node *BatchPlanner::addPart(Aggregate::Form Kind, const Node *Set) {
  Builder &B = Ctx.getBuilder();
  std::string Name = BatchPlan::getPartName(Sets.size());
  Sets.push_back(Set);
  Plan.Parts.push_back({Kind, XPathPrinter(Ctx.getSource()).print(Set)});
  // The parentheses keep the name apart from what follows, as in `count(a)-1`.
  return B.create<ParameterNode>(TypeKind::Unknown, {},
                                 B.save("($" + Name + ")"));
}

const Node *BatchPlanner::split(const Node *N,
                                std::optional<Aggregate::Form> Use) {
  if (N->getType().is(TypeKind::NodeSet)) {
    HasFailed |= !Use;
    return Use ? addPart(*Use, N) : N;
  }
  if (isCallOf(N, Builtin::Count) || isCallOf(N, Builtin::Sum))
    return addPart(isCallOf(N, Builtin::Sum) ? Aggregate::Sum
                                             : Aggregate::Count,
                   N->getChild(0));
  std::optional<Aggregate::Form> Inner = Aggregate::String;
  if (const auto *Binary = dyn_cast<BinaryNode>(N)) {
    if (isComparison(Binary->getOperator()))
      Inner.reset();
  } else if (isa<LogicalNode>(N) || isCallWith(N, builtin::TakesCondition)) {
    Inner = Aggregate::Exists;
  } else if (const auto *Call = dyn_cast<CallNode>(N)) {
    HasFailed |=
        isUnknownCall(N) ||
        getInfo(Call->getBuiltin()).Library != FunctionLibrary::XPath1 ||
        isCallWith(N, ~builtin::DefaultsToItem) ||
        (isCallWith(N, builtin::DefaultsToItem) && N->getChildren().empty());
  } else if (const auto *Unary = dyn_cast<UnaryNode>(N)) {
    HasFailed |= Unary->getOperator() != Operator::Negate;
  } else {
    HasFailed |= !isa<LiteralNode, ParameterNode>(N);
  }
  return mapChildren(N, Ctx.getBuilder(),
                     [&](const Node *Child) { return split(Child, Inner); });
}

NodeVector qopt::planBatches(const Node *Root, PassContext &Ctx,
                             BatchPlan &Plan) {
  BatchPlanner Planner{Ctx};
  const Node *Final = Planner.split(Root, Aggregate::Nodes);
  if (Planner.HasFailed || Planner.Sets.empty())
    return {};
  Plan = std::move(Planner.Plan);
  if (Plan.Parts[0].Kind != Aggregate::Nodes)
    Plan.Final = XPathPrinter(Ctx.getSource()).print(Final);
  return Planner.Sets;
}
