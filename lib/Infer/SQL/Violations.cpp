//===- Violations.cpp - Spells and runs the queries for violations --------===//

#include "Promises.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string ViolationQuery::spell(const Column &C) const {
  return C.Alias + "." + spellName(Tables->Engine, C.Name);
}

std::string ViolationQuery::spellShown() const {
  std::vector<std::string> Names;
  for (const Witness &W : Shown)
    for (const Column &C : W.Columns)
      Names.push_back(spell(C));
  return llvm::join(Names, ", ");
}

static std::string spellJoin(const ViolationQuery &Q,
                             const ViolationQuery::Join &J, StringRef Indent,
                             std::string LastCondition) {
  std::vector<std::string> From, Where = J.Filters;
  From.reserve(J.Tables.size());
  for (const ViolationQuery::Use &U : J.Tables)
    From.push_back(Q.Tables->spell(*U.Table) + " " + U.Alias);
  for (const auto &[A, B] : J.Equalities)
    Where.push_back(Q.spell(A) + " = " + Q.spell(B));
  if (!LastCondition.empty())
    Where.push_back(std::move(LastCondition));
  std::string Text = Indent.str() + "FROM " + llvm::join(From, ", ");
  if (!Where.empty())
    Text +=
        Indent.str() + "WHERE " + llvm::join(Where, Indent.str() + "  AND ");
  return Text;
}

std::string ViolationQuery::spellBody(StringRef Indent) const {
  std::string Negation;
  if (!Absent.Tables.empty())
    Negation = "NOT EXISTS (SELECT 1" +
               spellJoin(*this, Absent, Indent.str() + "    ", "") + ")";
  return spellJoin(*this, Present, Indent, Negation);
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
  if (Rows.size() != 4)
    return llvm::join(Rows, ", ");
  return Rows[0] + " -> " + Rows[1] + " needs " + Rows[2] + " -> " + Rows[3];
}

Expected<uint64_t> qopt::countRows(Database &DB, const Twine &Body) {
  Expected<ResultSet> Answer = DB.query(("SELECT count(*)" + Body).str());
  if (!Answer)
    return Answer.takeError();
  if (Answer->Rows.empty() || Answer->Rows.front().empty())
    return makeError(DB.getName(), "query-failed", "count(*) returned nothing");
  return uint64_t(Answer->Rows.front().front().getNumber());
}

/// \p Tail follows the body. The count is of the rows that it leaves.
static Expected<Violations> collect(Database &DB, const ViolationQuery &Q,
                                    const std::string &Tail) {
  std::string Shown = Q.spellShown();
  std::string Body = Q.spellBody() + Tail;
  Expected<ResultSet> Found =
      DB.query("SELECT " + Shown + Body + " ORDER BY " + Shown + " LIMIT " +
               std::to_string(MaxExamples));
  if (!Found)
    return Found.takeError();
  Violations V{Found->Rows.size(), {}};
  for (const Row &R : Found->Rows)
    V.Examples.push_back(Q.showRow(R));
  if (V.Count == MaxExamples)
    if (Error E = countRows(DB, " FROM (SELECT 1 AS one" + Body + ") matches")
                      .moveInto(V.Count))
      return E;
  return V;
}

Expected<Violations> qopt::findViolations(Database &DB,
                                          const ViolationQuery &Q) {
  return collect(DB, Q, "");
}

Expected<Violations> qopt::findRepeats(Database &DB, const Catalogue &Tables,
                                       const Class &Of,
                                       const ColumnList &Columns) {
  Class Keyed = Of;
  Keyed.Key = Columns;
  ViolationQuery Q = queryNullKeys(Tables, Keyed);
  Q.Present.Filters.back().insert(0, "NOT ");
  return collect(DB, Q, " GROUP BY " + Q.spellShown() + " HAVING count(*) > 1");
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
  std::string Keys = Types.spellShown();
  Expected<ResultSet> Found = DB.query(
      "SELECT " + Keys + ", count(*)" + Q.spellBody() + " GROUP BY " + Keys +
      " ORDER BY " + Keys + (Most ? " LIMIT " + std::to_string(Most + 1) : ""));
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
