//===- RPQPrinter.h - Prints the paper's path language --------------------===//

#ifndef QOPT_PRINTER_RPQPRINTER_H
#define QOPT_PRINTER_RPQPRINTER_H

#include "qopt/IR/PathNodes.h"
#include "qopt/Printer/Printer.h"

namespace qopt {

/// Takes steps to children by name, and as conditions paths, `and`, `or`,
/// `true`, `false` and the equality of an attribute and a string.
class RPQPrinter final : public Printer {
public:
  using Printer::Printer;

private:
  void printFresh(const Node *N) override;
  Edit replaceChild(const Node *Old, const Node *Parent,
                    unsigned Index) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;

  void printLiteral(const LiteralNode *Literal);
  void printLogical(const LogicalNode *N);
  void printConditions(const Node *Owner, unsigned First);
  SourceRange getRangeWithParens(const Node *N) const;
};

} // namespace qopt

#endif // QOPT_PRINTER_RPQPRINTER_H
