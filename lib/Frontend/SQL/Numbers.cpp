//===- Numbers.cpp - How large SQL's exact numbers can be -----------------===//
//
// `price * qty` cannot fail if price is a numeric(10, 2), and its sum is the
// same in any order. If both are integers, it can overflow.
//
//===----------------------------------------------------------------------===//

#include "Frontend/SQL/Numbers.h"
#include "Frontend/SQL/Functions.h"
#include "llvm/ADT/StringExtras.h"
#include <cmath>

using namespace qopt;
using namespace qopt::sql;

/// The largest values of the integer types. A double cannot hold the last, so
/// it is rounded down.
static constexpr double MaxInt16 = 32767, MaxInt32 = 2147483647,
                        MaxInt64 = 9.2e18;
/// DuckDB keeps the result of two decimals to 18 digits, and checks it.
static constexpr double MaxDuckDBDecimal = 1e18;

NumberRange NumberRange::join(const NumberRange &Other) const {
  if (!isExact() || !Other.isExact())
    return {};
  return {std::max(K, Other.K), std::max(Bound, Other.Bound),
          std::max(Limit, Other.Limit), std::max(Scale, Other.Scale)};
}

NumberRange NumberRanges::readType(StringRef Type) const {
  std::string Lower = Type.lower();
  auto [Name, Sizes] = StringRef(Lower).split('(');
  Name = Name.trim();
  if (Engine == Dialect::SQLite)
    return Name.contains("int")
               ? NumberRange{NumberRange::Integer, INFINITY, MaxInt64}
               : NumberRange();
  double Limit = isListed(Name, "smallint int2")      ? MaxInt16
                 : isListed(Name, "integer int int4") ? MaxInt32
                 : isListed(Name, "bigint int8")      ? MaxInt64
                                                      : 0;
  // The lowest value is one further from 0 than the highest.
  if (Limit)
    return {NumberRange::Integer, Limit == MaxInt64 ? 2 * Limit : Limit + 1,
            Limit};
  if (!isListed(Name, "numeric decimal") || Type.contains('['))
    return {};
  auto [Digits, After] = Sizes.rtrim(')').split(',');
  unsigned Precision = 0, Scale = 0;
  if (Digits.trim().getAsInteger(10, Precision) ||
      (!After.empty() && After.trim().getAsInteger(10, Scale)))
    return {NumberRange::Decimal, INFINITY};
  return {NumberRange::Decimal, std::pow(10.0, double(Precision) - Scale), 0,
          Scale};
}

NumberRange NumberRanges::readLiteral(StringRef Digits) const {
  Digits.consume_front("-");
  double Value = 0;
  if (Digits.find_first_not_of("0123456789.") != StringRef::npos ||
      Digits.getAsDouble(Value) || Value > MaxInt64)
    return {};
  if (Digits.contains('.'))
    return Engine == Dialect::SQLite
               ? NumberRange()
               : NumberRange{NumberRange::Decimal, Value, 0,
                             unsigned(Digits.split('.').second.size())};
  // DuckDB gives a literal the type of the other operand, if it fits.
  return {NumberRange::Integer, Value,
          Value > MaxInt32            ? MaxInt64
          : Engine == Dialect::DuckDB ? MaxInt16
                                      : MaxInt32};
}

static bool isPositiveLiteral(const Node *N) {
  const auto *Literal = dyn_cast<LiteralNode>(skipParens(N));
  double Value = 0;
  return Literal && Literal->isNumber() &&
         !Literal->getValue().getAsDouble(Value) && Value > 0;
}

bool sql::isZero(const Node *N) {
  const auto *Literal = dyn_cast<LiteralNode>(N);
  return Literal && Literal->isNumber() &&
         Literal->getValue().trim("0.").empty();
}

/// Whether \p N is `NULLIF(x, 0)`.
static bool isNeverZero(const Node *N) {
  const auto *Call = dyn_cast<OperationNode>(skipParens(N));
  return Call && Call->getName() == "nullif" &&
         Call->getChildren().size() == 2 && isZero(Call->getChild(1));
}

NumberRange NumberRanges::combine(NumberRange Left, StringRef Sign,
                                  NumberRange Right, bool &MayFail) const {
  NumberRange Result = Left.join(Right);
  if (Sign == "*") {
    Result.Bound = Left.Bound && Right.Bound ? Left.Bound * Right.Bound : 0;
    Result.Scale = Left.Scale + Right.Scale;
  } else if (Sign == "+" || Sign == "-") {
    Result.Bound = Left.Bound + Right.Bound;
  } else if (Result.K == NumberRange::Decimal) {
    Result.Bound = INFINITY;
  }
  bool Divides = Sign == "/" || Sign == "%";
  // PostgreSQL's decimals have room for 131,072 digits.
  bool HasRoom =
      Result.K == NumberRange::Integer
          ? Divides || Result.Bound <= Result.Limit
          : Engine == Dialect::Postgres || Sign == "/" ||
                Result.Bound * std::pow(10.0, Result.Scale) < MaxDuckDBDecimal;
  MayFail |= !Result.isExact() || !HasRoom;
  // These divide in floating point.
  if (Sign == "/" && (Engine == Dialect::DuckDB || Engine == Dialect::Spark))
    return {};
  return Result;
}

