//===- Geode.cpp - Reads Geode's programs and select blocks ---------------===//

#include "llvm/ADT/ScopeExit.h"

#include "Frontend/OQL/GeodeReader.h"

#include "GeodeLexer.h"

using namespace qopt;

std::string GeodeReader::getName(ParseTree *Tree) const {
  StringRef Text = Session.getText(Tree);
  return (Text.starts_with("\"") ? Text.drop_front().drop_back() : Text).str();
}

const Node *GeodeReader::makeClause(SourceRange Range, NodeList Items,
                                    ClauseNode::Role Role) {
  if (llvm::is_contained(Items, nullptr))
    return nullptr;
  return make<ClauseNode>(Range, TypeKind::None, Items, Role);
}

const Node *GeodeReader::readIterator(Geode::IteratorContext *Tree,
                                      size_t FirstOfBlock) {
  const Node *Items = readExpression(Tree->expression());
  if (Items && !typeOf(Items).isSet() && !hasTrait(Items, traits::MayFail))
    Items =
        makeOpaque(Items->getRange(), {}, Items,
                   "a collection that the schema does not have",
                   isa<ParameterNode>(Items) ? traits::None : traits::MayFail);
  if (!Items)
    return nullptr;
  ValueType Ty = typeOf(Items).isSet() ? *typeOf(Items).Element : ValueType();
  std::string Name = Tree->name() ? getName(Tree->name()) : "";
  // Of two iterators in one block, the first has the name that they share.
  if (llvm::any_of(ArrayRef(Scope).drop_front(FirstOfBlock),
                   [&](const Named &V) { return V.Name == Name; }))
    Name.clear();
  auto *Var = B.allocate<Variable>();
  Var->Name = Name.empty() ? "" : Session.getText(Tree->name());
  Var->Of = Ty.Of;
  Var->IsHidden = Name.empty();
  Scope.push_back({Name, Var, Ty, true});
  if (!Ty.Of || (Tree->type() && getName(Tree->type()) != Ty.Of->getOwnName()))
    Open.insert(Var);
  SourceRange Range = getRange(Tree);
  return make<SourceNode>(Range, TypeKind::None, {Items, nullptr}, Var,
                          JoinKind::Comma, Range);
}

/// The call that is all of \p Tree, or null.
static Geode::PrimaryContext *getSoleCall(antlr4::tree::ParseTree *Tree) {
  while (Tree->children.size() == 1)
    Tree = Tree->children[0];
  auto *Call = dynamic_cast<Geode::PrimaryContext *>(Tree);
  return Call && Call->arguments() ? Call : nullptr;
}

const Node *GeodeReader::readAggregate(Geode::PrimaryContext *Tree,
                                       bool IsDistinct) {
  std::string Name = Session.getText(Tree->name()).lower();
  NodeVector Arguments;
  readQueries(Tree->arguments()->queries(), Arguments);
  if (llvm::is_contained(Arguments, nullptr))
    return nullptr;
  bool Counts = Name == "count";
  ValueType Ty = Counts                  ? ValueType::get(ValueType::Integer)
                 : Arguments.size() == 1 ? typeOf(Arguments[0])
                                         : ValueType();
  // Fractions are rounded as they are added, and objects may tie.
  bool IsExact = Ty.K == ValueType::Integer ||
                 (Name[0] == 'm' && Ty.isAtomic() && Ty.K != ValueType::Any);
  unsigned Traits =
      traits::Aggregate | (IsExact ? traits::None : traits::DependsOnOrder);
  // `SELECT DISTINCT COUNT(*)` counts the distinct rows.
  if (IsDistinct || !Ty.isAtomic() || Arguments.size() > 1 ||
      (Arguments.empty() && !Counts))
    return makeOpaque(getRange(Tree), {}, Arguments, "this aggregate", Traits);
  return make<OperationNode>(
      getRange(Tree),
      save(Name == "avg" ? ValueType::get(ValueType::Real) : Ty), Arguments,
      B.save(Name + (Tree->arguments()->DISTINCT() ? " distinct" : "")),
      Traits);
}

