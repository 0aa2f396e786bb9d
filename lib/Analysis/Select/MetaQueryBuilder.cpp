//===- MetaQueryBuilder.cpp - Lifts a region to the meta-level ------------===//
//
// The function M of Definition 3.3. A condition is lifted as the user wrote it,
// so that the engine compares as it would have (rule 5).
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/MetaQuery.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Conversion/OQLToSQL.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// A larger table is no meta-level, whatever the schema says.
static constexpr double MaxMetaRows = 1e6;

namespace qopt {

class MetaQueryBuilder {
public:
  MetaQueryBuilder(const MatchViews &Views, const PassContext &Ctx)
      : Views(Views), Ctx(Ctx), Tables(Ctx.getTables()),
        Engine(Tables.getCatalogue().Engine) {}

  MetaQuery build(const Region &R);

  NodeList Without;
  /// If set, only what the query says of these objects is lifted.
  std::optional<ArrayRef<unsigned>> Only;

private:
  using Level = MetaQuery::Level;
  using Cell = MetaQuery::Cell;
  static constexpr unsigned None = Region::None;

  void lift(const Region &R, const Region *Parent, Level &L);
  unsigned addAtom(const TableInfo *Table, Level &L);
  void addObject(const Region &R, unsigned Object, Level &L);
  void addEqualities(const Region &R, const Region *Parent, Level &L);
  void addEdge(const Region &R, const Region::Edge &E, Level &L);
  void addObservedEdge(const Region &R, const Region::Edge &E, Level &L);
  void addSame(const Region &R, unsigned A, unsigned B, Level &L);
  void addCondition(const Region &R, const Region::Condition &C, Level &L);
  void addChoice(const Region &R, const Region::Choice &C, Level &L);
  void equate(Cell A, Cell B, Level &L);
  unsigned getRow(const Region &R, unsigned Object, const Class *Of, Level &L);
  std::optional<Cell> findCell(const Region &R, const Region::Condition &C,
                               const Region::Read &Read, Level &L);
  std::string spell(const Constant &Value) const;
  std::string spliceCondition(
      const Node *Condition,
      const llvm::DenseMap<const Node *, std::string> &Leaves) const;

  const MatchViews &Views;
  const PassContext &Ctx;
  const TableMap &Tables;
  Dialect Engine;
  /// The region that is lifted, and not a branch of it.
  const Region *Lifted = nullptr;
  MetaQuery Q;
};

} // namespace qopt

std::string MetaQueryBuilder::spell(const Constant &Value) const {
  if (Value.K == Constant::String)
    return quoteString(Engine, Value.Text);
  return Value.K == Constant::Null ? "NULL" : Value.Text;
}

unsigned MetaQueryBuilder::addAtom(const TableInfo *Table, Level &L) {
  std::string Name = Table ? MetaQuery::spell(*Table, Views, Ctx) : "";
  // A live description query runs with the rights of whoever runs the query.
  if (Name.empty() || Table->Rows.value_or(0) > MaxMetaRows ||
      Table->RowsVary ||
      (Ctx.getOptions().Bind == BindKind::Live &&
       !mayName(*Lifted, Tables, *Table))) {
    Q.LeftOut = true;
    return None;
  }
  std::string Alias = "m" + std::to_string(Q.Atoms.size());
  MetaQuery::Atom &A = Q.Atoms.emplace_back();
  A.From = Name + " " + Alias;
  for (const ColumnInfo &Column : Table->Columns)
    A.Columns.push_back(Alias + "." + spellName(Engine, Column.Name));
  L.Atoms.push_back(Q.Atoms.size() - 1);
  return L.Atoms.back();
}

void MetaQueryBuilder::equate(Cell A, Cell B, Level &L) {
  if (A.Atom != B.Atom || A.Column != B.Column)
    L.Predicates.push_back(
        {Q.getText(A) + " = " + Q.getText(B), {A.Atom, B.Atom}, {A, B}});
}

