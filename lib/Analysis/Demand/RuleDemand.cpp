//===- RuleDemand.cpp - Which templates a state may be sent to ------------===//
//
// A node that no rule takes goes to the built-in one, which prints all the text
// below it. So what counts most is whether some rule surely takes it.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "qopt/Analysis/Dependence.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// Keeps what it takes to try \p Pattern on any node, and returns the matches.
DemandFlow::States DemandFlow::match(const Node *Pattern) {
  if (auto It = Matched.find(Pattern); It != Matched.end())
    return It->second;
  // What libxslt matches depends on the nodes that it has tried before.
  if (countsAboveSlashes(isa<EmbeddedNode>(Pattern) ? Pattern->getChild(0)
                                                    : Pattern))
    return giveUp("a position before '//' in a pattern");
  States Everything = getEverything();
  return Matched[Pattern] = evaluate(Pattern, {Everything, Everything});
}

DemandFlow::States DemandFlow::lookUpKeys() {
  if (std::exchange(HasRunKeys, true))
    return Keyed;
  for (const ElementNode *Key : Keys) {
    if (!Key->getPattern())
      return giveUp("a key without a pattern");
    States Nodes = match(Key->getPattern());
    assign(Keyed, Nodes, /*IsPassed=*/true);
    runAttributes(Key, {}, Nodes);
    runContent(Key, {Nodes, Nodes});
  }
  return Keyed;
}

void DemandFlow::schedule(const ElementNode *Template, unsigned S) {
  // Recursion brings ever longer paths. Few templates are reached in more ways
  // than this without it.
  constexpr size_t MaxExactStates = 8;
  States &Done = Scheduled[Template];
  if (Done.size() >= MaxExactStates && !Done.count(S))
    S = widen(S);
  if (Done.insert(S).second)
    Pending.emplace_back(Template, S);
}

/// The last step of a pattern, if it is the one that takes the matched node.
static const StepNode *getMatchingStep(const Node *Branch) {
  if (!isa<PathNode>(Branch) || Branch->getChildren().empty())
    return nullptr;
  const auto *Step = dyn_cast<StepNode>(Branch->getChildren().back());
  return Step && (Step->getAxis() == Axis::Child ||
                  Step->getAxis() == Axis::Attribute)
             ? Step
             : nullptr;
}

bool DemandFlow::tryRule(unsigned S, const ElementNode *Template,
                         const Node *Branch) {
  States Nodes = {S};
  if (S != Built && !(getNodeKinds(Branch) & Graph[S].Kinds))
    return false;
  if (const StepNode *Step = getMatchingStep(Branch)) {
    Nodes = narrow(Nodes, Step->getTest(),
                   Step->getAxis() == Axis::Child ? kinds::Element
                                                  : kinds::Attribute);
    for (const Node *Predicate : Step->getPredicates())
      if (DropsByPredicate && !mayCountPositions(Predicate))
        Nodes = refine(Nodes, Predicate);
  }
  if (Nodes.empty())
    return false;
  llvm::SaveAndRestore Place(Here, Branch->getRange());
  match(Branch);
  if (Template->getContent().empty() && !Template->findAttribute("as"))
    return false;
  keep(Nodes, DemandLevel::Node);
  for (unsigned Taken : Nodes)
    schedule(Template, Taken);
  return CountsPositions.count(Template);
}

bool DemandFlow::tryRules(unsigned S, StringRef Mode, bool MaySkipRules,
                          States &Unmatched) {
  bool Counts = false;
  unsigned Left = S == Built ? 0 : Graph[S].Kinds;
  std::set<std::string> Taken;
  for (const auto &[Name, OfMode] : Rules) {
    if (Name != Mode && Name != EveryMode && Mode != EveryMode)
      continue;
    // To pass over a rule is a small part of a step.
    constexpr unsigned RulesPerStep = 8;
    if (!Steps.spend(1 + OfMode.size() / RulesPerStep))
      return false;
    for (auto [Template, Branch] : OfMode) {
      Counts |= tryRule(S, Template, Branch);
      if (MaySkipRules || Name == EveryMode || Mode == EveryMode ||
          Template->getHead().Modes.size() != 1)
        continue;
      const StepNode *Step = getMatchingStep(Branch);
      if (takesAllOfItsKinds(Branch) || getNodeKinds(Branch) == kinds::Root)
        Left &= ~getNodeKinds(Branch);
      else if (KnowsNamespaces && Step && Branch->getChildren().size() == 1 &&
               Step->getPredicates().empty() &&
               Step->getTest().Kind == NodeTest::Name &&
               getNodeKinds(Branch) == Left &&
               (!cast<PathNode>(Branch)->isAbsolute() ||
                (Graph[S].From == DemandGraph::Document &&
                 Graph[S].Via == DemandState::Child)))
        Taken.insert(
            ("{" + Step->getTest().URI + "}" + Step->getTest().Local).str());
    }
  }
  if (!Left)
    return Counts;
  const DemandState State = Graph[S];
  if (State.URI && Taken.count("{" + *State.URI + "}" + State.Local))
    return Counts;
  if (Left & kinds::Text)
    keep(narrow({S}, NodeTest::get(NodeTest::Text), 0), DemandLevel::Value);
  if (Left & kinds::Attribute)
    keep({S}, DemandLevel::Value);
  if (Left & kinds::Element && !Taken.empty())
    Unmatched.insert(Graph.getState({S,
                                     DemandState::Self,
                                     kinds::Element,
                                     State.Local,
                                     State.URI,
                                     {},
                                     {},
                                     std::move(Taken)}));
  else if (Left & (kinds::Element | kinds::Root))
    Unmatched.insert(S);
  return Counts;
}

bool DemandFlow::send(const States &Nodes, StringRef Mode, bool MaySkipRules) {
  bool Counts = false;
  States Unmatched;
  for (unsigned S : Nodes) {
    if (S == Given)
      Counts |= send({DemandGraph::Document, Built}, Mode, MaySkipRules);
    else
      Counts |= tryRules(S, Mode, MaySkipRules, Unmatched);
  }
  // The built-in rule sends the children on, and they theirs.
  for (DemandState::Edge Via : {DemandState::Child, DemandState::Descendant}) {
    States Below = goDown(std::exchange(Unmatched, {}), Via, {});
    bool CountsBelow = false;
    for (unsigned S : Below)
      CountsBelow |= tryRules(S, Mode, /*MaySkipRules=*/false, Unmatched);
    if (CountsBelow)
      keep(Below, DemandLevel::Node);
  }
  return Counts;
}
