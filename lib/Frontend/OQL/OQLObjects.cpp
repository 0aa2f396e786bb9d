//===- OQLObjects.cpp - Reads methods, indexes, casts and constructors ----===//
//
// qopt checks their types, and knows no more of them: each may fail.
//
//===----------------------------------------------------------------------===//

#include "qopt/Support/Text.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Regex.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

/// A query's result is typed as a set, though it may be a bag.
static bool isAssignable(const ValueType &From, const ValueType &To) {
  if (From.isSet() && To.isSet())
    return From.Element->K == ValueType::Any ||
           isAssignable(*From.Element, *To.Element);
  if (From.K == ValueType::Tuple && To.K == ValueType::Tuple)
    return From.Of == To.Of ||
           llvm::all_of(To.Of->Members, [&](const Member *Wanted) {
             const Member *Field = From.Of->findMember(Wanted->Name);
             return Field && isAssignable(Field->Ty, Wanted->Ty);
           });
  return To.isAtomic() ? areComparable(From, To) : From.isSubtypeOf(To);
}

/// A method or a constructor also takes nil and parameters for objects, and
/// anything for `any`.
static bool fitsParameter(const Node *Value, const ValueType &To) {
  const ValueType &From = *Value->getType().Detail;
  auto IsUnknown = [](const ValueType &Ty) {
    return Ty.K == ValueType::Any && Ty.Spelling.empty();
  };
  return IsUnknown(From) || IsUnknown(To) || isAssignable(From, To);
}

bool OQLReader::checkAssignable(const Node *Value, const ValueType &Ty) {
  if (isAssignable(typeOf(Value), Ty))
    return true;
  fail(Value->getRange(), "type-mismatch",
       "expected '" + Ty.str() + "', but this has type '" +
           typeOf(Value).str() + "'");
  return false;
}

const OQLReader::Named *OQLReader::findReceiver(StringRef Name) const {
  auto Has = [&](const Named &V) {
    return V.IsIterator && hasMethod(V.Ty, Name);
  };
  return llvm::count_if(Scope, Has) == 1 ? &*llvm::find_if(Scope, Has)
                                         : nullptr;
}

const Node *OQLReader::callMethod(const Node *Receiver, StringRef Name,
                                  SourceRange At, SourceRange Range,
                                  NodeList Arguments) {
  const Class *Of = typeOf(Receiver).Of;
  SmallVector<StringRef> Known;
  const Method *Nearest = nullptr;
  for (const Method *M :
       Of ? Of->getAllMethods() : std::vector<const Method *>()) {
    Known.push_back(M->Name);
    if (M->Name != Name)
      continue;
    if (!Nearest || M->Parameters.size() == Arguments.size())
      Nearest = M;
    if (!llvm::all_of_zip(Arguments, M->Parameters,
                          [](const Node *Value, const Method::Parameter &P) {
                            return fitsParameter(Value, P.Ty);
                          }))
      continue;
    NodeVector Operands = {Receiver};
    llvm::append_range(Operands, Arguments);
    return makeOpaque(Range, M->Result.value_or(ValueType()), Operands,
                      "the method '" + Name + "'");
  }
  if (!Nearest) {
    reportUnknownName(Diags, At,
                      "'" + typeOf(Receiver).str() + "' has no method named '" +
                          Name + "'",
                      Name, Known);
    return nullptr;
  }
  if (Nearest->Parameters.size() != Arguments.size())
    return fail(At, "arity",
                "'" + Name + "' takes " +
                    pluralize(Nearest->Parameters.size(), "argument"));
  for (auto [Value, P] : llvm::zip(Arguments, Nearest->Parameters))
    if (!fitsParameter(Value, P.Ty) && !checkAssignable(Value, P.Ty))
      break;
  return nullptr;
}

