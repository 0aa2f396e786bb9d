//===- Plugin.cpp - A plugin for version 0.1.0 ----------------------------===//

#include "qopt/QOpt.h"

using namespace qopt;

namespace {
struct StepCount : Analysis {
  StepCount(const Node *Root, PassContext &) {
    walk(Root, [&](const Node *N) {
      Steps += isa<StepNode>(N);
      return true;
    });
  }
  void print(raw_ostream &OS) const override { OS << Steps << " steps\n"; }

  unsigned Steps = 0;
};
} // namespace

static const Node *showSteps(const Node *Root, PassContext &Ctx) {
  Ctx.show(Ctx.getAnalysis<StepCount>(Root));
  return Root;
}

/// Turns each step `old` into `name`.
static const Node *renameSteps(const Node *Root, PassContext &Ctx) {
  Builder &B = Ctx.getBuilder();
  return rewriteEach<StepNode>(Root, B, [&](const StepNode *Step) {
    NodeTest Test = Step->getTest();
    if (Test.Local != "old")
      return Step;
    Ctx.remark(Step->getRange(), "renamed", "renamed a step");
    Test.Local = B.save("name");
    return B.create<StepNode>(TypeKind::NodeSet, Step->getPredicates(),
                              Step->getAxis(), Test);
  });
}

static Error addReleasedPasses(PassRegistry &Registry) {
  // All these names were free, and so were their characters.
  for (StringRef Name : {"rename", "prune-xpath", "rename<2>"})
    if (Error E = Registry.addPass(Name, "Rename steps", renameSteps))
      return E;
  if (Error E = Registry.addPass("steps", "Count steps", showSteps))
    return E;
  return Registry.addPipeline("mine", "rename,detect-unsat,describe-prune");
}

QOPT_PLUGIN(addReleasedPasses);
static_assert(QOPT_PLUGIN_API_VERSION >= 1);
