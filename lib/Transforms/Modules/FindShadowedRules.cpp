//===- FindShadowedRules.cpp - Warns of a rule that an earlier one hides --===//
//
// Changes nothing. In a Schematron pattern a node goes only to the first rule
// that matches it, so a later rule with the same context never fires.
//
//===----------------------------------------------------------------------===//

#include "qopt/IR/ModuleNodes.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

static void warnShadowedRules(const ElementNode *RuleSet,
                              const ModuleNode *Module, PassContext &Ctx) {
  llvm::StringSet<> Taken;
  for (const ElementNode *Rule : getElements(RuleSet->getContent())) {
    if (Rule->is(Construct::Include) && Rule->getHead().Link)
      Rule = Module->getFile(*Rule->getHead().Link)->getRoot();
    const EmbeddedNode *Pattern = Rule->getPattern();
    if (Pattern &&
        !Taken.insert(Ctx.getSource().getText(Pattern->getRange()).trim())
             .second &&
        !Rule->getHead().IsSilenced)
      Ctx.warning(Rule->getHead().NameRange, "never-matches",
                  "this rule can never match: an earlier rule of its pattern "
                  "has the same context, and a node goes only to the first");
  }
}

const Node *qopt::findShadowedRules(const Node *Root, PassContext &Ctx) {
  const auto *Module = dyn_cast<ModuleNode>(Root);
  if (Module && Module->getTraits().IsComplete)
    forEachElement(Module, [&](const ElementNode *Element) {
      if (Element->is(Construct::RuleSet))
        warnShadowedRules(Element, Module, Ctx);
    });
  return Root;
}
