//===- PathRewriter.cpp - Visits each path with its context ---------------===//

#include "Transforms/Paths/PathRewriter.h"
#include "Transforms/Paths/StandIns.h"
#include "qopt/IR/Namespaces.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/SaveAndRestore.h"
#include <cmath>

using namespace qopt;

/// The nanoseconds that a rewrite must save on a lazy engine.
static constexpr double LeastLazySaving = 3000;
/// A smaller gain would be shown as 1.0x.
static constexpr double LeastShownGain = 1.05;
/// How much of a path a remark quotes: a few lines of a terminal.
static constexpr unsigned MaxQuotedBytes = 200;

static void remarkUnstableOrder(const Node *Path, PassContext &Ctx) {
  Ctx.remark(
      Path->getRange(), "node-order",
      !Ctx.getTarget().getPathCosts().has(MisordersMixedSets)
          ? Twine("kept this path: here ") +
                (Ctx.getTarget().getPathCosts().has(KeepsFoundOrder)
                     ? "Xalan"
                     : "Saxon") +
                " may sort or count the nodes of another spelling differently"
          : "kept this path: under libxslt, the order of a set that mixes "
            "kinds of node depends on its spelling");
}

/// The target's prices. The chooser may shake them, so that other candidates
/// win.
static PathCosts getVariedCosts(const PassContext &Ctx) {
  PathCosts Costs = Ctx.getTarget().getPathCosts();
  Chooser(Ctx).shake(Costs.Prices);
  if (Chooser(Ctx).explores())
    Costs.LeastGain = 1;
  return Costs;
}

bool PathRewriter::applies(const PassContext &Ctx) {
  return Ctx.getTarget().runsXPath() && Ctx.getPathScope() &&
         Ctx.getPathScope()->Space;
}

PathRewriter::PathRewriter(const Node *Root, PassContext &Ctx, bool AssumeTuned)
    : Root(Root), Hazards(Ctx.getAnalysis<PathHazards>(Root)), Ctx(Ctx),
      B(Ctx.getBuilder()), Scope(*Ctx.getPathScope()), Space(*Scope.Space),
      Costs(getVariedCosts(Ctx)), Reach(Scope),
      Model(Reach, Costs, AssumeTuned) {}

PlaceSet PathRewriter::enter(const PathNode *Path, const PlaceSet &In) const {
  if (!Path->isAbsolute())
    return In;
  return Space.getOnly(In.test(Space.getForeign()) ? Space.getForeign()
                                                   : MetaGraph::Document);
}

std::vector<PlaceSet> PathRewriter::findUseful(const PathNode *Path,
                                               const Site &At) {
  NodeList Parts = Path->getChildren();
  std::vector<PlaceSet> Useful(Parts.size());
  PlaceSet Set = Reach.select(Path, At.In);
  if (!At.Wanted.empty())
    Set &= At.Wanted;
  for (size_t I = Parts.size(); I-- > 0;) {
    Useful[I] = Set;
    if (I == 0 || !Reach.isKnown())
      continue;
    if (!isa<StepNode>(Parts[I]) && Hazards.seesNodes(Parts[I])) {
      Set = Reach.lookUp(Parts[I])->In;
      continue;
    }
    if (!isActingStep(Parts[I])) {
      Set = Reach.traceBack(Parts[I], Set);
      continue;
    }
    // Each node that its predicates see makes a difference.
    const Reachability::Facts &F = *Reach.lookUp(Parts[I]);
    Set = Space.followBack(cast<StepNode>(Parts[I])->getAxis(), F.Unfiltered);
    Set &= F.In;
  }
  return Useful;
}

const StepNode *PathRewriter::makeStep(Axis Direction, const NodeTest &Test,
                                       NodeList Predicates) {
  // The prefixes of a constructor last only while it is visited.
  NodeTest Kept = Test;
  if (Scope.Namespaces != Ctx.getPathScope()->Namespaces)
    Kept.Prefix = B.save(Test.Prefix);
  return B.create<StepNode>(TypeKind::NodeSet, Predicates, Direction, Kept);
}

bool PathRewriter::pays(double Old, double New, double Own) const {
  // Where a lazy engine is quick, it is by shortcuts that the model lacks.
  if (Costs.IsLazy && !Chooser(Ctx).explores() && Old - New < LeastLazySaving)
    return false;
  return New < Old && Old - New >= (Costs.LeastGain - 1) * Own;
}

