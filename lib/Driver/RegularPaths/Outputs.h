//===- Outputs.h - Other forms of a regular path query --------------------===//

#ifndef QOPT_LIB_DRIVER_REGULARPATHS_OUTPUTS_H
#define QOPT_LIB_DRIVER_REGULARPATHS_OUTPUTS_H

#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// An XPath 1.0 expression that selects what \p Query does, or null after an
/// error that says why there is none. \p Whole is the text that it came from.
const Node *translateToXPath(const Node *Query, SourceRange Whole,
                             const PathScope &Scope, PassContext &Ctx);

/// Graphviz for the automaton of \p Old, its product with the meta-level, and
/// the automaton of \p New.
std::string drawPruning(const Node *Old, const Node *New,
                        const PathScope &Scope, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_DRIVER_REGULARPATHS_OUTPUTS_H
