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
#include "llvm/ADT/StringSet.h"

using namespace qopt;

namespace {

class DescriptionBuilder {
public:
  /// \p Wanted tells the classes whose objects may appear.
  DescriptionBuilder(Builder &B, function_ref<bool(const Class &)> Wanted)
      : B(B), Wanted(Wanted) {}
  const Node *build(const Region &R, ArrayRef<unsigned> Outputs);

private:
  /// The variable of each object of a region, or null.
  using Variables = std::vector<const Variable *>;

  bool isWanted(const Region &R, unsigned Object) const {
    const Region::Object &O = R.Objects[Object];
    return O.IsMeta && O.Of && !O.Table && Wanted(*O.Of);
  }
  std::vector<bool> findNeeded(const Region &R,
                               ArrayRef<unsigned> Outputs) const;
  const Node *refer(const Variable *Var) {
    return B.create<VarRefNode>(TypeKind::Object, {}, Var);
  }
  const Node *step(const Variable *From, const Member *Via);
  const Node *bind(const Region &R, unsigned Object, const Node *Collection,
                   Variables &Vars);
  const Node *lift(const Region::Condition &C, const Variables &Vars);
  const Node *makeBlock(NodeList Outputs, NodeList Sources,
                        NodeList Conditions);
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

const Node *DescriptionBuilder::step(const Variable *From, const Member *Via) {
  TypeKind Kind = Via->Ty.isSet()      ? TypeKind::Collection
                  : Via->Ty.isAtomic() ? TypeKind::Unknown
                                       : TypeKind::Object;
  return B.create<MemberNode>({Kind, &Via->Ty}, refer(From), Via);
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
  Vars[Object] = Var;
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
    return S.Attribute ? step(Vars[S.Object], S.Attribute)
                       : refer(Vars[S.Object]);
  };
  if (C.Form == Region::Condition::Equality)
    return B.getComparison(Operator::Equal, Spell(C.Reads[0].Value),
                           Spell(C.Reads[1].Value));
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
      if (!E || E->From != From || Vars[E->To] ||
          !E->Via->getTarget()->isSubclassOf(*R.Objects[E->To].Of))
        continue;
      const Region::Edge &Taken = *std::exchange(E, nullptr);
      Sources.push_back(bind(R, Taken.To, step(Vars[From], Taken.Via), Vars));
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
    const Node *To = refer(Vars[E->To]), *Path = step(Vars[E->From], E->Via);
    Conditions.push_back(
        E->Via->Ty.isSet()
            ? B.create<InQueryNode>(TypeKind::Boolean, {To, Path})
            : static_cast<const Node *>(
                  B.getComparison(Operator::Equal, To, Path)));
  }
  for (auto [First, Second] : R.Same)
    if (Vars[First] && Vars[Second])
      Conditions.push_back(B.getComparison(Operator::Equal, refer(Vars[First]),
                                           refer(Vars[Second])));
  for (const Region::Condition &C :
       llvm::drop_begin(R.Conditions, IsBranch ? R.InheritedConditions : 0))
    if (const Node *Lifted = lift(C, Vars))
      Conditions.push_back(Lifted);
  for (const Region::Choice &Choice : R.Choices) {
    NodeVector Branches;
    for (const Region &Branch : Choice.Branches)
      Branches.push_back(B.getLogical(
          Operator::And, describe(Branch, findNeeded(Branch, {}), Vars, true)));
    if (llvm::none_of(Branches,
                      [](auto *N) { return isBooleanLiteral(N, true); }))
      Conditions.push_back(B.getLogical(Operator::Or, Branches));
  }

  NodeVector Outer, Inner;
  for (const Node *Condition : Conditions) {
    bool IsInner = containsNode(Condition, [&](const Node *N) {
      return isa<VarRefNode>(N) && llvm::any_of(Sources, [&](const Node *S) {
               return cast<SourceNode>(S)->getVariable() == getPathStart(N);
             });
    });
    (IsInner ? Inner : Outer).push_back(Condition);
  }
  if (!Sources.empty())
    Outer.push_back(
        B.create<ExistsNode>(TypeKind::Boolean, makeBlock({}, Sources, Inner)));
  return Outer;
}

const Node *DescriptionBuilder::build(const Region &R,
                                      ArrayRef<unsigned> Outputs) {
  Variables Vars(R.Objects.size());
  NodeVector Sources, Values;
  for (unsigned Object : Outputs) {
    if (!Vars[Object])
      Sources.push_back(bind(R, Object, nullptr, Vars));
    Values.push_back(B.create<OutputNode>(TypeKind::None, refer(Vars[Object])));
  }
  return makeBlock(Values, Sources,
                   describe(R, findNeeded(R, Outputs), Vars, false));
}

const Node *qopt::buildDescription(const Region &R, unsigned MetaObject,
                                   Builder &B) {
  auto Any = [](const Class &) { return true; };
  return DescriptionBuilder(B, Any).build(R, MetaObject);
}

namespace {

class QueryDescriber {
public:
  QueryDescriber(const Node *Root, PassContext &Ctx)
      : Views(Ctx.getAnalysis<MatchViews>(Root)), S(*Ctx.getSchema()),
        B(Ctx.getBuilder()) {}

  struct Description {
    const Node *Query;
    /// For each column, its class, and the link to it from the column of Q. The
    /// link is null where Q's column is not the described object itself.
    std::vector<const Class *> Classes;
    std::vector<const Member *> Links;
  };
  std::vector<Description> describe(const Node *N);

private:
  unsigned getLayer(const Class &C);
  std::vector<Description> describeBlock(const SelectNode *Block);
  std::vector<Description> describeSet(const SetOperationNode *Set);

