//===- FilterWriter.cpp - Writes carried filters as SQL -------------------===//
//
// A filter repeats the user's conditions, and so their placeholders. The result
// must take the same values as the original, from the same driver:
//
//   $1, ?1, :a, %(a)s   say which value they take, and are repeated;
//   ?                   gets a number, wherever it stands in the statement;
//   %s                  cannot be repeated. If it is bound, its value can.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/FilterWriter.h"
#include "Transforms/Select/Pruning.h"
#include "qopt/Database/Placeholders.h"
#include "qopt/Database/TableMap.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

static bool isBareMark(const Node *N) {
  const auto *Parameter = dyn_cast<ParameterNode>(N);
  return Parameter && Parameter->getSpelling() == "?";
}

FilterWriter::FilterWriter(const Node *Root, const RowFlow &Flow,
                           PassContext &Ctx)
    : Flow(Flow), Ctx(Ctx), B(Ctx.getBuilder()), Engine(Ctx.getTarget().Engine),
      SQL(B, Engine) {
  bool IsInName = false;
  walk(Root, [&](const Node *N) {
    if (const auto *Parameter = dyn_cast<ParameterNode>(N))
      ++Uses[Parameter->getSpelling()];
    const auto *Output = dyn_cast<OutputNode>(N);
    IsInName |= Output && Output->hasTrait(traits::NamedByText) &&
                containsNode(N, isBareMark);
    return true;
  });
  if (IsInName || Uses.size() != 1 || !Uses.contains("?") ||
      (Engine != Dialect::SQLite && Engine != Dialect::DuckDB))
    return;
  StringRef Text = Ctx.getSource().getText(Root->getRange());
  std::vector<Placeholder> All = findPlaceholders(Engine, Text);
  if (All.size() == Uses["?"])
    for (const Placeholder &P : All)
      Numbers[Root->getRange().Begin + (P.Text.begin() - Text.begin())] =
          P.Index + 1;
}

FilterWriter::Way FilterWriter::findWay(const ParameterNode *Parameter) const {
  StringRef Spelling = Parameter->getSpelling();
  const std::string *Bound = Ctx.findBoundLiteral(Parameter);
  bool IsFormat = Spelling.starts_with("%");
  if (Bound && Ctx.getOptions().Bind != BindKind::Live &&
      !(StringRef(*Bound).contains('%') &&
        (IsFormat || Engine == Dialect::Postgres)))
    return Way::Inline;
  if (Spelling == "?")
    return Numbers.empty() ? Way::Never : Way::Number;
  // Its first use gives a parameter its type, and a copy may come before that.
  bool KeepsType = Engine == Dialect::SQLite || Uses.lookup(Spelling) == 1;
  return Spelling != "%s" && KeepsType && !Uses.contains("?") &&
                 !Uses.contains("%s")
             ? Way::Repeat
             : Way::Never;
}

bool FilterWriter::mayCopy(const Node *Condition) {
  return !containsNode(Condition, [&](const Node *N) {
    if (const auto *Parameter = dyn_cast<ParameterNode>(N);
        Parameter && findWay(Parameter) == Way::Never) {
      Uncopied = Uncopied ? Uncopied : N;
      return true;
    }
    // SQLite's TRUE is copied as 1, and `2 IS TRUE` is not `2 IS 1`.
    return Engine == Dialect::SQLite && asOperation(N, "is") &&
           llvm::any_of(N->getChildren(), [](const Node *Operand) {
             return skipParens(Operand)->getType().is(TypeKind::Boolean);
           });
  });
}

/// \p Condition with \p Column for each of its columns, or else those of \p
/// Row.
const Node *FilterWriter::copy(const Node *Condition, const Node *Column,
                               const Variable *Row) {
  return rewriteBottomUp(Condition, B, [&](const Node *New, const Node *Old) {
    const Node *Leaf = nullptr;
    if (const auto *Read = dyn_cast<ColumnNode>(Old))
      Leaf = Column ? Column : SQL.column(Row, Read->getPosition());
    // In another place, SQLite might take "a" or TRUE for a column.
    if (const auto *Literal = dyn_cast<LiteralNode>(Old);
        Literal && Engine == Dialect::SQLite) {
      if (Literal->getLiteralKind() == LiteralKind::Boolean)
        Leaf = SQL.number(Literal->isBoolean(true));
      else if (Literal->isString())
        Leaf = Literal;
    }
    if (const auto *Parameter = dyn_cast<ParameterNode>(Old)) {
      if (findWay(Parameter) == Way::Inline)
        Leaf = B.create<VerbatimNode>(TypeKind::Unknown, {},
                                      B.save(*Ctx.findBoundLiteral(Old)));
    }
    return Leaf ? B.at(Leaf, Old->getRange()) : New;
  });
}

