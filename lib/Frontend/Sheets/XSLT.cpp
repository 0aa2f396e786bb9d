//===- XSLT.cpp - Lowers a stylesheet to a module -------------------------===//
//
// A survey opens all files and finds what is declared and called anywhere. Then
// each element is lowered by its entry in XSLTElements.def. Import precedence
// plays no part here: a name may mean any of its declarations.
//
//===----------------------------------------------------------------------===//

#include "Frontend/Sheets/ModuleBuilder.h"
#include "qopt/IR/Namespaces.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

namespace {
/// What an element takes over from those around it.
struct XSLTSurroundings {
  const NamespaceMap *Namespaces;
  const ElementHead *Parent = nullptr;
  /// The modes that may be the current one.
  ArrayRef<StringRef> Modes = {};
  StringRef Obstacle = {};
  bool KeepsSpace = false;
};

class XSLTLowering {
public:
  XSLTLowering(SheetFiles &Files, Builder &B)
      : XSLTLowering(Files, B, ModuleBuilder(Files, B)) {}
  XSLTLowering(SheetFiles &Files, Builder &B, ModuleBuilder Nodes)
      : Files(Files), B(B), Nodes(std::move(Nodes)),
        AllModes(saveModes({"#all"})) {}
  const ModuleNode *lower();
  const ElementNode *lowerAlone(const xmlNode *N, const ElementHead &Parent) {
    return lowerElement(N, {Parent.Namespaces, &Parent, AllModes});
  }

private:
  void surveyFile(const xmlNode *Root);
  void surveyElement(const xmlNode *N);
  XSLTSurroundings enter(const xmlNode *N, XSLTSurroundings Outer);
  ArrayRef<StringRef> saveModes(ArrayRef<std::string> Modes);
  ArrayRef<StringRef> readModes(const xmlNode *N, const XSLTSurroundings &At);
  void describe(const xmlNode *N, ElementHead &Head, XSLTSurroundings &At);
  const ElementNode *lowerElement(const xmlNode *N,
                                  const XSLTSurroundings &Outer);

  SheetFiles &Files;
  Builder &B;
  ModuleBuilder Nodes;
  const ArrayRef<StringRef> AllModes;
  ModuleTraits Traits;
  std::map<const xmlNode *, unsigned> Links;
  /// The names that each template with no pattern calls. Under "" are those
  /// that all other code calls.
  llvm::StringMap<std::vector<std::string>> Callees;
  /// The names that calls lead to from that other code.
  llvm::StringSet<> Called;
  /// Whether a template may be called by a computed name.
  bool CallsAnything = false;
  /// Whether `default-mode` makes a missing mode mean another on some engines.
  bool RenamesModes = false;
};
} // namespace

/// An attribute that XSLT's own elements have plain, and others prefixed.
static const xmlAttr *findStandardAttribute(const xmlNode *N, StringRef Name) {
  return findAttribute(N, Name,
                       getXSLTName(N).empty() ? StringRef(XSLTNamespace) : "");
}

static StringRef findBoundURI(const xmlNode *At, StringRef Prefix) {
  const xmlNs *Binding =
      xmlSearchNs(At->doc, const_cast<xmlNode *>(At),
                  Prefix.empty() ? nullptr : toXMLText(Prefix.str()));
  return Binding ? toText(Binding->href) : "";
}

/// The expanded name in the `name` attribute.
static std::string readName(const xmlNode *N) {
  std::string QName = getTrimmedAttribute(N, "name");
  std::string Prefix = StringRef(QName).split(':').first.str();
  StringRef URI = findBoundURI(N, Prefix);
  return expandName(QName, URI.empty() ? NamespaceMap()
                                       : NamespaceMap{{Prefix, URI.str()}});
}

/// Whether \p Element, which is not XSLT's own, is an instruction for some
/// processor, and not text for the output.
static bool isExtensionElement(const xmlNode *Element) {
  for (const xmlNode *N = Element; N->type == XML_ELEMENT_NODE; N = N->parent) {
    const xmlAttr *List =
        findStandardAttribute(N, "extension-element-prefixes");
    std::string Words = List ? getAttributeValue(List) : "";
    SmallVector<StringRef> Prefixes;
    llvm::SplitString(Words, Prefixes);
    for (StringRef Prefix : Prefixes)
      if (findBoundURI(N, Prefix == "#default" ? "" : Prefix) ==
          getNamespaceURI(Element))
        return true;
  }
  return false;
}

