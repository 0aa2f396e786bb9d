//===- SchematronExpansion.cpp - Schematron as it is after preprocessing --===//
//
// Schematron.cpp keeps the shape of the files, so that they print back. A
// linter prints nothing, and so can have what an engine runs: each include is
// replaced by its target, and each instance of an abstract pattern by that
// pattern, with the parameters pasted into its expressions. A pasted text knows
// its pieces, so a typo is pointed at in the parameter that holds it.
//
// An abstract rule and a diagnostic are named templates, as they may have many
// users, and a name is a mistake only if it fits none of them.
//
//===----------------------------------------------------------------------===//

#include "Frontend/Sheets/SchematronSurvey.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Includes and instances can multiply each other. The largest rule sets in
/// use have some 50,000 elements.
static constexpr unsigned MostExpandedElements = 1'000'000;

namespace {
class SchematronExpander {
public:
  SchematronExpander(SheetFiles &Files, Builder &B)
      : Files(Files), B(B), Nodes(Files, B), Survey(Files) {}
  const ModuleNode *expand(const std::set<std::string> &Skipped);

private:
  /// The text of each parameter's value.
  using Parameters = llvm::StringMap<SourceRange>;
  struct Site {
    const NamespaceMap *Namespaces;
    Construct Parent = Construct::Program;
    bool IsInRule = false;
    /// Whether it gives only its content, to an `extends`.
    bool IsExtended = false;
    const Parameters *Values = nullptr;
    unsigned Depth = 0;
  };

  const ElementNode *create(Construct Kind, Focus Content, NodeList Children,
                            StringRef Symbol = "");
  const ElementNode *createData() {
    return create(Construct::Data, Focus::Unknown, {});
  }
  SourceRange paste(SourceRange Range, const Parameters &Values);
  void readParameters(const xmlNode *Instance, Parameters &Values);
  const ElementNode *instantiate(const xmlNode *Instance, Site At);
  void describe(const xmlNode *N, ElementHead &Head, const Site &At);
  const ElementNode *lowerOwn(const xmlNode *N, const Site &At);
  const ElementNode *lower(const xmlNode *N, Site At);
  StringRef readName(const xmlNode *N, const NamespaceMap &Namespaces) {
    return B.save(expandName(getTrimmedAttribute(N, "name"), Namespaces));
  }

  SheetFiles &Files;
  Builder &B;
  ModuleBuilder Nodes;
  SchematronSurvey Survey;
  StringRef Obstacle;
  unsigned NumElements = 0;
};
} // namespace

const ElementNode *SchematronExpander::create(Construct Kind, Focus Content,
                                              NodeList Children,
                                              StringRef Symbol) {
  auto *Head = B.allocate<ElementHead>();
  Head->Kind = Kind;
  Head->Name = getConstructName(Kind);
  Head->Content = Content;
  Head->Symbol = Symbol;
  Head->Namespaces = Files.save({});
  return B.create<ElementNode>(TypeKind::None, Children, Head);
}

SourceRange SchematronExpander::paste(SourceRange Range,
                                      const Parameters &Values) {
  SourceManager &Sources = Files.getSources();
  StringRef Text = Sources.getText(Range);
  Expansion Pasted;
  bool Fits = true;
  auto Append = [&](SourceRange From, SourceRange Parameter) {
    Fits &= Pasted.Text.size() + From.size() <= limits::MaxSourceBytes;
    if (!Fits)
      return;
    Pasted.Pieces.push_back({unsigned(Pasted.Text.size()), From, Parameter});
    Pasted.Text += Sources.getText(From);
  };
  unsigned Copied = Range.Begin;
  for (size_t At = Text.find('$'); At < Text.size();
       At = Text.find('$', At + 1)) {
    StringRef Name = Text.substr(At + 1).take_while([](char C) {
      return llvm::isAlnum(C) || !llvm::isASCII(C) ||
             StringRef("-_.").contains(C);
    });
    auto It = Values.find(Name);
    if (It == Values.end())
      continue;
    unsigned Begin = Range.Begin + At, End = Begin + 1 + Name.size();
    if (Copied < Begin)
      Append({Copied, Begin}, {});
    Append(It->second, {Begin, End});
    Copied = End;
  }
  if (Copied < Range.End || Pasted.Pieces.empty())
    Append({Copied, Range.End}, {});
  return Fits && Sources.hasRoomFor(Pasted.Text.size())
             ? Sources.add(std::move(Pasted))
             : Range;
}

