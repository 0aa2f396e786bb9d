//===- Constant.h - A value of the domain D -------------------------------===//

#ifndef QOPT_SCHEMA_CONSTANT_H
#define QOPT_SCHEMA_CONSTANT_H

#include "qopt/Support/LLVM.h"
#include <string>

namespace qopt {

/// An atomic value, as a schema or a constraint names it.
struct Constant {
  enum Kind { Null, Boolean, Number, String };

  Kind K = Null;
  /// A string's characters, a number's spelling, or "true" or "false".
  std::string Text;

  static Constant string(StringRef Text) { return {String, Text.str()}; }
  static Constant number(StringRef Text) { return {Number, Text.str()}; }

  /// Whether both are spelled alike. An engine may equate more than these.
  bool operator==(const Constant &O) const {
    return K == O.K && Text == O.Text;
  }
  bool operator!=(const Constant &O) const { return !(*this == O); }
  bool operator<(const Constant &O) const {
    return K != O.K ? K < O.K : Text < O.Text;
  }

  /// The spelling in ODL and OQL.
  std::string str() const;
};

/// \p Text as a string literal of ODL and OQL.
std::string quoteString(StringRef Text);
/// \p Name as ODL and OQL spell it: in backquotes, unless it is a plain word.
std::string quoteName(StringRef Name);

} // namespace qopt

#endif // QOPT_SCHEMA_CONSTANT_H
