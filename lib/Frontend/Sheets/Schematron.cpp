//===- Schematron.cpp - Lowers a Schematron schema to a module ------------===//
//
// A rule is a template with a pattern, an abstract rule is a named template,
// and `extends` is a call. An abstract pattern is opaque: its parameters are
// pasted into its expressions as text.
//
//===----------------------------------------------------------------------===//

#include "Frontend/Sheets/ModuleBuilder.h"
#include "qopt/Support/Limits.h"

using namespace qopt;

namespace {
class SchematronLowering {
public:
  SchematronLowering(SheetFiles &Files, Builder &B)
      : Files(Files), B(B), Nodes(Files, B) {}
  const ModuleNode *lower();

private:
  /// Where an element stands.
  struct Site {
    /// Data for the root of the main file.
    Construct Parent = Construct::Data;
    StringRef Obstacle = {};
    /// Whether it is the root of a file whose content an `extends` takes.
    bool IsExtended = false;
  };
  /// How a file is linked.
  struct LinkedFile {
    /// The names of a link and of its parent, which must be alike for all.
    std::string Use;
    unsigned NumLinks = 0;
    const ElementNode *Root = nullptr;
  };

  StringRef getName(const xmlNode *N) const {
    return getNamespaceURI(N) == URI ? toText(N->name) : "";
  }
  void survey(const xmlNode *N, StringRef Parent, unsigned Depth);
  void surveyLink(const xmlNode *Link, StringRef Parent, unsigned Depth);
  const ElementInfo *findInfo(const xmlNode *N, const Site &At) const;
  void describe(const xmlNode *N, ElementHead &Head, const Site &At);
  void lowerLinked(const ElementHead &Link, const Site &At);
  const ElementNode *lowerElement(const xmlNode *N, const Site &At);

  SheetFiles &Files;
  Builder &B;
  ModuleBuilder Nodes;
  StringRef URI;
  NamespaceMap Prefixes;
  const NamespaceMap *Namespaces = nullptr;
  /// Why no expression can be read as XPath, if so.
  StringRef Obstacle;
  std::map<const xmlNode *, unsigned> Links;
  std::map<unsigned, LinkedFile> Linked;
  std::set<unsigned> Open;
  /// Whether an `extends` stands outside a rule, or names it by a parameter.
  bool ExtendsAnything = false;
};
} // namespace

static bool isAbstract(const xmlNode *N) {
  return getTrimmedAttribute(N, "abstract") == "true";
}

/// Whether the ISO skeleton may take \p N for an XInclude or an XLink.
static bool isForeignLink(const xmlNode *N) {
  constexpr llvm::StringLiteral XLink = "http://www.w3.org/1999/xlink";
  return (toText(N->name) == "include" && getXSLTName(N).empty()) ||
         (findAttribute(N, "href", XLink) && findAttribute(N, "show", XLink));
}

void SchematronLowering::surveyLink(const xmlNode *Link, StringRef Parent,
                                    unsigned Depth) {
  if (StringRef(getTrimmedAttribute(Link, "href")).contains('#'))
    return Files.giveUp(Link, "a link to a part of a file is not modelled");
  std::optional<unsigned> Number = Files.openLinked(Link);
  if (!Number)
    return;
  const xmlNode *Root = Files.getFile(*Number).getRoot();
  if (Open.count(*Number) || Depth > limits::MaxMarkupDepth)
    return Files.report(Severity::Error, Root, "bad-schematron",
                        "this file includes itself");
  Links[Link] = *Number;
  LinkedFile &File = Linked[*Number];
  std::string Use = (getName(Link) + " in " + Parent).str();
  if (File.NumLinks++ > 0) {
    if (Use != File.Use)
      Files.giveUp(Link, "this file is also linked in another way");
    return;
  }
  File.Use = Use;
  Open.insert(*Number);
  survey(Root, Parent, Depth + 1);
  Open.erase(*Number);
}

