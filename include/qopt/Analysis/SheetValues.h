//===- SheetValues.h - What the expressions of a sheet may give -----------===//
//
// A variable has no declared type, but `@n = $v` compares strings, numbers or
// truths by what it holds. This follows each variable to its definition, and
// each parameter to the arguments of all its callers.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_SHEETVALUES_H
#define QOPT_ANALYSIS_SHEETVALUES_H

#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/Reachability.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

/// An upper bound on a value.
struct ValueShape {
  enum : unsigned {
    Nodes = 1 << 0,
    String = 1 << 1,
    Number = 1 << 2,
    Boolean = 1 << 3,
    /// What a variable with content holds.
    Fragment = 1 << 4,
    Other = 1 << 5,
    /// An xs:anyURI. A node's text loses its outer space to be compared with
    /// one.
    URI = 1 << 6,
    /// `=` compares two of these without an error.
    Text = Nodes | String | Fragment | URI,
    Any = (URI << 1) - 1,
  };

  unsigned Kinds = 0;
  /// Whether it may have two items or more.
  bool MayBeMany = false;
  /// Whether to compute it may raise an error, or do anything else.
  bool MayFail = false;

  bool isOnly(unsigned Allowed) const { return !(Kinds & ~Allowed); }
  void add(const ValueShape &More) {
    Kinds |= More.Kinds;
    MayBeMany |= More.MayBeMany;
    MayFail |= More.MayFail;
  }
};

/// The kinds of ValueShape that a value of type \p Ty may be of.
unsigned getShapeKinds(Type Ty);

/// Whether \p Module has an xsl:try. An error that a rewrite takes away may
/// then change the output of a run that succeeds.
bool catchesErrors(const ModuleNode *Module);

/// Each question names the whole expression \p E in which its node stands. With
/// null there, the answer holds in any context on any document.
class SheetValues : public Analysis {
public:
  /// \p Root is a complete module.
  SheetValues(const Node *Root, PassContext &Ctx);

  const ContextFlow &getFlow() const { return Flow; }
  /// The element that holds an element or a whole expression. Null for a root.
  const ElementNode *getParent(const Node *N) const {
    return Parents.lookup(N);
  }
  /// The loop, template or program that sets the focus of an element or a whole
  /// expression.
  const ElementNode *getFocusOwner(const Node *N) const;
  /// The calls of a named template.
  ArrayRef<const ElementNode *> getCalls(const ElementNode *Template) const;
  /// The elements that declare \p Var. A global may have several, and one that
  /// an expression binds has none.
  ArrayRef<const ElementNode *> getBinders(const Variable *Var) const;
  /// If \p Use is a variable that always has the value of one `select`: that.
  const EmbeddedNode *getDefinition(const Node *Use) const;

  /// Null if nothing is known of \p N.
  const Reachability::Facts *lookUp(const EmbeddedNode *E, const Node *N);
  /// Whether \p N runs, and only on nodes of the source document.
  bool runsInSource(const EmbeddedNode *E, const Node *N);
  /// Whether each node that \p E meets is in a document that was read from a
  /// file, as the source is.
  bool runsInFiles(const EmbeddedNode *E) const;
  /// Whether all nodes of \p N are in the source document.
  bool staysInSource(const EmbeddedNode *E, const Node *N);

  ValueShape getShape(const EmbeddedNode *E, const Node *N);
  /// Whether these parts of a path give at most one node.
  bool isSingle(const EmbeddedNode *E, NodeList Parts);
  /// Whether no other declaration adds to the key \p Key.
  bool isSoleKey(const ElementNode *Key) const {
    return Keys.lookup(Key->getHead().Symbol).size() == 1 && !Keys.count("");
  }
  /// Whether no key of the program can raise an error while it is built.
  bool hasSafeKeys() const { return KeysAreSafe; }

private:
  struct Site {
    explicit Site(PathScope Given) : Scope(std::move(Given)), Reach(Scope) {}
    PathScope Scope;
    Reachability Reach;
  };

  void survey(const ElementNode *Element);
  bool isSafeKey(const ElementNode *Key);
  bool isSingleStep(const EmbeddedNode *E, const StepNode *Step);
  ValueShape getItemShape(const EmbeddedNode *E, const Node *N);
  ValueShape getUnmodelledShape(const EmbeddedNode *E, const Node *N);
  ValueShape getPathShape(const EmbeddedNode *E, const Node *N);
  bool mayRefuse(const Node *N, ArrayRef<ValueShape> Operands) const;
  ValueShape getVariableShape(const Variable *Var);
  void addSources(const Variable *Var, llvm::DenseSet<const Variable *> &Seen,
                  ValueShape &Shape);
  /// The elements that give \p Binder its value. False if there are others.
  bool findSources(const ElementNode *Binder,
                   SmallVectorImpl<const ElementNode *> &Sources) const;
  bool isHarmless(const ElementNode *Element);
  bool mayRunTemplates(const Variable *Global) const;

  const ContextFlow &Flow;
  /// Whether the rules of XPath 2.0 apply, and whether the engine has them.
  bool HasTypes, EngineHasTypes;
  /// Whether each variable is computed where it is declared.
  bool IsEager;
  bool KeysAreSafe = true, DefinesFunctions = false;
  llvm::DenseMap<const Node *, const ElementNode *> Parents;
  llvm::DenseMap<const Variable *, SmallVector<const ElementNode *, 1>> Binders;
  /// The variables that a `for`, `let`, `some` or `every` binds, and where.
  llvm::DenseMap<const Variable *,
                 std::pair<const EmbeddedNode *, const Node *>>
      InnerBinders;
  /// By their names. The arguments are those that may reach a template rule.
  llvm::StringMap<SmallVector<const ElementNode *, 1>> Calls, RuleArguments;
  llvm::StringMap<SmallVector<const ElementNode *, 1>> Keys;
  llvm::DenseMap<const EmbeddedNode *, std::unique_ptr<Site>> Sites;
  llvm::DenseMap<const Variable *, ValueShape> Shapes;
  unsigned Nesting = 0;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_SHEETVALUES_H
