//===- OQLQueries.cpp - Reads OQL's select blocks and quantifiers ---------===//

#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

bool OQLReader::readBinding(OQL::PathContext *Path, ParseTree *Name,
                            SourceRange Range, size_t FirstOfBlock,
                            NodeVector &Sources) {
  size_t Before = Sources.size();
  const Node *Items = readSteps(Path, Sources, true);
  if (!Items)
    return false;
  if (!typeOf(Items).isSet() && typeOf(Items).K != ValueType::Object) {
    if (Sources.size() == Before)
      return expectCollection(Items);
    Items = B.create<OperationNode>(save(ValueType::getSet(typeOf(Items))),
                                    Items, "bag");
  }
  // In `from Part`, the class's name is the variable's too.
  if (!Name && (!isa<ExtentNode>(Items) || Items->hasParens())) {
    fail(Range, "unnamed-variable", "name the variable, as in '... as x'");
    return false;
  }
  std::string Text = getName(Name ? Name : Path);
  if (llvm::any_of(ArrayRef(Scope).drop_front(FirstOfBlock),
                   [&](const Named &V) { return V.Name == Text; })) {
    fail(getRange(Name ? Name : Path), "redefinition",
         "the variable '" + Text + "' is declared twice");
    return false;
  }
  const Variable *Var = declare(Text, typeOf(Items).getItem());
  Scope.back().IsIterator = true;
  Sources.push_back(make<SourceNode>(Range, TypeKind::None, {Items, nullptr},
                                     Var, JoinKind::Comma, Range));
  return Sources.back();
}

const Node *OQLReader::readWhere(ParseTree *Clause,
                                 OQL::ExpressionContext *Condition) {
  const Node *Test = readExpression(Condition);
  if (!expect(Test, ValueType::Boolean))
    return nullptr;
  const auto *And = dyn_cast<LogicalNode>(Test);
  bool Splits = And && And->isAnd() && !And->hasParens() &&
                !Condition->conjunction(0)->AND().empty();
  return make<ClauseNode>(getRange(Clause), TypeKind::None,
                          Splits ? And->getChildren() : NodeList(Test),
                          ClauseNode::Where);
}

bool OQLReader::readFields(OQL::FieldsContext *Tree, NodeVector &Outputs) {
  llvm::StringSet<> Names;
  for (OQL::FieldContext *Field : Tree->field())
    if (Field->name() && !Names.insert(getName(Field->name())).second) {
      fail(getRange(Field->name()), "redefinition",
           "the field '" + getName(Field->name()) + "' is named twice");
      return false;
    }
  for (OQL::FieldContext *Field : Tree->field()) {
    const Node *Value = readExpression(Field->expression());
    if (!Value)
      return false;
    // A field without a name takes that of its variable or last member.
    std::string Name = "_";
    if (const auto *Step = dyn_cast<MemberNode>(Value))
      Name = Step->getMember()->Name;
    else if (const auto *Ref = dyn_cast<VarRefNode>(Value))
      Name = unquoteToken(Ref->getVariable()->Name);
    if (Field->name())
      Name = getName(Field->name());
    else
      while (Name == "_" || !Names.insert(Name).second)
        Name += std::to_string(Outputs.size() + 1);
    Outputs.push_back(
        make<OutputNode>(getRange(Field), TypeKind::None, Value, B.save(Name)));
    if (!Outputs.back())
      return false;
  }
  return true;
}

