//===- LowerQueries.cpp - Converts OQL's collections to SQL ---------------===//
//
// Ranging over a collection adds joins to the block that ranges, so that a
// query in a `from` may read the variables before it. Only what must be
// computed apart, such as `distinct`, a group or a union, becomes a subquery.
//
//===----------------------------------------------------------------------===//

#include "Conversion/OQL/Lowering.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

NodeVector Lowering::numberColumns(NodeList Values) {
  NodeVector Outputs;
  for (const Node *Column : Values)
    Outputs.push_back(SQL.as(Column, "c" + Twine(Outputs.size() + 1)));
  return Outputs;
}

NodeVector Lowering::readColumns(const Variable *Row, size_t Count) {
  NodeVector Columns;
  for (size_t I = 1; I <= Count; ++I)
    Columns.push_back(SQL.column(Row, "c" + Twine(I)));
  return Columns;
}

static bool readsBlock(const Node *Query, const SQLBlock &Block) {
  return containsNode(Query, [&](const Node *N) {
    const auto *Column = dyn_cast<ColumnNode>(N);
    return Column && llvm::any_of(Block.From, [&](const Node *Item) {
             return cast<SourceNode>(Item)->getVariable() ==
                    Column->getVariable();
           });
  });
}

/// Whether \p Block's WHERE has \p Test, an IS NOT NULL, already.
static bool hasNilTest(const SQLBlock &Block, const Node *Test) {
  const auto *Key = dyn_cast<ColumnNode>(Test->getChild(0));
  return llvm::any_of(Block.Where, [&](const Node *Other) {
    if (!asOperation(Other, "is not null"))
      return false;
    const auto *Column = dyn_cast<ColumnNode>(Other->getChild(0));
    return Key && Column ? Key->getVariable() == Column->getVariable() &&
                               Key->getName() == Column->getName()
                         : Test->getChild(0) == Other->getChild(0);
  });
}

/// Joins a query whose columns are numbered, and returns its row.
Lowering::Value Lowering::joinQuery(SQLBlock &Block, const Node *Query,
                                    const Value &Shape) {
  charge(Query);
  bool IsLateral = !Work.isExhausted() && readsBlock(Query, Block);
  if (IsLateral && Engine == Dialect::SQLite)
    return fail(nullptr, "SQLite cannot range over a set, a union or groups "
                         "that depend on a variable of the same 'from'");
  const Variable *Row = Tables.makeAlias("q");
  SQL.join(Block, Query, Row, {}, IsLateral);
  NodeVector Columns = readColumns(Row, flatten(Shape, nullptr).size());
  NodeList From = Columns;
  return rebuild(Shape, From, &Block);
}

Lowering::Scope Lowering::openSources(SQLBlock &Block, const SelectNode *Select,
                                      Scope Env, bool Once) {
  for (const Node *Item : Select->get(SelectNode::From)) {
    const Variable *Var = cast<SourceNode>(Item)->getVariable();
    Value Element =
        iterate(Block, evaluate(Item->getChild(0), Env), Once, Var->Name);
    // A variable never stands for nil in place of an object.
    if (Element.K == Value::Object && Element.Target->MayBeNil)
      iterate(Block, Element, Once, {});
    Env = bind(Var, std::move(Element), Env);
    if (!FailedAt.isValid() && !getFailure().empty())
      FailedAt = Item->getRange();
  }
  NodeList Conditions = Select->get(SelectNode::Where);
  bool IsChain =
      !Once && llvm::count_if(Conditions, llvm::IsaPred<ExistsNode>) == 1;
  for (const Node *Condition : Conditions) {
    // Where rows may repeat, a chain of quantifiers is one join. SQLite's
    // parser has room for only about ten subqueries inside one another.
    if (IsChain && isa<ExistsNode>(Condition) &&
        isa<SelectNode>(Condition->getChild(0)) &&
        !Condition->getChild(0)->getChild(SelectNode::Outputs) &&
        llvm::all_of(
            cast<SelectNode>(Condition->getChild(0))->get(SelectNode::From),
            [](auto *Item) { return getPathStart(Item->getChild(0)); })) {
      iterate(Block, evaluate(Condition->getChild(0), Env), false, {});
      continue;
    }
    Block.Where.push_back(getScalar(Condition, Env));
  }
  return Env;
}

