//===- XPath.h - Parses XPath ---------------------------------------------===//

#ifndef QOPT_FRONTEND_XPATH_H
#define QOPT_FRONTEND_XPATH_H

#include "qopt/IR/Builder.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

struct PathScope;

using VariableFinder = function_ref<const Variable *(StringRef QName)>;

/// Parses and types the expression at \p Range of the engine's source, or
/// returns null after an error. A prefix that \p Scope does not bind is an
/// error only if it has a meta-level, or is that of a file. \p FindVariable
/// gives the variable that a name means, or null for one that the host binds.
/// Syntax that the scope's version lacks is an error that names it.
const Node *parseXPath(DiagnosticEngine &Diags, SourceRange Range,
                       const PathScope &Scope, Builder &B,
                       VariableFinder FindVariable = {});

/// The error suggests a name.
Expected<Axis> findAxis(StringRef Name);

} // namespace qopt

#endif // QOPT_FRONTEND_XPATH_H
