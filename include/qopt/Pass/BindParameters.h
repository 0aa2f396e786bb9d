//===- BindParameters.h - Gives parameters the host's values --------------===//

#ifndef QOPT_PASS_BINDPARAMETERS_H
#define QOPT_PASS_BINDPARAMETERS_H

#include "qopt/Pass/Bindings.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// Gives each parameter in \p Range its value, if a literal can stand for it.
void bindParameters(PassContext &Ctx, SourceRange Range,
                    const Bindings &Values);

} // namespace qopt

#endif // QOPT_PASS_BINDPARAMETERS_H
