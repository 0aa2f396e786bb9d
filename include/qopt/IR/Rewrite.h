//===- Rewrite.h - Walks and rewrites of the IR ---------------------------===//
//
// These recurse, which is safe since the driver runs no pass on a tree deeper
// than limits::MaxDepth.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_REWRITE_H
#define QOPT_IR_REWRITE_H

#include "qopt/IR/Builder.h"

namespace qopt {

/// Visits parents before children. \p Visit returns whether to go below.
void walk(const Node *Root, function_ref<bool(const Node *)> Visit);

/// Whether \p Test holds for \p Root or a node below it.
bool containsNode(const Node *Root, function_ref<bool(const Node *)> Test);

/// \p N with \p Map applied to each child that is there.
const Node *mapChildren(const Node *N, Builder &B,
                        function_ref<const Node *(const Node *)> Map);

/// Rewrites children before parents. \p Rewrite gets each node with its new
/// children, and the node as it was, under which analyses know it. Untouched
/// subtrees are shared: if nothing changes, the result is \p Root.
const Node *rewriteBottomUp(
    const Node *Root, Builder &B,
    function_ref<const Node *(const Node *New, const Node *Old)> Rewrite);

/// Rewrites each node of class T, children before parents.
template <typename T, typename FnT>
const Node *rewriteEach(const Node *Root, Builder &B, FnT Rewrite) {
  return rewriteBottomUp(Root, B,
                         [&](const Node *N, const Node *) -> const Node * {
                           if (const auto *Match = dyn_cast<T>(N))
                             return Rewrite(Match);
                           return N;
                         });
}

} // namespace qopt

#endif // QOPT_IR_REWRITE_H