void XSLTLowering::surveyElement(const xmlNode *N) {
  StringRef Kind = getXSLTName(N);
  if (Kind == "import-schema" || Kind == "use-package" || Kind == "package")
    Files.giveUp(N, "xsl:" + Kind + " is not modelled", Severity::Remark);
  for (const xmlAttr *A = N->properties; A; A = A->next)
    if (!Kind.empty() && !A->ns && toText(A->name).starts_with("_"))
      Files.giveUp(N, "a shadow attribute may stand for anything",
                   Severity::Remark);
  // On xsl:output, it is the version of what is written.
  if (const xmlAttr *Version = findStandardAttribute(N, "version");
      Version && Kind != "output")
    Traits.HasTypes |=
        !StringRef(getAttributeValue(Version)).trim().starts_with("1");
  RenamesModes |= findStandardAttribute(N, "default-mode") != nullptr;
  Traits.HidesExpressions |= findStandardAttribute(N, "expand-text") != nullptr;
  if (toText(N->name) != "call-template")
    return;
  const xmlNode *Top = N;
  while (Top->parent->parent && Top->parent->parent->parent)
    Top = Top->parent;
  bool IsOnlyNamed =
      getXSLTName(Top) == "template" && !findAttribute(Top, "match");
  Callees[IsOnlyNamed ? readName(Top) : ""].push_back(readName(N));
  // Saxon and libxslt have extensions that compute the name.
  std::string Name = getTrimmedAttribute(N, "name");
  CallsAnything |= Kind.empty() ? isExtensionElement(N)
                                : StringRef(Name).contains('{') &&
                                      !StringRef(Name).starts_with("Q{");
}

void XSLTLowering::surveyFile(const xmlNode *Root) {
  forEachElement(Root, [&](const xmlNode *N) { surveyElement(N); });
  StringRef Kind = getXSLTName(Root);
  if (Kind.empty() && findStandardAttribute(Root, "version"))
    return;
  if (Kind != "stylesheet" && Kind != "transform" && Kind != "package")
    return Files.report(Severity::Error, Root, "bad-stylesheet",
                        "this is not a stylesheet: its root is not "
                        "'stylesheet' in the namespace " +
                            XSLTNamespace);
  for (const xmlNode *Child : getChildElements(Root)) {
    Kind = getXSLTName(Child);
    if (Kind == "variable" || Kind == "param")
      Nodes.getScope().declareGlobal(readName(Child));
    if (Kind == "include" || Kind == "import")
      if (std::optional<unsigned> Number = Files.openLinked(Child))
        Links[Child] = *Number;
  }
}

XSLTSurroundings XSLTLowering::enter(const xmlNode *N, XSLTSurroundings At) {
  if (N->nsDef) {
    NamespaceMap Namespaces = *At.Namespaces;
    for (const xmlNs *Binding = N->nsDef; Binding; Binding = Binding->next)
      if (Binding->prefix)
        Namespaces[toText(Binding->prefix).str()] = toText(Binding->href);
    At.Namespaces = Files.save(std::move(Namespaces));
  }
  if (const xmlAttr *A = findStandardAttribute(N, "xpath-default-namespace")) {
    std::string URI = getAttributeValue(A);
    At.Namespaces = Files.save(addBindings(
        At.Namespaces,
        NamespaceBinding{DefaultElementPrefix, StringRef(URI).trim(XMLSpace)}));
  }
  if (findStandardAttribute(N, "default-collation"))
    At.Obstacle = "'default-collation' changes which strings are equal";
  if (const xmlAttr *A = findAttribute(N, "space", XMLNamespaceURI))
    At.KeepsSpace = getAttributeValue(A) == "preserve";
  return At;
}

ArrayRef<StringRef> XSLTLowering::saveModes(ArrayRef<std::string> Modes) {
  SmallVector<StringRef> Saved;
  for (const std::string &Mode : Modes)
    Saved.push_back(B.save(Mode));
  return B.saveArray<StringRef>(Saved);
}

ArrayRef<StringRef> XSLTLowering::readModes(const xmlNode *N,
                                            const XSLTSurroundings &At) {
  if (RenamesModes)
    return AllModes;
  std::string List = getTrimmedAttribute(N, "mode");
  SmallVector<StringRef> Words;
  llvm::SplitString(List, Words);
  std::vector<std::string> Modes;
  for (StringRef Word : Words)
    if (Word == "#current")
      Modes.insert(Modes.end(), At.Modes.begin(), At.Modes.end());
    else if (Word == EveryMode || !Word.starts_with("#"))
      Modes.push_back(Word == EveryMode ? Word.str()
                                        : expandName(Word, *At.Namespaces));
  // Xalan ignores a `mode` that is not XSLT 1.0.
  if (Words.size() != 1 || Words[0].starts_with("#"))
    Modes.emplace_back();
  return saveModes(Modes);
}

