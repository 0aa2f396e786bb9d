//===- SQLScripts.cpp - Hunts in scripts of several statements ------------===//
//
// qopt sees a database as it is before the script. The last statement, in both
// forms, then runs on the database as the earlier ones have left it.
//
//===----------------------------------------------------------------------===//

#include "SQLJudge.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Frontend/ODL.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

static constexpr llvm::StringLiteral Relabel =
    "UPDATE kind SET label = CASE label WHEN 'a' THEN 'b' ELSE 'a' END";
static constexpr llvm::StringLiteral Rename =
    "UPDATE sort SET name = category, category = name";

/// What lets a statement change the meta-level without naming a meta table.
static std::string getHiddenWriters(Dialect Engine) {
  std::string Log = "CREATE TABLE log (n INTEGER);\n";
  std::string Body = (Relabel + "; " + Rename + ";").str();
  if (Engine == Dialect::SQLite)
    return Log + "CREATE TRIGGER logged AFTER INSERT ON log BEGIN " + Body +
           " END;\n";
  if (Engine != Dialect::Postgres)
    return Log;
  return Log + "CREATE FUNCTION touch() RETURNS int LANGUAGE sql AS $$" + Body +
         " SELECT 1$$;\n"
         "CREATE VIEW touched AS SELECT touch();\n"
         "CREATE RULE logged AS ON INSERT TO log DO ALSO SELECT touch();\n";
}

static std::string pickStatement(Dialect Engine, Random &Dice) {
  std::vector<std::string> Pool = {"SELECT count(*) FROM item",
                                   "WITH a AS (SELECT 1) SELECT * FROM a, log",
                                   "EXPLAIN SELECT lower(label) FROM kind"};
  if (Dice.chance(60))
    return Dice.pick(Pool);
  std::string Write = Dice.pick({Relabel, Rename}).str();
  Pool = {Write, "INSERT INTO log VALUES (1)", "WITH a AS (SELECT 1) " + Write,
          "UPDATE /* select */ " + Write.substr(Write.find(' '))};
  if (Engine != Dialect::SQLite)
    Pool.push_back("EXPLAIN ANALYZE " + Write);
  if (Engine == Dialect::Postgres)
    Pool.insert(Pool.end(),
                {"SELECT touch()", "SELECT * FROM touched",
                 "DO $$BEGIN " + Write + "; END$$",
                 "WITH a AS (" + Write + " RETURNING 1) SELECT * FROM a"});
  return Dice.pick(Pool);
}

namespace {
struct ScriptTrial {
  std::string Query, Rewritten;
  bool EachLine;
};
} // namespace

static std::string reportScript(const SQLJudge &Judge, const SQLWorld &World,
                                StringRef Data, StringRef Before,
                                const ScriptTrial &Trial) {
  std::string Engine = getDialectName(Judge.Engine).str();
  std::string Place = Judge.URI.empty() ? "%t/data.db" : "fuzz_case";
  return "## After the other statements, the last one's rewrite is wrong.\n" +
         (Judge.Engine == Dialect::SQLite ? ""
                                          : "# REQUIRES: " + Engine + "\n") +
         "# RUN: split-file %s %t\n# RUN: %load-" + Engine + " " + Place +
         " %t/data.sql\n"
         "# RUN: qopt-opt %t/script.sql -schema=%t/schema.odl "
         "-pass=describe-prune -always -meta=" +
         (Judge.URI.empty() ? "" : "postgresql:///") + Place +
         (Trial.EachLine ? " -each-line" : "") +
         " | diff - %t/script.sql\n\n#--- script.sql\n" + Before.str() +
         Trial.Query + "\n#--- schema.odl\n" + World.getSchema() +
         "#--- data.sql\n" + Data.str();
}

Error qopt::huntInScripts(const SQLJudge &Judge, const SQLWorld &World,
                          uint64_t Seed, uint64_t Cases, FuzzTally &Tally) {
  std::string Data = getHiddenWriters(Judge.Engine);
  // PostgreSQL looks at a function's body when it is made.
  StringRef Lenient =
      Judge.URI.empty() ? "" : "SET check_function_bodies = off;\n";
  Data = Lenient.str() + Data + World.getScript(Seed, Seed);
  Resources Given;
  if (Error E =
          parseODL({"schema.odl", World.getSchema()}).moveInto(Given.TheSchema))
    return E;
  if (Error E = Judge.load(Data).moveInto(Given.TheDatabase))
    return E;

  Random Dice(~Seed);
  std::string Before;
  for (size_t Count = 1 + Dice.below(3); Count--;)
    Before += pickStatement(Judge.Engine, Dice) + ";\n";
  std::vector<ScriptTrial> Trials;
  while (Trials.size() != Cases) {
    std::string Query = makeSQLQuery(World, Dice);
    if (StringRef(Query).contains('?') || StringRef(Query).contains("$1"))
      continue;
    Options Opts;
    Opts.Language = "sql";
    Opts.Always = true;
    Opts.EachLine = Dice.chance(50) && !StringRef(Query).contains('\n');
    std::string Text = llvm::cantFail(Optimizer::create(Opts, Given))
                           .optimize(Before + Query)
                           .Text;
    if (!StringRef(Text).starts_with(Before))
      return makeError("", "fuzz", "qopt changed one of these:\n" + Before);
    Trials.push_back({Query, Text.substr(Before.size()), Opts.EachLine});
  }

  Expected<std::shared_ptr<Database>> After = Judge.load(Data + Before);
  if (!After)
    return After.takeError();
  for (const ScriptTrial &Trial : Trials) {
    std::optional<ResultSet> Old = llvm::expectedToOptional(
        runAsBag(**After, Trial.Query, OriginalTimeoutMs));
    if (!Old || Old->Truncated)
      continue;
    ++Tally.Cases;
    Tally.Answered += !Old->Rows.empty();
    if (Trial.Rewritten == Trial.Query)
      continue;
    ++Tally.Rewritten;
    std::optional<ResultSet> New = llvm::expectedToOptional(
        runAsBag(**After, Trial.Rewritten, RewriteTimeoutMs));
    if (!New || New->Rows != Old->Rows) {
      Tally.Failure = reportScript(Judge, World, Data, Before, Trial);
      break;
    }
  }
  return Error::success();
}
