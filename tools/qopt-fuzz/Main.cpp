//===- Main.cpp - Hunts for wrong answers ---------------------------------===//

#include "Fuzz.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

static const char FuzzOverview[] =
    "hunts for wrong answers\n\n"
    "  qopt-fuzz xpath -cases=100000 -seed=7   random meta-levels, documents "
    "and queries\n"
    "  qopt-fuzz small-trees -cases=5          all trees of up to 5 elements, "
    "all small paths\n"
    "  qopt-fuzz projection                    XPath on what each -trust "
    "reads\n"
    "  qopt-fuzz xslt -engine=saxon            random stylesheets; also "
    "xalan, or libxslt by default\n"
    "  qopt-fuzz programs                      likewise: walks, joins, groups "
    "and loops\n"
    "  qopt-fuzz xquery -engine=basex          random XQuery; Saxon by "
    "default\n"
    "  qopt-fuzz dtd | xsd | relax-ng          random schemas, with valid "
    "documents\n"
    "  qopt-fuzz sql -engine=duckdb            random schemas, databases and "
    "queries\n"
    "  qopt-fuzz sql-views                     only its views and subqueries, "
    "with no schema\n";

static Expected<FuzzTally> runHunt(StringRef Name, const FuzzRequest &Request) {
  if (Name == "xpath")
    return fuzzXPath(Request);
  if (Name == "small-trees")
    return exhaustXPath(Request);
  if (Name == "projection")
    return fuzzProjection(Request);
  if (Name == "xslt" || Name == "programs")
    return fuzzXSLT(Request, Name == "programs");
  if (Name == "xquery")
    return fuzzXQuery(Request);
  if (Name == "dtd" || Name == "xsd" || Name == "relax-ng")
    return fuzzSchemas(Name, Request);
  if (Name == "sql" || Name == "sql-views")
    return fuzzSQL(Request, Name == "sql-views");
  return makeUnknownNameError("hunt", Name,
                              {"xpath", "small-trees", "projection", "xslt",
                               "programs", "xquery", "dtd", "xsd", "relax-ng",
                               "sql", "sql-views"});
}

int main(int Argc, char **Argv) {
  cl::cat Ours(getOptionCategory());
  cl::opt<std::string> Hunt(cl::Positional, cl::desc("HUNT"), cl::Required,
                            Ours);
  cl::opt<uint64_t> Seed("seed", cl::desc("The first seed"), cl::init(1), Ours);
  cl::opt<uint64_t> Cases("cases", cl::desc("How many"), cl::init(1000), Ours);
  cl::list<std::string> Engines("engine", cl::desc("A judge; repeatable"),
                                Ours);
  cl::opt<std::string> Output("o", cl::desc("Where a failure's lit test goes"),
                              cl::init("-"), cl::value_desc("file"), Ours);
  cl::opt<std::string> Dump("dump", cl::desc("Write the first seed's cases"),
                            cl::value_desc("folder"), Ours);
  cl::opt<bool> Projects(
      "project",
      cl::desc("For xslt, programs and xquery: project the documents, "
               "in place of rewriting the programs"),
      Ours);
  if (!parseCommandLine(Argc, Argv, FuzzOverview))
    return 1;
  Expected<FuzzTally> Tally =
      runHunt(Hunt, {Seed, Cases, Engines, Output, Dump, Projects});
  if (!Tally)
    return getExitStatus(Tally.takeError());
  if (!Tally->Failure.empty()) {
    llvm::errs() << "error: a wrong answer in case " << Tally->Cases << '\n';
    getExitStatus(writeFileAtomically(Output, Tally->Failure));
    return 1;
  }
  uint64_t All = std::max<uint64_t>(Tally->Cases, 1);
  std::string Summary = llvm::formatv(
      "{0} cases, no wrong answer; {1}% had an answer, {2}% were rewritten\n",
      Tally->Cases, 100 * Tally->Answered / All, 100 * Tally->Rewritten / All);
  for (const auto &[Pass, Count] : Tally->Fired)
    Summary += llvm::formatv("{0,8} {1}\n", Count, Pass);
  return getExitStatus(writeFileAtomically("-", Summary));
}
