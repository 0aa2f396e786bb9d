//===- SelectNodes.h - The select blocks of OQL and SQL -------------------===//
//
// A query is a Select, a SetOperation, or a Query around one of them.
//
// The passes know a condition by its shape: Logical, Unary, Binary, InList,
// Exists and InQuery. All else is an Operation, of which they know the traits.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_SELECTNODES_H
#define QOPT_IR_SELECTNODES_H

#include "qopt/IR/Nodes.h"

namespace qopt {

struct Class;
struct ColumnInfo;
struct Member;
struct TableInfo;

/// What a Source or an XPath binder binds. It lives in the arena, and is known
/// by its address.
struct Variable {
  /// As the query spells it, quotes included. Empty if no text can name it.
  StringRef Name;
  /// The class, relation or tuple type of its values, if the schema has one.
  const Class *Of = nullptr;
  /// The table whose rows it stands for, if it is read through columns.
  const TableInfo *Table = nullptr;
  /// It stands for a step of a path, and the source text has no name for it.
  bool IsHidden = false;
  /// Its scope is the whole module.
  bool IsGlobal = false;
};

/// What a Definition binds: a CTE, or an OQL `define`.
struct NamedQuery {
  /// Without quotes.
  StringRef Name;
  /// Its own body reads it.
  bool IsRecursive = false;
  /// The user asks that it be computed apart from its readers.
  bool IsMaterialized = false;
  /// Of a fresh one: the names of its columns, if it gives them any.
  ArrayRef<StringRef> Columns = {};
};

/// A list of parts. Its range includes its keyword. The children of a WHERE or
/// an ON are the conditions that `and` joins.
class ClauseNode final : public NodeImpl<ClauseNode, NodeKind::Clause> {
public:
  enum Role : uint8_t {
    With,
    Outputs,
    From,
    On,
    /// The equalities that USING or NATURAL stands for. They have no text.
    Using,
    Where,
    GroupBy,
    Having,
    /// Expressions of any other part of a block, such as WINDOW or QUALIFY.
    Other,
    OrderBy,
    Limit,
  };

  explicit ClauseNode(Role R) : R(R) {}

  Role getRole() const { return R; }
  bool holdsConditions() const { return R == On || R == Using || R == Where; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Role R;
};

/// The children of a clause that may be absent.
inline NodeList getItems(const Node *Clause) {
  return Clause ? Clause->getChildren() : NodeList();
}

/// What the passes must know of an Operation, or of a block.
namespace traits {
enum : unsigned {
  None = 0,
  /// Its operands do not decide its value, so it cannot be lifted.
  Volatile = 1 << 0,
  /// It raises an error on some rows, or has effects.
  MayFail = 1 << 1,
  /// It is not true if its first operand is NULL.
  RejectsNull = 1 << 2,
  Aggregate = 1 << 3,
  Window = 1 << 4,
  /// The order in which its block's rows arrive decides its value.
  DependsOnOrder = 1 << 5,
  /// The order of the rows of its operand, a query, decides its value.
  ReadsInOrder = 1 << 6,
  /// Values that are equal to it may yet differ from it, as under NOCASE.
  Inexact = 1 << 7,
  /// A function that may be anything, an aggregate too.
  Unknown = 1 << 8,
  /// Of a block: it drops repeated rows.
  Distinct = 1 << 9,
  /// Of an output: its text is the name of its column.
  NamedByText = 1 << 10,
  /// Beside DependsOnOrder: the order decides only how it is rounded.
  Rounds = 1 << 11,
};
} // namespace traits

/// select ... from ... where ... Each child is a Clause, or null.
class SelectNode final : public NodeImpl<SelectNode, NodeKind::Select> {
public:
  enum Part : unsigned { Outputs, From, Where, GroupBy, Having, Other, Parts };

  /// A block may be Distinct, Aggregate (it groups, or has an aggregate),
  /// Window, Unknown, or DependsOnOrder for a reason that no child shows.
  explicit SelectNode(unsigned Traits = traits::None) : Traits(Traits) {}

  bool hasTrait(unsigned Any) const { return Traits & Any; }
  NodeList get(Part P) const { return getItems(getChild(P)); }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  unsigned Traits;
};

/// One item of a select list. Its child is the value.
class OutputNode final : public NodeImpl<OutputNode, NodeKind::Output> {
public:
  explicit OutputNode(StringRef Alias = {}, unsigned Traits = traits::None)
      : Alias(Alias), Traits(Traits) {}

  StringRef getAlias() const { return Alias; }
  bool hasTrait(unsigned Any) const { return Traits & Any; }
  const Node *getValue() const { return getChild(0); }
  void printDetails(raw_ostream &OS) const override;

private:
  StringRef Alias;
  unsigned Traits;
};

/// `*` or `t.*`, as an Output's value. Its children are the Columns it reads.
class StarNode final : public NodeImpl<StarNode, NodeKind::Star> {
public:
  explicit StarNode(bool IsExact) : IsExact(IsExact) {}

