//===- SiblingTable.h - Numbers all siblings in one pass ------------------===//
//
// Saxon remembers no count of siblings, so to count for each of them takes
// quadratic time. A global map has the counts of the long lists:
//
//   count(preceding-sibling::a)   becomes
//   ($earlier-a?(generate-id()), count(preceding-sibling::a))[1]
//
// The old count serves each node that is not in the map. So nothing need be
// known of the context node.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_SIBLINGTABLE_H
#define QOPT_LIB_TRANSFORMS_INDEXING_SIBLINGTABLE_H

#include "Transforms/Indexing/SheetRewriter.h"

namespace qopt {

class SiblingTables {
public:
  explicit SiblingTables(SheetRewriter &R) : R(R), B(R.B) {}

  /// Whether \p At is the old count beside a lookup.
  static bool isFallback(const Spot &At);
  /// Whether a map can count, for \p At, the children that \p Siblings takes.
  bool canServe(const Spot &At, const StepNode *Siblings);
  /// What takes the place of \p Count. It counts those of \p Siblings that have
  /// the same \p NameParts.
  const Node *lookUp(const Node *Count, const StepNode *Siblings,
                     const std::set<Builtin> &NameParts);

private:
  const ElementNode *declare(const StepNode *Siblings,
                             const std::set<Builtin> &NameParts);

  struct Table {
    const StepNode *Siblings;
    std::set<Builtin> NameParts;
    const ElementNode *Binder;
  };

  SheetRewriter &R;
  Builder &B;
  std::vector<Table> Tables;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_SIBLINGTABLE_H
