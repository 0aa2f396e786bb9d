//===- Facts.cpp - Comparisons that hold, and what follows from them ------===//
//
// Two constants that look different may be one value to the engine. With
// `name COLLATE NOCASE`, `name = 'Color'` does not contradict `name = 'color'`;
// and on a TEXT column of SQLite, `name = 7` agrees with `name = '7'`. So each
// attribute has a domain that says which constants are known to differ.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Chase/Facts.h"
#include "qopt/Database/SchemaFit.h"
#include "llvm/ADT/StringExtras.h"
#include <cmath>
#include <numeric>

using namespace qopt;

FactBase::FactBase(const Conjunction &Query, const ChaseOptions &Options,
                   Budget &Steps)
    : Query(Query), Options(Options), Steps(Steps),
      Parent(Query.Variables.size()) {
  std::iota(Parent.begin(), Parent.end(), 0);
}

unsigned FactBase::find(unsigned Var) const {
  while (Parent[Var] != Var)
    Var = Parent[Var];
  return Var;
}

/// Whether two strings are equal under the collation \p Name only if their
/// ASCII letters are, but for their case. One for Danish may take 'aa' for 'å',
/// and one for Swedish 'v' for 'w'.
static bool keepsLetters(StringRef Name) {
  return llvm::all_of(llvm::split(Name, '.'), [](StringRef Part) {
    return llvm::is_contained<std::initializer_list<StringRef>>(
        {"nocase", "rtrim", "noaccent", "nfc", "utf8_lcase"}, Part.lower());
  });
}

FactBase::Domain FactBase::getDomain(Dialect Engine, const ColumnInfo &Column) {
  if (Column.Values != ColumnInfo::Portable)
    return Domain::Opaque;
  if (Column.Kind == ColumnInfo::Integer)
    return Domain::Integers;
  if (Column.Kind == ColumnInfo::Real || Column.Kind == ColumnInfo::Numeric)
    return Domain::Reals;
  if (Column.Kind != ColumnInfo::Text)
    return Domain::Opaque;
  if (!Column.IsInexact)
    return Column.IsPadded ? Domain::Collated : Domain::Strings;
  // In PostgreSQL a collation of any name may have any rules.
  return Engine != Dialect::Postgres && keepsLetters(Column.Collation)
             ? Domain::Collated
             : Domain::Opaque;
}

FactBase::Domain FactBase::getDomain(const Term &T) {
  const Member *M = T.Attribute;
  if (!M)
    return Domain::Opaque;
  auto [It, IsNew] = Domains.try_emplace(M, Domain::Opaque);
  Domain &D = It->second;
  if (!IsNew)
    return D;
  const TableInfo *Table = Options.Tables && !M->Columns.empty()
                               ? findTable(*Options.Tables, M->Owner->Table)
                               : nullptr;
  if (auto Position = Table ? Table->findColumn(M->Columns[0]) : std::nullopt) {
    D = getDomain(Options.Tables->Engine, Table->Columns[*Position]);
  } else if (M->Ty.K == ValueType::String) {
    D = Options.IsAbstract ? Domain::Strings : Domain::Collated;
  } else if (M->Ty.K == ValueType::Integer || M->Ty.K == ValueType::Real) {
    D = M->Ty.K == ValueType::Real ? Domain::Reals : Domain::Integers;
  }
  return D;
}

std::optional<int> FactBase::order(const Constant &A, const Constant &B,
                                   Domain D) {
  if (A == B)
    return 0;
  if (D < Domain::Integers || A.K != Constant::Number || B.K != A.K)
    return std::nullopt;
  int64_t I = 0, J = 0;
  if (D == Domain::Integers && !StringRef(A.Text).getAsInteger(10, I) &&
      !StringRef(B.Text).getAsInteger(10, J))
    return (I > J) - (I < J);
  // Numbers that are close, huge or tiny may round to one four-byte float. That
  // has about seven digits, from 1e-38 to 1e38; the bounds leave a margin.
  double X = 0, Y = 0;
  if (StringRef(A.Text).getAsDouble(X) || StringRef(B.Text).getAsDouble(Y))
    return std::nullopt;
  double Size = std::max(std::abs(X), std::abs(Y));
  if (Size > 1e30 || Size < 1e-30 || std::abs(X - Y) <= 1e-6 * Size)
    return std::nullopt;
  return X < Y ? -1 : 1;
}

