//===- Barriers.h - Where a rewrite could change more than speed ----------===//
//
// See "Barriers" in correctness.md. An engine promises no order of rows, and no
// order of evaluation, yet people depend on both.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_SELECT_BARRIERS_H
#define QOPT_LIB_ANALYSIS_SELECT_BARRIERS_H

#include "qopt/IR/SelectNodes.h"

namespace qopt {

class MatchViews;

struct Barrier {
  /// Completes "left the block alone: ". Empty if there is no barrier.
  StringRef Reason;
  SourceRange At;

  explicit operator bool() const { return !Reason.empty(); }
};

/// Why another plan for the query \p N, or for what it reads, could give
/// another answer. Its subqueries are not looked at.
Barrier findPlanDependence(const Node *N, bool IsUnderExists);

/// The same for any query inside \p Block, or that it reads. An engine plans a
/// subquery by how often it expects to run it.
Barrier findPlanDependentPart(const SelectNode *Block, const MatchViews &Views);

/// An expression that could fail if \p Block's rows were filtered in another
/// order.
Barrier findFallibleCondition(const SelectNode *Block, const MatchViews &Views);

/// The block of \p Query, if each of its rows stems from one match of that
/// block's FROM and WHERE, and no row depends on the other matches.
const SelectNode *getSimpleBlock(const Node *Query, bool IsUnderExists);

/// Whether \p Query has a limit, and an index gives its order.
bool mayStopEarly(const QueryNode *Query);

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_SELECT_BARRIERS_H
