//===- Chase.cpp - What the constraints imply for a query -----------------===//

#include "Analysis/Chase/Facts.h"
#include "qopt/Printer/ODLPrinter.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

namespace {

class Chaser {
public:
  Chaser(const Conjunction &Original, const ChaseOptions &Options,
         Budget &Steps);
  void run(ArrayRef<Constraint> Constraints);
  bool entails(const Comparison &C) { return Facts.entails(C); }

  ChaseResult Result;

private:
  /// The query's variable for each variable of a constraint, or None.
  using Match = std::vector<unsigned>;

  void mergeSingleValues();
  bool isKnownToBe(unsigned Var, const Class *Of);
  bool holdsSoFar(const Conjunction &Body, const Match &M, unsigned Bound);
  void extend(const Constraint &Rule, const Conjunction &Body, Match &M,
              std::vector<bool> &Done);
  void fire(const Constraint &Rule, const Conjunction &Body, const Match &M);
  std::vector<unsigned> getDerivations(ArrayRef<unsigned> Support) const;
  void fail(const Constraint *By, ArrayRef<unsigned> Support);
  void checkFact(unsigned Index);

  unsigned NumVisible;
  Conjunction Query;
  Budget &Steps;
  FactBase Facts;
  /// The facts before this one are the query's; each later one is derived.
  unsigned NumGiven = 0;
};

} // namespace

std::string ChaseResult::explain(unsigned Index) const {
  return "the constraint '" + Derived[Index].By->Name + "' gives " +
         printComparison(Derived[Index].Fact, Names);
}

static Conjunction freeze(const Conjunction &Original) {
  Conjunction Query = Original;
  llvm::erase_if(Query.Edges, [](const auto &E) { return !E.Via; });
  Query = Query.expand();
  for (const Conjunction::Edge &E : std::vector(Query.Edges))
    if (E.Via->Inverse)
      Query.Edges.push_back({E.To, E.Via->Inverse, E.From});
  return Query;
}

Chaser::Chaser(const Conjunction &Original, const ChaseOptions &Options,
               Budget &Steps)
    : NumVisible(Original.Variables.size()), Query(freeze(Original)),
      Steps(Steps), Facts(Query, Options, Steps) {
  for (const Conjunction::Variable &V : Query.Variables)
    Result.Names.push_back(V.Name);
  for (const Conjunction::Edge &E : Query.Edges)
    if (Result.Names[E.To].empty() && !Result.Names[E.From].empty())
      Result.Names[E.To] = Result.Names[E.From] + "." + quoteName(E.Via->Name);
  for (auto [Name, V] : llvm::zip(Result.Names, Query.Variables))
    if (Name.empty())
      Name = V.Of && !V.Of->Name.empty() ? V.Of->Name : "_";
  for (const Comparison &C : Query.Conditions)
    NumGiven += Facts.add(C);
}

/// One object has one meta-object, and one value of each single reference.
void Chaser::mergeSingleValues() {
  for (bool Changed = true; Changed && Steps.spend(Query.Edges.size());) {
    Changed = false;
    llvm::DenseMap<std::pair<unsigned, const Member *>, unsigned> Values;
    for (const Conjunction::Edge &E : Query.Edges) {
      if (E.Via->Ty.isSet())
        continue;
      unsigned First =
          Values.try_emplace({Facts.find(E.From), E.Via}, E.To).first->second;
      Changed |= Facts.find(First) != Facts.find(E.To);
      Facts.merge(First, E.To);
    }
  }
}

bool Chaser::isKnownToBe(unsigned Var, const Class *Of) {
  if (!Of || Query.Variables[Var].Of == Of)
    return true;
  Steps.spend(Query.Variables.size());
  for (auto [Other, V] : llvm::enumerate(Query.Variables))
    if (V.Of && Facts.find(Other) == Facts.find(Var) && V.Of->isSubclassOf(*Of))
      return true;
  return false;
}

/// \p C on the query's variables, if \p M has all that it reads.
static std::optional<Comparison> instantiate(Comparison C,
                                             ArrayRef<unsigned> M) {
  auto Map = [&](Term &T) {
    return T.isConstant() || (T.Var = M[T.Var]) != Term::None;
  };
  C.Range = {};
  return Map(C.Left) && llvm::all_of(C.Right, Map) ? std::optional(C)
                                                   : std::nullopt;
}

/// Tests what can be tested now that the variable \p Bound has a value.
bool Chaser::holdsSoFar(const Conjunction &Body, const Match &M,
                        unsigned Bound) {
  return isKnownToBe(M[Bound], Body.Variables[Bound].Of) &&
         llvm::all_of(Body.Conditions, [&](const Comparison &C) {
           if (C.Left.Var != Bound &&
               (C.Right.empty() || C.Right[0].Var != Bound))
             return true;
           std::optional<Comparison> Test = instantiate(C, M);
           return !Test || Facts.entails(*Test);
         });
}

