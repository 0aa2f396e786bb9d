//===- Example.cpp - A pass that is built outside qopt --------------------===//
//
// Turns XPath's not(not(x)) into boolean(x).
//
// It may not become plain x: a[not(not(2))] keeps every a, but a[2] only one.
//
//===----------------------------------------------------------------------===//

#include "qopt/QOpt.h"

using namespace qopt;

static const Node *getNegated(const Node *N) {
  const auto *Call = dyn_cast<CallNode>(N);
  bool IsNot = Call && Call->getName() == "not" && N->getChildren().size() == 1;
  return IsNot ? N->getChild(0) : nullptr;
}

static const Node *runExample(const Node *Root, PassContext &Ctx) {
  Builder &B = Ctx.getBuilder();
  return rewriteEach<CallNode>(Root, B, [&](const Node *Call) -> const Node * {
    const Node *Once = getNegated(Call);
    const Node *Twice = Once ? getNegated(Once) : nullptr;
    if (!Twice)
      return Call;
    Ctx.remark(Call->getRange(), "double-negation", "two negations cancel");
    return B.create<CallNode>(TypeKind::Boolean, {Twice}, "boolean");
  });
}

Error addMetaPasses(PassRegistry &Registry);

Error addExamplePasses(PassRegistry &Registry) {
  if (Error E =
          Registry.addPass("example", "Cancel double negations", runExample))
    return E;
  return addMetaPasses(Registry);
}

QOPT_PLUGIN(addExamplePasses);
