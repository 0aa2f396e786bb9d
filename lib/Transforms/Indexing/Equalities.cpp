//===- Equalities.cpp - The comparisons that a key can answer -------------===//

#include "Transforms/Indexing/Equalities.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"
#include <cmath>

using namespace qopt;

bool qopt::isContext(const Node *N) {
  return isa<PathNode>(N) && !isAbsolutePath(N) &&
         llvm::all_of(N->getChildren(), [](const Node *Part) {
           return isBareStep(Part, Axis::Self);
         });
}

bool qopt::readsOnlyBelow(const Node *N) {
  return isa<PathNode>(N) && !isAbsolutePath(N) &&
         llvm::all_of(N->getChildren(), [](const Node *Part) {
           const auto *Step = dyn_cast<StepNode>(Part);
           return Step ? Step->getAxis() <= Axis::Attribute
                       : isCallOf(Part, Builtin::Current);
         });
}

Equality qopt::judgeEquality(SheetRewriter &R, const EmbeddedNode *E,
                             const Node *Own, const Node *Probe) {
  // A key also covers nodes that the search never looks at. So what M says of
  // the search's own nodes must not keep it from failing.
  Equality Q{Own, Probe, R.Values.getShape(E, Own),
             R.Values.getShape(E, Probe)};
  const ValueShape &Left = Q.OwnShape, &Right = Q.ProbeShape;
  if (!R.fitsInKey(Own))
    Q.Obstacle = "to compute a node's value may raise an error";
  ValueShape Both = R.Values.getShape(nullptr, Own);
  Both.add(Right);
  if (Both.isOnly(ValueShape::Text & ~ValueShape::URI) ||
      Both.isOnly(ValueShape::URI))
    return Q;
  // From XPath 2.0 on, text that is no number cannot be compared with one.
  Q.IsNumeric =
      (Left.isOnly(ValueShape::Number) || Right.isOnly(ValueShape::Number)) &&
      !((Left.Kinds | Right.Kinds) &
        (ValueShape::Boolean | ValueShape::Other)) &&
      !Left.MayBeMany && !Right.MayBeMany && !R.Module->getTraits().HasTypes &&
      !R.Engine.has(ChecksStaticTypes);
  if (!Q.IsNumeric)
    Q.Obstacle = Both.isOnly(ValueShape::Text)
                     ? "a key compares strings, and this compares URIs"
                     : "a key compares strings, and this may compare numbers "
                       "or truth values";
  return Q;
}

/// The own value and the probe of \p Condition, or two nulls.
static std::pair<const Node *, const Node *>
splitEquality(SheetRewriter &R, const Node *Condition) {
  // On text, `eq` differs from `=` only by its errors.
  if (const auto *Binary = dyn_cast<BinaryNode>(Condition);
      Binary &&
      getGeneralComparison(Binary->getOperator()) == Operator::Equal) {
    for (unsigned Side = 0; Side < 2; ++Side) {
      const Node *Own = Condition->getChild(Side);
      const Node *Probe = Condition->getChild(1 - Side);
      // A probe that never changes is a case for hoisting.
      unsigned Reads = findReads(Probe);
      if (findReads(Own) == reads::Item &&
          !(Reads & (reads::Item | reads::Position | reads::Anything)) &&
          (Reads & (reads::Current | reads::Local)))
        return {Own, Probe};
    }
    return {};
  }

  // @a = $v or @b = $v is (@a | @b) = $v.
  NodeVector Choices = getOperandsOf(Operator::Or, Condition);
  if (Choices.size() > 1) {
    const Node *Sought = nullptr;
    for (const Node *&Choice : Choices) {
      auto [Own, Probe] = splitEquality(R, Choice);
      if (!Own || !isa<PathNode>(Own) ||
          (Sought && !isSameXPath(Sought, Probe)))
        return {};
      Choice = Own;
      Sought = Probe;
    }
    return {R.B.create<UnionNode>(TypeKind::NodeSet, Choices), Sought};
  }

  // a[@b = $v] is a/@b = $v.
  const StepNode *Last = getFinalStep(Condition);
  if (!readsOnlyBelow(Condition) || !Last || Last->getPredicates().size() != 1)
    return {};
  auto [Own, Probe] = splitEquality(R, Last->getChild(0));
  if (!Own || !isa<PathNode>(Own) ||
      !llvm::all_of(Own->getChildren(), llvm::IsaPred<StepNode>))
    return {};
  NodeVector Parts(Condition->getChildren().drop_back());
  Parts.push_back(R.makeStep(Last->getAxis(), Last->getTest()));
  if (!isContext(Own))
    llvm::append_range(Parts, Own->getChildren());
  Own = R.makePath(Parts);
  if (findReads(Own) != reads::Item)
    return {};
  return {Own, Probe};
}

std::optional<JoinCondition> qopt::findJoinCondition(SheetRewriter &R,
                                                     const EmbeddedNode *E,
                                                     NodeList Predicates,
                                                     const Node *Step) {
  std::optional<JoinCondition> Best;
  double BestRank = 0;
  for (auto [Index, Predicate] : llvm::enumerate(Predicates)) {
    // What comes before the equality will see fewer nodes.
    if (mayBePositional(Predicate) || R.mayAct(Predicate))
      break;
    NodeVector Conjuncts = getOperandsOf(Operator::And, Predicate);
    for (const Node *Conjunct : Conjuncts) {
      auto [Own, Probe] = splitEquality(R, Conjunct);
      if (!Own)
        continue;
      Equality Compared = judgeEquality(R, E, Own, Probe);
      std::optional<double> Distinct;
      if (Step)
        Distinct = R.Sizes.countValues(Step, Own);
      double Rank = Compared.Obstacle.empty() && !Compared.ProbeShape.MayFail
                        ? Distinct.value_or(HUGE_VAL)
                        : 0;
      if (Best && Rank <= BestRank)
        continue;

      NodeVector Others(Predicates.take_front(Index)), Rest = Conjuncts;
      Rest.erase(llvm::find(Rest, Conjunct));
      // A number alone would ask for a position.
      if (Rest.size() == 1 && Rest[0]->getType().mayBe(TypeKind::Number))
        Rest[0] = createCall(R.B, Builtin::Boolean, Rest[0]);
      if (!Rest.empty())
        Others.push_back(R.B.getLogical(Operator::And, Rest));
      llvm::append_range(Others, Predicates.drop_front(Index + 1));
      // Saxon tests first what does not depend on the node.
      bool IsFirst = Conjunct == Predicates[0] && isa<BinaryNode>(Conjunct) &&
                     llvm::all_of(Others, [](const Node *Other) {
                       return readsOnly(Other, reads::Item | reads::Position);
                     });
      Best = {Compared, Conjunct, Others, IsFirst};
      BestRank = Rank;
    }
  }
  return Best;
}
