//===- ODLTypes.cpp - Reads types, their declarations, and methods --------===//
//
// A type may be used before it is declared, so all names are collected first,
// and each declaration is read when it is first needed.
//
//===----------------------------------------------------------------------===//

#include "qopt/Support/Limits.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/OQL/SchemaReader.h"

using namespace qopt;

void SchemaReader::declare(Declaration::Kind K, ParseTree *Tree,
                           ODL::WordContext *Name, const Class *Owner,
                           ODL::DeclaratorContext *Declarator) {
  if (!claim(Name))
    return;
  Declaration &D = S.addDeclaration();
  D.K = K;
  D.Name = getName(Name);
  D.Scope = Scope;
  D.Owner = Owner;
  D.Range = getRange(Name);
  Types.emplace(&D, PendingType{Tree, Declarator, &D});
  Declares[Tree] = &D;
  if (K != Declaration::Enum)
    return;
  for (ODL::WordContext *Label :
       static_cast<ODL::NewTypeContext *>(Tree)->labels) {
    if (llvm::is_contained(D.Labels, getName(Label)))
      fail(Label, "redefinition",
           "the label '" + getName(Label) + "' is declared twice");
    D.Labels.push_back(getName(Label));
  }
}

/// Declares all that \p Tree and its parts give a name.
void SchemaReader::declareTypes(ParseTree *Tree, const Class *Owner,
                                bool InMember) {
  if (auto *New = dynamic_cast<ODL::NewTypeContext *>(Tree); New && New->own) {
    if (New->STRUCT() && InMember)
      InlineStructs.push_back({New, Owner, Scope});
    else
      declare(New->STRUCT() ? Declaration::Struct
              : New->ENUM() ? Declaration::Enum
                            : Declaration::Union,
              Tree, New->own, Owner);
  } else if (auto *Other = dynamic_cast<ODL::DeclarationContext *>(Tree)) {
    for (ODL::DeclaratorContext *Name : Other->declarator())
      declare(Declaration::Typedef, Tree, Name->word(), Owner, Name);
    if (Other->word())
      declare(Other->CONST() ? Declaration::Const : Declaration::Exception,
              Tree, Other->word(), Owner);
    if (Other->newType() && !Other->newType()->own)
      fail(Other->newType()->STRUCT(), "syntax", "this struct needs a name");
  }
  InMember |= dynamic_cast<ODL::MemberDeclContext *>(Tree) != nullptr;
  for (ParseTree *Child : Tree->children)
    declareTypes(Child, Owner, InMember);
}

/// The name of a struct in a member hides nothing, and may be used again.
void SchemaReader::declareInline(const InlineStruct &Struct) {
  Scope = Struct.Scope;
  std::string Name = getName(Struct.Tree->own);
  std::vector<std::string> Path = Scope;
  Path.push_back(Name);
  if (!Claimed.count(Path) && !lookUp(S, {{Name}}).Of &&
      !findAtomicType(StringRef(Name).lower()))
    declare(Declaration::Struct, Struct.Tree, Struct.Tree->own, Struct.Owner);
}

ValueType SchemaReader::readFields(ODL::FieldsContext *Tree) {
  Class &Fields = S.addClass("", Class::Tuple);
  Fields.Range = getRange(Tree);
  for (ODL::MemberDeclContext *Field : Tree->memberDecl())
    readMembers(Field, Fields);
  if (Tree->memberDecl().empty() &&
      dynamic_cast<ODL::NewTypeContext *>(Tree->parent))
    fail(Tree->parent, "empty-tuple", "a tuple type needs at least one field");
  return ValueType::get(Fields);
}

std::optional<ValueType> SchemaReader::readDefinition(const PendingType &P) {
  Declaration &D = *P.Declared;
  if (auto *Tree = dynamic_cast<ODL::DeclarationContext *>(P.Tree)) {
    if (Tree->fields())
      return readFields(Tree->fields());
    if (Tree->value())
      D.Text = Session.getText(Tree->value());
    std::optional<ValueType> Ty = readType(Tree->type());
    return Ty && P.Declarator ? addDimensions(P.Declarator, *Ty) : Ty;
  }
  auto *Tree = static_cast<ODL::NewTypeContext *>(P.Tree);
  if (Tree->STRUCT())
    return readFields(Tree->fields());
  if (Tree->ENUM()) {
    ValueType Ty = ValueType::get(ValueType::String);
    Ty.Enum = &D;
    return Ty;
  }
  // What a union declares inside is printed apart, so the text only names it.
  unsigned Copied = getRange(Tree->SWITCH()).Begin;
  std::vector<ODL::TypeContext *> Parts = {Tree->type()};
  for (ODL::UnionCaseContext *Case : Tree->unionCase())
    Parts.push_back(Case->type());
  const SourceFile &Source = Diags.getSource();
  for (ODL::TypeContext *Part : Parts) {
    std::optional<ValueType> Ty = readType(Part);
    if (!Ty)
      return std::nullopt;
    if (!Part->newType() || !Ty->Named)
      continue;
    D.Text += Source.getText({Copied, getRange(Part).Begin}).str() + Ty->str();
    Copied = getRange(Part).End;
  }
  D.Text += Source.getText({Copied, getRange(Tree).End});
  return ValueType();
}

