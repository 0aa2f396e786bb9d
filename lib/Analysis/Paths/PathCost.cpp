//===- PathCost.cpp - What an XPath costs on the target -------------------===//

#include "qopt/Analysis/PathCost.h"
#include "Analysis/Paths/CostFigures.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/raw_ostream.h"
#include <cmath>
#include <numeric>

using namespace qopt;
using namespace qopt::pathcost;

NodesNeeded qopt::getNeedOfOperands(const Node *Parent) {
  const auto *Call = dyn_cast<CallNode>(Parent);
  if (!Call && isLaterSyntax(Parent))
    return isa<TupleClauseNode>(Parent) &&
                   cast<TupleClauseNode>(Parent)->is(TupleClauseKind::Where)
               ? NodesNeeded::Any
               : NodesNeeded::Sorted;
  if (!Call)
    return isa<LogicalNode>(Parent)                  ? NodesNeeded::Any
           : Parent->getType().is(TypeKind::Boolean) ? NodesNeeded::All
                                                     : NodesNeeded::First;
  if (isCallWith(Call, builtin::TakesCondition))
    return NodesNeeded::Any;
  if (isCallWith(Call, builtin::IgnoresOrder))
    return NodesNeeded::All;
  return isCallWith(Call, builtin::ReadsEveryNode) ||
                 Call->getType().mayBe(TypeKind::NodeSet)
             ? NodesNeeded::Sorted
             : NodesNeeded::First;
}

bool qopt::isStreamable(const Node *Root) {
  if (Root->hasParens() || !isa<PathNode, UnionNode>(Root) ||
      Root->getChildren().empty())
    return false;
  if (isa<UnionNode>(Root))
    return llvm::all_of(Root->getChildren(), isStreamable);
  return llvm::all_of(Root->getChildren(), [](const Node *Part) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!Step || Step->namesAxis() || !Step->getPredicates().empty())
      return false;
    return Step->isBare(Axis::DescendantOrSelf) || Step->isBare(Axis::Self) ||
           (Step->getAxis() == Axis::Child && Step->getTest().isPrincipal() &&
            Step->getTest().Prefix.empty());
  });
}

void PathCostModel::addCold(PathWork Kind, double Count) {
  add(Kind, Count);
  add(PathWork(unsigned(Kind) + 1), Count);
}

/// A miss is likely if the document is large and the query touches much of it.
/// Attributes lie between the nodes, and push them apart.
WorkVector PathCostModel::getWork() const {
  double Nodes = Graph[MetaGraph::Document].Below + 1;
  double Footprint = Nodes + NodesPerAttribute * Graph.getNumAttributes(),
         Touched = 0;
  for (PathWork Kind : {PathWork::Child, PathWork::Descendant, PathWork::Scan,
                        PathWork::LoneScan, PathWork::Stream})
    Touched += Work[unsigned(Kind)];
  double Cold = Footprint / (Footprint + NearCacheNodes) * Footprint / Nodes *
                (Touched + LeastTouched) / (Touched + HalfTouched);
  WorkVector Weighted = Work;
#define WORK(Name)
#define COLD(Name) Weighted[unsigned(PathWork::Name)] *= Cold;
#include "qopt/Target/PathWork.def"
  Weighted[unsigned(PathWork::FarJump)] =
      Work[unsigned(PathWork::Jump)] * Footprint /
      (Footprint + LastCacheNodes) * (Touched + LeastTouched) /
      (Touched + HalfTouched);
  return Weighted;
}

double PathCostModel::getPrice() const {
  WorkVector Done = getWork();
  return std::inner_product(Done.begin(), Done.end(), Costs.Prices.begin(),
                            0.0);
}

Flow PathCostModel::getStart() const {
  Flow Start;
  const PlaceSet &Context = Reach.getScope().Context;
  for (unsigned P = 0, Size = Graph.size(); P < Size; ++P)
    if (Context.test(P))
      Start.Entries.push_back({P, Graph[P].Size + UnseenShare});
  if (Start.Entries.empty())
    for (unsigned P : Context.set_bits())
      Start.Entries.push_back({P, 1});
  double Total = Start.getTotal();
  for (Flow::Entry &E : Start.Entries)
    E.Count /= Total;
  return Start;
}

Flow PathCostModel::enter(const PathNode *Path, const Flow &In) const {
  return Path->isAbsolute() ? Flow{{{MetaGraph::Document, In.Runs}}, In.Runs}
                            : In;
}

