//===- Expressions.cpp - Lowers SQL's expressions -------------------------===//

#include "Frontend/SQL/Functions.h"
#include "llvm/ADT/StringSwitch.h"

#include "Frontend/SQL/Lowering.h"

using namespace qopt;
using namespace qopt::sql;

/// The child of \p Parent, if it has just one. Looking costs less than the
/// generated accessors do, which counts in a list of 50,000 values.
template <typename T>
static T *getOnlyChild(antlr4::ParserRuleContext *Parent) {
  return Parent->children.size() == 1 ? static_cast<T *>(Parent->children[0])
                                      : nullptr;
}

void Lowering::lowerParts(antlr4::tree::ParseTree *Parent, Scope &S,
                          NodeVector &Parts) {
  if (!Parent)
    return;
  for (antlr4::tree::ParseTree *Child : Parent->children) {
    if (Child->children.empty())
      continue;
    FieldList Columns;
    switch (static_cast<antlr4::RuleContext *>(Child)->getRuleIndex()) {
    case Tree::RuleExpr:
      Parts.push_back(lower(static_cast<Tree::ExprContext *>(Child), S));
      break;
    case Tree::RuleOperand:
      Parts.push_back(lower(static_cast<Tree::OperandContext *>(Child), S));
      break;
    case Tree::RulePrimary:
      Parts.push_back(lower(static_cast<Tree::PrimaryContext *>(Child), S));
      break;
    case Tree::RuleQuery:
      Parts.push_back(
          lowerQuery(static_cast<Tree::QueryContext *>(Child), &S, Columns));
      break;
    case Tree::RuleParameter:
      Parts.push_back(B.parsed<ParameterNode>(range(Child), TypeKind::Unknown,
                                              {}, text(Child)));
      break;
    case Tree::RuleStar:
      Parts.push_back(
          lowerStar(static_cast<Tree::StarContext *>(Child), S, Columns));
      break;
    case Tree::RuleExprList:
      if (auto *Window = dynamic_cast<Tree::WindowContext *>(Parent)) {
        NodeVector Keys;
        lowerParts(Window->exprList(), S, Keys);
        Parts.push_back(
            operation(range(Child), "partition by", Keys, traits::None));
        break;
      }
      [[fallthrough]];
    default:
      lowerParts(Child, S, Parts);
    }
  }
}

const Node *Lowering::lower(Tree::ExprContext *E, Scope &S) {
  if (auto *Only = getOnlyChild<Tree::ConjunctionContext>(E))
    return lower(Only, S);
  NodeVector Operands;
  for (Tree::ConjunctionContext *Operand : E->conjunction())
    Operands.push_back(lower(Operand, S));
  return B.parsed<LogicalNode>(range(E), TypeKind::Boolean, Operands,
                               Operator::Or);
}

const Node *Lowering::lower(Tree::ConjunctionContext *E, Scope &S) {
  if (auto *Only = getOnlyChild<Tree::PredicateContext>(E))
    return lower(Only, S);
  NodeVector Operands;
  for (Tree::PredicateContext *Operand : E->predicate())
    Operands.push_back(lower(Operand, S));
  return B.parsed<LogicalNode>(range(E), TypeKind::Boolean, Operands,
                               Operator::And);
}

const Node *Lowering::lower(Tree::PredicateContext *E, Scope &S) {
  if (auto *Only = getOnlyChild<Tree::OperandContext>(E))
    return lower(Only, S);
  const Node *Value = lower(E->operand(), S);
  std::vector<Tree::TestContext *> Tests = E->test();
  SourceRange Range{Value->getRange().Begin, range(E).End};
  if (Tests.size() == 1) {
    Value = lowerTest(Value, Tests[0], Range, S);
  } else if (!Tests.empty()) {
    // The engines group a run of tests in different ways.
    NodeVector Parts{Value};
    for (Tree::TestContext *Test : Tests) {
      const Node *Left = B.getBoolean(true);
      Parts.push_back(lowerTest(Left, Test, range(Test), S));
    }
    Value =
        operation(Range, "tests", Parts, traits::Volatile, TypeKind::Boolean);
  }
  size_t NumNots = E->NOT().size();
  if (NumNots == 1)
    return B.parsed<UnaryNode>(range(E), TypeKind::Boolean, {Value},
                               Operator::Not);
  return NumNots ? operation(range(E), "not not", {Value}, traits::None,
                             TypeKind::Boolean, E)
                 : Value;
}

