//===- Schema.cpp - Classes, description and their tables -----------------===//

#include "qopt/Schema/Schema.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

bool TableName::matches(const TableName &O) const {
  return StringRef(Name).equals_insensitive(O.Name) &&
         StringRef(Schema).equals_insensitive(O.Schema);
}

std::string TableName::str() const {
  return Schema.empty() ? Name : Schema + "." + Name;
}

ValueType ValueType::get(const Class &Of) {
  return {Of.K == Class::Objects ? Object : Tuple, &Of, nullptr};
}

ValueType ValueType::getSet(ValueType Element, Collection Form) {
  return {Set, nullptr, std::make_shared<ValueType>(std::move(Element)), Form};
}

StringRef qopt::getCollectionName(ValueType::Collection Form) {
  static constexpr StringRef Names[] = {"set", "bag", "list", "array",
                                        "dictionary"};
  return Names[Form];
}

bool ValueType::isSubtypeOf(const ValueType &O) const {
  if (isAtomic() || O.isAtomic())
    return isAtomic() && (O.K == Any || O.K == K) &&
           (!O.Enum || O.Enum == Enum);
  if (K != O.K || Form != O.Form)
    return false;
  if (K == Set)
    return Element->isSubtypeOf(*O.Element);
  if (K == Object)
    return Of->isSubclassOf(*O.Of);
  return Of == O.Of || llvm::all_of(O.Of->Members, [&](const Member *Wanted) {
           const Member *Field = Of->findMember(Wanted->Name);
           return Field && Field->Ty.isSubtypeOf(Wanted->Ty);
         });
}

std::string ValueType::str() const {
  static constexpr StringRef Atomic[] = {"any", "boolean", "long", "double",
                                         "string"};
  if (Named)
    return quoteName(Named->Name);
  if (isAtomic())
    return (Spelling.empty() ? Atomic[K] : Spelling).str();
  if (Form == Dictionary)
    return "dictionary<" + Element->Of->Members[0]->Ty.str() + ", " +
           Element->Of->Members[1]->Ty.str() + ">";
  if (K == Set)
    return getCollectionName(Form).str() + "<" + Element->str() + ">";
  if (Of->K != Class::Tuple)
    return quoteName(Of->Name);
  std::string Out = "struct {";
  for (const Member *Field : Of->Members)
    Out += " " + Field->Ty.str() + " " + quoteName(Field->Name) + ";";
  return Out + " }";
}

std::optional<ValueType> qopt::findAtomicType(StringRef Name) {
  static constexpr std::pair<StringRef, ValueType::Kind> Types[] = {
      {"string", ValueType::String},
      {"char", ValueType::String},
      {"long", ValueType::Integer},
      {"long long", ValueType::Integer},
      {"short", ValueType::Integer},
      {"octet", ValueType::Integer},
      {"unsigned short", ValueType::Integer},
      {"unsigned long", ValueType::Integer},
      {"unsigned long long", ValueType::Integer},
      {"double", ValueType::Real},
      {"long double", ValueType::Real},
      {"float", ValueType::Real},
      {"boolean", ValueType::Boolean},
      {"any", ValueType::Any},
      {"date", ValueType::Any},
      {"time", ValueType::Any},
      {"timestamp", ValueType::Any},
      {"interval", ValueType::Any}};
  Name = llvm::StringSwitch<StringRef>(Name)
             .Case("text", "string")
             .Cases("int", "integer", "long")
             .Case("real", "double")
             .Case("bool", "boolean")
             .Default(Name);
  for (auto [Spelling, K] : Types) {
    if (Spelling != Name)
      continue;
    ValueType Ty = ValueType::get(K);
    if (Spelling != Ty.str())
      Ty.Spelling = Spelling;
    return Ty;
  }
  return std::nullopt;
}

const ColumnList &Member::getTargetColumns() const {
  if (K == Path && !Steps.empty())
    return Steps.back()->getTargetColumns();
  return References.empty() && getTarget() ? getTarget()->Key : References;
}

std::string Member::getFullName() const {
  return Owner->Name.empty() ? Name : Owner->Name + "." + Name;
}

