//===- IndexJoins.cpp - Turns repeated searches into lookups --------------===//
//
//   //part[@id = $ref]/name     becomes   key('part-by-id', $ref)/name
//   @ref = //part/@id           becomes   boolean(key('part-by-id', @ref))
//
// A key compares strings. So this is wrong if $ref may be the number 7, which
// equals id="07". A position forbids it too: //part[@id = $ref][1] is the first
// such part of each parent, and not the first of all.
//
// A key covers a whole document. A search below some node, its scope, either
// has that node's identifier in its key, or tests each node that it finds.
//
// With no part, $ref was never read. If to read it may fail, the lookup becomes
// (//part[@id])[1]/key('part-by-id', $ref).
//
//===----------------------------------------------------------------------===//

#include "Transforms/Indexing/Equalities.h"
#include "Transforms/Indexing/OtherDocuments.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

// The costs of work, as multiples of the visit of a node. They are rounded from
// runs of xsltproc.

/// To evaluate a predicate that compares two values.
static constexpr double ComparisonCost = 8;
/// To enter a node in a key, and to call key().
static constexpr double KeyEntryCost = 20, LookupCost = 30;
/// To test whether a node is in the scope.
static constexpr double ScopeTestCost = 60;
/// libxslt compares each new node with all that have its value, and copies them
/// all for each lookup.
static constexpr double BucketScanCost = 0.02, BucketCopyCost = 0.2;
/// How many times cheaper a lookup must seem, since the estimate is rough.
static constexpr double LeastJoinGain = 1.5;
/// M lists values until there are more than this.
static constexpr double FewestUnlistedValues = 32;

namespace {
class JoinIndexer {
public:
  explicit JoinIndexer(SheetRewriter &R) : R(R), B(R.B) {}
  const Node *rewrite(const Spot &At);

private:
  enum class Scoping { None, InKey, ByTest };
  struct Search {
    WayDown Way;
    Equality Compared;
    /// The condition as it was, if it can be tried on a node that is found.
    const Node *Condition = nullptr;
    /// A node of the document that is searched, if the focus must move there.
    const Node *Anchor = nullptr;
    /// Whether the anchor is there only if the search computed its probe.
    bool GuardsProbe = false;
    Scoping How = Scoping::None;
    const Node *Match = nullptr, *Use = nullptr;
  };

  const Node *holdBack(const Spot &At, const Twine &Why) {
    return R.keep(At, "join-kept", "made no key for this search: " + Why);
  }
  void guardProbe(const Spot &At, Search &S, const Node *Compared);
  StringRef chooseScoping(const Spot &At, Search &S);
  void spellKey(Search &S);
  bool pays(const Spot &At, const Search &S);
  const Node *makeScopeTest(const Search &S);
  /// The nodes of \p S, as a call and its predicates. Empty if it must stay.
  NodeVector makeLookup(const Spot &At, Search S);
  bool countsAmongAll(const Spot &At, unsigned Part);
  const Node *rewriteSearch(const Spot &At, unsigned Part);
  const Node *rewriteMembership(const Spot &At, const Node *Probe,
                                const Node *Set);

  SheetRewriter &R;
  Builder &B;
};
} // namespace

/// Whether the name of \p Value suggests that few nodes share a value.
static bool looksLikeIdentifier(const Node *Value) {
  return StringRef(describeValue(Value)).ends_with_insensitive("id");
}

static const Node *makeScope(SheetRewriter &R, const WayDown &Way) {
  return R.makePath(Way.Scope, Way.ScopeIsAbsolute);
}

/// Whether \p Probe has raised any error of its own once it gives an item.
static bool failsAtOnce(SheetRewriter &R, const EmbeddedNode *E,
                        const Node *Probe) {
  NodeList Parts = getParts(Probe);
  return !(findReads(Probe) & reads::Anything) && !isAbsolutePath(Probe) &&
         !Parts.empty() && !R.Values.getShape(E, Parts[0]).MayBeMany &&
         llvm::all_of(Parts.drop_front(),
                      [&](const Node *Step) { return R.fitsInKey(Step); });
}

/// \p Compared are the nodes that the search compares with its probe.
void JoinIndexer::guardProbe(const Spot &At, Search &S, const Node *Compared) {
  S.GuardsProbe = S.Compared.ProbeShape.MayFail && S.Way.IsRooted &&
                  R.mayWrite(XPathVersion::V2) &&
                  failsAtOnce(R, At.E, S.Compared.Probe) && !R.isFragile(At);
  if (S.GuardsProbe)
    S.Anchor = R.makeFilter(Compared, B.getNumber("1"));
}

