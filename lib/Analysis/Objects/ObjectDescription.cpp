//===- ObjectDescription.cpp - M(Q) as a query on objects -----------------===//
//
// A region is Q joined with M(Q) already, so M(Q) is its meta-level objects,
// the edges between them, and the conditions that read nothing else. Whatever
// is left out only makes the result larger.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

namespace {

class DescriptionBuilder {
public:
  DescriptionBuilder(Builder &B, function_ref<bool(const Class &)> Wanted)
      : B(B), Wanted(Wanted) {}
  const Node *build(const Region &R, ArrayRef<unsigned> Outputs);

private:
  /// An expression for each object of a region, or null.
  using Variables = std::vector<const Node *>;

  bool isWanted(const Region &R, unsigned Object) const {
    const Region::Object &O = R.Objects[Object];
    return O.IsMeta && O.Of && !O.Table && (!Wanted || Wanted(*O.Of));
  }
  std::vector<bool> findNeeded(const Region &R,
                               ArrayRef<unsigned> Outputs) const;
  const Node *step(const Node *From, const Member *Via);
  const Node *bind(const Region &R, unsigned Object, const Node *Collection,
                   Variables &Vars);
  /// Null if the two are one expression.
  const Node *equate(const Node *Left, const Node *Right) {
    return isSameExpression(Left, Right)
               ? nullptr
               : B.getComparison(Operator::Equal, Left, Right);
  }
  const Node *lift(const Region::Condition &C, const Variables &Vars);
  const Node *makeBlock(NodeList Outputs, NodeList Sources,
                        NodeList Conditions);
  NodeVector quantify(NodeList Sources, NodeList Conditions);
  NodeVector describe(const Region &R, const std::vector<bool> &Needed,
                      Variables Vars, bool IsBranch);

  Builder &B;
  function_ref<bool(const Class &)> Wanted;
  llvm::StringSet<> Names;
};

} // namespace

/// Leaves out the layers above that the query says nothing about.
std::vector<bool>
DescriptionBuilder::findNeeded(const Region &R,
                               ArrayRef<unsigned> Outputs) const {
  std::vector<bool> Needed(R.Objects.size(), true);
  for (const Region::Edge &E : R.Edges)
    if (E.Via && E.Via->isLink() && isWanted(R, E.From) &&
        !R.Objects[E.To].Source && R.Choices.empty())
      Needed[E.To] = false;
  for (const Region::Condition &C : R.Conditions)
    for (const Region::Read &Read : C.Reads)
      Needed[Read.Value.Object] = true;
  for (const Region::Edge &E : llvm::reverse(R.Edges))
    if (E.Why != Region::Edge::Implied ||
        (E.Via && E.Via->isLink() && Needed[E.To]))
      Needed[E.From] = Needed[E.To] = true;
  for (unsigned Object : Outputs)
    Needed[Object] = true;
  for (unsigned Object = 0; Object != Needed.size(); ++Object)
    Needed[Object] = Needed[Object] && isWanted(R, Object);
  return Needed;
}

const Node *DescriptionBuilder::step(const Node *From, const Member *Via) {
  TypeKind Kind = Via->Ty.isSet()      ? TypeKind::Collection
                  : Via->Ty.isAtomic() ? TypeKind::Unknown
                                       : TypeKind::Object;
  return B.create<MemberNode>({Kind, &Via->Ty}, From, Via);
}

/// Lets \p Value stand for \p Object, and for those that are known to equal it.
static void setDescribed(const Region &R, unsigned Object, const Node *Value,
                         std::vector<const Node *> &Vars) {
  Vars[Object] = Value;
  auto Spread = [&](unsigned A, unsigned B) {
    unsigned Other = A == Object ? B : A;
    if ((A == Object || B == Object) && !Vars[Other] &&
        R.Objects[Other].Of == R.Objects[Object].Of)
      setDescribed(R, Other, Value, Vars);
  };
  for (auto [A, B] : R.Same)
    Spread(A, B);
  for (const Region::Condition &C : R.Conditions)
    if (C.Form == Region::Condition::Equality && C.Reads[0].Value.isObject())
      Spread(C.Reads[0].Value.Object, C.Reads[1].Value.Object);
}

