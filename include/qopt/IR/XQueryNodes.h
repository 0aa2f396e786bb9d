//===- XQueryNodes.h - The nodes of XPath 2.0 to 3.1, and of XQuery -------===//
//
// Here a value is a sequence. The type NodeSet then says only that each item is
// a node: those of a path, a union, `intersect` and `except` are in document
// order and distinct, and any others may not be. A Number may be missing, or
// come from the arithmetic of dates.
//
//   Program
//     Binder (a global), Function ...
//     FLWOR
//       Binder (for), Binder (let), TupleClause (where) ...
//       the result
//
// No child of these nodes is null.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_XQUERYNODES_H
#define QOPT_IR_XQUERYNODES_H

#include "qopt/IR/PathNodes.h"

namespace qopt {

/// `a, b`. With no children it is `()`, or the nothing in `{}`.
class SequenceNode final : public NodeImpl<SequenceNode, NodeKind::Sequence> {
public:
  StringRef findFault() const override;
};

/// Evaluates its body with each item of its input as the focus: `a ! f(.)`. So
/// does the last `/` of `a/f(.)`, where the body may give other items than
/// nodes, and the whole is therefore no PathNode.
class MappingNode final : public NodeImpl<MappingNode, NodeKind::Mapping> {
public:
  explicit MappingNode(bool IsSlash) : IsSlash(IsSlash) {}

  const Node *getInput() const { return getChild(0); }
  const Node *getBody() const { return getChild(1); }
  bool isSlash() const { return IsSlash; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  bool IsSlash;
};

class IfNode final : public NodeImpl<IfNode, NodeKind::If> {
public:
  const Node *getCondition() const { return getChild(0); }
  const Node *getThen() const { return getChild(1); }
  const Node *getElse() const { return getChild(2); }
  StringRef findFault() const override;
};

enum class BinderKind : uint8_t {
  /// To each item of its value.
  For,
  /// Likewise, or once to `()` if there is none: `allowing empty`.
  ForOrEmpty,
  Let,
  /// `at $i`, after the binder whose text holds it. It has no child.
  Position,
  /// `count $n`. It has no child.
  Count,
  /// To its value, atomized. From here on, each earlier variable of the FLWOR
  /// holds the values of a whole group.
  GroupKey,
  /// To runs of the items of its value.
  Window,
  /// To an item of the Window before it, or to none. It has no child.
  WindowItem,
  /// To the operand of a typeswitch. It has no child.
  Case,
  /// Of a function. It has no child.
  Parameter,
  Global,
  /// A global that the host may set. Its child, if any, is the default.
  External,
};

/// The `as` of a variable or of a function.
enum class DeclaredType : uint8_t {
  None,
  /// `item()*`, or another that fits any number of items.
  Items,
  /// One that only nodes fit.
  Nodes,
  /// Any other. A function converts its arguments and its result to it.
  Other,
};

/// Binds one variable for its later siblings. Its text is as in `$a in b`,
/// without the keyword, which several may share.
class BinderNode final : public NodeImpl<BinderNode, NodeKind::Binder> {
public:
  /// \p Spelling is the variable with its `$`.
  BinderNode(BinderKind Form, const Variable *Var, StringRef Spelling,
             DeclaredType Declared = DeclaredType::None)
      : Form(Form), Declared(Declared), Var(Var), Spelling(Spelling) {}

