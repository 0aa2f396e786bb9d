//===- MetaQuery.cpp - Writes a description query as SQL ------------------===//

#include "qopt/Conversion/MetaQuery.h"
#include "llvm/ADT/IntEqClasses.h"

using namespace qopt;

const Node *MetaQuery::getColumn(Cell C) const {
  const Variable *Var = cast<SourceNode>(Atoms[C.Atom])->getVariable();
  if (Var->Table)
    return SQL.column(Var, C.Column);
  // Each engine has its own names for the columns of a VALUES.
  Dialect Engine = SQL.getDialect();
  bool IsShort = Engine == Dialect::DuckDB || Engine == Dialect::Spark;
  return SQL.column(Var, (IsShort ? "col" : "column") +
                             Twine(C.Column + (Engine != Dialect::DuckDB)));
}

unsigned MetaQuery::getComponent(unsigned Object) const {
  return Components[Top.AtomOf[Object]];
}

MetaQuery::Predicates MetaQuery::getPredicates(unsigned Object) const {
  Predicates Found;
  for (const Predicate &P : Top.Predicates)
    if (Components[P.Atoms.front()] == getComponent(Object))
      Found.push_back(&P);
  return Found;
}

std::vector<unsigned> MetaQuery::getAtoms(unsigned Object) const {
  std::vector<unsigned> Found;
  for (unsigned A : Top.Atoms)
    if (Components[A] == getComponent(Object))
      Found.push_back(A);
  return Found;
}

NodeVector MetaQuery::getFilters(unsigned Object) const {
  NodeVector Found;
  for (const Predicate *P : getPredicates(Object))
    if (P->Origin)
      Found.push_back(P->Origin);
  return Found;
}

bool MetaQuery::constrains(unsigned Object) const {
  return !getPredicates(Object).empty();
}

SQLBlock MetaQuery::join(ArrayRef<unsigned> Free, const Predicates &All) const {
  SQLBlock Block;
  for (unsigned A : Free)
    Block.From.push_back(Atoms[A]);
  for (const Predicate *P : All)
    Block.Where.push_back(P->Test);
  return Block;
}

/// testExistence() for connected atoms, each of whose predicates reads one of
/// them.
const Node *MetaQuery::testSemijoin(ArrayRef<unsigned> Free,
                                    const Predicates &All,
                                    unsigned Depth) const {
  auto IsFree = [&](unsigned A) { return llvm::is_contained(Free, A); };
  NodeVector Outer, Inner;
  Predicates Rest;
  unsigned Entry = Region::None;
  for (const Predicate *P : All) {
    if (llvm::all_of(P->Atoms, IsFree)) {
      Rest.push_back(P);
      continue;
    }
    if (P->Sides.empty())
      return SQL.exists(SQL.select(join(Free, All)));
    bool Side = IsFree(P->Sides[1].Atom);
    Inner.push_back(getColumn(P->Sides[Side]));
    Outer.push_back(getColumn(P->Sides[!Side]));
    // A cycle must be joined as a whole.
    if (Entry != Region::None && Entry != P->Sides[Side].Atom)
      Depth = MaxSemijoinDepth;
    Entry = P->Sides[Side].Atom;
  }
  if (Entry == Region::None)
    return SQL.exists(SQL.select(join(Free, All)));
  std::vector<unsigned> Others(Free);
  llvm::erase(Others, Entry);
  SQLBlock Block =
      Depth >= MaxSemijoinDepth || StaysShallow
          ? join(Free, Rest)
          : SQLBlock{{Atoms[Entry]}, testExistence(Others, Rest, Depth + 1)};
  return SQL.inQuery(SQL.row(Outer), SQL.select(Block, Inner));
}

NodeVector MetaQuery::testExistence(ArrayRef<unsigned> Free,
                                    const Predicates &All,
                                    unsigned Depth) const {
  llvm::IntEqClasses Connected(Atoms.size());
  NodeVector Conditions;
  std::vector<std::pair<unsigned, const Predicate *>> Inside;
  for (const Predicate *P : All) {
    unsigned First = Region::None;
    for (unsigned A : P->Atoms)
      if (llvm::is_contained(Free, A))
        First = First == Region::None ? A : Connected.join(First, A);
    if (First == Region::None)
      Conditions.push_back(P->Test);
    else
      Inside.emplace_back(First, P);
  }
  for (unsigned Leader : Free) {
    if (Connected.findLeader(Leader) != Leader)
      continue;
    std::vector<unsigned> Group;
    Predicates Own;
    for (unsigned A : Free)
      if (Connected.findLeader(A) == Leader)
        Group.push_back(A);
    for (auto [A, P] : Inside)
      if (Connected.findLeader(A) == Leader)
        Own.push_back(P);
    if (!Own.empty())
      Conditions.push_back(testSemijoin(Group, Own, Depth));
  }
  return Conditions;
}

const Node *MetaQuery::select(unsigned Object,
                              ArrayRef<unsigned> Columns) const {
  unsigned Root = Top.AtomOf[Object];
  NodeVector Values;
  for (unsigned Column : Columns)
    Values.push_back(getColumn({Root, Column}));
  std::vector<unsigned> Others = getAtoms(Object);
  llvm::erase(Others, Root);
  return SQL.select(
      {{Atoms[Root]}, testExistence(Others, getPredicates(Object), 0)}, Values);
}

const Node *MetaQuery::selectPairs(unsigned From, unsigned To,
                                   ArrayRef<unsigned> Columns) const {
  NodeVector Values;
  for (auto [Object, Prefix] : {std::pair(From, "f"), {To, "t"}})
    for (auto [I, Column] : llvm::enumerate(Columns))
      Values.push_back(
          SQL.as(getColumn({Top.AtomOf[Object], Column}), Prefix + Twine(I)));
  return SQL.select(join(getAtoms(From), getPredicates(From)), Values,
                    /*Distinct=*/true);
}

const Node *MetaQuery::selectAncestors(NodeList Goals, NodeList Pairs,
                                       unsigned Width, SQLBuilder &SQL) {
  auto Name = [&](StringRef Prefix) {
    std::vector<std::string> Names;
    for (unsigned I = 0; I != Width; ++I)
      Names.push_back((Prefix + Twine(I)).str());
    return Names;
  };
  const NamedQuery *Reach =
      SQL.declare("qopt_reach", Name("k"), /*IsRecursive=*/true);
  SQLBlock Step, All;
  const Variable *Known = SQL.add(Step, SQL.table(Reach), "r");
  const Variable *Pair = SQL.add(
      Step, SQL.combine(SetOperationNode::Union, Pairs, /*KeepsRepeats=*/true),
      "s");
  Step.Where = SQL.equalEach(SQL.columns(Pair, Name("t")),
                             SQL.columns(Known, Name("k")));
  NodeVector Terms(Goals);
  Terms.push_back(SQL.select(Step, SQL.columns(Pair, Name("f"))));
  NodeVector Keys = SQL.columns(SQL.add(All, SQL.table(Reach)), Name("k"));
  return SQL.with(Reach, SQL.combine(SetOperationNode::Union, Terms),
                  SQL.select(All, Keys));
}
