//===- Connections.h - What the three engines' connections share ----------===//

#ifndef QOPT_LIB_ENGINE_SQL_CONNECTIONS_H
#define QOPT_LIB_ENGINE_SQL_CONNECTIONS_H

#include "qopt/Engine/Databases.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

using DatabaseOrError = Expected<std::unique_ptr<Database>>;

/// Where a SQLite or DuckDB database comes from.
struct DatabaseOrigin {
  /// For messages.
  StringRef Name;
  /// Starts with "/" or "./", so that no engine takes it for a URI, for
  /// ":memory:" or for the name of an extension.
  std::string Path;
  /// If there is one, it is run in memory, and there is no path.
  const SourceFile *Script = nullptr;
};

DatabaseOrError openSQLite(const DatabaseOrigin &From,
                           const char *VFS = nullptr);
DatabaseOrError openDuckDB(const DatabaseOrigin &From);
/// \p Source is a URI, or libpq's `key=value` form.
DatabaseOrError openPostgres(StringRef Source);
/// Opens a file that the process may also have open.
DatabaseOrError openAsGuest(Dialect Engine, StringRef Path);

/// The name of the SQLite file layer for a LockSafeThread.
const char *getGuestVFS();

Error makeTimeoutError(const Database &DB, unsigned Ms);
Error makeParameterError(const Database &DB, size_t Wanted, size_t Given);

} // namespace qopt

#endif // QOPT_LIB_ENGINE_SQL_CONNECTIONS_H
