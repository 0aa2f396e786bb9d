//===- SequenceCost.cpp - How often the parts of a loop run ---------------===//

#include "Analysis/Paths/CostFigures.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;
using namespace qopt::pathcost;

Flow PathCostModel::enterClause(const Node *Clause, Flow In) {
  const auto *Binder = dyn_cast<BinderNode>(Clause);
  double Runs = In.Runs;
  if (Binder && Binder->getValue()) {
    Flow Value = select(Binder->getValue(), In, NodesNeeded::Sorted);
    // Nothing tells how many values, or foreign nodes, there are.
    if (Binder->is(BinderKind::For))
      Runs = Value.Entries.empty() ? NodesPerVariable * Runs : Value.getTotal();
    Value.scale(1 / atLeastTiny(Runs));
    Variables[Binder->getBound()] = std::move(Value);
  } else if (!Binder) {
    NodesNeeded Need = getNeedOfOperands(Clause);
    for (const Node *Operand : Clause->getChildren())
      if (double True = evaluate(Operand, In, Need); Need == NodesNeeded::Any)
        Runs = True;
  }
  In.scale(Runs / atLeastTiny(In.Runs));
  In.Runs = Runs;
  return In;
}

Flow PathCostModel::enterFunction(const PlaceSet &First) const {
  Flow Calls;
  for (unsigned P : First.set_bits())
    Calls.Runs += P < Graph.size() ? Graph[P].Size : 0;
  return Calls;
}

Flow PathCostModel::selectLater(const Node *N, const Flow &In,
                                NodesNeeded Need) {
  Flow Out;
  if (const auto *FLWOR = dyn_cast<FLWORNode>(N)) {
    Flow Tuples = In;
    for (const Node *Clause : FLWOR->getClauses())
      Tuples = enterClause(Clause, std::move(Tuples));
    Out = select(FLWOR->getResult(), Tuples, Need);
  } else if (const auto *Mapping = dyn_cast<MappingNode>(N)) {
    Flow Items = select(Mapping->getInput(), In, NodesNeeded::Sorted);
    Out = select(Mapping->getBody(), Items.forEach(), Need);
  } else {
    for (const Node *Part : N->getChildren())
      Out.Entries.append(select(Part, In, Need).Entries);
  }
  Out.Runs = In.Runs;
  return Out;
}
