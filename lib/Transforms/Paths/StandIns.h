//===- StandIns.h - Empty sets that keep their static types ---------------===//
//
// Saxon sees that `/..` is empty and that false() is false, and then refuses
// code that the meta-level shows never to run:
//
//   <xsl:if test="discount">
//     <xsl:variable name="d" as="element()" select="discount"/>
//
// A described document has one root element, so /*[2] is empty too, and as
// cheap. No compiler can know that, and /*[2]/discount has the type of the path
// that it stands for.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_PATHS_STANDINS_H
#define QOPT_LIB_TRANSFORMS_PATHS_STANDINS_H

#include "qopt/IR/Builder.h"

namespace qopt {

/// An empty set with the static type of the set \p N, or a wider one. For a
/// condition, one that is false. Null if the text of \p N does not tell its
/// type. It is right only where the context node is in a described document.
const Node *createStandIn(const Node *N, Builder &B);

/// Whether \p N is a path that createStandIn() makes.
bool isStandIn(const Node *N);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_PATHS_STANDINS_H
