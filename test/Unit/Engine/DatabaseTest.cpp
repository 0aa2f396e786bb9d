//===- DatabaseTest.cpp - Tests of connections and catalogues -------------===//

#include "qopt/Database/Placeholders.h"
#include "qopt/Database/SQLScanner.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {

std::unique_ptr<Database> loadScript(StringRef Script) {
  llvm::SmallString<64> Path;
  EXPECT_FALSE(llvm::sys::fs::createTemporaryFile("qopt", "sql", Path));
  llvm::cantFail(writeFileAtomically(Path, Script));
  std::unique_ptr<Database> DB = llvm::cantFail(openDatabase(Path));
  EXPECT_FALSE(llvm::sys::fs::remove(Path));
  return DB;
}

std::string getErrorName(Expected<ResultSet> Answer) {
  return Answer ? "none" : takeDiagnostics(Answer.takeError()).front().Name;
}

TEST(SQLite, ReadsColumns) {
  auto DB = loadScript(R"(
    CREATE TABLE t (a INTEGER PRIMARY KEY, "b,""" VARCHAR(3) COLLATE "NoCase",
      c CHECK (c COLLATE rtrim <> ''), -- d COLLATE nocase,
      d FLOATING POINT NOT NULL, e DATE COLLATE binary);
    CREATE TABLE s (a ANY, b INT PRIMARY KEY) STRICT, WITHOUT ROWID;
    CREATE VIEW v AS SELECT d FROM t;
    CREATE VIEW broken AS SELECT * FROM gone;)");
  const Catalogue &Tables = llvm::cantFail(DB->getCatalogue());
  const TableInfo &T = *Tables.find("T");
  ASSERT_EQ(T.Columns.size(), 5U);
  EXPECT_TRUE(T.Columns[0].NotNull && T.isUnique(0) && T.HasRowId);
  EXPECT_EQ(T.Columns[1].Collation, "nocase");
  EXPECT_EQ(T.Columns[1].Kind, ColumnInfo::Text);
  EXPECT_EQ(T.Columns[2].Collation + T.Columns[3].Collation +
                T.Columns[4].Collation,
            "");
  EXPECT_EQ(T.Columns[2].Kind, ColumnInfo::Blob);
  // "POINT" holds "INT".
  EXPECT_EQ(T.Columns[3].Kind, ColumnInfo::Integer);
  EXPECT_TRUE(comparesAlike(Dialect::SQLite, T.Columns[0], T.Columns[4]));
  EXPECT_FALSE(comparesAlike(Dialect::SQLite, T.Columns[0], T.Columns[2]));
  EXPECT_EQ(Tables.find("main.s")->Columns[0].Kind, ColumnInfo::Blob);
  EXPECT_FALSE(Tables.find("s")->HasRowId);
  EXPECT_EQ(Tables.find("v")->Columns[0].Collation, "?");
  EXPECT_TRUE(Tables.find("broken")->Columns.empty());
}

TEST(SQLite, TrustsOnlyWholeKeys) {
  auto DB = loadScript(R"(
    CREATE TABLE k (a TEXT COLLATE nocase, b, c, d, e, PRIMARY KEY (e, d));
    CREATE UNIQUE INDEX other_collation ON k (a COLLATE binary);
    CREATE UNIQUE INDEX part ON k (b) WHERE b > 0;
    CREATE UNIQUE INDEX expression ON k (c, b + 1);
    CREATE TABLE t (x, y, z REFERENCES gone, FOREIGN KEY (X, y) REFERENCES K);
    INSERT INTO k VALUES (1, 1, 7, 1, 1), (2, 2, 7, 2, 1);
    ANALYZE k;
    INSERT INTO t VALUES (1, 1, 1), (1, 1, 1), (1, 1, 1);)");
  const Catalogue &Tables = llvm::cantFail(DB->getCatalogue());
  const TableInfo &K = *Tables.find("k"), &T = *Tables.find("t");
  for (unsigned Column = 0; Column < 5; ++Column)
    EXPECT_FALSE(K.isUnique(Column)) << Column;
  EXPECT_TRUE(K.isUnique({3, 4}));
  EXPECT_EQ(K.findIndexOn(2)->RowsPerPrefix, std::vector<double>{2});
  EXPECT_EQ(K.Rows, 2);
  EXPECT_EQ(T.Rows, 3);
  ASSERT_EQ(T.ForeignKeys.size(), 1U);
  EXPECT_EQ(T.ForeignKeys[0].TargetTable, "k");
  EXPECT_EQ(llvm::join(T.ForeignKeys[0].TargetColumns, " "), "e d");
}

TEST(SQLite, LimitsQueries) {
  auto DB = loadScript("CREATE TABLE t (a);");
  StringRef Endless =
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT ";
  DB->setDescriptionTimeout(20);
  EXPECT_EQ(getErrorName(DB->describe(Endless.str() + "max(i) FROM n")),
            "query-timeout");
  ResultSet Some =
      llvm::cantFail(DB->query(Endless.str() + "i FROM n", {0, 3, {}}));
  EXPECT_TRUE(Some.Truncated && Some.Rows.size() == 3);
  for (StringRef Write : {"DELETE FROM t", "SELECT 1; DELETE FROM t",
                          "WITH a AS (SELECT 1) INSERT INTO t VALUES (1)"})
    EXPECT_EQ(getErrorName(DB->query(Write)), "query-failed") << Write.str();
}

