//===- PruneXPath.cpp - Takes a cheaper route through M -------------------===//
//
// Turns //prop into /db/part/prop if M has a prop nowhere else, and drops a
// predicate that M proves true. Each run of downward steps is replaced by the
// cheapest route that the automata prove equal to it.
//
// A position forbids this. On <db><note/><part><prop/></part></db>, the query
// /db/*[2]/prop finds the prop, but /db/part[2]/prop finds nothing. So a step
// whose predicate may be positional stays, and only the way to it changes.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Paths/LocalNames.h"
#include "Transforms/Paths/PathRewriter.h"
#include "Transforms/Paths/Routes.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

/// The budget of all the searches for routes in one query.
static constexpr uint64_t RouteSearchSteps = 2'000'000;
/// How many later steps count towards the price of a route. A route changes
/// little of what they cost, and without a limit a long path is quadratic.
static constexpr size_t MaxPricedSteps = 16;

namespace {
class XPathPruner final : public PathRewriter {
public:
  XPathPruner(const Node *Root, PassContext &Ctx)
      : PathRewriter(Root, Ctx, /*AssumeTuned=*/true), Work(RouteSearchSteps),
        TestsNames(testsNamesByCalls(Root)) {}

private:
  /// A run of downward steps, of which only the last may have predicates.
  struct Segment {
    NodeList Steps, Rest;
    const PlaceSet &From, &Useful;
    const Flow &Counts;
    NodesNeeded Need;
    /// The path, if the segment begins it. Only there can a union stand.
    const PathNode *Begins;
    /// Whether a later step of the path acts.
    bool Acts;
  };
  struct Candidate {
    std::vector<Route> Routes;
    NodeVector Parts;
    /// Nanoseconds for these parts, and with the rest of the path.
    double Own = 0, Total = 0;
  };

  const Node *improve(const PathNode *Path, const Site &At) override;
  const Node *finish(const Node *Old, const Node *New) override;
  size_t findSegmentEnd(NodeList Parts, size_t Begin,
                        ArrayRef<PlaceSet> Useful) const;
  NodeVector keepNeeded(NodeList Predicates, const Route &R,
                        const PlaceSet &From) const;
  NodeVector spellRoute(const Route &R, const Segment &S);
  Candidate price(std::vector<Route> Routes, NodeVector Parts,
                  const Segment &S);
  bool suitsTarget(const Route &R, NodesNeeded Need) const;
  bool keepsLastTest(const Segment &S) const;
  bool avoidsHazards(const Route &R, const Segment &S) const;
  std::optional<Candidate> findBest(const RouteFinder &Finder,
                                    const Route &Original, const Segment &S);
  NodeVector choose(const Segment &S);

  Budget Work;
  bool TestsNames;
};
} // namespace

size_t XPathPruner::findSegmentEnd(NodeList Parts, size_t Begin,
                                   ArrayRef<PlaceSet> Useful) const {
  size_t End = Begin;
  while (End < Parts.size()) {
    const auto *Step = dyn_cast<StepNode>(Parts[End]);
    if (!Step || !isDownward(Step) || isActingStep(Step))
      break;
    if (mayBePositional(Step->getPredicates())) {
      if (Step->getTest().Kind != NodeTest::Name)
        Ctx.remark(Step->getTestRange(), "position",
                   "kept '" + Step->getTest().getSpelling() +
                       "': a name could change which node a position selects");
      break;
    }
    ++End;
    if (!Step->getPredicates().empty())
      break;
  }
  // A route leads only to elements.
  while (End > Begin &&
         Useful[End - 1].find_last() >= int(Space.getGraph().size()))
    --End;
  return End;
}

