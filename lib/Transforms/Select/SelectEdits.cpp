//===- SelectEdits.cpp - Changes to select blocks, made in one go ---------===//

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Target/ParserStack.h"

using namespace qopt;

void SelectEdits::restrict(const Node *Anchor, const Node *Condition,
                           const Restriction &Info) {
  Added[Anchor].push_back(
      B.create<RestrictionNode>(TypeKind::Boolean, {Condition}, Info));
}

void SelectEdits::dropJoin(const Region &R, const MetaJoin &Join,
                           const SourceSet &Moved) {
  const Node *Anchor = R.Objects[Join.Object].Anchor;
  for (unsigned Member : Join.Members)
    Anchor = R.Objects[Member].Source ? R.Objects[Member].Anchor : Anchor;
  for (const Node *N : Join.Conjuncts)
    drop(N);
  for (const SourceNode *Source : Join.Sources)
    drop(Source);
  for (const SourceNode *Source : Moved)
    moveConditions(Source, Anchor);
}

const Node *SelectEdits::rebuild(const Node *New, const Node *Old) {
  // A dropped child has come back as null.
  if (New != Old && isa<ClauseNode, LogicalNode, ParenNode>(New)) {
    NodeVector Kept(New->getChildren());
    llvm::erase(Kept, nullptr);
    const auto *Clause = dyn_cast<ClauseNode>(New);
    if (Kept.empty() && (!Clause || Clause->getRole() == ClauseNode::Where))
      return nullptr;
    New = Kept.size() == 1 && isa<LogicalNode>(New) ? Kept[0]
                                                    : B.withChildren(New, Kept);
  }
  if (const Node *Anchor = Moves.lookup(Old)) {
    llvm::append_range(Added[Anchor], getItems(New->getChild(1)));
    New = B.withChild(New, 1, nullptr);
  }
  if (Dropped.count(Old))
    return nullptr;
  if (auto It = Added.find(Old); It != Added.end() && !It->second.empty()) {
    unsigned Index = isa<SelectNode>(Old) ? unsigned(SelectNode::Where) : 1;
    NodeVector Conditions(getItems(New->getChild(Index)));
    Conditions.insert(
        llvm::find_if_not(Conditions, llvm::IsaPred<RestrictionNode>),
        It->second.begin(), It->second.end());
    const Node *Clause = Old->getChild(Index);
    New = B.withChild(New, Index,
                      Clause ? B.withChildren(Clause, Conditions)
                             : B.create<ClauseNode>(TypeKind::None, Conditions,
                                                    ClauseNode::Where));
  }
  auto It = Changes.find(Old);
  return It == Changes.end() ? New : It->second(New);
}

const Node *SelectEdits::apply(const Node *Root) {
  if (Added.empty() && Dropped.empty() && Changes.empty())
    return Root;
  return rewriteBottomUp(Root, B, [&](const Node *New, const Node *Old) {
    return rebuild(New, Old);
  });
}

KeyConditions::KeyConditions(const Node *Root, PassContext &Ctx)
    : Root(Root), Ctx(Ctx), B(Ctx.getBuilder()),
      SQL(B, Ctx.getTables().getCatalogue().Engine),
      HasFormatParameters(Ctx.getTarget().Engine == Dialect::Postgres ||
                          containsNode(Root, [](const Node *N) {
                            const auto *Parameter = dyn_cast<ParameterNode>(N);
                            return Parameter &&
                                   Parameter->getSpelling().starts_with("%");
                          })) {}

NodeVector KeyConditions::readLink(const Region &R, unsigned Object,
                                   const Member *Link) {
  const Region::Object &O = R.Objects[Object];
  const TableMap::Link *Mapped = Ctx.getTables().getLink(Link);
  if (!Mapped || !Mapped->ComparesAlike || !O.Anchor ||
      (O.Table && O.Table != Mapped->From) ||
      !mayName(R, Ctx.getTables(), *Mapped->From, Mapped->Columns))
    return {};
  NodeVector Columns;
  if (O.Table) {
    for (unsigned At : Mapped->Columns) {
      const ColumnInfo &Info = O.Table->Columns[At];
      Columns.push_back(B.create<ColumnNode>(
          TypeKind::Unknown, {}, O.getVariable(), At, Info.Name, &Info));
    }
    return Columns;
  }
  const Node *Meta = B.create<MemberNode>({TypeKind::Object, &Link->Ty},
                                          {R.reach(Object, B).first}, Link);
  std::vector<const Member *> Members = Link->getTarget()->getAllMembers();
  for (const std::string &Key : Link->getTargetColumns()) {
    auto It = llvm::find_if(Members, [&](const Member *M) {
      return M->Ty.isAtomic() && M->Columns == ColumnList{Key};
    });
    if (It == Members.end())
      return {};
    Columns.push_back(
        B.create<MemberNode>(TypeKind::Unknown, {Meta}, (*It)->getOriginal()));
  }
  return Columns;
}

