//===- AxisDemand.cpp - The axes, on states -------------------------------===//
//
// The graph has only edges down. A step up finds the states that it came by,
// and a step sideways goes up and then down.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "qopt/Meta/Graph.h"

using namespace qopt;

/// The first state on the way to \p S that is more than a further test.
static unsigned skipSelfEdges(const DemandGraph &Graph, unsigned S) {
  while (S != DemandGraph::Document && Graph[S].Via == DemandState::Self)
    S = Graph[S].From;
  return S;
}

/// Whether \p S stands for the root element, or for all elements, whatever they
/// hold.
static bool isWide(const DemandGraph &Graph, unsigned S, DemandLevel Level) {
  const DemandState &State = Graph[S];
  if (State.Via == DemandState::Self || State.Via == DemandState::Attribute)
    return false;
  if (State.From == DemandGraph::Document && State.Via == DemandState::Child)
    return State.isElement() && Level >= DemandLevel::Value;
  return State.Local.empty() && State.Via == DemandState::Descendant &&
         (State.From == DemandGraph::Document ||
          isWide(Graph, State.From, DemandLevel::Value));
}

void DemandFlow::keep(const States &Nodes, DemandLevel Level) {
  for (unsigned S : Nodes) {
    if (S >= Given || Graph[S].Level >= Level)
      continue;
    if (S == DemandGraph::Document && Level >= DemandLevel::Value)
      blame("keeps-all", "all is kept, since this reads the whole document");
    else if (isWide(Graph, S, Level))
      blame("keeps-much",
            "much is kept, since this reads " +
                Twine(Level == DemandLevel::Node ? "every " : "all of ") +
                Graph.getSpelling(S));
    Graph[S].Level = Level;
    if (Graph[S].Via != DemandState::Attribute)
      continue;
    // An attribute comes with the start tag of its element.
    DemandState Owner{Graph[S].From, DemandState::Self, kinds::Element,
                      Graph[Graph[S].From].Local};
    if (!Graph[S].Local.empty())
      Owner.Needs = {{{Evidence::OwnAttribute, Graph[S].Local}}};
    keep({Owner.Needs.empty() ? Owner.From : Graph.getState(Owner)},
         DemandLevel::Node);
  }
}

void DemandFlow::markRecords(const States &Nodes) {
  for (unsigned S : Nodes)
    if (S < Given && !std::exchange(Graph[S].IsRecord, true) &&
        !Result.Plan.Parts.empty() &&
        (S == DemandGraph::Document || isWide(Graph, S, DemandLevel::Value)))
      blame("one-batch", "all that is kept is in memory at once, since this "
                         "looks beyond one record");
}

unsigned DemandFlow::getEdge(unsigned From, DemandState::Edge Via,
                             unsigned Kinds) {
  return Graph.getState({From, Via, Kinds});
}

static void addNameTest(DemandState &State, const NodeTest &Test) {
  if (Test.Kind == NodeTest::Name || Test.Kind == NodeTest::AnyNamespace)
    State.Local = Test.Local;
  if (Test.Kind == NodeTest::Name || Test.Kind == NodeTest::AnyInNamespace)
    State.URI = Test.URI;
}

DemandFlow::States DemandFlow::goDown(const States &From, DemandState::Edge Via,
                                      const NodeTest &Test) {
  bool IsAttribute = Via == DemandState::Attribute;
  unsigned Kinds =
      getTestedKinds(Test, IsAttribute ? kinds::Attribute : kinds::Element) &
      (IsAttribute ? kinds::Attribute : kinds::Children);
  States Found;
  for (unsigned S : From) {
    if (S >= Given)
      Found.insert(Built);
    if (S == Given)
      S = DemandGraph::Document;
    if (S == Built || !Steps.spend() ||
        !(Graph[S].isElement() || (S == DemandGraph::Document && !IsAttribute)))
      continue;
    if (unsigned Named = Kinds & ~kinds::Leaves) {
      DemandState Wanted{S, Via, Named};
      addNameTest(Wanted, Test);
      Found.insert(Graph.getState(std::move(Wanted)));
    }
    if (Kinds & kinds::Leaves)
      Found.insert(getEdge(S, Via, Kinds & kinds::Leaves));
  }
  return Found;
}

