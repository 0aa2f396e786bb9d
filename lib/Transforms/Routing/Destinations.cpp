//===- Destinations.cpp - Selects the nodes that some rules may match -----===//

#include "Transforms/Routing/Destinations.h"
#include "qopt/IR/Builtins.h"
#include "qopt/Meta/Places.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

/// Nanoseconds to find and start the template for one node. That of libxslt is
/// about 100 for a built-in rule, and 300 for one that is written out.
static constexpr double DispatchTime = 200;

static bool isSameTest(const NodeTest &A, const NodeTest &B) {
  return A.Kind == B.Kind && A.URI == B.URI && A.Local == B.Local;
}

static bool isNamedChild(const StepNode *Step) {
  return Step->getAxis() == Axis::Child &&
         Step->getTest().Kind == NodeTest::Name;
}

const StepNode *Destinations::makeStep(Axis Direction, NodeTest Test,
                                       NodeList Predicates) const {
  return B.create<StepNode>(TypeKind::NodeSet, Predicates, Direction, Test);
}

/// The meta-level whose counts tell of real documents, or null.
static const MetaGraph *getCounts(const PassContext &Ctx) {
  const MetaGraph *Graph = Ctx.getCostGraph();
  return Graph && Graph->Basis.Kind == MetaBasis::Documents ? Graph : nullptr;
}

double Destinations::estimateCount(ArrayRef<const StepNode *> Steps) const {
  const MetaGraph &Graph = *getCounts(Ctx);
  const Places &Space = Graph.getPlaces();
  PlaceSet Set = Space.getOnly(MetaGraph::Document);
  for (const StepNode *Step : Steps)
    Set = Space.follow(Step->getAxis(), Step->getTest(), Set);
  double Count = 0;
  for (unsigned P : Set.set_bits())
    Count += Graph[Space.getOwner(P)].Size;
  return Count;
}

/// Keeps the steps from the name at which it is best to start, and makes the
/// first of them a search.
Destinations::Way Destinations::shorten(const PathNode *Pattern) const {
  Way Steps;
  bool IsFromRoot = Pattern->isAbsolute();
  for (const Node *Part : Pattern->getChildren()) {
    const auto *Step = cast<StepNode>(Part);
    if (Step->isBare(Axis::DescendantOrSelf)) {
      Steps.clear();
      IsFromRoot = false;
      continue;
    }
    NodeTest Test = Step->getTest();
    // Only elements and attributes are wanted.
    Steps.push_back(
        makeStep(Step->getAxis(),
                 Test.isPrincipal() ? Test : NodeTest::get(NodeTest::AnyName)));
  }
  if (IsFromRoot)
    return Steps;
  if (Steps.front()->getAxis() == Axis::Attribute)
    Steps.insert(Steps.begin(),
                 makeStep(Axis::Child, NodeTest::get(NodeTest::AnyName)));
  auto *First = llvm::find_if(Steps, isNamedChild);
  if (First == Steps.end())
    First = Steps.end() - (Steps.back()->getAxis() == Axis::Attribute ? 2 : 1);
  Steps.erase(Steps.begin(), First);
  Steps.front() = makeStep(Axis::Descendant, Steps.front()->getTest());
  return Steps;
}

/// Two ways of one shape from one name become one, with `*` where they differ.
void Destinations::add(Way New) {
  for (Way &Old : Ways) {
    auto GoesAlike = [](const StepNode *A, const StepNode *B) {
      return A->getAxis() == B->getAxis();
    };
    if (!std::equal(Old.begin(), Old.end(), New.begin(), New.end(),
                    GoesAlike) ||
        !isSameTest(Old[0]->getTest(), New[0]->getTest()))
      continue;
    for (auto [Was, Is] : llvm::zip(Old, New))
      if (!isSameTest(Was->getTest(), Is->getTest()))
        Was = makeStep(Was->getAxis(), NodeTest::get(NodeTest::AnyName));
    return;
  }
  Ways.push_back(std::move(New));
}

/// Whether \p N is a pattern of steps with `/` and `//`, as in XSLT 1.0.
static bool isPlainPattern(const Node *N) {
  if (!isa<PathNode>(N) || N->getChildren().empty())
    return false;
  for (const Node *Part : N->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    bool IsLast = Part == N->getChildren().back();
    if (!Step || (Step->getAxis() != Axis::Child &&
                  !(IsLast ? Step->getAxis() == Axis::Attribute
                           : Step->isBare(Axis::DescendantOrSelf))))
      return false;
    if (const NodeTest &Test = Step->getTest();
        !Test.isPrincipal() && Test.Kind != NodeTest::AnyNode)
      return false;
  }
  return true;
}

