//===- RPQ.h - Parses the paper's path language ---------------------------===//

#ifndef QOPT_FRONTEND_RPQ_H
#define QOPT_FRONTEND_RPQ_H

#include "qopt/IR/Builder.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

struct PathScope;

/// Parses the regular path query at \p Range of the engine's source, or returns
/// null after an error. A prefix that \p Scope does not bind is an error only
/// if it has a meta-level.
const Node *parseRPQ(DiagnosticEngine &Diags, SourceRange Range,
                     const PathScope &Scope, Builder &B);

/// The comments in a query that parses, each without its line break.
std::vector<StringRef> findRPQComments(StringRef Query);

} // namespace qopt

#endif // QOPT_FRONTEND_RPQ_H
