//===- XSDParticles.cpp - Content models and attribute uses ---------------===//

#include "Infer/Schemas/XSDNesting.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

XSDContent XSDTypes::readParts(const xmlNode *Owner) {
  XSDContent All;
  for (const xmlNode *Part : getChildElements(Owner)) {
    StringRef Kind = getXSDKind(Part);
    if (Kind == "attribute")
      All.append(readAttributeUse(Part));
    else if (Kind == "attributeGroup")
      All.append(readGroup(XSDSpace::AttributeGroup, Part));
    else if (Kind == "anyAttribute")
      All.AttributesClosed = false;
    else if (Kind == "openContent")
      All.Wildcards.insert({true, {}});
    else if (Kind == "sequence" || Kind == "choice" || Kind == "all" ||
             Kind == "group")
      All.append(readParticle(Part));
  }
  return All;
}

XSDContent XSDTypes::readGroup(XSDSpace Space, const xmlNode *Reference) {
  const xmlNode *Group =
      Files.find(Space, Reference, getXSDWord(Reference, "ref"));
  if (!Group) {
    XSDContent Unknown = XSDContent::getAnything();
    if (Space == XSDSpace::Group)
      Unknown.AttributesClosed = true;
    else
      Unknown.Wildcards.clear();
    return Unknown;
  }
  if (auto It = Contents.find(Group); It != Contents.end())
    return It->second;
  Nesting Guard(*this, Group);
  if (!Guard)
    return {};
  return Contents[Group] = readParts(Group);
}

XSDContent XSDTypes::readParticle(const xmlNode *Particle) {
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
  XSDContent All;
  if (!Guard || Most == 0)
    return All;

  StringRef Kind = getXSDKind(Particle);
  if (Kind == "element") {
    All = readElementUse(Particle);
  } else if (Kind == "any") {
    All.Wildcards.insert(readWildcard(Particle));
  } else if (Kind == "group") {
    All = readGroup(XSDSpace::Group, Particle);
  } else if (Kind == "sequence" || Kind == "choice" || Kind == "all") {
    bool IsFirst = true;
    for (const xmlNode *Part : getChildElements(Particle)) {
      if (getXSDKind(Part) == "annotation")
        continue;
      if (std::exchange(IsFirst, false) || Kind != "choice")
        All.append(readParticle(Part));
      else
        All.choose(readParticle(Part));
    }
  } else {
    Files.fail(Particle, "'" + toText(Particle->name) +
                             "' cannot stand in a content model");
  }
  All.Counts.repeat(Least == 0, Most > 1);
  return All;
}

XSDContent XSDTypes::readElementUse(const xmlNode *Use) {
  XSDContent All;
  llvm::SetVector<const xmlNode *> Members;
  std::string Reference = getXSDWord(Use, "ref");
  if (Reference.empty()) {
    if (getXSDWord(Use, "name").empty())
      Files.fail(Use, "this 'element' has neither a name nor a ref");
    Members.insert(Use);
  } else if (const auto *Head = Files.find(XSDSpace::Element, Use, Reference)) {
    Members.insert(Head);
  } else {
    // Its substitutes may be of any name.
    All.Wildcards.insert({true, {}});
  }
  for (size_t I = 0; I < Members.size(); ++I) {
    const xmlNode *Member = Members[I];
    if (auto It = Substitutes.find(Member); It != Substitutes.end())
      Members.insert(It->second.begin(), It->second.end());
    if (isXSDFlagSet(Member, "abstract"))
      continue;
    Occurrences One =
        Occurrences::getOne(Files.getDeclaredName(Member).getKey());
    if (All.Elements.empty())
      All.Counts = One;
    else
      All.Counts.choose(One);
    All.Elements.insert(Member);
  }
  return All;
}

XSDName XSDTypes::getAttributeName(const xmlNode *Use) {
  std::string Reference = getXSDWord(Use, "ref");
  return Reference.empty() ? Files.getDeclaredName(Use)
                           : Files.resolve(Use, Reference);
}

XSDContent XSDTypes::readAttributeUse(const xmlNode *Use) {
  XSDContent One;
  std::string Reference = getXSDWord(Use, "ref"), How = getXSDWord(Use, "use");
  if (How == "prohibited")
    return One;
  XSDName Name = getAttributeName(Use);
  const xmlNode *Declaration =
      Reference.empty() ? Use : Files.find(XSDSpace::Attribute, Use, Reference);
  if (Name.Local.empty())
    Files.fail(Use, "this 'attribute' has neither a name nor a ref");
  XSDValues Allowed;
  if (Declaration) {
    if (std::optional<TypeRef> Type = getOwnType(Declaration, "type"))
      Allowed = getValues(*Type);
    Allowed.fix(Declaration);
    Allowed.fix(Use);
  }
  MetaAttribute &A = One.Attributes[Name.getKey()];
  A.Name = {Name.URI, Name.Local, {}};
  A.Always = How == "required";
  A.Values = std::move(Allowed.Listed);
  return One;
}

XSDWildcard XSDTypes::readWildcard(const xmlNode *Any) const {
  std::string List = getXSDWord(Any, "namespace");
  std::string Target = Files.getTargetNamespace(Any).str();
  if (List.empty() || List == "##any")
    return {true, {}};
  if (List == "##other")
    return {true, {Target, ""}};
  SmallVector<StringRef> Words;
  llvm::SplitString(List, Words);
  std::set<std::string> Only;
  for (StringRef Word : Words)
    Only.insert(Word == "##targetNamespace" ? Target
                : Word == "##local"         ? ""
                                            : Word.str());
  return {false, Only};
}
