//===- PathCost.h - What an XPath costs on the target ---------------------===//
//
// The counts in M say how many nodes flow through each step. From those the
// model counts each kind of work, and the target has a price for each.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_PATHCOST_H
#define QOPT_ANALYSIS_PATHCOST_H

#include "qopt/Analysis/Reachability.h"
#include "qopt/Target/PathCosts.h"

namespace qopt {

/// \p Count, made safe to divide by.
inline double atLeastTiny(double Count) {
  constexpr double Tiny = 1e-9;
  return std::max(Count, Tiny);
}

/// The nodes that an expression starts from, or selects, over all its runs.
struct Flow {
  struct Entry {
    unsigned Place;
    double Count;
  };
  SmallVector<Entry, 4> Entries;
  double Runs = 1;

  double getTotal() const;
  void scale(double Factor) {
    for (Entry &E : Entries)
      E.Count *= Factor;
  }
  /// The same nodes, with one run for each.
  Flow forEach() const { return {Entries, getTotal()}; }
};

/// What the user of a set of nodes needs of it.
enum class NodesNeeded {
  /// All of it, in order.
  Sorted,
  /// All of it.
  All,
  /// All of it, for the next step.
  Onward,
  /// Its first node.
  First,
  /// Whether it has a node.
  Any,
};

/// What \p Parent, which is no path, needs of its operands.
NodesNeeded getNeedOfOperands(const Node *Parent);

/// Whether libxml2 hands a query that is just \p Root to its streaming matcher.
bool isStreamable(const Node *Root);

/// If \p Step begins as `*[local-name() = "a"]` does, the places at which that
/// predicate may hold. Otherwise null.
const PlaceSet *findNamedByCall(const StepNode *Step,
                                const Reachability &Reach);

/// Whether no node at \p From has two children that pass \p Test.
bool hasAtMostOneChild(const Places &Space, unsigned From,
                       const NodeTest &Test);

class PathCostModel {
public:
  /// With \p AssumeTuned, a step costs what it will after tune-for-target.
  PathCostModel(const Reachability &Reach, const PathCosts &Costs,
                bool AssumeTuned)
      : Reach(Reach), Space(Reach.getSpace()), Graph(Space.getGraph()),
        Costs(Costs), AssumeTuned(AssumeTuned) {}

  /// One run from the scope's context.
  Flow getStart() const;
  /// Where \p Path's first part starts, if \p Path starts at \p In.
  Flow enter(const PathNode *Path, const Flow &In) const;

  /// Each returns nanoseconds.
  double estimateQuery(const Node *Root);
  double estimate(const Node *N, const Flow &In, NodesNeeded Need);
  /// For parts of a path. \p Nodes becomes what they select.
  double estimateParts(NodeList Parts, Flow &Nodes,
                       NodesNeeded Need = NodesNeeded::Onward);
  /// Leaves in \p Nodes those that pass \p Predicate.
  void applyPredicate(const Node *Predicate, Flow &Nodes);

  /// The runs of what follows the binder or tuple clause \p Clause.
  Flow enterClause(const Node *Clause, Flow In);
  /// The runs of the body of \p Function, once for each node that its first
  /// parameter may be, which is in \p First.
  Flow enterFunction(const PlaceSet &First) const;

  /// The work that the last estimate counted.
  WorkVector getWork() const;

private:
  void add(PathWork Kind, double Count) { Work[unsigned(Kind)] += Count; }
  /// Adds to \p Kind and to the cold kind after it.
  void addCold(PathWork Kind, double Count);
  double getPrice() const;

  // In PathFlow.cpp: each counts the nodes that it looks at, too.
  Flow followAxis(Axis Direction, const NodeTest &Test, const Flow &In);
  Flow followChildren(const NodeTest &Test, const Flow &In, bool StopsAtFirst);
  Flow followDescendants(const NodeTest &Test, const Flow &In, bool OrSelf);
  Flow followAttributes(const NodeTest &Test, const Flow &In);
  Flow followParents(const Flow &In) const;
  Flow keepPassing(Axis Direction, const NodeTest &Test, Flow In) const;
  /// The share of a scan of the document that comes before the first of \p
  /// Hits.
  double getShareBeforeFirst(const Flow &Hits) const;

  Flow select(const Node *N, const Flow &In, NodesNeeded Need);
  Flow selectParts(NodeList Parts, Flow Nodes, NodesNeeded Need);
  Flow selectStep(const StepNode *Step, Axis Direction, const Flow &In,
                  NodesNeeded Need);
  Flow selectUnion(const Node *N, const Flow &In, NodesNeeded Need);
  Flow selectLater(const Node *N, const Flow &In, NodesNeeded Need);
  void stream(const Node *Root, const Flow &In);
  /// Returns for how many of its runs \p N is true.
  double evaluate(const Node *N, const Flow &In, NodesNeeded Need);
  double compare(const Node *N, const Flow &In);

  const Reachability &Reach;
  const Places &Space;
  const MetaGraph &Graph;
  const PathCosts &Costs;
  bool AssumeTuned;
  WorkVector Work{};
  /// What each variable holds in one run.
  std::map<const Variable *, Flow> Variables;
};

/// The estimate for a whole query, as an analysis.
class PathCost : public Analysis {
public:
  PathCost(const Node *Root, PassContext &Ctx);
  /// Nanoseconds, if there is a meta-level and an engine.
  std::optional<double> getTotal() const { return Total; }
  void print(raw_ostream &OS) const override;

private:
  std::optional<double> Total;
  WorkVector Work{};
};

} // namespace qopt

#endif // QOPT_ANALYSIS_PATHCOST_H
