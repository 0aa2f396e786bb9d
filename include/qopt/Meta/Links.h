//===- Links.h - Elements that name their meta node -----------------------===//
//
// Under -mu-attr, description is a primitive. An element of a meta node that
// has an id names it in one attribute, and inherits each attribute for which
// that node allows exactly one value. It need not store a copy.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_LINKS_H
#define QOPT_META_LINKS_H

#include "qopt/Meta/Graph.h"

namespace qopt {

/// The value of \p A that each element of \p Node inherits, or null.
const std::string *getInheritedValue(const MetaNode &Node,
                                     const MetaAttribute &A,
                                     StringRef MuAttribute);

/// Replaces \p Given by a copy with the facts about the link, and with no claim
/// that an inherited attribute is there. That describes a document both as it
/// is stored and with what it inherits, so what a pass concludes from it holds
/// for both. Does nothing without \p MuAttribute. \p File is for errors.
Error addLinks(std::shared_ptr<const MetaGraph> &Given, StringRef MuAttribute,
               StringRef File);

} // namespace qopt

#endif // QOPT_META_LINKS_H
