//===- ModuleBuilder.cpp - Makes the nodes of a module from markup --------===//

#include "Frontend/Sheets/ModuleBuilder.h"
#include "Frontend/Sheets/FileReads.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Meta/Places.h"
#include "qopt/Support/Limits.h"

using namespace qopt;

bool qopt::isSilenced(const xmlNode *Element) {
  for (const xmlNode *N = Element->prev; N && N->type != XML_ELEMENT_NODE;
       N = N->prev)
    if (N->type == XML_COMMENT_NODE &&
        toText(N->content).ltrim(XMLSpace).starts_with("qopt-ignore"))
      return true;
  return false;
}

StringRef qopt::getXSLTName(const xmlNode *Element) {
  return Element->type == XML_ELEMENT_NODE &&
                 getNamespaceURI(Element) == XSLTNamespace
             ? toText(Element->name)
             : "";
}

const Variable *VariableScope::create(StringRef Name, bool IsGlobal) {
  auto *Var = B.allocate<Variable>();
  Var->Name = B.save(Name);
  Var->IsGlobal = IsGlobal;
  return Var;
}

const Variable *VariableScope::declareGlobal(StringRef Name) {
  const Variable *&Var = Globals[Name];
  return Var ? Var : Var = create(Name, /*IsGlobal=*/true);
}

const Variable *VariableScope::find(StringRef Name) const {
  for (const Variable *Var : llvm::reverse(Locals))
    if (!Var || Var->Name == Name)
      return Var;
  return Globals.lookup(Name);
}

/// The expressions in an attribute value template.
static std::vector<SourceRange> findBracedParts(StringRef Value) {
  std::vector<SourceRange> Parts;
  for (size_t At = Value.find('{'); At < Value.size();
       At = Value.find('{', At + 1)) {
    if (Value.substr(++At).starts_with("{"))
      continue;
    size_t Begin = At;
    for (unsigned Depth = 1; At < Value.size(); ++At) {
      if (Value[At] == '"' || Value[At] == '\'')
        At = std::min(Value.find(Value[At], At + 1), Value.size());
      else if (Value[At] == '{')
        ++Depth;
      else if (Value[At] == '}' && --Depth == 0)
        break;
    }
    if (At < Value.size())
      Parts.push_back({unsigned(Begin), unsigned(At)});
  }
  return Parts;
}

/// XPath 2.0 has forms that only look like calls: in `attribute(id)`, the `id`
/// is no path.
static std::string findLaterFunction(const Node *Root) {
  std::string Obstacle;
  walk(Root, [&](const Node *N) {
    if (isUnknownCall(N) && !cast<CallNode>(N)->getName().contains(':'))
      Obstacle =
          ("'" + cast<CallNode>(N)->getName() + "()' is not in XPath 1.0")
              .str();
    return Obstacle.empty();
  });
  return Obstacle;
}

/// Whether a step of \p Pattern has a test such as `document-node()`, with
/// which a pattern matches other nodes than the same path selects.
static bool hasOtherKindTest(const Node *Pattern) {
  if (const auto *Step = dyn_cast<StepNode>(Pattern))
    return Step->getTest().Kind == NodeTest::OtherKind;
  return llvm::any_of(Pattern->getChildren(), hasOtherKindTest);
}

const Node *ModuleBuilder::parseExpression(SourceRange Range,
                                           const Reading &How) {
  auto Refuse = [&](const Twine &Why) {
    return B.parsed<OpaqueNode>(Range, TypeKind::Unknown, {}, B.save(Why));
  };
  if (!How.Obstacle.empty())
    return Refuse(How.Obstacle);
  PathScope Names;
  Names.Namespaces = How.Head.Namespaces;
  Names.BindsInFile = true;
  Names.HasTypes = Files.hasTypes();
  const SheetOptions &Opts = Files.getOptions();
  Names.Version =
      Opts.Standard.value_or(Names.HasTypes ? XPathVersion::V31 : Opts.Version);
  DiagnosticEngine Diags(Files.getSources().getMain());
  const Node *Root = parseXPath(Diags, Range, Names, B, [&](StringRef QName) {
    return Scope.find(expandName(QName, *Names.Namespaces));
  });
  if (!Root && Opts.OnFault)
    for (const Diagnostic &D : Diags.getDiagnostics())
      Opts.OnFault(D, *Names.Namespaces);
  if (!Root)
    return Refuse("it is not XPath " + getVersionName(Names.Version) + " (" +
                  Diags.getDiagnostics()[0].Message + ")");
  // The elements around it count towards the depth of the module.
  if (Root->getDepth() > limits::MaxDepth - 2 * limits::MaxMarkupDepth)
    return Refuse("it is nested too deeply");
  // A linter names the function itself.
  if (Names.Version != XPathVersion::V1 || Opts.OnFault)
    return Root;
  std::string Later = findLaterFunction(Root);
  return Later.empty() ? Root : Refuse(Later);
}

