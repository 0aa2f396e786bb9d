//===- Barriers.cpp - Where a rewrite could change more than speed --------===//

#include "Analysis/Select/Barriers.h"
#include "qopt/Analysis/MatchViews.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

/// The first node in \p Root, outside subqueries, that has one of \p Traits.
/// One that has any of \p Unless is passed over.
static const Node *findOwnTrait(const Node *Root, unsigned Traits,
                                unsigned Unless = traits::None) {
  const Node *Found = nullptr;
  if (Root)
    walk(Root, [&](const Node *N) {
      if (!Found && hasTrait(N, Traits) && !hasTrait(N, Unless))
        Found = N;
      return !Found && !isQuery(N);
    });
  return Found;
}

/// The expressions that the items of an ORDER BY or GROUP BY stand for.
static NodeVector resolveKeys(NodeList Keys, const SelectNode *Block) {
  NodeVector Outputs = getOutputValues(Block), Values;
  for (const Node *Key : Keys) {
    const auto *Ref = dyn_cast<OutputRefNode>(Key);
    Values.push_back(skipParens(Ref && Ref->getPosition() < Outputs.size()
                                    ? Outputs[Ref->getPosition()]
                                    : Key));
  }
  return Values;
}

static bool isSameValue(const Node *A, const Node *B) {
  const auto *X = dyn_cast<ColumnNode>(skipParens(A));
  const auto *Y = dyn_cast<ColumnNode>(skipParens(B));
  return skipParens(A) == skipParens(B) ||
         (X && Y && X->getVariable() && X->getVariable() == Y->getVariable() &&
          X->getPosition() == Y->getPosition() &&
          X->getPosition() != ColumnNode::Unknown);
}

static bool isConstant(const Node *N) {
  return isa<LiteralNode, ParameterNode>(skipParens(N));
}

/// The first source of \p Block whose row the values of \p Keys leave open, or
/// null if they tell which row of each table was joined.
static const SourceNode *findOpenSource(NodeList Keys,
                                        const SelectNode *Block) {
  // Columns whose value is fixed and not NULL, and variables whose row is.
  std::set<std::pair<const Variable *, unsigned>> Fixed;
  std::set<const Variable *> Known;
  for (const Node *Key : Keys)
    if (const auto *C = dyn_cast<ColumnNode>(Key))
      if (C->getInfo() && C->getInfo()->NotNull)
        Fixed.insert({C->getVariable(), C->getPosition()});
  auto Learn = [&](const Node *Clause, const Variable *Only) {
    NodeVector Conjuncts;
    if (Clause)
      collectConjuncts(Clause, Conjuncts);
    for (const Node *N : Conjuncts) {
      const auto *Equal = dyn_cast<BinaryNode>(N);
      if (!Equal || Equal->getOperator() != Operator::Equal)
        continue;
      for (unsigned Side : {0, 1}) {
        const auto *To = dyn_cast<ColumnNode>(skipParens(N->getChild(Side)));
        const auto *From = dyn_cast<ColumnNode>(skipParens(N->getChild(!Side)));
        if (To && From && To->getInfo() && From->getInfo() &&
            To->getInfo()->Kind == From->getInfo()->Kind &&
            To->getInfo()->Values == From->getInfo()->Values &&
            To->getInfo()->IsPadded == From->getInfo()->IsPadded &&
            !To->isInexact() && !From->isInexact() &&
            Known.count(From->getVariable()) &&
            (!Only || To->getVariable() == Only))
          Fixed.insert({To->getVariable(), To->getPosition()});
        // A fraction may be compared in floating point, and equal several keys.
        if (To && To->getInfo() && To->getInfo()->Kind != ColumnInfo::Numeric &&
            To->getInfo()->Values == ColumnInfo::Portable &&
            isConstant(N->getChild(!Side)) &&
            (!Only || To->getVariable() == Only))
          Fixed.insert({To->getVariable(), To->getPosition()});
      }
    }
  };
  NodeList Sources = Block->get(SelectNode::From);
  for (size_t Before = ~size_t(0); Before != Known.size();) {
    Before = Known.size();
    Learn(Block->getChild(SelectNode::Where), nullptr);
    for (const Node *N : Sources) {
      const auto *Source = cast<SourceNode>(N);
      const Variable *Var = Source->getVariable();
      if (!Var || !Var->Table || Source->getJoin() > JoinKind::Left)
        return Source;
      Learn(Source->getCondition(), Source->isInner() ? nullptr : Var);
      SmallVector<unsigned> Positions;
      for (auto [Of, Position] : Fixed)
        if (Of == Var)
          Positions.push_back(Position);
      if (Var->Table->isUnique(Positions))
        Known.insert(Var);
    }
  }
  for (const Node *N : Sources)
    if (!Known.count(cast<SourceNode>(N)->getVariable()))
      return cast<SourceNode>(N);
  return nullptr;
}

