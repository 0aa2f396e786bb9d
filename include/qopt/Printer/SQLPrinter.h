//===- SQLPrinter.h - Prints select blocks as SQL -------------------------===//

#ifndef QOPT_PRINTER_SQLPRINTER_H
#define QOPT_PRINTER_SQLPRINTER_H

#include "qopt/Printer/Printer.h"
#include "qopt/Schema/Dialect.h"

namespace qopt {

/// Prints one statement that the SQL front end parsed, and passes changed.
/// Comments in text that a pass dropped are kept.
class SQLPrinter : public Printer {
public:
  SQLPrinter(const SourceFile &Source, Dialect Engine)
      : Printer(Source), Engine(Engine) {}

private:
  void printFresh(const Node *N) override;
  void printRebuilt(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;

  void printSelect(const Node *N);
  void printSource(const Node *N, SourceRange Range);
  void printSources(const Node *N);
  void printConjuncts(const Node *N);
  void printOperation(const Node *N);
  void printComments(SourceRange Dropped);
  /// Writes keywords in the case that the user's block has them in.
  void keyword(StringRef Upper);

  Dialect Engine;
  bool UsesLowerCase = false;
  bool SaidStale = false;
};

} // namespace qopt

#endif // QOPT_PRINTER_SQLPRINTER_H
