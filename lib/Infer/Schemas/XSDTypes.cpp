//===- XSDTypes.cpp - The types of an XSD, and their values ---------------===//

#include "Infer/Schemas/XSDTypes.h"
#include "Infer/Schemas/XSDNesting.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// The built-in type that \p Name restricts.
static StringRef getBuiltinBase(StringRef Name) {
  static const StringRef Chains[] = {
      "string normalizedString token Name NCName ID",
      "NCName IDREF",
      "NCName ENTITY",
      "token language",
      "token NMTOKEN",
      "decimal integer long int short byte",
      "integer nonPositiveInteger negativeInteger",
      "integer nonNegativeInteger positiveInteger",
      "nonNegativeInteger unsignedLong unsignedInt unsignedShort unsignedByte",
      "duration yearMonthDuration",
      "duration dayTimeDuration",
      "dateTime dateTimeStamp",
      "anyType anySimpleType anyAtomicType"};
  for (StringRef Chain : Chains) {
    StringRef Before;
    for (StringRef Word : llvm::split(Chain, ' ')) {
      if (Word == Name && !Before.empty())
        return Before;
      Before = Word;
    }
  }
  return "anyAtomicType";
}

/// The <restriction> or <extension> of a type, or null.
static const xmlNode *findDerivation(const xmlNode *Type) {
  for (StringRef Kind : {"simpleContent", "complexContent"})
    if (const xmlNode *Content = findXSDChild(Type, Kind))
      Type = Content;
  const xmlNode *Extension = findXSDChild(Type, "extension");
  return Extension ? Extension : findXSDChild(Type, "restriction");
}

XSDTypes::XSDTypes(XSDFiles &Files) : Files(Files) {
  for (const xmlNode *Element : Files.getAll(XSDSpace::Element)) {
    std::string Heads = getXSDWord(Element, "substitutionGroup");
    SmallVector<StringRef> Names;
    llvm::SplitString(Heads, Names);
    for (StringRef Name : Names)
      if (const xmlNode *Head = Files.find(XSDSpace::Element, Element, Name))
        Substitutes[Head].push_back(Element);
  }
  indexDerivedTypes();
}

XSDTypes::TypeRef XSDTypes::findType(const xmlNode *At, StringRef QName) {
  if (const xmlNode *Definition = Files.find(XSDSpace::Type, At, QName))
    return {Definition, ""};
  XSDName Name = Files.resolve(At, QName);
  return {nullptr, Name.URI == XSDNamespace ? Name.Local : "anyType"};
}

std::optional<XSDTypes::TypeRef> XSDTypes::getOwnType(const xmlNode *N,
                                                      const char *Attribute) {
  if (std::string Name = getXSDWord(N, Attribute); !Name.empty())
    return findType(N, Name);
  for (StringRef Kind : {"simpleType", "complexType"})
    if (const xmlNode *Inner = findXSDChild(N, Kind))
      return TypeRef{Inner, ""};
  return std::nullopt;
}

XSDTypes::TypeRef XSDTypes::getElementType(const xmlNode *Declaration) {
  if (std::optional<TypeRef> Own = getOwnType(Declaration, "type"))
    return *Own;
  std::string Heads = getXSDWord(Declaration, "substitutionGroup");
  Nesting Guard(*this, Declaration);
  if (Guard && !Heads.empty())
    if (const xmlNode *Head = Files.find(XSDSpace::Element, Declaration,
                                         llvm::getToken(Heads).first))
      return getElementType(Head);
  return {nullptr, "anyType"};
}

XSDTypes::TypeRef XSDTypes::getBase(const TypeRef &Type) {
  if (!Type.Definition)
    return {nullptr, getBuiltinBase(Type.Builtin).str()};
  if (const xmlNode *Derivation = findDerivation(Type.Definition))
    if (std::optional<TypeRef> Base = getOwnType(Derivation, "base"))
      return *Base;
  bool IsSimple = getXSDKind(Type.Definition) == "simpleType";
  return {nullptr, IsSimple ? "anySimpleType" : "anyType"};
}

void XSDTypes::indexDerivedTypes() {
  for (const xmlNode *Definition : Files.getAll(XSDSpace::Type)) {
    if (getXSDKind(Definition) != "complexType" ||
        isXSDFlagSet(Definition, "abstract"))
      continue;
    bool Extends = false;
    unsigned Steps = 0;
    for (TypeRef Type{Definition, ""}; Type.Builtin != "anyType";) {
      if (++Steps > limits::MaxNesting)
        return Files.fail(Definition, "this type derives from itself");
      Extends |= Type.Definition &&
                 getXSDKind(findDerivation(Type.Definition)) == "extension";
      Type = getBase(Type);
      Derived[Type].emplace_back(Definition, Extends);
    }
  }
}

