//===- OptMain.cpp - qopt-opt as a library --------------------------------===//

#include "qopt/Driver/OptMain.h"
#include "Advice.h"
#include "CommandLine.h"
#include "Reports.h"
#include "qopt/Driver/ChooseLanguage.h"
#include "qopt/Driver/Tuner.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace qopt;

static const char OptOverview[] =
    "rewrites a query into a cheaper one with the same answer\n\n"
    "  qopt-meta infer shop.xml -o meta.xml\n"
    "  qopt-opt -pass=describe-prune -meta=meta.xml -e '//item/name'\n"
    "  qopt-opt -pass=describe-prune validator.xsl -o fast.xsl\n"
    "  qopt-opt -pass=describe-prune -schema=shop.odl -meta=shop.db "
    "query.sql\n";

/// Whether \p Line is a comment that holds only five dashes.
static bool isSplitMarker(StringRef Line) {
  Line = Line.trim();
  return Line == "// -----" || Line == "# -----" || Line == "-- -----";
}

/// Optimizes each piece by itself. Blank lines before a piece keep the numbers
/// of its lines.
static Result optimizePieces(const Optimizer &Opt, const SourceFile &Source) {
  Result All;
  unsigned Begin = 0, LinesBefore = 0;
  auto RunPiece = [&](unsigned End) {
    std::string Padding(LinesBefore, '\n');
    Result Piece = Opt.optimizeNext(
        SourceFile(Source.getName().str(),
                   Padding + Source.getText({Begin, End}).str()),
        std::move(All.Log));
    StringRef Text = Piece.Text;
    Text.consume_front(Padding);
    All.Text += Text;
    llvm::append_range(All.Diagnostics, Piece.Diagnostics);
    All.Log = std::move(Piece.Log);
  };
  for (unsigned Line = 1; Line < Source.getNumLines(); ++Line) {
    SourceRange Range = Source.getLineRange(Line);
    if (!isSplitMarker(Source.getText(Range)))
      continue;
    RunPiece(Range.Begin);
    Begin = Source.getLineRange(Line + 1).Begin;
    LinesBefore = Line;
    All.Text += Source.getText({Range.Begin, Begin});
  }
  RunPiece(Source.getRange().End);
  return All;
}

static bool namesFolder(StringRef Path) {
  return Path.ends_with("/") || llvm::sys::fs::is_directory(Path);
}

/// A new name with no extension is a folder if there are several files.
static bool mayNameFolder(StringRef Path) {
  return namesFolder(Path) || (Path != "-" && !llvm::sys::fs::exists(Path) &&
                               !llvm::sys::path::has_extension(Path));
}

/// Writes the first of \p Files last, so that it never lacks a part.
static Error writeFolder(StringRef Folder, ArrayRef<OutputFile> Files) {
  llvm::SmallString<128> Path;
  for (const OutputFile &File : llvm::reverse(Files)) {
    Path = Folder;
    llvm::sys::path::append(Path, File.Path);
    StringRef Parent = llvm::sys::path::parent_path(Path);
    if (std::error_code EC = llvm::sys::fs::create_directories(Parent))
      return makeError(Parent, "cannot-write",
                       "cannot make the folder: " + EC.message());
    if (Error E = writeFileAtomically(Path, File.Bytes))
      return E;
  }
  if (StringRef(Files[0].Path).contains('/'))
    printDiagnostics(Diagnostic::get(Severity::Note, "", "main-file",
                                     "the main file is now '" + Path + "'"));
  return Error::success();
}

namespace {
struct OptTool {
  cl::cat Ours{getOptionCategory()};
  OptimizerFlags Flags;
  cl::opt<std::string> Output{"o", cl::desc("Where to write"), cl::init("-"),
                              cl::value_desc("file|folder"), Ours};
  cl::opt<std::string> Remarks{"remarks",
                               cl::desc("Write all diagnostics to a file"),
                               cl::value_desc("file.json|file.sarif"), Ours};
  cl::opt<std::string> Tune{
      "tune",
      cl::desc("Time the best few rewrites on this data, and keep the fastest"),
      cl::value_desc("source"), Ours};
  cl::opt<unsigned> TuneTime{
      "tune-time", cl::desc("What -tune may spend on each query (1000)"),
      cl::value_desc("ms"), cl::init(TuneOptions().Milliseconds), Ours};
  cl::opt<bool> Split{"split-input-file",
                      cl::desc("Split at each comment '-----'"), Ours};
  cl::opt<bool> Verify{
      "verify-diagnostics",
      cl::desc("Check diagnostics against 'expected-' comments"), Ours};

