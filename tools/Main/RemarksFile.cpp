//===- RemarksFile.cpp - Diagnostics as JSON or SARIF ---------------------===//
//
// GitHub's code scanning asks for more than SARIF 2.1.0 does: `$schema`, a rule
// with three texts for each name, and a file and region for each result. What
// has no file is therefore a notification of the run, and no result.
//
//===----------------------------------------------------------------------===//

#include "Reports.h"
#include "qopt/Document/XML.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/JSON.h"

using namespace qopt;
namespace json = llvm::json;

static std::string toUnicode(StringRef Text) {
  return json::isUTF8(Text) ? Text.str() : json::fixUTF8(Text);
}

static json::Value toPlainJSON(const Diagnostic &D) {
  json::Array Notes;
  for (const Diagnostic &Note : D.Notes)
    Notes.push_back(toUnicode(Note.Message));
  return json::Object{{"severity", getSeverityName(D.Level)},
                      {"name", D.Name},
                      {"pass", D.Pass},
                      {"message", toUnicode(D.Message)},
                      {"file", toUnicode(D.File)},
                      {"line", D.Begin.Line},
                      {"column", D.Begin.Column},
                      {"notes", std::move(Notes)}};
}

static std::string toURI(StringRef Path) {
  while (Path.consume_front("./")) {
  }
  return (Path.starts_with("/") ? "file://" : "") + getFileURI(Path);
}

static json::Value toSARIFText(const Twine &Text) {
  return json::Object{{"text", toUnicode(Text.str())}};
}

static StringRef getSARIFLevel(const Diagnostic &D) {
  return D.Level == Severity::Remark ? "note" : getSeverityName(D.Level);
}

/// What is about a whole line or file marks the first character of it.
static json::Value toSARIFRegion(const Diagnostic &D) {
  unsigned Line = std::max(D.Begin.Line, 1U);
  unsigned Column = std::max(D.Begin.Column, 1U);
  return json::Object{{"startLine", Line},
                      {"startColumn", Column},
                      {"endLine", D.End.Column ? D.End.Line : Line},
                      {"endColumn", D.End.Column ? D.End.Column : Column + 1}};
}

/// The fields that a result and a notification share.
static json::Object toSARIFEntry(const Diagnostic &D) {
  std::string Message = D.Message;
  for (const Diagnostic &Note : D.Notes)
    Message += "\n" + Note.Message;
  return json::Object{{"level", getSARIFLevel(D)},
                      {"message", toSARIFText(Message)}};
}

/// Describes the name of \p D, in words that are the same in every run.
static json::Value toSARIFRule(const Diagnostic &D) {
  std::string Title = D.Name;
  std::replace(Title.begin(), Title.end(), '-', ' ');
  bool IsAdvice = D.Level == Severity::Remark || D.Level == Severity::Note;
  StringRef Meaning =
      D.Name == "never-matches"
          ? "The query, or this part of it, matches nothing in any data that "
            "the meta-level describes."
      : IsAdvice ? "qopt says what it rewrote, held back or relied on."
                 : "qopt found a fault in its input.";
  StringRef Help =
      D.Name == "never-matches"
          ? "Look for a misspelt name or value. If the data can match, the "
            "meta-level is out of date: run 'qopt-meta check'."
      : IsAdvice ? "Nothing needs to be done."
                 : "The message gives the place and the cause.";
  if (const CheckInfo *Check = findCheck(D.Name);
      Check && D.Name != "never-matches") {
    Meaning = Check->Summary;
    Help = "Correct it, or mark its line with a 'qopt-ignore' comment.";
  }
  return json::Object{
      {"id", D.Name},
      {"shortDescription", toSARIFText(Title)},
      {"fullDescription", toSARIFText(Meaning)},
      {"help", toSARIFText(Help)},
      {"defaultConfiguration", json::Object{{"level", getSARIFLevel(D)}}}};
}

