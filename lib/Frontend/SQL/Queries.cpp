//===- Queries.cpp - Lowers SQL's queries and select blocks ---------------===//

#include "qopt/IR/Rewrite.h"

#include "Frontend/SQL/Lowering.h"

using namespace qopt;
using namespace qopt::sql;

void Lowering::rename(FieldList &Columns, Tree::NameListContext *Names) {
  if (!Names)
    return;
  std::vector<Tree::NameContext *> List = Names->name();
  if (List.size() > Columns.Fields.size())
    Columns.Fields.resize(List.size());
  for (auto [F, Name] : llvm::zip(Columns.Fields, List)) {
    F.Name = fold(readName(Name));
    if (Columns.HasUnknownOrder)
      F.Values = NumberRange();
  }
}

const Node *Lowering::lowerWith(Tree::WithClauseContext *With, Scope *Outer) {
  std::vector<Tree::DefinitionContext *> Definitions = With->definition();
  size_t Next = CommonTables.size();
  for (Tree::DefinitionContext *D : Definitions) {
    CommonTable &Table = CommonTables.emplace_back();
    Table.Query = B.allocate<NamedQuery>();
    Table.Query->Name = fold(readName(D->name()));
    Table.Query->IsMaterialized = D->MATERIALIZED() && !D->NOT();
    Table.IsVisibleEarly = With->RECURSIVE() || Engine == Dialect::SQLite;
    Table.HasOwnNames = D->nameList();
    Table.IsOpen = !Table.HasOwnNames;
    rename(Table, D->nameList());
  }
  NodeVector Items;
  for (Tree::DefinitionContext *D : Definitions) {
    CommonTable &Table = CommonTables[Next++];
    if (!D->searchOrCycle().empty())
      refuse(range(D->searchOrCycle(0)), "SEARCH and CYCLE");
    Table.Progress = CommonTable::Lowering;
    // SQLite resolves a body's outer names anew at each place that reads it.
    Scope Unknown(Engine, nullptr);
    Unknown.Bindings.emplace_back().IsOpen = true;
    FieldList Columns;
    const Node *Body = lowerQuery(
        D->query(), Engine == Dialect::SQLite && Outer ? &Unknown : Outer,
        Columns, Anywhere, &Table);
    rename(Columns, D->nameList());
    Columns.IsOpen &= Engine != Dialect::SQLite || !Table.HasOwnNames;
    static_cast<FieldList &>(Table) = std::move(Columns);
    Table.Progress = CommonTable::Done;
    Items.push_back(B.parsed<DefinitionNode>(range(D), TypeKind::None, {Body},
                                             Table.Query));
  }
  return clause(range(With), ClauseNode::With, Items);
}

const Node *Lowering::lowerTerm(Tree::TermContext *Term, Scope *Outer,
                                FieldList &Columns) {
  if (Tree::QueryContext *Query = Term->query())
    return B.parsed<ParenNode>(range(Term), TypeKind::Collection,
                               {lowerQuery(Query, Outer, Columns)});
  Scope S(Engine, Outer);
  if (Tree::SelectContext *Select = Term->select()) {
    const Node *Block = lowerSelect(Select, S, Anywhere, nullptr);
    Columns = std::move(S.Outputs);
    return Block;
  }
  NodeVector Rows;
  lowerParts(Term, S, Rows);
  Columns.Fields.assign(getRowValues(Rows.front()).size(), {});
  Columns.IsOpen = true;
  return operation(range(Term), "values", Rows, traits::None,
                   TypeKind::Collection);
}

