//===- CheckedKeys.cpp - Lists of keys that fail once they are stale ------===//
//
// The last key is written as an expression that gives the key, or fails if the
// description query has a key that the list lacks:
//
//   p.meta_id IN (3, (SELECT CASE WHEN count(*) > 0 THEN error('qopt: ...')
//                     ELSE 5 END FROM prop_type m0
//                     WHERE m0.name = 'boost' AND NOT (m0.id IN (3, 5))))
//
// So no engine can drop a row without running the guard. A guard beside the
// list would not do: where `meta_id IN (3, 5)` prunes every partition, or finds
// no row, `... AND guard` is false whatever the guard does.
//
// A row can be kept without it, though. So a checked list replaces no join, and
// a key that no longer matches does no harm.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/Pruning.h"
#include "Transforms/Select/SelectEdits.h"
#include "qopt/Target/ParserStack.h"

using namespace qopt;

static constexpr StringRef StaleListMessage =
    "qopt: a list of keys is stale; optimize the query again";

/// Engines search a list that is not constant from end to end, for each row. So
/// a longer one stays constant, and the guarded key follows it after an OR.
static constexpr size_t MaxKeysBesideGuard = 16;

namespace {
/// A call that fails with the message, and that no planner runs ahead of time.
struct Failure {
  StringRef Function;
  /// What comes before the message, if anything does.
  const char *FirstArgument = nullptr;
};
} // namespace

static Failure getFailure(Dialect Engine) {
  switch (Engine) {
  case Dialect::SQLite:
    // RAISE() is for triggers. This reports the path that it cannot parse.
    return {"json_extract", "{}"};
  case Dialect::Postgres:
    // This reports the setting that there is not.
    return {"current_setting"};
  case Dialect::DuckDB:
    return {"error"};
  case Dialect::Spark:
    return {"raise_error"};
  }
  llvm_unreachable("unknown dialect");
}

/// That the link is among \p Keys, or in their range if they fill most of it. A
/// long list takes long to plan, and the join drops what a range lets through.
const Node *KeyConditions::cover(NodeList Link, ArrayRef<Row> Keys,
                                 size_t MaxListed) {
  if (Keys.size() > MaxListed)
    if (auto [Range, Width] = isWithin(Link, Keys);
        Range && 2 * double(Keys.size()) >= Width)
      return Range;
  return isAmong(Link, Keys);
}

/// A subquery that fails if \p Query has a key beyond what cover() lets pass,
/// and else gives \p Else or NULL. It is cast to \p Type, if there is one.
const Node *KeyConditions::makeGuard(const Node *Query, ArrayRef<Row> Keys,
                                     size_t MaxListed, const Node *Else,
                                     StringRef Type) {
  Failure Fail = getFailure(SQL.getDialect());
  for (StringRef Name : {Fail.Function, StringRef("count"), StringRef("now")})
    if (llvm::is_contained(Ctx.getTables().getCatalogue().UserFunctions, Name))
      return nullptr;
  const auto *Whole = dyn_cast<QueryNode>(Query);
  const auto *Block = cast<SelectNode>(Whole ? Whole->getBody() : Query);
  NodeVector Found = getOutputValues(Block);
  const Node *Listed = cover(Found, Keys, MaxListed);
  if (!Listed)
    return nullptr;

  SQLBlock New{NodeVector(Block->get(SelectNode::From)),
               NodeVector(Block->get(SelectNode::Where))};
  // A key with a NULL joins no row, and is on no list.
  if (Found.size() > 1)
    for (const Node *Part : Found)
      New.Where.push_back(SQL.apply("is not null", Part));
  New.Where.push_back(SQL.logicalNot(Listed));

  NodeVector Arguments;
  if (Fail.FirstArgument)
    Arguments.push_back(SQL.string(Fail.FirstArgument));
  Arguments.push_back(SQL.string(StaleListMessage));
  NodeVector Cases{
      SQL.binary(Operator::Greater, SQL.aggregate("count"), SQL.number(0)),
      SQL.apply(Fail.Function, Arguments, traits::MayFail)};
  if (Else)
    Cases.push_back(Else);
  const Node *Value = SQL.caseWhen(Cases);
  const Node *Guard =
      SQL.select(New, Type.empty() ? Value : SQL.castTo(Value, Type));
  return SQL.scalar(Whole ? B.withChild(Whole, QueryNode::Body, Guard) : Guard);
}

const Node *KeyConditions::guardKey(const Node *Column, const Datum &Value,
                                    const Node *Query, ArrayRef<Row> Keys) {
  Dialect Engine = SQL.getDialect();
  const Node *Key = makeLiteral(Column, Value);
  const ColumnInfo *Info = cast<ColumnNode>(Column)->getInfo();
  if (!Key || !Info)
    return nullptr;
  // In a list, a string takes the column's type. In a CASE it is only text.
  if (Engine != Dialect::SQLite && Value.Type != Datum::Integer &&
      (Info->Kind != ColumnInfo::Text || Engine == Dialect::Postgres))
    Key = SQL.castTo(Key, Info->Type);
  if (Engine != Dialect::Postgres)
    return makeGuard(Query, Keys, MaxKeysWithoutRange, Key);
  const Node *Guard = makeGuard(Query, Keys, MaxKeysWithoutRange);
  if (!Guard)
    return nullptr;
  // PostgreSQL's planner must see the key, to look up how common it is. For its
  // estimates alone it calls stable functions, and so finds this test true. The
  // executor takes the operands in order.
  const Node *Now = SQL.apply("now", {});
  return SQL.caseWhen(
      {SQL.anyOf({SQL.apply("is null", Guard), SQL.equal(Now, Now)}), Key});
}

/// The guard is one of the alternatives that are never true. Each is asked
/// before a row or a partition is dropped.
const Node *KeyConditions::isAmongPruning(const Node *Link, ArrayRef<Row> Keys,
                                          const Node *Query) {
  // A longer list costs the planner more than a range, and may change its plan.
  constexpr size_t MaxListed = 4;
  StringRef Type = findPlainType(Link);
  const Node *Guard =
      Type.empty() ? nullptr : makeGuard(Query, Keys, MaxListed, nullptr, Type);
  const Node *Listed = cover(Link, Keys, MaxListed);
  return Guard && Listed ? hideSelectivity(SQL, Link, Listed, Guard) : nullptr;
}

const Node *KeyConditions::isAmongChecked(NodeList Link, ArrayRef<Row> Keys,
                                          const Node *Query,
                                          const Node *Anchor) {
  if (Keys.empty() || !isa<ColumnNode>(Link[0]))
    return nullptr;
  NodeVector Last;
  for (auto [Column, Value] : llvm::zip(Link, Keys.back()))
    if (!Last.emplace_back(guardKey(Column, Value, Query, Keys)))
      return nullptr;

  const Node *Test = SQL.allOf(SQL.equalEach(Link, Last));
  if (Keys.size() > 1) {
    // The list must cover all that the guard lets pass.
    const Node *Others = Keys.size() > MaxKeysWithoutRange
                             ? cover(Link, Keys, MaxKeysWithoutRange)
                             : isAmong(Link, Keys.drop_back());
    if (Link.size() == 1 && Keys.size() <= MaxKeysBesideGuard) {
      NodeVector Items(Others->getChildren().drop_front());
      Items.push_back(Last[0]);
      Test = SQL.inList(Link[0], Items);
    } else {
      Test = SQL.anyOf({Others, Test});
    }
  }
  return fitsParser(Ctx.getTarget(), Root, Anchor, Test) ? Test : nullptr;
}
