//===- SQLQueries.cpp - Random SQL over a random world --------------------===//
//
// Most joins follow the schema's relationships, in every spelling, and most
// conditions name values that occur: so most queries have an answer, and most
// can be rewritten. The rest are the near misses.
//
//===----------------------------------------------------------------------===//

#include "SQLWorld.h"
#include "llvm/ADT/StringExtras.h"
#include <deque>

using namespace qopt;

/// The tables in one query, before and after the joins with meta tables. More
/// would make answers too large to compare.
static constexpr unsigned MaxJoinedRows = 8, MaxRowsWithMeta = 12;

namespace {
using Words = std::vector<std::string>;

struct FuzzRow {
  std::string Table, Alias;
  std::string get(StringRef Column) const { return Alias + "." + Column.str(); }
};

/// A way from a row to the rows of a table.
struct FuzzStep {
  std::string Table;
  Words From, To;
};

struct FuzzBlock {
  std::string From;
  Words Conditions;
  std::deque<FuzzRow> Rows;

  std::string str() const {
    return " FROM " + From +
           (Conditions.empty() ? ""
                               : " WHERE " + llvm::join(Conditions, " AND "));
  }
};

class SQLQueryMaker {
public:
  SQLQueryMaker(const SQLWorld &W, Random &Dice) : W(W), Dice(Dice) {}

  std::string makeStatement();

private:
  FuzzRow makeRow(StringRef Table) {
    return {Table.str(), Table.take_front().str() + std::to_string(++NumRows)};
  }
  FuzzStep pickStep(const FuzzRow &From, bool ToMeta);
  std::string pickColumn(const FuzzRow &Row);
  std::string makeSource(const FuzzRow &Row);
  std::string makeEquality(const FuzzRow &A, const FuzzRow &B,
                           const FuzzStep &S);
  std::string makeValue();
  std::string makeTest(const FuzzRow &Row);
  std::string makeSubquery(const FuzzRow &Outer, unsigned Depth);
  std::string makeCondition(const FuzzBlock &Block, unsigned Depth);
  void addJoin(FuzzBlock &Block, const FuzzRow &From, bool ToMeta);
  FuzzBlock makeBlock(const FuzzRow &First, std::string Source, unsigned Depth);
  std::string makeSelect(const FuzzBlock &Block);
  std::string makeRecursion();

  const SQLWorld &W;
  Random &Dice;
  unsigned NumRows = 0;
  Words Definitions;
};
} // namespace

static bool isInstanceTable(StringRef Table) {
  return Table == "item" || Table == "prop" || Table == "item_pair";
}

FuzzStep SQLQueryMaker::pickStep(const FuzzRow &From, bool ToMeta) {
  Words Sort = W.getKey("sort"), Parent = W.getKey("parent"),
        Child = W.getKey("child");
  StringRef Table = From.Table;
  if (Table == "item" && ToMeta)
    return Dice.chance(80)   ? FuzzStep{"sort", Sort, Sort}
           : Dice.chance(50) ? FuzzStep{"maker", {"maker_id"}, {"maker_id"}}
                             : FuzzStep{"sort_pair", Sort, Parent};
  if (Table == "item" && Dice.chance(45))
    return {"prop", {Dice.chance(95) ? "id" : "size"}, {"item_id"}};
  if (Table == "item" && W.HasItemPairs && Dice.chance(85))
    return {"item_pair", {"id"}, {"parent_id"}};
  if (Table == "item")
    return Dice.chance(65)   ? FuzzStep{"item", {"id"}, {"parent_id"}}
           : Dice.chance(70) ? FuzzStep{"item", {"parent_id"}, {"id"}}
           : Dice.chance(50) ? FuzzStep{"item", {"id"}, {"id"}}
                             : FuzzStep{"item", Sort, Sort};
  if (Table == "item_pair")
    return {"item", {"child_id"}, {"id"}};
  if (Table == "prop" && !ToMeta)
    return {"item", {"item_id"}, {"id"}};
  if (Table == "prop" || Table == "sort_kind")
    return {"kind", {"kind_id"}, {"kind_id"}};
  if (Table == "sort")
    return Dice.chance(50)   ? FuzzStep{"family", {"family_id"}, {"family_id"}}
           : Dice.chance(40) ? FuzzStep{"item", Sort, Sort}
           : Dice.chance(50) ? FuzzStep{"sort_kind", Sort, Sort}
                             : FuzzStep{"sort_pair", Sort, Parent};
  if (Table == "sort_pair")
    return {"sort", Child, Sort};
  if (Table == "kind")
    return {"prop", {"kind_id"}, {"kind_id"}};
  if (Table == "maker")
    return {"item", {"maker_id"}, {"maker_id"}};
  return {"sort", {"family_id"}, {"family_id"}};
}

