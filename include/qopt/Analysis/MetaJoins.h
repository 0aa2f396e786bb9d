//===- MetaJoins.h - The meta-level joins that a filter could replace -----===//

#ifndef QOPT_ANALYSIS_METAJOINS_H
#define QOPT_ANALYSIS_METAJOINS_H

#include "qopt/Analysis/MetaAnswers.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace qopt {

/// The meta-objects that a query reaches through one link of one object, and
/// the conditions on them. To that object they are a filter on the link.
struct MetaJoin {
  unsigned Object;
  const Member *Link;
  /// The first is the link's target.
  SmallVector<unsigned, 2> Members;
  /// The conjuncts that go with it.
  NodeVector Conjuncts;
  /// The sources that go with it.
  SmallVector<const SourceNode *, 2> Sources;
  /// Whether it asks more than that the link leads somewhere.
  bool Filters = false;
  /// Why it must stay whatever filter there is (correctness.md, "Bags"), or
  /// empty.
  StringRef Obstacle;
  /// The keys that it lets through, as SQL. Empty if they cannot be asked for.
  const Node *Query = nullptr;

  SourceRange getRange(const Region &R) const;
};

std::vector<MetaJoin> findMetaJoins(const Region &R, const MatchViews &Views,
                                    PassContext &Ctx);

using SourceSet = llvm::SmallPtrSet<const SourceNode *, 4>;

/// Checks that the FROM of \p Join stays valid, and means the same, without its
/// sources and those in \p Dropped. Returns the obstacle, or else adds the
/// sources to \p Dropped, and to \p Moved each source whose conditions must
/// move to the anchor.
StringRef planSourceRemoval(const Region &R, const MetaJoin &Join,
                            const SourceFile &Text, SourceSet &Dropped,
                            SourceSet &Moved);

/// The user's own condition that a link of one column is among some literals,
/// which are its operands after the first. Null if there is none.
const Node *findWrittenKeys(const Region &R, unsigned Object,
                            const TableMap::Link &Link);

} // namespace qopt

#endif // QOPT_ANALYSIS_METAJOINS_H