  const MatchViews &Views;
  const Schema &S;
  Builder &B;
  llvm::DenseMap<const Class *, unsigned> Layers;
};

} // namespace

/// 0 for a class that describes none.
unsigned QueryDescriber::getLayer(const Class &C) {
  if (auto It = Layers.find(&C); It != Layers.end())
    return It->second;
  unsigned Layer = 0;
  for (const Class *Below : S.getClasses())
    if (S.describes(C, *Below))
      Layer = std::max(Layer, getLayer(*Below) + 1);
  return Layers[&C] = Layer;
}

std::vector<QueryDescriber::Description>
QueryDescriber::describeBlock(const SelectNode *Block) {
  const Region *R = llvm::find_if(
      Views.getRegions(), [&](const Region &R) { return R.Block == Block; });
  if (R == Views.getRegions().end())
    return {};
  // M(Q) is one layer above the lowest that Q ranges over.
  unsigned Layer = Region::None;
  for (const Region::Edge &E : R->Edges)
    if (E.Via && E.Via->isLink())
      Layer = std::min(Layer, getLayer(*E.Via->getTarget()));
  auto Wanted = [&](const Class &C) { return getLayer(C) >= Layer; };

  Description D{nullptr, {}, {}};
  std::vector<unsigned> Outputs;
  auto Project = [&](const Node *Value, const Variable *Var) {
    auto Add = [&](unsigned Object, const Member *Link) {
      Outputs.push_back(Object);
      D.Classes.push_back(R->Objects[Object].Of);
      D.Links.push_back(isa<VarRefNode>(Value) ? Link : nullptr);
    };
    for (auto [Object, O] : llvm::enumerate(R->Objects)) {
      if (!Var || O.getVariable() != Var)
        continue;
      if (O.IsMeta && Wanted(*O.Of))
        return Add(Object, nullptr);
      for (const Region::Edge &E : R->Edges)
        if (E.From == Object && E.Via && E.Via->isLink())
          Add(E.To, E.Via);
      return;
    }
  };
  for (const Node *Output : Block->get(SelectNode::Outputs)) {
    const Node *Value = Output->getChild(0);
    for (const Node *Field :
         asOperation(Value, "struct") ? Value->getChildren() : NodeList(Output))
      Project(Field->getChild(0), getPathStart(Field->getChild(0)));
  }
  if (Outputs.empty())
    for (const Node *Source : Block->get(SelectNode::From))
      Project(Source, cast<SourceNode>(Source)->getVariable());
  if (Outputs.empty() || Layer == Region::None)
    return {};
  D.Query = DescriptionBuilder(B, Wanted).build(*R, Outputs);
  return {D};
}

std::vector<QueryDescriber::Description>
QueryDescriber::describeSet(const SetOperationNode *Set) {
  // M(Q1 \ Q2) is not M(Q1) \ M(Q2), but M(Q1) bounds it (Example 3.7).
  if (Set->getForm() == SetOperationNode::Except)
    return describe(Set->getChild(0));
  bool IsUnion = Set->getForm() == SetOperationNode::Union;
  std::vector<Description> All;
  bool Combines = true;
  for (const Node *Operand : Set->getChildren()) {
    std::vector<Description> Own = describe(Operand);
    Combines &= Own.size() == 1 &&
                (All.empty() || (Own[0].Classes == All[0].Classes &&
                                 Own[0].Links == All[0].Links)) &&
                // Equal values may belong to objects of different types.
                (IsUnion || !llvm::is_contained(Own[0].Links, nullptr));
    llvm::append_range(All, Own);
  }
  if (!Combines)
    return All;
  NodeVector Operands;
  for (const Description &D : All)
    Operands.push_back(D.Query);
  All.resize(1);
  All[0].Query = B.create<SetOperationNode>(TypeKind::Collection, Operands,
                                            Set->getForm());
  return All;
}

std::vector<QueryDescriber::Description>
QueryDescriber::describe(const Node *N) {
  if (const auto *Set = dyn_cast<SetOperationNode>(N))
    return describeSet(Set);
  if (const auto *Block = dyn_cast<SelectNode>(N))
    if (std::vector<Description> Own = describeBlock(Block); !Own.empty())
      return Own;
  if (const auto *Extent = dyn_cast<ExtentNode>(N);
      Extent && Extent->getClass())
    for (const Member *Link : Extent->getClass()->getLinks())
      return {{B.create<ExtentNode>(TypeKind::Collection, {},
                                    StringRef(Link->getTarget()->Name),
                                    Link->getTarget()),
               {Link->getTarget()},
               {Link->getOriginal()}}};
  std::vector<Description> All;
  for (const Node *Child : N->getChildren())
    if (Child && !(isa<SourceNode>(N) && isa<ExtentNode>(Child)))
      llvm::append_range(All, describe(Child));
  // Only a query's own columns can be combined with those of another.
  if (!isa<QueryNode>(N))
    for (Description &D : All)
      D.Links.assign(D.Links.size(), nullptr);
  return All;
}

NodeVector qopt::describeQueries(const Node *Root, PassContext &Ctx) {
  NodeVector Queries;
  for (const auto &D : QueryDescriber(Root, Ctx).describe(Root))
    Queries.push_back(D.Query);
  return Queries;
}
