//===- PathScopes.h - The scope in which a path is compiled ---------------===//

#ifndef QOPT_LIB_DRIVER_PATHSCOPES_H
#define QOPT_LIB_DRIVER_PATHSCOPES_H

#include "Driver/Compilation.h"
#include "qopt/Meta/Places.h"

namespace qopt {

/// The meta-level as the target sees it, and the prefixes of -ns. The context
/// is any node of a described document.
PathScope makePathScope(const PassContext &Ctx);

/// Narrows the context to what the path \p Text selects, unless that is empty.
Error applyContext(const std::string &Text, PathScope &Scope);

/// What -std names. None if it is not set, or names no version.
std::optional<XPathVersion> findStandard(const Options &Opts);

} // namespace qopt

#endif // QOPT_LIB_DRIVER_PATHSCOPES_H