/// A column of text, if the table has one.
std::string SQLQueryMaker::pickColumn(const FuzzRow &Row) {
  StringRef T = Row.Table;
  return T == "sort"        ? Dice.pick({"category", "category", "name"})
         : T == "kind"      ? "label"
         : T == "family"    ? "title"
         : T == "maker"     ? "land"
         : T == "prop"      ? "val"
         : T == "item"      ? "size"
         : T == "sort_kind" ? "kind_id"
                            : "child_id";
}

std::string SQLQueryMaker::makeSource(const FuzzRow &Row) {
  if ((Row.Table == "item" || Row.Table == "prop" || Row.Table == "kind") &&
      Dice.chance(7))
    return Row.Table + "_view " + Row.Alias;
  if (Dice.chance(88))
    return (Dice.chance(5) ? '"' + Row.Table + '"' : Row.Table) +
           Dice.pick({" ", " ", " AS ", " /* , */ "}) + Row.Alias;
  FuzzRow Inner = makeRow(Row.Table);
  std::string From = " FROM " + Row.Table + " " + Inner.Alias;
  if (Dice.chance(30))
    From = makeBlock(Inner, Row.Table + " " + Inner.Alias, 2).str();
  std::string Query =
      Dice.pick({"SELECT ", "SELECT ", "SELECT DISTINCT "}) + Inner.get("*");
  if (Row.Table == "item" && Dice.chance(40))
    Query += Dice.chance(50)
                 ? ", count(*) OVER () AS n" + From
                 : From + " ORDER BY " + Inner.get("id") + " LIMIT 20";
  else
    Query += From;
  if (Dice.chance(60))
    return "(" + Query + ") " + Row.Alias;
  std::string Name = Row.Table + "_cte";
  if (llvm::none_of(Definitions,
                    [&](StringRef D) { return D.starts_with(Name); }))
    Definitions.push_back(Name + " AS (" + Query + ")");
  return Name + " " + Row.Alias;
}

std::string SQLQueryMaker::makeEquality(const FuzzRow &A, const FuzzRow &B,
                                        const FuzzStep &S) {
  Words Left, Right, Parts;
  for (auto [From, To] : llvm::zip(S.From, S.To)) {
    Left.push_back(A.get(From));
    Right.push_back(B.get(To));
    Parts.push_back(Dice.chance(50) ? Left.back() + " = " + Right.back()
                                    : Right.back() + " = " + Left.back());
  }
  if (Parts.size() > 1 && Dice.chance(30))
    return "(" + llvm::join(Left, ", ") + ") = (" + llvm::join(Right, ", ") +
           ")";
  // A part of a key is no key.
  if (Parts.size() > 1 && Dice.chance(5))
    return Parts.back();
  std::string Text = llvm::join(Parts, " AND ");
  return Dice.chance(10) ? "(" + Text + ")" : Text;
}

std::string SQLQueryMaker::makeValue() {
  if (Dice.chance(4))
    return W.Engine == Dialect::Postgres ? "$1" : "?";
  if (W.Engine == Dialect::SQLite && Dice.chance(4))
    return Dice.pick({"7", "\"b\""});
  return Dice.chance(92) ? Dice.pick({"'a'", "'a'", "'b'", "'b'", "'c'"})
                         : Dice.pick({"'A'", "'z'", "NULL"});
}

