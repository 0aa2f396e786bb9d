//===- WayDown.cpp - A path as a start and a way down from it -------------===//

#include "Transforms/Indexing/WayDown.h"
#include "qopt/Analysis/PathCost.h"

using namespace qopt;

/// How many definitions of variables are looked through, which may be circular.
static constexpr unsigned MostDefinitionsInWayDown = 8;

std::optional<NodeVector> qopt::spellSoleNode(SheetRewriter &R,
                                              const EmbeddedNode *E,
                                              const PlaceSet &Set) {
  const Places &Space = R.Values.getFlow().getSpace();
  const MetaGraph &Graph = Space.getGraph();
  if (Set.count() != 1 || Space.getKind(Set.find_first()) != PlaceKind::Element)
    return std::nullopt;
  PathScope Scope = R.Values.getFlow().getScope(E);
  bool HasDefault =
      R.Module->getFile(0)->getRoot()->findAttribute("xpath-default-namespace");
  NodeVector Steps;
  for (unsigned N = Set.find_first(); N != MetaGraph::Document;
       N = Graph[N].Parents[0]) {
    if (Graph[N].Parents.size() != 1 || Graph[N].isWildcard())
      return std::nullopt;
    std::optional<NodeTest> Test = Scope.getTest(Graph[N].Name);
    if (Test && Test->URI.empty() && HasDefault)
      Test.reset();
    if (!Test && Graph[N].Parents[0] == MetaGraph::Document)
      Test = NodeTest::get(NodeTest::AnyName);
    if (!Test)
      return std::nullopt;
    Steps.insert(Steps.begin(), R.makeStep(Axis::Child, *Test));
  }
  // Siblings in M may share a name, so the steps may reach other places too.
  PlaceSet At = Space.getOnly(MetaGraph::Document);
  for (const Node *Step : Steps) {
    const NodeTest &Test = cast<StepNode>(Step)->getTest();
    for (unsigned From : At.set_bits())
      if (From != MetaGraph::Document && !hasAtMostOneChild(Space, From, Test))
        return std::nullopt;
    At = Space.follow(Axis::Child, Test, At);
  }
  return Steps;
}

/// Whether the upward \p Step finds a node from each of its context nodes.
static bool surelyAscends(const Places &Space, const StepNode *Step,
                          const Reachability::Facts &F) {
  Axis Direction = Step->getAxis();
  PlaceSet Hit = Space.getNone();
  for (unsigned P : F.Out.set_bits())
    Hit[P] = Space.passes(P, Direction, Step->getTest()) == Truth::Yes;
  if (Direction != Axis::Parent && Direction != Axis::Ancestor &&
      Direction != Axis::AncestorOrSelf && Direction != Axis::Self)
    return false;
  // The places from which the climb has not yet found one.
  PlaceSet Missed = F.In, Seen = Space.getNone();
  if (Direction == Axis::Self || Direction == Axis::AncestorOrSelf)
    Missed.reset(Hit);
  while (Direction != Axis::Self && Missed.any()) {
    if (Missed.test(MetaGraph::Document))
      return false;
    Missed = Space.follow(Axis::Parent, Missed).reset(Hit).reset(Seen);
    Seen |= Missed;
    if (Direction == Axis::Parent)
      break;
  }
  return Step->getPredicates().empty() && Missed.none();
}

std::optional<NodeVector> qopt::spellFixedNode(SheetRewriter &R,
                                               const EmbeddedNode *E,
                                               const Node *Path, size_t Size) {
  if (isAbsolutePath(Path) || !R.Values.runsInSource(E, Path))
    return std::nullopt;
  const PlaceSet *Reached = &R.Values.lookUp(E, Path)->In;
  for (const Node *Part : getParts(Path).take_front(Size)) {
    const Reachability::Facts *F = R.Values.lookUp(E, Part);
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!R.Values.staysInSource(E, Part) ||
        !(Step ? surelyAscends(R.Values.getFlow().getSpace(), Step, *F)
               : isCallOf(Part, Builtin::Current)))
      return std::nullopt;
    Reached = &F->Out;
  }
  return spellSoleNode(R, E, *Reached);
}

