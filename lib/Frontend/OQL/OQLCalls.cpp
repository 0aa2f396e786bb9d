//===- OQLCalls.cpp - Reads OQL's functions and aggregates ----------------===//

#include "qopt/Support/Text.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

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
  ValueType::Collection Form = *findCollection(Name);
  return make<OperationNode>(
      Range, save(ValueType::getSet(Ty, Form)), Items,
      StringRef(Form == ValueType::AsSet ? "set" : "bag"));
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
  OQL::ScopedNameContext *Callee = Tree->scopedName();
  std::string Written = !Callee           ? "distinct"
                        : Callee->name(1) ? Session.getText(Callee).str()
                                          : getName(Callee);
  StringRef Name = B.save(StringRef(Written).lower());
  auto Own = llvm::find_if(llvm::reverse(Definitions),
                           [&](const Defined &D) { return D.Name == Written; });
  bool IsOwn = Callee && Own != Definitions.rend();
  if (Tree->last) {
    if (Name != "list" || IsOwn || Tree->DISTINCT() ||
        Tree->queries()->query(1))
      return fail(Range, "syntax", "a range is written 'list(FIRST .. LAST)'");
    NodeVector Ends = {readQuery(Tree->queries()->query(0)),
                       readQuery(Tree->last)};
    if (!checkComparable(Ends[0], Ends[1], true))
      return nullptr;
    return makeOpaque(Range,
                      ValueType::getSet(typeOf(Ends[0]), ValueType::List), Ends,
                      "a range");
  }
  if (!IsOwn && llvm::is_contained({"count", "sum", "min", "max", "avg"}, Name))
    return readAggregate(Tree, Name);
  if (Tree->STAR() || (Tree->DISTINCT() && Callee))
    return fail(Range, "syntax", "only an aggregate takes '*' or 'distinct'");
  NodeVector Arguments;
  if (!readQueries(Tree->queries(), Arguments) || (IsOwn && !Own->Ty))
    return nullptr;
  if (!IsOwn && llvm::is_contained({"set", "bag", "list", "array"}, Name))
    return makeCollection(Range, Name, Arguments);

  SmallVector<StringRef> Known = {
      "abs",   "distinct", "element",    "flatten",      "length",
      "lower", "unique",   "is_defined", "is_undefined", "upper",
      "first", "last",     "listtoset"};
  if (!IsOwn && !llvm::is_contained(Known, Name)) {
    if (const Named *Receiver = findReceiver(Written))
      return callMethod(refer(*Receiver), Written, getRange(Callee), Range,
                        Arguments);
    if (lookUp(S, getScopedName(Callee)))
      return readConstruction(Tree, Arguments);
    Known.append(
        {"count", "sum", "min", "max", "avg", "set", "bag", "list", "array"});
    for (const Defined &D : Definitions)
      Known.push_back(D.Name);
    reportUnknownName(Diags, getRange(Callee),
                      "no function named '" + Written + "'", Written, Known);
    return nullptr;
  }
  if (size_t Wanted = IsOwn ? Own->Parameters.size() : 1;
      Arguments.size() != Wanted)
    return fail(Range, "arity",
                "'" + Written + "' takes " + pluralize(Wanted, "argument"));

  if (IsOwn) {
    for (auto [Argument, Ty] : llvm::zip(Arguments, Own->Parameters))
      if (!checkAssignable(Argument, Ty))
        return nullptr;
    const Node *Function = make<ExtentNode>(
        Arguments.empty() ? Range : getRange(Callee), save(*Own->Ty), {},
        Own->Query->Name, nullptr, Own->Query);
    if (Arguments.empty())
      return Function;
    Arguments.insert(Arguments.begin(), Function);
    return make<OperationNode>(Range, Function->getType(), Arguments,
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
  if ((Name == "first" || Name == "last" || Name == "listtoset") &&
      !typeOf(Argument).isSequence())
    return fail(Argument->getRange(), "type-mismatch",
                "'" + Name + "' needs a list or an array, but this has type '" +
                    typeOf(Argument).str() + "'");
  if (Name == "first" || Name == "last")
    return makeOpaque(Range, *typeOf(Argument).Element, Argument,
                      "'" + Name + "'");
  if (Name == "element")
    return make<OperationNode>(Range, save(*typeOf(Argument).Element), Argument,
                               Name, traits::MayFail | traits::ReadsInOrder);
  if (Name == "unique")
    return make<OperationNode>(Range, save(ValueType::Boolean), Argument, Name);
  NodeVector Sources;
  const Node *Item = iterate(Argument, Sources);
  if (Name == "distinct" || Name == "listtoset")
    return makeBlock(Range, Sources, Item, traits::Distinct);
  if (!expectCollection(Item))
    return nullptr;
  Item = iterate(Item, Sources);
  return makeBlock(Range, Sources, Item);
}
