//===- RegionBuilder.cpp - Flattens select blocks into a region -----------===//
//
// Only what every row of the answer needs becomes a fact (correctness.md,
// "Negation"). So nothing comes out of a negation, of the optional side of an
// outer join, or from behind a barrier.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Select/RegionBuilder.h"
#include "Analysis/Select/Barriers.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

/// Each branch of an OR or a union copies the region, and each nested query
/// deepens the recursion. What is past these gives no facts, which is safe.
static constexpr unsigned MaxBranches = 32, MaxNestedQueries = 32;

/// The operands without whose values \p Conjunct is not true.
static NodeVector getStrictOperands(const Node *Conjunct) {
  const auto *Binary = dyn_cast<BinaryNode>(Conjunct);
  if (Binary && Binary->getOperator() == Operator::Equal) {
    NodeVector Operands = getRowValues(Binary->getLeft());
    llvm::append_range(Operands, getRowValues(Binary->getRight()));
    return Operands;
  }
  if (Binary && isComparison(Binary->getOperator()))
    return NodeVector(Binary->getChildren());
  if (isa<InListNode, InQueryNode>(Conjunct) ||
      hasTrait(Conjunct, traits::RejectsNull))
    return {Conjunct->getChild(0)};
  return {};
}

RegionBuilder RegionBuilder::inherit() const {
  RegionBuilder Next(Common);
  Common.Steps.spend(R.Classes.size() + R.Conditions.size() + R.Edges.size());
  Next.Variables = Variables;
  Next.Nesting = Nesting;
  Region &To = Next.R;
  To.Objects = R.Objects;
  To.Edges = R.Edges;
  To.Conditions = R.Conditions;
  To.Same = R.Same;
  To.Classes = R.Classes;
  for (Region::Object &O : To.Objects)
    O.Anchor = nullptr;
  To.InheritedObjects = To.Objects.size();
  To.InheritedEdges = To.Edges.size();
  To.InheritedConditions = To.Conditions.size();
  return Next;
}

void RegionBuilder::build(const SelectNode *Block) {
  R.Owner = R.Block = Block;
  addBlock({Block, Block});
  finish();
}

void RegionBuilder::build(Optional Side) {
  R.Owner = Side.Source;
  R.Block = Side.Block;
  const ClauseNode *On = Side.Source->getCondition();
  R.MayBeEmptied = On && On->getRole() == ClauseNode::On;
  Place At{Side.Block, R.MayBeEmptied ? Side.Source : nullptr};
  NodeVector Conjuncts;
  if (On)
    collectConjuncts(On, Conjuncts);
  addSource(Side.Source, At, Conjuncts);
  for (const Node *Conjunct : Conjuncts)
    addConjunct(Conjunct, At);
  finish();
}

void RegionBuilder::addBlock(Place At) {
  NodeVector Conjuncts;
  if (const Node *Where = At.Block->getChild(SelectNode::Where))
    collectConjuncts(Where, Conjuncts);
  ++Nesting;
  addSources(At.Block->get(SelectNode::From), At, Conjuncts);
  for (const Node *Conjunct : Conjuncts)
    readStrictly(Conjunct);
  for (const Node *Conjunct : Conjuncts)
    addConjunct(Conjunct, At);
  --Nesting;
}

