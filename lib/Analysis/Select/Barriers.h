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
class PassContext;

struct Barrier {
  /// Completes "left the block alone: ". Empty if there is no barrier.
  StringRef Reason;
  SourceRange At;
  /// What the user could do to lift it, or empty.
  StringRef Remedy = {};

  explicit operator bool() const { return !Reason.empty(); }
  /// The reason, and the remedy.
  StringRef describe(PassContext &Ctx) const;
};

/// Why another plan for the query \p N, or for what it reads, could give
/// another answer than -allow allows. Its subqueries are not looked at.
Barrier findPlanDependence(const Node *N, bool IsUnderExists, PassContext &Ctx);

/// Whether rows that tie in the order of \p Query cannot be told apart.
bool hasTotalOrder(const QueryNode *Query);

/// The same for any query inside \p Block, or that it reads. An engine plans a
/// subquery by how often it expects to run it.
Barrier findPlanDependentPart(const SelectNode *Block, const MatchViews &Views,
                              PassContext &Ctx);

/// An expression that could fail if \p Block's rows were filtered in another
/// order.
Barrier findFallibleCondition(const SelectNode *Block, const MatchViews &Views);

/// Any of these anywhere in \p Statement. Only the values that the statement
/// itself returns may fail: they are computed for the same rows by any plan.
Barrier findStatementBarrier(const Node *Statement, PassContext &Ctx);

/// The block of \p Query, if each of its rows stems from one match of that
/// block's FROM and WHERE, and no row depends on the other matches.
const SelectNode *getSimpleBlock(const Node *Query, bool IsUnderExists);

/// Whether \p Query has a limit, and an index gives its order.
bool mayStopEarly(const QueryNode *Query);

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_SELECT_BARRIERS_H
