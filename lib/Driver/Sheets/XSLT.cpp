//===- XSLT.cpp - Where the expressions of a stylesheet run ---------------===//
//
// A template rule runs on what its pattern matches, and a named template where
// its callers do. Once a node of another tree may be sent into a mode, every
// rule of that mode may run on one:
//
//   <xsl:apply-templates select="document('codes.xml')/list"/>
//   <xsl:template match="list"><xsl:value-of select=".//code"/></xsl:template>
//
// Here M says nothing of `.//code`, even if its own documents have a list.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/XSLTProgram.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
enum class Focus {
  Same,
  Selected,
  ParentSelected,
  Matched,
  Root,
  Caller,
  Unknown
};
enum class Syntax { Expression, Test, Pattern, ValueTemplate, Plain };

struct ElementInfo {
  Focus Content = Focus::Unknown;
  std::map<StringRef, std::pair<Syntax, Focus>> Attributes;
};

class XSLTTracer {
public:
  XSLTTracer(Sheet &S, const xmlNode *Root)
      : S(S), Program(S, Root), Foreign(S.getForeign()),
        Document(S.getSpace().getOnly(MetaGraph::Document)) {}
  void trace();

private:
  using Form = SheetExpression::Form;
  using Values = std::map<std::string, PlaceSet>;
  /// What the callers of a named template give it.
  struct Calls {
    PlaceSet Context;
    Values Arguments;
    /// The parameters that some caller leaves out.
    std::set<std::string> Omitted;
  };

  void grow(PlaceSet &Set, const PlaceSet &More) {
    Changed |= growPlaces(Set, More);
  }
  /// Notes that the instruction \p N may send a foreign node to the rules.
  void sendForeignNode(const xmlNode *N, bool MayBeRoot);
  SheetExpression *findExpression(const xmlNode *N, StringRef Name, Form Kind);
  PlaceSet evaluate(SheetExpression &E, const PlaceSet &Context);
  /// The places of an attribute's value. Foreign if there is no such attribute.
  PlaceSet evaluate(const xmlNode *N, StringRef Name, const PlaceSet &Context,
                    Form Kind = Form::Value);
  void evaluateBraces(const xmlAttr *Attribute, const PlaceSet &Context);
  /// The value of a variable, a parameter's default or an argument.
  PlaceSet evaluateBinding(const xmlNode *N, const PlaceSet &Context);
  Values evaluateArguments(const xmlNode *Call, const PlaceSet &Context);
  bool isInForeignMode(const xmlNode *Template) const;

  void visitDeclaration(const xmlNode *N);
  void visitTemplate(const xmlNode *Template);
  PlaceSet bindParameter(const xmlNode *Parameter, const PlaceSet &Context);
  void visitChildren(const xmlNode *Parent, const PlaceSet &Context);
  void visitOther(const xmlNode *N, const PlaceSet &Context);
  void visitInstruction(const xmlNode *N, const PlaceSet &Context,
                        const PlaceSet &ParentSelected);
  void visitApply(const xmlNode *N, const PlaceSet &Context,
                  const PlaceSet &Selected);
  void visitCall(const xmlNode *N, const PlaceSet &Context);

  Sheet &S;
  const XSLTProgram Program;
  const PlaceSet Foreign, Document;
  Values Globals, Keys;
  /// The arguments of all rules, by name: built-in rules pass them on.
  Values RuleArguments;
  std::map<const xmlNode *, Calls> Callers;
  /// The modes that may get a node of another tree, and the root of one.
  std::set<std::string> ForeignModes, ForeignRootModes;
  std::vector<std::pair<std::string, PlaceSet>> Locals;
  bool Changed = false;
};
} // namespace

static constexpr llvm::StringLiteral EveryMode = "#all";

static const ElementInfo *findElementInfo(StringRef Kind) {
  static const auto Table = [] {
    std::map<StringRef, ElementInfo> Elements;
    ElementInfo *Last = nullptr;
#define XSLT_ELEMENT(Name, Version, Role, Where)                               \
  (Last = &Elements[Name])->Content = Focus::Where;
#define XSLT_ATTRIBUTE(Name, Kind, Where)                                      \
  Last->Attributes[Name] = {Syntax::Kind, Focus::Where};
#include "Frontend/Sheets/XSLTElements.def"
    return Elements;
  }();
  auto It = Table.find(Kind);
  return It == Table.end() ? nullptr : &It->second;
}

static std::string getBoundName(const xmlNode *N) {
  return expandXSLTName(N, getTrimmedAttribute(N, "name"));
}