/// A source for \p Object, named as the query names what it describes.
const Node *DescriptionBuilder::bind(const Region &R, unsigned Object,
                                     const Node *Collection, Variables &Vars) {
  unsigned Below = Object;
  for (const Region::Edge &E : llvm::reverse(R.Edges))
    if (E.To == Below && E.Via && E.Via->isLink() && !R.Objects[Below].Source)
      Below = E.From;
  const Variable *Written = R.Objects[Below].getVariable();
  auto *Var = B.allocate<Variable>();
  Var->Of = R.Objects[Object].Of;
  Var->IsHidden =
      !Written || Written->IsHidden || !Names.insert(Written->Name).second;
  Var->Name = Var->IsHidden ? "" : Written->Name;
  setDescribed(R, Object, B.create<VarRefNode>(TypeKind::Object, {}, Var),
               Vars);
  if (!Collection)
    Collection = B.create<ExtentNode>(TypeKind::Collection, {},
                                      StringRef(Var->Of->Name), Var->Of);
  return B.create<SourceNode>(TypeKind::None, {Collection, nullptr}, Var);
}

const Node *DescriptionBuilder::lift(const Region::Condition &C,
                                     const Variables &Vars) {
  if (C.Form == Region::Condition::Other ||
      !llvm::all_of(C.Reads,
                    [&](auto &Read) { return Vars[Read.Value.Object]; }))
    return nullptr;
  auto Spell = [&](Region::Slot S) {
    return S.Attribute ? step(Vars[S.Object], S.Attribute) : Vars[S.Object];
  };
  if (C.Form == Region::Condition::Equality)
    return equate(Spell(C.Reads[0].Value), Spell(C.Reads[1].Value));
  std::function<const Node *(const Node *)> Replace = [&](const Node *N) {
    for (const Region::Read &Read : C.Reads)
      if (Read.Leaf == N)
        return Spell(Read.Value);
    return mapChildren(N, B, Replace);
  };
  return Replace(C.Text);
}

const Node *DescriptionBuilder::makeBlock(NodeList Outputs, NodeList Sources,
                                          NodeList Conditions) {
  auto Clause = [&](NodeList Items, ClauseNode::Role Role) -> const Node * {
    return Items.empty() ? nullptr
                         : B.create<ClauseNode>(TypeKind::None, Items, Role);
  };
  return B.create<SelectNode>(
      TypeKind::Collection,
      {Clause(Outputs, ClauseNode::Outputs), Clause(Sources, ClauseNode::From),
       Clause(Conditions, ClauseNode::Where), nullptr, nullptr, nullptr});
}

/// Says that \p Sources have values that meet \p Conditions. Sources that have
/// nothing in common get quantifiers of their own, so that no product is made.
NodeVector DescriptionBuilder::quantify(NodeList Sources, NodeList Conditions) {
  llvm::DenseMap<const Variable *, unsigned> Position;
  for (auto [I, Source] : llvm::enumerate(Sources))
    Position[cast<SourceNode>(Source)->getVariable()] = I;
  llvm::IntEqClasses Groups(Sources.size());
  auto Tie = [&](const Node *N, unsigned Group) {
    walk(N, [&](const Node *Part) {
      auto It =
          Position.find(isa<VarRefNode>(Part) ? getPathStart(Part) : nullptr);
      if (It != Position.end())
        Group =
            Groups.join(It->second, Group == Region::None ? It->second : Group);
      return true;
    });
    return Group;
  };
  for (auto [I, Source] : llvm::enumerate(Sources))
    Tie(Source, I);
  NodeVector Result;
  std::vector<unsigned> Homes;
  for (const Node *Condition : Conditions)
    if (Homes.emplace_back(Tie(Condition, Region::None)) == Region::None)
      Result.push_back(Condition);

  for (unsigned First = 0; First != Sources.size(); ++First) {
    if (Groups.findLeader(First) != First)
      continue;
    NodeVector Own = {Sources[First]}, Later, Tests;
    for (unsigned I = First + 1; I != Sources.size(); ++I)
      if (Groups.findLeader(I) == First)
        Later.push_back(Sources[I]);
    for (auto [Condition, Home] : llvm::zip(Conditions, Homes))
      if (Home != Region::None && Groups.findLeader(Home) == First)
        Tests.push_back(Condition);
    Tests = quantify(Later, Tests);
    // A step that only leads on is part of a longer path.
    if (Tests.size() == 1 && !Later.empty()) {
      const auto *Next = cast<SelectNode>(Tests[0]->getChild(0));
      llvm::append_range(Own, Next->get(SelectNode::From));
      Tests = NodeVector(Next->get(SelectNode::Where));
    }
    Result.push_back(
        B.create<ExistsNode>(TypeKind::Boolean, makeBlock({}, Own, Tests)));
  }
  return Result;
}