  /// Whether the children are its columns, all of them and in order.
  bool isExact() const { return IsExact; }

private:
  bool IsExact;
};

/// How a source is joined with those before it. The first one is a Comma.
enum class JoinKind : uint8_t { Comma, Inner, Cross, Left, Right, Full, Other };

/// One item of a FROM. Its children are a collection, and an On or Using clause
/// or null. The collection is an Extent, a query, a path, a From clause for
/// joins in parentheses, or anything else. Its range starts at its comma or
/// join keyword.
class SourceNode final : public NodeImpl<SourceNode, NodeKind::Source> {
public:
  /// \p Item is the range without the comma or keyword, and the condition.
  explicit SourceNode(const Variable *Var, JoinKind Join = JoinKind::Comma,
                      SourceRange Item = {}, bool IsLateral = false)
      : Var(Var), Join(Join), Item(Item), IsLateral(IsLateral) {}

  /// Null for joins in parentheses.
  const Variable *getVariable() const { return Var; }
  JoinKind getJoin() const { return Join; }
  bool isInner() const { return Join <= JoinKind::Cross; }
  /// Of a fresh one: its query reads the sources before it.
  bool isLateral() const { return IsLateral; }
  SourceRange getItemRange() const { return Item; }
  const Node *getCollection() const { return getChild(0); }
  const ClauseNode *getCondition() const {
    return cast_or_null<ClauseNode>(getChild(1));
  }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  const Variable *Var;
  JoinKind Join;
  SourceRange Item;
  bool IsLateral;
};

/// A collection that has a name: a class, a relation, a table or a NamedQuery.
class ExtentNode final : public NodeImpl<ExtentNode, NodeKind::Extent> {
public:
  ExtentNode(StringRef Name, const Class *Of, const NamedQuery *Query = nullptr,
             StringRef Schema = {})
      : Name(Name), Of(Of), Query(Query), Schema(Schema) {}

  /// That of a fresh one has no quotes.
  StringRef getName() const { return Name; }
  /// Of a fresh table: the database's schema that its name needs, or nothing.
  StringRef getSchema() const { return Schema; }
  /// Null for a NamedQuery, and for a table that the schema does not have.
  const Class *getClass() const { return Of; }
  const NamedQuery *getQuery() const { return Query; }
  /// The query of a view that qopt can read, or null. It is the child's child.
  const Node *getView() const;
  /// Whether a pass may change that query, which is then printed in the place
  /// of the name. The child is then a "view", and otherwise a "sealed view".
  bool isOpenView() const;
  void printDetails(raw_ostream &OS) const override;

private:
  StringRef Name;
  const Class *Of;
  const NamedQuery *Query;
  StringRef Schema;
};

/// The value of a variable.
class VarRefNode final : public NodeImpl<VarRefNode, NodeKind::VarRef> {
public:
  explicit VarRefNode(const Variable *Var) : Var(Var) {}

  const Variable *getVariable() const { return Var; }
  void printDetails(raw_ostream &OS) const override;

private:
  const Variable *Var;
};

/// An attribute, a relationship or a description link of its child.
class MemberNode final : public NodeImpl<MemberNode, NodeKind::Member> {
public:
  explicit MemberNode(const Member *M) : M(M) {}

  const Member *getMember() const { return M; }
  const Node *getBase() const { return getChild(0); }
  void printDetails(raw_ostream &OS) const override;

private:
  const Member *M;
};

/// A column of the row that a variable stands for.
class ColumnNode final : public NodeImpl<ColumnNode, NodeKind::Column> {
public:
  static constexpr unsigned Unknown = ~0U;

  ColumnNode(const Variable *Var, unsigned Position, StringRef Name,
             const ColumnInfo *Info, bool IsInexact = false)
      : Var(Var), Position(Position), Name(Name), Info(Info),
        IsInexact(IsInexact) {}

