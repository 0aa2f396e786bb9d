//===- Names.cpp - The names and literals that ODL and OQL share ----------===//

#include "Frontend/OQL/Names.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::unquoteToken(StringRef Token) {
  char Quote = Token.empty() ? 0 : Token.front();
  if (Quote != '"' && Quote != '\'' && Quote != '`')
    return Token.str();
  std::string Out;
  for (StringRef Rest = Token.drop_front().drop_back(); !Rest.empty();) {
    char C = Rest.front();
    Rest = Rest.drop_front();
    size_t Known = Rest.empty() ? StringRef::npos
                                : StringRef("nrt\\\"'").find(Rest.front());
    uint8_t Code = 0;
    if (C == Quote) {
      Rest = Rest.drop_front();
    } else if (C == '\\' && Quote != '`' && Known != StringRef::npos) {
      C = "\n\r\t\\\"'"[Known];
      Rest = Rest.drop_front();
    } else if (C == '\\' && Quote != '`' && Rest.size() > 2 && Rest[0] == 'x' &&
               !Rest.substr(1, 2).getAsInteger(16, Code) && Code < 0x80) {
      // `\xHH`, for ASCII only: a higher byte alone would not be UTF-8.
      C = char(Code);
      Rest = Rest.drop_front(3);
    }
    Out += C;
  }
  return Out;
}

void qopt::reportUnknownName(DiagnosticEngine &Diags, SourceRange At,
                             const Twine &Message, StringRef Name,
                             ArrayRef<StringRef> Known) {
  std::string Text = Message.str();
  if (std::optional<StringRef> Near = suggestName(Name, Known))
    Text += "; did you mean '" + Near->str() + "'?";
  Diags.error(At, "unknown-name", Text);
}

std::string ScopedName::str() const {
  return (IsAbsolute ? "::" : "") + llvm::join(Parts, "::");
}

NameMeaning qopt::lookUp(const Schema &S, const ScopedName &Name,
                         ArrayRef<std::string> Scope) {
  ArrayRef<std::string> Qualifier = ArrayRef(Name.Parts).drop_back();
  NameMeaning Best;
  size_t BestRank = 0;
  auto Try = [&](ArrayRef<std::string> Home, NameMeaning This) {
    if (Home.take_back(Qualifier.size()) != Qualifier)
      return;
    Home = Home.drop_back(Qualifier.size());
    size_t Rank = Scope.take_front(Home.size()) == Home ? Home.size() + 1 : 0;
    if ((Name.IsAbsolute && !Home.empty()) || Rank < BestRank)
      return;
    This.IsAmbiguous = Best && Rank == BestRank;
    Best = This;
    BestRank = Rank;
  };
  for (const Class *C : S.getClasses())
    if (C->getOwnName() == Name.Parts.back())
      Try(C->Scope, {C});
  for (const Declaration &D : S.getDeclarations())
    if (D.Name == Name.Parts.back())
      Try(D.Scope, {nullptr, &D});
  // Queries and constraints are printed with `M::C` in backquotes.
  return Best || !Qualifier.empty() ? Best
                                    : NameMeaning{S.findClass(Name.Parts[0])};
}

NameMeaning qopt::resolveName(const Schema &S, const ScopedName &Name,
                              ArrayRef<std::string> Scope, SourceRange At,
                              DiagnosticEngine &Diags) {
  NameMeaning Found = lookUp(S, Name, Scope);
  if (Found.IsAmbiguous) {
    ScopedName Full{Found.Of ? Found.Of->Scope : Found.Declared->Scope};
    Full.Parts.push_back(Name.Parts.back());
    Diags.error(At, "ambiguous-name",
                "'" + Name.str() + "' is ambiguous; qualify it, as in '" +
                    Full.str() + "'");
    return {};
  }
  if (Found)
    return Found;
  SmallVector<StringRef> Known;
  for (const Class *C : S.getClasses())
    Known.push_back(C->Name);
  for (const Declaration &D : S.getDeclarations())
    Known.push_back(D.Name);
  reportUnknownName(Diags, At, "no class named '" + Name.str() + "'",
                    Name.str(), Known);
  return {};
}

ValueType qopt::getDeclaredType(const Declaration &D) {
  ValueType Ty = D.Ty;
  Ty.Named = &D;
  return Ty;
}

std::optional<ValueType::Collection> qopt::findCollection(StringRef Name) {
  if (Name.equals_insensitive("sequence"))
    return ValueType::List;
  for (auto Form : {ValueType::AsSet, ValueType::Bag, ValueType::List,
                    ValueType::Array, ValueType::Dictionary})
    if (Name.equals_insensitive(getCollectionName(Form)))
      return Form;
  return std::nullopt;
}