static std::vector<std::string> getModes(const xmlNode *N) {
  std::string List = getTrimmedAttribute(N, "mode");
  SmallVector<StringRef> Words;
  llvm::SplitString(List, Words);
  std::vector<std::string> Modes;
  for (StringRef Word : Words)
    Modes.push_back(Word == EveryMode || Word == "#current" ? Word.str()
                    : Word.starts_with("#")                 ? ""
                                            : expandXSLTName(N, Word));
  // Xalan ignores a `mode` that is not XSLT 1.0.
  if (Modes.size() != 1)
    Modes.emplace_back();
  return Modes;
}

bool XSLTTracer::isInForeignMode(const xmlNode *Template) const {
  const std::set<std::string> &Modes =
      getTrimmedAttribute(Template, "match") == "/" ? ForeignRootModes
                                                    : ForeignModes;
  if (Modes.empty())
    return false;
  return Program.RenamesModes || Modes.count(EveryMode.str()) ||
         llvm::any_of(getModes(Template), [&](const std::string &Mode) {
           return Mode == EveryMode || Modes.count(Mode);
         });
}

void XSLTTracer::sendForeignNode(const xmlNode *N, bool MayBeRoot) {
  S.noteOtherTrees();
  std::vector<std::string> Modes = getModes(N);
  bool IsCurrent = Modes[0] == "#current";
  if (getXSLTKind(N) != "apply-templates" || IsCurrent) {
    while (N && getXSLTKind(N) != "template")
      N = N->parent;
    // A named template runs in its caller's mode.
    Modes = N && !findAttribute(N, "name") ? getModes(N)
                                           : std::vector{EveryMode.str()};
    if (IsCurrent)
      Modes.emplace_back();
  }
  for (const std::string &Mode : Modes) {
    Changed |= ForeignModes.insert(Mode).second;
    if (MayBeRoot)
      Changed |= ForeignRootModes.insert(Mode).second;
  }
}

static bool maySelectRoot(const Node *N) {
  if (isa_and_nonnull<UnionNode>(N))
    return llvm::any_of(N->getChildren(), maySelectRoot);
  if (isa_and_nonnull<PathNode>(N) && !N->getChildren().empty())
    return maySelectRoot(N->getChildren().back());
  const auto *Step = dyn_cast_or_null<StepNode>(N);
  return !Step || (Step->getAxis() != Axis::Child &&
                   Step->getTest().Kind == NodeTest::AnyNode);
}

SheetExpression *XSLTTracer::findExpression(const xmlNode *N, StringRef Name,
                                            Form Kind) {
  const xmlAttr *A = findAttribute(N, Name);
  return A ? S.find(A, Kind, [&] { return getXSLTDialect(N); })[0] : nullptr;
}

PlaceSet XSLTTracer::evaluate(SheetExpression &E, const PlaceSet &Context) {
  const xmlNode *At = E.Attribute->parent;
  auto Variable = [&](StringRef Spelling) {
    std::string Name = expandXSLTName(At, Spelling);
    for (const auto &[Local, Set] : llvm::reverse(Locals))
      if (Local == Name)
        return Set;
    auto It = Globals.find(Name);
    return It == Globals.end() ? Foreign : It->second;
  };
  auto Key = [&](StringRef Spelling) {
    auto It = Keys.find(expandXSLTName(At, Spelling));
    return It == Keys.end() ? nullptr : &It->second;
  };
  return S.evaluate(E, Context, {Variable, Key});
}

PlaceSet XSLTTracer::evaluate(const xmlNode *N, StringRef Name,
                              const PlaceSet &Context, Form Kind) {
  SheetExpression *E = findExpression(N, Name, Kind);
  return E ? evaluate(*E, Context) : Foreign;
}

void XSLTTracer::evaluateBraces(const xmlAttr *A, const PlaceSet &Context) {
  for (SheetExpression *E :
       S.find(A, std::nullopt, [&] { return getXSLTDialect(A->parent); }))
    evaluate(*E, Context);
}

PlaceSet XSLTTracer::evaluateBinding(const xmlNode *N,
                                     const PlaceSet &Context) {
  PlaceSet Value = evaluate(N, "select", Context);
  visitChildren(N, Context);
  // Any other attribute may convert the value, or let it come from elsewhere.
  for (const xmlAttr *A = N->properties; A; A = A->next) {
    StringRef Name = toText(A->name);
    std::string Type = Name == "as" ? getTrimmedAttribute(N, "as") : "";
    bool KeepsNodes = StringRef(Type).starts_with("element(") ||
                      StringRef(Type).starts_with("node(");
    if (A->ns || (Name != "name" && Name != "select" && !KeepsNodes))
      Value |= Foreign;
  }
  return Value;
}

