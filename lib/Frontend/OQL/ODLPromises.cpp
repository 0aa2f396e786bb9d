//===- ODLPromises.cpp - Reads what ODMG's clauses say of the data --------===//
//
// Extents, keys, inverse relationships and enums. What a pass may rest on must
// hold by the mapping itself, or be a constraint that `qopt-meta check` tests.
//
//===----------------------------------------------------------------------===//

#include "Frontend/OQL/SchemaReader.h"

using namespace qopt;

void SchemaReader::readProperty(ODL::PropertyContext *Tree, Class &C) {
  if (Tree->EXTENT()) {
    std::string Name = getName(Tree->word());
    const Class *Namesake = S.findClass(Name);
    if (!C.Extent.empty())
      fail(Tree, "redefinition", "'" + C.Name + "' has this clause twice");
    else if (S.findExtent(Name) || (Namesake && Namesake != &C))
      fail(Tree->word(), "redefinition", "'" + Name + "' is declared twice");
    C.Extent = Name;
  }
  for (ODL::ColumnsContext *Key : Tree->columns()) {
    ColumnList Columns;
    for (ODL::IdentifierContext *Name : Key->identifier()) {
      auto Steps = resolveMember(C, getName(Name), getRange(Name), Diags);
      if (Steps.size() > 1)
        fail(Name, "bad-key", "a key consists of the class's own members");
      if (Steps.size() == 1 && Steps[0]->Owner == &C && Steps[0]->Ty.isAtomic())
        llvm::append_range(Columns, Steps[0]->Columns);
    }
    C.MemberKeys.push_back(getColumns(Key));
    if (C.Key.empty() && !C.Table.empty() &&
        Columns.size() == C.MemberKeys.back().size())
      C.Key = Columns;
  }
}

static bool isStoredRelationship(const Member &M) {
  return M.K == Member::Stored && M.Owner->K == Class::Objects &&
         M.Ty.getItem().K == ValueType::Object;
}

void SchemaReader::readInverse(const PendingInverse &P) {
  Member &M = *P.Of;
  if (!isStoredRelationship(M) || M.NamedInverse) {
    fail(P.Name, "bad-inverse",
         M.NamedInverse ? "a relationship has only one inverse"
                        : "only a stored relationship between two classes has "
                          "an inverse");
    return;
  }
  ScopedName Name = getScopedName(P.Name);
  Name.Parts.pop_back();
  const Class *Home = M.getTarget();
  if (!Name.Parts.empty()) {
    NameMeaning Found = resolveName(S, Name, P.Scope, getRange(P.Name), Diags);
    if (Found.Declared)
      fail(P.Name, "unknown-name", "'" + Name.str() + "' is no class");
    if (!(Home = Found.Of))
      return;
  }
  ODL::WordContext *Last = P.Name->word().back();
  auto Steps = resolveMember(*Home, getName(Last), getRange(Last), Diags);
  if (Steps.empty())
    return;
  const Member &Back = *Steps[0];
  if (isStoredRelationship(Back) &&
      areComparable(M.Ty.getItem(), ValueType::get(*Home)) &&
      areComparable(Back.Ty.getItem(), ValueType::get(*M.Owner)))
    M.NamedInverse = &Back;
  else
    fail(P.Name, "bad-inverse",
         "the inverse of '" + M.getFullName() + "' must lead from '" +
             M.getTarget()->Name + "' to '" + M.Owner->Name + "'");
}

/// The table that holds the keys of each pair in \p M, if one does.
static std::optional<PairTable> getPairsOf(const Member &M) {
  if (!M.References.empty())
    return std::nullopt;
  if (M.Via || M.Columns.empty() || M.Owner->Table.empty() ||
      M.Owner->Key.empty())
    return M.Via;
  return PairTable{M.Owner->Table, M.Owner->Key, M.Columns};
}

static bool hasMapping(const Member &M) { return M.Via || !M.Columns.empty(); }

