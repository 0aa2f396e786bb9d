//===- Linter.cpp - Finds the mistakes in queries and rule sets -----------===//

#include "Lint/InputLinter.h"
#include "qopt/Document/URI.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Infer/SourceFiles.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace qopt;

/// Adds the queries in \p Folder that suit the options, or if there is none,
/// the schemas in which rules may be embedded.
static Error addFolder(StringRef Folder, const Options &Opts,
                       std::vector<LintInput> &Inputs) {
  Expected<std::vector<std::string>> Files = listFolder(Folder);
  if (!Files)
    return Files.takeError();
  auto IsQuery = [&](StringRef File) {
    StringRef Language =
        llvm::expectedToOptional(getLanguageName({}, File)).value_or("odl");
    bool IsSelect = Language == "sql" || Language == "oql";
    if (!Opts.Language.empty())
      return Language == Opts.Language;
    return Language != "odl" && !isSameFile(File, Opts.Meta) &&
           (Opts.Meta.empty() || IsSelect == isDatabaseSource(Opts.Meta));
  };
  bool HasQueries = llvm::any_of(*Files, IsQuery);
  size_t Before = Inputs.size();
  for (const std::string &File : *Files)
    if (HasQueries ? IsQuery(File) : isHostSchema(File))
      Inputs.push_back({File});
  if (Inputs.size() != Before)
    return Error::success();
  return makeError(Folder, "empty-folder",
                   "this folder has nothing to check, such as a .sch, .xsl, "
                   ".xpath or .sql file; name a file by its own path, or give "
                   "schemas and pages as -meta=" +
                       quoteForShell(Folder));
}

/// A schema with embedded rules describes the documents that they are for.
static void addHostSchemas(ArrayRef<LintInput> Inputs, Options &Opts) {
  std::vector<std::string> Given = Opts.getMetas();
  if (!llvm::all_of(Given, isXMLSchemaFile))
    return;
  for (const LintInput &Input : Inputs)
    if (!Input.Bytes && isHostSchema(Input.Name) &&
        llvm::none_of(Given, [&](StringRef Meta) {
          return llvm::sys::path::filename(Meta) ==
                 llvm::sys::path::filename(Input.Name);
        }))
      Opts.addMeta(Input.Name);
}

static Error checkNewBaseline(ArrayRef<LintInput> Inputs, const Options &Opts,
                              StringRef Path) {
  std::vector<std::string> Names = Opts.getMetas();
  Names.push_back(Opts.Schema);
  for (const LintInput &Input : Inputs)
    Names.push_back(Input.Name);
  for (StringRef Name : Names)
    if (isSameFile(Name, Path))
      return makeError(Path, "bad-option", "will not write over an input");
  return Error::success();
}

namespace {
/// Puts findings in order, and keeps those that are to be shown.
class FindingSink {
public:
  FindingSink(LintResult &Out, const Suppressions &Off, SourceCache &Sources,
              bool KeepsRemarks)
      : Out(Out), Off(Off), Sources(Sources), KeepsRemarks(KeepsRemarks) {}

  /// \p Main is the input that they come from.
  void add(std::vector<Finding> Found, StringRef Main = "");

private:
  LintResult &Out;
  const Suppressions &Off;
  SourceCache &Sources;
  bool KeepsRemarks;
  /// Several inputs may include one file.
  std::set<std::tuple<std::string, unsigned, unsigned, std::string>> Seen;
};
} // namespace

void FindingSink::add(std::vector<Finding> Found, StringRef Main) {
  auto GetPlace = [&](const Finding &F) {
    const Diagnostic &D = F.Diag;
    return std::tuple(D.File != Main, StringRef(D.File), D.Begin.Line,
                      D.Begin.Column);
  };
  llvm::stable_sort(Found, [&](const Finding &A, const Finding &B) {
    return GetPlace(A) < GetPlace(B);
  });
  for (Finding &F : Found) {
    const Diagnostic &D = F.Diag;
    bool IsWarning = D.Level == Severity::Warning;
    if ((D.Level == Severity::Remark && !KeepsRemarks) ||
        (IsWarning && Off.isDisabled(F)) ||
        !Seen.emplace(getAbsolutePath(D.File), D.Begin.Line, D.Begin.Column,
                      D.Message)
             .second)
      continue;
    if (IsWarning && Off.isIgnored(F, Sources))
      ++Out.NumIgnored;
    else
      Out.Findings.push_back(std::move(F));
  }
}

