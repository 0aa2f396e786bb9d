//===- DerivedRestrictions.cpp - Pushes down what the chase derives -------===//
//
// If M(Q) implies a condition on a meta-object, the objects that it describes
// may be filtered by it: the σ' of Corollary 3.6.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/DerivedRestrictions.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Printer/SQLPrinter.h"

using namespace qopt;

static const Node *buildConstant(const Constant &Value, Builder &B) {
  if (Value.K == Constant::Boolean)
    return B.getBoolean(Value.Text == "true");
  return Value.K == Constant::Number ? B.getNumber(Value.Text)
                                     : B.getString(Value.Text);
}

static const Node *buildComparison(Comparison::Operator Op, NodeList Operands,
                                   Builder &B) {
  auto Make = [&](StringRef Name, unsigned Traits) {
    return B.create<OperationNode>(TypeKind::Boolean, Operands, Name, Traits);
  };
  switch (Op) {
  case Comparison::In:
    return Operands.size() == 2
               ? B.getComparison(Operator::Equal, Operands[0], Operands[1])
               : static_cast<const Node *>(
                     B.create<InListNode>(TypeKind::Boolean, Operands));
  case Comparison::NotIn:
    return Make("not in", traits::RejectsNull);
  case Comparison::IsNull:
    return Make("is null", traits::None);
  case Comparison::NotNull:
    return Make("is not null", traits::RejectsNull);
  case Comparison::Like:
  case Comparison::NotLike:
    return Make(Comparison::spell(Op), traits::RejectsNull);
  default:
    static const Operator Signs[] = {Operator::Equal,   Operator::NotEqual,
                                     Operator::Less,    Operator::GreaterEqual,
                                     Operator::Greater, Operator::LessEqual};
    return B.getComparison(Signs[Op], Operands[0], Operands[1]);
  }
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
  NodeVector Operands;
  const Node *Anchor = nullptr;
  for (const Term &T :
       llvm::concat<const Term>(ArrayRef(Fact.Left), Fact.Right)) {
    if (T.isConstant()) {
      Operands.push_back(buildConstant(T.Value, B));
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
  return {buildComparison(Fact.Op, Operands, B), Anchor};
}

/// `t.category = 'car'` where the query has the meta table, and otherwise
/// `x.meta_id IN (SELECT id FROM part_type WHERE category = 'car')`.
static Placed buildOnColumns(const Node *Root, const Region &R,
                             const Comparison &Fact, PassContext &Ctx,
                             KeyConditions &Conditions) {
  Builder &B = Ctx.getBuilder();
  const Region::Object &O = R.Objects[Fact.Left.Var];
  const Member *Attribute = Fact.Left.Attribute;
  if (!Attribute || Ctx.getTables().getTable(Attribute->Owner) != O.Table ||
      Attribute->Columns.size() != 1)
    return {};
  std::optional<unsigned> At = O.Table->findColumn(Attribute->Columns[0]);
  if (!At || O.Table->RowsVary || !mayName(R, Ctx.getTables(), *O.Table))
    return {};
  const Variable *Var =
      O.Anchor ? O.getVariable() : B.allocate<Variable>(Variable{"m"});
  const ColumnInfo &Info = O.Table->Columns[*At];
  NodeVector Operands{
      B.create<ColumnNode>(TypeKind::Unknown, {}, Var, *At, Info.Name, &Info)};
  for (const Term &T : Fact.Right) {
    if (!T.isConstant() || T.Value.K == Constant::Boolean ||
        StringRef(T.Value.Text).contains('%'))
      return {};
    Operands.push_back(buildConstant(T.Value, B));
  }
  const Node *Test = buildComparison(Fact.Op, Operands, B);
  if (O.Anchor)
    return {Test, O.Anchor};

  Dialect Engine = Ctx.getTarget().Engine;
  std::string Table =
      MetaQuery::spell(*O.Table, Ctx.getAnalysis<MatchViews>(Root), Ctx);
  for (const Region::Edge &E : R.Edges) {
    if (E.To != Fact.Left.Var || !E.Via || !E.Via->isLink() || Table.empty())
      continue;
    NodeVector Link = Conditions.readLink(R, E.From, E.Via);
    if (Link.empty())
      continue;
    std::string Query;
    for (unsigned Key : Ctx.getTables().getLink(E.Via)->Key)
      Query += (Query.empty() ? "SELECT m." : ", m.") +
               spellName(Engine, O.Table->Columns[Key].Name);
    Query += " FROM " + Table + " m WHERE " +
             SQLPrinter(Ctx.getSource(), Engine).print(Test);
    return {Conditions.isIn(Link, Query), R.Objects[E.From].Anchor};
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
