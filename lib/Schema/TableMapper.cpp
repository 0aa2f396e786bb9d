//===- TableMapper.cpp - Turns steps between objects into joins -----------===//

#include "qopt/Schema/TableMapper.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

void SQLBlock::join(const std::string &Item, ArrayRef<std::string> On) {
  if (From.empty()) {
    From.push_back(Item);
    llvm::append_range(Where, On);
    return;
  }
  // Not CROSS JOIN, which fixes the order in SQLite; and not a comma, which
  // hides what stands before it from a later ON in PostgreSQL.
  From.push_back("JOIN " + Item + " ON " +
                 (On.empty() ? "TRUE" : llvm::join(On, " AND ")));
}

std::string SQLBlock::select(StringRef Outputs) const {
  std::string Text = "SELECT " + Outputs.str();
  if (!From.empty())
    Text += " FROM " + llvm::join(From, " ");
  if (!Where.empty())
    Text += " WHERE " + llvm::join(Where, " AND ");
  return Text;
}

std::vector<std::string> qopt::equateColumns(ArrayRef<std::string> A,
                                             ArrayRef<std::string> B) {
  std::vector<std::string> Tests;
  for (auto [X, Y] : llvm::zip(A, B))
    Tests.push_back(X + " = " + Y);
  return Tests;
}

void TableMapper::fail(const Twine &Why) {
  if (Failure.empty())
    Failure = Why.str();
}

std::string TableMapper::makeAlias(StringRef Hint) {
  // Short and plain, so that no engine cuts or folds two aliases into one.
  std::string Stem = Hint.take_while(llvm::isAlnum).take_front(20).lower();
  if (Stem.empty() || llvm::isDigit(Stem[0]))
    Stem = "t";
  std::string Alias = Stem;
  while (spellName(Engine, Alias) != Alias || !Aliases.insert(Alias).second)
    Alias = (Alias == Stem ? Stem : Alias + "_") +
            std::to_string(Aliases.size() + 1);
  return Alias;
}

std::string TableMapper::spell(const TableName &Table) const {
  return (Table.Schema.empty() ? "" : spellName(Engine, Table.Schema) + ".") +
         spellName(Engine, Table.Name);
}

std::string TableMapper::spell(const Constant &Value) {
  if (Value.K == Constant::Null)
    return "NULL";
  if (Value.K != Constant::String)
    return StringRef(Value.Text).upper();
  if (StringRef(Value.Text).contains('\0')) {
    fail("a string in SQL cannot hold the character U+0000");
    return "NULL";
  }
  return quoteString(Engine, Value.Text);
}

std::vector<std::string>
TableMapper::qualify(StringRef Alias, ArrayRef<std::string> Columns) const {
  std::vector<std::string> Names;
  for (const std::string &Column : Columns)
    Names.push_back(Alias.str() + "." + spellName(Engine, Column));
  return Names;
}

std::vector<std::string> TableMapper::getKindTest(const Class &Of,
                                                  StringRef Alias) {
  if (Of.Table.empty())
    fail("the schema maps '" + Of.Name + "' to no table");
  if (Of.KindColumn.empty())
    return {};
  auto Spell = [&](const Constant &Value) { return spell(Value); };
  return {qualify(Alias, Of.KindColumn)[0] + " IN (" +
          (Of.KindValues.empty()
               ? "NULL"
               : llvm::join(llvm::map_range(Of.KindValues, Spell), ", ")) +
          ")"};
}

SQLObject &TableMapper::fromKey(SQLBlock *Home, const Class *Of,
                                std::vector<std::string> Key) {
  SQLObject &O = Objects.emplace_back();
  O.Of = Of;
  O.Home = Home;
  O.Key = std::move(Key);
  O.MayBeNil = true;
  return O;
}

/// Joins the row of \p Of whose \p Columns have \p Values.
SQLObject &TableMapper::joinTarget(SQLBlock &Block, const Class &Of,
                                   const ColumnList &Columns,
                                   ArrayRef<std::string> Values,
                                   StringRef Hint) {
  std::string Alias = makeAlias(Hint.empty() ? Of.Name : Hint);
  std::vector<std::string> On = equateColumns(qualify(Alias, Columns), Values);
  llvm::append_range(On, getKindTest(Of, Alias));
  Block.join(spell(Of.Table) + " AS " + Alias, On);
  SQLObject &O = fromKey(&Block, &Of, qualify(Alias, Of.Key));
  O.Rows.emplace_back(Of.Table, Alias);
  O.MayBeNil = false;
  return O;
}

