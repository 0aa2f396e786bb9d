//===- Main.cpp - What qopt itself costs on XML ---------------------------===//
//
// Takes a document and a file of XPath queries for it, one a line. Prints, as
// name and value on each line, the best times of runs that take turns.
//
//===----------------------------------------------------------------------===//

#include "Main/CommandLine.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Infer/Documents.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include <chrono>
#include <cmath>
#include <libxml/parser.h>

using namespace qopt;

static double getMilliseconds(function_ref<void()> Work) {
  auto Start = std::chrono::steady_clock::now();
  Work();
  return std::chrono::duration<double, std::milli>(
             std::chrono::steady_clock::now() - Start)
      .count();
}

static std::vector<double> timeInTurns(ArrayRef<function_ref<void()>> Works,
                                       unsigned Rounds) {
  std::vector<double> Best(Works.size(), HUGE_VAL);
  while (Rounds-- > 0)
    for (auto [Time, Work] : llvm::zip(Best, Works))
      Time = std::min(Time, getMilliseconds(Work));
  return Best;
}

static void printFigure(StringRef Name, double Value) {
  llvm::outs() << Name << llvm::format(" %.6g\n", Value);
}

static double getMedian(std::vector<double> Values) {
  llvm::sort(Values);
  return Values[Values.size() / 2];
}

static void parseBare(const std::string &Path) {
  xmlSAXHandler Handlers{};
  Handlers.initialized = XML_SAX2_MAGIC;
  Handlers.startElementNs = [](auto...) {};
  Handlers.endElementNs = [](auto...) {};
  Handlers.characters = [](auto...) {};
  xmlSAXUserParseFile(&Handlers, nullptr, Path.c_str());
}

static Error timeRewrites(const std::string &Document, StringRef Queries,
                          MetaGraph Graph, unsigned Rounds) {
  Options Opts;
  Opts.Language = "xpath";
  Resources Data;
  Data.Graph = std::make_shared<MetaGraph>(std::move(Graph));
  Expected<Optimizer> Opt = Optimizer::create(Opts, Data);
  if (!Opt)
    return Opt.takeError();
  XMLTree Tree;
  if (Error E = XMLParser(Document).parseFile().moveInto(Tree))
    return E;
  XPathEngine Engine(std::move(Tree), {});
  std::vector<double> Rewrites, Runs, Shares;
  for (StringRef Query : llvm::split(Queries.trim(), '\n')) {
    Expected<CompiledXPath> Compiled = Engine.compile(Query.str());
    if (!Compiled)
      return Compiled.takeError();
    // A rewrite is so brief that it needs more runs for a steady time.
    Rewrites.push_back(
        timeInTurns({[&] { Opt->optimize(Query); }}, 10 * Rounds)[0]);
    Runs.push_back(timeInTurns(
        {[&] { llvm::consumeError(Engine.run(*Compiled).takeError()); }},
        Rounds)[0]);
    Shares.push_back(Rewrites.back() / Runs.back());
  }
  printFigure("rewrite_ms", getMedian(Rewrites));
  printFigure("original_ms", getMedian(Runs));
  printFigure("rewrite_share", getMedian(Shares));
  return Error::success();
}

static Error runBench(const std::string &Document, const std::string &Queries,
                      unsigned Rounds) {
  XMLSource Source{Document};
  std::vector<Diagnostic> Warnings;
  Expected<MetaGraph> Graph = inferMetaGraph(Source, {}, Warnings);
  if (!Graph)
    return Graph.takeError();
  std::vector<double> Times = timeInTurns(
      {[&] { parseBare(Document); },
       [&] { llvm::cantFail(inferMetaGraph(Source, {}, Warnings)); },
       [&] { checkDocuments(*Graph, Source); },
       [&] { llvm::cantFail(XMLParser(Document).parseFile()); }},
      Rounds);
  const char *const Names[] = {"sax_ms", "infer_ms", "check_ms", "tree_ms"};
  for (auto [Name, Time] : llvm::zip(Names, Times))
    printFigure(Name, Time);
  if (Queries.empty())
    return Error::success();
  Expected<SourceFile> Listing = SourceFile::load(Queries);
  if (!Listing)
    return Listing.takeError();
  return timeRewrites(Document, Listing->getText(), std::move(*Graph), Rounds);
}

int main(int Argc, char **Argv) {
  cl::cat Ours(getOptionCategory());
  cl::opt<std::string> Document(cl::Positional, cl::desc("DOCUMENT"),
                                cl::Required, Ours);
  cl::opt<std::string> Queries(cl::Positional, cl::desc("[QUERIES]"), Ours);
  // Enough that one run is likely to have the machine to itself.
  cl::opt<unsigned> Rounds("rounds", cl::desc("Runs of each"), cl::init(7),
                           Ours);
  if (!parseCommandLine(Argc, Argv, "measures what qopt itself costs on XML\n"))
    return 1;
  return getExitStatus(
      runBench(Document, Queries, std::max<unsigned>(Rounds, 1)));
}
