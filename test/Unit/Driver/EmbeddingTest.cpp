//===- EmbeddingTest.cpp - Tests of what a C++ host can do ----------------===//

#include "qopt/Engine/Databases.h"
#include "qopt/QOpt.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {

Options getShopOptions() {
  Options Opts;
  Opts.Language = "xpath";
  Opts.Meta = QOPT_SOURCE_DIR "/examples/embed/meta.xml";
  Opts.Always = Opts.VerifyEach = true;
  return Opts;
}

const Node *buildDescendants(Builder &B, StringRef Name) {
  NodeTest Test{NodeTest::Name, {}, {}, Name};
  const Node *Step =
      B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Descendant, Test);
  return B.create<PathNode>(TypeKind::NodeSet, {Step}, /*Absolute=*/true);
}

TEST(Embedding, OptimizesIRWithoutText) {
  Optimizer Opt = llvm::cantFail(Optimizer::create(getShopOptions()));
  size_t Steps = 0;
  Result R = Opt.optimizeIR(
      [](Builder &B) { return buildDescendants(B, "price"); },
      [&](const Node *Path) { Steps = Path->getChildren().size(); });
  EXPECT_EQ(R.Text, "/shop/stock/item/price");
  EXPECT_EQ(Steps, 4U);

  R = Opt.optimizeIR([](Builder &B) { return buildDescendants(B, "prize"); });
  ASSERT_FALSE(R.Diagnostics.empty());
  EXPECT_EQ(R.Diagnostics.front().Name, "never-matches");
}

TEST(Embedding, RefusesBadIR) {
  Optimizer Opt = llvm::cantFail(Optimizer::create(getShopOptions()));
  EXPECT_TRUE(Opt.optimizeIR([](Builder &) { return nullptr; }).hasErrors());
  EXPECT_TRUE(Opt.optimizeIR([](Builder &B) {
                   return B.create<FilterNode>(TypeKind::NodeSet, {});
                 })
                  .hasErrors());
  EXPECT_TRUE(Opt.optimizeIR([](Builder &B) {
                   return B.create<ClosureNode>(TypeKind::NodeSet,
                                                {buildDescendants(B, "a")});
                 })
                  .hasErrors());
}

TEST(Embedding, AssemblesAPipeline) {
  PassRegistry Registry = getBuiltinPasses();
  llvm::cantFail(Registry.addPass(
      "count", "", [](const Node *Root, PassContext &Ctx) -> const Node * {
        Ctx.remark(Root->getRange(), "counted", "now a number");
        return Ctx.getBuilder().create<CallNode>(TypeKind::Number, {Root},
                                                 "count");
      }));
  llvm::cantFail(Registry.addPipeline("mine", "describe-prune,count"));
  Options Opts = getShopOptions();
  Opts.Passes = "mine";
  Opts.Explain = true;
  Result R =
      llvm::cantFail(Optimizer::create(Opts, {}, Registry)).optimize("//price");
  EXPECT_EQ(R.Text, "count(/shop/stock/item/price)");
  EXPECT_TRUE(llvm::any_of(R.Diagnostics, [](const Diagnostic &D) {
    return D.Pass == "count" && D.Name == "counted" && D.Begin.Column == 1;
  }));
}

/// A host's connection, which passes each query on to a real one.
class LoggedDatabase final : public Database {
public:
  explicit LoggedDatabase(std::unique_ptr<Database> Real)
      : Database(Real->getDialect(), "logged"), Real(std::move(Real)) {}
  std::vector<std::string> Log;

private:
  Expected<ResultSet> execute(StringRef SQL, const QueryOptions &O) override {
    Log.push_back(SQL.str());
    return Real->query(SQL, O);
  }
  std::unique_ptr<Database> Real;
};

TEST(Embedding, HostRunsDescriptionQueries) {
  auto Host = std::make_shared<LoggedDatabase>(llvm::cantFail(
      openDatabase(QOPT_SOURCE_DIR "/test/Databases/Inputs/shop.sql")));
  Options Opts;
  Opts.Language = "sql";
  Opts.Schema = QOPT_SOURCE_DIR "/test/Databases/Inputs/shop.odl";
  Opts.Always = true;
  Resources Given;
  Given.TheDatabase = Host;
  Optimizer Opt = llvm::cantFail(Optimizer::create(Opts, Given));
  Host->Log.clear();
  Result R = Opt.optimize(
      "SELECT p.id FROM port p, port_kind k WHERE k.code = kind AND speed = ?",
      {{Datum::get(1)}, {}});
  EXPECT_TRUE(StringRef(R.Text).contains("'rj45'")) << R.Text;
  EXPECT_TRUE(StringRef(R.Text).contains("speed = ?")) << R.Text;
  ASSERT_FALSE(Host->Log.empty());
  for (StringRef SQL : Host->Log)
    EXPECT_FALSE(SQL.contains("port ")) << SQL.str();
}

} // namespace
