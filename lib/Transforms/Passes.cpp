//===- Passes.cpp - Registers qopt's own passes ---------------------------===//

#include "qopt/Transforms/Passes.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/Reachability.h"

using namespace qopt;

using TransformPart = const Node *(*)(const Node *, PassContext &);

static PassFunction chainParts(std::vector<TransformPart> Parts) {
  return [Parts = std::move(Parts)](const Node *Root, PassContext &Ctx) {
    for (TransformPart Part : Parts)
      Root = Part(Root, Ctx);
    return Root;
  };
}

template <typename T>
static const Node *showAnalysis(const Node *Root, PassContext &Ctx) {
  Ctx.show(Ctx.getAnalysis<T>(Root));
  return Root;
}

PassRegistry qopt::getBuiltinPasses() {
  PassRegistry Registry;
  std::string Transforms;
#define ANALYSIS(Name, Summary, Class)                                         \
  llvm::cantFail(Registry.addPass(Name, Summary, showAnalysis<Class>));
#define TRANSFORM(Name, Summary, ...)                                          \
  llvm::cantFail(Registry.addPass(Name, Summary, chainParts({__VA_ARGS__})));  \
  Transforms += Name ",";
#include "PassRegistry.def"
  llvm::cantFail(Registry.addPipeline("describe-prune", Transforms));
  return Registry;
}
