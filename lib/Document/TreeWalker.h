//===- TreeWalker.h - A host's tree as a stream of facts ------------------===//
//
// The events tell the tree as it stands, which its serialization does not: in
// HTML, `xmlns` is a plain attribute and `o:p` a name in no namespace.
//
// Another copy of libxml2 may own the tree. So this reads the fields of its
// nodes, which no release has moved, and calls no function of libxml2's.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_DOCUMENT_TREEWALKER_H
#define QOPT_LIB_DOCUMENT_TREEWALKER_H

#include "Document/Events.h"
#include <array>

struct _xmlAttr;
struct _xmlNs;

namespace qopt {

class TreeWalker {
public:
  explicit TreeWalker(NameTable &Names) : Names(Names) {}

  /// Returns what the tree has that XPath's data model has not, or an empty
  /// string. libxml2's axes may do anything there. If the tree \p MayBeMisread,
  /// only values in ASCII are known.
  StringRef walk(const _xmlNode *Top, XMLListener &Listener, bool MayBeMisread);
  unsigned getLine() const { return Line; }

private:
  struct Frame {
    /// Null for the document node.
    const _xmlNode *Element = nullptr;
    uint64_t Nodes = 0, Elements = 0;
    bool InText = false, IsSplit = false, HasEntity = false;
  };
  /// Most trees keep each string once, so that addresses tell names apart.
  struct RecentName {
    const unsigned char *Local = nullptr;
    const _xmlNs *Namespace = nullptr;
    const XMLName *Name = nullptr;
  };

  const XMLName *getName(const unsigned char *Local, const _xmlNs *Namespace);
  void addAttribute(const _xmlAttr *A);
  void startElement(const _xmlNode *Element, XMLListener &Listener);
  void addOtherNode(const _xmlNode *Node);
  std::optional<StringRef> getText(const _xmlNode *Element);
  void endElement(XMLListener &Listener);

  NameTable &Names;
  /// A prime, since the addresses may be multiples of 16.
  std::array<RecentName, 251> Recent;
  std::vector<Frame> Open;
  std::vector<XMLAttribute> Attributes;
  /// For each XMLName::Expanded, the last element with such an attribute.
  std::vector<uint64_t> LastOwner;
  uint64_t NumElements = 0;
  std::string Joined;
  StringRef Irregularity;
  unsigned Line = 0;
  bool KnowsOnlyASCII = false;
};

} // namespace qopt

#endif // QOPT_LIB_DOCUMENT_TREEWALKER_H