/// Whether the engine would compare these by casting a column's text.
bool Lowering::convertsImplicitly(NodeList Operands) const {
  if (Engine != Dialect::DuckDB && Engine != Dialect::Spark)
    return false;
  bool HasText = false, HasOther = false;
  for (const Node *Operand : Operands) {
    Operand = skipParens(Operand);
    const auto *Column = dyn_cast<ColumnNode>(Operand);
    if (Column && Column->getInfo())
      (Column->getInfo()->Kind == ColumnInfo::Text ? HasText : HasOther) = true;
    HasOther |= Operand->getType().is(TypeKind::Number) ||
                Operand->getType().is(TypeKind::Boolean);
  }
  return HasText && HasOther;
}

static std::optional<Operator> readComparison(StringRef Sign) {
  return llvm::StringSwitch<std::optional<Operator>>(Sign)
      .Case("=", Operator::Equal)
      .Case("==", Operator::Equal)
      .Case("<>", Operator::NotEqual)
      .Case("!=", Operator::NotEqual)
      .Case("<", Operator::Less)
      .Case("<=", Operator::LessEqual)
      .Case(">", Operator::Greater)
      .Case(">=", Operator::GreaterEqual)
      .Default(std::nullopt);
}

const Node *Lowering::lowerTest(const Node *Left, Tree::TestContext *Test,
                                SourceRange Range, Scope &S) {
  NodeVector Parts{Left};
  Tree::TableNameContext *Table = Test->tableName();
  if (Table && Engine == Dialect::SQLite && !Test->arguments()) {
    Binding Bound;
    Bound.Var = B.allocate<Variable>();
    Parts.push_back(bindTable(Table, Bound));
  } else if (Table) {
    MayHaveEffects |= Test->arguments() != nullptr;
    Parts.push_back(Test->arguments() ? makeColumn() : lowerName(Table, S));
  }
  lowerParts(Test, S, Parts);
  auto Make = [&](StringRef Name, unsigned Traits) {
    return operation(Range, Name, Parts, Traits, TypeKind::Boolean, Test);
  };
  if (Table || Test->parameter())
    return Make("member of", traits::Volatile);
  if (convertsImplicitly(Parts))
    return Make("conversion", traits::MayFail);

  if (Test->comparison())
    MayHaveEffects |= isUserFunction(text(Test->comparison()));
  bool IsQuantified = Test->ANY() || Test->SOME() || Test->ALL();
  std::optional<Operator> Op;
  if (Test->comparison())
    Op = readComparison(text(Test->comparison()));
  if (Op && !IsQuantified)
    return B.parsed<BinaryNode>(Range, TypeKind::Boolean, Parts, *Op);
  if (Test->query() &&
      (Test->IN() ? !Test->NOT() : Op == Operator::Equal && !Test->ALL()))
    return B.parsed<InQueryNode>(Range, TypeKind::Boolean, Parts);
  if (Test->IN()) {
    // `IN ((SELECT ...))` is a list to some engines, and a query to others.
    if (Parts.size() == 2 && containsTrait(Parts[1], traits::ReadsInOrder))
      return Make("member of", traits::Volatile);
    if (!Test->NOT())
      return B.parsed<InListNode>(Range, TypeKind::Boolean, Parts);
    bool IsList = !Test->query() && Parts.size() > 1;
    return Make("not in", IsList ? traits::RejectsNull : traits::None);
  }
  if (Test->comparison())
    return Make("comparison", traits::None);
  if (Test->BETWEEN())
    return Make("between", traits::RejectsNull);
  if (Test->IS() || Test->ISNULL() || Test->NOTNULL() || Test->NULL_()) {
    const auto *Right = dyn_cast<LiteralNode>(Parts.back());
    if (Test->IS() && (Test->DISTINCT() || !Right ||
                       Right->getLiteralKind() != LiteralKind::Null))
      return Make("is", traits::None);
    return Test->NOT() || Test->NOTNULL()
               ? Make("is not null", traits::RejectsNull)
               : Make("is null", traits::None);
  }
  // In SQLite these two call a function that the application defines.
  if (Engine == Dialect::SQLite && (Test->REGEXP() || Test->MATCH())) {
    MayHaveEffects = true;
    return Make("match", traits::Volatile | traits::MayFail);
  }
  // A pattern that comes from a row may be malformed.
  bool IsFixed = llvm::all_of(llvm::drop_begin(Parts), [](const Node *N) {
    return !isa<ColumnNode>(skipParens(N));
  });
  bool IsSafe = IsFixed || (Engine == Dialect::SQLite && !Test->ESCAPE());
  bool IsPlain = Test->LIKE() && !IsQuantified && !Test->ESCAPE();
  return Make(!IsPlain      ? "pattern"
              : Test->NOT() ? "not like"
                            : "like",
              (IsQuantified ? 0U : traits::RejectsNull) |
                  (IsSafe ? 0U : traits::MayFail));
}