std::optional<Destinations>
Destinations::find(ArrayRef<const TemplateRule *> Rules, unsigned Kinds,
                   PassContext &Ctx) {
  Destinations Found(Ctx);
  bool HasNames = true;
  for (const TemplateRule *Rule : Rules) {
    if (!isPlainPattern(Rule->Branch))
      return std::nullopt;
    if (!(getNodeKinds(Rule->Branch) & Kinds))
      continue;
    Found.add(Found.shorten(cast<PathNode>(Rule->Branch)));
    const auto *Last = cast<StepNode>(Rule->Branch->getChildren().back());
    HasNames &= isNamedChild(Last);
    if (llvm::none_of(Found.Names, [&](const NodeTest &Name) {
          return isSameTest(Name, Last->getTest());
        }))
      Found.Names.push_back(Last->getTest());
  }
  if (!HasNames)
    Found.Names.clear();
  // A search for every element makes the other ways to elements needless.
  auto *Every = llvm::find_if(ArrayRef(Found.Ways), [](const Way &W) {
    return W.size() == 1 && W[0]->getAxis() == Axis::Descendant &&
           W[0]->getTest().Kind == NodeTest::AnyName;
  });
  if (Every != ArrayRef(Found.Ways).end())
    llvm::erase_if(Found.Ways, [Kept = Every->front()](const Way &W) {
      return W[0] != Kept && W.back()->getAxis() != Axis::Attribute;
    });
  return Found;
}

unsigned Destinations::getNumSearches() const {
  return llvm::count_if(
      Ways, [](const Way &W) { return W[0]->getAxis() == Axis::Descendant; });
}

std::optional<double> Destinations::estimateGain() const {
  const MetaGraph *Graph = getCounts(Ctx);
  if (!Graph)
    return std::nullopt;
  const WorkVector &Prices = Ctx.getTarget().getPathCosts().Prices;
  double Found = 0, Time = DispatchTime;
  for (const Way &W : Ways) {
    double Count = estimateCount(W);
    Time +=
        Count * (DispatchTime + Found * Prices[unsigned(PathWork::MergePair)]);
    Found += Count;
  }
  return ((*Graph)[MetaGraph::Document].Below + 1) * DispatchTime / Time;
}

const StepNode *Destinations::spell(Speller &At, Axis Direction,
                                    NodeTest Test) const {
  if (Direction == Axis::Attribute && Test.Kind == NodeTest::Name &&
      Test.URI.empty() &&
      Ctx.getTarget().getPathCosts().MatchesAttributesLoosely)
    return makeStep(Direction, NodeTest::get(NodeTest::AnyName),
                    B.getComparison(Operator::Equal,
                                    createCall(B, Builtin::LocalName),
                                    B.getString(Test.Local)));
  Test.Written = {};
  Test.Prefix = At.Editor.bindPrefix(At.Namespaces, Test.URI, Test.Prefix);
  return makeStep(Direction, Test);
}

const Node *Destinations::selectAll(Speller &At, StringRef Index) const {
  NodeVector Branches;
  for (const Way &W : Ways) {
    const NodeTest &First = W[0]->getTest();
    bool LooksUp = !Index.empty() && W[0]->getAxis() == Axis::Descendant &&
                   First.Kind == NodeTest::Name;
    NodeVector Parts;
    if (LooksUp)
      Parts.push_back(createCall(
          B, Builtin::Key, {B.getString(Index), B.getString(First.Local)}));
    for (const StepNode *Step : llvm::drop_begin(W, LooksUp))
      Parts.push_back(spell(At, Step->getAxis(), Step->getTest()));
    Branches.push_back(
        LooksUp && Parts.size() == 1
            ? Parts[0]
            : B.create<PathNode>(TypeKind::NodeSet, Parts, !LooksUp));
  }
  return Branches.size() == 1
             ? Branches[0]
             : B.create<UnionNode>(TypeKind::NodeSet, Branches);
}

const Node *Destinations::stepToNames(Speller &At, Axis Direction,
                                      bool OnlyTopmost) const {
  auto HasAnyOn = [&](Axis Along) {
    NodeVector Tests;
    for (const NodeTest &Name : Names)
      Tests.push_back(
          B.create<PathNode>(TypeKind::NodeSet, spell(At, Along, Name), false));
    return B.getLogical(Operator::Or, Tests);
  };
  NodeVector Predicates;
  if (Names.size() > 1)
    Predicates.push_back(HasAnyOn(Axis::Self));
  if (OnlyTopmost)
    Predicates.push_back(createCall(B, Builtin::Not, HasAnyOn(Axis::Ancestor)));
  return B.withChildren(
      spell(At, Direction,
            Names.size() > 1 ? NodeTest::get(NodeTest::AnyName) : Names[0]),
      Predicates);
}
