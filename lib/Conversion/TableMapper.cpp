//===- TableMapper.cpp - Turns steps between objects into joins -----------===//

#include "qopt/Conversion/TableMapper.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Leaves room for a number, well below PostgreSQL's 63 bytes for a name.
static constexpr size_t MaxAliasStem = 20;

void TableMapper::fail(const Twine &Why) {
  if (Failure.empty())
    Failure = Why.str();
}

const Variable *TableMapper::makeAlias(StringRef Hint) {
  // Short and plain, so that no engine cuts or folds two aliases into one.
  std::string Stem =
      Hint.take_while(llvm::isAlnum).take_front(MaxAliasStem).lower();
  if (Stem.empty() || llvm::isDigit(Stem[0]))
    Stem = "t";
  std::string Alias = Stem;
  while (spellName(SQL.getDialect(), Alias) != Alias ||
         !Aliases.insert(Alias).second)
    Alias = (Alias == Stem ? Stem : Alias + "_") +
            std::to_string(Aliases.size() + 1);
  return SQL.variable(Alias);
}

const Node *TableMapper::getConstant(const Constant &Value) {
  if (StringRef(Value.Text).contains('\0'))
    fail("a string in SQL cannot hold the character U+0000");
  return SQL.constant(Value);
}

NodeVector TableMapper::getJoinTests(const Class &Of, const Variable *Row,
                                     const ColumnList &Columns,
                                     NodeList Values) {
  if (Of.Table.empty())
    fail("the schema maps '" + Of.Name + "' to no table");
  NodeVector Tests = SQL.equalEach(SQL.columns(Row, Columns), Values), Kinds;
  if (Of.KindColumn.empty())
    return Tests;
  for (const Constant &Value : Of.KindValues)
    Kinds.push_back(getConstant(Value));
  if (Kinds.empty())
    Kinds.push_back(SQL.null());
  Tests.push_back(SQL.inList(SQL.column(Row, Of.KindColumn), Kinds));
  return Tests;
}

SQLObject &TableMapper::fromKey(SQLBlock *Home, const Class *Of,
                                NodeVector Key) {
  SQLObject &O = Objects.emplace_back();
  O.Of = Of;
  O.Home = Home;
  O.Key = std::move(Key);
  O.MayBeNil = true;
  return O;
}

/// Joins the row of \p Of whose \p Columns have \p Values.
SQLObject &TableMapper::joinTarget(SQLBlock &Block, const Class &Of,
                                   const ColumnList &Columns, NodeList Values,
                                   StringRef Hint) {
  const Variable *Alias = makeAlias(Hint.empty() ? Of.Name : Hint);
  SQL.join(Block, getTable(Of.Table), Alias,
           getJoinTests(Of, Alias, Columns, Values));
  SQLObject &O = fromKey(&Block, &Of, SQL.columns(Alias, Of.Key));
  O.Rows.emplace_back(Of.Table, Alias);
  O.MayBeNil = false;
  return O;
}

SQLObject &TableMapper::scan(SQLBlock &Block, const Class &Of, StringRef Hint) {
  return joinTarget(Block, Of, {}, {}, Hint);
}

const Node *TableMapper::readColumn(SQLObject &O, const Class &Owner,
                                    const std::string &Column) {
  if (O.Owner)
    return readColumn(*O.Owner, *O.Via->Owner, Column);
  for (const auto &[Table, Alias] : O.Rows)
    if (Owner.K == Class::Tuple || Table.matches(Owner.Table))
      return SQL.column(Alias, Column);

  // An object behind a reference is first found in its own class's table.
  bool ByReference = O.Via && O.Rows.empty() && &Owner == O.Of;
  NodeVector Values = ByReference ? O.Foreign : getKey(O);
  const Variable *Alias = makeAlias(O.Via ? O.Via->Name : Owner.Name);
  NodeVector On =
      getJoinTests(Owner, Alias,
                   ByReference ? O.Via->getTargetColumns() : Owner.Key, Values);
  if (!O.Home) {
    SQLBlock Own;
    SQL.join(Own, getTable(Owner.Table), Alias, On);
    return SQL.scalar(SQL.select(Own, SQL.column(Alias, Column)));
  }
  // Finding the key may have joined this very table.
  if (llvm::none_of(
          O.Rows, [&](auto &Row) { return Row.first.matches(Owner.Table); })) {
    O.Home->From.push_back(
        SQL.source(getTable(Owner.Table), Alias, JoinKind::Left, On));
    O.Rows.emplace_back(Owner.Table, Alias);
  }
  return readColumn(O, Owner, Column);
}

