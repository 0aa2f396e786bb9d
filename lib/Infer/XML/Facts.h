//===- Facts.h - Whether one element keeps its meta node's facts ----------===//
//
// Each function returns the fact that is broken, or an empty string.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_INFER_XML_FACTS_H
#define QOPT_LIB_INFER_XML_FACTS_H

#include "qopt/Document/XMLReader.h"
#include "qopt/Meta/Graph.h"

namespace qopt {

/// The children of one element that have one name.
struct ChildCount {
  const XMLName *Name;
  uint64_t Count;
};

/// Whether \p Name is written as \p Known may be.
bool allowsPrefix(const MetaName &Known, const XMLName &Name);

/// The name's spelling, the link to the meta node, and the attributes.
std::string checkStartTag(const MetaGraph &Graph, unsigned N,
                          const XMLStart &Tag, StringRef MuAttribute);

/// The text, and the children that must be there.
std::string checkContent(const MetaGraph &Graph, unsigned N, const XMLEnd &End,
                         ArrayRef<ChildCount> Children);

/// Says that a child of this name cannot occur in \p N, or not twice.
std::string describeStrayChild(const MetaGraph &Graph, unsigned N,
                               const XMLName &Name);
std::string describeSecondChild(const MetaGraph &Graph, unsigned N,
                                const XMLName &Name);

} // namespace qopt

#endif // QOPT_LIB_INFER_XML_FACTS_H
