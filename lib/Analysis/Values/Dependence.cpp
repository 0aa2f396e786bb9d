//===- Dependence.cpp - What the value of an expression depends on --------===//

#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

static unsigned findCallReads(const CallNode *Call) {
  size_t NumArguments = Call->getChildren().size();
  // A prefix may mean something else in another place.
  if (Call->getName().find_first_of(":{") != StringRef::npos)
    return reads::Anything;
  switch (Call->getBuiltin()) {
  case Builtin::Last:
  case Builtin::Position:
    return reads::Position;
  case Builtin::Current:
    return reads::Current;
  case Builtin::Key: {
    // A prefix in the name would mean another key in another place.
    const auto *Name = dyn_cast<LiteralNode>(Call->getChild(0));
    return NumArguments == 2 && Name && !Name->getValue().contains(':')
               ? reads::Key | reads::Root
               : reads::Anything;
  }
  case Builtin::LocalName:
  case Builtin::NamespaceURI:
  case Builtin::Name:
  case Builtin::String:
  case Builtin::StringLength:
  case Builtin::NormalizeSpace:
  case Builtin::Number:
    return NumArguments == 0 ? unsigned(reads::Item) : 0;
  // A further argument would be a collation, a zero or a precision.
  case Builtin::StartsWith:
  case Builtin::Contains:
  case Builtin::SubstringBefore:
  case Builtin::SubstringAfter:
  case Builtin::EndsWith:
    return NumArguments == 2 ? 0 : unsigned(reads::Anything);
  case Builtin::Sum:
  case Builtin::Round:
    return NumArguments == 1 ? 0 : unsigned(reads::Anything);
  case Builtin::Count:
  case Builtin::Concat:
  case Builtin::Substring:
  case Builtin::Translate:
  case Builtin::Boolean:
  case Builtin::Not:
  case Builtin::True:
  case Builtin::False:
  case Builtin::Floor:
  case Builtin::Ceiling:
  case Builtin::CountItems:
  case Builtin::Exists:
  case Builtin::Empty:
  case Builtin::UpperCase:
  case Builtin::LowerCase:
    return 0;
  default:
    return reads::Anything;
  }
}

unsigned qopt::findReads(const Node *N) {
  unsigned Found = 0;
  // The children from this one on have a focus of their own.
  size_t FirstInner = N->getChildren().size();
  switch (N->getKind()) {
  case NodeKind::Literal:
  case NodeKind::Logical:
  case NodeKind::Union:
  case NodeKind::Unary:
    break;
  case NodeKind::Binary:
    if (cast<BinaryNode>(N)->getOperator() > Operator::Modulo)
      return reads::All;
    break;
  case NodeKind::Parameter: {
    const Variable *Var = cast<ParameterNode>(N)->getVariable();
    return !Var || cast<ParameterNode>(N)->getSpelling().contains('{')
               ? reads::Anything
               : (Var->IsGlobal ? reads::Global : reads::Local);
  }
  case NodeKind::Call:
    Found = findCallReads(cast<CallNode>(N));
    break;
  case NodeKind::Step: {
    const auto *Step = cast<StepNode>(N);
    if (Step->getAxis() == Axis::Namespace || !Step->getTest().Written.empty())
      return reads::All;
    Found = reads::Item;
    FirstInner = 0;
    break;
  }
  case NodeKind::Path:
    if (!llvm::all_of(
            N->getChildren().drop_front(FirstInner && !isAbsolutePath(N)),
            llvm::IsaPred<StepNode>))
      return reads::All;
    if (isAbsolutePath(N) || FirstInner == 0)
      Found = isAbsolutePath(N) ? reads::Root : reads::Item;
    FirstInner = !isAbsolutePath(N);
    break;
  case NodeKind::Filter:
    FirstInner = 1;
    break;
  default:
    return reads::All;
  }
  for (auto [Index, Child] : llvm::enumerate(N->getChildren()))
    Found |= findReads(Child) &
             (Index < FirstInner ? ~0U : ~(reads::Item | reads::Position));
  return Found;
}

bool qopt::dependsOnItem(const Node *N) {
  NodeList Parts = N->getChildren();
  if (isa<PathNode, FilterNode, MappingNode>(N))
    return !isAbsolutePath(N) && (Parts.empty() || dependsOnItem(Parts[0]));
  return isa<StepNode>(N) || isCallWith(N, builtin::ReadsPosition) ||
         (Parts.empty() && isCallWith(N, builtin::DefaultsToItem)) ||
         (sharesFocusWithOperands(N) && llvm::any_of(Parts, dependsOnItem));
}

bool qopt::countsAboveSlashes(const Node *N) {
  if (isa<UnionNode>(N))
    return llvm::any_of(N->getChildren(), countsAboveSlashes);
  bool Counts = false;
  for (const Node *Part : getParts(N)) {
    if (Counts && isBareStep(Part, Axis::DescendantOrSelf))
      return true;
    Counts |= isa<StepNode>(Part) && mayBePositional(Part->getChildren());
  }
  return false;
}

