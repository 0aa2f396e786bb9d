//===- ExpressionSources.h - Where an expression takes its nodes from -----===//

#ifndef QOPT_LIB_ANALYSIS_MODULES_EXPRESSIONSOURCES_H
#define QOPT_LIB_ANALYSIS_MODULES_EXPRESSIONSOURCES_H

#include "Analysis/Modules/OtherTrees.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// The xsl:function elements of a module, by their expanded names.
using FunctionTable = llvm::StringMap<SmallVector<const ElementNode *, 1>>;

/// All that the value of an expression, or of a part of it, can come from.
struct ExpressionSources {
  ExpressionSources(const EmbeddedNode *E, const FunctionTable &Functions);

  bool ReadsFocus, ReadsGroup = false;
  /// The variables that are bound outside it.
  SmallVector<const Variable *, 2> Variables;
  /// Its calls of the module's functions, with the name of each.
  SmallVector<std::pair<const CallNode *, StringRef>, 0> Calls;
  /// The trees that it opens or builds, or has from where qopt cannot see.
  OtherTrees Opened;
};

/// Whether \p Name is that of a function that makes a tree a set of nodes.
bool isNodeSetFunction(StringRef Name);

/// The local names of the functions that may be called from where the flow does
/// not see it, or null if any may be.
std::optional<llvm::StringSet<>> findHiddenCallees(const ModuleNode *Module);

/// Whether \p N calls document() or doc().
bool readsFile(const Node *N);

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_MODULES_EXPRESSIONSOURCES_H
