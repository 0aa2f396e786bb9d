//===- Sources.cpp - Lowers the FROM of a SQL query -----------------------===//
//
// First every item is bound, and then the conditions are lowered, since SQLite
// lets an ON name a table that stands after it.
//
//===----------------------------------------------------------------------===//

#include "qopt/Database/SQLScanner.h"
#include "qopt/Support/Text.h"

#include "Frontend/SQL/Lowering.h"

using namespace qopt;
using namespace qopt::sql;

static bool isSystemTable(ArrayRef<Identifier> Parts) {
  return llvm::any_of(Parts,
                      [](Identifier Part) { return isSystemName(Part.Text); });
}

/// \p Parts is a name, which a schema and a database may stand before.
static const TableInfo *findNamedTable(const Catalogue &Known,
                                       ArrayRef<Identifier> Parts) {
  if (Parts.size() == 3 && !Known.DatabaseName.empty() &&
      Parts[0].Text.equals_insensitive(Known.DatabaseName))
    Parts = Parts.drop_front();
  if (Parts.size() > 2)
    return nullptr;
  Identifier Schema = Parts.size() == 2 ? Parts[0] : Identifier();
  return Known.resolve(Schema.Text, Schema.IsQuoted, Parts.back().Text,
                       Parts.back().IsQuoted);
}

const Node *Lowering::bindTable(Tree::TableNameContext *Name, Binding &Bound,
                                const Scope *S) {
  SmallVector<Identifier, 3> Parts = readNames(Name);
  Identifier Last = Parts.back();
  auto MakeExtent = [&](const NamedQuery *Query, NodeList View = {}) {
    return B.parsed<ExtentNode>(range(Name), TypeKind::Collection, View,
                                text(Name), Bound.Var->Of, Query);
  };
  for (CommonTable &Table : llvm::reverse(CommonTables)) {
    if (Parts.size() > 1 ||
        !matchesName(Engine, Last.Text, Last.IsQuoted, Table.Query->Name))
      continue;
    if (Table.Progress == CommonTable::Waiting &&
        (Table.IsVisibleEarly || Engine == Dialect::DuckDB))
      refuse(range(Name), "a CTE that is read before its definition");
    if (Table.Progress != CommonTable::Done && !Table.IsVisibleEarly)
      continue;
    Table.Query->IsRecursive |= Table.Progress != CommonTable::Done;
    static_cast<FieldList &>(Bound) = Table;
    return MakeExtent(Table.Query);
  }

  const Catalogue &Known = Tables.getCatalogue();
  const TableInfo *Table = findNamedTable(Known, Parts);
  // A bare name that the catalogue lacks is an error, or a file. One with a
  // prefix may be a view in another database.
  bool IsAbsent = Tables.isComplete() && Parts.size() == 1;
  Bound.IsOpen = !Table || Table->Columns.empty() || !Tables.isComplete();
  if (Table) {
    Bound.Var->Table = Table;
    Bound.Var->Of = Tables.getClass(Table);
    for (const ColumnInfo &Column : Table->Columns)
      Bound.Fields.push_back(
          {Column.Name, &Column, Column.IsInexact, Column.Hidden});
  } else if (Tables.isComplete() && Parts.size() <= 2 &&
             !isSystemTable(Parts) &&
             Result.MissingTables.size() < MaxMessages) {
    SmallVector<StringRef> Names;
    for (const TableInfo &Each : Known.Tables)
      Names.push_back(Each.Name);
    std::optional<StringRef> Near = suggestName(Last.Text, Names);
    Result.MissingTables.push_back(Diagnostic::get(
        Severity::Warning, Session.getDiagnostics().getSource(), range(Name),
        "missing-table",
        "the database has no table '" + text(Name) + "'" +
            (Near ? "; did you mean '" + Near->str() + "'?" : "")));
  }
  const Node *View = Table && S ? lowerView(Bound, *S) : nullptr;
  // A view is as harmless as its query.
  MayHaveEffects |=
      Table ? Table->RowsVary && !View : !IsAbsent && !isSystemTable(Parts);
  return View ? MakeExtent(nullptr, View) : MakeExtent(nullptr);
}

