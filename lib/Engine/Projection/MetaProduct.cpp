//===- MetaProduct.cpp - The states of a demand that a meta-level allows --===//

#include "Engine/Projection/MetaProduct.h"

using namespace qopt;

static bool mayBeNamed(const MetaNode &Node, StringRef Local) {
  return Node.isWildcard() || Node.Name.Local == Local;
}

bool MetaProduct::fits(const DemandState &State, unsigned N) const {
  const MetaNode &Node = Meta[N];
  auto MayHave = [&](const Evidence &E) {
    return E.Kind != Evidence::OwnAttribute || !Node.AttributesClosed ||
           llvm::any_of(Node.Attributes, [&](const MetaAttribute &A) {
             return A.Name.Local == E.Name;
           });
  };
  return (State.Local.empty() || mayBeNamed(Node, State.Local)) &&
         (State.Holds.empty() || mayHold(Meta, N, State.Holds)) &&
         (State.Except.empty() || Node.isWildcard() ||
          !State.Except.count("{" + Node.Name.URI + "}" + Node.Name.Local)) &&
         llvm::all_of(State.Needs, [&](const std::vector<Evidence> &Part) {
           return llvm::any_of(Part, MayHave);
         });
}

MetaProduct::MetaProduct(const DemandGraph &Wanted, const MetaGraph &Meta)
    : Meta(Meta), Useful(Wanted.size(), llvm::BitVector(Meta.size())),
      Ahead(Useful) {
  // An edge goes to a later state, so each is finished before its source.
  for (unsigned S = Wanted.size(); --S > DemandGraph::Document;) {
    const DemandState &State = Wanted[S];
    if (State.Level != DemandLevel::Nothing)
      Useful[S].set();
    if (!State.isElement()) {
      // Text may be anywhere. An attribute is kept through its element.
      if (State.isLeaf())
        Useful[State.From] |= Ahead[S] = Useful[S];
      continue;
    }
    std::vector<unsigned> Work;
    for (unsigned N = 0; N < Meta.size(); ++N)
      if (Useful[S][N] && N != MetaGraph::Document && fits(State, N))
        Work.push_back(N);
      else
        Useful[S].reset(N);
    if (State.Via == DemandState::Self) {
      Useful[State.From] |= Useful[S];
      continue;
    }
    while (!Work.empty()) {
      unsigned N = Work.back();
      Work.pop_back();
      for (unsigned Parent : Meta[N].Parents) {
        if (!Ahead[S][Parent] && State.Via == DemandState::Descendant)
          Work.push_back(Parent);
        Ahead[S].set(Parent);
      }
    }
    Useful[State.From] |= Ahead[S];
  }
}

std::vector<unsigned> MetaProduct::getChildren(ArrayRef<unsigned> Nodes,
                                               StringRef Local) const {
  std::set<unsigned> Children;
  for (unsigned N : Nodes)
    for (const MetaEdge &Edge : Meta[N].Children)
      if (mayBeNamed(Meta[Edge.Child], Local))
        Children.insert(Edge.Child);
  return {Children.begin(), Children.end()};
}

std::set<StringRef>
MetaProduct::getDeeperNames(ArrayRef<unsigned> Nodes) const {
  std::set<StringRef> Names;
  llvm::BitVector Seen(Meta.size());
  std::vector<unsigned> Work;
  for (unsigned N : Nodes)
    for (const MetaEdge &Edge : Meta[N].Children)
      Work.push_back(Edge.Child);
  while (!Work.empty()) {
    const MetaNode &Node = Meta[Work.back()];
    Work.pop_back();
    for (const MetaEdge &Edge : Node.Children)
      if (!Seen[Edge.Child]) {
        Seen.set(Edge.Child);
        Names.insert(Meta[Edge.Child].Name.Local);
        Work.push_back(Edge.Child);
      }
  }
  return Names;
}
