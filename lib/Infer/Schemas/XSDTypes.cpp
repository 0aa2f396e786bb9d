//===- XSDTypes.cpp - The types of an XSD, and their values ---------------===//

#include "Infer/Schemas/XSDTypes.h"
#include "Infer/Schemas/XSDNesting.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// The built-in type that \p Name restricts, or "" if it is no simple type that
/// qopt knows.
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
      "anyType anySimpleType anyAtomicType",
      "anySimpleType NMTOKENS",
      "anySimpleType IDREFS",
      "anySimpleType ENTITIES",
      "anySimpleType error"};
  static const StringRef Primitives[] = {
      "string",       "boolean",   "decimal", "float",    "double",
      "duration",     "dateTime",  "time",    "date",     "gYearMonth",
      "gYear",        "gMonthDay", "gDay",    "gMonth",   "hexBinary",
      "base64Binary", "anyURI",    "QName",   "NOTATION", "precisionDecimal"};
  if (llvm::is_contained(Primitives, Name))
    return "anyAtomicType";
  for (StringRef Chain : Chains) {
    StringRef Before;
    for (StringRef Word : llvm::split(Chain, ' ')) {
      if (Word == Name && !Before.empty())
        return Before;
      Before = Word;
    }
  }
  return "";
}

bool qopt::isXSDTextType(StringRef Name) {
  while (!Name.empty() && Name != "string" && Name != "anyURI")
    Name = getBuiltinBase(Name);
  return !Name.empty();
}

/// The <restriction> or <extension> of a type, or null.
static const xmlNode *findDerivation(const xmlNode *Type) {
  for (StringRef Kind : {"simpleContent", "complexContent"})
    if (const xmlNode *Content = findXSDChild(Type, Kind))
      Type = Content;
  const xmlNode *Extension = findXSDChild(Type, "extension");
  return Extension ? Extension : findXSDChild(Type, "restriction");
}

