//===- LowerValues.cpp - Compiles OQL's expressions to SQL ----------------===//

#include "Printer/OQL/Lowering.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

Lowering::Value Lowering::makeScalar(std::string Text) {
  Value V;
  V.Text = std::move(Text);
  return V;
}

Lowering::Value Lowering::makeObject(SQLObject &Target) {
  if (!Target.Of)
    return makeScalar(Target.Key.empty() ? "NULL" : Target.Key[0]);
  Value V;
  V.K = Value::Object;
  V.Target = &Target;
  return V;
}

Lowering::Value Lowering::fail(const Node *At, const Twine &Why) {
  if (At && getFailure().empty())
    FailedAt = At->getRange();
  Tables.fail(Why);
  return {};
}

Lowering::Scope Lowering::bind(const void *Name, Value Is, Scope Outer,
                               const Node *Key) {
  return &Bindings.emplace_back(Binding{Name, Key, std::move(Is), Outer});
}

/// A stored tuple, or a row of a relation, as the struct of its fields.
Lowering::Value Lowering::toStruct(const Value &V) {
  if (V.K != Value::Object || V.Target->Of->K == Class::Objects)
    return V;
  Value Fields;
  Fields.K = Value::Struct;
  for (const Member *M : V.Target->Of->Members) {
    if (M->IsImplicit)
      continue;
    Fields.Names.push_back(M->Name);
    Fields.Fields.push_back(
        M->Ty.isSet()
            ? fail(nullptr, "SQL has no value for the set '" + M->Name + "'")
        : M->Ty.isAtomic() ? makeScalar(Tables.read(*V.Target, *M))
                           : makeObject(Tables.follow(*V.Target, *M)));
  }
  return Fields;
}

Lowering::Columns Lowering::flatten(const Value &Given, const Node *At) {
  Value V = toStruct(Given);
  if (V.K == Value::Object)
    return Tables.getKey(*V.Target);
  if (V.K > Value::Struct)
    fail(At, "SQL has no collections inside rows; range over this one in "
             "'from', or aggregate it");
  if (V.K != Value::Struct)
    return {V.Text};
  Columns All;
  for (const Value &Field : V.Fields)
    llvm::append_range(All, flatten(Field, At));
  return All;
}

void Lowering::nameColumns(const Value &Given, const std::string &Name,
                           Columns &Names) {
  Value V = toStruct(Given);
  auto Below = [&](const std::string &Part) {
    return Name.empty() ? Part : Name + "_" + Part;
  };
  if (V.K == Value::Struct) {
    for (auto [Field, Part] : llvm::zip(V.Fields, V.Names))
      nameColumns(Field, Below(Part), Names);
  } else if (V.K == Value::Object &&
             (Name.empty() || V.Target->Of->Key.size() > 1)) {
    for (const std::string &Column : V.Target->Of->Key)
      Names.push_back(Below(Column));
  } else {
    Names.push_back(Name.empty() ? "value" : Name);
  }
}

/// A value like \p Given, whose columns are the first of \p From.
Lowering::Value Lowering::rebuild(const Value &Given,
                                  ArrayRef<std::string> &From, SQLBlock *Home) {
  Value Shape = toStruct(Given);
  if (Shape.K == Value::Struct) {
    for (Value &Field : Shape.Fields)
      Field = rebuild(Field, From, Home);
    return Shape;
  }
  size_t Width = Shape.K == Value::Object ? Shape.Target->Of->Key.size() : 1;
  if (!Width || From.size() < Width)
    return fail(nullptr, "the operands have different keys");
  Columns Taken = From.take_front(Width).vec();
  From = From.drop_front(Width);
  return makeObject(Tables.fromKey(
      Home, Shape.K == Value::Object ? Shape.Target->Of : nullptr, Taken));
}

static std::string spellSQLRow(ArrayRef<std::string> Values) {
  return Values.size() == 1 ? Values[0] : "(" + llvm::join(Values, ", ") + ")";
}

std::string Lowering::getScalar(const Node *N, Scope Env) {
  return spellSQLRow(flatten(evaluate(N, Env), N));
}

/// The same, in parentheses unless it is a single term.
std::string Lowering::getOperand(const Node *N, Scope Env) {
  std::string Text = getScalar(N, Env);
  bool IsTerm = isa<MemberNode, VarRefNode, LiteralNode, ParameterNode>(N) &&
                Text[0] != '-' &&
                (isa<LiteralNode>(N) || !StringRef(Text).contains(' '));
  return IsTerm ? Text : "(" + Text + ")";
}

Lowering::Value Lowering::readMember(const MemberNode *N, Scope Env) {
  Value Base = evaluate(N->getBase(), Env);
  const Member &M = *N->getMember();
  if (M.Owner->K != Class::Objects && Base.K == Value::Object &&
      Base.Target->Of != M.Owner)
    Base = toStruct(Base);
  if (Base.K == Value::Struct) {
    auto It = llvm::find(Base.Names, M.Name);
    return It == Base.Names.end()
               ? fail(N, "the field '" + M.Name + "' is lost on the way to SQL")
               : Base.Fields[It - Base.Names.begin()];
  }
  if (Base.K != Value::Object)
    return fail(N, "this object has no row");
  if (M.Ty.isAtomic())
    return makeScalar(Tables.read(*Base.Target, M));
  if (!M.Ty.isSet())
    return makeObject(Tables.follow(*Base.Target, M));
  Base.K = Value::Members;
  Base.Source = N;
  return Base;
}

