//===- Equalities.h - The comparisons that a key can answer ---------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_EQUALITIES_H
#define QOPT_LIB_TRANSFORMS_INDEXING_EQUALITIES_H

#include "Transforms/Indexing/SheetRewriter.h"

namespace qopt {

/// A comparison of a node's own value with one from elsewhere, the probe.
struct Equality {
  const Node *Own = nullptr, *Probe = nullptr;
  ValueShape OwnShape = {}, ProbeShape = {};
  /// Whether it compares numbers, and not strings.
  bool IsNumeric = false;
  /// Why a key cannot answer it, or "". That leaves out an error of the probe.
  StringRef Obstacle = {};
};

Equality judgeEquality(SheetRewriter &R, const EmbeddedNode *E, const Node *Own,
                       const Node *Probe);

/// The predicates of a search, as one equality and the rest.
struct JoinCondition {
  Equality Compared;
  /// The equality, as it is written.
  const Node *Condition;
  /// In order. Applied to the nodes that pass the equality, they select what
  /// all of the predicates did.
  NodeVector Others;
  /// Whether it is tested on each node, whatever the others say.
  bool IsFirst;
};

/// The most selective equality in \p Predicates whose probe does not depend on
/// the node. \p Step is the step that they filter, or null.
std::optional<JoinCondition> findJoinCondition(SheetRewriter &R,
                                               const EmbeddedNode *E,
                                               NodeList Predicates,
                                               const Node *Step);

inline bool isEquality(const Node *N) {
  return isa<BinaryNode>(N) &&
         cast<BinaryNode>(N)->getOperator() == Operator::Equal;
}
/// Whether \p N is `.`.
bool isContext(const Node *N);
/// Whether \p N is a path that only goes down from the context node, or from
/// current().
bool readsOnlyBelow(const Node *N);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_EQUALITIES_H
