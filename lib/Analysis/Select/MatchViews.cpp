//===- MatchViews.cpp - Cuts a query into regions -------------------------===//
//
// Each select block is in exactly one region that may change it. A subquery
// that is not part of its parent's region, as under NOT EXISTS, starts from the
// parent's facts: it matters only for rows that have them. Nothing flows back.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Select/Barriers.h"
#include "Analysis/Select/RegionBuilder.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// The work on all regions of one statement. A step is about one object or
/// condition. This is enough for a megabyte of generated branches.
static constexpr uint64_t RegionSteps = 4000000;
/// A subquery copies the facts around it. Past these sizes it starts with none,
/// so that many subqueries in a large block do not take quadratic time.
static constexpr size_t MaxInheritedObjects = 64, MaxInheritedConditions = 256;

bool qopt::isTotal(const Member &Link, const PassContext &Ctx) {
  const TableMap &Tables = Ctx.getTables();
  const TableMap::Link *Mapped = Tables.getLink(&Link);
  if (Mapped && Mapped->MayDangleInSession)
    return false;
  if (Link.Total != Member::Unstated)
    return Link.Total == Member::Always;
  if (!Tables.isComplete())
    return !Ctx.getTarget().storesTables();
  return Mapped ? Mapped->IsDeclaredTotal : !Tables.getTable(Link.Owner);
}

namespace qopt {

class RegionFinder {
public:
  RegionFinder(MatchViews &Views, PassContext &Ctx,
               const MatchViews::Assumption *Assumed)
      : Views(Views), Common{Views, Ctx, Assumed, Budget(RegionSteps)} {}

  void run(const Node *Root) {
    visit(Root, {});
    for (RegionBuilder &Builder : Builders)
      Views.Regions.push_back(std::move(Builder.R));
  }

private:
  struct State {
    unsigned Context = Region::None;
    Barrier Held;
    /// The plan decides the answer of the query that is being entered.
    bool IsOrdered = false;
    /// Even an emptied block would change such a plan, or a column's name.
    bool IsPinned = false;
    bool IsUnderExists = false;
    bool MayStopEarly = false;
  };

  void visit(const Node *N, State S);
  void visitQuery(const QueryNode *Query, State S);
  void visitBlock(const SelectNode *Block, State S);
  RegionBuilder start(unsigned Context);
  unsigned keep(RegionBuilder Builder, const State &S);

  MatchViews &Views;
  RegionBuilder::Shared Common;
  std::deque<RegionBuilder> Builders;
  /// For a block that is part of a larger region: the state inside that.
  llvm::DenseMap<const SelectNode *, State> Owned;
  /// For a named query: the state of its most constrained reader.
  llvm::DenseMap<const NamedQuery *, State> Read;
};

} // namespace qopt

RegionBuilder RegionFinder::start(unsigned Context) {
  if (Context == Region::None ||
      Builders[Context].R.Objects.size() > MaxInheritedObjects ||
      Builders[Context].R.Conditions.size() > MaxInheritedConditions)
    return RegionBuilder(Common);
  RegionBuilder Builder = Builders[Context].inherit();
  Builder.R.Context = Context;
  return Builder;
}

unsigned RegionFinder::keep(RegionBuilder Builder, const State &S) {
  Region &R = Builder.R;
  R.HeldBecause = S.Held.describe(Common.Ctx);
  R.HeldAt = S.Held.At;
  R.MayBeEmptied &= !S.IsPinned;
  R.MayStopEarly = S.MayStopEarly;
  std::vector<RegionBuilder::Optional> Optionals = Builder.Optionals;
  State Inside = S;
  Inside.Context = Builders.size();
  Inside.IsPinned |= S.IsOrdered;
  Inside.IsOrdered = Inside.IsUnderExists = Inside.MayStopEarly = false;
  Owned.try_emplace(R.Block, Inside);
  for (const Region::Part &P : R.Parts)
    if (P.IsOwned)
      Owned[P.Block] = Inside;
  Builders.push_back(std::move(Builder));
  for (RegionBuilder::Optional Side : Optionals) {
    RegionBuilder Next = start(Inside.Context);
    Next.build(Side);
    keep(std::move(Next), Inside);
  }
  return Inside.Context;
}