/// Those of \p Predicates that may fail at the end of \p R.
NodeVector XPathPruner::keepNeeded(NodeList Predicates, const Route &R,
                                   const PlaceSet &From) const {
  NodeVector Needed;
  if (Predicates.empty())
    return Needed;
  // Without them a compiler could tell that the step selects a node.
  if (Hazards.checksTypes() && (R.empty() || R.back().Direction == Axis::Self))
    return NodeVector(Predicates);
  PlaceSet At = From;
  for (const Hop &H : R)
    At = Space.follow(H.Direction, H.Test, At);
  for (const Node *Predicate : Predicates) {
    const Reachability::Facts *F = Reach.lookUp(Predicate);
    bool IsJudged = F && !At.test(F->In);
    if (!IsJudged || At.anyCommon(F->Result.MayFail) ||
        Hazards.mayFail(Predicate))
      Needed.push_back(Predicate);
    if (IsJudged)
      At &= F->Result.MayHold;
  }
  return Needed;
}

NodeVector XPathPruner::spellRoute(const Route &R, const Segment &S) {
  NodeVector Predicates = keepNeeded(S.Steps.back()->getChildren(), R, S.From);
  NodeVector Steps;
  PlaceSet At = S.From;
  for (const Hop &H : R) {
    NodeList Own = &H == &R.back() ? NodeList(Predicates) : NodeList();
    if (!TestsNames || H.Test.Kind != NodeTest::AnyNamespace) {
      Steps.push_back(makeStep(H.Direction, H.Test, Own));
    } else {
      Steps.push_back(spellLocalName(H, Own, Space, At, B));
      // The estimates use what is known of the predicates.
      Reach.select(Steps.back(), At);
    }
    if (TestsNames)
      At = Space.follow(H.Direction, H.Test, At);
  }
  if (R.empty() && !Predicates.empty())
    Steps.push_back(makeStep(Axis::Self, NodeTest(), Predicates));
  return Steps;
}

XPathPruner::Candidate XPathPruner::price(std::vector<Route> Routes,
                                          NodeVector Parts, const Segment &S) {
  Candidate C{std::move(Routes), std::move(Parts)};
  Flow Counts = S.Counts;
  Work.spend(Space.getGraph().size());
  // `//` and the step after it may run as one.
  const auto *Last =
      C.Parts.empty() ? nullptr : dyn_cast<StepNode>(C.Parts.back());
  if (Last && Last->isBare(Axis::DescendantOrSelf)) {
    NodeVector All = C.Parts;
    llvm::append_range(All, S.Rest);
    C.Own = C.Total = Model.estimateParts(All, Counts, S.Need);
    return C;
  }
  C.Own = Model.estimateParts(C.Parts, Counts,
                              S.Rest.empty() ? S.Need : NodesNeeded::Onward);
  C.Total = C.Own + Model.estimateParts(S.Rest, Counts, S.Need);
  return C;
}

static bool isExplicit(const Route &R) {
  return llvm::all_of(R, [](const Hop &H) {
    return (H.Direction == Axis::Child && H.Test.Kind == NodeTest::Name) ||
           (H.Direction == Axis::Self && H.Test.Kind == NodeTest::AnyNode);
  });
}

bool XPathPruner::suitsTarget(const Route &R, NodesNeeded Need) const {
  if (R.empty())
    return true;
  if (Costs.has(MisordersOrSelf) &&
      R.back().Direction == Axis::DescendantOrSelf)
    return false;
  if (Costs.has(LosesSelf) && llvm::any_of(R, [](const Hop &H) {
        return H.Direction == Axis::DescendantOrSelf &&
               H.Test.Kind != NodeTest::AnyNode;
      }))
    return false;
  // A lazy engine may sort all that a later descendant step finds, and so no
  // longer stop at the first node.
  return !Costs.IsLazy || Need != NodesNeeded::First ||
         llvm::all_of(llvm::drop_begin(R),
                      [](const Hop &H) { return H.Direction == Axis::Child; });
}

