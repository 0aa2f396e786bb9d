//===- SQLHunt.cpp - Runs both forms of random SQL on real engines --------===//

#include "SQLJudge.h"
#include "SQLWorld.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/DatabaseSchema.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

namespace {
/// A query, the options to rewrite it with, and where to run both forms.
struct SQLTrial {
  std::string Query;
  Options Opts;
  Resources Data;
  /// Other data that the rewrite must hold for. It may be null.
  std::shared_ptr<Database> Twin;

  struct Verdict {
    bool IsValid = false, HasAnswer = false, IsRewritten = false;
    std::string Rewritten, Fault;
    bool IsInTwin = false;
  };
  Verdict judge() const;
  std::string getFlags() const;
};
} // namespace

static std::vector<Datum> makeFuzzParameters(StringRef Query) {
  std::vector<Datum> Values;
  for (size_t I = 0; I != Query.count('?') + Query.contains("$1"); ++I)
    Values.push_back(Datum::get(StringRef("abc").substr(I % 3, 1)));
  return Values;
}

SQLTrial::Verdict SQLTrial::judge() const {
  Verdict V;
  std::vector<Datum> Parameters = makeFuzzParameters(Query);
  for (Database *DB : {Data.TheDatabase.get(), Twin.get()}) {
    if (!DB)
      break;
    Expected<ResultSet> Before =
        runAsBag(*DB, Query, OriginalTimeoutMs, Parameters);
    if (!Before || Before->Truncated) {
      llvm::consumeError(Before.takeError());
      return V;
    }
    V.IsInTwin = std::exchange(V.IsValid, true);
    if (!V.IsInTwin) {
      V.HasAnswer = !Before->Rows.empty();
      Result Out =
          llvm::cantFail(Optimizer::create(Opts, Data)).optimize(Query);
      V.Rewritten = Out.Text;
      for (const Diagnostic &D : Out.Diagnostics)
        if (D.Level == Severity::Error || D.Name == "query-failed")
          V.Fault = D.Message;
      V.IsRewritten = Out.Text != Query;
      if (!V.IsRewritten || !V.Fault.empty())
        return V;
    }
    Expected<ResultSet> After =
        runAsBag(*DB, V.Rewritten, RewriteTimeoutMs, Parameters);
    if (!After)
      V.Fault = "the engine refuses it: " + toString(After.takeError());
    else if (After->Rows != Before->Rows || After->Columns != Before->Columns)
      V.Fault = "the answers differ";
    if (!V.Fault.empty())
      return V;
  }
  return V;
}

std::string SQLTrial::getFlags() const {
  std::string Flags = "-pass=" + Opts.Passes;
  Flags += Opts.Always ? " -always" : "";
  Flags += Opts.Bind == BindKind::Live ? " -bind=live" : "";
  Flags += Opts.Variant ? " -variant=" + std::to_string(Opts.Variant) : "";
  for (const Datum &Value : makeFuzzParameters(Query))
    Flags += " -param=" + Value.Bytes;
  return Flags;
}

/// Drops runs of \p Parts for as long as \p StillFails.
static std::string shrinkParts(StringRef Text, char Separator, bool TryEachRun,
                               function_ref<bool(std::string)> StillFails) {
  SmallVector<StringRef> Parts;
  Text.split(Parts, Separator);
  StringRef Glue(&Separator, 1);
  for (size_t Size = Parts.size() / 2; Size;
       Size = TryEachRun ? Size - 1 : Size / 2)
    for (size_t At = 0; At + Size <= Parts.size();) {
      SmallVector<StringRef> Fewer = Parts;
      Fewer.erase(Fewer.begin() + At, Fewer.begin() + At + Size);
      if (StillFails(llvm::join(Fewer, Glue)))
        Parts = std::move(Fewer);
      else
        At += TryEachRun ? 1 : Size;
    }
  return llvm::join(Parts, Glue);
}

static std::vector<std::string> findBrokenPromises(const Schema &S,
                                                   Database &DB) {
  Expected<SchemaCheck> Check = checkSchema(S, DB);
  if (!Check)
    return {toString(Check.takeError()), "and nothing was checked"};
  std::vector<std::string> Broken(Check->Broken.size());
  for (auto [Where, D] : llvm::zip(Broken, Check->Broken))
    Where = D.Name + std::to_string(D.Begin.Line);
  return Broken;
}

