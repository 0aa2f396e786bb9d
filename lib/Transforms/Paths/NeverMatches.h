//===- NeverMatches.h - Says why a path can never match -------------------===//

#ifndef QOPT_LIB_TRANSFORMS_PATHS_NEVERMATCHES_H
#define QOPT_LIB_TRANSFORMS_PATHS_NEVERMATCHES_H

#include "qopt/Analysis/Reachability.h"

namespace qopt {

/// Warns at the step or condition that is at fault, for a set of nodes \p N
/// that is always empty.
void warnNeverSelects(const Node *N, const Reachability &Reach,
                      PassContext &Ctx);

/// Warns if a name or a value is at fault that the condition \p N never holds.
/// Returns whether it did.
bool warnNeverHolds(const Node *N, const Reachability &Reach, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_PATHS_NEVERMATCHES_H
