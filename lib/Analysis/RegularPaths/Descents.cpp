//===- Descents.cpp - The stars that are a descendant axis ----------------===//
//
// If a section holds only sections and titles, section*.title finds every title
// below it. If it may hold a list with a title too, it does not.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/PathAutomaton.h"

using namespace qopt;

/// For all the stars of a query: some tens of milliseconds.
static constexpr uint64_t DescentProofSteps = 2'000'000;

/// Whether \p Star has a word for each way down in M between the two sets.
static bool takesEveryWay(const PathAutomaton &Star, const PlaceSet &From,
                          const PlaceSet &To, const MetaGraph &Graph,
                          Budget &Proofs) {
  // A letter is the first step of that name; any other name is one more.
  auto GetLetter = [&](StringRef URI, StringRef Local) -> Letter {
    return llvm::find_if(Star.Letters,
                         [&](PathLetter L) {
                           return !L.IsCondition &&
                                  cast<StepNode>(L.N)->getTest().URI == URI &&
                                  cast<StepNode>(L.N)->getTest().Local == Local;
                         }) -
           Star.Letters.begin();
  };
  std::vector<Letter> Names;
  for (PathLetter L : Star.Letters) {
    const auto *Step = L.IsCondition ? nullptr : cast<StepNode>(L.N);
    Names.push_back(Step ? GetLetter(Step->getTest().URI, Step->getTest().Local)
                         : LeftOut);
  }
  NFA Ways;
  for (unsigned N = 0; N < Graph.size(); ++N) {
    Ways.addState(To.test(N));
    if (From.test(N))
      Ways.Starts.push_back(N);
    for (const MetaEdge &Edge : Graph[N].Children) {
      const MetaName &Name = Graph[Edge.Child].Name;
      Ways.addEdge(N, GetLetter(Name.URI, Name.Local), Edge.Child);
    }
  }
  return isIncluded(trim(Ways), relabel(Star.Words, Names), Proofs) == true;
}

static std::optional<Descent> findDescent(const ClosureNode *Star,
                                          const Node *Next,
                                          const Reachability &Reach,
                                          Budget &Proofs) {
  const Reachability::Facts *F = Reach.lookUp(Star);
  std::optional<PathAutomaton> A = PathAutomaton::build(Star, Proofs);
  if (!F || !A ||
      llvm::any_of(A->Letters, [](PathLetter L) { return L.IsCondition; }))
    return std::nullopt;
  const Places &Space = Reach.getSpace();
  const NodeTest AnyElement = NodeTest::get(NodeTest::AnyName);
  PlaceSet Below = Space.follow(Axis::Descendant, AnyElement, F->In);
  // Only those nodes matter at which the next step can be taken.
  if (Next) {
    Reachability Ahead(Reach.getScope());
    PlaceSet Start = PlaceSet(Below) |= F->In;
    Below &= Ahead.traceBack(Next, Ahead.select(Next, Start));
    if (!Ahead.isKnown())
      return std::nullopt;
  }
  if (takesEveryWay(*A, F->In, Below, Space.getGraph(), Proofs))
    return Descent{AnyElement, true};

  // Else the nodes may be told from the others by the star's last step.
  const NodeTest *Last = nullptr;
  for (const NFA::State &S : A->Words.States)
    for (NFA::Edge E : S.Edges) {
      const NodeTest &Test = cast<StepNode>(A->Letters[E.On].N)->getTest();
      if (!A->Words.States[E.To].Accepts)
        continue;
      if (Last && (Last->URI != Test.URI || Last->Local != Test.Local))
        return std::nullopt;
      Last = &Test;
    }
  if (!Last ||
      !takesEveryWay(*A, F->In,
                     Below &= Space.follow(Axis::Descendant, *Last, F->In),
                     Space.getGraph(), Proofs))
    return std::nullopt;
  return Descent{*Last, llvm::all_of(F->In.set_bits(), [&](unsigned P) {
                   return Space.passes(P, Axis::Self, *Last) == Truth::Yes;
                 })};
}

DescentFinder qopt::findDescents(const Node *Query, const PathScope &Scope) {
  if (!Scope.Space)
    return nullptr;
  auto Reach = std::make_shared<Reachability>(Scope);
  Reach->select(Query, Scope.Context);
  if (!Reach->isKnown())
    return nullptr;
  return [Reach, Proofs = Budget(DescentProofSteps)](const ClosureNode *Star,
                                                     const Node *Next) mutable {
    return findDescent(Star, Next, *Reach, Proofs);
  };
}
