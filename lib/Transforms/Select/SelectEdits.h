//===- SelectEdits.h - Changes to select blocks, made in one go -----------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_SELECTEDITS_H
#define QOPT_LIB_TRANSFORMS_SELECT_SELECTEDITS_H

#include "qopt/Analysis/MetaJoins.h"
#include "llvm/ADT/DenseSet.h"

namespace qopt {

/// Up to this many keys, a list is as quick as a range, and as easy to read.
constexpr size_t MaxKeysWithoutRange = 32;

/// Collects changes under the nodes that an analysis knows, and then applies
/// them all.
class SelectEdits {
public:
  explicit SelectEdits(Builder &B) : B(B) {}

  /// Puts \p Condition before the user's in a Select's WHERE or a Source's ON.
  void restrict(const Node *Anchor, const Node *Condition,
                const Restriction &Info);
  /// Drops a conjunct or a source.
  void drop(const Node *N) { Dropped.insert(N); }
  /// Moves what is left of \p Source's conditions to \p Anchor.
  void moveConditions(const Node *Source, const Node *Anchor) {
    Moves[Source] = Anchor;
  }
  /// Drops all of \p Join, and moves the conditions of \p Moved to its anchor.
  void dropJoin(const Region &R, const MetaJoin &Join, const SourceSet &Moved);
  /// \p Change gets the node with the changes below it made.
  void change(const Node *N, std::function<const Node *(const Node *)> Change) {
    Changes[N] = std::move(Change);
  }

  const Node *apply(const Node *Root);

private:
  const Node *rebuild(const Node *New, const Node *Old);

  Builder &B;
  llvm::DenseMap<const Node *, NodeVector> Added;
  llvm::DenseSet<const Node *> Dropped;
  llvm::DenseMap<const Node *, const Node *> Moves;
  llvm::DenseMap<const Node *, std::function<const Node *(const Node *)>>
      Changes;
};

/// Writes conditions on the keys that a link of a region's object leads to.
class KeyConditions {
public:
  KeyConditions(const Node *Root, PassContext &Ctx);

  /// The link's columns, or the key's attributes. Empty if a filter cannot read
  /// them, or could not stand for a join (correctness.md, "Engine semantics").
  NodeVector readLink(const Region &R, unsigned Object, const Member *Link);
  /// Null if a key has no exact literal.
  const Node *isAmong(NodeList Link, ArrayRef<Row> Keys);
  /// The same, but the statement fails once \p Query has a key that \p Keys
  /// lacks. Null where that cannot be written. It stands for no join.
  const Node *isAmongChecked(NodeList Link, ArrayRef<Row> Keys,
                             const Node *Query, const Node *Anchor);
  /// The same, spelled to prune the partitions of PostgreSQL (Pruning.h).
  const Node *isAmongPruning(const Node *Link, ArrayRef<Row> Keys,
                             const Node *Query);
  /// That the link lies between the least and the greatest of \p Keys, and how
  /// many values do. Null unless they are integers, of one column.
  std::pair<const Node *, double> isWithin(NodeList Link, ArrayRef<Row> Keys);
  /// Null if at \p Anchor that would be too deep for the target's parser.
  const Node *isIn(NodeList Link, const Node *Query, const Node *Anchor);

private:
  const Node *makeLiteral(const Node *Column, const Datum &Value);
  const Node *cover(NodeList Link, ArrayRef<Row> Keys, size_t MaxListed);
  const Node *makeGuard(const Node *Query, ArrayRef<Row> Keys, size_t MaxListed,
                        const Node *Else = nullptr, StringRef Type = "");
  const Node *guardKey(const Node *Column, const Datum &Value,
                       const Node *Query, ArrayRef<Row> Keys);

  const Node *Root;
  PassContext &Ctx;
  Builder &B;
  SQLBuilder SQL;
  /// A driver would take a `%` in the text for a parameter.
  bool HasFormatParameters;
};

/// Says once, in a remark, why no rewrite may touch \p R. Returns whether so.
bool isHeld(const Region &R, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_SELECTEDITS_H
