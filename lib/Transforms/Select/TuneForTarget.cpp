//===- TuneForTarget.cpp - Respells blocks for the engine -----------------===//
//
// An engine that runs a correlated EXISTS once for each outer row cannot start
// from the restricted tables inside it, but it can from those inside an IN.
// The two differ in that IN can be NULL, so only a conjunct of a WHERE or an ON
// is respelled: `NOT EXISTS (...)` is not `x NOT IN (...)`.
//
// And SQLite may take the index on a link for a list that was meant only as a
// filter. `+link` stops that.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/JoinCost.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Target/SelectCosts.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

static void respellAsIn(const Region &R, const Region::Part &Part,
                        PassContext &Ctx, SelectEdits &Edits) {
  Builder &B = Ctx.getBuilder();
  NodeVector Outer, Outputs;
  for (const Correlation &C : findCorrelation(R, Part)) {
    Edits.drop(C.Conjunct);
    Outer.push_back(C.Outer);
    // In an ON, a bare name may have had fewer tables to choose from.
    bool IsQualified = C.Inner->isQualified(Ctx.getSource());
    Outputs.push_back(B.create<OutputNode>(
        TypeKind::None,
        {IsQualified ? C.Inner : B.at(C.Inner, C.Inner->getRange())}));
  }
  Edits.change(Part.Test, [&B, Outer, Outputs](const Node *Exists) {
    const Node *Block = Exists->getChild(0);
    if (const auto *Limited = dyn_cast<QueryNode>(Block))
      Block = Limited->getBody();
    Block = B.withChild(
        Block, SelectNode::Outputs,
        B.create<ClauseNode>(TypeKind::None, Outputs, ClauseNode::Outputs));
    const Node *Left =
        Outer.size() == 1
            ? Outer[0]
            : B.create<OperationNode>(TypeKind::Tuple, Outer, "row");
    return B.at(B.create<InQueryNode>(TypeKind::Boolean, {Left, Block}),
                Exists->getRange());
  });
  Ctx.remark(Part.Test->getRange(), "exists-to-in",
             "respelled this EXISTS as an IN, so that the engine can start "
             "inside it");
}

/// Puts a `+` before the link, and leaves a live filter's subquery alone.
static const Node *hideColumns(const Node *N, Builder &B) {
  if (isa<ColumnNode>(N))
    return B.create<OperationNode>(TypeKind::Unknown, {N}, "unindexed");
  return isQuery(N) ? N : mapChildren(N, B, [&](const Node *Child) {
    return hideColumns(Child, B);
  });
}

static void hideIndex(const RestrictionNode *Filter, PassContext &Ctx,
                      SelectEdits &Edits) {
  if (containsNode(Filter, [](const Node *N) {
        const auto *Operation = dyn_cast<OperationNode>(N);
        return Operation && Operation->getName() == "unindexed";
      }))
    return;
  Builder &B = Ctx.getBuilder();
  Edits.change(Filter, [&B](const Node *N) { return hideColumns(N, B); });
}

static void tuneRegion(const Region &R, const MatchViews &Views,
                       PassContext &Ctx, SelectEdits &Edits) {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  std::vector<MetaJoin> Joins = findMetaJoins(R, Views, Ctx);
  JoinCost Cost(R, Joins, Views, Ctx);
  if (!Cost.isAvailable() || (Joins.empty() && R.Restrictions.empty()))
    return;
  std::vector<KeyFilter> Filters = Cost.getPresentFilters();
  JoinPlan Plan = Cost.plan(Filters, true),
           AsWritten = Cost.plan(Filters, false);
  auto IsFiltered = [&](unsigned Object) {
    return llvm::any_of(Filters, [&](const KeyFilter &F) {
      return F.Object == Object && F.Share < 1;
    });
  };
  // Without a filter at the start, this would be no more than a guess.
  if (!IsFiltered(Plan.Start) || AsWritten.Cost < Plan.Cost * Costs.MinGain)
    Plan = AsWritten;
  bool IsShaken = Chooser(Ctx).explores();
  if (IsShaken) {
    Plan.Unnested.clear();
    for (const Region::Part &Part : R.Parts)
      if (!findCorrelation(R, Part).empty() &&
          Chooser(Ctx).toss(R.Owner->getRange(), Part.Block->getRange().Begin))
        Plan.Unnested.push_back(&Part);
  } else if (Ctx.rewritesAlways() && Plan.Unnested.empty())
    for (const Region::Part &Part : R.Parts)
      if (!findCorrelation(R, Part).empty() &&
          llvm::any_of(Filters, [&](const KeyFilter &F) {
            return R.Objects[F.Object].Block == Part.Block;
          }))
        Plan.Unnested.push_back(&Part);
  for (const Region::Part *Part : Plan.Unnested)
    respellAsIn(R, *Part, Ctx, Edits);

  if (!Costs.CanHideIndexes || Plan.IsUncertain)
    return;
  for (const RestrictionNode *Filter : R.Restrictions) {
    const Restriction &Info = Filter->getInfo();
    const TableMap::Link *Link = Ctx.getTables().getLink(Info.Link);
    if (!Link || !Link->From->findIndexOn(Link->Columns[0]))
      continue;
    auto Own = llvm::find_if(R.Objects, [&](const Region::Object &O) {
      return O.Anchor && O.getVariable() == Info.Var;
    });
    unsigned Object = Own - R.Objects.begin();
    // An index on several columns may serve the join and the filter at once.
    bool IsShared = llvm::any_of(Link->From->Indexes, [&](const IndexInfo &I) {
      return I.Columns.size() > Link->Columns.size() &&
             llvm::is_contained(I.Columns, Link->Columns[0]);
    });
    if (IsShaken ? Chooser(Ctx).toss(R.Owner->getRange(), ~Object)
                 : llvm::is_contained(Plan.ByOtherIndex, Object) && !IsShared)
      hideIndex(Filter, Ctx, Edits);
  }
}

const Node *qopt::tuneBlocksForTarget(const Node *Root, PassContext &Ctx) {
  const Target &T = Ctx.getTarget();
  if (!T.storesTables() ||
      (T.getSelectCosts().UnnestsExists && !Chooser(Ctx).explores()))
    return Root;
  const MatchViews &Views = Ctx.getAnalysis<MatchViews>(Root);
  SelectEdits Edits(Ctx.getBuilder());
  for (const Region &R : Views.getRegions())
    if (R.HeldBecause.empty() && !R.isEmptied())
      tuneRegion(R, Views, Ctx, Edits);
  return Edits.apply(Root);
}