void RegionBuilder::addSources(NodeList Sources, Place At,
                               NodeVector &Conjuncts) {
  // From the right, since a later join may reject an earlier one's NULLs.
  enum Need { Unknown, Required, Rejected, Optional };
  SmallVector<Need> Needs(Sources.size(), Unknown);
  llvm::DenseSet<const Variable *> Strict;
  size_t Scanned = 0;
  for (size_t I = Sources.size(); I--;) {
    const auto *Source = cast<SourceNode>(Sources[I]);
    if (Source->getJoin() > JoinKind::Left) {
      Needs[I] = Source->getJoin() == JoinKind::Right ? Required : Unknown;
      break;
    }
    Needs[I] = Required;
    if (!Source->isInner()) {
      for (; Scanned != Conjuncts.size(); ++Scanned)
        for (const Node *Operand : getStrictOperands(Conjuncts[Scanned]))
          if (const auto *Column = dyn_cast<ColumnNode>(skipParens(Operand)))
            Strict.insert(Column->getVariable());
      const Variable *Var = Source->getVariable();
      Needs[I] = Var && Var->Table && Strict.count(Var) ? Rejected : Optional;
    }
    if (Needs[I] != Optional && Source->getCondition())
      collectConjuncts(Source->getCondition(), Conjuncts);
  }
  for (auto [N, Need] : llvm::zip(Sources, Needs)) {
    if (Need == Required || Need == Rejected)
      addSource(cast<SourceNode>(N), At, Conjuncts, Need == Rejected);
    else if (Need == Optional && At.Anchor)
      Optionals.push_back({cast<SourceNode>(N), At.Block});
  }
}

bool RegionBuilder::isMetaLevel(const Class &Of) const {
  const TableInfo *Table = Common.Ctx.getTables().getTable(&Of);
  return Common.Ctx.getSchema()->isMetaClass(Of) && !(Table && Table->RowsVary);
}

unsigned RegionBuilder::addObject(const SourceNode *Source, Place At) {
  const Variable *Var = Source->getVariable();
  Region::Object O{Var->Of, Var->Table, Source, At.Block, At.Anchor};
  if (O.Table && Var->Name.empty())
    O.Anchor = nullptr;
  O.IsMeta = O.Table ? Common.Ctx.getTables().isMetaTable(O.Table)
                     : isMetaLevel(*O.Of);
  return Variables[Var].Object = R.addObject(O);
}

void RegionBuilder::addQuerySource(const SourceNode *Source, const Node *Query,
                                   Place At, bool IsOwned) {
  const Variable *Var = Source->getVariable();
  const SelectNode *Block = getSimpleBlock(Query, false);
  IsOwned &= At.Anchor && Block && !Block->hasTrait(traits::Distinct);
  if (Var->Of) {
    // The variable is an object, which is one of the query's.
    unsigned Object = addObject(Source, At);
    if (Var->Of->K == Class::Objects &&
        addSubquery(nullptr, Query, {{Source, {Object}}},
                    {At.Block, IsOwned ? At.Anchor : nullptr}) &&
        IsOwned)
      R.Objects[Object].Anchor = nullptr;
    return;
  }
  if (!Block || Nesting >= MaxNestedQueries)
    return;
  R.Parts.push_back({Block, At.Block, nullptr, IsOwned});
  addBlock({Block, IsOwned ? Block : nullptr});
  Slots Columns;
  for (const Node *Value : getOutputValues(Block))
    Columns.push_back(resolve(Value, false));
  Variables[Var].Columns = std::move(Columns);
}