bool qopt::hasTotalOrder(const QueryNode *Query) {
  const auto *Block = dyn_cast<SelectNode>(Query->getBody());
  if (!Block)
    return false;
  bool Groups = Block->hasTrait(traits::Aggregate);
  if (Groups && !Block->getChild(SelectNode::GroupBy))
    return true;
  NodeVector Keys =
      resolveKeys(getItems(Query->getChild(QueryNode::OrderBy)), Block);
  auto AreKeys = [&](NodeList Values) {
    return !Values.empty() && llvm::all_of(Values, [&](const Node *Value) {
      return isConstant(Value) || (!containsTrait(Value, traits::Inexact) &&
                                   llvm::any_of(Keys, [&](const Node *Key) {
                                     return isSameValue(Key, Value);
                                   }));
    });
  };
  if (AreKeys(getOutputValues(Block)))
    return true;
  return Groups ? AreKeys(resolveKeys(Block->get(SelectNode::GroupBy), Block))
                : !Block->hasTrait(traits::Unknown) &&
                      !findOpenSource(Keys, Block);
}

/// The columns that, at the end of its ORDER BY, would give \p Query a total
/// order. Empty if qopt finds none.
static std::string findTieBreakers(const QueryNode *Query, Builder &B) {
  const auto *Block = dyn_cast<SelectNode>(Query->getBody());
  if (!Block || Block->hasTrait(~unsigned(traits::Aggregate)))
    return {};
  NodeVector Keys =
      resolveKeys(getItems(Query->getChild(QueryNode::OrderBy)), Block);
  SmallVector<std::string> Names;
  auto Add = [&](const Node *N) {
    const auto *Column = dyn_cast<ColumnNode>(N);
    if (llvm::any_of(Keys, [&](auto *Key) { return isSameValue(Key, N); }))
      return true;
    if (!Column || !Column->getVariable() || Column->isInexact())
      return false;
    Keys.push_back(N);
    Names.push_back(
        (Column->getVariable()->Name + "." + Column->getName()).str());
    return true;
  };
  if (Block->hasTrait(traits::Aggregate))
    return llvm::all_of(resolveKeys(Block->get(SelectNode::GroupBy), Block),
                        Add)
               ? llvm::join(Names, ", ")
               : "";
  while (const SourceNode *Open = findOpenSource(Keys, Block)) {
    const Variable *Var = Open->getVariable();
    const IndexInfo *Key =
        Var && Var->Table ? Var->Table->getPrimaryKey() : nullptr;
    size_t Before = Names.size();
    for (unsigned At : Key ? ArrayRef(Key->Columns) : ArrayRef<unsigned>()) {
      const ColumnInfo &Info = Var->Table->Columns[At];
      Add(B.create<ColumnNode>(TypeKind::Unknown, {}, Var, At, Info.Name,
                               &Info));
    }
    if (Names.size() == Before)
      return {};
  }
  return llvm::join(Names, ", ");
}

static StringRef suggestOrder(const QueryNode *Query, PassContext &Ctx) {
  std::string Columns =
      Ctx.wantsRemarks() ? findTieBreakers(Query, Ctx.getBuilder()) : "";
  return Ctx.getBuilder().save(
      (Columns.empty() ? "" : "order by " + Columns + " too, or ") +
      "say -allow=ties");
}

static bool skipsRows(const Node *Limit) {
  return llvm::any_of(getItems(Limit), [](const Node *N) {
    const auto *Operation = dyn_cast<OperationNode>(N);
    return !Operation || Operation->getName() != "limit";
  });
}

static const Node *findInexactOutput(const Node *Query) {
  Query = skipParens(Query);
  if (isa<SelectNode>(Query))
    return findOwnTrait(Query->getChild(SelectNode::Outputs), traits::Inexact);
  if (const auto *Wrapped = dyn_cast<QueryNode>(Query))
    return findInexactOutput(Wrapped->getBody());
  if (isa<SetOperationNode>(Query))
    for (const Node *Term : Query->getChildren())
      if (const Node *Found = findInexactOutput(Term))
        return Found;
  return nullptr;
}

