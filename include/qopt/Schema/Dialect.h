//===- Dialect.h - How each SQL engine spells names and values ------------===//

#ifndef QOPT_SCHEMA_DIALECT_H
#define QOPT_SCHEMA_DIALECT_H

#include "qopt/Support/LLVM.h"
#include <cstdint>
#include <optional>
#include <string>

namespace qopt {

enum class Dialect { SQLite, Postgres, DuckDB, Spark };

/// The name that -target takes: "sqlite", "postgres", "duckdb" or "spark".
StringRef getDialectName(Dialect D);
std::optional<Dialect> parseDialect(StringRef Name);

/// One value that an engine returned.
struct Datum {
  enum Kind { Null, Boolean, Integer, Real, Text, Blob, Other };

  Kind Type = Null;
  /// "true" or "false"; digits; a Real that reads back exactly; the text; the
  /// raw bytes; or, for dates, decimals, UUIDs and the like, the engine's text.
  std::string Bytes;

  static Datum get(int64_t Value) { return {Integer, std::to_string(Value)}; }
  static Datum get(StringRef Value) { return {Text, Value.str()}; }
  static Datum getReal(double Value);

  bool isNull() const { return Type == Null; }
  bool isTrue() const { return Bytes == "true" || Bytes == "1"; }
  /// The value as a number, or \p Otherwise if it is none.
  double getNumber(double Otherwise = 0) const;
  /// For people: NULL, 7, 'text', x'00ff'. Never put this into a query.
  std::string show() const;

  bool operator==(const Datum &O) const {
    return Type == O.Type && Bytes == O.Bytes;
  }
  bool operator<(const Datum &O) const {
    return Type != O.Type ? Type < O.Type : Bytes < O.Bytes;
  }
};

/// \p Name in the dialect's quotes, always.
std::string quoteName(Dialect D, StringRef Name);
/// \p Name as it is, if the engine reads that as this very name; else quoted.
std::string spellName(Dialect D, StringRef Name);
/// \p Text as a string literal. It must hold no NUL.
std::string quoteString(Dialect D, StringRef Text);

/// A literal that equals \p Value when compared with a column of the type that
/// the value came from. There is none for floating-point numbers, which engines
/// do not all read back exactly, nor for text that is not UTF-8 or holds a NUL.
std::optional<std::string> spellLiteral(Dialect D, const Datum &Value);

/// Whether a name as a query writes it, without its quotes, names \p Stored.
bool matchesName(Dialect D, StringRef Written, bool Quoted, StringRef Stored);

} // namespace qopt

#endif // QOPT_SCHEMA_DIALECT_H
