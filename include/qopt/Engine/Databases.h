//===- Databases.h - Connections to SQLite, PostgreSQL and DuckDB ---------===//

#ifndef QOPT_ENGINE_DATABASES_H
#define QOPT_ENGINE_DATABASES_H

#include "qopt/Meta/Database.h"

namespace qopt {

/// Whether \p Source is a postgresql:// URI, a .sql script, or a file that
/// starts or is named like a SQLite or DuckDB database.
bool isDatabaseSource(StringRef Source);

/// Opens \p Source read-only. A .sql script is loaded into memory: into DuckDB
/// if \p ScriptEngine says so, and otherwise into SQLite.
Expected<std::unique_ptr<Database>>
openDatabase(StringRef Source, Dialect ScriptEngine = Dialect::SQLite);

/// \p Source, with `***` for any password in it.
std::string hidePassword(StringRef Source);

} // namespace qopt

#endif // QOPT_ENGINE_DATABASES_H
