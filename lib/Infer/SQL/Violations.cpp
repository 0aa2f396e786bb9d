//===- Violations.cpp - Builds and runs the SQL for violations ------------===//

#include "Violations.h"
#include "qopt/Printer/SQLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

const Variable *QueryMaker::getVariable(const std::string &Alias) {
  const Variable *&Var = Variables[Alias];
  if (!Var)
    Var = SQL.variable(Alias);
  return Var;
}

const Node *QueryMaker::convert(const ViolationQuery::Column &C) {
  return SQL.column(getVariable(C.Alias), C.Name);
}

const Node *QueryMaker::convert(const ViolationQuery::Filter &F) {
  NodeVector Columns, Parts;
  for (const ViolationQuery::Column &C : F.Columns)
    Columns.push_back(convert(C));
  if (F.Test != ViolationQuery::Filter::OneOf) {
    for (const Node *Column : Columns)
      Parts.push_back(SQL.apply("is null", Column));
    const Node *AnyNull = SQL.anyOf(Parts);
    return F.Test == ViolationQuery::Filter::AnyNull ? AnyNull
                                                     : SQL.logicalNot(AnyNull);
  }
  bool IsList = Columns.size() == 1 && F.Tuples.size() != 1;
  for (const std::vector<Constant> &Tuple : F.Tuples) {
    NodeVector Values;
    for (const Constant &Value : Tuple)
      Values.push_back(SQL.constant(Value));
    Parts.push_back(IsList ? Values.front()
                           : SQL.allOf(SQL.equalEach(Columns, Values)));
  }
  return IsList ? SQL.inList(Columns.front(), Parts) : SQL.anyOf(Parts);
}

/// The columns of \p Alias that \p Q reads.
static std::set<std::string> listReadColumns(const ViolationQuery &Q,
                                             StringRef Alias) {
  std::set<std::string> Names;
  auto Note = [&](ArrayRef<ViolationQuery::Column> Columns) {
    for (const ViolationQuery::Column &C : Columns)
      if (C.Alias == Alias)
        Names.insert(C.Name);
  };
  for (const ViolationQuery::Join *J : {&Q.Present, &Q.Absent}) {
    for (const auto &[Own, Other] : J->Equalities)
      Note({Own, Other});
    for (const ViolationQuery::Filter &F : J->Filters)
      Note(F.Columns);
  }
  for (const ViolationQuery::Witness &W : Q.Shown)
    Note(W.Columns);
  return Names;
}

const Node *QueryMaker::convert(const ViolationQuery::Use &U,
                                const ViolationQuery &Q) {
  const Variable *Var = getVariable(U.Alias);
  const Node *Whole = SQL.source(SQL.table(Tables, *U.Table), Var);
  if (!U.SampleRows)
    return Whole;
  SQLBlock Sample{{Whole}};
  for (const ViolationQuery::Filter &F : Q.Present.Filters)
    if (F.Test == ViolationQuery::Filter::NoNull &&
        F.Columns.front().Alias == U.Alias)
      Sample.Where.push_back(convert(F));
  NodeVector Outputs;
  for (const std::string &Name : listReadColumns(Q, U.Alias))
    Outputs.push_back(SQL.as(SQL.column(Var, Name), Name));
  return SQL.source(SQL.limit(SQL.select(Sample, Outputs), U.SampleRows), Var);
}

SQLBlock QueryMaker::convert(const ViolationQuery::Join &J,
                             const ViolationQuery &Q) {
  SQLBlock Block;
  for (const ViolationQuery::Use &U : J.Tables)
    Block.From.push_back(convert(U, Q));
  for (const ViolationQuery::Filter &F : J.Filters)
    Block.Where.push_back(convert(F));
  for (const auto &[Own, Other] : J.Equalities)
    Block.Where.push_back(SQL.equal(convert(Own), convert(Other)));
  return Block;
}

SQLBlock QueryMaker::convert(const ViolationQuery &Q) {
  SQLBlock Block = convert(Q.Present, Q);
  if (!Q.Absent.Tables.empty())
    Block.Where.push_back(
        SQL.logicalNot(SQL.exists(SQL.select(convert(Q.Absent, Q)))));
  return Block;
}

NodeVector QueryMaker::convert(ArrayRef<ViolationQuery::Witness> Shown) {
  NodeVector Columns;
  for (const ViolationQuery::Witness &W : Shown)
    for (const ViolationQuery::Column &C : W.Columns)
      Columns.push_back(convert(C));
  return Columns;
}

const Node *QueryMaker::isRepeated() {
  return SQL.binary(Operator::Greater, SQL.aggregate("count"), SQL.number(1));
}

std::string QueryMaker::print(const Node *N) const {
  return printSQL(N, Tables.Engine);
}

Expected<uint64_t> QueryMaker::count(Database &DB, const SQLBlock &Block) {
  Expected<ResultSet> Answer =
      DB.query(print(SQL.select(Block, SQL.aggregate("count"))));
  if (!Answer)
    return Answer.takeError();
  if (Answer->Rows.empty() || Answer->Rows.front().empty())
    return makeError(DB.getName(), "query-failed", "count(*) returned nothing");
  return uint64_t(Answer->Rows.front().front().getNumber());
}

