//===- SchemaMarkup.cpp - What XML adds to a schema's own markup ----------===//

#include "qopt/Document/SchemaMarkup.h"
#include <libxml/tree.h>
#include <libxml/uri.h>

using namespace qopt;

static bool hasScheme(StringRef URI) {
  return URI.take_until([](char C) { return C == '/'; }).contains(':');
}

static std::string resolveAgainst(StringRef Base,
                                  const std::string &Reference) {
  if (hasScheme(Base)) {
    xmlChar *Built = xmlBuildURI(toXMLText(Reference), toXMLText(Base.str()));
    std::string Text = toText(Built).str();
    xmlFree(Built);
    if (!Text.empty())
      return Text;
  }
  if (StringRef(Reference).starts_with("/"))
    return Reference;
  // libxml2 drops the dots at the start of a relative base.
  StringRef Last = Base.substr(Base.rfind('/') + 1);
  if (Last == "." || Last == "..")
    return Base.str() + "/" + Reference;
  return Base.drop_back(Last.size()).str() + Reference;
}

std::string qopt::applyXMLBase(const xmlNode *At, StringRef Reference) {
  std::string URI = Reference.trim(XMLSpace).str();
  for (; At && At->type == XML_ELEMENT_NODE && !hasScheme(URI); At = At->parent)
    if (xmlChar *Base =
            xmlGetNsProp(At, toXMLText("base"), XML_XML_NAMESPACE)) {
      URI = resolveAgainst(toText(Base).trim(XMLSpace), URI);
      xmlFree(Base);
    }
  return URI;
}

bool qopt::hasAttributeDefaults(const xmlDoc &Doc) {
  for (const xmlNode *N = Doc.intSubset ? Doc.intSubset->children : nullptr; N;
       N = N->next) {
    const auto *A = reinterpret_cast<const xmlAttribute *>(N);
    if (N->type == XML_ATTRIBUTE_DECL && A->defaultValue && !A->prefix &&
        toText(A->name) != "xmlns")
      return true;
  }
  return false;
}
