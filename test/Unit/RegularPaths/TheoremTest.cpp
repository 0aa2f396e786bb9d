//===- TheoremTest.cpp - Theorem 4.7 on random cases ----------------------===//
//
// QOPT_PATH_SEEDS=N runs more seeds.
//
//===----------------------------------------------------------------------===//

#include "Model.h"
#include "qopt/Engine/PathEngine.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Frontend/RPQ.h"
#include "qopt/Infer/Graphs.h"
#include "gtest/gtest.h"
#include <numeric>

using namespace model;
using llvm::cantFail;

static unsigned countSeeds() { return getScale("QOPT_PATH_SEEDS", 150); }

static qopt::XMLTree parseDocument(const std::string &Text) {
  return cantFail(qopt::XMLParser("doc.xml").parseBytes(Text));
}

static qopt::DocumentGraph loadInstance(const Graph &Instance) {
  qopt::ReferenceOptions References;
  References.Attributes = {"refs"};
  return cantFail(qopt::DocumentGraph::build(
      "doc.xml", parseDocument(writeDocument(Instance)), References));
}

static unsigned getVertex(const _xmlNode *Element) {
  return std::stoul(*qopt::getXMLAttribute(Element, "id"));
}

static std::string describeCase(const std::string &Query,
                                const std::string &Output, const Graph &Meta,
                                const Graph &Instance) {
  return Query + "\nbecame\n" + Output + "\n" + writeMeta(Meta) + "\n" +
         writeDocument(Instance, /*HasLinks=*/true);
}

TEST(Theorem47, PruningKeepsTheAnswer) {
  unsigned Cases = 0, Telling = 0;
  for (unsigned Seed = 0; Seed < countSeeds(); ++Seed) {
    Generator Random(Seed);
    bool IsAcyclic = Seed % 2;
    Graph Meta = Random.makeMeta(IsAcyclic);
    qopt::Options Opts;
    if (Seed % 3 == 0)
      Opts.Passes = "prune-automaton";
    qopt::Optimizer Opt = makeOptimizer(Meta, Opts);
    for (unsigned Round = 0; Round < 10; ++Round, ++Cases) {
      std::string Query = Random.makeQuery(1 + Round % 4);
      qopt::Result R = Opt.optimize(Query);
      ASSERT_FALSE(R.hasErrors()) << Query;
      ASSERT_FALSE(IsAcyclic && llvm::is_contained(R.Text, '*'))
          << describeCase(Query, R.Text, Meta, Meta);
      bool HasAnswer = false;
      for (unsigned Copy = 0; Copy < 4; ++Copy) {
        Graph Instance = Random.makeInstance(Meta, /*IsTree=*/Copy == 0);
        NodeSet Answer = evaluate(Query, Instance);
        ASSERT_EQ(Answer, evaluate(R.Text, Instance))
            << describeCase(Query, R.Text, Meta, Instance);
        HasAnswer |= !Answer.empty();
      }
      Telling += HasAnswer && R.Changed;
    }
  }
  // Else the test would say little.
  EXPECT_GT(Telling, Cases * 2 / 5);
}

TEST(Theorem47, LinksStandForInheritedValues) {
  unsigned Linked = 0;
  for (unsigned Seed = 0; Seed < countSeeds(); ++Seed) {
    Generator Random(Seed);
    Graph Meta = Random.makeMeta(Seed % 2);
    qopt::Options Opts;
    Opts.MuAttribute = "of";
    qopt::Optimizer Opt = makeOptimizer(Meta, Opts);
    Graph Stored = Random.makeInstance(Meta, /*IsTree=*/false), Whole = Stored;
    for (Vertex &V : Whole)
      if (Meta[V.Mu].Allowed.size() == 1)
        V.Value = *Meta[V.Mu].Allowed.begin();
    for (unsigned Round = 0; Round < 6; ++Round) {
      std::string Query = Random.makeQuery(1 + Round % 3) +
                          (Round % 2 ? "[k=\"x\"]" : ".(a|b)[k=\"y\"]");
      qopt::Result R = Opt.optimize(Query);
      ASSERT_FALSE(R.hasErrors()) << Query;
      ASSERT_EQ(evaluate(Query, Whole), evaluate(R.Text, Stored))
          << describeCase(Query, R.Text, Meta, Stored);
      Linked += evaluate(Query, Whole) != evaluate(Query, Stored);
    }
  }
  EXPECT_GT(Linked, countSeeds() / 4);
}