const Node *GeodeReader::readField(Geode::FieldContext *Tree, size_t Index,
                                   bool IsDistinct) {
  Geode::PrimaryContext *Call = getSoleCall(Tree->expression());
  bool Aggregates =
      Call && llvm::is_contained<std::initializer_list<StringRef>>(
                  {"count", "sum", "avg", "min", "max"},
                  Session.getText(Call->name()).lower());
  const Node *Item = Aggregates ? readAggregate(Call, IsDistinct)
                                : readExpression(Tree->expression());
  if (!Item)
    return nullptr;
  std::string Name = "_" + std::to_string(Index + 1);
  if (Tree->name())
    Name = getName(Tree->name());
  else if (const auto *Step = dyn_cast<MemberNode>(Item))
    Name = Step->getMember()->Name;
  else if (isa<VarRefNode>(Item))
    Name = getPathStart(Item)->Name.trim('"');
  return make<OutputNode>(getRange(Tree), TypeKind::None, Item, B.save(Name));
}

const Node *GeodeReader::readSortKey(Geode::SortKeyContext *Tree,
                                     NodeList Outputs) {
  const Node *Key = readExpression(Tree->expression());
  if (!Key)
    return nullptr;
  SourceRange Range = getRange(Tree->expression());
  for (auto [I, Output] : llvm::enumerate(Outputs)) {
    const Node *Shown = Output->getChild(0);
    bool IsNamed =
        hasTrait(Key, traits::Unknown) &&
        getName(Tree->expression()) == cast<OutputNode>(Output)->getAlias();
    // Two objects may tie and yet differ, so only values are known keys.
    const ValueType &Ty = typeOf(Shown);
    if (Ty.isAtomic() && Ty.K != ValueType::Any &&
        !hasTrait(Shown, traits::Unknown) &&
        (IsNamed || isSameExpression(Key, Shown))) {
      Key = make<OutputRefNode>(Range, Shown->getType(), {}, unsigned(I));
      break;
    }
  }
  // Java orders objects by their own rules, and a number is no position.
  if (!typeOf(Key).isAtomic() || isa<LiteralNode>(Key))
    Key = makeOpaque(Range, {}, Key, "this order");
  return Key && Tree->DESC()
             ? make<OperationNode>(getRange(Tree), Key->getType(), Key,
                                   StringRef("desc"))
             : Key;
}

const Node *GeodeReader::readSelect(Geode::SelectContext *Tree) {
  size_t First = Scope.size();
  auto Leave = llvm::make_scope_exit([&] { Scope.resize(First); });
  unsigned Errors = Diags.getNumErrors();
  auto HasFailed = [&] { return Diags.getNumErrors() != Errors; };

  NodeVector Parts(SelectNode::Parts), Sources, Outputs, Keys;
  for (Geode::IteratorContext *Item : Tree->iterator())
    if (!Sources.emplace_back(readIterator(Item, First)))
      return nullptr;
  SourceRange Range{getRange(Tree->FROM()).Begin,
                    Sources.back()->getRange().End};
  Parts[SelectNode::From] = makeClause(Range, Sources, ClauseNode::From);
  if (Geode::WhereContext *Where = Tree->where()) {
    const Node *Test = readExpression(Where->expression(), Filter);
    const auto *And = dyn_cast_or_null<LogicalNode>(Test);
    bool Splits = And && And->isAnd() && !And->hasParens();
    Parts[SelectNode::Where] = makeClause(
        getRange(Where), Splits ? And->getChildren() : NodeList(Test),
        ClauseNode::Where);
    Range.End = getRange(Where).End;
  }
  unsigned Traits = Tree->DISTINCT() ? traits::Distinct : traits::None;
  if (Geode::GroupByContext *Groups = Tree->groupBy()) {
    for (Geode::ExpressionContext *Item : Groups->expression())
      if (const Node *Key = readExpression(Item))
        Keys.push_back(make<BindNode>(getRange(Item), Key->getType(), Key,
                                      declare("", typeOf(Key))));
    Parts[SelectNode::GroupBy] =
        makeClause(getRange(Groups), Keys, ClauseNode::GroupBy);
    Range.End = getRange(Groups).End;
    Traits |= traits::Aggregate;
  }

  if (Tree->STAR())
    Outputs = {make<OutputNode>(getRange(Tree->STAR()), TypeKind::None,
                                Sources.size() == 1 ? refer(Scope.back())
                                                    : makeRow(First))};
  for (Geode::FieldContext *Field : Tree->field())
    Outputs.push_back(readField(Field, Outputs.size(), Tree->DISTINCT()));
  if (HasFailed())
    return nullptr;
  if (llvm::any_of(Outputs, [](const Node *Output) {
        return hasTrait(Output->getChild(0), traits::Aggregate);
      }))
    Traits |= traits::Aggregate;
  // The limit is one on the rows that an aggregate reads.
  if (Tree->limit() && (Traits & traits::Aggregate))
    Traits |= traits::DependsOnOrder;
  Parts[SelectNode::Outputs] =
      makeClause({Outputs[0]->getRange().Begin, Outputs.back()->getRange().End},
                 Outputs, ClauseNode::Outputs);
  ValueType Row =
      Outputs.size() > 1 ? makeTuple(Outputs) : typeOf(Outputs[0]->getChild(0));
  // An iterator of Geode's takes NULL for an object too, and one of the IR not.
  if (Outputs.size() == 1 && Tree->field(0) &&
      (Tree->field(0)->name() ||
       (Row.Of && !isa<VarRefNode>(Outputs[0]->getChild(0)))))
    Row = {};
  Type Ty = save(ValueType::getSet(Row));
  Range.Begin = getRange(Tree).Begin;

  NodeVector Whole(QueryNode::Parts);
  Whole[QueryNode::Body] = make<SelectNode>(Range, Ty, Parts, Traits);
  if (Geode::OrderByContext *Order = Tree->orderBy()) {
    Keys.clear();
    for (Geode::SortKeyContext *Key : Order->sortKey())
      Keys.push_back(readSortKey(Key, Outputs));
    Whole[QueryNode::OrderBy] =
        makeClause(getRange(Order), Keys, ClauseNode::OrderBy);
  }
  if (Geode::LimitContext *Limit = Tree->limit())
    Whole[QueryNode::Limit] =
        makeClause(getRange(Limit), readToken(Limit->count), ClauseNode::Limit);
  if (HasFailed())
    return nullptr;
  return Tree->orderBy() || Tree->limit()
             ? make<QueryNode>(getRange(Tree), Ty, Whole)
             : Whole[QueryNode::Body];
}