void PathRewriter::remarkChange(SourceRange Range, StringRef Name,
                                const Twine &Message) {
  if (Ctx.wantsRemarks())
    Changes.push_back({Range, Name, Message.str()});
}

std::string PathRewriter::describeGain(double Old, double New) {
  double Gain = Old / atLeastTiny(New);
  if (Gain < LeastShownGain)
    return " (no gain is expected)";
  // Two digits are all that the model can vouch for.
  return llvm::formatv(Gain < 10 ? " (about {0:f1}x cheaper)"
                                 : " (about {0:f0}x cheaper)",
                       Gain);
}

std::string PathRewriter::spell(const Node *N) const {
  return "'" +
         abbreviate(XPathPrinter(Ctx.getSource()).print(N), MaxQuotedBytes) +
         "'";
}

void PathRewriter::markDone(const Node *New, const PathNode *Old) {
  if (!isa<PathNode, UnionNode>(New) ||
      llvm::is_contained(Old->getChildren(), New))
    return;
  Done.insert(New);
  for (const Node *Part : New->getChildren())
    markDone(Part, Old);
}

void PathRewriter::rewritePredicates(
    llvm::MutableArrayRef<const Node *> Predicates, PlaceSet In, Flow Counts) {
  for (auto [Index, Predicate] : llvm::enumerate(Predicates)) {
    const Node *Old = Predicate;
    Predicate = rewrite(Old, {In, Counts.forEach(), NodesNeeded::Any, {}});
    if (Index + 1 < Predicates.size()) {
      In = Reach.test(Old, In).MayHold;
      Model.applyPredicate(Old, Counts);
    }
  }
}

static bool isWorthVisiting(const Node *N) {
  return containsNode(N,
                      [](const Node *Inner) { return isa<PathNode>(Inner); });
}

const Node *PathRewriter::rewriteParts(const PathNode *Path, const Site &At) {
  NodeVector Parts(Path->getChildren());
  size_t End = Parts.size();
  while (End > 0 && !isWorthVisiting(Parts[End - 1]))
    --End;
  PlaceSet In = enter(Path, At.In);
  Flow Counts = Model.enter(Path, At.Counts);
  for (size_t I = 0; I < End; ++I) {
    const Node *Old = Parts[I];
    const auto *Step = dyn_cast<StepNode>(Old);
    if (!Step) {
      Parts[I] = rewrite(
          Old, {In, Counts, NodesNeeded::Sorted, findUseful(Path, At)[I]});
    } else if (isWorthVisiting(Step)) {
      NodeVector Predicates(Step->getPredicates());
      Flow Unfiltered = Counts;
      Model.estimateParts(makeStep(Step->getAxis(), Step->getTest()),
                          Unfiltered);
      rewritePredicates(Predicates,
                        Space.follow(Step->getAxis(), Step->getTest(), In),
                        std::move(Unfiltered));
      Parts[I] = B.withChildren(Step, Predicates);
    }
    if (I + 1 < End) {
      In = Reach.select(Old, In);
      Model.estimateParts(Old, Counts);
    }
  }
  return B.withChildren(Path, Parts);
}

/// The analysis of the whole query knows where each child of \p N runs. That
/// still holds, since no rewrite adds a node to a set.
const Node *PathRewriter::rewriteLater(const Node *N, Flow Counts) {
  const Reachability &Whole = Ctx.getAnalysis<Reachability>(Root);
  const auto *Compound = dyn_cast<CompoundNode>(N);
  NamespaceMap Inner;
  llvm::SaveAndRestore Outer(Scope.Namespaces);
  if (Compound && !Compound->getNamespaces().empty()) {
    Inner = addBindings(Scope.Namespaces, Compound->getNamespaces());
    Scope.Namespaces = &Inner;
  }
  if (const auto *Function = dyn_cast<FunctionNode>(N))
    Counts = Model.enterFunction(
        Function->getParameters().empty()
            ? PlaceSet()
            : Whole.getValues(Function->getChild(0)->getBound()));
  NodeVector Children(N->getChildren());
  for (auto [Index, Child] : llvm::enumerate(Children)) {
    const Reachability::Facts *F = Whole.lookUp(Child);
    if (!F || F->In.none() || !Whole.isKnown())
      continue;
    const Node *Old = Child;
    bool IsTest = isa<IfNode>(N) && Index == 0;
    Child = rewrite(
        Old,
        {F->In, Counts, IsTest ? NodesNeeded::Any : getNeedOfOperands(N), {}});
    if (isa<BinderNode, TupleClauseNode>(Old)) {
      Counts = Model.enterClause(Old, std::move(Counts));
    } else if (isa<MappingNode>(N) && Index == 0) {
      Model.estimateParts(Old, Counts);
      Counts = Counts.forEach();
    }
  }
  return B.withChildren(N, Children);
}