static void limitFlow(Flow &Nodes, double Most) {
  if (double Total = Nodes.getTotal(); Total > Most)
    Nodes.scale(Most / Total);
}

void PathCostModel::applyPredicate(const Node *Predicate, Flow &Nodes) {
  Flow Each = Nodes.forEach();
  add(PathWork::Predicate, Each.Runs);
  double Passing = evaluate(Predicate, Each, NodesNeeded::Any);
  const Reachability::Facts *F = Reach.lookUp(Predicate);
  // A path may have been followed, and never tested.
  bool IsTested = F && !F->Result.MayHold.empty();
  auto IsKnown = [&](unsigned P) { return IsTested && F->In.test(P); };
  auto IsSure = [&](unsigned P) {
    return IsKnown(P) && !F->Result.MayFail.test(P);
  };
  llvm::erase_if(Nodes.Entries, [&](const Flow::Entry &E) {
    return IsKnown(E.Place) && !F->Result.MayHold.test(E.Place);
  });
  double Sure = 0, Open = 0;
  for (const Flow::Entry &E : Nodes.Entries)
    (IsSure(E.Place) ? Sure : Open) += E.Count;
  for (Flow::Entry &E : Nodes.Entries)
    if (!IsSure(E.Place) && Open > 0)
      E.Count *= std::clamp((Passing - Sure) / Open, UnseenShare, 1.0);
}

static bool isFixedPosition(const Node *Predicate) {
  const auto *Literal = dyn_cast<LiteralNode>(Predicate);
  return Literal && Literal->isNumber();
}

const PlaceSet *qopt::findNamedByCall(const StepNode *Step,
                                      const Reachability &Reach) {
  if (Step->getTest().Kind != NodeTest::AnyName ||
      Step->getPredicates().empty())
    return nullptr;
  const Node *Test = Step->getPredicates()[0];
  std::optional<LiteralComparison> C = LiteralComparison::match(Test);
  const Reachability::Facts *F = Reach.lookUp(Test);
  return C && F && !F->Result.MayHold.empty() &&
                 (isCallOf(C->Subject, Builtin::LocalName) ||
                  isCallOf(C->Subject, Builtin::Name))
             ? &F->Result.MayHold
             : nullptr;
}

/// The share of the children of \p In up to the first that is at \p Wanted.
static double getShareUpTo(const PlaceSet &Wanted, const Flow &In,
                           const MetaGraph &Graph) {
  double Scanned = 0, All = 0;
  for (auto [P, Count] : In.Entries) {
    if (P >= Graph.size())
      continue;
    double Width = Graph[P].Width, UpTo = Width;
    for (const MetaEdge &Edge : Graph[P].Children)
      if (Wanted.test(Edge.Child))
        UpTo = std::min(UpTo, Edge.Share * (Edge.Before + 1) +
                                  (1 - Edge.Share) * Width);
    Scanned += Count * UpTo;
    All += Count * Width;
  }
  return Scanned / atLeastTiny(All);
}

