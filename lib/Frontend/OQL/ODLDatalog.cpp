//===- ODLDatalog.cpp - Reads atoms in datalog's notation -----------------===//

#include "Frontend/OQL/RuleReader.h"

using namespace qopt;

/// Makes an atom's argument stand for \p Value.
bool RuleReader::unify(ODL::OperandContext *Argument, const Term &Value) {
  if (Argument->constant() && !getType(Value).isAtomic())
    return fail(Argument, "constant-for-object",
                "a constant cannot stand for an object of class '" +
                    getType(Value).str() + "'");
  if (!Argument->constant() && Argument->dottedName()->word().empty()) {
    std::string Name = getName(Argument);
    Used[Name] = true;
    if (Name == "_")
      return true;
    if (Terms.try_emplace(Name, Value).second) {
      if (!Value.Attribute)
        Body.Variables[Value.Var].Name = Name;
      return true;
    }
  }
  std::optional<Term> Known = readOperand(Argument);
  if (!Known)
    return false;
  if (!areComparable(getType(*Known), getType(Value)))
    return fail(Argument, "untyped-join",
                "this joins '" + getType(*Known).str() + "' with '" +
                    getType(Value).str() + "'");
  // An object that the last step has just reached is the known one itself.
  if (!Value.Attribute && !Known->isConstant() && !Known->Attribute &&
      Value.Var + 1 == Body.Variables.size() && Value.Var != Known->Var &&
      !Body.Edges.empty() && Body.Edges.back().To == Value.Var &&
      getType(*Known).isSubtypeOf(getType(Value))) {
    Body.Edges.back().To = Known->Var;
    Body.Variables.pop_back();
    return true;
  }
  Body.Conditions.push_back({Value, Comparison::EQ, {*Known}, {}});
  return true;
}

/// The variable that an argument names, made or narrowed to range over \p Of.
std::optional<unsigned> RuleReader::getObject(ODL::OperandContext *Argument,
                                              const Class *Of) {
  auto It = Terms.find(getName(Argument));
  if (It == Terms.end() || !getType(It->second).Of) {
    if (!Of) {
      fail(Argument, "unknown-name",
           "cannot tell the class of '" + getName(Argument) +
               "'; write the class before the relationship's name");
      return std::nullopt;
    }
    unsigned Var = Body.addVariable("", Of);
    return unify(Argument, Term::get(Var)) ? std::optional(Var) : std::nullopt;
  }
  Used[It->first()] = true;
  const Class *&Known = Body.Variables[It->second.Var].Of;
  if (Of && Of->isSubclassOf(*Known))
    Known = Of;
  if (!Of || Known->isSubclassOf(*Of))
    return It->second.Var;
  fail(Argument, "untyped-join",
       "this joins '" + Known->Name + "' with '" + Of->Name + "'");
  return std::nullopt;
}

bool RuleReader::readAtom(ODL::AtomContext *Tree) {
  std::vector<ParseTree *> Names = split(Tree->dottedName());
  std::vector<ODL::OperandContext *> Arguments = Tree->operand();
  const Class *Of = lookUp(S, getScopedName(Names[0]), Scope).Of;
  if (Of && !getClass(Names[0]))
    return false;
  auto Takes = [&](unsigned Count) {
    return Arguments.size() == Count ||
           fail(Tree, "arity",
                "'" + Session.getText(Tree->dottedName()) + "' takes " +
                    Twine(Count) + (Count == 1 ? " argument" : " arguments") +
                    ", not " + Twine(Arguments.size()));
  };
  if (Of && Names.size() == 1 && Of->K == Class::Objects)
    return Takes(1) && getObject(Arguments[0], Of);
  if (Of && Names.size() == 1) {
    std::vector<const Member *> Fields = Of->Members;
    llvm::erase_if(Fields, [](const Member *M) { return M->IsImplicit; });
    if (!Takes(Fields.size()))
      return false;
    unsigned Row = Body.addVariable("", Of);
    for (auto [Field, Argument] : llvm::zip(Fields, Arguments))
      if (getName(Argument) != "_" &&
          !unify(Argument, Field->Ty.isAtomic() ? Term::get(Row, Field)
                                                : Term::get(step(Row, *Field))))
        return false;
    return true;
  }
  if (!Of && (Arguments.size() != 2 || !Terms.count(getName(Arguments[0]))))
    return getClass(Names[0]);
  if (!Takes(2))
    return false;
  std::optional<unsigned> From = getObject(Arguments[0], Of);
  if (!From)
    return false;
  std::optional<Term> To =
      follow(Term::get(*From), ArrayRef(Names).drop_front(Of ? 1 : 0), true);
  return To && unify(Arguments[1], *To);
}

bool RuleReader::readAtoms(ArrayRef<ODL::AtomContext *> Atoms) {
  // Conditions come last, when every variable is known.
  for (ODL::AtomContext *Atom : Atoms)
    if (!Atom->comparison() && !readAtom(Atom))
      return false;
  for (ODL::AtomContext *Atom : Atoms) {
    if (!Atom->comparison())
      continue;
    std::optional<Comparison> C = readComparison(Atom->comparison(), false);
    if (!C)
      return false;
    if (InView && (C->Op != Comparison::EQ || C->Right[0] == Term()))
      return fail(Atom, "not-conjunctive", "a view can only test with '='");
    Body.Conditions.push_back(*C);
  }
  return true;
}

bool RuleReader::readView(ODL::ViewDeclContext *Tree, const Member &View) {
  for (ODL::EndContext *End : Tree->end()) {
    std::string Name = getName(End->name());
    const Class *Of = Terms.empty() ? View.Owner : View.getTarget();
    if (!Terms.try_emplace(Name, Term::get(Body.addVariable(Name, Of))).second)
      return fail(End, "redefinition", "the ends of a view need two names");
  }
  if (!readAtoms(Tree->atom()))
    return false;
  for (ODL::EndContext *End : Tree->end())
    if (!Used.count(getName(End->name())))
      return fail(End->name(), "view-end-unbound",
                  "'" + getName(End->name()) +
                      "' does not appear in the body of the view");
  return true;
}

void qopt::readViewBody(const ODLReader &Reader, ODL::ViewDeclContext *Tree,
                        Member &View) {
  Choices None;
  RuleReader Rule(Reader, None, true);
  if (Rule.readView(Tree, View))
    View.Body = std::move(Rule.Body);
}