std::string SQLQueryMaker::makeTest(const FuzzRow &Row) {
  std::string Name = pickColumn(Row);
  std::string C = Dice.chance(8) && Row.Table != "item" ? Name : Row.get(Name);
  if (Row.Table == "item" && W.SortKey == SQLWorld::Integer && Dice.chance(30))
    return Row.get("sort_id") + Dice.pick({" IN (1, 2, 91)", " = 3", " <> 2"});
  if (Row.Table == "item" && W.SortKey == SQLWorld::NoCase && Dice.chance(30))
    return "substr(" + Row.get("sort_id") + ", 1, 1) || '' GLOB 'S'";
  if (Row.Table == "item" || StringRef(Name).ends_with("_id"))
    return Row.Table == "item" && Dice.chance(70)
               ? C + Dice.pick({" > 1", " <> 2", " BETWEEN 1 AND 3"})
               : C + " IS NOT NULL";
  if (Row.Table == "prop" && Dice.chance(10))
    return W.Engine == Dialect::SQLite ? "json(" + C + ") > '0'"
                                       : "CAST(" + C + " AS INTEGER) > 0";
  std::string Value = makeValue();
  switch (Dice.below(16)) {
  case 0:
  case 1:
    return C + " <> " + Value;
  case 2:
  case 3:
    return C + Dice.pick({" IN (", " IN (", " NOT IN ("}) + Value + ", 'b')";
  case 4:
    return C + Dice.pick({" IS NULL", " IS NOT NULL", " IS NOT NULL"});
  case 5:
    return C + Dice.pick({" LIKE 'a%'", " NOT LIKE 'b'", " LIKE '_'"});
  case 6:
    return Dice.pick({"lower(", "upper(", "trim("}) + C + ") >= " + Value;
  case 7:
    return "coalesce(" + C + ", 'a') = " + Value;
  case 8:
    return "CASE WHEN " + C + " = " + Value + " THEN 0 ELSE 1 END = 1";
  case 9:
    return "NOT " + C + " = " + Value;
  case 10:
    return C + " IS DISTINCT FROM " + Value;
  default:
    return Dice.chance(85) ? C + " = " + Value : Value + " = " + C;
  }
}

std::string SQLQueryMaker::makeSubquery(const FuzzRow &Outer, unsigned Depth) {
  FuzzStep S = pickStep(Outer, Dice.chance(30));
  FuzzRow Row = makeRow(S.Table);
  FuzzBlock Block = makeBlock(Row, makeSource(Row), Depth + 1);
  if (Dice.chance(55)) {
    Block.Conditions.insert(Block.Conditions.begin() +
                                Dice.below(Block.Conditions.size() + 1),
                            makeEquality(Outer, Row, S));
    std::string Exists =
        Dice.chance(70) ? "EXISTS (SELECT " : "NOT EXISTS (SELECT ";
    Exists += Dice.chance(92) ? Dice.pick({"1", "1", "*"}) : "count(*)";
    Exists += Block.str();
    if (Dice.chance(12))
      Exists += Dice.pick({" LIMIT 1", " LIMIT 0", " LIMIT 1 OFFSET 1"});
    return Exists + ")";
  }
  Words Left, Right;
  for (auto [From, To] : llvm::zip(S.From, S.To)) {
    Left.push_back(Outer.get(From));
    Right.push_back(Row.get(To));
  }
  std::string Query = "SELECT " + llvm::join(Right, ", ");
  if (Left.size() == 1 && Dice.chance(8))
    return Left[0] + " = (SELECT " + Dice.pick({"min(", "("}) + Right[0] + ")" +
           Block.str() + ")";
  Query +=
      Block.str() +
      (Dice.chance(80)
           ? ""
           : Dice.pick({" UNION ", " UNION ALL ", " EXCEPT ", " INTERSECT "}) +
                 Query + makeBlock(Row, Row.Table + " " + Row.Alias, 2).str());
  std::string Tested = llvm::join(Left, ", ");
  return (Left.size() > 1 ? "(" + Tested + ")" : Tested) +
         (Dice.chance(80) ? " IN (" : " NOT IN (") + Query + ")";
}

std::string SQLQueryMaker::makeCondition(const FuzzBlock &Block,
                                         unsigned Depth) {
  if (Depth < 2 && Dice.chance(20)) {
    std::string A = makeCondition(Block, Depth + 1);
    std::string B = makeCondition(Block, Depth + 1);
    return Dice.chance(20)   ? "NOT (" + A + " AND " + B + ")"
           : Dice.chance(10) ? "(" + A + ") IS NULL"
           : Dice.chance(75) ? "(" + A + " OR " + B + ")"
                             : "(" + A + " -- and\n AND " + B + ")";
  }
  const FuzzRow &Row = Dice.pick(Block.Rows);
  return Depth < 2 && Dice.chance(55) ? makeSubquery(Row, Depth)
                                      : makeTest(Row);
}