/// Joins one row for each group, with its keys and its aggregates.
Lowering::Scope Lowering::openGroups(SQLBlock &Block, const SelectNode *Select,
                                     const Node *Order, Scope Env) {
  SQLBlock &Rows = makeBlock();
  Scope Inside = openSources(Rows, Select, Env, true);
  Value Shape;
  Shape.K = Value::Struct;
  NodeList Keys = Select->get(SelectNode::GroupBy);
  for (const Node *Key : Keys)
    Shape.Fields.push_back(evaluate(Key->getChild(0), Inside));
  size_t NumKeys = flatten(Shape, Select).size();

  NodeVector Totals;
  for (const Node *Part : {Select->getChild(SelectNode::Outputs),
                           Select->getChild(SelectNode::Having), Order})
    if (Part)
      walk(Part, [&](const Node *N) {
        const auto *Inner = dyn_cast<SelectNode>(N);
        if (hasTrait(N, traits::Aggregate))
          Totals.push_back(N);
        return !Inner || !Inner->hasTrait(traits::Aggregate);
      });
  for (const Node *Total : Totals) {
    if (hasTrait(Total, traits::Unknown))
      evaluate(Total, Inside);
    Value Item;
    if (!Total->getChildren().empty())
      Item = evaluate(Total->getChild(0), Inside);
    Shape.Fields.push_back(makeScalar(aggregate(
        cast<OperationNode>(Total)->getName(),
        Total->getChildren().empty() ? nullptr : &Item, Total, false)));
  }
  // Without any aggregate, SQL would not make one group of all rows.
  if (Shape.Fields.empty())
    Shape.Fields.push_back(makeScalar(SQL.aggregate("count")));
  NodeVector Outputs = numberColumns(flatten(Shape, Select));
  Rows.GroupBy = SQL.firstOutputs(NumKeys);
  Value Group = joinQuery(Block, SQL.select(Rows, Outputs), Shape);
  if (!getFailure().empty())
    return Env;

  Scope Outer = Env;
  for (auto [Key, Is] : llvm::zip(Keys, Group.Fields))
    Env = bind(cast<BindNode>(Key)->getVariable(), Is, Env, Key->getChild(0));
  for (auto [Total, Is] :
       llvm::zip(Totals, ArrayRef(Group.Fields).drop_front(Keys.size())))
    Env = bind(Total, Is, Env);
  for (const Node *Partition : Select->get(SelectNode::Other)) {
    Group.K = Value::Partition;
    Group.Fields.resize(Keys.size());
    Group.Source = Select;
    Group.Where = Outer;
    Env = bind(cast<BindNode>(Partition)->getVariable(), Group, Env);
  }
  for (const Node *Condition : Select->get(SelectNode::Having))
    Block.Where.push_back(getScalar(Condition, Env));
  return Env;
}

/// Joins the rows of one group: those of its block that have its keys.
Lowering::Value Lowering::openPartition(SQLBlock &Block, const Value &Group) {
  const auto *Select = cast<SelectNode>(Group.Source);
  Scope Env = openSources(Block, Select, Group.Where, true);
  for (auto [Key, Is] :
       llvm::zip(Select->get(SelectNode::GroupBy), Group.Fields)) {
    NodeVector Own = flatten(evaluate(Key->getChild(0), Env), Key);
    for (auto [A, B] : llvm::zip(Own, flatten(Is, Key)))
      Block.Where.push_back(
          SQL.apply("is not distinct from", {SQL.parens(A), B}));
  }
  return evaluate(Select->get(SelectNode::Other)[0]->getChild(0), Env);
}

/// Joins a block's rows, repeated ones too, and returns what it selects.
Lowering::Value Lowering::openBlock(SQLBlock &Block, const SelectNode *Select,
                                    const Node *Order, Scope &Env, bool Once) {
  Env = Select->hasTrait(traits::Aggregate)
            ? openGroups(Block, Select, Order, Env)
            : openSources(Block, Select, Env, Once);
  Value Row;
  Row.K = Value::Struct;
  for (const Node *Output : Select->get(SelectNode::Outputs)) {
    Row.Names.push_back(cast<OutputNode>(Output)->getAlias().str());
    Row.Fields.push_back(evaluate(Output->getChild(0), Env));
  }
  return Row.Fields.size() == 1 ? Row.Fields[0] : Row;
}