const Node *OQLReader::readGroupBy(OQL::GroupByContext *Tree) {
  NodeVector Keys;
  if (!readFields(Tree->fields(), Keys))
    return nullptr;
  for (auto [Key, Field] : llvm::zip(Keys, Tree->fields()->field())) {
    const Node *Value = Key->getChild(0);
    if (typeOf(Value).isSet())
      return fail(Value->getRange(), "type-mismatch",
                  "cannot group by a collection");
    // A key without a name is known by its last member, as a field is.
    std::string Name = cast<OutputNode>(Key)->getAlias().str();
    bool Hides = llvm::any_of(Scope, [&](auto &V) { return V.Name == Name; });
    const Variable *Var =
        declare(Field->name() || !Hides ? Name : "", typeOf(Value));
    Key = make<BindNode>(getRange(Field), Value->getType(), Value, Var);
  }
  return make<ClauseNode>(getRange(Tree), TypeKind::None, Keys,
                          ClauseNode::GroupBy);
}

/// Checks that \p N reads the variables of \p From only through \p Keys.
bool OQLReader::checkGrouped(const Node *N, const Node *From, NodeList Keys) {
  const Node *Loose = nullptr;
  if (N)
    walk(N, [&](const Node *Part) {
      auto IsKey = [&](auto *Key) {
        return isSameExpression(Key->getChild(0), Part);
      };
      if (Loose || llvm::any_of(Keys, IsKey))
        return false;
      if (const auto *Ref = dyn_cast<VarRefNode>(Part))
        if (llvm::any_of(From->getChildren(), [&](const Node *Source) {
              return cast<SourceNode>(Source)->getVariable() ==
                     Ref->getVariable();
            }))
          Loose = Ref;
      // An aggregate of this block may read them, but one of a subquery not.
      if (const auto *Inner = dyn_cast<SelectNode>(Part);
          Inner && Inner->hasTrait(traits::Aggregate))
        walk(Inner, [&](const Node *Below) {
          if (hasTrait(Below, traits::Aggregate))
            for (const Node *Argument : Below->getChildren())
              if (!Loose && !checkGrouped(Argument, From, Keys))
                Loose = Part;
          return !Loose;
        });
      return !hasTrait(Part, traits::Aggregate);
    });
  if (const auto *Ref = dyn_cast_or_null<VarRefNode>(Loose))
    fail(Ref->getRange().isValid() ? Ref->getRange() : N->getRange(),
         "not-grouped",
         "'" + Ref->getVariable()->Name +
             "' is read outside an aggregate, and not through a key of "
             "'group by'");
  return !Loose;
}

const Node *OQLReader::readOrderBy(OQL::OrderByContext *Tree,
                                   const Node *Outputs, bool IsDistinct) {
  NodeVector Keys;
  NodeList Fields = Outputs->getChildren();
  for (OQL::SortKeyContext *Item : Tree->sortKey()) {
    SourceRange Range = getRange(Item->expression());
    std::string Text = getName(Item->expression());
    bool IsWord =
        Item->expression()->getStart() == Item->expression()->getStop() &&
        Item->getStart()->getType() != OQL::STRING;
    const Node *Key = nullptr;
    for (auto [I, Field] : llvm::enumerate(Fields))
      if (IsWord && (Text == cast<OutputNode>(Field)->getAlias() ||
                     Text == std::to_string(I + 1)))
        Key = make<OutputRefNode>(Range, Field->getChild(0)->getType(), {},
                                  unsigned(I));
    if (!Key && !(Key = readExpression(Item->expression())))
      return nullptr;
    if (typeOf(Key).isSet() || isa<LiteralNode>(Key))
      return fail(Range, "type-mismatch",
                  isa<LiteralNode>(Key) ? "cannot order by a constant"
                                        : "cannot order by a collection");
    // Rows that are merged must agree on the key.
    NodeVector Shown(Fields);
    for (size_t I = 0; I != Shown.size(); ++I)
      if (asOperation(Shown[I]->getChild(0), "struct"))
        llvm::append_range(Shown, Shown[I]->getChild(0)->getChildren());
    for (const Node *Base = Key; IsDistinct && !isa<OutputRefNode>(Key);
         Base = Base->getChild(0)) {
      if (llvm::any_of(Shown, [&](const Node *Field) {
            return isSameExpression(Field->getChild(0), Base);
          }))
        break;
      if (!isa<MemberNode>(Base))
        return fail(Range, "order-not-selected",
                    "with 'distinct', order by what is selected, or by a "
                    "member of it");
    }
    if (Item->DESC())
      Key = make<OperationNode>(getRange(Item), Key->getType(), Key,
                                StringRef("desc"));
    if (!Keys.emplace_back(Key))
      return nullptr;
  }
  return make<ClauseNode>(getRange(Tree), TypeKind::None, Keys,
                          ClauseNode::OrderBy);
}

