//===- Dialect.cpp - How each SQL engine spells names and values ----------===//

#include "qopt/Schema/Dialect.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/ConvertUTF.h"
#include <charconv>

using namespace qopt;

StringRef qopt::getDialectName(Dialect D) {
  switch (D) {
  case Dialect::SQLite:
    return "sqlite";
  case Dialect::Postgres:
    return "postgres";
  case Dialect::DuckDB:
    return "duckdb";
  case Dialect::Spark:
    return "spark";
  }
  llvm_unreachable("unknown dialect");
}

std::optional<Dialect> qopt::parseDialect(StringRef Name) {
  for (Dialect D :
       {Dialect::SQLite, Dialect::Postgres, Dialect::DuckDB, Dialect::Spark})
    if (Name == getDialectName(D))
      return D;
  return std::nullopt;
}

Datum Datum::getReal(double Value) {
  // The shortest exact form of a double has at most 24 characters.
  char Buffer[32];
  return {Real, {Buffer, std::to_chars(Buffer, std::end(Buffer), Value).ptr}};
}

double Datum::getNumber(double Otherwise) const {
  double Value = 0;
  const char *End = Bytes.data() + Bytes.size();
  auto [Stop, Failure] = std::from_chars(Bytes.data(), End, Value);
  return Failure == std::errc() && Stop == End ? Value : Otherwise;
}

static bool isPlainText(StringRef Text) {
  const auto *Begin = Text.bytes_begin();
  return !Text.contains('\0') &&
         llvm::isLegalUTF8String(&Begin, Text.bytes_end());
}

std::string Datum::show() const {
  if (Type == Null)
    return "NULL";
  if (Type == Blob || !isPlainText(Bytes))
    return "x'" + llvm::toHex(Bytes, /*LowerCase=*/true) + "'";
  if (Type != Text)
    return Bytes;
  std::string Out = "'";
  for (char C : Bytes) {
    if (uint8_t(C) < ' ')
      Out += C == '\n' ? "\\n" : "\\x" + llvm::toHex(StringRef(&C, 1));
    else
      Out.append(C == '\'' ? 2 : 1, C);
  }
  return Out + "'";
}

/// \p Text between two \p Quote, with each one inside it doubled.
static std::string enclose(StringRef Text, char Quote) {
  std::string Out(1, Quote);
  for (char C : Text)
    Out.append(C == Quote ? 2 : 1, C);
  return Out + Quote;
}

std::string qopt::quoteName(Dialect D, StringRef Name) {
  return enclose(Name, D == Dialect::Spark ? '`' : '"');
}

/// Whether any of the engines refuses \p Word as a name, or reads it otherwise.
static bool isReservedInSQL(StringRef Word) {
  static constexpr llvm::StringLiteral Words =
      " add all alter analyse analyze and anti any array as asc asof asymmetric"
      " at authorization autoincrement between binary both by case cast check"
      " collate collation column columns commit concurrently constraint create"
      " cross cube current_catalog current_date current_role current_schema"
      " current_time current_timestamp current_user default deferrable delete"
      " desc describe distinct do drop else end escape except exists false"
      " fetch filter for foreign freeze from full generated glob grant group"
      " having if ilike in index indexed initially inner insert intersect"
      " interval into is isnull join lambda lateral leading left like limit"
      " localtime localtimestamp map match minus natural not nothing notnull"
      " null offset on only or order outer over overlaps pivot pivot_longer"
      " pivot_wider placing positional primary qualify raise recursive"
      " references regexp returning right rollup select semi session_user set"
      " show similar some struct summarize symmetric system_user table"
      " tablesample then time to trailing transaction true try_cast union"
      " unique unknown unpack unpivot update user using values variadic"
      " verbose when where window with ";
  // The printer asks about each name that it writes.
  static const llvm::StringSet<> Reserved = [] {
    llvm::StringSet<> All;
    for (StringRef Each : llvm::split(Words.trim(), ' '))
      All.insert(Each);
    return All;
  }();
  return Reserved.contains(Word.lower());
}

std::string qopt::spellName(Dialect D, StringRef Name) {
  bool Plain = !Name.empty() && !llvm::isDigit(Name.front()) &&
               llvm::all_of(Name, [&](char C) {
                 return (llvm::isAlnum(C) || C == '_') &&
                        !(D == Dialect::Postgres && llvm::isUpper(C));
               });
  return Plain && !isReservedInSQL(Name) ? Name.str() : quoteName(D, Name);
}

std::string qopt::quoteString(Dialect D, StringRef Text) {
  // E'...' means the same whatever standard_conforming_strings says.
  bool Escapes = D == Dialect::Postgres && Text.contains('\\');
  if (!Escapes && D != Dialect::Spark)
    return enclose(Text, '\'');
  std::string Out = Escapes ? "E'" : "'";
  for (char C : Text) {
    if (C == '\'')
      Out += Escapes ? "''" : "\\'";
    else if (C == '$' && D == Dialect::Spark)
      Out += "\\u0024"; // Spark substitutes ${...} even inside a string.
    else
      Out.append(C == '\\' ? 2 : 1, C);
  }
  return Out + "'";
}

static std::string spellBlob(Dialect D, StringRef Bytes) {
  std::string Hex = llvm::toHex(Bytes, /*LowerCase=*/true);
  if (D == Dialect::Postgres)
    return "decode('" + Hex + "', 'hex')";
  if (D == Dialect::DuckDB)
    return "from_hex('" + Hex + "')";
  return "x'" + Hex + "'";
}

std::optional<std::string> qopt::spellLiteral(Dialect D, const Datum &Value) {
  switch (Value.Type) {
  case Datum::Null:
    return "NULL";
  case Datum::Boolean:
    if (D == Dialect::SQLite)
      return Value.isTrue() ? "1" : "0";
    return Value.isTrue() ? "TRUE" : "FALSE";
  case Datum::Integer: {
    StringRef Digits = Value.Bytes;
    Digits.consume_front("-");
    if (Digits.empty() || !llvm::all_of(Digits, llvm::isDigit))
      return std::nullopt;
    return Value.Bytes;
  }
  case Datum::Real:
    return std::nullopt;
  case Datum::Blob:
    return spellBlob(D, Value.Bytes);
  case Datum::Other:
    // Only these two give a string literal the type of the other operand.
    if (D != Dialect::Postgres && D != Dialect::DuckDB)
      return std::nullopt;
    [[fallthrough]];
  case Datum::Text:
    if (!isPlainText(Value.Bytes))
      return std::nullopt;
    return quoteString(D, Value.Bytes);
  }
  llvm_unreachable("unknown kind of value");
}

bool qopt::matchesName(Dialect D, StringRef Written, bool Quoted,
                       StringRef Stored) {
  if (D != Dialect::Postgres)
    return Written.equals_insensitive(Stored);
  // PostgreSQL cuts a name to 63 bytes.
  Written = Written.take_front(63);
  if (Quoted)
    return Written == Stored;
  return Written.equals_insensitive(Stored) &&
         llvm::none_of(Stored, llvm::isUpper);
}