const Node *PathRewriter::rewriteInside(const Node *N, const Site &At) {
  if (const auto *Path = dyn_cast<PathNode>(N))
    return rewriteParts(Path, At);
  if (isa<UnionNode>(N))
    return mapChildren(N, B,
                       [&](const Node *Branch) { return rewrite(Branch, At); });
  NodeVector Children(N->getChildren());
  if (const auto *Filter = dyn_cast<FilterNode>(N)) {
    // A position counts all nodes, useful or not, and a function may see them.
    PlaceSet Wanted;
    if (!mayBePositional(Filter->getPredicates()) && !Hazards.seesNodes(N))
      Wanted = Reach.select(N, At.In);
    if (!Wanted.empty() && !At.Wanted.empty())
      Wanted &= At.Wanted;
    Children[0] = rewrite(Filter->getBase(),
                          {At.In, At.Counts, NodesNeeded::Sorted, Wanted});
    Flow Counts = At.Counts;
    Model.estimateParts(Filter->getBase(), Counts);
    rewritePredicates(llvm::MutableArrayRef(Children).drop_front(),
                      Reach.select(Filter->getBase(), At.In),
                      std::move(Counts));
    return B.withChildren(N, Children);
  }

  if (isLaterSyntax(N))
    return rewriteLater(N, At.Counts);
  if (!sharesFocusWithOperands(N))
    return N;
  Site Inner{At.In, At.Counts, getNeedOfOperands(N), {}};
  // A comparison with a literal ignores the nodes that cannot satisfy it,
  // unless their cast to a number may fail.
  if (std::optional<LiteralComparison> C = LiteralComparison::match(N);
      C && C->Subject->getType().is(TypeKind::NodeSet) &&
      !(Hazards.checksTypes() && C->Literal->isNumber() &&
        Hazards.mayFail(N))) {
    Reach.select(C->Subject, At.In);
    Inner.Wanted = Reach.testValues(cast<BinaryNode>(N)).MayHold;
  }
  return mapChildren(N, B,
                     [&](const Node *Child) { return rewrite(Child, Inner); });
}

const Node *PathRewriter::rewrite(const Node *N, const Site &At) {
  if (N->getChildren().empty() || At.In.none() || !Reach.isKnown())
    return N;
  if (Hazards.checksTypes() && isStandIn(N))
    return N;
  if (Hazards.hasUnstableOrder(N)) {
    // The estimates use what is known of the predicates.
    Reach.select(N, At.In);
    if (isa<PathNode>(N))
      remarkUnstableOrder(N, Ctx);
  } else if (const auto *Path = dyn_cast<PathNode>(N); Path && !Done.count(N)) {
    size_t Said = Changes.size();
    N = improve(Path, At);
    if (Costs.has(MiswalksDescendants) && mayBeMiswalked(N)) {
      Changes.erase(Changes.begin() + Said, Changes.end());
      N = Path;
    }
    if (N != Path)
      markDone(N, Path);
  }
  return rewriteInside(N, At);
}

const Node *PathRewriter::run() {
  if (Hazards.hasUnstableAnswer()) {
    Ctx.remark(Root->getRange(), "engine-quirk",
               "left alone: " + Ctx.getTarget().Name +
                   " may depart from the standard on this query");
    return Root;
  }
  if (containsNode(Root,
                   [](auto *N) { return isa<BinderNode, ProgramNode>(N); })) {
    const Reachability &Whole = Ctx.getAnalysis<Reachability>(Root);
    if (!Whole.isKnown())
      return Root;
    Reach.adoptValues(Whole);
  }
  const Node *New =
      finish(Root, rewrite(Root, {Scope.Context, Model.getStart(), {}, {}}));
  if (!Reach.isKnown()) {
    Ctx.remark(Root->getRange(), "budget",
               "left alone: the query is too large to optimize");
    return Root;
  }
  if (New != Root)
    for (const Change &C : Changes)
      Ctx.remark(C.Range, C.Name, C.Message);
  return New;
}
