//===- BatchPlan.cpp - Splits an XPath into parts that batches add up to --===//
//
// `sum(//price) div count(//item)` becomes `$qopt-0 div $qopt-1`, where each
// batch adds its nodes to the two variables. A comparison with a set, as in
// `//a = //b`, has no such form.
//
// In `(//item)[3]/name` the merge counts the items, and each batch finds the
// names of its own.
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
  std::vector<PartPaths> Sets = {};
  bool HasFailed = false;

  PartPaths splitAtPosition(const Node *Set, Aggregate &Part) const;
  const Node *addPart(Aggregate::Form Kind, const Node *Set);
  /// \p Use is what a set would be converted to here, if anything.
  const Node *split(const Node *N, std::optional<Aggregate::Form> Use);
};
} // namespace

/// Takes `[3]`, `[last()]`, `[position() < 3]` and `[position() <= 3]`.
static bool readPositions(const Node *Predicate, Aggregate &Part) {
  if (isCallOf(Predicate, Builtin::Last)) {
    Part.First = Aggregate::Open;
    return true;
  }
  const auto *Test = dyn_cast<BinaryNode>(Predicate);
  if (Test && (!isCallOf(Test->getLeft(), Builtin::Position) ||
               (Test->getOperator() != Operator::Less &&
                Test->getOperator() != Operator::LessEqual)))
    return false;
  const auto *Bound =
      dyn_cast<LiteralNode>(Test ? Test->getRight() : Predicate);
  // libxml2 counts in an int.
  int Number = 0;
  if (!Bound || !Bound->isNumber() ||
      Bound->getValue().getAsInteger(10, Number) || Number < 1)
    return false;
  Part.First = Test ? 1 : Number;
  Part.Last = Number - (Test && Test->getOperator() == Operator::Less);
  return true;
}

/// Whether \p Steps, from the document, end in the children of one element.
static bool selectsInRoot(NodeList Steps) {
  return Steps.size() == 2 && llvm::all_of(Steps, [](const Node *N) {
           const auto *Step = dyn_cast<StepNode>(N);
           return Step && Step->getAxis() == Axis::Child;
         });
}

PartPaths BatchPlanner::splitAtPosition(const Node *Set,
                                        Aggregate &Part) const {
  const auto *Path = dyn_cast<PathNode>(Set);
  NodeList Steps = Path ? Path->getChildren() : NodeList(Set);
  size_t Size = Path && Path->isAbsolute() ? 2 : 1;
  if (Steps.size() < Size || !(Size == 2 ? selectsInRoot(Steps.take_front(Size))
                                         : isa<FilterNode>(Steps[0])))
    return {Set, nullptr};
  const Node *Counted = Steps[Size - 1];
  NodeList Children = Counted->getChildren(), Rest = Steps.drop_front(Size);
  Aggregate Found = Part;
  // From several nodes, the answers could repeat or be out of order.
  if (Children.empty() || !readPositions(Children.back(), Found) ||
      (!Rest.empty() && Found.First != Found.Last))
    return {Set, nullptr};
  Part = Found;
  Builder &B = Ctx.getBuilder();
  Children = Children.drop_back();
  auto MakePath = [&](NodeList Parts, bool IsAbsolute) {
    return B.create<PathNode>(TypeKind::NodeSet, Parts, IsAbsolute);
  };
  const Node *Head = nullptr;
  if (const auto *Step = dyn_cast<StepNode>(Counted))
    Head =
        MakePath({Steps[0], B.create<StepNode>(TypeKind::NodeSet, Children,
                                               Axis::Child, Step->getTest())},
                 /*IsAbsolute=*/true);
  else
    Head = Children.size() == 1
               ? Children[0]
               : B.create<FilterNode>(TypeKind::NodeSet, Children);
  if (Rest.empty())
    return {Head, nullptr};
  // The `.` lets the next step keep its spelling, also if that is `//`.
  NodeVector Further = {B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Self,
                                           NodeTest::get(NodeTest::AnyNode))};
  llvm::append_range(Further, Rest);
  return {Head, MakePath(Further, /*IsAbsolute=*/false)};
}

const Node *BatchPlanner::addPart(Aggregate::Form Kind, const Node *Set) {
  Builder &B = Ctx.getBuilder();
  std::string Name = BatchPlan::getPartName(Sets.size());
  Aggregate &Part = Plan.Parts.emplace_back(Aggregate{Kind, ""});
  PartPaths Paths = Sets.emplace_back(splitAtPosition(Set, Part));
  Part.Path = XPathPrinter(Ctx.getSource()).print(Paths.Path);
  if (Paths.Rest)
    Part.Rest = XPathPrinter(Ctx.getSource()).print(Paths.Rest);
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

std::vector<PartPaths> qopt::planBatches(const Node *Root, PassContext &Ctx,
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