/// All engines agree that `*`, `/` and `%` bind more tightly than `+` and `-`.
NumberRange NumberRanges::evaluate(NodeList Operands, ArrayRef<StringRef> Signs,
                                   bool &MayFail) {
  NumberRange Sum, Product = get(Operands[0]);
  StringRef Pending;
  for (auto [Sign, Operand] : llvm::zip(Signs, Operands.drop_front())) {
    NumberRange Next = get(Operand);
    if (!isListed(Sign, "+ - * / %")) {
      MayFail = true;
      return {};
    }
    if (Sign == "+" || Sign == "-") {
      Sum = Pending.empty() ? Product : combine(Sum, Pending, Product, MayFail);
      Pending = Sign;
      Product = Next;
      continue;
    }
    // The lowest integer overflows if it is divided by -1.
    if (Sign != "*" && !isPositiveLiteral(Operand) && !Guarded.lookup(Operand))
      MayFail |= !(isNeverZero(Operand) || Guarded.contains(Operand)) ||
                 Product.join(Next).K != NumberRange::Decimal;
    Product = combine(Product, Sign, Next, MayFail);
  }
  return Pending.empty() ? Product : combine(Sum, Pending, Product, MayFail);
}

bool NumberRanges::cannotFail(NodeList Operands, ArrayRef<StringRef> Signs) {
  bool MayFail = Engine == Dialect::Spark;
  evaluate(Operands, Signs, MayFail);
  return !MayFail;
}

bool NumberRanges::fits(const Node *N, StringRef Type) {
  NumberRange From = get(N), To = readType(Type);
  if (!From.isExact() || Engine == Dialect::Spark)
    return false;
  if (To.K == NumberRange::Integer)
    return From.K == NumberRange::Integer && From.Limit <= To.Limit &&
           From.Bound <= To.Bound;
  // Rounding may add a digit. With no size, only PostgreSQL's holds any number.
  return To.K == NumberRange::Decimal &&
         (std::isinf(To.Bound) ? Engine == Dialect::Postgres
                               : From.Bound + 1 < To.Bound);
}

NumberRange NumberRanges::compute(const Node *N) {
  if (const auto *Literal = dyn_cast<LiteralNode>(N))
    return Literal->isNumber() ? readLiteral(Literal->getValue())
                               : NumberRange();
  if (const auto *Column = dyn_cast<ColumnNode>(N))
    return Column->getInfo() ? readType(Column->getInfo()->Type)
                             : NumberRange();
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!Operation || Operation->hasTrait(traits::Unknown))
    return {};
  StringRef Name = Operation->getName();
  NodeList Operands = N->getChildren();
  ArrayRef<StringRef> Words = Operation->getOperators();
  if (Name == "count")
    return readType("bigint");
  if (Operands.empty())
    return {};
  bool Ignored = false;
  if (isListed(Name, "arithmetic operators"))
    return Operands.size() == 1 ? get(Operands[0])
                                : evaluate(Operands, Words, Ignored);
  NumberRange First = get(Operands[0]);
  if (Name == "cast" ||
      (Name == "suffix" && Words.size() == 2 && Words.front() == "::")) {
    NumberRange Cast = readType(Words.back());
    if (First.K == NumberRange::Integer)
      Cast.Bound = std::min(Cast.Bound, First.Bound);
    return Cast;
  }
  if (isListed(Name, "min max") && Operands.size() == 1)
    return First;
  if (Name == "nullif" && Operands.size() == 2)
    return First.join(get(Operands[1])).isExact() ? First : NumberRange();
  if (Name == "coalesce") {
    for (const Node *Operand : Operands)
      First = First.join(get(Operand));
    return First;
  }
  if (Name == "sum" && First.isExact())
    return {First.K, INFINITY, MaxInt64, First.Scale};
  bool StaysExact = Name == "avg" ? First.isExact()
                                  : isListed(Name, "abs round trunc") &&
                                        First.K == NumberRange::Decimal;
  return StaysExact && Engine == Dialect::Postgres ? readType("numeric")
                                                   : NumberRange();
}

NumberRange NumberRanges::get(const Node *N) {
  N = skipParens(N);
  if (auto It = Known.find(N); It != Known.end())
    return It->second;
  NumberRange Values = compute(N);
  return Known[N] = Values;
}
