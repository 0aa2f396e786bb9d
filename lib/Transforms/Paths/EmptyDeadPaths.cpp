//===- EmptyDeadPaths.cpp - Empties what cannot match in M ----------------===//
//
// Turns a path that M rules out into the empty set, and drops it from a union
// or an `or`.
//
// What is left of an `or` must stay a boolean. If no item has a colour,
// //item[colour or count(name)] asks for the items that have a name, but
// //item[count(name)] asks for a position.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Paths/NeverMatches.h"
#include "Transforms/Paths/PathRewriter.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

namespace {
class DeadPathEmptier {
public:
  DeadPathEmptier(const Reachability &Reach, PassContext &Ctx)
      : Reach(Reach), Ctx(Ctx), B(Ctx.getBuilder()) {}

  /// \p IsCondition says that only the truth of \p N matters.
  const Node *rewrite(const Node *N, bool IsCondition);

private:
  const Node *dropDeadOperands(const Node *Old, const Node *New,
                               bool IsCondition);

  const Reachability &Reach;
  PassContext &Ctx;
  Builder &B;
};
} // namespace

/// Whether \p N is `{}`, `/..` or `false()`, which are meant to be empty.
static bool isPlainlyEmpty(const Node *N) {
  if (const auto *Path = dyn_cast<PathNode>(N)) {
    const auto *Step = Path->getChildren().size() == 1
                           ? dyn_cast<StepNode>(Path->getChild(0))
                           : nullptr;
    return Path->isAbsolute() && Step && Step->isBare(Axis::Parent);
  }
  return isCallOf(N, Builtin::False) || isBooleanLiteral(N, false) ||
         (isa<UnionNode>(N) && N->getChildren().empty());
}

const Node *DeadPathEmptier::dropDeadOperands(const Node *Old, const Node *New,
                                              bool IsCondition) {
  NodeVector Alive;
  for (auto [Was, Is] : llvm::zip(Old->getChildren(), New->getChildren()))
    if (Was == Is || !isPlainlyEmpty(Is))
      Alive.push_back(Is);
  if (Alive.size() != 1)
    return B.withChildren(New, Alive);
  Type Left = Alive[0]->getType();
  if (Left.Kind == Old->getType().Kind ||
      (IsCondition && Left.is(TypeKind::NodeSet)))
    return Alive[0];
  // A variable beside `|` is a set, and alone it might be anything.
  if (isa<UnionNode>(Old))
    return New;
  return createCall(B, Builtin::Boolean, Alive);
}

const Node *DeadPathEmptier::rewrite(const Node *N, bool IsCondition) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || isPlainlyEmpty(N))
    return N;
  if (N->getType().is(TypeKind::NodeSet) && F->Out.none()) {
    warnNeverSelects(N, Reach, Ctx);
    Ctx.remark(N->getRange(), "emptied", "emptied a path that cannot match");
    return B.create<UnionNode>(TypeKind::NodeSet, {});
  }
  if (N->getType().is(TypeKind::Boolean) && F->Result.MayHold.none()) {
    warnNeverHolds(N, Reach, Ctx);
    Ctx.remark(N->getRange(), "emptied",
               "replaced a condition that cannot hold by false");
    return B.getBoolean(false);
  }

  const auto *Logical = dyn_cast<LogicalNode>(N);
  NodeVector Children(N->getChildren());
  for (auto [Index, Child] : llvm::enumerate(Children))
    Child = rewrite(Child, Logical || isa<StepNode>(N) ||
                               (isa<FilterNode>(N) && Index > 0));
  const Node *New = B.withChildren(N, Children);
  if (New != N && (isa<UnionNode>(N) || (Logical && !Logical->isAnd())))
    return dropDeadOperands(N, New, IsCondition);
  return New;
}

const Node *qopt::emptyDeadPaths(const Node *Root, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope || !Scope->Space)
    return Root;
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (Reach.isKnown()) {
    const Node *New =
        DeadPathEmptier(Reach, Ctx).rewrite(Root, /*IsCondition=*/false);
    return hasUnstableAnswer(Root, Ctx.getTarget()) ? Root : New;
  }
  Ctx.remark(Root->getRange(), "budget",
             "left alone: the query is too large to follow through the "
             "meta-level");
  return Root;
}
