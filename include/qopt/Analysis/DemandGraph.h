//===- DemandGraph.h - The automaton of what a query can see --------------===//
//
// Each state stands for a set of nodes, and has one edge, from an earlier
// state. A projection of a document has each node that is in a state with a
// level, and its ancestors. The query gives the same answer on it, and on any
// other part of the document that includes it.
//
// An element keeps its whole start tag. One whose text, comments or
// instructions are wanted keeps all its children, at least as empty elements,
// since two texts would otherwise become one.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_DEMANDGRAPH_H
#define QOPT_ANALYSIS_DEMANDGRAPH_H

#include "qopt/Support/LLVM.h"
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace qopt {

class MetaGraph;

/// How much of a node is read. Each level includes those before it.
enum class DemandLevel : uint8_t { Nothing, Node, Value, Subtree };

/// Something that an element must have, at or below itself, to pass a test.
struct Evidence {
  enum Form : uint8_t { Element, Attribute, OwnAttribute, Text };

  Form Kind;
  /// A local name. Empty for Text.
  std::string Name;
  /// A part of the value that has no white space. It may be empty, but for
  /// Text.
  std::string Piece = {};
  bool BeginsValue = false;
};

/// All of its parts, where a part is any one of its alternatives.
using Requirement = std::vector<std::vector<Evidence>>;

struct DemandState {
  enum Edge : uint8_t { Self, Child, Descendant, Attribute };

  unsigned From = 0;
  Edge Via = Self;
  /// Bits of `kinds`: one of Root, Element and Attribute, or some of Leaves.
  unsigned Kinds = 0;
  /// Empty for any name. A reader goes by this alone.
  std::string Local = {};
  /// Absent for any namespace.
  std::optional<std::string> URI = std::nullopt;
  /// What lacks this need not be in the state.
  Requirement Needs = {};
  /// Two more tests that only a meta-level can apply: the local names of a
  /// child that it has, of that one's child and so on, each empty for any; and
  /// the names, as "{URI}local", that it does not have.
  std::vector<std::string> Holds = {};
  std::set<std::string> Except = {};

  DemandLevel Level = DemandLevel::Nothing;
  /// No batch may end inside such a node.
  bool IsRecord = false;
  /// No batch may end between such a node and the end of its parent.
  bool BindsParent = false;

  bool isElement() const;
  bool isLeaf() const;
};

/// Whether what maps to \p MetaNode may have such a line of descendants as
/// DemandState::Holds names.
bool mayHold(const MetaGraph &Meta, unsigned MetaNode,
             ArrayRef<std::string> Names);

class DemandGraph {
public:
  /// The state of the document node.
  static constexpr unsigned Document = 0;

  DemandGraph();

  /// The state with the edge and the tests of \p Wanted, which may be new.
  unsigned getState(DemandState Wanted);
  /// Adds all that \p Other demands.
  void unite(const DemandGraph &Other);

  unsigned size() const { return States.size(); }
  DemandState &operator[](unsigned S) { return States[S]; }
  const DemandState &operator[](unsigned S) const { return States[S]; }
  bool keepsAll() const { return States[Document].Level >= DemandLevel::Value; }
  void keepAll();

  /// As a path, with what it needs in braces: `//a{b "x"}/c`.
  std::string getSpelling(unsigned S) const;
  /// A line for each state that has a level.
  void print(raw_ostream &OS) const;

private:
  std::vector<DemandState> States;
  std::map<std::string, unsigned> Numbers;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_DEMANDGRAPH_H
