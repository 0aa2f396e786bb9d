//===- FreshSQL.cpp - Prints SQL from scratch -----------------------------===//
//
// The engines rank their operators differently. So an operator that is the
// operand of another always stands in parentheses.
//
//===----------------------------------------------------------------------===//

#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/SQLOperators.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

std::string SQLPrinter::inCase(StringRef Upper) const {
  return UsesLowerCase ? Upper.lower() : Upper.str();
}

static bool isSQLOperator(const Node *N) {
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!Operation)
    return isa<LogicalNode, UnaryNode, BinaryNode, InListNode, InQueryNode,
               RestrictionNode, OpaqueNode>(N);
  SQLOperator::Syntax Form = getSQLOperator(Operation->getName()).Form;
  // The front end knows operators that the table does not.
  return Form <= SQLOperator::NotIn ||
         (Form == SQLOperator::Function && N->getOrigin());
}

/// Whether no comma, keyword or parenthesis fences that child of \p Parent off.
static bool isSQLOperand(const Node *Parent, unsigned Index) {
  const auto *Operation = dyn_cast<OperationNode>(Parent);
  if (!Operation)
    return isa<UnaryNode, BinaryNode>(Parent) ||
           (isa<InListNode, InQueryNode>(Parent) && Index == 0);
  SQLOperator::Syntax Form = getSQLOperator(Operation->getName()).Form;
  return Form < SQLOperator::NotIn || Form == SQLOperator::Unindexed ||
         (Form == SQLOperator::NotIn && Index == 0);
}

bool SQLPrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  const auto *Logical = dyn_cast<LogicalNode>(Child);
  if (isa<ParenNode, OutputNode>(Parent))
    return false;
  if (isa<ClauseNode>(Parent))
    return Logical && !Logical->isAnd() && Parent->getChildren().size() > 1 &&
           cast<ClauseNode>(Parent)->holdsConditions();
  if (const auto *Outer = dyn_cast<LogicalNode>(Parent))
    return Logical && Logical->isAnd() != Outer->isAnd() &&
           (Outer->isAnd() || (!Child->getOrigin() && !IsInFreshQuery));
  if (isa<RestrictionNode>(Parent))
    return Logical && !Logical->isAnd();
  // In the user's text, what has an origin stands where it stood.
  if (Parent->getOrigin() ? Child->getOrigin() != nullptr
                          : !isSQLOperand(Parent, Index))
    return false;
  return isSQLOperator(Child) ||
         (isa<LiteralNode>(Child) && Child->getType().is(TypeKind::Boolean) &&
          !Child->getOrigin() && !IsInFreshQuery && !IsTranslated);
}

void SQLPrinter::printList(const Node *N, unsigned First) {
  write("(");
  printChildren(N, ", ", First);
  write(")");
}

void SQLPrinter::printLiteral(const Node *N) {
  const auto *Literal = cast<LiteralNode>(N);
  StringRef Value = Literal->getValue();
  if (Literal->isString())
    write(quoteString(Engine, Value));
  else if (Literal->getLiteralKind() == LiteralKind::Null)
    keyword("NULL");
  else if (Literal->isNumber() || IsInFreshQuery || IsTranslated)
    write(IsTranslated ? Value.upper() : Value.str());
  else // In SQLite, TRUE and FALSE may be the names of the user's columns.
    write(Literal->isBoolean(true) ? "1 = 1" : "1 = 0");
}