const Node *KeyConditions::makeLiteral(const Node *Column, const Datum &Value) {
  std::optional<std::string> Text =
      spellLiteral(Ctx.getTables().getCatalogue().Engine, Value);
  if (!Text || (HasFormatParameters && StringRef(*Text).contains('%')) ||
      (Ctx.getOptions().EachLine &&
       Text->find_first_of("\r\n") != std::string::npos))
    return nullptr;
  // OQL has literals only for these two.
  if (Value.Type != Datum::Integer && Value.Type != Datum::Text &&
      !isa<ColumnNode>(Column))
    return nullptr;
  return SQL.literal(Value);
}

/// Keys of several columns are grouped by their first: `a = 1 AND b IN (2, 3)
/// OR a = 2 AND ...`. Every engine can use an index for that.
const Node *KeyConditions::isAmong(NodeList Link, ArrayRef<Row> Keys) {
  size_t At = Keys.front().size() - Link.size();
  NodeVector Parts;
  if (Link.size() == 1) {
    Parts.push_back(Link[0]);
    for (const Row &Key : Keys)
      Parts.push_back(makeLiteral(Link[0], Key[At]));
    if (llvm::is_contained(Parts, nullptr))
      return nullptr;
    return B.create<InListNode>(TypeKind::Boolean, Parts);
  }
  while (!Keys.empty()) {
    ArrayRef<Row> Group =
        Keys.take_while([&](const Row &Key) { return Key[At] == Keys[0][At]; });
    const Node *First = makeLiteral(Link[0], Group[0][At]);
    const Node *Rest = isAmong(Link.drop_front(), Group);
    // SQLite refuses an expression that is 1,000 operators deep, and each
    // column of the key may add this many.
    constexpr size_t MaxGroups = 100;
    if (!First || !Rest || Parts.size() >= MaxGroups)
      return nullptr;
    Parts.push_back(
        B.getLogical(Operator::And,
                     {B.getComparison(Operator::Equal, Link[0], First), Rest}));
    Keys = Keys.drop_front(Group.size());
  }
  return B.getLogical(Operator::Or, Parts);
}

std::pair<const Node *, double> KeyConditions::isWithin(NodeList Link,
                                                        ArrayRef<Row> Keys) {
  if (Link.size() != 1 || !isa<ColumnNode>(Link[0]) || Keys.empty())
    return {};
  int64_t Least = INT64_MAX, Greatest = INT64_MIN;
  for (const Row &Key : Keys) {
    int64_t Value = 0;
    if (Key[0].Type != Datum::Integer ||
        StringRef(Key[0].Bytes).getAsInteger(10, Value))
      return {};
    Least = std::min(Least, Value);
    Greatest = std::max(Greatest, Value);
  }
  return {SQL.apply("between", {Link[0], SQL.literal(Datum::get(Least)),
                                SQL.literal(Datum::get(Greatest))}),
          double(uint64_t(Greatest) - uint64_t(Least)) + 1};
}

const Node *KeyConditions::isIn(NodeList Link, const Node *Query,
                                const Node *Anchor) {
  const Node *Test = SQL.inQuery(SQL.row(Link), Query);
  return fitsParser(Ctx.getTarget(), Root, Anchor, Test) ? Test : nullptr;
}

bool qopt::isHeld(const Region &R, PassContext &Ctx) {
  if (R.HeldBecause.empty())
    return false;
  bool IsDescribed = llvm::any_of(
      llvm::drop_begin(R.Edges, R.InheritedEdges),
      [](const Region::Edge &E) { return E.Via && E.Via->isLink(); });
  if (IsDescribed)
    Ctx.remark(R.HeldAt, "held", "left the block alone: " + R.HeldBecause);
  return true;
}
