//===- GeodePrinter.h - Prints Geode's OQL, and keeps the user's text -----===//

#ifndef QOPT_PRINTER_GEODEPRINTER_H
#define QOPT_PRINTER_GEODEPRINTER_H

#include "qopt/IR/ObjectNodes.h"
#include "qopt/Printer/Printer.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// Prints a description query, or what fitToGeode() returns.
class GeodePrinter final : public Printer {
public:
  using Printer::Printer;

private:
  void printFresh(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;
  void printRebuilt(const Node *N) override;
  void printOperation(const OperationNode *N);
  void printBlock(const SelectNode *Block);
  void printConditions(NodeList Conditions, StringRef Break);
  void nameVariable(const SourceNode *Item);

  /// For the variables of fresh blocks.
  llvm::DenseMap<const Variable *, std::string> Names;
  bool IsInRestriction = false;
  bool HasWarnedOfKeys = false;
};

} // namespace qopt

#endif // QOPT_PRINTER_GEODEPRINTER_H