SQLObject &TableMapper::scan(SQLBlock &Block, const Class &Of, StringRef Hint) {
  return joinTarget(Block, Of, {}, {}, Hint);
}

std::string TableMapper::readColumn(SQLObject &O, const Class &Owner,
                                    const std::string &Column) {
  if (O.Owner)
    return readColumn(*O.Owner, *O.Via->Owner, Column);
  for (const auto &[Table, Alias] : O.Rows)
    if (Owner.K == Class::Tuple || Table.matches(Owner.Table))
      return qualify(Alias, Column)[0];

  // An object behind a reference is first found in its own class's table.
  bool ByReference = O.Via && O.Rows.empty() && &Owner == O.Of;
  std::vector<std::string> Values = ByReference ? O.Foreign : getKey(O);
  std::string Alias = makeAlias(O.Via ? O.Via->Name : Owner.Name);
  std::vector<std::string> On = equateColumns(
      qualify(Alias, ByReference ? O.Via->getTargetColumns() : Owner.Key),
      Values);
  llvm::append_range(On, getKindTest(Owner, Alias));
  std::string Item = spell(Owner.Table) + " AS " + Alias;
  if (!O.Home)
    return "(" + SQLBlock{{Item}, On}.select(qualify(Alias, Column)[0]) + ")";
  // Finding the key may have joined this very table.
  if (llvm::none_of(
          O.Rows, [&](auto &Row) { return Row.first.matches(Owner.Table); })) {
    O.Home->From.push_back("LEFT JOIN " + Item + " ON " +
                           llvm::join(On, " AND "));
    O.Rows.emplace_back(Owner.Table, Alias);
  }
  return readColumn(O, Owner, Column);
}

std::vector<std::string> TableMapper::readColumns(SQLObject &O,
                                                  const Class &Owner,
                                                  const ColumnList &Columns) {
  std::vector<std::string> Values;
  for (const std::string &Column : Columns)
    Values.push_back(readColumn(O, Owner, Column));
  return Values;
}

std::string TableMapper::read(SQLObject &O, const Member &Attribute) {
  const Member &M = *Attribute.getOriginal();
  auto InKey = llvm::find(M.Owner->Key, M.Columns[0]);
  if (InKey != M.Owner->Key.end() && M.Owner->K == Class::Objects)
    return getKey(O)[InKey - M.Owner->Key.begin()];
  return readColumn(O, *M.Owner, M.Columns[0]);
}

std::vector<std::string> TableMapper::getKey(SQLObject &O) {
  if (O.Of && O.Of->K != Class::Objects) {
    std::vector<std::string> Fields;
    for (const Member *M : O.Of->Members)
      if (M->Ty.isAtomic() && !M->IsImplicit)
        Fields.push_back(read(O, *M));
      else if (M->Ty.isSet())
        fail("the field '" + M->Name + "' is a set, and SQL has no such value");
      else if (!M->IsImplicit)
        llvm::append_range(Fields, getKey(follow(O, *M)));
    return Fields.empty() ? std::vector<std::string>{"NULL"} : Fields;
  }
  if (O.Key.empty() && O.Via && !O.Of->Key.empty())
    O.Key = O.Via->isLink() && O.Via->References.empty() && IsTotal &&
                    IsTotal(*O.Via)
                ? O.Foreign
                : readColumns(O, *O.Of, O.Of->Key);
  if (O.Key.empty()) {
    fail("the schema gives '" + O.Of->Name + "' no key");
    O.Key = {"NULL"};
  }
  if (O.Of && O.Key.size() < O.Of->Key.size())
    O.Key.resize(O.Of->Key.size(), "NULL");
  return O.Key;
}

std::string TableMapper::isNotNil(SQLObject &O) {
  if (!O.MayBeNil)
    return "TRUE";
  if (O.Owner)
    return isNotNil(*O.Owner);
  if (O.Via && O.Of->Key.empty() && !O.Via->References.empty())
    return readColumn(O, *O.Of, O.Via->References[0]) + " IS NOT NULL";
  return getKey(O)[0] + " IS NOT NULL";
}

