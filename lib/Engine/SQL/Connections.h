//===- Connections.h - What the three engines' connections share ----------===//

#ifndef QOPT_LIB_ENGINE_SQL_CONNECTIONS_H
#define QOPT_LIB_ENGINE_SQL_CONNECTIONS_H

#include "qopt/Engine/Databases.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

using DatabaseOrError = Expected<std::unique_ptr<Database>>;

/// With a \p Script, these run it in memory, and \p Path is only a name.
DatabaseOrError openSQLite(StringRef Path, const SourceFile *Script);
DatabaseOrError openDuckDB(StringRef Path, const SourceFile *Script);
DatabaseOrError openPostgres(StringRef URI);

Error makeTimeoutError(const Database &DB, unsigned Ms);
Error makeParameterError(const Database &DB, size_t Wanted, size_t Given);

/// The parts of \p URI that are passwords.
SmallVector<StringRef> findPasswords(StringRef URI);

} // namespace qopt

#endif // QOPT_LIB_ENGINE_SQL_CONNECTIONS_H
