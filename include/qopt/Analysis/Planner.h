//===- Planner.h - What the engine says of a query, given its values ------===//

#ifndef QOPT_ANALYSIS_PLANNER_H
#define QOPT_ANALYSIS_PLANNER_H

#include "qopt/Meta/Database.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// \p Query with the bound value in the place of each parameter. Null if one
/// has none.
const Node *fillParameters(const Node *Query, PassContext &Ctx);

/// What PostgreSQL's EXPLAIN expects of \p Query. Nothing on other engines, or
/// if a value is missing, or if to plan it could run a user's function.
std::optional<PlanEstimate> explain(const Node *Query, PassContext &Ctx);

/// By how much it expects \p New to be faster than \p Old.
std::optional<double> explainGain(const Node *Old, const Node *New,
                                  PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_PLANNER_H
