//===- RowFlowBuilder.cpp - Finds what governs each item of a statement ---===//

#include "Analysis/Select/Barriers.h"
#include "qopt/Analysis/RowFlow.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Target/SelectCosts.h"
#include "llvm/ADT/MapVector.h"

using namespace qopt;

/// Each item asks about all those that it is joined with. A statement with more
/// is generated, and is left to the engine.
static constexpr size_t MaxFlowItems = 256;

namespace qopt {

class RowFlowBuilder {
public:
  RowFlowBuilder(RowFlow &Flow, PassContext &Ctx) : Flow(Flow), Ctx(Ctx) {}

  void run(const Node *Root);

private:
  using Item = RowFlow::Item;
  using Branch = RowFlow::Branch;
  using Items = SmallVector<Item *>;

  /// Where a node stands.
  struct Place {
    bool IsHidden = false, IsPinned = false;
  };
  struct CommonTable {
    const Node *Query = nullptr;
    SmallVector<const Item *, 1> Readers;
    /// Those that are no item, as in SQLite's `x IN name`, count too.
    unsigned NumReaders = 0;
  };

  void visit(const Node *N, Place At);
  void visitBlock(const SelectNode *Block, Place At);
  Items addSources(const Node *From, const Branch &In, Place At);
  Item &addSource(const SourceNode *Source, const Branch &In, Place At);
  Item &addQuery(const Node *Query, const Branch *In, Place At);
  void govern(const Node *Clause, ArrayRef<Item *> Governed, Place At);
  void addMatch(const Node *Value, const Node *Other, NodeList Beside,
                ArrayRef<Item *> Governed, bool IsJoin = true);
  void addSubquery(const Node *Test, NodeList Beside, ArrayRef<Item *> Governed,
                   Place At);
  NodeVector findOwnConditions(NodeList Conjuncts, const Item &Of) const;
  bool listBranches(const Node *Query, SmallVectorImpl<const Branch *> &Out);
  void connect(const Node *Query, Branch Around);
  void hold(StringRef Reason, SourceRange At);

  Item *findItem(const Node *Value) const {
    return const_cast<Item *>(Flow.findItem(Value));
  }

  RowFlow &Flow;
  PassContext &Ctx;
  llvm::DenseMap<const SelectNode *, Branch *> Branches;
  llvm::MapVector<const NamedQuery *, CommonTable> CommonTables;
  /// The items whose query no other reads.
  SmallVector<const Item *> OnlyReaders;
};

} // namespace qopt

void RowFlowBuilder::hold(StringRef Reason, SourceRange At) {
  if (!Flow.HeldBecause.empty())
    return;
  Flow.HeldBecause = Reason;
  Flow.HeldAt = At;
}

/// Whether \p N, which depends on the session or the time, stays the same
/// within a statement. SQLite reads its clock anew for each row that it
/// returns.
static bool isFixedInStatement(const Node *N, Dialect Engine) {
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!Operation || Operation->hasTrait(traits::Unknown))
    return false;
  StringRef Name = Operation->getName();
  return Name == "constructor" ||
         (Engine != Dialect::SQLite &&
          (Name == "clock" || Name == "now" || Name == "extract"));
}

/// Whether all of \p Condition is columns of \p Var and constants, which give
/// the same value each time that the statement computes it.
static bool readsOnly(const Node *Condition, const Variable *Var,
                      Dialect Engine) {
  bool ReadsVar = false;
  auto ReadsMore = [&](const Node *N) {
    if (const auto *Column = dyn_cast<ColumnNode>(N)) {
      ReadsVar = true;
      return Column->getVariable() != Var ||
             Column->getPosition() == ColumnNode::Unknown;
    }
    return isQuery(N) || isa<OutputRefNode, ExtentNode, StarNode>(N) ||
           (hasTrait(N, traits::Volatile) && !isFixedInStatement(N, Engine));
  };
  return !containsNode(Condition, ReadsMore) && ReadsVar && Var;
}

NodeVector RowFlowBuilder::findOwnConditions(NodeList Conjuncts,
                                             const Item &Of) const {
  NodeVector Own;
  for (const Node *N : Conjuncts) {
    // A plain list or range of keys is a condition like the user's.
    if (isa<RestrictionNode>(N) && (isa<InListNode>(N->getChild(0)) ||
                                    asOperation(N->getChild(0), "between")))
      N = N->getChild(0);
    else if (!N->getOrigin() || isa<RestrictionNode>(N))
      continue;
    if (readsOnly(N, Of.getVariable(), Flow.Engine))
      Own.push_back(N);
  }
  return Own;
}

