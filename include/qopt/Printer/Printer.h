//===- Printer.h - Prints IR, and keeps the user's text -------------------===//
//
// A parsed node is copied from the source. A rebuilt node is its origin's text
// with the changed children spliced in. A language supplies the rest: how to
// print a node from scratch, and where parentheses are needed.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_PRINTER_PRINTER_H
#define QOPT_PRINTER_PRINTER_H

#include "qopt/IR/Node.h"
#include <functional>

namespace qopt {

class Printer {
public:
  explicit Printer(const SourceFile &Source) : Source(Source) {}
  virtual ~Printer() = default;

  std::string print(const Node *Root);
  /// The text at \p Range, in which the parsed node \p Old gives way to \p New.
  virtual std::string printInPlace(SourceRange Range, const Node *Old,
                                   const Node *New);

protected:
  /// Replaces the text at Range, which may be empty, by what Print writes.
  struct Edit {
    SourceRange Range;
    std::function<void()> Print;
  };

  /// Prints \p N's own tokens, and its children through printChild().
  virtual void printFresh(const Node *N) = 0;
  virtual bool needsParens(const Node *Parent, unsigned Index) const = 0;
  /// Prints a rebuilt node. A language overrides this to add or drop parts in
  /// place. By default, a node whose shape changed is printed from scratch.
  virtual void printRebuilt(const Node *N);
  /// Whether the source's text of a node is wrong where it is now printed.
  virtual bool needsOwnText(const Node *) const { return false; }
  /// Whether the output's bytes before and at \p Offset would be one token.
  virtual bool runsTogetherAt(size_t Offset) const;

  void printNode(const Node *N);
  /// Prints a child, in parentheses if it needs them.
  void printChild(const Node *Parent, unsigned Index);
  /// Prints the children from \p First on.
  void printChildren(const Node *Parent, StringRef Separator,
                     unsigned First = 0);
  /// The edit that puts \p Parent's child where the parsed node \p Old stood.
  virtual Edit replaceChild(const Node *Old, const Node *Parent,
                            unsigned Index);
  /// Copies \p Range with \p Edits, which must not overlap, in any order. It
  /// adds a space where two tokens would run together.
  void splice(SourceRange Range, std::vector<Edit> Edits);
  void write(const Twine &Text);
  /// Adds a space at \p Offset of the output, if two tokens would run together.
  void separateAt(size_t Offset);

  const SourceFile &Source;
  std::string Out;
};

} // namespace qopt

#endif // QOPT_PRINTER_PRINTER_H
