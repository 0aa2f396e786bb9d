//===- PrefixBinder.h - The prefixes that an external DTD binds -----------===//
//
// With <!ATTLIST link xmlns:x CDATA #FIXED "urn:x">, a document may use the
// prefix x in and below a link, and never declare it. XMLParser does not give
// the external DTD to libxml2. So this stands before the handlers of elements,
// and declares such a prefix on each tag that uses it.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_DOCUMENT_PREFIXBINDER_H
#define QOPT_LIB_DOCUMENT_PREFIXBINDER_H

#include "qopt/Document/XML.h"
#include "llvm/ADT/StringMap.h"
#include <libxml/parser.h>

namespace qopt {

/// libxml2 gives five strings for each attribute of a start tag.
enum AttributeField {
  LocalField,
  PrefixField,
  URIField,
  ValueField,
  ValueEndField,
  NumAttributeFields
};

class XMLParser::PrefixBinder {
public:
  void install(xmlSAXHandler &Handlers);
  bool isInstalled() const { return Start; }

private:
  using Bindings = std::vector<std::pair<StringRef, const xmlChar *>>;
  struct Element {
    const xmlChar *Prefix, *Local;
    /// What the DTD binds on it. Set once a prefix is looked up.
    const Bindings *Defaults;
  };

  static void startElement(void *Context, const xmlChar *Local,
                           const xmlChar *Prefix, const xmlChar *URI,
                           int NumDeclared, const xmlChar **Declared, int Count,
                           int Defaulted, const xmlChar **Fields);
  static void endElement(void *Context, const xmlChar *Local,
                         const xmlChar *Prefix, const xmlChar *URI);
  /// The URI that \p DTD gives \p Prefix at the innermost element, or null.
  const xmlChar *lookUp(const xmlDtd &DTD, StringRef Prefix);
  /// Likewise, but adds it to \p Declared, or fails the parse.
  const xmlChar *bind(XMLParser &P, const xmlChar *Prefix,
                      SmallVectorImpl<const xmlChar *> &Declared);

  startElementNsSAX2Func Start = nullptr;
  endElementNsSAX2Func End = nullptr;
  std::vector<Element> Open;
  /// By the name of the element as written.
  std::optional<llvm::StringMap<Bindings>> ByElement;
  /// What the first NumApplied elements bind each prefix to, innermost last.
  llvm::StringMap<std::vector<const xmlChar *>> InScope;
  size_t NumApplied = 0;
};

} // namespace qopt

#endif // QOPT_LIB_DOCUMENT_PREFIXBINDER_H
