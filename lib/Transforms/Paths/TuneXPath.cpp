//===- TuneXPath.cpp - Respells XPath for the target engine ---------------===//
//
// Four respellings, each where the target's prices favour it:
//
//   //a[p]      descendant::a[p]   not for //a[1], the first a of each parent;
//   a[b="x"]    a/b[.="x"]/..      steps cost less than predicates;
//   a           a[1]               stops the scan, if M allows only one a;
//                                  likewise for *[local-name()="a"];
//   /a/b        /child::a/b        keeps libxml2 from its streaming matcher.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Paths/PathRewriter.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Transforms/Passes.h"
#include <cmath>

using namespace qopt;

/// A gain of fewer nanoseconds is not worth a longer query.
static constexpr double LeastSaving = 200;
/// The same, for a respelling that makes the query harder to read.
static constexpr double LeastOddSaving = 10 * LeastSaving;
/// A [1] must also save one part in so many of its whole path.
static constexpr double MostPartsOfPath = 50;

/// \p Old is what \p Path was before its predicates were folded.
static const Node *foldSlashes(const PathNode *Path, const Node *Old,
                               const PathHazards &Hazards, PassContext &Ctx) {
  // The two spellings find the nodes in different orders.
  if (Hazards.hasUnstableOrder(Old) ||
      llvm::any_of(Old->getChildren(), [&](const Node *Part) {
        return isa<StepNode>(Part) && Hazards.seesNodes(Part);
      }))
    return Path;
  NodeVector Parts;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    const auto *Before =
        Parts.empty() ? nullptr : dyn_cast<StepNode>(Parts.back());
    // libxml2 finds comments inside a DTD on one of these axes only.
    if (!Step || !Before || !Before->isBare(Axis::DescendantOrSelf) ||
        Step->getAxis() != Axis::Child || Step->getPredicates().empty() ||
        !Step->getTest().isPrincipal()) {
      Parts.push_back(Part);
    } else if (mayBePositional(Step->getPredicates())) {
      Ctx.remark(Step->getRange(), "position",
                 "kept '//': a position here counts within each parent");
      Parts.push_back(Part);
    } else {
      Ctx.remark(Step->getRange(), "descendant",
                 "spelled '//' as 'descendant::'");
      Parts.back() = Ctx.getBuilder().create<StepNode>(
          TypeKind::NodeSet, Step->getPredicates(), Axis::Descendant,
          Step->getTest());
    }
  }
  return Ctx.getBuilder().withChildren(Path, Parts);
}

namespace {
class XPathTuner final : public PathRewriter {
public:
  XPathTuner(const Node *Root, PassContext &Ctx)
      : PathRewriter(Root, Ctx, /*AssumeTuned=*/false),
        Tuned(Reach, Costs, /*AssumeTuned=*/true) {
    // A respelling keeps the route, so most of the fit's error cancels.
    Costs.LeastGain = std::sqrt(Costs.LeastGain);
  }

private:
  const Node *improve(const PathNode *Path, const Site &At) override;
  const Node *finish(const Node *Old, const Node *New) override;
  /// The steps that do the work of \p Step, or none.
  NodeVector unnest(const StepNode *Step);
  NodeVector stopAtFirst(const StepNode *Step, const PlaceSet &From);
  const PathNode *unnestPredicates(const PathNode *Path, const Site &At);
  const PathNode *addPositions(const PathNode *Path, const Site &At);
  const Node *nameAxis(const Node *Root);

  PathCostModel Tuned;
};
} // namespace

NodeVector XPathTuner::unnest(const StepNode *Step) {
  NodeList Predicates = Step->getPredicates();
  if (Predicates.empty() || mayBePositional(Predicates) ||
      Step->getAxis() == Axis::Attribute || Step->getAxis() == Axis::Namespace)
    return {};
  // A compiler would no longer know that the step selects one node at most.
  if (Hazards.checksTypes() &&
      (Step->getAxis() == Axis::Self || Step->getAxis() == Axis::Parent))
    return {};
  // A predicate stops at its first hit, and steps go on to a node that fails.
  if (Hazards.mayFail(Predicates[0]))
    return {};
  std::optional<LiteralComparison> C = LiteralComparison::match(Predicates[0]);
  const auto *Inner = dyn_cast<PathNode>(C ? C->Subject : Predicates[0]);
  if (!Inner || Inner->isAbsolute() || Inner->getChildren().empty())
    return {};
  NodeVector Steps = {B.withChildren(Step, {})};
  for (const Node *Part : Inner->getChildren()) {
    const auto *Down = dyn_cast<StepNode>(Part);
    if (!Down || !Down->getTest().isPrincipal() ||
        (Down->getAxis() != Axis::Child && Down->getAxis() != Axis::Attribute))
      return {};
    Steps.push_back(Down);
  }
  if (C) {
    NodeVector Tests(Steps.back()->getChildren());
    const Node *Self = B.create<PathNode>(
        TypeKind::NodeSet, {makeStep(Axis::Self, NodeTest())}, false);
    Tests.push_back(B.getComparison(C->Op, Self, C->Literal));
    Steps.back() = B.withChildren(Steps.back(), Tests);
  }
  for (size_t Up = Inner->getChildren().size(); Up > 0; --Up)
    Steps.push_back(makeStep(Axis::Parent, NodeTest(),
                             Up == 1 ? Predicates.drop_front() : NodeList()));
  return Steps;
}