/// Adds \p Predicates to the last step of \p D, if a pattern can have them.
static bool addToWayDown(SheetRewriter &R, WayDown &D, NodeList Predicates) {
  if (Predicates.empty())
    return true;
  if (D.Steps.empty() || mayBePositional(Predicates) ||
      !llvm::all_of(Predicates, [&](auto *P) { return R.fitsInKey(P); }))
    return false;
  NodeVector All(D.Steps.back()->getChildren());
  llvm::append_range(All, Predicates);
  D.Steps.back() = R.B.withChildren(D.Steps.back(), All);
  return true;
}

/// Adds \p Step to \p D, if a pattern can say it.
static bool descend(SheetRewriter &R, WayDown &D, const StepNode *Step) {
  if (Step->isBare(Axis::Self))
    return true;
  Axis Direction = Step->getAxis();
  bool IsSlashes = Step->isBare(Axis::DescendantOrSelf);
  if (!D.Steps.empty() && getStepAlong(D.Steps.back(), Axis::Attribute))
    return false;
  if ((IsSlashes || Direction == Axis::Descendant) &&
      (D.Steps.empty() || !isBareStep(D.Steps.back(), Axis::DescendantOrSelf)))
    D.Steps.push_back(R.makeStep(Axis::DescendantOrSelf));
  if (IsSlashes)
    return true;
  if (Direction == Axis::Descendant)
    Direction = Axis::Child;
  D.Steps.push_back(R.makeStep(Direction, Step->getTest()));
  return (Direction == Axis::Child || Direction == Axis::Attribute) &&
         Step->getTest().isPrincipal() && Step->getTest().Written.empty() &&
         addToWayDown(R, D, Step->getPredicates());
}

static WayDown splitPath(SheetRewriter &R, const EmbeddedNode *E,
                         const Node *Path, size_t Size, const Node *Last,
                         unsigned Nesting);

/// \p Start, which is no step, as a way down from the root.
static std::optional<WayDown> findRootedStart(SheetRewriter &R,
                                              const EmbeddedNode *E,
                                              const Node *Start,
                                              unsigned Nesting) {
  const Node *Base = Start;
  NodeList Predicates;
  if (const EmbeddedNode *Definition = R.Values.getDefinition(Start)) {
    // The root there must be the root here.
    if (Nesting == MostDefinitionsInWayDown ||
        !R.Values.runsInSource(E, Start) ||
        !R.Values.runsInSource(Definition, Definition->getRoot()))
      return std::nullopt;
    E = Definition;
    Base = Definition->getRoot();
    ++Nesting;
  } else if (const auto *Filter = dyn_cast<FilterNode>(Start)) {
    Base = Filter->getBase();
    Predicates = Filter->getPredicates();
  } else if (!isa<PathNode>(Start)) {
    return std::nullopt;
  }
  WayDown D = splitPath(R, E, Base, getParts(Base).size(), nullptr, Nesting);
  if (!D.IsRooted || !addToWayDown(R, D, Predicates))
    return std::nullopt;
  return D;
}

static WayDown splitPath(SheetRewriter &R, const EmbeddedNode *E,
                         const Node *Path, size_t Size, const Node *Last,
                         unsigned Nesting) {
  WayDown D;
  D.IsRooted = isAbsolutePath(Path);
  NodeList Parts = getParts(Path).take_front(Size);
  for (auto [Index, Part] : llvm::enumerate(Parts)) {
    const Node *Meant = Last && Index + 1 == Size ? Last : Part;
    const auto *Step = dyn_cast<StepNode>(Meant);
    if (Step && descend(R, D, Step))
      continue;
    std::optional<WayDown> Rooted;
    if (!Step && Index == 0 && !D.IsRooted)
      Rooted = findRootedStart(R, E, Meant, Nesting);
    D = Rooted ? *Rooted
               : WayDown{NodeVector(Parts.take_front(Index + 1)),
                         isAbsolutePath(Path),
                         false,
                         {}};
  }
  if (!D.IsRooted)
    if (auto Above = spellFixedNode(R, E, Path, D.Scope.size())) {
      Above->append(D.Steps);
      D = {{}, false, true, *Above};
    }
  // A pattern cannot end in `//`.
  if (!D.Steps.empty() && isBareStep(D.Steps.back(), Axis::DescendantOrSelf))
    D = {NodeVector(Parts), isAbsolutePath(Path), false, {}};
  return D;
}

WayDown qopt::findWayDown(SheetRewriter &R, const EmbeddedNode *E,
                          const Node *Path, size_t Size, const Node *Last) {
  return splitPath(R, E, Path, Size, Last, 0);
}
