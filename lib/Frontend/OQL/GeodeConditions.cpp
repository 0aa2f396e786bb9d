//===- GeodeConditions.cpp - Reads Geode's conditions ---------------------===//
//
// The IR has SQL's three values, and Geode has not. There `NULL = NULL`, and a
// path through NULL is UNDEFINED, which is unequal to any value. So
// `p.meta.name != 'a'` and `NOT (p.meta.name = 'a')` are true of a p that has
// no meta-object. Both are read as `(p.meta.name = 'a') is not true`.
//
//===----------------------------------------------------------------------===//

#include "Frontend/OQL/GeodeReader.h"

using namespace qopt;

static const LiteralNode *asValueLiteral(const Node *N) {
  const auto *Literal = dyn_cast<LiteralNode>(N);
  return Literal && Literal->getLiteralKind() != LiteralKind::Null ? Literal
                                                                   : nullptr;
}

static bool mayBeUndefined(const Node *N) {
  if (const auto *Step = dyn_cast<MemberNode>(N))
    return !isa<VarRefNode>(Step->getBase());
  return !isa<LiteralNode, ParameterNode, VarRefNode>(N);
}

/// Whether both are numbers, strings or truth values, of one kind.
static bool compareByValue(const Node *A, const Node *B) {
  TypeKind Kind = A->getType().Kind;
  return Kind == B->getType().Kind &&
         (Kind == TypeKind::Number || Kind == TypeKind::String ||
          Kind == TypeKind::Boolean) &&
         A->getType().Detail->Spelling != "char" &&
         B->getType().Detail->Spelling != "char";
}

/// Whether the passes may reason about a comparison of the two.
static bool isModelled(const Node *A, const Node *B) {
  if (isa<LiteralNode>(A))
    std::swap(A, B);
  const auto *Step = dyn_cast<MemberNode>(A);
  const auto *Literal = dyn_cast<LiteralNode>(B);
  return Step && Literal && comparesInJava(Step->getMember()->Ty, *Literal);
}

/// Whether a table compares the two as Java would, if they have fitting types.
static bool isTranslatable(const Node *A, const Node *B) {
  auto IsUntyped = [](const Node *N) {
    const ValueType &Ty = *N->getType().Detail;
    return isa<ParameterNode, MemberNode>(N) && Ty.K == ValueType::Any &&
           Ty.Spelling.empty();
  };
  const ValueType &X = *A->getType().Detail, &Y = *B->getType().Detail;
  if (X.K == ValueType::Object && Y.K == ValueType::Object)
    return areComparable(X, Y);
  return compareByValue(A, B) ||
         (X.isAtomic() && Y.isAtomic() && (IsUntyped(A) || IsUntyped(B)));
}

const Node *GeodeReader::wrap(const Node *N, StringRef Name, unsigned Traits) {
  return N ? make<OperationNode>(N->getRange(), N->getType(), N, Name, Traits)
           : nullptr;
}

const Node *GeodeReader::makeTest(SourceRange Range, NodeList Operands,
                                  const Twine &What, unsigned Traits) {
  return makeOpaque(Range, ValueType::get(ValueType::Boolean), Operands, What,
                    Traits);
}

const Node *GeodeReader::readEquality(SourceRange Range, bool IsEqual,
                                      const Node *Left, const Node *Right,
                                      Position At) {
  Type Ty = save(ValueType::Boolean);
  if (isa<LiteralNode>(Left) && !asValueLiteral(Left))
    std::swap(Left, Right);
  if (isa<LiteralNode>(Right) && !asValueLiteral(Right) &&
      !mayBeUndefined(Left) && typeOf(Left).K <= ValueType::Object)
    return make<OperationNode>(Range, Ty, Left,
                               StringRef(IsEqual ? "is null" : "is not null"),
                               IsEqual ? traits::None : traits::RejectsNull);

  bool HasLiteral = asValueLiteral(Left) || asValueLiteral(Right);
  if (HasLiteral && isTranslatable(Left, Right)) {
    const Node *Test =
        make<BinaryNode>(Range, Ty, {Left, Right}, Operator::Equal);
    if (!isModelled(Left, Right))
      Test = wrap(Test, "as is", traits::Volatile);
    return IsEqual && At == Filter
               ? Test
               : wrap(Test, IsEqual ? "is true" : "is not true");
  }
  // A WHERE that is just `UNDEFINED != UNDEFINED` keeps its row, but not once
  // it has another condition. So that one holds its block, as if it could fail.
  bool IsFragile = mayBeUndefined(Left) && mayBeUndefined(Right) &&
                   (!IsEqual || At == Value);
  if (mayBeUndefined(Left) || mayBeUndefined(Right) ||
      !isTranslatable(Left, Right))
    return makeTest(Range, {Left, Right},
                    IsEqual ? "this '=' of Geode's" : "this '!=' of Geode's",
                    IsFragile ? traits::MayFail : traits::None);
  // Objects are equal if equals() says so, which need not make them one.
  const Node *Test =
      make<OperationNode>(Range, Ty, {Left, Right},
                          StringRef("is not distinct from"), traits::Volatile);
  return IsEqual ? Test : wrap(Test, "is not true");
}