const PathNode *XPathTuner::unnestPredicates(const PathNode *Path,
                                             const Site &At) {
  NodeVector Parts;
  Flow Counts = Tuned.enter(Path, At.Counts);
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    NodesNeeded Need =
        Part == Path->getChildren().back() ? At.Need : NodesNeeded::Onward;
    // After `//`, the step may run as one with it.
    const auto *Last =
        Parts.empty() ? nullptr : dyn_cast<StepNode>(Parts.back());
    NodeVector Steps = Step && !(Last && Last->isBare(Axis::DescendantOrSelf))
                           ? unnest(Step)
                           : NodeVector();
    Flow Other = Counts;
    double Before = Tuned.estimateParts(Part, Counts, Need);
    double After = Steps.empty() ? 0 : Tuned.estimateParts(Steps, Other, Need);
    if (Steps.empty() || !pays(Before, After, After) ||
        (Before - After < LeastOddSaving && !Chooser(Ctx).explores())) {
      Parts.push_back(Part);
      continue;
    }
    remarkChange(Step->getPredicates()[0]->getRange(), "unnested",
                 "turned a predicate into steps" + describeGain(Before, After));
    Parts.append(Steps);
  }
  return B.withChildren(Path, Parts);
}

/// Whether no node at \p From has two children at \p Named. Two names may have
/// the same local name.
static bool hasOneChildAmong(const PlaceSet &Named, unsigned From,
                             const Places &Space) {
  if (Space.getKind(From) != PlaceKind::Element)
    return From != Space.getForeign();
  unsigned Most = 0;
  for (const MetaEdge &Edge : Space.getGraph()[From].Children)
    if (Named.test(Edge.Child))
      Most += Edge.Once ? 1 : 2;
  return Most <= 1;
}

NodeVector XPathTuner::stopAtFirst(const StepNode *Step, const PlaceSet &From) {
  if (const PlaceSet *Named = findNamedByCall(Step, Reach);
      Named && Step->getAxis() == Axis::Child &&
      Step->getPredicates().size() == 1 &&
      llvm::all_of(From.set_bits(), [&](unsigned P) {
        return hasOneChildAmong(*Named, P, Space);
      }))
    return {B.withChildren(Step, {Step->getChild(0), B.getNumber("1")})};
  if (Step->getAxis() != Axis::Child ||
      Step->getTest().Kind != NodeTest::Name ||
      mayBePositional(Step->getPredicates()))
    return {};
  for (unsigned P : From.set_bits())
    if (!hasAtMostOneChild(Space, P, Step->getTest()))
      return {};
  // Engines stop early only where the position is the one predicate.
  NodeVector Steps = {B.withChildren(Step, {B.getNumber("1")})};
  if (!Step->getPredicates().empty())
    Steps.push_back(makeStep(Axis::Self, NodeTest(), Step->getPredicates()));
  return Steps;
}

