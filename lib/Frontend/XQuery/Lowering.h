//===- Lowering.h - From XQuery's parse tree to the IR --------------------===//

#ifndef QOPT_LIB_FRONTEND_XQUERY_LOWERING_H
#define QOPT_LIB_FRONTEND_XQUERY_LOWERING_H

#include "qopt/Frontend/XQuery.h"
#include "qopt/IR/Builtins.h"
#include "qopt/Meta/Places.h"
#include "llvm/ADT/StringMap.h"

#include "Frontend/ParserSupport.h"
#include "XQueryParser.h"

namespace qopt::xquery {

using G = grammar::XQueryParser;
using Tree = antlr4::tree::ParseTree;

/// The library modules of one query.
class LibraryLoader {
public:
  LibraryLoader(const PathScope &Scope, Builder &B) : Scope(Scope), B(B) {}

  /// The module that \p Location names in the file \p From. Null if it cannot
  /// be read, if it is of another namespace, or if it is still being read.
  const ProgramNode *load(StringRef From, StringRef Location, StringRef URI);
  ArrayRef<const ProgramNode *> getLoaded() const { return Loaded; }

private:
  struct Entry {
    const ProgramNode *Program = nullptr;
    std::string URI;
  };

  const PathScope &Scope;
  Builder &B;
  std::map<std::string, Entry> ByPath;
  std::vector<const ProgramNode *> Loaded;
  unsigned Depth = 0;
};

class Lowering {
public:
  /// With \p Libraries the text is XQuery, and else XPath.
  Lowering(ParseSessionBase &Session, const PathScope &Scope, Builder &B,
           VariableFinder FindVariable, LibraryLoader *Libraries)
      : Session(Session), Diags(Session.getDiagnostics()), Scope(Scope), B(B),
        FindVariable(FindVariable), Libraries(Libraries) {}

  const Node *lower(G::ExprContext *Expr);
  /// If \p IsImported, the result does not refer to the source.
  const ProgramNode *lower(G::ProgramContext *Program, bool IsImported);
  /// The namespace of a library module.
  StringRef getModuleURI() const { return ModuleURI; }

private:
  struct QName {
    StringRef Prefix, Local;
    /// None if the prefix is not bound.
    std::optional<StringRef> URI;

    /// "{URI}local".
    std::string expand() const;
  };
  struct ScopedVariable {
    const Variable *Var;
    TypeKind Type;
  };
  /// An expression, and its text with any parentheses.
  struct Operand {
    const Node *Value;
    SourceRange Range;
  };
  struct Infix;

  // Names.cpp.
  template <typename T> SourceRange range(T *Item) const {
    return Session.getRange(Item);
  }
  template <typename T> StringRef text(T *Item) const {
    StringRef Text = Session.getText(Item);
    return CopiesText ? B.save(Text) : Text;
  }
  /// Each reports an error if the text may not have \p What.
  void require(XPathVersion Version, SourceRange At, const Twine &What);
  void requireXQuery(SourceRange At, const Twine &What);
  /// \p Text with each doubled \p Quote, and in XQuery each reference,
  /// replaced.
  StringRef unescape(StringRef Text, char Quote, SourceRange At);
  StringRef readString(Tree *Literal);
  /// Likewise, with its white space collapsed.
  StringRef readURI(Tree *Literal);
  std::optional<StringRef> findURI(StringRef Prefix) const;
  QName resolve(Tree *Name, StringRef DefaultURI);
  NodeTest lowerNameTest(Tree *Name, bool NamesElements);
  NodeTest lowerKindTest(G::KindTestContext *Test, Axis Direction);
  DeclaredType classify(G::DeclaredTypeContext *Declared);
  Variable *createVariable(G::VariableContext *Name);
  const Node *lower(G::VariableContext *Use);

