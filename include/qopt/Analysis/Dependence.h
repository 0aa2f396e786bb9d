//===- Dependence.h - What the value of an expression depends on ----------===//
//
// An expression may be moved to wherever all that it reads is the same.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_DEPENDENCE_H
#define QOPT_ANALYSIS_DEPENDENCE_H

#include "qopt/IR/PathNodes.h"

namespace qopt {

namespace reads {
enum : unsigned {
  /// The context item, and its position or the context's size.
  Item = 1 << 0,
  Position = 1 << 1,
  /// Which document the context item is in.
  Root = 1 << 2,
  Current = 1 << 3,
  Key = 1 << 4,
  Global = 1 << 5,
  Local = 1 << 6,
  /// It has a part that is not known to give one value wherever it stands, and
  /// to do nothing else.
  Anything = 1 << 7,
  All = (Anything << 1) - 1,
};
} // namespace reads

/// What \p N reads from outside itself, as bits.
unsigned findReads(const Node *N);
inline bool readsOnly(const Node *N, unsigned Allowed) {
  return !(findReads(N) & ~Allowed);
}
/// Whether \p N surely depends on the context item, apart from its document.
bool dependsOnItem(const Node *N);
/// Whether the pattern \p N asks for a position before a `//`, as `a[1]//b`
/// does. What libxslt then matches depends on the nodes that it has tried
/// before.
bool countsAboveSlashes(const Node *N);
/// Whether last() stands anywhere in \p N.
bool callsLast(const Node *N);
/// Whether \p N is a filter that ends in `[1]`.
bool takesFirst(const Node *N);

/// Whether \p A and \p B are the same expression, but for layout and prefixes.
/// The answer may be false for what findReads() does not know.
bool isSameXPath(const Node *A, const Node *B);
/// Whether each node that passes \p Narrow passes \p Wide.
bool includesTest(const NodeTest &Wide, const NodeTest &Narrow);

/// The parts of a path. Any other expression is its only part. It is valid as
/// long as \p N is.
inline NodeList getParts(const Node *const &N) {
  return isa<PathNode>(N) ? N->getChildren() : NodeList(N);
}
inline bool isAbsolutePath(const Node *N) {
  return isa<PathNode>(N) && cast<PathNode>(N)->isAbsolute();
}
/// \p N, if it is a step along \p Direction.
inline const StepNode *getStepAlong(const Node *N, Axis Direction) {
  const auto *Step = dyn_cast<StepNode>(N);
  return Step && Step->getAxis() == Direction ? Step : nullptr;
}
inline bool isBareStep(const Node *N, Axis Direction) {
  return isa<StepNode>(N) && cast<StepNode>(N)->isBare(Direction);
}
/// The last step of a path, or of the path that a filter takes, or null.
const StepNode *getFinalStep(const Node *N);
/// The operands of \p N if it is an \p Op, and else \p N itself.
NodeVector getOperandsOf(Operator Op, const Node *N);

/// A word for what \p N gives, for the name of a key or a variable.
std::string describeValue(const Node *N);

} // namespace qopt

#endif // QOPT_ANALYSIS_DEPENDENCE_H
