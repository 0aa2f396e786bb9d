//===- PaperForm.cpp - Tells the paper's form from other XML --------------===//
//
// A meta-level in the paper's form looks like a document, and any XML file
// could be read as one. With its marker, a file is one. Without, it must hold
// nothing but what the form has: elements and their attributes.
//
//===----------------------------------------------------------------------===//

#include "Meta/PaperForm.h"
#include <libxml/tree.h>

using namespace qopt;

bool qopt::hasDescriptionMarker(const xmlNode *Root) {
  return getXMLAttribute(Root, "description") == "true";
}

namespace {
/// A language that speaks of documents, so that it is easily named by mistake.
struct OtherLanguage {
  /// How its namespaces begin.
  StringRef URI;
  StringRef What, Advice;
};
} // namespace

static const OtherLanguage *findOtherLanguage(StringRef URI) {
  static const char AsInput[] =
      "give it as the input, as in 'qopt-opt -meta=SCHEMA FILE'";
  static const char Convert[] =
      "-meta takes a DTD, an XSD or a RELAX NG schema";
  static const OtherLanguage Languages[] = {
      {"http://www.w3.org/2001/XMLSchema", "an XSD",
       "give it a name that ends in .xsd"},
      {"http://relaxng.org/ns/structure/", "a RELAX NG schema",
       "give it a name that ends in .rng"},
      {"http://purl.oclc.org/dsdl/schematron", "a Schematron file", AsInput},
      {"http://www.ascc.net/xml/schematron", "a Schematron file", AsInput},
      {"http://www.w3.org/1999/XSL/Transform", "a stylesheet", AsInput},
      {"http://schemas.xmlsoap.org/wsdl/", "a WSDL file",
       "name the .xsd files of its types with -meta"},
      {"http://www.w3.org/ns/wsdl", "a WSDL file",
       "name the .xsd files of its types with -meta"},
      {"urn:oasis:names:tc:entity:xmlns:xml:catalog", "an XML catalogue",
       "name it in XML_CATALOG_FILES"},
      {"http://purl.oclc.org/dsdl/", "a schema of another language", Convert},
      {"http://www.w3.org/1999/XMLSchema", "a schema in a draft of XSD",
       Convert},
      {"http://www.w3.org/2000/10/XMLSchema", "a schema in a draft of XSD",
       Convert},
      {"urn:schemas-microsoft-com:xml-data", "an XDR schema", Convert},
      {"http://www.w3.org/ns/xproc", "an XProc pipeline", Convert}};
  for (const OtherLanguage &Language : Languages)
    if (URI.starts_with(Language.URI))
      return &Language;
  return nullptr;
}

/// What \p Element has that only a document has, or "".
static StringRef findSignOfData(const xmlNode *Element) {
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    if (A->ns && toText(A->ns->href).ends_with("/XMLSchema-instance") &&
        toText(A->name).ends_with_insensitive("schemaLocation"))
      return "names its schema";
  for (const xmlNode *N = Element->children; N; N = N->next)
    if ((N->type == XML_TEXT_NODE || N->type == XML_CDATA_SECTION_NODE) &&
        !toText(N->content).trim(XMLSpace).empty())
      return "holds text";
  const xmlDtd *DTD = Element->doc->intSubset;
  return DTD && DTD->SystemID ? "names its DTD" : "";
}

Error qopt::checkPaperForm(StringRef File, const xmlNode *Root) {
  if (hasDescriptionMarker(Root))
    return Error::success();
  std::vector<const xmlNode *> Elements = {Root};
  for (size_t I = 0; I < Elements.size(); ++I) {
    const xmlNode *Element = Elements[I];
    if (const OtherLanguage *Other =
            findOtherLanguage(getNamespaceURI(Element)))
      return makeError(
          File, Element, "bad-meta-level",
          Twine(Element == Root ? "this is " : "this is part of ") +
              Other->What + ", not a meta-level; " + Other->Advice);
    if (StringRef Sign = findSignOfData(Element); !Sign.empty())
      return makeError(File, Element, "bad-meta-level",
                       "this is a document, not a meta-level, since it " +
                           Sign + "; make one with 'qopt-meta infer " + File +
                           " -o meta.xml', or if it is one in the paper's "
                           "form, put description=\"true\" on its root");
    llvm::append_range(Elements, getChildElements(Element));
  }
  return Error::success();
}