/// The letters of ASCII text, in lower case: what Domain::Collated keeps.
static std::string getLetters(StringRef Text) {
  std::string Letters;
  for (char C : Text)
    if (llvm::isAlpha(C))
      Letters += llvm::toLower(C);
  return Letters;
}

std::optional<bool> FactBase::equal(const Constant &A, const Constant &B,
                                    Domain D) {
  if (std::optional<int> Order = order(A, B, D))
    return *Order == 0;
  if (A.K != B.K)
    return std::nullopt;
  if (A.K == Constant::Boolean ||
      (A.K == Constant::String && D == Domain::Strings))
    return false;
  if (A.K == Constant::String && D == Domain::Collated &&
      llvm::isASCII(A.Text) && llvm::isASCII(B.Text) &&
      getLetters(A.Text) != getLetters(B.Text))
    return false;
  return std::nullopt;
}

static bool hasConstantsOnly(const Comparison &C) {
  return !C.Right.empty() && C.Right[0].isConstant();
}

/// Whether \p C, which compares with constants, is true of \p Value.
std::optional<bool> FactBase::test(const Constant &Value, const Comparison &C,
                                   Domain D) {
  switch (C.Op) {
  case Comparison::EQ:
  case Comparison::NE:
  case Comparison::In:
  case Comparison::NotIn: {
    bool Wanted = C.Op == Comparison::EQ || C.Op == Comparison::In;
    std::optional<bool> Result = !Wanted;
    for (const Term &Item : C.Right) {
      std::optional<bool> Equal = equal(Value, Item.Value, D);
      if (Equal == true)
        return Wanted;
      if (!Equal)
        Result.reset();
    }
    return Result;
  }
  case Comparison::LT:
  case Comparison::LE:
  case Comparison::GT:
  case Comparison::GE:
    if (std::optional<int> Order = order(Value, C.Right[0].Value, D))
      return *Order == 0 ? C.Op == Comparison::LE || C.Op == Comparison::GE
                         : (*Order < 0) == (C.Op == Comparison::LT ||
                                            C.Op == Comparison::LE);
    return std::nullopt;
  default:
    return std::nullopt;
  }
}

bool FactBase::isObject(const Term &T) const {
  return !T.isConstant() && !T.Attribute && Query.Variables[T.Var].Of;
}

bool FactBase::isSame(const Term &A, const Term &B) const {
  if (A.isConstant() || B.isConstant())
    return A == B;
  return A.Attribute == B.Attribute && find(A.Var) == find(B.Var);
}

/// Whether comparing the two follows the rules by which each compares with
/// constants, so that what is known of one carries over.
bool FactBase::areAlike(const Term &A, const Term &B) {
  if (A.isConstant() || B.isConstant() || !A.Attribute)
    return false;
  Domain D = getDomain(A);
  return A.Attribute == B.Attribute ||
         (D == getDomain(B) && (D == Domain::Strings || D == Domain::Integers));
}

bool FactBase::add(Comparison C) {
  auto IsNull = [](const Term &T) { return T == Term(); };
  if (C.Op == Comparison::In)
    llvm::erase_if(C.Right, IsNull);
  if (C.Left.isConstant() || llvm::any_of(C.Right, IsNull) ||
      (C.Op == Comparison::NotIn && C.Right.empty()))
    return false;
  if (C.Op == Comparison::EQ && isObject(C.Left) && isObject(C.Right[0]))
    merge(C.Left.Var, C.Right[0].Var);
  Facts.push_back(std::move(C));
  return true;
}

bool FactBase::isStated(const Comparison &C) {
  auto Same = [&](const Term &A, const Term &B) { return isSame(A, B); };
  return llvm::any_of(Facts, [&](const Comparison &F) {
    return F.Op == C.Op && isSame(F.Left, C.Left) &&
           std::equal(F.Right.begin(), F.Right.end(), C.Right.begin(),
                      C.Right.end(), Same);
  });
}

