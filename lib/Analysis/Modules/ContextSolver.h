//===- ContextSolver.h - Computes the flow of contexts --------------------===//
//
// A *routine* is an element that is visited by itself: a declaration, a called
// template, or the root of an included file. It is visited again only when
// something that it reads has grown, so a chain of calls takes linear time.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H
#define QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H

#include "qopt/Analysis/ContextFlow.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringSet.h"
#include <deque>

namespace qopt {

class ContextSolver {
public:
  explicit ContextSolver(ContextFlow &Flow);
  void solve();

private:
  struct Routine {
    /// The focus of the place where it stands, and that of its callers.
    PlaceSet Standing, Called;
    llvm::StringMap<PlaceSet> Arguments;
    /// The parameters that some caller leaves out.
    llvm::StringSet<> Omitted;
    bool IsQueued = false;
  };
  /// The routines to visit again when something grows.
  using Readers = llvm::SmallSetVector<const ElementNode *, 2>;
  /// Whether a mode may get a node of another tree, and the root of one.
  struct ModeState {
    bool GetsForeign = false, GetsForeignRoot = false;
    Readers Templates;
  };
  /// When an expression was last looked at, and the variables that it reads.
  struct Progress {
    unsigned Time = 0;
    SmallVector<const Variable *, 2> Reads;
  };

  bool isForeign(const PlaceSet &Set) const {
    return !Set.empty() && Set.test(Space.getForeign());
  }
  void enqueue(const ElementNode *Element);
  void enqueue(const Readers &All);
  void reach(const ElementNode *Element, const PlaceSet &Standing);
  void noteOtherTrees();

  void analyse(const EmbeddedNode *E, ContextFlow::Facts &F);
  const PlaceSet &evaluate(const EmbeddedNode *E, const PlaceSet &Context);
  const PlaceSet &match(const EmbeddedNode *Pattern);
  /// The focus of the content of a template, a key or the like.
  PlaceSet findMatched(const ElementNode *Element, const PlaceSet &Same);
  bool isInForeignMode(const ElementNode *Template);

  /// Returns the element's value: what it selects, or else foreign.
  PlaceSet visit(const ElementNode *Element, const PlaceSet &Same,
                 const PlaceSet &ParentSelected);
  void bind(const ElementNode *Binder, const ElementNode *Parent,
            const PlaceSet &Context, PlaceSet Value);
  void call(const ElementNode *Call, const PlaceSet &Context,
            const llvm::StringMap<PlaceSet> &Arguments);
  void apply(const ElementNode *Apply, const PlaceSet &Context,
             const PlaceSet &Sent, const llvm::StringMap<PlaceSet> &Arguments);

  ContextFlow &Flow;
  const Places &Space;
  const PlaceSet None, Foreign, Document;

  std::unordered_map<const ElementNode *, Routine> Routines;
  std::deque<const ElementNode *> Queue;
  const ElementNode *Current = nullptr;
  llvm::StringMap<SmallVector<const ElementNode *, 1>> NamedTemplates;

  std::unordered_map<const EmbeddedNode *, Progress> Expressions;
  /// It goes up whenever a variable grows.
  unsigned Clock = 1;
  llvm::DenseMap<const Variable *, unsigned> GrownAt;
  llvm::DenseMap<const Variable *, Readers> GlobalReaders;

  /// The arguments of all Apply elements, by name: built-in rules pass them on.
  llvm::StringMap<std::pair<PlaceSet, Readers>> AppliedArguments;
  llvm::StringMap<ModeState> Modes;
  /// What is sent into any mode at all reaches the templates of every mode.
  ModeState AnyMode;
  Readers Keys;
  /// Whether any expression so far may reach a node of another tree.
  bool SeesOtherTrees = false;
};

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_MODULES_CONTEXTSOLVER_H