void RegionFinder::visitBlock(const SelectNode *Block, State S) {
  if (!Owned.count(Block)) {
    if (Common.Steps.isExhausted())
      return;
    if (!S.Held)
      S.Held = findFallibleCondition(Block, Views);
    if (!S.Held)
      S.Held = findPlanDependentPart(Block, Views, Common.Ctx);
    RegionBuilder Builder = start(S.Context);
    Builder.build(Block);
    keep(std::move(Builder), S);
  }
  State Inside = Owned[Block];
  for (unsigned Part = 0; Part != SelectNode::Parts; ++Part) {
    State Next = Inside;
    if (Part != SelectNode::Where)
      Next.Context = Region::None;
    if (Part == SelectNode::GroupBy || Part == SelectNode::Other) {
      Next.Held = {"it stands in a list of keys", Block->getRange()};
      Next.IsPinned = true;
    }
    for (const Node *Item : Block->get(SelectNode::Part(Part)))
      visit(Item, Next);
  }
}

void RegionFinder::visitQuery(const QueryNode *Query, State S) {
  State Body = S;
  Body.MayStopEarly = mayStopEarly(Query);
  visit(Query->getBody(), Body);
  for (auto Part : {QueryNode::OrderBy, QueryNode::Limit})
    visit(Query->getChild(Part),
          {Region::None,
           {"it stands in an order or a limit", Query->getRange()},
           false,
           true});
  // Readers come first, and a definition may read those before it.
  for (const Node *N :
       llvm::reverse(getItems(Query->getChild(QueryNode::With)))) {
    State Reader = Read.lookup(cast<DefinitionNode>(N)->getQuery());
    Reader.Context = Region::None;
    if (S.IsPinned) {
      Reader.Held = S.Held;
      Reader.IsPinned = true;
    }
    visit(N->getChild(0), Reader);
  }
}

void RegionFinder::visit(const Node *N, State S) {
  if (!N || isa<LiteralNode, ColumnNode, RestrictionNode>(N) ||
      asOperation(N, "sealed view"))
    return;
  if (Barrier Found = findPlanDependence(N, S.IsUnderExists, Common.Ctx)) {
    S.Held = Found;
    S.IsOrdered = true;
  }
  const auto *Output = dyn_cast<OutputNode>(N);
  if (Output && Output->hasTrait(traits::NamedByText)) {
    S.Held = {"its text is the name of a column", N->getRange()};
    S.IsPinned = true;
  }
  if (const auto *Block = dyn_cast<SelectNode>(N))
    return visitBlock(Block, S);
  if (const auto *Query = dyn_cast<QueryNode>(N))
    return visitQuery(Query, S);
  if (const auto *Extent = dyn_cast<ExtentNode>(N))
    if (Extent->getQuery() && S.Held && !Read[Extent->getQuery()].IsPinned)
      Read[Extent->getQuery()] = {Region::None, S.Held, false, S.IsPinned};
  // The facts reach an EXISTS, and not an IN, whose NULL is not false.
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!isa<LogicalNode, UnaryNode, ParenNode, ExistsNode, SetOperationNode>(
          N) &&
      !(Operation && Operation->getName() == "for all"))
    S.Context = Region::None;
  S.IsUnderExists =
      isa<ExistsNode>(N) || (S.IsUnderExists && isa<ParenNode>(N));
  for (const Node *Child : N->getChildren())
    visit(Child, S);
}

MatchViews::MatchViews(const Node *Root, PassContext &Ctx,
                       const Assumption *Assumed) {
  bool HasBlocks = false;
  if (!Ctx.getSchema())
    return;
  walk(Root, [&](const Node *N) {
    HasBlocks |= isa<SelectNode>(N);
    if (const auto *Column = dyn_cast<ColumnNode>(N)) {
      HasUnresolvedNames |= !Column->getVariable();
      ++Reads[Column->getVariable()];
    } else if (const auto *Ref = dyn_cast<VarRefNode>(N)) {
      ++Reads[Ref->getVariable()];
    } else if (const auto *Definition = dyn_cast<DefinitionNode>(N)) {
      Definitions.push_back(Definition);
      Defined[Definition->getQuery()] = Definition;
    } else if (const auto *Extent = dyn_cast<ExtentNode>(N)) {
      ++Readers[Extent->getQuery()];
      return Extent->isOpenView();
    }
    return true;
  });
  if (HasBlocks)
    RegionFinder(*this, Ctx, Assumed).run(Root);
}

void MatchViews::print(raw_ostream &OS) const {
  for (auto [Index, R] : llvm::enumerate(Regions)) {
    OS << "region " << Index + 1;
    if (R.Context != Region::None)
      OS << ", within region " << R.Context + 1;
    OS << '\n';
    R.print(OS);
  }
}
