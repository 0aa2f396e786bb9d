//===- GroupByKey.cpp - Finds the first node with a value by a key --------===//
//
//   a[not(@k = preceding::a/@k)]
//   a[not(count(. | key('a-by-k', @k)[1]) = 2)]
//
// The key finds the node itself, so an earlier one has its value if it is not
// the first that is found. The same goes for `following::` and the last.
//
// Nesting forbids this. In <a k="1"><a k="1"/></a>, the outer one is first, but
// does not precede the inner one. Unless M rules that out, a node inside
// another of its name still takes the old test.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Indexing/Contexts.h"
#include "Transforms/Indexing/Equalities.h"
#include "Transforms/Indexing/WayDown.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

/// A lookup and its test cost as much as a comparison with this many nodes.
static constexpr double FewestNodesToGroup = 16;

namespace {
/// Rewrites one test for another node with the same value.
class Grouper {
public:
  Grouper(SheetRewriter &R, const Spot &At) : R(R), B(R.B), At(At) {}
  const Node *rewrite();

private:
  /// Which node near the context is itself among the candidates.
  enum class Member { Self, Parent, Child };

  bool matchAxis(const Node *Path, NodeList &Rest);
  bool matchComparison(const Node *Value, const Node *Path);
  bool matchSearch(const Node *Path);
  bool findMember();
  bool isAmongSiblings() const {
    return Direction == Axis::PrecedingSibling ||
           Direction == Axis::FollowingSibling;
  }
  bool looksBack() const {
    return Direction == Axis::Preceding || Direction == Axis::PrecedingSibling;
  }
  bool pays() const;
  bool mayFind(const Node *Path);
  /// What is there only if the key's answer may be wrong. Null if it never is.
  const Node *findNesting();
  const Node *makeFirst(const Node *Match, const Node *Use, const Node *Value,
                        bool MayBeMany);
  const Node *makeIsOther(const Node *Mine, const Node *First) {
    return B.getComparison(Operator::Equal, R.makeUnionCount(Mine, First),
                           B.getNumber("2"));
  }
  const Node *testAmongAll(const Node *Match);
  const Node *testAmongSiblings();
  const Node *makeTest(const Node *Original);
  const Node *holdBack(const Twine &Why) {
    return R.keep(At, "group-kept", "made no key for this grouping: " + Why);
  }

  SheetRewriter &R;
  Builder &B;
  const Spot &At;
  Axis Direction = Axis::Self;
  /// Whether the search starts with `..`.
  bool FromParent = false;
  /// The nodes on the axis, as a step to children.
  const StepNode *Candidates = nullptr;
  /// Their value, and the one that is sought, as seen from the context node.
  const Node *Own = nullptr, *Sought = nullptr;
  Member Mine = Member::Self;
  StringRef Key;
};
} // namespace

bool Grouper::matchAxis(const Node *Path, NodeList &Rest) {
  if (!isa<PathNode>(Path) || isAbsolutePath(Path))
    return false;
  Rest = Path->getChildren().drop_while(
      [](const Node *Part) { return isBareStep(Part, Axis::Self); });
  FromParent = !Rest.empty() && isBareStep(Rest[0], Axis::Parent);
  Rest = Rest.drop_front(FromParent);
  const auto *Step = Rest.empty() ? nullptr : dyn_cast<StepNode>(Rest[0]);
  if (!Step || Step->getAxis() < Axis::FollowingSibling)
    return false;
  Rest = Rest.drop_front();
  Direction = Step->getAxis();
  Candidates = cast<StepNode>(
      R.makeStep(Axis::Child, Step->getTest(), Step->getPredicates()));
  return true;
}

/// Value = preceding::a/Own
bool Grouper::matchComparison(const Node *Value, const Node *Path) {
  NodeList Rest;
  if (!matchAxis(Path, Rest) || !llvm::all_of(Rest, llvm::IsaPred<StepNode>))
    return false;
  Own = R.makePath(Rest);
  Sought = Value;
  return true;
}

