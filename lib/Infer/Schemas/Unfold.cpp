//===- Unfold.cpp - One copy of a declaration for each path to it ---------===//
//
// That allows the same documents, but each path gets counts of its own, and
// `..` leads back to one parent.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/Readers.h"

using namespace qopt;

/// Each pass takes time in the size of the graph. A node with more paths stays
/// shared, and a graph that would grow past these gets fewer copies.
static constexpr uint64_t MostCopies = 16, MostUnfoldedNodes = 2000,
                          MostUnfoldedEdges = 50000;

/// The number of paths to each node, or more than MostCopies.
static std::vector<uint64_t> countPathsTo(const MetaGraph &Graph) {
  std::vector<uint64_t> Paths(Graph.size()), Waiting(Graph.size());
  for (unsigned N = 0; N < Graph.size(); ++N)
    for (const MetaEdge &Edge : Graph[N].Children)
      ++Waiting[Edge.Child];
  std::vector<unsigned> Ready = {MetaGraph::Document};
  Paths[MetaGraph::Document] = 1;
  for (size_t I = 0; I < Ready.size(); ++I)
    for (const MetaEdge &Edge : Graph[Ready[I]].Children) {
      Paths[Edge.Child] =
          std::min(Paths[Edge.Child] + Paths[Ready[I]], MostCopies + 1);
      if (--Waiting[Edge.Child] == 0)
        Ready.push_back(Edge.Child);
    }
  for (unsigned N = 0; N < Graph.size(); ++N)
    if (Waiting[N])
      Paths[N] = MostCopies + 1;
  return Paths;
}

void qopt::unfoldSharedNodes(MetaGraph &Graph) {
  std::vector<uint64_t> Paths = countPathsTo(Graph);
  auto StaysSmall = [&](uint64_t Limit) {
    uint64_t Nodes = 0, Edges = 0;
    for (unsigned N = 0; N < Graph.size(); ++N) {
      uint64_t Copies = Paths[N] <= Limit ? Paths[N] : 1;
      Nodes += Copies;
      Edges += Copies * Graph[N].Children.size();
    }
    return Nodes <= MostUnfoldedNodes && Edges <= MostUnfoldedEdges;
  };
  uint64_t Limit = MostCopies;
  while (Limit > 1 && !StaysSmall(Limit))
    Limit /= 2;
  if (Limit == 1)
    return;
  // The originals stay as they are, and finish() drops those that were copied.
  std::vector<unsigned> Work = {MetaGraph::Document};
  for (size_t I = 0; I < Work.size(); ++I)
    for (size_t E = 0; E < Graph[Work[I]].Children.size(); ++E) {
      unsigned Original = Graph[Work[I]].Children[E].Child;
      if (Paths[Original] > Limit)
        continue;
      unsigned Copy = Graph.addNode({});
      Graph[Copy] = Graph[Original];
      Graph[Work[I]].Children[E].Child = Copy;
      Work.push_back(Copy);
    }
  Graph.finish();
}