Flow PathCostModel::selectStep(const StepNode *Step, Axis Direction,
                               const Flow &In, NodesNeeded Need) {
  const NodeTest &Test = Step->getTest();
  NodeList Predicates = Step->getPredicates();
  double Contexts = In.getTotal();
  add(PathWork::Step, In.Runs);
  addCold(PathWork::Context, Contexts);

  WorkVector Before = Work;
  bool StopsAtFirst = Predicates.size() == 1 && isFixedPosition(Predicates[0]);
  if (Predicates.empty() && Direction == Axis::Child)
    StopsAtFirst = Need == NodesNeeded::Any ||
                   (AssumeTuned && Test.Kind == NodeTest::Name &&
                    llvm::all_of(In.Entries, [&](const Flow::Entry &E) {
                      return hasAtMostOneChild(Space, E.Place, Test);
                    }));
  Flow Out = Direction == Axis::Child ? followChildren(Test, In, StopsAtFirst)
                                      : followAxis(Direction, Test, In);
  if (Need != NodesNeeded::Onward) {
    double Scanned =
        Work[unsigned(PathWork::Scan)] - Before[unsigned(PathWork::Scan)];
    addCold(PathWork::Scan, -Scanned);
    addCold(PathWork::LoneScan, Scanned);
  }
  if (StopsAtFirst)
    limitFlow(Out, Contexts);
  add(PathWork::Hit, Out.getTotal());
  // In `*[local-name() = "a"][1]`, libxml2 and a lazy engine stop calling at
  // the first hit.
  const PlaceSet *Named = Direction == Axis::Child && Predicates.size() == 2 &&
                                  isFixedPosition(Predicates[1]) &&
                                  (Costs.Streams || Costs.IsLazy)
                              ? findNamedByCall(Step, Reach)
                              : nullptr;
  for (const Node *Predicate : Predicates) {
    if (isFixedPosition(Predicate)) {
      add(PathWork::Position, Contexts);
    } else if (Named) {
      WorkVector Untested = Work;
      applyPredicate(Predicate, Out);
      double Share = getShareUpTo(*Named, In, Graph);
      for (unsigned I = 0; I < Work.size(); ++I)
        Work[I] = Untested[I] + (Work[I] - Untested[I]) * Share;
    } else {
      applyPredicate(Predicate, Out);
    }
    if (Predicate->getType().is(TypeKind::Number))
      limitFlow(Out, Contexts);
  }

  // Where one node is enough, the scan ends at the first, which is as a rule
  // halfway through its share of the nodes.
  double Found = Out.getTotal(), Share = 1;
  if ((Costs.IsLazy && Need >= NodesNeeded::First) ||
      (Need == NodesNeeded::Any && Predicates.empty() &&
       Direction != Axis::Child))
    Share = In.Entries.size() == 1 &&
                    In.Entries[0].Place == MetaGraph::Document &&
                    Direction == Axis::Descendant
                ? getShareBeforeFirst(Out)
                : In.Runs / atLeastTiny(In.Runs + Found / 2);
  for (unsigned I = 0; Share < 1 && I < Work.size(); ++I)
    Work[I] = Before[I] + (Work[I] - Before[I]) * Share;

  // On other axes, two context nodes may lead to the same node.
  if (Direction != Axis::Child && Direction != Axis::Attribute &&
      Direction != Axis::Self && Contexts > In.Runs && In.Runs > 0) {
    for (Flow::Entry &E : Out.Entries)
      if (E.Place < Graph.size())
        E.Count = std::min(E.Count, Graph[E.Place].Size * In.Runs);
    add(PathWork::Merge, Found);
    // Each node is compared with those before it: half of them, on average.
    add(PathWork::MergePair,
        Found * Out.getTotal() / In.Runs / 2 * (1 - In.Runs / Contexts));
  }
  return Out;
}

Flow PathCostModel::selectParts(NodeList Parts, Flow Nodes, NodesNeeded Need) {
  for (size_t I = 0; I < Parts.size(); ++I) {
    const auto *Step = dyn_cast<StepNode>(Parts[I]);
    if (!Step) {
      Nodes = select(Parts[I], Nodes, NodesNeeded::Sorted);
      continue;
    }
    Axis Direction = Step->getAxis();
    const auto *Next =
        I + 1 < Parts.size() ? dyn_cast<StepNode>(Parts[I + 1]) : nullptr;
    if (Next && Step->isBare(Axis::DescendantOrSelf) &&
        Next->getAxis() == Axis::Child &&
        (Next->getPredicates().empty() ||
         ((Costs.FoldsFilteredSlashes || AssumeTuned) &&
          !mayBePositional(Next->getPredicates())))) {
      Step = Next;
      Direction = Axis::Descendant;
      ++I;
    }
    if (!Step->isBare(Axis::Self))
      Nodes = selectStep(Step, Direction, Nodes,
                         I + 1 == Parts.size() ? Need : NodesNeeded::Onward);
  }
  return Nodes;
}

Flow PathCostModel::selectUnion(const Node *N, const Flow &In,
                                NodesNeeded Need) {
  Flow Out{{}, In.Runs};
  double Runs = atLeastTiny(In.Runs), Total = 0;
  for (const Node *Branch : N->getChildren()) {
    Flow More =
        select(Branch, In,
               Need == NodesNeeded::Onward ? NodesNeeded::All
                                           : std::max(Need, NodesNeeded::All));
    double Added = More.getTotal(), Have = std::exchange(Total, Total + Added);
    add(PathWork::Merge, Added);
    add(PathWork::MergePair, Have * Added / Runs);
    Out.Entries.append(More.Entries);
    if (Need == NodesNeeded::All || Need == NodesNeeded::Any || Have == 0)
      continue;
    // Two nodes are ordered by a walk along their ancestors' siblings.
    double Widest = 0;
    for (Flow Level = More; !Level.Entries.empty() && Widest < MostSiblings;) {
      Level = followParents(Level);
      llvm::erase_if(Level.Entries, [&](const Flow::Entry &E) {
        Widest = std::max(Widest, Graph[E.Place].Width);
        return E.Count < NegligibleShare * Added || Added == 0;
      });
      Level.scale(ClimbingShare);
    }
    add(PathWork::Disorder, (std::min(Have, Added) + SortOverhead * Runs) *
                                std::log2(2 + (Have + Added) / Runs) * Widest);
  }
  return Out;
}

