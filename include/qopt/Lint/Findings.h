//===- Findings.h - What the linter finds ---------------------------------===//

#ifndef QOPT_LINT_FINDINGS_H
#define QOPT_LINT_FINDINGS_H

#include "qopt/Support/Diagnostics.h"
#include <optional>

namespace qopt {

enum class Check {
#define CHECK(Id, Name, Summary) Id,
#include "qopt/Lint/Checks.def"
};

struct CheckInfo {
  StringRef Name, Summary;
};

/// The entry of a Check is at its number.
ArrayRef<CheckInfo> getChecks();
inline StringRef getCheckName(Check Which) {
  return getChecks()[unsigned(Which)].Name;
}
/// Null if there is none of that name.
const CheckInfo *findCheck(StringRef Name);

/// An edit of the file that a finding is in.
struct Fix {
  SourceRange Range;
  LineColumn Begin, End;
  std::string Old, New;
};

struct Finding {
  /// A warning has the name of its check.
  Diagnostic Diag;
  /// The name that it is about, as it is written, without any `@`.
  std::string Subject = {};
  /// Only where there is no doubt.
  std::optional<Fix> Edit = std::nullopt;

  /// The diagnostic as it is printed, with the name of its check.
  Diagnostic getShown() const;
};

} // namespace qopt

#endif // QOPT_LINT_FINDINGS_H
