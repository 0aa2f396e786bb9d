//===- OQLPaths.cpp - Reads OQL's names, paths and calls ------------------===//

#include "qopt/Support/Text.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

/// Adds a source over \p Collection, and returns its hidden variable's value.
const Node *OQLReader::iterate(const Node *Collection, NodeVector &Sources) {
  const ValueType &Item = typeOf(Collection).getItem();
  const Variable *Var = declare("", Item);
  SourceRange Range = Collection->getRange();
  Sources.push_back(B.at(
      B.create<SourceNode>(TypeKind::None, {Collection, nullptr}, Var), Range));
  return B.at(B.create<VarRefNode>(save(Item), {}, Var), Range);
}

const Node *OQLReader::readMember(const Node *Base, StringRef Name,
                                  SourceRange At, SourceRange Range) {
  if (!typeOf(Base).Of)
    return fail(At, "bad-path",
                "a value of type '" + typeOf(Base).str() + "' has no members");
  auto Steps = resolveMember(*typeOf(Base).Of, Name, At, Diags);
  if (Steps.empty())
    return nullptr;
  for (const Member *Link : ArrayRef(Steps).drop_back())
    Base = B.at(B.create<MemberNode>(save(Link->Ty), Base, Link->getOriginal()),
                Range);
  const Node *Value = make<MemberNode>(Range, save(Steps.back()->Ty), Base,
                                       Steps.back()->getOriginal());
  // Behind a hidden variable, the text is that of the whole path.
  const Variable *Start = getPathStart(Base);
  return Value && Start && Start->IsHidden ? B.at(Value, Range) : Value;
}

/// Reads a path up to its last step, and adds a source for each set before it.
const Node *OQLReader::readSteps(OQL::PathContext *Tree, NodeVector &Sources,
                                 bool IsSource) {
  std::vector<OQL::WordContext *> Words = Tree->word();
  const Node *Value = readPrimary(Tree->primary(), IsSource && Words.empty());
  for (OQL::WordContext *Word : Words) {
    while (Value && typeOf(Value).isSet())
      Value = iterate(Value, Sources);
    if (Value && Sources.size() > limits::MaxDepth)
      return fail(getRange(Word), "too-deep", "the path is too long");
    if (!Value)
      return nullptr;
    Value = readMember(Value, getName(Word), getRange(Word),
                       {getRange(Tree).Begin, getRange(Word).End});
  }
  return Value;
}

const Node *OQLReader::readPath(OQL::PathContext *Tree) {
  NodeVector Sources;
  const Node *Value = readSteps(Tree, Sources, false);
  if (!Value || Sources.empty())
    return Value;
  if (typeOf(Value).isSet() || typeOf(Value).K == ValueType::Object)
    Value = iterate(Value, Sources);
  return makeBlock(getRange(Tree), Sources, Value);
}

const Node *OQLReader::readToken(antlr4::Token *Token) {
  SourceRange Range = Session.getRange(Token);
  StringRef Text = Session.getText(Token);
  switch (Token->getType()) {
  case OQL::PARAMETER:
    return make<ParameterNode>(Range, save(ValueType::Any), {}, Text);
  case OQL::STRING:
    return make<LiteralNode>(Range, save(ValueType::String), {},
                             LiteralKind::String, B.save(unquoteToken(Text)));
  case OQL::NUMBER:
    return make<LiteralNode>(Range, save(getTypeOf(Constant::number(Text))), {},
                             LiteralKind::Number, Text);
  case OQL::NIL:
    return make<LiteralNode>(Range, save(ValueType::Any), {}, LiteralKind::Null,
                             StringRef());
  default:
    return make<LiteralNode>(Range, save(ValueType::Boolean), {},
                             LiteralKind::Boolean, B.save(Text.lower()));
  }
}

