//===- MetaJoins.cpp - The meta-level joins that a filter could replace ---===//
//
// A join may go only if it can neither repeat a row nor show a column. In
//
//   SELECT x.id FROM part x JOIN part_type_part e ON e.parent_id = x.meta_id
//
// the join is on no unique key, and gives x once for each of its type's parts.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/MetaJoins.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

SourceRange MetaJoin::getRange(const Region &R) const {
  if (const SourceNode *Source = R.Objects[Members[0]].Source)
    return Source->getItemRange().isValid() ? Source->getItemRange()
                                            : Source->getRange();
  return Conjuncts.empty() ? R.Block->getRange() : Conjuncts[0]->getRange();
}

namespace {
class MetaJoinFinder {
public:
  MetaJoinFinder(const Region &R, const MatchViews &Views, PassContext &Ctx,
                 const Region::Edge &Link)
      : R(R), Views(Views), Ctx(Ctx), Edge(Link),
        Mapped(Ctx.getTables().getLink(Link.Via)) {
    Join.Object = Link.From;
    Join.Link = Link.Via;
    Join.Members = {Link.To};
  }

  MetaJoin run();

private:
  bool has(unsigned Object) const {
    return llvm::is_contained(Join.Members, Object);
  }
  void block(StringRef Why) {
    if (Join.Obstacle.empty())
      Join.Obstacle = Why;
  }
  bool isLinkEquality(const Region::Condition &C);
  void gather();
  bool takeWholeSubquery();
  void checkConjuncts();
  void checkUniqueness();
  void checkReads();

  const Region &R;
  const MatchViews &Views;
  PassContext &Ctx;
  const Region::Edge &Edge;
  const TableMap::Link *Mapped;
  MetaJoin Join;
  llvm::SmallPtrSet<const Region::Condition *, 8> Conditions;
  /// The columns of the key that the query itself equates with the link's.
  SmallVector<unsigned, 2> Equated;
};
} // namespace

bool MetaJoinFinder::isLinkEquality(const Region::Condition &C) {
  if (C.Form != Region::Condition::Equality || !Mapped)
    return false;
  Region::Slot A = C.Reads[0].Value, B = C.Reads[1].Value;
  if (A.Object != Edge.From)
    std::swap(A, B);
  for (auto [Column, Key] : llvm::zip(Mapped->Columns, Mapped->Key))
    if (A.Object == Edge.From && A.Position == Column && B.Object == Edge.To &&
        B.Position == Key) {
      if (!llvm::is_contained(Equated, Key))
        Equated.push_back(Key);
      return true;
    }
  return false;
}

/// Finds all the meta-objects and conditions that hang on the link's target.
void MetaJoinFinder::gather() {
  auto IsLiftable = [&](unsigned Object) {
    return R.Objects[Object].IsMeta && Object != Edge.From;
  };
  for (size_t Next = 0; Next != Join.Members.size(); ++Next) {
    unsigned Member = Join.Members[Next];
    for (const Region::Condition &C : R.Conditions) {
      if (Conditions.count(&C) || llvm::none_of(C.Reads, [&](const auto &Read) {
            return Read.Value.Object == Member;
          }))
        continue;
      if (!isLinkEquality(C)) {
        if (C.Form == Region::Condition::Other ||
            llvm::any_of(C.Reads, [&](const Region::Read &Read) {
              return !IsLiftable(Read.Value.Object);
            })) {
          block("a condition on it cannot be lifted");
          continue;
        }
        if (containsParameter(C.Text))
          block("a condition on it holds a bind parameter");
        Join.Filters |=
            C.Form == Region::Condition::Pure || !C.Reads[0].Value.isObject();
        for (const Region::Read &Read : C.Reads)
          if (!has(Read.Value.Object))
            Join.Members.push_back(Read.Value.Object);
      }
      Conditions.insert(&C);
      if (!llvm::is_contained(Join.Conjuncts, C.Text))
        Join.Conjuncts.push_back(C.Text);
    }
    for (const Region::Edge &E : R.Edges) {
      if (E.Why != Region::Edge::Written || &E == &Edge ||
          (E.From != Member && E.To != Member))
        continue;
      if (E.To == Member && has(E.From))
        continue;
      if (E.To == Member || E.Via->Ty.isSet() || !IsLiftable(E.To))
        block("a path leads through it");
      else if (!has(E.To))
        Join.Members.push_back(E.To);
    }
  }
  for (unsigned Member : Join.Members) {
    const Region::Object &O = R.Objects[Member];
    Join.Filters |= O.Of != Edge.Via->getTarget();
    if (O.Source)
      Join.Sources.push_back(O.Source);
    if (O.Source && !O.Anchor)
      block("it stands where this block cannot change it");
  }
}