void SQLPrinter::printOperation(const Node *N) {
  StringRef Name = cast<OperationNode>(N)->getName();
  size_t Count = N->getChildren().size();
  switch (getSQLOperator(Name).Form) {
  case SQLOperator::Infix:
    if (Name == "div" && Engine != Dialect::Spark)
      Name = Engine == Dialect::DuckDB ? "//" : "/";
    if (Name == "is not distinct from" && Engine == Dialect::SQLite)
      Name = "is";
    return printChildren(N, " " + Name.upper() + " ");
  case SQLOperator::Postfix:
  case SQLOperator::Ordering:
    printChild(N, 0);
    return keyword(" " + Name.upper());
  case SQLOperator::Between:
    printChild(N, 0);
    keyword(" " + Name.upper() + " ");
    return printChildren(N, inCase(" AND "), 1);
  case SQLOperator::NotIn:
    printChild(N, 0);
    keyword(" NOT IN ");
    return printList(N, 1);
  case SQLOperator::Unindexed:
    write("+");
    return printChild(N, 0);
  case SQLOperator::Row:
    return printList(N);
  case SQLOperator::Values:
    for (auto [I, Row] : llvm::enumerate(N->getChildren())) {
      bool IsRow = asOperation(Row, "row");
      write(Twine(I ? ", " : "VALUES ") + (IsRow ? "" : "("));
      printNode(Row);
      write(IsRow ? "" : ")");
    }
    return;
  case SQLOperator::Case:
    keyword("CASE");
    for (unsigned I = 0; I != Count; ++I) {
      keyword(I % 2 ? " THEN " : I + 1 == Count ? " ELSE " : " WHEN ");
      printChild(N, I);
    }
    return keyword(" END");
  case SQLOperator::Cast:
    keyword("CAST(");
    printChildren(N, inCase(" AS "));
    return write(")");
  case SQLOperator::Function:
    bool IsDistinct = Name.consume_back(" distinct");
    write((IsTranslated ? Name.upper() : Name.str()) + "(");
    keyword(IsDistinct ? "DISTINCT " : Name == "count" && !Count ? "*" : "");
    printChildren(N, ", ");
    return write(")");
  }
}

void SQLPrinter::printFreshSource(const Node *N, bool IsFirst) {
  // In the order of JoinKind.
  static const char *const Joins[] = {
      ", ",           " JOIN ",      " CROSS JOIN ", " LEFT JOIN ",
      " RIGHT JOIN ", " FULL JOIN ", " JOIN "};
  const auto *Item = cast<SourceNode>(N);
  JoinKind Join = Item->getJoin();
  keyword(IsFirst ? "" : Joins[unsigned(Join)]);
  keyword(Item->isLateral() ? "LATERAL " : "");
  bool IsBare = isa<ExtentNode, ParenNode>(Item->getCollection());
  write(IsBare ? "" : "(");
  printNode(Item->getCollection());
  write(IsBare ? "" : ")");
  if (const Variable *Var = Item->getVariable(); Var && !Var->Name.empty())
    write(inCase(IsTranslated ? " AS " : " ") + Var->Name);
  if (Item->getCondition()) {
    write(" ");
    printChild(N, 1);
  } else if (!IsFirst && Join != JoinKind::Comma && Join != JoinKind::Cross) {
    keyword(IsTranslated ? " ON TRUE" : " ON 1 = 1");
  }
}

void SQLPrinter::printFreshClause(const Node *N) {
  // In the order of ClauseNode::Role.
  static const char *const Keywords[] = {
      "WITH ",     "",        "FROM ", "ON ",       "ON ",   "WHERE ",
      "GROUP BY ", "HAVING ", "",      "ORDER BY ", "LIMIT "};
  const auto *Clause = cast<ClauseNode>(N);
  ClauseNode::Role Role = Clause->getRole();
  keyword(Keywords[Role]);
  if (Role == ClauseNode::From) {
    for (auto [I, Item] : llvm::enumerate(N->getChildren()))
      printFreshSource(Item, I == 0);
    return;
  }
  if (Role == ClauseNode::With && llvm::any_of(getItems(N), [](const Node *D) {
        return cast<DefinitionNode>(D)->getQuery()->IsRecursive;
      }))
    keyword("RECURSIVE ");
  printChildren(N, Clause->holdsConditions() ? inCase(" AND ") : ", ");
}

void SQLPrinter::printDefinition(const Node *N) {
  const NamedQuery *Query = cast<DefinitionNode>(N)->getQuery();
  write(spellName(Engine, Query->Name));
  for (auto [I, Column] : llvm::enumerate(Query->Columns))
    write((I ? ", " : "(") + spellName(Engine, Column));
  keyword(Query->Columns.empty() ? " AS " : ") AS ");
  printList(N);
}