  // Expressions.cpp.
  const Node *lower(G::SingleContext *Single);
  const Node *lower(G::EnclosedContext *Enclosed);
  const Node *lower(G::ParenthesizedContext *Parens);
  const Node *lower(G::ChainContext *Chain);
  Infix readInfix(Tree *Token);
  Operand combine(ArrayRef<Operand> Operands, ArrayRef<Infix> Operators,
                  unsigned Level);
  const Node *lower(G::OperandContext *Whole);
  const Node *applyTypeOperator(G::TypeOperatorContext *Suffix,
                                const Node *Value, SourceRange Range);
  /// \p Part as one that may be a set of nodes, which \p User needs.
  const Node *asNodes(Operand Part, StringRef User);

  // Paths.cpp.
  const Node *lower(G::PathContext *Path);
  const Node *lowerAxisStep(G::StepContext *Step);
  const Node *lowerPostfix(G::StepContext *Step);
  const Node *lowerPredicate(G::PredicateContext *Predicate, bool OnNodes);
  const Node *lowerLookup(G::LookupContext *Lookup, const Node *Base,
                          SourceRange Range);
  const Node *lower(G::PrimaryContext *Primary);
  /// Returns whether one of them is a `?`.
  bool addArguments(G::ArgumentsContext *Arguments, NodeVector &To);
  /// \p First is what stands before `=>`, or null.
  const Node *lowerCall(Tree *Name, const Node *First,
                        G::ArgumentsContext *Arguments, SourceRange Range);
  Builtin chooseBuiltin(const QName &Name, NodeList Arguments,
                        SourceRange Range);

  // Binders.cpp.
  /// Makes a binder, and puts its variable in scope.
  const Node *bind(BinderKind Kind, G::VariableContext *Name, SourceRange Range,
                   const Node *Value = nullptr,
                   DeclaredType Declared = DeclaredType::None);
  void addBinding(G::ForBindingContext *Binding, BinderKind Kind,
                  NodeVector &To);
  void addBinders(G::BindersContext *Binders, NodeVector &To);
  void addClause(G::ClauseContext *Clause, size_t FirstVariable,
                 NodeVector &To);
  const Node *lower(G::FlworContext *FLWOR);
  const Node *lower(G::QuantifiedContext *Quantified);
  const Node *lowerCases(antlr4::ParserRuleContext *Whole, CompoundKind Kind);
  /// The binders of the parameters, and then \p Body if it is not null.
  NodeVector lowerFunction(G::SignatureContext *Signature,
                           G::EnclosedContext *Body);

  // Constructors.cpp.
  /// Lowers the expressions in \p Part, in order.
  void addInner(Tree *Part, NodeVector &To);
  const Node *makeCompound(CompoundKind Kind, TypeKind Type, Tree *Whole);
  const Node *lower(G::DirectContext *Direct);
  const Node *lower(G::ConstructorContext *Constructor);
  const Node *lower(G::FunctionItemContext *Item);
  const Node *lower(G::DirectiveContext *Directive);

  // Prolog.cpp.
  void readSetting(G::SettingContext *Setting, Prolog &Head);
  void importModule(ArrayRef<StringRef> URIs, Prolog &Head);
  const Node *lower(G::DeclarationContext *Declaration, const Variable *Var);

  ParseSessionBase &Session;
  DiagnosticEngine &Diags;
  const PathScope &Scope;
  Builder &B;
  VariableFinder FindVariable;
  LibraryLoader *Libraries;

  /// In each, the innermost is last.
  std::vector<NamespaceBinding> Namespaces;
  std::vector<ScopedVariable> Locals;
  llvm::StringMap<ScopedVariable> Globals;
  StringRef DefaultFunctionURI = FunctionNamespace, ModuleURI;
  /// Whether `.` is surely a node.
  bool FocusIsNode = true;
  bool CopiesText = false, HasBaseURI = false, HasRefusedSyntax = false;
};

} // namespace qopt::xquery

#endif // QOPT_LIB_FRONTEND_XQUERY_LOWERING_H
