//===- DTD.cpp - The meta-level of a DTD ----------------------------------===//
//
// A DTD declares names as they are written, so a meta node is a declaration
// together with the default namespace at its element. A default for `xmlns`
// counts only for the parsers that read the DTD: such an element is either in
// that namespace or in its parent's. Where a document may choose the namespace,
// the node is a wildcard that keeps its declaration's content.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/Readers.h"
#include "qopt/Document/XML.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Path.h"
#include <libxml/tree.h>

using namespace qopt;

namespace {
/// A namespace, or none if it is not known.
using KnownURI = std::optional<std::string>;

struct DTDElement {
  /// As it is written.
  std::string Name;
  const xmlElement *Declaration = nullptr;
  std::vector<const xmlAttribute *> Attributes = {};
  const xmlAttribute *DefaultNamespace = nullptr;
  /// The declared elements that its content model names.
  std::vector<unsigned> Children = {};
};

class DTDReader final : public XMLSchemaReader {
public:
  explicit DTDReader(XMLTree Tree);
  Error read(unsigned N) override;

private:
  void addAttribute(const xmlAttribute &A);
  /// The index of the element that \p Model names, if it is declared.
  std::optional<unsigned> findElement(const xmlElementContent *Model) const;
  void listChildren(DTDElement &Element) const;
  std::vector<bool> guessRoots() const;
  KnownURI getURI(StringRef Prefix, const KnownURI &Default) const;
  /// The nodes of an element below one with the default namespace \p Outer.
  SmallVector<unsigned, 2> getNodes(unsigned Index, const KnownURI &Outer);
  ContentModel readContent(const xmlElementContent *Model,
                           const KnownURI &Default, unsigned Depth);
  void readAttributes(const DTDElement &Element, ContentModel &Inside,
                      std::map<NameId, std::string> &Spellings);