const PathNode *XPathTuner::addPositions(const PathNode *Path, const Site &At) {
  // Saxon does not sort what it knows to be one node, and so would no longer
  // raise an error that a sort key has.
  if (Scope.HasTypes && Scope.Use == ResultUse::Value &&
      At.Need == NodesNeeded::Sorted)
    return Path;
  double Total = Tuned.estimate(Path, At.Counts, At.Need);
  PlaceSet From = enter(Path, At.In);
  Flow Counts = Model.enter(Path, At.Counts);
  NodeVector Parts;
  // Under -always, the best one stands in if none pays.
  struct {
    double Saving = -HUGE_VAL;
    size_t Index = 0;
    NodeVector Steps;
  } Fallback;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    const auto *Last =
        Parts.empty() ? nullptr : dyn_cast<StepNode>(Parts.back());
    NodesNeeded Need =
        Part == Path->getChildren().back() ? At.Need : NodesNeeded::Onward;
    NodeVector Steps = Step && !(Last && Last->isBare(Axis::DescendantOrSelf))
                           ? stopAtFirst(Step, From)
                           : NodeVector();
    Flow Other = Counts;
    double Before = Model.estimateParts(Part, Counts, Need);
    double After = Steps.empty() ? 0 : Model.estimateParts(Steps, Other, Need);
    From = Reach.select(Part, From);
    if (Steps.empty() || !pays(Before, After, After) ||
        (Before - After < std::max(LeastSaving, Total / MostPartsOfPath) &&
         !Chooser(Ctx).explores())) {
      if (!Steps.empty() && Before - After > Fallback.Saving)
        Fallback = {Before - After, Parts.size(), Steps};
      Parts.push_back(Part);
      continue;
    }
    remarkChange(Part->getRange().isValid() ? Part->getRange()
                                            : Path->getRange(),
                 "at-most-once",
                 "added [1] to '" + Step->getTest().getSpelling() +
                     "', which occurs at most once there");
    Parts.append(Steps);
  }
  if (Ctx.rewritesAlways() && Path->isParsed() &&
      Path->getChildren() == NodeList(Parts) && !Fallback.Steps.empty()) {
    remarkChange(Parts[Fallback.Index]->getRange(), "at-most-once",
                 "added [1] to a step that matches at most once");
    Parts.insert(Parts.erase(&Parts[Fallback.Index]), Fallback.Steps.begin(),
                 Fallback.Steps.end());
  }
  return B.withChildren(Path, Parts);
}

const Node *XPathTuner::improve(const PathNode *Path, const Site &At) {
  // The estimates use what is known of the predicates.
  Reach.select(Path, At.In);
  if (!Reach.isKnown() ||
      llvm::any_of(Path->getChildren(),
                   [&](const Node *Part) { return isActingStep(Part); }))
    return Path;
  return addPositions(unnestPredicates(Path, At), At);
}

/// The streamable \p Root, with the axis of its first named step spelled out.
const Node *XPathTuner::nameAxis(const Node *Root) {
  if (isa<UnionNode>(Root))
    return B.withChild(Root, 0, nameAxis(Root->getChild(0)));
  NodeVector Parts(Root->getChildren());
  auto *First = llvm::find_if(Parts, [](const Node *Part) {
    return cast<StepNode>(Part)->getAxis() == Axis::Child;
  });
  if (First == Parts.end())
    return Root;
  bool Skips = First != Parts.begin() &&
               cast<StepNode>(First[-1])->isBare(Axis::DescendantOrSelf);
  *First = B.create<StepNode>(
      TypeKind::NodeSet, {}, Skips ? Axis::Descendant : Axis::Child,
      cast<StepNode>(*First)->getTest(), SourceRange(), /*NamesAxis=*/true);
  if (Skips)
    Parts.erase(First - 1);
  return B.withChildren(Root, Parts);
}

const Node *XPathTuner::finish(const Node *Old, const Node *New) {
  if (!Costs.Streams || !isStreamable(Old))
    return New;
  // Leaving the matcher is a risk only for the user's own spelling.
  double Streamed = Model.estimateQuery(Old);
  auto Pays = [&](const Node *Form) {
    double Price = Model.estimateQuery(Form);
    double Handed = Costs.Prices[unsigned(PathWork::Result)] *
                    Model.getWork()[unsigned(PathWork::Result)];
    return pays(Streamed, Price, Old->isParsed() ? Price - Handed : 0) &&
           (Streamed - Price > LeastOddSaving || Chooser(Ctx).explores());
  };
  if (New != Old)
    return Ctx.rewritesAlways() || Pays(New) ? New : Old;
  const Node *Named = nameAxis(Old);
  if (Space.getGraph().Basis.Kind == MetaBasis::Written || !Pays(Named))
    return Old;
  remarkChange(Old->getRange(), "no-streaming",
               "named an axis, so that " + Ctx.getTarget().Name +
                   " does not stream over the whole document");
  return Named;
}

const Node *qopt::tuneXPath(const Node *Root, PassContext &Ctx,
                            const PassOptions &Settings) {
  if (!Ctx.getTarget().runsXPath())
    return Root;
  const PathHazards &Hazards = Ctx.getAnalysis<PathHazards>(Root);
  if (!Ctx.getTarget().getPathCosts().FoldsFilteredSlashes &&
      Settings.getFlag("fold-slashes") && !Hazards.hasUnstableAnswer())
    Root = rewriteBottomUp(
        Root, Ctx.getBuilder(), [&](const Node *New, const Node *Old) {
          const auto *Path = dyn_cast<PathNode>(New);
          return Path ? foldSlashes(Path, Old, Hazards, Ctx) : New;
        });
  return PathRewriter::applies(Ctx) ? XPathTuner(Root, Ctx).run() : Root;
}