/// Adds that \p Value equals \p Other, for the item of \p Value.
void RowFlowBuilder::addMatch(const Node *Value, const Node *Other,
                              NodeList Beside, ArrayRef<Item *> Governed,
                              bool IsJoin) {
  Item *To = findItem(Value), *From = findItem(Other);
  if (!From || From == To || !llvm::is_contained(Governed, To))
    return;
  bool Enters =
      Flow.Engine == Dialect::SQLite && To->Group && To->Group != From->Group;
  To->Matches.push_back({cast<ColumnNode>(skipParens(Value))->getPosition(),
                         From,
                         cast<ColumnNode>(skipParens(Other))->getPosition(),
                         findOwnConditions(Beside, *From), IsJoin, Enters});
}

static bool isEquality(const Node *N) {
  const auto *Binary = dyn_cast<BinaryNode>(N);
  return Binary && Binary->getOperator() == Operator::Equal;
}

/// \p Test is a conjunct, so an IN that is NULL counts as false.
void RowFlowBuilder::addSubquery(const Node *Test, NodeList Beside,
                                 ArrayRef<Item *> Governed, Place At) {
  if (isa<ExistsNode>(Test)) {
    const SelectNode *Block = getSimpleBlock(Test->getChild(0), true);
    NodeVector Inside;
    if (Block && Block->getChild(SelectNode::Where))
      collectConjuncts(Block->getChild(SelectNode::Where), Inside);
    for (const Node *N : llvm::make_filter_range(Inside, isEquality))
      for (unsigned Side : {0, 1})
        addMatch(N->getChild(Side), N->getChild(!Side), Inside, Governed,
                 Ctx.getTarget().getSelectCosts().UnnestsExists);
    return;
  }
  const Node *Query = Test->getChild(1);
  bool IsScalar = isEquality(Test) && asOperation(Query, "subquery");
  Item *To = findItem(Test->getChild(0));
  if (!To || !(IsScalar || (isa<InQueryNode>(Test) && isQuery(Query))))
    return;
  unsigned Column =
      cast<ColumnNode>(skipParens(Test->getChild(0)))->getPosition();
  Item &Keys = addQuery(IsScalar ? Query->getChild(0) : Query, nullptr, At);
  if (llvm::is_contained(Governed, To))
    To->Matches.push_back({Column, &Keys, 0, {}});
  // To drop a row of a scalar subquery could hide that it has two.
  if (IsScalar)
    return;
  Keys.Matches.push_back({0, To, Column, findOwnConditions(Beside, *To)});
  OnlyReaders.push_back(&Keys);
}

void RowFlowBuilder::govern(const Node *Clause, ArrayRef<Item *> Governed,
                            Place At) {
  if (!Clause)
    return;
  visit(Clause, At);
  NodeVector Conjuncts;
  collectConjuncts(Clause, Conjuncts);
  for (Item *Each : Governed)
    for (const Node *N : findOwnConditions(Conjuncts, *Each))
      // Without a row that fails `t.a IS NULL`, an outer join may give one
      // that meets it.
      if (!Each->IsOptional || findTestedColumn(N))
        Each->Conditions.push_back(N);
  for (const Node *N : Conjuncts) {
    if (isa<RestrictionNode>(N)) {
      walk(N, [&](const Node *Part) {
        if (Item *Of = isa<ColumnNode>(Part) ? findItem(Part) : nullptr)
          Of->Restricted.push_back(cast<ColumnNode>(Part)->getPosition());
        return !isQuery(Part);
      });
      continue;
    }
    if (isEquality(N))
      for (unsigned Side : {0, 1})
        addMatch(N->getChild(Side), N->getChild(!Side), Conjuncts, Governed);
    if (isEquality(N) || isa<ExistsNode, InQueryNode>(N))
      addSubquery(N, Conjuncts, Governed, At);
  }
}

RowFlow::Item &RowFlowBuilder::addQuery(const Node *Query, const Branch *In,
                                        Place At) {
  Item &New = Flow.Items.emplace_back();
  New.In = In;
  New.Query = Query;
  New.IsHidden = At.IsHidden;
  New.IsPinned = At.IsPinned;
  return New;
}