NodeVector TableMapper::readColumns(SQLObject &O, const Class &Owner,
                                    const ColumnList &Columns) {
  NodeVector Values;
  for (const std::string &Column : Columns)
    Values.push_back(readColumn(O, Owner, Column));
  return Values;
}

const Node *TableMapper::read(SQLObject &O, const Member &Attribute) {
  const Member &M = *Attribute.getOriginal();
  auto InKey = llvm::find(M.Owner->Key, M.Columns[0]);
  if (InKey != M.Owner->Key.end() && M.Owner->K == Class::Objects)
    return getKey(O)[InKey - M.Owner->Key.begin()];
  return readColumn(O, *M.Owner, M.Columns[0]);
}

NodeVector TableMapper::getKey(SQLObject &O) {
  if (O.Of && O.Of->K != Class::Objects) {
    NodeVector Fields;
    for (const Member *M : O.Of->Members)
      if (M->Ty.isAtomic() && !M->IsImplicit)
        Fields.push_back(read(O, *M));
      else if (M->Ty.isSet())
        fail("the field '" + M->Name + "' is a set, and SQL has no such value");
      else if (!M->IsImplicit)
        llvm::append_range(Fields, getKey(follow(O, *M)));
    return Fields.empty() ? NodeVector{SQL.null()} : Fields;
  }
  if (O.Key.empty() && O.Via && !O.Of->Key.empty())
    O.Key = O.Via->isLink() && O.Via->References.empty() && IsTotal &&
                    IsTotal(*O.Via)
                ? O.Foreign
                : readColumns(O, *O.Of, O.Of->Key);
  if (O.Key.empty()) {
    fail("the schema gives '" + O.Of->Name + "' no key");
    O.Key = {SQL.null()};
  }
  if (O.Of && O.Key.size() < O.Of->Key.size())
    O.Key.resize(O.Of->Key.size(), SQL.null());
  return O.Key;
}

const Node *TableMapper::isNotNil(SQLObject &O) {
  if (!O.MayBeNil)
    return SQL.boolean(true);
  if (O.Owner)
    return isNotNil(*O.Owner);
  return SQL.apply("is not null",
                   O.Via && O.Of->Key.empty() && !O.Via->References.empty()
                       ? readColumn(O, *O.Of, O.Via->References[0])
                       : getKey(O)[0]);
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
    const Variable *Alias = makeAlias(Via.Via->Table.Name);
    SQLBlock Pair;
    SQL.join(Pair, getTable(Via.Via->Table), Alias,
             SQL.equalEach(SQL.columns(Alias, Via.Via->From), getKey(From)));
    for (const Node *Column : SQL.columns(Alias, Via.Via->To))
      To.Foreign.push_back(
          SQL.scalar(SQL.select(Pair, Column, /*Distinct=*/true)));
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
  NodeVector Key = getKey(From);
  if (Target && Pairs.Table.matches(Target->Table) && Pairs.To == Target->Key)
    return joinTarget(Block, *Target, Pairs.From, Key, Hint);

  bool HasObjects = Target && Target->K == Class::Objects;
  const Variable *Alias = makeAlias(HasObjects ? "pair" : Hint);
  const Node *Rows = getTable(Pairs.Table);
  if (Once && !Pairs.To.empty() && !Via.Ty.keepsRepeats()) {
    ColumnList Columns;
    for (const std::string &Column :
         llvm::concat<const std::string>(Pairs.From, Pairs.To))
      if (!llvm::is_contained(Columns, Column))
        Columns.push_back(Column);
    SQLBlock All;
    const Variable *Pair = SQL.add(All, Rows);
    Rows = SQL.select(All, SQL.columns(Pair, Columns), /*Distinct=*/true);
  }
  SQL.join(Block, Rows, Alias,
           SQL.equalEach(SQL.columns(Alias, Pairs.From), Key));
  if (HasObjects)
    return joinTarget(Block, *Target, Via.getTargetColumns(),
                      SQL.columns(Alias, Pairs.To), Hint);
  SQLObject &O = fromKey(&Block, Target, SQL.columns(Alias, Pairs.To));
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
  const Variable *Alias = makeAlias("pair");
  NodeVector Outputs, Keys[2];
  for (unsigned End : {0, 1})
    for (const Node *Column : getKey(*Ends[End])) {
      std::string Name = "c" + std::to_string(Outputs.size() + 1);
      Outputs.push_back(SQL.as(Column, Name));
      Keys[End].push_back(SQL.column(Alias, Name));
    }
  NodeVector On = SQL.equalEach(Keys[0], getKey(From));
  SQL.join(Block, SQL.select(Pairs, Outputs, /*Distinct=*/true), Alias, On);
  return joinTarget(Block, *Via.getTarget(), Via.getTarget()->Key, Keys[1],
                    Hint);
}

