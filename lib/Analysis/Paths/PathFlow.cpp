//===- PathFlow.cpp - How many nodes are on an axis -----------------------===//

#include "Analysis/Paths/CostFigures.h"
#include "qopt/Analysis/PathCost.h"

using namespace qopt;
using namespace qopt::pathcost;

double Flow::getTotal() const {
  double Total = 0;
  for (const Entry &E : Entries)
    Total += E.Count;
  return Total;
}

/// Makes one entry of those for each place.
static void mergeEntries(Flow &F) {
  if (F.Entries.size() < 2)
    return;
  llvm::sort(F.Entries, [](const Flow::Entry &A, const Flow::Entry &B) {
    return A.Place < B.Place;
  });
  size_t Last = 0;
  for (const Flow::Entry &E : llvm::drop_begin(F.Entries)) {
    if (F.Entries[Last].Place == E.Place)
      F.Entries[Last].Count += E.Count;
    else
      F.Entries[++Last] = E;
  }
  F.Entries.truncate(Last + 1);
}

/// The text and other children of one element of \p Node.
static double countLeaves(const MetaNode &Node) {
  double Leaves = Node.Width;
  for (const MetaEdge &Edge : Node.Children)
    Leaves -= Edge.Fanout;
  return std::max(Leaves, 0.0);
}

static bool takesText(const NodeTest &Test) {
  return Test.Kind == NodeTest::AnyNode || Test.Kind == NodeTest::Text;
}

/// The share of the nodes at \p P that pass.
static double getPassingShare(const Places &Space, unsigned P, Axis Direction,
                              const NodeTest &Test) {
  Truth Passes = Space.passes(P, Direction, Test);
  return Passes == Truth::Yes ? 1 : Passes == Truth::Maybe ? WildcardShare : 0;
}

bool qopt::hasAtMostOneChild(const Places &Space, unsigned From,
                             const NodeTest &Test) {
  if (Space.getKind(From) != PlaceKind::Element)
    return From != Space.getForeign();
  bool MayOccur = false;
  for (const MetaEdge &Edge : Space.getGraph()[From].Children) {
    if (Space.passes(Edge.Child, Axis::Child, Test) == Truth::No)
      continue;
    if (Edge.Once && Test.Kind == NodeTest::Name)
      return true;
    MayOccur = true;
  }
  return !MayOccur && Test.isPrincipal();
}

Flow PathCostModel::keepPassing(Axis Direction, const NodeTest &Test,
                                Flow In) const {
  if (Test.Kind == NodeTest::AnyNode)
    return In;
  for (Flow::Entry &E : In.Entries)
    E.Count *= getPassingShare(Space, E.Place, Direction, Test);
  llvm::erase_if(In.Entries, [](const Flow::Entry &E) { return E.Count == 0; });
  return In;
}

Flow PathCostModel::followChildren(const NodeTest &Test, const Flow &In,
                                   bool StopsAtFirst) {
  Flow Out{{}, In.Runs};
  for (auto [P, Count] : In.Entries) {
    if (P >= Graph.size())
      continue;
    const MetaNode &Node = Graph[P];
    double Scanned = Node.Width, Jumps = 0;
    for (const MetaEdge &Edge : Node.Children) {
      const MetaNode &Child = Graph[Edge.Child];
      // A child with two nodes of its own pushes the next out of the cache
      // line.
      Jumps +=
          Edge.Fanout *
          std::min((Child.Below + double(Child.Attributes.size())) / 2, 1.0);
      double Share = getPassingShare(Space, Edge.Child, Axis::Child, Test);
      if (Share == 0)
        continue;
      Out.Entries.push_back({Edge.Child, Count * Edge.Fanout * Share});
      if (StopsAtFirst)
        Scanned = std::min(Scanned, Edge.Share * (Edge.Before + 1) +
                                        (1 - Edge.Share) * Node.Width);
    }
    if (takesText(Test))
      Out.Entries.push_back(
          {Space.get(PlaceKind::Text, P), Count * countLeaves(Node)});
    addCold(PathWork::Child, Count * Scanned);
    addCold(PathWork::Jump, Count * Jumps * Scanned / atLeastTiny(Node.Width));
  }
  mergeEntries(Out);
  return Out;
}

/// The elements below those in \p In, by meta node.
static std::vector<double> spreadDown(const MetaGraph &Graph, const Flow &In) {
  std::vector<double> Below(Graph.size()), Pending(Graph.size());
  for (auto [P, Count] : In.Entries)
    if (P < Graph.size())
      Pending[P] += Count;
  // One sweep is enough unless edges lead back.
  bool Again = true;
  for (unsigned Sweep = 0; Again && Sweep < MostSweeps; ++Sweep) {
    Again = false;
    for (unsigned N = 0; N < Graph.size(); ++N) {
      if (Pending[N] == 0)
        continue;
      double Count = std::exchange(Pending[N], 0);
      for (const MetaEdge &Edge : Graph[N].Children) {
        Below[Edge.Child] += Count * Edge.Fanout;
        Pending[Edge.Child] += Count * Edge.Fanout;
        Again |= Edge.Child <= N;
      }
    }
  }
  return Below;
}

