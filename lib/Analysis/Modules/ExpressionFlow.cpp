//===- ExpressionFlow.cpp - The flow of contexts through one expression ---===//

#include "Analysis/Modules/ContextSolver.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

/// In libxslt the pattern `@k` matches a `p:k` of any namespace too. Adds those
/// to \p Matched.
static void addNamesakes(const Node *Pattern, const Reachability &Reach,
                         PlaceSet &Matched) {
  if (isa<UnionNode>(Pattern))
    for (const Node *Branch : Pattern->getChildren())
      addNamesakes(Branch, Reach, Matched);
  const auto *Last = isa<PathNode>(Pattern) && !Pattern->getChildren().empty()
                         ? dyn_cast<StepNode>(Pattern->getChildren().back())
                         : nullptr;
  if (!Last || Last->getAxis() != Axis::Attribute ||
      Last->getTest().Kind != NodeTest::Name || !Last->getTest().URI.empty())
    return;
  const Places &Space = Reach.getSpace();
  PlaceSet All = Space.follow(Axis::Attribute, Reach.lookUp(Last)->In);
  for (unsigned P : All.set_bits())
    if (const MetaName *Name = Space.getName(P);
        !Name || Name->Local == Last->getTest().Local)
      Matched.set(P);
}

/// In libxslt the `*` of `*//a` may be the root. Adds what \p Pattern then
/// matches to \p Matched, and returns whether that is more.
static bool addMatchesBelowRoot(const Node *Pattern, const Places &Space,
                                PlaceSet &Matched) {
  bool Grew = false;
  for (const Node *Branch : getBranches(Pattern)) {
    NodeList Parts = getParts(Branch);
    if (Parts.size() < 3 || isAbsolutePath(Branch) ||
        !llvm::all_of(Parts, llvm::IsaPred<StepNode>) ||
        cast<StepNode>(Parts[0])->getTest().Kind != NodeTest::AnyName ||
        !isBareStep(Parts[1], Axis::DescendantOrSelf))
      continue;
    PlaceSet At = Space.getOnly(MetaGraph::Document);
    for (const Node *Part : Parts.drop_front())
      At = Space.follow(cast<StepNode>(Part)->getAxis(),
                        cast<StepNode>(Part)->getTest(), At);
    Grew |= At.test(Matched);
    Matched |= At;
  }
  return Grew;
}

void ContextSolver::analyse(const EmbeddedNode *E, ExpressionState &State) {
  ContextFlow::Facts &F = Flow.Table[E];
  const Node *Root = E->getRoot();
  PathScope Scope = Flow.getScope(E);
  Reachability Reach(Scope);
  auto Follow = [&](const Node *N, const PlaceSet &In) {
    if (N->getType().mayBe(TypeKind::NodeSet))
      return Reach.select(N, In);
    Reach.visit(N, In);
    return Atomic.Places;
  };
  F.Result |= Follow(Root, F.Context);
  if (Flow.SharesNamespaces && !E->isPattern() &&
      containsNode(Root, [](const Node *N) {
        return getStepAlong(N, Axis::Namespace) != nullptr;
      }))
    F.Result |= Atomic.Places;
  if (Reach.isKnown() && E->isPattern())
    addNamesakes(Root, Reach, F.Result);
  // What is known of the pattern's steps does not hold for those nodes.
  if (E->isPattern() && !Flow.HonoursTypes &&
      addMatchesBelowRoot(Root, Space, F.Result))
    F.MeetsOtherTrees = true;
  if (E->isPattern() && !Flow.HonoursTypes && countsAboveSlashes(Root)) {
    F.Result |= Space.follow(Axis::DescendantOrSelf, Document.Places);
    F.Result |= Space.follow(Axis::Attribute, F.Result);
    F.MeetsOtherTrees = true;
  }
  State.Passed.clear();
  for (const CallNode *Call : llvm::make_first_range(State.Sources.Calls)) {
    const Reachability::Facts *At = Reach.lookUp(Call);
    for (const Node *Argument : Call->getChildren())
      State.Passed.push_back(At ? Follow(Argument, PlaceSet(At->In))
                                : Atomic.Places);
  }
  if (!Reach.isKnown()) {
    F.Result |= Atomic.Places;
    F.LeavesDocument = true;
    State.Passed.assign(State.Passed.size(), Atomic.Places);
  }
  F.LeavesDocument |= containsNode(Root, [&](const Node *N) {
    const Reachability::Facts *Inner = Reach.lookUp(N);
    return Inner && isForeign(Inner->In);
  });
}

