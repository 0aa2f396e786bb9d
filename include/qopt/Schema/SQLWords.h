//===- SQLWords.h - SQL text as words, without a grammar ------------------===//
//
// Enough to find where a statement ends, or what a CREATE TABLE says of a
// column, in text that the parser of queries does not model.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SCHEMA_SQLWORDS_H
#define QOPT_SCHEMA_SQLWORDS_H

#include "qopt/Schema/Dialect.h"
#include <vector>

namespace qopt {

struct SQLWord {
  /// A word, a quoted name, a string or one mark, as written. Empty at the end.
  StringRef Text;
  /// The number of parentheses around it. They themselves count as outside.
  int Depth = 0;

  bool is(StringRef Keyword) const { return Text.equals_insensitive(Keyword); }
  /// The text without its quotes.
  std::string getName() const;
};

/// Yields the words of a text, and skips its white space and comments.
class SQLScanner {
public:
  SQLScanner(Dialect D, StringRef Text) : Engine(D), Rest(Text) {}
  SQLWord next();

private:
  void skipSpace();
  size_t measureWord() const;

  Dialect Engine;
  StringRef Rest;
  int Depth = 0;
};

/// Each statement from its first word to its last, without the semicolon.
std::vector<StringRef> splitStatements(Dialect D, StringRef Text);

/// A bind parameter in a statement.
struct Placeholder {
  StringRef Text;
  /// Which of the values that are given in order it takes, from 0.
  size_t Index = 0;
  /// The name in `:name`, `$name`, `@name` or `%(name)s`, or empty.
  StringRef Name;
};

/// Finds `?`, `?1`, `$1`, `%s` and named parameters, where the engine or its
/// usual drivers take them.
std::vector<Placeholder> findPlaceholders(Dialect D, StringRef Statement);

/// Whether \p Keyword stands outside all parentheses.
bool hasOuterWord(Dialect D, StringRef Statement, StringRef Keyword);

/// Whether \p Statement starts as a query does, and not as a command.
bool startsAsQuery(Dialect D, StringRef Statement);

} // namespace qopt

#endif // QOPT_SCHEMA_SQLWORDS_H
