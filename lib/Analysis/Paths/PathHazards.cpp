//===- PathHazards.cpp - Where an engine departs from the standard --------===//

#include "qopt/Analysis/PathHazards.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

static bool isComputedPosition(const Node *Predicate) {
  return Predicate->getType().mayBe(TypeKind::Number) &&
         !isa<LiteralNode>(Predicate);
}

static bool isUnstablePath(const Node *Path, const PathCosts &Engine) {
  const StepNode *Before = nullptr;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (Step && Before && Before->isBare(Axis::DescendantOrSelf) &&
        (Step->isBare(Axis::Self) ||
         (Engine.has(MisordersOrSelf) &&
          Step->getTest().Kind == NodeTest::AnyInNamespace) ||
         (Engine.has(FoldsCountedSlashes) &&
          llvm::any_of(Step->getPredicates(), isComputedPosition))))
      return true;
    if (Step && Before && Engine.has(MisordersTextParents) &&
        Before->getTest().Kind >= NodeTest::Text &&
        Step->getAxis() == Axis::Parent)
      return true;
    if (Step && Engine.has(FoldsDescendantNodes) &&
        Step->getAxis() == Axis::Descendant &&
        Step->getTest().Kind == NodeTest::AnyNode)
      return true;
    if (Step && Engine.has(SharesNamespaceNodes) &&
        Step->getAxis() == Axis::Namespace)
      return true;
    Before = Step;
  }
  return false;
}

static bool isUnstable(const Node *N, const PathCosts &Engine) {
  if (isa<PathNode>(N))
    return isUnstablePath(N, Engine);
  // The engine may choose the order, or give a pragma any meaning.
  if (const auto *Program = dyn_cast<ProgramNode>(N))
    return Program->getProlog().IsUnordered;
  if (isCompound(N, CompoundKind::Unordered) ||
      isCompound(N, CompoundKind::Pragma) || isCallOf(N, Builtin::Unordered))
    return true;
  return Engine.has(MisreadsUnions) && !isa<StepNode, FilterNode>(N) &&
         llvm::any_of(N->getChildren().drop_back(!N->getChildren().empty()),
                      [](const Node *Operand) {
                        return isa<UnionNode>(Operand) &&
                               !Operand->getChildren().empty();
                      });
}

PathHazards::PathHazards(const Node *Root, PassContext &Ctx)
    : Root(Root), Ctx(Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope || !Ctx.getTarget().runsXPath())
    return;
  const PathCosts &Engine = Ctx.getTarget().getPathCosts();
  Unstable =
      containsNode(Root, [&](const Node *N) { return isUnstable(N, Engine); });
  ChecksTypes = Engine.has(ChecksStaticTypes) || Scope->HasTypes;
  findEffects(Root);
  if (Engine.has(MisordersMixedSets))
    findMisordered(Root, /*NeedsOrder=*/Scope->Use != ResultUse::Truth);
}

const Reachability::Facts *PathHazards::lookUp(const Node *N) {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  return Reach.isKnown() ? Reach.lookUp(N) : nullptr;
}