SQLObject &TableMapper::follow(SQLObject &From, const Member &Declared) {
  const Member &Via = *Declared.getOriginal();
  if (Via.K == Member::Path) {
    SQLObject *At = &From;
    for (const Member *Step : Via.Steps)
      At = &follow(*At, *Step);
    return *At;
  }
  SQLObject *&Known = From.Next[&Via];
  if (Known)
    return *Known;
  SQLObject &To = fromKey(From.Home, Via.getTarget(), {});
  To.Via = &Via;
  if (Via.Ty.K == ValueType::Tuple) {
    To.Owner = &From;
    To.MayBeNil = From.MayBeNil;
  } else if (Via.Via) {
    std::string Alias = makeAlias(Via.Via->Table.Name);
    SQLBlock Pair{{spell(Via.Via->Table) + " AS " + Alias},
                  equateColumns(qualify(Alias, Via.Via->From), getKey(From))};
    for (const std::string &Column : qualify(Alias, Via.Via->To))
      To.Foreign.push_back("(" + Pair.select("DISTINCT " + Column) + ")");
  } else if (Via.Columns.empty()) {
    fail("the schema maps '" + Via.getFullName() + "' to no column");
  } else {
    To.Foreign = readColumns(From, *Via.Owner, Via.Columns);
  }
  return *(Known = &To);
}

SQLObject &TableMapper::rangeOverPairs(SQLBlock &Block, SQLObject &From,
                                       const Member &Via, bool Once,
                                       StringRef Hint) {
  const PairTable &Pairs = *Via.Via;
  const Class *Target = Via.getTarget();
  std::vector<std::string> Key = getKey(From);
  if (Target && Pairs.Table.matches(Target->Table) && Pairs.To == Target->Key)
    return joinTarget(Block, *Target, Pairs.From, Key, Hint);

  bool HasObjects = Target && Target->K == Class::Objects;
  std::string Alias = makeAlias(HasObjects ? "pair" : Hint);
  std::string Item = spell(Pairs.Table);
  if (Once && !Pairs.To.empty()) {
    ColumnList Columns;
    for (const std::string &Column :
         llvm::concat<const std::string>(Pairs.From, Pairs.To))
      if (!llvm::is_contained(Columns, spellName(Engine, Column)))
        Columns.push_back(spellName(Engine, Column));
    Item =
        "(SELECT DISTINCT " + llvm::join(Columns, ", ") + " FROM " + Item + ")";
  }
  Block.join(Item + " AS " + Alias,
             equateColumns(qualify(Alias, Pairs.From), Key));
  if (HasObjects)
    return joinTarget(Block, *Target, Via.getTargetColumns(),
                      qualify(Alias, Pairs.To), Hint);
  SQLObject &O = fromKey(&Block, Target, qualify(Alias, Pairs.To));
  O.Rows.emplace_back(Pairs.Table, Alias);
  O.MayBeNil = !Target;
  return O;
}

SQLObject &TableMapper::rangeOverView(SQLBlock &Block, SQLObject &From,
                                      const Member &Via, bool Once,
                                      StringRef Hint) {
  Conjunction Body;
  Body.addVariable("", Via.Owner);
  Body.addVariable(Hint.str(), Via.getTarget());
  Body.addExpanded(0, Via, 1);
  std::vector<SQLObject *> Ends(Body.Variables.size());
  if (!Once) {
    Ends[0] = &From;
    match(Block, Body, Ends);
    return *Ends[1];
  }
  // Two ways from one object to another make one pair.
  SQLBlock Pairs;
  match(Pairs, Body, Ends);
  std::string Alias = makeAlias("pair");
  std::vector<std::string> Outputs, Keys[2];
  for (unsigned End : {0, 1})
    for (const std::string &Column : getKey(*Ends[End])) {
      std::string Name = "c" + std::to_string(Outputs.size() + 1);
      Outputs.push_back(Column + " AS " + Name);
      Keys[End].push_back(Alias + "." + Name);
    }
  std::vector<std::string> On = equateColumns(Keys[0], getKey(From));
  Block.join("(" + Pairs.select("DISTINCT " + llvm::join(Outputs, ", ")) +
                 ") AS " + Alias,
             On);
  return joinTarget(Block, *Via.getTarget(), Via.getTarget()->Key, Keys[1],
                    Hint);
}

SQLObject &TableMapper::range(SQLBlock &Block, SQLObject &From,
                              const Member &Declared, bool Once,
                              StringRef Hint) {
  const Member &Via = *Declared.getOriginal();
  if (!Via.Ty.isSet()) {
    SQLObject &To = follow(From, Via);
    if (std::string Test = isNotNil(To); Test != "TRUE")
      Block.Where.push_back(Test);
    return To;
  }
  if (Via.K != Member::Stored)
    return rangeOverView(Block, From, Via, Once, Hint);
  if (Via.Via && !Via.Ty.Element->isSet())
    return rangeOverPairs(Block, From, Via, Once, Hint);
  fail("the schema maps '" + Via.getFullName() + "' to no table");
  return fromKey(nullptr, Via.getTarget(), {"NULL"});
}

