//===- DTD.cpp - The meta-level of a DTD ----------------------------------===//
//
// A DTD declares names as they are written, so a meta node is a declaration
// together with the default namespace at its element. A default for `xmlns`
// counts only for the parsers that read the DTD: such an element is either in
// that namespace or in its parent's. Where a document may choose the namespace,
// the node is a wildcard that keeps its declaration's content.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/Occurrences.h"
#include "Infer/Schemas/Readers.h"
#include "qopt/Document/XML.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/Path.h"
#include <libxml/tree.h>

using namespace qopt;

namespace {
/// A namespace, or none if it is not known.
using KnownURI = std::optional<std::string>;

struct DTDElement {
  const xmlElement *Declaration = nullptr;
  std::vector<const xmlAttribute *> Attributes;
  const xmlAttribute *DefaultNamespace = nullptr;
  Occurrences Content;
  /// Those that are declared, in the order of the content model.
  llvm::SetVector<StringRef> Children;
};

class DTDReader {
public:
  DTDReader(StringRef Path, const xmlDtd &DTD);
  Expected<MetaGraph> read(ArrayRef<StringRef> Roots);

private:
  struct Instance {
    unsigned Node;
    const DTDElement *Element;
    KnownURI Default;
  };

  void addBinding(const xmlAttribute &A);
  Occurrences readContent(const xmlElementContent *Model, DTDElement &Owner);
  SmallVector<StringRef> guessRoots() const;
  KnownURI getURI(StringRef Prefix, const KnownURI &Default) const;
  /// The nodes of \p Name below an element with this default namespace.
  SmallVector<unsigned, 2> getNodes(StringRef Name, const KnownURI &Outer);
  void addAttributes(const DTDElement &Element, MetaNode &Node) const;
  void addChildren(const Instance &Parent);

  StringRef Path;
  std::map<std::string, DTDElement, std::less<>> Elements;
  SmallVector<StringRef> Declared;
  std::map<std::string, KnownURI, std::less<>> Prefixes;
  MetaGraph Graph;
  std::map<std::pair<const DTDElement *, KnownURI>, unsigned> Nodes;
  std::vector<Instance> Work;
};
} // namespace

static std::string joinName(const xmlChar *Prefix, const xmlChar *Local) {
  return Prefix ? (toText(Prefix) + ":" + toText(Local)).str()
                : toText(Local).str();
}

/// The values that \p A may have, or none if it may have any.
static SmallVector<StringRef> listValues(const xmlAttribute &A) {
  StringRef Default = toText(A.defaultValue);
  if (A.def == XML_ATTRIBUTE_FIXED && !Default.contains('&'))
    return {Default};
  SmallVector<StringRef> Values;
  for (const xmlEnumeration *Value = A.tree; Value; Value = Value->next)
    Values.push_back(toText(Value->name));
  if (!Values.empty() && A.defaultValue)
    Values.push_back(Default);
  return Values;
}

static KnownURI getOnlyValue(const xmlAttribute &A) {
  SmallVector<StringRef> Values = listValues(A);
  return !Values.empty() && llvm::all_equal(Values) ? KnownURI(Values[0])
                                                    : std::nullopt;
}

DTDReader::DTDReader(StringRef Path, const xmlDtd &DTD) : Path(Path) {
  for (const xmlNode *N = DTD.children; N; N = N->next) {
    if (N->type != XML_ELEMENT_DECL)
      continue;
    const auto *Declaration = reinterpret_cast<const xmlElement *>(N);
    auto [It, IsNew] =
        Elements.try_emplace(joinName(Declaration->prefix, Declaration->name));
    if (IsNew) {
      It->second.Declaration = Declaration;
      Declared.push_back(It->first);
    }
  }
  for (const xmlNode *N = DTD.children; N; N = N->next) {
    if (N->type != XML_ATTRIBUTE_DECL)
      continue;
    const auto *A = reinterpret_cast<const xmlAttribute *>(N);
    auto It = Elements.find(toText(A->elem));
    if (It == Elements.end())
      continue;
    if (toText(A->prefix) == "xmlns")
      addBinding(*A);
    else if (!A->prefix && toText(A->name) == "xmlns")
      It->second.DefaultNamespace = A;
    else
      It->second.Attributes.push_back(A);
  }
  Prefixes["xml"] = XMLNamespaceURI.str();
  for (auto &[Name, Element] : Elements)
    if (Element.Declaration->content)
      Element.Content = readContent(Element.Declaration->content, Element);
}

