//===- Calls.cpp - The traits of SQL's calls and operators ----------------===//

#include "Frontend/SQL/Functions.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"

#include "Frontend/SQL/Lowering.h"

using namespace qopt;
using namespace qopt::sql;

bool sql::readsRows(const Node *N) {
  return containsNode(N, llvm::IsaPred<ColumnNode, OutputRefNode>);
}

unsigned Lowering::getCastTraits(const Node *Value, StringRef Type) {
  std::optional<ColumnInfo::Reading> Values = classifyTypeName(Engine, Type);
  MayHaveEffects |= !Values;
  unsigned Traits =
      Values == ColumnInfo::Portable ? traits::None : traits::Volatile;
  const auto *Column = dyn_cast<ColumnNode>(skipParens(Value));
  const TableInfo *Table =
      Column && Column->getVariable() ? Column->getVariable()->Table : nullptr;
  bool IsOwnType = Table && !Table->IsView && Column->getInfo() &&
                   Type.equals_insensitive(Column->getInfo()->Type);
  if (Engine != Dialect::SQLite && readsRows(Value) && !IsOwnType &&
      !isListed(Type.lower(), "text varchar bpchar string") &&
      !Type.equals_insensitive("character varying") &&
      !Numbers.fits(Value, Type))
    Traits |= traits::MayFail;
  return Traits;
}

const Node *Lowering::lowerTimeLiteral(SourceRange Range, const Node *Value,
                                       StringRef Type) {
  std::optional<ColumnInfo::Reading> Values = classifyTypeName(Engine, Type);
  if (!isa<LiteralNode, ParameterNode>(Value) ||
      (Values != ColumnInfo::Calendar && Values != ColumnInfo::Instant))
    return nullptr;
  return operation(Range,
                   Values == ColumnInfo::Instant ? "as instant" : "as calendar",
                   {Value}, traits::None);
}

bool Lowering::isUserFunction(StringRef Name) const {
  return llvm::is_contained(Tables.getCatalogue().UserFunctions, Name);
}

void Lowering::noteCall(StringRef Name) {
  MayHaveEffects |= isUserFunction(Name) || !isHarmlessFunction(Engine, Name);
}

unsigned Lowering::getOperatorTraits(StringRef Sign, const Node *Left,
                                     const Node *Right) {
  MayHaveEffects |= isUserFunction(Sign);
  if (Sign == "%%" || isUserFunction(Sign))
    return traits::Volatile | traits::MayFail;
  bool IsJSON = Sign == "->" || Sign == "->>";
  if (Engine == Dialect::SQLite)
    return IsJSON ? traits::MayFail : traits::None;
  if (Sign == "||" || Sign == "&" || Sign == "|")
    return traits::None;
  if (Engine == Dialect::Postgres &&
      (IsJSON || Sign == "#>" || Sign == "#>>" || Sign == "@>" ||
       Sign == "<@" || Sign == "&&"))
    return traits::None;
  // To add a constant overflows only at the very end of a type's range.
  if (Sign == "+" || Sign == "-")
    return readsRows(Left) && readsRows(Right) ? traits::MayFail : traits::None;
  return Sign.contains('~') && !readsRows(Right) ? traits::None
                                                 : traits::MayFail;
}

/// Whether sums of \p N come out the same in any order: it is never a
/// floating-point number.
bool Lowering::addsExactly(const Node *N) {
  N = skipParens(N);
  if (N->getType().is(TypeKind::Boolean) || Numbers.get(N).isExact())
    return true;
  if (const auto *Literal = dyn_cast<LiteralNode>(N))
    return Literal->getValue().find_first_of(".eE") == StringRef::npos;
  if (const auto *Column = dyn_cast<ColumnNode>(N)) {
    const ColumnInfo *Info = Column->getInfo();
    return Info &&
           (Info->Kind == ColumnInfo::Integer ||
            (Info->Kind == ColumnInfo::Numeric && Engine != Dialect::SQLite));
  }
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!Operation)
    return false;
  StringRef Name = Operation->getName();
  if (Name == "length" || Name == "count")
    return true;
  return (Name == "arithmetic" || Name == "case" || Name == "coalesce" ||
          Name == "abs" || Name == "sum") &&
         llvm::all_of(N->getChildren(), [&](const Node *Operand) {
           return addsExactly(Operand);
         });
}

