//===- DescribeQueries.cpp - M(Q) for each part of a whole query ----------===//

#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/IR/ObjectNodes.h"

using namespace qopt;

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
  D.Query = buildDescription(*R, Outputs, B, Wanted);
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
