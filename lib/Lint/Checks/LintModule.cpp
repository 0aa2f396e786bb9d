//===- LintModule.cpp - Runs the linter's passes on a sheet ---------------===//
//
// The optimizer skips an expression that never runs, or may run on another
// document. The linter visits them all: a rule with a typo in its context may
// have another in its test, and a function is unknown wherever it is called.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/ContextFlow.h"

using namespace qopt;

namespace {
class ModuleLinter {
public:
  ModuleLinter(const ModuleNode *Module, ArrayRef<PassInfo> Passes,
               LintState &State, PassContext &Ctx)
      : Module(Module), Passes(Passes), State(State), Ctx(Ctx),
        Flow(Ctx.getAnalysis<ContextFlow>(Module)) {}

  /// \p IsDescribed says that the focus of \p Element is in the described
  /// document, or would be if it had any nodes.
  void lintElement(const ElementNode *Element, bool IsDescribed);

private:
  /// Returns whether the nodes of its value are described.
  bool lintExpression(const EmbeddedNode *E, bool IsDescribed);
  PathScope makeScope(const EmbeddedNode *E, bool IsDescribed) const;

  const ModuleNode *Module;
  ArrayRef<PassInfo> Passes;
  LintState &State;
  PassContext &Ctx;
  const ContextFlow &Flow;
};
} // namespace

/// For an expression that the flow of contexts does not reach.
PathScope ModuleLinter::makeScope(const EmbeddedNode *E,
                                  bool IsDescribed) const {
  const Places &Space = Flow.getSpace();
  PathScope Scope;
  Scope.Space = &Space;
  Scope.Context =
      IsDescribed ? Space.getNone() : Space.getOnly(Space.getForeign());
  Scope.Site = E;
  Scope.Namespaces = &E->getNamespaces();
  Scope.BindsInFile = true;
  Scope.BindsByElement =
      Module->getTraits().Language == SheetLanguage::Schematron;
  return Scope;
}

bool ModuleLinter::lintExpression(const EmbeddedNode *E, bool IsDescribed) {
  const Node *Root = E->getRoot();
  if (!E->isModelled()) {
    State.Site = {Module};
    State.count(E->getRange(), cast<OpaqueNode>(Root)->getWhat(), Ctx);
    return false;
  }
  const ContextFlow::Facts *F = Flow.lookUp(E);
  PathScope Scope = F ? Flow.getScope(E) : makeScope(E, IsDescribed);
  if (!Ctx.getGraph())
    Scope.Space = nullptr;
  State.Site = {Module, F && F->MeetsOtherTrees, F ? F->Cause : nullptr};
  if (!F && !IsDescribed)
    State.Site.Obstacle = Module->getTraits().IsComplete
                              ? "nothing here is known to run it"
                              : "a part of the sheet is not read or not "
                                "modelled, so no context is known";
  Ctx.setPathScope(&Scope);
  runPipeline(Passes, Root, Ctx);
  Ctx.setPathScope(nullptr);
  Ctx.dropAnalyses(Root);
  return State.Site.IsDescribed;
}

void ModuleLinter::lintElement(const ElementNode *Element, bool IsDescribed) {
  const ElementHead &Head = Element->getHead();
  if (Head.Kind == Construct::Data)
    return;
  const EmbeddedNode *Source = Head.Content == Focus::Matched
                                   ? Element->getPattern()
                                   : Element->getSelect();
  bool GivesDescribed =
      Source && lintExpression(Source, IsDescribed && !Source->isPattern()) &&
      !Head.HasUnknownCallers;
  auto Resolve = [&](Focus Where) {
    if (Where == Focus::Matched || (Where == Focus::Selected && Source))
      return GivesDescribed;
    return IsDescribed && (Where == Focus::Same || Where == Focus::Selected ||
                           Where == Focus::Root);
  };
  if (Head.Bound && GivesDescribed && Head.Kind == Construct::Variable)
    State.DescribedVariables.insert(Head.Bound);
  for (const Node *Attribute : Element->getAttributes())
    for (const Node *Child : Attribute->getChildren())
      if (const auto *E = cast<EmbeddedNode>(Child); E != Source)
        lintExpression(E, Resolve(E->getFocus()));
  for (const ElementNode *Child : getElements(Element->getContent()))
    lintElement(Child, Resolve(Head.Content));
}

void qopt::lintModule(const ModuleNode *Module, ArrayRef<PassInfo> Passes,
                      LintState &State, PassContext &Ctx) {
  std::vector<PassInfo> OfModules, OfQueries;
  for (const PassInfo &Pass : Passes)
    (Pass.Unit == PassUnit::Module ? OfModules : OfQueries).push_back(Pass);
  State.Site = {Module};
  runPipeline(OfModules, Module, Ctx);
  ModuleLinter Linter(Module, OfQueries, State, Ctx);
  for (const FileNode *File : Module->getFiles())
    if (File->getAccess() != FileAccess::Read)
      Linter.lintElement(File->getRoot(), Module->getTraits().IsComplete);
}