/// Hands each function its arguments, whose nodes are in the source or in \p
/// Trees, and adds to those the trees of what it returns.
void ContextSolver::callFunctions(ExpressionState &State, OtherTrees &Trees) {
  for (StringRef Name : llvm::make_second_range(State.Sources.Calls))
    for (const ElementNode *Function : Functions[Name])
      if (!Function->getHead().IsAtomic)
        Trees.add(Names.findBuiltBy(Function));
  ArrayRef<PlaceSet> Passed = State.Passed;
  for (auto [Call, Name] : State.Sources.Calls) {
    ArrayRef<PlaceSet> Own = Passed.take_front(Call->getChildren().size());
    Passed = Passed.drop_front(Own.size());
    for (const ElementNode *Function : Functions[Name]) {
      auto Parameters = llvm::to_vector(llvm::make_filter_range(
          getElements(Function->getContent()),
          [](const ElementNode *P) { return P->is(Construct::Parameter); }));
      if (Parameters.size() != Own.size())
        continue;
      Routine &R = Routines[Function];
      bool Grew = R.Called.add(Atomic);
      for (auto [Parameter, Set] : llvm::zip(Parameters, Own))
        Grew |= R.Given[Parameter->getHead().Symbol].add(
            {Set, isForeign(Set) ? Trees : OtherTrees()});
      if (Grew)
        enqueue(Function);
    }
  }
}

const ContextSolver::Value &ContextSolver::evaluate(const EmbeddedNode *E,
                                                    const Value &Context,
                                                    const Value *Group) {
  if (Context.isEmpty())
    return None;
  auto It = Expressions.find(E);
  if (It == Expressions.end())
    It = Expressions.try_emplace(E, ExpressionState{{E, Functions}}).first;
  ExpressionState &State = It->second;
  const ExpressionSources &From = State.Sources;
  ContextFlow::Facts &F = Flow.Table[E];

  OtherTrees Trees = From.Opened;
  bool IsStale = false;
  auto Take = [&](PlaceSet &Set, const Value &More) {
    IsStale |= More.Places.test(Set);
    Set |= More.Places;
    Trees.add(More.Trees);
  };
  // What does not read its focus, as in a function, may as well run on the
  // root.
  bool StandsIn = !From.ReadsFocus && isForeign(Context.Places);
  F.HasStandInFocus |= StandsIn;
  Take(F.Context, StandsIn ? Document : Context);
  if (Flow.mayLoseCurrent(E) && containsNode(E, [](const Node *N) {
        return isCallWith(N, builtin::ReadsCurrent);
      }))
    Take(F.Context, getUnknown(E));
  if (From.ReadsGroup)
    Take(F.Group, Group ? *Group : getUnknown(E));
  for (const Variable *Var : From.Variables) {
    IsStale |= GrownAt.lookup(Var) > State.Time;
    Trees.add(read(Variables[Var]).Trees);
  }
  if (IsStale) {
    State.Time = Clock;
    analyse(E, State);
  }
  callFunctions(State, Trees);
  if (Trees)
    noteOtherTrees();
  F.Cause =
      From.ReadsFocus && Context.Trees ? Context.Trees.Cause : Trees.Cause;
  F.MayMeetBuiltTrees |= Trees && !Trees.AreFiles;
  // The trees of its arguments only name the file.
  if (readsFile(E->getRoot()))
    Trees = OtherTrees::getFile(E->getRoot());
  bool MayHaveOthers =
      isForeign(F.Result) && E->getRoot()->getType().mayBe(TypeKind::NodeSet);
  State.Result.add({F.Result, MayHaveOthers ? Trees : OtherTrees()});
  return State.Result;
}

const PlaceSet &ContextSolver::match(const EmbeddedNode *Pattern) {
  if (!Expressions.count(Pattern) &&
      isForeign(evaluate(Pattern, {Space.getAll()}, nullptr).Places))
    Flow.Table[Pattern].Result = Space.getAll();
  return Flow.Table[Pattern].Result;
}
