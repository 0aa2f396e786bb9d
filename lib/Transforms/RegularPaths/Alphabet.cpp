//===- Alphabet.cpp - The letters of a pruned path ------------------------===//

#include "Transforms/RegularPaths/Alphabet.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

uint64_t qopt::measurePath(const Node *N) {
  uint64_t Size = 0;
  walk(N, [&](const Node *Part) {
    Size += isa<StepNode, ClosureNode>(Part) || isEmptyPath(Part);
    return true;
  });
  return Size;
}

Letter PathAlphabet::getLetter(PathLetter L) {
  std::string Key = L.IsCondition ? "?" : "";
  walk(L.N, [&](const Node *N) {
    std::string Details;
    llvm::raw_string_ostream OS(Details);
    if (const auto *Literal = dyn_cast<LiteralNode>(N))
      OS << Literal->getValue();
    else
      N->printDetails(OS);
    Key += (N->getKindName() + Twine(Details.size()) + ":" + Details +
            Twine(L.IsCondition ? N->getChildren().size() : 0))
               .str();
    return L.IsCondition;
  });
  auto [It, IsNew] = Numbers.try_emplace(std::move(Key), Letters.size());
  if (IsNew && !L.IsCondition)
    L.N = B.withChildren(L.N, {});
  if (IsNew)
    Letters.push_back(L);
  return It->second;
}

std::vector<uint64_t> PathAlphabet::getWeights() const {
  std::vector<uint64_t> Weights;
  Weights.reserve(Letters.size());
  for (PathLetter L : Letters)
    Weights.push_back(measurePath(L.N));
  return Weights;
}

const Node *PathAlphabet::getSequence(NodeList Parts) {
  return Parts.size() == 1
             ? Parts[0]
             : B.create<PathNode>(TypeKind::NodeSet, Parts, /*Absolute=*/false);
}

void PathAlphabet::appendLetter(NodeVector &Parts, PathLetter L) {
  if (!L.IsCondition)
    return Parts.push_back(L.N);
  if (isEmptyPath(L.N))
    return;
  const Node *Base = Parts.empty() ? getSequence({}) : Parts.pop_back_val();
  NodeVector Children = {Base};
  if (isa<FilterNode>(Base))
    Children = NodeVector(Base->getChildren());
  if (!llvm::is_contained(llvm::drop_begin(Children), L.N))
    Children.push_back(L.N);
  Parts.push_back(B.create<FilterNode>(TypeKind::NodeSet, Children));
}

void PathAlphabet::appendChoice(NodeVector &Parts, const Regex *R,
                                RegexPool &Pool) {
  auto IsCondition = [&](const Regex *Part) {
    return Part->Kind == Regex::Single && Letters[Part->First].IsCondition;
  };
  auto StartsInPlace = [&](const Regex *Part) {
    return Part->Kind == Regex::EmptyWord ||
           IsCondition(Part->Kind == Regex::Sequence ? Part->Parts[0] : Part);
  };
  // a[c]|a.b reads better than a.(()[c]|b), so the step goes inside.
  NodeVector Head;
  if (!Parts.empty() && llvm::any_of(R->Parts, StartsInPlace) &&
      isa<StepNode>(isa<FilterNode>(Parts.back()) ? Parts.back()->getChild(0)
                                                  : Parts.back()))
    Head.push_back(Parts.pop_back_val());

  NodeVector Branches;
  auto AddBranch = [&](const Regex *Branch) {
    NodeVector Sequence = Head;
    append(Sequence, Branch, Pool);
    if (Sequence.size() == 1 && isa<UnionNode>(Sequence[0]))
      llvm::append_range(Branches, Sequence[0]->getChildren());
    else
      Branches.push_back(getSequence(Sequence));
  };
  SmallVector<const Regex *> Moving;
  for (const Regex *Branch : R->Parts)
    if (!Head.empty() && !StartsInPlace(Branch))
      Moving.push_back(Branch);
    else if (!R->HasEmptyWord || !IsCondition(Branch))
      AddBranch(Branch);
  if (!Moving.empty())
    AddBranch(Pool.getChoice(Moving));
  if (Branches.size() > 1)
    Parts.push_back(B.create<UnionNode>(TypeKind::NodeSet, Branches));
  else if (!isEmptyPath(Branches[0]))
    Parts.push_back(Branches[0]);
}

void PathAlphabet::append(NodeVector &Parts, const Regex *R, RegexPool &Pool) {
  switch (R->Kind) {
  case Regex::Nothing:
    return Parts.push_back(B.create<UnionNode>(TypeKind::NodeSet, {}));
  case Regex::Single:
    return appendLetter(Parts, Letters[R->First]);
  case Regex::Choice:
    return appendChoice(Parts, R, Pool);
  case Regex::Star:
    return Parts.push_back(
        B.create<ClosureNode>(TypeKind::NodeSet, buildPath(R->Parts[0], Pool)));
  case Regex::EmptyWord:
  case Regex::Sequence:
    for (const Regex *Part : R->Parts)
      append(Parts, Part, Pool);
  }
}

const Node *PathAlphabet::buildPath(const Regex *R, RegexPool &Pool) {
  NodeVector Parts;
  append(Parts, R, Pool);
  return getSequence(Parts);
}