const Node *OQLReader::readName(OQL::NameContext *Tree, bool IsSource) {
  std::string Name = getName(Tree);
  SourceRange Range = getRange(Tree);
  const Class *Of = S.findClass(Name);
  // After `from`, no variable hides a class: a pass may name one there.
  for (const Named &V : llvm::reverse(Scope))
    if (V.Name == Name && !(Of && IsSource))
      return make<VarRefNode>(Range, save(V.Ty), {}, V.Var);
  if (Of)
    return make<ExtentNode>(Range, save(ValueType::getSet(ValueType::get(*Of))),
                            {}, StringRef(Of->Name), Of);
  for (const Defined &D : llvm::reverse(Definitions)) {
    if (D.Name != Name)
      continue;
    if (D.Ty && !D.Parameters.empty())
      return fail(Range, "arity",
                  "'" + Name + "' takes " +
                      pluralize(D.Parameters.size(), "argument"));
    return D.Ty ? make<ExtentNode>(Range, save(*D.Ty), {}, D.Query->Name,
                                   nullptr, D.Query)
                : nullptr;
  }

  // A member of exactly one variable needs no path.
  const Named *Owner = nullptr;
  SmallVector<StringRef> Known;
  for (const Named &V : Scope) {
    Known.push_back(V.Name);
    DiagnosticEngine Quiet(Diags.getSource());
    if (!V.IsIterator || !V.Ty.Of ||
        resolveMember(*V.Ty.Of, Name, Range, Quiet).empty())
      continue;
    if (Owner)
      return fail(Range, "ambiguous-name",
                  "both '" + Owner->Name + "' and '" + V.Name +
                      "' have a member named '" + Name + "'");
    Owner = &V;
  }
  if (Owner)
    return readMember(refer(*Owner), Name, Range, Range);
  for (const Class *C : S.getClasses())
    Known.push_back(C->Name);
  for (const Defined &D : Definitions)
    Known.push_back(D.Name);
  reportUnknownName(Diags, Range,
                    "no class, variable or definition named '" + Name + "'",
                    Name, Known);
  return nullptr;
}

bool OQLReader::readQueries(OQL::QueriesContext *Tree, NodeVector &Items) {
  if (Tree)
    for (OQL::QueryContext *Query : Tree->query())
      if (!Items.emplace_back(readQuery(Query)))
        return false;
  return true;
}

const Node *OQLReader::makeCollection(SourceRange Range, StringRef Name,
                                      NodeList Items) {
  ValueType Ty = Items.empty() ? ValueType() : typeOf(Items[0]);
  for (const Node *Item : Items) {
    std::optional<ValueType> Both = getCommonType(Ty, typeOf(Item));
    // A column of SQLite may hold keys that are numbers and keys that are text.
    if (!Both && Ty.isAtomic() && typeOf(Item).isAtomic())
      Both = ValueType();
    if (!Both)
      return fail(Item->getRange(), "type-mismatch",
                  "a collection of '" + Ty.str() + "' cannot hold a '" +
                      typeOf(Item).str() + "'");
    Ty = *Both;
  }
  return make<OperationNode>(Range, save(ValueType::getSet(Ty)), Items, Name);
}

const Node *OQLReader::readAggregate(OQL::PrimaryContext *Tree,
                                     StringRef Name) {
  SourceRange Range = getRange(Tree);
  bool Allowed = Current && Current->TakesAggregates;
  bool Counts = Name == "count";
  NodeVector Arguments;
  bool HadAggregates = Current && std::exchange(Current->HasAggregates, false);
  if (!readQueries(Tree->queries(), Arguments))
    return nullptr;
  bool IsNested = Current && Current->HasAggregates;
  if (Current)
    Current->HasAggregates |= HadAggregates;
  if (Tree->STAR() ? !Counts : Arguments.size() != 1)
    return fail(Range, "arity", "'" + Name + "' takes one argument");

  if (Counts && Allowed && !Tree->STAR() && !Tree->DISTINCT() &&
      isa<VarRefNode>(Arguments[0]) &&
      getPathStart(Arguments[0]) == Current->Partition)
    Arguments.clear();
  bool OverRows = Arguments.empty() || !typeOf(Arguments[0]).isSet();
  ValueType Ty = ValueType::get(ValueType::Integer);
  if (!Counts) {
    NodeVector Unused;
    const Node *Item = OverRows ? Arguments[0] : iterate(Arguments[0], Unused);
    if (!expect(Item, Name[0] == 'm' ? ValueType::Any : ValueType::Real))
      return nullptr;
    Ty = Name == "avg" ? ValueType::get(ValueType::Real) : typeOf(Item);
  }
  if (OverRows && (!Allowed || IsNested))
    return fail(Range, "misplaced-aggregate",
                IsNested
                    ? "an aggregate of rows cannot hold another"
                    : "here '" + Name +
                          "' needs a collection; only after "
                          "'select', 'having' or 'order by' can it read rows");
  if (OverRows)
    Current->HasAggregates = true;
  return make<OperationNode>(
      Range, save(Ty), Arguments,
      B.save(Name + (Tree->DISTINCT() ? " distinct" : "")),
      OverRows ? traits::Aggregate : traits::None);
}

