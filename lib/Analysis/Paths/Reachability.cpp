//===- Reachability.cpp - Follows paths through M -------------------------===//

#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// In words of sets of places. It also bounds the memory of the facts.
static constexpr uint64_t ReachabilitySteps = 8'000'000;

Reachability::Reachability(const PathScope &Scope)
    : Scope(&Scope), Space(Scope.Space), Work(ReachabilitySteps) {}

Reachability::Reachability(const Node *Root, PassContext &Ctx)
    : Scope(Ctx.getPathScope()), Space(Scope ? Scope->Space : nullptr),
      Root(Root), Source(&Ctx.getSource()), Work(ReachabilitySteps) {
  if (Space)
    visit(Root, Scope->Context);
}

const Reachability::Facts *Reachability::lookUp(const Node *N) const {
  auto It = Table.find(N);
  return It == Table.end() ? nullptr : &It->second;
}

Reachability::Facts &Reachability::record(const Node *N, const PlaceSet &In) {
  Facts &F = Table[N];
  F.In |= In;
  return F;
}

bool Reachability::spend() { return Work.spend(Space->size() / 64 + 8); }

void Reachability::visit(const Node *N, const PlaceSet &In) {
  if (isCondition(N)) {
    test(N, In);
  } else if (isa<BinderNode>(N)) {
    enterClauses(N, In);
  } else if (N->getType().is(TypeKind::NodeSet) || isLaterSyntax(N)) {
    select(N, In);
  } else if (isa<ParameterNode>(N) || !N->getChildren().empty()) {
    if (!spend())
      return;
    record(N, In);
    visitOperands(N, In);
  }
}

void Reachability::visitOperands(const Node *N, const PlaceSet &In) {
  // A node of another kind may evaluate its children anywhere.
  bool IsKnown = sharesFocusWithOperands(N) || In.none();
  for (const Node *Child : N->getChildren())
    if (Child)
      visit(Child, IsKnown ? In : Space->getOnly(Space->getForeign()));
}

PlaceSet Reachability::filter(const Node *Owner, NodeList Predicates,
                              PlaceSet Set) {
  Table[Owner].Unfiltered |= Set;
  for (const Node *Predicate : Predicates)
    Set = test(Predicate, Set).MayHold;
  return Set;
}

PlaceSet Reachability::selectCall(const CallNode *Call, const PlaceSet &In) {
  visitOperands(Call, In);
  Builtin Which = Call->getBuiltin();
  if (In.none())
    return In;
  if (Which == Builtin::Current)
    return Scope->Context;
  if (In.test(Space->getForeign()))
    return Space->getOnly(Space->getForeign());
  if (Which == Builtin::Id)
    return Space->getNone().set(1, Space->getGraph().size());
  if (Which == Builtin::Key && Call->getChildren().size() == 2) {
    const PlaceSet *Set = Scope->findKey(Call->getChild(0));
    return Set ? *Set : Space->getAll();
  }
  return Space->getOnly(Space->getForeign());
}

PlaceSet Reachability::selectInside(const Node *N, const PlaceSet &In) {
  unsigned Foreign = Space->getForeign();
  switch (N->getKind()) {
  case NodeKind::Step: {
    const auto *Step = cast<StepNode>(N);
    return filter(N, Step->getPredicates(),
                  Space->follow(Step->getAxis(), Step->getTest(), In));
  }
  case NodeKind::Filter: {
    const auto *Filter = cast<FilterNode>(N);
    return filter(N, Filter->getPredicates(), select(Filter->getBase(), In));
  }
  case NodeKind::Path: {
    PlaceSet Set = In;
    if (cast<PathNode>(N)->isAbsolute() && In.any())
      Set = Space->getOnly(In.test(Foreign) ? Foreign : MetaGraph::Document);
    for (const Node *Part : N->getChildren())
      Set = select(Part, Set);
    return Set;
  }
  case NodeKind::Sequence:
  case NodeKind::Union: {
    PlaceSet Set = Space->getNone();
    for (const Node *Branch : N->getChildren())
      Set |= select(Branch, In);
    return Set;
  }
  case NodeKind::Closure: {
    PlaceSet Set = In, New = In;
    do {
      New = select(N->getChild(0), New);
      New.reset(Set);
      Set |= New;
    } while (New.any());
    return Set;
  }
  case NodeKind::Call:
    return isLaterSyntax(N) ? selectLater(N, In)
                            : selectCall(cast<CallNode>(N), In);
  case NodeKind::Parameter:
    if (const PlaceSet *Set = findHeld(cast<ParameterNode>(N)->getVariable());
        Set && In.any())
      return Space->getNone() |= *Set;
    if (const PlaceSet *Set = Scope->findVariable(N); Set && In.any())
      return *Set;
    [[fallthrough]];
  default:
    return selectLater(N, In);
  }
}

PlaceSet Reachability::select(const Node *N, const PlaceSet &In) {
  if (!spend())
    return Space->getOnly(Space->getForeign());
  Facts &F = record(N, In);
  if (isCondition(N))
    test(N, In);
  PlaceSet Out = isCondition(N) ? getForeignIfRun(In) : selectInside(N, In);
  F.Out |= Out;
  return Out;
}