/// preceding::a[Own = Value], of which only the truth counts.
bool Grouper::matchSearch(const Node *Path) {
  NodeList Rest;
  if (!matchAxis(Path, Rest) || !Rest.empty())
    return false;
  NodeList Predicates = Candidates->getPredicates();
  if (!Predicates.empty() && isSameXPath(Predicates.back(), B.getNumber("1")))
    Predicates = Predicates.drop_back();
  std::optional<JoinCondition> Join =
      findJoinCondition(R, At.E, Predicates, nullptr);
  if (!Join)
    return false;
  Candidates = B.withChildren(Candidates, Join->Others);
  Own = Join->Compared.Own;
  Sought = Join->Compared.Probe;
  return true;
}

bool Grouper::findMember() {
  Own = normalize(R, Own);
  Sought = normalize(R, Sought, &At);
  if (!FromParent && isSameXPath(Own, Sought)) {
    Mine = Member::Self;
    return isContextLike(R, At, Candidates);
  }
  auto GetLoneStep = [](const Node *Path) {
    return readsOnlyBelow(Path) && Path->getChildren().size() == 1
               ? dyn_cast<StepNode>(Path->getChild(0))
               : nullptr;
  };
  if (const StepNode *Step = GetLoneStep(Own); Step && isContext(Sought)) {
    Mine = Member::Parent;
    // An attribute has the same nodes before it as its element.
    return (FromParent || Direction == Axis::Preceding) &&
           (Step->getAxis() == Axis::Child ||
            Step->getAxis() == Axis::Attribute) &&
           !mayBePositional(Step->getPredicates()) &&
           isContextLike(R, At, Step) &&
           isContextLike(R, At, Candidates, /*OfParent=*/true);
  }
  Mine = Member::Child;
  return isContext(Own) && !FromParent && !isAmongSiblings() &&
         Candidates->getTest().isPrincipal() && GetLoneStep(Sought) &&
         isSameXPath(GetLoneStep(Sought), Candidates) &&
         isContextLike(R, At,
                       cast<StepNode>(R.makeStep(
                           Axis::Child, NodeTest::get(NodeTest::AnyName))));
}

bool Grouper::pays() const {
  if (R.Ctx.rewritesAlways())
    return true;
  const Node *Step = R.makeStep(Direction, Candidates->getTest());
  // An engine that stops at the first hit soon finds one of a few values.
  if (R.Engine.IsLazy && (isCallWith(Own, builtin::ReadsName) ||
                          R.Sizes.countValues(Candidates, Own)))
    return false;
  return At.Runs >= FewestNodesToGroup &&
         R.Sizes.countVisits(Step, false) >= FewestNodesToGroup;
}

/// Whether M lets the steps of \p Path lead anywhere from the context node.
bool Grouper::mayFind(const Node *Path) {
  if (!R.Values.runsInSource(At.E, At.N))
    return true;
  PlaceSet Set = R.Values.lookUp(At.E, At.N)->In;
  for (const Node *Step : Path->getChildren())
    Set = R.Values.getFlow().getSpace().follow(
        cast<StepNode>(Step)->getAxis(), cast<StepNode>(Step)->getTest(), Set);
  return Set.any();
}

const Node *Grouper::findNesting() {
  const NodeTest &Test = Candidates->getTest();
  const Node *Down = R.makeStep(Axis::Descendant, Test);
  NodeVector Paths;
  if (Mine == Member::Child) {
    Paths = {
        R.makePath(R.makeStep(Axis::AncestorOrSelf, Test)),
        R.makePath(
            {R.makeStep(Axis::Child, NodeTest::get(NodeTest::AnyName)), Down})};
  } else {
    NodeVector Steps(Mine == Member::Parent, R.makeStep(Axis::Parent));
    Steps.push_back(looksBack() ? R.makeStep(Axis::Ancestor, Test) : Down);
    Paths = {R.makePath(Steps)};
  }
  llvm::erase_if(Paths, [&](const Node *Path) { return !mayFind(Path); });
  if (Paths.size() < 2)
    return Paths.empty() ? nullptr : Paths[0];
  return B.getLogical(Operator::Or, Paths);
}