/// A query with numbered columns for the collection \p N, and their shape.
const Node *Lowering::select(const Node *N, Scope Env, Value &Shape,
                             bool Once) {
  const auto *Set = dyn_cast<SetOperationNode>(N);
  if (Set || asOperation(N, "set") || asOperation(N, "bag")) {
    NodeVector Terms;
    for (const Node *Operand : N->getChildren()) {
      SQLBlock &Block = makeBlock();
      Value Own = evaluate(Operand, Env);
      if (Set)
        Own = iterate(Block, Own, Once && Set->keepsRepeats(), {});
      if (Terms.empty())
        Shape = Own;
      Terms.push_back(SQL.select(Block, numberColumns(flatten(Own, Operand))));
    }
    // Objects of two subclasses are objects of the class above both.
    const ValueType *Ty = N->getType().Detail;
    std::function<void(Value &, const ValueType &)> Widen =
        [&](Value &V, const ValueType &To) {
          V = toStruct(V);
          if (V.K == Value::Object && To.Of && To.Of != V.Target->Of)
            V.Target =
                &Tables.fromKey(nullptr, To.Of, Tables.getKey(*V.Target));
          if (V.K == Value::Struct && To.Of)
            for (auto [Field, Name] : llvm::zip(V.Fields, V.Names))
              if (const Member *M = To.Of->findMember(Name))
                Widen(Field, M->Ty);
        };
    if (Ty)
      Widen(Shape, Ty->getItem());
    if (Terms.empty())
      return SQL.select({{}, {SQL.boolean(false)}}, numberColumns(SQL.null()));
    SetOperationNode::Form Form =
        Set ? Set->getForm() : SetOperationNode::Union;
    return SQL.combine(Form, Terms,
                       Set ? Form == SetOperationNode::Union &&
                                 Set->keepsRepeats()
                           : !asOperation(N, "set"));
  }
  SQLBlock &Block = makeBlock();
  const auto *Select = dyn_cast<SelectNode>(N);
  bool IsDistinct = Select && Select->hasTrait(traits::Distinct);
  Shape = IsDistinct ? openBlock(Block, Select, nullptr, Env, false)
                     : iterate(Block, evaluate(N, Env), Once, {});
  return SQL.select(Block, numberColumns(flatten(Shape, N)),
                    IsDistinct && Once);
}

Lowering::Value Lowering::iterateNode(SQLBlock &Block, const Node *N, Scope Env,
                                      bool Once, StringRef Hint) {
  if (const auto *Extent = dyn_cast<ExtentNode>(N))
    return Extent->getClass()
               ? makeObject(Tables.scan(Block, *Extent->getClass(), Hint))
               : fail(N, "the definition is not known here");
  if (const auto *Query = dyn_cast<QueryNode>(N))
    return Query->getChild(QueryNode::Limit)
               ? fail(N, "qopt translates a limit only on the whole query")
               : iterate(Block, evaluate(Query->getBody(), Env), Once, Hint);
  const auto *Select = dyn_cast<SelectNode>(N);
  if (Select && !(Once && Select->hasTrait(traits::Distinct)))
    return openBlock(Block, Select, nullptr, Env, Once);
  if (!Select && isa<OperationNode>(N) && N->getChildren().size() == 1)
    return evaluate(N->getChild(0), Env);
  Value Shape;
  const Node *Rows = select(N, Env, Shape, Once);
  return joinQuery(Block, Rows, Shape);
}

/// Joins each element of \p Items. Unless \p Once, some may come too often.
Lowering::Value Lowering::iterate(SQLBlock &Block, const Value &Items,
                                  bool Once, StringRef Hint) {
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);
  switch (Items.K) {
  case Value::Collection: {
    Value Item = iterateNode(Block, Items.Source, Items.Where, Once, Hint);
    if (!FailedAt.isValid() && !getFailure().empty())
      FailedAt = Items.Source->getRange();
    return Item;
  }
  case Value::Members:
    return makeObject(Tables.range(Block, *Items.Target,
                                   *cast<MemberNode>(Items.Source)->getMember(),
                                   Once, Hint));
  case Value::Partition:
    return openPartition(Block, Items);
  case Value::Object:
    if (const Node *Test = Tables.isNotNil(*Items.Target);
        !isBooleanLiteral(Test, true) && !hasNilTest(Block, Test))
      Block.Where.push_back(Test);
    return Items;
  default:
    return fail(nullptr, "this is no collection");
  }
}

