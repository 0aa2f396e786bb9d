//===- Chains.h - Automata of straight paths, run at once -----------------===//
//
// A chain is a list of links, each with a test and a way to move. All chains of
// a set share two words of bits, so that one step of all their automata is a
// few instructions. The caller says which tests a letter passes.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_AUTOMATA_CHAINS_H
#define QOPT_AUTOMATA_CHAINS_H

#include "qopt/Support/LLVM.h"
#include <limits>
#include <optional>

namespace qopt {

class Chains {
public:
  enum Move {
    Next,       ///< The next letter must pass.
    Skip,       ///< Some later letter must pass.
    SkipOrStay, ///< The current or some later letter must pass.
    Stay,       ///< The current letter must pass.
  };

  struct State {
    /// Bit I: the links before I end at the current letter.
    uint64_t At = 0;
    /// Bit I: they ended at an earlier letter, and link I skips.
    uint64_t Waiting = 0;

    bool isDead() const { return !(At | Waiting); }
  };

  /// Its links take the bits from size() on. Returns the bit of State::At that
  /// says that it accepts, or nothing if the words are full.
  std::optional<uint64_t> add(ArrayRef<Move> Links) {
    if (Size + Links.size() >= std::numeric_limits<uint64_t>::digits)
      return std::nullopt;
    Starts |= uint64_t(1) << Size;
    for (Move Link : Links) {
      uint64_t Bit = uint64_t(1) << Size++;
      Nexts |= Link == Next ? Bit : 0;
      Skips |= Link == Skip || Link == SkipOrStay ? Bit : 0;
      Stays |= Link == Stay || Link == SkipOrStay ? Bit : 0;
    }
    return uint64_t(1) << Size++;
  }
  unsigned size() const { return Size; }

  /// \p Passes has the bit of each link whose test the letter passes.
  State start(uint64_t Passes) const { return {stay(Starts, Passes), 0}; }
  State advance(State From, uint64_t Passes) const {
    uint64_t Waiting = (From.At | From.Waiting) & Skips;
    return {stay((((From.At & Nexts) | Waiting) & Passes) << 1, Passes),
            Waiting};
  }

private:
  uint64_t stay(uint64_t At, uint64_t Passes) const {
    for (uint64_t Before = 0; Before != At;) {
      Before = At;
      At |= (At & Stays & Passes) << 1;
    }
    return At;
  }

  uint64_t Starts = 0, Nexts = 0, Skips = 0, Stays = 0;
  unsigned Size = 0;
};

} // namespace qopt

#endif // QOPT_AUTOMATA_CHAINS_H
