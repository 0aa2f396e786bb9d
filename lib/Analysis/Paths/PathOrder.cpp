//===- PathOrder.cpp - The sets that libxml2 or Xalan does not sort -------===//
//
// libxslt has libxml2 number the elements of each document in order
// (xmlXPathOrderDocElems). From then on xmlXPathCmpNodesExt places a leaf, that
// is a text, comment or processing instruction, by the number of the element
// sibling before it. So in
//
//   <p><a><b>one</b></a>two</p>
//
// `two` takes the number of a, and comes before b. It notices the nesting only
// between two leaves, so b < `one` < `two` < b: there is no order, and what the
// sort returns depends on the order in which the steps found the nodes.
//
// That takes a leaf, and an element or attribute that lies below a sibling of
// that leaf. Any other set is sorted right, however it is spelled. The
// comparison also knows no order at all for namespace nodes, or between the
// nodes of two trees.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleNodes.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

namespace {
/// What the text of a set tells of its nodes.
struct SetShape {
  /// Whether it may have leaves, and elements or attributes.
  bool HasLeaves = false, HasOthers = false;
  bool HasNamespaces = false, EndsInPreceding = false;
  /// Whether it has several branches, and one that may lead to another tree.
  bool IsUnion = false, MayLeaveTree = false;
  /// Whether the depths below are known, and count from the same node.
  bool HasDepths = true;
  std::optional<bool> IsAbsolute;
  /// An attribute is as deep as its element.
  int ShallowestLeaf = INT_MAX, DeepestOther = INT_MIN, Deepest = INT_MIN;

  void add(const Node *Set);
};
} // namespace

/// How far below its start \p Path ends, if that is fixed.
static std::optional<int> getFixedDepth(const PathNode *Path) {
  int Depth = 0;
  for (const Node *Part : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!Step)
      return std::nullopt;
    Axis Direction = Step->getAxis();
    if (Direction == Axis::Child || Direction == Axis::Attribute)
      ++Depth;
    else if (Direction == Axis::Parent)
      --Depth;
    else if (Direction != Axis::Self && Direction != Axis::FollowingSibling &&
             Direction != Axis::PrecedingSibling)
      return std::nullopt;
  }
  return Depth;
}

void SetShape::add(const Node *Set) {
  if (isa<UnionNode>(Set)) {
    IsUnion = true;
    for (const Node *Branch : Set->getChildren())
      add(Branch);
    return;
  }
  if (const auto *Filter = dyn_cast<FilterNode>(Set))
    return add(Filter->getBase());
  const auto *Path = dyn_cast<PathNode>(Set);
  const auto *Last = Path && !Path->getChildren().empty()
                         ? dyn_cast<StepNode>(Path->getChildren().back())
                         : nullptr;
  MayLeaveTree |= !Last || !isa<StepNode>(Path->getChild(0));
  if (!Last) {
    HasLeaves = HasOthers = true;
    HasDepths = false;
    return;
  }
  Axis Direction = Last->getAxis();
  HasNamespaces |= Direction == Axis::Namespace;
  EndsInPreceding |= Direction == Axis::Preceding;
  std::optional<int> Fixed = getFixedDepth(Path);
  HasDepths &=
      Fixed && IsAbsolute.value_or(Path->isAbsolute()) == Path->isAbsolute();
  IsAbsolute = Path->isAbsolute();
  int Depth = Fixed.value_or(0) - (Direction == Axis::Attribute);
  Deepest = std::max(Deepest, Depth);
  if (!Last->getTest().isPrincipal() && Direction != Axis::Attribute &&
      Direction != Axis::Parent && Direction != Axis::Ancestor) {
    HasLeaves = true;
    ShallowestLeaf = std::min(ShallowestLeaf, Depth);
  }
  if (Last->getTest().Kind <= NodeTest::AnyNode) {
    HasOthers = true;
    DeepestOther = std::max(DeepestOther, Depth);
  }
}

/// Whether M has all nodes of \p Set equally far below the root. Steps down
/// then find them in document order.
bool PathHazards::hasOneDepth(const Node *Set) {
  const Reachability::Facts *F = lookUp(Set);
  if (!F || F->Out.empty())
    return false;
  const Places &Space = *Ctx.getPathScope()->Space;
  if (F->Out.test(Space.getForeign()))
    return false;
  // A cycle gives a depth beyond the number of meta nodes.
  PlaceSet Level = F->Out;
  for (size_t Depth = 0; Depth <= Space.getGraph().size(); ++Depth) {
    if (Level.none() || Level.test(MetaGraph::Document))
      return Level.count() <= 1;
    Level = Space.follow(Axis::Parent, Level);
  }
  return false;
}

