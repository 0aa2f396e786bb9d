//===- Verify.cpp - Checks a schema against the paper's definitions -------===//
//
// Each condition of section 2 has an error of its own name. A link with a name
// is a μ of its own, so Definition 2.4 (3) binds only those without one, and
// Definition 2.5 (3) holds for each pair of links.
//
//===----------------------------------------------------------------------===//

#include "qopt/Schema/Schema.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/SmallPtrSet.h"

using namespace qopt;

namespace {

class SchemaVerifier {
public:
  explicit SchemaVerifier(const Schema &S) : S(S) {}
  Error run();

private:
  using TupleSet = llvm::SmallPtrSet<const Class *, 8>;

  void fail(SourceRange At, StringRef Name, const Twine &Message) {
    Faults = joinErrors(std::move(Faults),
                        S.getSource() && At.isValid()
                            ? makeError(*S.getSource(), At, Name, Message)
                            : makeError("", Name, Message));
  }
  void checkInheritance(const Class &C);
  void checkMapping(const Member &M);
  void checkMembers(const Class &C);
  bool checkRow(const Class &C, TupleSet &Row);
  void checkView(const Member &M);
  void checkLink(const Member &M);
  void checkHomomorphism(const Homomorphism &H);

  const Schema &S;
  std::vector<const Member *> Links;
  TupleSet Tuples;
  Error Faults = Error::success();
};

} // namespace

static bool areRelated(const Class &A, const Class &B) {
  return A.isSubclassOf(B) || B.isSubclassOf(A);
}

/// Whether steps of \p Next lead from \p Start back to it.
template <typename T, typename NextFn>
static bool liesOnCycle(const T *Start, NextFn Next) {
  SmallVector<const T *> Work = {Start};
  llvm::SmallPtrSet<const T *, 8> Seen;
  while (!Work.empty() && !Seen.contains(Start))
    Next(*Work.pop_back_val(), [&](const T *To) {
      if (Seen.insert(To).second)
        Work.push_back(To);
    });
  return Seen.contains(Start);
}

void SchemaVerifier::checkInheritance(const Class &C) {
  for (const Class *Parent : C.Parents) {
    if (C.Key.size() != Parent->Key.size() && !Parent->Key.empty())
      fail(C.Range, "key-width",
           "'" + C.Name + "' must share the key of '" + Parent->Name + "'");
    if (C.Table.matches(Parent->Table) && !C.Table.empty() &&
        C.KindColumn.empty())
      fail(C.Range, "table-shared",
           "'" + C.Name + "' shares its table with '" + Parent->Name +
               "'; say which rows it has with 'where'");
    for (const Member *Above : Parent->getAllMembers()) {
      const Member *M = C.findMember(Above->Name);
      SourceRange At = M->Owner == &C ? M->Range : C.Range;
      if (M == Above || (M->IsImplicit && M->Ty.isAtomic()))
        continue;
      // An interface has no state, so its members need only fit.
      bool Implements = Above->Owner->IsInterface && !Above->isLink() &&
                        M->getOriginal() != Above->getOriginal();
      if (Implements && M->Ty.isSubtypeOf(Above->Ty))
        continue;
      if (!Implements && M->getOriginal() != Above->getOriginal())
        fail(At, "inherited-twice",
             "'" + C.Name + "' inherits both '" +
                 M->getOriginal()->getFullName() + "' and '" +
                 Above->getOriginal()->getFullName() + "'");
      else if (M->isLink() && Above->isLink() && !M->Ty.isSubtypeOf(Above->Ty))
        fail(At, "desc-two-meta-classes",
             "'" + C.Name + "' inherits the meta-class '" +
                 Above->getTarget()->Name + "', and '" + M->getTarget()->Name +
                 "' does not extend it");
      else if (!M->Ty.isSubtypeOf(Above->Ty))
        fail(At, "ill-formed-hierarchy",
             "the type '" + M->Ty.str() + "' of '" + M->getFullName() +
                 "' is no subtype of the inherited '" + Above->Ty.str() + "'");
      else if (M->K != Above->K || M->K == Member::Path ||
               M->K == Member::View || M->Via ||
               (!M->Columns.empty() && M->Columns != M->getOriginal()->Columns))
        fail(At, "ill-formed-hierarchy",
             "'" + M->getFullName() +
                 "' may narrow the inherited type, and change nothing else");
    }
  }
}

