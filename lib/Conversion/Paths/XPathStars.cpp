//===- XPathStars.cpp - What XPath 1.0 can say of a star ------------------===//
//
// It has none. But a star selects some descendants, and in three cases there is
// a way to say which:
//
//   - M shows that the star takes every way down to the nodes that matter.
//   - The star starts at a known depth, and each round has the same steps. Then
//     the depth of each ancestor tells which step it must fit.
//   - Each round is one step, and the star is in no condition. Then one can go
//     up while that step fits, and look for a node at which the star starts.
//
//===----------------------------------------------------------------------===//

#include "Conversion/Paths/XPathWriter.h"

using namespace qopt;

const Node *XPathWriter::getNot(const Node *Condition) {
  return B.create<CallNode>(TypeKind::Boolean, Condition, "not");
}

/// Predicates on a descendant: whole rounds lead to it from \p Depth.
NodeVector XPathWriter::writeRoundsFromDepth(NodeList Round, unsigned Depth) {
  const Node *Own = B.create<CallNode>(
      TypeKind::Number, getStep(Axis::Ancestor, AnyElement), "count");
  auto GetNumber = [&](size_t N) { return B.getNumber(std::to_string(N)); };
  auto IsAfter = [&](size_t Steps) {
    return B.getComparison(Operator::Equal,
                           B.create<BinaryNode>(TypeKind::Number,
                                                {Own, GetNumber(Round.size())},
                                                Operator::Modulo),
                           GetNumber((Depth + Steps) % Round.size()));
  };
  NodeVector Fits, Predicates;
  for (auto [Index, Step] : llvm::enumerate(Round))
    Fits.push_back(Round.size() == 1
                       ? writeSelfTest(Step)
                       : B.getLogical(Operator::And, {writeSelfTest(Step),
                                                      IsAfter(Index + 1)}));
  if (Round.size() > 1)
    Predicates.push_back(IsAfter(0));
  Predicates.push_back(getNot(
      getStep(Axis::AncestorOrSelf, AnyElement,
              {getNot(B.getLogical(Operator::Or, Fits)),
               B.getComparison(Operator::Greater, Own, GetNumber(Depth))})));
  return Predicates;
}

/// The condition that a path from the root selects the context node.
const Node *XPathWriter::writeMembership(const Node *Selection) {
  NodeVector Parts(Selection->getChildren());
  if (isa<FilterNode>(Selection)) {
    Parts[0] = writeMembership(Parts[0]);
    return B.getLogical(Operator::And, Parts);
  }
  if (isa<UnionNode>(Selection)) {
    for (const Node *&Branch : Parts)
      Branch = writeMembership(Branch);
    return B.getLogical(Operator::Or, Parts);
  }
  // The path, read backwards. Its first part is the root element, or a union.
  NodeVector Back;
  Axis Up = Axis::Self;
  for (const Node *Part : llvm::reverse(Parts)) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!Step) {
      Back.push_back(getStep(Up, AnyElement, writeMembership(Part)));
      break;
    }
    NodeVector Predicates(Step->getPredicates());
    if (Back.size() + 1 == Parts.size())
      Predicates.push_back(getNot(getStep(Axis::Parent, AnyElement)));
    Back.push_back(getStep(Up, Step->getTest(), Predicates));
    Up = Step->getAxis() == Axis::Child        ? Axis::Parent
         : Step->getAxis() == Axis::Descendant ? Axis::Ancestor
                                               : Axis::AncestorOrSelf;
  }
  return B.create<PathNode>(TypeKind::NodeSet, Back, /*Absolute=*/false);
}

/// A predicate on a descendant: rounds of one step lead to it from \p R.
const Node *XPathWriter::writeRoundsFromPath(const Node *Round,
                                             const PartialXPath &R) {
  const Node *IsStart = writeMembership(finish(R));
  ConditionSize += 2 * R.Size;
  return getStep(
      Axis::AncestorOrSelf, AnyElement,
      {B.getLogical(Operator::Or, {getNot(writeSelfTest(Round)), IsStart}),
       B.getNumber("1"), IsStart});
}

void XPathWriter::extendByStar(PartialXPath &R, const ClosureNode *Star,
                               const Node *Next) {
  if (std::optional<Descent> Down =
          FindDescent
              ? FindDescent(Star, Next && isOneStep(Next) ? Next : nullptr)
              : std::nullopt) {
    PartialXPath Deeper = R;
    Deeper.Parts.push_back(
        getStep(Down->SelfPasses ? Axis::DescendantOrSelf : Axis::Descendant,
                Down->Test));
    if (Down->SelfPasses)
      R = Deeper;
    else
      unite(R, {R, Deeper});
    return R.Depth.reset();
  }
  const Node *Body = Star->getBody();
  NodeList Round = isa<PathNode>(Body) ? Body->getChildren() : NodeList(Body);
  if (Round.empty())
    return;
  bool IsUniform = llvm::all_of(Round, isOneStep);
  uint64_t Before = ConditionSize;
  NodeVector Predicates;
  if (IsUniform && R.Depth)
    Predicates = writeRoundsFromDepth(Round, *R.Depth);
  else if (isOneStep(Body) && R.IsFromRoot)
    Predicates = {writeRoundsFromPath(Body, R)};
  else
    return fail(
        Star,
        Twine("found no XPath 1.0 for this star: it ") +
            (!IsUniform ? "repeats more than a fixed row of steps"
             : Round.size() == 1
                 ? "is in a condition, at no fixed depth"
                 : "repeats several steps, from no fixed depth"),
        FindDescent
            ? "the meta-level allows other ways down, so the descendant "
              "axis would select too much"
            : "with -meta and -pass=describe-prune, the star may go away");
  R.Parts.push_back(getStep(Axis::DescendantOrSelf, AnyElement, Predicates));
  R.Size += ConditionSize - Before;
  R.Depth.reset();
}
