//===- TreeWalker.cpp - A host's tree as a stream of facts ----------------===//

#include "Document/TreeWalker.h"
#include "llvm/ADT/StringExtras.h"
#include <cstring>
#include <libxml/tree.h>

using namespace qopt;

// python/qopt/_trees.py verifies this layout against the host's libxml2.
static_assert(offsetof(xmlNode, children) == 3 * sizeof(void *) &&
              offsetof(xmlNode, ns) == 9 * sizeof(void *) &&
              offsetof(xmlNode, line) == 14 * sizeof(void *) &&
              offsetof(xmlAttr, ns) == offsetof(xmlNode, ns) &&
              offsetof(xmlNs, prefix) == 3 * sizeof(void *));

/// Past this, text is not searched for one short word amid white space.
static constexpr size_t MaxPaddedBytes = 4096;

static bool isDocumentNode(const xmlNode *Node) {
  return Node->type == XML_DOCUMENT_NODE ||
         Node->type == XML_HTML_DOCUMENT_NODE;
}

static bool isTextNode(const xmlNode *Node) {
  return Node->type == XML_TEXT_NODE || Node->type == XML_CDATA_SECTION_NODE;
}

XMLSource XMLSource::fromTree(const xmlNode *Node) {
  while (Node->parent)
    Node = Node->parent;
  return {"", StringRef(), Node};
}

const XMLName *TreeWalker::getName(const xmlChar *Local,
                                   const xmlNs *Namespace) {
  RecentName &Slot = Recent[reinterpret_cast<uintptr_t>(Local) % Recent.size()];
  if (Slot.Local == Local && Slot.Namespace == Namespace)
    return Slot.Name;
  StringRef URI = Namespace ? toText(Namespace->href) : "";
  if (Namespace && URI.empty())
    Irregularity = "a name whose namespace is the empty string";
  StringRef Prefix = URI.empty() ? "" : toText(Namespace->prefix);
  Slot = {Local, Namespace, Names.intern(URI, Prefix, toText(Local))};
  if (LastOwner.size() < Names.size())
    LastOwner.resize(Names.size());
  return Slot.Name;
}

void TreeWalker::addAttribute(const xmlAttr *A) {
  __builtin_prefetch(A->children);
  XMLAttribute &Added = Attributes.emplace_back();
  Added.Name = getName(A->name, A->ns);
  Added.Certain = std::exchange(LastOwner[Added.Name->Expanded], NumElements) !=
                  NumElements;
  if (!Added.Certain)
    Irregularity = "two attributes of one name on an element";
  // libxml2 lets it pass for an attribute in no namespace too.
  if (A->ns && !A->ns->prefix)
    Irregularity = "an attribute in a namespace, with no prefix";
  const xmlNode *Piece = A->children;
  if (!Piece)
    Added.Value = "";
  else if (Piece->type == XML_TEXT_NODE && !Piece->next)
    Added.Value = toText(Piece->content);
  if (KnowsOnlyASCII && Added.Value && !llvm::isASCII(*Added.Value))
    Added.Value.reset();
}

void TreeWalker::startElement(const xmlNode *Element, XMLListener &Listener) {
  __builtin_prefetch(Element->children);
  __builtin_prefetch(Element->next);
  ++NumElements;
  Line = Element->line;
  Attributes.clear();
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    addAttribute(A);
  Frame &Parent = Open.back();
  Parent.InText = false;
  ++Parent.Elements;
  Listener.start(
      {getName(Element->name, Element->ns), Attributes, false, Parent.Nodes++});
  Open.emplace_back().Element = Element;
}

void TreeWalker::addOtherNode(const xmlNode *Node) {
  Frame &F = Open.back();
  switch (Node->type) {
  case XML_CDATA_SECTION_NODE:
    F.IsSplit = true;
    [[fallthrough]];
  case XML_TEXT_NODE:
    F.Nodes += !std::exchange(F.InText, true);
    if (Open.size() == 1)
      Irregularity = "text outside its root element";
    return;
  case XML_COMMENT_NODE:
  case XML_PI_NODE:
    F.IsSplit = true;
    F.InText = false;
    ++F.Nodes;
    return;
  case XML_DTD_NODE:
    return;
  case XML_XINCLUDE_START:
  case XML_XINCLUDE_END:
    // These only mark what was included.
    if (!Node->children)
      return;
    [[fallthrough]];
  default:
    // child:: does not enter an entity, and following:: gets lost in one.
    F.HasEntity = true;
    Irregularity = "an entity or an XInclude that is not expanded";
  }
}

/// The text of an element with no other inside it, unless it is very long.
std::optional<StringRef> TreeWalker::getText(const xmlNode *Element) {
  Joined.clear();
  for (const xmlNode *N = Element->children; N; N = N->next) {
    if (!isTextNode(N) || !N->content)
      continue;
    const auto *Bytes = reinterpret_cast<const char *>(N->content);
    StringRef Piece(Bytes, strnlen(Bytes, MaxPaddedBytes));
    if (Joined.size() + Piece.size() >= MaxPaddedBytes)
      return std::nullopt;
    if (Joined.empty() && !N->next)
      return Piece;
    Joined += Piece;
  }
  return Joined;
}

void TreeWalker::endElement(XMLListener &Listener) {
  const Frame &F = Open.back();
  XMLEnd End{std::nullopt, false, F.HasEntity, false, F.Nodes - F.Elements};
  if (F.Elements == 0 && !F.HasEntity && F.Element)
    if (std::optional<StringRef> Text = getText(F.Element);
        Text && (!KnowsOnlyASCII || llvm::isASCII(*Text)))
      describeText(End, *Text, F.IsSplit, /*IsTrimmed=*/false);
  Listener.end(End);
  Open.pop_back();
}

StringRef TreeWalker::walk(const xmlNode *Top, XMLListener &Listener,
                           bool MayBeMisread) {
  KnowsOnlyASCII = MayBeMisread;
  // The addresses in the last tree may now hold other names.
  Recent.fill({});
  Irregularity = "";
  Open.assign(1, Frame());
  const xmlNode *Node = isDocumentNode(Top) ? Top->children : Top;
  while (Node || Open.size() > 1) {
    if (!Node) {
      Node = Open.back().Element;
      endElement(Listener);
    } else if (Node->type == XML_ELEMENT_NODE) {
      startElement(Node, Listener);
      Node = Node->children;
      continue;
    } else {
      addOtherNode(Node);
    }
    // What follows a detached element is its tail.
    Node = Node == Top ? nullptr : Node->next;
  }
  if (Open.back().Elements != 1)
    Irregularity = "several root elements, or none";
  endElement(Listener);
  return Irregularity;
}
