//===- RNG.cpp - The meta-level of a RELAX NG schema ----------------------===//
//
// A meta node is an element pattern, with one of its names or wildcards.
// Several may have one name, and a document's element then maps to any that it
// fits.
//
// Counts are by name, so in `a, (a | b)` an `a` is always there and may repeat,
// whichever patterns the two are.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/RNGGrammars.h"
#include "Infer/Schemas/Readers.h"

using namespace qopt;

/// Patterns inside one another, through references. Each takes a few frames of
/// the stack.
static constexpr unsigned MaxPatternDepth = 2 * limits::MaxNesting;

namespace {
/// What a pattern matches, or none if it matches nothing, as <notAllowed>.
using Match = std::optional<ContentModel>;

class RNGReader final : public XMLSchemaReader {
public:
  /// Reads all of the schema, since -root may name any element.
  Error open(const std::string &Path);
  Error read(unsigned) override { return Error::success(); }

private:
  Match readPattern(const RNGPattern &P);
  Match readByKind(const RNGPattern &P);
  /// The children of \p P, but for the first \p Skip.
  Match readGroup(const RNGPattern &P, size_t Skip = 0);
  Match readReference(const RNGPattern &P);
  Match readElement(const RNGPattern &P);
  Match readAttribute(const RNGPattern &P);
  void join(Match &All, Match Next);
  void choose(Match &All, Match Other);
  void fillElement(const RNGPattern &P, ArrayRef<unsigned> Nodes);

  RNGGrammars Grammars;
  /// What has no text and no child.
  ContentModel Empty;
  unsigned Depth = 0;
  std::map<const RNGDefinition *, Match> Definitions;
  std::set<const RNGDefinition *> Open;
  std::map<std::pair<const RNGNode *, const RNGGrammar *>, Match> Known;
  /// The element patterns in the order that they were met, with their nodes.
  std::vector<std::pair<RNGPattern, std::vector<unsigned>>> Elements;
};
} // namespace

/// The name classes that \p Class is a choice of.
static void listNameClasses(const RNGNode &Class,
                            SmallVectorImpl<const RNGNode *> &Into) {
  if (Class.Kind != RNGNode::Choice)
    return Into.push_back(&Class);
  for (const RNGNode &Part : Class.Children)
    listNameClasses(Part, Into);
}

/// The namespaces of AnyName or NsName. One that is excepted only in part
/// stays.
static NamespaceSet getNamespaces(const RNGNode &Class) {
  if (Class.Kind == RNGNode::NsName)
    return {false, {Class.URI}};
  SmallVector<const RNGNode *> Exceptions;
  for (const RNGNode &Part : Class.Children)
    listNameClasses(Part, Exceptions);
  NamespaceSet Names;
  for (const RNGNode *Exception : Exceptions)
    if (Exception->Kind == RNGNode::NsName && Exception->Children.empty())
      Names.URIs.insert(Exception->URI);
  return Names;
}

/// The texts of Data or Value. A value is known only if its type gives it one
/// spelling, apart from white space.
static TokenSet getTexts(const RNGNode &N) {
  bool IsXSD = N.URI == XSDDatatypesURI;
  if (IsXSD && N.Name == "boolean")
    return TokenSet::getBoolean();
  bool IsText =
      IsXSD ? isXSDTextType(N.Name)
            : N.URI.empty() && (N.Name == "string" || N.Name == "token");
  return N.Kind == RNGNode::Value && IsText ? TokenSet::getOnly({N.Literal})
                                            : TokenSet();
}

void RNGReader::join(Match &All, Match Next) {
  if (!All || !Next)
    return All.reset();
  if (!Next->Text.isBlank())
    All->Text = All->Text.isBlank() ? Next->Text : TokenSet();
  All->append(*Next, Out.Work);
}

void RNGReader::choose(Match &All, Match Other) {
  if (!All)
    All = std::move(Other);
  else if (Other)
    All->choose(*Other, Out.Work);
}

Match RNGReader::readGroup(const RNGPattern &P, size_t Skip) {
  ArrayRef<RNGNode> Parts = ArrayRef(P.Node->Children).drop_front(Skip);
  Match All = readPattern(P.with(Parts.front()));
  for (const RNGNode &Part : Parts.drop_front())
    join(All, readPattern(P.with(Part)));
  return All;
}

Match RNGReader::readReference(const RNGPattern &P) {
  const RNGDefinition *Definition = Grammars.findDefinition(P);
  if (!Definition)
    return std::nullopt;
  if (auto It = Definitions.find(Definition); It != Definitions.end())
    return It->second;
  if (!Open.insert(Definition).second) {
    Grammars.fail(P, "'" + P.Node->Name +
                         "' is defined by itself, with no element between");
    return std::nullopt;
  }
  Match All = readGroup(Definition->Parts.front());
  for (const RNGPattern &Part : llvm::drop_begin(Definition->Parts))
    if (Definition->Combine == "choice")
      choose(All, readGroup(Part));
    else
      join(All, readGroup(Part));
  Open.erase(Definition);
  return Definitions[Definition] = std::move(All);
}

