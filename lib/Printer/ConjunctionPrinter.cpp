//===- ConjunctionPrinter.cpp - Prints conjunctions in datalog and OQL ----===//

#include "qopt/Printer/ODLPrinter.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

std::vector<std::string> qopt::nameVariables(const Conjunction &Query) {
  std::vector<std::string> Names(Query.Variables.size());
  llvm::StringSet<> Taken;
  for (const Conjunction::Variable &V : Query.Variables)
    if (V.Of)
      Taken.insert(V.Of->Name);
  for (auto [Name, V] : llvm::zip(Names, Query.Variables))
    if (!V.Name.empty() && Taken.insert(V.Name).second)
      Name = quoteName(V.Name);
  unsigned Next = 0;
  for (std::string &Name : Names)
    while (Name.empty())
      if (std::string Try = "v" + std::to_string(++Next); !Taken.contains(Try))
        Name = Try;
  return Names;
}

static std::string printConjunctionTerm(const Term &T,
                                        ArrayRef<std::string> Names) {
  if (T.isConstant())
    return T.Value.str();
  return Names[T.Var] + (T.Attribute ? "." + quoteName(T.Attribute->Name) : "");
}

static std::string printTermList(ArrayRef<Term> Terms,
                                 ArrayRef<std::string> Names) {
  return llvm::join(
      llvm::map_range(
          Terms, [&](const Term &T) { return printConjunctionTerm(T, Names); }),
      ", ");
}

std::string qopt::printComparison(const Comparison &C,
                                  ArrayRef<std::string> Names) {
  std::string Text =
      printConjunctionTerm(C.Left, Names) + " " + Comparison::spell(C.Op).str();
  if (C.Op == Comparison::In || C.Op == Comparison::NotIn)
    return Text + " {" + printTermList(C.Right, Names) + "}";
  return C.Right.empty() ? Text : Text + " " + printTermList(C.Right, Names);
}

std::vector<std::string> qopt::printAtoms(const Conjunction &Query,
                                          ArrayRef<std::string> Given) {
  // A tuple has no name in datalog: a relation's fields are its arguments, and
  // a nested tuple is passed through by a longer path.
  std::vector<std::string> Atoms, Names = Given.vec(), Late;
  auto IsRow = [&](unsigned Var) {
    const Class *Of = Query.Variables[Var].Of;
    return Of && Of->K == Class::Relation;
  };
  auto NameField = [&](unsigned Row, const Member &Field) {
    return quoteName(StringRef(Given[Row]).trim('`').str() + "_" + Field.Name);
  };
  std::vector<bool> Declared(Names.size());
  auto Declare = [&](unsigned Var) {
    const Class *Of = Query.Variables[Var].Of;
    if (Declared[Var] || !Of || Of->K == Class::Tuple)
      return;
    Declared[Var] = true;
    std::vector<std::string> Arguments;
    for (const Member *Field : Of->Members) {
      if (!IsRow(Var) || Field->IsImplicit)
        continue;
      auto It = llvm::find_if(Query.Edges, [&](const Conjunction::Edge &E) {
        return E.From == Var && E.Via == Field;
      });
      Arguments.push_back(It != Query.Edges.end() ? Names[It->To]
                          : Field->Ty.isAtomic()  ? NameField(Var, *Field)
                                                  : "_");
    }
    Atoms.push_back(quoteName(Of->Name) + "(" +
                    (IsRow(Var) ? llvm::join(Arguments, ", ") : Names[Var]) +
                    ")");
  };
  for (const Conjunction::Edge &E : Query.Edges) {
    Declare(E.From);
    if (!IsRow(E.From))
      Atoms.push_back(quoteName(E.Via->Name) + "(" + Names[E.From] + ", " +
                      Names[E.To] + ")");
    Declare(E.To);
  }
  for (unsigned Var = 0; Var != Declared.size(); ++Var)
    Declare(Var);
  for (Comparison C : Query.Conditions) {
    auto Flatten = [&](Term &T) {
      if (T.isConstant() || !T.Attribute || !IsRow(T.Var))
        return;
      Names.push_back(NameField(T.Var, *T.Attribute));
      T = Term::get(Names.size() - 1);
    };
    Flatten(C.Left);
    llvm::for_each(C.Right, Flatten);
    Atoms.push_back("(" + printComparison(C, Names) + ")");
  }
  return Atoms;
}

namespace {

/// Lays a constraint's body out as bindings and conditions.
class ConstraintLayout {
public:
  explicit ConstraintLayout(const Constraint &C);
  void print(raw_ostream &OS);

private:
  struct Binding {
    unsigned Var;
    std::string Source;
    /// What can be tested once this variable is bound.
    std::vector<std::string> Tests;
  };

  void reach(unsigned Var);
  unsigned getLevel(const Comparison &Test) const;

  const Constraint &C;
  std::vector<std::string> Names;
  /// For each variable, the binding at which it becomes known.
  std::vector<unsigned> Level;
  std::vector<Binding> Bindings;
};

} // namespace

