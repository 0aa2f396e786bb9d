//===- Graphs.h - Meta-levels of documents with references ----------------===//

#ifndef QOPT_INFER_GRAPHS_H
#define QOPT_INFER_GRAPHS_H

#include "qopt/Engine/DocumentGraph.h"
#include "qopt/Meta/Graph.h"

namespace qopt {

/// Whether \p Graph simulates \p Document: each element may stand for a meta
/// node whose facts it keeps, if each of its children may stand for a child of
/// that node. A shared element may stand for another one under each parent.
/// The error is named "not-described".
Error checkSimulation(const MetaGraph &Graph, const DocumentGraph &Document,
                      StringRef MuAttribute);

/// Makes a meta-level that simulates all the documents that it is given.
/// Elements share a meta node if the same tags enclose them.
class GraphSummary {
public:
  explicit GraphSummary(bool KeepValues = true) : KeepValues(KeepValues) {}

  void add(const DocumentGraph &Document);
  MetaGraph take();

private:
  unsigned getNode(unsigned Parent, const XMLName &Name);
  void addEdge(unsigned Parent, unsigned Child);
  void addAttribute(MetaNode &Node, const XMLName &Name, StringRef Value) const;

  bool KeepValues;
  MetaGraph Graph;
  /// By the enclosing element's meta node, and the name.
  std::map<std::tuple<unsigned, std::string, std::string>, unsigned,
           std::less<>>
      Nodes;
  std::set<std::pair<unsigned, unsigned>> Edges;
};

} // namespace qopt

#endif // QOPT_INFER_GRAPHS_H