const Node *GeodeReader::readOrdering(SourceRange Range, Operator Op,
                                      const Node *Left, const Node *Right) {
  Type Ty = save(ValueType::Boolean);
  const auto *Zero = dyn_cast<LiteralNode>(Right);
  if (asOperation(Left, "count") && isQuery(Left->getChild(0)) &&
      Op == Operator::Greater && Zero && Zero->isNumber() &&
      Zero->getValue() == "0")
    return make<ExistsNode>(Range, Ty, Left->getChild(0));
  // Values of different types cannot be ordered. A parameter is taken to fit.
  bool HasParameter = isa<ParameterNode>(Left) || isa<ParameterNode>(Right);
  if (!compareByValue(Left, Right) &&
      !(HasParameter && isTranslatable(Left, Right)))
    return makeTest(Range, {Left, Right},
                    "this '" + getSpelling(Op) + "' of Geode's",
                    traits::MayFail);
  const Node *Test = make<BinaryNode>(Range, Ty, {Left, Right}, Op);
  // A database of the meta-level may not order strings as Java does.
  return isModelled(Left, Right) && Left->getType().is(TypeKind::Number)
             ? Test
             : wrap(Test, "as is", traits::Volatile);
}

const Node *GeodeReader::readComparison(Geode::ComparisonContext *Tree,
                                        Position At) {
  if (Tree->ops.empty())
    return readArithmetic(Tree->arithmetic(0), At);
  NodeVector Operands;
  for (Geode::ArithmeticContext *Item : Tree->arithmetic())
    if (!Operands.emplace_back(readArithmetic(Item, Value)))
      return nullptr;
  SourceRange Range = getRange(Tree);
  if (Operands.size() > 2)
    return makeTest(Range, Operands, "a chain of comparisons", traits::MayFail);
  const Node *Left = Operands[0], *Right = Operands[1];
  switch (Tree->ops[0]->getType()) {
  case Geode::EQ:
  case Geode::NE:
    return readEquality(Range, Tree->ops[0]->getType() == Geode::EQ, Left,
                        Right, At);
  case Geode::LT:
    return readOrdering(Range, Operator::Less, Left, Right);
  case Geode::LE:
    return readOrdering(Range, Operator::LessEqual, Left, Right);
  case Geode::GT:
    return readOrdering(Range, Operator::Greater, Left, Right);
  case Geode::GE:
    return readOrdering(Range, Operator::GreaterEqual, Left, Right);
  default:
    // UNDEFINED is like 'U%', and a pattern that is NULL fails.
    if (mayBeUndefined(Left) || !asValueLiteral(Right) ||
        !compareByValue(Left, Right) || !Left->getType().is(TypeKind::String))
      return makeTest(Range, Operands, "this LIKE",
                      asValueLiteral(Right) || isa<ParameterNode>(Right)
                          ? traits::None
                          : traits::MayFail);
    return make<OperationNode>(Range, save(ValueType::Boolean), Operands,
                               StringRef("like"), traits::Volatile);
  }
}

const Node *GeodeReader::readMembership(Geode::MembershipContext *Tree,
                                        Position At) {
  if (!Tree->IN())
    return readUnary(Tree->unary(0), At);
  const Node *Left = readUnary(Tree->unary(0), Value);
  const Node *Right = readUnary(Tree->unary(1), Value);
  if (!Left || !Right)
    return nullptr;
  NodeList Items = Right->getChildren();
  if (!asOperation(Right, "set") || Items.empty() ||
      !llvm::all_of(Items, [&](const Node *Item) {
        return asValueLiteral(Item) && isTranslatable(Left, Item);
      }))
    return makeTest(getRange(Tree), {Left, Right}, "this IN",
                    typeOf(Right).isSet() || isa<ParameterNode>(Right)
                        ? traits::None
                        : traits::MayFail);
  NodeVector Operands = {Left};
  llvm::append_range(Operands, Items);
  const Node *Test =
      make<InListNode>(getRange(Tree), save(ValueType::Boolean), Operands);
  if (!llvm::all_of(Items, [&](auto *Item) { return isModelled(Left, Item); }))
    Test = wrap(Test, "as is", traits::Volatile);
  return At == Filter ? Test : wrap(Test, "is true");
}

const Node *GeodeReader::readArithmetic(Geode::ArithmeticContext *Tree,
                                        Position At) {
  if (Tree->children.size() == 1)
    return readMembership(Tree->membership(0), At);
  NodeVector Operands;
  for (Geode::MembershipContext *Item : Tree->membership())
    Operands.push_back(readMembership(Item, Value));
  return makeOpaque(getRange(Tree), {}, Operands, "Java's arithmetic");
}

const Node *GeodeReader::readExpression(Geode::ExpressionContext *Tree,
                                        Position At) {
  if (Tree->type())
    return makeOpaque(getRange(Tree), {}, readExpression(Tree->expression()),
                      "a cast");
  auto Chain = [&](ParseTree *Whole, const auto &Items, Operator Op,
                   auto Read) -> const Node * {
    NodeVector Operands;
    for (auto *Item : Items)
      if (!Operands.emplace_back(Read(Item)))
        return nullptr;
    if (Operands.size() == 1)
      return Operands[0];
    if (!llvm::all_of(Operands, [](const Node *Operand) {
          return Operand->getType().mayBe(TypeKind::Boolean);
        }))
      return makeTest(getRange(Whole), Operands, "logic on other values",
                      traits::MayFail);
    return make<LogicalNode>(getRange(Whole), save(ValueType::Boolean),
                             Operands, Op);
  };
  return Chain(Tree, Tree->conjunction(), Operator::Or,
               [&](Geode::ConjunctionContext *And) {
                 return Chain(
                     And, And->comparison(), Operator::And,
                     [&](auto *Item) { return readComparison(Item, At); });
               });
}
