//===- Contexts.h - What is known of the context node of a spot -----------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_CONTEXTS_H
#define QOPT_LIB_TRANSFORMS_INDEXING_CONTEXTS_H

#include "Transforms/Indexing/SheetRewriter.h"

namespace qopt {

/// Whether the context node of \p At, or with \p OfParent its parent, is surely
/// one that \p Step takes, if that goes to attributes, or else to children.
bool isContextLike(SheetRewriter &R, const Spot &At, const StepNode *Step,
                   bool OfParent = false);

/// \p N in one spelling: without `./`, and with `name(.)` for `name()`. With
/// \p At, current() and the variables that are defined in its focus are
/// spelled by the context node, where that is current().
const Node *normalize(SheetRewriter &R, const Node *N,
                      const Spot *At = nullptr);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_CONTEXTS_H