/// Reads \p D unless that is done. False after an error.
bool SchemaReader::define(const Declaration &D) {
  PendingType &P = Types.at(&D);
  if (P.State == PendingType::Reading) {
    Diags.error(D.Range, "recursive-type",
                "'" + D.Name + "' holds itself; make it a class");
    P.State = PendingType::Failed;
  }
  if (P.State != PendingType::Unread)
    return P.State == PendingType::Read;
  P.State = PendingType::Reading;
  llvm::SaveAndRestore Home(Scope, D.Scope);
  unsigned Errors = Diags.getNumErrors();
  std::optional<ValueType> Ty = readDefinition(P);
  bool IsRead = Ty && Diags.getNumErrors() == Errors;
  P.State = IsRead ? PendingType::Read : PendingType::Failed;
  if (IsRead)
    P.Declared->Ty = *Ty;
  return IsRead;
}

std::optional<ValueType> SchemaReader::readNewType(ODL::NewTypeContext *Tree) {
  const Declaration *D = Declares.lookup(Tree);
  if (!D)
    return readFields(Tree->fields());
  return define(*D) ? std::optional(getDeclaredType(*D)) : std::nullopt;
}

SchemaReader::TypeSize SchemaReader::measure(const ValueType &Ty) {
  TypeSize Size;
  auto Add = [&](const ValueType &Part) {
    TypeSize Inner = measure(Part);
    Size.Fields += Inner.Fields;
    Size.Depth = std::max(Size.Depth, Inner.Depth + 1);
  };
  if (Ty.isSet())
    Add(*Ty.Element);
  if (Ty.K != ValueType::Tuple)
    return Size;
  if (auto It = Sizes.find(Ty.Of); It != Sizes.end())
    return It->second;
  for (const Member *Field : Ty.Of->Members)
    Add(Field->Ty);
  return Sizes[Ty.Of] = Size;
}

std::optional<ValueType>
SchemaReader::readNamedType(ODL::ScopedNameContext *Tree) {
  ScopedName Name = getScopedName(Tree);
  std::string Lower = StringRef(Name.str()).lower();
  // A class may have the name of an atomic type, with a capital or in quotes.
  std::optional<ValueType> Atomic = findAtomicType(Lower);
  if (Atomic && (Name.str() == Lower || !lookUp(S, Name, Scope)) &&
      !Session.getText(Tree).starts_with("`"))
    return Atomic;
  // The root of ODMG's interfaces has no members.
  if (Name.str() == "Object" && !lookUp(S, Name, Scope))
    return ValueType();
  NameMeaning Found = resolveName(S, Name, Scope, getRange(Tree), Diags);
  if (Found.Of && Found.Of->K == Class::Relation)
    fail(Tree, "unknown-type",
         "the relation '" + Name.str() + "' is not a type");
  if (!Found.Declared)
    return Found.Of ? std::optional(ValueType::get(*Found.Of)) : std::nullopt;
  const Declaration &D = *Found.Declared;
  if (!D.isType())
    fail(Tree, "unknown-type", "'" + Name.str() + "' is not a type");
  if (!D.isType() || !define(D))
    return std::nullopt;
  // A few lines of structs that each hold the next twice make billions. This
  // many fields are more than any engine's row has.
  constexpr uint64_t MaxNamedFields = 10000;
  TypeSize Size = measure(D.Ty);
  if (Size.Fields <= MaxNamedFields && Size.Depth <= limits::MaxNesting)
    return getDeclaredType(D);
  fail(Tree, "too-large",
       "'" + D.Name + "' has more than " + Twine(MaxNamedFields) +
           " fields, or is nested more than " + Twine(limits::MaxNesting) +
           " deep");
  return std::nullopt;
}

