//===- StandIns.cpp - Empty sets that keep their static types -------------===//

#include "Transforms/Paths/StandIns.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/PathNodes.h"

using namespace qopt;

/// /*[2], and then \p Next if that is not null.
static const Node *createSecondRoot(const Node *Next, Builder &B) {
  NodeVector Steps = {B.create<StepNode>(TypeKind::NodeSet, {B.getNumber("2")},
                                         Axis::Child,
                                         NodeTest::get(NodeTest::AnyName))};
  if (Next)
    Steps.push_back(Next);
  return B.create<PathNode>(TypeKind::NodeSet, Steps, /*Absolute=*/true);
}

/// The axis on which an element has all the kinds of node that \p Step selects.
static std::optional<Axis> getAxisOfLikeNodes(const StepNode *Step) {
  bool TakesAny = Step->getTest().Kind == NodeTest::AnyNode;
  switch (Step->getAxis()) {
  case Axis::Attribute:
  case Axis::Namespace:
    return Step->getAxis();
  case Axis::Parent:
  case Axis::Ancestor:
    return TakesAny ? Axis::Parent : Axis::Child;
  case Axis::Self:
  case Axis::DescendantOrSelf:
  case Axis::AncestorOrSelf:
    return TakesAny ? std::nullopt : std::optional(Axis::Child);
  default:
    return Axis::Child;
  }
}

const Node *qopt::createStandIn(const Node *N, Builder &B) {
  if (N->getType().is(TypeKind::Boolean) ||
      N->getType().is(TypeKind::OptionalBoolean))
    return createCall(B, Builtin::Boolean, createSecondRoot(nullptr, B));
  if (const auto *Filter = dyn_cast<FilterNode>(N))
    return createStandIn(Filter->getBase(), B);
  if (isa<UnionNode>(N)) {
    NodeVector Branches;
    for (const Node *Branch : N->getChildren())
      Branches.push_back(createStandIn(Branch, B));
    return llvm::is_contained(Branches, nullptr) ? nullptr
                                                 : B.withChildren(N, Branches);
  }
  if (!isa<PathNode>(N))
    return nullptr;
  for (const Node *Part : llvm::reverse(N->getChildren())) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!Step)
      return createStandIn(Part, B);
    if (Step->getTest().Kind == NodeTest::OtherKind)
      break;
    if (std::optional<Axis> Direction = getAxisOfLikeNodes(Step))
      return createSecondRoot(B.create<StepNode>(TypeKind::NodeSet, {},
                                                 *Direction, Step->getTest()),
                              B);
    if (Step->getAxis() != Axis::Self)
      break;
  }
  return nullptr;
}

bool qopt::isStandIn(const Node *N) {
  const auto *Path = dyn_cast<PathNode>(N);
  if (!Path || !Path->isAbsolute() || Path->getChildren().empty() ||
      Path->getChildren().size() > 2)
    return false;
  const auto *First = dyn_cast<StepNode>(Path->getChild(0));
  if (!First || First->getAxis() != Axis::Child ||
      First->getTest().Kind != NodeTest::AnyName ||
      First->getPredicates().size() != 1)
    return false;
  const auto *Position = dyn_cast<LiteralNode>(First->getChild(0));
  return Position && Position->isNumber() && Position->getValue() == "2";
}
