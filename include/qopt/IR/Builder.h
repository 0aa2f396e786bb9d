//===- Builder.h - Makes nodes, and owns them -----------------------------===//

#ifndef QOPT_IR_BUILDER_H
#define QOPT_IR_BUILDER_H

#include "qopt/IR/Nodes.h"
#include "llvm/Support/Allocator.h"

namespace qopt {

/// The arena of one compilation. Its nodes live as long as it does.
class Builder {
public:
  /// A fresh node. \p Args go to T's constructor, and strings among them must
  /// outlive the arena: see save().
  template <typename T, typename... ArgTs>
  const T *create(Type Ty, NodeList Children, ArgTs &&...Args) {
    T *N = allocate<T>(std::forward<ArgTs>(Args)...);
    N->Ty = Ty;
    setChildren(*N, Children);
    return N;
  }

  /// A node that stands for the source text at \p Range. Its children's ranges
  /// must lie inside that one, and apart from each other.
  template <typename T, typename... ArgTs>
  const T *parsed(SourceRange Range, Type Ty, NodeList Children,
                  ArgTs &&...Args) {
    T *N =
        const_cast<T *>(create<T>(Ty, Children, std::forward<ArgTs>(Args)...));
    N->Range = Range;
    N->Origin = N;
    return N;
  }

  /// \p N with other children, or \p N itself if they are the same.
  template <typename T> const T *withChildren(const T *N, NodeList Children) {
    return static_cast<const T *>(rebuild(N, Children));
  }
  template <typename T>
  const T *withChild(const T *N, unsigned Index, const Node *Child) {
    NodeVector Children(N->getChildren());
    Children[Index] = Child;
    return withChildren(N, Children);
  }
  /// The parsed node \p N, marked as standing in parentheses.
  const Node *withParens(const Node *N);
  /// A fresh copy of \p N whose diagnostics point at \p Range.
  const Node *at(const Node *N, SourceRange Range);

  const LiteralNode *getBoolean(bool Value);
  const LiteralNode *getNumber(StringRef Digits);
  const LiteralNode *getString(StringRef Value);
  /// `and` or `or` over any number of operands: one is itself, and none is
  /// `true` or `false`.
  const Node *getLogical(Operator Op, NodeList Operands);
  const BinaryNode *getComparison(Operator Op, const Node *Left,
                                  const Node *Right);

  /// Copies into the arena.
  StringRef save(const Twine &Text);
  template <typename T> ArrayRef<T> saveArray(ArrayRef<T> Items) {
    static_assert(std::is_trivially_destructible_v<T>);
    return Items.empty() ? ArrayRef<T>() : Items.copy(Arena);
  }
  /// Makes any object in the arena, such as a variable that nodes refer to.
  template <typename T, typename... ArgTs> T *allocate(ArgTs &&...Args) {
    static_assert(std::is_trivially_destructible_v<T>);
    return new (Arena.Allocate<T>()) T(std::forward<ArgTs>(Args)...);
  }

private:
  Node *copy(const Node *N);
  const Node *rebuild(const Node *N, NodeList Children);
  void setChildren(Node &N, NodeList Children);

  llvm::BumpPtrAllocator Arena;
};

} // namespace qopt

#endif // QOPT_IR_BUILDER_H
