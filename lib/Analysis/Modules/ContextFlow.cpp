//===- ContextFlow.cpp - Where the expressions of a module run ------------===//

#include "qopt/Analysis/ContextFlow.h"
#include "Analysis/Modules/ContextSolver.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/PathCosts.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// Adds the expressions that follow an xsl:apply-imports in \p Template.
static void addAfterImports(const ElementNode *Template,
                            llvm::DenseSet<const Node *> &Found) {
  bool IsAfter = false;
  walk(Template, [&](const Node *N) {
    const auto *Element = dyn_cast<ElementNode>(N);
    IsAfter |= Element && Element->is(Construct::ApplyImports);
    if (IsAfter && isa<EmbeddedNode>(N))
      Found.insert(N);
    return !isa<EmbeddedNode>(N);
  });
}

ContextFlow::ContextFlow(const Node *Root, PassContext &Ctx)
    : Module(dyn_cast<ModuleNode>(Root)), Source(Ctx.getSource()),
      HonoursTypes(Ctx.getTarget().runsXPath() &&
                   Ctx.getTarget().getPathCosts().has(ChecksStaticTypes)),
      SharesNamespaces(
          Ctx.getTarget().runsXPath() &&
          Ctx.getTarget().getPathCosts().has(SharesNamespaceNodes)) {
  Anything.addEdge(MetaGraph::Document, Anything.getAnything());
  Anything.finish();
  Space = &(Ctx.getGraph() ? *Ctx.getGraph() : Anything).getPlaces();
  if (!Module || !Module->getTraits().IsComplete)
    return;
  if (Ctx.getTarget().runsXPath() && !Ctx.getTarget().getPathCosts().IsLazy)
    forEachElement(Module, [&](const ElementNode *Element) {
      if (Element->is(Construct::Template))
        addAfterImports(Element, AfterImports);
    });
  ContextSolver(*this).solve();
}

const ContextFlow::Facts *ContextFlow::lookUp(const Node *E) const {
  auto It = Table.find(E);
  return It == Table.end() ? nullptr : &It->second;
}

PathScope ContextFlow::getScope(const EmbeddedNode *E) const {
  PathScope Scope;
  Scope.Space = Space;
  Scope.Context = Table.at(E).Context;
  // Keys are made of patterns, so a pattern cannot wait for their values.
  Scope.Values = E->isPattern() ? nullptr : &Values;
  if (const PlaceSet &Group = Table.at(E).Group; !Group.empty())
    Scope.Group = &Group;
  Scope.Namespaces = &E->getNamespaces();
  Scope.Site = E;
  Scope.BindsInFile = true;
  Scope.BindsByElement =
      Module->getTraits().Language == SheetLanguage::Schematron;
  Scope.HasTypes = Module->getTraits().HasTypes;
  if (E->getSyntax() == AttributeSyntax::Test)
    Scope.Use = ResultUse::Truth;
  else if (E->getSyntax() == AttributeSyntax::Text ||
           E->getSyntax() == AttributeSyntax::ValueTemplate)
    Scope.Use = ResultUse::Text;
  return Scope;
}

void ContextFlow::print(raw_ostream &OS) const {
  // More would hide the rest of the dump.
  constexpr unsigned MostShown = 6;
  walk(Module, [&](const Node *N) {
    const auto *E = dyn_cast<EmbeddedNode>(N);
    const Facts *F = E ? lookUp(E) : nullptr;
    if (!F)
      return !E;
    if (E->getRange().isValid()) {
      auto [File, Range] = Source.locate(E->getRange());
      LineColumn At = File->getLineColumn(Range.Begin);
      OS << File->getName() << ':' << At.Line << ':' << At.Column << ": ";
    }
    const PlaceSet &Set = E->isPattern() ? F->Result : F->Context;
    OS << (E->isPattern() ? "matches " : "runs on ")
       << pluralize(Set.count(), "place");
    if (Set.count() <= MostShown)
      for (unsigned P : Set.set_bits())
        OS << ' ' << Space->describe(P);
    OS << (F->MeetsOtherTrees ? ", and is tried on other trees\n" : "\n");
    return false;
  });
}