void RegionBuilder::addSource(const SourceNode *Source, Place At,
                              NodeVector &Conjuncts, bool IsOuterJoined) {
  const Node *Collection = skipParens(Source->getCollection());
  const Variable *Var = Source->getVariable();
  if (!Var)
    return addSources(Collection->getChildren(), At, Conjuncts);
  // A named query that is read twice binds its variables twice.
  Variables.erase(Var);
  if (R.Objects.size() >= MaxRegionObjects || !Common.Steps.spend())
    return;

  if (Common.Assumed && Common.Assumed->Reader == Source) {
    const TableMap &Tables = Common.Ctx.getTables();
    const Class *Of = Common.Assumed->Of;
    unsigned Object = R.addObject({Of, Tables.getTable(Of), Source, At.Block});
    Slots &Columns = Variables[Var].Columns;
    for (auto [Column, Key] :
         llvm::zip(Common.Assumed->Columns, Tables.getKey(Of))) {
      Columns.resize(std::max<size_t>(Columns.size(), Column + 1));
      Columns[Column] = Slot{Object, Key};
    }
    return;
  }
  const auto *Extent = dyn_cast<ExtentNode>(Collection);
  if (const NamedQuery *Query = Extent ? Extent->getQuery() : nullptr) {
    const DefinitionNode *Definition = Common.Views.findDefinition(Query);
    if (Definition && !Query->IsRecursive)
      addQuerySource(Source, Definition->getChild(0), At,
                     Common.Views.countReaders(Query) == 1 &&
                         !Query->IsMaterialized);
    return;
  }
  if (isQuery(Collection))
    return addQuerySource(Source, Collection, At, true);
  if (Extent && Extent->isOpenView() && !IsOuterJoined &&
      getSimpleBlock(Extent->getView(), false))
    return addQuerySource(Source, Extent->getView(), At, true);
  if (!Var->Of && !Var->Table)
    return;

  const auto *Path = dyn_cast<MemberNode>(Collection);
  std::optional<Slot> Base =
      Path ? resolve(Path->getBase(), true) : std::nullopt;
  unsigned Object = addObject(Source, At);
  R.Objects[Object].IsOuterJoined = IsOuterJoined;
  if (!Base || !Base->isObject())
    return;
  const Member *Via = Path->getMember();
  unsigned Earlier = R.follow(Base->Object, Via);
  if (Earlier != Region::None && !Via->Ty.isSet())
    R.Same.emplace_back(Earlier, Object);
  addEdge({Base->Object, Via, Object, Region::Edge::Written});
}

std::optional<Region::Slot> RegionBuilder::resolve(const Node *N,
                                                   bool IsStrict) {
  N = skipParens(N);
  if (const auto *Column = dyn_cast<ColumnNode>(N)) {
    auto It = Variables.find(Column->getVariable());
    unsigned Position = Column->getPosition();
    if (It == Variables.end() || Position == ColumnNode::Unknown)
      return std::nullopt;
    if (It->second.Object != Region::None)
      return Slot{It->second.Object, Position};
    const Slots &Columns = It->second.Columns;
    return Position < Columns.size() ? Columns[Position] : std::nullopt;
  }
  if (const auto *Ref = dyn_cast<VarRefNode>(N)) {
    auto It = Variables.find(Ref->getVariable());
    if (It == Variables.end() || It->second.Object == Region::None)
      return std::nullopt;
    return Slot{It->second.Object};
  }
  const auto *Path = dyn_cast<MemberNode>(N);
  if (!Path || Path->getMember()->Ty.isSet())
    return std::nullopt;
  std::optional<Slot> Base = resolve(Path->getBase(), IsStrict);
  const Member *Via = Path->getMember();
  if (!Base || !Base->isObject())
    return std::nullopt;
  if (!Via->getTarget())
    return Slot{Base->Object, Region::None, Via};
  unsigned Object = R.follow(Base->Object, Via);
  if (Object == Region::None &&
      (IsStrict || (Via->isLink() && isTotal(*Via, Common.Ctx))))
    Object = addTarget(Base->Object, Via, Region::Edge::Written);
  return Object == Region::None ? std::nullopt : std::optional(Slot{Object});
}

Region::Read RegionBuilder::read(const Node *N, bool IsStrict) {
  return {skipParens(N), resolve(N, IsStrict).value_or(Slot())};
}

void RegionBuilder::readStrictly(const Node *Conjunct) {
  for (const Node *Operand : getStrictOperands(Conjunct))
    resolve(Operand, true);
}

bool RegionBuilder::addEquality(const Node *Text, Region::Read A,
                                Region::Read B, Place At) {
  if (A.Value.Object == Region::None || B.Value.Object == Region::None)
    return false;
  if (A.Value.Position != Region::None && B.Value.Position != Region::None) {
    const TableMap &Tables = Common.Ctx.getTables();
    if (Tables.isComplete() &&
        !comparesAlike(Tables.getCatalogue().Engine, R.getColumn(A.Value),
                       R.getColumn(B.Value)))
      return false;
    R.unite(A.Value, B.Value);
  } else if (!A.Value.isObject() || !B.Value.isObject() ||
             R.Objects[A.Value.Object].Of->K != Class::Objects) {
    return false;
  }
  R.Conditions.push_back({Text, At.Block, Region::Condition::Equality, {A, B}});
  return true;
}