const Node *Lowering::lowerSetOperation(Tree::QueryContext *Query, Scope *Outer,
                                        FieldList &Columns,
                                        CommonTable *Defined) {
  NodeVector Terms;
  for (Tree::TermContext *Term : Query->term()) {
    FieldList Own;
    Terms.push_back(lowerTerm(Term, Outer, Terms.empty() ? Columns : Own));
    Columns.HasUnknownOrder |= Own.HasUnknownOrder;
    for (auto [Merged, F] : llvm::zip(Columns.Fields, Own.Fields)) {
      Merged.IsInexact |= F.IsInexact;
      Merged.Values = Merged.Values.value_or(NumberRange())
                          .join(F.Values.value_or(NumberRange()));
      if (!F.Info ||
          (Merged.Info && !comparesAlike(Engine, *Merged.Info, *F.Info)))
        Merged.Info = nullptr;
    }
    // A recursive query has the columns of its first term, and any values.
    if (Terms.size() == 1 && Defined && !Defined->HasOwnNames) {
      static_cast<FieldList &>(*Defined) = Columns;
      for (Field &F : Defined->Fields)
        F.Values = NumberRange();
    }
  }
  if (Columns.HasUnknownOrder)
    for (Field &F : Columns.Fields)
      F.Values = NumberRange();
  std::optional<SetOperationNode::Form> Form;
  bool KeepsRepeats = true;
  for (Tree::SetOperatorContext *Op : Query->setOperator()) {
    auto Own = Op->UNION()       ? SetOperationNode::Union
               : Op->INTERSECT() ? SetOperationNode::Intersect
                                 : SetOperationNode::Except;
    Form = Form.value_or(Own) == Own ? Own : SetOperationNode::Mixed;
    KeepsRepeats &= Op->ALL() != nullptr;
    if (Op->BY())
      refuse(range(Op), "BY NAME");
  }
  SourceRange Range{Terms.front()->getRange().Begin,
                    Terms.back()->getRange().End};
  return B.parsed<SetOperationNode>(Range, TypeKind::Collection, Terms, *Form,
                                    KeepsRepeats);
}

const Node *Lowering::lowerSortKey(Tree::ExprContext *Key, Scope &S,
                                   bool OutputsFirst) {
  unsigned At = ColumnNode::Unknown, Number = 0;
  if (Key->getStart() == Key->getStop()) {
    if (!text(Key).getAsInteger(10, Number))
      At = Number - 1;
    else if (OutputsFirst && Key->getStart()->getType() != Tree::STRING)
      At = S.findOutput(readName(Key));
  }
  if (At == ColumnNode::Unknown)
    return lower(Key, S);
  return B.parsed<OutputRefNode>(range(Key), TypeKind::Unknown, {}, At);
}

const Node *Lowering::lowerOrder(Tree::OrderClauseContext *Order, Scope &S) {
  if (!Order)
    return nullptr;
  S.SeesOutputs = true;
  NodeVector Keys;
  for (Tree::OrderingContext *Item : Order->ordering())
    Keys.push_back(lowerSortKey(Item->expr(), S, true));
  return clause(range(Order), ClauseNode::OrderBy, Keys);
}

const Node *Lowering::lowerLimits(Tree::QueryContext *Query, Scope *Outer) {
  std::vector<Tree::LimitClauseContext *> Limits = Query->limitClause();
  if (Limits.empty())
    return nullptr;
  Scope S(Engine, Outer);
  NodeVector Items;
  for (Tree::LimitClauseContext *Limit : Limits) {
    NodeVector Parts;
    lowerParts(Limit, S, Parts);
    bool Skips = Limit->OFFSET() || Parts.size() > 1;
    Items.push_back(operation(range(Limit), Skips ? "offset" : "limit", Parts,
                              traits::None, TypeKind::None));
  }
  return clause({range(Limits.front()).Begin, range(Limits.back()).End},
                ClauseNode::Limit, Items);
}

const Node *Lowering::lowerQuery(Tree::QueryContext *Query, Scope *Outer,
                                 FieldList &Columns, Position Place,
                                 CommonTable *Defined) {
  size_t NumCommonTables = CommonTables.size();
  const Node *With =
      Query->withClause() ? lowerWith(Query->withClause(), Outer) : nullptr;
  Tree::OrderClauseContext *OrderClause = Query->orderClause();
  Tree::TermContext *First = Query->term(0);
  Scope S(Engine, Outer);
  const Node *Body;
  if (Query->setOperator(0) || !First->select()) {
    Body = Query->setOperator(0)
               ? lowerSetOperation(Query, Outer, Columns, Defined)
               : lowerTerm(First, Outer, Columns);
    S.Outputs = Columns;
    // Any name that is not an output's belongs to a block inside.
    S.Bindings.emplace_back().IsOpen = true;
  } else {
    Body = lowerSelect(First->select(), S, Place, OrderClause);
    Columns = S.Outputs;
  }
  S.Traits = traits::None;
  const Node *Order = lowerOrder(OrderClause, S);
  const auto *Block = dyn_cast<SelectNode>(Body);
  bool Groups = Block && Block->hasTrait(traits::Aggregate);
  unsigned Traits = Query->lock(0) ? traits::DependsOnOrder : traits::None;
  // An aggregate or a window that only the ORDER BY has.
  if (S.Traits & (traits::Window | (Groups ? 0U : traits::Aggregate)))
    Traits = traits::DependsOnOrder;
  if (Groups && Order &&
      hasBareColumn(Order, Block->get(SelectNode::GroupBy),
                    getOutputValues(Block), S))
    Traits = traits::DependsOnOrder;
  const Node *Limit = lowerLimits(Query, Outer);
  CommonTables.resize(NumCommonTables);
  if (!With && !Order && !Limit && !Traits)
    return Body;
  return B.parsed<QueryNode>(range(Query), TypeKind::Collection,
                             {With, Body, Order, Limit}, Traits);
}

