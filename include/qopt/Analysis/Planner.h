//===- Planner.h - What the engine says of a query, given its values ------===//

#ifndef QOPT_ANALYSIS_PLANNER_H
#define QOPT_ANALYSIS_PLANNER_H

#include "qopt/Meta/Database.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// \p Query with the bound value in the place of each parameter. Null if one
/// has none.
const Node *fillParameters(const Node *Query, PassContext &Ctx);

struct ExplainedPlan : PlanEstimate {
  /// What it would cost to run its scans that no index narrows to their ends.
  double ScanCost = 0;
  /// The cost of the subqueries that it runs once, for a value.
  double SetUpCost = 0;
  /// The cost of compiling its expressions, if the server's JIT will.
  double CompileCost = 0;
  /// Its nested loops that, for each outer row, compute a costly side anew, and
  /// those that read a stored copy of one.
  unsigned NumReruns = 0, NumRereads = 0;
  /// All its nested loops that keep no cache of their inner side.
  unsigned NumLoops = 0;
  struct Scan {
    /// What it asks of an index, and what it tests each row for.
    std::string Lookup, Filter;
    /// Of all its runs.
    double Cost;
  };
  /// One for each table or partition that it reads.
  std::vector<Scan> Scans = {};

  bool hasCostlierLoops(const ExplainedPlan &Other) const {
    return NumReruns > Other.NumReruns ||
           NumReruns + NumRereads > Other.NumReruns + Other.NumRereads;
  }
};

/// What PostgreSQL's EXPLAIN expects of \p Query. Nothing on other engines, or
/// if a value is missing, or if to plan it could run a user's function.
std::optional<ExplainedPlan> explain(const Node *Query, PassContext &Ctx);

/// By how much \p New is expected to be faster than \p Old. \p Skew: how many
/// times more rows \p Old will match than its planner can know.
std::optional<double> explainGain(const Node *Old, const Node *New,
                                  PassContext &Ctx, double Skew = 1);

/// Why \p New may be slower than \p Old, though the estimates speak for it.
/// Empty if EXPLAIN shows no such reason, or a gain that outweighs it.
StringRef findPlanRisk(const Node *Old, const Node *New, PassContext &Ctx,
                       double Skew = 1);

} // namespace qopt

#endif // QOPT_ANALYSIS_PLANNER_H
