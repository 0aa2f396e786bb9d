//===- OQLPrinter.h - Prints OQL, and keeps the user's text ---------------===//

#ifndef QOPT_PRINTER_OQLPRINTER_H
#define QOPT_PRINTER_OQLPRINTER_H

#include "qopt/IR/ObjectNodes.h"
#include "qopt/Printer/Printer.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// The line break and indentation before \p Offset if it starts a line, and
/// otherwise a space.
StringRef getBreakBefore(StringRef Text, unsigned Offset);
/// The name of the last member of \p Item, made into a word that is neither in
/// \p Text nor taken.
std::string makeVariableName(const SourceNode *Item, StringRef Text,
                             function_ref<bool(StringRef)> IsTaken);

/// A rebuilt node can always stand where its origin stood: it brings its own
/// parentheses if it needs new ones.
class OQLPrinter final : public Printer {
public:
  /// \p Root is what will be printed. With \p BreaksLines, a block that is
  /// printed from scratch starts a line for its conditions.
  OQLPrinter(const SourceFile &Source, const Node *Root,
             bool BreaksLines = false);

private:
  /// The sources of one path, of which only the last one's variable is shown.
  using Binding = NodeList;

  // OQLPrinter.cpp
  void printFresh(const Node *N) override;
  bool needsParens(const Node *Parent, unsigned Index) const override;
  void printRebuilt(const Node *N) override;
  void printOperation(const OperationNode *N);
  void printVariable(const Variable *Var);
  Edit replace(const Node *Old, const Node *Parent, unsigned Index);

  // OQLBlockPrinter.cpp
  bool isShown(const Node *Source) const;
  std::vector<Binding> getBindings(const SelectNode *Block) const;
  NodeVector getConditions(const SelectNode *Block) const;
  void printBinding(Binding Path, bool NameFirst);
  void printConditions(NodeList Conditions, StringRef Break, bool IsLast);
  void printNested(ArrayRef<Binding> Bindings, NodeVector &Conditions,
                   StringRef Keyword, StringRef Break);
  void printFreshBlock(const SelectNode *Block);
  void printRebuiltBlock(const SelectNode *Block);
  void editConditions(const SelectNode *Block, const NodeVector &Conditions,
                      StringRef Break, std::vector<Edit> &Edits);
  void printForAll(const OperationNode *N);

  bool BreaksLines;
  unsigned Nesting = 0;
  bool HasWarnedOfKeys = false;
  /// For each hidden variable, its source, and how often it is read other than
  /// by the next step of its path.
  llvm::DenseMap<const Variable *, const SourceNode *> Hidden;
  llvm::DenseMap<const Variable *, int> Reads;
  llvm::DenseMap<const Variable *, std::string> Names;
  llvm::StringSet<> Taken;
};

} // namespace qopt

#endif // QOPT_PRINTER_OQLPRINTER_H