/// \p C and the classes above it, the nearest first.
static llvm::SmallSetVector<const Class *, 8> getAncestors(const Class &C) {
  llvm::SmallSetVector<const Class *, 8> Found;
  Found.insert(&C);
  for (unsigned I = 0; I != Found.size(); ++I)
    for (const Class *Parent : Found[I]->Parents)
      Found.insert(Parent);
  return Found;
}

bool Class::isSubclassOf(const Class &O) const {
  return this == &O || (!Parents.empty() && getAncestors(*this).contains(&O));
}

const Member *Class::findMember(StringRef Name) const {
  const Member *Best = nullptr;
  for (const Class *C : getAncestors(*this))
    for (const Member *M : C->Members)
      if (M->Name == Name &&
          (!Best || (Best->Owner->IsInterface && !C->IsInterface) ||
           (C != Best->Owner && C->isSubclassOf(*Best->Owner))))
        Best = M;
  return Best;
}

std::vector<const Method *> Class::getAllMethods() const {
  std::vector<const Method *> All;
  for (const Class *C : getAncestors(*this))
    for (const Method &M : C->Methods)
      All.push_back(&M);
  return All;
}

StringRef Class::getOwnName() const {
  StringRef Own = Name;
  for (const std::string &Module : Scope)
    if (!Own.consume_front(Module) || !Own.consume_front("::"))
      return Name;
  return Own;
}

std::vector<const Member *> Class::getAllMembers() const {
  if (Parents.empty())
    return Members;
  std::vector<const Member *> All;
  for (const Class *C : getAncestors(*this))
    for (const Member *M : C->Members)
      if (findMember(M->Name) == M)
        All.push_back(M);
  return All;
}

std::vector<const Member *> Class::getLinks() const {
  std::vector<const Member *> Links = getAllMembers();
  llvm::erase_if(Links, [](const Member *M) { return !M->isLink(); });
  return Links;
}

const Class *Schema::findClass(StringRef Name) const {
  for (const Class *C : Named)
    if (C->Name == Name)
      return C;
  return nullptr;
}

const Class *Schema::findExtent(StringRef Name) const {
  for (const Class *C : Named)
    if (!Name.empty() && C->Extent == Name)
      return C;
  return nullptr;
}

const Class *Schema::findClassOfTable(const TableName &Table) const {
  const Class *Loose = nullptr;
  for (const Class *C : Named) {
    if (!C->KindColumn.empty() || !C->Table.matches(Table))
      continue;
    // PostgreSQL may have both "Part" and "part".
    if (C->Table.Name == Table.Name)
      return C;
    Loose = Loose ? Loose : C;
  }
  return Loose;
}

bool Schema::describes(const Class &Meta, const Class &Instance) const {
  for (const Class *C : getAncestors(Instance))
    for (const Member *M : C->Members)
      if (M->isLink() && Meta.isSubclassOf(*M->getTarget()))
        return true;
  return false;
}

bool Schema::isMetaClass(const Class &C) const {
  return llvm::any_of(Members, [&](const Member &M) {
    return M.isLink() && C.isSubclassOf(*M.getTarget());
  });
}

Class &Schema::addClass(StringRef Name, Class::Kind K) {
  Class &C = Classes.emplace_back();
  C.K = K;
  C.Name = Name.str();
  if (K != Class::Tuple)
    Named.push_back(&C);
  return C;
}

void Schema::removeClass(const Class &C) { llvm::erase(Named, &C); }

Member &Schema::addMember(Class &Owner, StringRef Name, ValueType Ty) {
  Member &M = Members.emplace_back();
  M.Name = Name.str();
  M.Owner = &Owner;
  M.Ty = std::move(Ty);
  if (M.Ty.isAtomic())
    M.Columns = {M.Name};
  Owner.Members.push_back(&M);
  return M;
}

Member &Schema::addLink(Class &Owner, StringRef Name, const Class &Meta,
                        ColumnList Columns) {
  Member &M = addMember(Owner, Name, ValueType::get(Meta));
  M.K = Member::Description;
  M.Columns = std::move(Columns);
  return M;
}