bool FactBase::isNotNull(const Term &T) {
  return isObject(T) || llvm::any_of(Facts, [&](const Comparison &F) {
           return F.Op != Comparison::IsNull &&
                  (isSame(F.Left, T) ||
                   (F.Right.size() == 1 && isSame(F.Right[0], T)));
         });
}

std::vector<Term> FactBase::getEquals(const Term &T) {
  std::vector<Term> Equals = {T};
  for (unsigned I = 0; I != Equals.size() && Steps.spend(Facts.size()); ++I)
    for (const Comparison &F : Facts) {
      if (F.Op != Comparison::EQ || !areAlike(F.Left, F.Right[0]))
        continue;
      const Term &Other = isSame(F.Left, Equals[I]) ? F.Right[0] : F.Left;
      auto IsOther = [&](const Term &Known) { return isSame(Known, Other); };
      if ((isSame(F.Left, Equals[I]) || isSame(F.Right[0], Equals[I])) &&
          llvm::none_of(Equals, IsOther))
        Equals.push_back(Other);
    }
  return Equals;
}

/// The facts that compare \p T, or what equals it, with constants.
std::vector<const Comparison *> FactBase::getTests(const Term &T) {
  std::vector<const Comparison *> Tests;
  for (const Term &Equal : getEquals(T))
    for (const Comparison &F : Facts)
      if (isSame(F.Left, Equal) &&
          (hasConstantsOnly(F) || F.Op == Comparison::In))
        Tests.push_back(&F);
  return Tests;
}

/// Constants of which \p T equals one, if some fact lists them.
std::optional<std::vector<Constant>> FactBase::getCandidates(const Term &T) {
  std::vector<const Comparison *> Tests = getTests(T);
  const Comparison *List = nullptr;
  for (const Comparison *F : Tests)
    if ((F->Op == Comparison::EQ || F->Op == Comparison::In) &&
        (!List || F->Right.size() < List->Right.size()))
      List = F;
  if (!List)
    return std::nullopt;
  std::vector<Constant> Values;
  for (const Term &Item : List->Right)
    if (llvm::none_of(Tests, [&](const Comparison *F) {
          return F != List && Steps.spend(F->Right.size()) &&
                 test(Item.Value, *F, getDomain(T)) == false;
        }))
      Values.push_back(Item.Value);
  return Values;
}

/// \p T itself, and all that is known to lie above it, or else below it.
std::vector<FactBase::Bound> FactBase::getBounds(const Term &T, bool Upper) {
  std::vector<Bound> Bounds = {{T, false}};
  for (unsigned I = 0; I != Bounds.size() && Steps.spend(Facts.size()); ++I) {
    Bound From = Bounds[I];
    auto Reach = [&](const Term &To, Comparison::Operator Op) {
      Op = Upper ? Op : Comparison::mirror(Op);
      if (Op != Comparison::EQ && Op != Comparison::LT && Op != Comparison::LE)
        return;
      bool IsStrict = From.IsStrict || Op == Comparison::LT;
      if (llvm::none_of(Bounds, [&](const Bound &B) {
            return isSame(B.Value, To) && B.IsStrict >= IsStrict;
          }))
        Bounds.push_back({To, IsStrict});
    };
    for (const Comparison &F : Facts) {
      if (From.Value.isConstant() || F.Right.size() != 1)
        continue;
      // Equal bytes are equal in any column, but each may sort its own way.
      bool Alike = areAlike(F.Left, F.Right[0]) &&
                   (F.Left.Attribute == F.Right[0].Attribute ||
                    getDomain(F.Left) == Domain::Integers);
      if (isSame(F.Left, From.Value) && (Alike || hasConstantsOnly(F)))
        Reach(F.Right[0], F.Op);
      if (Alike && isSame(F.Right[0], From.Value))
        Reach(F.Left, Comparison::mirror(F.Op));
    }
  }
  return Bounds;
}

