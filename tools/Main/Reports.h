//===- Reports.h - Diagnostics for programs to read or check --------------===//

#ifndef QOPT_TOOLS_MAIN_REPORTS_H
#define QOPT_TOOLS_MAIN_REPORTS_H

#include "qopt/Lint/Linter.h"

namespace qopt {

/// Writes SARIF 2.1.0 if \p Path ends in ".sarif", and plain JSON otherwise.
Error writeRemarksFile(StringRef Path, ArrayRef<Diagnostic> Diags);

/// What qopt-lint has found, as the text of a file in each format.
std::string printAsJSON(const LintResult &Result);
std::string printAsSARIF(const LintResult &Result);

/// Compares \p Diags with the comments in \p Source of the form
/// `expected-error {{text}}` or `expected-warning@+1 {{text}}`. Each error and
/// warning must be expected; remarks and notes may be.
Error verifyDiagnostics(const SourceFile &Source, ArrayRef<Diagnostic> Diags);

} // namespace qopt

#endif // QOPT_TOOLS_MAIN_REPORTS_H
