//===- DeadSteps.cpp - Why a step finds nothing, and what it may mean -----===//

#include "qopt/Analysis/DeadSteps.h"
#include "qopt/Analysis/HTMLHints.h"
#include "qopt/Support/Text.h"

using namespace qopt;

/// A message lists about as many as fit on a line.
static constexpr size_t MostPlacesShown = 3, MostNamesShown = 12;
/// More edits than these are a slip no longer, but may be another word.
static constexpr unsigned MostSureEdits = 2;

std::string DeadStep::getHint() const {
  return Meant.empty() ? "" : "; did you mean '" + Meant + "'?";
}

std::string qopt::listPlaces(const Places &Space, const PlaceSet &Set) {
  SmallVector<unsigned> Shown;
  for (unsigned P : Set.set_bits())
    if (Space.getKind(P) == PlaceKind::Element || Space.getAttribute(P))
      Shown.push_back(P);
  if (Shown.empty())
    Shown.push_back(Set.find_first());
  std::set<std::string> Seen;
  std::string Text;
  for (unsigned P : ArrayRef(Shown).take_front(MostPlacesShown))
    if (std::string Path = Space.describe(P); Seen.insert(Path).second)
      Text += (Text.empty() ? "" : ", ") + Path;
  if (Shown.size() > MostPlacesShown)
    Text += " or " + pluralize(Shown.size() - MostPlacesShown, "other place");
  return Text;
}

std::string qopt::listWhatOccurs(const std::set<std::string> &Known) {
  return "what does occur there: " +
         listNames(SmallVector<StringRef>(Known.begin(), Known.end()),
                   MostNamesShown);
}

NearName qopt::findNearName(StringRef Typo,
                            const std::set<std::string> &Known) {
  SmallVector<StringRef> Names(Known.begin(), Known.end());
  std::optional<StringRef> Near = suggestName(Typo, Names);
  // A prefix that both have does not make them any nearer.
  size_t Prefix = Typo.find(':') + 1;
  if (!Near || (Prefix && Near->starts_with(Typo.take_front(Prefix)) &&
                !suggestName(Typo.substr(Prefix), Near->substr(Prefix))))
    return {};
  auto IsWithin = [&](StringRef Name, unsigned Edits) {
    return Typo.edit_distance_insensitive(Name, true, Edits + 1) <= Edits;
  };
  // In a short word, a letter is a large part of the meaning.
  StringRef Word = Typo.substr(Prefix);
  bool IsSlip = Typo.equals_insensitive(*Near) ||
                (IsWithin(*Near, MostSureEdits) &&
                 (Word.size() > 3 * MostSureEdits ||
                  (Word.size() > 3 && IsWithin(*Near, 1)) ||
                  std::is_permutation(Typo.begin(), Typo.end(), Near->begin(),
                                      Near->end())));
  return {Near->str(), IsSlip && llvm::count_if(Names, [&](StringRef Name) {
                                   return IsWithin(Name, MostSureEdits);
                                 }) == 1};
}

static std::string spellName(const MetaName &Name, const PathScope &Scope) {
  std::optional<NodeTest> Test = Scope.getTest(Name);
  return Test ? Test->getSpelling() : Name.getSpelling();
}

/// Has \p Dead write \p Name in place of the one in \p Step, on the same axis.
static void replaceName(DeadStep &Dead, const StepNode *Step, StringRef Name) {
  SourceRange Test = Step->getTestRange();
  size_t Size = Step->getTest().getSpelling().size();
  if (!Step->getTest().Written.empty() || Test.size() < Size)
    return;
  Dead.Replaced = {Test.End - unsigned(Size), Test.End};
  Dead.Replacement = Name;
}

/// The step asks for \p Found's local name, in another namespace.
static DeadStep explainNamespace(const StepNode *Step, const MetaName &Found,
                                 const PathScope &Scope, StringRef Engine) {
  const NodeTest &Test = Step->getTest();
  DeadStep Dead;
  Dead.Why = DeadStep::WrongNamespace;
  Dead.Asked = Test.getSpelling();
  Dead.Reason = "there, '" + Found.Local + "' is ";
  if (Scope.NamesAsWritten)
    Dead.Reason +=
        Found.URI.empty() ? "written with no prefix" : "written with a prefix";
  else if (Found.URI.empty())
    Dead.Reason += "in no namespace";
  else
    Dead.Reason += (Found.Prefixes.count("") ? "in the default namespace "
                                             : "in the namespace ") +
                   Found.URI;
  if (std::optional<NodeTest> Better = Scope.getTest(Found))
    Dead.Meant = Better->getSpelling();
  if (Scope.NamesAsWritten) {
    Dead.Notes = {Engine.str() + " matches names as they are written"};
    return Dead;
  }
  if (Test.Prefix.empty() && Test.URI.empty())
    Dead.Notes = {"in a query, a name without a prefix is in no namespace"};
  if (!Dead.Meant.empty() || Found.URI.empty())
    return Dead;
  std::string Prefix = Found.Prefixes.empty() ? "" : *Found.Prefixes.rbegin();
  while (Prefix.empty() || Scope.getURI(Prefix))
    Prefix += 'n';
  Dead.Notes.push_back(
      "bind a prefix with " +
      (Scope.BindsByElement
           ? "<ns prefix=\"" + Prefix + "\" uri=\"" + Found.URI + "\"/>"
       : Scope.BindsInFile ? "xmlns:" + Prefix + "=\"" + Found.URI + "\""
                           : "-ns " + Prefix + "=" + Found.URI) +
      ", and write '" + Prefix + ":" + Found.Local + "'");
  return Dead;
}