DemandFlow::States DemandFlow::narrow(const States &Nodes, const NodeTest &Test,
                                      unsigned Principal) {
  unsigned Kinds = getTestedKinds(Test, Principal);
  States Found;
  for (unsigned S : Nodes) {
    if (S >= Given || Kinds == kinds::All) {
      Found.insert(S);
      continue;
    }
    const DemandState &Old = Graph[S];
    DemandState New =
        Old.isElement()
            ? DemandState{S, DemandState::Self, Old.Kinds, Old.Local, Old.URI}
            : Old;
    New.Kinds &= Kinds;
    addNameTest(New, Test);
    if (!New.Kinds || (!Old.Local.empty() && Old.Local != New.Local))
      continue;
    bool IsSame =
        New.Kinds == Old.Kinds && New.Local == Old.Local && New.URI == Old.URI;
    Found.insert(IsSame ? S : Graph.getState(std::move(New)));
  }
  return Found;
}

/// Adds what an element has because one in \p S lies below it, as far as
/// predicates tell.
static void addInnerNeeds(const DemandGraph &Graph, unsigned S,
                          Requirement &Needs) {
  // More would hardly reject more, and each is a search.
  constexpr size_t MaxInnerNeeds = 6;
  for (; Graph[S].Via == DemandState::Self && S != DemandGraph::Document;
       S = Graph[S].From)
    for (std::vector<Evidence> Part : Graph[S].Needs) {
      for (Evidence &E : Part)
        if (E.Kind == Evidence::OwnAttribute)
          E.Kind = Evidence::Attribute;
      if (Needs.size() < MaxInnerNeeds)
        Needs.push_back(std::move(Part));
    }
}

/// The DemandState::Holds of a parent of \p S.
static std::vector<std::string> getHeldNames(const DemandGraph &Graph,
                                             unsigned S) {
  // Few queries go further up, and recursion must find no ever longer lists.
  constexpr size_t MaxHeldNames = 6;
  std::vector<std::string> Names = {Graph[S].Local};
  while (Graph[S].Via == DemandState::Self && Graph[S].Holds.empty())
    S = Graph[S].From;
  llvm::append_range(Names,
                     ArrayRef(Graph[S].Holds).take_front(MaxHeldNames - 1));
  while (!Names.empty() && Names.back().empty())
    Names.pop_back();
  return Names;
}

unsigned DemandFlow::require(unsigned S, Requirement Needs,
                             std::vector<std::string> Holds) {
  if (S == DemandGraph::Document || (Needs.empty() && Holds.empty()))
    return S;
  return Graph.getState({S, DemandState::Self, kinds::Element, Graph[S].Local,
                         Graph[S].URI, std::move(Needs), std::move(Holds)});
}

DemandFlow::States DemandFlow::getParents(const States &Nodes) {
  States Found;
  for (unsigned S : Nodes) {
    if (S >= Given) {
      Found.insert(Built);
      continue;
    }
    unsigned Base = skipSelfEdges(Graph, S);
    if (Base == DemandGraph::Document)
      continue;
    unsigned From = Graph[Base].From;
    Requirement Needs;
    addInnerNeeds(Graph, S, Needs);
    if (Graph[Base].Via != DemandState::Descendant) {
      Found.insert(require(From, Needs));
      continue;
    }
    Result.ClimbsBlindly = true;
    if (!Graph[S].Local.empty())
      Needs.push_back({{Evidence::Element, Graph[S].Local}});
    std::vector<std::string> Holds = getHeldNames(Graph, S);
    if (From != DemandGraph::Document || !Ctx.getGraph() ||
        mayHold(*Ctx.getGraph(), MetaGraph::Document, Holds))
      Found.insert(require(From, Needs, Holds));
    Found.insert(require(getEdge(From, DemandState::Descendant, kinds::Element),
                         Needs, Holds));
  }
  return Found;
}

