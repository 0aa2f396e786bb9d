//===- PassManagerTest.cpp - Groups, adaptors, options and counts ---------===//

#include "qopt/QOpt.h"
#include "gtest/gtest.h"
#include <thread>

using namespace qopt;

static Optimizer makeXPathOptimizer(Options Opts, StringRef Passes,
                                    const PassRegistry &Registry) {
  Opts.Language = "xpath";
  Opts.Passes = Passes;
  return llvm::cantFail(Optimizer::create(Opts, {}, Registry));
}

static const Node *countOneCall(const Node *Root, PassContext &Ctx) {
  Ctx.count("calls");
  Ctx.remark(Root->getRange(), "seen", "seen");
  return Root;
}

TEST(PassManager, AnAdaptorIsNotItselfInstrumented) {
  PassRegistry Registry;
  llvm::cantFail(Registry.addPass("leaf", "", countOneCall));
  llvm::cantFail(Registry.addGroup("group", "", "leaf"));
  std::vector<PassInfo> Inner =
      flattenPipeline(llvm::cantFail(Registry.parsePipeline("group")));
  PassInfo Adaptor{"", "", [&](const Node *Root, PassContext &Ctx) {
                     return mapChildren(Root, Ctx.getBuilder(),
                                        [&](const Node *Child) {
                                          return runPipeline(Inner, Child, Ctx);
                                        });
                   }};

  Options Opts;
  Opts.Explain = Opts.Statistics = Opts.TimePasses = Opts.PrintAfterAll = true;
  Opts.BisectLimit = 2;
  SourceFile Source("<test>", "");
  DiagnosticEngine Diags(Source);
  Resources Data;
  PassContext Ctx(Diags, Opts, *findTarget("libxml2"), Data);
  Builder &B = Ctx.getBuilder();
  const Node *Root =
      B.getLogical(Operator::And, {B.getBoolean(true), B.getBoolean(true),
                                   B.getBoolean(false)});
  PassLog Log;
  EXPECT_EQ(runPipeline(Adaptor, Root, Ctx, Log), Root);

  EXPECT_EQ(Log.NumDue, 3U);
  EXPECT_EQ(Log.Statistics.size(), 1U);
  EXPECT_EQ(Log.Statistics["leaf"]["calls"], 2U);
  ASSERT_EQ(Log.Times.size(), 1U);
  EXPECT_EQ(Log.Times[0].Name, "group");
  EXPECT_EQ(StringRef(Log.Dumps).count("*** IR after"), 3U);
  ASSERT_EQ(Diags.getDiagnostics().size(), 2U);
  EXPECT_EQ(Diags.getDiagnostics()[1].Pass, "group");
}

TEST(PassManager, APassKeepsItsNameAfterANestedPipeline) {
  PassRegistry Registry;
  PassInfo Inner{"inner", "", countOneCall};
  llvm::cantFail(
      Registry.addPass("outer", "", [&](const Node *Root, PassContext &Ctx) {
        return countOneCall(runPipeline(Inner, Root, Ctx), Ctx);
      }));
  Options Opts;
  Opts.Explain = true;
  Result R = makeXPathOptimizer(Opts, "outer", Registry).optimize("a");
  ASSERT_EQ(R.Diagnostics.size(), 2U);
  EXPECT_EQ(R.Diagnostics[0].Pass, "inner");
  EXPECT_EQ(R.Diagnostics[1].Pass, "outer");
}

TEST(PassManager, AGroupWithAModulePassIsOne) {
  PassRegistry Registry;
  llvm::cantFail(Registry.addPass("query", "", countOneCall));
  llvm::cantFail(Registry.addModulePass("module", "", countOneCall));
  llvm::cantFail(Registry.addGroup("both", "", "query,module"));
  std::vector<PassInfo> Both = llvm::cantFail(Registry.parsePipeline("both"));
  EXPECT_EQ(Both[0].Unit, PassUnit::Module);
  EXPECT_EQ(flattenPipeline(Both)[0].Unit, PassUnit::Query);
  EXPECT_EQ(flattenPipeline(Both)[1].Unit, PassUnit::Module);
}

TEST(PassManager, AnalysesAreDroppedForOneRoot) {
  struct Marked : Analysis {
    Marked(const Node *, PassContext &) {}
    bool IsOld = false;
  };
  PassRegistry Registry;
  llvm::cantFail(
      Registry.addPass("drop", "", [](const Node *Root, PassContext &Ctx) {
        Ctx.getAnalysis<Marked>(Root).IsOld = true;
        Ctx.getAnalysis<Marked>(Root->getChild(0)).IsOld = true;
        Ctx.dropAnalyses(Root->getChild(0));
        return Ctx.getBuilder().getBoolean(
            Ctx.getAnalysis<Marked>(Root).IsOld &&
            !Ctx.getAnalysis<Marked>(Root->getChild(0)).IsOld);
      }));
  EXPECT_EQ(makeXPathOptimizer({}, "drop", Registry).optimize("a | b").Text,
            "true()");
}

TEST(PassManager, TextOptions) {
  PassRegistry Registry;
  llvm::cantFail(Registry.addPassWithOptions(
      "say", "", {PassOption::text("what", "", "nothing")},
      [](const Node *, PassContext &Ctx, const PassOptions &Settings) {
        return Ctx.getBuilder().getString(Settings.getText("what"));
      }));
  auto Say = [&](StringRef Passes) {
    std::string Text =
        makeXPathOptimizer({}, Passes, Registry).optimize("a").Text;
    return StringRef(Text).trim("'\"").str();
  };
  EXPECT_EQ(Say("say"), "nothing");
  EXPECT_EQ(Say("say<what=a=<b>>"), "a=<b>");
  EXPECT_TRUE(
      llvm::errorToBool(Registry.parsePipeline("say<what>").takeError()));
}

TEST(PassManager, ALaterBuiltinYieldsItsNameOnce) {
  PassRegistry Registry = getBuiltinPasses();
  llvm::cantFail(Registry.addPass("tune-xpath", "", countOneCall));
  EXPECT_EQ(
      makeXPathOptimizer({}, "tune-xpath", Registry).optimize("//a[b]").Text,
      "//a[b]");
  EXPECT_EQ(makeXPathOptimizer({}, "describe-prune", Registry)
                .optimize("//a[b]")
                .Text,
            "/descendant::a[b]");
  for (StringRef Taken : {"tune-xpath", "detect-unsat", "describe-prune"})
    EXPECT_TRUE(llvm::errorToBool(Registry.addPass(Taken, "", countOneCall)));
}

TEST(PassManager, ThreadsCountApart) {
  PassRegistry Registry;
  llvm::cantFail(Registry.addPass("leaf", "", countOneCall));
  Options Opts;
  Opts.EachLine = Opts.Statistics = true;
  Opts.BisectLimit = 3;
  Optimizer Opt = makeXPathOptimizer(Opts, "leaf", Registry);
  auto Work = [&] {
    for (unsigned I = 0; I < 20; ++I) {
      Result R = Opt.optimize("a\nb\nc\nd\n");
      EXPECT_EQ(R.Log.Statistics["leaf"]["seen"], 3U);
      EXPECT_EQ(R.Log.NumDue, 4U);
      EXPECT_TRUE(R.Diagnostics.empty());
    }
  };
  std::thread Other(Work);
  Work();
  Other.join();
}
