//===- Minimize.cpp - Subsets of states, and equivalent states ------------===//

#include "qopt/Automata/NFA.h"
#include <map>

using namespace qopt;

namespace {
/// Numbers sets of states as they turn up.
class SubsetTable {
public:
  using Subset = std::vector<unsigned>;

  unsigned getNumber(Subset Set) {
    llvm::sort(Set);
    Set.erase(llvm::unique(Set), Set.end());
    auto [It, IsNew] = Numbers.try_emplace(std::move(Set), Sets.size());
    if (IsNew)
      Sets.push_back(&It->first);
    return It->second;
  }
  unsigned size() const { return Sets.size(); }
  const Subset &operator[](unsigned Number) const { return *Sets[Number]; }

private:
  std::map<Subset, unsigned> Numbers;
  std::vector<const Subset *> Sets;
};
} // namespace

static bool anyAccepts(const NFA &A, ArrayRef<unsigned> Set) {
  return llvm::any_of(Set, [&](unsigned S) { return A.States[S].Accepts; });
}

std::optional<NFA> qopt::determinize(const NFA &A, Budget &Work) {
  NFA D;
  SubsetTable Table;
  D.Starts = {Table.getNumber(A.Starts)};
  for (unsigned I = 0; I < Table.size(); ++I) {
    D.addState(anyAccepts(A, Table[I]));
    std::map<Letter, SubsetTable::Subset> Moves;
    for (unsigned S : Table[I]) {
      if (!Work.spend(1 + StepsPerTransition * A.States[S].Edges.size()))
        return std::nullopt;
      for (NFA::Edge E : A.States[S].Edges)
        Moves[E.On].push_back(E.To);
    }
    for (auto &[On, Targets] : Moves)
      D.addEdge(I, On, Table.getNumber(std::move(Targets)));
  }
  return D;
}

std::optional<NFA> qopt::reduce(const NFA &A, Budget &Work) {
  NFA Useful = trim(A);
  // Splits classes by where their transitions lead, until none splits.
  std::vector<unsigned> Classes(Useful.size(), 0), Finer = Classes;
  for (size_t Count = 0;;) {
    std::map<std::pair<bool, SmallVector<NFA::Edge, 2>>, unsigned> Numbers;
    for (unsigned S = 0; S < Useful.size(); ++S) {
      auto [Edges, Accepts] = Useful.States[S];
      if (!Work.spend(2 + Edges.size()))
        return std::nullopt;
      for (NFA::Edge &E : Edges)
        E.To = Classes[E.To];
      llvm::sort(Edges);
      Edges.erase(llvm::unique(Edges), Edges.end());
      Finer[S] =
          Numbers.try_emplace({Accepts, std::move(Edges)}, Numbers.size())
              .first->second;
    }
    Classes.swap(Finer);
    if (Numbers.size() == Count || Numbers.size() == Useful.size())
      return mergeStates(Useful, Classes);
    Count = Numbers.size();
  }
}

std::optional<NFA> qopt::minimize(const NFA &A, Budget &Work) {
  std::optional<NFA> D = determinize(trim(A), Work);
  return D ? reduce(*D, Work) : D;
}

std::optional<bool> qopt::isIncluded(const NFA &Small, const NFA &Large,
                                     Budget &Work) {
  // Follows Small, beside all that Large may do on the same word.
  SubsetTable Table;
  auto Move = [&](unsigned From, Letter On, SmallVectorImpl<unsigned> &To) {
    SubsetTable::Subset Targets;
    for (unsigned S : Table[From]) {
      Work.spend(1 + Large.States[S].Edges.size());
      for (NFA::Edge E : Large.States[S].Edges)
        if (E.On == On)
          Targets.push_back(E.To);
    }
    To.push_back(Table.getNumber(std::move(Targets)));
  };
  std::optional<ProductNFA> P =
      multiply(Small, Table.getNumber(Large.Starts), Move, Work);
  if (!P)
    return std::nullopt;
  return llvm::all_of(P->Pairs, [&](std::pair<unsigned, unsigned> Pair) {
    return !Small.States[Pair.first].Accepts ||
           anyAccepts(Large, Table[Pair.second]);
  });
}