StringRef JoinIndexer::chooseScoping(const Spot &At, Search &S) {
  const WayDown &Way = S.Way;
  if (Way.IsRooted)
    return {};
  const Node *Scope = makeScope(R, Way);
  unsigned Reads = findReads(Scope);
  // A variable's nodes may be in another document than the context node.
  if (!Way.Scope.empty() && !isa<StepNode>(Way.Scope[0]) &&
      (!R.Values.runsInSource(At.E, At.N) ||
       !R.Values.staysInSource(At.E, Way.Scope[0])))
    return "it may search another document than that of the context node";
  if (R.Values.getShape(At.E, Scope).MayFail || (Reads & reads::Position))
    return "the start of the path cannot be computed apart";

  // From XPath 2.0 on, concat() refuses two nodes, in any scope.
  const EmbeddedNode *Within = R.Module->getTraits().HasTypes ? nullptr : At.E;
  if (R.Values.isSingle(At.E, Way.Scope) && Way.hasFixedDepth() &&
      R.mayGenerateIds() && !S.Compared.IsNumeric &&
      !S.Compared.ProbeShape.MayBeMany &&
      !R.Values.getShape(Within, S.Compared.Own).MayBeMany) {
    S.How = Scoping::InKey;
    return {};
  }
  S.How = Scoping::ByTest;
  if (Reads & reads::Item) {
    // The test is a predicate, in which only current() names the context node.
    if (At.Filtered || (!Way.Scope.empty() && !isa<StepNode>(Way.Scope[0])))
      return "a predicate cannot name the node where it starts";
    S.Way.Scope.insert(S.Way.Scope.begin(), createCall(B, Builtin::Current));
  }
  if (!R.Ctx.rewritesAlways() && !R.Sizes.hasCounts() &&
      !looksLikeIdentifier(S.Compared.Own))
    return "other parts of the document may have the same values; -samples "
           "would tell";
  return {};
}

void JoinIndexer::spellKey(Search &S) {
  NodeVector Steps = S.Way.Steps;
  bool StartsDeep = isBareStep(Steps[0], Axis::DescendantOrSelf);
  const Node *Own = S.Use = S.Compared.Own;
  if (S.Compared.IsNumeric && !Own->getType().is(TypeKind::Number))
    S.Use = createCall(B, Builtin::Number, Own);
  if (S.How == Scoping::InKey)
    S.Use = R.makeScoped(R.makeAscent(Steps.size()), Own);
  // A node without a value must not be found under the empty string.
  if (S.Use != Own && Own->getType().is(TypeKind::NodeSet) && !isContext(Own)) {
    NodeVector Predicates(Steps.back()->getChildren());
    Predicates.push_back(Own);
    Steps.back() = B.withChildren(Steps.back(), Predicates);
  }
  const StepNode *Above =
      S.Way.Scope.empty() ? nullptr : dyn_cast<StepNode>(S.Way.Scope.back());
  bool NamesAbove = Above && Above->getTest().Kind == NodeTest::Name &&
                    Above->getTest().Written.empty() &&
                    Above->getAxis() != Axis::Attribute && !StartsDeep;
  if (NamesAbove)
    Steps.insert(Steps.begin(), R.makeStep(Axis::Child, Above->getTest()));
  S.Match = R.makePath(NodeList(Steps).drop_front(StartsDeep),
                       S.Way.IsRooted && !StartsDeep);
}

