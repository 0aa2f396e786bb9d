//===- Builder.cpp - Makes nodes, and owns them ---------------------------===//

#include "qopt/IR/Builder.h"
#include "llvm/ADT/SmallString.h"

using namespace qopt;

void Builder::setChildren(Node &N, NodeList Children) {
  N.Children = saveArray(Children);
  N.Depth = 1;
  for (const Node *Child : Children)
    if (Child)
      N.Depth = std::max(N.Depth, Child->Depth + 1);
}

Node *Builder::copy(const Node *N) {
  return N->copyTo(Arena.Allocate(N->getSize(), alignof(std::max_align_t)));
}

const Node *Builder::rebuild(const Node *N, NodeList Children) {
  if (Children == N->getChildren())
    return N;
  Node *Copy = copy(N);
  setChildren(*Copy, Children);
  return Copy;
}

const Node *Builder::withParens(const Node *N) {
  Node *Copy = copy(N);
  Copy->Parens = true;
  if (N->isParsed())
    Copy->Origin = Copy;
  return Copy;
}

const Node *Builder::at(const Node *N, SourceRange Range) {
  Node *Copy = copy(N);
  Copy->Range = Range;
  Copy->Origin = nullptr;
  Copy->Parens = false;
  return Copy;
}

// llvm::StringSaver is compiled without ASan, so with ASan it would write into
// parts of the arena that are marked as free.
StringRef Builder::save(const Twine &Text) {
  llvm::SmallString<128> Storage;
  StringRef Whole = Text.toStringRef(Storage);
  char *Copy = Arena.Allocate<char>(Whole.size() + 1);
  *llvm::copy(Whole, Copy) = '\0';
  return {Copy, Whole.size()};
}

const LiteralNode *Builder::getBoolean(bool Value) {
  return create<LiteralNode>(TypeKind::Boolean, {}, LiteralKind::Boolean,
                             Value ? "true" : "false");
}

const LiteralNode *Builder::getNumber(StringRef Digits) {
  return create<LiteralNode>(TypeKind::Number, {}, LiteralKind::Number,
                             save(Digits));
}

const LiteralNode *Builder::getString(StringRef Value) {
  return create<LiteralNode>(TypeKind::String, {}, LiteralKind::String,
                             save(Value));
}

const Node *Builder::getLogical(Operator Op, NodeList Operands) {
  if (Operands.empty())
    return getBoolean(Op == Operator::And);
  if (Operands.size() == 1)
    return Operands[0];
  return create<LogicalNode>(TypeKind::Boolean, Operands, Op);
}

const BinaryNode *Builder::getComparison(Operator Op, const Node *Left,
                                         const Node *Right) {
  return create<BinaryNode>(TypeKind::Boolean, {Left, Right}, Op);
}
