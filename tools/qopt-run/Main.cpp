//===- Main.cpp - Optimizes a query, and runs it --------------------------===//

#include "Main/Advice.h"
#include "Main/ReferenceFlags.h"
#include "Run.h"
#include "qopt/Driver/ChooseLanguage.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Frontend/ODL.h"
#include "llvm/Support/FormatVariadic.h"
#include <chrono>
#include <cmath>

using namespace qopt;

static const char RunOverview[] =
    "optimizes a query, runs it and prints the answer\n\n"
    "  qopt-run -data=shop.xml -e '//name'\n"
    "  qopt-run -data=pages/ report.xsl\n"
    "  qopt-run -data=shop.db -schema=shop.odl -compare query.sql\n";

Expected<std::string> qopt::compareTimes(const RunRequest &Request,
                                         function_ref<Error()> Original,
                                         function_ref<Error()> Rewritten) {
  using Clock = std::chrono::steady_clock;
  using Milliseconds = std::chrono::duration<double, std::milli>;
  double Best[2] = {HUGE_VAL, HUGE_VAL};
  // Without -repeat, short runs are repeated until the best is steady, but not
  // for so long that the user waits.
  constexpr unsigned SteadyRounds = 5;
  constexpr std::chrono::milliseconds Unnoticed(500);
  Clock::time_point Enough = Clock::now() + Unnoticed;
  for (unsigned Round = 0;
       Request.Repeat
           ? Round < Request.Repeat
           : Round < SteadyRounds && (!Round || Clock::now() < Enough);
       ++Round)
    for (unsigned Side : {0, 1}) {
      Clock::time_point Start = Clock::now();
      if (Error E = Side ? Rewritten() : Original())
        return E;
      Best[Side] =
          std::min(Best[Side], Milliseconds(Clock::now() - Start).count());
    }
  return llvm::formatv("original {0:f3} ms, rewritten {1:f3} ms: {2:f2}x\n",
                       Best[0], Best[1], Best[0] / Best[1])
      .str();
}

namespace {
struct RunTool {
  cl::cat Ours{getOptionCategory()};
  OptimizerFlags Flags;
  ReferenceFlags References;
  cl::list<std::string> Data{
      "data", cl::desc("The database, document or folder to run on"),
      cl::value_desc("source"), Ours};
  cl::opt<bool> Compare{
      "compare", cl::desc("Run both forms; print if they agree, and the times"),
      Ours};
  cl::opt<unsigned> Repeat{"repeat",
                           cl::desc("With -compare, the timed runs of each"),
                           cl::value_desc("count"), Ours};
  cl::opt<std::string> Rival{
      "with", cl::desc("With -compare, your own SQL in place of the rewrite"),
      cl::value_desc("file"), Ours};
  cl::list<std::string> Parameters{
      "param", cl::desc("The next bind parameter, or NAME=VALUE; repeatable"),
      cl::value_desc("value"), Ours};
  cl::opt<std::string> Tune{
      "tune",
      cl::desc("Time a sheet's rewrites on this document, or else on -data"),
      cl::value_desc("source"), cl::ValueOptional, Ours};
  cl::opt<unsigned> TuneTime{
      "tune-time", cl::desc("What -tune may spend (1000)"),
      cl::value_desc("ms"), cl::init(TuneOptions().Milliseconds), Ours};
  cl::opt<Trust> Trusted{
      "trust", cl::desc("What may be taken for granted of a document"),
      cl::init(Trust::Nothing), Ours,
      cl::values(clEnumValN(Trust::Nothing, "nothing", "check all (default)"),
                 clEnumValN(Trust::WellFormed, "well-formed",
                            "skip what cannot matter, unchecked"),
                 clEnumValN(Trust::Described, "described",
                            "also jump and stop early, by -meta"))};
  cl::opt<bool> Project{
      "project", cl::desc("Write the part of the document that can matter"),
      Ours};
  cl::opt<std::string> Output{"o", cl::desc("Where -project writes"),
                              cl::value_desc("file"), cl::init("-"), Ours};

