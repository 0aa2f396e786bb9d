//===- ODLRules.cpp - Reads views and constraints -------------------------===//
//
// Both become conjunctions, whether they are written in OQL or in datalog. A
// body with `or` is read once for each way to choose among its alternatives.
//
//===----------------------------------------------------------------------===//

#include "llvm/ADT/StringMap.h"

#include "Frontend/OQL/ODLReader.h"

using namespace qopt;

/// The conjunctions that one constraint may stand for.
static constexpr unsigned MaxAlternatives = 256;

namespace {

/// The picks made at each `or`, stepped through like an odometer.
class Choices {
public:
  unsigned pick(unsigned Count) {
    if (Next == Picks.size())
      Picks.emplace_back(0, Count);
    return Picks[Next++].first;
  }
  bool advance() {
    Next = 0;
    while (!Picks.empty() && ++Picks.back().first == Picks.back().second)
      Picks.pop_back();
    return !Picks.empty();
  }

private:
  std::vector<std::pair<unsigned, unsigned>> Picks;
  unsigned Next = 0;
};

/// Builds one conjunction. What returns false or nothing has reported why.
class RuleReader : ODLReader {
public:
  RuleReader(const ODLReader &Reader, Choices &Or, bool InView)
      : ODLReader(Reader), Or(Or), InView(InView) {}

  bool readView(ODL::ViewDeclContext *Tree, const Member &View);
  bool readStatement(ODL::StatementContext *Tree);

  Conjunction Body;
  std::optional<Comparison> Head;

private:
  using ParseTree = antlr4::tree::ParseTree;

  ValueType getType(const Term &T) const;
  unsigned step(unsigned From, const Member &Via);
  std::optional<Term> follow(Term From, ArrayRef<ParseTree *> Names,
                             bool ThroughSets);
  std::optional<Term> readOperand(ODL::OperandContext *Tree,
                                  bool ThroughSets = false);
  bool checkComparable(const Term &A, const Term &B, ParseTree *At);
  bool readSet(ODL::ConstantSetContext *Tree, Comparison &Into);
  std::optional<Comparison> readComparison(ODL::ComparisonContext *Tree,
                                           bool Negated);
  bool readBinding(ODL::BindingContext *Tree);
  bool readBlock(ArrayRef<ODL::BindingContext *> Bindings,
                 ODL::ConditionContext *Where);
  bool readCondition(ODL::ConditionContext *Tree, bool Negated);
  bool readFactor(ODL::FactorContext *Tree, bool Negated);
  bool unify(ODL::OperandContext *Argument, const Term &Value);
  std::optional<unsigned> getObject(ODL::OperandContext *Argument,
                                    const Class *Of);
  bool readAtom(ODL::AtomContext *Tree);
  bool readAtoms(ArrayRef<ODL::AtomContext *> Atoms);

  Choices &Or;
  bool InView;
  llvm::StringMap<Term> Scope;
  /// The datalog variables that an atom has named.
  llvm::StringMap<bool> Used;
};

} // namespace

ValueType RuleReader::getType(const Term &T) const {
  if (T.isConstant())
    return getTypeOf(T.Value);
  if (T.Attribute)
    return T.Attribute->Ty;
  const Class *Of = Body.Variables[T.Var].Of;
  return Of ? ValueType::get(*Of) : ValueType();
}

unsigned RuleReader::step(unsigned From, const Member &Via) {
  if (!Via.Ty.isSet())
    for (const Conjunction::Edge &E : Body.Edges)
      if (E.From == From && E.Via == Via.getOriginal())
        return E.To;
  unsigned To = Body.addVariable("", Via.getTarget());
  if (InView)
    Body.addExpanded(From, *Via.getOriginal(), To);
  else
    Body.Edges.push_back({From, Via.getOriginal(), To});
  return To;
}

std::optional<Term> RuleReader::follow(Term From, ArrayRef<ParseTree *> Names,
                                       bool ThroughSets) {
  for (ParseTree *Name : Names) {
    const Class *Of = getType(From).Of;
    if (!Of) {
      fail(Name, "bad-path",
           "a value of type '" + getType(From).str() + "' has no members");
      return std::nullopt;
    }
    auto Steps = resolveMember(*Of, getName(Name), getRange(Name), Diags);
    if (Steps.empty())
      return std::nullopt;
    for (const Member *M : Steps) {
      if (M->K == Member::View && InView) {
        fail(Name, "view-in-view",
             "a view may use relations and paths, but not the view '" +
                 M->Name + "'");
        return std::nullopt;
      }
      if (M->Ty.isSet() && !ThroughSets) {
        fail(Name, "type-mismatch",
             "'" + M->Name + "' is a set; range over it with 'exists'");
        return std::nullopt;
      }
      From = M->Ty.isAtomic() ? Term::get(From.Var, M->getOriginal())
                              : Term::get(step(From.Var, *M));
    }
  }
  return From;
}

