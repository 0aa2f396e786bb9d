//===- ModuleBuilder.h - Makes the nodes of a module from markup ----------===//
//
// What XSLT and Schematron share. A language says what each element is; this
// parses the expressions, resolves their variables, and keeps the positions.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_FRONTEND_SHEETS_MODULEBUILDER_H
#define QOPT_LIB_FRONTEND_SHEETS_MODULEBUILDER_H

#include "qopt/Document/MarkupFile.h"
#include "qopt/Frontend/Sheets.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

/// The variables that are in scope, by their expanded names.
class VariableScope {
public:
  explicit VariableScope(Builder &B) : B(B) {}

  /// One variable stands for all global declarations of a name.
  const Variable *declareGlobal(StringRef Name);
  /// It is not in scope until it is entered.
  const Variable *create(StringRef Name, bool IsGlobal);
  void enter(const Variable *Var) { Locals.push_back(Var); }
  /// From here on, a name may mean a variable that qopt does not see.
  void hideAll() { Locals.push_back(nullptr); }
  /// Null if it is not known.
  const Variable *find(StringRef Name) const;

  size_t getDepth() const { return Locals.size(); }
  void leaveTo(size_t Depth) { Locals.resize(Depth); }

private:
  Builder &B;
  llvm::StringMap<const Variable *> Globals;
  std::vector<const Variable *> Locals;
};

class ModuleBuilder {
public:
  ModuleBuilder(SheetFiles &Files, Builder &B) : Files(Files), B(B), Scope(B) {}

  /// How an element's attributes and content are to be lowered.
  struct Reading {
    ElementHead Head;
    /// Why its expressions cannot be read as XPath, if so.
    StringRef Obstacle;
    function_ref<AttributeInfo(const xmlAttr *)> DescribeAttribute;
    function_ref<const ElementNode *(const xmlNode *)> LowerChild;
    /// Gives the text of an expression with parameters pasted into it.
    function_ref<SourceRange(SourceRange)> Paste = nullptr;
  };

  /// The variable that the element binds is in scope after it.
  const ElementNode *makeElement(const xmlNode *Element, Reading How);
  /// \p Roots has the root element of each file.
  const ModuleNode *makeModule(NodeList Roots, ModuleTraits Traits);
  VariableScope &getScope() { return Scope; }

private:
  const Node *makeAttribute(const xmlAttr *Attribute, const Reading &How);
  const Node *parseExpression(SourceRange Range, const Reading &How);
  void addContent(const xmlNode *Element, const Reading &How,
                  NodeVector &Children);

  SheetFiles &Files;
  Builder &B;
  VariableScope Scope;
};

/// Lowers an element of XSLT that stands in a Schematron schema, in the scope
/// of \p Outer and below an element of the kind \p Parent.
const ElementNode *lowerForeignXSLT(const xmlNode *Element, Construct Parent,
                                    const NamespaceMap *Namespaces,
                                    SheetFiles &Files, Builder &B,
                                    const ModuleBuilder &Outer);

/// Whether a `qopt-ignore` comment stands just before \p Element.
bool isSilenced(const xmlNode *Element);
/// "if" for <xsl:if>, and so on. Empty outside XSLT's namespace.
StringRef getXSLTName(const xmlNode *Element);

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_SHEETS_MODULEBUILDER_H
