//===- CostFigures.h - What the cost model of XPath assumes ---------------===//
//
// The prices were fitted with the figures below, so a change to one of them
// calls for a new run of bench/fit_paths.py.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_PATHS_COSTFIGURES_H
#define QOPT_LIB_ANALYSIS_PATHS_COSTFIGURES_H

namespace qopt::pathcost {

/// The size in nodes at which half of the reads miss the near caches, and the
/// last one. An attribute takes the room of two: itself and its text.
constexpr double NearCacheNodes = 60'000, LastCacheNodes = 500'000;
constexpr double NodesPerAttribute = 2;
/// What a query reads stays cached from its last run if that is little. The
/// share of misses rises from Least / Half towards 1 with the nodes that it
/// reads.
constexpr double LeastTouched = 1000, HalfTouched = 6000;
/// A count or share for what may occur but was never seen. It keeps the place
/// in the flow.
constexpr double UnseenShare = 1e-6, UnseenValueCount = 1e-3;
/// The nodes that a variable or a function is taken to hold, at most.
constexpr double NodesPerVariable = 8;
/// How often a condition is taken to hold where M has no counts for it: a
/// comparison of two expressions, any other than = with a literal, a call.
constexpr double JoinSelectivity = 0.1, RangeSelectivity = 0.5,
                 CallSelectivity = 0.3;
/// Inference lists up to 32 values, so an open list has at least one more. The
/// second figure gives a place with no nodes three values, and not none.
constexpr double FewestOpenValues = 33, SquaredValuesOfEmpty = 9;
/// To order two nodes, libxml2 climbs from each until they are siblings. This
/// share of the pairs goes on at each level, until too few are left to count.
constexpr double ClimbingShare = 0.7, NegligibleShare = 1e-3;
/// No element has more children, so a higher level cannot be wider.
constexpr double MostSiblings = 1e9;
/// The nodes that a sort moves even if one branch has none.
constexpr double SortOverhead = 4;

/// The share of a wildcard's elements that are taken to have a given name.
constexpr double WildcardShare = 0.05;
/// The share of elements that are taken to have an attribute with no count.
constexpr double UncountedAttributeShare = 0.2;
/// How often a cycle in M is followed down, and how many levels up. Few
/// documents nest deeper.
constexpr unsigned MostSweeps = 8, MostAncestors = 12;

} // namespace qopt::pathcost

#endif // QOPT_LIB_ANALYSIS_PATHS_COSTFIGURES_H