bool JoinIndexer::pays(const Spot &At, const Search &S) {
  Estimates &Sizes = R.Sizes;
  const WayDown &Way = S.Way;
  if (R.Ctx.rewritesAlways())
    return true;
  if (!Sizes.hasCounts() || S.Anchor || !R.Values.runsInSource(At.E, At.N))
    // A search straight down from the context node seldom meets a node twice.
    return Way.IsRooted ||
           (!Way.Scope.empty() && !readsOnlyBelow(makeScope(R, Way)));
  NodeList Pattern = S.Match->getChildren();
  double Nodes = Sizes.countNodes(Pattern, isAbsolutePath(S.Match));
  double Scopes = 1;
  if (!Way.IsRooted && !Way.hasFixedDepth() && !Way.Scope.empty())
    Scopes = std::max(1.0, Sizes.countNodes(Way.Scope, Way.ScopeIsAbsolute));
  else if (!Way.IsRooted)
    Scopes = Sizes.countStarts(
        Way.hasFixedDepth() ? Pattern.take_back(Way.Steps.size()) : Pattern);
  double Candidates = Nodes / Scopes;
  double Distinct =
      Sizes.countValues(Pattern, S.Compared.Own)
          .value_or(looksLikeIdentifier(S.Compared.Own)
                        ? std::max(1.0, Nodes)
                        : std::max(FewestUnlistedValues, Candidates));
  double Bucket = (S.How == Scoping::InKey ? Candidates : Nodes) / Distinct;
  double Before =
      At.Runs * (Candidates * ComparisonCost +
                 (Way.IsRooted ? Sizes.countVisits(Way.Steps, true) : 0));
  double After =
      At.Runs *
      (LookupCost * (S.How == Scoping::None ? 1 : 3) +
       Bucket * (S.How == Scoping::ByTest ? ScopeTestCost : BucketCopyCost));
  if (!R.hasKey(S.Match, S.Use))
    After += Nodes * (KeyEntryCost * (S.How == Scoping::InKey ? 3 : 1) +
                      Bucket * BucketScanCost) +
             (isAbsolutePath(S.Match) ? Sizes.countVisits(Pattern, true)
                                      : Sizes.getDocumentSize());
  return Before > LeastJoinGain * After;
}

const Node *JoinIndexer::makeScopeTest(const Search &S) {
  const Node *Scope = makeScope(R, S.Way);
  auto IsInScope = [&](const Node *Start) {
    return B.getComparison(Operator::Equal, R.makeUnionCount(Start, Scope),
                           createCall(B, Builtin::Count, Scope));
  };
  NodeList Steps = S.Way.Steps;
  if (S.Way.hasFixedDepth())
    return IsInScope(R.makeAscent(Steps.size()));
  // The way back up.
  NodeVector Back;
  for (Steps = Steps.drop_back();; Steps = Steps.drop_back()) {
    bool IsDeep =
        !Steps.empty() && isBareStep(Steps.back(), Axis::DescendantOrSelf);
    Axis Direction = IsDeep ? Axis::Ancestor : Axis::Parent;
    if (Steps = Steps.drop_back(IsDeep); Steps.empty()) {
      Back.push_back(R.makeStep(Direction, {}, IsInScope(R.makePath({}))));
      return R.makePath(Back);
    }
    Back.push_back(R.makeStep(Direction,
                              cast<StepNode>(Steps.back())->getTest(),
                              Steps.back()->getChildren()));
  }
}

NodeVector JoinIndexer::makeLookup(const Spot &At, Search S) {
  const Equality &Compared = S.Compared;
  StringRef Obstacle = Compared.Obstacle;
  if (Obstacle.empty() && Compared.ProbeShape.MayFail && !S.GuardsProbe)
    Obstacle = "to compute the value that is sought may raise an error";
  if (Obstacle.empty() && S.Way.Steps.empty())
    Obstacle = "no pattern describes the nodes that it looks at";
  if (Obstacle.empty())
    Obstacle = S.Anchor ? R.findKeyObstacle() : R.findKeyObstacle(At);
  if (Obstacle.empty() && S.Anchor && !canMoveFocus(R, At))
    Obstacle = "it searches another document, and XSLT 1.0 cannot call key() "
               "there from this place";
  if (Obstacle.empty())
    Obstacle = chooseScoping(At, S);
  if (Obstacle.empty() &&
      R.isFragile(At, /*HasOnlyElements=*/S.Anchor && isa<FilterNode>(At.N) &&
                          getStepAlong(S.Way.Steps.back(), Axis::Child)))
    Obstacle = "the engine's answer depends on how the path is spelled";
  if (Obstacle.empty()) {
    spellKey(S);
    if (!pays(At, S))
      Obstacle = "it looks at too few nodes, or too seldom";
  }
  if (!Obstacle.empty()) {
    holdBack(At, Obstacle);
    return {};
  }

  StringRef Key = R.getKey(S.Match, S.Use,
                           describeNodes(S.Match) + "-by-" +
                               (S.How == Scoping::InKey ? "scope-and-" : "") +
                               describeValue(Compared.Own));
  R.Ctx.remark(
      At.N->getRange(), "join-indexed",
      "this search by equality runs many times, and now uses the key '" + Key +
          "'");
  const Node *Probe = Compared.Probe;
  if (Compared.IsNumeric && !Probe->getType().is(TypeKind::Number))
    Probe = createCall(B, Builtin::Number, Probe);
  if (S.How == Scoping::InKey)
    Probe = R.makeScoped(makeScope(R, S.Way), Probe);
  NodeVector Lookup = {R.makeLookup(Key, Probe)};
  if (S.How == Scoping::ByTest)
    Lookup.push_back(makeScopeTest(S));
  // These find too much: NaN, the empty string for no node at all, and the
  // fragments that libxml2 takes for unequal to their own text.
  unsigned Inexact = ValueShape::Fragment;
  if (S.How == Scoping::InKey || R.Engine.has(LooksUpEmptySets))
    Inexact |= ValueShape::Nodes;
  if (S.Condition &&
      (Compared.IsNumeric || (Compared.ProbeShape.Kinds & Inexact)))
    Lookup.push_back(S.Condition);
  return Lookup;
}