Expected<uint64_t> QueryMaker::count(Database &DB, const Node *Query) {
  SQLBlock Block;
  SQL.add(Block, Query, "matches");
  return count(DB, Block);
}

std::string ViolationQuery::showRow(const Row &R) const {
  std::vector<std::string> Rows;
  const Datum *Next = R.data();
  for (const Witness &W : Shown) {
    std::vector<std::string> Cells;
    Cells.reserve(W.Columns.size());
    for (const Column &C : W.Columns)
      Cells.push_back(C.Name + "=" + abbreviate((Next++)->show()));
    Rows.push_back(W.Table + "(" + llvm::join(Cells, ", ") + ")");
  }
  // Only a homomorphism shows four: two rows, and their meta-objects.
  if (Rows.size() != 4)
    return llvm::join(Rows, ", ");
  return Rows[0] + " -> " + Rows[1] + " needs " + Rows[2] + " -> " + Rows[3];
}

/// Under \p OnlyRepeats, a match is a value that the shown columns have twice.
static Expected<Violations> collect(Database &DB, const ViolationQuery &Q,
                                    bool OnlyRepeats) {
  QueryMaker Make(*Q.Tables);
  SQLBuilder &SQL = Make.SQL;
  SQLBlock Block = Make.convert(Q);
  NodeVector Shown = Make.convert(Q.Shown);
  if (OnlyRepeats) {
    Block.GroupBy = Shown;
    Block.Having = {Make.isRepeated()};
  }
  Expected<ResultSet> Found = DB.query(Make.print(
      SQL.limit(SQL.orderBy(SQL.select(Block, Shown), Shown), MaxExamples)));
  if (!Found)
    return Found.takeError();
  Violations V{Found->Rows.size(), {}};
  for (const ViolationQuery::Use &U : Q.Present.Tables)
    V.SampleRows += U.SampleRows;
  for (const Row &R : Found->Rows)
    V.Examples.push_back(Q.showRow(R));
  if (V.Count == MaxExamples)
    if (Error E = Make.count(DB, SQL.select(Block)).moveInto(V.Count))
      return E;
  return V;
}

Expected<Violations> qopt::findViolations(Database &DB,
                                          const ViolationQuery &Q) {
  return collect(DB, Q, /*OnlyRepeats=*/false);
}

Expected<Violations> qopt::findRepeats(Database &DB, const Catalogue &Tables,
                                       const Class &Of,
                                       const ColumnList &Columns,
                                       uint64_t SampleRows) {
  Class Keyed = Of;
  Keyed.Key = Columns;
  ViolationQuery Q = queryNullKeys(Tables, Keyed);
  Q.Present.Filters.back().Test = ViolationQuery::Filter::NoNull;
  Q.Present.Tables.front().SampleRows = SampleRows;
  return collect(DB, Q, /*OnlyRepeats=*/true);
}

static std::optional<std::vector<Constant>> makeConstants(ArrayRef<Datum> Key) {
  std::vector<Constant> Values;
  for (const Datum &D : Key) {
    if (D.isNull() || D.Type == Datum::Blob ||
        !spellLiteral(Dialect::Postgres, D))
      return std::nullopt;
    Values.push_back({D.Type == Datum::Integer   ? Constant::Number
                      : D.Type == Datum::Boolean ? Constant::Boolean
                                                 : Constant::String,
                      D.Bytes});
  }
  return Values;
}

Expected<std::vector<ObservedPair>>
qopt::observePairs(Database &DB, const ViolationQuery &Q, size_t Most) {
  ViolationQuery Types = Q;
  Types.Shown.erase(Types.Shown.begin(), Types.Shown.begin() + 2);
  QueryMaker Make(*Q.Tables);
  SQLBuilder &SQL = Make.SQL;
  SQLBlock Block = Make.convert(Q);
  NodeVector Outputs = Block.GroupBy = Make.convert(Types.Shown);
  Outputs.push_back(SQL.aggregate("count"));
  const Node *Query = SQL.orderBy(SQL.select(Block, Outputs), Block.GroupBy);
  Expected<ResultSet> Found =
      DB.query(Make.print(Most ? SQL.limit(Query, Most + 1) : Query));
  if (!Found)
    return Found.takeError();
  std::vector<ObservedPair> Pairs;
  size_t Width = Types.Shown[0].Columns.size();
  for (const Row &R : Found->Rows) {
    ObservedPair &P = Pairs.emplace_back();
    ArrayRef<Datum> Both = ArrayRef(R).drop_back();
    auto From = makeConstants(Both.take_front(Width));
    auto To = makeConstants(Both.drop_front(Width));
    if (From && To)
      P.Values = {std::move(*From), std::move(*To)};
    P.Count = uint64_t(R.back().getNumber());
    P.Example = Types.showRow(R);
  }
  return Pairs;
}