const Node *OQLReader::readIndex(const Node *Base, OQL::StepContext *Tree,
                                 SourceRange Range) {
  const ValueType &Ty = typeOf(Base);
  NodeVector Operands = {Base};
  for (OQL::QueryContext *Index : Tree->query())
    if (!Operands.emplace_back(readQuery(Index)))
      return nullptr;
  if (Ty.Form == ValueType::Dictionary && !Tree->COLON()) {
    ArrayRef<const Member *> Entry = Ty.Element->Of->Members;
    if (!fitsParameter(Operands[1], Entry[0]->Ty) &&
        !checkAssignable(Operands[1], Entry[0]->Ty))
      return nullptr;
    return makeOpaque(Range, Entry[1]->Ty, Operands, "an index");
  }
  if (!Ty.isSequence() && Ty.K != ValueType::String)
    return fail(getRange(Tree), "type-mismatch",
                "a value of type '" + Ty.str() + "' has no positions");
  for (const Node *Index : ArrayRef(Operands).drop_front())
    if (typeOf(Index).K != ValueType::Integer &&
        typeOf(Index).K != ValueType::Any)
      return fail(Index->getRange(), "type-mismatch",
                  "expected an integer, but this has type '" +
                      typeOf(Index).str() + "'");
  return makeOpaque(Range, Tree->COLON() ? Ty : Ty.getItem(), Operands,
                    "an index");
}

/// Whether a value of one type may turn out to have the other.
static bool mayBeCast(const ValueType &From, const ValueType &To) {
  if (From.isSet() && To.isSet())
    return mayBeCast(*From.Element, *To.Element);
  // Any object may belong to a subclass that has the interface.
  if (From.K == ValueType::Object && To.K == ValueType::Object &&
      (From.Of->IsInterface || To.Of->IsInterface))
    return true;
  return From.K == ValueType::Any || areComparable(From, To);
}

const Node *OQLReader::readCast(OQL::CastContext *Tree, const Node *Operand,
                                SourceRange Range) {
  std::optional<ValueType> Ty = readType(Tree->type());
  if (!Ty)
    return nullptr;
  if (!mayBeCast(typeOf(Operand), *Ty))
    return fail(Range, "type-mismatch",
                "cannot cast '" + typeOf(Operand).str() + "' to '" + Ty->str() +
                    "'");
  if (Ty->K == ValueType::Object && typeOf(Operand).isSubtypeOf(*Ty))
    return make<OperationNode>(Range, save(*Ty), Operand, StringRef("as is"),
                               traits::Volatile);
  return makeOpaque(Range, *Ty, Operand, "a cast to '" + Ty->str() + "'");
}

/// `Person(name: "Pat")`, or with \p Values, `Vector(set(1, 2))`.
const Node *OQLReader::readConstruction(OQL::PrimaryContext *Tree,
                                        NodeVector Values) {
  SourceRange At = getRange(Tree->scopedName());
  NameMeaning Found =
      resolveName(S, getScopedName(Tree->scopedName()), {}, At, Diags);
  if (!Found)
    return nullptr;
  ValueType Ty =
      Found.Of ? ValueType::get(*Found.Of) : getDeclaredType(*Found.Declared);
  if (Found.Of ? Found.Of->IsInterface : !Found.Declared->isType())
    return fail(At, "type-mismatch", "'" + Ty.str() + "' has no constructor");
  OQL::PropertiesContext *Given = Tree->properties();
  if (Ty.Of ? !Values.empty() : Values.size() != 1)
    return fail(getRange(Tree), "arity",
                "'" + Ty.str() + "' takes " +
                    (Ty.Of ? "'NAME: VALUE' for each member" : "one value"));
  if (!Ty.Of && !fitsParameter(Values[0], Ty) &&
      !checkAssignable(Values[0], Ty))
    return nullptr;
  llvm::StringSet<> Seen;
  for (size_t I = 0; Given && Given->word(I); ++I) {
    std::string Name = getName(Given->word(I));
    SourceRange Word = getRange(Given->word(I));
    auto Steps = resolveMember(*Ty.Of, Name, Word, Diags);
    if (Steps.empty())
      return nullptr;
    if (Steps.size() > 1)
      return fail(Word, "unknown-name",
                  "'" + Name + "' belongs to a meta-class");
    if (!Seen.insert(Name).second)
      return fail(Word, "redefinition", "'" + Name + "' is given twice");
    const Node *Value = Values.emplace_back(readQuery(Given->query(I)));
    if (!Value || (!fitsParameter(Value, Steps[0]->Ty) &&
                   !checkAssignable(Value, Steps[0]->Ty)))
      return nullptr;
  }
  return makeOpaque(getRange(Tree), Ty, Values, "a new '" + Ty.str() + "'");
}

