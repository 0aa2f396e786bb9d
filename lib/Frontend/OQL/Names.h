//===- Names.h - The names and literals that ODL and OQL share ------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_NAMES_H
#define QOPT_LIB_FRONTEND_OQL_NAMES_H

#include "qopt/Schema/Schema.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

/// The name or the string that a token spells.
std::string unquoteToken(StringRef Token);

/// Reports "no WHAT named 'NAME'", with a "did you mean" where one fits.
void reportUnknownName(DiagnosticEngine &Diags, SourceRange At,
                       const Twine &Message, StringRef Name,
                       ArrayRef<StringRef> Known);

/// The class or relation of that name. Null after an error.
const Class *resolveClass(const Schema &S, StringRef Name, SourceRange At,
                          DiagnosticEngine &Diags);

/// The steps to a member of \p Of. An attribute of a meta-class is found too,
/// behind the links that lead to it. Empty after an error.
SmallVector<const Member *, 2> resolveMember(const Class &Of, StringRef Name,
                                             SourceRange At,
                                             DiagnosticEngine &Diags);

/// Whether values of these types can be equal.
bool areComparable(const ValueType &A, const ValueType &B);

ValueType getTypeOf(const Constant &Value);

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_NAMES_H
