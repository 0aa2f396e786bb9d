//===- Passes.cpp - Registers qopt's own passes ---------------------------===//

#include "qopt/Transforms/Passes.h"
#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/Demand.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

template <typename T>
static const Node *showAnalysis(const Node *Root, PassContext &Ctx) {
  Ctx.show(Ctx.getAnalysis<T>(Root));
  return Root;
}

static const Node *showDemand(const Node *Root, PassContext &Ctx) {
  Ctx.getAnalysis<Demand>(Root).explain(Ctx);
  return showAnalysis<Demand>(Root, Ctx);
}

/// An expression of a stylesheet has no demand of its own.
static const Node *showQueryDemand(const Node *Root, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  return Scope && Scope->Site ? Root : showDemand(Root, Ctx);
}

PassRegistry qopt::getBuiltinPasses() {
  using llvm::cantFail;
  PassRegistry Registry;
  std::string Groups;
#define ANALYSIS(Name, Summary, Class) PASS(Name, Summary, showAnalysis<Class>)
#define PASS(Name, Summary, Run) cantFail(Registry.addPass(Name, Summary, Run));
#define LINT_PASS(Name, Summary, Run)                                          \
  cantFail(Registry.add({Name, Summary, Run, PassUnit::Query, /*Lints=*/true}));
#define MODULE_PASS(Name, Summary, Run)                                        \
  cantFail(Registry.addModulePass(Name, Summary, Run));
#define MODULE_LINT_PASS(Name, Summary, Run)                                   \
  cantFail(                                                                    \
      Registry.add({Name, Summary, Run, PassUnit::Module, /*Lints=*/true}));
#define PASS_WITH_OPTIONS(Name, Summary, Run, ...)                             \
  cantFail(Registry.addPassWithOptions(Name, Summary, {__VA_ARGS__}, Run));
#define GROUP(Name, Summary, Passes)                                           \
  cantFail(Registry.addGroup(Name, Summary, Passes));                          \
  Groups += Name ",";
#include "PassRegistry.def"
  cantFail(Registry.addPipeline("describe-prune", Groups));
  cantFail(Registry.addPipeline("demand", "query-demand,sheet-demand"));
  // A plugin for version 0.1 was free to use any name but these.
  Registry.yieldNamesExcept(
      {"reachability", "path-cost", "match-views", "detect-described", "m-lift",
       "chase", "detect-unsat", "introduce-restrictions", "restrict-recursion",
       "prune-automaton", "remove-redundancy", "tune-for-target"});
  return Registry;
}