/// Adds that \p Query has a row, and that it holds \p Values if there are any.
/// Returns whether the region now says all of that.
bool RegionBuilder::addSubquery(const Node *Test, const Node *Query,
                                ArrayRef<Region::Read> Values, Place At) {
  if (Nesting >= MaxNestedQueries || !Common.Steps.spend())
    return false;
  if (const auto *Set = dyn_cast<SetOperationNode>(skipParens(Query))) {
    // Terms of different types would be converted to a common one.
    for (const Node *Term : Set->getChildren()) {
      const auto *Block = dyn_cast<SelectNode>(skipParens(Term));
      NodeVector Outputs = Block ? getOutputValues(Block) : NodeVector();
      for (auto [I, Value] : llvm::enumerate(Values)) {
        if (Value.Value.Position == Region::None)
          continue;
        const auto *Column = I < Outputs.size()
                                 ? dyn_cast<ColumnNode>(skipParens(Outputs[I]))
                                 : nullptr;
        if (!Column || !Column->getInfo() ||
            !comparesAlike(Common.Ctx.getTarget().Engine, *Column->getInfo(),
                           R.getColumn(Value.Value)))
          return false;
      }
    }
    NodeList Terms = Set->getChildren();
    if (Set->getForm() == SetOperationNode::Union)
      Pending.push_back({Set, Terms, At.Block, Values});
    else if (Set->getForm() != SetOperationNode::Mixed)
      // Nothing flows out of the right side of a difference (Example 3.7).
      for (const Node *Term : Set->getForm() == SetOperationNode::Intersect
                                  ? Terms
                                  : Terms.take_front())
        addSubquery(Test, Term, Values, {At.Block, nullptr});
    return false;
  }
  const SelectNode *Block =
      getSimpleBlock(Query, isa_and_nonnull<ExistsNode>(Test));
  if (!Block)
    return false;
  R.Parts.push_back({Block, At.Block, Test, At.Anchor != nullptr});
  addBlock({Block, At.Anchor ? Block : nullptr});
  if (Values.empty())
    return true;
  NodeVector Outputs = getOutputValues(Block);
  bool IsWhole = Outputs.size() == Values.size();
  if (IsWhole)
    for (auto [Value, Output] : llvm::zip(Values, Outputs))
      IsWhole &=
          addEquality(Test ? Test : Query, Value,
                      read(Output, Value.Value.Object != Region::None), At);
  return IsWhole;
}

bool RegionBuilder::addMembership(const Node *Test, const Node *Left,
                                  const Node *Right, Place At) {
  SmallVector<Region::Read, 2> Values;
  for (const Node *Value : getRowValues(Left))
    Values.push_back(read(Value, true));
  if (isQuery(Right))
    return addSubquery(Test, Right, Values, At);
  const auto *Path = dyn_cast<MemberNode>(skipParens(Right));
  std::optional<Slot> Base =
      Path ? resolve(Path->getBase(), true) : std::nullopt;
  Slot Item = Values[0].Value;
  if (Base && Base->isObject() && Item.Object != Region::None &&
      Item.isObject() && Path->getMember()->getTarget())
    addEdge(
        {Base->Object, Path->getMember(), Item.Object, Region::Edge::Written});
  return false;
}