RowFlow::Item &RowFlowBuilder::addSource(const SourceNode *Source,
                                         const Branch &In, Place At) {
  const Node *Collection = Source->getCollection();
  visit(Collection, At);
  const auto *Extent = dyn_cast<ExtentNode>(Collection);
  Item &New = addQuery(isQuery(Collection) ? Collection
                       : Extent            ? Extent->getView()
                                           : nullptr,
                       &In, At);
  New.Source = Source;
  Flow.Bound[Source->getVariable()] = &New;
  New.IsSealed = New.Query && Extent && !Extent->isOpenView();
  const TableInfo *Table = Source->getVariable()->Table;
  if (New.Query) {
    OnlyReaders.push_back(&New);
  } else if (const NamedQuery *Name = Extent ? Extent->getQuery() : nullptr) {
    CommonTables[Name].Readers.push_back(&New);
    New.Query = Name->IsRecursive ? nullptr : CommonTables[Name].Query;
  } else if (Table && !Table->IsView && !Table->RowsVary) {
    New.Table = Table;
  }
  return New;
}

RowFlowBuilder::Items RowFlowBuilder::addSources(const Node *From,
                                                 const Branch &In, Place At) {
  Items Earlier, Left;
  for (const Node *N : getItems(From)) {
    const auto *Source = cast<SourceNode>(N);
    // Elsewhere than in SQLite, a comma binds more loosely than a JOIN.
    if (Source->getJoin() == JoinKind::Comma && Flow.Engine != Dialect::SQLite)
      Earlier.append(std::exchange(Left, {}));
    Items Right = Source->getVariable()
                      ? Items{&addSource(Source, In, At)}
                      : addSources(Source->getCollection(), In, At);
    JoinKind Join = Source->getJoin();
    if (!Source->getVariable() && Join == JoinKind::Left)
      for (Item *Each : Right)
        Each->Group = Each->Group ? Each->Group : Source;
    Items Both = Left, None;
    Both.append(Right);
    const Items &Governed = Source->isInner()         ? Both
                            : Join == JoinKind::Left  ? Right
                            : Join == JoinKind::Right ? Left
                                                      : None;
    const ClauseNode *Condition = Source->getCondition();
    govern(Condition, Governed, At);
    if (Condition && Condition->getRole() == ClauseNode::On)
      for (Item *Each : Governed)
        // SQLite would compute joins in parentheses before it got here.
        if (!Each->IsOptional && !Each->Anchor &&
            (!Each->Group || Flow.Engine != Dialect::SQLite))
          Each->Anchor = Source;
    for (Item *Each : Left)
      Each->IsOptional |= Join > JoinKind::Left;
    for (Item *Each : Right)
      Each->IsOptional |= !Source->isInner() && Join != JoinKind::Right;
    Left = std::move(Both);
  }
  Earlier.append(Left);
  return Earlier;
}

void RowFlowBuilder::visitBlock(const SelectNode *Block, Place At) {
  Branch &In = Flow.Blocks.emplace_back(Branch{Block, getOutputValues(Block)});
  Branches[Block] = &In;
  In.IsPinned = At.IsPinned;
  Items All = addSources(Block->getChild(SelectNode::From), In, At);
  govern(Block->getChild(SelectNode::Where), All, At);
  for (Item *Each : All)
    if (!Each->IsOptional)
      Each->Anchor = Block;
  visit(Block->getChild(SelectNode::Outputs), At);
  visit(Block->getChild(SelectNode::Having), At);
  for (auto Part : {SelectNode::GroupBy, SelectNode::Other})
    visit(Block->getChild(Part), {At.IsHidden, /*IsPinned=*/true});
}

void RowFlowBuilder::visit(const Node *N, Place At) {
  if (!N || isa<RestrictionNode>(N))
    return;
  if (Flow.Items.size() > MaxFlowItems)
    return hold("it has too many tables", N->getRange());
  if (const auto *Block = dyn_cast<SelectNode>(N))
    return visitBlock(Block, At);
  if (const auto *Definition = dyn_cast<DefinitionNode>(N)) {
    Flow.Defined.push_back(Definition->getQuery()->Name);
    CommonTables[Definition->getQuery()].Query = N->getChild(0);
  }
  if (const auto *Extent = dyn_cast<ExtentNode>(N);
      Extent && Extent->getQuery())
    ++CommonTables[Extent->getQuery()].NumReaders;
  const auto *Output = dyn_cast<OutputNode>(N);
  const auto *Clause = dyn_cast<ClauseNode>(N);
  At.IsHidden |= asOperation(N, "sealed view") != nullptr;
  At.IsPinned |= At.IsHidden ||
                 (Output && Output->hasTrait(traits::NamedByText)) ||
                 (Clause && Clause->getRole() >= ClauseNode::OrderBy);
  for (const Node *Child : N->getChildren())
    visit(Child, At);
}