Flow PathCostModel::followDescendants(const NodeTest &Test, const Flow &In,
                                      bool OrSelf) {
  Flow Out = OrSelf ? keepPassing(Axis::Self, Test, In) : Flow{{}, In.Runs};
  auto AddText = [&](unsigned N, double Count) {
    if (takesText(Test))
      Out.Entries.push_back(
          {Space.get(PlaceKind::Text, N), Count * countLeaves(Graph[N])});
  };
  for (auto [P, Count] : In.Entries)
    if (P < Graph.size()) {
      // Some engines keep an index of each name in the document.
      bool IsByName = P == MetaGraph::Document && Test.Kind == NodeTest::Name;
      addCold(IsByName ? PathWork::Scan : PathWork::Descendant,
              Count * Graph[P].Below);
      AddText(P, Count);
    }
  bool FromTop =
      In.Entries.size() == 1 && In.Entries[0].Place == MetaGraph::Document;
  std::vector<double> Below;
  if (!FromTop)
    Below = spreadDown(Graph, In);
  for (unsigned N = 1; N < Graph.size(); ++N) {
    double Count = FromTop ? In.Entries[0].Count * Graph[N].Size : Below[N];
    if (Count == 0)
      continue;
    if (double Share = getPassingShare(Space, N, Axis::Child, Test))
      Out.Entries.push_back({N, Count * Share});
    AddText(N, Count);
  }
  if (!FromTop)
    mergeEntries(Out);
  return Out;
}

Flow PathCostModel::followAttributes(const NodeTest &Test, const Flow &In) {
  Flow Out{{}, In.Runs};
  for (auto [P, Count] : In.Entries) {
    if (P >= Graph.size())
      continue;
    const MetaNode &Node = Graph[P];
    for (auto [Index, A] : llvm::enumerate(Node.Attributes)) {
      double Have = Count * (A.Always     ? 1
                             : Node.Count ? double(A.Count) / double(Node.Count)
                                          : UncountedAttributeShare);
      addCold(PathWork::Attribute, Have);
      unsigned Place = Space.getAttributePlace(P, Index);
      if (Space.passes(Place, Axis::Attribute, Test) != Truth::No)
        Out.Entries.push_back({Place, Have});
    }
    if (unsigned Other = Space.get(PlaceKind::OtherAttribute, P);
        !Node.AttributesClosed &&
        Space.passes(Other, Axis::Attribute, Test) != Truth::No)
      Out.Entries.push_back({Other, Count * UncountedAttributeShare});
  }
  return Out;
}

Flow PathCostModel::followParents(const Flow &In) const {
  Flow Out{{}, In.Runs};
  for (auto [P, Count] : In.Entries) {
    if (P == Space.getForeign())
      continue;
    if (P >= Graph.size()) {
      Out.Entries.push_back({Space.getOwner(P), Count});
      continue;
    }
    for (unsigned Parent : Graph[P].Parents)
      Out.Entries.push_back({Parent, Count / double(Graph[P].Parents.size())});
  }
  mergeEntries(Out);
  return Out;
}

Flow PathCostModel::followAxis(Axis Direction, const NodeTest &Test,
                               const Flow &In) {
  switch (Direction) {
  case Axis::Child:
    return followChildren(Test, In, /*StopsAtFirst=*/false);
  case Axis::Descendant:
  case Axis::DescendantOrSelf:
    return followDescendants(Test, In, Direction == Axis::DescendantOrSelf);
  case Axis::Attribute:
    return followAttributes(Test, In);
  case Axis::Self:
  case Axis::Namespace:
    return keepPassing(Axis::Self, Test, In);
  case Axis::Parent:
    return keepPassing(Direction, Test, followParents(In));
  case Axis::Ancestor:
  case Axis::AncestorOrSelf: {
    Flow Out = Direction == Axis::Ancestor ? Flow{{}, In.Runs} : In, Level = In;
    for (unsigned Height = 0; Height < MostAncestors; ++Height) {
      Level = followParents(Level);
      Out.Entries.append(Level.Entries);
    }
    mergeEntries(Out);
    addCold(PathWork::Child, Out.getTotal());
    return keepPassing(Direction, Test, std::move(Out));
  }
  case Axis::FollowingSibling:
  case Axis::PrecedingSibling: {
    // On average, half of the siblings are on one side.
    Flow Half = followParents(In);
    for (Flow::Entry &E : Half.Entries)
      E.Count /= 2;
    return followChildren(Test, Half, /*StopsAtFirst=*/false);
  }
  case Axis::Following:
  case Axis::Preceding:
    break;
  }
  // Likewise for half of the document.
  return followDescendants(
      Test, {{{MetaGraph::Document, In.getTotal() / 2}}, In.Runs}, false);
}

double PathCostModel::getShareBeforeFirst(const Flow &Hits) const {
  double Least = Graph[MetaGraph::Document].Below;
  for (const Flow::Entry &Hit : Hits.Entries) {
    if (Hit.Count <= 0 || Hit.Place == Space.getForeign())
      continue;
    double Before = 1;
    for (unsigned N = Space.getOwner(Hit.Place); N != MetaGraph::Document;) {
      const MetaNode &Parent = Graph[Graph[N].Parents.front()];
      // The siblings before the first of these are all of other kinds.
      for (const MetaEdge &Edge : Parent.Children)
        if (Edge.Child == N)
          Before +=
              Edge.Before *
              std::max(Parent.Below - Edge.Fanout * (Graph[N].Below + 1), 0.0) /
              std::max(Parent.Width - Edge.Fanout, 1.0);
      N = Graph[N].Parents.front();
    }
    // The fewer of its nodes are hits, the more of them come before the first.
    const MetaNode &Owner = Graph[Space.getOwner(Hit.Place)];
    Least = std::min(Least, Before + (Owner.Below + 1) * Owner.Size /
                                         std::max(Hit.Count, 1.0) / 2);
  }
  return Least / std::max(Graph[MetaGraph::Document].Below, 1.0);
}
