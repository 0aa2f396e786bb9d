//===- ObjectDescription.h - M(Q) as a query on objects -------------------===//

#ifndef QOPT_ANALYSIS_OBJECTDESCRIPTION_H
#define QOPT_ANALYSIS_OBJECTDESCRIPTION_H

#include "qopt/Analysis/MatchViews.h"

namespace qopt {

/// A query for an upper bound of the values of \p MetaObjects, which \p R must
/// read as objects and not through columns. It reads no variable of the query,
/// and if \p Wanted is given, only the classes that it names.
const Node *
buildDescription(const Region &R, ArrayRef<unsigned> MetaObjects, Builder &B,
                 function_ref<bool(const Class &)> Wanted = nullptr);

/// The description queries of the largest described parts of \p Root
/// (Definition 3.3), in the order of the text.
NodeVector describeQueries(const Node *Root, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_OBJECTDESCRIPTION_H
