//===- ToXPath.cpp - A regular path query as XPath 1.0 --------------------===//
//
// XPath 1.0 has no star, and a union only at the start of a path. A later union
// is a test on one step, or else each branch repeats the path before it. A star
// can be said in two cases:
//
//   - M shows that it takes every way down to the nodes that matter. Then it is
//     the descendant axis.
//   - It repeats single steps from a known depth. Then it selects the nodes
//     that have no other kind of ancestor below that depth.
//
//===----------------------------------------------------------------------===//

#include "Driver/RegularPaths/Outputs.h"
#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

static constexpr uint64_t MaxXPathSteps = 20'000;
static constexpr uint64_t StarProofSteps = 2'000'000;

namespace {
/// The XPath so far.
struct Route {
  NodeVector Parts;
  bool IsAbsolute = false;
  /// The ancestor elements of each node that it selects, if that is fixed.
  std::optional<unsigned> Depth;
  uint64_t Size = 1;
};

class XPathWriter {
public:
  XPathWriter(SourceRange Whole, const PathScope &Scope, PassContext &Ctx)
      : Whole(Whole), Scope(Scope), Ctx(Ctx), B(Ctx.getBuilder()) {}

  const Node *write(const Node *Query);

private:
  /// \p Next is the part of the query that follows \p N, if that is known.
  void extend(Route &R, const Node *N, const Node *Next = nullptr);
  void extendByUnion(Route &R, const Node *N);
  void extendByStar(Route &R, const ClosureNode *Star, const Node *Next);
  bool extendByDescendants(Route &R, const ClosureNode *Star, const Node *Next);
  bool takesEveryWay(const PathAutomaton &Star, const PlaceSet &From,
                     const PlaceSet &To);
  void unite(Route &R, ArrayRef<Route> Branches);
  void addPredicate(Route &R, const Node *Predicate);
  const Node *writeCondition(const Node *N);
  /// For a path of one step: the condition that a child is selected.
  const Node *writeSelfTest(const Node *N);
  const Node *getStep(Axis Direction, const NodeTest &Test,
                      NodeList Predicates = {});
  const Node *finish(const Route &R);
  void fail(const Node *At, const Twine &Why, const Twine &Hint);

  SourceRange Whole;
  const PathScope &Scope;
  PassContext &Ctx;
  Builder &B;
  std::optional<Reachability> Reach;
  Budget Proofs{StarProofSteps};
  uint64_t ConditionSize = 0;
  bool Failed = false;
};
} // namespace

static const NodeTest AnyElement = NodeTest::get(NodeTest::AnyName);

void XPathWriter::fail(const Node *At, const Twine &Why, const Twine &Hint) {
  if (!std::exchange(Failed, true))
    Ctx.getDiagnostics()
        .error(At->getRange().isValid() ? At->getRange() : Whole, "no-xpath",
               Why)
        .note(Hint);
}

const Node *XPathWriter::getStep(Axis Direction, const NodeTest &Test,
                                 NodeList Predicates) {
  return B.create<StepNode>(TypeKind::NodeSet, Predicates, Direction, Test);
}

const Node *XPathWriter::finish(const Route &R) {
  if (R.Parts.size() == 1 && !R.IsAbsolute)
    return R.Parts[0];
  return B.create<PathNode>(TypeKind::NodeSet, R.Parts, R.IsAbsolute);
}

void XPathWriter::addPredicate(Route &R, const Node *Predicate) {
  const Node *Last = R.Parts.empty() ? getStep(Axis::Self, AnyElement)
                                     : R.Parts.pop_back_val();
  if (isa<UnionNode>(Last))
    return R.Parts.push_back(
        B.create<FilterNode>(TypeKind::NodeSet, {Last, Predicate}));
  NodeVector Children(Last->getChildren());
  Children.push_back(Predicate);
  R.Parts.push_back(B.withChildren(Last, Children));
}

const Node *XPathWriter::writeCondition(const Node *N) {
  ++ConditionSize;
  if (const auto *Logical = dyn_cast<LogicalNode>(N)) {
    NodeVector Operands;
    for (const Node *Operand : N->getChildren())
      Operands.push_back(writeCondition(Operand));
    return B.getLogical(Logical->getOperator(), Operands);
  }
  if (isa<BinaryNode>(N))
    return B.getComparison(
        Operator::Equal,
        getStep(Axis::Attribute, cast<StepNode>(N->getChild(0))->getTest()),
        B.getString(cast<LiteralNode>(N->getChild(1))->getValue()));
  if (isa<LiteralNode>(N))
    return B.getBoolean(isBooleanLiteral(N, true));
  Route R;
  uint64_t Before = ConditionSize;
  extend(R, N);
  ConditionSize = Before + R.Size;
  return finish(R);
}

