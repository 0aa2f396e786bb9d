//===- Linter.h - Finds the mistakes in queries and rule sets -------------===//
//
// The linter takes the front ends and the analyses of the optimizer, and runs
// passes that only warn. It sees past the extension points of a schema, which
// no rewrite may do (correctness.md, "A warning is not a proof").
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LINT_LINTER_H
#define QOPT_LINT_LINTER_H

#include "qopt/Lint/Findings.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// One field for each option that only qopt-lint has; see docs/linter.md.
struct LintOptions {
  /// Names and globs with commas between. A leading `-` turns checks off.
  std::string Checks;
  /// Globs for the names that no warning is to be about.
  std::vector<std::string> IgnoredNames;
  /// The file with the old findings, and the one to write them to.
  std::string Baseline, NewBaseline;
  bool AppliesFixes = false;
};

struct LintInput {
  std::string Name;
  /// If there are none, the file of that name is read.
  std::optional<std::string> Bytes = std::nullopt;
};

struct LintResult {
  /// By input, file and place. Remarks are there under Options::Explain, and a
  /// warning that was fixed is a note.
  std::vector<Finding> Findings;
  unsigned NumExpressions = 0, NumChecked = 0;
  unsigned NumIgnored = 0, NumInBaseline = 0, NumFixed = 0;

  unsigned count(Severity Level) const;
  /// "2 warnings; checked 240 of 327 expressions".
  std::string getSummary() const;
};

/// It fails if an option or a meta-level is bad. A bad input is an error among
/// the findings. What \p Given holds stands for the files that \p Opts names.
Expected<LintResult> lint(ArrayRef<LintInput> Inputs, Options Opts,
                          const LintOptions &Settings, Resources Given = {});

} // namespace qopt

#endif // QOPT_LINT_LINTER_H
