//===- RemoveDeadRules.cpp - Removes the templates that never fire --------===//
//
// A template goes if M has no node that its pattern matches, or none among the
// nodes that can reach its mode.
//
// A mode into which no other sends a node may be for a file that imports this
// one. And from XSLT 2.0 on, the user may start a run in any mode.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleEditor.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Where the nodes may be on which the rules of a mode are tried.
static PlaceSet findTriedPlaces(StringRef Name, const TemplateMode &Mode,
                                const TemplateRules &Rules,
                                const ContextFlow &Flow) {
  const Places &Space = Flow.getSpace();
  PlaceSet Sent = Space.getNone();
  bool IsEntered = Name.empty();
  for (const Placed &Sender : Mode.Senders) {
    IsEntered |= !llvm::is_contained(Sender.Declaration->getHead().Modes, Name);
    if (const ContextFlow::Facts *F = Flow.lookUp(Sender.Element))
      Sent |= F->Result;
  }
  if (!IsEntered || Sent.test(Space.getForeign()))
    return Space.getAll();
  if (Name.empty() || Rules.knowsXSLT2())
    Sent.set(MetaGraph::Document);
  // The built-in rules pass on children, and under an xsl:mode attributes too.
  Sent |= Space.follow(Axis::Descendant, Sent);
  if (!Mode.Declarations.empty())
    Sent |= Space.follow(Axis::Attribute, Sent);
  return Sent;
}

/// Whether \p N has only the steps that each version of XSLT allows in a
/// pattern. Another may be an error that the engine reports.
static bool isSurelyValid(const Node *N) {
  if (const auto *Step = dyn_cast<StepNode>(N))
    return Step->getAxis() == Axis::Child ||
           Step->getAxis() == Axis::Attribute ||
           (Step->getAxis() == Axis::DescendantOrSelf &&
            Step->getTest().Kind == NodeTest::AnyNode);
  return isa<PathNode, UnionNode>(N) &&
         llvm::all_of(N->getChildren(), isSurelyValid);
}

/// Likewise, whether the tag of \p Template has only attributes that are right.
static bool hasValidTag(const ElementNode *Template) {
  auto IsInName = [](char C) {
    return llvm::isAlnum(C) || C == '-' || C == '_' || C == '.';
  };
  return llvm::all_of(Template->getAttributes(), [&](const Node *N) {
    const auto *Attribute = cast<AttributeNode>(N);
    StringRef Name = Attribute->getName(), Value = Attribute->getValue().trim();
    if (Name == "mode")
      return llvm::all_of(Value, IsInName) && !Value.empty() &&
             llvm::isAlpha(Value[0]);
    if (int Priority = 0; Name == "priority")
      return !Value.getAsInteger(10, Priority);
    return Name == "match" || Name == "name" || Name.starts_with("xmlns");
  });
}

static bool mayFire(const ElementNode *Template, const PlaceSet &Tried,
                    const ContextFlow &Flow) {
  const EmbeddedNode *Pattern = Template->getPattern();
  const ContextFlow::Facts *F = Flow.lookUp(Pattern);
  // Even a pattern that fails may have called a function on the way.
  return !F || F->MeetsOtherTrees || F->Result.anyCommon(Tried) ||
         !isSurelyValid(Pattern->getRoot()) || !hasValidTag(Template) ||
         containsNode(Pattern, [](const Node *N) {
           return isUnknownCall(N) || isCallWith(N, builtin::ReadsDocument) ||
                  isCallWith(N, builtin::Acts) ||
                  isCompound(N, CompoundKind::DynamicCall);
         });
}

const Node *qopt::removeDeadRules(const Node *Root, PassContext &Ctx) {
  if (!Ctx.getGraph())
    return Root;
  const TemplateRules &Rules = Ctx.getAnalysis<TemplateRules>(Root);
  if (!Rules.isKnown())
    return Root;
  const ContextFlow &Flow = Ctx.getAnalysis<ContextFlow>(Root);
  llvm::MapVector<const ElementNode *, bool> Stays;
  for (const auto &[Name, Mode] : Rules.getModes()) {
    PlaceSet Tried = findTriedPlaces(Name, Mode, Rules, Flow);
    for (const TemplateRule &Rule : Mode.Rules) {
      const ElementNode *Template = Rule.Template.Element;
      // One that is in all modes is also in those that only the user names.
      Stays[Template] |=
          !Rule.Template.IsEditable || !Template->getHead().Symbol.empty() ||
          llvm::is_contained(Template->getHead().Modes, EveryMode) ||
          mayFire(Template, Tried, Flow);
    }
  }
  ModuleEditor Editor(cast<ModuleNode>(Root), Ctx.getBuilder());
  for (auto [Template, IsNeeded] : Stays)
    if (!IsNeeded) {
      Ctx.remark(Template->getHead().NameRange, "dead-rule",
                 "removed a template that can never fire");
      Editor.remove(Template);
    }
  return Editor.finish();
}