/// \p Text, such as `2001-2-3`, as ISO 8601 has it. Empty if it is no date.
static std::string normalizeDate(StringRef Text) {
  SmallVector<StringRef, 4> Parts;
  if (!llvm::Regex("^([0-9]{1,4})-([0-9]{1,2})-([0-9]{1,2})$")
           .match(Text, &Parts))
    return {};
  unsigned Year = std::stoi(Parts[1].str()), Month = std::stoi(Parts[2].str()),
           Day = std::stoi(Parts[3].str());
  bool IsLeap = Year % 4 == 0 && (Year % 100 != 0 || Year % 400 == 0);
  const unsigned Days[] = {31, 28U + IsLeap, 31, 30, 31, 30,
                           31, 31,           30, 31, 30, 31};
  if (!Month || Month > std::size(Days) || !Day || Day > Days[Month - 1])
    return {};
  return llvm::formatv("{0,0+4}-{1,0+2}-{2,0+2}", Year, Month, Day);
}

/// The same for a time, such as `9:05:00.5`.
static std::string normalizeTime(StringRef Text) {
  SmallVector<StringRef, 5> Parts;
  if (!llvm::Regex(
           "^([01]?[0-9]|2[0-3]):([0-5]?[0-9]):([0-5]?[0-9])(\\.[0-9]+)?$")
           .match(Text, &Parts))
    return {};
  return llvm::formatv("{0,0+2}:{1,0+2}:{2,0+2}{3}", Parts[1], Parts[2],
                       Parts[3], Parts[4]);
}

const Node *OQLReader::readTypedLiteral(OQL::PrimaryContext *Tree) {
  SourceRange Range = getRange(Tree);
  std::string Name = Session.getText(Tree->literalType).lower();
  std::string Text = getName(Tree->STRING()), Value;
  StringRef Example;
  if (Name == "date") {
    Value = normalizeDate(Text);
    Example = "2001-12-31";
  } else if (Name == "time") {
    Value = normalizeTime(Text);
    Example = "23:59:00";
  } else if (Name == "timestamp") {
    auto [Day, Clock] = StringRef(Text).split(' ');
    std::string Date = normalizeDate(Day), Time = normalizeTime(Clock);
    Value = Date.empty() || Time.empty() ? "" : Date + " " + Time;
    Example = "2001-12-31 23:59:00";
  } else if (Name == "interval") {
    return makeOpaque(Range, *findAtomicType(Name), {},
                      "the interval " + quoteString(Text), traits::None);
  } else {
    return fail(getRange(Tree->STRING()), "syntax",
                "unexpected string; only 'date', 'time', 'timestamp' and "
                "'interval' can stand before one");
  }
  if (Value.empty())
    return fail(getRange(Tree->STRING()), "bad-literal",
                "expected a " + Name + " such as '" + Example + "'");
  return make<OperationNode>(Range, save(*findAtomicType(Name)),
                             B.getString(Value), StringRef("temporal"),
                             traits::Volatile);
}

const Declaration *OQLReader::findEnum(OQL::PathContext *Tree) const {
  OQL::PrimaryContext *Start = Tree->primary();
  OQL::StepContext *Step = Tree->step(0);
  if (!Step || !Step->word() || Step->LPAREN() || !Start->scopedName() ||
      Start->LPAREN() || S.getDeclarations().empty())
    return nullptr;
  ScopedName Name = getScopedName(Start->scopedName());
  NameMeaning Found = lookUp(S, Name);
  bool IsHidden = llvm::any_of(Scope, [&](const Named &V) {
    return V.Name == Name.str() ||
           (V.IsIterator && V.Ty.Of && V.Ty.Of->findMember(Name.str()));
  });
  return Found.Declared && !Found.IsAmbiguous && !IsHidden
             ? Found.Declared->Ty.Enum
             : nullptr;
}
