//===- WayDown.h - A path as a start and a way down from it ---------------===//
//
// A key can find the nodes at the end of a way down, since that is a pattern.
// What comes before it, the scope, must be checked apart, unless it is the
// root.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_WAYDOWN_H
#define QOPT_LIB_TRANSFORMS_INDEXING_WAYDOWN_H

#include "Transforms/Indexing/SheetRewriter.h"

namespace qopt {

struct WayDown {
  /// The first parts of the path. With none, it starts at the context node.
  NodeVector Scope;
  bool ScopeIsAbsolute = false;
  /// It starts at the root of the context node's document, and has no scope.
  bool IsRooted = false;
  /// To children and attributes, with `//` between them, as in a pattern.
  NodeVector Steps;

  /// Whether it ends at a fixed distance below its start.
  bool hasFixedDepth() const {
    return llvm::none_of(Steps, [](const Node *Step) {
      return isBareStep(Step, Axis::DescendantOrSelf);
    });
  }
};

/// Splits the first \p Size parts of \p Path, which stands in \p E and is
/// evaluated there. \p Last takes the place of the last one, if it is given.
WayDown findWayDown(SheetRewriter &R, const EmbeddedNode *E, const Node *Path,
                    size_t Size, const Node *Last = nullptr);

/// Steps from the root to the one node that may be at \p Set, if there is only
/// one and the prefixes of \p E can name it.
std::optional<NodeVector> spellSoleNode(SheetRewriter &R, const EmbeddedNode *E,
                                        const PlaceSet &Set);

/// Likewise, for the node to which the first \p Size parts of \p Path lead, if
/// they surely lead to the same one in each run.
std::optional<NodeVector> spellFixedNode(SheetRewriter &R,
                                         const EmbeddedNode *E,
                                         const Node *Path, size_t Size);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_WAYDOWN_H
