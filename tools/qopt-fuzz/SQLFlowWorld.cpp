//===- SQLFlowWorld.cpp - Random views and subqueries, with no schema -----===//

#include "SQLFlowWorld.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// Few values, so that most joins match, and few rows, so that a join of six
/// tables stays small.
static constexpr unsigned NumFlowTables = 3, NumFlowViews = 5, NumFlowRows = 10,
                          NumFlowValues = 5;
/// The tables and views in one statement.
static constexpr unsigned MaxFlowSources = 5;

namespace {
class FlowMaker {
public:
  FlowMaker(const SQLFlowWorld &W, Random &Dice, bool IsOrdered, bool IsView)
      : W(W), Dice(Dice), IsOrdered(IsOrdered), IsView(IsView) {}

  /// A query with the columns k, j and t.
  std::string makeRelation(unsigned Depth);
  std::string makeStatement();

private:
  using Names = std::vector<std::string>;

  struct Body {
    std::string Text;
    Names Aliases;
  };

  bool is(Dialect D) const { return W.Engine == D; }
  std::string makeAlias() { return "a" + std::to_string(++NumAliases); }
  std::string pickTable() {
    return "r" + std::to_string(Dice.below(NumFlowTables));
  }
  std::string pickKey(const std::string &Alias) {
    return Alias + Dice.pick({".k", ".k", ".k", ".j"});
  }
  std::string makeNumber();
  std::string makeText();
  std::string makeTest(const std::string &Alias);
  std::string makeEquality(const std::string &A, const std::string &B);
  std::string makeSource(std::string &Alias, unsigned Depth);
  std::string makeSubquery(const Names &Outer, unsigned Depth);
  void addJoin(Body &Block, Names &Conditions, unsigned Depth);
  Body makeBody(unsigned Depth, const std::string &Outer = "");
  std::string makeBranch(unsigned Depth);

  const SQLFlowWorld &W;
  Random &Dice;
  bool IsOrdered, IsView;
  unsigned NumAliases = 0, NumSources = 0;
  Names Defined;
};
} // namespace

std::string FlowMaker::makeNumber() {
  if (Dice.chance(10))
    return is(Dialect::SQLite) ? Dice.pick({"'1'", "\"2\"", "1.0", "TRUE"})
                               : Dice.pick({"'1'", "1.0", "'3000000000'"});
  return Dice.chance(3) ? "NULL" : std::to_string(Dice.below(NumFlowValues));
}

std::string FlowMaker::makeText() {
  if (!IsView && Dice.chance(15))
    return is(Dialect::Postgres) ? "$1" : "?";
  // There may be a column of this name where the condition is copied to.
  if (is(Dialect::SQLite) && Dice.chance(8))
    return Dice.pick({"\"b\"", "\"id\""});
  return Dice.pick({"'a'", "'a'", "'b'", "'b'", "'A'", "'id'"});
}

std::string FlowMaker::makeTest(const std::string &Alias) {
  bool IsText = Dice.chance(45);
  std::string C = IsText ? Alias + ".t" : pickKey(Alias);
  auto Value = [&] { return IsText ? makeText() : makeNumber(); };
  std::string First = Value();
  switch (Dice.below(26)) {
  case 0:
  case 1:
    return C + Dice.pick({" IS NULL", " IS NULL", " IS NOT NULL"});
  case 2:
    return "coalesce(" + C + ", " + First + ") = " + Value();
  case 3:
    return "(" + C + " = " + First + " OR " +
           Dice.pick({C + " IS NULL", Alias + ".j = 1", C + " > '2'"}) + ")";
  case 4:
    return C + Dice.pick({" BETWEEN ", " NOT BETWEEN "}) + First + " AND " +
           (IsText ? "'b'" : "3");
  case 5:
    return is(Dialect::SQLite) ? C + Dice.pick({" GLOB 'a'", " GLOB '1'"})
                               : Alias + ".t LIKE 'a'";
  case 6:
  case 7:
  case 8:
    return C + Dice.pick({" < ", " >= ", " <> ", " <= "}) + First;
  case 9:
    return C + " IS DISTINCT FROM " + First;
  case 10:
    return Alias + Dice.pick({".j * 1.5 > 2", ".j % 2 = 1", ".j + 1 <= 2"});
  case 11:
    return "substr(" + Alias + ".t, 1, 1) = 'a'";
  case 12:
  case 13:
  case 14:
    return C + Dice.pick({" IN (", " IN (", " IN (", " NOT IN ("}) + First +
           ", " + Value() + ")";
  default:
    return Dice.chance(85) ? C + " = " + First : First + " = " + C;
  }
}