/// Whether a compiler can see the type of the nodes that \p S selects. If `*`
/// became `part`, as="element(note)" would be an error where it never runs.
bool XPathPruner::keepsLastTest(const Segment &S) const {
  const auto *Next = S.Rest.empty() ? nullptr : dyn_cast<StepNode>(S.Rest[0]);
  bool LeadsOn = Next && (Next->getAxis() == Axis::Child ||
                          Next->getAxis() == Axis::Attribute);
  return Hazards.checksTypes() &&
         (!LeadsOn || !S.Steps.back()->getChildren().empty());
}

bool XPathPruner::avoidsHazards(const Route &R, const Segment &S) const {
  if (keepsLastTest(S) &&
      (R.empty() ||
       !isSameTest(R.back().Test, cast<StepNode>(S.Steps.back())->getTest())))
    return false;
  // Nodes of one depth are found in one order, and so are the calls made.
  return !S.Acts || llvm::all_of(R, [](const Hop &H) {
    return H.Direction == Axis::Child;
  });
}

/// The cheapest route, or union of routes, that \p Finder proves.
std::optional<XPathPruner::Candidate>
XPathPruner::findBest(const RouteFinder &Finder, const Route &Original,
                      const Segment &S) {
  std::vector<Candidate> Candidates;
  for (Route &R : Finder.propose()) {
    // A route is proved only for elements, so it may not end in node().
    if (keepsLastTest(S) && !R.empty() && Original.back().Test.isPrincipal())
      R.back().Test = Original.back().Test;
    if (R != Original && suitsTarget(R, S.Need) && avoidsHazards(R, S))
      Candidates.push_back(price({R}, spellRoute(R, S), S));
  }
  llvm::stable_sort(Candidates, [](const Candidate &A, const Candidate &B) {
    return A.Total < B.Total;
  });
  std::optional<Candidate> Best;
  if (auto Proved = llvm::find_if(
          Candidates,
          [&](const Candidate &C) { return Finder.prove(C.Routes); });
      Proved != Candidates.end())
    Best = *Proved;

  if (S.Begins && !Costs.has(UnsortedUnions) && !Costs.has(MisreadsUnions) &&
      !S.Acts && !(Best && isExplicit(Best->Routes[0]))) {
    std::vector<Route> Routes = Finder.proposeUnion(
        [&](const Route &R) { return price({}, spellRoute(R, S), S).Total; });
    NodeVector Branches;
    for (const Route &R : Routes)
      Branches.push_back(B.create<PathNode>(TypeKind::NodeSet, spellRoute(R, S),
                                            S.Begins->isAbsolute()));
    if (Routes.size() > 1 && llvm::all_of(Routes, [&](const Route &R) {
          return avoidsHazards(R, S);
        })) {
      Candidate Union =
          price(Routes, {B.create<UnionNode>(TypeKind::NodeSet, Branches)}, S);
      if ((!Best || pays(Best->Total, Union.Total, Union.Own)) &&
          Finder.prove(Routes))
        Best = std::move(Union);
    }
  }
  return Best;
}

