//===- Routes.cpp - Other ways down to the same elements ------------------===//

#include "Transforms/Paths/Routes.h"
#include "Transforms/Paths/LocalNames.h"
#include "llvm/ADT/SmallBitVector.h"

using namespace qopt;

/// Beyond these, a route or a union is too long to read, and seldom cheaper.
static constexpr unsigned MaxRouteHops = 20, MaxBranches = 6;
/// The states of a product in which a union is still looked for: eight levels
/// for each branch.
static constexpr unsigned MaxUnionStates = 8 * MaxBranches;
/// What one level of that search takes from the budget. Its pricing and proving
/// are about as dear as this many steps of a walk.
static constexpr unsigned SplitSteps = 200;
/// In place of a visit's number: the source of an edge that leads to a start.
static constexpr unsigned NoVisit = ~0U;

bool qopt::isSameTest(const NodeTest &A, const NodeTest &B) {
  return A.Kind == B.Kind && A.Local == B.Local && A.URI == B.URI;
}

bool Hop::operator==(const Hop &Other) const {
  return Direction == Other.Direction && isSameTest(Test, Other.Test);
}

bool qopt::isDownward(const StepNode *Step) {
  return Step->getAxis() <= Axis::Self &&
         Step->getTest().Kind <= NodeTest::AnyNode;
}

namespace {
/// Runs the automata of some routes on M, and numbers the states of the
/// product.
class ProductWalk {
public:
  struct Visit {
    unsigned Node;
    Chains::State At;
    /// For a wildcard: the test whose name its element was taken to have.
    const NodeTest *Assumed;
    /// The visit of the same meta node before this one, counted from 1.
    unsigned Earlier;
  };

  ProductWalk(const MetaGraph &Graph, Budget &Work)
      : Graph(Graph), Work(Work), Last(Graph.size()) {}

  /// Returns the bit that says that the route accepts, or 0 if there is no
  /// room.
  uint64_t addRoute(const Route &R);
  /// The state at a node that is no element.
  Chains::State getStateAtLeaf() const { return Automata.start(AnyNodeBits); }

  /// Calls \p OnEdge with the numbers of the visits at both ends of each edge,
  /// or with NoVisit and a start. Stops when that returns false or the budget
  /// ends, and returns whether it saw all.
  template <typename FnT> bool run(const PlaceSet &From, FnT OnEdge);

  std::vector<Visit> Visits;

private:
  uint64_t getPasses(StringRef URI, StringRef Local) const;
  /// Calls \p Use for each kind of name that the tests can tell apart.
  template <typename FnT> void forEachLetter(unsigned N, FnT Use) const;
  unsigned getVisit(unsigned N, Chains::State At, const NodeTest *Assumed);

  const MetaGraph &Graph;
  Budget &Work;
  Chains Automata;
  SmallVector<std::pair<const NodeTest *, uint64_t>, 16> NamedTests;
  uint64_t AnyNodeBits = 0, AnyNameBits = 0;
  std::vector<unsigned> Last;
};
} // namespace

uint64_t ProductWalk::addRoute(const Route &R) {
  SmallVector<Chains::Move, 8> Moves;
  for (const Hop &H : R)
    Moves.push_back(H.Direction == Axis::Child        ? Chains::Next
                    : H.Direction == Axis::Descendant ? Chains::Skip
                    : H.Direction == Axis::Self       ? Chains::Stay
                                                      : Chains::SkipOrStay);
  unsigned Position = Automata.size();
  std::optional<uint64_t> Accepts = Automata.add(Moves);
  if (!Accepts)
    return 0;
  for (const Hop &H : R) {
    uint64_t Bit = uint64_t(1) << Position++;
    if (H.Test.Kind == NodeTest::AnyNode)
      AnyNodeBits |= Bit;
    else if (H.Test.Kind == NodeTest::AnyName)
      AnyNameBits |= Bit;
    else
      NamedTests.emplace_back(&H.Test, Bit);
  }
  return *Accepts;
}

uint64_t ProductWalk::getPasses(StringRef URI, StringRef Local) const {
  uint64_t Bits = AnyNodeBits | AnyNameBits;
  for (auto [Test, Bit] : NamedTests)
    if ((Test->Kind == NodeTest::AnyInNamespace || Test->Local == Local) &&
        (Test->Kind == NodeTest::AnyNamespace || Test->URI == URI))
      Bits |= Bit;
  return Bits;
}

