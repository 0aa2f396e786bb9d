//===- ODLRelationships.cpp - Reads paths, views and homomorphisms --------===//

#include "Frontend/OQL/SchemaReader.h"

using namespace qopt;

void SchemaReader::readPath(ODL::DottedNameContext *Tree, Member &M) {
  const Class *At = M.Owner;
  std::vector<antlr4::tree::ParseTree *> Names = split(Tree);
  // The paper starts a path with its class.
  if (Names.size() > 1 && getName(Names[0]) == At->Name &&
      !At->findMember(At->Name))
    Names.erase(Names.begin());
  for (antlr4::tree::ParseTree *Name : Names) {
    if (!At) {
      fail(Name, "bad-path", "the path has ended at an atomic value");
      return;
    }
    for (const Member *Step :
         resolveMember(*At, getName(Name), getRange(Name), Diags)) {
      if (Step->K == Member::Path || Step->K == Member::View)
        fail(Name, "bad-path",
             "a path consists of stored members, and '" + Step->Name +
                 "' is derived");
      M.Steps.push_back(Step->getOriginal());
      At = Step->getTarget();
    }
    if (Diags.getNumErrors())
      return;
  }
  if (!At || !M.getTarget() || !At->isSubclassOf(*M.getTarget()))
    fail(Tree, "path-type",
         "the path leads to '" + M.Steps.back()->Ty.getItem().str() +
             "', not to '" + M.Ty.getItem().str() + "'");
  else if (!M.Ty.isSet() &&
           llvm::any_of(M.Steps, [](auto *Step) { return Step->Ty.isSet(); }))
    fail(Tree, "path-type",
         "the path runs through a set, so its type is 'set<" + M.Ty.str() +
             ">'");
}

Member *SchemaReader::declareView(const Class &From,
                                  antlr4::tree::ParseTree *Name,
                                  const Class &To) {
  if (From.K != Class::Objects || To.K != Class::Objects) {
    fail(Name, "relationship-type", "a relationship must join two classes");
    return nullptr;
  }
  if (!isFree(*Editable[&From], Name))
    return nullptr;
  Member &M = S.addMember(*Editable[&From], getName(Name),
                          ValueType::getSet(ValueType::get(To)));
  M.K = Member::View;
  M.Range = getRange(Name);
  inherit(M);
  return &M;
}

void SchemaReader::declareView(ODL::ViewDeclContext *Tree) {
  const Class *From = getClass(Tree->end(0)->scopedName());
  const Class *To = getClass(Tree->end(1)->scopedName());
  Member *M = From && To ? declareView(*From, Tree->word(), *To) : nullptr;
  if (!M)
    return;
  Views[Tree] = M;
  for (ODL::SimulationContext *Simulation : Tree->simulation())
    Simulations.emplace_back(Simulation, M);
}

/// A relation of two objects is a relationship too: a view of its own name.
void SchemaReader::declareBinaryRelation(ODL::ClassDeclContext *Tree,
                                         Class &C) {
  SmallVector<const Member *, 2> Ends;
  llvm::copy_if(C.Members, std::back_inserter(Ends),
                [](const Member *M) { return !M->IsImplicit; });
  Member *M = nullptr;
  if (C.K == Class::Relation && Ends.size() == 2 &&
      Ends[0]->Ty.K == ValueType::Object &&
      Ends[1]->Ty.K == ValueType::Object &&
      !Ends[0]->getTarget()->findMember(C.Name))
    M = declareView(*Ends[0]->getTarget(), Tree->word(), *Ends[1]->getTarget());
  if (M) {
    M->IsImplicit = true;
    for (const Member *End : Ends)
      M->Body.Edges.push_back(
          {2, End, M->Body.addVariable(End->Name, End->getTarget())});
    M->Body.addVariable("", &C);
  }
  for (ODL::ClauseContext *Clause : Tree->clause())
    if (Clause->simulation() && M)
      Simulations.emplace_back(Clause->simulation(), M);
    else if (Clause->simulation())
      fail(Clause, "relationship-type",
           "'" + C.Name + "' is not a relation between two classes");
}

/// Finds the two links, and the relationship that they lead to.
bool SchemaReader::findLinks(ODL::SimulationContext *Tree, Homomorphism &H) {
  const Class *Ends[] = {H.Instance->Owner, H.Instance->getTarget()};
  std::vector<const Member *> Links[2];
  for (unsigned I = 0; I != 2; ++I) {
    Links[I] = Ends[I]->getLinks();
    if (Links[I].empty())
      return fail(Tree, "hom-undescribed",
                  "'" + Ends[I]->Name + "' is not described, so '" +
                      H.Instance->Name + "' cannot be simulated");
    if (!Tree->linkPair())
      continue;
    ODL::WordContext *Name = Tree->linkPair()->word(I);
    llvm::erase_if(Links[I], [&](auto *L) { return L->Name != getName(Name); });
    if (Links[I].empty())
      return fail(Name, "unknown-name",
                  "'" + Ends[I]->Name + "' has no link named '" +
                      getName(Name) + "'");
  }
  unsigned Fits = 0;
  for (const Member *From : Links[0]) {
    const Member *Meta =
        Tree->word() ? From->getTarget()->findMember(getName(Tree->word()))
                     : nullptr;
    if (Tree->word() && !Meta)
      continue;
    for (const Member *To : Links[1]) {
      bool Fit = !Meta || areComparable(To->Ty, Meta->Ty.getItem());
      // One that does not fit is kept for the verifier to explain.
      if (Fit || !Fits) {
        H.FromLink = From->getOriginal();
        H.ToLink = To->getOriginal();
        H.Meta = Meta ? Meta->getOriginal() : nullptr;
      }
      Fits += Fit;
    }
  }
  if (Fits > 1)
    return fail(Tree, "ambiguous-name",
                "several links fit; choose with 'using (" + H.FromLink->Name +
                    ", " + H.ToLink->Name + ")'");
  if (H.FromLink)
    return true;
  const Class &Meta = *Links[0].front()->getTarget();
  SmallVector<StringRef> Known;
  for (const Member *M : Meta.getAllMembers())
    Known.push_back(M->Name);
  std::string Name = getName(Tree->word());
  reportUnknownName(Diags, getRange(Tree->word()),
                    "the meta-class '" + Meta.Name +
                        "' has no relationship named '" + Name + "'",
                    Name, Known);
  return false;
}

void SchemaReader::readSimulation(ODL::SimulationContext *Tree,
                                  const Member &M) {
  if (M.Ty.getItem().K != ValueType::Object || M.Owner->K == Class::Tuple) {
    fail(Tree, "relationship-type",
         "only a relationship between two classes can be simulated");
    return;
  }
  if (M.Overridden) {
    fail(Tree, "relationship-type",
         "'" + M.Name + "' is inherited; simulate it where '" +
             M.getOriginal()->Owner->Name + "' declares it");
    return;
  }
  Homomorphism H;
  H.Instance = &M;
  H.Range = Tree->word() ? getRange(Tree) : getRange(Tree->OBSERVED());
  if (!findLinks(Tree, H))
    return;
  for (ODL::PairContext *Pair : Tree->pair()) {
    Homomorphism::Pair &Keys = H.Observed.emplace_back();
    for (unsigned I = 0; I != 2; ++I)
      for (ODL::ConstantContext *Value : Pair->keyValue(I)->constant())
        (I ? Keys.To : Keys.From).push_back(getConstant(Value));
  }
  S.addHomomorphism(std::move(H));
}
