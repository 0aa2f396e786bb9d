//===- ODLRules.cpp - Reads views and constraints -------------------------===//
//
// Both become conjunctions, whether they are written in OQL or in datalog. A
// body with `or` is read once for each way to choose among its alternatives.
//
//===----------------------------------------------------------------------===//

#include "Frontend/OQL/RuleReader.h"

using namespace qopt;

/// The conjunctions that one constraint may stand for. Each `or` may double
/// them, and the chase tries each, so this allows eight.
static constexpr unsigned MaxAlternatives = 256;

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
  auto It = Terms.find(Name);
  if (It != Terms.end())
    return follow(It->second, ArrayRef(Names).drop_front(), ThroughSets);
  if (Names.size() == 1 && findLabel(S, Name))
    return Term::get(Constant::string(Name));
  SmallVector<StringRef> Known(Terms.keys());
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
  for (ODL::ElementContext *Item : Tree->element()) {
    std::optional<Constant> Value = getConstant(Item);
    if (!Value)
      return false;
    if (Value->K == Constant::Null)
      return fail(Item, "nil-in-set", "nil equals nothing; use 'is nil'");
    Into.Right.push_back(Term::get(*Value));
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
    if (C.Op > Comparison::NE &&
        (getType(C.Left).Enum || getType(C.Right[0]).Enum)) {
      fail(Tree, "type-mismatch",
           "a constraint can test an enum only with '=', '!=' and 'in'");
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
  if (auto It = Terms.find(getName(Names[0])); It != Terms.end())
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
  Terms[getName(Tree->name())] = *End;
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
    llvm::StringMap<Term> Outer = Terms;
    bool Read = readBlock(Exists->binding(), Exists->condition());
    Terms = std::move(Outer);
    return Read;
  }
  std::optional<Comparison> C = readComparison(Tree->comparison(), Negated);
  if (C)
    Body.Conditions.push_back(*C);
  return C.has_value();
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
    if (Tree->constantSet()->element().empty())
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