  BinderKind getBinderKind() const { return Form; }
  bool is(BinderKind Kind) const { return Form == Kind; }
  /// Null if it has none.
  const Node *getValue() const {
    return getChildren().empty() ? nullptr : getChild(0);
  }
  DeclaredType getDeclaredType() const { return Declared; }
  StringRef getSpelling() const { return Spelling; }
  const Variable *getBound() const override { return Var; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  BinderKind Form;
  DeclaredType Declared;
  const Variable *Var;
  StringRef Spelling;
};

enum class TupleClauseKind : uint8_t { Where, OrderBy, WindowCondition };

/// A clause of a FLWOR that binds nothing. Its text has its keyword. Its
/// children are its condition, or its keys.
class TupleClauseNode final
    : public NodeImpl<TupleClauseNode, NodeKind::TupleClause> {
public:
  explicit TupleClauseNode(TupleClauseKind Form) : Form(Form) {}

  bool is(TupleClauseKind Kind) const { return Form == Kind; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  TupleClauseKind Form;
};

/// What a FLWORNode makes of its results.
enum class FLWORKind : uint8_t { Return, Some, Every };

/// Binders and tuple clauses, and then the result. It is also XPath's `for` and
/// `let`, and `some` and `every`, whose result is their condition.
class FLWORNode final : public NodeImpl<FLWORNode, NodeKind::FLWOR> {
public:
  explicit FLWORNode(FLWORKind Form = FLWORKind::Return) : Form(Form) {}

  bool is(FLWORKind Kind) const { return Form == Kind; }
  NodeList getClauses() const { return getChildren().drop_back(); }
  const Node *getResult() const { return getChildren().back(); }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  FLWORKind Form;
};

/// The prefix is DefaultElementPrefix for names without one. An empty URI
/// unbinds it.
struct NamespaceBinding {
  StringRef Prefix, URI;
};

enum class CompoundKind : uint8_t {
#define COMPOUND(Name, What, SharesFocus) Name,
#include "qopt/IR/Compounds.def"
};

/// A construct that keeps its text, and of which only the inner expressions may
/// change. Compounds.def lists them.
class CompoundNode final : public NodeImpl<CompoundNode, NodeKind::Compound> {
public:
  explicit CompoundNode(CompoundKind Form, StringRef Detail = {},
                        ArrayRef<NamespaceBinding> Namespaces = {})
      : Form(Form), Detail(Detail), Namespaces(Namespaces) {}

  CompoundKind getCompoundKind() const { return Form; }
  bool is(CompoundKind Kind) const { return Form == Kind; }
  /// For messages: "a map constructor".
  StringRef getWhat() const;
  bool sharesFocus() const;
  StringRef getDetail() const { return Detail; }
  /// What a direct constructor binds for the expressions in it.
  ArrayRef<NamespaceBinding> getNamespaces() const { return Namespaces; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  CompoundKind Form;
  StringRef Detail;
  ArrayRef<NamespaceBinding> Namespaces;
};

inline bool isCompound(const Node *N, CompoundKind Kind) {
  return isa<CompoundNode>(N) && cast<CompoundNode>(N)->is(Kind);
}

/// `declare function`: the binders of its parameters, and then its body, unless
/// it is external. The body has no focus.
class FunctionNode final : public NodeImpl<FunctionNode, NodeKind::Function> {
public:
  FunctionNode(StringRef Symbol, unsigned Arity, DeclaredType Result,
               bool IsAnnotated)
      : Symbol(Symbol), Arity(Arity), Result(Result), IsAnnotated(IsAnnotated) {
  }

  /// As CallNode::getSymbol() has it.
  StringRef getSymbol() const { return Symbol; }
  NodeList getParameters() const { return getChildren().take_front(Arity); }
  /// Null if it has none.
  const Node *getBody() const {
    return getChildren().size() > Arity ? getChild(Arity) : nullptr;
  }
  DeclaredType getDeclaredType() const { return Result; }
  /// Whether it has an annotation by which an engine may call it, as RESTXQ's.
  bool isAnnotated() const { return IsAnnotated; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef Symbol;
  unsigned Arity;
  DeclaredType Result;
  bool IsAnnotated;
};

class ProgramNode;

/// What the prolog of a query says.
struct Prolog {
  /// It has no body, and anyone may call its functions.
  bool IsLibrary = false;
  bool ImportsSchema = false;
  /// Its default collation is not that of code points.
  bool HasCollation = false;
  bool IsUnordered = false;
  /// It gives the context item a value, or a default, of its own.
  bool SetsContextItem = false;
  /// It declares an option that may change what its expressions mean.
  bool HasUnknownOption = false;
  /// The prefixes that it binds, in order.
  ArrayRef<NamespaceBinding> Namespaces;
  /// The library modules that it imports, directly or not, as far as they could
  /// be read. They are never rewritten, and their ranges are not in its source.
  ArrayRef<const ProgramNode *> Libraries;
  /// The first offset at which a variable or a function may be declared.
  unsigned DeclarationsBegin = 0;
};

/// An XQuery module: its globals and functions, and then its body, unless it is
/// a library. The value of the context item is a global without a spelling.
class ProgramNode final : public NodeImpl<ProgramNode, NodeKind::Program> {
public:
  /// \p Head lives in the arena.
  explicit ProgramNode(const Prolog *Head) : Head(Head) {}

  const Prolog &getProlog() const { return *Head; }
  NodeList getDeclarations() const {
    return getChildren().drop_back(!Head->IsLibrary);
  }
  /// Null for a library.
  const Node *getBody() const {
    return Head->IsLibrary ? nullptr : getChildren().back();
  }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  const Prolog *Head;
};

/// Whether \p Op is one of eq ne lt le gt ge.
inline bool isValueComparison(Operator Op) {
  return Op >= Operator::ValueEqual && Op <= Operator::ValueGreaterEqual;
}
/// `=` for `eq`, and so on. Any other operator is itself.
inline Operator getGeneralComparison(Operator Op) {
  return isValueComparison(Op)
             ? Operator(unsigned(Op) - unsigned(Operator::ValueEqual))
             : Op;
}

/// The type of a sequence that holds the items of each of \p Parts.
TypeKind getSequenceType(NodeList Parts);

} // namespace qopt

#endif // QOPT_IR_XQUERYNODES_H
