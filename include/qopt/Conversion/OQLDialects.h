//===- OQLDialects.h - Fits what the passes added to a dialect of OQL -----===//

#ifndef QOPT_CONVERSION_OQLDIALECTS_H
#define QOPT_CONVERSION_OQLDIALECTS_H

#include "qopt/IR/Builder.h"
#include "qopt/Schema/Schema.h"

namespace qopt {

/// Names fresh classes by their extents, and an enum's values by their labels.
const Node *fitToODMG(const Node *Root, const Schema &S, Builder &B);

/// The parsed query \p Old, with those restrictions of its rewrite \p New that
/// mean the same to Geode. \p LeftOut is told where and why another is not.
const Node *fitToGeode(const Node *Old, const Node *New, Builder &B,
                       function_ref<void(SourceRange, StringRef)> LeftOut);

} // namespace qopt

#endif // QOPT_CONVERSION_OQLDIALECTS_H
