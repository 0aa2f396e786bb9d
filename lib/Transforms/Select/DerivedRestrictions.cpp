//===- DerivedRestrictions.cpp - Pushes down what the chase derives -------===//
//
// If M(Q) implies a condition on a meta-object, the objects that it describes
// may be filtered by it: the σ' of Corollary 3.6.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/DerivedRestrictions.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Sessions.h"

using namespace qopt;

static const Node *buildComparison(Comparison::Operator Op, NodeList Operands,
                                   SQLBuilder &SQL) {
  bool HasOneValue = Op == Comparison::In && Operands.size() == 2;
  return SQL.compare(HasOneValue ? Comparison::EQ : Op, Operands);
}

namespace {
struct Placed {
  const Node *Condition = nullptr;
  const Node *Anchor = nullptr;
};
} // namespace

/// `x.meta.category = "car"`.
static Placed buildOnPaths(const Region &R, const Comparison &Fact,
                           PassContext &Ctx) {
  Builder &B = Ctx.getBuilder();
  // OQL has the same nodes for these.
  SQLBuilder SQL(B, Ctx.getTarget().Engine);
  NodeVector Operands;
  const Node *Anchor = nullptr;
  for (const Term &T :
       llvm::concat<const Term>(ArrayRef(Fact.Left), Fact.Right)) {
    if (T.isConstant()) {
      Operands.push_back(SQL.constant(T.Value));
      continue;
    }
    auto [Path, Own] = R.reach(T.Var, B);
    if (!Path || (Anchor && Anchor != Own))
      return {};
    const TableInfo *Table = Ctx.getTables().getTable(R.Objects[T.Var].Of);
    if (Table && (Table->RowsVary || !mayName(R, Ctx.getTables(), *Table)))
      return {};
    Anchor = Own;
    Operands.push_back(T.Attribute ? B.create<MemberNode>(
                                         {TypeKind::Unknown, &T.Attribute->Ty},
                                         {Path}, T.Attribute)
                                   : Path);
  }
  return {buildComparison(Fact.Op, Operands, SQL), Anchor};
}

/// `t.category = 'car'` where the query has the meta table, and otherwise
/// `x.meta_id IN (SELECT id FROM part_type WHERE category = 'car')`.
static Placed buildOnColumns(const Node *Root, const Region &R,
                             const Comparison &Fact, PassContext &Ctx,
                             KeyConditions &Conditions) {
  SQLBuilder SQL(Ctx.getBuilder(), Ctx.getTarget().Engine);
  const Region::Object &O = R.Objects[Fact.Left.Var];
  const Member *Attribute = Fact.Left.Attribute;
  if (!Attribute || Ctx.getTables().getTable(Attribute->Owner) != O.Table ||
      Attribute->Columns.size() != 1)
    return {};
  std::optional<unsigned> At = O.Table->findColumn(Attribute->Columns[0]);
  if (!At || O.Table->RowsVary || !mayName(R, Ctx.getTables(), *O.Table))
    return {};
  const Variable *Var = O.Anchor ? O.getVariable() : SQL.variable("m", O.Table);
  NodeVector Operands{SQL.column(Var, *At)};
  for (const Term &T : Fact.Right) {
    if (!T.isConstant() || T.Value.K == Constant::Boolean ||
        StringRef(T.Value.Text).contains('%'))
      return {};
    Operands.push_back(SQL.constant(T.Value));
  }
  const Node *Test = buildComparison(Fact.Op, Operands, SQL);
  if (O.Anchor)
    return {Test, O.Anchor};

  const Node *Table =
      nameTable(*O.Table, Ctx.getAnalysis<MatchViews>(Root), Ctx);
  for (const Region::Edge &E : R.Edges) {
    if (E.To != Fact.Left.Var || !E.Via || !E.Via->isLink() || !Table)
      continue;
    NodeVector Link = Conditions.readLink(R, E.From, E.Via);
    if (Link.empty())
      continue;
    const Node *Query =
        SQL.select({{SQL.source(Table, Var)}, {Test}},
                   SQL.columns(Var, Ctx.getTables().getLink(E.Via)->Key));
    const Node *Anchor = R.Objects[E.From].Anchor;
    return {Conditions.isIn(Link, Query, Anchor), Anchor};
  }
  return {};
}

void qopt::addDerivedRestrictions(const Node *Root, const Region &R,
                                  PassContext &Ctx, KeyConditions &Conditions,
                                  SelectEdits &Edits) {
  bool HasOwn = llvm::any_of(R.Restrictions, [](const RestrictionNode *N) {
    return !N->getInfo().Link;
  });
  if (Ctx.getSchema()->getConstraints().empty() || HasOwn ||
      (!Ctx.rewritesAlways() && !Ctx.wantsRemarks()))
    return;
  const ChaseResult &Result = Ctx.getAnalysis<ChaseRegions>(Root).get(R);
  if (Result.IsCutShort)
    Ctx.remark(R.Owner->getRange(), "chase-budget",
               "the chase ended at its budget, so more may follow");
  for (auto [Index, Step] : llvm::enumerate(Result.Derived)) {
    if (Result.Conflict)
      return;
    Placed New;
    if (Step.IsVisible)
      New = R.Objects[Step.Fact.Left.Var].Table
                ? buildOnColumns(Root, R, Step.Fact, Ctx, Conditions)
                : buildOnPaths(R, Step.Fact, Ctx);
    if (New.Condition && Ctx.rewritesAlways())
      Edits.restrict(New.Anchor, New.Condition, {});
    if (!Ctx.wantsRemarks() || (!New.Condition && R.Context != Region::None))
      continue;
    bool IsHeldBack = New.Condition && !Ctx.rewritesAlways();
    Ctx.remark((New.Anchor ? New.Anchor : R.Owner)->getRange(), "derived",
               Result.explain(Index) +
                   (IsHeldBack ? "; it was not added, since nothing shows that "
                                 "it pays"
                               : ""));
  }
}
