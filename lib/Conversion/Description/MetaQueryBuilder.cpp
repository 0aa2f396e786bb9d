//===- MetaQueryBuilder.cpp - Lifts a region to the meta-level ------------===//
//
// The function M of Definition 3.3. A condition is lifted as the user wrote it,
// so that the engine compares as it would have (correctness.md, "Engine
// semantics").
//
//===----------------------------------------------------------------------===//

#include "qopt/Conversion/MetaQuery.h"
#include "qopt/Conversion/OQLToSQL.h"
#include "qopt/Database/TableMap.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/IntEqClasses.h"

using namespace qopt;

namespace qopt {

class MetaQueryBuilder {
public:
  MetaQueryBuilder(const MetaQuery::TableNamer &Name, PassContext &Ctx)
      : Name(Name), Ctx(Ctx), Tables(Ctx.getTables()),
        SQL(Ctx.getBuilder(), Tables.getCatalogue().Engine), Q(SQL) {}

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
  unsigned addAtom(const Node *Rows, const TableInfo *Table, Level &L);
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
  const Node *
  convertCondition(const Node *Condition, bool IsSQL,
                   llvm::DenseMap<const Node *, const Node *> &Leaves);

  const MetaQuery::TableNamer &Name;
  PassContext &Ctx;
  const TableMap &Tables;
  SQLBuilder SQL;
  MetaQuery Q;
};

} // namespace qopt

unsigned MetaQueryBuilder::addAtom(const Node *Rows, const TableInfo *Table,
                                   Level &L) {
  L.Atoms.push_back(Q.Atoms.size());
  Q.Atoms.push_back(
      SQL.source(Rows, SQL.variable("m" + Twine(Q.Atoms.size()), Table)));
  return L.Atoms.back();
}

unsigned MetaQueryBuilder::addAtom(const TableInfo *Table, Level &L) {
  const Node *Rows = Table ? Name(*Table) : nullptr;
  Q.LeftOut |= !Rows;
  return Rows ? addAtom(Rows, Table, L) : None;
}

void MetaQueryBuilder::equate(Cell A, Cell B, Level &L) {
  if (A.Atom != B.Atom || A.Column != B.Column)
    L.Predicates.push_back(
        {SQL.equal(Q.getColumn(A), Q.getColumn(B)), {A.Atom, B.Atom}, {A, B}});
}

void MetaQueryBuilder::addObject(const Region &R, unsigned Object, Level &L) {
  const Region::Object &O = R.Objects[Object];
  const TableInfo *Table = O.Table ? O.Table : Tables.getTable(O.Of);
  bool IsWanted = Only ? llvm::is_contained(*Only, Object) : O.IsMeta;
  // In a table that mixes both levels, the meta-objects are few but the rows
  // are many. The TableNamer bounds the harm.
  unsigned Atom = L.AtomOf[Object] = IsWanted ? addAtom(Table, L) : None;
  if (Atom == None || !O.Of || O.Of->KindColumn.empty())
    return;
  std::optional<unsigned> Kind = Table->findColumn(O.Of->KindColumn);
  Q.LeftOut |= !Kind;
  NodeVector Values;
  for (const Constant &Value : O.Of->KindValues)
    Values.push_back(SQL.constant(Value));
  if (Kind)
    L.Predicates.push_back(
        {SQL.inList(Q.getColumn({Atom, *Kind}), Values), {Atom}});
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
            {SQL.equal(Q.getColumn({Row, B.Position}), SQL.constant(B.Value)),
             {Row}});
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
    L.Predicates.push_back({SQL.equal(SQL.number(1), SQL.number(0)),
                            {L.AtomOf[E.From], L.AtomOf[E.To]}});
    return;
  }
  NodeVector Rows;
  for (const Homomorphism::Pair &P : H.Observed) {
    NodeVector Values;
    for (const Constant &Value : llvm::concat<const Constant>(P.From, P.To))
      Values.push_back(SQL.constant(Value));
    Rows.push_back(SQL.row(Values));
  }
  unsigned Pairs = addAtom(SQL.values(Rows), nullptr, L), Column = 0;
  for (auto [Object, Link] : {std::pair(E.From, From), {E.To, To}})
    for (unsigned Key : Link->Key)
      equate({L.AtomOf[Object], Key}, {Pairs, Column++}, L);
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
           return Operand == Leaf || isa<LiteralNode, ParameterNode>(Operand);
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

