//===- ChaseTest.cpp - Tests of the chase ---------------------------------===//

#include "qopt/Analysis/Chase.h"
#include "qopt/Frontend/ODL.h"
#include "gtest/gtest.h"
#include <random>

using namespace qopt;

namespace {

constexpr StringRef ChaseClasses = R"(
  class M { string s; string t; long n; long k; double d; any u;
            set<M> r; M one; relationship set<M> rr = r.r; };
  class Sub extends M {};
)";

/// Whether \p Claim follows from \p Rules. Each is a constraint's statement.
bool follows(std::vector<std::string> Rules, const std::string &Claim,
             bool IsAbstract = true, uint64_t Limit = ChaseSteps) {
  std::string Text = ChaseClasses.str();
  Rules.push_back(Claim);
  for (size_t I = 0; I != Rules.size(); ++I)
    Text += "constraint c" + std::to_string(I) + ": " + Rules[I] + ";\n";
  auto S = parseODL(SourceFile("test.odl", Text));
  if (!S) {
    ADD_FAILURE() << toString(S.takeError());
    return false;
  }
  Budget Steps(Limit);
  ArrayRef<Constraint> All = (*S)->getConstraints();
  return isImplied(All.back(), All.drop_back(), {nullptr, IsAbstract}, Steps);
}

bool entailed(const std::string &Given, const std::string &Claim,
              bool IsAbstract = true) {
  return follows({}, "for all x in M, y in M where " + Given + " : " + Claim,
                 IsAbstract);
}

bool impossible(const std::string &Given, bool IsAbstract = true) {
  return follows({}, "not exists M as x where exists M as y where " + Given,
                 IsAbstract);
}

TEST(Chase, SetsAndInequalities) {
  EXPECT_TRUE(entailed(R"(x.s in {"a", "b"} and x.s != "a")", R"(x.s = "b")"));
  EXPECT_FALSE(entailed(R"(x.s in {"a", "b"})", R"(x.s = "b")"));
  EXPECT_TRUE(entailed("x.n < y.n and y.n <= 5", "x.n < 5"));
  EXPECT_FALSE(entailed("x.n <= y.n and y.n <= 5", "x.n < 5"));
  EXPECT_TRUE(impossible("x.n < y.k and y.k < x.n"));
  EXPECT_TRUE(impossible(R"(x.s = y.t and x.s = "a" and y.t = "b")"));
}

TEST(Chase, NilSatisfiesNothing) {
  EXPECT_TRUE(impossible("x.n is nil and x.n != 1"));
  EXPECT_FALSE(entailed("y.n = 1", "x.n = x.n"));
  EXPECT_FALSE(entailed("y.n = 1", "x.n <= x.n"));
  EXPECT_FALSE(entailed("x.n is nil", "x.n != 1"));
}

TEST(Chase, LeavesComparingToTheEngine) {
  EXPECT_TRUE(impossible(R"(x.s = "a" and x.s = "A")"));
  EXPECT_FALSE(impossible(R"(x.s = "a" and x.s = "A ")", false));
  EXPECT_TRUE(impossible(R"(x.s = "a" and x.s = "b")", false));
  EXPECT_FALSE(impossible(R"(x.s < "B" and x.s > "a")"));
  EXPECT_FALSE(impossible(R"(x.u = 7 and x.u = "7")"));
  EXPECT_FALSE(impossible("x.d = 1 and x.d = 1.0"));
  EXPECT_FALSE(impossible("x.d = 16777216 and x.d = 16777217"));
  EXPECT_FALSE(impossible(R"(x.s = "ab" and x.s not like "c%")"));
}

TEST(Chase, RulesChainAlongEdges) {
  std::vector<std::string> Rules = {
      R"((X.s = "b") <- M(X), r(X, Y), (Y.s = "c"))",
      R"({"a"} = select x.s from M as x where exists x.r as y where y.s = "b")"};
  EXPECT_TRUE(follows(Rules, R"((X.s = "a") <- M.rr(X, Z), (Z.s = "c"))"));
  EXPECT_FALSE(follows(Rules, R"((X.s = "a") <- M.r(X, Z), (Z.s = "c"))"));
  EXPECT_FALSE(follows(Rules, R"((X.s = "a") <- M.rr(Z, X), (Z.s = "c"))"));
}

TEST(Chase, ClassesAndIdentity) {
  EXPECT_TRUE(
      follows({"for all x in M : x.n = 1"}, "for all x in Sub : x.n = 1"));
  EXPECT_FALSE(
      follows({"for all x in Sub : x.n = 1"}, "for all x in M : x.n = 1"));
  EXPECT_TRUE(impossible("x = y and x.one.n = 1 and y.one.n = 2"));
  EXPECT_FALSE(impossible("x.one.n = 1 and y.one.n = 2"));
  EXPECT_TRUE(
      follows({"for all x in M, y in M where x.k = y.k : x = y"},
              "false <- M(X), M(Y), (X.k = Y.k), (X.n = 1), (Y.n = 2)"));
}

TEST(Chase, EndsWithinItsBudget) {
  std::string Rule = "false <- M(A), M(B), M(C), M(D), M(E), (A.n < E.n)";
  std::string Claim = "false <- M(A), M(B), M(C), M(D), M(E), (E.n < A.n)";
  EXPECT_TRUE(follows({Rule}, Claim));
  EXPECT_FALSE(follows({Rule}, Claim, true, 50));
}

/// Whatever is proved of two numbers holds for all small values, and for nil.
TEST(Chase, AgreesWithTryingEveryValue) {
  std::mt19937 Dice(1);
  const char *Ops[] = {"=", "!=", "<", "<=", ">", ">="};
  const char *Terms[] = {"x.n", "y.n", "x.k", "1", "2", "3"};
  unsigned Proved = 0;
  for (unsigned Round = 0; Round != 600; ++Round) {
    struct Test {
      unsigned long Left, Op, Right;
    } Tests[4];
    std::string Texts[4];
    for (unsigned I = 0; I != 4; ++I) {
      Tests[I] = {Dice() % 3, Dice() % 6, Dice() % 6};
      Texts[I] = std::string(Terms[Tests[I].Left]) + " " + Ops[Tests[I].Op] +
                 " " + Terms[Tests[I].Right];
    }
    if (!entailed(Texts[0] + " and " + Texts[1] + " and " + Texts[2], Texts[3]))
      continue;
    ++Proved;
    for (int Code = 0; Code != 1000; ++Code) {
      // Halves from 0 to 4, doubled; and 9 for nil.
      int Values[] = {Code % 10, Code / 10 % 10, Code / 100, 2, 4, 6};
      auto Holds = [&](const Test &T) {
        int A = Values[T.Left], B = Values[T.Right];
        bool Results[] = {A == B, A != B, (A < B), A <= B, (A > B), A >= B};
        return A != 9 && B != 9 && Results[T.Op];
      };
      ASSERT_TRUE(!std::all_of(Tests, Tests + 3, Holds) || Holds(Tests[3]))
          << Texts[0] << ", " << Texts[1] << ", " << Texts[2] << ": "
          << Texts[3];
    }
  }
  EXPECT_GT(Proved, 100U);
}

} // namespace
