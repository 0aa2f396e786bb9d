//===- OtherTrees.h - What is known of nodes outside the source -----------===//
//
// M says nothing of a temporary tree or of another document. But a tree that a
// stylesheet builds often has only a few names, and its nodes then match only a
// few templates.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_MODULES_OTHERTREES_H
#define QOPT_LIB_ANALYSIS_MODULES_OTHERTREES_H

#include "qopt/IR/ModuleNodes.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

/// A bound on the trees, other than the source, that a value has nodes of.
struct OtherTrees {
  /// The instruction or the call that is to blame. Null if there are none.
  const Node *Cause = nullptr;
  bool HasAnyName = false;
  /// The local names of their elements, as TreeNames numbers them.
  llvm::BitVector Names = {};
  /// Whether each was read from a file, and so has one root element.
  bool AreFiles = false;

  static OtherTrees getFile(const Node *Call) { return {Call, true, {}, true}; }
  static OtherTrees getUnknown(const Node *Cause) { return {Cause, true}; }
  explicit operator bool() const { return Cause; }
  /// Returns whether this grew.
  bool add(const OtherTrees &More);
};

/// Finds the names of the elements that instructions may build.
class TreeNames {
public:
  explicit TreeNames(const ModuleNode *Module);

  /// The trees that the content of \p Owner may give.
  const OtherTrees &findBuiltBy(const ElementNode *Owner);
  /// Whether the branch \p Pattern may match a node of \p Trees.
  bool mayMatch(const Node *Pattern, const OtherTrees &Trees) const;

private:
  void addName(StringRef QName, OtherTrees &Trees);
  /// Adds what \p Element builds by itself, and returns the elements whose
  /// output it passes on.
  SmallVector<const ElementNode *> expand(const ElementNode *Element,
                                          OtherTrees &Trees);

  llvm::StringMap<unsigned> Numbers;
  llvm::StringMap<SmallVector<const ElementNode *, 1>> ByName, ByMode;
  /// Whether a built-in rule may copy an element.
  bool DeclaresModes = false;
  std::map<const ElementNode *, OtherTrees> Built;
};

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_MODULES_OTHERTREES_H