void RegionBuilder::addConjunct(const Node *N, Place At) {
  if (const auto *Added = dyn_cast<RestrictionNode>(N))
    return R.Restrictions.push_back(Added);
  if (isa<ExistsNode>(N) && addSubquery(N, N->getChild(0), {}, At))
    return;
  // Here NULL and false act alike, so an IN is an EXISTS with an equality.
  if (isa<InQueryNode>(N) &&
      addMembership(N, N->getChild(0), N->getChild(1), At))
    return;
  if (isa<LogicalNode>(N))
    Pending.push_back({N, N->getChildren(), At.Block, {}});

  const auto *Equal = dyn_cast<BinaryNode>(N);
  if (Equal && Equal->getOperator() == Operator::Equal) {
    NodeVector Left = getRowValues(Equal->getLeft());
    NodeVector Right = getRowValues(Equal->getRight());
    bool IsWhole = Left.size() == Right.size();
    if (IsWhole)
      for (auto [A, B] : llvm::zip(Left, Right))
        IsWhole &= addEquality(N, read(A, true), read(B, true), At);
    if (IsWhole)
      return;
    // What equals a scalar subquery is in it.
    for (unsigned Side : {0, 1}) {
      const auto *Scalar = dyn_cast<OperationNode>(N->getChild(Side));
      if (Scalar && Scalar->getName() == "subquery")
        addMembership(N, N->getChild(!Side), Scalar->getChild(0),
                      {At.Block, nullptr});
    }
  }
  addCondition(N, At);
}

void RegionBuilder::addCondition(const Node *N, Place At) {
  Region::Condition C{N, At.Block, Region::Condition::Pure, {}};
  walk(N, [&](const Node *Part) {
    if (isa<ColumnNode, MemberNode, VarRefNode>(Part)) {
      if (std::optional<Slot> Value = resolve(Part, false))
        C.Reads.push_back({Part, *Value});
      else
        C.Form = Region::Condition::Other;
      return false;
    }
    // A bind parameter is an unknown value (correctness.md, "Engine
    // semantics"), unless the host has bound it and the output is for this one
    // run.
    if (isa<ParameterNode>(Part) &&
        (!Common.Ctx.findBoundLiteral(Part) ||
         Common.Ctx.getOptions().Bind == BindKind::Live))
      C.Form = Region::Condition::Other;
    if (isQuery(Part) || isa<OutputRefNode, ExtentNode>(Part) ||
        hasTrait(Part, traits::Volatile | traits::MayFail))
      C.Form = Region::Condition::Other;
    return !isQuery(Part);
  });
  // The equalities of a USING have no text to lift.
  if (!N->getOrigin() ||
      (C.Form == Region::Condition::Pure && !isPortable(C, R, Common.Ctx)))
    C.Form = Region::Condition::Other;
  if (!C.Reads.empty() || C.Form == Region::Condition::Other)
    R.Conditions.push_back(std::move(C));
}

void RegionBuilder::finish() {
  matchLinks();
  matchJoins();
  matchPathsAndViews();
  closeUnderDescription();

  for (const PendingChoice &Choice : Pending) {
    if (Choice.Branches.size() > MaxBranches || Common.Steps.isExhausted())
      continue;
    // A condition on the meta-level alone is lifted whole.
    if (llvm::any_of(R.Conditions, [&](const Region::Condition &C) {
          return C.Text == Choice.Text && C.Form == Region::Condition::Pure &&
                 llvm::all_of(C.Reads, [&](const Region::Read &Read) {
                   return R.Objects[Read.Value.Object].IsMeta;
                 });
        }))
      continue;
    Region::Choice Made{Choice.Text, {}};
    for (const Node *Branch : Choice.Branches) {
      RegionBuilder Next = inherit();
      Place At{Choice.Block, nullptr};
      NodeVector Conjuncts;
      if (isa<SetOperationNode>(Choice.Text))
        Next.addSubquery(nullptr, Branch, Choice.Values, At);
      else
        collectConjuncts(Branch, Conjuncts);
      for (const Node *Conjunct : Conjuncts)
        Next.readStrictly(Conjunct);
      for (const Node *Conjunct : Conjuncts)
        Next.addConjunct(Conjunct, At);
      Next.finish();
      Made.Branches.push_back(std::move(Next.R));
    }
    R.Choices.push_back(std::move(Made));
  }
}
