//===- Files.cpp - Runs XPath on the projections of files, on all cores ---===//
//
// For one query, to infer a meta-level costs more than any rewrite can save. So
// the query runs as it was written, unless the user asks about the passes. The
// exception is a query such as `//a/..`, whose answer may be any element: there
// the meta-level tells which ones to keep.
//
//===----------------------------------------------------------------------===//

#include "qopt/Support/Files.h"
#include "Run.h"
#include "qopt/Engine/FileQuery.h"
#include "qopt/Support/Progress.h"
#include "qopt/Support/Text.h"
#include "qopt/Support/Threads.h"
#include "qopt/Support/Turns.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Threading.h"
#include <atomic>

using namespace qopt;

/// Inference takes about as long as this many searches of the whole tree.
static constexpr size_t QueriesPerInference = 16;
/// An empty answer may come of a typo, which inference finds. On a file of this
/// size, that takes a fraction of a second.
static constexpr uint64_t MaxDiagnosedBytes = 32U << 20;
/// The tree of a smaller file takes some 20 MB at most.
static constexpr uint64_t MinInferredBytes = 1U << 20;
/// What a file may hold back of its answer while earlier files are printed, and
/// what the first gathers for one write.
static constexpr size_t MaxHeldBytes = 4U << 20, WriteBytes = 16U << 10;

namespace {
/// What one file has to say, once it is its turn.
struct FileReport {
  size_t Number;
  std::vector<Diagnostic> Diags = {};
  PassLog Log = {};
  std::string Text = {};
  bool HasFailed = false;
};

class FilesRun {
public:
  FilesRun(const RunRequest &Request,
           const std::shared_ptr<const MetaGraph> &Given)
      : Request(Request), Opts(Request.Opts), Given(Given) {}

  /// Returns false if the query has a fault.
  Expected<bool> prepare();
  Expected<int> run();

private:
  FileQuery makeQuery(JobDemand Job, StringRef Text) const;
  bool asksAboutPasses() const;
  bool needsInference(const std::string &Path) const;
  Expected<Result> optimize(std::shared_ptr<const MetaGraph> Graph,
                            FileReport &Report) const;
  Error runOn(const std::string &Path, FileReport &Report);
  Error explain(const std::string &Path, const FileQuery::Outcome &Done,
                bool MayInfer, FileReport &Report) const;
  Error flush(FileReport &Report);

  const RunRequest &Request;
  const Options &Opts;
  std::shared_ptr<const MetaGraph> Given;
  std::map<std::string, std::string> Variables;
  FileQuery Original;
  bool ClimbsBlindly = false;
  ReadOptions How;
  KnownDTDs DTDs;
  unsigned NumCores = llvm::hardware_concurrency().compute_thread_count();
  Turns Order;
  std::optional<Progress> Meter;
  PieceWriter Output;
};
} // namespace

FileQuery FilesRun::makeQuery(JobDemand Job, StringRef Text) const {
  for (Aggregate &Part : Job.Plan.Parts) {
    Part.Path = dropXPathComments(Part.Path);
    Part.Rest = dropXPathComments(Part.Rest);
  }
  Job.Plan.Final = dropXPathComments(Job.Plan.Final);
  return {std::move(Job.Graph),
          std::move(Job.Plan),
          splitXPaths(Text, Opts.EachLine),
          Opts.Context.empty() ? "/" : dropXPathComments(Opts.Context),
          Opts.Namespaces,
          Variables};
}

Expected<bool> FilesRun::prepare() {
  if (Error E = getReadOptions(Request.Trusted, Given.get()).moveInto(How))
    return E;
  if (Error E = getXPathVariables(Request).moveInto(Variables))
    return E;
  Expected<JobDemand> Job = findDemand(Opts, &Request.Source);
  if (!Job)
    return Job.takeError();
  if (Job->HasUnboundPrefix)
    return false;
  // libxml2 complains only if some node makes it read the variable.
  if (llvm::any_of(Job->Variables,
                   [&](const std::string &V) { return !Variables.count(V); }))
    return false;
  printDiagnostics(Job->Remarks);
  ClimbsBlindly = Job->ClimbsBlindly;
  Original = makeQuery(std::move(*Job), Request.Source.getText());
  return true;
}