void Lowering::bindSource(PendingSource &Source, Scope &S) {
  Tree::SourceContext *Item = Source.Item;
  Tree::AliasContext *Alias = Item->alias();
  if (Item->sources()) {
    if (Alias)
      refuse(range(Alias), "an alias for joins in parentheses");
    Source.Group = bindSources(Item->sources(), S);
    return;
  }
  Binding Bound;
  Bound.Var = B.allocate<Variable>();
  antlr4::tree::ParseTree *Name = Alias ? Alias->children.back() : nullptr;
  if (Tree::TableNameContext *Table = Item->tableName())
    Name = Name ? Name : Table->children.back();
  bool IsPlain = !Item->nameList() && !Item->sourceModifier() && !Item->ONLY();
  if (Item->query()) {
    bool IsLateral = Item->LATERAL() || Engine == Dialect::DuckDB;
    Source.Collection =
        lowerQuery(Item->query(), IsLateral ? &S : S.Outer, Bound);
  } else if (Item->tableName() && !Item->arguments()) {
    Source.Collection =
        bindTable(Item->tableName(), Bound, IsPlain ? &S : nullptr);
  } else {
    // SQLite takes a string for a name, which may be a CTE's.
    if (Item->STRING() && Engine == Dialect::SQLite)
      refuse(range(Item), "a table that is named by a string");
    if (Item->tableName())
      noteCall(text(Item->tableName()).lower());
    else
      MayHaveEffects = true;
    Bound.IsOpen = true;
  }
  if (Name) {
    Bound.Name = fold(readName(Name));
    Bound.Var->Name = text(Name);
  }
  rename(Bound, Item->nameList());
  // A filter could not name these rows' columns, or would change the sample.
  if (!IsPlain) {
    Bound.Var->Table = nullptr;
    Bound.Var->Of = nullptr;
  }
  if (Item->sourceModifier())
    S.Traits |= traits::DependsOnOrder;
  for (Binding &Other : S.Bindings)
    if (Other.Name.equals_insensitive(Bound.Name)) {
      Other.Var->Name = Bound.Var->Name = "";
      NeedsTableNames |= !Bound.Name.empty();
    }
  S.Bindings.push_back(std::move(Bound));
}

std::vector<Lowering::PendingSource>
Lowering::bindSources(Tree::SourcesContext *Sources, Scope &S) {
  std::vector<PendingSource> Pending;
  Pending.push_back({Sources->source(), nullptr, nullptr, {}});
  for (Tree::JoinedContext *Join : Sources->joined())
    Pending.push_back({Join->source(), Join, nullptr, {}});
  for (PendingSource &Source : Pending) {
    Source.Begin = S.Bindings.size();
    bindSource(Source, S);
    Source.End = S.Bindings.size();
  }
  return Pending;
}

static JoinKind readJoinKind(Tree::JoinedContext *Join) {
  Tree::JoinOperatorContext *Op = Join ? Join->joinOperator() : nullptr;
  if (!Op)
    return JoinKind::Comma;
  if (Op->ASOF() || Op->POSITIONAL() || Op->SEMI() || Op->ANTI())
    return JoinKind::Other;
  return Op->LEFT()    ? JoinKind::Left
         : Op->RIGHT() ? JoinKind::Right
         : Op->FULL()  ? JoinKind::Full
         : Op->CROSS() ? JoinKind::Cross
                       : JoinKind::Inner;
}

const Node *Lowering::lowerUsing(const PendingSource &Source, JoinKind Join,
                                 size_t First, Scope &S) {
  auto Find = [&](Identifier Name, size_t Begin,
                  size_t End) -> std::pair<Binding *, unsigned> {
    for (size_t I = Begin; I != End; ++I) {
      Binding &Bound = S.Bindings[I];
      for (auto [At, F] : llvm::enumerate(Bound.Fields))
        if (!F.IsMerged && !F.IsHidden && S.matches(Name, F.Name))
          return {&Bound, At};
      if (Bound.IsOpen)
        break;
    }
    return {nullptr, 0};
  };
  SmallVector<Identifier> Names;
  bool IsCertain = true;
  Tree::NameListContext *List = Source.Join->nameList();
  if (List)
    for (Tree::NameContext *Name : List->name())
      Names.push_back(readName(Name));
  for (size_t I = First; !List && I != Source.End; ++I) {
    IsCertain &= !S.Bindings[I].IsOpen;
    for (const Field &F : S.Bindings[I].Fields)
      if (I >= Source.Begin && !F.IsHidden &&
          Find({F.Name, true}, First, Source.Begin).first)
        Names.push_back({F.Name, true});
  }
  NodeVector Equalities;
  for (Identifier Name : Names) {
    auto [Left, LeftAt] = Find(Name, First, Source.Begin);
    auto [Right, RightAt] = Find(Name, Source.Begin, Source.End);
    if (!Left || !Right) {
      IsCertain = false;
      continue;
    }
    Field &L = Left->Fields[LeftAt], &R = Right->Fields[RightAt];
    IsCertain &= !L.IsMixed && !R.IsMixed;
    if (!L.IsMixed && !R.IsMixed)
      Equalities.push_back(B.getComparison(Operator::Equal,
                                           makeColumn(Left, LeftAt),
                                           makeColumn(Right, RightAt)));
    R.IsMerged = true;
    L.IsMixed |= Join >= JoinKind::Right || R.IsMixed || !L.Info || !R.Info ||
                 !comparesAlike(Engine, *L.Info, *R.Info);
  }
  if (!IsCertain) {
    Equalities.push_back(makeColumn());
    for (size_t I = First; I != Source.End; ++I)
      for (Field &F : S.Bindings[I].Fields)
        F.IsMixed = true;
  }
  return B.create<ClauseNode>(TypeKind::None, Equalities, ClauseNode::Using);
}

