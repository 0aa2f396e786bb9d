//===- XQuery.h - Parses XQuery, and XPath 2.0 to 3.1 ---------------------===//

#ifndef QOPT_FRONTEND_XQUERY_H
#define QOPT_FRONTEND_XQUERY_H

#include "qopt/Frontend/XPath.h"
#include "qopt/IR/XQueryNodes.h"

namespace qopt {

/// Parses a main or a library module, or returns null after an error. It reads
/// the library modules that are imported from local files. \p Scope has the
/// prefixes that the host binds, and the latest version that the text may use.
const ProgramNode *parseXQuery(DiagnosticEngine &Diags, SourceRange Range,
                               const PathScope &Scope, Builder &B);

/// As parseXPath(), by the grammar of XPath 2.0 and later alone. What the
/// scope's version lacks is an error named "version".
const Node *parseLaterXPath(DiagnosticEngine &Diags, SourceRange Range,
                            const PathScope &Scope, Builder &B,
                            VariableFinder FindVariable = {});

} // namespace qopt

#endif // QOPT_FRONTEND_XQUERY_H
