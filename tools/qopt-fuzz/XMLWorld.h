//===- XMLWorld.h - Random meta-levels, documents and XPath ---------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_XMLWORLD_H
#define QOPT_TOOLS_QOPT_FUZZ_XMLWORLD_H

#include "Fuzz.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Meta/Graph.h"

namespace qopt {

/// A node of a document. With no name it is Text, which is written as it is.
struct XMLItem {
  std::string Name, Text;
  std::vector<std::string> Attributes;
  std::vector<XMLItem> Children;

  std::string print() const;
};

/// The prefixes that queries may use. One namespace has none.
std::map<std::string, std::string> getFuzzNamespaces();

/// It has shared nodes, cycles, siblings of one name, wildcards and all facts.
MetaGraph makeRandomGraph(Random &R);
/// A document that \p Graph describes.
XMLItem makeRandomDocument(const MetaGraph &Graph, Random &R);
/// A query from the whole grammar, steered so that it mostly has an answer.
std::string makeRandomXPath(XPathEngine &Document, Random &R);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_XMLWORLD_H
