//===- Constant.cpp - A value of the domain D -----------------------------===//

#include "qopt/Schema/Constant.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string Constant::str() const {
  if (K == Null)
    return "nil";
  return K == String ? quoteString(Text) : Text;
}

std::string qopt::quoteString(StringRef Text) {
  std::string Out = "\"";
  for (char C : Text) {
    if (C == '"' || C == '\\')
      Out += {'\\', C};
    else if (C == '\n')
      Out += "\\n";
    else if (C == '\r')
      Out += "\\r";
    else if (C == '\t')
      Out += "\\t";
    else if (uint8_t(C) < 0x20 || C == 0x7F)
      Out += "\\x" + llvm::utohexstr(C, false, 2);
    else
      Out += C;
  }
  return Out + '"';
}

/// The words that OQL never takes for a name. ODL reserves none.
static bool isReservedWord(StringRef Name) {
  static constexpr StringRef Words[] = {
      "all",    "and",   "as",        "define", "distinct", "except", "exists",
      "false",  "for",   "from",      "group",  "having",   "in",     "is",
      "like",   "mod",   "intersect", "nil",    "not",      "null",   "or",
      "select", "order", "struct",    "true",   "union",    "where"};
  return llvm::any_of(
      Words, [&](StringRef Word) { return Word.equals_insensitive(Name); });
}

std::string qopt::quoteName(StringRef Name) {
  StringRef Stem = Name.rtrim('\'');
  if (!Stem.empty() && !llvm::isDigit(Stem[0]) && !isReservedWord(Name) &&
      llvm::all_of(Stem, [](char C) { return llvm::isAlnum(C) || C == '_'; }))
    return Name.str();
  std::string Out = "`";
  for (char C : Name)
    Out.append(C == '`' ? 2 : 1, C);
  return Out + '`';
}
