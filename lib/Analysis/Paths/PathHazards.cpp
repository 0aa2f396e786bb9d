//===- PathHazards.cpp - Where an engine departs from the standard --------===//

#include "qopt/Analysis/PathHazards.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

static bool isComputedPosition(const Node *Predicate) {
  return Predicate->getType().mayBe(TypeKind::Number) &&
         !isa<LiteralNode>(Predicate);
}

/// BaseX 9.7 turns descendant-or-self into descendant by the type of the wrong
/// node. So a/descendant-or-self::b loses `a` once a `where` filters it, and
/// $v/..//@k the parent's own attribute if $v is a leaf.
static bool mayLoseSelf(const PathNode *Path) {
  bool MayLeaveLeaf = false, NeedsSelf = false;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    Axis Direction = Step ? Step->getAxis() : Axis::Self;
    bool Descends = Direction == Axis::Child || Direction == Axis::Descendant;
    bool IsOrSelf = Direction == Axis::DescendantOrSelf;
    if ((NeedsSelf && !Descends) ||
        (IsOrSelf && Step->getTest().Kind != NodeTest::AnyNode))
      return true;
    NeedsSelf = IsOrSelf && MayLeaveLeaf;
    MayLeaveLeaf |= !Path->isAbsolute() && !Descends && !IsOrSelf &&
                    Direction != Axis::Self;
  }
  return NeedsSelf;
}

/// Xalan removes no duplicates from a path that has no step to children or
/// attributes. It also runs up to three steps as one search if all but the last
/// test for node(), and may then start a level too high.
bool qopt::mayBeMiswalked(const Node *Path) {
  if (!isa<PathNode>(Path) || Path->getChildren().size() < 2)
    return false;
  unsigned Searches = 0, Sets = 0;
  bool IsSorted = false, TestsNothing = true;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    Axis Direction = Step ? Step->getAxis() : Axis::Self;
    bool IsSearch =
        Direction == Axis::Descendant || Direction == Axis::DescendantOrSelf;
    Searches += IsSearch;
    Sets += !Step && !isCallOf(Part, Builtin::Current);
    IsSorted |= !IsSearch && Direction != Axis::Self;
    TestsNothing &= Part == Path->getChildren().back() ||
                    (Step && Step->getTest().Kind == NodeTest::AnyNode &&
                     Direction <= Axis::Attribute);
  }
  if (!IsSorted && Searches > 0 && Searches + Sets > 1)
    return true;
  NodeList Parts = Path->getChildren();
  // These are //a and .//a.
  bool IsSlashes =
      isBareStep(Parts[Parts.size() - 2], Axis::DescendantOrSelf) &&
      (Parts.size() == 2 || isBareStep(Parts[0], Axis::Self));
  return TestsNothing && Searches > 0 && Parts.size() <= 3 && !IsSlashes;
}