void SchematronLowering::survey(const xmlNode *N, StringRef Parent,
                                unsigned Depth) {
  StringRef Name = getName(N);
  if (Name.empty() && isForeignLink(N))
    Files.giveUp(N, "this kind of link is not modelled");
  if (Name == "ns") {
    std::string Bound = getTrimmedAttribute(N, "uri");
    auto It = Prefixes.try_emplace(getTrimmedAttribute(N, "prefix"), Bound);
    if (It.first->second != Bound || It.first->first.empty())
      Obstacle = "a prefix is empty, or is bound twice";
  }
  if (Name == "extends")
    ExtendsAnything |= Parent != "rule" ||
                       StringRef(getTrimmedAttribute(N, "rule")).contains('$');
  if (Name == "include" || (Name == "extends" && findAttribute(N, "href")))
    surveyLink(N, Parent, Depth);
  for (const xmlNode *Child : getChildElements(N))
    survey(Child, Name, Depth + 1);
}

/// The table's entry for \p N, if it has one and stands where it may.
const ElementInfo *SchematronLowering::findInfo(const xmlNode *N,
                                                const Site &At) const {
  const ElementInfo *Info =
      findElementInfo(SheetLanguage::Schematron, getName(N));
  switch (Info ? Info->Kind : Construct::Unknown) {
  case Construct::Program:
    return N == Files.getFile(0).getRoot() ? Info : nullptr;
  case Construct::RuleSet:
    return At.Parent == Construct::Program ? Info : nullptr;
  case Construct::Template:
    return At.Parent == Construct::RuleSet ? Info : nullptr;
  case Construct::Data:
    // A link may bring in what is more than text.
    return getChildElements(N).empty() ? Info : nullptr;
  default:
    return Info;
  }
}

/// Adds to \p Head what its construct needs.
void SchematronLowering::describe(const xmlNode *N, ElementHead &Head,
                                  const Site &At) {
  switch (Head.Kind) {
  case Construct::Variable: {
    bool IsInSchema = At.Parent == Construct::Program;
    Head.Symbol = B.save(expandName(getTrimmedAttribute(N, "name"), Prefixes));
    // An engine makes a global variable of each one outside a rule, and a
    // parameter of each one outside a pattern.
    Head.Bound = Nodes.getScope().create(
        Head.Symbol, IsInSchema || At.Parent == Construct::RuleSet);
    Head.Kind = IsInSchema ? Construct::Parameter : Construct::Variable;
    Head.HoldsAnything = IsInSchema || findAttribute(N, "as");
    break;
  }
  case Construct::RuleSet:
    if (isAbstract(N) || findAttribute(N, "documents"))
      Head.Content = Focus::Unknown;
    break;
  case Construct::Template:
    if (isAbstract(N))
      Head.Symbol = B.save("{}" + getTrimmedAttribute(N, "id"));
    Head.HasUnknownCallers =
        (ExtendsAnything && (isAbstract(N) || At.IsExtended)) ||
        findAttribute(N, "visit-each");
    break;
  case Construct::Call:
    if (findAttribute(N, "rule"))
      Head.Symbol = B.save("{}" + getTrimmedAttribute(N, "rule"));
    break;
  default:
    break;
  }
  if (auto It = Links.find(N); It != Links.end())
    Head.Link = It->second;
}

/// A file is lowered where it is first linked, for the variables there.
void SchematronLowering::lowerLinked(const ElementHead &Link, const Site &At) {
  LinkedFile &File = Linked[*Link.Link];
  VariableScope &Scope = Nodes.getScope();
  if (!File.Root) {
    size_t Depth = Scope.getDepth();
    if (File.NumLinks > 1 ||
        (At.Parent != Construct::Program && At.Parent != Construct::RuleSet))
      Scope.hideAll();
    // Only a file with one link takes over the link's obstacle.
    File.Root =
        lowerElement(Files.getFile(*Link.Link).getRoot(),
                     {At.Parent, File.NumLinks > 1 ? Obstacle : At.Obstacle,
                      Link.Kind == Construct::Call});
    Scope.leaveTo(Depth);
  }
  if (File.Root->getBound() || File.Root->is(Construct::Unknown) ||
      File.Root->getHead().Link)
    Scope.hideAll();
}