unsigned Lowering::getAggregateTraits(Tree::CallContext *Call, StringRef Name,
                                      NodeList Parts, unsigned Traits) {
  if (Parts.empty())
    return Traits;
  bool IsInexact = containsTrait(Parts[0], traits::Inexact);
  if (Name == "sum" || Name == "avg" || Name == "total")
    return Traits |
           (addsExactly(Parts[0]) ? 0U
                                  : traits::DependsOnOrder | traits::Rounds);
  if (Name.starts_with("stddev") || Name.starts_with("var") ||
      Name.starts_with("covar") || Name == "corr")
    // PostgreSQL computes those of one exact number from exact sums.
    return Engine == Dialect::Postgres && Name.front() != 'c' &&
                   addsExactly(Parts[0])
               ? Traits & ~traits::DependsOnOrder
               : Traits | traits::Rounds;
  if (Name == "min" || Name == "max")
    return Traits | (IsInexact ? traits::DependsOnOrder : 0U);
  // A list that is sorted by its own values is the same in any order.
  Tree::OrderClauseContext *Order = Call->arguments()->orderClause();
  bool IsList = Name == "string_agg" || Name == "array_agg" ||
                Name == "group_concat" || Name == "list";
  if (!Order || !IsList || IsInexact ||
      (Call->arguments()->expr(1) && readsRows(Parts[1])))
    return Traits;
  for (Tree::OrderingContext *Key : Order->ordering())
    if (text(Key->expr()) == text(Parts[0]->getRange()))
      return Traits & ~traits::DependsOnOrder;
  return Traits;
}

/// Whether the built-in function \p Name takes these arguments for any row.
bool Lowering::hasSafeArguments(StringRef Name, NodeList Arguments) {
  // No function refuses a position or a length of this many digits.
  constexpr size_t MaxDigits = 4;
  auto IsCount = [](const Node *N) {
    const auto *Literal = dyn_cast<LiteralNode>(N);
    return Literal && Literal->isNumber() &&
           Literal->getValue().size() <= MaxDigits &&
           llvm::all_of(Literal->getValue(), llvm::isDigit);
  };
  if (Arguments.empty() || !llvm::all_of(Arguments.drop_front(), IsCount))
    return false;
  if (isListed(Name, "substr substring"))
    return true;
  return isListed(Name, "abs round trunc") && Engine == Dialect::Postgres &&
         Numbers.get(Arguments[0]).K == NumberRange::Decimal;
}

const Node *Lowering::lowerCall(Tree::CallContext *Call, Scope &S) {
  Tree::ArgumentsContext *Arguments = Call->arguments();
  StringRef Name =
      B.save(text({range(Call).Begin, range(Arguments).Begin}).rtrim().lower());
  noteCall(Name);
  unsigned Traits = getFunctionTraits(Engine, isUserFunction(Name) ? "" : Name,
                                      Arguments->expr().size());
  NodeVector Parts;
  // An aggregate or a window is computed before any CASE around it.
  auto Divisors = S.Divisors;
  if (Call->OVER() || Call->WITHIN() ||
      (Traits & (traits::Aggregate | traits::Unknown)))
    S.Divisors.clear();
  lowerParts(Call, S, Parts);
  S.Divisors = std::move(Divisors);
  // count(*) reads no column.
  if (Name == "count" && Arguments->star() && !Arguments->star()->name(0))
    Parts.erase(Parts.begin());
  if (Traits & traits::Unknown) {
    remark(range(Call), "qopt does not know the function '" + Name +
                            "': it is not lifted, and may fail");
    // DuckDB has COLUMNS('pattern'), and t.name.f().
    if (Engine == Dialect::DuckDB && (Name == "columns" || Name.contains('.')))
      Parts.push_back(makeColumn());
  }
  if (Traits == traits::MayFail && hasSafeArguments(Name, Parts))
    Traits = traits::None;
  if (Traits & traits::Aggregate)
    Traits = getAggregateTraits(Call, Name, Parts, Traits);
  if (Call->WITHIN())
    Traits =
        (Traits & ~traits::Rounds) | traits::Aggregate | traits::DependsOnOrder;

  if (Call->OVER()) {
    // A frame of rows cuts between peers. A named window may have one.
    Tree::WindowContext *Window = Call->window();
    bool CutsPeers = !Window || Window->bareName() ||
                     (Window->frame() && Window->frame()->ROWS());
    if ((Traits & traits::Unknown) ||
        ((Traits & traits::Aggregate) && CutsPeers))
      Traits = (Traits & ~traits::Rounds) | traits::DependsOnOrder;
    Traits = (Traits & ~traits::Aggregate) | traits::Window | traits::Volatile;
  } else if (Traits & traits::Aggregate) {
    Traits |= traits::Volatile;
  }
  const Node *N = operation(range(Call), Name, Parts, Traits);
  if ((Traits & traits::Aggregate) && S.Outer && readsRows(N) &&
      !containsNode(N, [&](const Node *Part) {
        const auto *Column = dyn_cast<ColumnNode>(Part);
        return Column && S.binds(Column->getVariable());
      }))
    refuse(range(Call), "an aggregate that may belong to an outer block");
  S.Traits |= Traits & (traits::Aggregate | traits::Window | traits::Unknown);
  return N;
}

