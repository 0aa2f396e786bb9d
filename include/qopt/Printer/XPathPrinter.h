//===- XPathPrinter.h - Prints XPath and XQuery ---------------------------===//

#ifndef QOPT_PRINTER_XPATHPRINTER_H
#define QOPT_PRINTER_XPATHPRINTER_H

#include "qopt/IR/PathNodes.h"
#include "qopt/Printer/Printer.h"

namespace qopt {

class FLWORNode;
class ProgramNode;

/// Takes no closure. What it prints from scratch is XPath 1.0 if the nodes are,
/// and if a union or a filter stands only at the start of a path.
class XPathPrinter final : public Printer {
public:
  using Printer::Printer;

  /// Has new strings avoid \p Quote, as they should in an attribute.
  void avoidQuote(char Quote) { PrefersApostrophes = Quote == '"'; }

  std::string printInPlace(SourceRange Range, const Node *Old,
                           const Node *New) override;

private:
  void printFresh(const Node *N) override;
  void printRebuilt(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;
  bool needsOwnText(const Node *N) const override;
  bool runsTogetherAt(size_t Offset) const override;
  Edit replaceChild(const Node *Old, const Node *Parent,
                    unsigned Index) override;

  /// \p E, followed by those comments of the text that it replaces which it
  /// does not print itself.
  Edit keepComments(Edit E);
  void printUnion(const Node *Union);
  void printLiteral(const LiteralNode *Literal);
  void printPath(const PathNode *Path);
  void printStep(const StepNode *Step);
  void printPredicates(const Node *Owner, unsigned First);

  // In XQueryPrinter.cpp.
  /// Returns false if \p N cannot be printed from scratch.
  bool printLater(const Node *N);
  void printFLWOR(const FLWORNode *FLWOR);
  void printProgram(const ProgramNode *Program);

  /// What is being printed in front of a slash, and so may end in one.
  const Node *SlashInput = nullptr;
  bool IsXQuery = false;
  bool PrefersApostrophes = false;
};

} // namespace qopt

#endif // QOPT_PRINTER_XPATHPRINTER_H