void DTDReader::addBinding(const xmlAttribute &A) {
  KnownURI URI = getOnlyValue(A);
  auto It = Prefixes.try_emplace(toText(A.name).str(), URI).first;
  if (It->second != URI)
    It->second.reset();
}

Occurrences DTDReader::readContent(const xmlElementContent *Model,
                                   DTDElement &Owner) {
  Occurrences All;
  if (Model->type == XML_ELEMENT_CONTENT_ELEMENT) {
    auto It = Elements.find(joinName(Model->prefix, Model->name));
    if (It != Elements.end()) {
      Owner.Children.insert(It->first);
      All = Occurrences::getOne(It->first);
    }
  } else if (Model->type != XML_ELEMENT_CONTENT_PCDATA) {
    // A list leans to the right, and may be too long for recursion.
    All = readContent(Model->c1, Owner);
    for (const xmlElementContent *Rest = Model->c2; Rest;) {
      bool GoesOn =
          Rest->type == Model->type && Rest->ocur == XML_ELEMENT_CONTENT_ONCE;
      Occurrences Next = readContent(GoesOn ? Rest->c1 : Rest, Owner);
      if (Model->type == XML_ELEMENT_CONTENT_SEQ)
        All.append(Next);
      else
        All.choose(Next);
      Rest = GoesOn ? Rest->c2 : nullptr;
    }
  }
  bool IsStar = Model->ocur == XML_ELEMENT_CONTENT_MULT;
  All.repeat(IsStar || Model->ocur == XML_ELEMENT_CONTENT_OPT,
             IsStar || Model->ocur == XML_ELEMENT_CONTENT_PLUS);
  return All;
}

/// The elements that no other contains. In a cycle that no such element
/// reaches, any element may be the root.
SmallVector<StringRef> DTDReader::guessRoots() const {
  std::set<StringRef> Contained;
  for (const auto &[Name, Element] : Elements)
    for (StringRef Child : Element.Children)
      if (Child != Name)
        Contained.insert(Child);
  llvm::SetVector<StringRef> Reached;
  for (StringRef Name : Declared)
    if (!Contained.count(Name))
      Reached.insert(Name);
  SmallVector<StringRef> Roots(Reached.begin(), Reached.end());
  for (size_t I = 0; I < Reached.size(); ++I)
    Reached.set_union(Elements.find(Reached[I])->second.Children);
  for (StringRef Name : Declared)
    if (!Reached.contains(Name))
      Roots.push_back(Name);
  return Roots;
}

KnownURI DTDReader::getURI(StringRef Prefix, const KnownURI &Default) const {
  if (Prefix.empty())
    return Default;
  auto It = Prefixes.find(Prefix);
  return It == Prefixes.end() ? std::nullopt : It->second;
}

SmallVector<unsigned, 2> DTDReader::getNodes(StringRef Name,
                                             const KnownURI &Outer) {
  const DTDElement &Element = Elements.find(Name)->second;
  SmallVector<KnownURI, 2> Defaults = {Outer};
  if (const xmlAttribute *A = Element.DefaultNamespace) {
    Defaults = {getOnlyValue(*A)};
    if (Defaults[0] && Defaults[0] != Outer && A->def != XML_ATTRIBUTE_REQUIRED)
      Defaults.push_back(Outer);
  }
  SmallVector<unsigned, 2> Found;
  for (const KnownURI &Default : Defaults) {
    unsigned &N = Nodes[{&Element, Default}];
    if (!N) {
      std::string Prefix = toText(Element.Declaration->prefix).str();
      std::string Local = toText(Element.Declaration->name).str();
      KnownURI URI = getURI(Prefix, Default);
      N = Graph.addNode(URI ? MetaName{*URI, Local, {Prefix}} : MetaName());
      Work.push_back({N, &Element, Default});
    }
    Found.push_back(N);
  }
  return Found;
}

