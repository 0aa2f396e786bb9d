//===- Links.cpp - Elements that name their meta node ---------------------===//

#include "qopt/Meta/Links.h"
#include "qopt/Document/XML.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringMap.h"
#include <libxml/tree.h>

using namespace qopt;

const std::string *qopt::getInheritedValue(const MetaNode &Node,
                                           const MetaAttribute &A,
                                           StringRef MuAttribute) {
  if (Node.Id.empty() || A.Name.is("", MuAttribute) || !A.Values.Closed ||
      A.Values.Counts.size() != 1)
    return nullptr;
  return &A.Values.Counts.begin()->first;
}

Error qopt::addLinks(std::shared_ptr<const MetaGraph> &Given,
                     StringRef MuAttribute, StringRef File) {
  if (MuAttribute.empty())
    return Error::success();
  if (!Given)
    return makeError("", "bad-option",
                     "-mu-attr needs the meta-level of documents; name it "
                     "with -meta");
  if (xmlValidateNCName(toXMLText(MuAttribute.str()), 0))
    return makeError("", "bad-option",
                     "-mu-attr takes an XML name without a prefix, not '" +
                         MuAttribute + "'");
  MetaGraph Graph = *Given;
  llvm::StringMap<unsigned> Named;
  for (unsigned N = 1; N < Graph.size(); ++N) {
    MetaNode &Node = Graph[N];
    MetaAttribute Link;
    Link.Name.Local = MuAttribute;
    Link.Values.Closed = true;
    if (Node.Id.empty()) {
      // Its elements have no link.
      if (!Node.AttributesClosed && !Graph.isAnything(N) &&
          !Node.findAttribute("", MuAttribute))
        Node.Attributes.push_back(std::move(Link));
      continue;
    }
    if (auto [It, IsNew] = Named.try_emplace(Node.Id, N); !IsNew)
      return makeError(File, "bad-meta-level",
                       "-mu-attr cannot tell " + Graph.getPathTo(It->second) +
                           " from " + Graph.getPathTo(N) +
                           ": both have the id '" + abbreviate(Node.Id) + "'");
    llvm::erase_if(Node.Attributes, [&](const MetaAttribute &A) {
      return A.Name.isSameAs(Link.Name);
    });
    for (MetaAttribute &A : Node.Attributes)
      A.Always &= !getInheritedValue(Node, A, MuAttribute);
    Link.Always = true;
    Link.Count = Link.Values.Counts[Node.Id] = Node.Count;
    Node.Attributes.push_back(std::move(Link));
  }
  if (Named.empty())
    return makeError(File, "bad-meta-level",
                     "-mu-attr needs meta nodes with an id, and there is none");
  Graph.finish();
  Given = std::make_shared<const MetaGraph>(std::move(Graph));
  return Error::success();
}