  XMLTree Tree;
  std::vector<DTDElement> Elements;
  llvm::StringMap<unsigned> Indices;
  std::map<std::string, KnownURI, std::less<>> Prefixes;
  /// An element's index, and the default namespace at it.
  using Instance = std::pair<unsigned, KnownURI>;
  std::map<Instance, unsigned> Nodes;
  llvm::DenseMap<unsigned, const Instance *> Instances;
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

DTDReader::DTDReader(XMLTree Parsed) : Tree(std::move(Parsed)) {
  for (const xmlNode *N = Tree->extSubset->children; N; N = N->next) {
    if (N->type != XML_ELEMENT_DECL)
      continue;
    const auto *Declaration = reinterpret_cast<const xmlElement *>(N);
    std::string Name = joinName(Declaration->prefix, Declaration->name);
    if (Indices.try_emplace(Name, Elements.size()).second)
      Elements.push_back({Name, Declaration});
  }
  for (const xmlNode *N = Tree->extSubset->children; N; N = N->next)
    if (N->type == XML_ATTRIBUTE_DECL)
      addAttribute(*reinterpret_cast<const xmlAttribute *>(N));
  Prefixes["xml"] = XMLNamespaceURI.str();
  for (DTDElement &Element : Elements)
    listChildren(Element);

  std::vector<bool> IsRoot = guessRoots();
  Out.Graph.Basis.GuessesRoots = llvm::is_contained(IsRoot, false);
  bool MayTakeAnyName = false;
  for (unsigned I = 0; I < Elements.size(); ++I)
    for (unsigned N : getNodes(I, "")) {
      Roots.push_back({Elements[I].Name, N, IsRoot[I]});
      if (Out.Graph[N].isWildcard())
        MayTakeAnyName |= !Elements[I].Declaration->prefix;
      else
        Owned.insert(Out.Graph[N].Name.URI);
    }
  if (MayTakeAnyName)
    Owned.clear();
}

void DTDReader::addAttribute(const xmlAttribute &A) {
  auto Owner = Indices.find(toText(A.elem));
  if (Owner == Indices.end())
    return;
  if (toText(A.prefix) == "xmlns") {
    KnownURI URI = getOnlyValue(A);
    auto It = Prefixes.try_emplace(toText(A.name).str(), URI).first;
    if (It->second != URI)
      It->second.reset();
  } else if (!A.prefix && toText(A.name) == "xmlns") {
    Elements[Owner->second].DefaultNamespace = &A;
  } else {
    Elements[Owner->second].Attributes.push_back(&A);
  }
}

std::optional<unsigned>
DTDReader::findElement(const xmlElementContent *Model) const {
  if (Model->type != XML_ELEMENT_CONTENT_ELEMENT)
    return std::nullopt;
  auto It = Model->prefix ? Indices.find(joinName(Model->prefix, Model->name))
                          : Indices.find(toText(Model->name));
  return It == Indices.end() ? std::nullopt : std::optional(It->second);
}

void DTDReader::listChildren(DTDElement &Element) const {
  SmallVector<const xmlElementContent *> Work = {Element.Declaration->content};
  while (!Work.empty())
    if (const xmlElementContent *Model = Work.pop_back_val()) {
      if (std::optional<unsigned> Child = findElement(Model))
        Element.Children.push_back(*Child);
      Work.append({Model->c2, Model->c1});
    }
}

/// The elements that no other contains. In a cycle that no such element
/// reaches, any element may be the root.
std::vector<bool> DTDReader::guessRoots() const {
  std::vector<bool> IsRoot(Elements.size(), true);
  for (unsigned I = 0; I < Elements.size(); ++I)
    for (unsigned Child : Elements[I].Children)
      if (Child != I)
        IsRoot[Child] = false;
  llvm::SetVector<unsigned> Reached;
  for (unsigned I = 0; I < Elements.size(); ++I)
    if (IsRoot[I])
      Reached.insert(I);
  for (size_t I = 0; I < Reached.size(); ++I)
    Reached.set_union(Elements[Reached[I]].Children);
  for (unsigned I = 0; I < Elements.size(); ++I)
    if (!Reached.contains(I))
      IsRoot[I] = true;
  return IsRoot;
}

KnownURI DTDReader::getURI(StringRef Prefix, const KnownURI &Default) const {
  if (Prefix.empty())
    return Default;
  auto It = Prefixes.find(Prefix);
  return It == Prefixes.end() ? std::nullopt : It->second;
}

SmallVector<unsigned, 2> DTDReader::getNodes(unsigned Index,
                                             const KnownURI &Outer) {
  const DTDElement &Element = Elements[Index];
  SmallVector<KnownURI, 2> Defaults = {Outer};
  if (const xmlAttribute *A = Element.DefaultNamespace) {
    Defaults = {getOnlyValue(*A)};
    if (Defaults[0] && Defaults[0] != Outer && A->def != XML_ATTRIBUTE_REQUIRED)
      Defaults.push_back(Outer);
  }
  SmallVector<unsigned, 2> Found;
  for (const KnownURI &Default : Defaults) {
    auto [It, IsNew] = Nodes.try_emplace({Index, Default});
    if (IsNew) {
      std::string Prefix = toText(Element.Declaration->prefix).str();
      std::string Local = toText(Element.Declaration->name).str();
      KnownURI URI = getURI(Prefix, Default);
      It->second =
          URI ? Out.addElement({*URI, Local, {Prefix}}) : Out.addWildcard({});
      Instances[It->second] = &It->first;
    }
    Found.push_back(It->second);
  }
  return Found;
}

ContentModel DTDReader::readContent(const xmlElementContent *Model,
                                    const KnownURI &Default, unsigned Depth) {
  ContentModel All;
  if (Depth > limits::MaxNesting)
    return Out.getAnyChild();
  if (!Out.Work.spend(TreeSteps))
    return All;
  if (std::optional<unsigned> Index = findElement(Model)) {
    SmallVector<unsigned, 2> Children = getNodes(*Index, Default);
    All = Out.getChild(Children.front());
    if (Children.size() > 1)
      All.choose(Out.getChild(Children.back()), Out.Work);
  } else if (Model->type == XML_ELEMENT_CONTENT_SEQ ||
             Model->type == XML_ELEMENT_CONTENT_OR) {
    // A list leans to the right, and may be too long for recursion.
    All = readContent(Model->c1, Default, Depth + 1);
    for (const xmlElementContent *Rest = Model->c2; Rest;) {
      bool GoesOn =
          Rest->type == Model->type && Rest->ocur == XML_ELEMENT_CONTENT_ONCE;
      ContentModel Next =
          readContent(GoesOn ? Rest->c1 : Rest, Default, Depth + 1);
      if (Model->type == XML_ELEMENT_CONTENT_SEQ)
        All.append(Next, Out.Work);
      else
        All.choose(Next, Out.Work);
      Rest = GoesOn && !Out.Work.isExhausted() ? Rest->c2 : nullptr;
    }
  }
  bool IsStar = Model->ocur == XML_ELEMENT_CONTENT_MULT;
  if (IsStar || Model->ocur == XML_ELEMENT_CONTENT_OPT)
    All.makeChildrenOptional();
  if (IsStar || Model->ocur == XML_ELEMENT_CONTENT_PLUS)
    All.makeChildrenRepeatable();
  return All;
}

void DTDReader::readAttributes(const DTDElement &Element, ContentModel &Inside,
                               std::map<NameId, std::string> &Spellings) {
  llvm::StringMap<unsigned> Prefixed;
  for (const xmlAttribute *A : Element.Attributes)
    if (A->prefix)
      ++Prefixed[toText(A->name)];
  for (const xmlAttribute *A : Element.Attributes) {
    std::string Prefix = toText(A->prefix).str();
    KnownURI URI = getURI(Prefix, "");
    // Two spellings may be one name.
    if (!URI ||
        (A->prefix && Prefix != "xml" && Prefixed[toText(A->name)] > 1)) {
      Inside.AttributesClosed = false;
      continue;
    }
    NameId Name = Out.getName(*URI, toText(A->name).str());
    SmallVector<StringRef> Values = listValues(*A);
    Spellings[Name] = Prefix;
    Inside.append(
        ContentModel::getAttribute(
            Name, {A->def == XML_ATTRIBUTE_REQUIRED,
                   Values.empty() ? TokenSet() : TokenSet::getOnly(Values)}),
        Out.Work);
  }
}

Error DTDReader::read(unsigned N) {
  const auto &[Index, Default] = *Instances.at(N);
  const xmlElement &Declaration = *Elements[Index].Declaration;
  ContentModel Inside;
  // A document's own subset may declare more elements for ANY to take.
  if (Declaration.etype == XML_ELEMENT_TYPE_ANY)
    Inside = Out.getAnyChild();
  else if (Declaration.content)
    Inside = readContent(Declaration.content, Default, 0);
  std::map<NameId, std::string> Spellings;
  readAttributes(Elements[Index], Inside, Spellings);
  Out.fill(N, Inside);

  MetaNode &Node = Out.Graph[N];
  for (MetaAttribute &A : Node.Attributes)
    A.Name.Prefixes = {Spellings[Out.getName(A.Name.URI, A.Name.Local)]};
  if (Declaration.etype == XML_ELEMENT_TYPE_EMPTY)
    Node.Text = {true, {{"", 0}}};
  return Error::success();
}

Error qopt::openDTD(const std::string &Path, XMLSchemaReaders &Readers) {
  Expected<XMLTree> Tree =
      XMLParser(Path).parseDTD("", getFileURI(llvm::sys::path::filename(Path)));
  if (!Tree)
    return Tree.takeError();
  XMLSchemaReader &Reader =
      *Readers.emplace_back(std::make_unique<DTDReader>(std::move(*Tree)));
  Reader.Paths = {Path};
  if (Reader.Roots.empty())
    return makeError(Path, "bad-schema", "this DTD declares no element");
  return Error::success();
}