bool XSDTypes::isUnion(TypeRef Type) {
  for (unsigned I = 0; Type.Definition && I < limits::MaxNesting; ++I) {
    if (getXSDKind(Type.Definition) != "simpleType")
      return false;
    if (findXSDChild(Type.Definition, "union"))
      return true;
    Type = getBase(Type);
  }
  return false;
}

void XSDValues::fix(const xmlNode *Declaration) {
  std::optional<std::string> Value = getXMLAttribute(Declaration, "fixed");
  if (Value && IsText) {
    Listed = {};
    Listed.addToken(*Value);
  }
}

static void applyEnumeration(const xmlNode *Restriction, XSDValues &Values) {
  if (!Values.IsText || !findXSDChild(Restriction, "enumeration"))
    return;
  Values.Listed = {};
  for (const xmlNode *Facet : getChildElements(Restriction))
    if (getXSDKind(Facet) == "enumeration")
      Values.Listed.addToken(getXSDWord(Facet, "value"));
}

XSDValues XSDTypes::getValues(const TypeRef &Type) {
  XSDValues Result;
  if (!Type.Definition) {
    for (StringRef Name = Type.Builtin; !Name.starts_with("any");
         Name = getBuiltinBase(Name))
      Result.IsText |= Name == "string";
    Result.IsText |= Type.Builtin == "anyURI";
    if (Type.Builtin == "boolean")
      for (StringRef Value : {"true", "false", "1", "0"})
        Result.Listed.addToken(Value);
    return Result;
  }
  if (auto It = Values.find(Type.Definition); It != Values.end())
    return It->second;
  if (getXSDKind(Type.Definition) != "simpleType")
    return getContent(Type).Text;
  Nesting Guard(*this, Type.Definition);
  if (Guard)
    Result = Values[Type.Definition] = readSimpleType(Type.Definition);
  return Result;
}

static void uniteValues(ValueSet &Mine, const ValueSet &Other) {
  if (Mine.Tokens && Other.Tokens)
    Mine.Counts.insert(Other.Counts.begin(), Other.Counts.end());
  else
    Mine = {};
}

XSDValues XSDTypes::readSimpleType(const xmlNode *Type) {
  if (const xmlNode *Restriction = findXSDChild(Type, "restriction")) {
    XSDValues Result = getValues(getBase({Type, ""}));
    applyEnumeration(Restriction, Result);
    return Result;
  }
  const xmlNode *Union = findXSDChild(Type, "union");
  if (!Union)
    return {};
  std::string List = getXSDWord(Union, "memberTypes");
  SmallVector<StringRef> Names;
  llvm::SplitString(List, Names);
  std::vector<XSDValues> Members;
  for (StringRef Name : Names)
    Members.push_back(getValues(findType(Union, Name)));
  for (const xmlNode *Inner : getChildElements(Union))
    if (getXSDKind(Inner) == "simpleType")
      Members.push_back(getValues({Inner, ""}));
  // Not text: xsi:type may name a member, and so escape a union's facets.
  XSDValues Result;
  if (!Members.empty())
    Result.Listed = Members[0].Listed;
  for (const XSDValues &Member : Members)
    uniteValues(Result.Listed, Member.Listed);
  return Result;
}

XSDContent XSDContent::getAnything() {
  XSDContent Anything;
  Anything.Wildcards.insert({true, {}});
  Anything.AttributesClosed = false;
  return Anything;
}

void XSDContent::append(const XSDContent &Next) {
  Counts.append(Next.Counts);
  Elements.set_union(Next.Elements);
  Wildcards.insert(Next.Wildcards.begin(), Next.Wildcards.end());
  Attributes.insert(Next.Attributes.begin(), Next.Attributes.end());
  AttributesClosed &= Next.AttributesClosed;
}

