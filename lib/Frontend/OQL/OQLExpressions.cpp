//===- OQLExpressions.cpp - Reads OQL's conditions and arithmetic ---------===//

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

const Node *OQLReader::readExpression(OQL::ExpressionContext *Tree) {
  auto Chain = [&](const auto &Items, ArrayRef<antlr4::Token *> Ops,
                   Operator Op, auto Read) -> const Node * {
    if (Items.size() == 1)
      return Read(Items[0]);
    auto Join = [&](NodeList Operands, size_t First, size_t Last) {
      return Operands.size() == 1
                 ? Operands[0]
                 : make<LogicalNode>({getRange(Items[First]).Begin,
                                      getRange(Items[Last]).End},
                                     save(ValueType::Boolean), Operands, Op);
    };
    // A run of `andthen` or of `orelse` is one operand.
    NodeVector Operands, Run;
    for (size_t I = 0; I != Items.size(); ++I) {
      if (!expect(Run.emplace_back(Read(Items[I])), ValueType::Boolean))
        return nullptr;
      if (I != Ops.size() && (Ops[I]->getType() == OQL::ANDTHEN ||
                              Ops[I]->getType() == OQL::ORELSE))
        continue;
      if (!Operands.emplace_back(Join(Run, I + 1 - Run.size(), I)))
        return nullptr;
      Run.clear();
    }
    return Join(Operands, 0, Items.size() - 1);
  };
  return Chain(Tree->conjunction(), Tree->ops, Operator::Or,
               [&](OQL::ConjunctionContext *And) {
                 return Chain(And->negation(), And->ops, Operator::And,
                              [&](auto *Item) { return readNegation(Item); });
               });
}

const Node *OQLReader::readNegation(OQL::NegationContext *Tree) {
  if (OQL::ComparisonContext *Test = Tree->comparison())
    return readComparison(Test);
  if (Tree->quantifier())
    return readQuantifier(Tree->quantifier());
  const Node *Operand = readNegation(Tree->negation());
  if (!expect(Operand, ValueType::Boolean))
    return nullptr;
  return make<UnaryNode>(getRange(Tree), save(ValueType::Boolean), Operand,
                         Operator::Not);
}

static bool isNilLiteral(const Node *N) {
  const auto *Literal = dyn_cast<LiteralNode>(N);
  return Literal && Literal->getLiteralKind() == LiteralKind::Null;
}

const Node *OQLReader::readRelation(OQL::ComparisonContext *Tree,
                                    const Node *Left) {
  Operator Op = Tree->EQ()   ? Operator::Equal
                : Tree->NE() ? Operator::NotEqual
                : Tree->LT() ? Operator::Less
                : Tree->LE() ? Operator::LessEqual
                : Tree->GT() ? Operator::Greater
                             : Operator::GreaterEqual;
  bool Ordered = Op > Operator::NotEqual;
  SourceRange Range = getRange(Tree);
  if (Tree->path()) {
    const Node *Items = readPath(Tree->path());
    if (!expectCollection(Items))
      return nullptr;
    NodeVector Sources;
    const Node *Item = iterate(Items, Sources);
    if (!checkComparable(Left, Item, Ordered))
      return nullptr;
    return makeQuantifier(Range, Tree->ALL(), Sources,
                          B.at(B.getComparison(Op, Left, Item), Range));
  }
  const Node *Right = readSum(Tree->sum(1));
  if (!Right)
    return nullptr;
  const Node *Other = isNilLiteral(Right) ? Left : Right;
  if (!Ordered && (isNilLiteral(Left) || isNilLiteral(Right)) &&
      typeOf(Other).K <= ValueType::Object)
    return make<OperationNode>(
        Range, save(ValueType::Boolean), Other,
        StringRef(Tree->EQ() ? "is null" : "is not null"),
        Tree->EQ() ? traits::None : traits::RejectsNull);
  // Between collections, `<` is inclusion.
  bool OnCollections = typeOf(Left).isSet() && typeOf(Right).isSet();
  if (!checkComparable(Left, Right, Ordered && !OnCollections))
    return nullptr;
  if (OnCollections)
    return makeOpaque(Range, ValueType::get(ValueType::Boolean), {Left, Right},
                      "a comparison of collections by '" + getSpelling(Op) +
                          "'",
                      traits::None);
  return make<BinaryNode>(Range, save(ValueType::Boolean), {Left, Right}, Op);
}

