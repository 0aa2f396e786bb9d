//===- Chooser.h - Who decides among valid rewrites -----------------------===//
//
// Whether a rewrite is valid is proved. Which of the valid ones is made is a
// choice, and as a rule the cost model makes it. The tuner and the fuzzer want
// to see the others too, so they give a seed, and chance takes part.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_PASS_CHOOSER_H
#define QOPT_PASS_CHOOSER_H

#include "qopt/Pass/PassContext.h"

namespace qopt {

/// It keeps no state, so one seed gives the same choices in any order of calls.
class Chooser {
public:
  explicit Chooser(const PassContext &Ctx) : Seed(Ctx.getOptions().Variant) {}

  /// Whether other rewrites are wanted than the cheapest. A pass then drops its
  /// thresholds of gain.
  bool explores() const { return Seed != 0; }
  /// While it explores: whether to make a rewrite at \p Place. \p Choice tells
  /// it from the others there.
  bool toss(SourceRange Place, unsigned Choice) const;
  /// While it explores, scales each of \p Prices by a random factor.
  void shake(llvm::MutableArrayRef<double> Prices) const;

private:
  unsigned Seed;
};

} // namespace qopt

#endif // QOPT_PASS_CHOOSER_H