void SQLPrinter::printFreshQuery(const Node *N) {
  // A query of qopt's own is spelled alike wherever it stands.
  llvm::SaveAndRestore Upper(UsesLowerCase, false), Fresh(IsInFreshQuery, true);
  const auto *Set = dyn_cast<SetOperationNode>(N);
  std::string Between = " ";
  if (const auto *Block = dyn_cast<SelectNode>(N))
    write(Block->hasTrait(traits::Distinct) ? "SELECT DISTINCT " : "SELECT ");
  if (Set) {
    Between = Set->getForm() == SetOperationNode::Intersect ? " INTERSECT "
              : Set->getForm() == SetOperationNode::Except  ? " EXCEPT "
                                                            : " UNION ";
    Between += Set->keepsRepeats() ? "ALL " : "";
  }
  StringRef Separator;
  for (const Node *Part : N->getChildren()) {
    if (!Part)
      continue;
    write(std::exchange(Separator, Between));
    // SQLite takes no parentheses around a part of a query.
    bool IsNested =
        isa<QueryNode>(Part) || (Set && isa<SetOperationNode>(Part));
    write(!IsNested ? "" : Engine == Dialect::SQLite ? "SELECT * FROM (" : "(");
    printNode(Part);
    write(IsNested ? ")" : "");
  }
}

void SQLPrinter::printFresh(const Node *N) {
  switch (N->getKind()) {
  case NodeKind::Literal:
    return printLiteral(N);
  case NodeKind::Parameter:
    return write(cast<ParameterNode>(N)->getSpelling());
  case NodeKind::Verbatim:
    return write(cast<VerbatimNode>(N)->getText());
  case NodeKind::Column: {
    StringRef Alias = cast<ColumnNode>(N)->getVariable()->Name;
    return write(Alias + (Alias.empty() ? "" : ".") +
                 spellName(Engine, cast<ColumnNode>(N)->getName()));
  }
  case NodeKind::Extent:
    if (StringRef Schema = cast<ExtentNode>(N)->getSchema(); !Schema.empty())
      write(spellName(Engine, Schema) + ".");
    return write(spellName(Engine, cast<ExtentNode>(N)->getName()));
  case NodeKind::Star:
    return write("*");
  case NodeKind::OutputRef:
    return write(Twine(cast<OutputRefNode>(N)->getPosition() + 1));
  case NodeKind::Output:
    printChild(N, 0);
    if (StringRef Alias = cast<OutputNode>(N)->getAlias(); !Alias.empty())
      write(inCase(" AS ") + spellName(Engine, Alias));
    return;
  case NodeKind::Restriction:
    printChild(N, 0);
    if (cast<RestrictionNode>(N)->getInfo().CanGoStale &&
        !std::exchange(SaidStale, true))
      write(" " + StaleKeysComment);
    return;
  case NodeKind::Logical:
    return printChildren(
        N, inCase(cast<LogicalNode>(N)->isAnd() ? " AND " : " OR "));
  case NodeKind::Binary: {
    Operator Op = cast<BinaryNode>(N)->getOperator();
    StringRef Sign = Op == Operator::NotEqual && !IsTranslated ? "<>"
                     : Op == Operator::Modulo                  ? "%"
                                              : getSpelling(Op);
    return printChildren(N, (" " + Sign + " ").str());
  }
  case NodeKind::Unary: {
    keyword(cast<UnaryNode>(N)->getOperator() == Operator::Not ? "NOT " : "-");
    size_t Start = Out.size();
    printChild(N, 0);
    // Two minus signs would start a comment.
    if (StringRef(Out).substr(Start - 1).starts_with("--"))
      Out.insert(Start, " ");
    return;
  }
  case NodeKind::Operation:
    return printOperation(N);
  case NodeKind::InList:
  case NodeKind::InQuery:
    printChild(N, 0);
    keyword(" IN ");
    return printList(N, 1);
  case NodeKind::Exists:
    keyword("EXISTS ");
    return printList(N);
  case NodeKind::Call:
    write(cast<CallNode>(N)->getName());
    return printList(N);
  case NodeKind::Clause:
    return printFreshClause(N);
  case NodeKind::Source:
    return printFreshSource(N, false);
  case NodeKind::Definition:
    return printDefinition(N);
  case NodeKind::Select:
  case NodeKind::SetOperation:
  case NodeKind::Query:
    return printFreshQuery(N);
  default:
    return printList(N);
  }
}

std::string qopt::printSQL(const Node *Fresh, Dialect Engine, SQLStyle Style) {
  return SQLPrinter(SourceFile("", ""), Engine, Style).print(Fresh);
}
