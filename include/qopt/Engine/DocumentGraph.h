//===- DocumentGraph.h - A document as a graph of elements ----------------===//
//
// The paper's graph database. The children of an element are those inside it,
// and those that it refers to by ID, so nodes may be shared and form cycles.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ENGINE_DOCUMENTGRAPH_H
#define QOPT_ENGINE_DOCUMENTGRAPH_H

#include "qopt/Document/XMLReader.h"
#include "llvm/ADT/StringMap.h"
#include <deque>

namespace qopt {

class MetaGraph;

/// Which attributes are edges. Names are as the document writes them.
struct ReferenceOptions {
  /// -ref-attr: attributes that hold IDs, with white space between them.
  std::vector<std::string> Attributes;
  /// -idrefs: also those that the DTD declares as IDREF or IDREFS.
  bool FromDTD = false;
  /// -id-attr: holds an element's ID, as do xml:id and the DTD's ID attributes.
  std::string IdAttribute = "id";

  bool any() const { return FromDTD || !Attributes.empty(); }
};

class DocumentGraph {
public:
  struct Element {
    _xmlNode *Node;
    const XMLName *Name;
    /// The element that it stands in. For the root, the root.
    unsigned Enclosing;
    /// Without repeats.
    SmallVector<unsigned, 2> Children, Parents;
  };
  /// Elements are numbered in the order of the document.
  static constexpr unsigned Root = 0;

  /// Fails for a reference that names no element, or more than one.
  static Expected<DocumentGraph> build(StringRef File, XMLTree Tree,
                                       const ReferenceOptions &Opts);
  static Expected<DocumentGraph> load(StringRef File,
                                      const ReferenceOptions &Opts);

  StringRef getFile() const { return File; }
  unsigned size() const { return Elements.size(); }
  const Element &operator[](unsigned E) const { return Elements[E]; }
  unsigned getLine(unsigned E) const;

  std::optional<StringRef> getAttribute(unsigned E, StringRef URI,
                                        StringRef Local) const;
  /// Calls \p Visit with the name and the value of each attribute.
  void
  visitAttributes(unsigned E,
                  function_ref<void(const XMLName &, StringRef)> Visit) const;
  /// The text of an element that has no other inside it.
  std::optional<std::string> getText(unsigned E) const;
  /// The XMLName::Expanded of a name, if the document has it.
  std::optional<unsigned> findName(StringRef URI, StringRef Local) const;

private:
  DocumentGraph() = default;
  const XMLName &getName(const _xmlNode *Node) const;
  Error addReferences(const ReferenceOptions &Opts);

  std::string File;
  XMLTree Tree;
  std::vector<Element> Elements;
  mutable std::deque<XMLName> Names;
  mutable llvm::StringMap<unsigned> Spellings, ExpandedNames;
};

/// Gives each element the values of the meta node that it names in
/// \p MuAttribute, unless it has its own.
void addInheritedValues(_xmlDoc &Tree, const MetaGraph &Graph,
                        StringRef MuAttribute);

} // namespace qopt

#endif // QOPT_ENGINE_DOCUMENTGRAPH_H