NodeVector XPathPruner::choose(const Segment &S) {
  Route Original;
  for (const Node *Part : S.Steps)
    Original.push_back(
        {cast<StepNode>(Part)->getAxis(), cast<StepNode>(Part)->getTest()});
  NodeVector Kept(S.Steps);
  Kept.back() = B.withChildren(
      Kept.back(), keepNeeded(Kept.back()->getChildren(), Original, S.From));
  SourceRange Range{S.Steps.front()->getRange().Begin,
                    S.Steps.back()->getRange().End};
  if (!S.Steps.back()->getRange().isValid())
    Range = {};
  auto Keep = [&] {
    if (Kept.back() != S.Steps.back())
      remarkChange(S.Steps.back()->getRange(), "always-true",
                   "dropped a predicate that always holds there");
    return Kept;
  };
  if (isExplicit(Original))
    return Keep();

  std::optional<Candidate> Best = findBest(
      RouteFinder(Scope, Original, S.From, S.Useful, Work, false), Original, S);
  // A call costs more than a name test, so `*` may still be the better step.
  if (TestsNames)
    if (RouteFinder Local(Scope, Original, S.From, S.Useful, Work, true);
        Local.usesLocalNames())
      if (std::optional<Candidate> Named = findBest(Local, Original, S);
          Named && (!Best || Named->Total < Best->Total))
        Best = std::move(Named);
  if (!Best) {
    Ctx.remark(Range, Work.isExhausted() ? "budget" : "no-route",
               Work.isExhausted()
                   ? "kept these steps: the meta-level has too many ways to try"
                   : "kept these steps: no other route is equal on the "
                     "meta-level");
    return Keep();
  }
  double Before = price({}, Kept, S).Total;
  auto Spelled = [&] {
    return spell(isa_and_nonnull<UnionNode>(
                     Best->Parts.empty() ? nullptr : Best->Parts[0])
                     ? Best->Parts[0]
                     : B.create<PathNode>(TypeKind::NodeSet, Best->Parts,
                                          S.Begins && S.Begins->isAbsolute()));
  };
  if (!Ctx.rewritesAlways() && !pays(Before, Best->Total, Best->Own)) {
    if (Ctx.wantsRemarks())
      Ctx.remark(Range, "no-gain",
                 "kept these steps: " + Spelled() +
                     " is equal, but would not be clearly cheaper on " +
                     Ctx.getTarget().Name);
    return Keep();
  }
  if (Ctx.wantsRemarks())
    remarkChange(Range, "pruned",
                 "took the route " + Spelled() +
                     describeGain(Before, Best->Total));
  return Best->Parts;
}

const Node *XPathPruner::improve(const PathNode *Path, const Site &At) {
  NodeList Parts = Path->getChildren();
  std::vector<PlaceSet> Useful = findUseful(Path, At);
  PlaceSet From = enter(Path, At.In);
  Flow Counts = Model.enter(Path, At.Counts);
  // From the first step that acts on, all stay: a lazy engine runs that one as
  // often as the later ones ask.
  size_t FirstActing =
      llvm::find_if(Parts, [&](const Node *P) { return isActingStep(P); }) -
      Parts.begin();
  NodeVector New;
  for (size_t I = 0; I < Parts.size();) {
    size_t End = I;
    if (Reach.isKnown() && I < FirstActing && !From.test(Space.getForeign()) &&
        Useful[I].any())
      End = findSegmentEnd(Parts, I, Useful);
    NodeVector Chosen = {Parts[I]};
    if (End > I)
      Chosen = choose({Parts.slice(I, End - I),
                       Parts.drop_front(End).take_front(MaxPricedSteps), From,
                       Useful[End - 1], Counts, At.Need, I ? nullptr : Path,
                       FirstActing < Parts.size()});
    I = std::max(End, I + 1);
    New.append(Chosen);
    if (I == Parts.size())
      break;
    for (const Node *Part : Chosen)
      From = Reach.select(Part, From);
    Model.estimateParts(Chosen, Counts);
  }
  // The branches of a new union start where the path did.
  if (New.empty() || New[0] == Parts[0] || !isa<UnionNode>(New[0]))
    return B.withChildren(Path, New);
  return New.size() == 1 ? New[0]
                         : B.create<PathNode>(TypeKind::NodeSet, New, false);
}

const Node *XPathPruner::finish(const Node *Old, const Node *New) {
  if (New == Old || Ctx.rewritesAlways() || !Costs.Streams ||
      !isStreamable(Old))
    return New;
  double After = Model.estimateQuery(New);
  if (pays(Model.estimateQuery(Old), After, After))
    return New;
  Ctx.remark(Old->getRange(), "no-gain",
             "kept the query: " + Ctx.getTarget().Name +
                 " streams it about as fast as any other route");
  return Old;
}

const Node *qopt::pruneXPath(const Node *Root, PassContext &Ctx) {
  return PathRewriter::applies(Ctx) ? XPathPruner(Root, Ctx).run() : Root;
}