const Node *Lowering::lower(Tree::OperandContext *E, Scope &S) {
  if (auto *Only = getOnlyChild<Tree::FactorContext>(E))
    return lower(Only, S);
  NodeVector Operands;
  for (Tree::FactorContext *Factor : E->factor())
    Operands.push_back(lower(Factor, S));
  for (const Scope::Divisor &Tested : S.Divisors)
    for (const Node *Operand : Operands)
      if (text(skipParens(Operand)->getRange()) == Tested.Text)
        Numbers.recordGuard(Operand, Tested.IsPositive);
  unsigned Traits = traits::None;
  bool IsArithmetic = true;
  SmallVector<StringRef> Signs;
  for (auto [I, Sign] : llvm::enumerate(E->operatorSign())) {
    Signs.push_back(text(Sign));
    Traits |= getOperatorTraits(text(Sign), Operands[I], Operands[I + 1]);
    IsArithmetic &= StringRef("+-*%").contains(text(Sign));
  }
  if (Traits == traits::MayFail && Numbers.cannotFail(Operands, Signs))
    Traits = traits::None;
  return operation(range(E), IsArithmetic ? "arithmetic" : "operators",
                   Operands, Traits, TypeKind::Unknown, E);
}

const Node *Lowering::lower(Tree::FactorContext *E, Scope &S) {
  if (auto *Only = getOnlyChild<Tree::PrimaryContext>(E))
    return lower(Only, S);
  NodeVector Parts{lower(E->primary(), S)};
  std::vector<Tree::SuffixContext *> Suffixes = E->suffix();
  const auto *Number = dyn_cast<LiteralNode>(Parts[0]);
  if (Number && Number->isNumber() && Suffixes.empty() &&
      E->children.size() == 2 && text(E).front() == '-')
    return B.parsed<LiteralNode>(range(E), TypeKind::Number, {},
                                 LiteralKind::Number,
                                 B.save("-" + Number->getValue()));
  if (E->children.size() == 2 && !Suffixes.empty() && Suffixes[0]->type())
    if (const Node *Time =
            lowerTimeLiteral(range(E), Parts[0], text(Suffixes[0]->type())))
      return Time;
  unsigned Traits = traits::None;
  for (Tree::SuffixContext *Suffix : Suffixes) {
    // To PostgreSQL, (row).f may be the call f(row).
    if (Suffix->anyName())
      MayHaveEffects |=
          isUserFunction(readName(Suffix->anyName()).Text.lower());
    lowerParts(Suffix, S, Parts);
    // In the slice a[1:n], what looks like a parameter may be a column.
    if (text(Suffix).starts_with("[") && text(Suffix).contains(':'))
      Parts.push_back(makeColumn());
    // A later cast takes another value than this, of which nothing is known.
    const Node *Value =
        Suffix == Suffixes[0] || !readsRows(Parts[0]) ? Parts[0] : makeColumn();
    Traits |= Suffix->type()      ? getCastTraits(Value, text(Suffix->type()))
              : Suffix->COLLATE() ? traits::Inexact
                                  : traits::Volatile | traits::MayFail;
  }
  return operation(range(E), Suffixes.empty() ? "arithmetic" : "suffix", Parts,
                   Traits, TypeKind::Unknown, E);
}

