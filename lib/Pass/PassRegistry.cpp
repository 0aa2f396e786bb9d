//===- PassRegistry.cpp - Named passes, and the text of a pipeline --------===//

#include "Pass/PassRunner.h"
#include "qopt/Support/Text.h"

using namespace qopt;

/// Makes Run follow the settings of a pass, or the members of a group.
static void bindRun(PassInfo &P) {
  if (P.Members)
    P.Run = [Members = P.Members](const Node *Root, PassContext &Ctx) {
      return runMembers(*Members, Root, Ctx);
    };
  else if (P.RunWith)
    P.Run = [Run = P.RunWith, Settings = P.Settings](const Node *Root,
                                                     PassContext &Ctx) {
      return Run(Root, Ctx, Settings);
    };
}

std::vector<PassInfo> qopt::flattenPipeline(ArrayRef<PassInfo> Pipeline) {
  std::vector<PassInfo> Flat;
  for (const PassInfo &P : Pipeline)
    llvm::append_range(Flat, P.Members ? ArrayRef(*P.Members) : ArrayRef(P));
  return Flat;
}

std::optional<ArrayRef<PassInfo>> PassRegistry::lookUp(StringRef Name) const {
  if (auto It = Pipelines.find(Name); It != Pipelines.end())
    return ArrayRef(It->second);
  for (const PassInfo &P : Passes)
    if (P.Name == Name)
      return ArrayRef(P);
  return std::nullopt;
}

Error PassRegistry::claimName(StringRef Name) {
  if (Name.empty() || Name.find_first_of(", \t\r\n") != StringRef::npos)
    return makeError("", "bad-pass-name",
                     "'" + Name + "' cannot be the name of a pass");
  if (Yielded.erase(Name.str()))
    llvm::erase_if(Passes, [&](const PassInfo &P) { return P.Name == Name; });
  if (lookUp(Name))
    return makeError("", "pass-name-clash",
                     "there is already a pass named '" + Name + "'");
  return Error::success();
}

void PassRegistry::yieldNamesExcept(ArrayRef<StringRef> Kept) {
  for (const PassInfo &P : Passes)
    if (!llvm::is_contained(Kept, P.Name))
      Yielded.insert(P.Name);
}

Error PassRegistry::add(PassInfo Pass) {
  if (Error E = claimName(Pass.Name))
    return E;
  bindRun(Pass);
  Passes.push_back(std::move(Pass));
  return Error::success();
}

Error PassRegistry::addPass(StringRef Name, StringRef Summary,
                            PassFunction Run) {
  return add({Name.str(), Summary.str(), std::move(Run)});
}

Error PassRegistry::addModulePass(StringRef Name, StringRef Summary,
                                  PassFunction Run) {
  return add({Name.str(), Summary.str(), std::move(Run), PassUnit::Module});
}

Error PassRegistry::addPassWithOptions(StringRef Name, StringRef Summary,
                                       PassOptions Defaults,
                                       PassWithOptions Run) {
  PassInfo Pass{Name.str(), Summary.str(), nullptr};
  Pass.Settings = std::move(Defaults);
  Pass.RunWith = std::move(Run);
  return add(std::move(Pass));
}

Error PassRegistry::addPipeline(StringRef Name, StringRef Text) {
  Expected<std::vector<PassInfo>> Pipeline = parsePipeline(Text);
  if (!Pipeline)
    return Pipeline.takeError();
  if (Error E = claimName(Name))
    return E;
  Pipelines[Name.str()] = std::move(*Pipeline);
  return Error::success();
}