XSLTTracer::Values XSLTTracer::evaluateArguments(const xmlNode *Call,
                                                 const PlaceSet &Context) {
  Values Arguments;
  for (const xmlNode *Child : getChildElements(Call))
    if (getXSLTKind(Child) == "with-param")
      Arguments[getBoundName(Child)] |= evaluateBinding(Child, Context);
  return Arguments;
}

void XSLTTracer::visitApply(const xmlNode *N, const PlaceSet &Context,
                            const PlaceSet &Selected) {
  for (const auto &[Name, Value] : evaluateArguments(N, Context))
    grow(RuleArguments[Name], Value);
  if (getXSLTKind(N) != "apply-templates") {
    if (S.isForeign(Context))
      sendForeignNode(N, /*MayBeRoot=*/true);
  } else if (S.isForeign(Selected)) {
    SheetExpression *Select = findExpression(N, "select", Form::Value);
    sendForeignNode(N, Select && maySelectRoot(Select->Root));
  }
}

void XSLTTracer::visitCall(const xmlNode *N, const PlaceSet &Context) {
  Values Arguments = evaluateArguments(N, Context);
  auto It = Program.NamedTemplates.find(getBoundName(N));
  if (It == Program.NamedTemplates.end())
    return;
  for (const xmlNode *Template : It->second) {
    Calls &All = Callers[Template];
    grow(All.Context, Context);
    for (const auto &[Name, Value] : Arguments)
      grow(All.Arguments[Name], Value);
    for (const xmlNode *Child = Template->children; Child; Child = Child->next)
      if (getXSLTKind(Child) == "param")
        if (std::string Name = getBoundName(Child); !Arguments.count(Name))
          Changed |= All.Omitted.insert(Name).second;
  }
}

/// A literal result element, or an instruction that is not in the table.
void XSLTTracer::visitOther(const xmlNode *N, const PlaceSet &Context) {
  bool OnlyRedirects = getNamespaceURI(N) == "http://exslt.org/common" &&
                       toText(N->name) == "document";
  if (!getXSLTKind(N).empty() || (!OnlyRedirects && isExtensionElement(N))) {
    S.noteOtherTrees();
    return visitChildren(N, Foreign);
  }
  for (const xmlAttr *A = N->properties; A; A = A->next)
    if (!A->ns || toText(A->ns->href) != XSLTNamespace)
      evaluateBraces(A, Context);
  visitChildren(N, Context);
}

void XSLTTracer::visitInstruction(const xmlNode *N, const PlaceSet &Context,
                                  const PlaceSet &ParentSelected) {
  StringRef Kind = getXSLTKind(N);
  const ElementInfo *Info = findElementInfo(Kind);
  if (!Info)
    return visitOther(N, Context);
  PlaceSet Selected = Kind == "apply-templates" && !findAttribute(N, "select")
                          ? S.getSpace().follow(Axis::Child, Context)
                          : Foreign;
  auto Resolve = [&](Focus F) -> const PlaceSet & {
    if (F == Focus::Selected && findAttribute(N, "select"))
      return Selected;
    if (F == Focus::Selected || F == Focus::Same)
      return Context;
    return F == Focus::ParentSelected ? ParentSelected : Foreign;
  };
  if (auto It = Info->Attributes.find("select");
      It != Info->Attributes.end() && findAttribute(N, "select"))
    Selected = evaluate(N, "select", Resolve(It->second.second));
  for (const xmlAttr *A = N->properties; A; A = A->next) {
    auto It = Info->Attributes.find(toText(A->name));
    if (A->ns || It == Info->Attributes.end() || It->first == "select")
      continue;
    auto [Written, Where] = It->second;
    if (Written == Syntax::ValueTemplate)
      evaluateBraces(A, Resolve(Where));
    else if (Written == Syntax::Expression || Written == Syntax::Test)
      evaluate(N, It->first, Resolve(Where),
               Written == Syntax::Test ? Form::Test : Form::Value);
  }

  for (const xmlNode *Child : getChildElements(N)) {
    StringRef Part = getXSLTKind(Child);
    if (Part == "sort")
      visitInstruction(Child, Context, Selected);
    else if (Part == "fallback")
      visitChildren(Child, Context);
    else if (Part == "param")
      evaluateBinding(Child, Context);
  }
  if (Kind == "apply-templates" || Kind == "apply-imports" ||
      Kind == "next-match")
    return visitApply(N, Context, Selected);
  if (Kind == "call-template")
    return visitCall(N, Context);
  if (Kind == "evaluate")
    S.noteOtherTrees();
  PlaceSet Content = Resolve(Info->Content);
  // An engine for XSLT 1.0 ignores the `select`.
  if (Kind == "copy")
    Content |= Context;
  if (Content.any())
    visitChildren(N, Content);
}

