//===- ObjectNodes.h - How OQL appears in the IR --------------------------===//
//
// OQL uses the nodes of select blocks. A path through sets is one Source for
// each set, with hidden variables between; as a value it is a Select of them.
// `exists v in e : p` is an Exists over a Select without outputs.
//
// These Operations mean more than their names say:
//
//   program    statements;
//   struct     an Output for each field;
//   for all    a Select of the counterexamples;
//   function   a Bind for each parameter, and then the body;
//   call       the Extent of a function, and then the arguments;
//   count ...  with the Aggregate trait, over the rows of a block; without it,
//              over its operand, a collection;
//   as is      its operand, of which the passes are to conclude nothing;
//   temporal   a date or a time, whose operand is a string in ISO 8601;
//   undefined  no value.
//
// One with the Unknown trait is not modelled, and its name says what it is.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_OBJECTNODES_H
#define QOPT_IR_OBJECTNODES_H

#include "qopt/IR/SelectNodes.h"

namespace qopt {

/// Gives a variable its value: a key of `group by`, or the element of
/// `partition`, which stands in the block's Other clause. A parameter of a
/// function has no child.
class BindNode final : public NodeImpl<BindNode, NodeKind::Bind> {
public:
  explicit BindNode(const Variable *Var) : Var(Var) {}

  const Variable *getVariable() const { return Var; }
  void printDetails(raw_ostream &OS) const override;

private:
  const Variable *Var;
};

/// \p N if it is the Operation of that name, or else null.
const OperationNode *asOperation(const Node *N, StringRef Name);

/// Whether two expressions without subqueries compute the same in the same way.
bool isSameExpression(const Node *A, const Node *B);

/// Whether Geode compares an attribute of type \p Ty with \p Value as the
/// passes and the tables do.
bool comparesInJava(const ValueType &Ty, const LiteralNode &Value);

/// The variable at which the path \p N starts, or null if it is no path.
const Variable *getPathStart(const Node *N);

} // namespace qopt

#endif // QOPT_IR_OBJECTNODES_H