const Node *FilterWriter::select(const KeySource &Keys,
                                 ArrayRef<StringRef> Aggregates,
                                 bool Distinct) {
  const TableInfo &Table = *Keys.Table;
  const Variable *Row = SQL.variable("k", &Table);
  SQLBlock Block;
  Block.From = {SQL.source(SQL.table(Ctx.getTables().getCatalogue(), Table,
                                     Flow.isDefined(Table.Name)),
                           Row)};
  for (const RowFilter &Each : Keys.Filters)
    Block.Where.push_back(combine(Each.Column == ColumnNode::Unknown
                                      ? nullptr
                                      : SQL.column(Row, Each.Column),
                                  *Each.Values, /*AsArray=*/false, Row));
  const Node *Key = SQL.column(Row, Keys.Column);
  NodeVector Outputs(Aggregates.empty(), Key);
  for (StringRef Name : Aggregates)
    Outputs.push_back(SQL.aggregate(Name, Key));
  if (!Keys.Page)
    return SQL.select(Block, Outputs, Distinct);
  NodeVector Shown = getOutputValues(cast<SelectNode>(Keys.Page->getBody()));
  const Node *Order = mapChildren(
      Keys.Page->getChild(QueryNode::OrderBy), B, [&](const Node *N) {
        const auto *Ref = dyn_cast<OutputRefNode>(N);
        return B.at(copy(Ref ? Shown[Ref->getPosition()] : N, nullptr, Row),
                    N->getRange());
      });
  return B.create<QueryNode>(
      TypeKind::Collection,
      {nullptr, SQL.select(Block, Outputs), Order,
       copy(Keys.Page->getChild(QueryNode::Limit), nullptr, Row)});
}

const Node *FilterWriter::combine(const Node *Column,
                                  const ColumnValues &Values, bool AsArray,
                                  const Variable *Row) {
  NodeVector Any, Queries;
  for (const Node *Test : Values.Tests)
    Any.push_back(copy(Test, Column, Row));
  for (const KeySource &Keys : Values.Sources)
    Queries.push_back(select(Keys));
  if (Queries.empty())
    return SQL.anyOf(Any);
  const Node *Keys =
      SQL.combine(SetOperationNode::Union, Queries, /*KeepsRepeats=*/true);
  Any.push_back(
      AsArray ? SQL.equal(Column, SQL.apply("any", SQL.apply("array", Keys)))
              : SQL.inQuery(Column, Keys));
  return SQL.anyOf(Any);
}

const Node *FilterWriter::isAmong(const Node *Column,
                                  const ColumnValues &Values) {
  return combine(Column, Values, /*AsArray=*/false);
}

const Node *FilterWriter::isAmongArray(const Node *Column,
                                       const ColumnValues &Values) {
  return combine(Column, Values, /*AsArray=*/true);
}

const Node *FilterWriter::isWithin(const Node *Column, const KeySource &Keys) {
  return hideSelectivity(
      SQL, Column,
      SQL.apply("between", {Column, SQL.scalar(select(Keys, {"min"})),
                            SQL.scalar(select(Keys, {"max"}))}));
}

const Node *FilterWriter::listKeys(const KeySource &Keys) {
  return select(Keys, {}, !Keys.Table->isUnique(Keys.Column));
}

const Node *FilterWriter::listBounds(const KeySource &Keys) {
  return select(Keys, {"min", "max"});
}

const Node *FilterWriter::finish(const Node *Statement) {
  unsigned NumMarks = 0;
  walk(Statement, [&](const Node *N) {
    NumMarks += isBareMark(N);
    return true;
  });
  if (NumMarks == Uses.lookup("?"))
    return Statement;
  return rewriteEach<ParameterNode>(Statement, B, [&](const Node *Mark) {
    return B.at(SQL.parameter(Numbers.lookup(Mark->getRange().Begin)),
                Mark->getRange());
  });
}
