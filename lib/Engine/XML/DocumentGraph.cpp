//===- DocumentGraph.cpp - A document as a graph of elements --------------===//

#include "qopt/Engine/DocumentGraph.h"
#include "qopt/Meta/Links.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"
#include <libxml/tree.h>
#include <libxml/valid.h>

using namespace qopt;

/// The next element in document order.
static xmlNode *getNextElement(xmlNode *Node) {
  if (xmlNode *Child = xmlFirstElementChild(Node))
    return Child;
  for (; Node->type == XML_ELEMENT_NODE; Node = Node->parent)
    if (xmlNode *Sibling = xmlNextElementSibling(Node))
      return Sibling;
  return nullptr;
}

/// XMLParser has replaced all entities, so a value is one piece of text.
static StringRef getAttributeValue(const xmlAttr *A) {
  return A->children ? toText(A->children->content) : "";
}

static const xmlAttr *findAttributeNode(const xmlNode *Element, StringRef URI,
                                        StringRef Local) {
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    if (toText(A->name) == Local && (A->ns ? toText(A->ns->href) : "") == URI)
      return A;
  return nullptr;
}

const XMLName &DocumentGraph::getName(const xmlNode *Node) const {
  StringRef URI = getNamespaceURI(Node), Local = toText(Node->name);
  StringRef Prefix = Node->ns ? toText(Node->ns->prefix) : "";
  llvm::SmallString<128> Key({Prefix, ":", Local, " ", URI});
  auto [It, IsNew] = Spellings.try_emplace(Key, Names.size());
  if (IsNew)
    Names.push_back(
        {URI.str(), Prefix.str(), Local.str(), It->second,
         ExpandedNames
             .try_emplace(Key.substr(Prefix.size() + 1), ExpandedNames.size())
             .first->second});
  return Names[It->second];
}

std::optional<unsigned> DocumentGraph::findName(StringRef URI,
                                                StringRef Local) const {
  auto It = ExpandedNames.find((Local + " " + URI).str());
  return It == ExpandedNames.end() ? std::nullopt : std::optional(It->second);
}

unsigned DocumentGraph::getLine(unsigned E) const {
  return std::max(xmlGetLineNo(Elements[E].Node), 0L);
}

std::optional<StringRef> DocumentGraph::getAttribute(unsigned E, StringRef URI,
                                                     StringRef Local) const {
  const xmlAttr *A = findAttributeNode(Elements[E].Node, URI, Local);
  return A ? std::optional(getAttributeValue(A)) : std::nullopt;
}

void DocumentGraph::visitAttributes(
    unsigned E, function_ref<void(const XMLName &, StringRef)> Visit) const {
  for (const xmlAttr *A = Elements[E].Node->properties; A; A = A->next)
    Visit(getName(reinterpret_cast<const xmlNode *>(A)), getAttributeValue(A));
}

std::optional<std::string> DocumentGraph::getText(unsigned E) const {
  std::string Text;
  for (const xmlNode *N = Elements[E].Node->children; N; N = N->next) {
    if (N->type == XML_ELEMENT_NODE)
      return std::nullopt;
    if (N->type == XML_TEXT_NODE || N->type == XML_CDATA_SECTION_NODE)
      Text += toText(N->content);
  }
  return Text;
}

namespace {
/// Tells IDs and references from other attributes.
class AttributeRoles {
public:
  enum Role { Plain, Id, Reference };

  explicit AttributeRoles(const ReferenceOptions &Opts) : Opts(Opts) {}
  Error readDTD(StringRef File, const xmlDoc &Tree);
  Role get(const XMLName &Element, const XMLName &Attribute);

private:
  const ReferenceOptions &Opts;
  XMLTree External;
  SmallVector<xmlDtd *, 2> Subsets;
  llvm::DenseMap<std::pair<unsigned, unsigned>, Role> Known;
};
} // namespace

Error AttributeRoles::readDTD(StringRef File, const xmlDoc &Tree) {
  xmlDtd *Own = Tree.intSubset;
  if (!Own && Opts.FromDTD)
    return makeError(File, "bad-reference",
                     "-idrefs needs a DTD, and the document has none; name the "
                     "attributes with -ref-attr");
  if (Own)
    Subsets.push_back(Own);
  if (!Own || !Own->SystemID)
    return Error::success();
  Error E = XMLParser(File)
                .parseDTD(toText(Own->ExternalID), toText(Own->SystemID))
                .moveInto(External);
  if (!E)
    Subsets.push_back(External->extSubset);
  else if (Opts.FromDTD)
    return E;
  llvm::consumeError(std::move(E));
  return Error::success();
}

AttributeRoles::Role AttributeRoles::get(const XMLName &Element,
                                         const XMLName &Attribute) {
  auto [It, IsNew] = Known.try_emplace({Element.Index, Attribute.Index}, Plain);
  if (!IsNew)
    return It->second;
  std::string Name = Attribute.getSpelling();
  xmlAttributeType Type = XML_ATTRIBUTE_CDATA;
  // The document's own declaration counts.
  for (xmlDtd *Subset : llvm::reverse(Subsets))
    if (const xmlAttribute *Declared = xmlGetDtdAttrDesc(
            Subset, toXMLText(Element.getSpelling()), toXMLText(Name)))
      Type = Declared->atype;
  if (llvm::is_contained(Opts.Attributes, Name) ||
      (Opts.FromDTD &&
       (Type == XML_ATTRIBUTE_IDREF || Type == XML_ATTRIBUTE_IDREFS)))
    It->second = Reference;
  else if (Name == Opts.IdAttribute || Name == "xml:id" ||
           Type == XML_ATTRIBUTE_ID)
    It->second = Id;
  return It->second;
}

