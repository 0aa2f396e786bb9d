//===- SQLBuilder.cpp - Makes SQL as IR -----------------------------------===//

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SQLOperators.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

const Variable *SQLBuilder::variable(const Twine &Alias,
                                     const TableInfo *Table) {
  std::string Name = Alias.str();
  return B.allocate<Variable>(Variable{
      Name.empty() ? "" : B.save(spellName(Engine, Name)), nullptr, Table});
}

const Node *SQLBuilder::table(StringRef Schema, StringRef Name) {
  return B.create<ExtentNode>(TypeKind::Collection, {}, B.save(Name), nullptr,
                              nullptr, B.save(Schema));
}

const Node *SQLBuilder::table(const Catalogue &Tables, const TableInfo &Table,
                              bool Qualified) {
  Qualified |= Tables.resolve("", false, Table.Name, true) != &Table;
  return table(Qualified ? StringRef(Table.Schema) : "", Table.Name);
}

const Node *SQLBuilder::table(const NamedQuery *Query) {
  return B.create<ExtentNode>(TypeKind::Collection, {}, Query->Name, nullptr,
                              Query);
}

const Node *SQLBuilder::column(const Variable *Var, const Twine &Name) {
  return B.create<ColumnNode>(TypeKind::Unknown, {}, Var, ColumnNode::Unknown,
                              B.save(Name), nullptr);
}

const Node *SQLBuilder::column(const Variable *Var, unsigned Position) {
  const ColumnInfo &Info = Var->Table->Columns[Position];
  return B.create<ColumnNode>(TypeKind::Unknown, {}, Var, Position, Info.Name,
                              &Info);
}

NodeVector SQLBuilder::columns(const Variable *Var,
                               ArrayRef<std::string> Names) {
  NodeVector Columns;
  for (const std::string &Name : Names)
    Columns.push_back(column(Var, Name));
  return Columns;
}

NodeVector SQLBuilder::columns(const Variable *Var,
                               ArrayRef<unsigned> Positions) {
  NodeVector Columns;
  for (unsigned Position : Positions)
    Columns.push_back(column(Var, Position));
  return Columns;
}

NodeVector SQLBuilder::firstOutputs(unsigned Count) {
  NodeVector Outputs;
  for (unsigned Position = 0; Position != Count; ++Position)
    Outputs.push_back(B.create<OutputRefNode>(TypeKind::Unknown, {}, Position));
  return Outputs;
}

const Node *SQLBuilder::null() {
  return B.create<LiteralNode>(TypeKind::Unknown, {}, LiteralKind::Null, "");
}

const Node *SQLBuilder::number(uint64_t Value) {
  return B.getNumber(std::to_string(Value));
}

const Node *SQLBuilder::constant(const Constant &Value) {
  return Value.K == Constant::Null      ? null()
         : Value.K == Constant::Boolean ? boolean(Value.Text == "true")
         : Value.K == Constant::Number  ? B.getNumber(Value.Text)
                                        : string(Value.Text);
}

const Node *SQLBuilder::literal(const Datum &Value) {
  std::optional<std::string> Text = spellLiteral(Engine, Value);
  if (!Text)
    return nullptr;
  if (Value.isNull())
    return null();
  if (Value.Type == Datum::Integer)
    return B.getNumber(Value.Bytes);
  if (Value.Type == Datum::Text || Value.Type == Datum::Other)
    return string(Value.Bytes);
  // These two engines have no literal for bytes.
  if (Value.Type == Datum::Blob && Engine == Dialect::Postgres)
    return apply("decode",
                 {string(llvm::toHex(Value.Bytes, true)), string("hex")});
  if (Value.Type == Datum::Blob && Engine == Dialect::DuckDB)
    return apply("from_hex", string(llvm::toHex(Value.Bytes, true)));
  return B.create<VerbatimNode>(TypeKind::Unknown, {}, B.save(*Text));
}

const Node *SQLBuilder::parameter(unsigned Number) {
  StringRef Sigil = Engine == Dialect::SQLite  ? "?"
                    : Engine == Dialect::Spark ? ":p"
                                               : "$";
  return B.create<ParameterNode>(TypeKind::Unknown, {},
                                 B.save(Sigil + Twine(Number)));
}

