//===- Fuzz.h - What the hunts for wrong answers share --------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_FUZZ_H
#define QOPT_TOOLS_QOPT_FUZZ_FUZZ_H

#include "Main/CommandLine.h"
#include <random>

namespace qopt {

/// The same seed gives the same cases on every machine.
///
/// The percentages and counts that the generators pass to this are weights, and
/// no check depends on them. They are such that most cases have an answer and
/// are rewritten, which a hunt's tally shows, and that each rare form still
/// comes.
class Random {
public:
  explicit Random(uint64_t Seed) : Engine(Seed) {}

  /// From 0 to \p Count - 1.
  size_t below(size_t Count) { return Engine() % Count; }
  bool chance(unsigned Percent) { return below(100) < Percent; }
  template <typename T> T pick(std::initializer_list<T> Items) {
    return Items.begin()[below(Items.size())];
  }
  template <typename RangeT> auto &pick(RangeT &Items) {
    return *std::next(std::begin(Items), below(std::size(Items)));
  }

private:
  std::mt19937_64 Engine;
};

struct FuzzRequest {
  uint64_t Seed = 1;
  uint64_t Cases = 1000;
  /// Each -engine. If empty, the hunt chooses.
  std::vector<std::string> Engines;
  /// Where a failure goes, as a lit test. "-" is standard output.
  std::string Output;
  /// If not empty, a folder for the first meta-level, data and queries.
  std::string Dump;
  bool Projects = false;
};

struct FuzzTally {
  uint64_t Cases = 0, Answered = 0, Rewritten = 0;
  /// A lit test of the first wrong answer, or empty.
  std::string Failure;
  /// In how many cases each pass changed something, if the hunt counts that.
  std::map<std::string, uint64_t> Fired = {};
};

Expected<FuzzTally> fuzzXPath(const FuzzRequest &Request);
/// All trees of up to Request.Cases elements, with all small paths.
Expected<FuzzTally> exhaustXPath(const FuzzRequest &Request);
/// XPath on projections, against the same on whole documents.
Expected<FuzzTally> fuzzProjection(const FuzzRequest &Request);

/// \p WholePrograms takes those of Programs.grammar, with and without a
/// meta-level, in place of SheetMaker's.
Expected<FuzzTally> fuzzXSLT(const FuzzRequest &Request, bool WholePrograms);
Expected<FuzzTally> fuzzXQuery(const FuzzRequest &Request);

/// \p Language is "dtd", "xsd" or "relax-ng".
Expected<FuzzTally> fuzzSchemas(StringRef Language, const FuzzRequest &Request);

/// \p OnlyFlows leaves out the worlds that have a schema.
Expected<FuzzTally> fuzzSQL(const FuzzRequest &Request, bool OnlyFlows);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_FUZZ_H