const Node *Lowering::lowerStatement(const Node *N) {
  Value Result = evaluate(N, nullptr);
  Scope Env = Result.Where;
  const Node *Source = Result.K == Value::Collection ? Result.Source : N;
  const auto *Query = dyn_cast<QueryNode>(Source);
  const Node *Order = Query ? Query->getChild(QueryNode::OrderBy) : nullptr;
  const auto *Select = dyn_cast<SelectNode>(Query ? Query->getBody() : Source);
  bool IsDistinct = Select && Select->hasTrait(traits::Distinct);

  SQLBlock *Block = &makeBlock();
  Value Row = Select ? openBlock(*Block, Select, Order, Env, !IsDistinct)
              : Result.K > Value::Struct ? iterate(*Block, Result, true, {})
                                         : Result;
  if (!getFailure().empty())
    return {};
  NodeList Outputs = Select ? Select->get(SelectNode::Outputs) : NodeList();
  NodeVector Values = flatten(Row, Outputs.size() == 1 ? Outputs[0] : N);
  std::vector<std::string> Names;
  StringRef Alias = Outputs.size() == 1 && Row.K == Value::Scalar
                        ? cast<OutputNode>(Outputs[0])->getAlias()
                        : "";
  nameColumns(Row, Alias.starts_with("_") ? "" : Alias.str(), Names);

  size_t Shown = Values.size();
  SmallVector<bool> Descending;
  for (const Node *Key : getItems(Order)) {
    bool Descends = asOperation(Key, "desc");
    Key = Descends ? Key->getChild(0) : Key;
    checkOrdered(Key);
    const auto *Ref = dyn_cast<OutputRefNode>(Key);
    llvm::append_range(Values, flatten(!Ref ? evaluate(Key, Env)
                                       : Outputs.size() == 1
                                           ? Row
                                           : Row.Fields[Ref->getPosition()],
                                       Key));
    Descending.resize(Values.size() - Shown, Descends);
  }
  if (Order) {
    // Through a subquery, no key can be taken for a position or an output.
    const Variable *Sorted = Tables.makeAlias("q");
    const Node *Rows = SQL.select(*Block, numberColumns(Values), IsDistinct);
    Block = &makeBlock();
    SQL.join(*Block, Rows, Sorted);
    Values = readColumns(Sorted, Values.size());
  }
  // Nil comes first, on every engine.
  NodeVector Keys(NodeList(Values).drop_front(Shown));
  for (auto [Key, Descends] : llvm::zip(Keys, Descending))
    Key = Descends ? SQL.apply("nulls last", SQL.apply("desc", Key))
                   : SQL.apply("nulls first", Key);
  Values.resize(Shown);
  for (auto [Output, Name] : llvm::zip(Values, Names))
    if (const auto *Column = dyn_cast<ColumnNode>(Output);
        !Column || Column->getName() != Name || StringRef(Name).contains(' '))
      Output = SQL.as(Output, Name);
  const Node *Whole = SQL.select(*Block, Values, IsDistinct && !Order);
  charge(Whole);
  if (Work.isExhausted())
    fail(N, "the query is too large");
  Whole = Order ? SQL.orderBy(Whole, Keys) : Whole;
  const Node *Limit = Query ? Query->getChild(QueryNode::Limit) : nullptr;
  if (!Limit)
    return Whole;
  // Geode limits the rows that an aggregate reads.
  const auto *Count = dyn_cast<LiteralNode>(Limit->getChild(0));
  uint32_t Rows = 0;
  if (!Count || Count->getValue().getAsInteger(10, Rows) ||
      Select->hasTrait(traits::Aggregate))
    fail(Limit, "qopt translates only a constant limit, with no aggregate");
  return SQL.limit(Whole, Rows);
}

/// `$2` is the second. The others follow the highest, in the order of the text.
void Lowering::numberParameters(const Node *Root) {
  std::map<unsigned, StringRef> Written;
  unsigned Next = 0;
  walk(Root, [&](const Node *N) {
    if (const auto *Parameter = dyn_cast<ParameterNode>(N))
      Written[N->getRange().Begin] = Parameter->getSpelling();
    return true;
  });
  for (auto [Offset, Spelling] : Written)
    if (uint16_t Number = 0; !Spelling.drop_front().getAsInteger(10, Number)) {
      Parameters[Offset] = Number;
      Next = std::max<unsigned>(Next, Number);
    }
  llvm::StringMap<unsigned> Named;
  for (auto [Offset, Spelling] : Written) {
    if (Parameters.lookup(Offset))
      continue;
    unsigned &Number = Named[Spelling];
    if (!Number || Spelling == "?")
      Number = ++Next;
    Parameters[Offset] = Number;
  }
}

static void collectOQLStatements(const Node *N, Lowering &L,
                                 NodeVector &Statements) {
  const auto *Query = dyn_cast<QueryNode>(N);
  if (Query && Query->getChild(QueryNode::With)) {
    for (const Node *D : Query->getChild(QueryNode::With)->getChildren())
      L.addDefinition(cast<DefinitionNode>(D));
    collectOQLStatements(Query->getBody(), L, Statements);
  } else if (asOperation(N, "program")) {
    for (const Node *Statement : N->getChildren())
      collectOQLStatements(Statement, L, Statements);
  } else {
    Statements.push_back(N);
  }
}

Expected<NodeVector>
qopt::convertOQLToSQL(const Node *Root, SQLBuilder &SQL,
                      const SourceFile &Source,
                      std::function<bool(const Member &)> IsTotal) {
  Lowering L(SQL, std::move(IsTotal), Source.getText().size());
  NodeVector Statements;
  collectOQLStatements(Root, L, Statements);
  L.numberParameters(Root);
  NodeVector Queries;
  for (const Node *Statement : Statements) {
    Queries.push_back(L.lowerStatement(Statement));
    if (L.getFailure().empty())
      continue;
    SourceRange At = L.getFailureRange();
    return makeError(Source, At.isValid() ? At : Statement->getRange(),
                     "unmapped", "cannot compile to SQL: " + L.getFailure());
  }
  return Queries;
}