/// Reads what the `as` of \p N does to a value.
static void readDeclaredType(const xmlNode *N, ElementHead &Head) {
  std::string Type = getTrimmedAttribute(N, "as");
  auto [Test, Rest] = StringRef(Type).split('(');
  Head.MayConvert =
      findAttribute(N, "as") &&
      (Rest.empty() || !llvm::is_contained({"attribute", "document-node",
                                            "element", "item", "node", "text"},
                                           Test.rtrim()));
  Head.IsAtomic = Rest.empty() && Test.contains(':') &&
                  findBoundURI(N, Test.split(':').first) ==
                      "http://www.w3.org/2001/XMLSchema";
}

/// Reads how the variable, parameter or argument \p N gets its value.
static void readBinding(const xmlNode *N, ElementHead &Head) {
  readDeclaredType(N, Head);
  StringRef Owner = getXSLTName(N->parent);
  std::string Tunnel = getTrimmedAttribute(N, "tunnel");
  Head.IsPassedAround = Owner == "iterate" || Owner == "next-iteration" ||
                        !llvm::is_contained({"", "no", "false", "0"}, Tunnel);
  // Whoever runs a stylesheet may give a global parameter any value.
  Head.HoldsAnything = Head.Kind == Construct::Parameter &&
                       Owner != "template" && Owner != "function" &&
                       Owner != "iterate";
  for (const xmlAttr *A = N->properties; A; A = A->next)
    Head.HoldsAnything |= A->ns || !llvm::is_contained({"name", "select", "as",
                                                        "tunnel", "required"},
                                                       toText(A->name));
}

/// Adds to \p Head what its construct needs.
void XSLTLowering::describe(const xmlNode *N, ElementHead &Head,
                            XSLTSurroundings &At) {
  bool IsGlobal = At.Parent && At.Parent->Kind == Construct::Program;
  bool IsNamed = findAttribute(N, "name");
  switch (Head.Kind) {
  case Construct::Template:
    Head.Symbol = IsNamed ? B.save(readName(N)) : "";
    Head.Modes = readModes(N, At);
    // One that no rule leads to is an entry, or is there for other files.
    Head.HasUnknownCallers =
        (!findAttribute(N, "match") && !Called.count(Head.Symbol)) ||
        (IsNamed && CallsAnything) ||
        Head.Symbol == ("{" + XSLTNamespace + "}initial-template").str();
    // A named template runs in its caller's mode.
    At.Modes = IsNamed ? AllModes : Head.Modes;
    break;
  case Construct::Parameter:
  case Construct::Variable:
    Head.Symbol = B.save(readName(N));
    Head.Bound = IsGlobal ? Nodes.getScope().declareGlobal(Head.Symbol)
                          : Nodes.getScope().create(Head.Symbol, false);
    readBinding(N, Head);
    break;
  case Construct::Argument:
    Head.Symbol = B.save(readName(N));
    readBinding(N, Head);
    break;
  case Construct::Function:
    readDeclaredType(N, Head);
    // In Schematron, an `ns` element may bind its prefix.
    Head.Symbol =
        B.save(expandName(getTrimmedAttribute(N, "name"), *At.Namespaces));
    break;
  case Construct::Call:
  case Construct::Key:
  case Construct::Mode:
    Head.Symbol = B.save(readName(N));
    break;
  case Construct::Apply:
    Head.Modes = readModes(N, At);
    break;
  case Construct::ApplyImports:
  case Construct::NextMatch:
    Head.Modes = At.Modes;
    break;
  default:
    if (auto It = Links.find(N); It != Links.end())
      Head.Link = It->second;
  }
}

/// The table's entry for \p N, if it has one and stands where it may.
static const ElementInfo *findInfoInPlace(const xmlNode *N,
                                          const ElementHead *Parent) {
  const ElementInfo *Info =
      findElementInfo(SheetLanguage::XSLT, getXSLTName(N));
  if (!Info || !Parent)
    return Info && Info->Kind == Construct::Program ? Info : nullptr;
  bool Fits = Parent->Kind == Construct::Program
                  ? Info->Role == ElementRole::Declaration ||
                        Info->Role == ElementRole::Both
                  : Info->Role != ElementRole::Declaration;
  return Fits && Info->Kind != Construct::Program &&
                 Parent->Kind != Construct::Data
             ? Info
             : nullptr;
}

