//===- Nodes.cpp - The nodes that all languages share ---------------------===//

#include "qopt/IR/Nodes.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getSpelling(Operator Op) {
  static const char *const Spellings[] = {
#define OPERATOR(Name, Spelling) Spelling,
#include "qopt/IR/Operators.def"
  };
  return Spellings[unsigned(Op)];
}

bool qopt::isComparison(Operator Op) { return Op <= Operator::GreaterEqual; }

Operator qopt::getSwapped(Operator Op) {
  switch (Op) {
  case Operator::Less:
    return Operator::Greater;
  case Operator::LessEqual:
    return Operator::GreaterEqual;
  case Operator::Greater:
    return Operator::Less;
  case Operator::GreaterEqual:
    return Operator::LessEqual;
  default:
    return Op;
  }
}

bool qopt::isBooleanLiteral(const Node *N, bool Value) {
  const auto *Literal = dyn_cast_or_null<LiteralNode>(N);
  return Literal && Literal->isBoolean(Value);
}

bool qopt::sharesFocusWithOperands(const Node *N) {
  if (const auto *Compound = dyn_cast<CompoundNode>(N))
    return Compound->sharesFocus();
  return isa<UnaryNode, BinaryNode, LogicalNode, UnionNode, CallNode,
             SequenceNode, IfNode, FLWORNode, BinderNode, TupleClauseNode>(N);
}

void LiteralNode::printDetails(raw_ostream &OS) const {
  if (isString())
    (OS << '"').write_escaped(Value) << '"';
  else
    OS << (Form == LiteralKind::Null ? "null" : Value);
}

void ParameterNode::printDetails(raw_ostream &OS) const { OS << Spelling; }
void UnaryNode::printDetails(raw_ostream &OS) const { OS << getSpelling(Op); }
void BinaryNode::printDetails(raw_ostream &OS) const { OS << getSpelling(Op); }
void LogicalNode::printDetails(raw_ostream &OS) const { OS << getSpelling(Op); }
void CallNode::printDetails(raw_ostream &OS) const { OS << Name; }
void OpaqueNode::printDetails(raw_ostream &OS) const { OS << What; }

static bool hasOperands(const Node *N, size_t Least, size_t Most) {
  NodeList Children = N->getChildren();
  return Children.size() >= Least && Children.size() <= Most &&
         !llvm::is_contained(Children, nullptr);
}

StringRef UnaryNode::findFault() const {
  return hasOperands(this, 1, 1) ? "" : "it needs one operand";
}

StringRef BinaryNode::findFault() const {
  if (isComparison(Op) && !getType().is(TypeKind::Boolean))
    return "a comparison must be boolean";
  return hasOperands(this, 2, 2) ? "" : "it needs two operands";
}

StringRef LogicalNode::findFault() const {
  if (Op != Operator::And && Op != Operator::Or)
    return "its operator must be 'and' or 'or'";
  if (!getType().is(TypeKind::Boolean))
    return "it must be boolean";
  return hasOperands(this, 2, SIZE_MAX) ? "" : "it needs two operands or more";
}

StringRef UnionNode::findFault() const {
  for (const Node *Child : getChildren())
    if (!Child || !Child->getType().mayBe(TypeKind::NodeSet))
      return "each operand must be a set of nodes";
  return {};
}

StringRef OpaqueNode::findFault() const {
  return getOrigin() ? "" : "it must come from source text";
}
