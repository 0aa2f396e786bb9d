//===- RegexTest.cpp - Automata against lists of their words --------------===//

#include "qopt/Automata/Regex.h"
#include "gtest/gtest.h"
#include <random>
#include <set>

using namespace qopt;

/// The words of a language that have up to this many letters.
static constexpr size_t LongestWord = 5;
using WordList = std::set<std::string>;

static WordList concatenate(const WordList &A, const WordList &B) {
  WordList Words;
  for (const std::string &Left : A)
    for (const std::string &Right : B)
      if (Left.size() + Right.size() <= LongestWord)
        Words.insert(Left + Right);
  return Words;
}

static WordList listWords(const Regex *R) {
  if (R->Kind == Regex::Single)
    return {{char('a' + R->First)}};
  WordList Words;
  if (R->Kind != Regex::Nothing && R->Kind != Regex::Choice)
    Words = {""};
  for (const Regex *Part : R->Parts) {
    WordList Own = listWords(Part);
    if (R->Kind == Regex::Sequence)
      Words = concatenate(Words, Own);
    else if (R->Kind == Regex::Choice)
      Words.merge(Own);
    else
      for (size_t Round = 0; Round < LongestWord; ++Round)
        Words.merge(concatenate(Words, Own));
  }
  return Words;
}

static WordList listWords(const NFA &A) {
  std::set<std::pair<std::string, unsigned>> Runs;
  for (unsigned S : A.Starts)
    Runs.emplace("", S);
  WordList Words;
  // A longer word sorts after its beginning, so the loop comes to it.
  for (const auto &[Word, S] : Runs) {
    if (A.States[S].Accepts)
      Words.insert(Word);
    for (NFA::Edge E : A.States[S].Edges)
      if (Word.size() < LongestWord)
        Runs.emplace(Word + char('a' + E.On), E.To);
  }
  return Words;
}

static NFA makeRandomNFA(std::mt19937 &Random) {
  NFA A;
  for (unsigned Count = 1 + Random() % 5; Count > 0; --Count)
    A.addState(Random() % 2);
  A.Starts = {0, unsigned(Random() % A.size())};
  for (unsigned Count = Random() % 9; Count > 0; --Count) {
    unsigned From = Random() % A.size(), To = Random() % A.size();
    A.addEdge(From, Random() % 2, To);
  }
  return A;
}

static bool hasStar(const Regex *R) {
  return R->Kind == Regex::Star || llvm::any_of(R->Parts, hasStar);
}

TEST(Automata, EveryFormHasTheSameWords) {
  std::mt19937 Random(1);
  for (unsigned Round = 0; Round < 600; ++Round) {
    SCOPED_TRACE(Round);
    NFA A = makeRandomNFA(Random);
    WordList Words = listWords(A);
    Budget Work(1'000'000);
    RegexPool Pool;
    const Regex *R = findShortRegex(A, Pool, Work);
    ASSERT_EQ(Words, listWords(R));
    ASSERT_EQ(hasStar(R), hasCycle(trim(A)));
    NFA Back = *buildNFA(R, Work), Minimal = *minimize(A, Work);
    ASSERT_EQ(Words, listWords(Back));
    ASSERT_EQ(Words, listWords(Minimal));
    ASSERT_EQ(Minimal.size(), minimize(Back, Work)->size());
    ASSERT_EQ(isIncluded(A, Back, Work), true);
    ASSERT_EQ(isIncluded(Back, A, Work), true);
  }
}

TEST(Automata, InclusionAgreesWithTheWords) {
  std::mt19937 Random(2);
  unsigned Included = 0;
  for (unsigned Round = 0; Round < 600; ++Round) {
    NFA A = makeRandomNFA(Random), B = makeRandomNFA(Random);
    WordList Small = listWords(A), Large = listWords(B);
    Budget Work(1'000'000);
    // With this seed, no pair first differs on a longer word.
    bool Expected =
        std::includes(Large.begin(), Large.end(), Small.begin(), Small.end());
    ASSERT_EQ(isIncluded(A, B, Work), Expected) << Round;
    Included += Expected && !Small.empty();
  }
  EXPECT_GT(Included, 50U);
}

TEST(Automata, ExpressionsAreFactored) {
  RegexPool P;
  const Regex *A = P.getSingle(0), *B = P.getSingle(1), *C = P.getSingle(2);
  EXPECT_EQ(P.getChoice({P.getSequence({A, B, A}), P.getSequence({A, C, A})}),
            P.getSequence({A, P.getChoice({C, B}), A}));
  EXPECT_EQ(P.getChoice({P.getEmptyWord(), P.getSequence({A, P.getStar(A)})}),
            P.getStar(A));
  EXPECT_EQ(P.getStar(P.getSequence({P.getStar(A), P.getStar(B)})),
            P.getStar(P.getChoice({A, B})));
}

TEST(Automata, ABlowUpEndsInUnknown) {
  // The words whose 40th letter from the end is an `a`.
  RegexPool Pool;
  const Regex *Any = Pool.getChoice({Pool.getSingle(0), Pool.getSingle(1)});
  std::vector<const Regex *> Parts(41, Any);
  Parts[0] = Pool.getStar(Any);
  Parts[1] = Pool.getSingle(0);
  Budget Work(300'000);
  NFA A = *buildNFA(Pool.getSequence(Parts), Work);
  Budget Little(20'000), AsLittle(20'000);
  EXPECT_FALSE(minimize(A, Little));
  EXPECT_FALSE(isIncluded(A, A, AsLittle).has_value());
  // Another form of the automaton still gives the expression.
  EXPECT_EQ(findShortRegex(A, Pool, Work), Pool.getSequence(Parts));
}
