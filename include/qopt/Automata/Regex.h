//===- Regex.h - Regular expressions, to automata and back ----------------===//

#ifndef QOPT_AUTOMATA_REGEX_H
#define QOPT_AUTOMATA_REGEX_H

#include "qopt/Automata/NFA.h"
#include <map>

namespace qopt {

/// An immutable expression. Those of one pool that look alike are one object.
struct Regex {
  enum Form { Nothing, EmptyWord, Single, Sequence, Choice, Star };

  Form Kind = Nothing;
  /// Of a Single; of the others, the first letter in their text, if any.
  Letter First = LeftOut;
  /// No part is Nothing, or of the same kind as the whole.
  std::vector<const Regex *> Parts;
  bool HasEmptyWord = false;
  /// The weights of its letters, and one for each star and empty word.
  uint64_t Size = 0;
  unsigned Depth = 1;
  /// Counts the expressions of the pool.
  unsigned Number = 0;
};

/// Makes expressions, simplifies them on the way, and owns them.
class RegexPool {
public:
  using List = ArrayRef<const Regex *>;

  /// \p Weights says how long each letter is to read; one by default.
  explicit RegexPool(std::vector<uint64_t> Weights = {})
      : Weights(std::move(Weights)) {}

  const Regex *getNothing() { return intern(Regex::Nothing, {}); }
  const Regex *getEmptyWord() { return intern(Regex::EmptyWord, {}); }
  const Regex *getSingle(Letter L) { return intern(Regex::Single, {}, L); }
  const Regex *getSequence(List Parts);
  /// Takes out what alternatives have in common at either end.
  const Regex *getChoice(List Parts);
  const Regex *getStar(const Regex *Body);

private:
  using Vector = std::vector<const Regex *>;

  const Regex *intern(Regex::Form Kind, List Parts, Letter L = LeftOut);
  const Regex *findStarOfPlus(const Regex *R);
  void dropCovered(Vector &Alternatives);
  bool factor(Vector &Alternatives, bool AtFront);

  std::vector<uint64_t> Weights;
  std::map<std::vector<unsigned>, Regex> Known;
  unsigned Factoring = 0;
};

std::optional<NFA> buildNFA(const Regex *R, Budget &Work);

/// A short expression for the words of \p A. It has a star only if they are
/// infinitely many. Null if none was found within the budget.
const Regex *findShortRegex(const NFA &A, RegexPool &Pool, Budget &Work);

} // namespace qopt

#endif // QOPT_AUTOMATA_REGEX_H
