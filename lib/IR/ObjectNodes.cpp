//===- ObjectNodes.cpp - How OQL appears in the IR ------------------------===//

#include "qopt/IR/ObjectNodes.h"
#include "qopt/Schema/Schema.h"
#include "llvm/Support/raw_ostream.h"
#include <cmath>

using namespace qopt;

void BindNode::printDetails(raw_ostream &OS) const { OS << Var->Name; }

const OperationNode *qopt::asOperation(const Node *N, StringRef Name) {
  const auto *Op = dyn_cast<OperationNode>(N);
  return Op && Op->getName() == Name ? Op : nullptr;
}

bool qopt::isSameExpression(const Node *A, const Node *B) {
  if (A->getKind() != B->getKind() ||
      A->getChildren().size() != B->getChildren().size())
    return false;
  if (const auto *Ref = dyn_cast<VarRefNode>(A))
    return Ref->getVariable() == cast<VarRefNode>(B)->getVariable();
  if (const auto *Parameter = dyn_cast<ParameterNode>(A))
    return Parameter->getSpelling() != "?" &&
           Parameter->getSpelling() == cast<ParameterNode>(B)->getSpelling();
  if (!isa<LiteralNode, MemberNode, UnaryNode, BinaryNode, LogicalNode,
           OperationNode, InListNode, OutputNode>(A))
    return false;
  std::string Details[2];
  llvm::raw_string_ostream First(Details[0]), Second(Details[1]);
  A->printDetails(First);
  B->printDetails(Second);
  return Details[0] == Details[1] && A->getType().Kind == B->getType().Kind &&
         llvm::all_of_zip(A->getChildren(), B->getChildren(), isSameExpression);
}

bool qopt::comparesInJava(const ValueType &Ty, const LiteralNode &Value) {
  if (Value.isString())
    return Ty.K == ValueType::String && Ty.Spelling.empty();
  if (!Value.isNumber())
    return Ty.K == ValueType::Boolean &&
           Value.getLiteralKind() == LiteralKind::Boolean;
  bool IsDouble = Ty.K == ValueType::Real && Ty.Spelling.empty();
  if (!IsDouble && Ty.K != ValueType::Integer)
    return false;
  bool IsWhole = Value.getValue().find_first_of(".eE") == StringRef::npos;
  if (int64_t Whole = 0; IsWhole && !IsDouble)
    return !Value.getValue().getAsInteger(10, Whole);
  // Java turns a `long` into a `double`, which holds those below 2^53 exactly.
  double Number = 0;
  return !Value.getValue().getAsDouble(Number) &&
         ((IsDouble && !IsWhole) || std::abs(Number) < 0x1p53);
}

const Variable *qopt::getPathStart(const Node *N) {
  while (const auto *Step = dyn_cast<MemberNode>(N))
    N = Step->getBase();
  const auto *Ref = dyn_cast<VarRefNode>(N);
  return Ref ? Ref->getVariable() : nullptr;
}
