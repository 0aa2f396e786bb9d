//===- Automaton.h - A demand, made deterministic as a document is read ---===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_AUTOMATON_H
#define QOPT_LIB_ENGINE_PROJECTION_AUTOMATON_H

#include "Engine/Projection/MetaProduct.h"
#include "Engine/Projection/Needles.h"
#include <deque>

namespace qopt {

struct Stage;

/// Where the children of one local name go.
struct Move {
  /// The states that they enter if their start tags have the attributes.
  SmallVector<unsigned, 2> Guarded;
  /// By the guards that pass, as bits.
  SmallVector<std::pair<uint64_t, Stage *>, 2> Targets;
  /// By the meta-level, no such element lies deeper in the parent.
  bool IsLandmark = false;
  /// It is one of the children that Stage::NumAwaited counts.
  bool IsAwaited = false;

  std::vector<unsigned> Entered, Meta;
};

/// What to do with an element.
struct Stage {
  bool IsKept = false, IsWhole = false, KeepsLeaves = false;
  bool IsRecord = false, BindsParent = false;
  /// Without Worth in its bytes it can go, and without Below any of its
  /// children can.
  Clue Worth = Clue::never(), Below = Clue::never();

  static constexpr unsigned Unbounded = ~0U;
  /// After so many children of awaited names, no other can matter.
  unsigned NumAwaited = Unbounded;

  /// The edges that its children may take.
  std::vector<unsigned> Edges;
  std::vector<unsigned> Meta;
  /// By symbol. Empty before enter().
  std::vector<Move *> Moves;
  std::set<StringRef> DeeperNames;
};

class Automaton {
public:
  /// \p Meta is null, or describes the document.
  Automaton(const DemandGraph &Wanted, const MetaGraph *Meta,
            const PrologFacts &Facts, Needles &Clues);

  Stage &getStart() { return *Start; }
  /// Must precede the first getMove() from \p Parent.
  void enter(Stage &Parent) {
    if (Parent.Moves.empty())
      prepare(Parent);
  }
  Move &getMove(Stage &Parent, StringRef Local) {
    unsigned Symbol = findSymbol(Local);
    return Parent.Moves[Symbol] ? *Parent.Moves[Symbol]
                                : addMove(Parent, Symbol);
  }
  /// \p Attributes is the part of the start tag after its name.
  Stage &follow(const Stage &Parent, Move &Taken, StringRef Attributes) {
    uint64_t Passed =
        Taken.Guarded.empty() ? 0 : checkGuards(Taken, Attributes);
    for (auto [Guards, Target] : Taken.Targets)
      if (Guards == Passed)
        return *Target;
    return addTarget(Parent, Taken, Passed);
  }

private:
  /// What is known of one state of the demand.
  struct StateFacts {
    std::vector<unsigned> Edges;
    /// The parts of its requirement that its start tag settles.
    std::vector<const std::vector<Evidence> *> Guards;
    /// What an element in it must show for the sake of: the rest of its
    /// requirement; itself or what is below it. And what its ancestors must.
    Clue Needs = Clue::always(), Own = Clue::never(), Above = Clue::never();
  };

  void surveyStates(const PrologFacts &Facts, Needles &Clues);
  void addSymbols(const std::set<StringRef> &Names);
  size_t findSlot(StringRef Local) const {
    // Names mostly differ in their length or at an end. The factors are primes.
    size_t Slot = Local.size() * 7 + size_t(uint8_t(Local.front())) * 31 +
                  size_t(uint8_t(Local[Local.size() / 2])) * 131 +
                  size_t(uint8_t(Local.back())) * 523;
    while (Slots[Slot &= Slots.size() - 1] && Symbols[Slots[Slot]] != Local)
      ++Slot;
    return Slot;
  }
  /// 0 for a name that neither the demand nor the meta-level has.
  unsigned findSymbol(StringRef Local) const {
    return Local.empty() ? 0 : Slots[findSlot(Local)];
  }
  void prepare(Stage &Parent);
  Move &addMove(Stage &Parent, unsigned Symbol);
  uint64_t checkGuards(const Move &Taken, StringRef Attributes) const;
  Stage &addTarget(const Stage &Parent, Move &Taken, uint64_t Passed);
  Stage &getStage(const std::vector<unsigned> &Entered,
                  std::vector<unsigned> Edges,
                  const std::vector<unsigned> &Meta);

  const DemandGraph &Wanted;
  std::optional<MetaProduct> Product;
  std::vector<StateFacts> Known;
  std::vector<StringRef> Symbols;
  std::vector<unsigned> Slots;
  std::map<std::array<std::vector<unsigned>, 3>, Stage> Stages;
  std::deque<Move> Moves;
  /// For an element that would take one stage too many.
  Stage Overflow;
  Stage *Start;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_AUTOMATON_H