/// Whether the step \p Part has one context node, so that its positions are
/// those among all that it finds.
bool JoinIndexer::countsAmongAll(const Spot &At, unsigned Part) {
  NodeList Parts = At.N->getChildren();
  if (R.Values.isSingle(At.E, Parts.take_front(Part)))
    return true;
  const Reachability::Facts *F = R.Values.lookUp(At.E, Parts[Part]);
  return F && getStepAlong(Parts[Part], Axis::Child) &&
         spellSoleNode(
             R, At.E,
             R.Values.getFlow().getSpace().follow(Axis::Parent, F->Unfiltered));
}

/// \p At is a filter, or a path whose step or filter \p Part has predicates.
const Node *JoinIndexer::rewriteSearch(const Spot &At, unsigned Part) {
  const Node *Filtered = isa<PathNode>(At.N) ? At.N->getChild(Part) : At.N;
  const auto *Step = dyn_cast<StepNode>(Filtered);
  NodeList Predicates = Filtered->getChildren().drop_front(!Step);
  if (Step && Step->getAxis() != Axis::Child &&
      Step->getAxis() != Axis::Descendant && Step->getAxis() != Axis::Attribute)
    return nullptr;
  const Node *Bare =
      Step ? R.makeStep(Step->getAxis(), Step->getTest()) : nullptr;
  std::optional<JoinCondition> Join =
      findJoinCondition(R, At.E, Predicates, Bare);
  if (!Join)
    return nullptr;
  if (Step && mayBePositional(Join->Others) && !countsAmongAll(At, Part))
    return holdBack(At, "a position counts among the children of each parent");
  NodeVector Onward = {At.N};
  if (Filtered != At.N)
    llvm::append_range(Onward, At.N->getChildren().drop_front(Part + 1));
  const Node *Base = Filtered->getChild(0);
  WayDown Way = Step ? findWayDown(R, At.E, At.N, Part + 1, Bare)
                     : findWayDown(R, At.E, Base, getParts(Base).size());
  const Node *Anchor = findAnchor(R, At, Way);
  // The filter has a spot of its own, but only the whole path can move.
  if (!Step && Filtered != At.N && !Anchor)
    return nullptr;
  Search S{Way, Join->Compared, Join->Condition, Anchor};
  if (Join->IsFirst) {
    const Node *Own = Join->Compared.Own;
    NodeVector HasValue(Own->getType().is(TypeKind::NodeSet) && !isContext(Own),
                        Own);
    NodeVector Parts(At.N->getChildren().take_front(Part));
    Parts.push_back(Step ? B.withChildren(Step, HasValue)
                         : R.makeFilter(Base, HasValue));
    guardProbe(At, S,
               Step ? R.makePath(Parts, isAbsolutePath(At.N)) : Parts[0]);
  }
  NodeVector Lookup = makeLookup(At, S);
  if (Lookup.empty())
    return nullptr;

  Lookup.append(Join->Others);
  // libxslt sorts what it finds for several values only in parentheses, which
  // a path gets when it is filtered. In (key(..)[p])[1], it stops at any hit.
  bool NeedsSort = Join->Compared.ProbeShape.MayBeMany && Lookup.size() > 1;
  Onward[0] = R.makeFilter(NeedsSort ? R.makePath(Lookup[0]) : Lookup[0],
                           NodeList(Lookup).drop_front());
  const Node *Found = R.makePath(Onward);
  return S.Anchor ? moveFocus(R, At, S.Anchor, Found) : Found;
}