std::string Lowering::getBinary(const BinaryNode *N, Scope Env) {
  Operator Op = N->getOperator();
  std::string Left = getOperand(N->getLeft(), Env);
  std::string Right = getOperand(N->getRight(), Env);
  const ValueType *Ty = N->getType().Detail;
  // With `/`, these two would divide integers exactly.
  bool Truncates =
      Op == Operator::Divide &&
      (Engine == Dialect::DuckDB || (Ty && Ty->K == ValueType::Integer));
  StringRef Word = Op == Operator::Modulo                   ? "%"
                   : Truncates && Engine == Dialect::DuckDB ? "//"
                   : Truncates && Engine == Dialect::Spark  ? "DIV"
                                                            : getSpelling(Op);
  return Left + " " + Word.str() + " " + Right;
}

std::string Lowering::getMembership(const Node *N, bool IsList, bool Not,
                                    Scope Env) {
  if (N->getChildren().size() == 1)
    return Not ? "TRUE" : "FALSE";
  const Node *Left = N->getChild(0);
  std::string Text = getOperand(Left, Env) + (Not ? " NOT IN (" : " IN (");
  if (!IsList) {
    Value Shape;
    return Text + select(N->getChild(1), Env, Shape, false) + ")";
  }
  if (flatten(evaluate(Left, Env), Left).size() > 1 &&
      Engine == Dialect::SQLite)
    Text += "VALUES ";
  llvm::ListSeparator Comma;
  for (const Node *Item : N->getChildren().drop_front())
    Text += (StringRef(Comma) + getScalar(Item, Env)).str();
  return Text + ")";
}

std::string Lowering::aggregate(StringRef Name, const Value *Item,
                                const Node *At, bool CountsNil) {
  bool IsDistinct = Name.consume_back(" distinct");
  if (!Item || (CountsNil && Name == "count" && !IsDistinct))
    return "COUNT(*)";
  if (Name == "count" && !IsDistinct && toStruct(*Item).K == Value::Struct)
    return "COUNT(*)";
  Columns Values = flatten(*Item, At);
  if (Values.size() > 1 && IsDistinct)
    fail(At, "SQL counts distinct values of one column only; use "
             "'count(select distinct ...)'");
  return Name.upper() + (IsDistinct ? "(DISTINCT " : "(") + Values[0] + ")";
}

/// One subquery for each column: it is NULL if the collection is empty.
Lowering::Value Lowering::takeElement(const Node *Collection, Scope Env) {
  SQLBlock &Block = makeBlock();
  Value Item = iterate(Block, evaluate(Collection, Env), true, {});
  Columns Values = flatten(Item, Collection);
  for (std::string &Column : Values)
    Column = "(" + Block.select(Column) + ")";
  ArrayRef<std::string> From = Values;
  return rebuild(Item, From, nullptr);
}

Lowering::Value Lowering::evaluateOperation(const OperationNode *N, Scope Env) {
  StringRef Name = N->getName();
  NodeList Operands = N->getChildren();
  if (Name == "struct") {
    Value V;
    V.K = Value::Struct;
    for (const Node *Field : Operands) {
      V.Names.push_back(cast<OutputNode>(Field)->getAlias().str());
      V.Fields.push_back(evaluate(Field->getChild(0), Env));
    }
    return V;
  }
  if (Name == "call") {
    const Node *Function =
        Definitions.lookup(cast<ExtentNode>(Operands[0])->getQuery());
    if (!Function)
      return fail(N, "the definition is not known here");
    Scope Inside = nullptr;
    for (auto [Formal, Actual] :
         llvm::zip(Function->getChildren(), Operands.drop_front()))
      Inside = bind(cast<BindNode>(Formal)->getVariable(),
                    evaluate(Actual, Env), Inside);
    return evaluate(Function->getChildren().back(), Inside);
  }
  if (Name == "element")
    return takeElement(Operands[0], Env);
  if (Name == "not in" || Name == "not in query")
    return makeScalar(getMembership(N, Name == "not in", true, Env));
  if (Name == "for all" || Name == "unique" ||
      llvm::is_contained({"count", "sum", "min", "max", "avg"},
                         Name.split(' ').first)) {
    if (N->hasTrait(traits::Aggregate))
      return fail(N, "this aggregate belongs to no block");
    SQLBlock &Block = makeBlock();
    Value Item =
        iterate(Block, evaluate(Operands[0], Env), Name != "for all", {});
    if (Name == "for all")
      return makeScalar("NOT EXISTS (" + Block.select("1") + ")");
    if (Name == "unique")
      return makeScalar("(" + Block.select("COUNT(*)") + ") = 1");
    // An aggregate of nothing but outer columns would belong to the outer
    // block.
    if (Name != "count") {
      Value Shape = Item;
      std::string Rows =
          Block.select(llvm::join(flatten(Item, N), ", ") +
                       (flatten(Item, N).size() == 1 ? " AS c1" : ""));
      Block = {};
      Item = joinQuery(Block, Rows, Shape);
    }
    std::string Total = aggregate(Name, &Item, N, true);
    return makeScalar("(" + Block.select(Total) + ")");
  }
  if (Name == "is null" || Name == "is not null") {
    Value V = evaluate(Operands[0], Env);
    if (V.K == Value::Object)
      return makeScalar((Name == "is null" ? "NOT (" : "(") +
                        Tables.isNotNil(*V.Target) + ")");
  }
  if (Operands.empty())
    return fail(N, "SQL has no '" + Name + "'");
  if (llvm::is_contained({"abs", "length", "lower", "upper"}, Name))
    return makeScalar(Name.upper() + "(" + getScalar(Operands[0], Env) + ")");
  if (Name == "unindexed")
    return evaluate(Operands[0], Env);
  std::string Text = getOperand(Operands[0], Env) + " " + Name.upper();
  for (auto [I, Operand] : llvm::enumerate(Operands.drop_front()))
    Text += (I ? " AND " : " ") + getOperand(Operand, Env);
  return makeScalar(Text);
}

