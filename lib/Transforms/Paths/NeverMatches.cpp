//===- NeverMatches.cpp - Says why a path can never match -----------------===//

#include "Transforms/Paths/NeverMatches.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Support/Text.h"

using namespace qopt;

static constexpr llvm::StringLiteral NeverMatches = "never-matches";
/// A message lists about as many as fit on a line.
static constexpr size_t MostPlacesShown = 3, MostNamesShown = 12;

/// The elements and attributes in \p Set, or else whatever it has.
static std::string listPlaces(const Places &Space, const PlaceSet &Set) {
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

static std::string suggest(StringRef Typo, const std::set<std::string> &Known,
                           StringRef Mark = "") {
  SmallVector<StringRef> Names(Known.begin(), Known.end());
  std::optional<StringRef> Near = suggestName(Typo, Names);
  return Near ? ("; did you mean '" + Mark + *Near + "'?").str() : "";
}

static std::string listAll(const std::set<std::string> &Known) {
  return listNames(SmallVector<StringRef>(Known.begin(), Known.end()),
                   MostNamesShown);
}

static std::string spellName(const MetaName &Name, const PathScope &Scope) {
  std::optional<NodeTest> Test = Scope.getTest(Name);
  return Test ? Test->getSpelling() : Name.getSpelling();
}

/// The step asks for \p Found's local name, in another namespace.
static void warnWrongNamespace(const StepNode *Step, const MetaName &Found,
                               const PathScope &Scope, PassContext &Ctx) {
  const NodeTest &Test = Step->getTest();
  std::string Message = "'" + Test.getSpelling() +
                        "' can never match: there, '" + Found.Local + "' is ";
  if (Scope.NamesAsWritten)
    Message +=
        Found.URI.empty() ? "written with no prefix" : "written with a prefix";
  else if (Found.URI.empty())
    Message += "in no namespace";
  else
    Message += (Found.Prefixes.count("") ? "in the default namespace "
                                         : "in the namespace ") +
               Found.URI;
  std::optional<NodeTest> Better = Scope.getTest(Found);
  if (Better)
    Message += "; did you mean '" + Better->getSpelling() + "'?";
  Diagnostic &D = Ctx.warning(Step->getTestRange(), NeverMatches, Message);
  if (Scope.NamesAsWritten) {
    D.note(Ctx.getTarget().Name + " matches names as they are written");
    return;
  }
  if (Test.Prefix.empty())
    D.note("in a query, a name without a prefix is in no namespace");
  if (Better)
    return;
  std::string Prefix = Found.Prefixes.empty() ? "" : *Found.Prefixes.rbegin();
  while (Prefix.empty() || Scope.getURI(Prefix))
    Prefix += 'n';
  D.note("bind a prefix with " +
         (Scope.BindsByElement
              ? "<ns prefix=\"" + Prefix + "\" uri=\"" + Found.URI + "\"/>"
          : Scope.BindsInFile ? "xmlns:" + Prefix + "=\"" + Found.URI + "\""
                              : "-ns " + Prefix + "=" + Found.URI) +
         ", and write '" + Prefix + ":" + Found.Local + "'");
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

/// Whether it is no mistake of a sheet's author that \p Step finds nothing.
static bool isExcused(const StepNode *Step, const PathScope &Scope) {
  if (!Scope.Site)
    return false;
  // `@*|node()` is written for whatever may be there.
  if (Step->getTest().Kind != NodeTest::Name)
    return !Scope.Site->isPattern() && Scope.Use != ResultUse::Truth;
  auto HasStep = [&](const Node *N) {
    return N->getRange().Begin <= Step->getRange().Begin &&
           Step->getRange().End <= N->getRange().End;
  };
  bool IsNegated = false, IsAtRoot = false;
  walk(Scope.Site->getRoot(), [&](const Node *N) {
    if (!HasStep(N))
      return false;
    IsNegated ^= isCallOf(N, Builtin::Not);
    if (const auto *Path = dyn_cast<PathNode>(N))
      IsAtRoot = Path->isAbsolute() && !Path->getChildren().empty() &&
                 HasStep(Path->getChild(0));
    return true;
  });
  // not(.//note) repeats what the schema says, but not(.//ntoe) is a typo. And
  // a DTD does not say that a `chapter` cannot be the root.
  const Places &Space = *Scope.Space;
  IsAtRoot &= Scope.Site->isPattern() && Space.getGraph().Basis.GuessesRoots;
  Axis Down =
      Step->getAxis() == Axis::Attribute ? Axis::Attribute : Axis::Child;
  return (IsNegated || IsAtRoot) &&
         Space.follow(Down, Step->getTest(), Space.getAll()).any();
}

/// No node on the axis of \p Step passes its test.
static void warnNoSuchNode(const StepNode *Step, const Reachability &Reach,
                           PassContext &Ctx) {
  if (isExcused(Step, Reach.getScope()))
    return;
  const Places &Space = Reach.getSpace();
  const NodeTest &Test = Step->getTest();
  const PlaceSet &From = Reach.lookUp(Step)->In;
  Axis Direction = Step->getAxis();
  std::set<std::string> There;
  PlaceSet OnAxis = Space.follow(Direction, From);
  for (unsigned P : OnAxis.set_bits())
    if (const MetaName *Name = Space.getName(P)) {
      if (Test.Kind == NodeTest::Name && Name->Local == Test.Local)
        return warnWrongNamespace(Step, *Name, Reach.getScope(), Ctx);
      There.insert(spellName(*Name, Reach.getScope()));
    }

  StringRef Mark = Direction == Axis::Attribute ? "@" : "";
  std::string Asked = Test.getSpelling();
  std::string Hint =
      Test.Kind == NodeTest::Name ? suggest(Asked, There, Mark) : "";
  // An attribute taken for a child, or the other way round.
  if (Test.Kind == NodeTest::Name &&
      (Direction == Axis::Child || Direction == Axis::Attribute) &&
      Space.follow(Mark.empty() ? Axis::Attribute : Axis::Child, Test, From)
              .find_first_in(0, Space.get(PlaceKind::Text, 0)) >= 0)
    Hint = "; did you mean '" + Asked + "'?";
  else if (Test.Kind == NodeTest::Name && Direction == Axis::Child &&
           Space.follow(Axis::Attribute, Test, From)
                   .find_first_in(Space.getAttributePlace(0, 0),
                                  Space.getForeign()) >= 0)
    Hint = "; did you mean '@" + Asked + "'?";
  Diagnostic &D =
      Ctx.warning(Step->getTestRange(), NeverMatches,
                  "'" + Mark + Asked + "' can never match: it does not occur " +
                      describeAxis(Space, Direction, From) + Hint);
  if (!There.empty())
    D.note("what does occur there: " + listAll(There));
  if (Test.Kind != NodeTest::Name)
    return;
  PlaceSet Elsewhere = Space.follow(
      Mark.empty() ? Axis::Child : Axis::Attribute, Test, Space.getAll());
  for (unsigned P : Elsewhere.set_bits())
    if (!Space.getName(P))
      Elsewhere.reset(P);
  if (Elsewhere.any())
    D.note("'" + Mark + Asked + "' occurs at " + listPlaces(Space, Elsewhere));
}

/// The names, or the values, that a subject of a comparison can have.
static std::set<std::string> collectStrings(const Node *Subject,
                                            const PlaceSet &In,
                                            const Reachability &Reach) {
  const Places &Space = Reach.getSpace();
  Builtin Which = getCalledBuiltin(Subject);
  bool ReadsName = isCallWith(Subject, builtin::ReadsName);
  if (isa<CallNode>(Subject) && Subject->getChildren().size() == 1)
    Subject = Subject->getChild(0);
  const Reachability::Facts *F = Reach.lookUp(Subject);
  std::set<std::string> Strings;
  for (unsigned P : (F && !F->Out.empty() ? F->Out : In).set_bits()) {
    const MetaName *Name = Space.getName(P);
    if (ReadsName && Name)
      Strings.insert(Which == Builtin::Name        ? Name->getSpelling()
                     : Which == Builtin::LocalName ? Name->Local
                                                   : Name->URI);
    else if (const ValueSet *Values =
                 Space.getValues(P) ? Space.getValues(P) : Space.getTokens(P))
      for (const auto &Entry : Values->Counts)
        Strings.insert(Entry.first);
  }
  return Strings;
}

/// Looks for a set that is always empty among the operands of \p N.
static bool warnEmptyOperand(const Node *N, const Reachability &Reach,
                             PassContext &Ctx) {
  for (const Node *Operand : N->getChildren()) {
    const Reachability::Facts *F = Reach.lookUp(Operand);
    if (!F || F->In.none())
      continue;
    if (Operand->getType().is(TypeKind::NodeSet) && F->Out.none()) {
      warnNeverSelects(Operand, Reach, Ctx);
      return true;
    }
    if (isa<CallNode>(Operand) && warnEmptyOperand(Operand, Reach, Ctx))
      return true;
  }
  return false;
}

bool qopt::warnNeverHolds(const Node *N, const Reachability &Reach,
                          PassContext &Ctx) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || F->Result.MayHold.any())
    return false;
  if (N->getType().is(TypeKind::NodeSet)) {
    warnNeverSelects(N, Reach, Ctx);
    return true;
  }
  if (isa<LogicalNode>(N) || isCallOf(N, Builtin::Boolean)) {
    bool Warned = false;
    for (const Node *Operand : N->getChildren())
      Warned |= warnNeverHolds(Operand, Reach, Ctx);
    return Warned;
  }
  if (N->getChildren().size() != 2)
    return false;
  if (warnEmptyOperand(N, Reach, Ctx))
    return true;

  std::optional<LiteralComparison> C = LiteralComparison::match(N);
  std::set<std::string> Strings =
      collectStrings(C ? C->Subject : N->getChild(0), F->In, Reach);
  if (Strings.empty())
    return false;
  bool MayBeTypo = C && C->Op == Operator::Equal && C->Literal->isString();
  Ctx.warning(N->getRange(), NeverMatches,
              "this condition can never match: no value there satisfies it" +
                  (MayBeTypo ? suggest(C->Literal->getValue(), Strings) : ""))
      .note("what does occur there: " + listAll(Strings));
  return true;
}

void qopt::warnNeverSelects(const Node *N, const Reachability &Reach,
                            PassContext &Ctx) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || F->Out.any())
    return;
  if (isa<PathNode, UnionNode>(N)) {
    // Of a path, only the first empty part has a context.
    for (const Node *Part : N->getChildren())
      warnNeverSelects(Part, Reach, Ctx);
    return;
  }
  if (!isa<StepNode, FilterNode>(N))
    return;
  if (F->Unfiltered.none()) {
    if (const auto *Step = dyn_cast<StepNode>(N))
      return warnNoSuchNode(Step, Reach, Ctx);
    return warnNeverSelects(N->getChild(0), Reach, Ctx);
  }
  for (const Node *Predicate :
       N->getChildren().drop_front(isa<FilterNode>(N))) {
    const Reachability::Facts *P = Reach.lookUp(Predicate);
    if (P->Result.MayHold.any())
      continue;
    // A plain false() is meant to match nothing.
    if (!warnNeverHolds(Predicate, Reach, Ctx) &&
        !Predicate->getChildren().empty())
      Ctx.warning(Predicate->getRange(), NeverMatches,
                  "this condition can never match: it is false at " +
                      listPlaces(Reach.getSpace(), P->In));
    return;
  }
}