template <typename FnT>
void ProductWalk::forEachLetter(unsigned N, FnT Use) const {
  const MetaNode &Node = Graph[N];
  if (N == MetaGraph::Document)
    return Use(AnyNodeBits, nullptr);
  if (!Node.isWildcard())
    return Use(getPasses(Node.Name.URI, Node.Name.Local), nullptr);
  Use(AnyNodeBits | AnyNameBits, nullptr);
  for (auto [Test, Bit] : NamedTests) {
    if (Test->Kind != NodeTest::AnyNamespace) {
      if (Node.allowsNamespace(Test->URI))
        Use(getPasses(Test->URI, Test->Local), Test);
      continue;
    }
    // Its name in each namespace that a test asks for, and in any other.
    Use(getPasses(" ", Test->Local), Test);
    for (auto [Other, OtherBit] : NamedTests)
      Use(getPasses(Other->URI, Test->Local), Test);
  }
}

unsigned ProductWalk::getVisit(unsigned N, Chains::State At,
                               const NodeTest *Assumed) {
  for (unsigned I = Last[N]; I && Work.spend(); I = Visits[I - 1].Earlier)
    if (const Visit &V = Visits[I - 1];
        V.At.At == At.At && V.At.Waiting == At.Waiting && V.Assumed == Assumed)
      return I - 1;
  Visits.push_back({N, At, Assumed, Last[N]});
  Last[N] = Visits.size();
  return Visits.size() - 1;
}

template <typename FnT>
bool ProductWalk::run(const PlaceSet &From, FnT OnEdge) {
  bool Going = true;
  Visits.reserve(Graph.size());
  for (unsigned N : From.set_bits())
    if (N < Graph.size())
      forEachLetter(N, [&](uint64_t Passes, const NodeTest *Assumed) {
        Going = Going &&
                OnEdge(NoVisit, getVisit(N, Automata.start(Passes), Assumed));
      });
  for (unsigned I = 0; I < Visits.size() && Going; ++I) {
    const std::vector<MetaEdge> &Edges = Graph[Visits[I].Node].Children;
    Going = Work.spend(Edges.size() + 1);
    for (const MetaEdge &Edge : Edges)
      forEachLetter(Edge.Child, [&](uint64_t Passes, const NodeTest *Assumed) {
        Chains::State At = Automata.advance(Visits[I].At, Passes);
        if (!At.isDead())
          Going = Going && OnEdge(I, getVisit(Edge.Child, At, Assumed));
      });
  }
  return Going && !Work.isExhausted();
}

RouteFinder::RouteFinder(const PathScope &Scope, Route Original,
                         const PlaceSet &From, const PlaceSet &Useful,
                         Budget &Work, bool ByLocalName)
    : Scope(Scope), Graph(Scope.Space->getGraph()),
      Original(std::move(Original)), From(From), Useful(Useful), Work(Work) {
  buildProduct(ByLocalName);
}

void RouteFinder::buildProduct(bool ByLocalName) {
  ProductWalk Walk(Graph, Work);
  uint64_t Accepts = Walk.addRoute(Original);
  std::vector<std::pair<unsigned, unsigned>> Edges;
  if (!Accepts || !Walk.run(From, [&](unsigned Source, unsigned Target) {
        Edges.emplace_back(Source, Target);
        return true;
      }))
    return;

  // Number, from 1, the visits that lead to a useful end.
  std::vector<unsigned> Number(Walk.Visits.size());
  auto Keep = [&](unsigned I, bool IsEnd) {
    const ProductWalk::Visit &V = Walk.Visits[I];
    std::optional<NodeTest> Name =
        V.Assumed ? *V.Assumed : Scope.getTest(Graph[V.Node].Name);
    if (!Name && ByLocalName) {
      Name = getLocalNameTest(Graph[V.Node].Name);
      UsesLocalNames |= Name.has_value();
    }
    Product.push_back({V.Node, Name, {}, IsEnd});
    Number[I] = Product.size();
  };
  for (auto [I, V] : llvm::enumerate(Walk.Visits))
    if ((V.At.At & Accepts) && Useful.test(V.Node))
      Keep(I, true);
  for (size_t Known = 0; Known != Product.size() && Work.spend(Edges.size());) {
    Known = Product.size();
    for (auto [Source, Target] : llvm::reverse(Edges))
      if (Source != NoVisit && Number[Target] && !Number[Source])
        Keep(Source, false);
  }
  for (auto [Source, Target] : Edges)
    if (Number[Target] && !Work.isExhausted())
      (Source == NoVisit ? static_cast<SmallVectorImpl<unsigned> &>(Starts)
                         : Product[Number[Source] - 1].Next)
          .push_back(Number[Target] - 1);
}