XSDTypes::XSDTypes(XSDFiles &Files, SchemaGraph &Out) : Files(Files), Out(Out) {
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

unsigned XSDTypes::getNode(const xmlNode *Declaration) {
  unsigned &N = Nodes[Declaration];
  if (!N) {
    XSDName Name = Files.getDeclaredName(Declaration);
    N = Out.addElement({Name.URI, Name.Local, {}});
    Declarations[N] = Declaration;
  }
  return N;
}

XSDTypes::TypeRef XSDTypes::findType(const xmlNode *At, StringRef QName) {
  if (const xmlNode *Definition = Files.find(XSDSpace::Type, At, QName))
    return {Definition, ""};
  XSDName Name = Files.resolve(At, QName);
  bool IsKnown =
      Name.URI == XSDNamespace && !getBuiltinBase(Name.Local).empty();
  return {nullptr, IsKnown ? Name.Local : "anyType"};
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
        return Files.fail(
            Definition, "this type derives from itself, or through more than " +
                            Twine(limits::MaxNesting) + " others");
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

void XSDContent::fix(const xmlNode *Declaration) {
  std::optional<std::string> Value = getXMLAttribute(Declaration, "fixed");
  if (Value && IsText)
    Text = TokenSet::getOnly({*Value});
}

/// The text of \p Base, under the enumeration in \p Restriction.
static XSDContent restrictText(const XSDContent &Base,
                               const xmlNode *Restriction) {
  XSDContent Result;
  Result.Text = Base.Text;
  Result.IsText = Base.IsText;
  std::vector<std::string> Values;
  for (const xmlNode *Facet : getChildElements(Restriction))
    if (getXSDKind(Facet) == "enumeration")
      Values.push_back(getXSDWord(Facet, "value"));
  if (Base.IsText && !Values.empty())
    Result.Text =
        TokenSet::getOnly(SmallVector<StringRef>(Values.begin(), Values.end()));
  return Result;
}

XSDContent XSDTypes::readBuiltinType(StringRef Name) {
  if (Name == "anyType")
    return Out.getAnything();
  XSDContent Result;
  Result.IsText = isXSDTextType(Name);
  if (Name == "boolean")
    Result.Text = TokenSet::getBoolean();

  return Result;
}

XSDContent XSDTypes::readSimpleType(const xmlNode *Type) {
  if (const xmlNode *Restriction = findXSDChild(Type, "restriction"))
    return restrictText(getContent(getBase({Type, ""})), Restriction);
  const xmlNode *Union = findXSDChild(Type, "union");
  if (!Union)
    return {};
  std::string List = getXSDWord(Union, "memberTypes");
  SmallVector<StringRef> Names;
  llvm::SplitString(List, Names);
  std::vector<TokenSet> Members;
  for (StringRef Name : Names)
    Members.push_back(getContent(findType(Union, Name)).Text);
  for (const xmlNode *Inner : getChildElements(Union))
    if (getXSDKind(Inner) == "simpleType")
      Members.push_back(getContent({Inner, ""}).Text);
  // Not text: xsi:type may name a member, and so escape a union's facets.
  XSDContent Result;
  if (!Members.empty())
    Result.Text = Members[0];
  for (const TokenSet &Member : Members)
    Result.Text.unite(Member, Out.Work);
  return Result;
}

const XSDContent &XSDTypes::getContent(const TypeRef &Type) {
  if (auto It = Contents.find(Type); It != Contents.end())
    return It->second;
  if (!Type.Definition)
    return Contents[Type] = readBuiltinType(Type.Builtin);
  Nesting Guard(*this, Type.Definition);
  XSDContent Result;
  if (Guard)
    Result = getXSDKind(Type.Definition) == "simpleType"
                 ? readSimpleType(Type.Definition)
                 : readComplexType(Type.Definition);
  return Contents[Type] = std::move(Result);
}

void XSDTypes::addDefaults(const xmlNode *Type, const xmlNode *Parts,
                           ContentModel &Own) {
  const xmlNode *Schema = XSDFiles::getSchema(Type);
  const xmlNode *OpenContent = findXSDChild(Parts, "openContent");
  if (!OpenContent)
    OpenContent = XSDFiles::getDefaultOpenContent(Type);
  if (const xmlNode *Any =
          OpenContent ? findXSDChild(OpenContent, "any") : nullptr)
    Own.append(readWildcard(Any), Out.Work);
  std::string Group = getXSDWord(Schema, "defaultAttributes");
  if (!Group.empty() && (!getXMLAttribute(Type, "defaultAttributesApply") ||
                         isXSDFlagSet(Type, "defaultAttributesApply")))
    Own.append(readGroup(XSDSpace::AttributeGroup, Schema, Group), Out.Work);
}

XSDContent XSDTypes::readComplexType(const xmlNode *Type) {
  const xmlNode *Derivation = findDerivation(Type);
  const xmlNode *Parts = Derivation ? Derivation : Type;
  ContentModel Own = readParts(Parts);
  addDefaults(Type, Parts, Own);
  if (!Derivation)
    return Own;

  const XSDContent &Base = getContent(getBase({Type, ""}));
  XSDContent Result;
  if (findXSDChild(Type, "simpleContent") ||
      (getXSDKind(Derivation) == "extension" && Own.getChildren().empty()))
    Result = restrictText(Base, Derivation);
  if (getXSDKind(Derivation) == "extension") {
    Result.append(Base, Out.Work);
    Result.append(Own, Out.Work);
    return Result;
  }
  // A restriction repeats the content and the wildcard, but not the attributes.
  SmallVector<NameId> Prohibited;
  for (const xmlNode *Use : getChildElements(Derivation))
    if (getXSDKind(Use) == "attribute" &&
        getXSDWord(Use, "use") == "prohibited")
      Prohibited.push_back(getAttributeName(Use));
  Result.append(Own, Out.Work);
  Result.inheritAttributes(Base, Prohibited, Out.Work);
  // A base's open list may stand for attributes that were not read.
  if (Files.resolve(Derivation, getXSDWord(Derivation, "base")).URI !=
      XSDNamespace)
    Result.AttributesClosed &= Base.AttributesClosed;
  return Result;
}

const XSDContent &XSDTypes::getFamily(const TypeRef &Type,
                                      bool BlocksExtension) {
  // A type that extends a member of a union counts as derived from it.
  auto Members =
      Derived.find(isUnion(Type) ? TypeRef{nullptr, "anySimpleType"} : Type);
  if (Members == Derived.end() || Type.Builtin == "anyType" ||
      Out.Work.isExhausted())
    return getContent(Type);
  auto [It, IsNew] =
      Families.try_emplace({Type, BlocksExtension}, getContent(Type));
  XSDContent &Family = It->second;
  if (!IsNew)
    return Family;
  for (auto [Definition, Extends] : Members->second) {
    if (Extends && BlocksExtension)
      continue;
    const XSDContent &Member = getContent({Definition, ""});
    Family.choose(Member, Out.Work);
    Family.IsText &= Member.IsText;
  }
  return Family;
}

/// Whether an element or a type forbids xsi:type to name an extension.
static bool blocksExtension(const xmlNode *N) {
  std::string Block = getXMLAttribute(N, "block")
                          ? getXSDWord(N, "block")
                          : getXSDWord(XSDFiles::getSchema(N), "blockDefault");
  return Block == "#all" || StringRef(Block).contains("extension");
}

ContentModel XSDTypes::getElementContent(const xmlNode *Declaration) {
  if (Out.Work.isExhausted())
    return {};
  bool IsBlocked = blocksExtension(Declaration);
  XSDContent Inside = getFamily(getElementType(Declaration), IsBlocked);
  for (const xmlNode *Alternative : getChildElements(Declaration))
    if (getXSDKind(Alternative) == "alternative")
      if (std::optional<TypeRef> Type = getOwnType(Alternative, "type"))
        Inside.choose(getFamily(*Type, IsBlocked), Out.Work);

  Inside.fix(Declaration);
  bool IsNillable = isXSDFlagSet(Declaration, "nillable");
  if (IsNillable)
    Inside.makeChildrenOptional();
  if (IsNillable || getXMLAttribute(Declaration, "default") ||
      getXMLAttribute(Declaration, "fixed"))
    Inside.Text.unite(TokenSet::getOnly({""}), Out.Work);
  return Inside;
}
