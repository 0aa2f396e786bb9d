//===- CatalogueReaders.h - Each engine's catalogue, read in plain SQL ----===//
//
// They use nothing but Database::query, so that they serve a host's connection
// as well as qopt's own.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_DATABASE_CATALOGUEREADERS_H
#define QOPT_LIB_DATABASE_CATALOGUEREADERS_H

#include "qopt/Meta/Database.h"

namespace qopt {

Error readSQLiteCatalogue(Database &DB, Catalogue &Into);
Error readPostgresCatalogue(Database &DB, Catalogue &Into);
Error readDuckDBCatalogue(Database &DB, Catalogue &Into);
Error readSparkCatalogue(Database &DB, Catalogue &Into);

/// Runs \p SQL, and visits its rows, which must be at least \p Width wide.
Error forEachRow(Database &DB, const Twine &SQL, size_t Width,
                 function_ref<void(const Row &)> Visit);

/// Reads what only the CREATE TABLE statement tells: the collations, DuckDB's
/// generated columns, and which of SQLite's foreign keys are deferred.
void readDefinition(Dialect D, StringRef Create, TableInfo &Table);

/// \p Query up to its semicolon, with a space for each comment and line break.
std::string putOnOneLine(Dialect D, StringRef Query);

/// Sets Definition and RowsVary for the views of an engine that has no roles.
/// \p Creates has the statement that made each of the tables.
void readViews(Catalogue &Tables, ArrayRef<std::string> Creates);

/// Adds an index, with the primary key in front.
void addIndex(TableInfo &Table, IndexInfo Index);

} // namespace qopt

#endif // QOPT_LIB_DATABASE_CATALOGUEREADERS_H