static constexpr const char *OrderDecides =
    "the order in which its rows are read decides its answer";
static constexpr const char *SpellingDecides =
    "the plan decides which of several equal values it shows";

static constexpr const char *AllowRounding = "say -allow=rounding";

StringRef Barrier::describe(PassContext &Ctx) const {
  return Remedy.empty() ? Reason
                        : Ctx.getBuilder().save(Reason + "; " + Remedy);
}

/// \p Allowed: the traits that excuse a dependence on the order.
static Barrier findInBlock(const SelectNode *Block, unsigned Allowed) {
  for (auto Part : {SelectNode::Outputs, SelectNode::Having, SelectNode::Other})
    if (const Node *N = findOwnTrait(Block->getChild(Part),
                                     traits::DependsOnOrder, Allowed))
      return {OrderDecides, N->getRange(),
              hasTrait(N, traits::Rounds) ? AllowRounding : ""};
  if (Block->hasTrait(traits::DependsOnOrder))
    return {OrderDecides, Block->getRange()};
  if (Block->hasTrait(traits::Distinct) && findInexactOutput(Block))
    return {SpellingDecides, Block->getRange()};
  NodeList Groups = Block->get(SelectNode::GroupBy);
  for (const Node *Key : resolveKeys(Groups, Block))
    if (containsTrait(Key, traits::Inexact))
      return {SpellingDecides, Block->getRange()};
  // GROUP BY ALL.
  if (Groups.empty() && Block->getChild(SelectNode::GroupBy) &&
      findInexactOutput(Block))
    return {SpellingDecides, Block->getRange()};
  if (Block->hasTrait(traits::Unknown) &&
      (Block->hasTrait(traits::Aggregate) ||
       llvm::none_of(Block->get(SelectNode::Outputs), [](const Node *Output) {
         return isa<ColumnNode, StarNode>(Output->getChild(0));
       })))
    return {"an unknown function may be an aggregate that depends on order",
            Block->getRange()};
  return {};
}

/// The same for the ORDER BY and the locks of \p Query.
static Barrier findInOrder(const QueryNode *Query, unsigned Allowed) {
  const Node *Key = findOwnTrait(Query->getChild(QueryNode::OrderBy),
                                 traits::DependsOnOrder, Allowed);
  if (!Key && !Query->hasTrait(traits::DependsOnOrder))
    return {};
  return {"the plan decides which rows it locks, or how it sorts them",
          Query->getRange(),
          Key && hasTrait(Key, traits::Rounds) ? AllowRounding : ""};
}

/// A plan that reads rows in the right order stops at the limit, and one that
/// sorts computes them all. So `SELECT 1 / n ... ORDER BY id LIMIT 5` may fail
/// under the second only.
static Barrier findFallibleBeyondLimit(const QueryNode *Query) {
  const Node *Order = Query->getChild(QueryNode::OrderBy);
  if (const auto *Block = dyn_cast<SelectNode>(Query->getBody())) {
    NodeVector Keys = resolveKeys(getItems(Order), Block);
    // No plan stops early on one row, or finds groups in the order of a sum.
    if (Block->hasTrait(traits::Aggregate)
            ? !Block->getChild(SelectNode::GroupBy) ||
                  (!Keys.empty() && findOwnTrait(Keys[0], traits::Aggregate))
            : !Block->hasTrait(traits::Unknown) && !findOpenSource({}, Block))
      return {};
  }
  const Node *Found = nullptr;
  for (const Node *Part : {Query->getBody(), Order})
    if (Part)
      walk(Part, [&](const Node *N) {
        Found = !Found && hasTrait(N, traits::MayFail) ? N : Found;
        return !Found;
      });
  if (!Found)
    return {};
  return {"this can fail, and the plan decides whether rows beyond the limit "
          "reach it",
          Found->getRange()};
}

Barrier qopt::findPlanDependence(const Node *N, bool IsUnderExists,
                                 PassContext &Ctx) {
  const Options &Opts = Ctx.getOptions();
  unsigned Allowed = Opts.AllowsRounding ? traits::Rounds : traits::None;
  if (const auto *Block = dyn_cast<SelectNode>(N))
    return findInBlock(Block, Allowed);
  if (const auto *Set = dyn_cast<SetOperationNode>(N))
    if (!Set->keepsRepeats() && !IsUnderExists && findInexactOutput(Set))
      return {SpellingDecides, N->getRange()};
  if (const auto *Query = dyn_cast<QueryNode>(N)) {
    const Node *Limit = Query->getChild(QueryNode::Limit);
    if (Limit && !IsUnderExists && !Opts.AllowsTies && !hasTotalOrder(Query))
      return {"without a total order, the plan decides which rows its limit "
              "keeps",
              Limit->getRange(), suggestOrder(Query, Ctx)};
    if (Barrier Found = findInOrder(Query, Allowed))
      return Found;
    return Limit && !IsUnderExists ? findFallibleBeyondLimit(Query) : Barrier();
  }
  if (hasTrait(N, traits::ReadsInOrder))
    return {OrderDecides, N->getRange()};
  return {};
}