TEST(SQLite, LiteralsReadBack) {
  auto DB = loadScript("");
  for (const Datum &Value :
       {Datum::get(INT64_MIN), Datum::get("it's \\ \"a\"\n*/ é"),
        Datum{Datum::Blob, std::string("\0\xff", 2)}, Datum()}) {
    std::string SQL = "SELECT " + *spellLiteral(Dialect::SQLite, Value) + ", ?";
    EXPECT_EQ(llvm::cantFail(DB->query(SQL, {0, 0, Value})).Rows[0],
              Row(2, Value))
        << SQL;
  }
  EXPECT_FALSE(spellLiteral(Dialect::SQLite, Datum::getReal(0.1)));
  EXPECT_FALSE(spellLiteral(Dialect::SQLite, Datum::get("\xff")));
  EXPECT_FALSE(spellLiteral(Dialect::SQLite, {Datum::Integer, "1 OR 1"}));
}

TEST(Dialect, SpellsNamesAndStrings) {
  EXPECT_EQ(spellName(Dialect::SQLite, "Part"), "Part");
  EXPECT_EQ(spellName(Dialect::Postgres, "Part"), "\"Part\"");
  EXPECT_EQ(spellName(Dialect::Spark, "order"), "`order`");
  EXPECT_EQ(quoteString(Dialect::Postgres, "a\\'"), "E'a\\\\'''");
  EXPECT_EQ(quoteString(Dialect::Spark, "a\\'"), "'a\\\\\\''");
  EXPECT_TRUE(matchesName(Dialect::Postgres, "PART", false, "part"));
  EXPECT_FALSE(matchesName(Dialect::Postgres, "Part", false, "Part"));
  EXPECT_TRUE(matchesName(Dialect::DuckDB, "PART", true, "part"));
}

TEST(SQLScanner, SplitsStatements) {
  auto Split = [](Dialect D, StringRef Text) {
    return llvm::join(splitStatements(D, Text), "|");
  };
  EXPECT_EQ(Split(Dialect::SQLite, "a ';' [;] -- ;\n;; /* /* */ b /* ;"),
            "a ';' [;]|b");
  EXPECT_EQ(Split(Dialect::Postgres, "a $x$ ; $x$ E'\\';'; /* /* */ ; */ b"),
            "a $x$ ; $x$ E'\\';'|b");
}

TEST(SQLScanner, NumbersPlaceholders) {
  auto Find = [](Dialect D, StringRef Text) {
    std::string Found;
    for (const Placeholder &P : findPlaceholders(D, Text))
      Found += std::to_string(P.Index) + P.Name.str() + " ";
    return Found;
  };
  EXPECT_EQ(Find(Dialect::SQLite, "? '?' :a ?5 ? :a a%s"), "0 1a 4 5 1a ");
  EXPECT_EQ(Find(Dialect::Postgres, "$2 a::b a ? b $1"), "1 0 ");
  EXPECT_EQ(Find(Dialect::Postgres, "%s %%s %(n n)s a %size"), "0 1n n 2 ");
  EXPECT_EQ(Find(Dialect::Postgres, "-- %s\n'%s' %s"), "0 1 2 ");
  EXPECT_EQ(Find(Dialect::Postgres, "a LIKE '%steel'"), "");
  EXPECT_EQ(Find(Dialect::DuckDB, "$a $A /* ? */ $b"), "0a 0A 1b ");
}

TEST(SQLScanner, ComparesPlaceholders) {
  EXPECT_TRUE(keepsPlaceholders(Dialect::SQLite, "a ? :b", "? '?%' :b"));
  EXPECT_FALSE(keepsPlaceholders(Dialect::SQLite, "a ? :b", ":b ?"));
  EXPECT_TRUE(keepsPlaceholders(Dialect::DuckDB, "$1", "$1 $1"));
  EXPECT_FALSE(keepsPlaceholders(Dialect::DuckDB, "$1", "$1 $2"));
  EXPECT_FALSE(keepsPlaceholders(Dialect::DuckDB, "?", "? ?"));
  EXPECT_FALSE(keepsPlaceholders(Dialect::Postgres, "a", "a \"5%\""));
  EXPECT_FALSE(keepsPlaceholders(Dialect::Postgres, "%s", "%s '%s'"));
  EXPECT_TRUE(keepsPlaceholders(Dialect::Postgres, "a LIKE 'b%'", "c"));
}

TEST(Postgres, HidesPasswords) {
  for (auto [Given, Shown] :
       {std::pair("u:se@cr/et@h/d", "u:***@h/d"),
        {"u:a?b=c@h/d", "u:***@h/d"},
        {"/d?password=s&x=y&port=1", "/d?password=***&port=1"},
        {"/d?pass%77ord=s", "/d?pass%77ord=***"},
        {"u:p@s?x=y@h/d", "u:***@h/d"},
        {"u:secret", "u:***"},
        {"[::1]:5432/d", "[::1]:5432/d"},
        {"h:5432/d?user=a@b", "h:5432/d?user=a@b"}})
    EXPECT_EQ(hidePassword("postgresql://" + std::string(Given)),
              "postgresql://" + std::string(Shown));
  for (auto [Given, Shown] :
       {std::pair("host=h password=s port=1", "host=h password=*** port=1"),
        {"password = 'a\\' host=b' user=u", "password = *** user=u"},
        {"password=a\\ host=b", "password=***"},
        {"password='open host=h", "password=***"},
        {"password=two words host=h", "password=*** host=h"},
        {"Server=h;Pwd=s;", "Server=h;Pwd=***"},
        {"u:s@h/d", "u:***@h/d"},
        {"host=::1 user=me@there", "host=::1 user=me@there"}})
    EXPECT_EQ(hidePassword(Given), Shown);
}

} // namespace
