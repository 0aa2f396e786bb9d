//===- BuiltinPasses.h - The registry of qopt's own passes ----------------===//

#ifndef QOPT_TRANSFORMS_BUILTINPASSES_H
#define QOPT_TRANSFORMS_BUILTINPASSES_H

#include "qopt/Pass/PassManager.h"

namespace qopt {

/// The passes in PassRegistry.def, and the pipeline `describe-prune`.
PassRegistry getBuiltinPasses();

} // namespace qopt

#endif // QOPT_TRANSFORMS_BUILTINPASSES_H