static std::string describeAxis(const Places &Space, Axis Direction,
                                const PlaceSet &From) {
  if (Direction == Axis::Child && From.test(MetaGraph::Document))
    return From.count() == 1 ? "as the root element" : "anywhere";
  if (From.test(MetaGraph::Document) &&
      (Direction == Axis::Descendant || Direction == Axis::DescendantOrSelf ||
       (Direction == Axis::Attribute && From.count() > 1)))
    return "anywhere";
  std::string Where = listPlaces(Space, From);
  switch (Direction) {
  case Axis::Child:
    return "in " + Where;
  case Axis::Attribute:
    return "on " + Where;
  case Axis::Descendant:
    return "below " + Where;
  default:
    return "on the " + getAxisName(Direction).str() + " axis of " + Where;
  }
}

/// The places with a known name that a step would reach.
static PlaceSet followToNames(const Places &Space, Axis Direction,
                              const NodeTest &Test, const PlaceSet &From) {
  PlaceSet Set = Space.follow(Direction, Test, From);
  for (unsigned P : Set.set_bits())
    if (!Space.getName(P))
      Set.reset(P);
  return Set;
}

/// Adds a suggestion to \p Dead, for a step that tests a name. Of the names
/// that are \p There, the bound prefixes can write those that are \p Spellable.
static void suggestStep(DeadStep &Dead, const StepNode *Step,
                        const PlaceSet &From, const Places &Space,
                        const std::set<std::string> &There,
                        const std::set<std::string> &Spellable) {
  const NodeTest &Test = Step->getTest();
  bool IsAttribute = Step->getAxis() == Axis::Attribute;
  // An attribute taken for a child, or the other way round.
  if ((IsAttribute || Step->getAxis() == Axis::Child) &&
      followToNames(Space, IsAttribute ? Axis::Child : Axis::Attribute, Test,
                    From)
          .any()) {
    Dead.Meant = (IsAttribute ? "" : "@") + Test.getSpelling();
    Dead.Replaced = Step->getTestRange();
    Dead.Replacement = Dead.Meant;
    return;
  }
  NearName Near = findNearName(Test.getSpelling(), There);
  if (!Near.Name.empty())
    Dead.Meant = (IsAttribute ? "@" : "") + Near.Name;
  // A name that exists may be right, and the way to it wrong.
  if (Near.IsSure && Dead.Why == DeadStep::Unknown &&
      Spellable.count(Near.Name))
    replaceName(Dead, Step, Near.Name);
}

DeadStep qopt::explainDeadStep(const StepNode *Step, const PlaceSet &From,
                               const PathScope &Scope, StringRef Engine) {
  const Places &Space = *Scope.Space;
  const NodeTest &Test = Step->getTest();
  Axis Direction = Step->getAxis();
  std::map<std::pair<StringRef, StringRef>, const MetaName *> Names;
  SmallVector<const MetaName *, 2> Namesakes;
  PlaceSet OnAxis = Space.follow(Direction, From);
  for (unsigned P : OnAxis.set_bits())
    if (const MetaName *Name = Space.getName(P);
        Name && Names.try_emplace({Name->URI, Name->Local}, Name).second &&
        Test.Kind == NodeTest::Name && Name->Local == Test.Local)
      Namesakes.push_back(Name);
  if (!Namesakes.empty()) {
    DeadStep Dead = explainNamespace(Step, *Namesakes[0], Scope, Engine);
    // In all of a large schema, a common word is bound to have a namesake.
    bool IsAnywhere = From.test(MetaGraph::Document) && From.count() > 1;
    if (Namesakes.size() == 1 && !Dead.Meant.empty() &&
        (Test.Prefix.empty() || !IsAnywhere))
      replaceName(Dead, Step, Dead.Meant);
    return Dead;
  }

  std::set<std::string> There, Spellable;
  for (const auto &Entry : Names) {
    std::string Spelling = spellName(*Entry.second, Scope);
    if (Scope.getTest(*Entry.second))
      Spellable.insert(Spelling);
    There.insert(std::move(Spelling));
  }
  bool IsAttribute = Direction == Axis::Attribute;
  DeadStep Dead;
  Dead.Asked = (IsAttribute ? "@" : "") + Test.getSpelling();
  Dead.Reason = "it does not occur " + describeAxis(Space, Direction, From);
  if (!There.empty())
    Dead.Notes.push_back(listWhatOccurs(There));
  if (Test.Kind != NodeTest::Name)
    return Dead;
  PlaceSet Elsewhere = followToNames(
      Space, IsAttribute ? Axis::Attribute : Axis::Child, Test, Space.getAll());
  if (Elsewhere.any()) {
    Dead.Why = DeadStep::Misplaced;
    Dead.Notes.push_back("'" + Dead.Asked + "' occurs at " +
                         listPlaces(Space, Elsewhere));
  }
  if (!explainByHTML(Dead, Step, From, Space))
    suggestStep(Dead, Step, From, Space, There, Spellable);
  return Dead;
}
