//===- PathToXPath.h - Converts a regular path query to XPath -------------===//

#ifndef QOPT_CONVERSION_PATHTOXPATH_H
#define QOPT_CONVERSION_PATHTOXPATH_H

#include "qopt/IR/PathNodes.h"
#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// That a star selects its context node, and the descendants that pass a test.
struct Descent {
  NodeTest Test;
  /// The context node always passes too.
  bool SelfPasses;
};

/// Proves a star a Descent, for the nodes from which the step \p Next leads on.
/// That may be null.
using DescentFinder = std::function<std::optional<Descent>(
    const ClosureNode *Star, const Node *Next)>;

/// An XPath 1.0 expression that selects what \p Query does, or null after an
/// error that says why there is none. \p Whole is the text that it came from.
/// \p FindDescent is empty where no meta-level is known.
const Node *convertPathToXPath(const Node *Query, SourceRange Whole,
                               const PathScope &Scope,
                               DescentFinder FindDescent, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_CONVERSION_PATHTOXPATH_H
