//===- Routes.h - Other ways down to the same elements --------------------===//
//
// A route is a run of downward steps with no predicates. Its automaton, run on
// M, gives the product FSA(Q) x FSA(M), cut down to the states that lead to a
// useful place. Other routes are read off that product, and each is then proved
// against the original on all that M allows.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_PATHS_ROUTES_H
#define QOPT_LIB_TRANSFORMS_PATHS_ROUTES_H

#include "qopt/Automata/Chains.h"
#include "qopt/Meta/Places.h"
#include "qopt/Support/Limits.h"

namespace qopt {

bool isSameTest(const NodeTest &A, const NodeTest &B);

/// One step of a route.
struct Hop {
  Axis Direction;
  NodeTest Test;

  bool operator==(const Hop &Other) const;
};
/// Most documents are no deeper than this.
using Route = SmallVector<Hop, 6>;

/// Whether \p Step, without its predicates, can be a hop.
bool isDownward(const StepNode *Step);

class RouteFinder {
public:
  /// \p Useful holds only places of kind Element, and \p From no foreign one.
  /// With \p ByLocalName, a name that no prefix can spell is `*:a`, not `*`.
  RouteFinder(const PathScope &Scope, Route Original, const PlaceSet &From,
              const PlaceSet &Useful, Budget &Work, bool ByLocalName);

  /// Whether some element on the way is named by `*:a` alone.
  bool usesLocalNames() const { return UsesLocalNames; }

  /// Routes that may do as well as the original. None is proved.
  std::vector<Route> propose() const;
  /// Routes, one for each name where the ways part, whose union may do. Each is
  /// the cheapest by \p Price. Empty if they would be too many.
  std::vector<Route>
  proposeUnion(function_ref<double(const Route &)> Price) const;

  /// Whether, on all that M allows, the union of \p Routes selects only nodes
  /// that the original does, and with \p Whole all its useful ones. False if
  /// the budget runs out.
  bool prove(ArrayRef<Route> Routes, bool Whole = true) const;

private:
  /// A meta node, reached in some state of the original's automaton.
  struct State {
    unsigned Node;
    /// How to name its elements, if they can be named.
    std::optional<NodeTest> Name;
    SmallVector<unsigned, 4> Next;
    bool Accepts = false;
  };
  using Level = SmallVector<unsigned, 8>;
  struct Cover {
    std::vector<Route> Routes;
    double Price = 0;
  };

  void buildProduct(bool ByLocalName);
  Level advance(const Level &States) const;
  bool accepts(const Level &States) const;
  /// The accepting states at or below \p States.
  Level getEnds(const Level &States) const;
  NodeTest getCommonTest(const Level &States, bool IsLast) const;
  void proposeFrom(Level States, Route Prefix, bool KeepsTail,
                   std::vector<Route> &Routes) const;
  std::optional<Cover> split(Level States, Route Prefix,
                             function_ref<double(const Route &)> Price) const;
  std::optional<Cover> cover(const Level &States, const Route &Prefix,
                             function_ref<double(const Route &)> Price) const;

  const PathScope &Scope;
  const MetaGraph &Graph;
  Route Original;
  const PlaceSet &From, &Useful;
  Budget &Work;
  std::vector<State> Product;
  Level Starts;
  bool UsesLocalNames = false;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_PATHS_ROUTES_H
