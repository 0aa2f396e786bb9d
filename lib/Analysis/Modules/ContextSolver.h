//===- ContextSolver.h - Computes the flow of contexts --------------------===//
//
// A *routine* is an element that is visited by itself: a declaration, a called
// template, or the root of an included file. It is visited again only when
// something that it reads has grown, so a chain of calls takes linear time.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H
#define QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H

#include "Analysis/Modules/ExpressionSources.h"
#include "qopt/Analysis/ContextFlow.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/SetVector.h"
#include <deque>

namespace qopt {

class Reachability;

class ContextSolver {
public:
  explicit ContextSolver(ContextFlow &Flow);
  void solve();

private:
  /// A bound on some items. With the foreign place but no other tree, they are
  /// atomic values, or nodes of the source that were not followed.
  struct Value {
    PlaceSet Places = {};
    OtherTrees Trees = {};

    bool isEmpty() const { return Places.none(); }
    /// Returns whether this grew.
    bool add(const Value &More);
  };
  using Arguments = llvm::StringMap<Value>;
  /// Where an element is evaluated.
  struct Site {
    const Value &Same, &ParentSelected;
    /// What current-group() gives. Null outside an xsl:for-each-group.
    const Value *Group;
  };
  struct Routine {
    /// The focus of the place where it stands, and that of its callers.
    Value Standing, Called;
    Arguments Given;
    /// The parameters that some caller leaves out.
    llvm::StringSet<> Omitted;
    bool IsQueued = false;
  };
  /// The routines to visit again when something grows.
  using Readers = llvm::SmallSetVector<const ElementNode *, 2>;
  struct Watched {
    Value Held;
    Readers Dependents;
  };
  /// The nodes of other trees that a mode may get.
  struct ModeState {
    OtherTrees Trees;
    unsigned Kinds = 0;
    Readers Templates;
  };
  struct ExpressionState {
    ExpressionSources Sources;
    /// When its places were last computed.
    unsigned Time = 0;
    Value Result = {};
    /// The places of the arguments of its calls, one call after another.
    std::vector<PlaceSet> Passed = {};
  };

  bool isForeign(const PlaceSet &Set) const {
    return !Set.empty() && Set.test(Space.getForeign());
  }
  Value getUnknown(const Node *Cause) const {
    return {Atomic.Places, OtherTrees::getUnknown(Cause)};
  }
  void enqueue(const ElementNode *Element);
  void enqueue(const Readers &All);
  void grow(Watched &Slot, const Value &More);
  const Value &read(Watched &Slot);
  void noteOtherTrees();
  void survey(const ElementNode *Element);
  void visitQueued();

  // In ExpressionFlow.cpp.
  void analyse(const EmbeddedNode *E, ExpressionState &State);
  const Value &evaluate(const EmbeddedNode *E, const Value &Context,
                        const Value *Group);
  void callFunctions(ExpressionState &State, OtherTrees &Trees);
  const PlaceSet &match(const EmbeddedNode *Pattern);

  /// The nodes of other trees that the modes of \p Template may try it on.
  OtherTrees findTreesSentTo(const ElementNode *Template);
  /// The focus of the content of a template, a key or the like.
  Value findMatched(const ElementNode *Element, const Value &Same);
  /// Returns what the element selects, or else what its content builds.
  Value visit(const ElementNode *Element, const Site &At);
  void visitContent(const ElementNode *Element, const Site &At,
                    const Value &Focus, const Value &Selected,
                    Arguments &Given);
  void bind(const ElementNode *Binder, const ElementNode *Parent, Value Own);
  void call(const ElementNode *Call, const Value &Context,
            const Arguments &Given);
  void apply(const ElementNode *Apply, const Value &Context, const Value &Sent,
             const Arguments &Given);

  ContextFlow &Flow;
  const Places &Space;
  const Value None, Atomic, Document;
  TreeNames Names;

  std::unordered_map<const ElementNode *, Routine> Routines;
  std::deque<const ElementNode *> Queue;
  const ElementNode *Current = nullptr;
  llvm::StringMap<SmallVector<const ElementNode *, 1>> NamedTemplates;
  FunctionTable Functions;
  /// The functions that have callers which are not seen.
  llvm::DenseSet<const ElementNode *> OpenFunctions;

  std::unordered_map<const EmbeddedNode *, ExpressionState> Expressions;
  /// It goes up whenever the places of a variable grow.
  unsigned Clock = 1;
  llvm::DenseMap<const Variable *, unsigned> GrownAt;
  std::unordered_map<const Variable *, Watched> Variables;

  /// By name: the arguments of all Apply elements, since built-in rules pass
  /// them on; and those that go through tunnels or to the next iteration.
  llvm::StringMap<Watched> Applied, PassedAround;
  llvm::StringMap<ModeState> Modes;
  /// What is sent into any mode at all reaches the templates of every mode.
  ModeState AnyMode;
  Readers Keys;
  /// Whether any expression so far may reach a node of another tree.
  bool SeesOtherTrees = false;
};

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H
