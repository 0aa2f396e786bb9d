//===- IndexByMaps.cpp - Turns the joins of an XQuery into maps -----------===//
//
//   for $o in //order return //part[@id = $o/@part]
//
//   let $part-by-id := map:merge(for $node in //part for $value in $node/@id
//                                group by $key := string($value)
//                                return map { $key : $node })
//   for $o in //order return ($o/@part ! map:get($part-by-id, string()))/.
//
// The same goes for a `where` or a `satisfies` on a loop's variable, and for
// $o/@part = //part/@id. The last step puts the nodes in document order.
//
// A map compares strings. So this is wrong for `for $i in 1 to 9`, where
// @id = $i holds for id="07". And the map is built even if the search is never
// reached, so nothing in it may fail.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Maps/QueryRewriter.h"
#include "qopt/IR/Namespaces.h"
#include "qopt/IR/Rewrite.h"

#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

/// Rough guesses: to enter a node in a map takes as long as to compare it this
/// often, and a lookup as long as to compare this many nodes.
static constexpr double FewestRunsForMap = 12, FewestItemsForMap = 12;

namespace {
struct MapJoin {
  /// Where the remarks point.
  const Node *Search;
  const Node *Set;
  /// The value of an item, which is the context item or else \p Item.
  const Node *Own;
  const Variable *Item;
  const Node *Probe;
  /// The clause that has the set, in a FLWOR.
  unsigned Clause = 0;
  /// Whether the probe was computed as soon as an item had a value.
  bool IsFirstTest = true;
  bool NeedsOrder = true;
};

class MapIndexer {
public:
  explicit MapIndexer(QueryRewriter &R) : R(R), B(R.B) {}
  const Node *rewrite(const Node *N);

private:
  const Node *call(Builtin Which, NodeList Arguments);
  const Node *makeMap(NodeList KeysAndValues) {
    return B.create<CompoundNode>(TypeKind::Unknown, KeysAndValues,
                                  CompoundKind::MapConstructor);
  }
  const Node *makeNothing() {
    return B.create<SequenceNode>(TypeKind::NodeSet, {});
  }
  const Node *makeIndex(const MapJoin &Join, const Node *Document);
  StringRef findObstacle(const MapJoin &Join, const LoopEntry &Entry,
                         const QueryShape &Set, const QueryShape &Probe);
  /// The items of the set that pass the equality, or null.
  const Node *makeLookup(const MapJoin &Join);
  const Node *rewriteSearch(const Node *N, unsigned Part);
  const Node *rewriteLoop(const FLWORNode *FLWOR, unsigned Clause);

  QueryRewriter &R;
  Builder &B;
};
} // namespace

static bool isAnyEquality(const Node *N) {
  return isa<BinaryNode>(N) &&
         getGeneralComparison(cast<BinaryNode>(N)->getOperator()) ==
             Operator::Equal;
}

static bool hasVariable(const Node *N, const Variable *Except = nullptr) {
  return containsNode(N, [&](const Node *Part) {
    return isa<ParameterNode>(Part) &&
           (!Except || cast<ParameterNode>(Part)->getVariable() != Except);
  });
}

const Node *MapIndexer::call(Builtin Which, NodeList Arguments) {
  const BuiltinInfo &Info = getInfo(Which);
  StringRef Name = Info.Name;
  // The printer declares the prefix in a prolog, if it is free.
  std::optional<StringRef> URI = R.Ctx.getPathScope()->getURI("map");
  bool HasPrefix =
      (URI ? *URI == MapNamespace : R.IsXQuery) &&
      (!R.IsXQuery || !R.Ctx.getSource().getText().contains("xmlns:map"));
  if (!HasPrefix && Name.consume_front("map:"))
    Name = B.save("Q{" + MapNamespace + "}" + Name);
  return B.create<CallNode>(Info.Result, Arguments, Name, Which);
}