  Expected<int> run(const PassRegistry &Registry);
  Expected<int> dispatch(RunRequest &Request, bool OnDatabase);
};
} // namespace

Expected<int> RunTool::run(const PassRegistry &Registry) {
  Expected<Options> Opts = Flags.getOptions("describe-prune");
  if (!Opts)
    return Opts.takeError();
  if (Data.empty())
    return makeError("", "bad-option",
                     "name the database or document to run on with -data, as "
                     "in \"qopt-run -data=shop.xml -e '//name'\"");
  Expected<SourceFile> Source = Flags.loadInput();
  if (!Source)
    return Source.takeError();
  RunRequest Request{*Opts,      Registry, *Source, Data,
                     Parameters, Compare,  Repeat,  Rival};
  if (Error E = openFolders(Request.Data, FolderUse::Documents))
    return E;
  bool OnDatabase = isDatabaseSource(Request.Data.front());
  if (OnDatabase && !Opts->Schema.empty())
    if (Error E = loadSchema(Opts->Schema).moveInto(Request.Loaded.TheSchema))
      return E;
  Expected<LanguageChoice> Choice =
      chooseLanguage(*Opts, *Source, Request.Loaded,
                     OnDatabase ? DataKind::Database : DataKind::Documents);
  if (!Choice)
    return Choice.takeError();
  // Only a path query follows references.
  if (Choice->IsGuess && Choice->Name == "xpath" && References.get().any())
    Choice->Name = "rpq";
  Request.Opts.Language = Choice->Name;
  Expected<int> Status = dispatch(Request, OnDatabase);
  int Exit = Status ? *Status : getExitStatus(Status.takeError());
  if (Exit)
    printDiagnostics(Choice->explain(*Opts, *Source));
  return Exit;
}

Expected<int> RunTool::dispatch(RunRequest &Request, bool OnDatabase) {
  const std::string &Language = Request.Opts.Language;
  if (!Rival.empty() && !(Compare && OnDatabase))
    return makeError("", "bad-option", "-with needs -compare and a database");
  Request.References = References.get();
  if (Tune.getNumOccurrences()) {
    if (Language != "xslt" && Language != "schematron")
      return makeError("", "bad-option",
                       "here -tune is for XSLT and Schematron; tune a query "
                       "with qopt-opt");
    if (Tune.empty() && llvm::is_contained(Data, "-"))
      return makeError("", "bad-option",
                       "name a file for -tune, since it cannot read standard "
                       "input again");
    Request.Tuning = {Tune, TuneTime};
  }
  if (Output.getNumOccurrences() && !Project)
    return makeError("", "bad-option",
                     "-o needs -project; an answer goes to standard output");
  if (Project && (Compare || Request.Tuning || Request.Data.size() != 1))
    return makeError(
        "", "bad-option",
        "-project takes one -data, and neither -compare nor -tune");
  if ((Project || Trusted != Trust::Nothing) && OnDatabase)
    return makeError(Data.front(), "bad-option",
                     "-project and -trust are for documents, not databases");
  Request.Trusted = Trusted;
  if (Project)
    Request.Projection = Output;
  if (OnDatabase)
    return runOnDatabase(Request);
  return runOnXML(Request);
}

int main(int Argc, char **Argv) {
  RunTool Tool;
  if (!parseCommandLine(Argc, Argv, RunOverview))
    return 1;
  PassRegistry Registry = getBuiltinPasses();
  if (Error E = Tool.Flags.loadPlugins(Registry))
    return getExitStatus(std::move(E));
  Expected<int> Status = Tool.run(Registry);
  int Exit = Status ? *Status : getExitStatus(Status.takeError());
  if (Exit) {
    Tool.Flags.advise();
    adviseOnFiles(Place::Data, Tool.Data);
  }
  return Exit;
}