Error DocumentGraph::addReferences(const ReferenceOptions &Opts) {
  AttributeRoles Roles(Opts);
  if (Error E = Roles.readDTD(File, *Tree))
    return E;
  // The first and the last element with each ID.
  llvm::StringMap<std::pair<unsigned, unsigned>> Owners;
  std::vector<std::pair<unsigned, StringRef>> References;
  for (unsigned E = 0; E < size(); ++E)
    visitAttributes(E, [&](const XMLName &Name, StringRef Value) {
      AttributeRoles::Role Role = Roles.get(*Elements[E].Name, Name);
      SmallVector<StringRef> Ids;
      if (Role == AttributeRoles::Id)
        Owners.try_emplace(Value.trim(XMLSpace), E, E).first->second.second = E;
      if (Role == AttributeRoles::Reference)
        llvm::SplitString(Value, Ids, XMLSpace);
      for (StringRef Id : Ids)
        References.emplace_back(E, Id);
    });
  for (auto [From, Id] : References) {
    auto It = Owners.find(Id);
    if (It == Owners.end())
      return makeError(File, Elements[From].Node, "bad-reference",
                       "no element has the ID '" + abbreviate(Id) + "'");
    auto [First, Last] = It->second;
    if (First != Last)
      return makeError(File, Elements[From].Node, "bad-reference",
                       "the elements in lines " + Twine(getLine(First)) +
                           " and " + Twine(getLine(Last)) +
                           " both have the ID '" + abbreviate(Id) + "'");
    Elements[From].Children.push_back(First);
  }
  for (Element &E : Elements) {
    llvm::sort(E.Children);
    E.Children.erase(llvm::unique(E.Children), E.Children.end());
  }
  return Error::success();
}

Expected<DocumentGraph> DocumentGraph::build(StringRef File, XMLTree Tree,
                                             const ReferenceOptions &Opts) {
  DocumentGraph G;
  G.File = File == "-" ? "<stdin>" : File;
  G.Tree = std::move(Tree);
  // Without this, attributes are written with references for all but ASCII.
  if (!G.Tree->encoding)
    G.Tree->encoding = xmlStrdup(toXMLText("UTF-8"));
  SmallVector<unsigned> Open;
  for (xmlNode *Node = xmlDocGetRootElement(G.Tree.get()); Node;
       Node = getNextElement(Node)) {
    while (!Open.empty() && G[Open.back()].Node != Node->parent)
      Open.pop_back();
    if (!Open.empty())
      G.Elements[Open.back()].Children.push_back(G.size());
    G.Elements.push_back(
        {Node, &G.getName(Node), Open.empty() ? Root : Open.back(), {}, {}});
    Open.push_back(G.size() - 1);
  }
  if (Opts.any())
    if (Error E = G.addReferences(Opts))
      return E;
  for (unsigned E = 0; E < G.size(); ++E)
    for (unsigned Child : G[E].Children)
      G.Elements[Child].Parents.push_back(E);
  return G;
}

Expected<DocumentGraph> DocumentGraph::load(StringRef File,
                                            const ReferenceOptions &Opts) {
  Expected<XMLTree> Tree = XMLParser(File).parseFile();
  if (!Tree)
    return Tree.takeError();
  return build(File, std::move(*Tree), Opts);
}

/// A declaration with a prefix for \p URI that is in scope at \p Element.
static xmlNs *declarePrefix(xmlNode *Element, const std::string &URI) {
  xmlNs *Found = xmlSearchNsByHref(Element->doc, Element, toXMLText(URI));
  if (Found && Found->prefix)
    return Found;
  std::string Prefix = "meta";
  while (xmlSearchNs(Element->doc, Element, toXMLText(Prefix)))
    Prefix += '_';
  return xmlNewNs(Element, toXMLText(URI), toXMLText(Prefix));
}

void qopt::addInheritedValues(xmlDoc &Tree, const MetaGraph &Graph,
                              StringRef MuAttribute) {
  llvm::StringMap<const MetaNode *> Named;
  for (unsigned N = 0; N < Graph.size(); ++N)
    Named[Graph[N].Id] = &Graph[N];
  for (xmlNode *Element = xmlDocGetRootElement(&Tree); Element;
       Element = getNextElement(Element)) {
    const xmlAttr *Link = findAttributeNode(Element, "", MuAttribute);
    const MetaNode *Meta =
        Link ? Named.lookup(getAttributeValue(Link)) : nullptr;
    if (!Meta)
      continue;
    for (const MetaAttribute &A : Meta->Attributes)
      if (const std::string *Value = getInheritedValue(*Meta, A, MuAttribute);
          Value && !findAttributeNode(Element, A.Name.URI, A.Name.Local))
        xmlNewNsProp(Element,
                     A.Name.URI.empty() ? nullptr
                                        : declarePrefix(Element, A.Name.URI),
                     toXMLText(A.Name.Local), toXMLText(*Value));
  }
}
