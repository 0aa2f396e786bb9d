//===- SQLWorld.cpp - A random schema, and databases that it describes ----===//

#include "SQLWorld.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include <set>

using namespace qopt;

SQLWorld::SQLWorld(Dialect Engine, uint64_t Seed) : Engine(Engine) {
  Random Dice(Seed);
  bool HasNoCase = Engine != Dialect::Postgres;
  SortKey =
      Dice.pick({Integer, Integer, Text, HasNoCase ? NoCase : Text, Composite});
  for (Totality *Link : {&ItemLink, &PropLink, &SortLink})
    *Link =
        Dice.pick({Declared, Declared, Promised, Nullable, Nullable, Denied});
  HasItemPairs = Dice.chance(30);
  RepeatsKinds = Dice.chance(12);
  KindLinkDiffers = Engine == Dialect::SQLite && Dice.chance(15);
  LabelsIgnoreCase = HasNoCase && Dice.chance(30);
  HasConstraint = Dice.chance(40);
  // Only SQLite lets a foreign key dangle, or refer to what is no key.
  for (Totality *Link : {&ItemLink, &PropLink, &SortLink})
    if (Engine != Dialect::SQLite && *Link == Denied)
      *Link = Nullable;
  if (RepeatsKinds && PropLink != Nullable)
    PropLink = Promised;
  if (SortKey == NoCase && Engine == Dialect::DuckDB && ItemLink == Declared)
    ItemLink = Promised;
}

std::vector<std::string> SQLWorld::getKey(StringRef Stem) const {
  if (SortKey == Composite)
    return {Stem.str() + "_ns", Stem.str() + "_id"};
  return {Stem.str() + "_id"};
}

