//===- LocalNames.h - Steps to elements that no bound prefix names --------===//
//
// A query that tests local-name() has no prefix for its elements. A route can
// still name them in that way: its hop `*:a` is written *[local-name() = 'a'].
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_PATHS_LOCALNAMES_H
#define QOPT_LIB_TRANSFORMS_PATHS_LOCALNAMES_H

#include "Transforms/Paths/Routes.h"
#include "qopt/IR/Builder.h"

namespace qopt {

/// Whether \p Query compares the name of a node with a literal.
bool testsNamesByCalls(const Node *Query);
/// `*:a` for \p Name, if a literal in any encoding can hold it.
std::optional<NodeTest> getLocalNameTest(const MetaName &Name);
/// The step for \p H, whose test is one of those, from the places \p From.
const StepNode *spellLocalName(const Hop &H, NodeList Predicates,
                               const Places &Space, const PlaceSet &From,
                               Builder &B);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_PATHS_LOCALNAMES_H
