//===- JoinPattern.cpp - A relationship as a join of tables ---------------===//
//
// The relationship is expanded into stored members. An object is a list of
// variables, one for each column of its key, and gets a row of a table only if
// something is read from that table: so `part via part(parent_id, id)` is one
// atom, which a join with either end's own row can match.
//
//===----------------------------------------------------------------------===//

#include "qopt/Schema/Schema.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

namespace {

class PatternBuilder {
public:
  explicit PatternBuilder(Conjunction Query)
      : Query(std::move(Query)), Objects(this->Query.Variables.size()) {}
  std::optional<JoinPattern> build(const Member &Relationship);

private:
  using Vars = std::vector<unsigned>;
  struct Object {
    Vars Key;
    /// The atoms that are rows of the object itself.
    std::vector<unsigned> Rows;
  };

  unsigned makeVariable() {
    Equal.grow(++Pattern.NumVariables);
    return Pattern.NumVariables - 1;
  }
  Vars read(unsigned Atom, ArrayRef<std::string> Columns);
  void equate(const Vars &A, const Vars &B);
  unsigned addAtom(const TableName &Table);
  const Vars &getKey(unsigned Var);
  unsigned getRow(unsigned Var, const Class &Owner);
  Vars getEnd(unsigned Var, const Member &Via);
  void addEdge(const Conjunction::Edge &E);
  void addCondition(const Comparison &C);

  Conjunction Query;
  std::vector<Object> Objects;
  JoinPattern Pattern;
  llvm::IntEqClasses Equal;
  bool Mapped = true;
};

} // namespace

PatternBuilder::Vars PatternBuilder::read(unsigned Atom,
                                          ArrayRef<std::string> Columns) {
  Vars Result;
  auto &Bindings = Pattern.Atoms[Atom].Bindings;
  for (const std::string &Column : Columns) {
    auto It = llvm::find_if(Bindings, [&](const JoinPattern::Binding &B) {
      return B.Column == Column && B.Var != Term::None;
    });
    if (It == Bindings.end())
      It = Bindings.insert(It, {Column, makeVariable(), {}});
    Result.push_back(It->Var);
  }
  return Result;
}

void PatternBuilder::equate(const Vars &A, const Vars &B) {
  Mapped &= !A.empty() && A.size() == B.size();
  for (auto [X, Y] : llvm::zip(A, B))
    Equal.join(X, Y);
}

unsigned PatternBuilder::addAtom(const TableName &Table) {
  Mapped &= !Table.empty();
  Pattern.Atoms.push_back({Table, {}});
  return Pattern.Atoms.size() - 1;
}

const PatternBuilder::Vars &PatternBuilder::getKey(unsigned Var) {
  Vars &Key = Objects[Var].Key;
  while (Key.size() < Query.Variables[Var].Of->Key.size())
    Key.push_back(makeVariable());
  return Key;
}

unsigned PatternBuilder::getRow(unsigned Var, const Class &Owner) {
  for (unsigned Row : Objects[Var].Rows)
    if (Owner.K == Class::Tuple ||
        Pattern.Atoms[Row].Table.matches(Owner.Table))
      return Row;
  unsigned Row = addAtom(Owner.Table);
  if (!Owner.Key.empty() || !Objects[Var].Rows.empty())
    equate(read(Row, Owner.Key), getKey(Var));
  Objects[Var].Rows.push_back(Row);
  return Row;
}

/// The columns of the object \p Var to which \p Via refers.
PatternBuilder::Vars PatternBuilder::getEnd(unsigned Var, const Member &Via) {
  if (Via.References.empty())
    return getKey(Var);
  return read(getRow(Var, *Via.getTarget()), Via.References);
}

void PatternBuilder::addEdge(const Conjunction::Edge &E) {
  const Member &M = *E.Via;
  bool ToTuple = M.Ty.getItem().K == ValueType::Tuple;
  if (!M.getTarget()) {
    Mapped = false;
  } else if (M.Via) {
    // Where the table of pairs is the target's own, the pair is its row.
    bool IsTarget = M.Via->Table.matches(M.getTarget()->Table) &&
                    M.Via->To == M.getTarget()->Key;
    unsigned Pair =
        IsTarget ? getRow(E.To, *M.getTarget()) : addAtom(M.Via->Table);
    equate(read(Pair, M.Via->From), getKey(E.From));
    if (ToTuple)
      Objects[E.To].Rows.push_back(Pair);
    else if (!IsTarget)
      equate(read(Pair, M.Via->To), getEnd(E.To, M));
  } else if (ToTuple && !M.Ty.isSet()) {
    Objects[E.To].Rows.push_back(getRow(E.From, *M.Owner));
  } else {
    Vars Own = read(getRow(E.From, *M.Owner), M.Columns);
    equate(Own, getEnd(E.To, M));
  }
}

void PatternBuilder::addCondition(const Comparison &C) {
  auto Read = [&](const Term &T) {
    return T.Attribute
               ? read(getRow(T.Var, *T.Attribute->Owner), T.Attribute->Columns)
               : getKey(T.Var);
  };
  const Member *Attribute = C.Left.Attribute;
  if (!C.Right[0].isConstant()) {
    Vars Left = Read(C.Left);
    equate(Left, Read(C.Right[0]));
    return;
  }
  unsigned Row = getRow(C.Left.Var, *Attribute->Owner);
  Pattern.Atoms[Row].Bindings.push_back(
      {Attribute->Columns[0], Term::None, C.Right[0].Value});
}

std::optional<JoinPattern> PatternBuilder::build(const Member &Relationship) {
  if (llvm::any_of(Query.Variables, [](const auto &V) { return !V.Of; }))
    return std::nullopt;
  for (const Conjunction::Edge &E : Query.Edges)
    addEdge(E);
  for (const Comparison &C : Query.Conditions)
    addCondition(C);
  // Inside a view, a subclass is a condition that only its table can test.
  for (auto [Var, V] : llvm::enumerate(Query.Variables)) {
    if (V.Of->Parents.empty() || Relationship.K != Member::View)
      continue;
    unsigned Row = getRow(Var, *V.Of);
    Mapped &= V.Of->KindValues.size() <= 1;
    for (const Constant &Value : V.Of->KindValues)
      Pattern.Atoms[Row].Bindings.push_back(
          {V.Of->KindColumn, Term::None, Value});
  }
  Pattern.From = getKey(0);
  Pattern.To =
      getEnd(1, Relationship.K == Member::Path ? *Relationship.Steps.back()
                                               : Relationship);
  if (!Mapped || (Pattern.From.empty() && Pattern.Atoms.size() != 1))
    return std::nullopt;

  Equal.compress();
  Pattern.NumVariables = Equal.getNumClasses();
  for (Vars *End : {&Pattern.From, &Pattern.To})
    for (unsigned &Var : *End)
      Var = Equal[Var];
  for (JoinPattern::Atom &A : Pattern.Atoms)
    for (JoinPattern::Binding &B : A.Bindings)
      if (B.Var != Term::None)
        B.Var = Equal[B.Var];
  return std::move(Pattern);
}

std::optional<JoinPattern> qopt::getJoinPattern(const Member &Relationship) {
  const Member &M = *Relationship.getOriginal();
  if (M.Ty.getItem().K != ValueType::Object)
    return std::nullopt;
  Conjunction Query;
  Query.addVariable("", M.Owner);
  Query.addVariable("", M.getTarget());
  Query.addExpanded(0, M, 1);
  return PatternBuilder(std::move(Query)).build(M);
}