std::string SQLWorld::getSchema() const {
  auto Key = [&](StringRef Stem) {
    std::string List = llvm::join(getKey(Stem), ", ");
    return SortKey == Composite ? "(" + List + ")" : List;
  };
  auto Word = [](Totality T) {
    return T == Promised ? "always " : T == Denied ? "partly " : "";
  };
  std::string Text = llvm::formatv(
      R"(class Family table family key family_id {{
  attribute string title;
  relationship set<Family> holds via family_pair(parent_id, child_id);
};
class Kind table kind key kind_id {{ attribute string label; };
class Maker table maker key maker_id {{ attribute string land; };
class Sort table sort key {0} {1}described by Family via family_id {{
  attribute string name;
  attribute string category;
  relationship set<Sort> holds via sort_pair({2}, {3}) simulated by holds;
  relationship set<Kind> has via sort_kind({0}, kind_id);
};
class Prop table prop key id {4}described by Kind via kind_id {{
  attribute string val;
};
class Item table item key id {5}described by Sort via {0}
    described by Maker as maker via maker_id {{
  relationship set<Item> holds via {6} simulated by holds;
  relationship set<Prop> has via prop(item_id, id) simulated by has;
};
)",
      Key("sort"), Word(SortLink), Key("parent"), Key("child"), Word(PropLink),
      Word(ItemLink),
      HasItemPairs ? "item_pair(parent_id, child_id)" : "item(parent_id, id)");
  if (HasConstraint)
    Text += "constraint only_a_has_a: {\"a\"} = select s.category from Sort as "
            "s\n  where exists s.has as k where k.label = \"a\";\n";
  return Text;
}

namespace {
/// Meta-objects are numbered from 0. These two stand for no meta-object.
constexpr int NullLink = -1, DanglingLink = 90;

class ScriptWriter {
public:
  explicit ScriptWriter(const SQLWorld &W) : W(W) {}

  void writeTables(Random &Dice);
  void writeMetaLevel(Random &Dice);
  void writeInstances(Random &Dice);

  std::string Text;

private:
  /// Few enough that a random condition often matches, with several items of
  /// each sort.
  static constexpr int NumFamilies = 3, NumSorts = 7, NumKinds = 5,
                       NumItems = 36;
  /// The draws of an item's parent, and of its props. The meta-level rules out
  /// some of each.
  static constexpr int ParentTries = 5, PropTries = 4;

  void insert(StringRef Table, ArrayRef<std::string> Values) {
    Text += "INSERT INTO " + Table.str() + " VALUES (" +
            llvm::join(Values, ", ") + ");\n";
  }
  static std::string number(int N) {
    return N == NullLink ? "NULL" : std::to_string(N + 1);
  }
  static bool isDescribed(int Link) {
    return Link != NullLink && Link != DanglingLink;
  }
  static int spoil(int Link, SQLWorld::Totality T, Random &Dice);
  std::string sortKey(int Sort, bool Shouts = false) const;
  std::string kindKey(int Kind, bool IsLink, Random &Dice) const;

  const SQLWorld &W;
  std::set<std::pair<int, int>> SortPairs, SortKinds;
};
} // namespace

int ScriptWriter::spoil(int Link, SQLWorld::Totality T, Random &Dice) {
  if (T == SQLWorld::Declared || T == SQLWorld::Promised || Dice.chance(80))
    return Link;
  return T == SQLWorld::Denied || Dice.chance(50) ? DanglingLink : NullLink;
}

std::string ScriptWriter::sortKey(int Sort, bool Shouts) const {
  if (W.SortKey == SQLWorld::Composite)
    return Sort == NullLink ? "'x', NULL"
                            : (Sort % 2 ? "'x', " : "'y', ") + number(Sort / 2);
  if (W.SortKey == SQLWorld::Integer || Sort == NullLink)
    return number(Sort);
  // Keys that must stay text, wherever they go.
  StringRef Tail = Sort == 1 ? "''*/" : Sort == 2 ? "\\\"--" : "";
  return (Shouts && W.SortKey == SQLWorld::NoCase ? "'S" : "'s") +
         number(Sort) + Tail.str() + "'";
}

std::string ScriptWriter::kindKey(int Kind, bool IsLink, Random &Dice) const {
  // The join converts '01' to 1, and a list on a column of text would not.
  if (IsLink && W.KindLinkDiffers && Kind != NullLink)
    return (Dice.chance(50) ? "'0" : "'") + number(Kind) + "'";
  return number(Kind);
}

void ScriptWriter::writeTables(Random &Dice) {
  auto Columns = [&](StringRef Stem, StringRef Tail) {
    static const char *const Types[] = {" INTEGER", " TEXT",
                                        " TEXT COLLATE NOCASE", " INTEGER"};
    std::string Last = Stem.str() + "_id" + Types[W.SortKey] + Tail.str();
    return W.SortKey == SQLWorld::Composite
               ? Stem.str() + "_ns TEXT" + Tail.str() + ", " + Last
               : Last;
  };
  auto IsKeyed = [](SQLWorld::Totality T) {
    return T == SQLWorld::Declared || T == SQLWorld::Denied;
  };
  auto Need = [&](SQLWorld::Totality T) {
    return IsKeyed(T) ? " NOT NULL" : "";
  };
  auto Foreign = [&](SQLWorld::Totality T, StringRef Key, StringRef Table) {
    // SQLite's keys promise nothing of a column that may be NULL.
    if (!IsKeyed(T) && (W.Engine != Dialect::SQLite || Dice.chance(50)))
      return std::string();
    return (", FOREIGN KEY (" + Key + ") REFERENCES " + Table + " (" + Key +
            ")")
        .str();
  };
  auto Create = [&](StringRef Table, const Twine &Body, StringRef Tail = "") {
    Text += ("CREATE TABLE " + Table + " (" + Body + ")" + Tail + ";\n").str();
  };
  std::string Key = llvm::join(W.getKey("sort"), ", ");
  Create("family", "family_id INTEGER PRIMARY KEY, title TEXT");
  Create("maker", "maker_id INTEGER PRIMARY KEY, land TEXT");
  Create("kind", Twine("kind_id INTEGER") +
                     (W.RepeatsKinds ? "" : " PRIMARY KEY") + ", label TEXT" +
                     (W.LabelsIgnoreCase ? " COLLATE NOCASE" : ""));
  Create("sort", Columns("sort", " NOT NULL") +
                     ", name TEXT, category TEXT, family_id INTEGER" +
                     Need(W.SortLink) + ", PRIMARY KEY (" + Key + ")" +
                     Foreign(W.SortLink, "family_id", "family"));
  Create("family_pair", "parent_id INTEGER, child_id INTEGER");
  Create("sort_pair", Columns("parent", "") + ", " + Columns("child", ""));
  Create("sort_kind", Columns("sort", "") + ", kind_id INTEGER");
  Create("item", "id INTEGER NOT NULL PRIMARY KEY, " +
                     Columns("sort", Need(W.ItemLink)) +
                     ", maker_id INTEGER, parent_id INTEGER, size INTEGER" +
                     Foreign(W.ItemLink, Key, "sort"));
  Create("item_pair", "parent_id INTEGER, child_id INTEGER");
  bool IsSplit = W.Engine == Dialect::Postgres && Dice.chance(40);
  Create("prop",
         Twine("id INTEGER NOT NULL") + (IsSplit ? "" : " PRIMARY KEY") +
             ", kind_id " + (W.KindLinkDiffers ? "TEXT" : "INTEGER") +
             Need(W.PropLink) + ", item_id INTEGER, val TEXT" +
             Foreign(W.PropLink, "kind_id", "kind"),
         IsSplit ? " PARTITION BY RANGE (kind_id)" : "");
  if (IsSplit)
    Text += "CREATE TABLE prop_low PARTITION OF prop FOR VALUES FROM ('0') TO "
            "('3');\n"
            "CREATE TABLE prop_rest PARTITION OF prop DEFAULT;\n";
  // Views through which the schema's relationships show.
  Text += "CREATE VIEW item_view AS SELECT * FROM item;\n"
          "CREATE VIEW kind_view AS SELECT * FROM kind WHERE label <> 'b';\n"
          "CREATE VIEW prop_view";
  Text += W.Engine == Dialect::Postgres ? " WITH (security_invoker)" : "";
  Text += " AS SELECT p.* FROM prop p JOIN kind ON kind.kind_id = p.kind_id "
          "WHERE label IN ('a', 'b');\n";
  unsigned Count = 0;
  for (const std::string &On :
       {"item (" + Key + ")", std::string("item (parent_id)"),
        std::string("prop (kind_id)"), std::string("prop (item_id)")})
    if (W.Engine != Dialect::DuckDB && Dice.chance(70))
      Text += "CREATE INDEX i" + std::to_string(++Count) + " ON " + On + ";\n";
}

void ScriptWriter::writeMetaLevel(Random &Dice) {
  auto Word = [&] {
    return Dice.pick({"'a'", "'a'", "'a'", "'b'", "'b'", "'b'", "'c'", "'c'",
                      "'A'", "'7'", "NULL"});
  };
  for (int I = 0; I != NumFamilies; ++I) {
    insert("family", {number(I), Word()});
    insert("maker", {number(I), Word()});
  }
  std::set<int> KindsOfA;
  for (int I = 0; I != NumKinds + 2 * W.RepeatsKinds; ++I) {
    std::string Label = I < 3 ? std::string{'\'', char('a' + I), '\''} : Word();
    if (Label == "'a'" || (Label == "'A'" && W.LabelsIgnoreCase))
      KindsOfA.insert(I % NumKinds);
    insert("kind", {number(I % NumKinds), Label});
  }
  std::vector<int> Families;
  for (int Sort = 0; Sort != NumSorts; ++Sort) {
    std::string Category = Word();
    for (int Kind = 0; Kind != NumKinds; ++Kind)
      if (Dice.chance(40) &&
          (!W.HasConstraint || !KindsOfA.count(Kind) || Category == "'a'"))
        SortKinds.emplace(Sort, Kind);
    for (int Child = 0; Child != NumSorts; ++Child)
      if (Dice.chance(Child > Sort ? 45 : 8))
        SortPairs.emplace(Sort, Child);
    Families.push_back(spoil(Dice.below(NumFamilies), W.SortLink, Dice));
    insert("sort", {sortKey(Sort), Word(), Category, number(Families.back())});
  }
  std::set<std::pair<int, int>> FamilyPairs;
  for (auto [Parent, Child] : SortPairs) {
    if (isDescribed(Families[Parent]) && isDescribed(Families[Child]))
      FamilyPairs.emplace(Families[Parent], Families[Child]);
    for (int Times = Dice.chance(15) ? 2 : 1; Times--;)
      insert("sort_pair", {sortKey(Parent, Dice.chance(30)), sortKey(Child)});
  }
  for (auto [Parent, Child] : FamilyPairs)
    insert("family_pair", {number(Parent), number(Child)});
  for (auto [Sort, Kind] : SortKinds)
    insert("sort_kind", {sortKey(Sort), number(Kind)});
}

void ScriptWriter::writeInstances(Random &Dice) {
  // What is not described may be joined with anything.
  auto Allows = [](auto &Pairs, int From, int To) {
    return !isDescribed(From) || !isDescribed(To) || Pairs.count({From, To});
  };
  std::vector<int> Sorts;
  int NumProps = 0;
  for (int Item = 0; Item != NumItems; ++Item) {
    int Sort = spoil(Dice.below(NumSorts), W.ItemLink, Dice);
    // A parent has a lower number, so that every recursion ends.
    int Parent = NullLink;
    for (int Try = 0; Item && Try != ParentTries; ++Try)
      if (int Other = Dice.below(Item); Allows(SortPairs, Sorts[Other], Sort)) {
        Parent = Other;
        if (W.HasItemPairs && Dice.chance(70))
          insert("item_pair", {number(Other), number(Item)});
      }
    if (W.HasItemPairs && Item)
      Parent = Dice.chance(20) ? NullLink : int(Dice.below(Item));
    Sorts.push_back(Sort);
    insert("item",
           {number(Item), sortKey(Sort, Dice.chance(30)),
            number(spoil(Dice.below(NumFamilies), SQLWorld::Nullable, Dice)),
            number(Parent), number(int(Dice.below(5)) - 1)});
    for (int Try = 0; Try != PropTries; ++Try) {
      int Kind = spoil(Dice.below(NumKinds), W.PropLink, Dice);
      // The values of the first kind are numbers, and those alone.
      if (Allows(SortKinds, Sort, Kind))
        insert("prop",
               {number(NumProps++), kindKey(Kind, true, Dice), number(Item),
                Kind ? Dice.pick({"'a'", "'a'", "'b'", "'7'", "NULL"})
                     : Dice.pick({"'7'", "'8'"})});
    }
  }
}

std::string SQLWorld::getScript(uint64_t MetaSeed,
                                uint64_t InstanceSeed) const {
  ScriptWriter Writer(*this);
  // One octal digit for each choice, so that twins get the same tables.
  Random Tables(SortKey + 8 * ItemLink + 64 * PropLink + 512 * SortLink);
  Random Meta(MetaSeed), Instances(InstanceSeed);
  Writer.writeTables(Tables);
  Writer.writeMetaLevel(Meta);
  Writer.writeInstances(Instances);
  return Writer.Text + (Meta.chance(70) ? "ANALYZE;\n" : "");
}
