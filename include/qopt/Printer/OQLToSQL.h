//===- OQLToSQL.h - Compiles OQL to SQL -----------------------------------===//

#ifndef QOPT_PRINTER_OQLTOSQL_H
#define QOPT_PRINTER_OQLTOSQL_H

#include "qopt/IR/Node.h"
#include "qopt/Schema/Dialect.h"
#include "qopt/Support/Diagnostics.h"
#include <functional>

namespace qopt {

struct Member;

/// One statement for each query under \p Root. An object is its key, and a
/// struct its fields. \p IsTotal tells the links that never dangle. The error
/// names what the schema does not map, or what SQL cannot say.
Expected<std::vector<std::string>>
compileToSQL(const Node *Root, Dialect Engine, const SourceFile &Source,
             std::function<bool(const Member &)> IsTotal = nullptr);

/// A condition without subqueries as SQL, or nothing if it cannot be compiled.
/// \p Read gives the text of each node that it knows, such as an attribute.
std::optional<std::string>
compileCondition(const Node *Condition, Dialect Engine,
                 function_ref<std::optional<std::string>(const Node *)> Read);

} // namespace qopt

#endif // QOPT_PRINTER_OQLTOSQL_H