void SQLQueryMaker::addJoin(FuzzBlock &Block, const FuzzRow &From,
                            bool ToMeta) {
  FuzzStep S = pickStep(From, ToMeta);
  FuzzRow Row = makeRow(S.Table);
  Block.Rows.push_back(Row);
  std::string Source = makeSource(Row), On = makeEquality(From, Row, S);
  if (isInstanceTable(Row.Table) && Dice.chance(10)) {
    FuzzBlock Group{Source, {}, {Row}};
    addJoin(Group, Row, true);
    Source = "(" + Group.From + ")";
    Block.Rows.push_back(Group.Rows.back());
    llvm::append_range(Block.Conditions, Group.Conditions);
  }
  std::string Test =
      !isInstanceTable(Row.Table) && Dice.chance(85) ? makeTest(Row) : "";
  if (!Test.empty() && Dice.chance(30))
    On += " AND " + std::exchange(Test, "");
  if (Dice.chance(8))
    On += " AND " + makeTest(From);
  // Each bound below is a running total of percentages.
  size_t Style = Dice.below(100);
  if (Style < 12) {
    Block.From += Dice.pick({", ", ", ", " CROSS JOIN "}) + Source;
    Block.Conditions.push_back(On);
  } else if (Style < 22 && S.From == S.To && Block.Rows.size() == 2) {
    Block.From += Dice.chance(20)
                      ? " NATURAL JOIN " + Source
                      : Dice.pick({" JOIN ", " JOIN ", " LEFT JOIN "}) +
                            Source + " USING (" + llvm::join(S.From, ", ") +
                            ")";
  } else if (Style < 34 && Block.Rows.size() == 2) {
    Block.From = Source + " JOIN " + Block.From + " ON " + On;
  } else {
    Block.From += (Style < 83   ? Dice.pick({" JOIN ", "\nINNER JOIN "})
                   : Style < 96 ? " LEFT JOIN "
                                : Dice.pick({" RIGHT JOIN ", " FULL JOIN "})) +
                  Source + " ON " + On;
  }
  if (!Test.empty())
    Block.Conditions.push_back(Test);
}

FuzzBlock SQLQueryMaker::makeBlock(const FuzzRow &First, std::string Source,
                                   unsigned Depth) {
  FuzzBlock Block{std::move(Source), {}, {First}};
  if (!isInstanceTable(First.Table) && Dice.chance(85))
    Block.Conditions.push_back(makeTest(First));
  for (size_t Joins = Dice.below(Depth ? 2 : 3);
       Joins-- && NumRows < MaxJoinedRows;)
    addJoin(Block, Block.Rows.back(), false);
  // Most rows that can be described are, and some twice over.
  for (size_t I = 0; I != Block.Rows.size() && NumRows < MaxRowsWithMeta; ++I) {
    StringRef Table = Block.Rows[I].Table;
    if (Dice.chance(Table == "prop" ? 65 : Table == "item" ? 50 : 20))
      addJoin(Block, Block.Rows[I], true);
  }
  for (size_t Count = Dice.below(Depth ? 2 : 3); Count-- && NumRows < 9;)
    Block.Conditions.push_back(makeCondition(Block, Depth));
  return Block;
}

std::string SQLQueryMaker::makeSelect(const FuzzBlock &Block) {
  const FuzzRow &Any = Dice.pick(Block.Rows);
  std::string Id = Block.Rows[0].get("id"), Other = Any.get(pickColumn(Any));
  std::string Rest = Block.str();
  switch (Dice.below(24)) {
  case 0:
    return "SELECT " + Dice.pick({std::string("*"), Any.get("*")}) + Rest;
  case 1:
    return "SELECT count(*), min(" + Id + ")" + Rest;
  case 2:
    return "SELECT " + Other + ", count(*) AS n" + Rest + " GROUP BY 1";
  case 3:
    return "SELECT DISTINCT " + Other + Rest;
  case 4:
    return "SELECT " + Id + Rest + Dice.pick({" ORDER BY 1", ""}) + " LIMIT 3";
  case 5:
    return "SELECT " + Id + ", " + Other + Rest + " ORDER BY " + Id +
           " DESC LIMIT 4";
  case 6:
    return "SELECT " + Id + ", " +
           Dice.pick({"rank() OVER (ORDER BY " + Id + ")",
                      std::string("row_number() OVER ()")}) +
           Rest;
  case 7:
    return W.Engine == Dialect::SQLite
               ? "SELECT " +
                     Dice.pick(
                         {"group_concat(" + Id + ")", Id + ", count(*)"}) +
                     Rest
               : "SELECT array_agg(" + Id + ")" + Rest;
  case 8:
    return "SELECT " + Id + ", " + makeSubquery(Any, 1) +
           Dice.pick({" AS odd", ""}) + Rest;
  case 9:
  case 10:
    return "SELECT " + Id + ", " + Other + Rest;
  default:
    return Dice.pick({"SELECT ", "select "}) + Id + Rest;
  }
}