const Node *MapIndexer::makeIndex(const MapJoin &Join, const Node *Document) {
  const Variable *Item = R.makeVariable("item"),
                 *Value = R.makeVariable("value");
  const Node *Use = R.makeUse(Item), *Values = Join.Own;
  if (Join.Item) {
    Values = rewriteEach<ParameterNode>(Values, B,
                                        [&](const Node *) { return Use; });
  } else if (isa<PathNode>(Values) &&
             llvm::all_of(Values->getChildren(), llvm::IsaPred<StepNode>)) {
    NodeVector Parts = {Use};
    llvm::append_range(Parts, Values->getChildren());
    Values = Parts.size() == 1
                 ? Use
                 : B.create<PathNode>(TypeKind::NodeSet, Parts, false);
  } else {
    Values = B.create<MappingNode>(Values->getType(), {Use, Values}, false);
  }
  const Node *Set = Join.Set;
  if (Document)
    Set = B.create<IfNode>(Set->getType(),
                           {call(Builtin::DocAvailable, Document->getChild(0)),
                            Set, makeNothing()});
  NodeVector Loop = {R.makeBinder(BinderKind::For, Item, Set),
                     R.makeBinder(BinderKind::For, Value, Values)};
  const Node *Key = call(Builtin::String, R.makeUse(Value));
  // To combine entries takes time that is quadratic in those with one key.
  if (R.IsXQuery) {
    const Variable *Group = R.makeVariable("key");
    Loop.push_back(R.makeBinder(BinderKind::GroupKey, Group, Key));
    Key = R.makeUse(Group);
  }
  Loop.push_back(makeMap({Key, R.makeUse(Item)}));
  NodeVector Arguments = {B.create<FLWORNode>(TypeKind::Unknown, Loop)};
  if (!R.IsXQuery)
    Arguments.push_back(
        makeMap({B.getString("duplicates"),
                 B.getString(Join.NeedsOrder ? "combine" : "use-first")}));
  return call(Builtin::MapMerge, Arguments);
}

StringRef MapIndexer::findObstacle(const MapJoin &Join, const LoopEntry &Entry,
                                   const QueryShape &Set,
                                   const QueryShape &Probe) {
  QueryShape Own =
      R.getShapes().get(Join.Own, {{Set.Kinds}, true, Set.IsInSource});
  if (!Own.isOnly(ValueShape::Text) || !Probe.isOnly(ValueShape::Text))
    return "a map compares strings, and this may compare other values";
  if (Join.NeedsOrder && (!Set.IsOrdered || !Set.isOnly(ValueShape::Nodes)))
    return "the items are not known to be nodes in document order";
  if (Set.MayFail || !Own.isSafe() ||
      (Set.Document && findFocusReads(Join.Probe)))
    return "to build the map may raise an error";
  if (mayHaveEffects(Join.Probe) || (!Probe.isSafe() && !Join.IsFirstTest))
    return "to compute the value that is sought may raise an error";
  // `eq` fails on an item with two values, which a map would just find.
  if (R.catchesErrors())
    return "a 'try' may see an error of the search";
  if (R.isFragile(Join.Search) || R.isFragile(Join.Set))
    return "the engine's answer depends on how it is spelled";
  if (R.Ctx.rewritesAlways())
    return {};
  std::optional<double> Items = R.countItems(Join.Set);
  // Without counts, what lies below one item of a loop is taken to be little.
  bool IsLocal = containsNode(Join.Set,
                              [&](const Node *Part) {
                                const BinderNode *Binder =
                                    R.getShapes().findBinder(Part);
                                return Binder && Binder->is(BinderKind::For);
                              }) ||
                 (findFocusReads(Join.Set) & reads::Item && Entry.Level > 1);
  if (!Set.MayBeMany || (Items ? *Items < FewestItemsForMap : IsLocal) ||
      Entry.Runs.value_or(FewestRunsForMap) < FewestRunsForMap)
    return "it looks at too few items, or too seldom";
  return {};
}