void DTDReader::addAttributes(const DTDElement &Element, MetaNode &Node) const {
  Node.AttributesClosed = true;
  for (const xmlAttribute *A : Element.Attributes) {
    std::string Prefix = toText(A->prefix).str();
    KnownURI URI = getURI(Prefix, "");
    if (!URI) {
      Node.AttributesClosed = false;
      continue;
    }
    // Two spellings may be one name.
    bool IsShared = llvm::any_of(Element.Attributes, [&](const auto *Other) {
      return Other != A && A->prefix && Other->prefix &&
             toText(Other->name) == toText(A->name);
    });
    if (IsShared && Prefix != "xml") {
      Node.AttributesClosed = false;
      continue;
    }
    MetaAttribute &Added = Node.Attributes.emplace_back();
    Added.Name = {*URI, toText(A->name).str(), {Prefix}};
    Added.Always = A->def == XML_ATTRIBUTE_REQUIRED;
    for (StringRef Value : listValues(*A))
      Added.Values.addToken(Value);
  }
}

void DTDReader::addChildren(const Instance &Parent) {
  const DTDElement &Element = *Parent.Element;
  // A document's own subset may declare more elements for ANY to take.
  if (Element.Declaration->etype == XML_ELEMENT_TYPE_ANY)
    Graph.addEdge(Parent.Node, Graph.getAnything());
  if (Element.Declaration->etype == XML_ELEMENT_TYPE_EMPTY)
    Graph[Parent.Node].Text = {true, {{"", 0}}};
  auto GetLocal = [](StringRef Name) {
    return Name.substr(Name.find(':') + 1);
  };
  std::map<StringRef, unsigned> Spellings;
  for (StringRef Name : Element.Children)
    ++Spellings[GetLocal(Name)];
  for (StringRef Name : Element.Children) {
    Occurrences::Bounds Bounds = Element.Content.get(Name.str());
    SmallVector<unsigned, 2> Children = getNodes(Name, Parent.Default);
    for (unsigned Child : Children) {
      MetaEdge &Edge = Graph.addEdge(Parent.Node, Child);
      Edge.Always = Bounds.Always && Children.size() == 1;
      Edge.Once = Bounds.Once && Spellings[GetLocal(Name)] == 1;
    }
  }
}

Expected<MetaGraph> DTDReader::read(ArrayRef<StringRef> Given) {
  if (Declared.empty())
    return makeError(Path, "bad-schema", "this DTD declares no element");
  SmallVector<StringRef> Roots(Given);
  if (Given.empty()) {
    Roots = guessRoots();
    Graph.Basis.GuessesRoots = Roots.size() < Declared.size();
  } else if (llvm::is_contained(Given, "*")) {
    Roots = Declared;
  }
  for (StringRef Name :
       llvm::SetVector<StringRef>(Roots.begin(), Roots.end())) {
    if (!Elements.count(Name))
      return makeUnknownNameError("root element", Name, Declared);
    for (unsigned Root : getNodes(Name, ""))
      Graph.addEdge(MetaGraph::Document, Root);
  }
  while (!Work.empty()) {
    if (Graph.size() > MaxSchemaNodes)
      return makeError(Path, "too-large", "this DTD gives too many meta nodes");
    Instance Next = std::move(Work.back());
    Work.pop_back();
    addAttributes(*Next.Element, Graph[Next.Node]);
    addChildren(Next);
  }
  return std::move(Graph);
}

Expected<MetaGraph> qopt::readDTD(StringRef Path, ArrayRef<StringRef> Roots) {
  Expected<XMLTree> Tree =
      XMLParser(Path).parseDTD("", getFileURI(llvm::sys::path::filename(Path)));
  if (!Tree)
    return Tree.takeError();
  return DTDReader(Path, *(*Tree)->extSubset).read(Roots);
}