const Node *OQLReader::readSelect(OQL::SelectContext *Tree) {
  size_t First = Scope.size();
  auto Leave = llvm::make_scope_exit([&] { Scope.resize(First); });
  Block This;
  llvm::SaveAndRestore Enter(Current, &This);

  NodeVector Parts(SelectNode::Parts), Sources, Outputs;
  for (OQL::BindingContext *Item : Tree->binding())
    if (!readBinding(Item->path(), Item->name(), getRange(Item), First,
                     Sources))
      return nullptr;
  SourceRange Range{getRange(Tree->FROM()).Begin,
                    Sources.back()->getRange().End};
  const Node *From = Parts[SelectNode::From] =
      make<ClauseNode>(Range, TypeKind::None, Sources, ClauseNode::From);
  if (!From || (Tree->where() &&
                !(Parts[SelectNode::Where] =
                      readWhere(Tree->where(), Tree->where()->expression()))))
    return nullptr;

  const Node *Row = Tree->groupBy() ? makeRow(First) : nullptr;
  size_t FirstShown = Row ? Scope.size() : First;
  if (Row) {
    if (!(Parts[SelectNode::GroupBy] = readGroupBy(Tree->groupBy())))
      return nullptr;
    This.Partition = declare("partition", ValueType::getSet(typeOf(Row)));
  }
  This.TakesAggregates = true;
  if (Tree->STAR())
    Outputs.push_back(make<OutputNode>(getRange(Tree->STAR()), TypeKind::None,
                                       makeRow(FirstShown)));
  else if (!readFields(Tree->fields(), Outputs))
    return nullptr;
  bool IsPlain = Outputs.size() == 1 &&
                 (Tree->STAR() || !Tree->fields()->field(0)->name());
  Type Ty = save(ValueType::getSet(IsPlain ? typeOf(Outputs[0]->getChild(0))
                                           : makeTuple(Outputs)));
  if (!IsPlain && Outputs.size() == 1) {
    // One named field is a struct too, which a list of one would not show.
    const Node *Struct =
        B.create<OperationNode>(save(*Ty.Detail->Element), Outputs, "struct");
    Parts[SelectNode::Outputs] = B.create<OutputNode>(TypeKind::None, Struct);
  }
  SourceRange Listed{Outputs[0]->getRange().Begin,
                     Outputs.back()->getRange().End};
  const Node *Named =
      make<ClauseNode>(Listed, TypeKind::None, Outputs, ClauseNode::Outputs);
  if (!Named)
    return nullptr;
  Parts[SelectNode::Outputs] =
      Parts[SelectNode::Outputs]
          ? make<ClauseNode>(Listed, TypeKind::None, Parts[SelectNode::Outputs],
                             ClauseNode::Outputs)
          : Named;

  if (OQL::HavingContext *Having = Tree->having()) {
    const Node *Test = readExpression(Having->expression());
    if (!expect(Test, ValueType::Boolean) ||
        !(Parts[SelectNode::Having] = make<ClauseNode>(
              getRange(Having), TypeKind::None, Test, ClauseNode::Having)))
      return nullptr;
  }
  const Node *Order = nullptr;
  if (Tree->orderBy() &&
      !(Order = readOrderBy(Tree->orderBy(), Named, Tree->DISTINCT())))
    return nullptr;

  bool Groups = Row || This.HasAggregates || Tree->having();
  bool ReadsPartition = false;
  for (const Node *Part : {Named, Parts[SelectNode::Having], Order}) {
    if (Groups &&
        !checkGrouped(Part, From, getItems(Parts[SelectNode::GroupBy])))
      return nullptr;
    ReadsPartition |=
        Part && Row && containsNode(Part, [&](const Node *N) {
          return isa<VarRefNode>(N) && getPathStart(N) == This.Partition;
        });
  }
  if (ReadsPartition)
    Parts[SelectNode::Other] = B.create<ClauseNode>(
        TypeKind::None, B.create<BindNode>(TypeKind::None, Row, This.Partition),
        ClauseNode::Other);

  Range.Begin = getRange(Tree).Begin;
  for (const Node *Part : Parts)
    if (Part && Part->getOrigin())
      Range.End = std::max(Range.End, Part->getRange().End);
  const Node *Select =
      make<SelectNode>(Range, Ty, Parts,
                       (Groups ? traits::Aggregate : 0U) |
                           (Tree->DISTINCT() ? traits::Distinct : 0U));
  if (!Select || !Order)
    return Select;
  return make<QueryNode>(
      getRange(Tree),
      save(ValueType::getSet(*Ty.Detail->Element, ValueType::List)),
      {nullptr, Select, Order, nullptr});
}