static bool isUnstablePath(const Node *Path, const PathCosts &Engine) {
  if (Engine.has(MiswalksDescendants) && mayBeMiswalked(Path))
    return true;
  if (Engine.has(LosesSelf) && mayLoseSelf(cast<PathNode>(Path)))
    return true;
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

/// Saxon 9.9 makes `@k = 1` empty, not false, if there is no @k and it knows
/// that there is at most one. That shows unless only the truth is used.
static bool mayCompareNothingToNumber(const Node *N) {
  const auto *Binary = dyn_cast<BinaryNode>(N);
  if (!Binary || !isComparison(Binary->getOperator()))
    return false;
  auto MayCast = [](Type Nodes, Type Other) {
    return !Nodes.is(TypeKind::Number) && !Nodes.is(TypeKind::String) &&
           !Nodes.is(TypeKind::Boolean) && !Other.is(TypeKind::String) &&
           !Other.is(TypeKind::NodeSet);
  };
  Type Left = Binary->getLeft()->getType();
  Type Right = Binary->getRight()->getType();
  return MayCast(Left, Right) || MayCast(Right, Left);
}

/// The children of \p N of which it takes only the truth.
static NodeList getConditions(const Node *N) {
  NodeList Children = N->getChildren();
  const auto *Clause = dyn_cast<TupleClauseNode>(N);
  if (isa<StepNode, LogicalNode>(N) || isCallWith(N, builtin::TakesCondition) ||
      (Clause && Clause->is(TupleClauseKind::Where)))
    return Children;
  if (isa<FilterNode>(N))
    return Children.drop_front();
  if (isa<IfNode>(N))
    return Children.take_front();
  const auto *FLWOR = dyn_cast<FLWORNode>(N);
  return Children.take_back(FLWOR && !FLWOR->is(FLWORKind::Return));
}

/// BaseX 9 reads the `element(a)` of `<r n="{//element(a)}" xmlns="u"/>` before
/// it has seen the namespace.
static bool mayMisreadKindTest(const Node *N) {
  const auto *Constructor = dyn_cast<CompoundNode>(N);
  return Constructor && !Constructor->getNamespaces().empty() &&
         containsNode(N, [](const Node *Inner) {
           const auto *Step = dyn_cast<StepNode>(Inner);
           return Step && Step->getTest().Kind == NodeTest::Name &&
                  Step->getTest().Written.ends_with(")");
         });
}

/// Saxon 9.9 may overflow its stack on a FLWOR if a term of its `where` reads
/// the focus and none of its variables. Whether it does depends on all the
/// rest.
static bool hasLooseWhere(const Node *N) {
  const auto *FLWOR = dyn_cast<FLWORNode>(N);
  if (!FLWOR)
    return false;
  auto ReadsFocus = [](const Node *Part) {
    return isa<PathNode, CallNode>(Part) &&
           (Part->getChildren().empty() || isa<StepNode>(Part->getChild(0)));
  };
  auto IsOwnVariable = [&](const Node *Part) {
    const auto *Use = dyn_cast<ParameterNode>(Part);
    return Use && llvm::any_of(FLWOR->getClauses(), [&](const Node *Clause) {
             return Clause->getBound() == Use->getVariable();
           });
  };
  return llvm::any_of(FLWOR->getClauses(), [&](const Node *Clause) {
    NodeList Terms = getConditions(Clause);
    if (const auto *And =
            Terms.empty() ? nullptr : dyn_cast<LogicalNode>(Terms[0]);
        And && And->isAnd())
      Terms = And->getChildren();
    return llvm::any_of(Terms, [&](const Node *Term) {
      return containsNode(Term, ReadsFocus) &&
             !containsNode(Term, IsOwnVariable);
    });
  });
}

/// Where Saxon 9.9 would sort the nodes of `A/B`, and B neither reads the item
/// nor builds a node, it takes B alone. With one start there is nothing to
/// sort.
static bool maySkipStart(const Node *N) {
  const auto *Map = dyn_cast<MappingNode>(N);
  if (Map ? !Map->isSlash() : !isa<PathNode>(N))
    return false;
  NodeList Parts = N->getChildren();
  for (size_t I = 1; I < Parts.size(); ++I) {
    // key() does read the document, unless the start is known to be in that of
    // the focus.
    bool IsSafe = I == 1 && !isAbsolutePath(N) &&
                  (takesFirst(Parts[0]) ||
                   (isa<ParameterNode, CallNode>(Parts[0]) &&
                    containsNode(Parts[1], [](const Node *Part) {
                      return isCallWith(Part, builtin::ReadsDocument);
                    })));
    if (!IsSafe && Parts[I]->getType().mayBe(TypeKind::NodeSet) &&
        !dependsOnItem(Parts[I]) &&
        !containsNode(Parts[I], [](const Node *Part) {
          return isCompound(Part, CompoundKind::Constructor);
        }))
      return true;
  }
  return false;
}

/// In `a//name()`, Saxon 9.9 counts a node once for each `a` above it. It does
/// not if the `//` is spelled out, or its nodes come through a variable.
static bool mayMapDuplicates(const Node *N) {
  const auto *Map = dyn_cast<MappingNode>(N);
  if (!Map || !Map->isSlash() || !isa<PathNode>(Map->getInput()))
    return false;
  NodeList Parts = Map->getInput()->getChildren();
  return Parts.size() > 1 && isBareStep(Parts.back(), Axis::DescendantOrSelf);
}

static bool isUnstable(const Node *N, const PathCosts &Engine) {
  if ((Engine.has(SkipsUnreadStarts) && maySkipStart(N)) ||
      (Engine.has(CountsDuplicates) && mayMapDuplicates(N)) ||
      (Engine.has(BindsKindTestsEarly) && mayMisreadKindTest(N)) ||
      (Engine.has(LoopsOnLooseWhere) && hasLooseWhere(N)))
    return true;
  if (Engine.has(ComparesNothingToEmpty) &&
      llvm::any_of(N->getChildren(), [&](const Node *Child) {
        return mayCompareNothingToNumber(Child) &&
               !llvm::is_contained(getConditions(N), Child);
      }))
    return true;
  if (Engine.has(MiscountsFilters) && isa<FilterNode>(N) &&
      llvm::any_of(N->getChildren().drop_front(2), callsLast))
    return true;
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

static bool hasAbsolutePath(const Node *N) {
  return containsNode(N, [](const Node *Part) {
    return isa<PathNode>(Part) && cast<PathNode>(Part)->isAbsolute();
  });
}

/// Saxon 9.9 reads `//a ! b/c` as `(//a ! b)/c`, which is sorted and has no
/// node twice. So one step after the `!` must stay one, and more are a fault
/// already. It refuses `/a ! /b`, so a stand-in may not come before `! /b`.
void PathHazards::findMisparsedMaps() {
  walk(Root, [&](const Node *N) {
    const auto *Map = dyn_cast<MappingNode>(N);
    if (!Map || Map->isSlash() || !isa<PathNode, MappingNode>(Map->getBody()))
      return true;
    const Node *Body = Map->getBody();
    if (hasAbsolutePath(Map->getInput())) {
      Unstable |= Body->getChildren().size() > 1;
      Misordered.insert(Body);
    } else {
      Unstable |= hasAbsolutePath(Body);
    }
    return true;
  });
}

void PathHazards::markMiscounted(const Node *Set) {
  auto IsPlain = [](const Node *Part) {
    const auto *Step = dyn_cast<StepNode>(Part);
    return Step && Step->getPredicates().empty() &&
           (Step->getAxis() == Axis::Child ||
            Step->getAxis() == Axis::Attribute);
  };
  // No spelling of a/b/@c finds a node twice.
  if (isa<StepNode>(Set) ||
      (isa<PathNode>(Set) && llvm::all_of(Set->getChildren(), IsPlain)) ||
      !Misordered.insert(Set).second)
    return;
  for (const Node *Part : Set->getChildren())
    markMiscounted(Part);
  // A variable may be inlined.
  if (const auto *Use = dyn_cast<ParameterNode>(Set))
    if (const BinderNode *Binder = Binders.lookup(Use->getVariable());
        Binder && Binder->getValue() && !Binder->is(BinderKind::For))
      markMiscounted(Binder->getValue());
}

/// Where it compares count() with a constant, Saxon 9.9 no longer removes the
/// duplicates of a path. Only a comparison with 0 cannot tell.
void PathHazards::findMiscounted() {
  walk(Root, [&](const Node *N) {
    const auto *Binary = dyn_cast<BinaryNode>(N);
    if (!Binary || !isComparison(getGeneralComparison(Binary->getOperator())))
      return true;
    for (unsigned Side : {0, 1}) {
      const auto *Other = dyn_cast<LiteralNode>(N->getChild(1 - Side));
      Builtin Called = getCalledBuiltin(N->getChild(Side));
      if ((Called == Builtin::Count || Called == Builtin::CountItems) &&
          !(Other && Other->getValue() == "0"))
        markMiscounted(N->getChild(Side)->getChild(0));
    }
    return true;
  });
}

/// Whether the query may sort nodes of the document with nodes that it builds.
bool PathHazards::maySortBuiltNodes() {
  if (!containsNode(Root, [](const Node *N) {
        return isCompound(N, CompoundKind::Constructor);
      }))
    return false;
  return containsNode(Root, [&](const Node *N) {
    const auto *Map = dyn_cast<MappingNode>(N);
    if (Map ? !Map->isSlash() : !isa<PathNode, UnionNode, BinaryNode>(N))
      return false;
    const Reachability::Facts *F = lookUp(N);
    return F && F->Out.count() > 1 &&
           F->Out.test(Ctx.getPathScope()->Space->getForeign());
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
  Unstable |= Engine.has(ComparesNothingToEmpty) &&
              Scope->Use != ResultUse::Truth && mayCompareNothingToNumber(Root);
  ChecksTypes = Engine.has(ChecksStaticTypes) || Scope->HasTypes;
  findEffects(Root);
  // How far Xalan computes a variable that is not read depends on its spelling.
  Unstable |= Engine.has(KeepsFoundOrder) && Scope->Site && mayAct(Root);
  if (Engine.has(CountsDuplicates))
    findMiscounted();
  if (Engine.has(MisparsesSimpleMaps))
    findMisparsedMaps();
  Unstable |= Engine.has(MisordersBuiltNodes) && maySortBuiltNodes();
  if (Engine.has(MisordersMixedSets) || Engine.has(KeepsFoundOrder))
    findMisordered(Root, /*NeedsOrder=*/Scope->Use != ResultUse::Truth);
}

const Reachability::Facts *PathHazards::lookUp(const Node *N) {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  return Reach.isKnown() ? Reach.lookUp(N) : nullptr;
}
