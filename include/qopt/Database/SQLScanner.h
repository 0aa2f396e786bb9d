//===- SQLScanner.h - SQL text as words, without a grammar ----------------===//
//
// Enough to find where a statement ends, or what a CREATE TABLE says of a
// column, in text that the parser of queries does not model.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DATABASE_SQLSCANNER_H
#define QOPT_DATABASE_SQLSCANNER_H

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

/// Whether \p C may stand inside a name without quotes.
bool isSQLWordPart(char C);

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

/// Whether a schema or table of this name is the engine's own.
bool isSystemName(StringRef Name);

/// Whether \p Keyword stands outside all parentheses.
bool hasOuterWord(Dialect D, StringRef Statement, StringRef Keyword);

/// Whether \p Statement starts as a query does, and not as a command.
bool startsAsQuery(Dialect D, StringRef Statement);

} // namespace qopt

#endif // QOPT_DATABASE_SQLSCANNER_H
