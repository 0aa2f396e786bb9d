//===- Functions.h - What qopt knows of SQL's functions -------------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H
#define QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H

#include "qopt/Schema/Catalogue.h"

namespace qopt::sql {

/// Whether \p Word is among \p Words, which have a space between them.
bool isListed(StringRef Word, StringRef Words);

/// The traits of the built-in function \p Name, in lower case, when it has
/// \p NumArguments. Any other name is Unknown.
unsigned getFunctionTraits(Dialect Engine, StringRef Name, size_t NumArguments);

/// Whether a call of the built-in function \p Name, in lower case, is known to
/// write nothing and to set nothing.
bool isHarmlessFunction(Dialect Engine, StringRef Name);

/// What a session can change about a cast to \p Type, as a query writes it.
/// Nothing if qopt does not know the type: a cast to it may run any code.
std::optional<ColumnInfo::Reading> classifyTypeName(Dialect Engine,
                                                    StringRef Type);

/// Whether \p Name is a function that is called without parentheses.
bool isBareFunction(Dialect Engine, StringRef Name);

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_FUNCTIONS_H
