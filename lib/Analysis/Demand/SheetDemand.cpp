//===- SheetDemand.cpp - The instructions of a stylesheet, on states ------===//
//
// The run starts at the root, in the default mode. Each template runs once for
// each state that is sent to it, from a list of pending work.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

static StringRef getLocalName(const ElementNode *Element) {
  StringRef Name = Element->getHead().Name;
  return Name.substr(Name.find(':') + 1);
}

/// Whether \p Element reads the source only through its expressions, or in a
/// way that this file models.
static bool hasKnownDemand(const ElementNode *Element) {
  static constexpr llvm::StringLiteral Others[] = {
      "strip-space",     "preserve-space",
      "namespace-alias", "decimal-format",
      "character-map",   "output-character",
      "output",          "copy",
      "analyze-string",  "matching-substring",
      "fallback",        "non-matching-substring",
      "document",        "result-document"};
  if (llvm::any_of(Element->getAttributes(), [](const Node *A) {
        return cast<AttributeNode>(A)->getName().ends_with("use-when");
      }))
    return false;
  switch (Element->getHead().Kind) {
  case Construct::Unknown:
  case Construct::RuleSet:
  case Construct::Mode:
  case Construct::Evaluate:
    return false;
  case Construct::Other:
    return llvm::is_contained(Others, getLocalName(Element));
  default:
    return true;
  }
}

void DemandFlow::declare(const ElementNode *Element) {
  const ElementHead &Head = Element->getHead();
  Here = Head.NameRange;
  if (!hasKnownDemand(Element))
    giveUp("'" + Head.Name + "'");
  AppliesImports |= Element->is(Construct::ApplyImports);
  if (Element->is(Construct::Key))
    Keys.push_back(Element);
  if (Element->is(Construct::Function)) {
    Function Body;
    for (const ElementNode *Child : getElements(Element->getContent()))
      if (Child->is(Construct::Parameter)) {
        Body.Parameters.push_back(Child->getBound());
        Body.Converts.push_back(Child->getHead().MayConvert);
      }
    Functions.insert({{Head.Symbol, Body.Parameters.size()}, Body});
  }
  if (!Element->is(Construct::Template))
    return;
  if (!Head.Symbol.empty())
    NamedTemplates.insert({Head.Symbol, Element});
  if (const EmbeddedNode *Pattern = Element->getPattern())
    for (const Node *Branch : getBranches(Pattern->getRoot()))
      for (StringRef Mode : Head.Modes)
        Rules[Mode].emplace_back(Element, Branch);
}

void DemandFlow::runAttributes(const ElementNode *Element, const Focus &F,
                               const States &Selected) {
  for (const Node *Attribute : Element->getAttributes())
    for (const Node *Child : Attribute->getChildren()) {
      const auto *Expression = cast<EmbeddedNode>(Child);
      if (Expression->isPattern()) {
        keep(match(Expression), DemandLevel::Node);
        continue;
      }
      if (Expression == Element->getSelect() && !Element->is(Construct::Sort))
        continue;
      read(Expression,
           Expression->getFocus() == qopt::Focus::Same
               ? F
               : Focus{Selected, Selected},
           Expression->getSyntax() == AttributeSyntax::Test
               ? DemandLevel::Node
               : DemandLevel::Value);
    }
}

DemandFlow::States DemandFlow::getBoundValue(const ElementNode *Element,
                                             const States &Selected) {
  States Value = Selected;
  bool IsTyped = Element->findAttribute("as");
  if (!Element->getContent().empty()) {
    Value.insert(Built);
    if (IsTyped)
      Value.insert(Passed.begin(), Passed.end());
  }
  if (Element->is(Construct::Parameter)) {
    const States &Sent = Arguments[Element->getHead().Symbol];
    Value.insert(Sent.begin(), Sent.end());
  }
  if (IsTyped)
    keep(Value, Element->getHead().MayConvert ? DemandLevel::Value
                                              : DemandLevel::Node);
  return Value;
}

void DemandFlow::countNodes(const ElementNode *Number, const States &Nodes) {
  // Without a pattern it counts the nodes that are named as this one is.
  if (!Number->findAttribute("value") && !Number->findAttribute("count"))
    for (unsigned S : Nodes)
      keep({widen(S)}, DemandLevel::Node);
}

void DemandFlow::runContent(const ElementNode *Parent, const Focus &F) {
  for (const ElementNode *Child : getElements(Parent->getContent()))
    if (!Child->is(Construct::Sort))
      runInstruction(Child, F);
}