const Node *MapIndexer::makeLookup(const MapJoin &Join) {
  std::optional<LoopEntry> Entry = R.findEntry(Join.Set, Join.Clause);
  std::optional<LoopEntry> ProbeEntry = R.findEntry(Join.Probe, Join.Clause);
  // The probe must change in a loop in which the set does not.
  if (!Entry || mayHaveEffects(Join.Set) ||
      (ProbeEntry && std::pair(ProbeEntry->Level, ProbeEntry->Clause) <=
                         std::pair(Entry->Level, Entry->Clause)))
    return nullptr;
  QueryShape Set = R.getShapeAt(Join.Set, *Entry);
  QueryShape Probe = R.getShapes().get(Join.Probe, R.getFocus());
  if (StringRef Why = findObstacle(Join, *Entry, Set, Probe); !Why.empty())
    return R.keep(Join.Search, "join-kept",
                  "made no map for this search: " + Why);

  std::string Name =
      describeValue(Join.Set) + "-by-" +
      (Join.Own->getChildren().empty() ? "value" : describeValue(Join.Own));
  const Node *Identity = B.create<UnionNode>(
      TypeKind::NodeSet,
      NodeVector{Join.Set, Join.Own, B.getBoolean(Join.NeedsOrder)});
  const Variable *Map =
      R.bind(*Entry, makeIndex(Join, Set.Document), Identity, Name);
  const Node *Use = R.makeUse(Map),
             *Here = B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Self,
                                        NodeTest());
  R.Ctx.remark(
      Join.Search->getRange(), "join-indexed",
      "this search by equality runs many times, and now uses the map " +
          cast<ParameterNode>(Use)->getSpelling());
  Type Ty = Join.NeedsOrder ? TypeKind::NodeSet : TypeKind::Unknown;
  const Node *Found = B.create<MappingNode>(
      Ty, {Join.Probe, call(Builtin::MapGet, {Use, call(Builtin::String, {})})},
      false);
  // With nothing to compare it to, the probe was never computed.
  if (!Probe.isSafe())
    Found = B.create<IfNode>(
        Ty, {call(Builtin::MapSize, R.makeUse(Map)), Found, makeNothing()});
  // A missing document is still an error, and in the same place.
  if (Set.Document)
    Found = B.create<MappingNode>(Ty, {Set.Document, Found}, false);
  return Join.NeedsOrder ? B.create<PathNode>(Ty, {Found, Here}, false) : Found;
}

/// \p N is a filter, or a path whose step \p Part has predicates.
const Node *MapIndexer::rewriteSearch(const Node *N, unsigned Part) {
  const auto *Step =
      isa<PathNode>(N) ? cast<StepNode>(N->getChild(Part)) : nullptr;
  NodeList Predicates =
      Step ? Step->getPredicates() : N->getChildren().drop_front();
  NodeVector Parts(N->getChildren().take_front(Part));
  // A position counts among the nodes that one context node leads to.
  if (Step && mayBePositional(Predicates) &&
      (Step->getAxis() > Axis::Attribute ||
       R.getShapes()
           .get(B.create<PathNode>(TypeKind::NodeSet, Parts, isAbsolutePath(N)),
                R.getFocus())
           .MayBeMany))
    return nullptr;
  const Node *Set = N->getChild(0);
  if (Step) {
    Parts.push_back(B.at(B.withChildren(Step, {}), Step->getTestRange()));
    Set = B.create<PathNode>(TypeKind::NodeSet, Parts, isAbsolutePath(N));
  }
  for (auto [Index, Predicate] : llvm::enumerate(Predicates)) {
    if (mayBePositional(Predicate) || mayHaveEffects(Predicate))
      return nullptr;
    NodeVector Tests = getOperandsOf(Operator::And, Predicate);
    for (const Node *Test : Tests)
      for (unsigned Side = 0; isAnyEquality(Test) && Side < 2; ++Side) {
        const Node *Own = Test->getChild(Side),
                   *Probe = Test->getChild(1 - Side);
        if (findFocusReads(Own) != reads::Item || hasVariable(Own) ||
            findFocusReads(Probe))
          continue;
        const Node *Found = makeLookup(
            {N, Set, Own, nullptr, Probe, 0, Index == 0 && Test == Tests[0]});
        if (!Found)
          continue;
        NodeVector Filter = {Found};
        for (const Node *Other : Predicates)
          if (Other != Test)
            Filter.push_back(Other);
        Parts = {Filter.size() == 1
                     ? Found
                     : B.create<FilterNode>(TypeKind::NodeSet, Filter)};
        llvm::append_range(Parts,
                           N->getChildren().drop_front(
                               Step ? Part + 1 : N->getChildren().size()));
        return Parts.size() == 1
                   ? Parts[0]
                   : B.create<PathNode>(N->getType(), Parts, false);
      }
  }
  return nullptr;
}

