//===- ParserStack.cpp - How deep a statement the target can parse --------===//
//
// An LR parser keeps a symbol on its stack for each part of an unfinished rule.
// The figures are for SQLite's grammar, rounded up.
//
//===----------------------------------------------------------------------===//

#include "qopt/Target/ParserStack.h"
#include "qopt/IR/SQLOperators.h"
#include "qopt/IR/SelectNodes.h"

using namespace qopt;

/// `a AND b IN ( SELECT distinct outputs from WHERE`.
static constexpr unsigned SubqueryPlaces = 10;
/// `a AND b (`, or `name ( distinct arguments ,`.
static constexpr unsigned ParenthesisPlaces = 4;
/// An ON, GROUP BY, HAVING or ORDER BY has more before it than a WHERE.
static constexpr unsigned LateClausePlaces = 6;
/// The outermost block up to its WHERE, and the innermost comparison.
static constexpr unsigned ReservedPlaces = 15;

/// The places that stay taken while that child of \p Parent is parsed.
static unsigned countPlaces(const Node *Parent, unsigned Index) {
  const Node *Child = Parent->getChild(Index);
  if (isa<SelectNode, SetOperationNode, QueryNode>(Child))
    return isa<SetOperationNode, QueryNode>(Parent) ? 0 : SubqueryPlaces;
  const auto *Operation = dyn_cast<OperationNode>(Parent);
  // A view whose columns need names is spelled out inside a WITH.
  if (isa<ExtentNode>(Parent))
    return cast<OperationNode>(Child)->getOperators().empty() ? 0
                                                              : SubqueryPlaces;
  if (Operation) {
    SQLOperator::Syntax Form = getSQLOperator(Operation->getName()).Form;
    return Form >= SQLOperator::Function ||
                   (Form == SQLOperator::NotIn && Index)
               ? ParenthesisPlaces
               : 0;
  }
  // A From clause in a Source is joins in parentheses.
  bool Opens = isa<ParenNode, CallNode, OpaqueNode>(Parent) ||
               isa<DefinitionNode>(Child) ||
               (isa<InListNode, InQueryNode>(Parent) && Index) ||
               (isa<SourceNode>(Parent) && !Index && isa<ClauseNode>(Child));
  return Opens ? ParenthesisPlaces : 0;
}

/// The same for what a user's text may have pending beyond that. qopt's own SQL
/// has its operands in parentheses, and its subqueries mostly in a WHERE.
static unsigned countMorePlaces(const Node *Parent, unsigned Index) {
  // `a OR`, `a +`, `NOT`, `select UNION`, `CASE .. WHEN a` or `WITH list`.
  constexpr unsigned OperatorPlaces = 2;
  if (!Parent->getOrigin())
    return 0;
  if (const auto *Clause = dyn_cast<ClauseNode>(Parent))
    return Clause->getRole() == ClauseNode::On ||
                   Clause->getRole() > ClauseNode::Where
               ? LateClausePlaces
               : 0;
  return isa<UnaryNode>(Parent) ||
                 (Index && isa<LogicalNode, BinaryNode, OperationNode,
                               SetOperationNode, QueryNode>(Parent))
             ? OperatorPlaces
             : 0;
}

/// The most places that are taken anywhere in \p N, or if there is a \p Goal,
/// at that node. Nothing if \p N does not hold it.
static std::optional<unsigned> measureStack(const Node *N, const Node *Goal) {
  std::optional<unsigned> Most;
  if (!Goal || N == Goal)
    Most = isa<OperationNode>(N) && N->getChildren().empty() ? ParenthesisPlaces
                                                             : 0;
  for (auto [Index, Child] : llvm::enumerate(N->getChildren()))
    if (auto Below = Child ? measureStack(Child, Goal) : std::nullopt)
      Most = std::max(Most.value_or(0), *Below + countPlaces(N, Index) +
                                            countMorePlaces(N, Index));
  return Most;
}

bool qopt::fitsParser(const Target &T, const Node *Statement) {
  return fitsParser(T, Statement, Statement, Statement);
}

bool qopt::fitsParser(const Target &T, const Node *Statement,
                      const Node *Anchor, const Node *Condition) {
  return !T.ParserStack ||
         ReservedPlaces + (isa<SourceNode>(Anchor) ? LateClausePlaces : 0) +
                 measureStack(Statement, Anchor).value_or(0) +
                 measureStack(Condition, nullptr).value_or(0) <=
             T.ParserStack;
}