Match RNGReader::readElement(const RNGPattern &P) {
  auto [It, IsNew] = Known.try_emplace({P.Node, P.Scope});
  if (!IsNew)
    return It->second;
  SmallVector<const RNGNode *> Classes;
  listNameClasses(P.Node->Children.front(), Classes);
  std::vector<unsigned> Nodes;
  for (const RNGNode *Class : Classes) {
    Nodes.push_back(Class->Kind == RNGNode::OneName
                        ? Out.addElement({Class->URI, Class->Name, {}})
                        : Out.addWildcard(getNamespaces(*Class)));
    choose(It->second, Out.getChild(Nodes.back()));
  }
  Elements.emplace_back(P, std::move(Nodes));
  return It->second;
}

Match RNGReader::readAttribute(const RNGPattern &P) {
  Match Value = readGroup(P, 1), All;
  if (!Value)
    return std::nullopt;
  // Some parsers add a default before they validate, and others never do.
  const std::optional<std::string> &Default = P.Node->Default;
  if (Default)
    Value->Text.unite(TokenSet::getOnly({*Default}), Out.Work);
  SmallVector<const RNGNode *> Classes;
  listNameClasses(P.Node->Children.front(), Classes);
  for (const RNGNode *Class : Classes) {
    ContentModel One;
    if (Class->Kind == RNGNode::OneName)
      One = ContentModel::getAttribute(Out.getName(Class->URI, Class->Name),
                                       {!Default, Value->Text});
    else
      One.AttributesClosed = false;
    One.Text = Empty.Text;
    choose(All, std::move(One));
  }
  return All;
}

Match RNGReader::readByKind(const RNGPattern &P) {
  Match All;
  switch (RNGNode::Form Kind = P.Node->Kind) {
  case RNGNode::Element:
    return readElement(P);
  case RNGNode::Attribute:
    return readAttribute(P);
  case RNGNode::Group:
    return readGroup(P);
  case RNGNode::Choice:
    for (const RNGNode &Part : P.Node->Children)
      choose(All, readPattern(P.with(Part)));
    return All;
  case RNGNode::Optional:
  case RNGNode::ZeroOrMore:
  case RNGNode::OneOrMore:
    All = readGroup(P);
    if (All && Kind != RNGNode::Optional) {
      All->makeChildrenRepeatable();
      if (!All->Text.isBlank())
        All->Text = {};
    }
    if (Kind != RNGNode::OneOrMore)
      choose(All, Empty);
    return All;
  case RNGNode::Mixed:
    All = readGroup(P);
    join(All, ContentModel());
    return All;
  case RNGNode::Empty:
    return Empty;
  case RNGNode::NotAllowed:
    return std::nullopt;
  case RNGNode::Data:
  case RNGNode::Value:
    All.emplace().Text = getTexts(*P.Node);
    return All;
  case RNGNode::Ref:
  case RNGNode::ParentRef:
  case RNGNode::Grammar:
    return readReference(P);
  case RNGNode::ExternalRef:
    return readPattern(Grammars.follow(P));
  case RNGNode::Text:
  case RNGNode::List:
    return ContentModel();
  default:
    llvm_unreachable("not a pattern");
  }
}

Match RNGReader::readPattern(const RNGPattern &P) {
  if (Depth == MaxPatternDepth)
    Grammars.fail(P, "patterns are nested too deeply");
  if (Grammars.hasFailed() || !Out.Work.spend(TreeSteps))
    return ContentModel();
  ++Depth;
  Match Result = readByKind(P);
  --Depth;
  // A reference copies all that it stands for.
  if (Result && P.Node->Children.empty())
    Result->spendOn(Out.Work);
  return Result;
}

void RNGReader::fillElement(const RNGPattern &P, ArrayRef<unsigned> Nodes) {
  ContentModel Inside = readGroup(P, 1).value_or(Empty);
  for (unsigned N : Nodes) {
    Out.fill(N, Inside);
    MetaNode &Node = Out.Graph[N];
    // The standard forbids a wildcard that overlaps an attribute beside it, but
    // not every validator does.
    if (!Node.AttributesClosed)
      for (MetaAttribute &A : Node.Attributes)
        A.Values = {};
  }
}

Error RNGReader::open(const std::string &Path) {
  Paths = {Path};
  Empty.Text = TokenSet::getOnly({""});
  RNGPattern Main = Grammars.load(Path);
  if (!Main.Node)
    return Grammars.takeError();
  ContentModel Start = readPattern(Main).value_or(Empty);
  if (Out.Work.isExhausted())
    Start = Out.getAnyChild();
  for (size_t I = 0; I < Elements.size(); ++I) {
    auto [Pattern, Nodes] = Elements[I];
    fillElement(Pattern, Nodes);
  }

  // A name that may start a document means only the patterns that do.
  std::set<StringRef> Starts;
  for (unsigned N : Start.getChildren()) {
    Roots.push_back({Out.Graph[N].Name.Local, N, true});
    Starts.insert(Out.Graph[N].Name.Local);
  }
  for (unsigned N = 1; N < Out.Graph.size(); ++N) {
    const MetaNode &Node = Out.Graph[N];
    if (Node.isWildcard())
      continue;
    Owned.insert(Node.Name.URI);
    if (!Starts.count(Node.Name.Local))
      Roots.push_back({Node.Name.Local, N, false});
  }
  return Grammars.takeError();
}

Error qopt::openRelaxNG(const std::string &Path, XMLSchemaReaders &Readers) {
  auto Reader = std::make_unique<RNGReader>();
  Error E = Reader->open(Path);
  Readers.push_back(std::move(Reader));
  return E;
}
