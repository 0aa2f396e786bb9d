//===- Contexts.cpp - What is known of the context node of a spot ---------===//

#include "Transforms/Indexing/Contexts.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"

using namespace qopt;

/// Whether \p Wanted takes each node to which \p Parts lead, or its parent.
/// \p Pending is a predicate of the last part that is yet to be tested.
static bool leadsOnlyTo(NodeList Parts, const StepNode *Wanted, bool OfParent,
                        const Node *Pending) {
  if (OfParent) {
    if (Parts.empty() || !(getStepAlong(Parts.back(), Axis::Child) ||
                           getStepAlong(Parts.back(), Axis::Attribute)))
      return false;
    Parts = Parts.drop_back();
  }
  const StepNode *Last = Parts.empty() ? nullptr : getFinalStep(Parts.back());
  bool WantsAttribute = Wanted->getAxis() == Axis::Attribute;
  if (!Last || Last->getAxis() == Axis::Namespace ||
      (Last->getAxis() == Axis::Attribute) != WantsAttribute ||
      !includesTest(Wanted->getTest(), Last->getTest()))
    return false;
  NodeList Passed = Last->getPredicates().take_while(
      [&](const Node *Predicate) { return Predicate != Pending; });
  return llvm::all_of(Wanted->getPredicates(), [&](const Node *Predicate) {
    return llvm::any_of(Passed, [&](const Node *Other) {
      return isSameXPath(Predicate, Other);
    });
  });
}

static bool isContextWrittenLike(SheetRewriter &R, const Spot &At,
                                 const StepNode *Step, bool OfParent) {
  if (At.Filtered) {
    const Spot *Predicate = &At;
    while (Predicate->Outer != At.Filtered)
      Predicate = Predicate->Outer;
    // libxslt's pattern @a also takes p:a.
    return !(At.E->isPattern() && Step->getAxis() == Axis::Attribute) &&
           leadsOnlyTo(getParts(At.Filtered->N).take_front(At.Part + 1), Step,
                       OfParent, Predicate->N);
  }
  const ElementNode *Owner = R.Values.getFocusOwner(At.E);
  const EmbeddedNode *Source = nullptr;
  if (Owner->is(Construct::ForEach))
    Source = Owner->getSelect();
  else if (Owner->is(Construct::Template) && Owner->getHead().Symbol.empty() &&
           !Owner->getHead().HasUnknownCallers &&
           Step->getAxis() != Axis::Attribute)
    Source = Owner->getPattern();
  return Source &&
         llvm::all_of(getBranches(Source->getRoot()), [&](const Node *Branch) {
           return leadsOnlyTo(getParts(Branch), Step, OfParent, nullptr);
         });
}

bool qopt::isContextLike(SheetRewriter &R, const Spot &At, const StepNode *Step,
                         bool OfParent) {
  if (!Step->getTest().isPrincipal() || !Step->getTest().Written.empty())
    return false;
  if (isContextWrittenLike(R, At, Step, OfParent))
    return true;
  if (!Step->getPredicates().empty() || !R.Values.runsInSource(At.E, At.N))
    return false;
  const Places &Space = R.Values.getFlow().getSpace();
  PlaceSet Set = R.Values.lookUp(At.E, At.N)->In;
  if (Set.test(MetaGraph::Document))
    return false;
  if (OfParent)
    Set = Space.follow(Axis::Parent, Set);
  Axis Direction =
      Step->getAxis() == Axis::Attribute ? Axis::Attribute : Axis::Child;
  return llvm::all_of(Set.set_bits(), [&](unsigned P) {
    return Space.passes(P, Direction, Step->getTest()) == Truth::Yes;
  });
}

const Node *qopt::normalize(SheetRewriter &R, const Node *N, const Spot *At) {
  if (At && At->Filtered)
    At = nullptr;
  if (At && isCallOf(N, Builtin::Current))
    return R.makePath({});
  // A local variable is defined by earlier ones, so this ends.
  if (const EmbeddedNode *Definition = At ? R.Values.getDefinition(N) : nullptr;
      Definition && !cast<ParameterNode>(N)->getVariable()->IsGlobal &&
      readsOnly(Definition->getRoot(), reads::Item | reads::Current) &&
      R.Values.getFocusOwner(Definition) == R.Values.getFocusOwner(At->E))
    return normalize(R, Definition->getRoot(), At);
  if (isCallWith(N, builtin::DefaultsToItem) && N->getChildren().empty())
    return createCall(R.B, getCalledBuiltin(N), R.makePath({}));
  if (isa<PathNode>(N) && !isAbsolutePath(N)) {
    NodeVector Parts;
    for (auto [Index, Part] : llvm::enumerate(N->getChildren())) {
      const Node *Plain =
          Index > 0 || isa<StepNode>(Part) ? Part : normalize(R, Part, At);
      if (Index == 0 && !isAbsolutePath(Plain))
        llvm::append_range(Parts, getParts(Plain));
      else
        Parts.push_back(Plain);
    }
    llvm::erase_if(Parts,
                   [](auto *Part) { return isBareStep(Part, Axis::Self); });
    return R.makePath(Parts);
  }
  if (!isa<CallNode, BinaryNode, UnionNode>(N))
    return N;
  return mapChildren(
      N, R.B, [&](const Node *Child) { return normalize(R, Child, At); });
}
