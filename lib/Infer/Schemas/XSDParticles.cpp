//===- XSDParticles.cpp - ContentModel models and attribute uses
//---------------===//

#include "Infer/Schemas/XSDNesting.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

ContentModel XSDTypes::readParts(const xmlNode *Owner) {
  ContentModel All;
  for (const xmlNode *Part : getChildElements(Owner)) {
    StringRef Kind = getXSDKind(Part);
    if (Kind == "attribute")
      All.append(readAttributeUse(Part), Out.Work);
    else if (Kind == "attributeGroup")
      All.append(
          readGroup(XSDSpace::AttributeGroup, Part, getXSDWord(Part, "ref")),
          Out.Work);
    else if (Kind == "anyAttribute")
      All.AttributesClosed = false;
    else if (Kind == "sequence" || Kind == "choice" || Kind == "all" ||
             Kind == "group")
      All.append(readParticle(Part), Out.Work);
  }
  return All;
}

ContentModel XSDTypes::readGroup(XSDSpace Space, const xmlNode *At,
                                 StringRef QName) {
  const xmlNode *Group = Files.find(Space, At, QName);
  // XSD 1.1 lets attribute groups form a cycle.
  if (!Group || (Space == XSDSpace::AttributeGroup && Open.count(Group))) {
    ContentModel Unknown =
        Space == XSDSpace::Group ? Out.getAnyChild() : ContentModel();
    Unknown.AttributesClosed = Space == XSDSpace::Group;
    return Unknown;
  }
  Nesting Guard(*this, Group);
  if (!Guard)
    return {};
  if (auto It = Groups.find(Group); It != Groups.end())
    return It->second;
  return Groups[Group] = readParts(Group);
}

ContentModel XSDTypes::readParticle(const xmlNode *Particle) {
  // 2 stands for all that is more than one.
  auto GetBound = [&](const char *Name) {
    std::string Text = getXSDWord(Particle, Name);
    StringRef Digits = StringRef(Text).ltrim('+');
    if (Text != "unbounded" && !llvm::all_of(Digits, llvm::isDigit))
      Files.fail(Particle,
                 Twine(Name) + " must be a number, not '" + Text + "'");
    Digits = Digits.ltrim('0');
    return Text.empty() || Digits == "1" ? 1 : Digits.empty() ? 0 : 2;
  };
  int Least = GetBound("minOccurs"), Most = GetBound("maxOccurs");
  Nesting Guard(*this, Particle);
  ContentModel All;
  if (!Guard || Most == 0)
    return All;

  StringRef Kind = getXSDKind(Particle);
  if (Kind == "element") {
    All = readElementUse(Particle);
  } else if (Kind == "any") {
    All = readWildcard(Particle);
  } else if (Kind == "group") {
    All = readGroup(XSDSpace::Group, Particle, getXSDWord(Particle, "ref"));
  } else {
    bool IsFirst = true;
    for (const xmlNode *Part : getChildElements(Particle)) {
      if (getXSDKind(Part) == "annotation")
        continue;
      if (std::exchange(IsFirst, false) || Kind != "choice")
        All.append(readParticle(Part), Out.Work);
      else
        All.choose(readParticle(Part), Out.Work);
    }
  }
  if (Least == 0)
    All.makeChildrenOptional();
  if (Most > 1)
    All.makeChildrenRepeatable();
  return All;
}

ContentModel XSDTypes::readElementUse(const xmlNode *Use) {
  std::string Reference = getXSDWord(Use, "ref");
  if (Reference.empty()) {
    if (getXSDWord(Use, "name").empty())
      Files.fail(Use, "this 'element' has neither a name nor a ref");
    return Out.getChild(getNode(Use));
  }
  const xmlNode *Head = Files.find(XSDSpace::Element, Use, Reference);
  // The substitutes of an element that was not read may have any name.
  if (!Head)
    return Out.getAnyChild();
  if (auto It = Groups.find(Head); It != Groups.end())
    return It->second;
  return Groups[Head] = readSubstitutionGroup(Head);
}

ContentModel XSDTypes::readSubstitutionGroup(const xmlNode *Head) {
  ContentModel All;
  llvm::SetVector<const xmlNode *> Members;
  Members.insert(Head);
  for (size_t I = 0; I < Members.size() && Out.Work.spend(TreeSteps); ++I) {
    const xmlNode *Member = Members[I];
    if (auto It = Substitutes.find(Member); It != Substitutes.end())
      Members.insert(It->second.begin(), It->second.end());
    if (isXSDFlagSet(Member, "abstract"))
      continue;
    if (All.getChildren().empty())
      All = Out.getChild(getNode(Member));
    else
      All.choose(Out.getChild(getNode(Member)), Out.Work);
  }
  return All;
}

NameId XSDTypes::getAttributeName(const xmlNode *Use) {
  std::string Reference = getXSDWord(Use, "ref");
  XSDName Name = Reference.empty() ? Files.getDeclaredName(Use)
                                   : Files.resolve(Use, Reference);
  if (Name.Local.empty())
    Files.fail(Use, "this 'attribute' has neither a name nor a ref");
  return Out.getName(Name.URI, Name.Local);
}

ContentModel XSDTypes::readAttributeUse(const xmlNode *Use) {
  std::string Reference = getXSDWord(Use, "ref"), How = getXSDWord(Use, "use");
  // With a fixed value, some validators of XSD 1.0 allow it all the same.
  if (How == "prohibited" && !getXMLAttribute(Use, "fixed"))
    return {};
  const xmlNode *Declaration =
      Reference.empty() ? Use : Files.find(XSDSpace::Attribute, Use, Reference);
  XSDContent Allowed;
  if (Declaration) {
    if (std::optional<TypeRef> Type = getOwnType(Declaration, "type"))
      Allowed = getContent(*Type);
    Allowed.fix(Declaration);
    Allowed.fix(Use);
  }
  return ContentModel::getAttribute(getAttributeName(Use),
                                    {How == "required", Allowed.Text});
}

ContentModel XSDTypes::readWildcard(const xmlNode *Any) {
  std::string List = getXSDWord(Any, "namespace");
  std::string Target = Files.getTargetNamespace(Any).str();
  if (List == "##other")
    return Out.getAnyChild({true, {Target, ""}});
  NamespaceSet Names{List.empty() || List == "##any", {}};
  if (Names.Excludes)
    List = getXSDWord(Any, "notNamespace");
  SmallVector<StringRef> Words;
  llvm::SplitString(List, Words);
  for (StringRef Word : Words)
    Names.URIs.insert(Word == "##targetNamespace" ? Target
                      : Word == "##local"         ? ""
                                                  : Word.str());
  return Out.getAnyChild(Names);
}