/// The conditions that \p R puts on the objects that have variables in \p Vars.
NodeVector DescriptionBuilder::describe(const Region &R,
                                        const std::vector<bool> &Needed,
                                        Variables Vars, bool IsBranch) {
  Vars.resize(R.Objects.size());
  std::vector<const Region::Edge *> Edges;
  for (auto [I, E] : llvm::enumerate(R.Edges))
    if (E.Via && Needed[E.From] && Needed[E.To] &&
        (!IsBranch || I >= R.InheritedEdges || !Vars[E.From] || !Vars[E.To]))
      Edges.push_back(&E);

  // Depth first, so that the steps of a path stand side by side.
  NodeVector Sources, Conditions;
  std::function<void(unsigned)> Descend = [&](unsigned From) {
    for (const Region::Edge *&E : Edges) {
      if (!E || Vars[E->From] != Vars[From] || Vars[E->To] ||
          !E->Via->getTarget()->isSubclassOf(*R.Objects[E->To].Of))
        continue;
      const Region::Edge &Taken = *std::exchange(E, nullptr);
      const Node *Path = step(Vars[From], Taken.Via);
      if (Taken.Via->isLink())
        setDescribed(R, Taken.To, Path, Vars);
      else
        Sources.push_back(bind(R, Taken.To, Path, Vars));
      Descend(Taken.To);
    }
  };
  for (unsigned Object = 0; Object != Vars.size(); ++Object)
    if (Vars[Object])
      Descend(Object);
  for (unsigned Object = 0; Object != Vars.size(); ++Object)
    if (Needed[Object] && !Vars[Object]) {
      Sources.push_back(bind(R, Object, nullptr, Vars));
      Descend(Object);
    }

  for (const Region::Edge *E : Edges) {
    if (!E)
      continue;
    const Node *To = Vars[E->To], *Path = step(Vars[E->From], E->Via);
    Conditions.push_back(E->Via->Ty.isSet() ? B.create<InQueryNode>(
                                                  TypeKind::Boolean, {To, Path})
                                            : equate(To, Path));
  }
  for (auto [First, Second] : R.Same)
    if (Vars[First] && Vars[Second])
      Conditions.push_back(equate(Vars[First], Vars[Second]));
  for (const Region::Condition &C :
       llvm::drop_begin(R.Conditions, IsBranch ? R.InheritedConditions : 0))
    Conditions.push_back(lift(C, Vars));
  llvm::erase(Conditions, nullptr);
  for (const Region::Choice &Choice : R.Choices) {
    NodeVector Branches;
    for (const Region &Branch : Choice.Branches)
      Branches.push_back(B.getLogical(
          Operator::And, describe(Branch, findNeeded(Branch, {}), Vars, true)));
    if (llvm::none_of(Branches,
                      [](auto *N) { return isBooleanLiteral(N, true); }))
      Conditions.push_back(B.getLogical(Operator::Or, Branches));
  }

  return quantify(Sources, Conditions);
}

const Node *DescriptionBuilder::build(const Region &R,
                                      ArrayRef<unsigned> Outputs) {
  Variables Vars(R.Objects.size());
  NodeVector Sources, Values;
  for (unsigned Object : Outputs) {
    if (!Vars[Object])
      Sources.push_back(bind(R, Object, nullptr, Vars));
    Values.push_back(B.create<OutputNode>(TypeKind::None, Vars[Object]));
  }
  return makeBlock(Values, Sources,
                   describe(R, findNeeded(R, Outputs), Vars, false));
}

const Node *qopt::buildDescription(const Region &R,
                                   ArrayRef<unsigned> MetaObjects, Builder &B,
                                   function_ref<bool(const Class &)> Wanted) {
  return DescriptionBuilder(B, Wanted).build(R, MetaObjects);
}