std::string FlowMaker::makeEquality(const std::string &A,
                                    const std::string &B) {
  bool IsText = Dice.chance(15);
  std::string Left = IsText ? A + ".t" : pickKey(A);
  std::string Right = IsText ? B + ".t" : pickKey(B);
  if (Dice.chance(50))
    std::swap(Left, Right);
  return Left +
         (Dice.chance(92) ? " = "
                          : Dice.pick({" IS NOT DISTINCT FROM ", " < "})) +
         Right;
}

/// Sets \p Alias to the name by which the source is read.
std::string FlowMaker::makeSource(std::string &Alias, unsigned Depth) {
  Alias = makeAlias();
  ++NumSources;
  if (!Defined.empty() && Dice.chance(45))
    return Dice.pick(Defined) + " " + Alias;
  if (W.NumViews && Dice.chance(IsView ? 8 : 25)) {
    std::string View = "v" + std::to_string(Dice.below(W.NumViews));
    ++NumSources;
    return Dice.chance(25) ? Alias = View : View + " " + Alias;
  }
  if (Depth < 2 && NumSources < MaxFlowSources && Dice.chance(Depth ? 15 : 45))
    return "(" + makeRelation(Depth + 1) + ") " + Alias;
  return pickTable() + " " + Alias;
}

std::string FlowMaker::makeSubquery(const Names &Outer, unsigned Depth) {
  std::string Alias = Dice.pick(Outer);
  if (Dice.chance(50)) {
    std::string Head =
        Dice.pick({"EXISTS (SELECT 1", "EXISTS (SELECT 1",
                   "NOT EXISTS (SELECT 1", "EXISTS (SELECT count(*)"});
    return Head + makeBody(Depth + 1, Alias).Text + ")";
  }
  std::string Left = pickKey(Alias);
  Body Inner = makeBody(Depth + 1);
  std::string Key = pickKey(Dice.pick(Inner.Aliases));
  std::string Query = "SELECT " + Key + Inner.Text;
  switch (Dice.below(10)) {
  case 0:
    return "(" + Left + " IN (" + Query + ")) IS NULL";
  case 1:
    return Left + " NOT IN (" + Query + ")";
  case 2:
    return Left + " = (" + Query + " ORDER BY 1 DESC LIMIT 1)";
  case 3:
    return Left + " IN (" + Query + " ORDER BY 1 DESC LIMIT 3)";
  default:
    return Left + " IN (" + Query + ")";
  }
}

void FlowMaker::addJoin(Body &Block, Names &Conditions, unsigned Depth) {
  std::string Left = Dice.pick(Block.Aliases), Alias;
  std::string Source = makeSource(Alias, Depth);
  Block.Aliases.push_back(Alias);
  if (Dice.chance(12)) {
    Body Group{Source, {Alias}};
    addJoin(Group, Conditions, Depth + 1);
    Source = "(" + Group.Text + ")";
    Block.Aliases.push_back(Group.Aliases.back());
    Alias = Dice.pick(Group.Aliases);
  }
  std::string On = makeEquality(Left, Alias);
  if (Dice.chance(25))
    On += " AND " + makeTest(Dice.chance(50) ? Left : Alias);
  std::string Join = Dice.chance(45) ? " JOIN "
                     : Dice.chance(75)
                         ? " LEFT JOIN "
                         : Dice.pick({" RIGHT JOIN ", " FULL JOIN "});
  if (Dice.chance(8)) {
    Block.Text += ", " + Source;
    Conditions.push_back(On);
  } else if (Dice.chance(20) && Block.Aliases.size() == 2) {
    Block.Text += Join + Source + Dice.pick({" USING (k)", " USING (j, t)"});
  } else {
    Block.Text += Join + Source + " ON " + On;
  }
}

/// A FROM and a WHERE, which is correlated with \p Outer if there is one.
FlowMaker::Body FlowMaker::makeBody(unsigned Depth, const std::string &Outer) {
  Body Block{{}, {{}}};
  Block.Text = makeSource(Block.Aliases[0], Depth);
  Names Conditions;
  for (size_t Joins = Depth ? Dice.chance(25)
                            : Dice.pick({0, 1, 1, 1, 1, 1, 2, 2});
       Joins-- && NumSources <= MaxFlowSources + 1;)
    addJoin(Block, Conditions, Depth);
  if (!Outer.empty())
    Conditions.push_back(makeEquality(Outer, Dice.pick(Block.Aliases)));
  for (size_t Tests = Depth ? Dice.chance(25) : Dice.pick({1, 1, 1, 2});
       Tests--;)
    Conditions.push_back(makeTest(Dice.pick(Block.Aliases)));
  if (Depth < 2 && NumSources <= MaxFlowSources && Dice.chance(Depth ? 5 : 25))
    Conditions.push_back(makeSubquery(Block.Aliases, Depth));
  Block.Text = " FROM " + Block.Text + (Conditions.empty() ? "" : " WHERE ") +
               llvm::join(Conditions, " AND ");
  return Block;
}

