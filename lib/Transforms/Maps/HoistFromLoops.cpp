//===- HoistFromLoops.cpp - Computes once what an XQuery repeats ----------===//
//
// In `for $a in //a return count(//b)`, the count becomes a `let` before the
// loop. In a function, what reads only globals becomes a global.
//
// An error forbids this: sum(//b) fails on text that is no number, and without
// an `a` it was never computed.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Maps/QueryRewriter.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

/// Whether \p N takes a step that looks at more than children and attributes,
/// or filters.
static bool searchesWidely(const Node *N) {
  return containsNode(N, [](const Node *Part) {
    const auto *Step = dyn_cast<StepNode>(Part);
    return Step ? !Step->getPredicates().empty() ||
                      Step->getAxis() == Axis::Descendant ||
                      Step->getAxis() == Axis::DescendantOrSelf
                : isa<FilterNode>(Part) ||
                      isCallOf(Part, Builtin::DistinctValues);
  });
}

static const Node *hoistFromLoop(QueryRewriter &R, const Node *N) {
  if (!isa<PathNode, FilterNode, CallNode, UnionNode>(N) || !searchesWidely(N))
    return nullptr;
  std::optional<LoopEntry> Entry = R.findEntry(N);
  if (!Entry)
    return nullptr;
  if (!R.getShapeAt(N, *Entry).isSafe())
    return R.keep(N, "hoist-kept",
                  "this never changes, but stays: it may raise an error");
  // Saxon computes `$new ne 10` before the loop, even if that is empty.
  if (R.Ctx.getTarget().getPathCosts().LiftsFromLoops &&
      R.isInFailingInvariant())
    return R.keep(N, "hoist-kept",
                  "this never changes, but stays: the engine might then raise "
                  "an error of the expression around it");
  if (R.isFragile(N))
    return R.keep(N, "hoist-kept",
                  "this never changes, but stays: the engine's answer depends "
                  "on how it is spelled");
  if (!R.Ctx.rewritesAlways() && Entry->Items &&
      R.Ctx.getTarget().getPathCosts().LiftsFromLoops)
    return nullptr;
  const Node *Use =
      R.makeUse(R.bind(*Entry, N, N,
                       (N->getType().is(TypeKind::NodeSet) ? "all-" : "") +
                           describeValue(N)),
                N->getType());
  R.Ctx.remark(N->getRange(), "hoisted",
               "this is the same each time, and is now computed once, as " +
                   cast<ParameterNode>(Use)->getSpelling());
  return Use;
}

const Node *qopt::hoistFromLoops(const Node *Root, PassContext &Ctx) {
  if (!QueryRewriter::accepts(Root, Ctx))
    return Root;
  QueryRewriter R(Root, Ctx);
  return R.run([&](const Node *N) { return hoistFromLoop(R, N); });
}