const Node *Grouper::makeFirst(const Node *Match, const Node *Use,
                               const Node *Value, bool MayBeMany) {
  bool IsScoped = isCallOf(Use, Builtin::Concat) && Use != Own;
  Key = R.getKey(Match, Use,
                 describeNodes(Candidates) + "-by-" +
                     (IsScoped ? "parent-and-" : "") + describeValue(Own));
  // libxslt sorts what it finds for several values only in parentheses.
  const Node *Found = R.makeLookup(Key, Value);
  const Node *End = B.getNumber("1");
  if (!looksBack())
    End = createCall(B, Builtin::Last);
  return R.makeFilter(MayBeMany ? R.makePath(Found) : Found, End);
}

const Node *Grouper::testAmongAll(const Node *Match) {
  const Node *Here = R.makePath({}), *Up = R.makeAscent(1);
  if (Mine == Member::Self) {
    const Node *IsOther =
        makeIsOther(Here, makeFirst(Match, Own, Own,
                                    R.Values.getShape(At.E, Own).MayBeMany));
    return R.Engine.has(LooksUpEmptySets) &&
                   Own->getType().is(TypeKind::NodeSet) && !isContext(Own)
               ? B.getLogical(Operator::And, {Own, IsOther})
               : IsOther;
  }
  const Node *First = makeFirst(Match, Own, Here, /*MayBeMany=*/false);
  if (Mine == Member::Parent)
    return makeIsOther(Up, First);
  NodeVector Predicates(Candidates->getPredicates());
  Predicates.push_back(makeIsOther(Up, R.makePath({First, Up->getChild(0)})));
  return R.makePath(B.withChildren(Candidates, Predicates));
}

const Node *Grouper::testAmongSiblings() {
  if (!R.mayGenerateIds())
    return holdBack(
        "another generate-id() could change those that are printed");
  const Node *Here = R.makePath({});
  if (!Own->getType().is(TypeKind::NodeSet) || isContext(Own)) {
    const Node *Use = R.makeScoped(R.makeAscent(1), Own);
    return makeIsOther(Here,
                       makeFirst(R.makePath(Candidates), Use, Use, false));
  }
  // A node may have any number of values, so the key holds those.
  NodeList Down = Own->getChildren();
  if (!readsOnlyBelow(Own) || !llvm::all_of(Down, [&](const Node *Part) {
        return (getStepAlong(Part, Axis::Child) ||
                (getStepAlong(Part, Axis::Attribute) && Part == Down.back())) &&
               cast<StepNode>(Part)->getTest().isPrincipal() &&
               Part->getChildren().empty();
      }))
    return holdBack("no pattern describes the values");
  NodeVector Pattern = {Candidates};
  llvm::append_range(Pattern, Down);
  const Node *Use = R.makeScoped(R.makeAscent(Down.size() + 1), Here);
  const Node *Up = R.makeAscent(Down.size());
  NodeVector FirstOwner = {makeFirst(R.makePath(Pattern), Use, Use, false)};
  llvm::append_range(FirstOwner, Up->getChildren());
  const Node *IsOther = makeIsOther(Up, R.makePath(FirstOwner));
  if (Mine == Member::Parent)
    return IsOther;
  NodeVector Parts(Down);
  Parts.back() = B.withChildren(Parts.back(), IsOther);
  return R.makePath(Parts);
}

