//===- Databases.h - Connections to SQLite, PostgreSQL and DuckDB ---------===//

#ifndef QOPT_ENGINE_DATABASES_H
#define QOPT_ENGINE_DATABASES_H

#include "qopt/Meta/Database.h"
#include "qopt/Support/Passwords.h"

namespace qopt {

/// Whether \p Source is a URI, libpq's `key=value` form, a .sql script, or a
/// file that starts or is named like a SQLite or DuckDB database.
bool isDatabaseSource(StringRef Source);

/// Opens \p Source read-only. A .sql script is loaded into memory: into DuckDB
/// if \p ScriptEngine says so, and otherwise into SQLite.
Expected<std::unique_ptr<Database>>
openDatabase(StringRef Source, Dialect ScriptEngine = Dialect::SQLite);

/// Says that this process is one of qopt's programs. There is then no host
/// whose locks need care, so a file is opened directly and stays open.
void assumeNoHost();

} // namespace qopt

#endif // QOPT_ENGINE_DATABASES_H
