//===- Declarations.cpp - Writes new keys and variables -------------------===//

#include "Transforms/Indexing/SheetRewriter.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Support/SourceManager.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

static StringRef getSetting(const ElementNode *Element, StringRef Name) {
  for (const Node *N : Element->getAttributes()) {
    const auto *Attribute = cast<AttributeNode>(N);
    // On a literal element, XSLT's attributes have a prefix.
    if ((Element->is(Construct::Literal)
             ? Attribute->getName().split(':').second
             : Attribute->getName()) == Name)
      return Attribute->getValue().trim();
  }
  return {};
}

/// Whether the value of a generate-id() in \p N may be printed. One that is
/// compared, or looked up in a key, is not.
static bool showsIds(const Node *N) {
  if (isCallOf(N, Builtin::GenerateId))
    return true;
  if (isa<OpaqueNode>(N))
    return true;
  return !N->getType().is(TypeKind::Boolean) &&
         !N->getType().is(TypeKind::NodeSet) &&
         llvm::any_of(N->getChildren(), showsIds);
}

static bool isExtensionCall(const EmbeddedNode *E, const Node *N) {
  if (!isUnknownCall(N))
    return isa<OpaqueNode>(N);
  return !StringRef(
              expandName(cast<CallNode>(N)->getName(), E->getNamespaces()))
              .starts_with("{http://exslt.org/");
}

/// Those of the user and of earlier passes.
void SheetRewriter::findReusableKeys() {
  auto GetRoot = [](const ElementNode *Key, StringRef Name) -> const Node * {
    const AttributeNode *Attribute = Key->findAttribute(Name);
    return Attribute && Attribute->getChildren().size() == 1
               ? Attribute->getChild(0)->getChild(0)
               : nullptr;
  };
  auto IsPlain = [](const Node *N) {
    StringRef Name = cast<AttributeNode>(N)->getName();
    return Name == "name" || Name == "match" || Name == "use" ||
           Name.starts_with("xmlns:");
  };
  forEachElement(Module, [&](const ElementNode *Key) {
    if (!Key->is(Construct::Key) || !Values.isSoleKey(Key) ||
        !Key->getHead().Symbol.starts_with("{}") ||
        !llvm::all_of(Key->getAttributes(), IsPlain))
      return;
    if (const Node *Match = GetRoot(Key, "match"), *Use = GetRoot(Key, "use");
        Match && Use && Key->findAttribute("name"))
      Keys.push_back({Match, Use, Key});
  });
}

void SheetRewriter::survey() {
  const ElementNode *Main = Module->getFile(0)->getRoot();
  bool IsXSLT = Module->getTraits().Language == SheetLanguage::XSLT;
  CatchesErrors = catchesErrors(Module);
  auto IsFirstVersion = [](StringRef V) { return V.starts_with("1"); };
  forEachElement(Module, [&](const ElementNode *Element) {
    if (Element->is(Construct::Data))
      return;
    // A global variable then has no root to start from, or may not search it.
    if (isInstruction(Element, "global-context-item") ||
        (!Element->is(Construct::Literal) &&
         Element->findAttribute("streamable")))
      DeclarationObstacle =
          "the program may stream its source, or hide it from its declarations";
    for (const Node *Attribute : Element->getAttributes())
      for (const Node *Child : Attribute->getChildren()) {
        const auto *E = cast<EmbeddedNode>(Child);
        // Saxon and Xalan derive an identifier from the node's place. libxslt
        // may count them up as they are asked for.
        ShowsIds |= !Engine.IsLazy && !Element->is(Construct::Key) &&
                    Values.getFlow().lookUp(E) && showsIds(E->getRoot());
        CallsExtensions |= containsNode(
            E, [&](const Node *N) { return isExtensionCall(E, N); });
      }
    // An expression must mean in the main file what it meant in its place.
    StringRef Version = getSetting(Element, "version");
    StringRef Default = getSetting(Element, "xpath-default-namespace");
    if (IsXSLT && ((Version.data() && !isInstruction(Element, "output") &&
                    IsFirstVersion(Version) !=
                        IsFirstVersion(getSetting(Main, "version"))) ||
                   ((Default.data() || Element->is(Construct::Program)) &&
                    Default != getSetting(Main, "xpath-default-namespace")) ||
                   getSetting(Element, "default-collation").data()))
      MixesSettings = true;
  });
  findReusableKeys();
  if (MixesSettings)
    DeclarationObstacle = "parts of the program differ in their version, "
                          "collation or default namespace";
  if (!Main->is(Construct::Program) ||
      Module->getFile(0)->getAccess() != FileAccess::Rewrite)
    DeclarationObstacle = "the main file cannot take a declaration";
  if (StringRef Binding = getSetting(Main, "queryBinding");
      !IsXSLT && !Binding.empty() && !Binding.contains_insensitive("xslt"))
    DeclarationObstacle = "the query binding is not XSLT";
  // Schematron 1.5 has no variables, and keys of another kind.
  const Node *Written = Main->getOrigin();
  if (!IsXSLT && (!Written || !Ctx.getSource()
                                   .getManager()
                                   ->getText(Written->getRange())
                                   .contains("purl.oclc.org/dsdl/schematron")))
    DeclarationObstacle = "the schema is not ISO Schematron";
}

