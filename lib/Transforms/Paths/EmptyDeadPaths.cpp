//===- EmptyDeadPaths.cpp - Empties what cannot match in M ----------------===//
//
// Turns a path that M rules out into the empty set, and drops it from a union
// or an `or`.
//
// What is left of an `or` must stay a boolean. If no item has a colour,
// //item[colour or count(name)] asks for the items that have a name, but
// //item[count(name)] asks for a position.
//
// What may raise an error or call an unknown function draws the warning, but
// stays. Where types are checked, a stand-in takes the place of `/..`.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Paths/NeverMatches.h"
#include "Transforms/Paths/PathRewriter.h"
#include "Transforms/Paths/StandIns.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/Passes.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

namespace {
class DeadPathEmptier {
public:
  DeadPathEmptier(const Node *Root, PassContext &Ctx)
      : Root(Root), Reach(Ctx.getAnalysis<Reachability>(Root)),
        Hazards(Ctx.getAnalysis<PathHazards>(Root)), Ctx(Ctx),
        B(Ctx.getBuilder()) {}

  /// \p HasWarned says that \p N is part of something that cannot match.
  const Node *rewrite(const Node *N, ResultUse Use, bool HasWarned = false);

private:
  /// What takes the place of \p N, which cannot match. Null if it must stay.
  const Node *getEmpty(const Node *N);
  const Node *dropDeadOperands(const Node *Old, const Node *New, ResultUse Use);

  const Node *Root;
  const Reachability &Reach;
  const PathHazards &Hazards;
  PassContext &Ctx;
  Builder &B;
  llvm::SmallPtrSet<const Node *, 4> StandIns;
  bool IsInWhere = false;
  /// Whether the part at hand is in a `try` whose body may raise an error.
  bool IsErrorCaught = false;
};
} // namespace

/// Whether \p N is `{}`, `()`, `/..` or `false()`, which are meant to be empty.
static bool isPlainlyEmpty(const Node *N) {
  if (const auto *Path = dyn_cast<PathNode>(N)) {
    const auto *Step = Path->getChildren().size() == 1
                           ? dyn_cast<StepNode>(Path->getChild(0))
                           : nullptr;
    return Path->isAbsolute() && Step && Step->isBare(Axis::Parent);
  }
  return isCallOf(N, Builtin::False) || isBooleanLiteral(N, false) ||
         (isa<UnionNode, SequenceNode>(N) && N->getChildren().empty());
}

/// Whether a compiler, which has no meta-level, may see that \p N is empty.
static bool mayLookEmpty(const Node *N, const Reachability &Reach) {
  auto HasChildren = [&](unsigned P) {
    return P == MetaGraph::Document ||
           Reach.getSpace().getKind(P) == PlaceKind::Element;
  };
  return containsNode(N, [&](const Node *Part) {
    // It knows the types of what a predicate reads, even if that never runs.
    if (isa<StepNode, FilterNode>(Part) &&
        Part->getChildren().size() > size_t(isa<FilterNode>(Part)))
      return true;
    const Reachability::Facts *F =
        isa<StepNode>(Part) ? Reach.lookUp(Part) : nullptr;
    return isPlainlyEmpty(Part) ||
           (F && F->In.any() && llvm::none_of(F->In.set_bits(), HasChildren));
  });
}

static bool isItemLoop(const Node *N) {
  return isa<MappingNode>(N) ||
         (isa<BinderNode>(N) && !cast<BinderNode>(N)->is(BinderKind::Let));
}

/// Whether no compiler can tell if \p N selects a node, or of what type its
/// value is.
static bool isUndecidedPath(const Node *N) {
  const auto *Last = isa<PathNode>(N) && !N->getChildren().empty()
                         ? dyn_cast<StepNode>(N->getChildren().back())
                         : nullptr;
  return Last && isa<StepNode>(N->getChild(0)) &&
         Last->getTest().isPrincipal() &&
         (Last->getAxis() == Axis::Child ||
          Last->getAxis() == Axis::Descendant ||
          Last->getAxis() == Axis::Attribute);
}

