//===- SQLBuilder.h - Makes SQL as IR -------------------------------------===//
//
// It makes the nodes that the SQL front end makes, so that a pass can see into
// them. Names and strings go in as they are: the printer quotes and nests.
//
//   SQLBuilder SQL(B, Engine);
//   SQLBlock Block;
//   const Variable *T = SQL.add(Block, SQL.table("", "part_type"), "t");
//   Block.Where.push_back(SQL.equal(SQL.column(T, "name"), SQL.string("car")));
//   printSQL(SQL.select(Block, SQL.column(T, "id")), Engine);
//
// gives SELECT t.id FROM part_type t WHERE t.name = 'car'.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_CONVERSION_SQLBUILDER_H
#define QOPT_CONVERSION_SQLBUILDER_H

#include "qopt/IR/Builder.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Schema/Catalogue.h"
#include "qopt/Schema/Conjunction.h"

namespace qopt {

/// The clauses of a select block that is still growing.
struct SQLBlock {
  NodeVector From = {}, Where = {}, GroupBy = {}, Having = {};
};

class SQLBuilder {
public:
  SQLBuilder(Builder &B, Dialect Engine) : B(B), Engine(Engine) {}

  Builder &getBuilder() const { return B; }
  Dialect getDialect() const { return Engine; }

  // Names.

  /// With no \p Alias, its columns are printed bare.
  const Variable *variable(const Twine &Alias = "",
                           const TableInfo *Table = nullptr);
  /// \p Schema may be empty.
  const Node *table(StringRef Schema, StringRef Name);
  /// With its schema where that is needed. \p Qualified forces the schema,
  /// which no CTE can capture.
  const Node *table(const Catalogue &Tables, const TableInfo &Table,
                    bool Qualified = false);
  const Node *table(const NamedQuery *Query);
  const Node *column(const Variable *Var, const Twine &Name);
  NodeVector columns(const Variable *Var, ArrayRef<std::string> Names);
  /// By position in the variable's table.
  const Node *column(const Variable *Var, unsigned Position);
  NodeVector columns(const Variable *Var, ArrayRef<unsigned> Positions);
  /// The first \p Count outputs of a block, for its GROUP BY or ORDER BY.
  NodeVector firstOutputs(unsigned Count);

  // Values.

  const Node *null();
  const Node *boolean(bool Value) { return B.getBoolean(Value); }
  const Node *number(uint64_t Value);
  /// \p Text must hold no NUL.
  const Node *string(StringRef Text) { return B.getString(Text); }
  const Node *constant(const Constant &Value);
  /// Null where spellLiteral() has no exact literal.
  const Node *literal(const Datum &Value);
  /// The bind parameter of that number, counted from 1.
  const Node *parameter(unsigned Number);
  /// `(a, b)`. One value is itself.
  const Node *row(NodeList Values);
  /// Parentheses that the printer would not add by itself.
  const Node *parens(const Node *Value);
  /// An operator of SQLOperators.cpp, such as "like", "is null" or "desc", or
  /// else a function, in lower case. "count" of nothing is count(*).
  const Node *apply(StringRef Name, NodeList Operands,
                    unsigned Traits = traits::None);
  /// " distinct" may follow the function's \p Name.
  const Node *aggregate(StringRef Name, NodeList Operands = {});
  const Node *binary(Operator Op, const Node *Left, const Node *Right);
  const Node *negate(const Node *Value);
  /// \p Parts is WHEN, THEN, WHEN, THEN, ... and, if their number is odd, ELSE.
  const Node *caseWhen(NodeList Parts) { return apply("case", Parts); }
  /// \p Type is in the engine's words, and never a user's text.
  const Node *castTo(const Node *Value, StringRef Type);
  /// A query of one column and at most one row, as a value.
  const Node *scalar(const Node *Query);

  // Conditions.

  const Node *equal(const Node *Left, const Node *Right) {
    return binary(Operator::Equal, Left, Right);
  }
  /// `Left[0] = Right[0]`, `Left[1] = Right[1]`, ...
  NodeVector equalEach(NodeList Left, NodeList Right);
  const Node *allOf(NodeList Tests) {
    return B.getLogical(Operator::And, Tests);
  }
  const Node *anyOf(NodeList Tests) {
    return B.getLogical(Operator::Or, Tests);
  }
  const Node *logicalNot(const Node *Test);
  const Node *exists(const Node *Query);
  const Node *inList(const Node *Value, NodeList Items);
  const Node *inQuery(const Node *Value, const Node *Query);
  /// A comparison of a constraint. Its left side is the first of \p Operands.
  const Node *compare(Comparison::Operator Op, NodeList Operands);

  // Queries.

  /// An item of a FROM. \p Collection is a table, a query or values().
  const Node *source(const Node *Collection, const Variable *Var,
                     JoinKind Join = JoinKind::Comma, NodeList On = {},
                     bool IsLateral = false);
  /// Adds \p Collection to the FROM, after a comma.
  const Variable *add(SQLBlock &Block, const Node *Collection,
                      const Twine &Alias = "");
  const Variable *add(SQLBlock &Block, const Catalogue &Tables,
                      const TableInfo &Table, const Twine &Alias = "");
  /// Adds it with JOIN. If it is the first, \p On goes into the WHERE.
  void join(SQLBlock &Block, const Node *Collection, const Variable *Var,
            NodeList On = {}, bool IsLateral = false);
  /// `Value AS Name`, for a select list.
  const Node *as(const Node *Value, const Twine &Name);
  /// With no \p Outputs, it selects 1.
  const Node *select(const SQLBlock &Block, NodeList Outputs = {},
                     bool Distinct = false);
  /// `VALUES (a, b), (c, d)`, of row()s.
  const Node *values(NodeList Rows) { return apply("values", Rows); }
  /// One query is itself.
  const Node *combine(SetOperationNode::Form Form, NodeList Queries,
                      bool KeepsRepeats = false);
  const Node *orderBy(const Node *Query, NodeList Keys);
  const Node *limit(const Node *Query, uint64_t Rows);
  /// The name of a CTE, which table() reads and with() defines.
  const NamedQuery *declare(StringRef Name, ArrayRef<std::string> Columns = {},
                            bool IsRecursive = false);
  /// Defines \p Name before \p Query, and before the CTEs that that has.
  const Node *with(const NamedQuery *Name, const Node *Definition,
                   const Node *Query);

private:
  const Node *clause(ClauseNode::Role Role, NodeList Items);
  const QueryNode *asQueryNode(const Node *Query);

  Builder &B;
  Dialect Engine;
};

} // namespace qopt

#endif // QOPT_CONVERSION_SQLBUILDER_H
