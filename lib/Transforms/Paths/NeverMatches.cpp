//===- NeverMatches.cpp - Says why a path can never match -----------------===//

#include "Transforms/Paths/NeverMatches.h"
#include "qopt/Analysis/HTMLHints.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

static constexpr llvm::StringLiteral NeverMatches = "never-matches";

/// Whether it is no mistake of a sheet's author that \p Step finds nothing.
static bool isExcused(const StepNode *Step, const PathScope &Scope) {
  if (!Scope.Site)
    return false;
  // `@*|node()` is written for whatever may be there.
  if (Step->getTest().Kind != NodeTest::Name)
    return !Scope.Site->isPattern() && Scope.Use != ResultUse::Truth;
  auto HasStep = [&](const Node *N) {
    return N->getRange().Begin <= Step->getRange().Begin &&
           Step->getRange().End <= N->getRange().End;
  };
  bool IsNegated = false, IsAtRoot = false;
  walk(Scope.Site->getRoot(), [&](const Node *N) {
    if (!HasStep(N))
      return false;
    IsNegated ^= isCallOf(N, Builtin::Not);
    if (const auto *Path = dyn_cast<PathNode>(N))
      IsAtRoot = Path->isAbsolute() && !Path->getChildren().empty() &&
                 HasStep(Path->getChild(0));
    return true;
  });
  // not(.//note) repeats what the schema says, but not(.//ntoe) is a typo. And
  // a DTD does not say that a `chapter` cannot be the root.
  const Places &Space = *Scope.Space;
  IsAtRoot &= Scope.Site->isPattern() && Space.getGraph().Basis.GuessesRoots;
  Axis Down =
      Step->getAxis() == Axis::Attribute ? Axis::Attribute : Axis::Child;
  return (IsNegated || IsAtRoot) &&
         Space.follow(Down, Step->getTest(), Space.getAll()).any();
}

/// No node on the axis of \p Step passes its test.
static void warnNoSuchNode(const StepNode *Step, const Reachability &Reach,
                           PassContext &Ctx) {
  if (isExcused(Step, Reach.getScope()))
    return;
  DeadStep Dead = explainDeadStep(Step, Reach.lookUp(Step)->In,
                                  Reach.getScope(), Ctx.getTarget().Name);
  Diagnostic &D =
      Ctx.warning(Step->getTestRange(), NeverMatches, Dead.getMessage());
  for (const std::string &Note : Dead.Notes)
    D.note(Note);
}

/// The names, or the values, that a subject of a comparison can have.
static std::set<std::string> collectStrings(const Node *Subject,
                                            const PlaceSet &In,
                                            const Reachability &Reach) {
  const Places &Space = Reach.getSpace();
  Builtin Which = getCalledBuiltin(Subject);
  bool ReadsName = isCallWith(Subject, builtin::ReadsName);
  if (isa<CallNode>(Subject) && Subject->getChildren().size() == 1)
    Subject = Subject->getChild(0);
  const Reachability::Facts *F = Reach.lookUp(Subject);
  std::set<std::string> Strings;
  for (unsigned P : (F && !F->Out.empty() ? F->Out : In).set_bits()) {
    const MetaName *Name = Space.getName(P);
    if (ReadsName && Name)
      Strings.insert(Which == Builtin::Name        ? Name->getSpelling()
                     : Which == Builtin::LocalName ? Name->Local
                                                   : Name->URI);
    else if (const ValueSet *Values =
                 Space.getValues(P) ? Space.getValues(P) : Space.getTokens(P))
      for (const auto &Entry : Values->Counts)
        Strings.insert(Entry.first);
  }
  return Strings;
}

/// Looks for a set that is always empty among the operands of \p N.
static bool warnEmptyOperand(const Node *N, const Reachability &Reach,
                             PassContext &Ctx) {
  for (const Node *Operand : N->getChildren()) {
    const Reachability::Facts *F = Reach.lookUp(Operand);
    if (!F || F->In.none())
      continue;
    if (Operand->getType().is(TypeKind::NodeSet) && F->Out.none()) {
      warnNeverSelects(Operand, Reach, Ctx);
      return true;
    }
    if (isa<CallNode>(Operand) && warnEmptyOperand(Operand, Reach, Ctx))
      return true;
  }
  return false;
}

