//===- ProjectionHunt.h - Projections, for the hunts of whole programs ----===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_PROJECTIONHUNT_H
#define QOPT_TOOLS_QOPT_FUZZ_PROJECTIONHUNT_H

#include "XMLWorld.h"
#include "qopt/Driver/Optimizer.h"

namespace qopt {

/// The projection of each of \p Documents for \p Program, or none if all of
/// them are whole. \p Meta is null, or describes them.
Expected<std::vector<std::string>>
projectDocuments(const Options &Opts, const SourceFile &Program,
                 const MetaGraph *Meta, ArrayRef<XMLItem> Documents);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_PROJECTIONHUNT_H