  Expected<int> run(const PassRegistry &Registry);
  Error checkOutputs(const Options &Opts) const;
};
} // namespace

Error OptTool::checkOutputs(const Options &Opts) const {
  std::vector<std::string> Inputs = Opts.getMetas();
  Inputs.insert(Inputs.end(), {Opts.Schema, Tune});
  llvm::append_range(Inputs, Opts.Samples);
  for (StringRef Input : Inputs)
    if (isSameFile(Output, Input) || isSameFile(Remarks, Input))
      return makeError(
          Input, "bad-option",
          "will not write over the schema, the meta-level or the data");
  return Error::success();
}

Expected<int> OptTool::run(const PassRegistry &Registry) {
  Expected<Options> Opts = Flags.getOptions("");
  if (!Opts)
    return Opts.takeError();
  if (Error E = checkOutputs(*Opts))
    return E;
  if (Opts->BisectLimit && !Tune.empty())
    return makeError("", "bad-option",
                     "-opt-bisect-limit does not go with -tune, which runs the "
                     "passes many times");
  bool ShowsRemarks = Opts->Explain;
  Opts->Explain |= !Remarks.empty();
  Opts->FollowsIncludes = mayNameFolder(Output);
  Expected<Optimizer> Opt = Optimizer::create(*Opts, {}, Registry);
  if (!Opt)
    return Opt.takeError();
  Expected<SourceFile> Source = Flags.loadInput();
  if (!Source)
    return Source.takeError();
  Expected<LanguageChoice> Language =
      chooseLanguage(*Opts, *Source, Opt->getResources());
  if (!Language)
    return Language.takeError();
  if (Language->IsGuess) {
    Opts->Language = Language->Name;
    if (Error E = Optimizer::create(*Opts, Opt->getResources(), Registry)
                      .moveInto(*Opt))
      return E;
  }

  Result R;
  if (llvm::sys::fs::is_directory(Tune))
    return makeError(Tune, "bad-option",
                     "-tune takes one document or database; name a typical "
                     "file of this folder");
  if (isDatabaseSource(Tune) && Opt->getResources().Graph)
    return makeError("", "bad-option",
                     "this query runs on documents; name one with -tune, as in "
                     "-tune=shop.xml");
  if (Tune.empty())
    R = Split ? optimizePieces(*Opt, *Source) : Opt->optimize(*Source);
  else if (Error E = optimizeByTiming(*Opt, Registry, *Source, {Tune, TuneTime})
                         .moveInto(R))
    return E;
  printPassLog(R.Log);
  if (!Remarks.empty())
    if (Error E = writeRemarksFile(Remarks, R.Diagnostics))
      return E;
  if (R.hasErrors() && !Verify)
    llvm::append_range(R.Diagnostics, Language->explain(*Opts, *Source));
  else if (Opts->Passes.empty() && Opts->Emit == EmitKind::Query &&
           !(Opts->Meta.empty() && Opts->Schema.empty()))
    R.Diagnostics.push_back(Diagnostic::get(
        Severity::Note, "", "no-pass",
        "no pass was named, so nothing changes; try -pass=describe-prune"));
  if (Verify) {
    if (Error E = verifyDiagnostics(*Source, R.Diagnostics))
      return E;
  } else {
    llvm::erase_if(R.Diagnostics, [&](const Diagnostic &D) {
      return D.Level == Severity::Remark && !ShowsRemarks;
    });
    printDiagnostics(R.Diagnostics);
    if (R.hasErrors())
      return 1;
  }

  if (Opts->Emit == EmitKind::None)
    return 0;
  if (R.Files.size() > (namesFolder(Output) ? 0 : 1))
    return getExitStatus(writeFolder(Output, R.Files));
  if (Flags.isInputInline() && !StringRef(R.Text).ends_with("\n"))
    R.Text += '\n';
  if (Opts->Emit == EmitKind::Query)
    R.Text = Source->encode(R.Text);
  if (Error E = writeFileAtomically(Output, R.Text))
    return E;
  return 0;
}

int qopt::runOptMain(int Argc, const char *const *Argv, PassRegistry Registry) {
  OptTool Tool;
  if (!parseCommandLine(Argc, Argv, OptOverview))
    return 1;
  if (Error E = Tool.Flags.loadPlugins(Registry))
    return getExitStatus(std::move(E));
  Expected<int> Status = Tool.run(Registry);
  if (int Exit = Status ? *Status : getExitStatus(Status.takeError())) {
    Tool.Flags.advise();
    adviseOnFiles(Place::Data, Tool.Tune.getValue());
    return Exit;
  }
  return 0;
}
