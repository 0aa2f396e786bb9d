//===- QueryRewriter.h - Moves work out of the loops of an XQuery ---------===//
//
// It offers each part of a query, outermost first. A pass may replace one with
// the help of a new variable, which is bound before the outermost loop that its
// value does not depend on. The walk then starts again, on the new query.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_MAPS_QUERYREWRITER_H
#define QOPT_LIB_TRANSFORMS_MAPS_QUERYREWRITER_H

#include "Transforms/Maps/QueryShapes.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/IR/Builtins.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// A place just before a loop.
struct LoopEntry {
  /// Which of the nodes above the offered one has the loop, from the root.
  unsigned Level;
  /// Its clause, if it is a FLWOR.
  unsigned Clause;
  /// What it runs over. Null for a function, which any loop may call.
  const Node *Items;
  /// How often the loops from there on may run, if documents were counted.
  std::optional<double> Runs;
};

class QueryRewriter {
public:
  /// Whether the query's settings leave `=`, order and names as they are.
  static bool accepts(const Node *Root, const PassContext &Ctx);

  QueryRewriter(const Node *Root, PassContext &Ctx)
      : Ctx(Ctx), B(Ctx.getBuilder()), IsXQuery(isa<ProgramNode>(Root)),
        Root(Root) {}
  /// \p Rewrite gives what takes a node's place, or null.
  const Node *run(function_ref<const Node *(const Node *)> Rewrite);

  /// The focus of the offered node.
  const QueryShape &getFocus() const { return Frames.back().Focus; }
  QueryShapes &getShapes() { return *Shapes; }
  /// The outermost loop before which \p Value can be computed. It stands in the
  /// offered node, and there in the clause \p Clause, if that is a FLWOR.
  std::optional<LoopEntry> findEntry(const Node *Value, unsigned Clause = 0);
  /// The shape of \p Value, if it is computed at \p Entry.
  QueryShape getShapeAt(const Node *Value, const LoopEntry &Entry);
  /// The nodes that one run of \p N gives, if documents were counted.
  std::optional<double> countItems(const Node *N) const;

  const Variable *makeVariable(const Twine &Hint);
  const Node *makeUse(const Variable *Var, Type Ty = TypeKind::Unknown);
  const Node *makeBinder(BinderKind Kind, const Variable *Var,
                         const Node *Value);
  /// A variable for \p Value at \p Entry. It is an earlier one, if that is in
  /// scope and was made for the same \p Identity.
  const Variable *bind(const LoopEntry &Entry, const Node *Value,
                       const Node *Identity, const Twine &Hint);
  /// Whether the engine treats a part of \p N in a way that depends on how it
  /// is spelled.
  bool isFragile(const Node *N);
  /// Whether the offered node is an operand of an invariant that may fail.
  bool isInFailingInvariant();
  /// Whether the query has a `try`, from which any function may be called.
  bool catchesErrors() const;
  /// Says once why \p N stays, and returns null.
  const Node *keep(const Node *N, StringRef Name, const Twine &Why);

  PassContext &Ctx;
  Builder &B;
  const bool IsXQuery;

private:
  struct Frame {
    const Node *N;
    QueryShape Focus;
    /// The child in which the walk is.
    unsigned Index = 0;
  };

  const Node *visit(const Node *N, const QueryShape &Focus);
  const Node *addBinder(const Node *Loop);
  /// Whether \p Value can leave the child \p Index of the node at \p Level.
  bool leave(const Node *Value, unsigned Level, unsigned Index,
             std::optional<LoopEntry> &Entry);

  const Node *Root;
  function_ref<const Node *(const Node *)> Rewriter;
  std::optional<QueryShapes> Shapes;
  std::vector<Frame> Frames;
  /// The binder that the replacement needs, and its place.
  std::optional<std::pair<const Node *, LoopEntry>> Pending;
  llvm::DenseMap<const Variable *, const Node *> Identities;
  llvm::StringSet<> Names;
  llvm::DenseSet<unsigned> Explained;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_MAPS_QUERYREWRITER_H