bool FilesRun::asksAboutPasses() const {
  return Opts.Passes != Options().Passes || Opts.Always || Opts.Variant ||
         Opts.WarningsAreErrors || Opts.PrintAfterAll || Opts.VerifyEach ||
         Opts.TimePasses || Opts.Statistics || Opts.BisectLimit ||
         Original.Texts.size() >= QueriesPerInference;
}

static bool needsLiteral(const DemandState &State) {
  return llvm::any_of(State.Needs, [](const std::vector<Evidence> &Part) {
    return llvm::none_of(Part,
                         [](const Evidence &E) { return E.Piece.empty(); });
  });
}

bool FilesRun::needsInference(const std::string &Path) const {
  uint64_t Size = 0;
  if (!ClimbsBlindly || How.Meta || HeldDocument::isPipe(Path) ||
      llvm::sys::fs::file_size(Path, Size) || Size < MinInferredBytes)
    return false;
  const DemandGraph &Wanted = Original.Wanted;
  // In place of the check, inference costs little. In place of a skip, it pays
  // only if much of the tree would be built.
  for (unsigned S = DemandGraph::Document + 1; S < Wanted.size(); ++S)
    if (Wanted[S].isElement() && Wanted[S].Local.empty() &&
        (Wanted[S].Level >= DemandLevel::Value ||
         (Wanted[S].IsRecord &&
          !(How.IsWellFormed && needsLiteral(Wanted[S])))))
      return true;
  return Wanted.keepsAll();
}

Expected<Result> FilesRun::optimize(std::shared_ptr<const MetaGraph> Graph,
                                    FileReport &Report) const {
  Options Own = Opts;
  Own.Meta.clear();
  Own.MoreMeta.clear();
  Own.NotesBasis = false;
  Own.Explain &= asksAboutPasses();
  Resources Data;
  Data.Graph = std::move(Graph);
  Expected<Optimizer> Opt = Optimizer::create(Own, Data, Request.Registry);
  if (!Opt)
    return Opt.takeError();
  Result R = Opt->optimize(Request.Source);
  Report.Log = R.Log;
  llvm::append_range(Report.Diags, R.Diagnostics);
  Report.HasFailed |= R.hasErrors();
  return R;
}

Error FilesRun::flush(FileReport &Report) {
  if (!Order.wait(Report.Number))
    return makeError("", "cancelled", "an earlier file has failed");
  if (!Report.Diags.empty() || !Report.Text.empty())
    Meter->wipe();
  printPassLog(std::exchange(Report.Log, {}));
  printDiagnostics(std::exchange(Report.Diags, {}));
  Error Fault = Output(Report.Text);
  Report.Text.clear();
  return Fault;
}

Error FilesRun::explain(const std::string &Path, const FileQuery::Outcome &Done,
                        bool MayInfer, FileReport &Report) const {
  if (Opts.Explain)
    Report.Diags.push_back(Diagnostic::get(
        Severity::Remark, Path, "projected",
        Done.Obstacle.empty()
            ? "passed " + pluralize(Done.BytesPassed, "byte") + " and parsed " +
                  Twine(Done.BytesKept) + ", in " + Twine(Done.NumBatches) +
                  (Done.NumBatches == 1 ? " batch" : " batches")
            : "the whole document is parsed, since " + Twine(Done.Obstacle)));
  if (MayInfer && Done.HasEmptyAnswer && Request.Data.size() == 1 &&
      !HeldDocument::isPipe(Path) &&
      (Done.BytesPassed <= MaxDiagnosedBytes || Opts.Explain)) {
    auto Graph =
        chooseGraph(Opts, nullptr, {Path}, Report.Diags, &llvm::errs());
    return Graph ? optimize(*Graph, Report).takeError() : Graph.takeError();
  }
  if (!Done.UnreadEntity.empty() &&
      (MayInfer || Request.Trusted != Trust::Nothing))
    Report.Diags.push_back(Diagnostic::get(
        Severity::Warning, Path, "unread-entity",
        "the entity '" + Done.UnreadEntity +
            "' is outside the document and is not read, so a blank stands in "
            "its place"));
  return Error::success();
}

