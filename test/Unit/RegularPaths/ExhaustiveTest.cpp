//===- ExhaustiveTest.cpp - All small paths on all small trees ------------===//
//
// Each path is pruned by each meta-level of a root and two nodes, with any
// edges among them, and judged on each tree that the meta-level describes.
//
// QOPT_PATH_SIZE=N and QOPT_TREE_SIZE=N allow longer paths and larger trees.
//
//===----------------------------------------------------------------------===//

#include "Model.h"
#include "gtest/gtest.h"

using namespace model;

/// The paths with up to \p Most tags, tests, stars and empty paths.
static std::vector<std::string> listPaths(unsigned Most) {
  std::vector<std::vector<std::string>> BySize = {{}, {"a", "b", "()"}};
  for (unsigned Size = 2; Size <= Most; ++Size) {
    std::vector<std::string> Paths;
    for (const std::string &A : BySize[Size - 1])
      for (const char *Suffix : {"*", "[k=\"x\"]"})
        Paths.push_back("(" + A + ")" + Suffix);
    for (unsigned Left = 1; Left < Size; ++Left)
      for (const std::string &A : BySize[Left])
        for (const std::string &B : BySize[Size - Left]) {
          Paths.push_back("(" + A + ")[" + B + "]");
          if (A != "()" && B != "()")
            Paths.push_back(A + "." + B);
          if (A < B)
            Paths.push_back("(" + A + "|" + B + ")");
        }
    BySize.push_back(std::move(Paths));
  }
  std::set<std::string> All;
  for (const std::vector<std::string> &Paths : BySize)
    All.insert(Paths.begin(), Paths.end());
  return {All.begin(), All.end()};
}

static std::string getShape(const Graph &Tree, unsigned N = 0) {
  std::multiset<std::string> Children;
  for (unsigned Child : Tree[N].Children)
    Children.insert(getShape(Tree, Child));
  std::string Shape = Tree[N].Tag + Tree[N].Value + "(";
  for (const std::string &Child : Children)
    Shape += Child;
  return Shape + ")";
}

/// The trees with up to \p Most nodes below the root.
static std::vector<Graph> listTrees(unsigned Most) {
  std::vector<Graph> Trees = {{{"r"}}};
  std::set<std::string> Shapes;
  for (size_t I = 0; I < Trees.size() && Trees[I].size() <= Most; ++I)
    for (unsigned Choice = 0; Choice < 4 * Trees[I].size(); ++Choice) {
      Graph Tree = Trees[I];
      Tree[Choice / 4].Children.insert(Tree.size());
      Tree.push_back({Choice & 1 ? "a" : "b", {}, Choice & 2 ? "x" : ""});
      if (Shapes.insert(getShape(Tree)).second)
        Trees.push_back(std::move(Tree));
    }
  return Trees;
}

/// The first node is an `a` below the root. The second may rule out k="x".
static std::vector<Graph> listMetaLevels() {
  std::vector<Graph> Graphs;
  for (const char *Tag : {"a", "b", "*"})
    for (unsigned Bits = 0; Bits < 64; ++Bits) {
      Graph Meta = {{"r", {1}}, {"a"}, {Tag}};
      // All edges into the two nodes but the first.
      for (unsigned Edge = 1; Edge < 6; ++Edge)
        if (Bits >> Edge & 1)
          Meta[Edge / 2].Children.insert(1 + Edge % 2);
      if (Bits & 1)
        Meta[2].Allowed = {"y"};
      if (Meta[0].Children.count(2) || Meta[1].Children.count(2))
        Graphs.push_back(std::move(Meta));
    }
  return Graphs;
}

TEST(Theorem47, AllSmallPathsOnAllSmallTrees) {
  std::vector<std::string> Paths = listPaths(getScale("QOPT_PATH_SIZE", 3));
  std::vector<Graph> Trees = listTrees(getScale("QOPT_TREE_SIZE", 3));
  // Equal numbers stand for equal answers.
  std::map<NodeSet, unsigned> Numbers;
  std::map<std::string, std::vector<unsigned>> Known;
  auto GetAnswers = [&](const std::string &Path) -> llvm::ArrayRef<unsigned> {
    std::vector<unsigned> &Answers = Known[Path];
    for (size_t I = Answers.size(); I < Trees.size(); ++I)
      Answers.push_back(
          Numbers.try_emplace(evaluate(Path, Trees[I]), Numbers.size())
              .first->second);
    return Answers;
  };
  uint64_t Compared = 0;
  std::vector<Graph> MetaLevels = listMetaLevels();
  for (const Graph &Meta : MetaLevels) {
    qopt::Optimizer Opt = makeOptimizer(Meta);
    std::vector<unsigned> Described;
    for (unsigned I = 0; I < Trees.size(); ++I)
      if (simulates(Meta, Trees[I]))
        Described.push_back(I);
    for (const std::string &Path : Paths) {
      qopt::Result R = Opt.optimize(Path);
      ASSERT_FALSE(R.hasErrors()) << Path;
      llvm::ArrayRef<unsigned> Before = GetAnswers(Path),
                               After = GetAnswers(R.Text);
      for (unsigned I : Described)
        ASSERT_EQ(Before[I], After[I]) << Path << " became " << R.Text << "\n"
                                       << writeMeta(Meta) << "\n"
                                       << writeDocument(Trees[I]);
      Compared += R.Changed ? Described.size() : 0;
    }
  }
  EXPECT_GT(Compared, Paths.size() * MetaLevels.size());
  std::cout << Paths.size() << " paths, " << MetaLevels.size()
            << " meta-levels, " << Trees.size() << " trees: " << Compared
            << " answers of rewritten paths compared\n";
}