SQLObject &TableMapper::range(SQLBlock &Block, SQLObject &From,
                              const Member &Declared, bool Once,
                              StringRef Hint) {
  const Member &Via = *Declared.getOriginal();
  if (!Via.Ty.isSet()) {
    SQLObject &To = follow(From, Via);
    if (const Node *Test = isNotNil(To); !isBooleanLiteral(Test, true))
      Block.Where.push_back(Test);
    return To;
  }
  if (Via.K != Member::Stored)
    return rangeOverView(Block, From, Via, Once, Hint);
  if (Via.Via && !Via.Ty.Element->isSet())
    return rangeOverPairs(Block, From, Via, Once, Hint);
  fail("the schema maps '" + Via.getFullName() + "' to no table");
  return fromKey(nullptr, Via.getTarget(), {SQL.null()});
}

const Node *TableMapper::compare(const Comparison &C,
                                 ArrayRef<SQLObject *> Known) {
  NodeVector Operands;
  for (const Term &T : llvm::concat<const Term>(ArrayRef(C.Left), C.Right))
    Operands.push_back(T.isConstant() ? getConstant(T.Value)
                       : T.Attribute  ? read(*Known[T.Var], *T.Attribute)
                                      : SQL.row(getKey(*Known[T.Var])));
  return SQL.compare(C.Op, Operands);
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
      NodeVector Key = getKey(To);
      llvm::append_range(Block.Where,
                         SQL.equalEach(Key, getKey(*Known[It->To])));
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

Expected<const Node *> qopt::convertViolations(const Constraint &C,
                                               SQLBuilder &SQL) {
  TableMapper Tables(SQL);
  SQLBlock Block;
  std::vector<SQLObject *> Objects;
  Tables.match(Block, C.Body, Objects);
  NodeVector Outputs;
  for (SQLObject *O : Objects)
    if (O->Of && O->Of->K == Class::Objects && !O->Of->Key.empty())
      llvm::append_range(Outputs, Tables.getKey(*O));
  if (C.Head) {
    Block.Where.push_back(
        SQL.apply("is not true", SQL.parens(Tables.compare(*C.Head, Objects))));
    if (const Member *Attribute = C.Head->Left.Attribute)
      Outputs.push_back(Tables.read(*Objects[C.Head->Left.Var], *Attribute));
  }
  if (!Tables.getFailure().empty())
    return makeError("", "unmapped",
                     "cannot check the constraint '" + C.Name +
                         "': " + Tables.getFailure());
  return SQL.select(Block, Outputs, /*Distinct=*/true);
}