/// Shrinks the query, then the data, and writes a lit test.
static std::string reportSQLFailure(SQLTrial Trial, const SQLJudge &Judge,
                                    StringRef SchemaText, std::string Script,
                                    StringRef TwinScript) {
  // A part that is cut off can leave the order of rows to the plan.
  // So the fault must stay of its kind, which its first words tell.
  constexpr size_t KindBytes = 12;
  std::string Fault = Trial.judge().Fault.substr(0, KindBytes);
  auto Fails = [&](const SQLTrial &T) {
    return StringRef(T.judge().Fault).starts_with(Fault);
  };
  Trial.Query = shrinkParts(Trial.Query, ' ', true, [&](std::string Query) {
    SQLTrial Smaller = Trial;
    Smaller.Query = std::move(Query);
    return Fails(Smaller);
  });
  SQLTrial::Verdict V = Trial.judge();
  const Schema &S = *Trial.Data.TheSchema;
  if (Judge.Engine == Dialect::SQLite && !V.IsInTwin) {
    std::vector<std::string> Broken =
        findBrokenPromises(S, *Trial.Data.TheDatabase);
    size_t NumTables = StringRef(Script).count("CREATE TABLE");
    Script = shrinkParts(Script, '\n', false, [&](const std::string &Less) {
      if (StringRef(Less).count("CREATE TABLE") != NumTables)
        return false;
      SQLTrial Smaller = Trial;
      Smaller.Twin = nullptr;
      Smaller.Data.TheDatabase = llvm::cantFail(Judge.load(Less));
      return Fails(Smaller) &&
             findBrokenPromises(S, *Smaller.Data.TheDatabase) == Broken;
    });
  }

  std::string Engine = getDialectName(Judge.Engine).str();
  std::string Test = "## " + V.Fault.substr(0, V.Fault.find('\n')) + "\n";
  for (StringRef Line : llvm::split(V.Rewritten, '\n'))
    Test += "##   " + Line.str() + "\n";
  if (Judge.Engine != Dialect::SQLite)
    Test += "# REQUIRES: " + Engine + "\n";
  Test += "# RUN: split-file %s %t\n";
  std::string Sources;
  for (StringRef Name : {"meta", "data"}) {
    std::string Own = V.IsInTwin ? Name.str() : "data";
    std::string Place = Judge.URI.empty() ? "%t/" + Own + ".db" : "fuzz_case";
    if (V.IsInTwin || Name == "data")
      Test += "# RUN: %load-" + Engine + " " + Place + " %t/" + Own + ".sql\n";
    Sources += " -" + Name.str() + "=" +
               (Judge.URI.empty() ? "" : "postgresql:///") + Place;
  }
  Test += "# RUN: qopt-run %t/query.sql -schema=%t/schema.odl -compare" +
          Sources + " " + Trial.getFlags() + "\n\n#--- query.sql\n" +
          Trial.Query + "\n#--- schema.odl\n" + SchemaText.str();
  if (V.IsInTwin)
    return Test + "#--- meta.sql\n" + Script + "#--- data.sql\n" +
           TwinScript.str();
  return Test + "#--- data.sql\n" + Script + "\n";
}

static Options pickFuzzOptions(Random &Dice) {
  Options Opts;
  Opts.Language = "sql";
  Opts.VerifyEach = Opts.Explain = true;
  Opts.Always = Dice.chance(75);
  Opts.Variant = Dice.chance(Opts.Always ? 25 : 60) ? 1 + Dice.below(1000) : 0;
  Opts.Bind = Dice.chance(20) ? BindKind::Live : BindKind::Literal;
  // Each pass must be right by itself, and in any order.
  if (Dice.chance(10))
    Opts.Passes = Dice.pick({"introduce-restrictions", "remove-redundancy",
                             "tune-for-target,describe-prune",
                             "restrict-recursion,describe-prune",
                             "describe-prune,describe-prune"});
  return Opts;
}

