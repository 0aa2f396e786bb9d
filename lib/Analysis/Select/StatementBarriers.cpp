//===- StatementBarriers.cpp - What keeps filters out of a whole statement ===//

#include "Analysis/Select/Barriers.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

/// \p IsResult: \p N is computed only for the rows of the answer.
static const Node *findFallible(const Node *N, bool IsResult) {
  if (!N)
    return nullptr;
  if (!IsResult && hasTrait(N, traits::MayFail))
    return N;
  const auto *Block = dyn_cast<SelectNode>(N);
  // The name of an output brings that output into a condition.
  auto NamesOutput = [&](SelectNode::Part Part) {
    return Block->getChild(Part) &&
           containsNode(Block->getChild(Part), llvm::IsaPred<OutputRefNode>);
  };
  if (Block &&
      (NamesOutput(SelectNode::From) || NamesOutput(SelectNode::Where) ||
       NamesOutput(SelectNode::Having)))
    IsResult = false;
  for (const Node *Child : N->getChildren()) {
    const auto *Clause = dyn_cast_or_null<ClauseNode>(Child);
    bool Stays = Clause ? Clause->getRole() == ClauseNode::Outputs ||
                              Clause->getRole() == ClauseNode::GroupBy ||
                              Clause->getRole() >= ClauseNode::OrderBy
                        : Child && (!isQuery(Child) || isQuery(N));
    if (const Node *Found = findFallible(Child, IsResult && Stays))
      return Found;
  }
  return nullptr;
}

static Barrier findAnyDependence(const Node *N, bool IsUnderExists,
                                 PassContext &Ctx) {
  if (!N)
    return {};
  if (Barrier Found = findPlanDependence(N, IsUnderExists, Ctx))
    return Found;
  IsUnderExists = isa<ExistsNode>(N) || (IsUnderExists && isa<ParenNode>(N));
  for (const Node *Child : N->getChildren())
    if (Barrier Found = findAnyDependence(Child, IsUnderExists, Ctx))
      return Found;
  return {};
}

Barrier qopt::findStatementBarrier(const Node *Statement, PassContext &Ctx) {
  if (const Node *Found = findFallible(Statement, true))
    return {"this can fail, so it must stay behind whatever guards it",
            Found->getRange()};
  return findAnyDependence(Statement, false, Ctx);
}