bool qopt::callsLast(const Node *N) {
  return containsNode(
      N, [](const Node *Part) { return isCallOf(Part, Builtin::Last); });
}

bool qopt::takesFirst(const Node *N) {
  const Node *Last = isa<FilterNode>(N) ? N->getChildren().back() : nullptr;
  return isa_and_nonnull<LiteralNode>(Last) &&
         Last->getType().is(TypeKind::Number) &&
         cast<LiteralNode>(Last)->getValue() == "1";
}

static bool asksTheSame(const NodeTest &A, const NodeTest &B) {
  return A.Kind == B.Kind && A.Written == B.Written && A.URI == B.URI &&
         A.Local == B.Local;
}

bool qopt::includesTest(const NodeTest &Wide, const NodeTest &Narrow) {
  return asksTheSame(Wide, Narrow) ||
         (Wide.Kind == NodeTest::AnyName && Narrow.isPrincipal()) ||
         (Wide.Kind == NodeTest::AnyInNamespace &&
          Narrow.Kind == NodeTest::Name && Wide.URI == Narrow.URI);
}

template <typename T, typename FnT>
static bool agreeIn(const Node *A, const Node *B, FnT Get) {
  return (cast<T>(A)->*Get)() == (cast<T>(B)->*Get)();
}

static bool isSameOperation(const Node *A, const Node *B) {
  switch (A->getKind()) {
  case NodeKind::Literal:
    return agreeIn<LiteralNode>(A, B, &LiteralNode::getLiteralKind) &&
           agreeIn<LiteralNode>(A, B, &LiteralNode::getValue);
  case NodeKind::Parameter:
    return cast<ParameterNode>(A)->getVariable() &&
           agreeIn<ParameterNode>(A, B, &ParameterNode::getVariable);
  case NodeKind::Unary:
    return agreeIn<UnaryNode>(A, B, &UnaryNode::getOperator);
  case NodeKind::Binary:
    return agreeIn<BinaryNode>(A, B, &BinaryNode::getOperator);
  case NodeKind::Logical:
    return agreeIn<LogicalNode>(A, B, &LogicalNode::getOperator);
  case NodeKind::Call:
    return !isUnknownCall(A) && agreeIn<CallNode>(A, B, &CallNode::getBuiltin);
  case NodeKind::Step:
    return agreeIn<StepNode>(A, B, &StepNode::getAxis) &&
           asksTheSame(cast<StepNode>(A)->getTest(),
                       cast<StepNode>(B)->getTest());
  case NodeKind::Path:
    return isAbsolutePath(A) == isAbsolutePath(B);
  default:
    return isa<UnionNode, FilterNode>(A);
  }
}

bool qopt::isSameXPath(const Node *A, const Node *B) {
  NodeList Left = A->getChildren(), Right = B->getChildren();
  return A->getKind() == B->getKind() && isSameOperation(A, B) &&
         std::equal(Left.begin(), Left.end(), Right.begin(), Right.end(),
                    isSameXPath);
}

const StepNode *qopt::getFinalStep(const Node *N) {
  if (isa<FilterNode>(N))
    return getFinalStep(N->getChild(0));
  if (isa<PathNode>(N) && !N->getChildren().empty())
    return getFinalStep(N->getChildren().back());
  return dyn_cast<StepNode>(N);
}

NodeVector qopt::getOperandsOf(Operator Op, const Node *N) {
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (!Logical || Logical->getOperator() != Op)
    return {N};
  NodeVector Operands;
  for (const Node *Child : N->getChildren())
    Operands.append(getOperandsOf(Op, Child));
  return Operands;
}

std::string qopt::describeValue(const Node *N) {
  if (isCallOf(N, Builtin::Count) || isCallOf(N, Builtin::Sum))
    return (cast<CallNode>(N)->getName() + "-of-").str() +
           describeValue(N->getChild(0));
  if (isCallOf(N, Builtin::Boolean) || isCallOf(N, Builtin::Not))
    return (isCallOf(N, Builtin::Not) ? "no-" : "has-") +
           describeValue(N->getChild(0));
  if (const auto *Step = dyn_cast<StepNode>(N))
    return Step->getTest().Kind == NodeTest::Name ? Step->getTest().Local.str()
                                                  : "value";
  if (const auto *Use = dyn_cast<ParameterNode>(N))
    return Use->getSpelling().drop_front().str();
  if (isCallWith(N, builtin::ReadsName))
    return "name";
  // A path is called after its last name, and all else after its first.
  NodeVector Parts(N->getChildren());
  if (isa<PathNode>(N))
    std::reverse(Parts.begin(), Parts.end());
  for (const Node *Part : Parts)
    if (std::string Word = describeValue(Part); Word != "value")
      return Word;
  return "value";
}