PlaceSet XSLTTracer::bindParameter(const xmlNode *Parameter,
                                   const PlaceSet &Context) {
  PlaceSet Default = evaluateBinding(Parameter, Context);
  const xmlNode *Template = Parameter->parent;
  if (getXSLTKind(Template) != "template" || S.isForeign(Context) ||
      findAttribute(Parameter, "as") || findAttribute(Parameter, "tunnel") ||
      findAttribute(Parameter, "use-when"))
    return Foreign;
  std::string Name = getBoundName(Parameter);
  Calls &All = Callers[Template];
  PlaceSet Value = S.getSpace().getNone();
  Value |= All.Arguments[Name];
  bool IsRule = findAttribute(Template, "match");
  if (IsRule)
    Value |= RuleArguments[Name];
  return IsRule || All.Omitted.count(Name) ? Value |= Default : Value;
}

void XSLTTracer::visitChildren(const xmlNode *Parent, const PlaceSet &Context) {
  size_t Outer = Locals.size();
  for (const xmlNode *N = Parent->children; N; N = N->next) {
    if (N->type != XML_ELEMENT_NODE)
      continue;
    if (S.isForeign(Context))
      S.noteOtherTrees();
    StringRef Kind = getXSLTKind(N);
    if (Kind == "variable" || Kind == "param") {
      PlaceSet Value = Kind == "param" ? bindParameter(N, Context)
                                       : evaluateBinding(N, Context);
      Locals.emplace_back(getBoundName(N), std::move(Value));
    } else if (Kind != "sort" || !findElementInfo(getXSLTKind(Parent))) {
      visitInstruction(N, Context, Foreign);
    }
  }
  Locals.resize(Outer);
}

void XSLTTracer::visitTemplate(const xmlNode *Template) {
  PlaceSet Context = S.getSpace().getNone();
  Context |= Callers[Template].Context;
  if (SheetExpression *Pattern =
          findExpression(Template, "match", Form::Pattern)) {
    Context |= S.match(*Pattern);
    Pattern->MeetsOtherTrees = isInForeignMode(Template);
    if (Pattern->MeetsOtherTrees)
      Context |= Foreign;
  } else if (!Program.Called.count(getBoundName(Template))) {
    // Its callers are in files that qopt was not given.
    Context |= Foreign;
  }
  if (getBoundName(Template) ==
      ("{" + XSLTNamespace + "}initial-template").str())
    Context |= Document;
  if (Program.CallsAnything && findAttribute(Template, "name"))
    Context |= Foreign;
  if (Context.any())
    visitChildren(Template, Context);
}

void XSLTTracer::visitDeclaration(const xmlNode *N) {
  StringRef Kind = getXSLTKind(N);
  if (N->parent->type != XML_ELEMENT_NODE) {
    visitOther(N, Document);
  } else if (Kind == "template") {
    visitTemplate(N);
  } else if (Kind == "variable" || Kind == "param") {
    grow(Globals[getBoundName(N)], evaluateBinding(N, Document));
  } else if (Kind == "key") {
    SheetExpression *Pattern = findExpression(N, "match", Form::Pattern);
    PlaceSet Context = Pattern ? S.match(*Pattern) : Foreign;
    if (Pattern && S.seesOtherTrees()) {
      Pattern->MeetsOtherTrees = true;
      Context |= Foreign;
    }
    if (Context.none())
      return;
    evaluate(N, "use", Context);
    visitChildren(N, Context);
  } else if (!Kind.empty() || isExtensionElement(N) ||
             toText(N->name) == "function") {
    // Functions and attribute sets run wherever they are used.
    visitChildren(N, Foreign);
  }
}

void XSLTTracer::trace() {
  for (const xmlNode *N : Program.Declarations) {
    StringRef Kind = getXSLTKind(N);
    // Whoever runs the stylesheet may give a parameter any value.
    if (Kind == "variable" || Kind == "param")
      Globals[getBoundName(N)] |=
          Kind == "param" ? Foreign : S.getSpace().getNone();
    if (Kind == "key")
      if (SheetExpression *Pattern = findExpression(N, "match", Form::Pattern))
        Keys[getBoundName(N)] |= S.match(*Pattern);
  }
  do {
    Changed = false;
    bool SawOtherTrees = S.seesOtherTrees();
    for (const xmlNode *N : Program.Declarations)
      visitDeclaration(N);
    Changed |= SawOtherTrees != S.seesOtherTrees();
  } while (Changed);
}

void qopt::traceXSLT(Sheet &S, const xmlNode *Root) {
  XSLTTracer Tracer(S, Root);
  if (!S.hasGivenUp() && !S.getCompilation().getDiagnostics().getNumErrors())
    Tracer.trace();
  S.markModulesRead();
}
