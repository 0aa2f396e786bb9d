//===- ODL.h - Reads a schema ---------------------------------------------===//

#ifndef QOPT_FRONTEND_ODL_H
#define QOPT_FRONTEND_ODL_H

#include "qopt/Schema/Schema.h"

namespace qopt {

/// Parses, resolves and verifies a schema. The error holds every fault found.
Expected<std::shared_ptr<Schema>> parseODL(SourceFile Source);
/// The same for the file at \p Path.
Expected<std::shared_ptr<Schema>> loadSchema(StringRef Path);

} // namespace qopt

#endif // QOPT_FRONTEND_ODL_H
