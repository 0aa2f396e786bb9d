//===- Alphabet.h - The letters of a pruned path --------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_REGULARPATHS_ALPHABET_H
#define QOPT_LIB_TRANSFORMS_REGULARPATHS_ALPHABET_H

#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/Automata/Regex.h"

namespace qopt {

/// Gives steps and conditions that say the same one letter, wherever they
/// stand, and turns an expression over those letters into a path.
class PathAlphabet {
public:
  explicit PathAlphabet(Builder &B) : B(B) {}

  Letter getLetter(PathLetter L);
  /// The steps and comparisons in each letter.
  std::vector<uint64_t> getWeights() const;
  /// The paper's RPQ(). \p R must be of \p Pool.
  const Node *buildPath(const Regex *R, RegexPool &Pool);

private:
  const Node *getSequence(NodeList Parts);
  void append(NodeVector &Parts, const Regex *R, RegexPool &Pool);
  void appendLetter(NodeVector &Parts, PathLetter L);
  void appendChoice(NodeVector &Parts, const Regex *R, RegexPool &Pool);

  Builder &B;
  std::vector<PathLetter> Letters;
  std::map<std::string, Letter> Numbers;
};

/// The steps, comparisons, stars and empty paths in \p N.
uint64_t measurePath(const Node *N);

inline bool isEmptyPath(const Node *N) {
  return isa<PathNode>(N) && N->getChildren().empty();
}

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_REGULARPATHS_ALPHABET_H
