//===- PathAutomaton.h - A regular path as an automaton -------------------===//
//
// The paper's FSA(Q). A letter is one place in the query's text: a step to a
// child, or a condition, which stays at its node. Conditions are not looked
// into; a path in one has an automaton of its own.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_PATHAUTOMATON_H
#define QOPT_ANALYSIS_PATHAUTOMATON_H

#include "qopt/Analysis/Reachability.h"
#include "qopt/Automata/NFA.h"
#include "qopt/Conversion/PathToXPath.h"

namespace qopt {

struct PathLetter {
  const Node *N;
  bool IsCondition;

  bool operator<(PathLetter O) const {
    return std::tie(N, IsCondition) < std::tie(O.N, O.IsCondition);
  }
};

struct PathAutomaton {
  /// Each of its cycles has a step.
  NFA Words;
  /// In the order of the query's text.
  std::vector<PathLetter> Letters;

  /// Fails past the budget, and if \p Path leaves the child axis.
  static std::optional<PathAutomaton> build(const Node *Path, Budget &Work);

  /// FSA(Q) joined with FSA(M), from the meta nodes in \p Starts. The second of
  /// each pair of states is a meta node. \p Reach must have seen the path.
  std::optional<ProductNFA> join(const Reachability &Reach,
                                 const PlaceSet &Starts, Budget &Work) const;
};

/// What the meta-level proves of the stars in \p Query. Empty if it knows none.
DescentFinder findDescents(const Node *Query, const PathScope &Scope);

/// Graphviz for the automaton of \p Old, its product with the meta-level, and
/// the automaton of \p New.
std::string drawPruning(const Node *Old, const Node *New,
                        const PathScope &Scope, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_PATHAUTOMATON_H
