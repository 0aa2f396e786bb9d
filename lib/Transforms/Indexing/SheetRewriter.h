//===- SheetRewriter.h - What the passes that add declarations share ------===//
//
// It offers each part of each expression that may change, outermost first, and
// writes the keys and variables that the replacements need.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_SHEETREWRITER_H
#define QOPT_LIB_TRANSFORMS_INDEXING_SHEETREWRITER_H

#include "Transforms/Indexing/Estimates.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleEditor.h"

namespace qopt {

/// A part of an expression, and where it stands.
struct Spot {
  const EmbeddedNode *E;
  const Node *N;
  /// How often it is evaluated in all.
  double Runs;
  /// The spot of which it is an operand or a predicate, or null.
  const Spot *Outer = nullptr;
  /// In a predicate: the path or filter, and which of its parts has it. After
  /// a `!`: that mapping. It is null where the context node is current().
  const Spot *Filtered = nullptr;
  unsigned Part = 0;
  /// Whether only its truth counts.
  bool IsTruth = false;
  /// Whether its expression may run without it, as by `and` or `or`.
  bool IsGuarded = false;
};

class SheetRewriter {
public:
  /// Whether \p Root is a module of which enough is known.
  static bool accepts(const Node *Root, const PassContext &Ctx);

  SheetRewriter(const Node *Root, PassContext &Ctx);
  /// \p Rewrite gives what takes a spot's place, or null.
  const Node *run(function_ref<const Node *(const Spot &)> Rewrite);

  /// Says why \p At stays, and returns null.
  const Node *keep(const Spot &At, StringRef Name, const Twine &Why);
  /// Whether the engine treats \p At in a way that depends on its spelling.
  /// A set that \p HasOnlyElements has one order.
  bool isFragile(const Spot &At, bool HasOnlyElements = false);
  /// Why no declaration can be added, or "".
  StringRef findDeclarationObstacle() const { return DeclarationObstacle; }
  /// Whether an expression may mean something else in another place.
  bool hasMixedSettings() const { return MixesSettings; }
  /// Why key() cannot be called in any document, or "".
  StringRef findKeyObstacle() const;
  /// Why key() cannot be called at \p At, or "".
  StringRef findKeyObstacle(const Spot &At);
  /// Whether new code may be in that version of XPath, and its XSLT.
  bool mayWrite(XPathVersion Version) const;
  /// Whether generate-id() may be called without changing what is printed.
  bool mayGenerateIds() const { return !ShowsIds; }
  /// Whether \p N can be a predicate or the `use` of a key.
  bool fitsInKey(const Node *N);
  bool mayAct(const Node *N) const;

  /// Adds \p Declaration to the main file.
  void declare(const ElementNode *Declaration);
  /// The name of a key, which is declared unless the program has one like it.
  StringRef getKey(const Node *Match, const Node *Use, const Twine &Hint);
  bool hasKey(const Node *Match, const Node *Use) const;
  /// A use of a global variable with the value of \p Value.
  const Node *getGlobal(const Node *Value, const Twine &Hint);
  bool hasGlobal(const Node *Value) const;
  /// A new variable for \p Value that can stand in \p Parent.
  const ElementNode *makeVariable(const ElementNode *Parent, const Node *Value,
                                  const Twine &Hint, bool IsGlobal);
  const Node *makeUse(const ElementNode *Binder, Type Ty);
  /// A fresh copy of \p N with the prefixes of \p Namespaces, which may grow.
  const Node *copyInto(const Node *N, const NamespaceMap *&Namespaces);
  /// Whether an instruction can be put before \p Element, in its focus.
  bool canPrecede(const ElementNode *Element) const;
  /// Whether \p Element is XSLT's instruction of that name.
  bool isInstruction(const ElementNode *Element, StringRef Name) const;

  const Node *makeStep(Axis Direction, const NodeTest &Test = {},
                       NodeList Predicates = {}) {
    return B.create<StepNode>(TypeKind::NodeSet, Predicates, Direction, Test);
  }
  const Node *makePath(NodeList Parts, bool IsAbsolute = false) {
    return B.create<PathNode>(TypeKind::NodeSet, Parts, IsAbsolute);
  }
  /// \p Base itself if there are no predicates.
  const Node *makeFilter(const Node *Base, NodeList Predicates);
  const Node *makeLookup(StringRef Key, const Node *Value) {
    return createCall(B, Builtin::Key, {B.getString(Key), Value});
  }
  /// The string for \p Value within the node \p Scope.
  const Node *makeScoped(const Node *Scope, const Node *Value);
  /// `count(Left | Right)`.
  const Node *makeUnionCount(const Node *Left, const Node *Right);
  /// `..`, that many times.
  const Node *makeAscent(size_t Levels);

  const ModuleNode *Module;
  PassContext &Ctx;
  Builder &B;
  SheetValues &Values;
  Estimates Sizes;
  ModuleEditor Editor;
  const PathCosts &Engine;

private:
  struct Declared {
    const Node *First, *Second;
    const ElementNode *Element;
  };

  void survey();
  void findReusableKeys();
  void visitElement(const ElementNode *Element);
  void visitAttribute(const ElementNode *Element, const Node *Attribute);
  void visit(const Spot &At, bool IsOffered);
  void visitPredicates(const Spot &At, unsigned Part, NodeList Predicates);

  function_ref<const Node *(const Spot &)> Rewriter;
  /// While it is not null, only these nodes are still in use.
  const llvm::DenseSet<const Node *> *Kept = nullptr;
  StringRef DeclarationObstacle;
  bool MixesSettings = false, ShowsIds = false, CallsExtensions = false;
  bool CatchesErrors = false;
  std::vector<Declared> Keys, Globals;
};

/// A word for the nodes of a key, for its name.
std::string describeNodes(const Node *Pattern);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_SHEETREWRITER_H