void DemandFlow::runInstruction(const ElementNode *Element, const Focus &F) {
  const ElementHead &Head = Element->getHead();
  if (Element->is(Construct::Data) || Graph.keepsAll() || !Steps.spend())
    return;
  llvm::SaveAndRestore Place(Here, Head.NameRange);
  const EmbeddedNode *Select = Element->getSelect();
  States Selected = Select ? evaluate(Select, F) : States();
  auto CountPositionsIf = [&](bool Counts) {
    if (Counts && F.Template)
      HasGrown |= CountsPositions.insert(F.Template).second;
  };
  switch (Head.Kind) {
  case Construct::Variable:
  case Construct::Parameter:
    assign(Values[Head.Bound], getBoundValue(Element, Selected));
    break;
  case Construct::Argument:
    assign(Arguments[Head.Symbol], getBoundValue(Element, Selected),
           /*IsPassed=*/true);
    break;
  case Construct::Call:
    for (const auto &[Name, Callee] :
         llvm::make_range(NamedTemplates.equal_range(Head.Symbol))) {
      // With no node at all, it may still read a global variable.
      for (unsigned S : F.Item.empty() ? States{Built} : F.Item)
        schedule(Callee, S);
      CountPositionsIf(CountsPositions.count(Callee));
    }
    break;
  case Construct::Apply:
    if (!Select)
      Selected = goDown(F.Item, DemandState::Child, {});
    for (StringRef Mode : Head.Modes)
      if (send(Selected, Mode, /*MaySkipRules=*/false))
        keep(Selected, DemandLevel::Node);
    break;
  case Construct::ApplyImports:
  case Construct::NextMatch:
    for (StringRef Mode : Head.Modes)
      CountPositionsIf(send(F.Item, Mode, /*MaySkipRules=*/true));
    break;
  case Construct::ForEachGroup:
    assign(Grouped, Selected, /*IsPassed=*/true);
    [[fallthrough]];
  case Construct::ForEach:
    keep(Selected, DemandLevel::Node);
    break;
  default:
    if (Element->is(Construct::CopyOf) && getLocalName(Element) == "sequence")
      assign(Passed, Selected, /*IsPassed=*/true);
    if (Element->is(Construct::MakeLeaf) && getLocalName(Element) == "number")
      countNodes(Element, Select ? Selected : F.Item);
    keep(Selected, Select && Select->getSyntax() == AttributeSyntax::Text
                       ? DemandLevel::Value
                       : DemandLevel::Subtree);
  }
  runAttributes(Element, F, Selected);

  for (const ElementNode *Sort : getElements(Element->getContent()))
    if (Sort->is(Construct::Sort)) {
      keep(Selected,
           Sort->getSelect() ? DemandLevel::Node : DemandLevel::Value);
      runAttributes(Sort, F, Selected);
      runContent(Sort, {Selected, Selected});
    }
  if (Select && Head.Content == qopt::Focus::Selected) {
    runContent(Element, {Selected, Selected});
    // A fallback runs in place of its parent, and so in that one's focus.
    for (const ElementNode *Child : getElements(Element->getContent()))
      if (getLocalName(Child) == "fallback")
        runContent(Child, F);
  }
  if (!Select || Head.Content != qopt::Focus::Selected || Head.MayIgnoreSelect)
    runContent(Element, F);
}

void DemandFlow::runDeclaration(const ElementNode *Element) {
  Focus Root{{DemandGraph::Document}, {DemandGraph::Document}};
  switch (Element->getHead().Kind) {
  case Construct::Parameter:
    assign(Values[Element->getBound()], {Given});
    [[fallthrough]];
  case Construct::Variable:
    runInstruction(Element, Root);
    break;
  case Construct::Function:
    runContent(Element, {});
    break;
  case Construct::AttributeSet:
    runContent(Element, {getEverything(), getEverything(), Element});
    if (Here = Element->getHead().NameRange; CountsPositions.count(Element))
      giveUp("a position in a set of attributes");
    break;
  case Construct::Template:
    if (Element->getHead().Symbol.ends_with("}initial-template"))
      schedule(Element, DemandGraph::Document);
    break;
  default:
    break;
  }
}

void DemandFlow::runModule(const ModuleNode *Module) {
  const ModuleTraits &Traits = Module->getTraits();
  IsSheet = true;
  DropsByPredicate = !Traits.HasTypes;
  KnowsNamespaces =
      !Traits.HasTypes || Ctx.getTarget().Version != XPathVersion::V1;
  forEachElement(Module, [&](const ElementNode *Element) { declare(Element); });
  Here = Module->getFile(0)->getRoot()->getHead().NameRange;
  if (Traits.Language != SheetLanguage::XSLT)
    giveUp("the report of a validator");
  if (!Traits.IsComplete || Traits.HidesExpressions)
    giveUp("a part of the stylesheet that qopt does not see");
  repeat([&] {
    Scheduled.clear();
    Matched.clear();
    HasRunKeys = false;
    for (const FileNode *File : Module->getFiles()) {
      if (!File->getRoot()->is(Construct::Program))
        runInstruction(File->getRoot(),
                       {{DemandGraph::Document}, {DemandGraph::Document}});
      else
        for (const ElementNode *Child :
             getElements(File->getRoot()->getContent()))
          runDeclaration(Child);
    }
    if (Module->getFile(0)->getRoot()->is(Construct::Program))
      send({DemandGraph::Document}, "", /*MaySkipRules=*/false);
    while (!Pending.empty()) {
      auto [Template, S] = Pending.back();
      Pending.pop_back();
      runContent(Template, {{S}, {S}, Template});
    }
  });
}
