//===- RemarksFile.cpp - Diagnostics as JSON or SARIF ---------------------===//

#include "Reports.h"
#include "qopt/Document/XML.h"
#include "qopt/Support/Files.h"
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
  return (Path.starts_with("/") ? "file://" : "") + getFileURI(Path);
}

static json::Value toSARIFResult(const Diagnostic &D) {
  std::string Message = D.Message;
  for (const Diagnostic &Note : D.Notes)
    Message += "\n" + Note.Message;
  json::Object Entry{{"ruleId", D.Name},
                     {"level", D.Level == Severity::Remark
                                   ? "note"
                                   : getSeverityName(D.Level)},
                     {"message", json::Object{{"text", toUnicode(Message)}}}};
  if (D.File.empty())
    return Entry;
  json::Object Place{
      {"artifactLocation", json::Object{{"uri", toURI(D.File)}}}};
  json::Object Region{{"startLine", D.Begin.Line}};
  if (D.Begin.Column)
    Region["startColumn"] = D.Begin.Column;
  if (D.End.Column) {
    Region["endLine"] = D.End.Line;
    Region["endColumn"] = D.End.Column;
  }
  if (D.Begin.Line)
    Place["region"] = std::move(Region);
  Entry["locations"] =
      json::Array{json::Object{{"physicalLocation", std::move(Place)}}};
  return Entry;
}

Error qopt::writeRemarksFile(StringRef Path, ArrayRef<Diagnostic> Diags) {
  bool IsSARIF = Path.ends_with_insensitive(".sarif");
  json::Array Entries;
  for (const Diagnostic &D : Diags)
    Entries.push_back(IsSARIF ? toSARIFResult(D) : toPlainJSON(D));
  json::Value Document = std::move(Entries);
  if (IsSARIF) {
    json::Object Tool{{"name", "qopt"}, {"version", QOPT_VERSION}};
    json::Object Run{{"tool", json::Object{{"driver", std::move(Tool)}}},
                     {"columnKind", "unicodeCodePoints"},
                     {"results", std::move(Document)}};
    Document = json::Object{{"version", "2.1.0"},
                            {"runs", json::Array{std::move(Run)}}};
  }
  return writeFileAtomically(Path, llvm::formatv("{0:2}\n", Document).str());
}