/// Maps \p M to the pairs of \p Other, the other way round.
static void mirrorMapping(Member &M, const Member &Other) {
  std::optional<PairTable> Pairs = getPairsOf(Other);
  if (!Pairs || Pairs->To.empty())
    return;
  if (!M.Ty.isSet() && Pairs->Table.matches(M.Owner->Table) &&
      Pairs->To == M.Owner->Key)
    M.Columns = Pairs->From;
  else
    M.Via = {Pairs->Table, Pairs->To, Pairs->From};
}

void SchemaReader::pairWithInverse(Member &M) {
  Member &Back = *EditableMembers.lookup(M.NamedInverse);
  // ODMG's own example has an interface and a class that share an inverse.
  const Member *Rival = Back.NamedInverse ? Back.NamedInverse : Back.Inverse;
  if (Rival && Rival->Name != M.Name) {
    Diags.error(M.Range, "bad-inverse",
                "'" + Back.getFullName() + "' is the inverse of '" +
                    Rival->getFullName() + "', not of '" + M.getFullName() +
                    "'");
    return;
  }
  if (M.Overridden || Back.Overridden || M.getTarget() != Back.Owner ||
      Back.getTarget() != M.Owner || (Rival && Rival != &M))
    return;
  if (hasMapping(M) && hasMapping(Back)) {
    // Nothing keeps two tables in step.
    std::optional<PairTable> A = getPairsOf(M), B = getPairsOf(Back);
    if (!A || !B || A->Table.str() != B->Table.str() || A->From != B->To ||
        A->To != B->From)
      return;
  } else if (hasMapping(M)) {
    mirrorMapping(Back, M);
  } else {
    mirrorMapping(M, Back);
  }
  M.Inverse = &Back;
  Back.Inverse = &M;
}

/// Says that each enum in the last variable of \p Rule is nil or has a label.
static void closeEnums(Schema &S, const Constraint &Rule) {
  unsigned Var = Rule.Body.Variables.size() - 1;
  for (const Member *M : Rule.Body.Variables[Var].Of->Members) {
    bool IsTuple = M->Ty.getItem().K == ValueType::Tuple;
    if (M->K != Member::Stored || !(IsTuple || M->Ty.Enum))
      continue;
    Constraint Own = Rule;
    Own.Name += "." + M->Name;
    if (IsTuple) {
      Own.Body.Edges.push_back(
          {Var, M->getOriginal(), Own.Body.addVariable("", M->getTarget())});
      closeEnums(S, Own);
      continue;
    }
    Own.Range = M->Range;
    Term Value = Term::get(Var, M->getOriginal());
    Own.Body.Conditions.push_back({Value, Comparison::NotNull, {}, {}});
    Comparison Head{Value, Comparison::In, {}, {}};
    for (const std::string &Label : M->Ty.Enum->Labels)
      Head.Right.push_back(Term::get(Constant::string(Label)));
    Own.Head = std::move(Head);
    S.addConstraint(std::move(Own));
  }
}

void SchemaReader::addImplicitConstraints(const Class &C) {
  Constraint Rule;
  Rule.IsImplicit = true;
  Rule.Body.addVariable("", &C);
  Rule.Name = "enum " + C.Name;
  closeEnums(S, Rule);

  // A table of pairs may hold two where the inverse has room for one.
  for (const Member *M : C.Members) {
    if (!M->Inverse || M->Ty.isSet() || !M->Via)
      continue;
    Constraint Single = Rule;
    Single.Name = "single " + M->getFullName();
    Single.Range = M->Range;
    Conjunction &Body = Single.Body;
    for (unsigned End : {1, 2}) {
      Body.addVariable("", M->getTarget());
      Body.Edges.push_back({End, M->Inverse, 0});
    }
    Single.Head = Comparison{Term::get(1), Comparison::EQ, {Term::get(2)}, {}};
    S.addConstraint(std::move(Single));
  }
}
