//===- ContentModel.cpp - What a schema allows in and on an element -------===//

#include "Infer/Schemas/ContentModel.h"

using namespace qopt;

TokenSet TokenSet::getOnly(ArrayRef<StringRef> Values) {
  TokenSet Result;
  Result.Listed = std::make_shared<ValueSet>();
  for (StringRef Value : Values)
    Result.Listed->addToken(Value);
  return Result;
}

void TokenSet::unite(const TokenSet &Other, Budget &Work) {
  if (Listed == Other.Listed)
    return;
  bool IsShared = Listed.use_count() > 1;
  if (isAny() || Other.isAny() ||
      !Work.spend(TreeSteps * (Other.size() + (IsShared ? size() : 0)))) {
    Listed.reset();
    return;
  }
  if (IsShared)
    Listed = std::make_shared<ValueSet>(*Listed);
  Listed->Counts.insert(Other.Listed->Counts.begin(),
                        Other.Listed->Counts.end());
}

ContentModel ContentModel::getChild(unsigned Node, std::optional<NameId> Name) {
  ContentModel One;
  One.Children.insert(Node);
  if (Name) {
    One.Counts[*Name] = {};
    One.RequiredChildren = {*Name};
  }
  return One;
}

ContentModel ContentModel::getAttribute(NameId Name, Attribute Use) {
  ContentModel One;
  if (Use.Always)
    One.RequiredAttributes = {Name};
  One.Attributes[Name] = std::move(Use);
  return One;
}

bool ContentModel::spendOn(Budget &Work) const {
  return Work.spend(1 + Children.size() + TreeSteps * Attributes.size());
}

void ContentModel::append(const ContentModel &Next, Budget &Work) {
  if (!Next.spendOn(Work))
    return;
  Children.insert(Next.Children.begin(), Next.Children.end());
  for (const auto &[Name, More] : Next.Counts) {
    auto [It, IsNew] = Counts.try_emplace(Name, Bounds{false, More.Once});
    It->second.Once &= IsNew;
    if (More.Always && !std::exchange(It->second.Always, true))
      RequiredChildren.push_back(Name);
  }
  for (const auto &[Name, More] : Next.Attributes) {
    Attribute &Mine =
        Attributes.try_emplace(Name, Attribute{false, More.Values})
            .first->second;
    Mine.Values.unite(More.Values, Work);
    if (More.Always && !std::exchange(Mine.Always, true))
      RequiredAttributes.push_back(Name);
  }
  AttributesClosed &= Next.AttributesClosed;
}

void ContentModel::choose(const ContentModel &Other, Budget &Work) {
  if (!Other.spendOn(Work))
    return;
  Children.insert(Other.Children.begin(), Other.Children.end());
  llvm::erase_if(RequiredChildren, [&](NameId Name) {
    auto Theirs = Other.Counts.find(Name);
    Counts[Name].Always = Theirs != Other.Counts.end() && Theirs->second.Always;
    return !Counts[Name].Always;
  });
  for (const auto &[Name, Theirs] : Other.Counts)
    Counts.try_emplace(Name, Bounds{false, true}).first->second.Once &=
        Theirs.Once;
  chooseAttributes(Other, Work);
  Text.unite(Other.Text, Work);
}

void ContentModel::chooseAttributes(const ContentModel &Other, Budget &Work) {
  llvm::erase_if(RequiredAttributes, [&](NameId Name) {
    auto Theirs = Other.Attributes.find(Name);
    Attributes[Name].Always =
        Theirs != Other.Attributes.end() && Theirs->second.Always;
    return !Attributes[Name].Always;
  });
  // An open list gives any value to each attribute that it does not name.
  if (!Other.AttributesClosed && Work.spend(Attributes.size()))
    for (auto &[Name, Mine] : Attributes)
      if (!Other.Attributes.count(Name))
        Mine.Values = {};
  for (const auto &[Name, Theirs] : Other.Attributes) {
    Attribute New{false, AttributesClosed ? Theirs.Values : TokenSet()};
    Attributes.try_emplace(Name, New).first->second.Values.unite(Theirs.Values,
                                                                 Work);
  }
  AttributesClosed &= Other.AttributesClosed;
}

void ContentModel::makeChildrenOptional() {
  for (NameId Name : std::exchange(RequiredChildren, {}))
    Counts[Name].Always = false;
}

void ContentModel::makeChildrenRepeatable() {
  for (auto &Entry : Counts)
    Entry.second.Once = false;
}

void ContentModel::inheritAttributes(const ContentModel &Base,
                                     ArrayRef<NameId> Prohibited,
                                     Budget &Work) {
  if (!Base.spendOn(Work))
    return;
  for (const auto &[Name, Use] : Base.Attributes)
    if (!llvm::is_contained(Prohibited, Name) &&
        Attributes.try_emplace(Name, Use).second && Use.Always)
      RequiredAttributes.push_back(Name);
}