const Node *SQLBuilder::row(NodeList Values) {
  return Values.size() == 1 ? Values[0] : apply("row", Values);
}

const Node *SQLBuilder::parens(const Node *Value) {
  return B.create<ParenNode>(Value->getType(), Value);
}

const Node *SQLBuilder::apply(StringRef Name, NodeList Operands,
                              unsigned Traits) {
  const SQLOperator &Op = getSQLOperator(Name);
  return B.create<OperationNode>(Op.Result, Operands, B.save(Name),
                                 Traits | Op.Traits);
}

const Node *SQLBuilder::aggregate(StringRef Name, NodeList Operands) {
  return apply(Name, Operands, traits::Aggregate | traits::Volatile);
}

const Node *SQLBuilder::binary(Operator Op, const Node *Left,
                               const Node *Right) {
  return B.create<BinaryNode>(isComparison(Op) ? TypeKind::Boolean
                                               : TypeKind::Number,
                              {Left, Right}, Op);
}

const Node *SQLBuilder::negate(const Node *Value) {
  return B.create<UnaryNode>(TypeKind::Number, Value, Operator::Negate);
}

const Node *SQLBuilder::castTo(const Node *Value, StringRef Type) {
  return apply("cast", {Value, B.create<VerbatimNode>(TypeKind::None, {},
                                                      B.save(Type))});
}

const Node *SQLBuilder::scalar(const Node *Query) {
  return apply("subquery", Query);
}

NodeVector SQLBuilder::equalEach(NodeList Left, NodeList Right) {
  NodeVector Tests;
  for (auto [X, Y] : llvm::zip(Left, Right))
    Tests.push_back(equal(X, Y));
  return Tests;
}

const Node *SQLBuilder::logicalNot(const Node *Test) {
  return B.create<UnaryNode>(TypeKind::Boolean, Test, Operator::Not);
}

const Node *SQLBuilder::exists(const Node *Query) {
  return B.create<ExistsNode>(TypeKind::Boolean, Query);
}

const Node *SQLBuilder::inList(const Node *Value, NodeList Items) {
  NodeVector Operands{Value};
  llvm::append_range(Operands, Items);
  return compare(Comparison::In, Operands);
}

const Node *SQLBuilder::inQuery(const Node *Value, const Node *Query) {
  return B.create<InQueryNode>(TypeKind::Boolean, {Value, Query});
}

const Node *SQLBuilder::compare(Comparison::Operator Op, NodeList Operands) {
  switch (Op) {
  case Comparison::In:
  case Comparison::NotIn:
    // Only SQLite takes an empty list.
    if (Operands.size() == 1)
      return boolean(Op == Comparison::NotIn);
    return Op == Comparison::In
               ? B.create<InListNode>(TypeKind::Boolean, Operands)
               : apply("not in", Operands, traits::RejectsNull);
  case Comparison::IsNull:
    return apply("is null", Operands);
  case Comparison::NotNull:
    return apply("is not null", Operands);
  case Comparison::Like:
  case Comparison::NotLike:
    return apply(Comparison::spell(Op), Operands);
  default:
    // In the order of Comparison::Operator.
    static const Operator Signs[] = {Operator::Equal,   Operator::NotEqual,
                                     Operator::Less,    Operator::GreaterEqual,
                                     Operator::Greater, Operator::LessEqual};
    return binary(Signs[Op], Operands[0], Operands[1]);
  }
}

const Node *SQLBuilder::clause(ClauseNode::Role Role, NodeList Items) {
  return Items.empty() ? nullptr
                       : B.create<ClauseNode>(TypeKind::None, Items, Role);
}

const Node *SQLBuilder::source(const Node *Collection, const Variable *Var,
                               JoinKind Join, NodeList On, bool IsLateral) {
  return B.create<SourceNode>(TypeKind::None,
                              {Collection, clause(ClauseNode::On, On)}, Var,
                              Join, SourceRange(), IsLateral);
}

const Variable *SQLBuilder::add(SQLBlock &Block, const Node *Collection,
                                const Twine &Alias) {
  const Variable *Var = variable(Alias);
  Block.From.push_back(source(Collection, Var));
  return Var;
}