void Chaser::extend(const Constraint &Rule, const Conjunction &Body, Match &M,
                    std::vector<bool> &Done) {
  auto With = [&](unsigned Var, unsigned Value, function_ref<void()> Then) {
    if (Result.Conflict || !Steps.spend())
      return;
    if (M[Var] != Term::None)
      return Facts.find(M[Var]) == Facts.find(Value) ? Then() : void();
    M[Var] = Value;
    if (holdsSoFar(Body, M, Var))
      Then();
    M[Var] = Term::None;
  };
  auto Continue = [&] { extend(Rule, Body, M, Done); };

  // An edge that touches what is matched already has the fewest candidates.
  unsigned Next = Term::None;
  for (auto [I, E] : llvm::enumerate(Body.Edges))
    if (!Done[I] && (Next == Term::None || M[E.From] != Term::None ||
                     M[E.To] != Term::None))
      Next = I;
  if (Next != Term::None) {
    const Conjunction::Edge &Wanted = Body.Edges[Next];
    Done[Next] = true;
    // To pass over an edge costs far less than to try it.
    constexpr unsigned EdgesPerStep = 8;
    Steps.spend(Query.Edges.size() / EdgesPerStep);
    for (const Conjunction::Edge &E : Query.Edges)
      if (E.Via == Wanted.Via)
        With(Wanted.From, E.From, [&] { With(Wanted.To, E.To, Continue); });
    Done[Next] = false;
    return;
  }
  auto Free = llvm::find(M, Term::None);
  if (Free == M.end())
    return fire(Rule, Body, M);
  for (unsigned Var = 0; Var != Query.Variables.size(); ++Var)
    if (Query.Variables[Var].Of)
      With(Free - M.begin(), Var, Continue);
}

/// The derivations among \p Support, and those on which they rest.
std::vector<unsigned> Chaser::getDerivations(ArrayRef<unsigned> Support) const {
  std::vector<unsigned> All;
  for (unsigned Fact : Support) {
    if (Fact < NumGiven)
      continue;
    All.push_back(Fact - NumGiven);
    llvm::append_range(All, Result.Derived[Fact - NumGiven].Premises);
  }
  llvm::sort(All);
  All.erase(std::unique(All.begin(), All.end()), All.end());
  return All;
}

void Chaser::fail(const Constraint *By, ArrayRef<unsigned> Support) {
  ChaseResult::Contradiction C{By, getDerivations(Support), {}, {}};
  ArrayRef<Comparison> All = Facts.getFacts();
  for (unsigned Fact : Support)
    if (!C.At.isValid())
      C.At = All[Fact].Range;
  if (By) {
    C.Reason = "the constraint '" + By->Name + "' rules it out";
  } else if (!C.Derivations.empty()) {
    C.Reason = Result.explain(C.Derivations.back());
  } else {
    // More facts would not fit on a line.
    constexpr size_t MaxShownFacts = 4;
    for (unsigned Fact : Support.take_front(MaxShownFacts))
      C.Reason += (C.Reason.empty() ? "" : " and ") +
                  printComparison(All[Fact], Result.Names);
    C.Reason = "nothing satisfies " + C.Reason;
  }
  Result.Conflict = std::move(C);
}

void Chaser::checkFact(unsigned Index) {
  Comparison Opposite = Facts.getFacts()[Index];
  Opposite.Op = Comparison::negate(Opposite.Op);
  if (Result.Conflict || !Facts.entails(Opposite))
    return;
  std::vector<unsigned> Support;
  Facts.collectSupport(Opposite, Support);
  fail(nullptr, Support);
}

void Chaser::fire(const Constraint &Rule, const Conjunction &Body,
                  const Match &M) {
  std::optional<Comparison> Head =
      Rule.Head ? instantiate(*Rule.Head, M) : std::nullopt;
  if (Head && (Facts.entails(*Head) || Steps.isExhausted()))
    return;
  std::vector<unsigned> Support;
  for (const Comparison &C : Body.Conditions)
    Facts.collectSupport(*instantiate(C, M), Support);
  if (!Head)
    return fail(&Rule, Support);
  if (!Facts.add(*Head))
    return;
  auto IsVisible = [&](const Term &T) {
    return T.isConstant() || T.Var < NumVisible;
  };
  Result.Derived.push_back({&Rule, *Head, getDerivations(Support),
                            !Rule.IsImplicit && IsVisible(Head->Left) &&
                                llvm::all_of(Head->Right, IsVisible)});
  checkFact(Facts.getFacts().size() - 1);
}

void Chaser::run(ArrayRef<Constraint> Constraints) {
  // A constraint that needs an edge which the query lacks can never fire.
  std::vector<std::pair<const Constraint *, Conjunction>> Rules;
  for (const Constraint &Rule : Constraints)
    if (llvm::all_of(Rule.Body.Edges, [&](const Conjunction::Edge &Wanted) {
          return Wanted.Via->K >= Member::Path ||
                 llvm::any_of(Query.Edges,
                              [&](auto &E) { return E.Via == Wanted.Via; });
        }))
      Rules.emplace_back(&Rule, Rule.Body.expand());

  size_t Before = 0;
  do {
    Before = Result.Derived.size();
    mergeSingleValues();
    // The last condition first: it is the one that made the query impossible.
    for (unsigned I = Facts.getFacts().size(); I-- && !Steps.isExhausted();)
      checkFact(I);
    for (const auto &[Rule, Body] : Rules) {
      Match M(Body.Variables.size(), Term::None);
      std::vector<bool> Done(Body.Edges.size());
      extend(*Rule, Body, M, Done);
    }
  } while (Result.Derived.size() != Before && !Result.Conflict &&
           !Steps.isExhausted());
  Result.IsCutShort = Steps.isExhausted() && !Result.Conflict;
}

ChaseResult qopt::chase(const Conjunction &Query,
                        ArrayRef<Constraint> Constraints,
                        const ChaseOptions &Options, Budget &Steps) {
  Chaser C(Query, Options, Steps);
  C.run(Constraints);
  return std::move(C.Result);
}

bool qopt::isImplied(const Constraint &Claim, ArrayRef<Constraint> Constraints,
                     const ChaseOptions &Options, Budget &Steps) {
  Chaser C(Claim.Body, Options, Steps);
  C.run(Constraints);
  return C.Result.Conflict || (Claim.Head && C.entails(*Claim.Head));
}
