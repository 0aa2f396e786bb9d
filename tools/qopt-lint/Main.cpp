//===- Main.cpp - qopt-lint -----------------------------------------------===//

#include "Main/Advice.h"
#include "Main/CommandLine.h"
#include "Main/Reports.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

static const char Overview[] =
    "finds what can never match in rule sets and queries\n\n"
    "  qopt-lint -meta=invoice.xsd rules.sch\n"
    "  qopt-lint -meta=page.html -e '//table/tbody/tr'\n";

namespace {
enum class Format { Text, JSON, SARIF };
enum ExitStatus { IsClean, HasWarnings, HasFailed };

struct LintTool {
  using Text = cl::opt<std::string>;
  using List = cl::list<std::string>;
  using Switch = cl::opt<bool>;
  cl::cat Ours{getOptionCategory()};

  List Files{cl::Positional, cl::desc("FILE|FOLDER..."), Ours};
  InputFlags Input;
  Text Checks{"checks",
              cl::desc("Checks to turn on, or with a '-' off, as globs"),
              cl::value_desc("names"), Ours};
  Switch ListsChecks{"list-checks", cl::desc("List the checks"), Ours};
  List IgnoredNames{
      "ignore-name",
      cl::desc("Do not warn of these names, as globs; repeatable"),
      cl::value_desc("names"), Ours};
  Text Baseline{"baseline", cl::desc("Do not warn of what this file lists"),
                cl::value_desc("file"), Ours};
  Text NewBaseline{"write-baseline",
                   cl::desc("List the warnings in this file, as a baseline"),
                   cl::value_desc("file"), Ours};
  Switch Fixes{"fix", cl::desc("Apply the suggestions that are unambiguous"),
               Ours};
  Switch Explain{"explain",
                 cl::desc("Say why each expression is not checked that is not"),
                 Ours};
  cl::opt<Format> Form{
      "format", cl::desc("How to print"), cl::init(Format::Text), Ours,
      cl::values(clEnumValN(Format::Text, "text", "for people (default)"),
                 clEnumValN(Format::JSON, "json", "for programs"),
                 clEnumValN(Format::SARIF, "sarif", "for code scanning"))};
  Text Output{"o", cl::desc("Where to write"), cl::init("-"),
              cl::value_desc("file"), Ours};

  Expected<ExitStatus> run();
  Error print(const LintResult &Result) const;
};
} // namespace

static Error listChecks() {
  // The length of the longest name, and a gap.
  constexpr unsigned NameWidth = 19;
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  for (const CheckInfo &Info : getChecks())
    OS << llvm::left_justify(Info.Name, NameWidth) << Info.Summary << '\n';
  return writeFileAtomically("-", Text);
}

Error LintTool::print(const LintResult &Result) const {
  std::string Report;
  if (Form == Format::Text) {
    llvm::raw_string_ostream OS(Report);
    OS.enable_colors(Output == "-" && llvm::outs().has_colors());
    for (const Finding &F : Result.Findings)
      F.getShown().print(OS);
    OS << Result.getSummary() << '\n';
  } else {
    Report = Form == Format::JSON ? printAsJSON(Result) : printAsSARIF(Result);
  }
  if (Error E = writeFileAtomically(Output, Report))
    return E;
  if (Form == Format::Text && Output == "-")
    return Error::success();
  // Whoever reads the log of a CI run needs these.
  for (const Finding &F : Result.Findings)
    if (F.Diag.Level == Severity::Error)
      printDiagnostics(F.Diag);
  llvm::errs() << Result.getSummary() << '\n';
  llvm::errs().clear_error();
  return Error::success();
}

Expected<ExitStatus> LintTool::run() {
  if (ListsChecks) {
    if (Error E = listChecks())
      return E;
    return IsClean;
  }
  Options Opts;
  if (Error E = Input.addTo(Opts))
    return E;
  Opts.Explain = Explain;
  std::vector<LintInput> Inputs;
  for (const std::string &Name : Files)
    Inputs.push_back({Name});
  if (Input.Inline.getNumOccurrences())
    Inputs.push_back({"<query>", Input.Inline.getValue()});
  if (Inputs.empty())
    return makeError("", "bad-option",
                     "name the files to check, or '-' for standard input, as "
                     "in 'qopt-lint -meta=invoice.xsd rules.sch'");
  std::vector<std::string> Read = Opts.getMetas();
  llvm::append_range(Read, Files);
  Read.insert(Read.end(), {Opts.Schema, Baseline});
  for (StringRef Name : Read)
    if (isSameFile(Output, Name))
      return makeError(Name, "bad-option", "will not write over an input");

  Expected<LintResult> Result =
      lint(Inputs, Opts, {Checks, IgnoredNames, Baseline, NewBaseline, Fixes});
  if (!Result)
    return Result.takeError();
  if (Error E = print(*Result))
    return E;
  if (Result->NumExpressions && !Result->NumChecked && Opts.Meta.empty() &&
      Opts.Schema.empty() && !Result->count(Severity::Error))
    printDiagnostics(Diagnostic::get(
        Severity::Note, "", "no-meta",
        "only the syntax was checked; name what describes the data, as in "
        "-meta=schema.xsd, -meta=page.html or -meta=shop.db"));
  return Result->count(Severity::Error)     ? HasFailed
         : Result->count(Severity::Warning) ? HasWarnings
                                            : IsClean;
}

int main(int Argc, char **Argv) {
  LintTool Tool;
  if (!parseCommandLine(Argc, Argv, Overview))
    return HasFailed;
  Expected<ExitStatus> Status = Tool.run();
  if (Status && *Status != HasFailed)
    return *Status;
  printDiagnostics(takeDiagnostics(Status.takeError()));
  adviseOnFiles(Place::Rules, Tool.Files);
  Tool.Input.advise();
  return HasFailed;
}
