//===- Model.h - The paper's section 4, plainly ---------------------------===//
//
// The judge of the property tests. It shares no code with qopt: it reads a
// query by itself, and follows Definitions 4.1 and 4.2 with no automaton.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TEST_UNIT_REGULARPATHS_MODEL_H
#define QOPT_TEST_UNIT_REGULARPATHS_MODEL_H

#include "qopt/Driver/Optimizer.h"
#include <map>
#include <random>
#include <set>

namespace model {

using NodeSet = std::set<unsigned>;

/// In a meta-level, the tag "*" stands for any.
struct Vertex {
  std::string Tag;
  NodeSet Children = {};
  /// Of an instance: its one attribute `k`, or "" for none.
  std::string Value = {};
  /// Of a meta node: the values that `k` may have, or none for any.
  std::set<std::string> Allowed = {};
  /// Of an instance: the meta node that it was made from.
  unsigned Mu = 0;
};
/// The first vertex is the root, and reaches all others.
using Graph = std::vector<Vertex>;

NodeSet evaluate(const std::string &Query, const Graph &Instance);
bool simulates(const Graph &Meta, const Graph &Instance);

/// The meta-level's file. Vertex N has the id "mN".
std::string writeMeta(const Graph &Meta);
/// A document in which vertex N has id="N", and `of` names its meta node if
/// \p HasLinks. An edge outside a spanning tree is a reference in `refs`.
std::string writeDocument(const Graph &Instance, bool HasLinks = false);

/// qopt, set to prune path queries by \p Meta.
qopt::Optimizer makeOptimizer(const Graph &Meta, qopt::Options Opts = {});

class Generator {
public:
  explicit Generator(unsigned Seed) : Random(Seed) {}

  unsigned pick(unsigned Count) { return Random() % Count; }
  Graph makeMeta(bool IsAcyclic);
  /// A graph that \p Meta describes.
  Graph makeInstance(const Graph &Meta, bool IsTree);
  std::string makeQuery(unsigned Depth);

private:
  std::string makeTag() { return {char('a' + pick(5) / 2)}; }
  std::string makeValue() { return {char('x' + pick(2))}; }

  std::mt19937 Random;
};

/// \p Usual, unless the environment variable \p Name says more.
unsigned getScale(const char *Name, unsigned Usual);

} // namespace model

#endif // QOPT_TEST_UNIT_REGULARPATHS_MODEL_H
