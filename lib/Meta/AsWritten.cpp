//===- AsWritten.cpp - A meta-level whose names are their spellings -------===//
//
// A node that is written with several prefixes becomes one node for each. One
// whose prefix is not known becomes a wildcard.
//
//===----------------------------------------------------------------------===//

#include "qopt/Meta/Graph.h"

using namespace qopt;

static void spellAttributes(MetaNode &Node) {
  std::vector<MetaAttribute> Spelled;
  for (const MetaAttribute &A : Node.Attributes) {
    Node.AttributesClosed &= !A.Name.Prefixes.empty();
    for (const std::string &Prefix : A.Name.Prefixes) {
      MetaAttribute &Copy = Spelled.emplace_back(A);
      Copy.Name = {Prefix, A.Name.Local, {Prefix}};
      Copy.Always &= A.Name.Prefixes.size() == 1;
    }
  }
  // In an open list, a name of another namespace may have the same prefix.
  for (MetaAttribute &A : Spelled)
    if (!Node.AttributesClosed && !A.Name.URI.empty() && A.Name.URI != "xml")
      A.Values = {};
  Node.Attributes = std::move(Spelled);
}

/// Names of two namespaces may have one spelling, and then it may repeat.
static void dropBrokenOnce(MetaGraph &Graph, unsigned N) {
  std::map<std::pair<StringRef, StringRef>, unsigned> Edges;
  auto Count = [&](const MetaEdge &Edge) -> unsigned & {
    const MetaName &Name = Graph[Edge.Child].Name;
    return Edges[{Name.URI, Name.Local}];
  };
  bool HasWildcard = false;
  for (const MetaEdge &Edge : Graph[N].Children) {
    ++Count(Edge);
    HasWildcard |= Graph[Edge.Child].isWildcard();
  }
  for (MetaEdge &Edge : Graph[N].Children)
    Edge.Once &= !HasWildcard && Count(Edge) == 1;
}

static MetaGraph spellGraph(const MetaGraph &Graph) {
  MetaGraph Result;
  Result.Basis = Graph.Basis;
  std::vector<SmallVector<unsigned, 1>> Copies(Graph.size());
  Copies[MetaGraph::Document] = {MetaGraph::Document};
  for (unsigned N = 1; N < Graph.size(); ++N) {
    MetaNode Copy = Graph[N];
    Copy.Children.clear();
    Copy.Namespaces.clear();
    Copy.Excludes = true;
    spellAttributes(Copy);
    const MetaName &Name = Graph[N].Name;
    for (const std::string &Prefix : Name.Prefixes)
      Copies[N].push_back(Result.addNode({Prefix, Name.Local, {Prefix}}));
    if (Copies[N].empty())
      Copies[N].push_back(Result.addNode({}));
    for (unsigned New : Copies[N]) {
      Copy.Name = Result[New].Name;
      Result[New] = Copy;
    }
  }
  for (unsigned N = 0; N < Graph.size(); ++N)
    for (unsigned Parent : Copies[N]) {
      for (const MetaEdge &Edge : Graph[N].Children)
        for (unsigned Child : Copies[Edge.Child]) {
          MetaEdge &Copy = Result.addEdge(Parent, Child) = Edge;
          uint64_t Ways = Copies[N].size() * Copies[Edge.Child].size();
          Copy.Child = Child;
          Copy.Always &= Copies[Edge.Child].size() == 1;
          for (uint64_t *Figure : {&Copy.Count, &Copy.Parents, &Copy.Offset})
            *Figure = (*Figure + Ways - 1) / Ways;
        }
      dropBrokenOnce(Result, Parent);
    }
  Result.finish();
  return Result;
}

const MetaGraph &MetaGraph::getAsWritten() const {
  std::lock_guard<std::mutex> Guard(Derived.Lock);
  if (!Derived.AsWritten)
    Derived.AsWritten = std::make_shared<MetaGraph>(spellGraph(*this));
  return *Derived.AsWritten;
}
