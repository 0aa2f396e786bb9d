//===- CoreTest.cpp - The builder, the verifier and the printer -----------===//

#include "qopt/Automata/Chains.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassManager.h"
#include "qopt/Printer/XPathPrinter.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {
struct Parsed {
  explicit Parsed(const char *Text) : Source("test", Text), Diags(Source) {
    Root = parseXPath(Diags, Source.getRange(), PathScope(), B);
  }
  /// The text, with \p New in place of each variable.
  std::string substitute(const Node *New) {
    return XPathPrinter(Source).print(rewriteEach<ParameterNode>(
        Root, B, [&](const ParameterNode *) { return New; }));
  }

  SourceFile Source;
  DiagnosticEngine Diags;
  Builder B;
  const Node *Root;
};

TEST(Printer, AddsParenthesesOnlyWhereNeeded) {
  Parsed P("$v *  2 - $v + f( $v ) + ($v)");
  const Node *One = P.B.getNumber("1");
  EXPECT_EQ(P.substitute(P.B.create<BinaryNode>(TypeKind::Number, {One, One},
                                                Operator::Subtract)),
            "(1 - 1) *  2 - (1 - 1) + f( 1 - 1 ) + (1 - 1)");
}

TEST(Printer, KeepsTokensApart) {
  Parsed P("a or$v");
  EXPECT_EQ(P.substitute(P.B.getBoolean(true)), "a or true()");
}

TEST(Printer, KeepsAnyStringText) {
  Parsed P("$v");
  EXPECT_EQ(P.substitute(P.B.getString("a\"b'c")),
            R"(concat("a", '"', "b'c"))");
}

TEST(Rewrite, SharesWhatDoesNotChange) {
  Parsed P("a[1] | b[$v]");
  const Node *New = rewriteEach<ParameterNode>(
      P.Root, P.B, [&](const ParameterNode *) { return P.B.getNumber("2"); });
  EXPECT_EQ(New->getOrigin(), P.Root);
  EXPECT_EQ(New->getChild(0), P.Root->getChild(0));
  EXPECT_NE(New->getChild(1), P.Root->getChild(1));
}

TEST(PassManager, VerifiesAfterEachPassAndKeepsTheInput) {
  Parsed P("a | b");
  Options Opts;
  Opts.VerifyEach = true;
  Resources Data;
  PassContext Ctx(P.Diags, Opts, *findTarget("libxml2"), Data);
  PassInfo Broken{"broken", "", [](const Node *Root, PassContext &Ctx) {
                    Builder &B = Ctx.getBuilder();
                    return B.withChild(Root, 0, B.getNumber("1"));
                  }};
  PassLog Log;
  EXPECT_EQ(runPipeline(Broken, P.Root, Ctx, Log), P.Root);
  ASSERT_EQ(P.Diags.getNumErrors(), 1U);
  EXPECT_EQ(P.Diags.getDiagnostics()[0].Message,
            "invalid IR after 'broken': Union node: each operand must be a set "
            "of nodes");
}

TEST(PassManager, ComputesAnAnalysisOnceForEachRoot) {
  struct Rooted : Analysis {
    Rooted(const Node *Root, PassContext &) : Root(Root) {}
    const Node *Root;
  };
  Parsed P("a | b");
  Options Opts;
  Resources Data;
  PassContext Ctx(P.Diags, Opts, *findTarget("libxml2"), Data);
  const Rooted *First = &Ctx.getAnalysis<Rooted>(P.Root);
  EXPECT_EQ(Ctx.getAnalysis<Rooted>(P.Root->getChild(0)).Root,
            P.Root->getChild(0));
  EXPECT_EQ(&Ctx.getAnalysis<Rooted>(P.Root), First);
}

TEST(Chains, RunSideBySide) {
  // "a, then later b" takes bits 0 and 1, and "b" takes bit 3.
  Chains Set;
  uint64_t Long = *Set.add({Chains::Next, Chains::Skip});
  uint64_t Short = *Set.add({Chains::Next});
  auto Accepted = [&](StringRef Word) {
    Chains::State At = Set.start(0);
    for (char Letter : Word)
      At = Set.advance(At, Letter == 'a' ? 0b0001 : 0b1010);
    return At.At & (Long | Short);
  };
  EXPECT_EQ(Accepted("aab"), Long);
  EXPECT_EQ(Accepted("b"), Short);
  EXPECT_EQ(Accepted("aba"), 0U);
  EXPECT_EQ(Accepted("bb"), 0U);
  EXPECT_FALSE(Set.add(std::vector<Chains::Move>(60, Chains::Next)));
}
} // namespace