const Variable *SQLBuilder::add(SQLBlock &Block, const Catalogue &Tables,
                                const TableInfo &Table, const Twine &Alias) {
  const Variable *Var = variable(Alias, &Table);
  Block.From.push_back(source(table(Tables, Table), Var));
  return Var;
}

void SQLBuilder::join(SQLBlock &Block, const Node *Collection,
                      const Variable *Var, NodeList On, bool IsLateral) {
  if (Block.From.empty())
    llvm::append_range(Block.Where, std::exchange(On, {}));
  // Not CROSS JOIN, which fixes the order in SQLite; and not a comma, which
  // hides what stands before it from a later ON in PostgreSQL.
  Block.From.push_back(source(
      Collection, Var, Block.From.empty() ? JoinKind::Comma : JoinKind::Inner,
      On, IsLateral));
}

const Node *SQLBuilder::as(const Node *Value, const Twine &Name) {
  return B.create<OutputNode>(TypeKind::None, Value, B.save(Name));
}

const Node *SQLBuilder::select(const SQLBlock &Block, NodeList Outputs,
                               bool Distinct) {
  NodeVector List =
      Outputs.empty() ? NodeVector{number(1)} : NodeVector(Outputs);
  bool Groups = !Block.GroupBy.empty() || !Block.Having.empty();
  for (const Node *&Output : List) {
    walk(Output, [&](const Node *N) {
      Groups |= hasTrait(N, traits::Aggregate);
      return !isQuery(N);
    });
    Output = isa<OutputNode>(Output) ? Output : as(Output, "");
  }
  NodeVector Having(Block.Having.empty() ? 0 : 1, allOf(Block.Having));
  return B.create<SelectNode>(
      TypeKind::Collection,
      {clause(ClauseNode::Outputs, List), clause(ClauseNode::From, Block.From),
       clause(ClauseNode::Where, Block.Where),
       clause(ClauseNode::GroupBy, Block.GroupBy),
       clause(ClauseNode::Having, Having), nullptr},
      (Distinct ? traits::Distinct : 0U) | (Groups ? traits::Aggregate : 0U));
}

const Node *SQLBuilder::combine(SetOperationNode::Form Form, NodeList Queries,
                                bool KeepsRepeats) {
  return Queries.size() == 1
             ? Queries[0]
             : B.create<SetOperationNode>(TypeKind::Collection, Queries, Form,
                                          KeepsRepeats);
}

const QueryNode *SQLBuilder::asQueryNode(const Node *Query) {
  if (isa<QueryNode>(Query) && !Query->getOrigin())
    return cast<QueryNode>(Query);
  return B.create<QueryNode>(TypeKind::Collection,
                             {nullptr, Query, nullptr, nullptr});
}

const Node *SQLBuilder::orderBy(const Node *Query, NodeList Keys) {
  return B.withChild(asQueryNode(Query), QueryNode::OrderBy,
                     clause(ClauseNode::OrderBy, Keys));
}

const Node *SQLBuilder::limit(const Node *Query, uint64_t Rows) {
  return B.withChild(asQueryNode(Query), QueryNode::Limit,
                     clause(ClauseNode::Limit, number(Rows)));
}

const NamedQuery *SQLBuilder::declare(StringRef Name,
                                      ArrayRef<std::string> Columns,
                                      bool IsRecursive) {
  SmallVector<StringRef> Names;
  for (const std::string &Column : Columns)
    Names.push_back(B.save(Column));
  return B.allocate<NamedQuery>(NamedQuery{B.save(Name), IsRecursive, false,
                                           B.saveArray<StringRef>(Names)});
}

const Node *SQLBuilder::with(const NamedQuery *Name, const Node *Definition,
                             const Node *Query) {
  const QueryNode *Whole = asQueryNode(Query);
  NodeVector All{B.create<DefinitionNode>(TypeKind::None, Definition, Name)};
  llvm::append_range(All, getItems(Whole->getChild(QueryNode::With)));
  return B.withChild(Whole, QueryNode::With, clause(ClauseNode::With, All));
}
