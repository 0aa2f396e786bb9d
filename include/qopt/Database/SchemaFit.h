//===- SchemaFit.h - A schema's tables in a real database -----------------===//

#ifndef QOPT_DATABASE_SCHEMAFIT_H
#define QOPT_DATABASE_SCHEMAFIT_H

#include "qopt/Schema/Catalogue.h"
#include "qopt/Schema/Schema.h"

namespace qopt {

/// The table that a schema means by \p Name, or null.
const TableInfo *findTable(const Catalogue &Tables, const TableName &Name);

/// Fails, at the place in the schema, for each table or column that the schema
/// names and the database lacks.
Error checkSchemaFits(const Schema &S, const Catalogue &Tables,
                      StringRef DatabaseName);

} // namespace qopt

#endif // QOPT_DATABASE_SCHEMAFIT_H
