//===- Findings.cpp - What the linter finds -------------------------------===//

#include "qopt/Lint/Linter.h"
#include "qopt/Support/Text.h"

using namespace qopt;

ArrayRef<CheckInfo> qopt::getChecks() {
  static const CheckInfo Table[] = {
#define CHECK(Id, Name, Summary) {Name, Summary},
#include "qopt/Lint/Checks.def"
  };
  return Table;
}

const CheckInfo *qopt::findCheck(StringRef Name) {
  for (const CheckInfo &Info : getChecks())
    if (Info.Name == Name)
      return &Info;
  return nullptr;
}

Diagnostic Finding::getShown() const {
  Diagnostic Shown = Diag;
  if (Diag.Level == Severity::Warning)
    Shown.Message += " [" + Diag.Name + "]";
  return Shown;
}

unsigned LintResult::count(Severity Level) const {
  return llvm::count_if(
      Findings, [&](const Finding &F) { return F.Diag.Level == Level; });
}

std::string LintResult::getSummary() const {
  std::string Text;
  if (unsigned Errors = count(Severity::Error))
    Text += pluralize(Errors, "error") + ", ";
  Text += pluralize(count(Severity::Warning), "warning");
  for (auto [Count, What] :
       {std::pair(NumFixed, " fixed"), std::pair(NumIgnored, " ignored"),
        std::pair(NumInBaseline, " in the baseline")})
    if (Count)
      Text += ", " + std::to_string(Count) + What;
  return Text + "; checked " + std::to_string(NumChecked) + " of " +
         pluralize(NumExpressions, "expression");
}
