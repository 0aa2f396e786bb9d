//===- LowerQueries.cpp - Compiles OQL's collections to SQL ---------------===//
//
// Ranging over a collection adds joins to the block that ranges, so that a
// query in a `from` may read the variables before it. Only what must be
// computed apart, such as `distinct`, a group or a union, becomes a subquery.
//
//===----------------------------------------------------------------------===//

#include "Printer/OQL/Lowering.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// `a AS c1, b AS c2`.
static std::string numberColumns(ArrayRef<std::string> Values) {
  std::string Text;
  for (auto [I, Value] : llvm::enumerate(Values))
    Text += (I ? ", " : "") + Value + " AS c" + std::to_string(I + 1);
  return Text.empty() ? "1" : Text;
}

static std::vector<std::string> getNumberedColumns(StringRef Alias,
                                                   size_t Count) {
  std::vector<std::string> Names;
  for (size_t I = 1; I <= Count; ++I)
    Names.push_back((Alias + ".c" + Twine(I)).str());
  return Names;
}

/// Whether \p Query reads a table of \p Block. Aliases are unique, and a string
/// that merely looks like a column makes it say yes needlessly.
static bool readsBlock(StringRef Query, const SQLBlock &Block) {
  return llvm::any_of(Block.From, [&](StringRef Item) {
    for (auto [Before, After] = Item.split(" AS "); !After.empty();
         std::tie(Before, After) = After.split(" AS ")) {
      std::string Prefix = After.split(' ').first.str() + ".";
      for (size_t At = Query.find(Prefix); At != StringRef::npos;
           At = Query.find(Prefix, At + 1))
        if (!At || !llvm::isAlnum(Query[At - 1]))
          return true;
    }
    return false;
  });
}

/// Joins a query whose columns are numbered, and returns its row.
Lowering::Value Lowering::joinQuery(SQLBlock &Block, const std::string &Text,
                                    const Value &Shape) {
  Work.spend(Text.size() / 16);
  bool IsLateral = readsBlock(Text, Block);
  if (IsLateral && Engine == Dialect::SQLite)
    return fail(nullptr, "SQLite cannot range over a set, a union or groups "
                         "that depend on a variable of the same 'from'");
  std::string Alias = Tables.makeAlias("q");
  Block.join((IsLateral ? "LATERAL (" : "(") + Text + ") AS " + Alias);
  Columns Names = getNumberedColumns(Alias, flatten(Shape, nullptr).size());
  ArrayRef<std::string> From = Names;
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
    std::string Test = getScalar(Condition, Env);
    Block.Where.push_back(std::move(Test));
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
    Value Item;
    if (!Total->getChildren().empty())
      Item = evaluate(Total->getChild(0), Inside);
    Shape.Fields.push_back(makeScalar(aggregate(
        cast<OperationNode>(Total)->getName(),
        Total->getChildren().empty() ? nullptr : &Item, Total, false)));
  }
  // Without any aggregate, SQL would not make one group of all rows.
  if (Shape.Fields.empty())
    Shape.Fields.push_back(makeScalar("COUNT(*)"));
  Columns Values = flatten(Shape, Select);
  std::string Text = Rows.select(numberColumns(Values));
  for (size_t I = 1; I <= NumKeys; ++I)
    Text += (I == 1 ? " GROUP BY " : ", ") + std::to_string(I);
  Value Group = joinQuery(Block, Text, Shape);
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
  for (const Node *Condition : Select->get(SelectNode::Having)) {
    std::string Test = getScalar(Condition, Env);
    Block.Where.push_back(std::move(Test));
  }
  return Env;
}