const Node *OQLReader::readMembership(OQL::ComparisonContext *Tree,
                                      const Node *Left) {
  const Node *Right = readSum(Tree->sum(1));
  if (!Right)
    return nullptr;
  SourceRange Range = getRange(Tree);
  Type Ty = save(ValueType::Boolean);
  NodeVector Operands = {Left};
  bool IsList = asOperation(Right, "set") || asOperation(Right, "bag");
  if (IsList)
    llvm::append_range(Operands, Right->getChildren());
  else
    Operands.push_back(Right);
  IsList |= Right->hasParens() && !typeOf(Right).isSet();
  auto Opaque = [&](StringRef What) {
    return makeOpaque(Range, *Ty.Detail, Operands,
                      (Tree->NOT() ? "'not in' on " : "'in' on ") + What,
                      traits::None);
  };
  if (!IsList && typeOf(Right).K == ValueType::String)
    return expect(Left, ValueType::String) ? Opaque("a string") : nullptr;
  if (IsList) {
    for (const Node *Item : ArrayRef(Operands).drop_front())
      if (!isNilLiteral(Item) && !checkComparable(Left, Item, false))
        return nullptr;
  } else if (NodeVector Unused;
             !expectCollection(Right) ||
             !checkComparable(Left, iterate(Right, Unused), false)) {
    return nullptr;
  }
  if (typeOf(Left).isSet())
    return Opaque("a collection of collections");
  if (Tree->NOT())
    return make<OperationNode>(Range, Ty, Operands,
                               StringRef(IsList ? "not in" : "not in query"));
  return IsList ? make<InListNode>(Range, Ty, Operands)
                : make<InQueryNode>(Range, Ty, Operands);
}

const Node *OQLReader::readComparison(OQL::ComparisonContext *Tree) {
  const Node *Left = readSum(Tree->sum(0));
  if (!Left || Tree->children.size() == 1)
    return Left;
  if (Tree->op)
    return readRelation(Tree, Left);
  if (Tree->IN())
    return readMembership(Tree, Left);

  NodeVector Operands = {Left};
  bool Not = Tree->NOT(), RejectsNull = true;
  StringRef Name;
  if (Tree->LIKE()) {
    Name = Not ? "not like" : "like";
    if (!expect(Left, ValueType::String) ||
        !expect(Operands.emplace_back(readSum(Tree->sum(1))),
                ValueType::String))
      return nullptr;
  } else if (Tree->BETWEEN()) {
    Name = Not ? "not between" : "between";
    for (unsigned I : {1, 2})
      if (!checkComparable(Left, Operands.emplace_back(readSum(Tree->sum(I))),
                           true))
        return nullptr;
  } else if (Tree->TRUE()) {
    Name = Not ? "is not true" : "is true";
    RejectsNull = !Not;
    if (!expect(Left, ValueType::Boolean))
      return nullptr;
  } else {
    Name = Not ? "is not null" : "is null";
    RejectsNull = Not;
    if (typeOf(Left).K > ValueType::Object)
      return fail(Left->getRange(), "type-mismatch",
                  "a '" + typeOf(Left).str() + "' is never nil");
  }
  return make<OperationNode>(getRange(Tree), save(ValueType::Boolean), Operands,
                             Name,
                             RejectsNull ? traits::RejectsNull : traits::None);
}