std::string SQLQueryMaker::makeRecursion() {
  FuzzRow Start = makeRow("item"), Next = makeRow("item"),
          Row = makeRow("item");
  std::string Text = "walk(top, id) AS (";
  if (Dice.chance(20))
    Text += Dice.pick({"SELECT 1, 1", "VALUES (2, 2)", "SELECT 0, 99"});
  else
    Text += "SELECT " + Start.get("id") + ", " + Start.get("id") +
            " FROM item " + Start.Alias + " WHERE " + Start.get("id") + " < 12";
  Text += Dice.pick({" UNION ALL ", " UNION "});
  Text += "SELECT walk.top, " + Next.get("id") + " FROM walk JOIN ";
  if (W.HasItemPairs && Dice.chance(80))
    Text += "item_pair e ON e.parent_id = walk.id JOIN item " + Next.Alias +
            " ON " + Next.get("id") + " = e.child_id";
  else if (Dice.chance(80))
    Text +=
        "item " + Next.Alias + " ON " + Next.get("parent_id") + " = walk.id";
  else
    Text += "item here ON here.id = walk.id JOIN item " + Next.Alias + " ON " +
            Next.get("id") + " = here.parent_id";
  Text += Dice.chance(20) ? " WHERE " + makeTest(Next) + ")" : ")";
  std::string Column = Dice.chance(88) ? "id" : "top";
  if (Dice.chance(50))
    Row = makeRow("prop");
  FuzzBlock Block{
      "walk" + Dice.pick({std::string(" JOIN "), {" JOIN "}, {" LEFT JOIN "}}) +
          Row.Table + " " + Row.Alias + " ON " +
          Row.get(Row.Table == "prop" ? "item_id" : "id") + " = walk." + Column,
      {},
      {Row}};
  addJoin(Block, Row, true);
  if (Dice.chance(20))
    Block.Conditions.push_back(makeCondition(Block, 1));
  Definitions.push_back(Text);
  return "SELECT walk.top, walk.id" +
         std::string(Dice.chance(15) ? ", (SELECT count(*) FROM walk) AS n"
                                     : "") +
         Block.str();
}

std::string SQLQueryMaker::makeStatement() {
  bool Recurses = Dice.chance(12);
  auto MakeBlock = [&] {
    FuzzRow Row = makeRow(Dice.pick({"item", "item", "prop"}));
    FuzzBlock Block = makeBlock(Row, makeSource(Row), 0);
    if (Block.Rows.size() == 1)
      addJoin(Block, Row, true);
    return Block;
  };
  std::string Body;
  if (Recurses) {
    Body = makeRecursion();
  } else if (Dice.chance(8)) {
    for (StringRef Op : {"", Dice.pick({" UNION ", " UNION ALL ", " EXCEPT ",
                                        " INTERSECT "})}) {
      FuzzBlock Block = MakeBlock();
      Body += Op.str() + "SELECT " + Block.Rows[0].get("id") + Block.str();
    }
  } else {
    Body = makeSelect(MakeBlock());
  }
  // A CTE may take the name of a table, which it then is not.
  if (Dice.chance(5))
    Definitions.insert(
        Definitions.begin(),
        Dice.pick(
            {"kind(kind_id, label) AS (VALUES (1, 'b'), (2, 'a'))",
             "sort_kind(sort_ns, sort_id, kind_id) AS (SELECT 'x', 0, 0)"}));
  if (Definitions.empty())
    return Body;
  return (Recurses ? "WITH RECURSIVE " : "WITH ") +
         llvm::join(Definitions, ", ") + " " + Body;
}

std::string qopt::makeSQLQuery(const SQLWorld &World, Random &Dice) {
  return SQLQueryMaker(World, Dice).makeStatement();
}
