//===- Demands.h - What the queries of a job demand together --------------===//

#ifndef QOPT_DRIVER_DEMANDS_H
#define QOPT_DRIVER_DEMANDS_H

#include "qopt/Analysis/Demand.h"
#include "qopt/Driver/Projection.h"
#include "qopt/Engine/Projector.h"

namespace qopt {

struct JobDemand {
  DemandGraph Graph;
  /// That of the one query, if there is only one.
  BatchPlan Plan;
  std::set<std::string> Variables;
  bool HasUnboundPrefix = false, ClimbsBlindly = false;
  /// Under -explain, what makes it keep much.
  std::vector<Diagnostic> Remarks;
};

/// Runs no other pass, and knows no meta-level but \p Meta.
Expected<JobDemand> findDemand(Options Opts,
                               ArrayRef<const SourceFile *> Queries,
                               const MetaGraph *Meta = nullptr);

/// Fails if \p Level needs a meta-level, and \p Meta is null.
Expected<ReadOptions> getReadOptions(Trust Level, const MetaGraph *Meta);

/// Gives \p Write all the pieces of \p Reader.
Error writeProjection(Projector &Reader, function_ref<Error(StringRef)> Write);

} // namespace qopt

#endif // QOPT_DRIVER_DEMANDS_H
