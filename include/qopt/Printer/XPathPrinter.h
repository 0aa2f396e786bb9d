//===- XPathPrinter.h - Prints XPath 1.0 ----------------------------------===//

#ifndef QOPT_PRINTER_XPATHPRINTER_H
#define QOPT_PRINTER_XPATHPRINTER_H

#include "qopt/IR/PathNodes.h"
#include "qopt/Printer/Printer.h"

namespace qopt {

/// Takes no closure, and a union or a filter only at the start of a path.
class XPathPrinter final : public Printer {
public:
  using Printer::Printer;

private:
  void printFresh(const Node *N) override;
  void printRebuilt(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;

  void printLiteral(const LiteralNode *Literal);
  void printPath(const PathNode *Path);
  void printStep(const StepNode *Step);
  void printPredicates(const Node *Owner, unsigned First);
};

} // namespace qopt

#endif // QOPT_PRINTER_XPATHPRINTER_H
