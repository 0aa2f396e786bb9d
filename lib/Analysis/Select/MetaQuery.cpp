//===- MetaQuery.cpp - Prints a description query -------------------------===//

#include "qopt/Analysis/MetaQuery.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// SQLite's parser gives up at about 10 subqueries inside one another.
static constexpr unsigned MaxSemijoinDepth = 6;

static std::string printWhere(StringRef Condition) {
  return Condition.empty() ? "" : " WHERE " + Condition.str();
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

std::string MetaQuery::printJoin(ArrayRef<unsigned> Free,
                                 const Predicates &All) const {
  SmallVector<StringRef> Tables, Conditions;
  for (unsigned A : Free)
    Tables.push_back(Atoms[A].From);
  for (const Predicate *P : All)
    Conditions.push_back(P->Text);
  return " FROM " + llvm::join(Tables, ", ") +
         printWhere(llvm::join(Conditions, " AND "));
}

/// The same for connected atoms, each of whose predicates reads one of them.
std::string MetaQuery::printSemijoin(ArrayRef<unsigned> Free,
                                     const Predicates &All,
                                     unsigned Depth) const {
  auto IsFree = [&](unsigned A) { return llvm::is_contained(Free, A); };
  SmallVector<StringRef> Outer, Inner;
  Predicates Rest;
  unsigned Entry = Region::None;
  for (const Predicate *P : All) {
    if (llvm::all_of(P->Atoms, IsFree)) {
      Rest.push_back(P);
      continue;
    }
    if (P->Sides.empty())
      return "EXISTS (SELECT 1" + printJoin(Free, All) + ")";
    bool Side = IsFree(P->Sides[1].Atom);
    Inner.push_back(getText(P->Sides[Side]));
    Outer.push_back(getText(P->Sides[!Side]));
    // A cycle must be joined as a whole.
    if (Entry != Region::None && Entry != P->Sides[Side].Atom)
      Depth = MaxSemijoinDepth;
    Entry = P->Sides[Side].Atom;
  }
  if (Entry == Region::None)
    return "EXISTS (SELECT 1" + printJoin(Free, All) + ")";
  std::string Left = llvm::join(Outer, ", ");
  std::string Text = (Outer.size() > 1 ? "(" + Left + ")" : Left) +
                     " IN (SELECT " + llvm::join(Inner, ", ");
  if (Depth >= MaxSemijoinDepth || StaysShallow)
    return Text + printJoin(Free, Rest) + ")";
  std::vector<unsigned> Others(Free);
  llvm::erase(Others, Entry);
  return Text + " FROM " + Atoms[Entry].From +
         printWhere(printExistence(Others, Rest, Depth + 1)) + ")";
}

std::string MetaQuery::printExistence(ArrayRef<unsigned> Free,
                                      const Predicates &All,
                                      unsigned Depth) const {
  llvm::IntEqClasses Connected(Atoms.size());
  std::vector<std::string> Conditions;
  std::vector<std::pair<unsigned, const Predicate *>> Inside;
  for (const Predicate *P : All) {
    unsigned First = Region::None;
    for (unsigned A : P->Atoms)
      if (llvm::is_contained(Free, A))
        First = First == Region::None ? A : Connected.join(First, A);
    if (First == Region::None)
      Conditions.push_back(P->Text);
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
      Conditions.push_back(printSemijoin(Group, Own, Depth));
  }
  return llvm::join(Conditions, " AND ");
}

std::string MetaQuery::select(unsigned Object,
                              ArrayRef<unsigned> Columns) const {
  unsigned Root = Top.AtomOf[Object];
  SmallVector<StringRef> Values;
  for (unsigned Column : Columns)
    Values.push_back(getText({Root, Column}));
  std::vector<unsigned> Others = getAtoms(Object);
  llvm::erase(Others, Root);
  return "SELECT " + (Values.empty() ? "1" : llvm::join(Values, ", ")) +
         " FROM " + Atoms[Root].From +
         printWhere(printExistence(Others, getPredicates(Object), 0));
}

std::string MetaQuery::selectPairs(unsigned From, unsigned To,
                                   ArrayRef<unsigned> Columns) const {
  std::vector<std::string> Values;
  for (auto [Object, Prefix] : {std::pair(From, " AS f"), {To, " AS t"}})
    for (auto [I, Column] : llvm::enumerate(Columns))
      Values.push_back(getText({Top.AtomOf[Object], Column}) + Prefix +
                       std::to_string(I));
  return "SELECT DISTINCT " + llvm::join(Values, ", ") +
         printJoin(getAtoms(From), getPredicates(From));
}

std::string MetaQuery::spell(const TableInfo &Table, const MatchViews &Views,
                             const PassContext &Ctx) {
  bool IsTaken =
      llvm::any_of(Views.getDefinitions(), [&](const DefinitionNode *D) {
        return D->getQuery()->Name.equals_insensitive(Table.Name);
      });
  if (IsTaken && Table.Schema.empty())
    return {};
  return Ctx.getTables().getCatalogue().spell(Table, IsTaken);
}