const Node *OQLReader::readCall(OQL::PrimaryContext *Tree) {
  SourceRange Range = getRange(Tree);
  std::string Written = Tree->name() ? getName(Tree->name()) : "distinct";
  StringRef Name = B.save(StringRef(Written).lower());
  auto Own = llvm::find_if(llvm::reverse(Definitions),
                           [&](const Defined &D) { return D.Name == Written; });
  bool IsOwn = Tree->name() && Own != Definitions.rend();
  if (!IsOwn && llvm::is_contained({"count", "sum", "min", "max", "avg"}, Name))
    return readAggregate(Tree, Name);
  if (Tree->STAR() || (Tree->DISTINCT() && Tree->name()))
    return fail(Range, "syntax", "only an aggregate takes '*' or 'distinct'");
  NodeVector Arguments;
  if (!readQueries(Tree->queries(), Arguments) || (IsOwn && !Own->Ty))
    return nullptr;
  if (!IsOwn && (Name == "set" || Name == "bag" || Name == "list"))
    return makeCollection(Range, Name == "set" ? "set" : "bag", Arguments);

  SmallVector<StringRef> Known = {
      "abs",   "distinct", "element",    "flatten",      "length",
      "lower", "unique",   "is_defined", "is_undefined", "upper"};
  if (!IsOwn && !llvm::is_contained(Known, Name)) {
    Known.append({"count", "sum", "min", "max", "avg", "set", "bag", "list"});
    for (const Defined &D : Definitions)
      Known.push_back(D.Name);
    reportUnknownName(Diags, getRange(Tree->name()),
                      "no function named '" + Written + "'", Written, Known);
    return nullptr;
  }
  if (size_t Wanted = IsOwn ? Own->Parameters.size() : 1;
      Arguments.size() != Wanted)
    return fail(Range, "arity",
                "'" + Written + "' takes " + pluralize(Wanted, "argument"));

  if (IsOwn) {
    for (auto [Argument, Ty] : llvm::zip(Arguments, Own->Parameters))
      if (Ty.isAtomic() ? !areComparable(typeOf(Argument), Ty)
                        : !typeOf(Argument).isSubtypeOf(Ty))
        return fail(Argument->getRange(), "type-mismatch",
                    "expected '" + Ty.str() + "', but this has type '" +
                        typeOf(Argument).str() + "'");
    const Node *Callee = make<ExtentNode>(
        Arguments.empty() ? Range : getRange(Tree->name()), save(*Own->Ty), {},
        Own->Query->Name, nullptr, Own->Query);
    if (Arguments.empty())
      return Callee;
    Arguments.insert(Arguments.begin(), Callee);
    return make<OperationNode>(Range, Callee->getType(), Arguments,
                               StringRef("call"),
                               traits::Volatile | traits::MayFail);
  }

  const Node *Argument = Arguments[0];
  if (Name.starts_with("is_")) {
    if (typeOf(Argument).K > ValueType::Object)
      return fail(Argument->getRange(), "type-mismatch",
                  "a '" + typeOf(Argument).str() + "' is never nil");
    return make<OperationNode>(
        Range, save(ValueType::Boolean), Argument,
        StringRef(Name == "is_defined" ? "is not null" : "is null"));
  }
  if (Name == "abs" || Name == "length" || Name == "lower" || Name == "upper") {
    if (!expect(Argument, Name == "abs" ? ValueType::Real : ValueType::String))
      return nullptr;
    return make<OperationNode>(
        Range,
        Name == "length" ? save(ValueType::Integer) : Argument->getType(),
        Argument, Name, Name == "abs" ? traits::MayFail : traits::None);
  }
  if (!expectCollection(Argument))
    return nullptr;
  if (Name == "element")
    return make<OperationNode>(Range, save(*typeOf(Argument).Element), Argument,
                               Name, traits::MayFail | traits::ReadsInOrder);
  if (Name == "unique")
    return make<OperationNode>(Range, save(ValueType::Boolean), Argument, Name);
  NodeVector Sources;
  const Node *Item = iterate(Argument, Sources);
  if (Name == "distinct")
    return makeBlock(Range, Sources, Item, traits::Distinct);
  if (!expectCollection(Item))
    return nullptr;
  Item = iterate(Item, Sources);
  return makeBlock(Range, Sources, Item);
}

const Node *OQLReader::readPrimary(OQL::PrimaryContext *Tree, bool IsSource) {
  if (Tree->token)
    return readToken(Tree->token);
  NodeVector Items;
  if (Tree->STRUCT())
    return readFields(Tree->fields(), Items)
               ? make<OperationNode>(getRange(Tree), save(makeTuple(Items)),
                                     Items, StringRef("struct"))
               : nullptr;
  if (Tree->name() && !Tree->LPAREN())
    return readName(Tree->name(), IsSource);
  if (Tree->name() || Tree->DISTINCT())
    return readCall(Tree);
  if (!readQueries(Tree->queries(), Items))
    return nullptr;
  if (Tree->LPAREN() && Items.size() == 1)
    return B.withParens(Items[0]);
  return makeCollection(getRange(Tree), Tree->LPAREN() ? "bag" : "set", Items);
}
