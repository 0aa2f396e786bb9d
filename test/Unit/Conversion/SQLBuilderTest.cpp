//===- SQLBuilderTest.cpp - Fresh SQL, as text and on SQLite --------------===//

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/StringExtras.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {

class FreshSQL : public testing::Test {
protected:
  std::string print(const Node *N) {
    EXPECT_EQ(llvm::toString(verify(N)), "");
    return printSQL(N, Dialect::SQLite);
  }
  /// The values of all rows, or SQLite's error.
  std::string run(const Node *Query) {
    Expected<ResultSet> Answer = DB->query(print(Query));
    if (!Answer)
      return llvm::toString(Answer.takeError());
    std::vector<std::string> Values;
    for (const Row &R : Answer->Rows)
      for (const Datum &Value : R)
        Values.push_back(Value.show());
    return llvm::join(Values, " ");
  }
  const Node *one(uint64_t N) { return SQL.select({}, SQL.number(N)); }

  Builder B;
  SQLBuilder SQL{B, Dialect::SQLite};
  std::unique_ptr<Database> DB = llvm::cantFail(
      openDatabase(QOPT_SOURCE_DIR "/test/OQL/Inputs/fleet.sql"));
};

TEST_F(FreshSQL, QuotesNamesAndStrings) {
  SQLBlock Block;
  const Variable *T = SQL.add(Block, SQL.table("My", "a\"b"), "order");
  Block.Where.push_back(SQL.equal(SQL.column(T, "x y"), SQL.string("it's")));
  const Node *Query = SQL.select(Block, SQL.as(SQL.column(T, "Id"), "from"));
  EXPECT_EQ(print(Query), R"(SELECT "order".Id AS "from" FROM My."a""b" )"
                          R"("order" WHERE "order"."x y" = 'it''s')");
  EXPECT_EQ(printSQL(Query, Dialect::Postgres, SQLStyle::Translated),
            R"(SELECT "order"."Id" AS "from" FROM "My"."a""b" AS )"
            R"("order" WHERE "order"."x y" = 'it''s')");
}

TEST_F(FreshSQL, NestsOperators) {
  const Node *Two = SQL.number(2), *No = SQL.boolean(false);
  const Node *Sum = SQL.binary(Operator::Add, Two, SQL.number(3));
  const Node *Either = SQL.anyOf({SQL.boolean(true), No});
  EXPECT_EQ(run(SQL.select(
                {}, {SQL.binary(Operator::Multiply, Sum, Two),
                     SQL.binary(Operator::Subtract, Two, Sum),
                     SQL.negate(B.getNumber("-4")), SQL.allOf({Either, No}),
                     SQL.apply("is null", SQL.logicalNot(SQL.null())),
                     SQL.apply("between", {Two, Either, Sum}),
                     SQL.inList(SQL.equal(Two, Two), {Sum, SQL.number(1)}),
                     SQL.caseWhen({No, Two, Either, Sum, Two}),
                     SQL.castTo(Sum, "TEXT"), SQL.scalar(one(7))})),
            "10 -3 4 0 1 1 1 5 '5' 7");
  // In a user's block, a truth value is a comparison.
  EXPECT_EQ(print(SQL.equal(No, Two)), "(1 = 0) = 2");
}

TEST_F(FreshSQL, NestsQueries) {
  const Node *Both = SQL.combine(SetOperationNode::Union, {one(1), one(2)});
  const Node *Last =
      SQL.limit(SQL.orderBy(Both, SQL.apply("desc", SQL.firstOutputs(1))), 1);
  EXPECT_EQ(run(SQL.combine(SetOperationNode::Except, {one(2), Both})), "");
  EXPECT_EQ(run(SQL.combine(SetOperationNode::Union, {Last, one(2)}, true)),
            "2 2");
  SQLBlock Block;
  const Variable *T = SQL.add(Block, SQL.values({SQL.number(5)}), "t");
  Block.From.push_back(SQL.source(Both, SQL.variable("u"), JoinKind::Left));
  Block.GroupBy = SQL.firstOutputs(1);
  Block.Having = {SQL.exists(Last), SQL.inQuery(SQL.aggregate("count"), Both)};
  EXPECT_EQ(run(SQL.select(Block, SQL.column(T, "column1"))), "5");
}

TEST_F(FreshSQL, DefinesRecursiveQueries) {
  const NamedQuery *Up = SQL.declare("up", {"n"}, /*IsRecursive=*/true);
  SQLBlock Step;
  const Node *N = SQL.column(SQL.add(Step, SQL.table(Up)), "n");
  const Node *All = SQL.select(Step, N);
  Step.Where.push_back(SQL.binary(Operator::Less, N, SQL.number(3)));
  const Node *Next = SQL.select(Step, SQL.binary(Operator::Add, N, N));
  EXPECT_EQ(run(SQL.with(
                Up, SQL.combine(SetOperationNode::Union, {one(1), Next}), All)),
            "1 2 4");
}

} // namespace
