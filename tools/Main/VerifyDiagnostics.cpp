//===- VerifyDiagnostics.cpp - Checks diagnostics against comments --------===//

#include "Reports.h"

using namespace qopt;

namespace {
struct Expectation {
  StringRef Level;
  unsigned Line;
  StringRef Text;
  SourceRange Range;
  bool Met = false;
};
} // namespace

static std::vector<Expectation> findExpectations(DiagnosticEngine &Faults) {
  const SourceFile &Source = Faults.getSource();
  StringRef All = Source.getText();
  std::vector<Expectation> Found;
  StringRef Marker = "expected-";
  for (size_t At = All.find(Marker); At != StringRef::npos;
       At = All.find(Marker, At + 1)) {
    StringRef Rest = All.substr(At + Marker.size()).split('\n').first;
    StringRef Level =
        Rest.take_while([](char C) { return C >= 'a' && C <= 'z'; });
    if (!llvm::is_contained({"error", "warning", "remark", "note"}, Level))
      continue;
    Rest = Rest.drop_front(Level.size()).ltrim();
    SourceRange Range{unsigned(At), unsigned(Level.end() - All.begin())};
    int Shift = 0;
    bool Bad = (Rest.consume_front("@+") || Rest.consume_front("@")) &&
               Rest.consumeInteger(10, Shift);
    Rest = Rest.ltrim();
    if (Bad || !Rest.consume_front("{{") || !Rest.contains("}}")) {
      Faults.error(Range, "verify",
                   "write 'expected-" + Level + "@+1 {{text}}'");
      continue;
    }
    Found.push_back({Level, Source.getLineColumn(At).Line + Shift,
                     Rest.split("}}").first, Range});
  }
  return Found;
}

static bool meet(std::vector<Expectation> &Expectations, const Diagnostic &D,
                 unsigned Line) {
  for (Expectation &E : Expectations)
    if (!E.Met && E.Line == Line && E.Level == getSeverityName(D.Level) &&
        StringRef(D.Message).contains(E.Text))
      return E.Met = true;
  return false;
}

Error qopt::verifyDiagnostics(const SourceFile &Source,
                              ArrayRef<Diagnostic> Diags) {
  DiagnosticEngine Faults(Source);
  std::vector<Expectation> Expectations = findExpectations(Faults);
  for (const Diagnostic &D : Diags) {
    if (!meet(Expectations, D, D.Begin.Line) && D.Level <= Severity::Warning) {
      Diagnostic Fault = D;
      Fault.Level = Severity::Error;
      Fault.Message =
          ("unexpected " + getSeverityName(D.Level) + ": " + D.Message).str();
      Faults.report(std::move(Fault));
    }
    for (const Diagnostic &Note : D.Notes)
      meet(Expectations, Note,
           Note.Begin.Line ? Note.Begin.Line : D.Begin.Line);
  }
  for (const Expectation &E : Expectations)
    if (!E.Met)
      Faults.error(E.Range, "verify",
                   "the expected " + E.Level + " did not come: " + E.Text);
  return Faults.takeErrors();
}
