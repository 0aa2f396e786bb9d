//===- SQLPrinter.h - Prints select blocks as SQL -------------------------===//

#ifndef QOPT_PRINTER_SQLPRINTER_H
#define QOPT_PRINTER_SQLPRINTER_H

#include "qopt/Printer/Printer.h"
#include "qopt/Schema/Dialect.h"

namespace qopt {

/// How fresh nodes are spelled, where SQL has two ways.
enum class SQLStyle {
  /// What goes into a user's statement: `part p`, `<>`, `count(*)`.
  Terse,
  /// A translation from OQL: `part AS p`, `!=`, `COUNT(*)`.
  Translated,
};

/// Prints a statement that the SQL front end parsed and passes changed, or that
/// a conversion made. Comments in text that a pass dropped are kept.
class SQLPrinter : public Printer {
public:
  SQLPrinter(const SourceFile &Source, Dialect Engine,
             SQLStyle Style = SQLStyle::Terse)
      : Printer(Source), Engine(Engine),
        IsTranslated(Style == SQLStyle::Translated) {}

private:
  // SQLPrinter.cpp edits the user's text.
  void printRebuilt(const Node *N) override;
  bool runsTogetherAt(size_t Offset) const override;
  void printSelect(const Node *N);
  void printSource(const Node *N, SourceRange Range);
  void printForTable(const Node *N);
  void printSources(const Node *N);
  void printConjuncts(const Node *N);
  void printComments(SourceRange Dropped);

  // FreshSQL.cpp prints from scratch.
  void printFresh(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;
  void printLiteral(const Node *N);
  void printOperation(const Node *N);
  void printFreshClause(const Node *N);
  void printFreshSource(const Node *N, bool IsFirst);
  void printFreshQuery(const Node *N);
  void printDefinition(const Node *N);
  /// Prints the children from \p First on, with commas and in parentheses.
  void printList(const Node *N, unsigned First = 0);
  /// Keywords are in the case that the user's block has them in.
  std::string inCase(StringRef Upper) const;
  void keyword(StringRef Upper) { write(inCase(Upper)); }

  Dialect Engine;
  bool IsTranslated;
  bool UsesLowerCase = false;
  bool IsInFreshQuery = false;
  bool SaidStale = false;
};

/// Prints a tree that has no parsed node.
std::string printSQL(const Node *Fresh, Dialect Engine,
                     SQLStyle Style = SQLStyle::Terse);

/// The comment on SQL that holds literal keys.
constexpr llvm::StringLiteral StaleKeysComment =
    "/* qopt: holds while the meta tables are unchanged */";
/// The comment on a view that is spelled out.
constexpr llvm::StringLiteral CopiedViewComment =
    "/* qopt: a copy of the view */";

} // namespace qopt

#endif // QOPT_PRINTER_SQLPRINTER_H