const Node *DeadPathEmptier::dropDeadOperands(const Node *Old, const Node *New,
                                              ResultUse Use) {
  NodeVector Alive;
  for (auto [Was, Is] : llvm::zip(Old->getChildren(), New->getChildren()))
    if (Was == Is || !(isPlainlyEmpty(Is) || StandIns.count(Is)))
      Alive.push_back(Is);
  // Alone, a path may stop at its first node, and so make fewer calls.
  if (Hazards.seesNodes(Old))
    return New;
  // `a | @b` may be an attribute, and `$off or b` may be true.
  if (Hazards.checksTypes() &&
      ((isa<UnionNode>(Old) && Use == ResultUse::Value) ||
       llvm::none_of(Alive, isUndecidedPath)))
    return New;
  if (Alive.size() != 1)
    return B.withChildren(New, Alive);
  Type Left = Alive[0]->getType();
  if (Left.Kind == Old->getType().Kind ||
      (Use == ResultUse::Truth && Left.is(TypeKind::NodeSet)))
    return Alive[0];
  // A variable beside `|` is a set, and alone it might be anything.
  if (isa<UnionNode>(Old))
    return New;
  return createCall(B, Builtin::Boolean, Alive);
}

const Node *DeadPathEmptier::getEmpty(const Node *N) {
  if (Hazards.mayFail(N)) {
    Ctx.remark(N->getRange(), "may-fail",
               Twine("kept what cannot match: it may ") +
                   (Hazards.mayAct(N)
                        ? "call a function that qopt does not know"
                        : "raise an error"));
    return nullptr;
  }
  if (!Hazards.checksTypes())
    return N->getType().is(TypeKind::Boolean)
               ? static_cast<const Node *>(B.getBoolean(false))
               : B.create<UnionNode>(TypeKind::NodeSet, {});
  if (Reach.lookUp(N)->In.test(Reach.getSpace().getForeign()))
    return nullptr;
  // An XQuery may run with no context item, unless it takes a step from one.
  if (isa<ProgramNode>(Root) && !containsNode(N, [&](const Node *Inner) {
        const Reachability::Facts *F = Reach.lookUp(Inner);
        return isa<StepNode>(Inner) && F && F->In.any() &&
               !F->In.test(Reach.getSpace().getForeign());
      }))
    return nullptr;
  // Saxon 9.9 overflows its stack on an inner FLWOR whose `where` reads the
  // context item and none of its variables.
  if (IsInWhere) {
    Ctx.remark(N->getRange(), "left-alone",
               "kept what cannot match: Saxon may not compile a 'where' that "
               "reads only the context item");
    return nullptr;
  }
  // BaseX never evaluates `if (1 div 0) then () else comment()/a`.
  // Nor does Saxon run a loop that returns c[()], but it would for a stand-in.
  if ((Ctx.getTarget().getPathCosts().has(DropsDeadCode) ||
       (mayLookEmpty(N, Reach) && containsNode(Root, isItemLoop))) &&
      Hazards.mayFail(Root)) {
    Ctx.remark(N->getRange(), "may-fail",
               "kept what cannot match: with it the engine may drop code that "
               "would raise an error");
    return nullptr;
  }
  // BaseX tries a stand-in first, and so skips the error in `(1 div 0)[dead]`.
  if (IsErrorCaught) {
    Ctx.remark(N->getRange(), "may-fail",
               "kept what cannot match: the engine might skip an error that "
               "'try' would catch");
    return nullptr;
  }
  const Node *StandIn = createStandIn(N, B);
  StandIns.insert(StandIn);
  return StandIn;
}

