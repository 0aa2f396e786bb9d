//===- PathEffects.cpp - What an XPath does beside giving a value ---------===//
//
// //a[ext:log(.)]/typo selects nothing, but it writes a log. From XPath 2.0 on,
// //a[@n > 5]/typo is an error if some @n is no number, and string(a) if there
// are two. A variable is then computed when it is first read, with whatever its
// definition does.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/Document/XML.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

bool PathHazards::isSurelyNodes(const Node *N) {
  const PathScope &Scope = *Ctx.getPathScope();
  if (N->getType().is(TypeKind::NodeSet))
    return true;
  if (const Reachability::Facts *F = lookUp(N); F && F->Out.any())
    return !F->Out.test(Scope.Space->getForeign());
  if (!isa<ParameterNode>(N) || !Scope.Space)
    return false;
  return !Reachability(Scope)
              .select(N, Scope.Space->getAll())
              .test(Scope.Space->getForeign());
}

bool PathHazards::hasAtMostOneNode(const Node *N) {
  if (const auto *Use = dyn_cast<ParameterNode>(N)) {
    const BinderNode *Binder = Binders.lookup(Use->getVariable());
    return Binder && Binder->is(BinderKind::For) && !HasGroups;
  }
  return isa<PathNode>(N) && llvm::all_of(N->getChildren(), [&](const Node *P) {
           const auto *Step = dyn_cast<StepNode>(P);
           if (!Step)
             return isa<ParameterNode>(P) && hasAtMostOneNode(P);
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

/// Whether it is sure to have a truth, which (1, 2) has not.
static bool hasTruth(const Node *N) {
  return !N->getType().is(TypeKind::Atomic) &&
         (!N->getType().is(TypeKind::Unknown) || !isLaterSyntax(N));
}

static bool areStrings(const Node *N) {
  return N->getType().is(TypeKind::String) ||
         (isa<SequenceNode>(N) && llvm::all_of(N->getChildren(), areStrings));
}

bool PathHazards::mayRefuseLaterOperands(const Node *N) {
  NodeList Operands = N->getChildren();
  if (const auto *Binary = dyn_cast<BinaryNode>(N)) {
    Operator Op = Binary->getOperator();
    return !llvm::all_of(Operands, [&](const Node *Operand) {
      if (Op == Operator::Intersect || Op == Operator::Except)
        return isSurelyNodes(Operand);
      // These take the value of a node as a string.
      return (isValueComparison(Op) || Op == Operator::Concatenate) &&
             (Operand->getType().is(TypeKind::String) ||
              (isSurelyNodes(Operand) && hasAtMostOneNode(Operand)));
    });
  }
  if (const auto *Binder = dyn_cast<BinderNode>(N))
    return Binder->getDeclaredType() > DeclaredType::Items ||
           Binder->is(BinderKind::GroupKey) || Binder->is(BinderKind::External);
  if (const auto *Clause = dyn_cast<TupleClauseNode>(N))
    return Clause->is(TupleClauseKind::OrderBy) || !hasTruth(Operands[0]);
  if (const auto *FLWOR = dyn_cast<FLWORNode>(N))
    return !FLWOR->is(FLWORKind::Return) && !hasTruth(FLWOR->getResult());
  // A slash refuses a mix of nodes and other items.
  if (const auto *Mapping = dyn_cast<MappingNode>(N))
    return !isSurelyNodes(Mapping->getInput()) ||
           (Mapping->isSlash() && N->getType().is(TypeKind::Unknown));
  if (isa<IfNode>(N))
    return !hasTruth(Operands[0]);
  if (isa<FilterNode>(N))
    return !isSurelyNodes(Operands[0]) ||
           !llvm::all_of(Operands.drop_front(), hasTruth);
  // The table says which functions may fail.
  return !isa<SequenceNode, CallNode, PathNode>(N) &&
         !isCompound(N, CompoundKind::InstanceOf);
}

/// Whether \p N may fail for the values that its operands have.
bool PathHazards::mayRefuseOperands(const Node *N) {
  NodeList Operands = N->getChildren();
  if (isLaterSyntax(N))
    return mayRefuseLaterOperands(N);
  if (Operands.empty() || isa<StepNode, LogicalNode>(N) ||
      isCallWith(N, builtin::TakesCondition))
    return !llvm::all_of(Operands, hasTruth);
  if (isa<PathNode, FilterNode>(N) &&
      !llvm::all_of(Operands.drop_front(), [&](const Node *Part) {
        return isa<PathNode>(N) ? isSurelyNodes(Part) : hasTruth(Part);
      }))
    return true;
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
    if (!Operand->getType().is(TypeKind::NodeSet)) {
      // Its type, or the number of its items, may be wrong.
      if ((isLaterSyntax(Operand) || isa<ParameterNode>(Operand)) &&
          !(Compares && llvm::all_of(Operands, [&](const Node *Side) {
              return areStrings(Side) || isSurelyNodes(Side);
            })))
        return true;
      continue;
    }
    bool IsSafe = false;
    if (Compares) {
      // A node's value is cast to the type of the other side.
      Type Other = Operands[1 - Index]->getType();
      IsSafe = areStrings(Operands[1 - Index]) || Other.is(TypeKind::NodeSet) ||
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

unsigned PathHazards::findOwnEffects(const Node *N) {
  // Outside a stylesheet, a function of XSLT is either that or an error.
  if (isUnknownCall(N))
    return findBuiltin(cast<CallNode>(N)->getName()) == Builtin::None ||
                   isLaterSyntax(N)
               ? Acts
               : Fails;
  if (isCallWith(N, builtin::Acts) || isCompound(N, CompoundKind::Pragma) ||
      isCompound(N, CompoundKind::DynamicCall))
    return Acts;
  if (const auto *Use = dyn_cast<ParameterNode>(N); Use && ChecksTypes) {
    const BinderNode *Binder = Binders.lookup(Use->getVariable());
    if (!Binder || !Binder->getValue() ||
        Use->getType().is(TypeKind::Unknown) ||
        Use->getType().is(TypeKind::Atomic))
      return Fails;
    return Binder->is(BinderKind::For) ? 0 : Effects.lookup(Binder);
  }
  bool MayFail = (isCallWith(N, builtin::MayFail) &&
                  !isDeclaredKey(N, *Ctx.getPathScope())) ||
                 mayRefuseOperands(N);
  return MayFail ? unsigned(Fails) : 0;
}

/// Saxon tests a term of a predicate that is the same for all nodes before it
/// looks for any. So a[$v] fails with $v, even if there is no `a`.
bool PathHazards::hasFailingInvariant(const Node *N) const {
  if (!isa<StepNode, FilterNode>(N))
    return false;
  for (const Node *Predicate : N->getChildren().drop_front(isa<FilterNode>(N)))
    for (const Node *Term : getOperandsOf(Operator::And, Predicate))
      if (!dependsOnItem(Term) && FailingIfRun.contains(Term))
        return true;
  return false;
}

unsigned PathHazards::findEffects(const Node *N) {
  unsigned Found = 0;
  for (const Node *Child : N->getChildren()) {
    Found |= findEffects(Child);
    if (FailingIfRun.contains(Child))
      FailingIfRun.insert(N);
  }
  Found |= findOwnEffects(N);
  if (const auto *Binder = dyn_cast<BinderNode>(N)) {
    Binders[Binder->getBound()] = Binder;
    HasGroups |= Binder->is(BinderKind::GroupKey);
  }
  if (Found)
    FailingIfRun.insert(N);
  if (Ctx.getTarget().getPathCosts().LiftsFromLoops && hasFailingInvariant(N))
    Found |= FailsEarly;
  if (!Found)
    return 0;
  // What is never evaluated does nothing. But an engine that checks types looks
  // each function up when it compiles, and may call it ahead of its guard.
  if (const Reachability::Facts *F = lookUp(N); F && F->In.none())
    Found &= ChecksTypes ? unsigned(Acts | FailsEarly) : 0U;
  return Effects[N] = Found;
}