/// Joins the rows of one group: those of its block that have its keys.
Lowering::Value Lowering::openPartition(SQLBlock &Block, const Value &Group) {
  const auto *Select = cast<SelectNode>(Group.Source);
  Scope Env = openSources(Block, Select, Group.Where, true);
  for (auto [Key, Is] :
       llvm::zip(Select->get(SelectNode::GroupBy), Group.Fields)) {
    Columns Own = flatten(evaluate(Key->getChild(0), Env), Key);
    for (auto [A, B] : llvm::zip(Own, flatten(Is, Key)))
      Block.Where.push_back(
          "(" + A + ")" +
          (Engine == Dialect::SQLite ? " IS " : " IS NOT DISTINCT FROM ") + B);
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
std::string Lowering::select(const Node *N, Scope Env, Value &Shape,
                             bool Once) {
  const auto *Set = dyn_cast<SetOperationNode>(N);
  const auto *Literal = dyn_cast<OperationNode>(N);
  if (Set || asOperation(N, "set") || asOperation(N, "bag")) {
    StringRef Word =
        !Set ? (Literal->getName() == "set" ? " UNION " : " UNION ALL ")
        : Set->getForm() == SetOperationNode::Intersect ? " INTERSECT "
        : Set->getForm() == SetOperationNode::Except    ? " EXCEPT "
        : Set->keepsRepeats()                           ? " UNION ALL "
                                                        : " UNION ";
    std::string Text;
    for (const Node *Operand : N->getChildren()) {
      Value Own;
      SQLBlock &Block = makeBlock();
      Own = evaluate(Operand, Env);
      if (Set)
        Own = iterate(Block, Own, Once && Set->keepsRepeats(), {});
      std::string Outputs = numberColumns(flatten(Own, Operand));
      if (Text.empty())
        Shape = Own;
      Text += (Text.empty() ? "" : Word.str()) + Block.select(Outputs);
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
    return Text.empty() ? "SELECT NULL AS c1 WHERE FALSE" : Text;
  }
  SQLBlock &Block = makeBlock();
  const auto *Select = dyn_cast<SelectNode>(N);
  bool IsDistinct = Select && Select->hasTrait(traits::Distinct);
  Shape = IsDistinct ? openBlock(Block, Select, nullptr, Env, false)
                     : iterate(Block, evaluate(N, Env), Once, {});
  std::string Outputs = numberColumns(flatten(Shape, N));
  return Block.select((IsDistinct && Once ? "DISTINCT " : "") + Outputs);
}

Lowering::Value Lowering::iterateNode(SQLBlock &Block, const Node *N, Scope Env,
                                      bool Once, StringRef Hint) {
  if (const auto *Extent = dyn_cast<ExtentNode>(N))
    return Extent->getClass()
               ? makeObject(Tables.scan(Block, *Extent->getClass(), Hint))
               : fail(N, "the definition is not known here");
  if (const auto *Query = dyn_cast<QueryNode>(N))
    return iterate(Block, evaluate(Query->getBody(), Env), Once, Hint);
  const auto *Select = dyn_cast<SelectNode>(N);
  if (Select && !(Once && Select->hasTrait(traits::Distinct)))
    return openBlock(Block, Select, nullptr, Env, Once);
  if (!Select && isa<OperationNode>(N) && N->getChildren().size() == 1)
    return evaluate(N->getChild(0), Env);
  Value Shape;
  std::string Text = select(N, Env, Shape, Once);
  return joinQuery(Block, Text, Shape);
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
    if (std::string Test = Tables.isNotNil(*Items.Target);
        Test != "TRUE" && !llvm::is_contained(Block.Where, Test))
      Block.Where.push_back(Test);
    return Items;
  default:
    return fail(nullptr, "this is no collection");
  }
}

std::string Lowering::lowerStatement(const Node *N) {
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
  Columns Values = flatten(Row, Outputs.size() == 1 ? Outputs[0] : N), Names;
  StringRef Alias = Outputs.size() == 1 && Row.K == Value::Scalar
                        ? cast<OutputNode>(Outputs[0])->getAlias()
                        : "";
  nameColumns(Row, Alias.starts_with("_") ? "" : Alias.str(), Names);

  Columns Keys, Directions;
  for (const Node *Key : getItems(Order)) {
    bool Descends = asOperation(Key, "desc");
    Key = Descends ? Key->getChild(0) : Key;
    const auto *Ref = dyn_cast<OutputRefNode>(Key);
    llvm::append_range(Keys, flatten(!Ref ? evaluate(Key, Env)
                                     : Outputs.size() == 1
                                         ? Row
                                         : Row.Fields[Ref->getPosition()],
                                     Key));
    // Nil comes first, on every engine.
    Directions.resize(Keys.size(),
                      Descends ? " DESC NULLS LAST" : " NULLS FIRST");
  }
  if (Order) {
    // Through a subquery, no key can be taken for a position or an output.
    size_t Shown = Values.size();
    llvm::append_range(Values, Keys);
    std::string Name = Tables.makeAlias("q");
    std::string Rows =
        Block->select((IsDistinct ? "DISTINCT " : "") + numberColumns(Values));
    Block = &makeBlock();
    Block->join("(" + Rows + ") AS " + Name);
    Values = getNumberedColumns(Name, Values.size());
    Keys.assign(Values.begin() + Shown, Values.end());
    Values.resize(Shown);
  }
  for (auto [Value, Name] : llvm::zip(Values, Names))
    if (std::string As = spellName(Engine, Name);
        Value != StringRef(Value).split('.').first.str() + "." + As ||
        StringRef(Value).contains(' '))
      Value += " AS " + As;
  std::string Text = Block->select((IsDistinct && !Order ? "DISTINCT " : "") +
                                   llvm::join(Values, ", "));
  for (size_t I = 0; I != Keys.size(); ++I)
    Text += (I ? ", " : " ORDER BY ") + Keys[I] + Directions[I];
  return Text;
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

Expected<std::vector<std::string>>
qopt::compileToSQL(const Node *Root, Dialect Engine, const SourceFile &Source,
                   std::function<bool(const Member &)> IsTotal) {
  Lowering L(Engine, std::move(IsTotal), Source.getText().size());
  NodeVector Statements;
  collectOQLStatements(Root, L, Statements);
  L.numberParameters(Root);
  std::vector<std::string> Texts;
  for (const Node *Statement : Statements) {
    Texts.push_back(L.lowerStatement(Statement));
    if (L.getFailure().empty())
      continue;
    SourceRange At = L.getFailureRange();
    return makeError(Source, At.isValid() ? At : Statement->getRange(),
                     "unmapped", "cannot compile to SQL: " + L.getFailure());
  }
  return Texts;
}
