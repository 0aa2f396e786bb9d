//===- SQL.h - SQL text to select blocks ----------------------------------===//

#ifndef QOPT_FRONTEND_SQL_H
#define QOPT_FRONTEND_SQL_H

#include "qopt/Database/TableMap.h"
#include "qopt/IR/Builder.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/SourceManager.h"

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

/// A copy of a source, and after it the text of the views that it reads.
class ViewTexts {
public:
  explicit ViewTexts(const SourceFile &Statements) : Sources(Statements) {}

  const SourceFile &getSource() const { return Sources.getMain(); }
  /// Where the query of \p View stands. No place if it is not UTF-8.
  SourceRange find(const TableInfo &View);

private:
  SourceManager Sources;
  llvm::DenseMap<const TableInfo *, SourceRange> Ranges;
};

/// Parses one statement, and resolves its names as the engine of \p Tables
/// does. Text that no engine would take, such as a curly quote, is an error.
/// It looks into views if there are \p Views, whose source \p Diags must have.
ParsedSQL parseSQL(DiagnosticEngine &Diags, const SQLStatement &Statement,
                   const TableMap &Tables, Builder &B,
                   ViewTexts *Views = nullptr);

} // namespace qopt

#endif // QOPT_FRONTEND_SQL_H
