//===- ObjectDescription.h - M(Q) as a query on objects -------------------===//

#ifndef QOPT_ANALYSIS_OBJECTDESCRIPTION_H
#define QOPT_ANALYSIS_OBJECTDESCRIPTION_H

#include "qopt/Analysis/MatchViews.h"

namespace qopt {

/// A query for an upper bound of the values of \p MetaObject, one of the
/// meta-level objects of \p R, which must be read as objects and not through
/// columns. It reads no variable of the query.
const Node *buildDescription(const Region &R, unsigned MetaObject, Builder &B);

/// The description queries of the largest described parts of \p Root
/// (Definition 3.3), in the order of the text.
NodeVector describeQueries(const Node *Root, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_OBJECTDESCRIPTION_H
