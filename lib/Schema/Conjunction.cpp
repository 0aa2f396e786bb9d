//===- Conjunction.cpp - Conjunctive queries over a schema ----------------===//

#include "qopt/Schema/Schema.h"

using namespace qopt;

Comparison::Operator Comparison::mirror(Operator Op) {
  switch (Op) {
  case LT:
    return GT;
  case GT:
    return LT;
  case LE:
    return GE;
  case GE:
    return LE;
  default:
    return Op;
  }
}

StringRef Comparison::spell(Operator Op) {
  static constexpr StringRef Names[] = {
      "=",  "!=",     "<",    ">=",       ">",      "<=",
      "in", "not in", "like", "not like", "is nil", "is not nil"};
  return Names[Op];
}

void Conjunction::addExpanded(unsigned From, const Member &Via, unsigned To) {
  if (Via.K == Member::Path) {
    for (const Member *Step : ArrayRef(Via.Steps).drop_back()) {
      unsigned Next = addVariable("", Step->getTarget());
      Edges.push_back({From, Step, Next});
      From = Next;
    }
    Edges.push_back({From, Via.Steps.back(), To});
    return;
  }
  if (Via.K != Member::View) {
    Edges.push_back({From, &Via, To});
    return;
  }
  std::vector<unsigned> Copy = {From, To};
  for (unsigned End : {0, 1}) {
    const Class *Wanted = Via.Body.Variables[End].Of;
    const Class *&Known = Variables[Copy[End]].Of;
    if (!Known || Wanted->isSubclassOf(*Known))
      Known = Wanted;
  }
  for (const Variable &V : ArrayRef(Via.Body.Variables).drop_front(2))
    Copy.push_back(addVariable("", V.Of));
  for (const Edge &E : Via.Body.Edges)
    Edges.push_back({Copy[E.From], E.Via, Copy[E.To]});
  for (Comparison C : Via.Body.Conditions) {
    C.Left.Var = Copy[C.Left.Var];
    for (Term &T : C.Right)
      if (!T.isConstant())
        T.Var = Copy[T.Var];
    Conditions.push_back(std::move(C));
  }
}

Conjunction Conjunction::expand() const {
  Conjunction Result{Variables, {}, Conditions};
  for (const Edge &E : Edges)
    Result.addExpanded(E.From, *E.Via, E.To);
  return Result;
}
