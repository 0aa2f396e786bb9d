//===- Functions.h - What qopt knows of SQL's functions -------------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H
#define QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H

#include "qopt/Schema/Dialect.h"

namespace qopt::sql {

/// The traits of the built-in function \p Name, in lower case, when it has
/// \p NumArguments. Any other name is Unknown.
unsigned getFunctionTraits(Dialect Engine, StringRef Name, size_t NumArguments);

/// Whether \p Name is a function that is called without parentheses.
bool isBareFunction(Dialect Engine, StringRef Name);

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H