PlaceSet Reachability::traceBack(const Node *N, const PlaceSet &Wanted) {
  if (!spend())
    return Space->getNone().set();
  const Facts &F = Table.at(N);
  PlaceSet Set = Wanted;
  Set &= F.Out;
  if (Set.none())
    return Set;
  switch (N->getKind()) {
  case NodeKind::Step:
    Set = Space->followBack(cast<StepNode>(N)->getAxis(), Set);
    break;
  case NodeKind::Filter:
    Set = traceBack(N->getChild(0), Set);
    break;
  case NodeKind::Path:
    if (cast<PathNode>(N)->isAbsolute())
      return F.In;
    for (const Node *Part : llvm::reverse(N->getChildren()))
      Set = traceBack(Part, Set);
    break;
  case NodeKind::Sequence:
  case NodeKind::Union: {
    PlaceSet From = Space->getNone();
    for (const Node *Branch : N->getChildren())
      From |= traceBack(Branch, Set);
    Set = std::move(From);
    break;
  }
  case NodeKind::Closure:
    for (PlaceSet New = Set; New.any(); Set |= New) {
      New = traceBack(N->getChild(0), New);
      New.reset(Set);
    }
    break;
  default:
    return F.In;
  }
  return Set &= F.In;
}

void Reachability::keepSure(NodeList Predicates, PlaceSet &Set) {
  for (const Node *Predicate : Predicates) {
    const Facts *F = lookUp(Predicate);
    if (!F || mayBePositional(Predicate)) {
      Set.reset();
      return;
    }
    Set &= F->In;
    Set.reset(F->Result.MayFail);
  }
}

/// Whether each element of \p Parent has a child that can only map into \p
/// Good.
static bool hasGoodChild(const MetaGraph &Graph, const MetaNode &Parent,
                         const PlaceSet &Good) {
  return llvm::any_of(Parent.Children, [&](const MetaEdge &Edge) {
    const MetaName &Name = Graph[Edge.Child].Name;
    return Edge.Always && Good.test(Edge.Child) &&
           llvm::all_of(Parent.Children, [&](const MetaEdge &Other) {
             return Good.test(Other.Child) ||
                    !Graph[Other.Child].allowsName(Name.URI, Name.Local);
           });
  });
}

PlaceSet Reachability::stepSurely(const StepNode *Step, PlaceSet Good) {
  const MetaGraph &Graph = Space->getGraph();
  Axis Direction = Step->getAxis();
  keepSure(Step->getPredicates(), Good);
  for (unsigned P : Good.set_bits())
    if (Space->passes(P, Direction, Step->getTest()) != Truth::Yes)
      Good.reset(P);
  if (Direction == Axis::Self || Direction == Axis::DescendantOrSelf ||
      Direction == Axis::AncestorOrSelf)
    return Good;

  PlaceSet Sure = Space->getNone();
  if (Direction == Axis::Attribute) {
    for (unsigned P : Good.set_bits())
      if (const MetaAttribute *A = Space->getAttribute(P); A && A->Always)
        Sure.set(Space->getOwner(P));
  } else if (Direction == Axis::Child || Direction == Axis::Descendant) {
    Good.reset(Graph.size(), Good.size());
    PlaceSet Parents = Space->followBack(Axis::Child, Good);
    for (unsigned N : Parents.set_bits())
      if (hasGoodChild(Graph, Graph[N], Good))
        Sure.set(N);
  }
  return Sure;
}

PlaceSet Reachability::traceSurely(const Node *N, const PlaceSet &Good) {
  if (!spend())
    return Space->getNone();
  const Facts &F = Table.at(N);
  PlaceSet Set = Good;
  Set &= F.Out;
  if (Set.none())
    return Set;
  switch (N->getKind()) {
  case NodeKind::Step:
    Set = stepSurely(cast<StepNode>(N), std::move(Set));
    break;
  case NodeKind::Filter:
    keepSure(cast<FilterNode>(N)->getPredicates(), Set);
    Set = traceSurely(N->getChild(0), Set);
    break;
  case NodeKind::Path:
    for (const Node *Part : llvm::reverse(N->getChildren()))
      Set = traceSurely(Part, Set);
    if (cast<PathNode>(N)->isAbsolute()) {
      Set = Set.test(MetaGraph::Document) ? F.In : Space->getNone();
      Set.reset(Space->getForeign());
    }
    break;
  case NodeKind::Union: {
    PlaceSet From = Space->getNone();
    for (const Node *Branch : N->getChildren())
      From |= traceSurely(Branch, Set);
    Set = std::move(From);
    break;
  }
  case NodeKind::Closure:
    break;
  default:
    return Space->getNone();
  }
  return Set &= F.In;
}

void Reachability::print(raw_ostream &OS) const {
  if (!isKnown())
    return;
  walk(Root, [&](const Node *N) {
    const auto *Step = dyn_cast<StepNode>(N);
    const Facts *F = Step ? lookUp(N) : nullptr;
    if (!F)
      return true;
    std::vector<std::string> Paths;
    for (unsigned P : F->Out.set_bits())
      if (Paths.size() < 12)
        Paths.push_back(Space->describe(P));
    if (N->getRange().isValid())
      OS << Source->getLineColumn(N->getRange().Begin).Column << ": ";
    N->printDetails(OS);
    OS << " reaches " << pluralize(F->Out.count(), "place");
    if (F->Out.count() == Paths.size())
      for (const std::string &Path : Paths)
        OS << ' ' << Path;
    OS << '\n';
    return true;
  });
}