const Node *GeodeReader::readQuery(Geode::QueryContext *Tree, Position At) {
  return Tree->select() ? readSelect(Tree->select())
                        : readExpression(Tree->expression(), At);
}

const Node *GeodeReader::readProgram(Geode::ProgramContext *Tree,
                                     SourceRange Range) {
  NodeVector Queries;
  for (Geode::StatementContext *Statement : Tree->statement())
    if (Statement->query() &&
        !Queries.emplace_back(readQuery(Statement->query())))
      return nullptr;
  return Queries.size() == 1
             ? Queries[0]
             : make<OperationNode>(Range, TypeKind::None, Queries,
                                   StringRef("program"));
}

bool qopt::looksLikeGeode(SourceRange Range, DiagnosticEngine &Diags) {
  ParseSession<grammar::GeodeLexer, Geode> Session(Diags, Range,
                                                   LetterCase::Lower);
  // Even a parse that fails leaves the tokens that the lexer has seen.
  Session.tryParse(&Geode::program);
  size_t Last = Geode::SEMI;
  for (const antlr4::Token *Token : Session.getTokens().getTokens()) {
    size_t Type = Token->getType();
    bool StartsOperand = Last == Geode::SEMI || Last == Geode::FROM ||
                         Last == Geode::IN || Last == Geode::COMMA ||
                         Last == Geode::LPAREN;
    if ((Type == Geode::REGION && StartsOperand) ||
        (Type == Geode::PARAMETER && Last == Geode::FROM) ||
        ((Type == Geode::HINT || Type == Geode::TRACE) && Last == Geode::LT))
      return true;
    // `FROM ($1).entrySet` ranges over a parameter too.
    if (Last != Geode::FROM || Type != Geode::LPAREN)
      Last = Type;
  }
  return false;
}

ParsedOQL qopt::parseGeode(SourceRange Range, const Schema *S, OQLTypes &Types,
                           Builder &B, DiagnosticEngine &Diags) {
  ParseSession<grammar::GeodeLexer, Geode> Session(Diags, Range,
                                                   LetterCase::Lower);
  Geode::ProgramContext *Tree = Session.parse(&Geode::program);
  if (!Tree)
    return {nullptr, true};
  if (!S)
    return {B.parsed<OpaqueNode>(Range, TypeKind::Unknown, {},
                                 "OQL without a schema"),
            true};
  return {GeodeReader(Session, *S, Types, B).readProgram(Tree, Range), true};
}