/// \p At is `Probe = Set`.
const Node *JoinIndexer::rewriteMembership(const Spot &At, const Node *Probe,
                                           const Node *Set) {
  if (!isa<PathNode, FilterNode, ParameterNode>(Set) ||
      readsOnly(Probe, reads::Root | reads::Global | reads::Key))
    return nullptr;
  Search S{findWayDown(R, At.E, Set, getParts(Set).size()), {}};
  S.Anchor = findAnchor(R, At, S.Way);
  NodeVector &Steps = S.Way.Steps;
  if (Steps.empty() || (!S.Way.IsRooted && S.Way.Scope.empty()))
    return nullptr;
  // Without counts, a child of the root element is taken for a lone field.
  if (S.Way.IsRooted && S.Way.hasFixedDepth() && Steps.size() <= 2 &&
      !S.Anchor && !R.Sizes.hasCounts() && !R.Ctx.rewritesAlways())
    return nullptr;
  // With the attribute as its value, the key may serve a search too.
  const Node *Own = R.makePath({});
  if (Steps.size() > 1 && getStepAlong(Steps.back(), Axis::Attribute) &&
      !isBareStep(Steps[Steps.size() - 2], Axis::DescendantOrSelf))
    Own = R.makePath(Steps.pop_back_val());
  S.Compared = judgeEquality(R, At.E, Own, Probe);
  // A few nodes nearby are compared faster than they are looked up.
  if (S.Compared.IsNumeric ||
      (S.Compared.ProbeShape.Kinds & ValueShape::Fragment) ||
      R.Values.isSingle(At.E, getParts(Set)) ||
      (!S.Way.IsRooted && !isa<PathNode>(Set)))
    return nullptr;
  guardProbe(At, S, Set);
  Spot Searched = At;
  Searched.N = Set;
  Searched.IsTruth = true;
  if (S.Anchor)
    S.Compared.Probe = carryIntoPredicate(R, At, Probe);
  if (!S.Compared.Probe)
    return holdBack(Searched, "a predicate cannot name the value that is "
                              "sought in the other document");
  NodeVector Lookup = makeLookup(Searched, S);
  if (Lookup.empty())
    return nullptr;
  const Node *Found = R.makeFilter(Lookup[0], NodeList(Lookup).drop_front());
  if (S.Anchor)
    Found = moveFocus(R, Searched, S.Anchor, Found);
  // No node at all is not the empty string.
  if ((Lookup[0]->getChild(1) != S.Compared.Probe ||
       R.Engine.has(LooksUpEmptySets)) &&
      (S.Compared.ProbeShape.Kinds & ValueShape::Nodes))
    return B.getLogical(Operator::And,
                        {S.Compared.ProbeShape.isOnly(ValueShape::Nodes)
                             ? Probe
                             : B.getComparison(Operator::Equal, Probe, Probe),
                         Found});
  return At.IsTruth ? Found : createCall(B, Builtin::Boolean, Found);
}

const Node *JoinIndexer::rewrite(const Spot &At) {
  const Node *N = At.N;
  if (At.Runs <= 1 && !R.Ctx.rewritesAlways())
    return nullptr;
  if (isa<FilterNode>(N))
    return rewriteSearch(At, 0);
  if (isEquality(N)) {
    const Node *New = rewriteMembership(At, N->getChild(0), N->getChild(1));
    return New ? New : rewriteMembership(At, N->getChild(1), N->getChild(0));
  }
  if (isa<PathNode>(N))
    for (auto [Index, Part] : llvm::enumerate(N->getChildren()))
      if ((isa<StepNode>(Part) || (Index == 0 && isa<FilterNode>(Part))) &&
          !Part->getChildren().empty())
        if (const Node *New = rewriteSearch(At, Index))
          return New;
  return nullptr;
}

const Node *qopt::indexJoins(const Node *Root, PassContext &Ctx) {
  if (!SheetRewriter::accepts(Root, Ctx))
    return Root;
  SheetRewriter R(Root, Ctx);
  return R.run([&](const Spot &At) { return JoinIndexer(R).rewrite(At); });
}
