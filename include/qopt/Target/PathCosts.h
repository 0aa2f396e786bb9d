//===- PathCosts.h - What XPath costs on an engine ------------------------===//

#ifndef QOPT_TARGET_PATHCOSTS_H
#define QOPT_TARGET_PATHCOSTS_H

#include <array>

namespace qopt {

enum class PathWork {
#define WORK(Name) Name,
#include "qopt/Target/PathWork.def"
  NumKinds
};

/// One figure for each kind of work.
using WorkVector = std::array<double, unsigned(PathWork::NumKinds)>;

struct PathCosts {
  /// Nanoseconds, fitted by bench/fit_paths.py.
  WorkVector Prices;
  /// Whether it runs //a[p] as descendant::a[p] by itself. All do so for //a.
  bool FoldsFilteredSlashes;
  /// Whether a query with no predicate, call or named axis takes a matcher that
  /// visits every node down to the query's depth.
  bool Streams;
  /// Whether it stops at the first node where one is enough, as in string(//a).
  bool IsLazy;
  /// Whether a union comes back in document order without being asked.
  bool SortsUnions;
  /// Whether it wrongly runs //a[count(b)] as descendant::a[count(b)].
  bool FoldsCountedSlashes;
  /// How many times cheaper a rewrite must seem, to allow for the fit's error.
  double LeastGain;
};

} // namespace qopt

#endif // QOPT_TARGET_PATHCOSTS_H