const SelectNode *qopt::getSimpleBlock(const Node *Query, bool IsUnderExists) {
  Query = skipParens(Query);
  if (const auto *Wrapped = dyn_cast<QueryNode>(Query)) {
    const Node *Limit = Wrapped->getChild(QueryNode::Limit);
    if (findInOrder(Wrapped, traits::None) ||
        (Limit && (!IsUnderExists || skipsRows(Limit))))
      return nullptr;
    return getSimpleBlock(Wrapped->getBody(), IsUnderExists);
  }
  const auto *Block = dyn_cast<SelectNode>(Query);
  if (!Block || Block->getChild(SelectNode::Other) ||
      Block->hasTrait(traits::Aggregate | traits::Window | traits::Unknown) ||
      findInBlock(Block, traits::None))
    return nullptr;
  return Block;
}

bool qopt::mayStopEarly(const QueryNode *Query) {
  const auto *Block = dyn_cast<SelectNode>(Query->getBody());
  NodeList Order = getItems(Query->getChild(QueryNode::OrderBy));
  if (!Block || Order.empty() || !Query->getChild(QueryNode::Limit))
    return false;
  const auto *First = dyn_cast<ColumnNode>(resolveKeys(Order, Block)[0]);
  return First && First->getVariable() && First->getVariable()->Table &&
         First->getVariable()->Table->findIndexOn(First->getPosition());
}

Barrier qopt::findPlanDependentPart(const SelectNode *Block,
                                    const MatchViews &Views, PassContext &Ctx) {
  SmallVector<std::pair<const Node *, bool>> Work{{Block, false}};
  llvm::DenseSet<const NamedQuery *> Seen;
  while (!Work.empty()) {
    auto [N, IsUnderExists] = Work.pop_back_val();
    if (!N)
      continue;
    if (Barrier Found = findPlanDependence(N, IsUnderExists, Ctx))
      return {"the plan decides the answer of this part of it", Found.At,
              Found.Remedy};
    const auto *Extent = dyn_cast<ExtentNode>(N);
    if (Extent && Extent->getQuery() && Seen.insert(Extent->getQuery()).second)
      Work.emplace_back(Views.findDefinition(Extent->getQuery()), false);
    for (const Node *Child : N->getChildren())
      Work.emplace_back(Child, isa<ExistsNode>(N) ||
                                   (IsUnderExists && isa<ParenNode>(N)));
  }
  return {};
}

Barrier qopt::findFallibleCondition(const SelectNode *Block,
                                    const MatchViews &Views) {
  const Node *Found = nullptr;
  NodeVector Work{Block->getChild(SelectNode::From),
                  Block->getChild(SelectNode::Where)};
  // An engine may move a condition on the keys of groups into the WHERE.
  if (Block->getChild(SelectNode::GroupBy))
    Work.push_back(Block->getChild(SelectNode::Having));
  llvm::DenseSet<const NamedQuery *> Seen;
  while (!Work.empty() && !Found) {
    const Node *Next = Work.pop_back_val();
    if (!Next)
      continue;
    walk(Next, [&](const Node *N) {
      if (const auto *Extent = dyn_cast<ExtentNode>(N)) {
        // A recursive or materialized query is computed before it is filtered.
        const NamedQuery *Query = Extent->getQuery();
        if (Query && !Query->IsRecursive && !Query->IsMaterialized &&
            Seen.insert(Query).second)
          Work.push_back(Views.findDefinition(Query));
      }
      // The name of an output brings that output into the condition.
      if (isa<OutputRefNode>(N) &&
          containsTrait(Block->getChild(SelectNode::Outputs), traits::MayFail))
        Found = N;
      if (!Found && hasTrait(N, traits::MayFail))
        Found = N;
      return !Found;
    });
  }
  if (!Found)
    return {};
  return {"this can fail, so it must stay behind whatever guards it",
          Found->getRange()};
}
