//===- SQL.h - SQL text to select blocks ----------------------------------===//

#ifndef QOPT_FRONTEND_SQL_H
#define QOPT_FRONTEND_SQL_H

#include "qopt/Database/TableMap.h"
#include "qopt/IR/Builder.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

struct SQLStatement {
  /// From its first token to its last, without the semicolon.
  SourceRange Range;
  /// Its first word, in lower case, or "(".
  std::string Verb;

  SourceRange getVerbRange() const {
    return {Range.Begin, Range.Begin + unsigned(Verb.size())};
  }
  bool isQuery() const {
    return Verb == "select" || Verb == "with" || Verb == "values" ||
           Verb == "(";
  }
};

/// Finds the statements in \p Range. It fails only where a quote, a comment or
/// a parenthesis is never closed, since then no statement has an end.
Expected<std::vector<SQLStatement>> splitSQL(const SourceFile &Source,
                                             SourceRange Range, Dialect Engine);

struct ParsedSQL {
  /// Null if qopt does not model the statement.
  const Node *Root = nullptr;
  /// Remarks on what passes through: the whole statement, or parts of it.
  std::vector<Diagnostic> Remarks;
  /// Warnings about tables that the database does not have.
  std::vector<Diagnostic> MissingTables;
  /// It is known to leave the tables, their rows and the session as they were,
  /// so that what qopt has read of the database holds after it too.
  bool IsHarmless = false;
};

/// Parses one statement, and resolves its names as the engine of \p Tables
/// does. Text that no engine would take, such as a curly quote, is an error.
ParsedSQL parseSQL(DiagnosticEngine &Diags, const SQLStatement &Statement,
                   const TableMap &Tables, Builder &B);

} // namespace qopt

#endif // QOPT_FRONTEND_SQL_H