const Node *Lowering::lowerString(SourceRange Range) {
  StringRef Text = text(Range), Value = unquote(Text);
  // A driver may fill a %s in here, so this must stay as a parameter does.
  if (HasFormatParameters && Text.contains('%')) {
    NodeVector Hidden;
    if (Text.contains("%s") || Text.contains("%("))
      Hidden.push_back(
          B.parsed<ParameterNode>(Range, TypeKind::Unknown, {}, Text));
    return operation(Range, "literal", Hidden, traits::Volatile);
  }
  // With no catalogue, any column may be one that reads these words as times.
  if (!Tables.isComplete() && Engine != Dialect::SQLite &&
      llvm::any_of(llvm::split(Value, ' '), [](StringRef Word) {
        return isListed(Word.lower(), "now today tomorrow yesterday");
      }))
    return operation(Range, "literal", {}, traits::Volatile);
  if (Engine == Dialect::Spark && (Text.contains('\\') || Value.contains('\'')))
    return operation(Range, "literal", {}, traits::None);
  return B.parsed<LiteralNode>(Range, TypeKind::String, {}, LiteralKind::String,
                               Value);
}

const Node *Lowering::lowerLiteral(Tree::LiteralContext *Literal) {
  SourceRange Range = range(Literal);
  switch (Literal->getStart()->getType()) {
  case Tree::NUMBER:
    return B.parsed<LiteralNode>(Range, TypeKind::Number, {},
                                 LiteralKind::Number, text(Range));
  case Tree::NULL_:
    return B.parsed<LiteralNode>(Range, TypeKind::Unknown, {},
                                 LiteralKind::Null, "");
  case Tree::STRING:
    return lowerString(Range);
  default:
    return operation(Range, "literal", {},
                     HasFormatParameters && text(Range).contains('%')
                         ? traits::Volatile
                         : traits::None);
  }
}

const Node *Lowering::lowerName(antlr4::ParserRuleContext *Name, Scope &S) {
  SourceRange Range = range(Name);
  SmallVector<Identifier, 3> Parts = readNames(Name);
  Identifier Last = Parts.back();
  bool IsDoubleQuoted = Parts.size() == 1 && text(Range).front() == '"';
  if (IsDoubleQuoted && Engine == Dialect::Spark)
    return lowerString(Range);
  std::string Word =
      Parts.size() == 1 && !Last.IsQuoted ? Last.Text.lower() : "";
  if (isBareFunction(Engine, Word))
    return operation(Range, "clock", {}, traits::Volatile);

  Meaning M = Parts.size() == 1 ? S.resolve(Last)
                                : S.resolve(Parts[Parts.size() - 2], Last);
  if (Parts.size() > 2) {
    const TableInfo *Table = M.Of ? M.Of->Var->Table : nullptr;
    if (Parts.size() > 3 || !Table || !S.matches(Parts[0], Table->Schema) ||
        !S.matches(Parts[1], Table->Name))
      M = {Meaning::Uncertain};
  }
  if (M.K != Meaning::Column && (Word == "true" || Word == "false"))
    return B.parsed<LiteralNode>(Range, TypeKind::Boolean, {},
                                 LiteralKind::Boolean,
                                 Word == "true" ? "true" : "false");
  // SQLite takes a double-quoted name that names nothing for a string.
  if (M.K == Meaning::Nothing && IsDoubleQuoted && Engine == Dialect::SQLite)
    return lowerString(Range);
  if (M.K == Meaning::Output)
    return B.parsed<OutputRefNode>(Range, TypeKind::Unknown, {}, M.Position);
  // To PostgreSQL, t.f may be the call f(t).
  if (M.Position == ColumnNode::Unknown)
    MayHaveEffects |= isUserFunction(Last.Text.lower());
  if (!M.Of && Tables.isComplete())
    remark(Range, "cannot tell what '" + text(Range) +
                      "' names, so no join of this statement can go");
  NeedsTableNames |= Parts.size() > 2 || !M.Of ||
                     (M.Position == ColumnNode::Unknown && M.Of->Var->Table &&
                      M.Of->Var->Table->IsView);
  Field F = M.Position == ColumnNode::Unknown ? Field{fold(Last)}
                                              : M.Of->Fields[M.Position];
  const Node *Column = B.parsed<ColumnNode>(
      Range, TypeKind::Unknown, {}, M.Of ? M.Of->Var : nullptr, M.Position,
      F.Name, F.Info, F.IsInexact);
  if (F.Values)
    Numbers.record(Column, *F.Values);
  return Column;
}

