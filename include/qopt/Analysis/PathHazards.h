//===- PathHazards.h - Where equal XPaths do not act alike ----------------===//
//
// The meta-level proves that two spellings select the same nodes. On a real
// engine they may still differ: in the order of those nodes, in the errors that
// they raise, in the functions that they call, and in whether they compile.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_PATHHAZARDS_H
#define QOPT_ANALYSIS_PATHHAZARDS_H

#include "qopt/Analysis/Reachability.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace qopt {

/// Whether an engine with the quirk MiswalksDescendants may give \p Path a node
/// too many. No rewrite may make such a path.
bool mayBeMiswalked(const Node *Path);

/// It needs no meta-level, but finds fewer hazards with one.
class PathHazards : public Analysis {
public:
  PathHazards(const Node *Root, PassContext &Ctx);

  /// Whether the query has a part on which the target departs from the
  /// standard, in a way that depends on the spelling. All of it must stay.
  bool hasUnstableAnswer() const { return Unstable; }
  /// Whether \p N is a path, filter or union that makes a set whose order
  /// depends on the spelling. It must stay, but its predicates may change.
  bool hasUnstableOrder(const Node *N) const { return Misordered.count(N); }

  /// Whether the engine refuses a program for the types that it infers.
  bool checksTypes() const { return ChecksTypes; }
  /// Whether to evaluate \p N may call a function that qopt does not know.
  bool mayAct(const Node *N) const { return Effects.lookup(N) & Acts; }
  /// Whether it may raise an error, which is so if it may act.
  bool mayFail(const Node *N) const { return Effects.lookup(N); }
  /// Whether it matters for which nodes \p N is evaluated. An error of
  /// XPath 1.0 does not depend on the node, but a cast of its value does.
  bool seesNodes(const Node *N) const {
    return ChecksTypes ? mayFail(N) : mayAct(N);
  }

private:
  /// What FailsEarly may do so even if no node leads to it.
  enum Effect : unsigned { Fails = 1, Acts = 2, FailsEarly = 4 };

  /// Null if nothing is known of \p N.
  const Reachability::Facts *lookUp(const Node *N);

  void findMisparsedMaps();
  void findMiscounted();
  void markMiscounted(const Node *Set);
  bool maySortBuiltNodes();

  // In PathOrder.cpp.
  void findMisordered(const Node *N, bool NeedsOrder);
  bool mayBeMisordered(const Node *Set, bool StopsEarly);
  bool mayComeUnsorted(const Node *Set);
  bool hasOneDepth(const Node *Set);
  void markMisordered(const Node *Set, bool IsFiltered);

  // In PathEffects.cpp.
  unsigned findEffects(const Node *N);
  unsigned findOwnEffects(const Node *N);
  bool hasFailingInvariant(const Node *N) const;
  bool mayRefuseOperands(const Node *N);
  bool mayRefuseLaterOperands(const Node *N);
  bool isSurelyNodes(const Node *N);
  bool hasAtMostOneNode(const Node *N);
  bool hasOnlyNumbers(const Node *N);

  const Node *Root;
  PassContext &Ctx;
  bool Unstable = false, ChecksTypes = false;
  llvm::SmallPtrSet<const Node *, 4> Misordered;
  llvm::DenseMap<const Node *, unsigned> Effects;
  /// What has effects, or would have if it were evaluated.
  llvm::SmallPtrSet<const Node *, 4> FailingIfRun;
  /// Of the variables that the query binds itself.
  llvm::DenseMap<const Variable *, const BinderNode *> Binders;
  bool HasGroups = false;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_PATHHAZARDS_H