/// A quantifier whose parts have no text of their own, but for \p Condition.
const Node *OQLReader::makeQuantifier(SourceRange Range, bool ForAll,
                                      NodeList Sources, const Node *Condition) {
  if (ForAll)
    Condition = B.at(
        B.create<OperationNode>(TypeKind::Boolean, Condition, "is not true"),
        Condition->getRange());
  const Node *Search = B.at(
      B.create<SelectNode>(
          TypeKind::Collection,
          {nullptr,
           B.create<ClauseNode>(TypeKind::None, Sources, ClauseNode::From),
           B.create<ClauseNode>(TypeKind::None, Condition, ClauseNode::Where),
           nullptr, nullptr, nullptr}),
      Range);
  Type Ty = save(ValueType::Boolean);
  return ForAll ? make<OperationNode>(Range, Ty, Search, StringRef("for all"))
                : make<ExistsNode>(Range, Ty, Search);
}

const Node *OQLReader::readQuantifier(OQL::QuantifierContext *Tree) {
  SourceRange Range = getRange(Tree);
  if (!Tree->name()) {
    const Node *Query = asQuery(readPath(Tree->path()));
    return Query ? make<ExistsNode>(Range, save(ValueType::Boolean), Query)
                 : nullptr;
  }
  size_t First = Scope.size();
  auto Leave = llvm::make_scope_exit([&] { Scope.resize(First); });
  SourceRange Name = getRange(Tree->name()), Path = getRange(Tree->path());
  SourceRange Item{std::min(Name.Begin, Path.Begin),
                   std::max(Name.End, Path.End)};
  NodeVector Sources;
  if (!readBinding(Tree->path(), Tree->name(), Item, First, Sources))
    return nullptr;
  OQL::BodyContext *Body = Tree->body();
  if (Tree->FOR()) {
    const Node *Test = readExpression(Body->expression());
    return expect(Test, ValueType::Boolean)
               ? makeQuantifier(Range, true, Sources, Test)
               : nullptr;
  }
  const Node *From =
      make<ClauseNode>(Item, TypeKind::None, Sources, ClauseNode::From);
  const Node *Where = Body ? readWhere(Body, Body->expression()) : nullptr;
  if (!From || (Body && !Where))
    return nullptr;
  const Node *Search =
      make<SelectNode>({Item.Begin, Range.End}, TypeKind::Collection,
                       {nullptr, From, Where, nullptr, nullptr, nullptr});
  return Search ? make<ExistsNode>(Range, save(ValueType::Boolean), Search)
                : nullptr;
}
