//===- PositionUse.h - Whether a template reads its position --------------===//

#ifndef QOPT_LIB_TRANSFORMS_ROUTING_POSITIONUSE_H
#define QOPT_LIB_TRANSFORMS_ROUTING_POSITIONUSE_H

#include "qopt/IR/ModuleNodes.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// Finds what may see the list of nodes that a template was applied to, through
/// position() or last().
class PositionUse {
public:
  explicit PositionUse(const ModuleNode *Module);

  /// An expression that may, in \p Template or in what it calls. Else null.
  const Node *findReader(const ElementNode *Template);

private:
  /// What one template or attribute set does in its own focus.
  struct Summary {
    const Node *Reader = nullptr;
    SmallVector<const ElementNode *, 2> Callees;
  };

  const Node *findInExpression(const Node *N, const NamespaceMap &Names) const;
  void summarize(const ElementNode *Element, Summary &Into) const;

  llvm::StringMap<SmallVector<const ElementNode *, 1>> NamedTemplates;
  SmallVector<const ElementNode *> AttributeSets;
  /// The stylesheet's functions, which have no focus.
  llvm::StringSet<> Functions;
  std::map<const ElementNode *, Summary> Summaries;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_ROUTING_POSITIONUSE_H
