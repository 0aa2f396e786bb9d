//===- Passes.h - qopt's own passes ---------------------------------------===//

#ifndef QOPT_TRANSFORMS_PASSES_H
#define QOPT_TRANSFORMS_PASSES_H

#include "qopt/Pass/PassManager.h"

namespace qopt {

/// The passes in PassRegistry.def, and the pipeline `describe-prune`.
PassRegistry getBuiltinPasses();

// Transforms of paths.
const Node *emptyDeadPaths(const Node *Root, PassContext &Ctx);

// Transforms of select blocks.

} // namespace qopt

#endif // QOPT_TRANSFORMS_PASSES_H