void MetaQueryBuilder::addObject(const Region &R, unsigned Object, Level &L) {
  const Region::Object &O = R.Objects[Object];
  const TableInfo *Table = O.Table ? O.Table : Tables.getTable(O.Of);
  bool IsWanted = Only ? llvm::is_contained(*Only, Object) : O.IsMeta;
  // In a table that mixes both levels, the meta-objects are few but the rows
  // are many. MaxMetaRows bounds the harm.
  unsigned Atom = L.AtomOf[Object] = IsWanted ? addAtom(Table, L) : None;
  if (Atom == None || !O.Of || O.Of->KindColumn.empty())
    return;
  std::optional<unsigned> Kind = Table->findColumn(O.Of->KindColumn);
  Q.LeftOut |= !Kind;
  SmallVector<std::string> Values;
  for (const Constant &Value : O.Of->KindValues)
    Values.push_back(spell(Value));
  if (Kind)
    L.Predicates.push_back(
        {Q.getText({Atom, *Kind}) + " IN (" + llvm::join(Values, ", ") + ")",
         {Atom}});
}

/// The object's row in the table of \p Of, a class that it inherits from.
unsigned MetaQueryBuilder::getRow(const Region &R, unsigned Object,
                                  const Class *Of, Level &L) {
  const Class *Own = R.Objects[Object].Of;
  unsigned Atom = L.AtomOf[Object];
  if (Atom == None || Tables.getTable(Of) == Tables.getTable(Own))
    return Atom;
  TableMap::Positions Key = Tables.getKey(Own), Other = Tables.getKey(Of);
  unsigned Row = Key.empty() || Key.size() != Other.size()
                     ? None
                     : addAtom(Tables.getTable(Of), L);
  if (Row != None)
    for (auto [A, B] : llvm::zip(Key, Other))
      equate({Atom, A}, {Row, B}, L);
  return Row;
}

void MetaQueryBuilder::addEqualities(const Region &R, const Region *Parent,
                                     Level &L) {
  // In each class of equal columns, each is tied to the first: that to which
  // the parent has tied it already needs no more.
  llvm::DenseMap<unsigned, Cell> First;
  llvm::DenseSet<unsigned> Tied;
  for (auto [Object, O] : llvm::enumerate(R.Objects)) {
    if (!O.Table || L.AtomOf[Object] == None)
      continue;
    for (unsigned Column = 0; Column != O.Table->Columns.size(); ++Column) {
      Cell Own{L.AtomOf[Object], Column};
      if (Parent && Object < Parent->Objects.size() &&
          !Tied.insert(Parent->getClass(Object, Column)).second)
        continue;
      equate(First.try_emplace(R.getClass(Object, Column), Own).first->second,
             Own, L);
    }
  }
}

void MetaQueryBuilder::addEdge(const Region &R, const Region::Edge &E,
                               Level &L) {
  const TableMap::Join *Join = Tables.getJoin(E.Via);
  const TableMap::Link *Link = Tables.getLink(E.Via);
  unsigned From = getRow(R, E.From, E.Via->Owner, L);
  unsigned To = getRow(R, E.To, E.Via->getTarget(), L);
  if (Link && From != None && To != None) {
    // Between rows, the classes of equal columns say so already.
    if (!R.Objects[E.From].Table || !Link->ComparesAlike)
      for (auto [Column, Key] : llvm::zip(Link->Columns, Link->Key))
        equate({From, Column}, {To, Key}, L);
    return;
  }
  std::vector<unsigned> Rows;
  for (size_t I = 0; Join && I != Join->Atoms.size(); ++I)
    Rows.push_back(addAtom(Join->Atoms[I].Table, L));
  if (!Join || Join->From.empty() || From == None || To == None ||
      llvm::is_contained(Rows, None)) {
    Q.LeftOut = true;
    return;
  }
  std::vector<std::optional<Cell>> Values(Join->NumVariables);
  auto Bind = [&](unsigned Var, Cell Own) {
    equate(Values[Var].value_or(Own), Own, L);
    Values[Var] = Values[Var].value_or(Own);
  };
  for (auto [Atom, Row] : llvm::zip(Join->Atoms, Rows))
    for (const TableMap::Join::Binding &B : Atom.Bindings) {
      if (B.Var != Term::None)
        Bind(B.Var, {Row, B.Position});
      else
        L.Predicates.push_back(
            {Q.getText({Row, B.Position}) + " = " + spell(B.Value), {Row}});
    }
  for (auto [Var, Column] : llvm::zip(Join->From, Join->FromColumns))
    Bind(Var, {From, Column});
  for (auto [Var, Column] : llvm::zip(Join->To, Join->ToColumns))
    Bind(Var, {To, Column});
}

