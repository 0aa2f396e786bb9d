//===- Passes.h - qopt's own passes ---------------------------------------===//

#ifndef QOPT_TRANSFORMS_PASSES_H
#define QOPT_TRANSFORMS_PASSES_H

#include "qopt/Transforms/BuiltinPasses.h"

namespace qopt {

// Transforms of paths.
const Node *emptyDeadPaths(const Node *Root, PassContext &Ctx);
const Node *nameExtensionPoints(const Node *Root, PassContext &Ctx);
const Node *pruneXPath(const Node *Root, PassContext &Ctx);
const Node *tuneXPath(const Node *Root, PassContext &Ctx,
                      const PassOptions &Settings);
const Node *linkInheritedValues(const Node *Root, PassContext &Ctx);
const Node *pruneRegularPaths(const Node *Root, PassContext &Ctx,
                              const PassOptions &Settings);

// Transforms of select blocks.
const Node *detectUnsatBlocks(const Node *Root, PassContext &Ctx);
const Node *introduceBlockRestrictions(const Node *Root, PassContext &Ctx,
                                       const PassOptions &Settings);
const Node *restrictRecursiveQueries(const Node *Root, PassContext &Ctx,
                                     const PassOptions &Settings);
const Node *removeRedundantJoins(const Node *Root, PassContext &Ctx);
const Node *carryKeys(const Node *Root, PassContext &Ctx);
const Node *tuneBlocksForTarget(const Node *Root, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_TRANSFORMS_PASSES_H