const Node *Lowering::lowerStar(Tree::StarContext *Star, Scope &S,
                                FieldList &Columns) {
  std::vector<Tree::NameContext *> Names = Star->name();
  const Binding *Only =
      Names.empty() ? nullptr : S.findBinding(readName(Names.back()));
  NodeVector Reads;
  NeedsTableNames |= Names.size() > 1;
  bool IsExact = Star->starModifier().empty() && (Only || Names.empty());
  if (!Only && !Names.empty())
    Reads.push_back(makeColumn());
  for (const Binding &Bound : S.Bindings) {
    if (!Names.empty() && &Bound != Only)
      continue;
    if (Bound.IsOpen) {
      Reads.push_back(makeColumn(&Bound));
      IsExact = false;
    }
    for (auto [At, F] : llvm::enumerate(Bound.Fields)) {
      if (F.IsHidden)
        continue;
      // The engines put the columns of a USING in different places.
      IsExact &= Only || !F.IsMerged;
      Reads.push_back(makeColumn(&Bound, At));
      if (!Only && F.IsMerged)
        continue;
      Columns.Fields.push_back({F.Name, F.Info, F.IsInexact});
      Columns.Fields.back().Values =
          F.IsMixed || !Star->starModifier().empty()
              ? NumberRange()
              : F.Values.value_or(Numbers.get(Reads.back()));
    }
  }
  lowerParts(Star, S, Reads);
  Columns.IsOpen |= !IsExact;
  Columns.HasUnknownOrder |= !IsExact;
  return B.parsed<StarNode>(range(Star), TypeKind::Tuple, Reads, IsExact);
}

const Node *Lowering::lowerOutput(Tree::OutputContext *Output, Scope &S,
                                  bool IgnoresStar, bool KeepsText) {
  if (Tree::StarContext *Star = Output->star()) {
    const Node *Value =
        IgnoresStar && Star->children.size() == 1
            ? B.parsed<StarNode>(range(Star), TypeKind::Tuple, {}, false)
            : lowerStar(Star, S, S.Outputs);
    return B.parsed<OutputNode>(range(Output), TypeKind::None, {Value});
  }
  const Node *Value = lower(Output->expr(), S);
  Field F;
  F.IsInexact = containsTrait(Value, traits::Inexact);
  F.Values = Numbers.get(Value);
  if (const auto *Column = dyn_cast<ColumnNode>(skipParens(Value))) {
    F.Name = Column->getName();
    F.Info = Column->getInfo();
  }
  StringRef Alias;
  if (Tree::AliasContext *Name = Output->alias())
    F.Name = Alias = fold(readName(Name->children.back()));
  else
    KeepsText |= Engine != Dialect::Postgres;
  S.Outputs.IsOpen |= F.Name.empty();
  S.Outputs.Fields.push_back(F);
  return B.parsed<OutputNode>(range(Output), TypeKind::None, {Value}, Alias,
                              KeepsText ? traits::NamedByText : traits::None);
}

const Node *Lowering::lowerConditions(antlr4::ParserRuleContext *Clause,
                                      Tree::ExprContext *Condition,
                                      ClauseNode::Role Role, Scope &S) {
  const Node *Value = lower(Condition, S);
  const auto *Logical = dyn_cast<LogicalNode>(Value);
  return clause(range(Clause), Role,
                Logical && Logical->isAnd() ? Value->getChildren()
                                            : NodeList(Value));
}