void MetaQueryBuilder::addObservedEdge(const Region &R, const Region::Edge &E,
                                       Level &L) {
  const Homomorphism &H = *E.Observed;
  const TableMap::Link *From = Tables.getLink(H.FromLink);
  const TableMap::Link *To = Tables.getLink(H.ToLink);
  if (!From || !To || !From->ComparesAlike || !To->ComparesAlike ||
      R.Objects[E.From].Of != H.FromLink->getTarget() ||
      R.Objects[E.To].Of != H.ToLink->getTarget())
    return;
  Q.UsesObserved = true;
  if (H.Observed.empty()) {
    L.Predicates.push_back({"1 = 0", {L.AtomOf[E.From], L.AtomOf[E.To]}});
    return;
  }
  std::vector<std::string> Rows;
  for (const Homomorphism::Pair &P : H.Observed) {
    std::vector<std::string> Values;
    for (const Constant &Value : llvm::concat<const Constant>(P.From, P.To))
      Values.push_back(spell(Value));
    Rows.push_back("(" + llvm::join(Values, ", ") + ")");
  }
  unsigned Pairs = Q.Atoms.size();
  std::string Alias = "m" + std::to_string(Pairs);
  Q.Atoms.push_back({"(VALUES " + llvm::join(Rows, ", ") + ") " + Alias, {}});
  L.Atoms.push_back(Pairs);
  // Each engine has its own names for the columns of a VALUES.
  bool IsShort = Engine == Dialect::DuckDB || Engine == Dialect::Spark;
  for (auto [Object, Link] : {std::pair(E.From, From), {E.To, To}})
    for (unsigned Key : Link->Key) {
      std::vector<std::string> &Columns = Q.Atoms[Pairs].Columns;
      unsigned Column = Columns.size();
      Columns.push_back(Alias + (IsShort ? ".col" : ".column") +
                        std::to_string(Column + (Engine != Dialect::DuckDB)));
      equate({L.AtomOf[Object], Key}, {Pairs, Column}, L);
    }
}

void MetaQueryBuilder::addSame(const Region &R, unsigned A, unsigned B,
                               Level &L) {
  if (L.AtomOf[A] == None || L.AtomOf[B] == None)
    return;
  TableMap::Positions X = Tables.getKey(R.Objects[A].Of);
  TableMap::Positions Y = Tables.getKey(R.Objects[B].Of);
  Q.LeftOut |= X.empty() || X.size() != Y.size();
  if (X.size() == Y.size())
    for (auto [Left, Right] : llvm::zip(X, Y))
      equate({L.AtomOf[A], Left}, {L.AtomOf[B], Right}, L);
}

/// Whether \p Condition compares \p Leaf with constants, so that an equal
/// column may stand for it. Under NOCASE, `hex(link)` is not `hex(key)`.
static bool onlyCompares(const Node *Condition, const Node *Leaf) {
  const auto *Binary = dyn_cast<BinaryNode>(Condition);
  return ((Binary && isComparison(Binary->getOperator())) ||
          isa<InListNode>(Condition)) &&
         llvm::all_of(Condition->getChildren(), [&](const Node *Operand) {
           return Operand == Leaf || isa<LiteralNode>(Operand);
         });
}

