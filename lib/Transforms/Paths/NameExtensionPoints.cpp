//===- NameExtensionPoints.cpp - Says what stops the pruning of a `//` ----===//
//
// Changes nothing. A search cannot be narrowed to the paths that a schema
// declares while it passes an element that may hold any other.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/ExtensionPoints.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

const Node *qopt::nameExtensionPoints(const Node *Root, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Ctx.wantsRemarks() || !Scope || !Scope->Space || Scope->NamesAsWritten ||
      Scope->Space->getGraph().Basis.Kind != MetaBasis::Schema)
    return Root;
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  bool Said = !Reach.isKnown();
  walk(Root, [&](const Node *N) {
    const auto *Step = dyn_cast<StepNode>(N);
    const Reachability::Facts *F = Reach.lookUp(N);
    if (Said || !Step || !F ||
        (Step->getAxis() != Axis::Descendant &&
         Step->getAxis() != Axis::DescendantOrSelf))
      return !Said;
    const Places &Space = Reach.getSpace();
    PlaceSet Searched = Space.follow(Axis::DescendantOrSelf, F->In);
    std::vector<unsigned> Nodes;
    for (unsigned P : Searched.set_bits())
      if (Space.getKind(P) == PlaceKind::Element)
        Nodes.push_back(P);
    std::vector<std::string> Points =
        findExtensionPoints(Space.getGraph(), Nodes);
    Said = !Points.empty();
    if (Said)
      Ctx.remark(Step->getTestRange(), "extension-point",
                 "this search cannot be narrowed much: " +
                     describeExtensionPoints(Points));
    return !Said;
  });
  return Root;
}