std::optional<Term> RuleReader::readOperand(ODL::OperandContext *Tree,
                                            bool ThroughSets) {
  if (Tree->constant())
    return Term::get(getConstant(Tree->constant()));
  std::vector<ParseTree *> Names = split(Tree->dottedName());
  std::string Name = getName(Names[0]);
  auto It = Scope.find(Name);
  if (It != Scope.end())
    return follow(It->second, ArrayRef(Names).drop_front(), ThroughSets);
  SmallVector<StringRef> Known(Scope.keys());
  llvm::sort(Known);
  reportUnknownName(Diags, getRange(Names[0]),
                    "no variable named '" + Name + "'", Name, Known);
  return std::nullopt;
}

bool RuleReader::checkComparable(const Term &A, const Term &B, ParseTree *At) {
  if (areComparable(getType(A), getType(B)))
    return true;
  return fail(At, "type-mismatch",
              "cannot compare '" + getType(A).str() + "' with '" +
                  getType(B).str() + "'");
}

bool RuleReader::readSet(ODL::ConstantSetContext *Tree, Comparison &Into) {
  for (ODL::ConstantContext *Item : Tree->constant()) {
    if (Item->NIL())
      return fail(Item, "nil-in-set", "nil equals nothing; use 'is nil'");
    Into.Right.push_back(Term::get(getConstant(Item)));
    if (!checkComparable(Into.Left, Into.Right.back(), Item))
      return false;
  }
  return true;
}

std::optional<Comparison>
RuleReader::readComparison(ODL::ComparisonContext *Tree, bool Negated) {
  Comparison C;
  std::optional<Term> Left = readOperand(Tree->operand(0));
  if (!Left)
    return std::nullopt;
  C.Left = *Left;
  Negated ^= Tree->NOT() != nullptr;
  ODL::OperandContext *Other = Tree->operand(1);
  if (Tree->constantSet()) {
    C.Op = Comparison::In;
    if (!readSet(Tree->constantSet(), C))
      return std::nullopt;
  } else if (!Other || (Other->constant() && Other->constant()->NIL() &&
                        (Tree->EQ() || Tree->NE()))) {
    C.Op = Tree->NE() ? Comparison::NotNull : Comparison::IsNull;
  } else {
    if (Tree->IN() && Negated) {
      fail(Tree, "not-conjunctive", "'not in' needs a set of constants here");
      return std::nullopt;
    }
    std::optional<Term> Right = readOperand(Other, Tree->IN());
    if (!Right || !checkComparable(*Left, *Right, Tree))
      return std::nullopt;
    C.Right = {*Right};
    C.Op = Tree->LIKE() ? Comparison::Like
           : Tree->NE() ? Comparison::NE
           : Tree->LT() ? Comparison::LT
           : Tree->LE() ? Comparison::LE
           : Tree->GT() ? Comparison::GT
           : Tree->GE() ? Comparison::GE
                        : Comparison::EQ;
    if (C.Op > Comparison::NE && !getType(C.Left).isAtomic()) {
      fail(Tree, "type-mismatch", "objects can only be equal or unequal");
      return std::nullopt;
    }
    if (C.Left.isConstant() && !Tree->LIKE()) {
      std::swap(C.Left, C.Right[0]);
      C.Op = Comparison::mirror(C.Op);
    }
  }
  if (Negated)
    C.Op = Comparison::negate(C.Op);
  if (C.Left.isConstant()) {
    fail(Tree, "not-conjunctive", "this condition must test a variable");
    return std::nullopt;
  }
  if (C.Op == Comparison::IsNull && !getType(C.Left).isAtomic()) {
    fail(Tree, "not-conjunctive", "only an attribute can be tested for nil");
    return std::nullopt;
  }
  return C;
}

bool RuleReader::readBinding(ODL::BindingContext *Tree) {
  std::vector<ParseTree *> Names = split(Tree->dottedName());
  Term Start;
  if (auto It = Scope.find(getName(Names[0])); It != Scope.end())
    Start = It->second;
  else if (const Class *Of = getClass(Names[0]))
    Start = Term::get(Body.addVariable("", Of));
  else
    return false;
  std::optional<Term> End = follow(Start, ArrayRef(Names).drop_front(), true);
  if (!End)
    return false;
  if (End->Attribute)
    return fail(Tree->dottedName(), "type-mismatch",
                "cannot range over a value of type '" + getType(*End).str() +
                    "'");
  Scope[getName(Tree->name())] = *End;
  Body.Variables[End->Var].Name = getName(Tree->name());
  return true;
}

