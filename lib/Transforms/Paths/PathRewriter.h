//===- PathRewriter.h - Visits each path with its context -----------------===//
//
// The passes that respell XPath for a gain derive from this. It goes from the
// outside in, so that a path inside a predicate is rewritten for the places
// that the new outer path reaches.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_PATHS_PATHREWRITER_H
#define QOPT_LIB_TRANSFORMS_PATHS_PATHREWRITER_H

#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/Pass/Chooser.h"
#include "llvm/ADT/SmallPtrSet.h"

namespace qopt {

class PathRewriter {
public:
  /// Whether \p Ctx has a meta-level and an XPath engine.
  static bool applies(const PassContext &Ctx);
  const Node *run();

protected:
  /// Where an expression stands.
  struct Site {
    PlaceSet In;
    Flow Counts;
    NodesNeeded Need = NodesNeeded::Sorted;
    /// For a set of nodes: only those at these places make a difference. Empty
    /// means all.
    PlaceSet Wanted;
  };

  PathRewriter(const Node *Root, PassContext &Ctx, bool AssumeTuned);
  virtual ~PathRewriter() = default;

  /// Rewrites the steps of \p Path, but not what is inside them.
  virtual const Node *improve(const PathNode *Path, const Site &At) = 0;
  /// The last word on the whole query, of which the pass made \p New.
  virtual const Node *finish(const Node *, const Node *New) { return New; }

  /// The places at which the first part of \p Path starts.
  PlaceSet enter(const PathNode *Path, const PlaceSet &In) const;
  /// Whether it matters on which nodes the predicates of \p Part are tried.
  bool isActingStep(const Node *Part) const {
    return isa<StepNode>(Part) && Hazards.seesNodes(Part);
  }
  /// For each part of \p Path, the places after it that can lead to an answer.
  std::vector<PlaceSet> findUseful(const PathNode *Path, const Site &At);
  const StepNode *makeStep(Axis Direction, const NodeTest &Test,
                           NodeList Predicates = {});
  /// Whether a change from \p Old to \p New nanoseconds can be trusted, where
  /// \p Own of the latter are spent in what changed.
  bool pays(double Old, double New, double Own) const;
  /// A remark that is made only if the pass keeps its changes.
  void remarkChange(SourceRange Range, StringRef Name, const Twine &Message);
  /// " (about 12x cheaper)".
  static std::string describeGain(double Old, double New);
  std::string spell(const Node *N) const;

  const Node *Root;
  const PathHazards &Hazards;
  PassContext &Ctx;
  Builder &B;
  /// Its prefixes are those of the expression at hand.
  PathScope Scope;
  const Places &Space;
  PathCosts Costs;
  Reachability Reach;
  PathCostModel Model;

private:
  const Node *rewrite(const Node *N, const Site &At);
  const Node *rewriteInside(const Node *N, const Site &At);
  const Node *rewriteParts(const PathNode *Path, const Site &At);
  const Node *rewriteLater(const Node *N, Flow Counts);
  void rewritePredicates(llvm::MutableArrayRef<const Node *> Predicates,
                         PlaceSet In, Flow Counts);
  /// Notes the paths that improve() made, so that it does not see them again.
  void markDone(const Node *New, const PathNode *Old);

  struct Change {
    SourceRange Range;
    StringRef Name;
    std::string Message;
  };
  std::vector<Change> Changes;
  llvm::SmallPtrSet<const Node *, 8> Done;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_PATHS_PATHREWRITER_H