/// Whether a condition that is true shows that the object \p Var exists.
static bool isTestedAtOrBehind(const Conjunction &Query, unsigned Var) {
  auto Reads = [&](const Term &T) { return T.Var == Var; };
  return llvm::any_of(Query.Conditions,
                      [&](const Comparison &C) {
                        return C.Op != Comparison::IsNull &&
                               (Reads(C.Left) || llvm::any_of(C.Right, Reads));
                      }) ||
         llvm::any_of(Query.Edges, [&](auto &E) { return E.From == Var; });
}

void ConstraintLayout::reach(unsigned Var) {
  for (const Conjunction::Edge &E : C.Body.Edges) {
    if (E.From != Var)
      continue;
    std::string Path = Names[Var] + "." + quoteName(E.Via->Name);
    const Class *Of = C.Body.Variables[E.To].Of;
    bool IsNew = Level[E.To] == Term::None;
    if (IsNew && Of && !E.Via->getTarget()->isSubclassOf(*Of) &&
        Of->K == Class::Objects) {
      // Only the subclass's extent can say that the object belongs to it.
      Level[E.To] = Bindings.size();
      Bindings.push_back({E.To, quoteName(Of->Name), {}});
    }
    if (Level[E.To] != Term::None) {
      Bindings[std::max(Level[Var], Level[E.To])].Tests.push_back(
          Names[E.To] + (E.Via->Ty.isSet() ? " in " : " = ") + Path);
    } else if (E.Via->Ty.isSet()) {
      Level[E.To] = Bindings.size();
      Bindings.push_back({E.To, Path, {}});
    } else {
      Level[E.To] = Level[Var];
      Names[E.To] = Path;
      bool IsTotal = E.Via->isLink() && E.Via->Total != Member::Partly &&
                     (E.Via->Total == Member::Always || E.Via->Columns.empty());
      if (!IsTotal && !isTestedAtOrBehind(C.Body, E.To))
        Bindings[Level[Var]].Tests.push_back(Path + " is not nil");
    }
    if (IsNew)
      reach(E.To);
  }
}

unsigned ConstraintLayout::getLevel(const Comparison &Test) const {
  unsigned Last = Level[Test.Left.Var];
  for (const Term &T : Test.Right)
    if (!T.isConstant())
      Last = std::max(Last, Level[T.Var]);
  return Last;
}

ConstraintLayout::ConstraintLayout(const Constraint &C)
    : C(C), Names(nameVariables(C.Body)), Level(Names.size(), Term::None) {
  // Start where no edge leads, and then wherever a cycle was left out.
  for (bool Anywhere : {false, true})
    for (auto [Var, V] : llvm::enumerate(C.Body.Variables)) {
      auto Enters = [Var = Var](const auto &E) { return E.To == Var; };
      if (Level[Var] != Term::None || !V.Of || V.Of->K == Class::Tuple ||
          (!Anywhere && llvm::any_of(C.Body.Edges, Enters)))
        continue;
      Level[Var] = Bindings.size();
      Bindings.push_back({unsigned(Var), quoteName(V.Of->Name), {}});
      reach(Var);
    }
  for (const Comparison &Test : C.Body.Conditions)
    Bindings[getLevel(Test)].Tests.push_back(printComparison(Test, Names));
}

void ConstraintLayout::print(raw_ostream &OS) {
  // The bindings that the head needs come first; the others only exist.
  unsigned Outer = C.Head ? getLevel(*C.Head) + 1 : 1;
  bool IsSet =
      C.Head &&
      (C.Head->Op == Comparison::In ||
       (C.Head->Op == Comparison::EQ && C.Head->Right[0].isConstant()));
  OS << "constraint " << quoteName(C.Name) << ":\n  ";
  if (IsSet)
    OS << '{' << printTermList(C.Head->Right, Names) << "} = select "
       << printConjunctionTerm(C.Head->Left, Names) << " from ";
  else
    OS << (C.Head ? "for all " : "not exists ");
  std::vector<std::string> Tests;
  llvm::ListSeparator Comma;
  for (const Binding &B : ArrayRef(Bindings).take_front(Outer)) {
    if (C.Head && !IsSet)
      OS << Comma << Names[B.Var] << " in " << B.Source;
    else
      OS << Comma << B.Source << " as " << Names[B.Var];
    llvm::append_range(Tests, B.Tests);
  }
  unsigned Indent = HangingIndent;
  for (unsigned Next = Outer;; ++Next, Indent += 2) {
    if (Next != Bindings.size())
      Tests.push_back("exists " + Bindings[Next].Source + " as " +
                      Names[Bindings[Next].Var]);
    for (const std::string &Test : Tests)
      OS << '\n'
         << std::string(Indent, ' ')
         << (&Test == Tests.data() ? "where " : "and ") << Test;
    if (Next == Bindings.size())
      break;
    Tests = Bindings[Next].Tests;
  }
  if (C.Head && !IsSet)
    OS << "\n    : " << printComparison(*C.Head, Names);
  OS << ";\n";
}

void qopt::printConstraint(const Constraint &C, raw_ostream &OS) {
  ConstraintLayout(C).print(OS);
}

void qopt::printConstraints(ArrayRef<Constraint> Constraints, raw_ostream &OS) {
  llvm::ListSeparator Gap("\n");
  for (const Constraint &C : Constraints)
    printConstraint(C, OS << Gap);
}