TEST(Theorem47, XPathSelectsTheSameOnLibxml2) {
  unsigned Stars = 0;
  for (unsigned Seed = 0; Seed < countSeeds(); ++Seed) {
    Generator Random(Seed);
    Graph Meta = Random.makeMeta(/*IsAcyclic=*/false);
    qopt::Options Opts;
    Opts.Emit = qopt::EmitKind::XPath;
    if (Seed % 2)
      Opts.Passes.clear();
    qopt::Optimizer Opt = makeOptimizer(Meta, Opts);
    Graph Instance = Random.makeInstance(Meta, /*IsTree=*/true);
    qopt::XPathEngine Engine(parseDocument(writeDocument(Instance)), {});
    for (unsigned Round = 0; Round < 6; ++Round) {
      std::string Query = Random.makeQuery(1 + Round % 3);
      qopt::Result R = Opt.optimize(Query);
      if (R.hasErrors()) {
        ASSERT_TRUE(llvm::is_contained(Query, '*')) << Query;
        continue;
      }
      qopt::XPathAnswer Answer = cantFail(Engine.run(R.Text));
      NodeSet Selected;
      for (const _xmlNode *Element : Answer.getNodes())
        Selected.insert(getVertex(Element));
      ASSERT_EQ(evaluate(Query, Instance), Selected)
          << describeCase(Query, R.Text, Meta, Instance);
      Stars += R.Text.find("descendant") != std::string::npos;
    }
  }
  EXPECT_GT(Stars, countSeeds() / 2);
}

TEST(PathEngine, AgreesWithTheDefinitionBothWays) {
  for (unsigned Seed = 0; Seed < countSeeds(); ++Seed) {
    Generator Random(Seed);
    Graph Meta = Random.makeMeta(/*IsAcyclic=*/false);
    Graph Instance = Random.makeInstance(Meta, /*IsTree=*/false);
    qopt::DocumentGraph Document = loadInstance(Instance);
    std::vector<unsigned> All(Document.size());
    std::iota(All.begin(), All.end(), 0);
    for (unsigned Round = 0; Round < 4; ++Round) {
      std::string Query = Random.makeQuery(1 + Round);
      qopt::SourceFile Source("query", Query);
      qopt::DiagnosticEngine Diags(Source);
      qopt::Builder B;
      qopt::CompiledPath Path = cantFail(qopt::CompiledPath::compile(
          qopt::parseRPQ(Diags, Source.getRange(), {}, B), Document));
      NodeSet Selected;
      for (unsigned E : Path.select())
        Selected.insert(getVertex(Document[E].Node));
      ASSERT_EQ(evaluate(Query, Instance), Selected)
          << describeCase(Query, Query, Meta, Instance);
      ASSERT_EQ(Path.select(), Path.selectAmong(All)) << Query;
    }
  }
}

TEST(Simulation, AgreesWithTheDefinition) {
  unsigned Broken = 0, Cases = 4 * countSeeds();
  for (unsigned Seed = 0; Seed < Cases; ++Seed) {
    Generator Random(Seed);
    Graph Meta = Random.makeMeta(Seed % 2);
    Graph Instance = Random.makeInstance(Meta, /*IsTree=*/false);
    ASSERT_TRUE(simulates(Meta, Instance));
    Vertex &Changed = Instance[Random.pick(Instance.size())];
    if (Random.pick(2))
      Changed.Children.insert(Random.pick(Instance.size()));
    else
      Changed.Value = "x";
    qopt::DocumentGraph Document = loadInstance(Instance);
    bool Fails = llvm::errorToBool(qopt::checkSimulation(
        *makeOptimizer(Meta).getResources().Graph, Document, ""));
    ASSERT_EQ(Fails, !simulates(Meta, Instance))
        << describeCase("", "", Meta, Instance);
    Broken += Fails;

    qopt::GraphSummary Summary;
    Summary.add(Document);
    ASSERT_FALSE(
        llvm::errorToBool(qopt::checkSimulation(Summary.take(), Document, "")));
  }
  EXPECT_GT(Broken, Cases / 5);
  EXPECT_LT(Broken, Cases * 4 / 5);
}
