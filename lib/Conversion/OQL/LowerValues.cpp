//===- LowerValues.cpp - Converts OQL's expressions to SQL ----------------===//

#include "Conversion/OQL/Lowering.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

Lowering::Value Lowering::makeScalar(const Node *Term) {
  Value V;
  V.Term = Term;
  return V;
}

Lowering::Value Lowering::makeObject(SQLObject &Target) {
  if (!Target.Of)
    return makeScalar(Target.Key.empty() ? nullptr : Target.Key[0]);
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

void Lowering::charge(const Node *N) {
  // A string takes about as long to print as a node for each four bytes.
  constexpr size_t BytesPerStep = 4;
  if (!N)
    return;
  if (N->getDepth() > limits::MaxDepth)
    Work = Budget(0);
  containsNode(N, [&](const Node *Part) {
    const auto *Literal = dyn_cast<LiteralNode>(Part);
    return !Work.spend(1 + (Literal ? Literal->getValue().size() : 0) /
                               BytesPerStep);
  });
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

NodeVector Lowering::flatten(const Value &Given, const Node *At) {
  Value V = toStruct(Given);
  if (V.K == Value::Object)
    return Tables.getKey(*V.Target);
  if (V.K > Value::Struct)
    fail(At, "SQL has no collections inside rows; range over this one in "
             "'from', or aggregate it");
  if (V.K != Value::Struct)
    return {V.Term ? V.Term : SQL.null()};
  NodeVector All;
  for (const Value &Field : V.Fields)
    llvm::append_range(All, flatten(Field, At));
  return All;
}

void Lowering::nameColumns(const Value &Given, const std::string &Name,
                           std::vector<std::string> &Names) {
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
Lowering::Value Lowering::rebuild(const Value &Given, NodeList &From,
                                  SQLBlock *Home) {
  Value Shape = toStruct(Given);
  if (Shape.K == Value::Struct) {
    for (Value &Field : Shape.Fields)
      Field = rebuild(Field, From, Home);
    return Shape;
  }
  size_t Width = Shape.K == Value::Object ? Shape.Target->Of->Key.size() : 1;
  if (!Width || From.size() < Width)
    return fail(nullptr, "the operands have different keys");
  NodeVector Taken(From.take_front(Width));
  From = From.drop_front(Width);
  return makeObject(Tables.fromKey(
      Home, Shape.K == Value::Object ? Shape.Target->Of : nullptr, Taken));
}

const Node *Lowering::getScalar(const Node *N, Scope Env) {
  return SQL.row(flatten(evaluate(N, Env), N));
}

/// Whether the SQL \p N is printed without a space or a sign.
static bool isOneWord(const Node *N) {
  if (const auto *Column = dyn_cast<ColumnNode>(N))
    return !Column->getName().contains(' ');
  if (const auto *Literal = dyn_cast<LiteralNode>(N))
    return Literal->isString() ? !Literal->getValue().contains(' ')
                               : !Literal->getValue().starts_with("-");
  return isa<ParameterNode, VerbatimNode, ParenNode, OperationNode>(N) &&
         N->getChildren().size() <= 1 && !N->getType().is(TypeKind::Boolean) &&
         llvm::all_of(N->getChildren(), isOneWord);
}

/// The same, in parentheses unless it is a single term in both languages.
const Node *Lowering::getOperand(const Node *N, Scope Env) {
  const Node *Operand = getScalar(N, Env);
  bool IsTerm = isa<MemberNode, VarRefNode, LiteralNode, ParameterNode>(N) &&
                (isOneWord(Operand) ||
                 (isa<LiteralNode>(N) && N->getType().is(TypeKind::String)));
  return IsTerm ? Operand : SQL.parens(Operand);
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

static bool holdsEnum(const ValueType &Ty) {
  const ValueType &Item = Ty.getItem();
  return Item.Enum || (Item.K == ValueType::Tuple &&
                       llvm::any_of(Item.Of->Members, [](const Member *Field) {
                         return holdsEnum(Field->Ty);
                       }));
}

bool Lowering::checkOrdered(NodeList Operands) {
  for (const Node *N : Operands)
    if (N->getType().Detail && holdsEnum(*N->getType().Detail)) {
      fail(N, "a table does not know the order of an enum's labels");
      return false;
    }
  return true;
}

const Node *Lowering::getBinary(const BinaryNode *N, Scope Env) {
  Operator Op = N->getOperator();
  if (Op > Operator::NotEqual)
    checkOrdered(N->getChildren());
  const Node *Left = getOperand(N->getLeft(), Env);
  const Node *Right = getOperand(N->getRight(), Env);
  const ValueType *Ty = N->getType().Detail;
  // DuckDB's `//` truncates just where both operands are integers.
  if (Op == Operator::Divide &&
      (Engine == Dialect::DuckDB || (Ty && Ty->K == ValueType::Integer)))
    return SQL.apply("div", {Left, Right});
  return SQL.binary(Op, Left, Right);
}

const Node *Lowering::getMembership(const Node *N, bool IsList, bool Not,
                                    Scope Env) {
  if (N->getChildren().size() == 1)
    return SQL.boolean(Not);
  const Node *Left = getOperand(N->getChild(0), Env);
  NodeVector Items;
  if (Value Shape; !IsList) {
    Items = {select(N->getChild(1), Env, Shape, false)};
  } else {
    // SQLite takes a list of rows only as a query.
    IsList =
        flatten(evaluate(N->getChild(0), Env), N->getChild(0)).size() < 2 ||
        Engine != Dialect::SQLite;
    for (const Node *Item : N->getChildren().drop_front())
      Items.push_back(getScalar(Item, Env));
    if (!IsList)
      Items = {SQL.values(Items)};
  }
  if (!Not)
    return IsList ? SQL.inList(Left, Items) : SQL.inQuery(Left, Items[0]);
  Items.insert(Items.begin(), Left);
  return SQL.apply("not in", Items);
}

const Node *Lowering::aggregate(StringRef Name, const Value *Item,
                                const Node *At, bool CountsNil) {
  if (!Item ||
      (Name == "count" && (CountsNil || toStruct(*Item).K == Value::Struct)))
    return SQL.aggregate("count");
  if (Name.starts_with("min") || Name.starts_with("max"))
    checkOrdered(At);
  NodeVector Values = flatten(*Item, At);
  if (Values.size() > 1 && Name.ends_with(" distinct"))
    fail(At, "SQL counts distinct values of one column only; use "
             "'count(select distinct ...)'");
  return SQL.aggregate(Name, Values[0]);
}

/// One subquery for each column: it is NULL if the collection is empty.
Lowering::Value Lowering::takeElement(const Node *Collection, Scope Env) {
  SQLBlock &Block = makeBlock();
  Value Item = iterate(Block, evaluate(Collection, Env), true, {});
  NodeVector Values = flatten(Item, Collection);
  for (const Node *&Column : Values)
    Column = SQL.scalar(SQL.select(Block, Column));
  NodeList From = Values;
  return rebuild(Item, From, nullptr);
}

Lowering::Value Lowering::evaluateOperation(const OperationNode *N, Scope Env) {
  StringRef Name = N->getName();
  NodeList Operands = N->getChildren();
  if (N->hasTrait(traits::Unknown))
    return fail(N, "qopt does not translate " + Name);
  if (Name == "undefined")
    return makeScalar(SQL.null());
  if (Name == "as is" || Name == "temporal")
    return evaluate(Operands[0], Env);
  if (Name.ends_with("between") && !checkOrdered(N->getChildren()))
    return {};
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
      return makeScalar(SQL.logicalNot(SQL.exists(SQL.select(Block))));
    if (Name == "unique")
      return makeScalar(
          SQL.equal(SQL.scalar(SQL.select(Block, SQL.aggregate("count"))),
                    SQL.number(1)));
    // An aggregate of nothing but outer columns would belong to the outer
    // block.
    if (Name != "count") {
      Value Shape = Item;
      const Node *Rows = SQL.select(Block, numberColumns(flatten(Item, N)));
      Block = {};
      Item = joinQuery(Block, Rows, Shape);
    }
    return makeScalar(
        SQL.scalar(SQL.select(Block, aggregate(Name, &Item, N, true))));
  }
  if (Name == "is null" || Name == "is not null") {
    Value V = evaluate(Operands[0], Env);
    if (V.K == Value::Object) {
      const Node *Test = SQL.parens(Tables.isNotNil(*V.Target));
      return makeScalar(Name == "is null" ? SQL.logicalNot(Test) : Test);
    }
  }
  if (Operands.empty())
    return fail(N, "SQL has no '" + Name + "'");
  if (llvm::is_contained({"abs", "length", "lower", "upper"}, Name))
    return makeScalar(SQL.apply(Name, getScalar(Operands[0], Env)));
  if (Name == "unindexed")
    return evaluate(Operands[0], Env);
  NodeVector Values;
  for (const Node *Operand : Operands)
    Values.push_back(getOperand(Operand, Env));
  return makeScalar(SQL.apply(Name, Values));
}

Lowering::Value Lowering::evaluateNode(const Node *N, Scope Env) {
  switch (N->getKind()) {
  case NodeKind::Literal: {
    const auto *Literal = cast<LiteralNode>(N);
    return makeScalar(Tables.getConstant(Constant{
        Constant::Kind(Literal->getLiteralKind()), Literal->getValue().str()}));
  }
  case NodeKind::Parameter:
    if (unsigned Number = Parameters.lookup(N->getRange().Begin))
      return makeScalar(SQL.parameter(Number));
    return fail(N, "this parameter has no number");
  case NodeKind::Member:
    return readMember(cast<MemberNode>(N), Env);
  case NodeKind::Unary: {
    const Node *Operand = getOperand(N->getChild(0), Env);
    return makeScalar(cast<UnaryNode>(N)->getOperator() == Operator::Not
                          ? SQL.logicalNot(Operand)
                          : SQL.negate(Operand));
  }
  case NodeKind::Binary:
    return makeScalar(getBinary(cast<BinaryNode>(N), Env));
  case NodeKind::Logical: {
    NodeVector Tests;
    for (const Node *Operand : N->getChildren())
      Tests.push_back(getScalar(Operand, Env));
    return makeScalar(SQL.parens(
        cast<LogicalNode>(N)->isAnd() ? SQL.allOf(Tests) : SQL.anyOf(Tests)));
  }
  case NodeKind::InList:
  case NodeKind::InQuery:
    return makeScalar(getMembership(N, isa<InListNode>(N), false, Env));
  case NodeKind::Exists: {
    SQLBlock &Block = makeBlock();
    iterate(Block, evaluate(N->getChild(0), Env), false, {});
    return makeScalar(SQL.exists(SQL.select(Block)));
  }
  case NodeKind::Restriction:
  case NodeKind::Paren:
    return evaluate(N->getChild(0), Env);
  case NodeKind::Verbatim:
    return makeScalar(N);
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
  // A node takes this many steps to convert, and a level this many frames.
  constexpr unsigned StepsPerNode = 32, FramesPerLevel = 4;
  if (!Work.spend(StepsPerNode) || Depth > limits::MaxDepth / FramesPerLevel)
    return fail(N, "the query is too large");
  if (const Node *Known = Read ? Read(N) : nullptr)
    return makeScalar(Known);
  const auto *Ref = dyn_cast<VarRefNode>(N);
  const void *Name = Ref ? static_cast<const void *>(Ref->getVariable()) : N;
  for (Scope S = Env; S; S = S->Outer)
    if (S->Name == Name || (S->Key && isSameExpression(S->Key, N)))
      return S->Is;
  Value V = evaluateNode(N, Env);
  charge(V.Term);
  if (!FailedAt.isValid() && !getFailure().empty())
    FailedAt = N->getRange();
  return V;
}

const Node *
qopt::convertOQLCondition(const Node *Condition, SQLBuilder &SQL,
                          function_ref<const Node *(const Node *)> Read) {
  Lowering L(SQL, nullptr);
  L.Read = Read;
  const Node *Test = L.lowerScalar(Condition);
  return L.getFailure().empty() ? Test : nullptr;
}