const Node *ModuleBuilder::makeAttribute(const xmlAttr *Attribute,
                                         const Reading &How) {
  const MarkupFile &File = MarkupFile::of(Attribute->parent);
  AttributeInfo Info = How.DescribeAttribute(Attribute);
  StringRef Value = B.save(getAttributeValue(Attribute));
  std::vector<SourceRange> Parts;
  if (Info.Syntax == AttributeSyntax::ValueTemplate)
    Parts = findBracedParts(Value);
  else if (Info.Syntax != AttributeSyntax::Plain)
    Parts = {{0, unsigned(Value.size())}};
  if (!Files.getSources().hasRoomFor(Value.size())) {
    Files.giveUp(Attribute->parent, "the files are too large");
    Parts.clear();
  }

  SourceRange ValueRange;
  if (!Parts.empty())
    ValueRange = Files.getSources().add(File.expandValue(Attribute));
  NodeVector Expressions;
  for (SourceRange Part : Parts) {
    SourceRange Range{ValueRange.Begin + Part.Begin,
                      ValueRange.Begin + Part.End};
    if (How.Paste)
      Range = How.Paste(Range);
    const Node *Root = parseExpression(Range, How);
    if (Info.Syntax == AttributeSyntax::Pattern && hasOtherKindTest(Root))
      Root = B.parsed<OpaqueNode>(Range, TypeKind::Unknown, {},
                                  "its kind test is not modelled in a pattern");
    Expressions.push_back(B.parsed<EmbeddedNode>(Range, TypeKind::None, Root,
                                                 Info.Syntax, Info.Where,
                                                 How.Head.Namespaces));
  }
  StringRef Name = B.save(getQualifiedName(Attribute->ns, Attribute->name));
  SourceRange Range = File.findAttribute(Attribute);
  if (!Range.isValid())
    return B.create<AttributeNode>(TypeKind::None, Expressions, Name, Value,
                                   ValueRange);
  return B.parsed<AttributeNode>(Range, TypeKind::None, Expressions, Name,
                                 Value, ValueRange);
}

void ModuleBuilder::addContent(const xmlNode *Element, const Reading &How,
                               NodeVector &Children) {
  const MarkupFile &File = MarkupFile::of(Element);
  std::string Text;
  // Text is written from the last tag to the next, if both are in the file.
  unsigned Begin = How.Head.ContentRange.Begin;
  auto EndText = [&](unsigned End) {
    SourceRange Range{Begin, End};
    if (Text.empty() ||
        (!How.Head.KeepsSpace && StringRef(Text).trim(XMLSpace).empty()))
      return Text.clear();
    StringRef Value = B.save(std::exchange(Text, {}));
    Children.push_back(
        Range.isValid() && End != SourceRange().End
            ? B.parsed<TextNode>(Range, TypeKind::None, {}, Value)
            : B.create<TextNode>(TypeKind::None, {}, Value));
  };
  for (const xmlNode *N = Element->children; N; N = N->next) {
    if (N->type == XML_TEXT_NODE || N->type == XML_CDATA_SECTION_NODE)
      Text += toText(N->content);
    if (N->type != XML_ELEMENT_NODE)
      continue;
    const TagRanges *Tags = File.findTags(N);
    SourceRange Whole = Tags ? Tags->Whole : SourceRange();
    EndText(Whole.Begin);
    Children.push_back(How.LowerChild(N));
    Begin = Whole.End;
  }
  EndText(How.Head.ContentRange.End);
}

const ElementNode *ModuleBuilder::makeElement(const xmlNode *Element,
                                              Reading How) {
  const MarkupFile &File = MarkupFile::of(Element);
  const TagRanges *Tags = File.findTags(Element);
  ElementHead &Head = How.Head;
  Head.Name = B.save(getQualifiedName(Element->ns, Element->name));
  Head.IsSilenced = isSilenced(Element);
  Head.NameRange = File.findName(Element);
  Head.ContentRange = Tags ? Tags->Content : SourceRange();

  NodeVector Children;
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    Children.push_back(makeAttribute(A, How));
  size_t Depth = Scope.getDepth();
  addContent(Element, How, Children);
  Scope.leaveTo(Depth);
  if (Head.Bound && Scope.find(Head.Bound->Name) != Head.Bound)
    Scope.enter(Head.Bound);

  const ElementHead *Kept = B.allocate<ElementHead>(Head);
  return Tags ? B.parsed<ElementNode>(Tags->Whole, TypeKind::None, Children,
                                      Kept)
              : B.create<ElementNode>(TypeKind::None, Children, Kept);
}

const ModuleNode *ModuleBuilder::makeModule(NodeList Roots,
                                            ModuleTraits Traits) {
  if (Files.getDiagnostics().getNumErrors())
    return nullptr;
  Files.findOwnFiles();
  std::vector<const MarkupFile *> All;
  All.reserve(Files.size());
  for (unsigned Number = 0; Number < Files.size(); ++Number)
    All.push_back(&Files.getFile(Number));
  const auto Readers = findModulesRead(All);

  NodeVector Children;
  for (auto [Number, File] : llvm::enumerate(All)) {
    StringRef Name = File->getSource().getName();
    FileAccess Access =
        Files.isOwn(Number) ? FileAccess::Rewrite : FileAccess::Read;
    if (auto It = Readers.find(File);
        It != Readers.end() && Access == FileAccess::Rewrite) {
      Access = FileAccess::Check;
      Files.report(Severity::Remark, It->second, "left-alone",
                   "left alone: this may read '" + Name +
                       "' as data, and would see a rewritten attribute");
    }
    Children.push_back(B.parsed<FileNode>(File->getRange(), TypeKind::None,
                                          Roots[Number], Name, Access,
                                          File->isUnicode()));
  }
  Traits.Namespaces = &Files.getSavedNamespaces();
  Traits.IsComplete = !Files.hasGivenUp();
  return B.parsed<ModuleNode>(All.front()->getRange(), TypeKind::None, Children,
                              Traits);
}