/// \p Condition with other \p Leaves, or null if SQL cannot say it.
const Node *MetaQueryBuilder::convertCondition(
    const Node *Condition, bool IsSQL,
    llvm::DenseMap<const Node *, const Node *> &Leaves) {
  Builder &B = Ctx.getBuilder();
  walk(Condition, [&](const Node *N) {
    if (isa<ParameterNode>(N))
      Leaves[N] = SQL.parens(B.create<VerbatimNode>(
          TypeKind::Unknown, {}, B.save(*Ctx.findBoundLiteral(N))));
    // Among other tables, SQLite might take "text" for a column.
    if (IsSQL && isa<LiteralNode>(N) &&
        Ctx.getSource().getText(N->getRange()).starts_with("\""))
      Leaves[N] = N;
    return true;
  });
  if (!IsSQL)
    return convertOQLCondition(Condition, SQL,
                               [&](const Node *N) { return Leaves.lookup(N); });
  return rewriteBottomUp(Condition, B, [&](const Node *New, const Node *Old) {
    const Node *Leaf = Leaves.lookup(Old);
    return Leaf ? B.at(Leaf, Old->getRange()) : New;
  });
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
    Cell X{L.AtomOf[A.Object], A.Position}, Y{L.AtomOf[B.Object], B.Position};
    if (A.isObject())
      addSame(R, A.Object, B.Object, L);
    else if (Only)
      L.Predicates.push_back({SQL.equal(Q.getColumn(X), Q.getColumn(Y)),
                              {X.Atom, Y.Atom},
                              {X, Y}});
    return;
  }
  MetaQuery::Predicate P{{}, {}, {}, C.Text};
  llvm::DenseMap<const Node *, const Node *> Leaves;
  for (const Region::Read &Read : C.Reads) {
    std::optional<Cell> Found = findCell(R, C, Read, L);
    if (!Found) {
      Q.LeftOut |= IsDirect;
      return;
    }
    Leaves[Read.Leaf] = Q.getColumn(*Found);
    if (!llvm::is_contained(P.Atoms, Found->Atom))
      P.Atoms.push_back(Found->Atom);
  }
  P.Test = convertCondition(C.Text, isa<ColumnNode>(C.Reads[0].Leaf), Leaves);
  Q.LeftOut |= !P.Test;
  if (!P.Test)
    return;
  if (!isa<BinaryNode, InListNode>(C.Text))
    P.Test = SQL.parens(P.Test);
  L.Predicates.push_back(std::move(P));
}

void MetaQueryBuilder::addChoice(const Region &R, const Region::Choice &C,
                                 Level &L) {
  if (llvm::is_contained(Without, C.Text))
    return;
  MetaQuery::Predicate Whole{{}, {}, {}, C.Text};
  NodeVector Branches;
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
    // Half of the depth is left for the semijoins around the choice.
    NodeVector Tests =
        Q.testExistence(Inner.Atoms, All, MetaQuery::MaxSemijoinDepth / 2);
    if (Tests.empty())
      return;
    Branches.push_back(SQL.allOf(Tests));
  }
  Whole.Test = SQL.parens(SQL.anyOf(Branches));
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
  Q.StaysShallow = Ctx.getOptions().Bind != BindKind::Literal;
  lift(R, nullptr, Q.Top);
  llvm::IntEqClasses Connected(Q.Atoms.size());
  for (const MetaQuery::Predicate &P : Q.Top.Predicates)
    for (unsigned A : P.Atoms)
      Connected.join(P.Atoms.front(), A);
  for (unsigned A = 0; A != Q.Atoms.size(); ++A)
    Q.Components.push_back(Connected.findLeader(A));
  return std::move(Q);
}

MetaQuery MetaQuery::lift(const Region &R, const TableNamer &Name,
                          PassContext &Ctx, NodeList Without) {
  MetaQueryBuilder Builder(Name, Ctx);
  Builder.Without = Without;
  return Builder.build(R);
}

MetaQuery MetaQuery::liftWritten(const Region &R, ArrayRef<unsigned> Objects,
                                 const TableNamer &Name, PassContext &Ctx) {
  MetaQueryBuilder Builder(Name, Ctx);
  Builder.Only = Objects;
  return Builder.build(R);
}
