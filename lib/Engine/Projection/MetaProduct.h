//===- MetaProduct.h - The states of a demand that a meta-level allows ----===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_METAPRODUCT_H
#define QOPT_LIB_ENGINE_PROJECTION_METAPRODUCT_H

#include "qopt/Analysis/DemandGraph.h"
#include "qopt/Meta/Graph.h"
#include "llvm/ADT/BitVector.h"

namespace qopt {

/// In each of these, no meta nodes mean that nothing is known.
class MetaProduct {
public:
  MetaProduct(const DemandGraph &Wanted, const MetaGraph &Meta);

  const MetaGraph &getMeta() const { return Meta; }
  /// Where a child of that local name may map to.
  std::vector<unsigned> getChildren(ArrayRef<unsigned> Nodes,
                                    StringRef Local) const;
  /// Whether an element there that is in state \p S may lead to a kept node.
  bool isUseful(unsigned S, ArrayRef<unsigned> Nodes) const {
    return hasAny(Useful[S], Nodes);
  }
  /// Whether the edge to \p S may find a useful element, from there.
  bool isAhead(unsigned S, ArrayRef<unsigned> Nodes) const {
    return hasAny(Ahead[S], Nodes);
  }
  /// The local names of what may lie below the children. A wildcard's is empty.
  std::set<StringRef> getDeeperNames(ArrayRef<unsigned> Nodes) const;

private:
  static bool hasAny(const llvm::BitVector &Set, ArrayRef<unsigned> Nodes) {
    return Nodes.empty() ||
           llvm::any_of(Nodes, [&](unsigned N) { return Set[N]; });
  }
  bool fits(const DemandState &State, unsigned N) const;

  const MetaGraph &Meta;
  std::vector<llvm::BitVector> Useful, Ahead;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_METAPRODUCT_H