Flow PathCostModel::select(const Node *N, const Flow &In, NodesNeeded Need) {
  Flow Out{{}, In.Runs};
  if (const auto *Path = dyn_cast<PathNode>(N)) {
    add(PathWork::Path, In.Runs);
    Out = selectParts(Path->getChildren(), enter(Path, In), Need);
  } else if (isa<UnionNode>(N)) {
    Out = selectUnion(N, In, Need);
  } else if (const auto *Filter = dyn_cast<FilterNode>(N)) {
    Out = select(Filter->getBase(), In,
                 isFixedPosition(Filter->getPredicates()[0])
                     ? NodesNeeded::First
                     : NodesNeeded::Sorted);
    for (const Node *Predicate : Filter->getPredicates()) {
      applyPredicate(Predicate, Out);
      if (Predicate->getType().is(TypeKind::Number))
        limitFlow(Out, In.Runs);
    }
  } else if (isa<FLWORNode, MappingNode, SequenceNode>(N)) {
    return selectLater(N, In, Need);
  } else if (const auto *Use = dyn_cast<ParameterNode>(N);
             Use && Variables.count(Use->getVariable())) {
    Out.Entries = Variables[Use->getVariable()].Entries;
    Out.scale(In.Runs);
  } else if (const Reachability::Facts *F = Reach.lookUp(N)) {
    for (const Node *Argument : N->getChildren())
      evaluate(Argument, In, NodesNeeded::Sorted);
    // Nothing tells how many nodes a variable or a function holds.
    for (unsigned P : F->Out.set_bits())
      if (P < Graph.size())
        Out.Entries.push_back({P, Graph[P].Size * In.Runs});
    limitFlow(Out, NodesPerVariable * In.Runs);
  }
  if (Need == NodesNeeded::Sorted ||
      (Need == NodesNeeded::First && !Costs.IsLazy))
    addCold(PathWork::Sort, std::max(Out.getTotal() - In.Runs, 0.0));
  return Out;
}

double PathCostModel::compare(const Node *N, const Flow &In) {
  add(PathWork::Comparison, In.Runs);
  std::optional<LiteralComparison> C = LiteralComparison::match(N);
  if (!C || !C->Subject->getType().is(TypeKind::NodeSet)) {
    for (const Node *Side : N->getChildren())
      evaluate(Side, In, NodesNeeded::All);
    return In.Runs * JoinSelectivity;
  }
  double Passing = 0;
  for (auto [P, Count] : select(C->Subject, In, NodesNeeded::All).Entries) {
    addCold(PathWork::Value, Count);
    double Hits = 0, All = 0;
    if (const ValueSet *Values = Space.getValues(P))
      for (const auto &[Value, Seen] : Values->Counts) {
        All += double(Seen) + UnseenValueCount;
        Hits += C->holdsFor(Value) == Truth::No
                    ? 0
                    : double(Seen) + UnseenValueCount;
      }
    // An open list has at most one value for each node. Take the geometric mean
    // of its two bounds.
    double Size = P == Space.getForeign() ? 1 : Graph[Space.getOwner(P)].Size;
    Passing +=
        Count *
        (All > 0 ? Hits / All
         : C->Op == Operator::Equal
             ? 1 / std::sqrt(FewestOpenValues * Size + SquaredValuesOfEmpty)
             : RangeSelectivity);
  }
  return std::min(Passing, In.Runs);
}