const ElementNode *SchematronLowering::lowerElement(const xmlNode *N,
                                                    const Site &At) {
  const ElementInfo *Info = At.IsExtended ? nullptr : findInfo(N, At);
  ElementHead Head;
  Head.Kind = At.IsExtended ? Construct::Template
              : Info        ? Info->Kind
                            : Construct::Unknown;
  Head.Content = At.IsExtended ? Focus::Matched
                 : Info        ? Info->Content
                               : Focus::Unknown;
  Head.Namespaces = Namespaces;
  describe(N, Head, At);

  Site Inside{Head.Kind, At.Obstacle};
  if (Head.Kind == Construct::RuleSet && isAbstract(N))
    Inside.Obstacle = "parameters are pasted into an abstract pattern";
  VariableScope &Scope = Nodes.getScope();
  size_t Depth = Scope.getDepth();
  // The variables of a rule and of those that it extends may hide each other.
  bool IsCallee = Head.Kind == Construct::Template &&
                  (At.IsExtended || !Head.Symbol.empty());
  if (IsCallee)
    Scope.hideAll();
  auto DescribeAttribute = [&](const xmlAttr *A) {
    return Info && !A->ns ? Info->findAttribute(toText(A->name))
                          : AttributeInfo();
  };
  auto LowerChild = [&](const xmlNode *Child) {
    return lowerElement(Child, Inside);
  };
  const ElementNode *Element =
      Nodes.makeElement(N, {Head, At.Obstacle, DescribeAttribute, LowerChild});
  if (IsCallee)
    Scope.leaveTo(Depth);
  if (Head.Link)
    lowerLinked(Head, At);
  // What is unknown may be an xsl:variable.
  if (Head.Kind == Construct::Call || Head.Kind == Construct::Unknown)
    Scope.hideAll();
  return Element;
}

const ModuleNode *SchematronLowering::lower() {
  if (!Files.openMain())
    return nullptr;
  const xmlNode *Root = Files.getFile(0).getRoot();
  URI = getNamespaceURI(Root);
  if (toText(Root->name) != "schema" ||
      (URI != "http://purl.oclc.org/dsdl/schematron" &&
       URI != "http://www.ascc.net/xml/schematron")) {
    Files.report(Severity::Error, Root, "bad-schematron",
                 "this is not a Schematron schema: its root is not 'schema' "
                 "in the namespace http://purl.oclc.org/dsdl/schematron");
    return nullptr;
  }
  std::string Binding =
      StringRef(getTrimmedAttribute(Root, "queryBinding")).lower();
  Files.setHasTypes(Binding.find_first_of("234") != std::string::npos);
  if (!Binding.empty() && !StringRef(Binding).contains("xslt") &&
      !StringRef(Binding).starts_with("xpath"))
    Obstacle = B.save("the query language is '" + Binding + "'");
  Open.insert(0);
  survey(Root, "", 0);
  if (Files.getDiagnostics().getNumErrors())
    return nullptr;

  Namespaces = Files.save(Prefixes);
  NodeVector Roots = {lowerElement(Root, {Construct::Data, Obstacle})};
  for (unsigned Number = 1; Number < Files.size(); ++Number)
    Roots.push_back(Linked[Number].Root);
  ModuleTraits Traits{SheetLanguage::Schematron};
  Traits.HasTypes = Files.hasTypes();
  return Nodes.makeModule(Roots, Traits);
}

const ModuleNode *qopt::lowerSchematron(SheetFiles &Files, Builder &B) {
  return SchematronLowering(Files, B).lower();
}