void SchematronExpander::readParameters(const xmlNode *Instance,
                                        Parameters &Values) {
  for (const xmlNode *N : getChildElements(Instance)) {
    while (const xmlNode *Target = Survey.getTarget(N))
      N = Target;
    const xmlAttr *Value = findAttribute(N, "value");
    if (getSchematronName(N) != "param" || !Value)
      continue;
    Expansion Text = MarkupFile::of(N).expandValue(Value);
    if (Files.getSources().hasRoomFor(Text.Text.size()))
      Values.try_emplace(getTrimmedAttribute(N, "name"),
                         Files.getSources().add(std::move(Text)));
  }
}

const ElementNode *SchematronExpander::instantiate(const xmlNode *Instance,
                                                   Site At) {
  std::string Id = getTrimmedAttribute(Instance, "is-a");
  const xmlNode *Pattern = Survey.AbstractPatterns.lookup(Id);
  if (!Pattern) {
    Files.report(Severity::Warning, Instance, "unknown-reference",
                 "there is no abstract pattern '" + Id + "'");
    return createData();
  }
  Parameters Values;
  readParameters(Instance, Values);
  // Those of the abstract pattern are defaults.
  readParameters(Pattern, Values);
  At.Values = &Values;
  return create(Construct::Other,
                findAttribute(Instance, "documents") ? Focus::Unknown
                                                     : Focus::Same,
                lowerOwn(Pattern, At));
}

void SchematronExpander::describe(const xmlNode *N, ElementHead &Head,
                                  const Site &At) {
  StringRef Name = getSchematronName(N);
  std::string Id = getTrimmedAttribute(N, "id");
  if (Name == "let" || (Name == "param" && At.Parent == Construct::Program)) {
    Head.Kind = Construct::Variable;
    Head.Symbol = readName(N, *At.Namespaces);
    Head.Bound = llvm::is_contained(Survey.Globals, N)
                     ? Nodes.getScope().declareGlobal(Head.Symbol)
                     : Nodes.getScope().create(Head.Symbol, false);
  } else if (Name == "pattern") {
    Head.Kind = Construct::RuleSet;
    if (findAttribute(N, "documents"))
      Head.Content = Focus::Unknown;
  } else if (Name == "rule" || Name == "diagnostic" || Name == "property") {
    Head.Kind = Construct::Template;
    Head.Content = Focus::Matched;
    Head.Symbol = Id.empty() ? "" : B.save("{" + Name + "}" + Id);
    Head.HasUnknownCallers = findAttribute(N, "visit-each");
  } else if (Name == "extends") {
    Id = getTrimmedAttribute(N, "rule");
    if (At.Values && StringRef(Id).starts_with("$"))
      if (auto It = At.Values->find(Id.substr(1)); It != At.Values->end())
        Id = Files.getSources().getText(It->second).trim();
    Head.Kind = Construct::Call;
    Head.Symbol = B.save("{rule}" + Id);
    if (!Survey.RuleIds.count(Id))
      Files.report(Severity::Warning, N, "unknown-reference",
                   "there is no abstract rule '" + Id + "'");
  }
}

const ElementNode *SchematronExpander::lowerOwn(const xmlNode *N,
                                                const Site &At) {
  StringRef Name = getSchematronName(N);
  ElementHead Head;
  Head.Kind = Construct::Other;
  Head.Content = Focus::Same;
  Head.Namespaces = At.Namespaces;
  if (!At.IsExtended)
    describe(N, Head, At);
  Site Inside = At;
  Inside.Parent = Head.Kind;
  Inside.IsInRule |= Head.Kind == Construct::Template;
  Inside.IsExtended = false;

  const ElementInfo *Info = findElementInfo(
      SheetLanguage::Schematron, Head.Bound ? StringRef("let") : Name);
  auto DescribeAttribute = [&](const xmlAttr *A) {
    if (!Info || A->ns || At.IsExtended)
      return AttributeInfo();
    AttributeInfo Found = Info->findAttribute(toText(A->name));
    // An embedded assertion may leave its context to the tool that extracts it.
    if (!At.IsInRule && Head.Kind == Construct::Other)
      Found.Where = Focus::Unknown;
    return Found;
  };
  auto LowerChild = [&](const xmlNode *Child) { return lower(Child, Inside); };
  auto Paste = [&](SourceRange Range) { return paste(Range, *At.Values); };
  ModuleBuilder::Reading How{Head, Obstacle, DescribeAttribute, LowerChild};
  if (At.Values)
    How.Paste = Paste;
  const ElementNode *Element = Nodes.makeElement(N, How);

  NodeVector Children(Element->getChildren());
  for (auto [List, Kind] : {std::pair("diagnostics", "{diagnostic}"),
                            std::pair("properties", "{property}")}) {
    std::string Words = getTrimmedAttribute(N, List);
    SmallVector<StringRef> Ids;
    llvm::SplitString(Words, Ids);
    for (StringRef Id : Ids)
      Children.push_back(
          create(Construct::Call, Focus::Unknown, {}, B.save(Kind + Id)));
  }
  return B.withChildren(Element, Children);
}

