//===- GeodePaths.cpp - Reads Geode's names, paths and literals -----------===//

#include "llvm/ADT/StringExtras.h"

#include "Frontend/OQL/GeodeReader.h"

using namespace qopt;

/// Java's enum equals no string, so only its toString() is the attribute.
static constexpr StringRef EnumObject = "an enum without toString()";

/// Takes a string literal off the front of \p Rest, and returns its text.
static std::string takeGeodeString(StringRef &Rest) {
  std::string Text;
  while (Rest.consume_front("'")) {
    auto [Part, After] = Rest.split('\'');
    Text += Part;
    Rest = After;
    Text += Rest.starts_with("'") ? "'" : "";
  }
  return Text;
}

const Node *GeodeReader::readRegion(StringRef Text, SourceRange Range) {
  SmallVector<std::string, 2> Parts;
  while (Text.consume_front("/")) {
    bool IsQuoted = Text.starts_with("'");
    Parts.push_back(IsQuoted ? takeGeodeString(Text)
                             : Text.split('/').first.str());
    Text = Text.drop_front(IsQuoted ? 0 : Parts.back().size());
  }
  std::string Name = llvm::join(Parts, "/");
  const Class *Of = S.findExtent(Name);
  Of = Of ? Of : S.findClass(Name);
  if (!Of)
    return makeOpaque(Range, ValueType::getSet({}), {},
                      "the region '" + Name + "', which is no extent",
                      traits::None);
  return make<ExtentNode>(Range, save(ValueType::getSet(ValueType::get(*Of))),
                          {}, StringRef(Of->Name), Of);
}

const Node *GeodeReader::readToken(antlr4::Token *Token) {
  SourceRange Range = Session.getRange(Token);
  StringRef Text = Session.getText(Token);
  switch (Token->getType()) {
  case Geode::REGION:
    return readRegion(Text, Range);
  case Geode::PARAMETER:
    return make<ParameterNode>(Range, save(ValueType::Any), {}, Text);
  case Geode::STRING:
    return make<LiteralNode>(Range, save(ValueType::String), {},
                             LiteralKind::String,
                             B.save(takeGeodeString(Text)));
  case Geode::NIL:
    return make<LiteralNode>(Range, save(ValueType::Any), {}, LiteralKind::Null,
                             StringRef());
  case Geode::UNDEFINED:
    return makeOpaque(Range, {}, {}, "UNDEFINED", traits::None);
  case Geode::NUMBER: {
    // Octal, hexadecimal and `float` numbers are not what they seem to SQL.
    StringRef Digits = Text.rtrim("lL");
    if (Digits.find_first_of("xXfFdD") != StringRef::npos ||
        Digits.ends_with(".") ||
        (Digits.size() > 1 && Digits[0] == '0' && llvm::isDigit(Digits[1])))
      return makeOpaque(Range, ValueType::get(ValueType::Real), {},
                        "the number " + Text, traits::None);
    return make<LiteralNode>(Range, save(getTypeOf(Constant::number(Digits))),
                             {}, LiteralKind::Number, Digits);
  }
  default:
    return make<LiteralNode>(Range, save(ValueType::Boolean), {},
                             LiteralKind::Boolean, B.save(Text.lower()));
  }
}

const Node *GeodeReader::readAttribute(const Node *Base, const Member &M,
                                       SourceRange Range) {
  const Node *Item = make<MemberNode>(Range, save(M.Ty), Base, M.getOriginal());
  return M.Ty.Enum ? makeOpaque(Range, {}, Item, EnumObject, traits::None)
                   : Item;
}

const Node *GeodeReader::readName(Geode::NameContext *Tree) {
  std::string Name = getName(Tree);
  SourceRange Range = getRange(Tree);
  for (const Named &V : llvm::reverse(Scope))
    if (V.Name == Name)
      return make<VarRefNode>(Range, save(V.Ty), {}, V.Var);
  // A member of exactly one variable needs no path.
  auto MayHave = [&](const Named &V) {
    return Open.contains(V.Var) || V.Ty.Of->findMember(Name);
  };
  auto Owner = llvm::find_if(Scope, MayHave);
  if (llvm::count_if(Scope, MayHave) == 1 && Owner->Ty.Of)
    if (const Member *M = Owner->Ty.Of->findMember(Name))
      return readAttribute(refer(*Owner), *M, Range);
  return makeOpaque(Range, {}, {},
                    "'" + Name + "', which the schema does not place");
}

void GeodeReader::readQueries(Geode::QueriesContext *Tree, NodeVector &Items) {
  if (Tree)
    for (Geode::QueryContext *Query : Tree->query())
      Items.push_back(readQuery(Query));
}