bool SheetRewriter::mayWrite(XPathVersion Version) const {
  // The names of the versions sort as they do.
  StringRef Asked = Ctx.getOptions().Standard;
  return Module->getTraits().Language == SheetLanguage::XSLT &&
         Ctx.getTarget().Version >= Version &&
         (Asked.empty() || Asked >= getVersionName(Version));
}

StringRef SheetRewriter::findKeyObstacle() const {
  if (!DeclarationObstacle.empty())
    return DeclarationObstacle;
  if (!Engine.IsLazy && !Values.hasSafeKeys())
    return "the first key() builds all keys, and another of them may fail";
  return {};
}

StringRef SheetRewriter::findKeyObstacle(const Spot &At) {
  if (StringRef Obstacle = findKeyObstacle(); !Obstacle.empty())
    return Obstacle;
  if (Values.runsInSource(At.E, At.N))
    return {};
  // Saxon wants a document node at the root, as `/` does. libxslt knows only
  // the trees that it has made or loaded itself.
  bool KnowsTree =
      Engine.has(ChecksStaticTypes)
          ? isAbsolutePath(At.N) ||
                (Values.runsInFiles(At.E) && dependsOnItem(At.N))
          : !Engine.IsLazy && (!CallsExtensions || Values.runsInFiles(At.E));
  return KnowsTree ? "" : "it may run on a tree that cannot have keys";
}

const Node *SheetRewriter::copyInto(const Node *N,
                                    const NamespaceMap *&Namespaces) {
  N = mapChildren(
      N, B, [&](const Node *Child) { return copyInto(Child, Namespaces); });
  if (const auto *Step = dyn_cast<StepNode>(N)) {
    NodeTest Test = Step->getTest();
    if (!Test.Prefix.empty())
      Test.Prefix = Editor.bindPrefix(Namespaces, Test.URI, Test.Prefix);
    N = makeStep(Step->getAxis(), Test, Step->getPredicates());
  }
  if (const auto *Use = dyn_cast<ParameterNode>(N);
      Use && Use->getSpelling().contains(':')) {
    auto [URI, Local] = Use->getVariable()->Name.drop_front().rsplit('}');
    StringRef Wish = Use->getSpelling().drop_front().split(':').first;
    N = B.create<ParameterNode>(
        N->getType(), {},
        B.save("$" + Editor.bindPrefix(Namespaces, URI, Wish) + ":" + Local),
        Use->getVariable());
  }
  return B.at(N, N->getRange());
}