bool RouteFinder::prove(ArrayRef<Route> Routes, bool Whole) const {
  ProductWalk Walk(Graph, Work);
  uint64_t Old = Walk.addRoute(Original), New = 0;
  for (const Route &R : Routes) {
    uint64_t Bit = Walk.addRoute(R);
    if (!Old || !Bit)
      return false;
    New |= Bit;
  }
  // A context node that is no element can select only itself. Engines differ on
  // whether an attribute passes a name test there.
  if (From.find_last() >= int(Graph.size())) {
    uint64_t AtLeaf = Walk.getStateAtLeaf().At;
    if (((AtLeaf & New) && !(AtLeaf & Old)) ||
        llvm::any_of(Routes, [](const Route &R) {
          return !R.empty() && R[0].Direction != Axis::Child &&
                 R[0].Direction != Axis::Descendant;
        }))
      return false;
  }
  return Walk.run(From, [&](unsigned, unsigned Target) {
    const ProductWalk::Visit &V = Walk.Visits[Target];
    bool WasIn = V.At.At & Old, IsIn = V.At.At & New;
    return IsIn ? WasIn : !(Whole && WasIn && Useful.test(V.Node));
  });
}

RouteFinder::Level RouteFinder::advance(const Level &States) const {
  Level Next;
  for (unsigned S : States)
    Next.append(Product[S].Next);
  Work.spend(Next.size());
  llvm::sort(Next);
  Next.erase(llvm::unique(Next), Next.end());
  return Next;
}

bool RouteFinder::accepts(const Level &States) const {
  return llvm::any_of(States, [&](unsigned S) { return Product[S].Accepts; });
}

RouteFinder::Level RouteFinder::getEnds(const Level &States) const {
  llvm::SmallBitVector Seen(Product.size());
  Level Ends, Stack = States;
  while (!Stack.empty()) {
    unsigned S = Stack.pop_back_val();
    if (Seen.test(S))
      continue;
    Seen.set(S);
    if (Product[S].Accepts)
      Ends.push_back(S);
    Stack.append(Product[S].Next);
    Work.spend(Product[S].Next.size());
  }
  return Ends;
}

NodeTest RouteFinder::getCommonTest(const Level &States, bool IsLast) const {
  const std::optional<NodeTest> &First = Product[States.front()].Name;
  if (First && llvm::all_of(States, [&](unsigned S) {
        return Product[S].Name && isSameTest(*Product[S].Name, *First);
      }))
    return *First;
  return IsLast && Original.back().Test.isPrincipal()
             ? Original.back().Test
             : NodeTest::get(NodeTest::AnyName);
}

/// \p R from its first descendant step on, with each `//a` as descendant::a.
static Route getFoldedTail(const Route &R) {
  Route Tail;
  bool Skips = false;
  for (const Hop &H : R) {
    if (H.Test.Kind == NodeTest::AnyNode && H.Direction == Axis::Self)
      continue;
    if (H.Test.Kind == NodeTest::AnyNode &&
        H.Direction == Axis::DescendantOrSelf) {
      Skips = true;
      continue;
    }
    bool Descends =
        H.Direction == Axis::Child || H.Direction == Axis::Descendant;
    if (!Descends || !H.Test.isPrincipal())
      return {};
    if (Skips || H.Direction == Axis::Descendant)
      Tail.push_back({Axis::Descendant, H.Test});
    else if (!Tail.empty())
      Tail.push_back(H);
    Skips = false;
  }
  if (Skips && !Tail.empty())
    Tail.push_back({Axis::DescendantOrSelf, NodeTest::get(NodeTest::AnyName)});
  return Tail;
}