/// On Xalan, the `b` children of an outer node of $v come before those of an
/// inner one. xsl:value-of does the same for /r//b, which it does not sort.
bool PathHazards::mayComeUnsorted(const Node *Set) {
  NodeList Parts = Set->getChildren();
  if (!isa<PathNode>(Set))
    return isa<UnionNode, FilterNode>(Set) &&
           llvm::any_of(
               isa<UnionNode>(Set) ? Parts : Parts.take_front(),
               [&](const Node *Part) { return mayComeUnsorted(Part); });
  auto HasAxis = [&](auto Test) {
    return llvm::any_of(Parts, [&](const Node *Part) {
      return isa<StepNode>(Part) && Test(cast<StepNode>(Part)->getAxis());
    });
  };
  const PathScope &Scope = *Ctx.getPathScope();
  // A union is sorted, but may lose its other branches.
  bool IsPrinted = llvm::is_contained(getBranches(Root), Set) && Scope.Site &&
                   Scope.Site->getSyntax() == AttributeSyntax::Text;
  bool StartsAtSet = Parts.size() > 1 && !isa<StepNode>(Parts[0]) &&
                     !isCallOf(Parts[0], Builtin::Current) &&
                     HasAxis([](Axis A) { return A < Axis::Self; });
  bool Searches = HasAxis([](Axis A) {
    return A == Axis::Descendant || A == Axis::DescendantOrSelf;
  });
  return (StartsAtSet || (IsPrinted && Searches)) && !hasOneDepth(Set);
}

/// With \p StopsEarly, the set is a union as in (a | b)[1]. There libxml2 ends
/// the scan for b at a node that seems to lie beyond the first a, and that may
/// be any node on the axis, not only one of the set.
bool PathHazards::mayBeMisordered(const Node *Set, bool StopsEarly) {
  if (Ctx.getTarget().getPathCosts().has(KeepsFoundOrder))
    return mayComeUnsorted(Set);
  SetShape Shape;
  Shape.add(Set);
  if (Shape.HasNamespaces || (StopsEarly && Shape.EndsInPreceding))
    return true;
  bool MayMixKinds =
      Shape.HasLeaves && (Shape.HasOthers || StopsEarly) &&
      (!Shape.HasDepths || (StopsEarly ? Shape.Deepest : Shape.DeepestOther) >
                               Shape.ShallowestLeaf);
  if (!MayMixKinds && !(Shape.IsUnion && Shape.MayLeaveTree))
    return false;

  const Reachability::Facts *F = lookUp(Set);
  if (!F || F->Out.empty())
    return true;
  const Places &Space = *Ctx.getPathScope()->Space;
  PlaceSet LeafParents = Space.getNone(), Owners = Space.getNone();
  for (unsigned P : F->Out.set_bits()) {
    PlaceKind Kind = Space.getKind(P);
    if (Kind == PlaceKind::Foreign)
      return true;
    bool IsLeaf = Kind == PlaceKind::Text || Kind == PlaceKind::CommentOrPI;
    if (IsLeaf)
      LeafParents.set(Space.getOwner(P));
    if (!IsLeaf || StopsEarly)
      Owners.set(Space.getOwner(P));
  }
  NodeTest Element = NodeTest::get(NodeTest::AnyName);
  PlaceSet Siblings = Space.follow(Axis::Child, Element, LeafParents);
  return Space.follow(Axis::Descendant, Element, Siblings).anyCommon(Owners);
}

void PathHazards::markMisordered(const Node *Set, bool IsFiltered) {
  // A union hands its branches on as they come, unless a position is asked of
  // it. So it may lose one that is empty.
  if (isa<UnionNode>(Set)) {
    if (IsFiltered || Ctx.getTarget().getPathCosts().has(KeepsFoundOrder))
      Misordered.insert(Set);
    for (const Node *Branch : Set->getChildren())
      markMisordered(Branch, IsFiltered);
  } else if (isa<CallNode>(Set)) {
    // Xalan sorts after a call, but not after a variable with its value.
    if (Ctx.getTarget().getPathCosts().has(KeepsFoundOrder))
      Misordered.insert(Set);
  } else if (isa<PathNode, FilterNode>(Set) && !Set->getChildren().empty()) {
    Misordered.insert(Set);
    markMisordered(Set->getChild(0), isa<FilterNode>(Set));
  }
}

void PathHazards::findMisordered(const Node *N, bool NeedsOrder) {
  bool IsSet = isa<PathNode, UnionNode, FilterNode>(N);
  if (IsSet && NeedsOrder && mayBeMisordered(N, /*StopsEarly=*/false))
    markMisordered(N, /*IsFiltered=*/false);
  if (const auto *Filter = dyn_cast<FilterNode>(N);
      Filter && mayBePositional(Filter->getPredicates()) &&
      mayBeMisordered(Filter->getBase(), isa<UnionNode>(Filter->getBase())))
    markMisordered(N, /*IsFiltered=*/false);
  // The parts of a set are sorted again with it, and a predicate is a truth.
  bool OrdersOperands = !IsSet && !isa<StepNode>(N) &&
                        getNeedOfOperands(N) != NodesNeeded::All &&
                        getNeedOfOperands(N) != NodesNeeded::Any;
  for (const Node *Child : N->getChildren())
    findMisordered(Child, OrdersOperands);
}