void SchemaVerifier::checkMapping(const Member &M) {
  auto Fit = [&](const ColumnList &Columns, size_t Wanted, const Twine &What) {
    if (Columns.size() != Wanted)
      fail(
          M.Range, "key-width",
          "'" + M.getFullName() + "' names " +
              pluralize(Columns.size(), "column") + " for " + What +
              (Wanted ? ", which has " + Twine(Wanted) : ", which is missing"));
  };
  auto FitTarget = [&](const ColumnList &Columns) {
    const ValueType &Item = M.Ty.getItem();
    if (Item.K == ValueType::Object)
      Fit(Columns, M.getTargetColumns().size(),
          "the key of '" + Item.Of->Name + "'");
    else if (Item.isAtomic())
      Fit(Columns, 1, "its value");
    else if (!Columns.empty())
      fail(M.Range, "bad-mapping",
           "the fields of '" + M.getFullName() + "' name their own columns");
  };
  if (M.Via) {
    if (M.Ty.isAtomic() || M.Owner->K == Class::Tuple ||
        (M.Ty.K == ValueType::Tuple))
      return fail(M.Range, "bad-mapping",
                  "'" + M.getFullName() + "' cannot have a table of its own");
    Fit(M.Via->From, M.Owner->Key.size(), "the key of '" + M.Owner->Name + "'");
    FitTarget(M.Via->To);
  } else if (!M.Columns.empty() && M.Ty.isSet()) {
    fail(M.Range, "bad-mapping",
         "the set '" + M.getFullName() +
             "' needs a table: 'via table(owner_column, element_column)'");
  } else if (!M.Columns.empty()) {
    FitTarget(M.Columns);
  }
}

void SchemaVerifier::checkView(const Member &M) {
  llvm::IntEqClasses Parts(M.Body.Variables.size());
  for (const Conjunction::Edge &E : M.Body.Edges)
    Parts.join(E.From, E.To);
  for (const Comparison &C : M.Body.Conditions)
    if (!C.Right[0].isConstant())
      Parts.join(C.Left.Var, C.Right[0].Var);
  Parts.compress();
  if (Parts.getNumClasses() != 1)
    fail(M.Range, "view-disconnected",
         "the body of the view '" + M.Name + "' is not connected");
}

void SchemaVerifier::checkMembers(const Class &C) {
  for (const Member *M : C.Members) {
    if (C.K == Class::Relation && !M->isLink() &&
        (M->Ty.K > ValueType::Object || M->K != Member::Stored))
      fail(M->Range, "relation-not-flat",
           "a relation holds only atomic values and objects");
    checkMapping(*M);
    if (M->K == Member::View)
      checkView(*M);
    if (M->isLink())
      Links.push_back(M);
    if (M->Ty.getItem().K == ValueType::Tuple &&
        Tuples.insert(M->getTarget()).second)
      checkMembers(*M->getTarget());
  }
}

/// The fields of a struct name their columns, so a row has room for only one
/// value of each. \p Row has the structs that it holds already.
bool SchemaVerifier::checkRow(const Class &C, TupleSet &Row) {
  for (const Member *M : C.Members) {
    if (M->Ty.getItem().K != ValueType::Tuple || M->K != Member::Stored ||
        (M->Ty.isSet() && !M->Via))
      continue;
    TupleSet Own;
    if (!M->Via && !Row.insert(M->getTarget()).second) {
      fail(M->Range, "bad-mapping",
           "'" + M->getFullName() + "' would share its columns with another '" +
               M->Ty.str() + "'; give it a struct of its own");
      return false;
    }
    if (!checkRow(*M->getTarget(), M->Via ? Own : Row))
      return false;
  }
  return true;
}

