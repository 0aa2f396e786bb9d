//===- LintConditions.cpp - Finds patterns and paths that cannot match ----===//
//
// In item[not(@id)] every name is right, but the rule never fires if the schema
// requires an id. The same condition in a test only repeats the schema, as rule
// sets often do on purpose, so only patterns and whole queries are looked at.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/DeadSteps.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

/// Warns if \p Step is where a path ends that had nodes before it.
static void blameStep(const StepNode *Step, const Reachability &Reach,
                      LintState &State, PassContext &Ctx) {
  const Reachability::Facts *F = Reach.lookUp(Step);
  if (!F || F->In.none() || F->Out.any())
    return;
  // A name has been judged before, and `/..` is meant to be empty.
  if (F->Unfiltered.none() && Step->getTest().Local.empty() &&
      !Step->isBare(Axis::Parent))
    State.warn(Check::NeverMatches, Step->getTestRange(),
               explainDeadStep(Step, F->In, Reach.getScope(), "").getMessage(),
               "", Ctx);
  for (const Node *Predicate : Step->getPredicates()) {
    const Reachability::Facts *P = Reach.lookUp(Predicate);
    // So is a plain false().
    if (P && P->In.any() && P->Result.MayHold.none() &&
        !Predicate->getChildren().empty())
      State.warn(Check::NeverMatches, Predicate->getRange(),
                 "this condition can never match: it is false at " +
                     listPlaces(Reach.getSpace(), P->In),
                 "", Ctx);
  }
}

void qopt::lintConditions(const Node *Root, LintState &State,
                          PassContext &Ctx) {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (!Reach.isKnown() || State.Site.HasWarning || State.Site.MeetsOtherTrees)
    return;
  const EmbeddedNode *Site = Reach.getScope().Site;
  if (Site && (!Site->isPattern() || Reach.lookUp(Root) == nullptr ||
               Reach.lookUp(Root)->Out.any()))
    return;
  walk(Root, [&](const Node *N) {
    if (const auto *Step = dyn_cast<StepNode>(N))
      blameStep(Step, Reach, State, Ctx);
    return !isa<StepNode>(N);
  });
}