/// If the join is all of an EXISTS or IN, that goes as a whole. It cannot
/// repeat a row then.
bool MetaJoinFinder::takeWholeSubquery() {
  if (Join.Sources.empty())
    return false;
  const SelectNode *Block = nullptr;
  for (unsigned Member : Join.Members)
    Block = R.Objects[Member].Source ? R.Objects[Member].Block : Block;
  const Region::Part *Part = R.findPart(Block);
  if (!Part || !isa_and_nonnull<ExistsNode, InQueryNode>(Part->Test) ||
      Block->get(SelectNode::From).size() != Join.Sources.size() ||
      containsParameter(Part->Test))
    return false;
  // LIMIT 0 would make it false.
  const Node *Query = skipParens(Part->Test->getChildren().back());
  if (Query != Block &&
      containsNode(Query->getChild(QueryNode::Limit), [](const Node *N) {
        const auto *L = dyn_cast<LiteralNode>(N);
        return L ? L->getValue() != "1" : N->getChildren().size() != 1;
      }))
    return false;
  NodeVector Inside{Part->Test};
  if (const Node *Where = Block->getChild(SelectNode::Where))
    collectConjuncts(Where, Inside);
  for (const Node *N : Block->get(SelectNode::From)) {
    const auto *Source = cast<SourceNode>(N);
    if (!llvm::is_contained(Join.Sources, Source))
      return false;
    if (Source->getCondition())
      collectConjuncts(Source->getCondition(), Inside);
  }
  if (!llvm::all_of(llvm::drop_begin(Inside), [&](auto *N) {
        return llvm::is_contained(Join.Conjuncts, N);
      }))
    return false;
  if (llvm::any_of(R.Conditions, [&](const Region::Condition &C) {
        return llvm::is_contained(Inside, C.Text) && !Conditions.count(&C);
      }))
    return false;
  llvm::erase_if(Join.Conjuncts,
                 [&](const Node *N) { return llvm::is_contained(Inside, N); });
  Join.Conjuncts.push_back(Part->Test);
  Join.Sources.clear();
  return true;
}

void MetaJoinFinder::checkConjuncts() {
  for (const Region::Condition &C : R.Conditions) {
    if (!llvm::is_contained(Join.Conjuncts, C.Text))
      continue;
    if (!Conditions.count(&C) || isa<InQueryNode>(C.Text) || isQuery(C.Text) ||
        containsNode(C.Text, isQuery))
      block("a condition on it says more than a filter could");
    if (!R.owns(C.Block) ||
        (R.Objects[Edge.To].Table && C.Block != R.Objects[Edge.To].Block))
      block("it is joined in another block");
  }
}

