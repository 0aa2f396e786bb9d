//===- FitGeode.cpp - Keeps the restrictions that Geode reads alike -------===//
//
// A restriction is true of every row that matters, so one may always be left
// out. It must be, where Geode would find it false: a `float` of 0.1 does not
// equal the literal 0.1, nor a `char` the string 'a'; two copies of an object
// need not be equal; and a member that a Java class lacks is UNDEFINED.
//
// So nothing of the user's may go because a restriction has taken over its job.
//
//===----------------------------------------------------------------------===//

#include "qopt/Conversion/OQLDialects.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

static constexpr StringRef UndeclaredKey =
    "the schema does not declare the key as an attribute";

/// Why Geode might find the fresh condition \p N false, or nothing.
static StringRef findGeodeObstacle(const Node *N) {
  if (N->getOrigin() || isBooleanLiteral(N, false))
    return {};
  if (isa<LogicalNode, ExistsNode, SelectNode, ClauseNode>(N)) {
    for (const Node *Part : isa<SelectNode>(N)
                                ? cast<SelectNode>(N)->get(SelectNode::Where)
                                : N->getChildren())
      if (StringRef Why = findGeodeObstacle(Part); !Why.empty())
        return Why;
    return {};
  }
  if (asOperation(N, "is null") || asOperation(N, "is not null"))
    return {};
  constexpr StringRef Unlike = "Java may compare these values otherwise";
  const auto *Binary = dyn_cast<BinaryNode>(N);
  const auto *Step = Binary || isa<InListNode>(N) || asOperation(N, "not in")
                         ? dyn_cast<MemberNode>(N->getChild(0))
                         : nullptr;
  if (!Step)
    return Unlike;
  const ValueType &Ty = Step->getMember()->Ty;
  if (Ty.isAtomic() && Step->getMember()->IsImplicit)
    return UndeclaredKey;
  if (!Ty.isAtomic() || Ty.K == ValueType::Any ||
      (Binary && Binary->getOperator() > Operator::NotEqual &&
       Ty.K != ValueType::Integer && Ty.K != ValueType::Real))
    return Unlike;
  bool Fits =
      llvm::all_of(N->getChildren().drop_front(), [&](const Node *Item) {
        if (const auto *Other = dyn_cast<MemberNode>(Item))
          return Other->getMember()->Ty.K == Ty.K &&
                 Other->getMember()->Ty.Spelling == Ty.Spelling;
        return isa<LiteralNode>(Item) &&
               comparesInJava(Ty, *cast<LiteralNode>(Item));
      });
  return Fits ? "" : Unlike;
}

/// `x.meta in (select m ...)` as `x.meta.id in (select m.id ...)`, or null.
static const Node *compareByKey(const Node *Test, Builder &B) {
  const Member *Link = cast<MemberNode>(Test->getChild(0))->getMember();
  const Node *Query = Test->getChild(1);
  for (const Member *Key : Link->getTarget()->getAllMembers()) {
    if (Key->IsImplicit || Key->Columns != Link->getTargetColumns() ||
        (Key->Ty.K != ValueType::Integer && Key->Ty.K != ValueType::String))
      continue;
    auto Read = [&](const Node *Object) {
      return B.create<MemberNode>(TypeKind::Unknown, Object,
                                  Key->getOriginal());
    };
    const Node *Outputs = Query->getChild(SelectNode::Outputs);
    const Node *Output = Outputs->getChild(0);
    Outputs = B.withChild(Outputs, 0,
                          B.withChild(Output, 0, Read(Output->getChild(0))));
    return B.withChildren(Test,
                          {Read(Test->getChild(0)),
                           B.withChild(Query, SelectNode::Outputs, Outputs)});
  }
  return nullptr;
}

namespace {
struct GeodeFitter {
  Builder &B;
  function_ref<void(SourceRange, StringRef)> LeftOut;

  /// The parsed node \p Old with the restrictions of \p New, which took its
  /// place. \p Iterators counts those that are in scope.
  const Node *fit(const Node *Old, const Node *New, size_t Iterators);
  const Node *fitWhere(const SelectNode *Old, const SelectNode *New,
                       size_t Iterators);
  const Node *fitRestriction(const Node *N, size_t Iterators, SourceRange At);
};
} // namespace

const Node *GeodeFitter::fitRestriction(const Node *N, size_t Iterators,
                                        SourceRange At) {
  const Node *Test = N->getChild(0);
  bool IsLive = isa<InQueryNode>(Test);
  StringRef Why = findGeodeObstacle(IsLive ? Test->getChild(1) : Test);
  // With no name before it, a member might be another iterator's.
  if (Iterators > 1 &&
      containsNode(IsLive ? Test->getChild(0) : Test, [](const Node *Part) {
        return isa<VarRefNode>(Part) && getPathStart(Part)->IsHidden;
      }))
    Why = "its iterator has no name";
  if (Why.empty() && IsLive && !(Test = compareByKey(Test, B)))
    Why = UndeclaredKey;
  if (Why.empty())
    return B.withChild(N, 0, Test);
  LeftOut(At, Why);
  return nullptr;
}

const Node *GeodeFitter::fitWhere(const SelectNode *Old, const SelectNode *New,
                                  size_t Iterators) {
  NodeVector Kept;
  llvm::DenseMap<const Node *, const Node *> Successors;
  for (const Node *Item : New->get(SelectNode::Where))
    if (!isa<RestrictionNode>(Item))
      Successors[Item->getOrigin()] = Item;
    else if (const Node *Fit = fitRestriction(Item, Iterators, Old->getRange()))
      Kept.push_back(Fit);
  for (const Node *Item : Old->get(SelectNode::Where))
    Kept.push_back(fit(Item, Successors.lookup(Item), Iterators));
  if (const Node *Where = Old->getChild(SelectNode::Where))
    return B.withChildren(Where, Kept);
  return Kept.empty()
             ? nullptr
             : B.create<ClauseNode>(TypeKind::None, Kept, ClauseNode::Where);
}

const Node *GeodeFitter::fit(const Node *Old, const Node *New,
                             size_t Iterators) {
  if (!Old || !New || New == Old || New->getOrigin() != Old ||
      New->getChildren().size() != Old->getChildren().size())
    return Old;
  const auto *Block = dyn_cast<SelectNode>(Old);
  Iterators += Block ? Block->get(SelectNode::From).size() : 0;
  NodeVector Parts;
  for (auto [I, Part] : llvm::enumerate(Old->getChildren()))
    Parts.push_back(Block && I == SelectNode::Where
                        ? fitWhere(Block, cast<SelectNode>(New), Iterators)
                        : fit(Part, New->getChild(I), Iterators));
  return B.withChildren(Old, Parts);
}

const Node *
qopt::fitToGeode(const Node *Old, const Node *New, Builder &B,
                 function_ref<void(SourceRange, StringRef)> LeftOut) {
  return GeodeFitter{B, LeftOut}.fit(Old, New, 0);
}