DemandFlow::States DemandFlow::getAncestors(const States &Nodes) {
  States Found;
  for (unsigned S : Nodes) {
    if (S >= Given)
      Found.insert(Built);
    Requirement Needs;
    while (S < Given && S != DemandGraph::Document) {
      addInnerNeeds(Graph, S, Needs);
      S = skipSelfEdges(Graph, S);
      unsigned From = Graph[S].From;
      Result.ClimbsBlindly |= Graph[S].Via == DemandState::Descendant;
      if (Graph[S].Via == DemandState::Descendant)
        Found.insert(require(
            getEdge(From, DemandState::Descendant, kinds::Element), Needs));
      Found.insert(require(S = From, Needs));
    }
  }
  return Found;
}

DemandFlow::States DemandFlow::getEverything() {
  unsigned Elements =
      getEdge(DemandGraph::Document, DemandState::Descendant, kinds::Element);
  return {
      DemandGraph::Document, Built, Elements,
      getEdge(DemandGraph::Document, DemandState::Descendant, kinds::Leaves),
      getEdge(Elements, DemandState::Attribute, kinds::Attribute)};
}

DemandFlow::States DemandFlow::follow(const States &From, Axis A,
                                      const NodeTest &Test, bool IsSpine) {
  auto Narrow = [&](const States &Nodes) {
    return narrow(Nodes, Test, kinds::Element);
  };
  // A batch that has only a part of a node shows only a part of what is in it.
  if (A < Axis::Self && !IsSpine)
    markRecords(From);
  if (A > Axis::Namespace)
    keep(From, DemandLevel::Node);
  States Found;
  switch (A) {
  case Axis::Child:
    return goDown(From, DemandState::Child, Test);
  case Axis::DescendantOrSelf:
    Found = Narrow(From);
    [[fallthrough]];
  case Axis::Descendant:
    Found.merge(goDown(From, DemandState::Descendant, Test));
    return Found;
  case Axis::Self:
    return Narrow(From);
  case Axis::Attribute:
    return goDown(From, DemandState::Attribute, Test);
  case Axis::Namespace:
    // Like attributes, these come with start tags. They have no fixed order.
    markRecords({DemandGraph::Document});
    return goDown(From, DemandState::Attribute,
                  NodeTest::get(NodeTest::AnyName));
  case Axis::AncestorOrSelf:
    Found = Narrow(From);
    [[fallthrough]];
  case Axis::Ancestor:
  case Axis::Parent:
    Found.merge(
        Narrow(A == Axis::Parent ? getParents(From) : getAncestors(From)));
    // Each batch has the ancestors of its nodes, so a predicate may look at
    // their tags. But as answers they would come again, and out of order.
    if (IsSpine)
      markRecords(Found);
    return Found;
  case Axis::FollowingSibling:
  case Axis::PrecedingSibling:
    Found = getParents(From);
    markRecords(Found);
    return goDown(Found, DemandState::Child, Test);
  case Axis::Following:
  case Axis::Preceding:
    markRecords({DemandGraph::Document});
    Found = goDown({DemandGraph::Document}, DemandState::Descendant, Test);
    if (!From.empty() && *From.rbegin() >= Given)
      Found.insert(Built);
    return Found;
  }
  llvm_unreachable("an unknown axis");
}

DemandFlow::States DemandFlow::refine(const States &Nodes,
                                      const Node *Predicate) {
  Requirement Needs = findRequirement(Predicate);
  StringRef Name = findRequiredName(Predicate);
  States Found;
  for (unsigned S : Nodes) {
    if (S >= Given || !Graph[S].isElement() ||
        (Needs.empty() && Name.empty())) {
      Found.insert(S);
      continue;
    }
    Found.insert(Graph.getState({S, DemandState::Self, kinds::Element,
                                 Name.empty() ? Graph[S].Local : Name.str(),
                                 Graph[S].URI, Needs}));
  }
  return Found;
}

unsigned DemandFlow::widen(unsigned S) {
  if (S >= Given || S == DemandGraph::Document)
    return S;
  DemandState Wide{DemandGraph::Document, DemandState::Descendant,
                   Graph[S].Kinds, Graph[S].Local, Graph[S].URI};
  if (Graph[S].Via == DemandState::Attribute) {
    Wide.Via = DemandState::Attribute;
    Wide.From = widen(Graph[S].From);
  }
  return Graph.getState(std::move(Wide));
}