bool RowFlowBuilder::listBranches(const Node *Query,
                                  SmallVectorImpl<const Branch *> &Out) {
  Query = skipParens(Query);
  if (const auto *Wrapped = dyn_cast<QueryNode>(Query))
    return listBranches(Wrapped->getBody(), Out);
  if (isa<SetOperationNode>(Query))
    return llvm::all_of(Query->getChildren(), [&](const Node *Term) {
      return listBranches(Term, Out);
    });
  Out.push_back(Branches.lookup(dyn_cast<SelectNode>(Query)));
  return Out.back();
}

/// Gives the branches of \p Query their readers. A filter goes into all of a
/// set operation, since a row meets only its equals there.
void RowFlowBuilder::connect(const Node *Query, Branch Around) {
  Query = skipParens(Query);
  bool IsSQLite = Flow.Engine == Dialect::SQLite;
  if (const auto *Wrapped = dyn_cast<QueryNode>(Query)) {
    if (!Wrapped->getChild(QueryNode::Limit))
      connect(Wrapped->getBody(), Around);
    return;
  }
  const Item &Reader = *Around.Readers.front();
  // SQLite merges neither a union nor a join into an optional side.
  bool Separates = IsSQLite && Reader.IsOptional;
  if (const auto *Set = dyn_cast<SetOperationNode>(Query)) {
    bool IsUnion = Set->getForm() == SetOperationNode::Union;
    bool IsUnionAll = IsUnion && Set->keepsRepeats();
    bool IsSummed = Reader.In && Reader.In->Block->hasTrait(traits::Aggregate |
                                                            traits::Distinct);
    Around.IsApart |= !IsUnionAll || Separates || (IsSQLite && IsSummed);
    Around.IsOpaque |=
        IsSQLite ? !IsUnionAll : !IsUnion && Flow.Engine == Dialect::Postgres;
    Around.IsInSetOperation = true;
    for (const Node *Term : Set->getChildren())
      connect(Term, Around);
    return;
  }
  const auto *Block = dyn_cast<SelectNode>(Query);
  Branch *Own = Branches.lookup(Block);
  if (!Own)
    return;
  bool Joins = Block->get(SelectNode::From).size() > 1;
  // PostgreSQL merges only those branches that are no more than a table.
  if (Flow.Engine == Dialect::Postgres && Around.IsInSetOperation)
    Own->IsApart = Joins || Block->getChild(SelectNode::Where);
  Own->IsApart |=
      Around.IsApart || (Separates && Joins) ||
      Block->hasTrait(traits::Aggregate | traits::Distinct | traits::Window);
  Own->IsOpaque = Around.IsOpaque;
  Own->Readers = Around.Readers;
}

void RowFlowBuilder::run(const Node *Root) {
  visit(Root, {});
  for (Item &Each : Flow.Items)
    if (Each.Query && !listBranches(Each.Query, Each.Branches))
      Each.Branches.clear();
  for (const Item *Reader : OnlyReaders)
    connect(Reader->Query, {nullptr, {}, {Reader}});
  for (auto &[Name, Table] : CommonTables) {
    // An engine checks neither the names in it, nor the rights to them.
    if (!Table.NumReaders)
      hold("nothing reads this CTE", Table.Query->getRange());
    if (Name->IsRecursive || !Table.Query || Table.Readers.empty() ||
        Table.Readers.size() != Table.NumReaders)
      continue;
    bool IsStored = Name->IsMaterialized || Table.NumReaders > 1;
    connect(Table.Query, {nullptr, {}, Table.Readers, IsStored, IsStored});
  }
  if (Barrier Found = findStatementBarrier(Root, Ctx))
    hold(Found.describe(Ctx), Found.At);
  if (Flow.Engine == Dialect::SQLite)
    for (const Item &Each : Flow.Items)
      if (Each.Source && Flow.mixesAffinities(Each))
        hold("the plan decides which affinity a column of this has",
             Each.Source->getItemRange());
}

RowFlow::RowFlow(const Node *Root, PassContext &Ctx)
    : Engine(Ctx.getTarget().Engine) {
  RowFlowBuilder(*this, Ctx).run(Root);
}