void MetaJoinFinder::checkUniqueness() {
  // A filter that outlives today's rows cannot rest on their being unique.
  auto MayChange = [&] {
    return llvm::any_of(R.Objects, [&](const Region::Object &O) {
      return isChanging(O.Table ? O.Table : Ctx.getTables().getTable(O.Of),
                        Ctx);
    });
  };
  for (auto [Index, Member] : llvm::enumerate(Join.Members)) {
    const Region::Object &O = R.Objects[Member];
    ArrayRef<unsigned> Earlier = ArrayRef(Join.Members).take_front(Index);
    SmallVector<unsigned, 2> Fixed;
    for (const Region::Condition *C : Conditions)
      for (unsigned Side : {0, 1})
        if (C->Form == Region::Condition::Equality &&
            C->Reads[Side].Value.Object == Member &&
            (!Index ||
             llvm::is_contained(Earlier, C->Reads[!Side].Value.Object)))
          Fixed.push_back(C->Reads[Side].Value.Position);
    bool IsUnique;
    if (!O.Table)
      IsUnique =
          !O.Source ||
          (Index ? !Fixed.empty() && isa<ExtentNode>(O.Source->getChild(0)) &&
                       cast<ExtentNode>(O.Source->getChild(0))->getClass()
                 : true);
    else if (Index)
      IsUnique = O.Table->isUnique(Fixed);
    else
      IsUnique =
          O.Table->isUnique(Equated) ||
          (Join.Filters && Ctx.getOptions().Bind == BindKind::Literal &&
           !MayChange() &&
           MetaAnswers::get(Ctx).hasUniqueKeys(*Mapped, Join.getRange(R)));
    if (!IsUnique)
      block("it is not on a whole unique key, so it may repeat rows");
  }
}

void MetaJoinFinder::checkReads() {
  for (const SourceNode *Source : Join.Sources) {
    const Variable *Var = Source->getVariable();
    unsigned Count = 0;
    for (const Node *Conjunct : Join.Conjuncts)
      walk(Conjunct, [&](const Node *N) {
        const auto *Column = dyn_cast<ColumnNode>(N);
        const auto *Ref = dyn_cast<VarRefNode>(N);
        Count += (Column && Column->getVariable() == Var) ||
                 (Ref && Ref->getVariable() == Var);
        return true;
      });
    if (Views.countReads(Var) != Count)
      block(Views.countReads(Var) == Region::None
                ? "a name that did not resolve may read it"
                : "the query reads its columns");
  }
}

MetaJoin MetaJoinFinder::run() {
  gather();
  if (Join.Conjuncts.empty() && Join.Sources.empty())
    return std::move(Join);
  if (R.Objects[Edge.To].Table && Equated.size() != Mapped->Key.size())
    block("it is joined through another table's column");
  if (!R.Objects[Edge.From].Anchor)
    block("no filter can take over the rows that it drops");
  if (Join.Obstacle.empty() && !takeWholeSubquery()) {
    checkConjuncts();
    checkReads();
    if (Join.Obstacle.empty())
      checkUniqueness();
    SourceSet Dropped, Moved;
    block(planSourceRemoval(R, Join, Ctx.getSource(), Dropped, Moved));
  }
  MetaQuery Written = MetaQuery::liftWritten(
      R, Join.Members, nameMetaTables(R, Views, Ctx), Ctx);
  if (Mapped && Written.has(Edge.To) &&
      Ctx.getTables().getTable(R.Objects[Edge.To].Of) == Mapped->To)
    Join.Query = Written.select(Edge.To, Mapped->Key);
  if (Join.Filters && (!Join.Query || !Written.isExact()))
    block("a condition on it cannot be lifted");
  return std::move(Join);
}

std::vector<MetaJoin> qopt::findMetaJoins(const Region &R,
                                          const MatchViews &Views,
                                          PassContext &Ctx) {
  std::vector<MetaJoin> Joins;
  for (const Region::Edge &E : llvm::drop_begin(R.Edges, R.InheritedEdges)) {
    if (E.Why == Region::Edge::Implied || !E.Via->isLink() ||
        E.To < R.InheritedObjects || !R.Objects[E.To].IsMeta ||
        (R.Objects[E.To].Table &&
         (!R.Objects[E.To].Source || !Ctx.getTables().getLink(E.Via))))
      continue;
    MetaJoin Join = MetaJoinFinder(R, Views, Ctx, E).run();
    if (!Join.Conjuncts.empty() || !Join.Sources.empty())
      Joins.push_back(std::move(Join));
  }
  return Joins;
}

/// The list of sources that \p Source stands in.
static NodeList findSiblings(NodeList Sources, const SourceNode *Source) {
  if (llvm::is_contained(Sources, Source))
    return Sources;
  for (const Node *Other : Sources)
    if (isa<ClauseNode>(Other->getChild(0)))
      if (NodeList Found =
              findSiblings(Other->getChild(0)->getChildren(), Source);
          !Found.empty())
        return Found;
  return {};
}