const Node *Lowering::finishSources(SourceRange Range,
                                    std::vector<PendingSource> &Sources,
                                    Scope &S) {
  NodeVector Items;
  size_t First = Sources.front().Begin;
  for (PendingSource &Source : Sources) {
    Tree::SourceContext *Item = Source.Item;
    JoinKind Join = readJoinKind(Source.Join);
    // Elsewhere than in SQLite, a comma binds more loosely than a JOIN.
    if (Join == JoinKind::Comma && Engine != Dialect::SQLite)
      First = Source.Begin;
    if (Join == JoinKind::Other)
      refuse(range(Source.Join->joinOperator()), "this kind of join");
    const Node *Collection = Source.Collection;
    if (Item->sources()) {
      Collection = finishSources(range(Item->sources()), Source.Group, S);
    } else if (!Collection) {
      NodeVector Arguments;
      S.Begin = 0;
      S.End = Engine == Dialect::SQLite ? S.Bindings.size() : Source.Begin;
      lowerParts(Item->arguments(), S, Arguments);
      Collection =
          operation(range(Item), "table function", Arguments,
                    traits::Volatile | traits::MayFail, TypeKind::Collection);
    }
    const Node *Condition = nullptr;
    if (Source.Join && Source.Join->onClause()) {
      Tree::OnClauseContext *On = Source.Join->onClause();
      S.Begin = First;
      S.End = Engine == Dialect::SQLite ? Sources.back().End : Source.End;
      Condition = lowerConditions(On, On->expr(), ClauseNode::On, S);
    } else if (Source.Join && (Source.Join->nameList() ||
                               (Source.Join->joinOperator() &&
                                Source.Join->joinOperator()->NATURAL()))) {
      Condition = lowerUsing(Source, Join, First, S);
    }
    if (Item->sourceModifier() && Item->sourceModifier()->expr(0))
      refuse(range(Item->sourceModifier()), "TABLESAMPLE");
    Items.push_back(B.parsed<SourceNode>(
        Source.Join ? range(Source.Join) : range(Item), TypeKind::None,
        {Collection, Condition},
        Item->sources() ? nullptr : S.Bindings[Source.Begin].Var, Join,
        range(Item)));
  }
  return clause(Range, ClauseNode::From, Items);
}

const Node *Lowering::lowerFrom(Tree::FromClauseContext *From, Scope &S) {
  std::vector<PendingSource> Sources = bindSources(From->sources(), S);
  // An ON may name an output in SQLite, and those are not known yet.
  Scope Outputs(Engine, S.Outer);
  Outputs.SeesOutputs = Engine == Dialect::SQLite;
  for (Tree::OutputContext *Output :
       static_cast<Tree::SelectContext *>(From->parent)->output())
    if (Tree::AliasContext *Alias = Output->alias())
      Outputs.Outputs.Fields.push_back({readName(Alias->children.back()).Text});
  S.Outer = &Outputs;
  unsigned Traits = S.Traits;
  const Node *Clause = finishSources(range(From), Sources, S);
  S.Traits = Traits;
  S.Outer = Outputs.Outer;
  S.Begin = 0;
  S.End = S.Bindings.size();
  return Clause;
}
