//===- NFA.h - Finite automata --------------------------------------------===//
//
// Whatever takes a Budget returns nothing once that has run out.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_AUTOMATA_NFA_H
#define QOPT_AUTOMATA_NFA_H

#include "qopt/Support/LLVM.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/BitVector.h"
#include <optional>
#include <vector>

namespace qopt {

/// The steps of a Budget that making a transition takes: it looks its target
/// up in a table, where reading one is a single step.
constexpr unsigned StepsPerTransition = 4;

/// The caller numbers its alphabet.
using Letter = unsigned;

/// A nondeterministic automaton in which every transition reads a letter.
struct NFA {
  struct Edge {
    Letter On;
    unsigned To;

    bool operator==(Edge O) const { return On == O.On && To == O.To; }
    bool operator<(Edge O) const { return On != O.On ? On < O.On : To < O.To; }
  };
  struct State {
    SmallVector<Edge, 2> Edges;
    bool Accepts = false;
  };

  std::vector<State> States;
  std::vector<unsigned> Starts;

  unsigned size() const { return States.size(); }
  unsigned addState(bool Accepts = false) {
    States.emplace_back().Accepts = Accepts;
    return size() - 1;
  }
  void addEdge(unsigned From, Letter On, unsigned To) {
    States[From].Edges.push_back({On, To});
  }
};

/// In place of a state or a letter: leave it out.
constexpr unsigned LeftOut = ~0U;

/// The states that lie on a way from a start to an accepting state.
llvm::BitVector findUsefulStates(const NFA &A);
/// For each state, the number of its strongly connected component. No
/// transition leads to a lower number.
std::vector<unsigned> findComponents(const NFA &A);
bool hasCycle(const NFA &A);

/// Makes one state of all that have the same number in \p Classes.
NFA mergeStates(const NFA &A, ArrayRef<unsigned> Classes);
/// Puts \p NewLetters[L] for each letter L.
NFA relabel(NFA A, ArrayRef<Letter> NewLetters);
/// Keeps the useful states, and numbers them breadth first.
NFA trim(const NFA &A);
/// Accepts the words of \p A, read backwards.
NFA mirror(const NFA &A);

/// Merges states that behave alike. That is cheap, and makes a deterministic
/// automaton minimal.
std::optional<NFA> reduce(const NFA &A, Budget &Work);
std::optional<NFA> determinize(const NFA &A, Budget &Work);
/// The smallest deterministic automaton, without a dead state.
std::optional<NFA> minimize(const NFA &A, Budget &Work);

/// Whether \p Large accepts every word that \p Small does.
std::optional<bool> isIncluded(const NFA &Small, const NFA &Large,
                               Budget &Work);

/// The reachable part of the product of two automata.
struct ProductNFA {
  NFA Joint;
  /// The states of the two factors that each state stands for.
  std::vector<std::pair<unsigned, unsigned>> Pairs;
};

/// Adds to a list where an automaton may go from a state on a letter.
using MoveFunction =
    function_ref<void(unsigned, Letter, SmallVectorImpl<unsigned> &)>;

/// Multiplies \p A by an automaton in which every state accepts.
std::optional<ProductNFA> multiply(const NFA &A, ArrayRef<unsigned> OtherStarts,
                                   MoveFunction Move, Budget &Work);

} // namespace qopt

#endif // QOPT_AUTOMATA_NFA_H