std::string TableMapper::compare(const Comparison &C,
                                 ArrayRef<SQLObject *> Known) {
  auto Spell = [&](const Term &T) -> std::string {
    if (T.isConstant())
      return spell(T.Value);
    if (T.Attribute)
      return read(*Known[T.Var], *T.Attribute);
    std::vector<std::string> Key = getKey(*Known[T.Var]);
    return Key.size() == 1 ? Key[0] : "(" + llvm::join(Key, ", ") + ")";
  };
  std::string Left = Spell(C.Left), Op = Comparison::spell(C.Op).upper();
  if (C.Op == Comparison::IsNull || C.Op == Comparison::NotNull)
    return Left + (C.Op == Comparison::IsNull ? " IS NULL" : " IS NOT NULL");
  if (C.Right.empty())
    return C.Op == Comparison::In ? "FALSE" : "TRUE";
  std::string Right = llvm::join(llvm::map_range(C.Right, Spell), ", ");
  bool IsList = C.Op == Comparison::In || C.Op == Comparison::NotIn;
  return Left + " " + Op + " " + (IsList ? "(" + Right + ")" : Right);
}

void TableMapper::match(SQLBlock &Block, const Conjunction &Query,
                        std::vector<SQLObject *> &Known) {
  Known.resize(Query.Variables.size());
  // Makes an object that was reached as one class a member of a narrower one.
  auto Narrow = [&](unsigned Var) {
    const Class *Of = Query.Variables[Var].Of;
    if (Of && !Known[Var]->Of->isSubclassOf(*Of))
      Known[Var] = &joinTarget(Block, *Of, Of->Key, getKey(*Known[Var]), {});
  };
  for (unsigned Var = 0; Var != Known.size(); ++Var)
    if (Known[Var])
      Narrow(Var);
  std::vector<Conjunction::Edge> Left = Query.Edges;
  while (!Left.empty()) {
    auto It = llvm::find_if(Left, [&](auto &E) { return Known[E.From]; });
    if (It == Left.end()) {
      // Start where no edge leads, or else anywhere on a cycle.
      auto IsStart = [&](const Conjunction::Edge &E) {
        return llvm::none_of(Left, [&](auto &To) { return To.To == E.From; });
      };
      auto HasTable = [](auto &E) { return E.Via->Owner->K != Class::Tuple; };
      It = llvm::find_if(Left, IsStart);
      It = It == Left.end() ? llvm::find_if(Left, HasTable) : It;
      const Conjunction::Variable &V = Query.Variables[It->From];
      Known[It->From] = &scan(Block, *V.Of, V.Name);
    }
    SQLObject &To = range(Block, *Known[It->From], *It->Via, false,
                          Query.Variables[It->To].Name);
    if (Known[It->To]) {
      std::vector<std::string> Key = getKey(To);
      llvm::append_range(Block.Where,
                         equateColumns(Key, getKey(*Known[It->To])));
    } else {
      Known[It->To] = &To;
      Narrow(It->To);
    }
    Left.erase(It);
  }
  for (auto [Object, V] : llvm::zip(Known, Query.Variables))
    if (!Object)
      Object = &scan(Block, *V.Of, V.Name);
  for (const Comparison &C : Query.Conditions)
    Block.Where.push_back(compare(C, Known));
}

Expected<std::string> qopt::compileViolations(const Constraint &C,
                                              Dialect Engine) {
  TableMapper Tables(Engine);
  SQLBlock Block;
  std::vector<SQLObject *> Objects;
  Tables.match(Block, C.Body, Objects);
  std::vector<std::string> Outputs;
  for (SQLObject *O : Objects)
    if (O->Of && O->Of->K == Class::Objects && !O->Of->Key.empty())
      llvm::append_range(Outputs, Tables.getKey(*O));
  if (C.Head) {
    Block.Where.push_back("(" + Tables.compare(*C.Head, Objects) +
                          ") IS NOT TRUE");
    if (const Member *Attribute = C.Head->Left.Attribute)
      Outputs.push_back(Tables.read(*Objects[C.Head->Left.Var], *Attribute));
  }
  if (!Tables.getFailure().empty())
    return makeError("", "unmapped",
                     "cannot check the constraint '" + C.Name +
                         "': " + Tables.getFailure());
  return Block.select("DISTINCT " +
                      (Outputs.empty() ? "1" : llvm::join(Outputs, ", ")));
}