void XSDContent::choose(const XSDContent &Other) {
  Counts.choose(Other.Counts);
  Elements.set_union(Other.Elements);
  Wildcards.insert(Other.Wildcards.begin(), Other.Wildcards.end());
  auto Loosen = [](MetaAttribute &A, const XSDContent &Without) {
    A.Always = false;
    if (!Without.AttributesClosed)
      A.Values = {};
  };
  for (auto &[Key, Mine] : Attributes)
    if (!Other.Attributes.count(Key))
      Loosen(Mine, Other);
  for (const auto &[Key, Theirs] : Other.Attributes) {
    auto [It, IsNew] = Attributes.try_emplace(Key, Theirs);
    It->second.Always &= Theirs.Always;
    uniteValues(It->second.Values, Theirs.Values);
    if (IsNew)
      Loosen(It->second, *this);
  }
  AttributesClosed &= Other.AttributesClosed;
  uniteValues(Text.Listed, Other.Text.Listed);
  Text.IsText &= Other.Text.IsText;
}

XSDContent XSDTypes::getContent(const TypeRef &Type) {
  if (Type.Builtin == "anyType")
    return XSDContent::getAnything();
  if (getXSDKind(Type.Definition) != "complexType") {
    XSDContent Simple;
    Simple.Text = getValues(Type);
    return Simple;
  }
  if (auto It = Contents.find(Type.Definition); It != Contents.end())
    return It->second;
  Nesting Guard(*this, Type.Definition);
  if (!Guard)
    return {};
  return Contents[Type.Definition] = readComplexType(Type.Definition);
}

XSDContent XSDTypes::readComplexType(const xmlNode *Type) {
  const xmlNode *Derivation = findDerivation(Type);
  XSDContent Own = readParts(Derivation ? Derivation : Type);
  const xmlNode *Schema = XSDFiles::getSchema(Type);
  if (findXSDChild(Schema, "defaultOpenContent"))
    Own.Wildcards.insert({true, {}});
  if (getXMLAttribute(Schema, "defaultAttributes"))
    Own.AttributesClosed = false;
  if (!Derivation)
    return Own;

  XSDContent Base = getContent(getBase({Type, ""}));
  if (getXSDKind(Derivation) == "extension") {
    Base.append(Own);
    return Base;
  }
  // A restriction repeats the content and the wildcard, but not the attributes.
  for (const xmlNode *Use : getChildElements(Derivation))
    if (getXSDKind(Use) == "attribute" &&
        getXSDWord(Use, "use") == "prohibited")
      Base.Attributes.erase(getAttributeName(Use).getKey());
  Own.Attributes.insert(Base.Attributes.begin(), Base.Attributes.end());
  // A base's open list may stand for attributes that were not read.
  if (Files.resolve(Derivation, getXSDWord(Derivation, "base")).URI !=
      XSDNamespace)
    Own.AttributesClosed &= Base.AttributesClosed;
  if (findXSDChild(Type, "simpleContent")) {
    Own.Text = Base.Text;
    applyEnumeration(Derivation, Own.Text);
  }
  return Own;
}

/// Whether an element or a type forbids xsi:type to name an extension.
static bool blocksExtension(const xmlNode *N) {
  std::string Block = getXMLAttribute(N, "block")
                          ? getXSDWord(N, "block")
                          : getXSDWord(XSDFiles::getSchema(N), "blockDefault");
  return Block == "#all" || StringRef(Block).contains("extension");
}

XSDContent XSDTypes::getElementContent(const xmlNode *Declaration) {
  TypeRef Type = getElementType(Declaration);
  if (findXSDChild(Declaration, "alternative") || Type.Builtin == "anyType")
    return XSDContent::getAnything();
  XSDContent Content = getContent(Type);
  bool IsBlocked = blocksExtension(Declaration);
  // A type that extends a member of a union counts as derived from it.
  TypeRef Top = isUnion(Type) ? TypeRef{nullptr, "anySimpleType"} : Type;
  for (auto [Definition, Extends] : Derived[Top])
    if (!Extends || !IsBlocked)
      Content.choose(getContent({Definition, ""}));

  Content.Text.fix(Declaration);
  bool IsNillable = isXSDFlagSet(Declaration, "nillable");
  Content.Counts.repeat(IsNillable, /*MayRepeat=*/false);
  ValueSet &Text = Content.Text.Listed;
  // A parser that drops blank text between two comments joins two words.
  if (llvm::any_of(Text.Counts, [](const auto &Value) {
        return StringRef(Value.first).contains(' ');
      }))
    Text = {};
  if (Text.Tokens && (IsNillable || getXMLAttribute(Declaration, "default") ||
                      getXMLAttribute(Declaration, "fixed")))
    Text.addToken("");
  return Content;
}
