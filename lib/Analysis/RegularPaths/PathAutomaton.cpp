//===- PathAutomaton.cpp - A regular path as an automaton -----------------===//
//
// Going round a star without a step leads nowhere new: (a|()[b])* selects what
// a* does. Such rounds are left out, or a star would outlive an acyclic M.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/Automata/Regex.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

namespace {
/// Algorithm 4.4 of the paper.
class PathSpeller {
public:
  PathSpeller(std::vector<PathLetter> &Letters, Budget &Work)
      : Letters(Letters), Work(Work) {}

  const Regex *spellPath(const Node *N);
  bool isRegular() const { return IsRegular; }

private:
  using Parts = SmallVector<const Regex *>;

  const Regex *getLetter(PathLetter L);
  const Regex *spellCondition(const Node *N);
  const Regex *addConditions(const Regex *Base, NodeList Conditions);
  /// The words of \p R that have no step, and those that have one.
  const Regex *getStaying(const Regex *R);
  const Regex *getMoving(const Regex *R);

  std::vector<PathLetter> &Letters;
  Budget &Work;
  RegexPool Pool;
  std::map<PathLetter, Letter> Numbers;
  llvm::DenseMap<const Regex *, const Regex *> Staying;
  bool IsRegular = true;
};
} // namespace

const Regex *PathSpeller::getLetter(PathLetter L) {
  auto [It, IsNew] = Numbers.try_emplace(L, Letters.size());
  if (IsNew)
    Letters.push_back(L);
  return Pool.getSingle(It->second);
}

const Regex *PathSpeller::getStaying(const Regex *R) {
  if (R->HasEmptyWord)
    return Pool.getEmptyWord();
  if (R->Kind == Regex::Single)
    return Letters[R->First].IsCondition ? R : Pool.getNothing();
  if (const Regex *Known = Staying.lookup(R))
    return Known;
  Parts Inner;
  for (const Regex *Part : R->Parts)
    Inner.push_back(getStaying(Part));
  return Staying[R] = R->Kind == Regex::Sequence ? Pool.getSequence(Inner)
                                                 : Pool.getChoice(Inner);
}

const Regex *PathSpeller::getMoving(const Regex *R) {
  if (getStaying(R)->Kind == Regex::Nothing ||
      !Work.spend(1 + R->Parts.size() * R->Parts.size()))
    return R;
  if (R->Kind == Regex::Star)
    return Pool.getSequence({R->Parts[0], R});
  Parts Ways, Sequence(R->Parts.begin(), R->Parts.end());
  for (auto [I, Part] : llvm::enumerate(R->Parts)) {
    // In a sequence, this part is the first to take a step.
    Sequence[I] = getMoving(Part);
    Ways.push_back(R->Kind == Regex::Choice ? Sequence[I]
                                            : Pool.getSequence(Sequence));
    Sequence[I] = getStaying(Part);
  }
  return Pool.getChoice(Ways);
}

const Regex *PathSpeller::spellCondition(const Node *N) {
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (!Logical)
    return getLetter({N, /*IsCondition=*/true});
  Parts Operands;
  for (const Node *Operand : N->getChildren())
    Operands.push_back(spellCondition(Operand));
  return Logical->isAnd() ? Pool.getSequence(Operands)
                          : Pool.getChoice(Operands);
}

const Regex *PathSpeller::addConditions(const Regex *Base,
                                        NodeList Conditions) {
  Parts Sequence = {Base};
  for (const Node *Condition : Conditions)
    Sequence.push_back(spellCondition(Condition));
  return Pool.getSequence(Sequence);
}

const Regex *PathSpeller::spellPath(const Node *N) {
  if (const auto *Step = dyn_cast<StepNode>(N)) {
    IsRegular &= Step->getAxis() == Axis::Child &&
                 Step->getTest().Kind == NodeTest::Name;
    return addConditions(getLetter({N, /*IsCondition=*/false}),
                         Step->getPredicates());
  }
  if (const auto *Filter = dyn_cast<FilterNode>(N))
    return addConditions(spellPath(Filter->getBase()), Filter->getPredicates());
  const auto *Path = dyn_cast<PathNode>(N);
  IsRegular &= Path ? !Path->isAbsolute() : isa<UnionNode, ClosureNode>(N);
  if (!IsRegular || !Work.spend())
    return Pool.getNothing();
  Parts Inner;
  for (const Node *Child : N->getChildren())
    Inner.push_back(spellPath(Child));
  if (isa<ClosureNode>(N))
    return Pool.getStar(getMoving(Inner[0]));
  return Path ? Pool.getSequence(Inner) : Pool.getChoice(Inner);
}

std::optional<PathAutomaton> PathAutomaton::build(const Node *Path,
                                                  Budget &Work) {
  PathAutomaton A;
  PathSpeller Speller(A.Letters, Work);
  std::optional<NFA> Words = buildNFA(Speller.spellPath(Path), Work);
  if (!Words || !Speller.isRegular())
    return std::nullopt;
  A.Words = std::move(*Words);
  return A;
}

std::optional<ProductNFA> PathAutomaton::join(const Reachability &Reach,
                                              const PlaceSet &Starts,
                                              Budget &Work) const {
  const MetaGraph &Graph = Reach.getSpace().getGraph();
  auto Move = [&](unsigned From, Letter On, SmallVectorImpl<unsigned> &To) {
    auto [N, IsCondition] = Letters[On];
    if (IsCondition) {
      const Reachability::Facts *F = Reach.lookUp(N);
      if (F && From < F->Result.MayHold.size() && F->Result.MayHold.test(From))
        To.push_back(From);
      return;
    }
    const NodeTest &Test = cast<StepNode>(N)->getTest();
    // A name is compared far faster than a transition is made.
    constexpr unsigned NamesPerStep = 8;
    Work.spend(Graph[From].Children.size() / NamesPerStep);
    for (const MetaEdge &Edge : Graph[From].Children)
      if (Graph[Edge.Child].allowsName(Test.URI, Test.Local))
        To.push_back(Edge.Child);
  };
  std::vector<unsigned> Nodes;
  for (unsigned P : Starts.set_bits())
    Nodes.push_back(P);
  return multiply(Words, Nodes, Move, Work);
}