std::optional<MetaQuery::Cell>
MetaQueryBuilder::findCell(const Region &R, const Region::Condition &C,
                           const Region::Read &Read, Level &L) {
  Region::Slot S = Read.Value;
  if (S.Attribute) {
    const TableInfo *Table = Tables.getTable(S.Attribute->Owner);
    if (!Table || S.Attribute->Columns.size() != 1)
      return std::nullopt;
    std::optional<unsigned> Column = Table->findColumn(S.Attribute->Columns[0]);
    unsigned Row = getRow(R, S.Object, S.Attribute->Owner, L);
    return Column && Row != None ? std::optional(Cell{Row, *Column})
                                 : std::nullopt;
  }
  if (S.isObject())
    return std::nullopt;
  if (L.AtomOf[S.Object] != None)
    return Cell{L.AtomOf[S.Object], S.Position};
  if (Only || !onlyCompares(C.Text, Read.Leaf))
    return std::nullopt;
  unsigned Class = R.getClass(S.Object, S.Position);
  for (auto [Object, O] : llvm::enumerate(R.Objects))
    if (O.Table && L.AtomOf[Object] != None)
      for (unsigned Column = 0; Column != O.Table->Columns.size(); ++Column)
        if (R.getClass(Object, Column) == Class)
          return Cell{L.AtomOf[Object], Column};
  return std::nullopt;
}

std::string MetaQueryBuilder::spliceCondition(
    const Node *Condition,
    const llvm::DenseMap<const Node *, std::string> &Leaves) const {
  const SourceFile &Source = Ctx.getSource();
  std::string Text;
  unsigned Copied = Condition->getRange().Begin;
  walk(Condition, [&](const Node *N) {
    std::string New = Leaves.lookup(N);
    // Among other tables, SQLite might take "text" for a column.
    const auto *Literal = dyn_cast<LiteralNode>(N);
    if (Literal && Literal->isString() && N->getOrigin() &&
        Source.getText(N->getRange()).front() == '"')
      New = quoteString(Engine, Literal->getValue());
    if (New.empty())
      return true;
    Text += Source.getText({Copied, N->getRange().Begin});
    if (!Text.empty() && llvm::isAlnum(Text.back()))
      Text += ' ';
    Text += New;
    Copied = N->getRange().End;
    if (Copied != Condition->getRange().End &&
        llvm::isAlnum(Source.getText()[Copied]))
      Text += ' ';
    return false;
  });
  return Text + Source.getText({Copied, Condition->getRange().End}).str();
}

void MetaQueryBuilder::addCondition(const Region &R, const Region::Condition &C,
                                    Level &L) {
  if (C.Form == Region::Condition::Other || llvm::is_contained(Without, C.Text))
    return;
  bool IsDirect = llvm::all_of(C.Reads, [&](const Region::Read &Read) {
    return L.AtomOf[Read.Value.Object] != None;
  });
  if (Only && !IsDirect)
    return;
  if (C.Form == Region::Condition::Equality) {
    Region::Slot A = C.Reads[0].Value, B = C.Reads[1].Value;
    if (A.isObject())
      addSame(R, A.Object, B.Object, L);
    else if (Only)
      L.Predicates.push_back({Q.getText({L.AtomOf[A.Object], A.Position}) +
                                  " = " +
                                  Q.getText({L.AtomOf[B.Object], B.Position}),
                              {L.AtomOf[A.Object], L.AtomOf[B.Object]},
                              {{L.AtomOf[A.Object], A.Position},
                               {L.AtomOf[B.Object], B.Position}}});
    return;
  }
  MetaQuery::Predicate P{{}, {}, {}, C.Text};
  llvm::DenseMap<const Node *, std::string> Leaves;
  for (const Region::Read &Read : C.Reads) {
    std::optional<Cell> Found = findCell(R, C, Read, L);
    if (!Found) {
      Q.LeftOut |= IsDirect;
      return;
    }
    Leaves[Read.Leaf] = Q.getText(*Found);
    if (!llvm::is_contained(P.Atoms, Found->Atom))
      P.Atoms.push_back(Found->Atom);
  }
  walk(C.Text, [&](const Node *N) {
    if (isa<ParameterNode>(N))
      Leaves[N] = "(" + *Ctx.findBoundLiteral(N) + ")";
    return true;
  });
  // A condition on columns is in the engine's own words already.
  std::optional<std::string> Text;
  Builder B;
  SQLBuilder SQL(B, Engine);
  auto Read = [&](const Node *N) -> const Node * {
    auto It = Leaves.find(N);
    return It == Leaves.end()
               ? nullptr
               : B.create<VerbatimNode>(TypeKind::Unknown, {}, It->second);
  };
  if (isa<ColumnNode>(C.Reads[0].Leaf))
    Text = spliceCondition(C.Text, Leaves);
  else if (const Node *Test = convertOQLCondition(C.Text, SQL, Read))
    Text = printSQL(Test, Engine, SQLStyle::Translated);
  Q.LeftOut |= !Text;
  if (!Text)
    return;
  P.Text = isa<BinaryNode, InListNode>(C.Text) ? *Text : "(" + *Text + ")";
  L.Predicates.push_back(std::move(P));
}

