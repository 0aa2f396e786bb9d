//===- InputLinter.h - Takes each input through the linter's passes -------===//

#ifndef QOPT_LIB_LINT_INPUTLINTER_H
#define QOPT_LIB_LINT_INPUTLINTER_H

#include "Lint/Checks/LintState.h"
#include "Lint/Filters.h"

namespace qopt {

/// Whether the extension of \p Name is that of a schema that may hold rules.
bool isHostSchema(StringRef Name);

class InputLinter {
public:
  InputLinter(Options Opts, Resources Data, SourceCache &Sources);
  InputLinter(const InputLinter &) = delete;
  InputLinter &operator=(const InputLinter &) = delete;

  /// What it finds, with remarks, in no order.
  std::vector<Finding> lint(const SourceFile &Source);
  /// After all inputs: an error for each part of a schema that none includes.
  std::vector<Finding> finish();
  const LintState &getState() const { return State; }

private:
  Error lintQueries(const SourceFile &Source, StringRef Language);
  Error lintSheet(const SourceFile &Source, bool IsXSLT);
  Error lintAny(const SourceFile &Source);
  /// Takes an error in an expression for a warning of the check that fits it.
  void addFault(Diagnostic D, const NamespaceMap &Namespaces);
  void suggestPrefix(Finding &F, const NamespaceMap &Bound);
  void addOther(Diagnostic D);

  Options Opts;
  Resources Data;
  SourceCache &Sources;
  LintState State;
  PassRegistry Registry;
  std::vector<Finding> Found;
  /// The inputs that are only parts of a Schematron schema.
  std::vector<std::string> Parts;
};

} // namespace qopt

#endif // QOPT_LIB_LINT_INPUTLINTER_H
