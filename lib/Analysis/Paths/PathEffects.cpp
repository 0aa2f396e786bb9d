//===- PathEffects.cpp - What an XPath does beside giving a value ---------===//
//
// //a[ext:log(.)]/typo selects nothing, but it writes a log. From XPath 2.0 on,
// //a[@n > 5]/typo is an error if some @n is no number, and string(a) if there
// are two. A variable is then computed when it is first read, with whatever its
// definition does.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/Document/XML.h"
#include "qopt/IR/Builtins.h"

using namespace qopt;

bool PathHazards::isSurelyNodes(const Node *N) const {
  const PathScope &Scope = *Ctx.getPathScope();
  if (N->getType().is(TypeKind::NodeSet))
    return true;
  if (!isa<ParameterNode>(N) || !Scope.Space)
    return false;
  return !Reachability(Scope)
              .select(N, Scope.Space->getAll())
              .test(Scope.Space->getForeign());
}

bool PathHazards::hasAtMostOneNode(const Node *N) {
  return isa<PathNode>(N) && llvm::all_of(N->getChildren(), [&](const Node *P) {
           const auto *Step = dyn_cast<StepNode>(P);
           if (!Step)
             return false;
           Axis Direction = Step->getAxis();
           if (Direction == Axis::Self || Direction == Axis::Parent ||
               (Direction == Axis::Attribute &&
                Step->getTest().Kind == NodeTest::Name) ||
               llvm::any_of(Step->getPredicates(), [](const Node *Predicate) {
                 return Predicate->getType().is(TypeKind::Number) &&
                        isa<LiteralNode>(Predicate);
               }))
             return true;
           const Reachability::Facts *F = lookUp(Step);
           return Direction == Axis::Child && F &&
                  llvm::all_of(F->In.set_bits(), [&](unsigned From) {
                    return hasAtMostOneChild(*Ctx.getPathScope()->Space, From,
                                             Step->getTest());
                  });
         });
}

static bool isPlainNumber(StringRef Text) {
  Text = Text.trim(XMLSpace);
  double Number = 0;
  return Text.find_first_not_of("0123456789.-") == StringRef::npos &&
         !Text.getAsDouble(Number);
}

bool PathHazards::hasOnlyNumbers(const Node *N) {
  const Reachability::Facts *F = lookUp(N);
  return F && llvm::all_of(F->Out.set_bits(), [&](unsigned P) {
           const ValueSet *Values = Ctx.getPathScope()->Space->getValues(P);
           return Values && llvm::all_of(Values->Counts, [](const auto &Entry) {
                    return isPlainNumber(Entry.first);
                  });
         });
}

/// Whether \p N may fail for the values that its operands have.
bool PathHazards::mayRefuseOperands(const Node *N) {
  NodeList Operands = N->getChildren();
  if (Operands.empty() || isa<StepNode, LogicalNode>(N) ||
      isCallWith(N, builtin::TakesCondition))
    return false;
  if (isa<UnionNode>(N))
    return !llvm::all_of(Operands, [&](auto *O) { return isSurelyNodes(O); });
  if ((isa<PathNode, FilterNode>(N) || isCallWith(N, builtin::TakesNodes)) &&
      !isSurelyNodes(Operands[0]))
    return true;
  if (!ChecksTypes || isa<PathNode, FilterNode>(N) ||
      isCallWith(N, builtin::IgnoresOrder))
    return false;

  const auto *Binary = dyn_cast<BinaryNode>(N);
  bool Compares = Binary && isComparison(Binary->getOperator());
  if (Binary && (Binary->getOperator() == Operator::Divide ||
                 Binary->getOperator() == Operator::Modulo))
    return true;
  for (auto [Index, Operand] : llvm::enumerate(Operands)) {
    if (!Operand->getType().is(TypeKind::NodeSet))
      continue;
    bool IsSafe = false;
    if (Compares) {
      // A node's value is cast to the type of the other side.
      Type Other = Operands[1 - Index]->getType();
      IsSafe = Other.is(TypeKind::String) || Other.is(TypeKind::NodeSet) ||
               (Other.is(TypeKind::Number) && hasOnlyNumbers(Operand));
    } else if (isCallOf(N, Builtin::Sum)) {
      IsSafe = hasOnlyNumbers(Operand);
    } else {
      // These take one string. The others may take a number.
      bool TakesText = isCallWith(N, builtin::DefaultsToItem) ||
                       isCallOf(N, Builtin::Concat) ||
                       (isa<CallNode>(N) && N->getType().is(TypeKind::Boolean));
      IsSafe =
          hasAtMostOneNode(Operand) && (TakesText || hasOnlyNumbers(Operand));
    }
    if (!IsSafe)
      return true;
  }
  return false;
}

/// Whether \p N asks for a key that the stylesheet declares.
static bool isDeclaredKey(const Node *N, const PathScope &Scope) {
  return isCallOf(N, Builtin::Key) && N->getChildren().size() == 2 &&
         Scope.findKey(N->getChild(0));
}

unsigned PathHazards::findEffects(const Node *N) {
  unsigned Found = 0;
  for (const Node *Child : N->getChildren())
    Found |= findEffects(Child);
  if (isUnknownCall(N))
    // Outside a stylesheet, a function of XSLT is either that or an error.
    Found |= findBuiltin(cast<CallNode>(N)->getName()) == Builtin::None ? Acts
                                                                        : Fails;
  else if ((isCallWith(N, builtin::MayFail) &&
            !isDeclaredKey(N, *Ctx.getPathScope())) ||
           (ChecksTypes && isa<ParameterNode>(N)) || mayRefuseOperands(N))
    Found |= Fails;
  if (!Found)
    return 0;
  // What is never evaluated does nothing. But an engine that checks types looks
  // each function up when it compiles, and may call it ahead of its guard.
  if (const Reachability::Facts *F = lookUp(N); F && F->In.none())
    Found &= ChecksTypes ? unsigned(Acts) : 0U;
  return Effects[N] = Found;
}