bool FactBase::isBelow(const Term &A, const Term &B, bool Strictly) {
  Domain D = getDomain(A.isConstant() ? B : A);
  if (!A.isConstant() && !B.isConstant() &&
      (!isNotNull(A) || (A.Attribute != B.Attribute &&
                         (D != Domain::Integers || getDomain(B) != D))))
    return false;
  std::vector<Bound> Below = getBounds(B, false);
  for (const Bound &Up : getBounds(A, true))
    for (const Bound &Down : Below) {
      std::optional<int> Order;
      if (Up.Value.isConstant() && Down.Value.isConstant())
        Order = order(Up.Value.Value, Down.Value.Value, D);
      else if (isSame(Up.Value, Down.Value))
        Order = 0;
      if (Order == -1 ||
          (Order == 0 && (!Strictly || Up.IsStrict || Down.IsStrict)))
        return true;
    }
  return false;
}

bool FactBase::differ(const Term &A, const Term &B) {
  if (isBelow(A, B, true) || isBelow(B, A, true))
    return true;
  if (B.isConstant())
    return llvm::any_of(getTests(A), [&](const Comparison *F) {
      return Steps.spend(F->Right.size()) &&
             test(B.Value, *F, getDomain(A)) == false;
    });
  if (!areAlike(A, B))
    return (isObject(A) && isStated({B, Comparison::NE, {A}, {}}));
  std::optional<std::vector<Constant>> Values = getCandidates(A);
  return isStated({B, Comparison::NE, {A}, {}}) ||
         (Values && isNotNull(B) && llvm::all_of(*Values, [&](const auto &V) {
            return differ(B, Term::get(V));
          }));
}

bool FactBase::entails(const Comparison &C) {
  if (!Steps.spend(Facts.size() + C.Right.size() + 1) ||
      llvm::is_contained(C.Right, Term()))
    return false;
  if (isStated(C) || (C.Op == Comparison::NotIn && C.Right.empty()))
    return true;
  if (C.Right.empty())
    return C.Op == Comparison::NotNull && isNotNull(C.Left);
  if (hasConstantsOnly(C))
    if (auto Values = getCandidates(C.Left))
      if (Steps.spend(Values->size() * C.Right.size()) &&
          llvm::all_of(*Values, [&](const Constant &Value) {
            return test(Value, C, getDomain(C.Left)) == true;
          }))
        return true;
  const Term &Left = C.Left, &Right = C.Right[0];
  switch (C.Op) {
  case Comparison::EQ: {
    if (Right.isConstant())
      return isBelow(Left, Right, false) && isBelow(Right, Left, false);
    auto IsRight = [&](const Term &T) { return isSame(T, Right); };
    if (isNotNull(Left) && llvm::any_of(getEquals(Left), IsRight))
      return true;
    auto Values = areAlike(Left, Right) ? getCandidates(Left) : std::nullopt;
    return Values && Values->size() == 1 && Values == getCandidates(Right);
  }
  case Comparison::NE:
  case Comparison::NotIn:
    return llvm::all_of(C.Right, [&](const Term &T) {
      return Steps.spend() && differ(Left, T);
    });
  case Comparison::LT:
  case Comparison::LE:
    return isBelow(Left, Right, C.Op == Comparison::LT);
  case Comparison::GT:
  case Comparison::GE:
    return isBelow(Right, Left, C.Op == Comparison::GT);
  default:
    return false;
  }
}

void FactBase::collectSupport(const Comparison &C,
                              std::vector<unsigned> &Support) {
  std::vector<Term> Terms = {C.Left};
  if (!C.Right.empty() && !hasConstantsOnly(C))
    Terms.push_back(C.Right[0]);
  for (unsigned Next = 0; Next != Terms.size(); ++Next)
    for (auto [I, F] : llvm::enumerate(Facts)) {
      bool JoinsTwo = !F.Right.empty() && !hasConstantsOnly(F);
      bool OnLeft = isSame(F.Left, Terms[Next]);
      if ((!OnLeft && !(JoinsTwo && isSame(F.Right[0], Terms[Next]))) ||
          llvm::is_contained(Support, I))
        continue;
      Support.push_back(I);
      if (JoinsTwo)
        Terms.push_back(OnLeft ? F.Right[0] : F.Left);
    }
}
