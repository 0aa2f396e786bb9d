//===- XMLWorld.h - Random meta-levels and documents ----------------------===//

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
bool isDescribed(const MetaGraph &Graph, const XMLItem &Document);
MetaGraph inferFrom(ArrayRef<XMLItem> Documents);

/// A meta-level, and documents that it describes.
struct XMLWorld {
  std::shared_ptr<const MetaGraph> Graph;
  std::vector<XMLItem> Documents;
};

/// Keeps those of \p Candidates that \p Graph describes.
XMLWorld makeWorld(const MetaGraph &Graph, ArrayRef<XMLItem> Candidates);
/// The documents come from a random meta-level. Some of the time M is instead
/// inferred from most of them, and takes the others only if they pass.
Expected<XMLWorld> makeRandomWorld(Random &R);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_XMLWORLD_H
