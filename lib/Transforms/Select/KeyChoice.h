//===- KeyChoice.h - Picks the lists of keys that pay ---------------------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_KEYCHOICE_H
#define QOPT_LIB_TRANSFORMS_SELECT_KEYCHOICE_H

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/JoinCost.h"

namespace qopt {

/// Longer lists take the engine longer to plan than they save.
inline constexpr size_t MaxCheapKeys = 1000;

/// A filter that is proved, and could be added.
struct KeyCandidate {
  KeyFilter Filter;
  const Node *Condition;
  /// The meta-level joins that it would make redundant.
  SmallVector<const MetaJoin *, 1> Replaces;
  bool CanGoStale;
  BindKind Form;
  bool IsRange = false;
  /// How many keys the description query returns today.
  double NumFound = 0;
  /// The link, if its table is partitioned by it.
  const ColumnInfo *PartitionKey = nullptr;
  /// For a checked list on such a link: a spelling of Condition that prunes as
  /// the query runs, and may take its place.
  const Node *Pruning = nullptr;
};

/// The place for a remark on an object of \p R.
SourceRange getObjectRange(const Region &R, unsigned Object);
void remarkUnrestricted(const Region &R, unsigned Object, StringRef Name,
                        const Twine &Why, PassContext &Ctx);

/// Those of \p Candidates that \p R should get, with a remark on the others.
std::vector<const KeyCandidate *>
chooseKeyFilters(const Node *Root, const Region &R, ArrayRef<MetaJoin> Joins,
                 llvm::MutableArrayRef<KeyCandidate> Candidates,
                 PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_KEYCHOICE_H
