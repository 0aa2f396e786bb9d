//===- LowerConstraints.cpp - Translates constraints down by M⁻¹ ----------===//
//
// Each relationship of the body that simulates one gives way to that one, and
// its two ends are then reached through their links. By Theorem 3.5 a match of
// the new body is a match of the old, so the head holds of it. What simulates
// nothing stays on the meta-level, behind a link.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/LowerConstraints.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

/// The translations of one constraint: each choice of links gives one.
static constexpr size_t MaxTranslations = 256;

namespace {

class ConstraintLowering {
public:
  ConstraintLowering(const Schema &S, const Constraint &Rule,
                     std::vector<Constraint> &Out)
      : S(S), Rule(Rule), Out(Out), Links(Rule.Body.Variables.size()),
        Below(Links.size()), Edges(Rule.Body.Edges) {}
  void choose(unsigned Edge);

private:
  bool canTake(unsigned Var, const Member *Link, const Class *Of) const;
  void emit();

  const Schema &S;
  const Constraint &Rule;
  std::vector<Constraint> &Out;
  /// For each variable that is lowered: by which link, and to which class.
  std::vector<const Member *> Links;
  std::vector<const Class *> Below;
  std::vector<Conjunction::Edge> Edges;
};

} // namespace

bool ConstraintLowering::canTake(unsigned Var, const Member *Link,
                                 const Class *Of) const {
  if (Links[Var])
    return Links[Var] == Link &&
           (Of->isSubclassOf(*Below[Var]) || Below[Var]->isSubclassOf(*Of));
  // A variable behind a link belongs to a higher layer, which is done.
  const Class *Meta = Rule.Body.Variables[Var].Of;
  return Meta && S.describes(*Meta, *Of) &&
         Meta->isSubclassOf(*Link->getTarget()) &&
         llvm::none_of(Rule.Body.Edges, [&](const Conjunction::Edge &E) {
           return E.To == Var && E.Via->isLink();
         });
}

void ConstraintLowering::emit() {
  Constraint New = Rule;
  Conjunction &Body = New.Body;
  std::vector<unsigned> Objects(Links.size());
  Body.Edges.clear();
  for (unsigned Var = 0; Var != Links.size(); ++Var)
    if (Links[Var]) {
      Objects[Var] = Body.addVariable(
          std::exchange(Body.Variables[Var].Name, ""), Below[Var]);
      Body.Edges.push_back({Objects[Var], Links[Var], Var});
    }
  for (auto [E, Old] : llvm::zip(Edges, Rule.Body.Edges))
    Body.Edges.push_back(
        E.Via == Old.Via
            ? E
            : Conjunction::Edge{Objects[E.From], E.Via, Objects[E.To]});
  Out.push_back(std::move(New));
}

void ConstraintLowering::choose(unsigned Edge) {
  if (Out.size() >= MaxTranslations)
    return;
  if (Edge != Edges.size()) {
    const Conjunction::Edge &E = Rule.Body.Edges[Edge];
    bool IsLowered = false;
    for (const Homomorphism &H : S.getHomomorphisms()) {
      auto Take = [&](unsigned Var, const Member *Link, const Class *Of) {
        if (!canTake(Var, Link, Of))
          return false;
        Below[Var] =
            Links[Var] && Below[Var]->isSubclassOf(*Of) ? Below[Var] : Of;
        Links[Var] = Link;
        return true;
      };
      if (H.Meta != E.Via)
        continue;
      auto Saved = std::make_pair(Links, Below);
      if (Take(E.From, H.FromLink, H.Instance->Owner) &&
          Take(E.To, H.ToLink, H.Instance->getTarget())) {
        IsLowered = true;
        Edges[Edge].Via = H.Instance;
        choose(Edge + 1);
        Edges[Edge].Via = E.Via;
      }
      std::tie(Links, Below) = Saved;
    }
    if (!IsLowered)
      choose(Edge + 1);
    return;
  }
  if (llvm::any_of(Links, [](const Member *Link) { return Link; }))
    return emit();
  // No relationship goes down, so the first variable that can goes alone.
  for (unsigned Var = 0, Before = Out.size();
       Var != Links.size() && Out.size() == Before; ++Var)
    for (const Class *C : S.getClasses())
      for (const Member *Link : C->Members)
        if (Link->isLink() && !Link->Overridden && canTake(Var, Link, C)) {
          Links[Var] = Link;
          Below[Var] = C;
          emit();
          Links[Var] = nullptr;
        }
}

/// The name of the class at which \p Rule starts.
static std::string getLowestClass(const Constraint &Rule) {
  for (auto [Var, V] : llvm::enumerate(Rule.Body.Variables))
    if (V.Of && llvm::none_of(Rule.Body.Edges, [Var = Var](const auto &E) {
          return E.To == Var;
        }))
      return V.Of->Name;
  return Rule.Body.Variables.back().Of->Name;
}

std::vector<Constraint> qopt::lowerConstraints(const Schema &S) {
  std::vector<Constraint> All;
  llvm::StringSet<> Names;
  for (const Constraint &Rule : S.getConstraints())
    Names.insert(Rule.Name);
  for (const Constraint &Rule : S.getConstraints()) {
    if (Rule.IsImplicit)
      continue;
    std::vector<Constraint> Lower;
    ConstraintLowering(S, Rule, Lower).choose(0);
    for (size_t I = 0; I != Lower.size(); ++I) {
      Constraint Next = Lower[I];
      ConstraintLowering(S, Next, Lower).choose(0);
    }
    for (Constraint &C : Lower) {
      std::string Stem = Rule.Name + "_on_" + getLowestClass(C);
      C.Name = Stem;
      for (unsigned Number = 2; !Names.insert(C.Name).second; ++Number)
        C.Name =
            StringRef(Stem).rtrim('\'').str() + "_" + std::to_string(Number);
      All.push_back(std::move(C));
    }
  }
  return All;
}
