//===- QueryShapes.h - What the parts of an XQuery may give ---------------===//

#ifndef QOPT_LIB_TRANSFORMS_MAPS_QUERYSHAPES_H
#define QOPT_LIB_TRANSFORMS_MAPS_QUERYSHAPES_H

#include "qopt/Analysis/SheetValues.h"
#include "qopt/IR/XQueryNodes.h"

namespace qopt {

/// An untyped value counts as a string.
struct QueryShape : ValueShape {
  /// Whether its nodes are in document order, and distinct.
  bool IsOrdered = false;
  /// Whether they are in the document of the query's context item.
  bool IsInSource = false;
  /// The one doc() that it calls. MayFail leaves out an error of that.
  const Node *Document = nullptr;

  static QueryShape getUnknown() { return {{Any, true, true}}; }
  bool isSafe() const { return !MayFail && !Document; }
  /// Takes over what computing \p Part may do.
  void needs(const QueryShape &Part);
};

class QueryShapes {
public:
  QueryShapes(const Node *Root, PassContext &Ctx);

  /// The focus in which the whole query runs.
  QueryShape getFirstFocus() const;
  /// The focus that \p Parent gives its child \p Index, if its own is \p Focus.
  QueryShape getFocusOf(const Node *Parent, unsigned Index,
                        const QueryShape &Focus);
  /// \p Known is a variable that is taken to have been computed as nodes.
  QueryShape get(const Node *N, const QueryShape &Focus,
                 const Variable *Known = nullptr);
  /// Null if the query does not bind it.
  const BinderNode *findBinder(const Node *Use) const;

private:
  struct Binding {
    const BinderNode *Binder;
    const Node *Owner;
    unsigned Index;
    std::optional<QueryShape> Shape = std::nullopt;
  };

  QueryShape getFocusAt(const Node *N);
  QueryShape getVariable(const Variable *Var);
  QueryShape getParameter(const Binding &Bound);
  QueryShape getPath(const Node *N, const QueryShape &Focus,
                     const Variable *Known);
  QueryShape getStep(const StepNode *Step, const QueryShape &Focus,
                     const Variable *Known);
  bool isSingleByMeta(const StepNode *Step);

  const Node *Root;
  PassContext &Ctx;
  llvm::DenseMap<const Node *, std::pair<const Node *, unsigned>> Parents;
  std::map<const Variable *, Binding> Bindings;
  llvm::StringMap<NodeVector> Calls;
  /// Whether a function may be called where no call shows it.
  bool HidesCalls = false;
  /// Whether what has the type of a string may be an xs:anyURI.
  bool MakesURIs = false;
  unsigned Nesting = 0;
};

/// What \p N reads of its focus, as the bits of Dependence.h.
unsigned findFocusReads(const Node *N);
/// Whether \p N may do more than give a value or raise an error.
bool mayHaveEffects(const Node *N);
bool usesVariable(const Node *N, const Variable *Var);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_MAPS_QUERYSHAPES_H