/// `CASE WHEN n > 0 THEN 1 / n END` cannot fail.
const Node *Lowering::lowerCase(Tree::PrimaryContext *E, Scope &S) {
  std::vector<Tree::ExprContext *> Items = E->expr();
  size_t NumTested = 2 * E->WHEN().size(), NumOuter = S.Divisors.size();
  bool IsSearched = Items.size() == NumTested + (E->ELSE() != nullptr);
  NodeVector Parts;
  for (auto [Index, Item] : llvm::enumerate(Items)) {
    Parts.push_back(lower(Item, S));
    S.Divisors.resize(NumOuter);
    NodeVector Conjuncts;
    if (IsSearched && Index < NumTested && Index % 2 == 0)
      collectConjuncts(Parts.back(), Conjuncts);
    for (const Node *N : Conjuncts) {
      const auto *Test = dyn_cast<BinaryNode>(skipParens(N));
      // Two placeholders may look alike.
      if (Test && isZero(Test->getRight()) && !containsParameter(Test) &&
          (Test->getOperator() == Operator::Greater ||
           Test->getOperator() == Operator::NotEqual))
        S.Divisors.push_back({text(skipParens(Test->getLeft())->getRange()),
                              Test->getOperator() == Operator::Greater});
    }
  }
  return operation(range(E), "case", Parts,
                   convertsImplicitly(Parts) ? traits::MayFail : 0U,
                   TypeKind::Unknown, E);
}

/// Whether \p Block reads one table, and gives its unique key a constant value.
static bool looksUpOneRow(const SelectNode *Block) {
  NodeList Sources = Block->get(SelectNode::From);
  const Variable *Var = Sources.size() == 1
                            ? cast<SourceNode>(Sources[0])->getVariable()
                            : nullptr;
  if (!Var || !Var->Table || Block->hasTrait(~0U))
    return false;
  SmallVector<unsigned> Fixed;
  for (const Node *N : Block->get(SelectNode::Where)) {
    const auto *Equal = dyn_cast<BinaryNode>(skipParens(N));
    if (!Equal || Equal->getOperator() != Operator::Equal ||
        !isa<LiteralNode, ParameterNode>(Equal->getRight()))
      continue;
    const auto *Column = dyn_cast<ColumnNode>(Equal->getLeft());
    if (Column && Column->getVariable() == Var)
      Fixed.push_back(Column->getPosition());
  }
  return Var->Table->isUnique(Fixed);
}

const Node *Lowering::lowerScalarQuery(Tree::PrimaryContext *E, Scope &S) {
  unsigned Uses = S.countUses();
  FieldList Columns;
  const Node *Query = lowerQuery(E->query(), &S, Columns);
  if (E->ARRAY())
    return operation(range(E), "array", {Query},
                     traits::Volatile | traits::ReadsInOrder);
  const auto *Block = dyn_cast<SelectNode>(Query);
  bool HasOneRow =
      (Block && looksUpOneRow(Block)) ||
      (Block && Block->hasTrait(traits::Aggregate) &&
       !Block->getChild(SelectNode::GroupBy)) ||
      (E->query()->limitClause(0) &&
       text(E->query()->limitClause(0)).equals_insensitive("limit 1"));
  // Of several rows SQLite takes the first, and the others raise an error.
  unsigned Traits = traits::Volatile;
  if (!HasOneRow && Engine == Dialect::SQLite)
    Traits |= traits::ReadsInOrder;
  else if (!HasOneRow && S.countUses() != Uses)
    Traits |= traits::MayFail;
  const Node *Value = operation(range(E), "subquery", {Query}, Traits);
  if (Columns.Fields.size() == 1)
    Numbers.record(Value, Columns.Fields[0].Values.value_or(NumberRange()));
  return Value;
}