double PathCostModel::evaluate(const Node *N, const Flow &In,
                               NodesNeeded Need) {
  if (N->getType().is(TypeKind::NodeSet))
    return std::min(select(N, In, Need).getTotal(), In.Runs);
  if (const auto *Binary = dyn_cast<BinaryNode>(N);
      Binary && isComparison(getGeneralComparison(Binary->getOperator())))
    return compare(N, In);
  if (isa<FLWORNode, MappingNode>(N)) {
    selectLater(N, In, Need);
    return In.Runs * CallSelectivity;
  }
  if (const auto *Logical = dyn_cast<LogicalNode>(N)) {
    Flow Undecided = In;
    for (const Node *Operand : N->getChildren()) {
      double True = evaluate(Operand, Undecided, NodesNeeded::Any);
      double Left = Logical->isAnd() ? True : Undecided.Runs - True;
      Undecided.scale(Left / atLeastTiny(Undecided.Runs));
      Undecided.Runs = Left;
    }
    return Logical->isAnd() ? Undecided.Runs : In.Runs - Undecided.Runs;
  }
  const auto *Call = dyn_cast<CallNode>(N);
  add(PathWork::Call, Call ? In.Runs : 0);
  double True = 0;
  for (const Node *Operand : N->getChildren())
    True = evaluate(Operand, In, getNeedOfOperands(N));
  if (Call && getNeedOfOperands(N) == NodesNeeded::Any)
    return isCallOf(Call, Builtin::Not) ? In.Runs - True : True;
  return In.Runs * CallSelectivity;
}

void PathCostModel::stream(const Node *Root, const Flow &In) {
  // A branch that became a union is printed without parentheses.
  NodeVector Branches;
  walk(Root, [&](const Node *N) {
    if (!isa<UnionNode>(N))
      Branches.push_back(N);
    return isa<UnionNode>(N);
  });
  size_t Depth = 0;
  for (const Node *Branch : Branches)
    for (auto [Index, Part] : llvm::enumerate(Branch->getChildren()))
      Depth =
          std::max(Depth, cast<StepNode>(Part)->isBare(Axis::DescendantOrSelf)
                              ? SIZE_MAX
                              : Index + 1);
  NodeTest Any = NodeTest::get(NodeTest::AnyName);
  Flow Level = enter(cast<PathNode>(Branches[0]), In);
  double Elements = 0;
  if (Depth == SIZE_MAX)
    Elements = followDescendants(Any, Level, false).getTotal();
  for (size_t I = 0; Depth != SIZE_MAX && I < Depth; ++I) {
    Level = followChildren(Any, Level, false);
    Elements += Level.getTotal();
  }
  double Visited =
      Work[unsigned(PathWork::Child)] + Work[unsigned(PathWork::Descendant)];
  double Jumps = Work[unsigned(PathWork::Jump)];
  Work = {};
  addCold(PathWork::Jump, Jumps);
  addCold(PathWork::Stream, Visited);
  add(PathWork::StreamBranch, Elements * double(Branches.size()));
}

double PathCostModel::estimateQuery(const Node *Root) {
  Work = {};
  Flow Start = getStart();
  double Results = 0;
  if (Root->getType().is(TypeKind::NodeSet))
    Results = select(Root, Start, NodesNeeded::Sorted).getTotal();
  else
    evaluate(Root, Start, NodesNeeded::Sorted);
  if (Costs.Streams && isStreamable(Root)) {
    WorkVector Plain = Work;
    double PlainPrice = getPrice();
    Work = {};
    stream(Root, Start);
    if (AssumeTuned && PlainPrice < getPrice())
      Work = Plain;
  }
  add(PathWork::Query, 1);
  add(PathWork::Result, Results);
  return getPrice();
}

double PathCostModel::estimate(const Node *N, const Flow &In,
                               NodesNeeded Need) {
  Work = {};
  evaluate(N, In, Need);
  return getPrice();
}

double PathCostModel::estimateParts(NodeList Parts, Flow &Nodes,
                                    NodesNeeded Need) {
  Work = {};
  Nodes = selectParts(Parts, std::move(Nodes), Need);
  return getPrice();
}

PathCost::PathCost(const Node *Root, PassContext &Ctx) {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (!Reach.isKnown() || !Ctx.getTarget().runsXPath())
    return;
  PathCostModel Model(Reach, Ctx.getTarget().getPathCosts(),
                      /*AssumeTuned=*/false);
  Total = Model.estimateQuery(Root);
  Work = Model.getWork();
}

void PathCost::print(raw_ostream &OS) const {
  if (!Total)
    return;
  OS << llvm::format("estimate: %.0f ns;", *Total);
#define WORK(Name)                                                             \
  OS << llvm::format(" " #Name "=%.6g", Work[unsigned(PathWork::Name)]);
#include "qopt/Target/PathWork.def"
  OS << '\n';
}