Error FilesRun::runOn(const std::string &Path, FileReport &Report) {
  bool IsAlone = Request.Data.size() == 1, IsTrusted = How.IsWellFormed;
  bool Infers = needsInference(Path);
  bool RunsPasses = Infers || Given || asksAboutPasses();
  HeldDocument Document{{Path}};
  ReadOptions Own = How;
  std::shared_ptr<const MetaGraph> Graph = Own.Meta ? Given : nullptr;
  if (Infers || (RunsPasses && !IsTrusted)) {
    if (Error E = HeldDocument::open(Path).moveInto(Document))
      return E;
    if (Error E =
            chooseGraph(Opts, IsTrusted ? nullptr : Given, Document.Source,
                        Report.Diags, IsAlone ? &llvm::errs() : nullptr)
                .moveInto(Graph))
      return E;
    Own.Meta = Graph.get();
    Own.IsWellFormed = true;
  }
  std::optional<FileQuery> Tighter;
  if (Graph || (IsTrusted && asksAboutPasses())) {
    Expected<Result> R = optimize(Graph, Report);
    if (!R || R->hasErrors())
      return R.takeError();
    if (ClimbsBlindly || (R->Changed && asksAboutPasses())) {
      SourceFile Text(Request.Source.getName().str(),
                      asksAboutPasses() ? R->Text
                                        : Request.Source.getText().str());
      Expected<JobDemand> Job = findDemand(Opts, &Text, Graph.get());
      if (!Job)
        return Job.takeError();
      Tighter = makeQuery(std::move(*Job), Text.getText());
    }
  }

  const FileQuery &Query = Tighter ? *Tighter : Original;
  auto Write = [&](StringRef Piece) {
    Report.Text += Piece;
    // A batch's results go out at once. Those of a whole tree come one by one.
    bool IsDue =
        Report.Text.size() >= (Query.Plan.Parts.empty() ? WriteBytes : 1);
    return Report.Text.size() >= MaxHeldBytes ||
                   (IsDue && Order.isTurnOf(Report.Number))
               ? flush(Report)
               : Error::success();
  };
  Expected<FileQuery::Outcome> Done =
      Query.run(Document.Source, Own, Write, IsAlone ? NumCores : 1);
  return Done ? explain(Path, *Done, !RunsPasses && !IsTrusted, Report)
              : Done.takeError();
}

Expected<int> FilesRun::run() {
  ReadOptions Counted = How;
  Counted.IsWellFormed |= Given || asksAboutPasses();
  How.DTDs = &DTDs;
  How.Meter = &Meter.emplace(llvm::errs(), "reading",
                             countBytesToRead(Request.Data, Counted));
  std::atomic<size_t> Next = 0;
  std::vector<Diagnostic> Faults;
  int Status = 0;
  auto Work = [&](unsigned) {
    auto Cancel = llvm::make_scope_exit([&] { Order.cancel(); });
    for (size_t I = Next++; I < Request.Data.size(); I = Next++) {
      // Standard input is read in its turn, since it may be named twice.
      if (Request.Data[I] == "-" && !Order.wait(I))
        return;
      FileReport Report{I};
      std::vector<Diagnostic> Errors =
          takeDiagnostics(runOn(Request.Data[I], Report));
      if (!Order.wait(I))
        return;
      std::vector<Diagnostic> Unwritten = takeDiagnostics(flush(Report));
      Status |= Report.HasFailed;
      Faults = Errors.empty() ? Unwritten : Errors;
      if (!Faults.empty())
        return;
      Order.pass();
    }
    Cancel.release();
  };
  Error Unopened = writeFileInPieces("-", [&](PieceWriter Write) {
    Output = Write;
    runOnThreads(std::min<size_t>(NumCores, Request.Data.size()), Work);
    return Error::success();
  });
  Meter.reset();
  if (Unopened)
    return Unopened;
  printDiagnostics(Faults);
  return Status | !Faults.empty();
}

Expected<std::optional<int>>
qopt::runOnProjections(const RunRequest &Request,
                       const std::shared_ptr<const MetaGraph> &Given) {
  FilesRun Run(Request, Given);
  Expected<bool> IsSound = Run.prepare();
  if (!IsSound)
    return IsSound.takeError();
  if (!*IsSound)
    return std::nullopt;
  return Run.run();
}
