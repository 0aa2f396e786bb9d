//===- Nodes.h - The nodes that all languages share -----------------------===//

#ifndef QOPT_IR_NODES_H
#define QOPT_IR_NODES_H

#include "qopt/IR/Node.h"

namespace qopt {

enum class LiteralKind : uint8_t { Null, Boolean, Number, String };

class LiteralNode final : public NodeImpl<LiteralNode, NodeKind::Literal> {
public:
  LiteralNode(LiteralKind Form, StringRef Value) : Form(Form), Value(Value) {}

  LiteralKind getLiteralKind() const { return Form; }
  /// A string without its quotes and escapes, a number as it was written, or
  /// "true" or "false".
  StringRef getValue() const { return Value; }
  bool isString() const { return Form == LiteralKind::String; }
  bool isNumber() const { return Form == LiteralKind::Number; }
  bool isBoolean(bool B) const {
    return Form == LiteralKind::Boolean && (Value == "true") == B;
  }
  void printDetails(raw_ostream &OS) const override;

private:
  LiteralKind Form;
  StringRef Value;
};

/// A bind parameter, or the use of an XPath variable.
class ParameterNode final
    : public NodeImpl<ParameterNode, NodeKind::Parameter> {
public:
  explicit ParameterNode(StringRef Spelling, const Variable *Var = nullptr)
      : Spelling(Spelling), Var(Var) {}

  /// With its sigil: `$n`, `:name`, `?`.
  StringRef getSpelling() const { return Spelling; }
  /// What it refers to. Null if the host gives the value.
  const Variable *getVariable() const { return Var; }
  void printDetails(raw_ostream &OS) const override;

private:
  StringRef Spelling;
  const Variable *Var;
};

enum class Operator : uint8_t {
#define OPERATOR(Name, Spelling) Name,
#include "qopt/IR/Operators.def"
};

/// How the dump spells \p Op. A language may spell it otherwise.
StringRef getSpelling(Operator Op);
/// Whether \p Op is one of = != < <= > >=.
bool isComparison(Operator Op);
/// The comparison that says the same with its operands exchanged.
Operator getSwapped(Operator Op);

class UnaryNode final : public NodeImpl<UnaryNode, NodeKind::Unary> {
public:
  explicit UnaryNode(Operator Op) : Op(Op) {}

  Operator getOperator() const { return Op; }
  const Node *getOperand() const { return getChild(0); }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Operator Op;
};

class BinaryNode final : public NodeImpl<BinaryNode, NodeKind::Binary> {
public:
  explicit BinaryNode(Operator Op) : Op(Op) {}

  Operator getOperator() const { return Op; }
  const Node *getLeft() const { return getChild(0); }
  const Node *getRight() const { return getChild(1); }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Operator Op;
};

/// `and` or `or` over two or more children, in order.
class LogicalNode final : public NodeImpl<LogicalNode, NodeKind::Logical> {
public:
  explicit LogicalNode(Operator Op) : Op(Op) {}

  Operator getOperator() const { return Op; }
  bool isAnd() const { return Op == Operator::And; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Operator Op;
};

/// The union of sets of nodes. With no children it is the empty set.
class UnionNode final : public NodeImpl<UnionNode, NodeKind::Union> {
public:
  StringRef findFault() const override;
};

enum class Builtin : uint16_t;

/// A function call. Its children are the arguments.
class CallNode final : public NodeImpl<CallNode, NodeKind::Call> {
public:
  /// Calls the built-in function of that name, if the node's type and arguments
  /// are those of that function.
  explicit CallNode(StringRef Name);
  CallNode(StringRef Name, Builtin Which, StringRef Symbol = {},
           bool IsArrow = false)
      : Name(Name), Symbol(Symbol), Which(Which), IsArrow(IsArrow) {}

  StringRef getName() const { return Name; }
  /// "{URI}local", for a function of XPath 2.0 or later that is not built in.
  StringRef getSymbol() const { return Symbol; }
  /// Whether it is written as `a => f(b)`.
  bool isArrow() const { return IsArrow; }
  /// For qopt's own passes.
  Builtin getBuiltin() const;
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef Name, Symbol;
  Builtin Which;
  bool IsArrow;
};

/// Text that qopt does not model. Its children are the parts of it that qopt
/// does see, such as the variables that it may read.
class OpaqueNode final : public NodeImpl<OpaqueNode, NodeKind::Opaque> {
public:
  explicit OpaqueNode(StringRef What) : What(What) {}

  /// What the text is, for remarks: "a window function".
  StringRef getWhat() const { return What; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef What;
};

/// Whether \p N is the literal `true` or `false` that \p Value names.
bool isBooleanLiteral(const Node *N, bool Value);

/// Whether \p N is known to evaluate each of its children in its own focus.
bool sharesFocusWithOperands(const Node *N);

} // namespace qopt

#endif // QOPT_IR_NODES_H
