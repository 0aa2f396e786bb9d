//===- OQLToSQL.h - Converts OQL to SQL -----------------------------------===//

#ifndef QOPT_CONVERSION_OQLTOSQL_H
#define QOPT_CONVERSION_OQLTOSQL_H

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/Support/Diagnostics.h"
#include <functional>

namespace qopt {

/// One statement for each query under \p Root. An object is its key, and a
/// struct its fields. \p IsTotal tells the links that never dangle. The error
/// names what the schema does not map, or what SQL cannot say.
Expected<NodeVector>
convertOQLToSQL(const Node *Root, SQLBuilder &SQL, const SourceFile &Source,
                std::function<bool(const Member &)> IsTotal = nullptr);

/// A condition without subqueries as SQL, or null if it cannot be converted.
/// \p Read gives the SQL for each node that it knows, such as an attribute.
const Node *convertOQLCondition(const Node *Condition, SQLBuilder &SQL,
                                function_ref<const Node *(const Node *)> Read);

} // namespace qopt

#endif // QOPT_CONVERSION_OQLTOSQL_H