const Node *OQLReader::compute(antlr4::Token *Op, SourceRange Range,
                               const Node *Left, const Node *Right) {
  if (!Left || !Right)
    return nullptr;
  size_t Token = Op->getType();
  if (Token == OQL::PLUS && typeOf(Left).isSequence() &&
      typeOf(Right).isSequence())
    return checkComparable(Left, Right, false)
               ? makeOpaque(
                     Range,
                     ValueType::getSet(*getCommonType(*typeOf(Left).Element,
                                                      *typeOf(Right).Element),
                                       typeOf(Left).Form),
                     {Left, Right}, "a concatenation of lists", traits::None)
               : nullptr;
  bool HasString = typeOf(Left).K == ValueType::String ||
                   typeOf(Right).K == ValueType::String;
  bool Joins = Token == OQL::CONCAT || (Token == OQL::PLUS && HasString);
  ValueType::Kind K = Joins ? ValueType::String : ValueType::Real;
  if (!expect(Left, K) || !expect(Right, K))
    return nullptr;
  if (Joins)
    return make<OperationNode>(Range, save(K), {Left, Right}, StringRef("||"));
  const Node *Value = make<BinaryNode>(
      Range, save(*getCommonType(typeOf(Left), typeOf(Right))), {Left, Right},
      Token == OQL::PLUS    ? Operator::Add
      : Token == OQL::MINUS ? Operator::Subtract
      : Token == OQL::STAR  ? Operator::Multiply
      : Token == OQL::SLASH ? Operator::Divide
                            : Operator::Modulo);
  // ODMG and PostgreSQL raise an error for a divisor of zero.
  const auto *Divisor = dyn_cast<LiteralNode>(Right);
  double Number = 0;
  if (!Value || (Token != OQL::SLASH && Token != OQL::MOD) ||
      (Divisor && !Divisor->getValue().getAsDouble(Number) && Number != 0))
    return Value;
  return make<OperationNode>(Range, Value->getType(), Value, StringRef("as is"),
                             traits::MayFail);
}

const Node *OQLReader::readSum(OQL::SumContext *Tree) {
  std::vector<OQL::ProductContext *> Items = Tree->product();
  const Node *Sum = readProduct(Items[0]);
  for (size_t I = 1; Sum && I != Items.size(); ++I)
    Sum = compute(Tree->ops[I - 1],
                  {getRange(Tree).Begin, getRange(Items[I]).End}, Sum,
                  readProduct(Items[I]));
  return Sum;
}

const Node *OQLReader::readProduct(OQL::ProductContext *Tree) {
  std::vector<OQL::UnaryContext *> Items = Tree->unary();
  const Node *Product = readUnary(Items[0]);
  for (size_t I = 1; Product && I != Items.size(); ++I)
    Product = compute(Tree->ops[I - 1],
                      {getRange(Tree).Begin, getRange(Items[I]).End}, Product,
                      readUnary(Items[I]));
  return Product;
}

const Node *OQLReader::readUnary(OQL::UnaryContext *Tree) {
  if (OQL::PathContext *Path = Tree->path()) {
    const Node *Value = readPath(Path);
    if (Tree->ABS())
      return expect(Value, ValueType::Real)
                 ? make<OperationNode>(getRange(Tree), Value->getType(), Value,
                                       StringRef("abs"), traits::MayFail)
                 : nullptr;
    std::vector<OQL::CastContext *> Casts = Tree->cast();
    for (OQL::CastContext *Cast : llvm::reverse(Casts))
      if (Value)
        Value =
            readCast(Cast, Value, {getRange(Cast).Begin, getRange(Tree).End});
    return Value;
  }
  const Node *Operand = readUnary(Tree->unary());
  if (!expect(Operand, ValueType::Real))
    return nullptr;
  if (Tree->PLUS())
    return Operand;
  const auto *Number = dyn_cast<LiteralNode>(Operand);
  if (Number && Number->isNumber() && !Number->getValue().starts_with("-"))
    return make<LiteralNode>(getRange(Tree), Operand->getType(), {},
                             LiteralKind::Number,
                             B.save("-" + Number->getValue()));
  return make<UnaryNode>(getRange(Tree), Operand->getType(), Operand,
                         Operator::Negate);
}