/// Adds the routes that spell out one more level after another, and then jump.
void RouteFinder::proposeFrom(Level States, Route Prefix, bool KeepsTail,
                              std::vector<Route> &Routes) const {
  Route Tail = KeepsTail ? getFoldedTail(Original) : Route();
  NodeTest Last = getCommonTest(getEnds(States), /*IsLast=*/true);
  while (Prefix.size() < MaxRouteHops && !Work.isExhausted()) {
    Level Next = advance(States);
    if (Next.empty())
      return Routes.push_back(Prefix);
    bool EndsHere = accepts(States);
    Routes.push_back(Prefix);
    Routes.back().push_back(
        {EndsHere ? Axis::DescendantOrSelf : Axis::Descendant, Last});
    if (EndsHere)
      return;
    if (Tail.size() > 1) {
      Routes.push_back(Prefix);
      Routes.back().append(Tail);
    }
    Prefix.push_back({Axis::Child, getCommonTest(Next, advance(Next).empty())});
    States = std::move(Next);
  }
}

std::vector<Route> RouteFinder::propose() const {
  std::vector<Route> Routes;
  if (!Starts.empty())
    proposeFrom(Starts, {}, /*KeepsTail=*/true, Routes);
  return Routes;
}

std::optional<RouteFinder::Cover>
RouteFinder::cover(const Level &States, const Route &Prefix,
                   function_ref<double(const Route &)> Price) const {
  std::vector<Route> Routes;
  proposeFrom(States, Prefix, /*KeepsTail=*/false, Routes);
  std::optional<Cover> Best = split(States, Prefix, Price);
  for (const Route &R : llvm::reverse(Routes))
    if (double Own = Price(R);
        (!Best || Own <= Best->Price) && prove(R, /*Whole=*/false))
      Best = Cover{{R}, Own};
  return Best;
}

std::optional<RouteFinder::Cover>
RouteFinder::split(Level States, Route Prefix,
                   function_ref<double(const Route &)> Price) const {
  while (Prefix.size() < MaxRouteHops && Work.spend(SplitSteps)) {
    SmallVector<Level, MaxBranches> Groups;
    for (unsigned S : advance(States)) {
      auto *Group = llvm::find_if(Groups, [&](const Level &G) {
        return isSameTest(getCommonTest({G.front()}, false),
                          getCommonTest({S}, false));
      });
      if (Group != Groups.end())
        Group->push_back(S);
      else if (Groups.size() < MaxBranches)
        Groups.push_back({S});
      else
        return std::nullopt;
    }
    bool EndsHere = accepts(States);
    if (Groups.empty())
      return std::nullopt;
    if (Groups.size() == 1 && !EndsHere) {
      States = Groups.front();
      Prefix.push_back({Axis::Child, getCommonTest(States, false)});
      continue;
    }
    Cover All;
    if (EndsHere)
      All = {{Prefix}, Price(Prefix)};
    for (const Level &Group : Groups) {
      Route Longer = Prefix;
      Longer.push_back({Axis::Child, getCommonTest(Group, false)});
      std::optional<Cover> Part = cover(Group, Longer, Price);
      if (!Part || All.Routes.size() + Part->Routes.size() > MaxBranches)
        return std::nullopt;
      llvm::append_range(All.Routes, Part->Routes);
      All.Price += Part->Price;
    }
    return All;
  }
  return std::nullopt;
}

std::vector<Route>
RouteFinder::proposeUnion(function_ref<double(const Route &)> Price) const {
  // A large product has too many ways, and the search would find that late.
  if (Starts.empty() || Product.size() > MaxUnionStates)
    return {};
  // So has one with a cycle.
  for (const State &S : Product)
    if (Graph[S.Node].Parents.size() > 1 && !S.Next.empty() &&
        llvm::any_of(Graph[S.Node].Parents,
                     [N = S.Node](unsigned Parent) { return Parent >= N; }))
      return {};
  std::optional<Cover> Best = split(Starts, {}, Price);
  return Best ? std::move(Best->Routes) : std::vector<Route>();
}