const Node *Lowering::lower(Tree::PrimaryContext *E, Scope &S) {
  SourceRange Range = range(E);
  if (E->children.size() == 1) {
    auto *Only = static_cast<antlr4::ParserRuleContext *>(E->children[0]);
    if (Only->getRuleIndex() == Tree::RuleLiteral)
      return lowerLiteral(static_cast<Tree::LiteralContext *>(Only));
    if (Only->getRuleIndex() == Tree::RuleColumn)
      return lowerName(Only, S);
    if (Only->getRuleIndex() == Tree::RuleCall)
      return lowerCall(static_cast<Tree::CallContext *>(Only), S);
    const Node *Parameter =
        B.parsed<ParameterNode>(Range, TypeKind::Unknown, {}, text(Range));
    // To PostgreSQL and DuckDB, @x is the absolute value of a column.
    if (text(Range).front() != '@' || Engine == Dialect::SQLite)
      return Parameter;
    return operation(Range, "@", {Parameter, makeColumn()}, traits::Volatile);
  }
  if (E->EXISTS()) {
    FieldList Columns;
    return B.parsed<ExistsNode>(
        Range, TypeKind::Boolean,
        {lowerQuery(E->query(), &S, Columns, UnderExists)});
  }
  if (E->query())
    return lowerScalarQuery(E, S);
  if (E->CASE())
    return lowerCase(E, S);
  NodeVector Parts;
  lowerParts(E, S, Parts);
  if (text(Range).front() == '(')
    return Parts.size() == 1
               ? B.parsed<ParenNode>(Range, Parts[0]->getType(), Parts)
               : operation(Range, "row", Parts, traits::None, TypeKind::Tuple);
  if (E->type()) {
    if (const Node *Time = lowerTimeLiteral(Range, Parts[0], text(E->type())))
      return Time;
    unsigned Traits = getCastTraits(Parts[0], text(E->type()));
    return operation(Range, "cast", Parts,
                     E->CAST() ? Traits : Traits & ~traits::MayFail,
                     TypeKind::Unknown, E);
  }
  // SQLite has no such literals: to it this is a column with an alias.
  if (E->STRING() && Engine == Dialect::SQLite)
    refuse(Range, "an alias in single quotes without AS");
  if (E->name()) {
    const Node *Value = lowerString(range(E->STRING()));
    if (const Node *Time = lowerTimeLiteral(Range, Value, text(E->name())))
      return Time;
    return operation(Range, "literal", {Value},
                     getCastTraits(Value, text(E->name())));
  }
  return operation(Range, E->EXTRACT() ? "extract" : "constructor", Parts,
                   E->EXTRACT() || E->INTERVAL() ? traits::Volatile : 0U,
                   TypeKind::Unknown, E);
}