static std::vector<Finding> toFindings(std::vector<Diagnostic> Diags) {
  std::vector<Finding> Found;
  for (Diagnostic &D : Diags) {
    if (D.Level == Severity::Warning)
      D.Name = getCheckName(Check::UnreadFile);
    Found.push_back({std::move(D)});
  }
  return Found;
}

/// Writes the new baseline, if one is asked for, and drops what is in either.
static Error applyBaselines(LintResult &Out, Baseline Old,
                            const LintOptions &Settings, SourceCache &Sources) {
  // A file that could not be read would lose its entries.
  if (!Settings.NewBaseline.empty() && !Out.count(Severity::Error)) {
    Old = Baseline(Settings.NewBaseline);
    for (const Finding &F : Out.Findings)
      if (F.Diag.Level == Severity::Warning)
        Old.add(F, Sources);
    if (Error E = Old.write())
      return E;
  }
  size_t Before = Out.Findings.size();
  llvm::erase_if(Out.Findings, [&](const Finding &F) {
    return F.Diag.Level == Severity::Warning && Old.take(F, Sources);
  });
  Out.NumInBaseline = Before - Out.Findings.size();
  return Error::success();
}

Expected<LintResult> qopt::lint(ArrayRef<LintInput> Inputs, Options Opts,
                                const LintOptions &Settings, Resources Given) {
  std::vector<LintInput> Files;
  for (const LintInput &Input : Inputs)
    if (Input.Bytes || !llvm::sys::fs::is_directory(Input.Name))
      Files.push_back(Input);
    else if (Error E = addFolder(Input.Name, Opts, Files))
      return E;
  Inputs = Files;
  Expected<Suppressions> Off = Suppressions::create(Settings);
  if (!Off)
    return Off.takeError();
  if (Settings.AppliesFixes && !Settings.NewBaseline.empty())
    return makeError("", "bad-option",
                     "-fix changes the lines that -write-baseline records; run "
                     "one after the other");
  if (Error E = checkNewBaseline(Inputs, Opts, Settings.NewBaseline))
    return E;
  Baseline Old(Settings.Baseline);
  if (!Settings.Baseline.empty() && Settings.NewBaseline.empty())
    if (Error E = Old.read())
      return E;
  if (!Given.Graph)
    addHostSchemas(Inputs, Opts);
  Opts.Passes.clear();
  Opts.Emit = EmitKind::None;
  Opts.NotesBasis = Opts.WarningsAreErrors = false;
  Expected<Optimizer> Loaded = Optimizer::create(Opts, std::move(Given));
  if (!Loaded)
    return Loaded.takeError();
  Resources Data = Loaded->getResources();
  if (Data.Graph)
    Data.Graph = {Data.Graph, &Data.Graph->getDeclaredView()};

  LintResult Out;
  SourceCache Sources;
  FindingSink Sink(Out, *Off, Sources, Opts.Explain);
  Sink.add(toFindings(std::exchange(Data.Warnings, {})));
  InputLinter Linter(Opts, std::move(Data), Sources);
  std::set<std::string> InMemory;
  for (const LintInput &Input : Inputs) {
    Expected<SourceFile> Source =
        Input.Bytes ? SourceFile::decode(Input.Name, *Input.Bytes)
                    : SourceFile::load(Input.Name);
    if (!Source) {
      Sink.add(toFindings(takeDiagnostics(Source.takeError())));
      continue;
    }
    if (Input.Bytes || Input.Name == "-")
      InMemory.insert(Source->getName().str());
    Sources.add(*Source);
    Sink.add(Linter.lint(*Source), Source->getName());
  }
  Sink.add(Linter.finish());
  Out.NumExpressions = Linter.getState().NumExpressions;
  Out.NumChecked = Linter.getState().NumChecked;
  if (Error E = applyBaselines(Out, std::move(Old), Settings, Sources))
    return E;
  if (Settings.AppliesFixes)
    applyFixes(Out, InMemory);
  return Out;
}
