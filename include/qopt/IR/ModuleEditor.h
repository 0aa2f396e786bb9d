//===- ModuleEditor.h - Collects changes to a module ----------------------===//
//
// A pass looks at the module as it is, with its analyses, and notes what is to
// change. finish() then makes the new module in one go. It is up to the pass to
// change only files that may be rewritten.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_MODULEEDITOR_H
#define QOPT_IR_MODULEEDITOR_H

#include "qopt/IR/Builder.h"
#include "qopt/IR/ModuleNodes.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// An attribute to be: its name, and its text or its expression.
struct NewAttribute {
  NewAttribute(StringRef Name, StringRef Value) : Name(Name), Value(Value) {}
  NewAttribute(StringRef Name, const Node *Root) : Name(Name), Root(Root) {}

  StringRef Name, Value;
  const Node *Root = nullptr;
};

struct NewElement {
  /// Its name in the table of its language, without a prefix.
  StringRef Name;
  SmallVector<NewAttribute, 4> Attributes;
  NodeVector Content = {};
  /// The prefixes that its expressions use, if they are not those of its
  /// parent. In XSLT, it declares those that differ.
  const NamespaceMap *Namespaces = nullptr;
  const Variable *Bound = nullptr;
  /// In a Schematron schema: whether it is XSLT's element, such as a key.
  bool IsXSLT = false;
};

class ModuleEditor {
public:
  ModuleEditor(const ModuleNode *Module, Builder &B) : Module(Module), B(B) {}

  /// A name like \p Hint for a variable, a key or a template, that stands
  /// nowhere in the module.
  StringRef makeName(const Twine &Hint);
  /// A variable with a name from makeName().
  const Variable *makeVariable(const Twine &Hint, bool IsGlobal);
  const Node *makeUse(const Variable *Var);
  /// A prefix for \p URI in \p Namespaces, to which it is added if need be.
  StringRef bindPrefix(const NamespaceMap *&Namespaces, StringRef URI,
                       StringRef Wish);

  /// An element that can stand in \p Parent.
  const ElementNode *make(const ElementNode *Parent, const NewElement &What);
  /// \p Element with one more attribute, or a new value for one.
  const ElementNode *withAttribute(const ElementNode *Element,
                                   NewAttribute What,
                                   const NamespaceMap *Namespaces = nullptr);

  /// Any number of nodes take the place of \p Old, which may be an element, an
  /// attribute or a part of an expression. Changes to what is below \p Old are
  /// made wherever that is kept.
  void replace(const Node *Old, NodeList New) {
    Edits[Old].Instead.emplace(New);
  }
  void remove(const ElementNode *Old) { replace(Old, {}); }
  void insertBefore(const Node *Old, const Node *New) {
    Edits[Old].Before.push_back(New);
  }
  void insertAfter(const Node *Old, const Node *New) {
    Edits[Old].After.push_back(New);
  }

  /// The module itself if nothing was noted.
  const ModuleNode *finish();

private:
  struct Edit {
    NodeVector Before, After;
    std::optional<NodeVector> Instead;
  };

  const Node *makeAttribute(const ElementInfo *Info, NewAttribute What,
                            const NamespaceMap *Namespaces);
  void declarePrefixes(const NamespaceMap &Outer, const NamespaceMap &Inner,
                       NodeVector &Attributes);
  const Node *applyEdits(const Node *N);

  const ModuleNode *Module;
  Builder &B;
  llvm::DenseMap<const Node *, Edit> Edits;
  /// Every word in the module's attributes. Empty until a name is made.
  llvm::StringSet<> Words;
};

} // namespace qopt

#endif // QOPT_IR_MODULEEDITOR_H