ValueType qopt::makeDictionary(Schema &Owner, ValueType Key, ValueType Value) {
  Class &Entry = Owner.addClass("", Class::Tuple);
  Owner.addMember(Entry, "key", std::move(Key));
  Owner.addMember(Entry, "value", std::move(Value));
  return ValueType::getSet(ValueType::get(Entry), ValueType::Dictionary);
}

std::optional<ValueType> qopt::findLabel(const Schema &S, StringRef Label) {
  std::optional<ValueType> Found;
  for (const Declaration &D : S.getDeclarations())
    if (llvm::is_contained(D.Labels, Label))
      Found = Found ? ValueType::get(ValueType::String) : getDeclaredType(D);
  return Found;
}

SmallVector<const Member *, 2> qopt::resolveMember(const Class &Of,
                                                   StringRef Name,
                                                   SourceRange At,
                                                   DiagnosticEngine &Diags) {
  if (const Member *Own = Of.findMember(Name))
    return {Own};

  using Steps = SmallVector<const Member *, 2>;
  SmallVector<StringRef> Known;
  for (const Member *M : Of.getAllMembers())
    Known.push_back(M->Name);
  // One layer at a time, so that the nearest meta-class wins.
  llvm::SmallPtrSet<const Member *, 8> Seen;
  for (std::vector<Steps> Layer(1); !Layer.empty();) {
    std::vector<Steps> Next, Found;
    for (const Steps &Below : Layer)
      for (const Member *Link :
           (Below.empty() ? Of : *Below.back()->getTarget()).getLinks()) {
        Steps Path = Below;
        Path.push_back(Link);
        if (Seen.insert(Link).second)
          Next.push_back(Path);
        for (const Member *M : Link->getTarget()->getAllMembers()) {
          if (M->Ty.getItem().K == ValueType::Object || M->IsImplicit)
            continue;
          Known.push_back(M->Name);
          if (M->Name == Name)
            Found.emplace_back(Path).push_back(M);
        }
      }
    if (Found.size() == 1)
      return Found.front();
    if (!Found.empty()) {
      auto Spell = [](const Steps &Path) {
        return llvm::join(
            llvm::map_range(Path, [](const Member *M) { return M->Name; }),
            ".");
      };
      Diags.error(At, "ambiguous-name",
                  "'" + Name + "' is ambiguous; write '" + Spell(Found[0]) +
                      "' or '" + Spell(Found[1]) + "'");
      return {};
    }
    Layer = std::move(Next);
  }
  std::string Owner = Of.Name.empty() ? ValueType::get(Of).str() : Of.Name;
  reportUnknownName(Diags, At,
                    "'" + Owner + "' has no member named '" + Name + "'", Name,
                    Known);
  return {};
}

bool qopt::hasMethod(const ValueType &Ty, StringRef Name) {
  return Ty.Of &&
         llvm::any_of(Ty.Of->getAllMethods(),
                      [&](const Method *M) { return M->Name == Name; }) &&
         !Ty.Of->findMember(Name);
}

/// Whether some class is above both, so that an object may belong to both.
static bool shareAncestor(const Class &A, const Class &B) {
  SmallVector<const Class *> Work = {&A};
  llvm::SmallPtrSet<const Class *, 8> Seen;
  while (!Work.empty()) {
    const Class *C = Work.pop_back_val();
    if (B.isSubclassOf(*C))
      return true;
    if (Seen.insert(C).second)
      llvm::append_range(Work, C->Parents);
  }
  return false;
}

bool qopt::areComparable(const ValueType &A, const ValueType &B) {
  auto IsNumber = [](const ValueType &T) {
    return T.K == ValueType::Integer || T.K == ValueType::Real;
  };
  if (A.K == ValueType::Object && B.K == ValueType::Object)
    return shareAncestor(*A.Of, *B.Of);
  if (A.isSet() && B.isSet())
    return areComparable(*A.Element, *B.Element);
  return (IsNumber(A) && IsNumber(B)) || A.isSubtypeOf(B) || B.isSubtypeOf(A);
}

ValueType qopt::getTypeOf(const Constant &Value) {
  if (Value.K == Constant::Number)
    return ValueType::get(Value.Text.find_first_of(".eE") == std::string::npos
                              ? ValueType::Integer
                              : ValueType::Real);
  if (Value.K == Constant::String)
    return ValueType::get(ValueType::String);
  return ValueType::get(Value.K == Constant::Boolean ? ValueType::Boolean
                                                     : ValueType::Any);
}
