//===- Node.h - The base of the IR ----------------------------------------===//
//
// The IR is an immutable tree in an arena. A node is one of three things:
//
//   parsed    it has text in the source, which the printer copies;
//   rebuilt   a parsed node with other children, which the printer splices
//             into its origin's text;
//   fresh     made by a pass or a host, and printed from scratch.
//
// All children of a node are in one array, where an absent part is null, so
// that walks, rewrites and the printer work for every kind of node.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_NODE_H
#define QOPT_IR_NODE_H

#include "qopt/IR/Type.h"
#include "qopt/Support/Source.h"
#include <new>

namespace qopt {

enum class NodeKind : uint8_t {
#define NODE(Name) Name,
#include "qopt/IR/NodeKinds.def"
};

class Node;
struct Variable;
using NodeList = ArrayRef<const Node *>;
using NodeVector = SmallVector<const Node *, 4>;

class Node {
public:
  NodeKind getKind() const { return Kind; }
  StringRef getKindName() const;
  Type getType() const { return Ty; }
  NodeList getChildren() const { return Children; }
  const Node *getChild(unsigned Index) const { return Children[Index]; }
  /// The number of nodes on the longest way down from here.
  unsigned getDepth() const { return Depth; }

  /// Where to point a diagnostic. It leaves out parentheses around the node.
  SourceRange getRange() const { return Range; }
  bool isParsed() const { return Origin == this; }
  /// The parsed node that this one is, or was rebuilt from. Null if fresh.
  const Node *getOrigin() const { return Origin; }
  /// Whether the source has parentheses around this node or its origin.
  bool hasParens() const { return Parens; }

  /// Prints what the node holds beside its children, for the dump.
  virtual void printDetails(raw_ostream &) const {}
  /// Returns the rule that this node alone breaks, or an empty string.
  virtual StringRef findFault() const { return {}; }
  /// The XPath variable that this node binds, if any. Unless it is global, its
  /// scope is the node's later siblings, with all that is below them.
  virtual const Variable *getBound() const { return nullptr; }

protected:
  explicit Node(NodeKind Kind) : Kind(Kind) {}
  Node(const Node &) = default;
  ~Node() = default;

private:
  friend class Builder;
  virtual size_t getSize() const = 0;
  virtual Node *copyTo(void *Memory) const = 0;

  NodeKind Kind;
  bool Parens = false;
  unsigned Depth = 1;
  Type Ty;
  SourceRange Range;
  const Node *Origin = nullptr;
  NodeList Children;
};

/// The base of each class of node. What a class adds must live in the arena or
/// outlive it, since no destructor runs.
template <typename Derived, NodeKind K> class NodeImpl : public Node {
public:
  static bool classof(const Node *N) { return N->getKind() == K; }

private:
  friend Derived;
  NodeImpl() : Node(K) {}
  size_t getSize() const override { return sizeof(Derived); }
  Node *copyTo(void *Memory) const override {
    return new (Memory) Derived(static_cast<const Derived &>(*this));
  }
};

/// Prints the tree, one node a line.
void dump(const Node *Root, raw_ostream &OS);

/// Checks the rules and the type of every node, and the scope of each variable.
Error verify(const Node *Root);

} // namespace qopt

#endif // QOPT_IR_NODE_H
