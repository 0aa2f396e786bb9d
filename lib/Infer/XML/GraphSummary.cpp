//===- GraphSummary.cpp - A meta-level for graphs -------------------------===//

#include "Infer/XML/Summary.h"
#include "qopt/Infer/Graphs.h"

using namespace qopt;

unsigned GraphSummary::getNode(unsigned Parent, const XMLName &Name) {
  auto It = Nodes.find(std::tie(Parent, Name.URI, Name.Local));
  if (It == Nodes.end()) {
    // From here on, new elements are told apart only by their name.
    if (Graph.size() >= Summary::MaxNodes)
      Parent = ~0U;
    It = Nodes.try_emplace({Parent, Name.URI, Name.Local}, Graph.size()).first;
    if (It->second == Graph.size())
      Graph[Graph.addNode({Name.URI, Name.Local, {}})].AttributesClosed = true;
  }
  Graph[It->second].Name.Prefixes.insert(Name.Prefix);
  return It->second;
}

void GraphSummary::addEdge(unsigned Parent, unsigned Child) {
  if (Edges.insert({Parent, Child}).second)
    Graph.addEdge(Parent, Child);
}

void GraphSummary::addAttribute(MetaNode &Node, const XMLName &Name,
                                StringRef Value) const {
  auto It = llvm::find_if(Node.Attributes, [&](const MetaAttribute &A) {
    return A.Name.is(Name.URI, Name.Local);
  });
  MetaAttribute &A =
      It == Node.Attributes.end() ? Node.Attributes.emplace_back() : *It;
  if (A.Count++ == 0) {
    A.Name = {Name.URI, Name.Local, {}};
    A.Values.Closed = KeepValues;
  }
  A.Name.Prefixes.insert(Name.Prefix);
  if (A.Values.Closed)
    ++A.Values.Counts[Value.str()];
  if (Value.size() > MaxValueBytes ||
      A.Values.Counts.size() > Summary::MaxValues)
    A.Values = {};
}

void GraphSummary::add(const DocumentGraph &Document) {
  std::vector<unsigned> Mu(Document.size());
  for (unsigned E = 0; E < Document.size(); ++E) {
    unsigned Parent = E == DocumentGraph::Root ? MetaGraph::Document
                                               : Mu[Document[E].Enclosing];
    Mu[E] = getNode(Parent, *Document[E].Name);
    Document.visitAttributes(E, [&](const XMLName &Name, StringRef Value) {
      addAttribute(Graph[Mu[E]], Name, Value);
    });
  }
  addEdge(MetaGraph::Document, Mu[DocumentGraph::Root]);
  for (unsigned E = 0; E < Document.size(); ++E)
    for (unsigned Child : Document[E].Children)
      addEdge(Mu[E], Mu[Child]);
}

MetaGraph GraphSummary::take() {
  Graph.finish();
  return std::move(Graph);
}