void SheetRewriter::declare(const ElementNode *Declaration) {
  const ElementNode *Root = Module->getFile(0)->getRoot();
  // Imports come first in XSLT, and phases and patterns last in Schematron.
  for (const ElementNode *Element : getElements(Root->getContent())) {
    const ElementNode *Meant = Element;
    if (Module->getTraits().Language == SheetLanguage::Schematron &&
        Element->getHead().Link)
      Meant = Module->getFile(*Element->getHead().Link)->getRoot();
    if (Meant->is(Construct::Template) || Meant->is(Construct::RuleSet) ||
        (Meant->is(Construct::Unknown) &&
         Meant->getHead().Name.ends_with("phase")))
      return Editor.insertBefore(Element, Declaration);
  }
  Editor.insertAfter(Root->getChildren().back(), Declaration);
}

template <typename ListT>
static const ElementNode *findDeclared(const ListT &List, const Node *First,
                                       const Node *Second) {
  for (const auto &Known : List)
    if (isSameXPath(Known.First, First) &&
        (!Second || isSameXPath(Known.Second, Second)))
      return Known.Element;
  return nullptr;
}

bool SheetRewriter::hasKey(const Node *Match, const Node *Use) const {
  return findDeclared(Keys, Match, Use);
}

bool SheetRewriter::hasGlobal(const Node *Value) const {
  return findDeclared(Globals, Value, nullptr);
}

StringRef SheetRewriter::getKey(const Node *Match, const Node *Use,
                                const Twine &Hint) {
  const ElementNode *Key = findDeclared(Keys, Match, Use);
  if (!Key) {
    const ElementNode *Root = Module->getFile(0)->getRoot();
    NewElement What{"key", {{"name", Editor.makeName(Hint)}}};
    What.Namespaces = Root->getHead().Namespaces;
    What.Attributes.emplace_back("match", copyInto(Match, What.Namespaces));
    What.Attributes.emplace_back("use", copyInto(Use, What.Namespaces));
    What.IsXSLT = true;
    declare(Key = Editor.make(Root, What));
    Keys.push_back({Match, Use, Key});
  }
  return Key->findAttribute("name")->getValue().trim();
}

const ElementNode *SheetRewriter::makeVariable(const ElementNode *Parent,
                                               const Node *Value,
                                               const Twine &Hint,
                                               bool IsGlobal) {
  bool IsXSLT = Module->getTraits().Language == SheetLanguage::XSLT;
  const Variable *Var = Editor.makeVariable(Hint, IsGlobal);
  NewElement What{IsXSLT ? "variable" : "let",
                  {{"name", Var->Name.rsplit('}').second}}};
  What.Namespaces = Parent->getHead().Namespaces;
  What.Bound = Var;
  What.Attributes.emplace_back(IsXSLT ? "select" : "value",
                               copyInto(Value, What.Namespaces));
  return Editor.make(Parent, What);
}

const Node *SheetRewriter::makeUse(const ElementNode *Binder, Type Ty) {
  return B.create<ParameterNode>(
      Ty, {}, B.save("$" + Binder->findAttribute("name")->getValue()),
      Binder->getBound());
}

const Node *SheetRewriter::getGlobal(const Node *Value, const Twine &Hint) {
  const ElementNode *Binder = findDeclared(Globals, Value, nullptr);
  if (!Binder) {
    declare(Binder = makeVariable(Module->getFile(0)->getRoot(), Value, Hint,
                                  /*IsGlobal=*/true));
    Globals.push_back({Value, nullptr, Binder});
  }
  return makeUse(Binder, Value->getType());
}

std::string qopt::describeNodes(const Node *Pattern) {
  const StepNode *Last = getFinalStep(Pattern);
  if (Last->getTest().Kind == NodeTest::Name)
    return Last->getTest().Local.str();
  std::string Above = describeValue(Pattern);
  return Above == "value" ? "element" : "child-of-" + Above;
}