const Node *GeodeReader::readPrimary(Geode::PrimaryContext *Tree, Position At) {
  SourceRange Range = getRange(Tree);
  if (Tree->token)
    return readToken(Tree->token);
  if (Tree->STRING())
    return makeOpaque(Range, {}, {}, Session.getText(Tree), traits::None);
  if (Tree->query()) {
    const Node *Inner = readQuery(Tree->query(), At);
    return Inner ? B.withParens(Inner) : nullptr;
  }
  if (!Tree->arguments())
    return readName(Tree->name());
  std::string Name = Session.getText(Tree->name()).lower();
  NodeVector Items;
  readQueries(Tree->arguments()->queries(), Items);
  if (Name == "set" && llvm::all_of(Items, [](const Node *Item) {
        return isa_and_nonnull<LiteralNode>(Item);
      }))
    return make<OperationNode>(Range, save(ValueType::getSet({})), Items,
                               StringRef("set"));
  bool IsTest = Name == "is_defined" || Name == "is_undefined";
  return makeOpaque(Range,
                    IsTest          ? ValueType::get(ValueType::Boolean)
                    : Name == "set" ? ValueType::getSet({})
                                    : ValueType(),
                    Items, "the function '" + getName(Tree->name()) + "'",
                    IsTest || Name == "set" || Name == "nvl" ? traits::None
                                                             : traits::MayFail);
}

/// What Java's collections and maps are known to have. Null for any other.
const Node *GeodeReader::readCollectionMethod(const Node *Base, StringRef Name,
                                              SourceRange Range) {
  const ValueType &Ty = typeOf(Base);
  const auto *Extent = dyn_cast<ExtentNode>(Base);
  if (Extent && Name == "values")
    return make<ExtentNode>(Range, Base->getType(), {}, Extent->getName(),
                            Extent->getClass());
  if (Ty.Form == ValueType::Dictionary &&
      (Name == "values" || Name == "keySet"))
    return makeOpaque(
        Range,
        ValueType::getSet(Ty.Element->Of->Members[Name == "values"]->Ty,
                          ValueType::Bag),
        Base, "the method '" + Name + "'", traits::None);
  // A stored array has a length, and neither of these.
  if (Ty.Form == ValueType::Array)
    return nullptr;
  if (Name == "size")
    return make<OperationNode>(Range, save(ValueType::Integer), Base,
                               StringRef("count"), traits::Volatile);
  if (Name != "isEmpty")
    return nullptr;
  if (!isQuery(Base))
    return makeTest(Range, Base, "the method 'isEmpty'", traits::None);
  const Node *Some = make<ExistsNode>(Range, save(ValueType::Boolean), Base);
  return Some ? make<UnaryNode>(Range, Some->getType(), Some, Operator::Not)
              : nullptr;
}

const Node *GeodeReader::readStep(const Node *Base, Geode::StepContext *Tree,
                                  SourceRange Range) {
  NodeVector Operands = {Base};
  readQueries(Tree->arguments() ? Tree->arguments()->queries()
                                : Tree->queries(),
              Operands);
  if (!Tree->word())
    return makeOpaque(Range, {}, Operands, "an index");
  std::string Name = getName(Tree->word());
  const ValueType &Ty = typeOf(Base);
  if (const Member *M = Ty.Of ? Ty.Of->findMember(Name) : nullptr;
      M && !Tree->arguments())
    return readAttribute(Base, *M, Range);
  if (Operands.size() == 1 && asOperation(Base, EnumObject) &&
      (Name == "toString" || Name == "name")) {
    const auto *Step = cast<MemberNode>(Base->getChild(0));
    return make<MemberNode>(Range, Step->getType(), Step->getBase(),
                            Step->getMember());
  }
  if (Operands.size() == 1 && Ty.isSet())
    if (const Node *Known = readCollectionMethod(Base, Name, Range))
      return Known;
  return makeOpaque(Range, {}, Operands, "the method '" + Name + "'");
}

const Node *GeodeReader::readUnary(Geode::UnaryContext *Tree, Position At) {
  SourceRange Range = getRange(Tree);
  if (!Tree->op) {
    std::vector<Geode::StepContext *> Steps = Tree->step();
    const Node *Item = readPrimary(Tree->primary(), Steps.empty() ? At : Value);
    for (Geode::StepContext *Step : Steps)
      if (Item)
        Item = readStep(Item, Step, {Range.Begin, getRange(Step).End});
    return Item;
  }
  const Node *Operand = readUnary(Tree->unary(), Value);
  if (!Operand)
    return nullptr;
  if (Tree->NOT() && Operand->getType().is(TypeKind::Boolean))
    return make<UnaryNode>(Range, Operand->getType(), Operand, Operator::Not);
  const auto *Number = dyn_cast<LiteralNode>(Operand);
  if (Tree->MINUS() && Number && Number->isNumber() &&
      !Number->getValue().starts_with("-"))
    return make<LiteralNode>(Range, Operand->getType(), {}, LiteralKind::Number,
                             B.save("-" + Number->getValue()));
  return makeOpaque(Range, {}, Operand,
                    "this '" + Session.getText(Tree->op) + "'");
}
