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

/// `A::B`, or with IsAbsolute, `::A::B`.
struct ScopedName {
  std::vector<std::string> Parts;
  bool IsAbsolute = false;

  std::string str() const;
};

/// A class or a declaration, or neither.
struct NameMeaning {
  const Class *Of = nullptr;
  const Declaration *Declared = nullptr;
  bool IsAmbiguous = false;

  explicit operator bool() const { return Of || Declared; }
};

/// What \p Name means inside \p Scope: what the nearest scope around declares,
/// or else the only thing of that name in any other.
NameMeaning lookUp(const Schema &S, const ScopedName &Name,
                   ArrayRef<std::string> Scope = {});

/// The same, with an error if there is no one such thing.
NameMeaning resolveName(const Schema &S, const ScopedName &Name,
                        ArrayRef<std::string> Scope, SourceRange At,
                        DiagnosticEngine &Diags);

/// The type that the name of \p D stands for.
ValueType getDeclaredType(const Declaration &D);

/// The collection that ODL calls \p Name, in any case.
std::optional<ValueType::Collection> findCollection(StringRef Name);

/// `dictionary<Key, Value>`. \p Owner gains the type of its entries.
ValueType makeDictionary(Schema &Owner, ValueType Key, ValueType Value);

/// The type of the enum that has \p Label, or `string` if several have it.
std::optional<ValueType> findLabel(const Schema &S, StringRef Label);

/// The steps to a member of \p Of. An attribute of a meta-class is found too,
/// behind the links that lead to it. Empty after an error.
SmallVector<const Member *, 2> resolveMember(const Class &Of, StringRef Name,
                                             SourceRange At,
                                             DiagnosticEngine &Diags);

/// Whether \p Name is a method of \p Ty, and no member.
bool hasMethod(const ValueType &Ty, StringRef Name);

/// Whether values of these types can be equal.
bool areComparable(const ValueType &A, const ValueType &B);

ValueType getTypeOf(const Constant &Value);

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_NAMES_H