/// `set<T>`, `array<T, 3>`, `dictionary<K, V>`, `string<20>`.
std::optional<ValueType> SchemaReader::readTemplate(ODL::TypeContext *Tree) {
  std::string Name = StringRef(getName(Tree->word())).lower();
  std::vector<ODL::TypeArgumentContext *> Arguments = Tree->typeArgument();
  if (Name == "string" && Arguments.size() == 1) {
    ValueType Ty = ValueType::get(ValueType::String);
    Ty.Bound = Session.getText(Arguments[0]);
    return Ty;
  }
  std::optional<ValueType::Collection> Form = findCollection(Name);
  if (!Form) {
    fail(Tree->word(), "unknown-type",
         "a collection is a 'set', 'bag', 'list', 'sequence', 'array' or "
         "'dictionary'");
    return std::nullopt;
  }
  bool IsDictionary = Form == ValueType::Dictionary;
  bool HasTwo = Arguments.size() == 2;
  if (!Arguments[0]->type() ||
      (IsDictionary ? !HasTwo || !Arguments[1]->type()
                    : HasTwo && Form < ValueType::List)) {
    fail(Tree, "arity",
         "'" + Name + "' takes " + (IsDictionary ? "two types" : "one type"));
    return std::nullopt;
  }
  std::optional<ValueType> First = readType(Arguments[0]->type());
  std::optional<ValueType> Second =
      IsDictionary ? readType(Arguments[1]->type()) : First;
  if (!First || !Second)
    return std::nullopt;
  if (IsDictionary)
    return makeDictionary(S, *First, *Second);
  ValueType Ty = ValueType::getSet(*First, *Form);
  if (HasTwo)
    Ty.Bound = Session.getText(Arguments[1]);
  return Ty;
}

std::optional<ValueType> SchemaReader::readType(ODL::TypeContext *Tree) {
  llvm::SaveAndRestore Deeper(TypeDepth, TypeDepth + 1);
  if (TypeDepth > limits::MaxDepth) {
    fail(Tree, "too-deep", "the type is nested too deeply");
    return std::nullopt;
  }
  if (Tree->newType())
    return readNewType(Tree->newType());
  if (Tree->scopedName())
    return readNamedType(Tree->scopedName());
  if (Tree->LT())
    return readTemplate(Tree);
  SmallVector<std::string, 3> Words;
  for (ParseTree *Word : Tree->children)
    Words.push_back(Session.getText(Word).lower());
  std::optional<ValueType> Ty = findAtomicType(llvm::join(Words, " "));
  if (!Ty)
    fail(Tree, "unknown-type", "only 'short' and 'long' can be unsigned");
  return Ty;
}

/// `long a[2][3]` is an array of two arrays.
ValueType SchemaReader::addDimensions(ODL::DeclaratorContext *Tree,
                                      ValueType Ty) const {
  std::vector<ODL::SizeContext *> Dimensions = Tree->size();
  if (Dimensions.size() > limits::MaxNesting) {
    fail(Tree->word(), "too-deep", "the type is nested too deeply");
    return Ty;
  }
  for (ODL::SizeContext *Size : llvm::reverse(Dimensions)) {
    Ty = ValueType::getSet(std::move(Ty), ValueType::Array);
    Ty.Bound = Session.getText(Size);
  }
  return Ty;
}

void SchemaReader::readMethod(ODL::MethodDeclContext *Tree, Class &Owner) {
  Method M;
  M.Name = getName(Tree->word());
  M.Range = getRange(Tree->word());
  M.IsOneWay = Tree->ONEWAY();
  auto IsVoid = [&](ParseTree *Type) {
    return !Type || Session.getText(Type).equals_insensitive("void");
  };
  if (!IsVoid(Tree->type()))
    M.Result = readType(Tree->type());
  std::vector<ODL::ParameterContext *> Formals = Tree->parameter();
  if (Formals.size() == 1 && IsVoid(Formals[0]))
    Formals.clear();
  for (ODL::ParameterContext *Formal : Formals)
    M.Parameters.push_back({Formal->OUT()     ? "out"
                            : Formal->INOUT() ? "inout"
                                              : "in",
                            readType(Formal->type()).value_or(ValueType()),
                            Formal->word() ? getName(Formal->word()) : ""});
  // Textbooks raise exceptions that they never declare.
  for (ODL::MethodClauseContext *Clause : Tree->methodClause())
    M.Clauses += " " + Session.getText(Clause).str();
  Owner.Methods.push_back(std::move(M));
}
