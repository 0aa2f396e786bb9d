//===- ExtensionPoints.h - Where a meta-level allows anything -------------===//
//
// An element that may hold any other, such as CLDR's `special`, may hold
// whatever a `//` looks for, so that little can be pruned above it.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_EXTENSIONPOINTS_H
#define QOPT_META_EXTENSIONPOINTS_H

#include "qopt/Meta/Graph.h"

namespace qopt {

/// The names, as assumeAbsent() takes them, that would remove the edges from
/// the named nodes among \p Nodes to wildcards.
std::vector<std::string> findExtensionPoints(const MetaGraph &Graph,
                                             ArrayRef<unsigned> Nodes);

/// Says that \p Points may hold any element, and how to assume them absent.
std::string describeExtensionPoints(ArrayRef<std::string> Points);

/// Removes from \p Graph what \p Names lists, with commas between: `a` for the
/// elements of that name, `a/*` for what their wildcards allow, and `*` for
/// what any wildcard allows.
Error assumeAbsent(MetaGraph &Graph, StringRef Names);

} // namespace qopt

#endif // QOPT_META_EXTENSIONPOINTS_H