/// Whether SQLite would take \p Value from some row of each group.
bool Lowering::hasBareColumn(const Node *Value, NodeList Keys, NodeList Outputs,
                             const Scope &S) const {
  if (Engine != Dialect::SQLite)
    return false;
  NodeVector Grouped;
  for (const Node *Key : Keys) {
    const auto *Ref = dyn_cast<OutputRefNode>(Key);
    Grouped.push_back(skipParens(Ref && Ref->getPosition() < Outputs.size()
                                     ? Outputs[Ref->getPosition()]
                                     : Key));
  }
  auto IsDetermined = [&](const ColumnNode *Column) {
    const Variable *Var = Column->getVariable();
    SmallVector<unsigned> Fixed;
    for (const Node *Key : Grouped) {
      const auto *Other = dyn_cast<ColumnNode>(Key);
      if (!Other || !Var || Other->getVariable() != Var ||
          Other->getPosition() == ColumnNode::Unknown)
        continue;
      if (Other->getPosition() == Column->getPosition())
        return true;
      if (Other->getInfo() && Other->getInfo()->NotNull)
        Fixed.push_back(Other->getPosition());
    }
    return Var &&
           (!S.binds(Var) || (Var->Table && Var->Table->isUnique(Fixed)));
  };
  bool Found = false;
  walk(Value, [&](const Node *N) {
    auto IsSame = [&](const Node *Key) {
      return N->getOrigin() && Key->getOrigin() &&
             text(Key->getRange()) == text(N->getRange());
    };
    if (Found || hasTrait(N, traits::Aggregate) ||
        llvm::any_of(Grouped, IsSame))
      return false;
    if (const auto *Column = dyn_cast<ColumnNode>(N))
      Found = !IsDetermined(Column);
    return true;
  });
  return Found;
}

const Node *Lowering::lowerSelect(Tree::SelectContext *Select, Scope &S,
                                  Position Place,
                                  Tree::OrderClauseContext *Order) {
  Tree::GroupClauseContext *Group = Select->groupClause();
  const Node *Parts[SelectNode::Parts] = {};
  if (Select->fromClause())
    Parts[SelectNode::From] = lowerFrom(Select->fromClause(), S);

  // An engine matches these with the outputs by their text.
  auto HasQuery = [&](antlr4::ParserRuleContext *Clause) {
    return Clause && text(Clause).contains_insensitive("select");
  };
  bool KeepsText = HasQuery(Group) || HasQuery(Order) || Select->ON();
  bool IgnoresStar = Place == UnderExists && !Group && !Order;
  S.SeesOutputs = Engine == Dialect::DuckDB || Engine == Dialect::Spark;
  NodeVector Items;
  for (Tree::OutputContext *Output : Select->output())
    Items.push_back(lowerOutput(Output, S, IgnoresStar, KeepsText));
  Parts[SelectNode::Outputs] =
      clause({Items.front()->getRange().Begin, Items.back()->getRange().End},
             ClauseNode::Outputs, Items);

  // Where an engine lacks them, an output's name may be an outer column's.
  S.SeesOutputs = Engine == Dialect::SQLite || Engine == Dialect::DuckDB;
  unsigned OutputTraits = S.Traits;
  if (Tree::WhereClauseContext *Where = Select->whereClause())
    Parts[SelectNode::Where] =
        lowerConditions(Where, Where->expr(), ClauseNode::Where, S);
  S.Traits = OutputTraits;
  S.SeesOutputs = true;
  if (Group) {
    NodeVector Keys;
    for (Tree::GroupingContext *Key : Group->grouping()) {
      if (Key->expr())
        Keys.push_back(lowerSortKey(Key->expr(), S, false));
      else
        lowerParts(Key, S, Keys);
    }
    Parts[SelectNode::GroupBy] =
        clause(range(Group), ClauseNode::GroupBy, Keys);
  }
  if (Tree::HavingClauseContext *Having = Select->havingClause())
    Parts[SelectNode::Having] =
        clause(range(Having), ClauseNode::Having, {lower(Having->expr(), S)});
  if (Group || Select->havingClause())
    S.Traits |= traits::Aggregate;

  NodeVector Others;
  lowerParts(Select->exprList(), S, Others);
  lowerParts(Select->windowClause(), S, Others);
  lowerParts(Select->qualifyClause(), S, Others);
  if (!Others.empty())
    Parts[SelectNode::Other] = clause(range(Select), ClauseNode::Other, Others);
  if (Select->DISTINCT())
    S.Traits |= traits::Distinct | (Select->ON() ? traits::DependsOnOrder : 0U);

  auto Build = [&] {
    return B.parsed<SelectNode>(range(Select), TypeKind::Collection, Parts,
                                S.Traits);
  };
  const SelectNode *Block = Build();
  if (!Block->hasTrait(traits::Aggregate))
    return Block;
  NodeVector Values = getOutputValues(Block);
  for (const Node *Part :
       {Parts[SelectNode::Outputs], Parts[SelectNode::Having]})
    if (Part && hasBareColumn(Part, Block->get(SelectNode::GroupBy), Values, S))
      S.Traits |= traits::DependsOnOrder;
  return Build();
}