/// What an element is that has no entry in the table.
static Construct classifyOther(const xmlNode *N, const ElementHead *Parent) {
  if (Parent && Parent->Kind == Construct::Data)
    return Construct::Data;
  if (!getXSLTName(N).empty())
    return Construct::Unknown;
  // Engines take EXSLT's functions without a declared extension prefix.
  if (Parent && Parent->Kind == Construct::Program)
    return isExtensionElement(N) || toText(N->name) == "function"
               ? Construct::Unknown
               : Construct::Data;
  bool OnlyRedirects = getNamespaceURI(N) == "http://exslt.org/common" &&
                       toText(N->name) == "document";
  return isExtensionElement(N) && !OnlyRedirects ? Construct::Unknown
                                                 : Construct::Literal;
}

const ElementNode *XSLTLowering::lowerElement(const xmlNode *N,
                                              const XSLTSurroundings &Outer) {
  XSLTSurroundings At = enter(N, Outer);
  const ElementInfo *Info = findInfoInPlace(N, Outer.Parent);
  StringRef Name = Info ? getXSLTName(N) : "";
  ElementHead Head;
  Head.Kind = Info ? Info->Kind : classifyOther(N, Outer.Parent);
  Head.Content = Info                              ? Info->Content
                 : Head.Kind == Construct::Literal ? Focus::Same
                                                   : Focus::Unknown;
  Head.Namespaces = At.Namespaces;
  Head.KeepsSpace = At.KeepsSpace || Name == "text";
  // An engine that lacks the parent runs only its xsl:fallback.
  Head.SharesParentFocus =
      (Name == "sort" || Name == "fallback" ||
       (Name == "param" && getXSLTName(N->parent) == "iterate")) &&
      Outer.Parent->Kind != Construct::Unknown &&
      Outer.Parent->Kind != Construct::Template;
  Head.MayIgnoreSelect = Name == "copy";
  describe(N, Head, At);
  At.Parent = &Head;

  auto DescribeAttribute = [&](const xmlAttr *A) -> AttributeInfo {
    if (Head.Kind == Construct::Literal &&
        (!A->ns || toText(A->ns->href) != XSLTNamespace))
      return {{}, AttributeSyntax::ValueTemplate, Focus::Same};
    return Info && !A->ns ? Info->findAttribute(toText(A->name))
                          : AttributeInfo();
  };
  auto LowerChild = [&](const xmlNode *Child) {
    return lowerElement(Child, At);
  };
  return Nodes.makeElement(
      N, {Head,
          Files.getOptions().IgnoresDefaultNamespace &&
                  At.Namespaces->count(DefaultElementPrefix.str())
              ? "only -target=saxon knows 'xpath-default-namespace'"
              : At.Obstacle,
          DescribeAttribute, LowerChild});
}

const ModuleNode *XSLTLowering::lower() {
  if (!Files.openMain())
    return nullptr;
  for (unsigned Number = 0; Number < Files.size(); ++Number)
    surveyFile(Files.getFile(Number).getRoot());
  if (Files.getDiagnostics().getNumErrors())
    return nullptr;
  for (std::vector<std::string> Work = Callees[""]; !Work.empty();) {
    std::string Name = std::move(Work.back());
    Work.pop_back();
    if (Called.insert(Name).second)
      llvm::append_range(Work, Callees[Name]);
  }
  Files.setHasTypes(Traits.HasTypes);
  NodeVector Roots;
  for (unsigned Number = 0; Number < Files.size(); ++Number)
    Roots.push_back(lowerElement(Files.getFile(Number).getRoot(),
                                 {Files.save({}), nullptr, AllModes}));
  return Nodes.makeModule(Roots, Traits);
}

const ModuleNode *qopt::lowerXSLT(SheetFiles &Files, Builder &B) {
  return XSLTLowering(Files, B).lower();
}

const ElementNode *qopt::lowerForeignXSLT(const xmlNode *Element,
                                          Construct Parent,
                                          const NamespaceMap *Namespaces,
                                          SheetFiles &Files, Builder &B,
                                          const ModuleBuilder &Outer) {
  ElementHead Head;
  Head.Kind = Parent;
  Head.Namespaces = Namespaces;
  return XSLTLowering(Files, B, Outer).lowerAlone(Element, Head);
}
