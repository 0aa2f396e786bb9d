//===- NFA.cpp - The shape of an automaton, and products ------------------===//

#include "qopt/Automata/NFA.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

template <typename T> static void sortUnique(T &Items) {
  llvm::sort(Items);
  Items.erase(llvm::unique(Items), Items.end());
}

static llvm::BitVector findReachableStates(const NFA &A) {
  llvm::BitVector Seen(A.size());
  std::vector<unsigned> Open = A.Starts;
  while (!Open.empty()) {
    unsigned S = Open.back();
    Open.pop_back();
    if (Seen.test(S))
      continue;
    Seen.set(S);
    for (NFA::Edge E : A.States[S].Edges)
      Open.push_back(E.To);
  }
  return Seen;
}

llvm::BitVector qopt::findUsefulStates(const NFA &A) {
  return findReachableStates(A) &= findReachableStates(mirror(A));
}

/// The states in the order in which a depth-first search is done with them.
static std::vector<unsigned> getPostOrder(const NFA &A) {
  std::vector<unsigned> Order, Open, NextEdge(A.size(), 0);
  llvm::BitVector Seen(A.size());
  auto Enter = [&](unsigned S) {
    if (!Seen.test(S))
      Open.push_back(S);
    Seen.set(S);
  };
  for (unsigned First = 0; First < A.size(); ++First)
    for (Enter(First); !Open.empty();) {
      unsigned S = Open.back();
      if (NextEdge[S] < A.States[S].Edges.size()) {
        Enter(A.States[S].Edges[NextEdge[S]++].To);
        continue;
      }
      Order.push_back(S);
      Open.pop_back();
    }
  return Order;
}

std::vector<unsigned> qopt::findComponents(const NFA &A) {
  // Kosaraju's algorithm.
  NFA Back = mirror(A);
  std::vector<unsigned> Order = getPostOrder(A), Numbers(A.size(), LeftOut);
  unsigned Count = 0;
  for (unsigned First : llvm::reverse(Order)) {
    if (Numbers[First] != LeftOut)
      continue;
    Numbers[First] = Count++;
    for (SmallVector<unsigned> Open = {First}; !Open.empty();)
      for (NFA::Edge E : Back.States[Open.pop_back_val()].Edges)
        if (Numbers[E.To] == LeftOut) {
          Numbers[E.To] = Numbers[First];
          Open.push_back(E.To);
        }
  }
  return Numbers;
}

bool qopt::hasCycle(const NFA &A) {
  std::vector<unsigned> Components = findComponents(A);
  for (unsigned S = 0; S < A.size(); ++S)
    for (NFA::Edge E : A.States[S].Edges)
      if (Components[E.To] == Components[S])
        return true;
  return false;
}

NFA qopt::mergeStates(const NFA &A, ArrayRef<unsigned> Classes) {
  NFA Merged;
  for (unsigned S = 0; S < A.size(); ++S) {
    if (Classes[S] == LeftOut)
      continue;
    if (Classes[S] >= Merged.size())
      Merged.States.resize(Classes[S] + 1);
    Merged.States[Classes[S]].Accepts |= A.States[S].Accepts;
    for (NFA::Edge E : A.States[S].Edges)
      if (Classes[E.To] != LeftOut)
        Merged.addEdge(Classes[S], E.On, Classes[E.To]);
  }
  for (NFA::State &S : Merged.States)
    sortUnique(S.Edges);
  for (unsigned S : A.Starts)
    if (Classes[S] != LeftOut)
      Merged.Starts.push_back(Classes[S]);
  sortUnique(Merged.Starts);
  return Merged;
}

NFA qopt::relabel(NFA A, ArrayRef<Letter> NewLetters) {
  for (NFA::State &S : A.States) {
    for (NFA::Edge &E : S.Edges)
      E.On = NewLetters[E.On];
    llvm::erase_if(S.Edges, [](NFA::Edge E) { return E.On == LeftOut; });
    sortUnique(S.Edges);
  }
  return A;
}

NFA qopt::trim(const NFA &A) {
  llvm::BitVector Useful = findUsefulStates(A);
  std::vector<unsigned> Classes(A.size(), LeftOut);
  std::vector<unsigned> Order;
  auto Reach = [&](unsigned S) {
    if (!Useful.test(S) || Classes[S] != LeftOut)
      return;
    Classes[S] = Order.size();
    Order.push_back(S);
  };
  llvm::for_each(A.Starts, Reach);
  for (size_t I = 0; I < Order.size(); ++I)
    for (NFA::Edge E : A.States[Order[I]].Edges)
      Reach(E.To);
  return mergeStates(A, Classes);
}

NFA qopt::mirror(const NFA &A) {
  NFA Back;
  Back.States.resize(A.size());
  for (unsigned S : A.Starts)
    Back.States[S].Accepts = true;
  for (unsigned S = 0; S < A.size(); ++S) {
    if (A.States[S].Accepts)
      Back.Starts.push_back(S);
    for (NFA::Edge E : A.States[S].Edges)
      Back.addEdge(E.To, E.On, S);
  }
  return Back;
}

std::optional<ProductNFA> qopt::multiply(const NFA &A,
                                         ArrayRef<unsigned> OtherStarts,
                                         MoveFunction Move, Budget &Work) {
  ProductNFA P;
  llvm::DenseMap<std::pair<unsigned, unsigned>, unsigned> Numbers;
  auto GetState = [&](unsigned Own, unsigned Other) {
    auto [It, IsNew] = Numbers.try_emplace({Own, Other}, P.Joint.size());
    if (IsNew) {
      P.Joint.addState(A.States[Own].Accepts);
      P.Pairs.emplace_back(Own, Other);
    }
    return It->second;
  };
  for (unsigned Own : A.Starts)
    for (unsigned Other : OtherStarts)
      P.Joint.Starts.push_back(GetState(Own, Other));
  SmallVector<unsigned> Targets;
  for (unsigned S = 0; S < P.Joint.size(); ++S) {
    auto [Own, Other] = P.Pairs[S];
    for (NFA::Edge E : A.States[Own].Edges) {
      Targets.clear();
      Move(Other, E.On, Targets);
      if (!Work.spend(1 + StepsPerTransition * Targets.size()))
        return std::nullopt;
      for (unsigned Target : Targets)
        P.Joint.addEdge(S, E.On, GetState(E.To, Target));
    }
  }
  return P;
}