std::string FlowMaker::makeBranch(unsigned Depth) {
  Body Block = makeBody(Depth);
  std::string K = pickKey(Dice.pick(Block.Aliases));
  std::string J = Dice.pick(Block.Aliases) + ".j";
  std::string T = Dice.pick(Block.Aliases) + ".t";
  auto Select = [&](const std::string &Key, const std::string &Number,
                    const std::string &Text) {
    return Key + " AS k, " + Number + " AS j, " + Text + " AS t" + Block.Text;
  };
  switch (Dice.below(22)) {
  case 0:
  case 1:
    return "SELECT DISTINCT " + Select(K, J, T);
  case 2:
  case 3:
    return "SELECT " +
           Select(K, "count(*)",
                  Dice.pick({"max(" + T + ")", std::string("'a'")})) +
           " GROUP BY " + K + Dice.pick({"", "", " HAVING count(*) > 1"});
  case 4:
    return "SELECT " +
           Select(K, Dice.pick({"sum(" + J + ")", std::string("count(*)")}),
                  T) +
           (is(Dialect::SQLite) || Dice.chance(50)
                ? Dice.pick({" GROUP BY 1, 3", " GROUP BY 1, 3", " GROUP BY 1"})
                : " GROUP BY ROLLUP (" + K + ", " + T + ")");
  case 5:
  case 6:
    return "SELECT " +
           Select(K,
                  "count(*) OVER (" +
                      Dice.pick({"PARTITION BY " + K, "PARTITION BY " + T,
                                 "ORDER BY " + K, std::string()}) +
                      ")",
                  T);
  case 7:
  case 8:
    return "SELECT " + Select(K, J, Dice.pick({"'a'", "'b'", "'A'"}));
  case 9:
    return "SELECT " +
           Select(Dice.pick({"coalesce(" + K + ", " + J + ")", K + " + 0",
                             std::string("1"), std::string("NULL")}),
                  J, T);
  case 10:
    // A view's column has the stored name, however its query spells it.
    return llvm::formatv("SELECT {0}.K, {0}.j, {0}.t", Block.Aliases[0]).str() +
           Block.Text;
  default:
    return "SELECT " + Select(K, J, T);
  }
}

std::string FlowMaker::makeRelation(unsigned Depth) {
  if (Dice.chance(10)) {
    std::string Page = "SELECT k, j, t FROM " + pickTable() + " p";
    Page += Dice.chance(50) ? " WHERE " + makeTest("p") : "";
    Page += IsOrdered || Dice.chance(80)
                ? Dice.pick({" ORDER BY id", " ORDER BY j DESC, p.id",
                             " ORDER BY 2, id DESC"})
                : Dice.pick({" ORDER BY j", ""});
    return Page + Dice.pick({" LIMIT 4", " LIMIT 3 OFFSET 2"});
  }
  std::string Text = makeBranch(Depth);
  for (size_t More = Dice.pick({0, 0, 0, 1, 1, 2}); More--;) {
    Text += Dice.pick(
        {" UNION ", " UNION ", " UNION ALL ", " EXCEPT ", " INTERSECT "});
    Text += makeBranch(Depth + 1);
  }
  return Text;
}

std::string FlowMaker::makeStatement() {
  Names Definitions;
  while (Definitions.size() < 2 && Dice.chance(25)) {
    // A CTE may take the name of a table, which a view or a filter then reads.
    std::string Name =
        Dice.chance(25) ? pickTable() : "c" + std::to_string(Defined.size());
    Definitions.push_back(Name +
                          Dice.pick({" AS (", " AS (", " AS MATERIALIZED ("}) +
                          makeRelation(1) + ")");
    Defined.push_back(Name);
  }
  std::string Text =
      Definitions.empty() ? "" : "WITH " + llvm::join(Definitions, ", ") + " ";
  Body Block = makeBody(0);
  Names Outputs;
  for (const std::string &Alias : Block.Aliases)
    Outputs.push_back(llvm::formatv("{0}.j, {0}.k, {0}.t", Alias));
  std::string All = llvm::join(Outputs, ", "), Any = Dice.pick(Block.Aliases);
  switch (Dice.below(16)) {
  case 0:
    return Text + "SELECT *" + Block.Text;
  case 1:
    return Text + "SELECT " + Any + ".j, count(*)" + Block.Text + " GROUP BY 1";
  case 2:
  case 3:
    return Text + "SELECT " + All + Block.Text +
           Dice.pick({" ORDER BY 1", ""}) + " LIMIT 3";
  case 4:
    // Tenths have no exact sums in floating point.
    return Text + "SELECT sum(CAST(" + Any + ".j AS DOUBLE PRECISION) * 0.1)" +
           Block.Text;
  case 5:
    All += ", (SELECT count(*)" + makeBody(1, Any).Text + ")";
    return Text + "SELECT " + All + Dice.pick({" AS n", " AS n", ""}) +
           Block.Text;
  case 6:
    return Text + "SELECT " + All +
           (is(Dialect::Postgres) ? ", $1::text"
                                  : Dice.pick({", ?", ", ? AS p"})) +
           Block.Text;
  case 7:
    if (is(Dialect::SQLite) && Any.front() == 'v')
      All += ", main." + Any + ".k";
    [[fallthrough]];
  default:
    return Text + "SELECT " + All + Block.Text;
  }
}

