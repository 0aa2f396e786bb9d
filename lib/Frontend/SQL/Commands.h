//===- Commands.h - The statements that are no queries --------------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_COMMANDS_H
#define QOPT_LIB_FRONTEND_SQL_COMMANDS_H

#include "qopt/Schema/Dialect.h"

namespace qopt::sql {

/// Whether \p Statement is known to change no answer of a later query.
bool isHarmlessCommand(Dialect Engine, StringRef Statement);

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_COMMANDS_H