static json::Value toSARIFFix(const Finding &F) {
  Diagnostic At;
  At.Begin = F.Edit->Begin;
  At.End = F.Edit->End;
  json::Object Replacement{{"deletedRegion", toSARIFRegion(At)},
                           {"insertedContent", toSARIFText(F.Edit->New)}};
  json::Object Change{
      {"artifactLocation", json::Object{{"uri", toURI(F.Diag.File)}}},
      {"replacements", json::Array{std::move(Replacement)}}};
  return json::Object{{"artifactChanges", json::Array{std::move(Change)}}};
}

static json::Value toSARIF(ArrayRef<Finding> Findings) {
  json::Array Rules, Results, Notifications;
  llvm::StringMap<size_t> RuleIndexes;
  bool Succeeded = true;
  for (const Finding &F : Findings) {
    const Diagnostic &D = F.Diag;
    json::Object Entry = toSARIFEntry(D);
    if (D.File.empty()) {
      Entry["descriptor"] = json::Object{{"id", D.Name}};
      Notifications.push_back(std::move(Entry));
      Succeeded &= D.Level != Severity::Error;
      continue;
    }
    auto [Rule, IsNew] = RuleIndexes.try_emplace(D.Name, Rules.size());
    if (IsNew)
      Rules.push_back(toSARIFRule(D));
    json::Object Place{
        {"artifactLocation", json::Object{{"uri", toURI(D.File)}}},
        {"region", toSARIFRegion(D)}};
    Entry["ruleId"] = D.Name;
    Entry["ruleIndex"] = Rule->second;
    Entry["locations"] =
        json::Array{json::Object{{"physicalLocation", std::move(Place)}}};
    if (F.Edit)
      Entry["fixes"] = json::Array({toSARIFFix(F)});
    Results.push_back(std::move(Entry));
  }
  json::Object Tool{
      {"name", "qopt"}, {"version", QOPT_VERSION}, {"rules", std::move(Rules)}};
  json::Object Invocation{
      {"executionSuccessful", Succeeded},
      {"toolExecutionNotifications", std::move(Notifications)}};
  json::Object Run{{"tool", json::Object{{"driver", std::move(Tool)}}},
                   {"columnKind", "unicodeCodePoints"},
                   {"invocations", json::Array{std::move(Invocation)}},
                   {"results", std::move(Results)}};
  return json::Object{
      {"$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/"
                  "schemas/sarif-schema-2.1.0.json"},
      {"version", "2.1.0"},
      {"runs", json::Array{std::move(Run)}}};
}

Error qopt::writeRemarksFile(StringRef Path, ArrayRef<Diagnostic> Diags) {
  std::vector<Finding> Findings;
  for (const Diagnostic &D : Diags)
    Findings.push_back({D});
  json::Value Document = Path.ends_with_insensitive(".sarif")
                             ? toSARIF(Findings)
                             : json::Array(llvm::map_range(Diags, toPlainJSON));
  return writeFileAtomically(Path, llvm::formatv("{0:2}\n", Document).str());
}

std::string qopt::printAsJSON(const LintResult &Result) {
  json::Array Findings;
  for (const Finding &F : Result.Findings) {
    json::Object Entry = std::move(*toPlainJSON(F.Diag).getAsObject());
    Entry["subject"] = toUnicode(F.Subject);
    if (F.Edit)
      Entry["fix"] = json::Object{{"line", F.Edit->Begin.Line},
                                  {"column", F.Edit->Begin.Column},
                                  {"old", F.Edit->Old},
                                  {"new", F.Edit->New}};
    Findings.push_back(std::move(Entry));
  }
  json::Value Document = json::Object{{"findings", std::move(Findings)},
                                      {"checked", Result.NumChecked},
                                      {"expressions", Result.NumExpressions}};
  return llvm::formatv("{0:2}\n", Document);
}

std::string qopt::printAsSARIF(const LintResult &Result) {
  return llvm::formatv("{0:2}\n", toSARIF(Result.Findings));
}
