//===- PathNodes.h - The nodes of path queries and XPath ------------------===//
//
// Each of these maps a context node to a set of nodes.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_PATHNODES_H
#define QOPT_IR_PATHNODES_H

#include "qopt/IR/Nodes.h"

namespace qopt {

enum class Axis : uint8_t {
  Child,
  Descendant,
  DescendantOrSelf,
  Self,
  Attribute,
  Namespace,
  Parent,
  Ancestor,
  AncestorOrSelf,
  FollowingSibling,
  PrecedingSibling,
  Following,
  Preceding,
};

constexpr unsigned NumAxes = unsigned(Axis::Preceding) + 1;
StringRef getAxisName(Axis A);

/// Among prefixes, the one whose URI is that of an element name without any.
constexpr llvm::StringLiteral DefaultElementPrefix = "#default";

/// What a step asks of the nodes on its axis.
struct NodeTest {
  enum Form : uint8_t {
    Name,           ///< `p:a`
    AnyInNamespace, ///< `p:*`
    AnyNamespace,   ///< `*:a`
    AnyName,        ///< `*`
    AnyNode,        ///< `node()`
    Text,
    Comment,
    Instruction, ///< Local is the target, if one is asked for.
    /// A kind test that is none of these, such as `element(a, T)`. Any node may
    /// pass it or fail it.
    OtherKind,
  };

  Form Kind = AnyNode;
  StringRef Prefix, URI, Local;
  /// Its text, if that is of another form: `element(a)`, `Q{uri}a`.
  StringRef Written = {};

  static NodeTest get(Form Kind) { return {Kind, {}, {}, {}}; }
  /// Whether only the axis's own kind of node passes, mostly elements.
  bool isPrincipal() const { return Kind <= AnyName; }
  /// As XPath writes it.
  std::string getSpelling() const;
};

/// One step along an axis. Its children are its predicates, in order; a
/// position in them counts along the axis.
class StepNode final : public NodeImpl<StepNode, NodeKind::Step> {
public:
  StepNode(Axis Direction, NodeTest Test, SourceRange TestRange = {},
           bool NamesAxis = false)
      : Direction(Direction), NamesAxis(NamesAxis), Test(Test),
        TestRange(TestRange) {}

  Axis getAxis() const { return Direction; }
  const NodeTest &getTest() const { return Test; }
  NodeList getPredicates() const { return getChildren(); }
  /// Whether the axis is spelled out, as in `child::a`.
  bool namesAxis() const { return NamesAxis; }
  /// The step without its predicates.
  SourceRange getTestRange() const {
    return TestRange.isValid() ? TestRange : getRange();
  }
  /// Whether this is `A::node()` with no predicate, as in `//`, `.` and `..`.
  bool isBare(Axis A) const {
    return Direction == A && Test.Kind == NodeTest::AnyNode &&
           getChildren().empty();
  }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Axis Direction;
  bool NamesAxis;
  NodeTest Test;
  SourceRange TestRange;
};

/// Its children applied one after another, from the context node or from the
/// root of its document. With no children it is that node itself.
class PathNode final : public NodeImpl<PathNode, NodeKind::Path> {
public:
  explicit PathNode(bool Absolute) : Absolute(Absolute) {}

  bool isAbsolute() const { return Absolute; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  bool Absolute;
};

/// Predicates on a whole set; a position in them counts in document order.
class FilterNode final : public NodeImpl<FilterNode, NodeKind::Filter> {
public:
  const Node *getBase() const { return getChild(0); }
  NodeList getPredicates() const { return getChildren().drop_front(); }
  StringRef findFault() const override;
};

/// Its child applied any number of times.
class ClosureNode final : public NodeImpl<ClosureNode, NodeKind::Closure> {
public:
  const Node *getBody() const { return getChild(0); }
  StringRef findFault() const override;
};

} // namespace qopt

#endif // QOPT_IR_PATHNODES_H