/// An expression with the truth of \p Original, which has been matched.
const Node *Grouper::makeTest(const Node *Original) {
  if (!findMember())
    return holdBack("the context node is not known to be one of those that it "
                    "is compared with");
  if (!R.fitsInKey(Own) ||
      !R.Values.getShape(nullptr, Own).isOnly(ValueShape::Text) ||
      mayBePositional(Candidates->getPredicates()) ||
      !llvm::all_of(Candidates->getPredicates(),
                    [&](const Node *P) { return R.fitsInKey(P); }))
    return holdBack("a key cannot hold this value or condition");
  if (StringRef Obstacle = R.findKeyObstacle(At); !Obstacle.empty())
    return holdBack(Obstacle);
  bool IsInSource = R.Values.runsInSource(At.E, At.N);
  // In a tree with several top elements, libxml2 never has the first precede.
  if (R.isFragile(At) ||
      (!IsInSource && !isAmongSiblings() && !R.Values.runsInFiles(At.E)))
    return holdBack("the engine's answer depends on how the path is spelled");
  if (!pays())
    return holdBack("the search is short");

  if (isAmongSiblings()) {
    std::optional<NodeVector> Parent;
    const Places &Space = R.Values.getFlow().getSpace();
    if (IsInSource) {
      PlaceSet Set =
          Space.follow(Axis::Parent, R.Values.lookUp(At.E, At.N)->In);
      Parent = spellSoleNode(
          R, At.E, FromParent ? Space.follow(Axis::Parent, Set) : Set);
    }
    if (!Parent)
      return testAmongSiblings();
    Parent->push_back(Candidates);
    return testAmongAll(R.makePath(*Parent, /*IsAbsolute=*/true));
  }
  // What precedes a child may lie inside its parent.
  if (Mine == Member::Parent && !FromParent &&
      !getStepAlong(Own->getChild(0), Axis::Attribute) &&
      mayFind(
          R.makePath({R.makeStep(Axis::Parent),
                      R.makeStep(Axis::Descendant, Candidates->getTest())})))
    return holdBack("the elements may be nested");
  const Node *Nesting = findNesting();
  const Node *IsFlat = Nesting ? createCall(B, Builtin::Not, Nesting) : nullptr;
  // This is the old test that an earlier run has left.
  if (IsFlat && At.Outer && isa<LogicalNode>(At.Outer->N) &&
      isSameXPath(At.Outer->N->getChild(0), IsFlat))
    return nullptr;
  const Node *Test = testAmongAll(R.makePath(Candidates));
  if (!IsFlat)
    return Test;
  return B.getLogical(Operator::And,
                      {Test, B.getLogical(Operator::Or, {IsFlat, Original})});
}

const Node *Grouper::rewrite() {
  const Node *N = At.N, *Test = nullptr;
  const auto *Binary = dyn_cast<BinaryNode>(N);
  if (Binary && isCallOf(Binary->getLeft(), Builtin::Count) &&
      isSameXPath(Binary->getRight(), B.getNumber("0"))) {
    const Node *Search = Binary->getLeft()->getChild(0);
    Operator Op = Binary->getOperator();
    if ((Op == Operator::Equal || Op == Operator::NotEqual ||
         Op == Operator::Greater) &&
        matchSearch(Search) && (Test = makeTest(Search)) &&
        Op == Operator::Equal)
      Test = createCall(B, Builtin::Not, Test);
  } else if (isEquality(N) ? matchComparison(N->getChild(0), N->getChild(1)) ||
                                 matchComparison(N->getChild(1), N->getChild(0))
                           : At.IsTruth && matchSearch(N)) {
    Test = makeTest(N);
  }
  if (!Test)
    return nullptr;
  R.Ctx.remark(N->getRange(), "grouped-by-key",
               Twine("the key '") + Key + "' now tells whether " +
                   (looksBack() ? "an earlier" : "a later") +
                   " node has this value");
  return At.IsTruth || Test->getType().is(TypeKind::Boolean)
             ? Test
             : createCall(B, Builtin::Boolean, Test);
}

const Node *qopt::groupByKey(const Node *Root, PassContext &Ctx) {
  if (!SheetRewriter::accepts(Root, Ctx))
    return Root;
  SheetRewriter R(Root, Ctx);
  return R.run([&](const Spot &At) { return Grouper(R, At).rewrite(); });
}
