//===- PathEngine.h - Runs a regular path query on a graph ----------------===//
//
// The work is linear in the graph times the query, conditions included.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ENGINE_PATHENGINE_H
#define QOPT_ENGINE_PATHENGINE_H

#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/Engine/DocumentGraph.h"

namespace qopt {

/// One query, ready for one document. Both must outlive it.
class CompiledPath {
public:
  /// Fails if the query's automata are too large.
  static Expected<CompiledPath> compile(const Node *Query,
                                        const DocumentGraph &Document);

  /// The elements that the query selects from the root, in document order.
  std::vector<unsigned> select() const;
  /// Those of \p Candidates that it selects. It works from them back to the
  /// root, and looks at nothing else but what conditions ask for.
  std::vector<unsigned> selectAmong(ArrayRef<unsigned> Candidates) const;

private:
  class Search;
  /// What a letter asks of an element.
  struct Test {
    enum Form { Never, Always, Tag, Value, Path } Kind = Never;
    /// The expanded name of a Tag, or the machine of a Path.
    unsigned Number = 0;
    const BinaryNode *Comparison = nullptr;
  };
  struct Machine {
    NFA Words;
    std::vector<Test> Tests;
    /// Whether it goes from children to parents, and accepts only at the root.
    bool GoesUp = false;
  };

  explicit CompiledPath(const DocumentGraph &Document) : Document(&Document) {}
  bool addMachine(const Node *Path, Budget &Work);

  const DocumentGraph *Document;
  /// Conditions come before their paths. The last two are the query and its
  /// mirror image.
  std::vector<Machine> Machines;
};

} // namespace qopt

#endif // QOPT_ENGINE_PATHENGINE_H