/// Whether each word of \p N is one step, with or without conditions.
static bool isOneStep(const Node *N) {
  if (isa<FilterNode>(N))
    return isOneStep(N->getChild(0));
  return isa<StepNode>(N) || (isa<UnionNode>(N) && !N->getChildren().empty() &&
                              llvm::all_of(N->getChildren(), isOneStep));
}

const Node *XPathWriter::writeSelfTest(const Node *N) {
  ++ConditionSize;
  NodeVector Operands;
  for (auto [Index, Child] : llvm::enumerate(N->getChildren()))
    Operands.push_back(isa<UnionNode>(N) || (isa<FilterNode>(N) && Index == 0)
                           ? writeSelfTest(Child)
                           : writeCondition(Child));
  if (const auto *Step = dyn_cast<StepNode>(N))
    return getStep(Axis::Self, Step->getTest(), Operands);
  return B.getLogical(isa<UnionNode>(N) ? Operator::Or : Operator::And,
                      Operands);
}

void XPathWriter::unite(Route &R, ArrayRef<Route> Branches) {
  R = {{}, false, Branches.empty() ? R.Depth : Branches[0].Depth};
  NodeVector Paths;
  for (const Route &Branch : Branches) {
    Paths.push_back(finish(Branch));
    R.Size += Branch.Size;
    if (Branch.Depth != R.Depth)
      R.Depth.reset();
  }
  R.Parts = {B.create<UnionNode>(TypeKind::NodeSet, Paths)};
}

void XPathWriter::extendByUnion(Route &R, const Node *N) {
  if (isOneStep(N) && !R.Parts.empty()) {
    uint64_t Before = ConditionSize;
    R.Parts.push_back(getStep(Axis::Child, AnyElement, writeSelfTest(N)));
    R.Size += ConditionSize - Before;
    if (R.Depth)
      ++*R.Depth;
    return;
  }
  std::vector<Route> Branches(N->getChildren().size(), R);
  for (auto [Branch, Child] : llvm::zip(Branches, N->getChildren()))
    extend(Branch, Child);
  unite(R, Branches);
}

/// Whether \p Star has a word for each way down in M between the two sets.
bool XPathWriter::takesEveryWay(const PathAutomaton &Star, const PlaceSet &From,
                                const PlaceSet &To) {
  // A letter is the first step of that name; any other name is one more.
  auto GetLetter = [&](StringRef URI, StringRef Local) -> Letter {
    return llvm::find_if(Star.Letters,
                         [&](PathLetter L) {
                           return !L.IsCondition &&
                                  cast<StepNode>(L.N)->getTest().URI == URI &&
                                  cast<StepNode>(L.N)->getTest().Local == Local;
                         }) -
           Star.Letters.begin();
  };
  std::vector<Letter> Names;
  for (PathLetter L : Star.Letters) {
    const auto *Step = L.IsCondition ? nullptr : cast<StepNode>(L.N);
    Names.push_back(Step ? GetLetter(Step->getTest().URI, Step->getTest().Local)
                         : LeftOut);
  }
  const MetaGraph &Graph = Scope.Space->getGraph();
  NFA Ways;
  for (unsigned N = 0; N < Graph.size(); ++N) {
    Ways.addState(To.test(N));
    if (From.test(N))
      Ways.Starts.push_back(N);
    for (const MetaEdge &Edge : Graph[N].Children) {
      const MetaName &Name = Graph[Edge.Child].Name;
      Ways.addEdge(N, GetLetter(Name.URI, Name.Local), Edge.Child);
    }
  }
  return isIncluded(trim(Ways), relabel(Star.Words, Names), Proofs) == true;
}