SQLFlowWorld::SQLFlowWorld(Dialect Engine, uint64_t Seed) : Engine(Engine) {
  Random Dice(Seed);
  bool IsSQLite = Engine == Dialect::SQLite;
  for (unsigned I = 0; I != NumFlowTables; ++I) {
    StringRef Key = Dice.chance(87) ? "INTEGER"
                    : IsSQLite      ? Dice.pick({"TEXT", "", "REAL", "NUMERIC"})
                                    : Dice.pick({"BIGINT", "NUMERIC"});
    StringRef Text = Dice.chance(90) ? "TEXT"
                     : Engine == Dialect::Postgres
                         ? Dice.pick({"CHAR(2)", "VARCHAR(5)"})
                         : "TEXT COLLATE NOCASE";
    HoldsAnything.push_back(IsSQLite && (Key == "TEXT" || Key.empty()));
    bool IsSplit = Engine == Dialect::Postgres && Dice.chance(30);
    Tables += llvm::formatv("CREATE TABLE r{0} (id INTEGER NOT NULL{1}, k {2}, "
                            "j INTEGER, t {3}){4};\n",
                            I, IsSplit ? "" : " PRIMARY KEY", Key, Text,
                            IsSplit ? " PARTITION BY RANGE (k)" : "");
    if (IsSplit)
      Tables += llvm::formatv(
          "CREATE TABLE low{0} PARTITION OF r{0} FOR VALUES FROM (0) TO (2);\n"
          "CREATE TABLE high{0} PARTITION OF r{0} DEFAULT;\n",
          I);
    for (StringRef Column : {"k", "j", "t"})
      if (Engine != Dialect::DuckDB && Dice.chance(50))
        Tables +=
            llvm::formatv("CREATE INDEX r{0}{1} ON r{0} ({1});\n", I, Column);
  }
}

void SQLFlowWorld::addViews(Random &Dice, function_ref<bool(StringRef)> Runs) {
  std::string Earlier = "WITH ";
  // An engine refuses few of the queries, for their types.
  for (unsigned Tries = 0;
       NumViews != NumFlowViews && Tries != 10 * NumFlowViews; ++Tries) {
    std::string Name = "v" + std::to_string(NumViews);
    std::string Head = Name + (Dice.chance(20) ? " (k, j, t)" : "");
    std::string Query = FlowMaker(*this, Dice, true, true).makeRelation(1);
    std::string With = Earlier + Head + " AS (" + Query + ")";
    if (!Runs(With + " SELECT * FROM " + Name))
      continue;
    if (Engine == Dialect::Postgres && Dice.chance(50))
      Head += Dice.pick({" WITH (security_invoker)", " WITH (security_invoker)",
                         " WITH (security_barrier)"});
    Views += "CREATE VIEW " + Head + " AS " + Query + ";\n";
    Earlier = With + ", ";
    ++NumViews;
  }
}

std::string SQLFlowWorld::getScript(uint64_t Seed) const {
  Random Dice(Seed);
  auto Number = [&] {
    return Dice.chance(12) ? "NULL" : std::to_string(Dice.below(NumFlowValues));
  };
  std::string Text = Tables;
  for (unsigned Table = 0; Table != NumFlowTables; ++Table)
    for (unsigned Id = 0; Id != NumFlowRows; ++Id) {
      std::string Key = HoldsAnything[Table] && Dice.chance(40)
                            ? Dice.pick({"'01'", "1.0", "'2'", "2.0"})
                            : Number();
      std::string Other = Number();
      Text += llvm::formatv("INSERT INTO r{0} VALUES ({1}, {2}, {3}, {4});\n",
                            Table, Id, Key, Other,
                            Dice.pick({"'a'", "'a'", "'a'", "'b'", "'b'", "'A'",
                                       "'id'", "NULL"}));
    }
  return Text + Views;
}

std::string SQLFlowWorld::makeQuery(Random &Dice, bool IsOrdered) const {
  return FlowMaker(*this, Dice, IsOrdered, false).makeStatement();
}