  /// Null if the name did not resolve. It may then read any variable in scope.
  const Variable *getVariable() const { return Var; }
  /// Among the columns of the variable's table or query, or Unknown.
  unsigned getPosition() const { return Position; }
  StringRef getName() const { return Name; }
  /// The stored column that it shows, if it shows one.
  const ColumnInfo *getInfo() const { return Info; }
  /// As traits::Inexact.
  bool isInexact() const { return IsInexact; }
  /// Whether it is certain that its text names its table.
  bool isQualified(const SourceFile &Source) const {
    return getOrigin() && Source.getText(getRange()).contains('.') &&
           !Name.contains('.');
  }
  void printDetails(raw_ostream &OS) const override;

private:
  const Variable *Var;
  unsigned Position;
  StringRef Name;
  const ColumnInfo *Info;
  bool IsInexact;
};

/// An output of the block, named by its alias or number.
class OutputRefNode final
    : public NodeImpl<OutputRefNode, NodeKind::OutputRef> {
public:
  explicit OutputRefNode(unsigned Position) : Position(Position) {}

  /// Among getOutputValues().
  unsigned getPosition() const { return Position; }
  void printDetails(raw_ostream &OS) const override;

private:
  unsigned Position;
};

/// Parentheses as a node, for a language that edits the text around them.
class ParenNode final : public NodeImpl<ParenNode, NodeKind::Paren> {};

/// Any operator, function or construct that has no node of its own.
class OperationNode final
    : public NodeImpl<OperationNode, NodeKind::Operation> {
public:
  explicit OperationNode(StringRef Name, unsigned Traits = traits::None,
                         ArrayRef<StringRef> Operators = {})
      : Name(Name), Traits(Traits), Operators(Operators) {}

  /// In lower case: "like", "count". The passes know "row", a list of values
  /// in parentheses, and "unindexed", its operand hidden from the planner.
  StringRef getName() const { return Name; }
  /// Where the name is that of a family, as "arithmetic", "pattern" or "cast"
  /// is: the signs, keywords and types that the text has, in lower case and in
  /// order. A run stays flat, since the engines group it in different ways.
  ArrayRef<StringRef> getOperators() const { return Operators; }
  bool hasTrait(unsigned Any) const { return Traits & Any; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef Name;
  unsigned Traits;
  ArrayRef<StringRef> Operators;
};

/// Whether its child, a query, has a row.
class ExistsNode final : public NodeImpl<ExistsNode, NodeKind::Exists> {};

/// Whether its first child equals one of the others.
class InListNode final : public NodeImpl<InListNode, NodeKind::InList> {};

/// Whether its first child is in its second, a query or another collection.
class InQueryNode final : public NodeImpl<InQueryNode, NodeKind::InQuery> {};

/// One set operator over two or more queries, from the left.
class SetOperationNode final
    : public NodeImpl<SetOperationNode, NodeKind::SetOperation> {
public:
  /// Mixed is a run of different operators.
  enum Form : uint8_t { Union, Intersect, Except, Mixed };

  explicit SetOperationNode(Form F, bool KeepsRepeats = false)
      : F(F), KeepsRepeats(KeepsRepeats) {}

  Form getForm() const { return F; }
  /// ALL.
  bool keepsRepeats() const { return KeepsRepeats; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  Form F;
  bool KeepsRepeats;
};

/// A query with definitions before it, or an order or a limit after it. Body is
/// a query; each other child is a Clause, or null.
class QueryNode final : public NodeImpl<QueryNode, NodeKind::Query> {
public:
  enum Part : unsigned { With, Body, OrderBy, Limit, Parts };

  /// \p Traits: DependsOnOrder, for a query that locks the rows that it reads.
  explicit QueryNode(unsigned Traits = traits::None) : Traits(Traits) {}

  bool hasTrait(unsigned Any) const { return Traits & Any; }
  const Node *getBody() const { return getChild(Body); }
  StringRef findFault() const override;

private:
  unsigned Traits;
};

/// An item of a With clause. Its child is the query.
class DefinitionNode final
    : public NodeImpl<DefinitionNode, NodeKind::Definition> {
public:
  explicit DefinitionNode(const NamedQuery *Query) : Query(Query) {}

  const NamedQuery *getQuery() const { return Query; }
  void printDetails(raw_ostream &OS) const override;

private:
  const NamedQuery *Query;
};

/// Why a pass added a condition.
struct Restriction {
  /// The condition holds for one state of the meta tables only.
  bool CanGoStale = false;
  /// For a condition on the keys that a link leads to: whose link, and which.
  const Variable *Var = nullptr;
  const Member *Link = nullptr;
  /// The share of the variable's rows that it is expected to keep.
  double Share = 1;
  /// The meta-level joins from that link reject no row that it keeps.
  bool CoversJoins = false;
};

/// A condition that a pass added. It prints as its child.
class RestrictionNode final
    : public NodeImpl<RestrictionNode, NodeKind::Restriction> {
public:
  explicit RestrictionNode(const Restriction &Info) : Info(Info) {}

  const Restriction &getInfo() const { return Info; }
  void printDetails(raw_ostream &OS) const override;

private:
  Restriction Info;
};

/// Text in the target's own words, which reads no variable. qopt's own passes
/// use it only for a literal or the name of a type.
class VerbatimNode final : public NodeImpl<VerbatimNode, NodeKind::Verbatim> {
public:
  explicit VerbatimNode(StringRef Text) : Text(Text) {}

  StringRef getText() const { return Text; }
  void printDetails(raw_ostream &OS) const override;

private:
  StringRef Text;
};

/// \p N without the Paren nodes around it.
const Node *skipParens(const Node *N);
bool isQuery(const Node *N);
/// The operands of \p N if it is a "row", and otherwise \p N alone.
NodeVector getRowValues(const Node *N);
/// Appends the conditions that `and` joins in \p N, at any depth.
void collectConjuncts(const Node *N, SmallVectorImpl<const Node *> &Out);
/// The value of each column of \p Block. Empty if a star hides them.
NodeVector getOutputValues(const SelectNode *Block);
/// Whether \p N itself has one of \p Traits. A Call or an Opaque is Unknown,
/// Volatile and MayFail.
bool hasTrait(const Node *N, unsigned Traits);
/// The same for \p N and all below it.
bool containsTrait(const Node *N, unsigned Traits);
bool containsParameter(const Node *N);
/// Whether \p N holds a Restriction that can go stale.
bool canGoStale(const Node *N);

} // namespace qopt

#endif // QOPT_IR_SELECTNODES_H