/// Whether an ON of \p Block sees only some of its tables, and has a name that
/// could become ambiguous among more of them.
static bool dependsOnNarrowScope(const SelectNode *Block,
                                 const SourceFile &Text) {
  bool IsNarrow = false, HasBareName = false;
  const Node *From = Block->getChild(SelectNode::From);
  walk(From, [&](const Node *N) {
    if (const auto *Source = dyn_cast<SourceNode>(N)) {
      IsNarrow |=
          !Source->getVariable() ||
          (Source->getJoin() == JoinKind::Comma && N != From->getChild(0));
      walk(Source->getCondition(), [&](const Node *M) {
        const auto *Column = dyn_cast<ColumnNode>(M);
        HasBareName |= Column && !Column->isQualified(Text);
        return !isa<RestrictionNode>(M);
      });
    }
    return !isQuery(N);
  });
  return IsNarrow && HasBareName;
}

StringRef qopt::planSourceRemoval(const Region &R, const MetaJoin &Join,
                                  const SourceFile &Text, SourceSet &Dropped,
                                  SourceSet &Moved) {
  if (Join.Sources.empty())
    return {};
  const Region::Object &First = *llvm::find_if(
      R.Objects, [&](const auto &O) { return O.Source == Join.Sources[0]; });
  NodeList Siblings =
      findSiblings(First.Block->get(SelectNode::From), First.Source);
  if (dependsOnNarrowScope(First.Block, Text))
    return "a name in an ON could become ambiguous without it";
  SmallVector<const SourceNode *> Moving;
  size_t NumGoing = 0;
  bool HasSurvivor = false;
  for (const Node *N : Siblings) {
    const auto *Source = cast<SourceNode>(N);
    if (Source->getJoin() > JoinKind::Left)
      return "it stands beside a right or full join";
    bool Goes = llvm::is_contained(Join.Sources, Source);
    NumGoing += Goes;
    if (Dropped.count(Source))
      continue;
    bool BecomesFirst = !Goes && !HasSurvivor && N != Siblings.front();
    HasSurvivor |= !Goes;
    if (BecomesFirst && !Source->isInner())
      return "an outer join follows it";
    const ClauseNode *Condition = Source->getCondition();
    if (!Condition)
      continue;
    if (Goes || BecomesFirst) {
      if (containsParameter(Condition))
        return "a bind parameter would have to move";
      Moving.push_back(Source);
    }
    if (Condition->getRole() != ClauseNode::Using)
      continue;
    // A USING has no text to move, and cannot lose a part.
    for (const Node *Equality : Condition->getChildren())
      if (llvm::is_contained(Join.Conjuncts, Equality) !=
          (Goes || BecomesFirst))
        return "a USING needs it";
  }
  if (!HasSurvivor || NumGoing != Join.Sources.size())
    return "the FROM that it stands in needs it";
  Dropped.insert(Join.Sources.begin(), Join.Sources.end());
  Moved.insert(Moving.begin(), Moving.end());
  return {};
}

const Node *qopt::findWrittenKeys(const Region &R, unsigned Object,
                                  const TableMap::Link &Link) {
  for (const Region::Condition &C : R.Conditions) {
    const auto *Equal = dyn_cast<BinaryNode>(C.Text);
    if (C.Form != Region::Condition::Pure || Link.Columns.size() != 1 ||
        !(isa<InListNode>(C.Text) ||
          (Equal && Equal->getOperator() == Operator::Equal)))
      continue;
    const Region::Read &Read = C.Reads[0];
    NodeList Values = C.Text->getChildren().drop_front();
    if (Read.Leaf == C.Text->getChild(0) && Read.Value.Object == Object &&
        Read.Value.Position == Link.Columns[0] &&
        llvm::all_of(Values, llvm::IsaPred<LiteralNode>))
      return C.Text;
  }
  return nullptr;
}