/// The condition stays, and is then tested only on the items that pass it.
const Node *MapIndexer::rewriteLoop(const FLWORNode *FLWOR, unsigned Clause) {
  const auto *Loop = cast<BinderNode>(FLWOR->getChild(Clause));
  const Variable *Item = Loop->getBound();
  NodeList Later = FLWOR->getChildren().drop_front(Clause + 1);
  for (auto [Index, Next] : llvm::enumerate(Later)) {
    const auto *Binder = dyn_cast<BinderNode>(Next);
    const auto *Where = dyn_cast<TupleClauseNode>(Next);
    // What numbers the items, or acts on each, must see them all.
    if (mayHaveEffects(Next) ||
        !(Binder  ? Binder->is(BinderKind::For) || Binder->is(BinderKind::Let)
          : Where ? Where->is(TupleClauseKind::Where)
                  : FLWOR->is(FLWORKind::Some)))
      return nullptr;
    NodeVector Tests =
        getOperandsOf(Operator::And, Where ? Where->getChild(0) : Next);
    for (const Node *Test : Tests)
      for (unsigned Side = 0; isAnyEquality(Test) && Side < 2; ++Side) {
        const Node *Own = Test->getChild(Side),
                   *Probe = Test->getChild(1 - Side);
        if (!usesVariable(Own, Item) || hasVariable(Own, Item) ||
            findFocusReads(Own) ||
            llvm::any_of(FLWOR->getChildren().drop_front(Clause),
                         [&, Probe = Probe](const Node *Bound) {
                           return usesVariable(Probe, Bound->getBound());
                         }))
          continue;
        if (const Node *Found =
                makeLookup({Test, Loop->getValue(), Own, Item, Probe, Clause,
                            Index == 0 && Test == Tests[0]}))
          return B.withChild(FLWOR, Clause, B.withChild(Loop, 0, Found));
      }
  }
  return nullptr;
}

const Node *MapIndexer::rewrite(const Node *N) {
  const Node *New = nullptr;
  if (isa<FilterNode>(N))
    return rewriteSearch(N, 0);
  for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
    if (isa<PathNode>(N) && isa<StepNode>(Child) &&
        !Child->getChildren().empty()) {
      New = rewriteSearch(N, Index);
    } else if (isa<BinderNode>(Child) &&
               cast<BinderNode>(Child)->is(BinderKind::For)) {
      New = rewriteLoop(cast<FLWORNode>(N), Index);
    } else if (isa<BinaryNode>(N) &&
               cast<BinaryNode>(N)->getOperator() == Operator::Equal &&
               !isa<LiteralNode, SequenceNode>(Child) &&
               R.getShapes().get(Child, R.getFocus()).MayBeMany) {
      const Node *Self = B.create<PathNode>(TypeKind::NodeSet, {}, false);
      if ((New = makeLookup({N, Child, Self, nullptr, N->getChild(1 - Index), 0,
                             true, false})))
        New = call(Builtin::Exists, New);
    }
    if (New)
      break;
  }
  return New;
}

const Node *qopt::indexByMaps(const Node *Root, PassContext &Ctx) {
  if (!QueryRewriter::accepts(Root, Ctx) ||
      Ctx.getPathScope()->Version < XPathVersion::V31)
    return Root;
  QueryRewriter R(Root, Ctx);
  return R.run([&](const Node *N) { return MapIndexer(R).rewrite(N); });
}