const ElementNode *SchematronExpander::lower(const xmlNode *N, Site At) {
  bool IsTooMuch = ++NumElements > MostExpandedElements ||
                   ++At.Depth > limits::MaxMarkupDepth;
  if (IsTooMuch && !Files.getDiagnostics().getNumErrors())
    Files.report(Severity::Error, N, "bad-schematron",
                 "the schema is too large or too deep once it is expanded");
  if (Files.getDiagnostics().getNumErrors())
    return createData();
  StringRef Name = getSchematronName(N);
  if (const xmlNode *Target = Survey.getTarget(N)) {
    At.IsExtended = Name == "extends";
    return lower(Target, At);
  }
  if (!getXSLTName(N).empty())
    return lowerForeignXSLT(N, At.Parent,
                            At.Parent == Construct::Program
                                ? Survey.getNamespaces(N)
                                : At.Namespaces,
                            Files, B, Nodes);
  if (Name == "pattern" && !At.IsExtended) {
    if (findAttribute(N, "is-a"))
      return instantiate(N, At);
    if (getTrimmedAttribute(N, "abstract") == "true")
      return createData();
  }
  // A foreign element, such as a quick fix, may give its content another focus.
  return Name.empty() || findAttribute(N, "href") ? createData()
                                                  : lowerOwn(N, At);
}

const ModuleNode *
SchematronExpander::expand(const std::set<std::string> &Skipped) {
  const xmlNode *Root = Files.getFile(0).getRoot();
  bool IsEmbedded = mayEmbedSchematron(Root);
  std::string Binding =
      StringRef(getTrimmedAttribute(Root, "queryBinding")).lower();
  Files.setHasTypes(IsEmbedded ||
                    Binding.find_first_of("234") != std::string::npos);
  if (!Binding.empty() && !StringRef(Binding).contains("xslt") &&
      !StringRef(Binding).starts_with("xpath"))
    Obstacle = B.save("the query language is '" + Binding + "'");
  for (const xmlNode *N : Survey.Globals)
    Nodes.getScope().declareGlobal(readName(N, *Survey.getNamespaces(N)));

  NodeVector Children;
  for (const xmlNode *N : Survey.Declarations)
    if (!IsEmbedded || !Skipped.count(getAbsolutePath(
                           MarkupFile::of(N).getSource().getName())))
      Children.push_back(lower(N, {Survey.getNamespaces(N)}));
  NodeVector Roots(Files.size(), createData());
  Roots[0] = create(Construct::Program, Focus::Root, Children);
  ModuleTraits Traits{SheetLanguage::Schematron};
  Traits.HasTypes = Files.hasTypes();
  return Nodes.makeModule(Roots, Traits);
}

const ModuleNode *qopt::expandSchematron(SheetFiles &Files, Builder &B,
                                         const std::set<std::string> &Skipped) {
  if (!Files.openMain())
    return nullptr;
  const xmlNode *Root = Files.getFile(0).getRoot();
  if (getSchematronName(Root) == "schema" || mayEmbedSchematron(Root))
    return SchematronExpander(Files, B).expand(Skipped);
  if (getSchematronName(Root).empty())
    Files.report(Severity::Error, Root, "bad-schematron",
                 "this is not a Schematron schema, an XSD or a RELAX NG "
                 "schema: its root is in none of their namespaces");
  return nullptr;
}