void SchemaVerifier::checkLink(const Member &M) {
  const Class &Meta = *M.getTarget();
  if (Meta.K != Class::Objects || M.Owner->K != Class::Objects)
    return fail(M.Range, "desc-relation",
                "only classes describe and are described");
  if (liesOnCycle(&M, [&](const Member &From, auto Visit) {
        for (const Member *Next : Links)
          if (areRelated(*Next->Owner, *From.getTarget()))
            Visit(Next);
      }))
    return fail(M.Range, "desc-cycle",
                "description must not be circular, but '" + M.Owner->Name +
                    "' is, through '" + Meta.Name + "', its own meta-class");
  for (const Member *Other : Links) {
    if (Other == &M)
      break;
    const Member *A = M.getOriginal(), *B = Other->getOriginal();
    if (A->IsImplicit && B->IsImplicit && !areRelated(*A->Owner, *B->Owner) &&
        areRelated(Meta, *Other->getTarget())) {
      fail(M.Range, "desc-two-classes",
           "'" + Other->getTarget()->Name + "' describes '" +
               Other->Owner->Name +
               "' already; to make this link a description of its own, name "
               "it with 'as'");
      break;
    }
  }
}

void SchemaVerifier::checkHomomorphism(const Homomorphism &H) {
  std::string Name = H.Instance->getFullName();
  if (H.isObserved()) {
    auto Fits = [](const std::vector<Constant> &Key, const Member &Link) {
      return Key.size() == Link.Columns.size() &&
             !llvm::is_contained(Key, Constant());
    };
    if (!llvm::all_of(H.Observed, [&](const Homomorphism::Pair &P) {
          return Fits(P.From, *H.FromLink) && Fits(P.To, *H.ToLink);
        }))
      fail(H.Range, "key-width",
           "each pair of '" + Name +
               "' needs one value for each column of the two links");
    return;
  }
  const ValueType &Reached = H.Meta->Ty.getItem();
  if (Reached.K != ValueType::Object ||
      !areRelated(*Reached.Of, *H.ToLink->getTarget()))
    return fail(H.Range, "hom-ends",
                "'" + H.Meta->getFullName() + "' leads to '" +
                    (Reached.Of ? Reached.Of->Name : Reached.str()) +
                    "', which does not describe '" +
                    H.Instance->getTarget()->Name + "'");
  if (liesOnCycle(&H, [&](const Homomorphism &From, auto Visit) {
        for (const Homomorphism &Next : S.getHomomorphisms())
          if (Next.Instance == From.Meta)
            Visit(&Next);
      }))
    return fail(H.Range, "hom-cycle",
                "simulation must not be circular, but '" + Name +
                    "' is simulated by itself");
  for (const Homomorphism &Other : S.getHomomorphisms()) {
    if (&Other == &H)
      break;
    if (Other.isObserved() || Other.FromLink != H.FromLink ||
        Other.ToLink != H.ToLink)
      continue;
    if (Other.Instance == H.Instance)
      return fail(H.Range, "hom-two-meta-relationships",
                  "'" + Name + "' is simulated by '" +
                      Other.Meta->getFullName() + "' already");
    if (Other.Meta == H.Meta)
      return fail(H.Range, "hom-two-relationships",
                  "'" + H.Meta->getFullName() + "' simulates '" +
                      Other.Instance->getFullName() + "' already");
  }
}

Error SchemaVerifier::run() {
  for (const Class *C : S.getClasses()) {
    checkInheritance(*C);
    checkMembers(*C);
    if (TupleSet Row; !C->Table.empty())
      checkRow(*C, Row);
  }
  for (const Member *Link : Links)
    checkLink(*Link);
  for (const Homomorphism &H : S.getHomomorphisms())
    checkHomomorphism(H);
  return std::move(Faults);
}

Error qopt::verifySchema(const Schema &S) { return SchemaVerifier(S).run(); }