/// Warns of each part below \p N that cannot match, and says if there is one.
static bool warnDeadParts(const Node *N, const Reachability &Reach,
                          PassContext &Ctx) {
  bool Found = false;
  walk(N, [&](const Node *Part) {
    const Reachability::Facts *F = Reach.lookUp(Part);
    if (Part == N || !F || F->In.none())
      return Part == N;
    bool IsSet = Part->getType().is(TypeKind::NodeSet);
    if (IsSet ? F->Out.any() : !isCondition(Part) || F->Result.MayHold.any())
      return true;
    Found = true;
    if (IsSet)
      warnNeverSelects(Part, Reach, Ctx);
    else
      warnNeverHolds(Part, Reach, Ctx);
    return false;
  });
  return Found;
}

bool qopt::warnNeverHolds(const Node *N, const Reachability &Reach,
                          PassContext &Ctx) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || F->Result.MayHold.any())
    return false;
  if (N->getType().is(TypeKind::NodeSet)) {
    warnNeverSelects(N, Reach, Ctx);
    return true;
  }
  if (isa<LogicalNode>(N) || isCallOf(N, Builtin::Boolean)) {
    bool Warned = false;
    for (const Node *Operand : N->getChildren())
      Warned |= warnNeverHolds(Operand, Reach, Ctx);
    return Warned;
  }
  if (isLaterSyntax(N) && !isa<BinaryNode>(N))
    return warnDeadParts(N, Reach, Ctx);
  if (N->getChildren().size() != 2)
    return false;
  if (warnEmptyOperand(N, Reach, Ctx))
    return true;

  std::optional<LiteralComparison> C = LiteralComparison::match(N);
  std::set<std::string> Strings =
      collectStrings(C ? C->Subject : N->getChild(0), F->In, Reach);
  if (Strings.empty())
    return false;
  std::optional<MissedClass> Missed = findMissedClass(N, Reach);
  bool MayBeTypo =
      !Missed && C && C->Op == Operator::Equal && C->Literal->isString();
  std::string Meant =
      MayBeTypo ? findNearName(C->Literal->getValue(), Strings).Name : "";
  Ctx.warning(N->getRange(), NeverMatches,
              "this condition can never match: no value there satisfies it" +
                  (Meant.empty() ? "" : "; did you mean '" + Meant + "'?"))
      .note(Missed ? Missed->getNote() : listWhatOccurs(Strings));
  return true;
}

void qopt::warnNeverSelects(const Node *N, const Reachability &Reach,
                            PassContext &Ctx) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (!F || F->In.none() || F->Out.any())
    return;
  if (isa<PathNode, UnionNode>(N)) {
    // Of a path, only the first empty part has a context.
    for (const Node *Part : N->getChildren())
      warnNeverSelects(Part, Reach, Ctx);
    return;
  }
  if (!isa<StepNode, FilterNode>(N)) {
    if (isLaterSyntax(N))
      warnDeadParts(N, Reach, Ctx);
    return;
  }
  if (F->Unfiltered.none()) {
    if (const auto *Step = dyn_cast<StepNode>(N))
      return warnNoSuchNode(Step, Reach, Ctx);
    return warnNeverSelects(N->getChild(0), Reach, Ctx);
  }
  for (const Node *Predicate :
       N->getChildren().drop_front(isa<FilterNode>(N))) {
    const Reachability::Facts *P = Reach.lookUp(Predicate);
    if (P->Result.MayHold.any())
      continue;
    // A plain false() is meant to match nothing.
    if (!warnNeverHolds(Predicate, Reach, Ctx) &&
        !Predicate->getChildren().empty())
      Ctx.warning(Predicate->getRange(), NeverMatches,
                  "this condition can never match: it is false at " +
                      listPlaces(Reach.getSpace(), P->In));
    return;
  }
}