static Error huntInWorld(const SQLJudge &Judge, uint64_t Seed, uint64_t Cases,
                         StringRef Dump, FuzzTally &Tally) {
  SQLWorld World(Judge.Engine, Seed);
  std::string SchemaText = World.getSchema();
  Expected<std::shared_ptr<Schema>> S = parseODL({"schema.odl", SchemaText});
  if (!S)
    return S.takeError();
  // The same meta-level over other instances, and another meta-level.
  std::string Scripts[] = {World.getScript(Seed, Seed),
                           World.getScript(Seed, ~Seed),
                           World.getScript(~Seed, Seed)};
  std::shared_ptr<Database> Databases[3];
  for (unsigned I = 0; I != (Judge.URI.empty() ? 3 : 1); ++I)
    if (Error E = Judge.load(Scripts[I]).moveInto(Databases[I]))
      return E;
  if (findBrokenPromises(**S, *Databases[0]).size() >
      unsigned(World.RepeatsKinds))
    return makeError("", "fuzz",
                     "the data of seed " + Twine(Seed) + " breaks its schema");

  // One case in ten is a script of several statements.
  uint64_t NumScripts = Cases / 10;
  Cases -= NumScripts;
  Random Dice(Seed);
  std::string Queries;
  // A query that the engine refuses is no case. Most are not refused.
  constexpr uint64_t TriesPerCase = 4;
  for (uint64_t Done = 0, Tries = 0;
       Done != Cases && Tries != TriesPerCase * Cases; ++Tries) {
    SQLTrial Trial{makeSQLQuery(World, Dice), pickFuzzOptions(Dice), {}, {}};
    unsigned Twin = Trial.Opts.Bind == BindKind::Live ? 2 : 1;
    Trial.Data.TheSchema = *S;
    Trial.Data.TheDatabase = Databases[0];
    Trial.Twin = Databases[Twin];
    SQLTrial::Verdict V = Trial.judge();
    // What the engine refuses, such as an ambiguous name, is no case.
    if (!V.IsValid)
      continue;
    ++Done;
    ++Tally.Cases;
    Tally.Answered += V.HasAnswer;
    Tally.Rewritten += V.IsRewritten;
    Queries += Trial.Query + ";\n";
    if (!V.Fault.empty()) {
      Tally.Failure =
          reportSQLFailure(Trial, Judge, SchemaText, Scripts[0], Scripts[Twin]);
      break;
    }
  }
  if (NumScripts && Tally.Failure.empty())
    if (Error E = huntInScripts(Judge, World, Seed, NumScripts, Tally))
      return E;
  if (Dump.empty())
    return Error::success();
  if (std::error_code Code = llvm::sys::fs::create_directories(Dump))
    return llvm::createFileError(Dump, Code);
  for (auto [Name, Text] : {std::pair("/schema.odl", &SchemaText),
                            {"/data.sql", &Scripts[0]},
                            {"/queries.sql", &Queries}})
    if (Error E = writeFileAtomically(Dump.str() + Name, *Text))
      return E;
  return Error::success();
}

Expected<FuzzTally> qopt::fuzzSQL(const FuzzRequest &Request) {
  std::vector<SQLJudge> Judges;
  for (const std::string &Name : Request.Engines) {
    if (StringRef(Name).starts_with("postgresql://"))
      Judges.push_back({Dialect::Postgres, Name});
    else if (Name == "sqlite" || Name == "duckdb")
      Judges.push_back({*parseDialect(Name), ""});
    else
      return makeUnknownNameError("engine", hidePassword(Name),
                                  {"sqlite", "duckdb", "postgresql://..."});
  }
  if (Judges.empty())
    Judges.push_back({Dialect::SQLite, ""});
  FuzzTally Tally;
  for (uint64_t World = 0; Tally.Cases < Request.Cases && Tally.Failure.empty();
       ++World) {
    const SQLJudge &Judge = Judges[World % Judges.size()];
    // The other engines are slower to load a world, so more cases share it.
    // SQLite loads a world fastest, so it can afford more of them.
    uint64_t PerWorld = Judge.Engine == Dialect::SQLite ? 50 : 100;
    uint64_t Before = Tally.Cases;
    // More than the worlds of any hunt, so that no two seeds share one.
    constexpr uint64_t SeedStride = 1000003;
    // The large factor keeps the worlds of two seeds apart.
    if (Error E = huntInWorld(Judge, Request.Seed * SeedStride + World,
                              std::min(PerWorld, Request.Cases - Tally.Cases),
                              World ? "" : Request.Dump, Tally))
      return E;
    if (Tally.Cases == Before)
      return makeError("", "fuzz", "the engine refuses every query");
  }
  return Tally;
}