Error PassRegistry::addGroup(StringRef Name, StringRef Summary,
                             StringRef Text) {
  Expected<std::vector<PassInfo>> Pipeline = parsePipeline(Text);
  if (!Pipeline)
    return Pipeline.takeError();
  PassInfo Group{Name.str(), Summary.str(), nullptr};
  std::vector<PassInfo> Members = flattenPipeline(*Pipeline);
  for (PassInfo &Member : Members) {
    Member.Group = Name;
    Member.EndsGroup = &Member == &Members.back();
    Group.Lints |= Member.Lints;
    if (Member.Unit == PassUnit::Module)
      Group.Unit = PassUnit::Module;
  }
  Group.Members = std::make_shared<std::vector<PassInfo>>(std::move(Members));
  return add(std::move(Group));
}

/// Gives \p Setting to each pass that has its option. Returns whether any has.
static Expected<bool> applySetting(StringRef Setting,
                                   std::vector<PassInfo> &Pipeline) {
  bool IsKnown = false;
  for (PassInfo &P : Pipeline) {
    std::shared_ptr<std::vector<PassInfo>> Members;
    if (P.Members)
      P.Members = Members = std::make_shared<std::vector<PassInfo>>(*P.Members);
    Expected<bool> Applied =
        Members ? applySetting(Setting, *Members) : P.Settings.set(Setting);
    if (!Applied)
      return Applied.takeError();
    IsKnown |= *Applied;
    bindRun(P);
  }
  return IsKnown;
}

static Error refuseSetting(StringRef Name, StringRef Setting,
                           ArrayRef<PassInfo> Pipeline) {
  std::vector<PassInfo> Flat = flattenPipeline(Pipeline);
  SmallVector<StringRef> Known;
  for (const PassInfo &P : Flat)
    for (const PassOption &Option : P.Settings.getAll())
      if (!llvm::is_contained(Known, Option.Name))
        Known.push_back(Option.Name);
  std::string Fault =
      ("'" + Name + "' has no option '" + Setting.split('=').first + "'").str();
  return makeError("", "bad-pass-option",
                   Fault + (Known.empty() ? ", nor any other"
                                          : "; it has " + listNames(Known)));
}

Expected<std::vector<PassInfo>>
PassRegistry::parseElement(StringRef Text) const {
  // A name may itself hold a '<'.
  if (std::optional<ArrayRef<PassInfo>> Found = lookUp(Text))
    return Found->vec();
  auto [Name, Rest] = Text.split('<');
  Name = Name.rtrim();
  std::optional<ArrayRef<PassInfo>> Found = lookUp(Name);
  if (!Found) {
    SmallVector<StringRef> Known;
    for (const auto &Pipeline : Pipelines)
      Known.push_back(Pipeline.first);
    for (const PassInfo &P : Passes)
      Known.push_back(P.Name);
    return makeUnknownNameError("pass", Name, Known);
  }
  if (!Rest.consume_back(">"))
    return makeError("", "bad-pass-option",
                     "'" + Text +
                         "' does not end in '>'; options are written "
                         "name<key=value;flag>, with no commas");
  std::vector<PassInfo> Pipeline = Found->vec();
  SmallVector<StringRef> Settings;
  Rest.split(Settings, ';', -1, /*KeepEmpty=*/false);
  for (StringRef Setting : Settings) {
    Expected<bool> IsKnown = applySetting(Setting.trim(), Pipeline);
    if (!IsKnown)
      return makeError("", "bad-pass-option",
                       "in the options of '" + Name + "': " +
                           takeDiagnostics(IsKnown.takeError())[0].Message);
    if (!*IsKnown)
      return refuseSetting(Name, Setting.trim(), Pipeline);
  }
  return Pipeline;
}

Expected<std::vector<PassInfo>>
PassRegistry::parsePipeline(StringRef Text) const {
  SmallVector<StringRef> Elements;
  Text.split(Elements, ',', -1, /*KeepEmpty=*/false);
  std::vector<PassInfo> Result;
  for (StringRef Element : Elements) {
    Expected<std::vector<PassInfo>> Part = parseElement(Element.trim());
    if (!Part)
      return Part.takeError();
    std::move(Part->begin(), Part->end(), std::back_inserter(Result));
  }
  return Result;
}