Lowering::Value Lowering::evaluateNode(const Node *N, Scope Env) {
  switch (N->getKind()) {
  case NodeKind::Literal: {
    const auto *Literal = cast<LiteralNode>(N);
    return makeScalar(Tables.spell(Constant{
        Constant::Kind(Literal->getLiteralKind()), Literal->getValue().str()}));
  }
  case NodeKind::Parameter:
    if (unsigned Number = Parameters.lookup(N->getRange().Begin))
      return makeScalar((Engine == Dialect::SQLite  ? "?"
                         : Engine == Dialect::Spark ? ":p"
                                                    : "$") +
                        std::to_string(Number));
    return fail(N, "this parameter has no number");
  case NodeKind::Member:
    return readMember(cast<MemberNode>(N), Env);
  case NodeKind::Unary:
    return makeScalar(
        (cast<UnaryNode>(N)->getOperator() == Operator::Not ? "NOT " : "-") +
        getOperand(N->getChild(0), Env));
  case NodeKind::Binary:
    return makeScalar(getBinary(cast<BinaryNode>(N), Env));
  case NodeKind::Logical: {
    Columns Tests;
    for (const Node *Operand : N->getChildren())
      Tests.push_back(getScalar(Operand, Env));
    return makeScalar(
        "(" +
        llvm::join(Tests, cast<LogicalNode>(N)->isAnd() ? " AND " : " OR ") +
        ")");
  }
  case NodeKind::InList:
  case NodeKind::InQuery:
    return makeScalar(getMembership(N, isa<InListNode>(N), false, Env));
  case NodeKind::Exists: {
    SQLBlock &Block = makeBlock();
    iterate(Block, evaluate(N->getChild(0), Env), false, {});
    return makeScalar("EXISTS (" + Block.select("1") + ")");
  }
  case NodeKind::Restriction:
  case NodeKind::Paren:
    return evaluate(N->getChild(0), Env);
  case NodeKind::Verbatim:
    return makeScalar(cast<VerbatimNode>(N)->getText().str());
  case NodeKind::Extent:
    if (const Node *Body = Definitions.lookup(cast<ExtentNode>(N)->getQuery()))
      return evaluate(Body, nullptr);
    break;
  case NodeKind::Operation:
    if (!asOperation(N, "set") && !asOperation(N, "bag"))
      return evaluateOperation(cast<OperationNode>(N), Env);
    break;
  default:
    if (!isQuery(N))
      return fail(N, "SQL cannot say this");
  }
  Value Items;
  Items.K = Value::Collection;
  Items.Source = N;
  Items.Where = Env;
  return Items;
}

Lowering::Value Lowering::evaluate(const Node *N, Scope Env) {
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);
  if (!getFailure().empty())
    return {};
  if (!Work.spend(8) || Depth > limits::MaxDepth / 4)
    return fail(N, "the query is too large");
  if (std::optional<std::string> Text = Read ? Read(N) : std::nullopt)
    return makeScalar(*Text);
  const auto *Ref = dyn_cast<VarRefNode>(N);
  const void *Name = Ref ? static_cast<const void *>(Ref->getVariable()) : N;
  for (Scope S = Env; S; S = S->Outer)
    if (S->Name == Name || (S->Key && isSameExpression(S->Key, N)))
      return S->Is;
  Value V = evaluateNode(N, Env);
  Work.spend(V.Text.size() / 16);
  if (!FailedAt.isValid() && !getFailure().empty())
    FailedAt = N->getRange();
  return V;
}

std::optional<std::string> qopt::compileCondition(
    const Node *Condition, Dialect Engine,
    function_ref<std::optional<std::string>(const Node *)> Read) {
  Lowering L(Engine, nullptr);
  L.Read = Read;
  std::string Text = L.lowerScalar(Condition);
  return L.getFailure().empty() ? std::optional(Text) : std::nullopt;
}