/// What \p Parent, whose own value has the use \p Own, does with a child's.
static ResultUse getUseOfChild(const Node *Parent, size_t Index,
                               ResultUse Own) {
  if (isa<LogicalNode, StepNode>(Parent) ||
      (isa<FilterNode>(Parent) && Index > 0))
    return ResultUse::Truth;
  if (isa<UnionNode>(Parent))
    return Own;
  // The type of what a child step selects does not depend on the step before.
  if (isa<PathNode>(Parent) && Index + 1 < Parent->getChildren().size()) {
    const auto *Next = dyn_cast<StepNode>(Parent->getChild(Index + 1));
    if (Index > 0 && Next && Next->getAxis() == Axis::Child)
      return ResultUse::Text;
  }
  if (isLaterSyntax(Parent)) {
    const auto *FLWOR = dyn_cast<FLWORNode>(Parent);
    if ((isa<IfNode>(Parent) && Index == 0) ||
        (FLWOR && !FLWOR->is(FLWORKind::Return)) ||
        getNeedOfOperands(Parent) == NodesNeeded::Any)
      return ResultUse::Truth;
    return isCallWith(Parent, builtin::Atomizes) ? ResultUse::Text
                                                 : ResultUse::Value;
  }
  bool Atomizes = isa<BinaryNode, UnaryNode>(Parent) ||
                  getCalledBuiltin(Parent) != Builtin::None;
  return Atomizes ? ResultUse::Text : ResultUse::Value;
}

const Node *DeadPathEmptier::rewrite(const Node *N, ResultUse Use,
                                     bool HasWarned) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || isPlainlyEmpty(N) ||
      (Hazards.checksTypes() && isStandIn(N)))
    return N;
  bool IsSet = N->getType().is(TypeKind::NodeSet);
  if (IsSet ? F->Out.none() : isCondition(N) && F->Result.MayHold.none()) {
    if (!HasWarned && IsSet)
      warnNeverSelects(N, Reach, Ctx);
    else if (!HasWarned)
      warnNeverHolds(N, Reach, Ctx);
    // In XPath, a step goes only with its path.
    bool IsWhole = !isa<StepNode>(N) || !Ctx.getTarget().runsXPath();
    // `a eq "x"` is not false but empty if there is no `a`.
    IsWhole &=
        !N->getType().is(TypeKind::OptionalBoolean) || Use == ResultUse::Truth;
    if (const Node *Empty = IsWhole ? getEmpty(N) : nullptr) {
      Ctx.remark(N->getRange(), "emptied",
                 IsSet ? "emptied a path that cannot match"
                       : "replaced a condition that cannot hold by false");
      return Empty;
    }
    HasWarned = true;
  }

  const auto *Clause = dyn_cast<TupleClauseNode>(N);
  llvm::SaveAndRestore Outer(
      IsInWhere, IsInWhere || (Clause && Clause->is(TupleClauseKind::Where)));
  NodeVector Children(N->getChildren());
  for (auto [Index, Child] : llvm::enumerate(Children)) {
    bool IsTried = Index == 0 && isCompound(N, CompoundKind::Try);
    llvm::SaveAndRestore Around(
        IsErrorCaught, IsErrorCaught || (IsTried && Hazards.mayFail(Child)));
    Child = rewrite(Child, getUseOfChild(N, Index, Use), HasWarned);
  }
  const Node *New = B.withChildren(N, Children);
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (New == N || !(isa<UnionNode>(N) || (Logical && !Logical->isAnd())))
    return New;
  return Hazards.hasUnstableOrder(N) ? N : dropDeadOperands(N, New, Use);
}

const Node *qopt::emptyDeadPaths(const Node *Root, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope || !Scope->Space)
    return Root;
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (Reach.isKnown()) {
    // A condition stays one, for whoever reads the stylesheet.
    bool IsSet = Root->getType().is(TypeKind::NodeSet);
    const Node *New = DeadPathEmptier(Root, Ctx).rewrite(
        Root, IsSet ? Scope->Use : ResultUse::Value);
    return Ctx.getAnalysis<PathHazards>(Root).hasUnstableAnswer() ? Root : New;
  }
  Ctx.remark(Root->getRange(), "budget",
             "left alone: the query is too large to follow through the "
             "meta-level");
  return Root;
}
