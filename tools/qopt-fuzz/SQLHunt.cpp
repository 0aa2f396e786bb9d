//===- SQLHunt.cpp - Runs both forms of random SQL on real engines --------===//

#include "SQLFlowWorld.h"
#include "SQLTrial.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/DatabaseSchema.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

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
  auto FindBroken = [S = Trial.Data.TheSchema](Database &DB) {
    return S ? findBrokenPromises(*S, DB) : std::vector<std::string>();
  };
  if (Judge.Engine == Dialect::SQLite && !V.IsInTwin) {
    std::vector<std::string> Broken = FindBroken(*Trial.Data.TheDatabase);
    size_t NumTables = StringRef(Script).count("CREATE TABLE");
    Script = shrinkParts(Script, '\n', false, [&](const std::string &Less) {
      if (StringRef(Less).count("CREATE TABLE") != NumTables)
        return false;
      SQLTrial Smaller = Trial;
      Smaller.Twin = nullptr;
      Smaller.Data.TheDatabase = llvm::cantFail(Judge.load(Less));
      return Fails(Smaller) && FindBroken(*Smaller.Data.TheDatabase) == Broken;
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
  Test += "# RUN: qopt-run %t/query.sql -compare" + Sources +
          (SchemaText.empty() ? "" : " -schema=%t/schema.odl") + " " +
          Trial.getFlags() + "\n\n#--- query.sql\n" + Trial.Query +
          "\n#--- schema.odl\n" + SchemaText.str();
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
  Opts.Bind = Dice.chance(70)   ? BindKind::Literal
              : Dice.chance(65) ? BindKind::Live
                                : BindKind::Checked;
  Opts.AllowsTies = Dice.chance(30);
  Opts.AllowsRounding = Dice.chance(30);
  // Each pass must be right by itself, and in any order.
  if (Dice.chance(10))
    Opts.Passes = Dice.pick(
        {"introduce-restrictions", "remove-redundancy",
         "tune-for-target,describe-prune", "restrict-recursion,describe-prune",
         "carry-restrictions,describe-prune", "describe-prune,describe-prune"});
  return Opts;
}

/// Judges what \p Make gives, until there are \p Cases or one fails, which
/// \p Report then makes a test of. Returns the queries.
static std::string runTrials(uint64_t Cases, function_ref<SQLTrial()> Make,
                             function_ref<std::string(const SQLTrial &)> Report,
                             FuzzTally &Tally) {
  std::string Queries;
  // A query that the engine refuses is no case. Most are not refused.
  constexpr uint64_t TriesPerCase = 4;
  for (uint64_t Done = 0, Tries = 0;
       Done != Cases && Tries != TriesPerCase * Cases; ++Tries) {
    SQLTrial Trial = Make();
    SQLTrial::Verdict V = Trial.judge();
    if (!V.IsValid)
      continue;
    ++Done;
    ++Tally.Cases;
    Tally.Answered += V.HasAnswer;
    Tally.Rewritten += V.IsRewritten;
    for (const std::string &Kind : V.Rewrites)
      ++Tally.Fired[Kind];
    Queries += Trial.Query + ";\n";
    if (!V.Fault.empty()) {
      Tally.Failure = Report(Trial);
      break;
    }
  }
  return Queries;
}

static Error dumpWorld(StringRef Folder, StringRef SchemaText, StringRef Script,
                       StringRef Queries) {
  if (Folder.empty())
    return Error::success();
  if (std::error_code Code = llvm::sys::fs::create_directories(Folder))
    return llvm::createFileError(Folder, Code);
  for (auto [Name, Text] : {std::pair("/schema.odl", SchemaText),
                            {"/data.sql", Script},
                            {"/queries.sql", Queries}})
    if (Error E = writeFileAtomically(Folder.str() + Name, Text))
      return E;
  return Error::success();
}

/// With no schema, each rewrite must hold for any data.
static Error huntInFlows(const SQLJudge &Judge, uint64_t Seed, uint64_t Cases,
                         StringRef Dump, FuzzTally &Tally) {
  SQLFlowWorld World(Judge.Engine, Seed);
  Random Dice(~Seed);
  std::shared_ptr<Database> Databases[2];
  if (Error E = Judge.load(World.getScript(Seed)).moveInto(Databases[0]))
    return E;
  World.addViews(Dice, [&](StringRef Query) {
    return !errorToBool(
        runAsBag(*Databases[0], Query, OriginalTimeoutMs).takeError());
  });
  std::string Scripts[] = {World.getScript(Seed), World.getScript(~Seed)};
  for (unsigned I = 0; I != (Judge.URI.empty() ? 2 : 1); ++I)
    if (Error E = Judge.load(Scripts[I]).moveInto(Databases[I]))
      return E;
  auto Make = [&] {
    SQLTrial Trial{
        {}, pickFuzzOptions(Dice), {}, Databases[1], Dice.chance(40)};
    // These tables are too small for any filter to pay.
    Trial.Opts.Always |= Dice.chance(70);
    Trial.Query = World.makeQuery(Dice, Trial.Opts.AllowsTies);
    Trial.Data.TheDatabase = Databases[0];
    return Trial;
  };
  auto Report = [&](const SQLTrial &Trial) {
    return reportSQLFailure(Trial, Judge, "", Scripts[0], Scripts[1]);
  };
  return dumpWorld(Dump, "", Scripts[0], runTrials(Cases, Make, Report, Tally));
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
  auto GetTwin = [](const SQLTrial &Trial) {
    return Trial.Opts.Bind == BindKind::Literal ? 1 : 2;
  };
  auto Make = [&] {
    SQLTrial Trial{makeSQLQuery(World, Dice),
                   pickFuzzOptions(Dice),
                   {},
                   {},
                   Dice.chance(40)};
    Trial.Data.TheSchema = *S;
    Trial.Data.TheDatabase = Databases[0];
    Trial.Twin = Databases[GetTwin(Trial)];
    return Trial;
  };
  auto Report = [&](const SQLTrial &Trial) {
    return reportSQLFailure(Trial, Judge, SchemaText, Scripts[0],
                            Scripts[GetTwin(Trial)]);
  };
  std::string Queries = runTrials(Cases, Make, Report, Tally);
  if (NumScripts && Tally.Failure.empty())
    if (Error E = huntInScripts(Judge, World, Seed, NumScripts, Tally))
      return E;
  return dumpWorld(Dump, SchemaText, Scripts[0], Queries);
}

Expected<FuzzTally> qopt::fuzzSQL(const FuzzRequest &Request, bool OnlyFlows) {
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
    // SQLite loads a world fastest, so it can afford more of them.
    uint64_t PerWorld = Judge.Engine == Dialect::SQLite ? 50 : 100;
    uint64_t Before = Tally.Cases;
    // More than the worlds of any hunt, so that no two seeds share one.
    constexpr uint64_t SeedStride = 1000003;
    // On each engine, every second world has no schema.
    auto *Hunt =
        OnlyFlows || World / Judges.size() % 2 ? huntInFlows : huntInWorld;
    if (Error E = Hunt(Judge, Request.Seed * SeedStride + World,
                       std::min(PerWorld, Request.Cases - Tally.Cases),
                       World ? "" : Request.Dump, Tally))
      return E;
    if (Tally.Cases == Before)
      return makeError("", "fuzz", "the engine refuses every query");
  }
  return Tally;
}
