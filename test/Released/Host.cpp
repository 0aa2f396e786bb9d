//===- Host.cpp - A C++ host for version 0.1.0 ----------------------------===//

#include "qopt/QOpt.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

static bool HasFailed = false;
#define EXPECT(Condition)                                                      \
  if (!(Condition)) {                                                          \
    llvm::errs() << "Host.cpp:" << __LINE__ << ": failed: " #Condition "\n";   \
    HasFailed = true;                                                          \
  }

static const llvm::ExitOnError Must;

static Options getShopOptions() {
  Options Opts;
  Opts.Language = "xpath";
  Opts.Meta = "inferred.xml";
  return Opts;
}

static const Diagnostic *findNamed(const Result &R, StringRef Name) {
  for (const Diagnostic &D : R.Diagnostics)
    if (D.Name == Name)
      return &D;
  return nullptr;
}

static void checkResults() {
  Options Opts = getShopOptions();
  Opts.TimePasses = Opts.PrintAfterAll = Opts.VerifyEach = true;
  Optimizer Opt = Must(Optimizer::create(Opts));
  Result R = Opt.optimize("//name | //typo");
  EXPECT(R.Changed && !R.hasErrors() && !StringRef(R.Text).contains("typo"));
  const Diagnostic *D = findNamed(R, "never-matches");
  EXPECT(D && D->Level == Severity::Warning && D->Pass == "detect-unsat" &&
         D->Begin.Line == 1 && D->Begin.Column == 12);
  for (StringRef Name :
       {"detect-unsat", "introduce-restrictions", "restrict-recursion",
        "prune-automaton", "remove-redundancy", "tune-for-target"}) {
    auto IsIt = [&](const auto &Entry) { return Entry.Name == Name; };
    EXPECT(llvm::count_if(Opt.getPipeline(), IsIt) == 1);
    EXPECT(llvm::count_if(R.Log.Times, IsIt) == 1);
    EXPECT(StringRef(R.Log.Dumps).count(("IR after " + Name).str()) == 1);
  }

  R = Opt.optimize("a[");
  EXPECT(R.hasErrors() && R.Text == "a[");
  Opts.Passes = "no-such-pass";
  EXPECT(llvm::errorToBool(Optimizer::create(Opts).takeError()));
}

static void checkPasses() {
  PassRegistry Registry = getBuiltinPasses();
  EXPECT(llvm::errorToBool(Registry.addPipeline("detect-unsat", "chase")));
  // A built-in pass is found by its name, and called from another.
  PassFunction Found;
  for (const PassInfo &P : Registry.getPasses())
    if (P.Name == "detect-unsat" && !P.Summary.empty())
      Found = P.Run;
  EXPECT(Found);
  Must(Registry.addPass("call", "", Found));
  std::vector<PassInfo> Inner = Must(Registry.parsePipeline("detect-unsat"));
  Must(Registry.addPass("nest", "", [&](const Node *Root, PassContext &Ctx) {
    PassLog Log;
    return runPipeline(Inner, Root, Ctx, Log);
  }));

  Optimizer First = Must(Optimizer::create(getShopOptions()));
  for (const char *Name : {"call", "nest"}) {
    Options Opts = getShopOptions();
    Opts.Passes = Name;
    Optimizer Opt =
        Must(Optimizer::create(Opts, First.getResources(), Registry));
    EXPECT(findNamed(Opt.optimize("//typo"), "never-matches"));
  }
}

static void checkIR() {
  auto Build = [](Builder &B) -> const Node * {
    const Node *Step =
        B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Descendant,
                           NodeTest{NodeTest::Name, "", "", "name"});
    const Node *Path = B.create<PathNode>(TypeKind::NodeSet, {Step}, true);
    const Node *Count = B.create<CallNode>(TypeKind::Number, {Path}, "count");
    const Node *Least = B.create<ParameterNode>(TypeKind::Unknown, {}, "$n");
    return B.getComparison(Operator::Greater, Count, Least);
  };
  bool WasRead = false;
  Optimizer Opt = Must(Optimizer::create(getShopOptions()));
  Result R = Opt.optimizeIR(Build, [&](const Node *Root) {
    WasRead = !llvm::errorToBool(verify(Root)) &&
              Root->getType().is(TypeKind::Boolean);
  });
  EXPECT(WasRead && !R.hasErrors() && StringRef(R.Text).contains("$n"));
  EXPECT(!Opt.optimize(R.Text).hasErrors());
}

namespace {
/// A host's own connection, which hands each query on to another.
struct Relay : Database {
  explicit Relay(Database &To) : Database(Dialect::SQLite, "relay"), To(To) {}

  Expected<ResultSet> execute(StringRef SQL, const QueryOptions &O) override {
    ++Calls;
    return To.query(SQL, O);
  }

  Database &To;
  unsigned Calls = 0;
};
} // namespace

static void checkDatabase() {
  Options Opts;
  Opts.Language = "sql";
  Opts.Schema = "cars.odl";
  Opts.Meta = "cars.sql";
  Opts.Always = true;
  Optimizer Owner = Must(Optimizer::create(Opts));
  Database &Cars = *Owner.getResources().TheDatabase;
  const TableInfo *Part = Must(Cars.getCatalogue()).find("part");
  EXPECT(Part && Part->findColumn("meta_id") == 1U && Part->getPrimaryKey());

  auto Own = std::make_shared<Relay>(Cars);
  Resources Given;
  Given.TheDatabase = Own;
  Opts.Meta.clear();
  Bindings Values;
  Values.Positional = {Datum::get("color")};
  Result R =
      Must(Optimizer::create(Opts, Given))
          .optimize("SELECT p.value FROM prop p JOIN prop_type t ON t.id "
                    "= p.meta_id WHERE t.name = ? ORDER BY p.id",
                    Values);
  EXPECT(R.Changed && Own->Calls);
  ResultSet Answer = Must(Cars.query(R.Text, {0, 0, Values.Positional}));
  EXPECT(Answer.Rows ==
         std::vector<Row>({{Datum::get("red")}, {Datum::get("blue")}}));
}

static void checkTargets() {
  for (StringRef Name : {"libxml2", "pugixml", "saxon", "xalan"})
    EXPECT(findTarget(Name)->Family == TargetFamily::XPath &&
           findTarget(Name)->Paths);
  for (StringRef Name : {"sqlite", "postgres", "duckdb", "spark"})
    EXPECT(findTarget(Name)->Family == TargetFamily::SQL &&
           findTarget(Name)->Selects &&
           getDialectName(findTarget(Name)->Engine) == Name);
  EXPECT(findTarget("rpq")->hasRegularPaths());
  EXPECT(findTarget("oql")->Family == TargetFamily::OQL);
}

/// With arguments, this is a qopt-opt of the host's own.
int main(int Argc, char **Argv) {
  if (Argc > 1)
    return runOptMain(Argc, Argv, getBuiltinPasses());
  checkResults();
  checkPasses();
  checkIR();
  checkDatabase();
  checkTargets();
  return HasFailed;
}