bool XPathWriter::extendByDescendants(Route &R, const ClosureNode *Star,
                                      const Node *Next) {
  const Reachability::Facts *F = Reach ? Reach->lookUp(Star) : nullptr;
  std::optional<PathAutomaton> A = PathAutomaton::build(Star, Proofs);
  if (!F || !A ||
      llvm::any_of(A->Letters, [](PathLetter L) { return L.IsCondition; }))
    return false;
  const Places &Space = *Scope.Space;
  PlaceSet Below = Space.follow(Axis::Descendant, AnyElement, F->In);
  // Only those nodes matter at which the next step can be taken.
  if (Next && isOneStep(Next)) {
    Reachability Ahead(Scope);
    PlaceSet Start = PlaceSet(Below) |= F->In;
    Below &= Ahead.traceBack(Next, Ahead.select(Next, Start));
    if (!Ahead.isKnown())
      return false;
  }
  if (takesEveryWay(*A, F->In, Below)) {
    R.Parts.push_back(getStep(Axis::DescendantOrSelf, AnyElement));
    return true;
  }

  // Else the nodes may be told from the others by the star's last step.
  const NodeTest *Last = nullptr;
  for (const NFA::State &S : A->Words.States)
    for (NFA::Edge E : S.Edges) {
      const NodeTest &Test = cast<StepNode>(A->Letters[E.On].N)->getTest();
      if (!A->Words.States[E.To].Accepts)
        continue;
      if (Last && (Last->URI != Test.URI || Last->Local != Test.Local))
        return false;
      Last = &Test;
    }
  if (!Last ||
      !takesEveryWay(*A, F->In,
                     Below &= Space.follow(Axis::Descendant, *Last, F->In)))
    return false;
  if (llvm::all_of(F->In.set_bits(), [&](unsigned P) {
        return Space.passes(P, Axis::Self, *Last) == Truth::Yes;
      })) {
    R.Parts.push_back(getStep(Axis::DescendantOrSelf, *Last));
    return true;
  }
  Route Deeper = R;
  Deeper.Parts.push_back(getStep(Axis::Descendant, *Last));
  unite(R, {R, Deeper});
  return true;
}

void XPathWriter::extendByStar(Route &R, const ClosureNode *Star,
                               const Node *Next) {
  std::optional<unsigned> Depth = R.Depth;
  if (extendByDescendants(R, Star, Next))
    return R.Depth.reset();
  if (!Depth || !isOneStep(Star->getBody()))
    return fail(
        Star,
        Twine("XPath 1.0 cannot say this star: it ") +
            (isOneStep(Star->getBody()) ? "does not start at a fixed depth"
                                        : "repeats more than a single step"),
        Reach ? "the meta-level allows other ways down, so the descendant "
                "axis would select too much"
              : "with -meta and -pass=describe-prune, the star may go away");
  auto Call = [&](StringRef Name, TypeKind Result, const Node *Argument) {
    return B.create<CallNode>(Result, Argument, Name);
  };
  uint64_t Before = ConditionSize;
  const Node *IsDeeper = B.getComparison(
      Operator::Greater,
      Call("count", TypeKind::Number, getStep(Axis::Ancestor, AnyElement)),
      B.getNumber(std::to_string(*Depth)));
  const Node *Stranger =
      getStep(Axis::AncestorOrSelf, AnyElement,
              {Call("not", TypeKind::Boolean, writeSelfTest(Star->getBody())),
               IsDeeper});
  R.Parts.push_back(getStep(Axis::DescendantOrSelf, AnyElement,
                            Call("not", TypeKind::Boolean, Stranger)));
  R.Size += ConditionSize - Before;
  R.Depth.reset();
}

void XPathWriter::extend(Route &R, const Node *N, const Node *Next) {
  NodeList Children = N->getChildren();
  if (Failed)
    return;
  if (const auto *Star = dyn_cast<ClosureNode>(N)) {
    extendByStar(R, Star, Next);
  } else if (isa<UnionNode>(N)) {
    extendByUnion(R, N);
  } else if (isa<PathNode>(N)) {
    for (unsigned I = 0; I < Children.size(); ++I)
      extend(R, Children[I], I + 1 < Children.size() ? Children[I + 1] : Next);
  } else {
    if (const auto *Step = dyn_cast<StepNode>(N)) {
      R.Parts.push_back(getStep(Axis::Child, Step->getTest()));
      if (R.Depth)
        ++*R.Depth;
    } else {
      extend(R, Children[0], Next);
      Children = Children.drop_front();
    }
    uint64_t Before = ConditionSize;
    for (const Node *Condition : Children)
      addPredicate(R, writeCondition(Condition));
    R.Size += 1 + ConditionSize - Before;
  }
  if (R.Size > MaxXPathSteps)
    fail(N, "the XPath would have more than " + Twine(MaxXPathSteps) + " steps",
         "XPath 1.0 must repeat the path before a union for each branch");
}

const Node *XPathWriter::write(const Node *Query) {
  NodeTest Root = AnyElement;
  if (Scope.Space) {
    Reach.emplace(Scope).select(Query, Scope.Context);
    if (!Reach->isKnown())
      Reach.reset();
    if (Scope.Context.count() == 1)
      Root =
          Scope
              .getTest(Scope.Space->getGraph()[Scope.Context.find_first()].Name)
              .value_or(Root);
  }
  Route R{{getStep(Axis::Child, Root)}, /*IsAbsolute=*/true, /*Depth=*/0};
  extend(R, Query);
  return Failed ? nullptr : finish(R);
}

const Node *qopt::translateToXPath(const Node *Query, SourceRange Whole,
                                   const PathScope &Scope, PassContext &Ctx) {
  return XPathWriter(Whole, Scope, Ctx).write(Query);
}