void MetaQueryBuilder::addChoice(const Region &R, const Region::Choice &C,
                                 Level &L) {
  if (llvm::is_contained(Without, C.Text))
    return;
  MetaQuery::Predicate Whole{{}, {}, {}, C.Text};
  std::vector<std::string> Texts;
  for (const Region &Branch : C.Branches) {
    Level Inner{L.AtomOf, {}, {}};
    lift(Branch, &R, Inner);
    MetaQuery::Predicates All;
    for (const MetaQuery::Predicate &P : Inner.Predicates) {
      All.push_back(&P);
      for (unsigned A : P.Atoms)
        if (!llvm::is_contained(Inner.Atoms, A) &&
            !llvm::is_contained(Whole.Atoms, A))
          Whole.Atoms.push_back(A);
    }
    Texts.push_back(Q.printExistence(Inner.Atoms, All, 3));
    if (Texts.back().empty())
      return;
  }
  Whole.Text = "(" + llvm::join(Texts, " OR ") + ")";
  if (!Whole.Atoms.empty())
    L.Predicates.push_back(std::move(Whole));
}

void MetaQueryBuilder::lift(const Region &R, const Region *Parent, Level &L) {
  L.AtomOf.resize(R.Objects.size(), None);
  for (size_t I = Parent ? Parent->Objects.size() : 0; I != R.Objects.size();
       ++I)
    addObject(R, I, L);
  if (!Only) {
    addEqualities(R, Parent, L);
    for (auto [A, B] :
         llvm::drop_begin(R.Same, Parent ? Parent->Same.size() : 0))
      addSame(R, A, B, L);
  }
  for (const Region::Edge &E :
       llvm::drop_begin(R.Edges, Parent ? Parent->Edges.size() : 0)) {
    if (L.AtomOf[E.From] == None || L.AtomOf[E.To] == None ||
        E.Why == Region::Edge::Joined ||
        (Only && E.Why != Region::Edge::Written))
      continue;
    if (E.Observed)
      addObservedEdge(R, E, L);
    else
      addEdge(R, E, L);
  }
  for (const Region::Condition &C :
       llvm::drop_begin(R.Conditions, Parent ? Parent->Conditions.size() : 0))
    addCondition(R, C, L);
  if (!Only)
    for (const Region::Choice &C : R.Choices)
      addChoice(R, C, L);
}

MetaQuery MetaQueryBuilder::build(const Region &R) {
  Q.StaysShallow = Ctx.getOptions().Bind == BindKind::Live;
  Lifted = &R;
  lift(R, nullptr, Q.Top);
  llvm::IntEqClasses Connected(Q.Atoms.size());
  for (const MetaQuery::Predicate &P : Q.Top.Predicates)
    for (unsigned A : P.Atoms)
      Connected.join(P.Atoms.front(), A);
  for (unsigned A = 0; A != Q.Atoms.size(); ++A)
    Q.Components.push_back(Connected.findLeader(A));
  return std::move(Q);
}

MetaQuery MetaQuery::lift(const Region &R, const MatchViews &Views,
                          const PassContext &Ctx, NodeList Without) {
  MetaQueryBuilder Builder(Views, Ctx);
  Builder.Without = Without;
  return Builder.build(R);
}

MetaQuery MetaQuery::liftWritten(const Region &R, ArrayRef<unsigned> Objects,
                                 const MatchViews &Views,
                                 const PassContext &Ctx) {
  MetaQueryBuilder Builder(Views, Ctx);
  Builder.Only = Objects;
  return Builder.build(R);
}