bool RuleReader::readBlock(ArrayRef<ODL::BindingContext *> Bindings,
                           ODL::ConditionContext *Where) {
  return llvm::all_of(Bindings, [&](auto *B) { return readBinding(B); }) &&
         (!Where || readCondition(Where, false));
}

bool RuleReader::readCondition(ODL::ConditionContext *Tree, bool Negated) {
  auto All = [&](auto Items, bool Every, auto Read) {
    return Every ? llvm::all_of(Items, Read)
                 : Read(Items[Or.pick(Items.size())]);
  };
  return All(Tree->conjunction(), Negated, [&](ODL::ConjunctionContext *And) {
    return All(And->factor(), !Negated,
               [&](ODL::FactorContext *F) { return readFactor(F, Negated); });
  });
}

bool RuleReader::readFactor(ODL::FactorContext *Tree, bool Negated) {
  if (Tree->NOT())
    return readFactor(Tree->factor(), !Negated);
  if (Tree->condition())
    return readCondition(Tree->condition(), Negated);
  if (ODL::ExistenceContext *Exists = Tree->existence()) {
    if (Negated)
      return fail(Exists->EXISTS(), "not-conjunctive",
                  "a constraint cannot rest on something not existing");
    llvm::StringMap<Term> Outer = Scope;
    bool Read = readBlock(Exists->binding(), Exists->condition());
    Scope = std::move(Outer);
    return Read;
  }
  std::optional<Comparison> C = readComparison(Tree->comparison(), Negated);
  if (C)
    Body.Conditions.push_back(*C);
  return C.has_value();
}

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
    if (Scope.try_emplace(Name, Value).second) {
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
  auto It = Scope.find(getName(Argument));
  if (It == Scope.end() || !getType(It->second).Of) {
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
  const Class *Of = S.findClass(getName(Names[0]));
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
  if (!Of && (Arguments.size() != 2 || !Scope.count(getName(Arguments[0]))))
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
    const Class *Of = Scope.empty() ? View.Owner : View.getTarget();
    if (!Scope.try_emplace(Name, Term::get(Body.addVariable(Name, Of))).second)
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

bool RuleReader::readStatement(ODL::StatementContext *Tree) {
  if (ODL::ExistenceContext *Exists = Tree->existence())
    return readBlock(Exists->binding(), Exists->condition());
  if (ODL::SelectionContext *Select = Tree->selection()) {
    if (!readBlock(Select->binding(), Select->condition()))
      return false;
    std::optional<Term> Value = readOperand(Select->operand());
    if (!Value)
      return false;
    if (Tree->constantSet()->constant().empty())
      return true;
    if (Value->isConstant())
      return fail(Select->operand(), "not-conjunctive",
                  "a constraint must select an attribute");
    Head = Comparison{*Value, Comparison::In, {}, {}};
    if (!readSet(Tree->constantSet(), *Head))
      return false;
    if (Head->Right.size() == 1)
      Head->Op = Comparison::EQ;
    return true;
  }
  if (!(Tree->FOR() ? readBlock(Tree->binding(), Tree->condition())
                    : readAtoms(Tree->atom())))
    return false;
  ODL::ComparisonContext *Claim = Tree->comparison();
  if (Claim && Claim->IN() && !Claim->constantSet())
    return fail(Claim, "not-conjunctive",
                "a constraint cannot claim that something exists");
  return !Claim || (Head = readComparison(Claim, false));
}

void qopt::readViewBody(const ODLReader &Reader, ODL::ViewDeclContext *Tree,
                        Member &View) {
  Choices None;
  RuleReader Rule(Reader, None, true);
  if (Rule.readView(Tree, View))
    View.Body = std::move(Rule.Body);
}

void qopt::readConstraint(const ODLReader &Reader,
                          ODL::ConstraintDeclContext *Tree) {
  Choices Or;
  for (unsigned Count = 0; Count != MaxAlternatives; ++Count) {
    RuleReader Rule(Reader, Or, false);
    if (!Rule.readStatement(Tree->statement()))
      return;
    Reader.S.addConstraint({Reader.getName(Tree->word()),
                            Reader.getRange(Tree->word()), std::move(Rule.Body),
                            std::move(Rule.Head)});
    if (!Or.advance())
      return;
  }
  Reader.fail(Tree->word(), "too-large",
              "the 'or's of this constraint make more than " +
                  Twine(MaxAlternatives) + " cases; use 'in' with a set");
}
