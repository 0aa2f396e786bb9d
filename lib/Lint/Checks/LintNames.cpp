//===- LintNames.cpp - Holds each step against the meta-level -------------===//
//
// What can be said of a step depends on its context:
//
//   described   it is a mistake if it finds nothing there;
//   empty       an earlier part is dead, so only a name that the meta-level has
//               nowhere is known to be a second mistake;
//   foreign     it may be meant for another document, as `code` is in
//               document('codes.xml')/code, and is not checked. It is suspect
//               if nothing else in the sheet or the schema has its name, and
//               that is in a namespace of the schema or near a name of it.
//
// It also counts the expressions, since it is what knows which are checked.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/DeadSteps.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

namespace {
class NameChecker {
public:
  NameChecker(const Node *Root, LintState &State, PassContext &Ctx)
      : Root(Root), State(State), Ctx(Ctx),
        Reach(Ctx.getAnalysis<Reachability>(Root)), Scope(*Ctx.getPathScope()),
        Space(*Scope.Space) {}

  /// \p IsDescribed stands in for the facts where \p N has no context nodes.
  /// Returns the like for the nodes of its value.
  bool visit(const Node *N, bool IsDescribed);

  /// The steps that may start from foreign nodes.
  SmallVector<SourceRange> Unchecked;

private:
  bool isForeign(const PlaceSet &Set) const {
    return Set.test(Space.getForeign());
  }
  bool hasPlace(const PlaceSet &Set, bool Named) const {
    return llvm::any_of(Set.set_bits(), [&](unsigned P) {
      return bool(Space.getName(P)) == Named && P != Space.getForeign();
    });
  }
  bool hasWildcard(const PlaceSet &Set) const;
  DeadStep explain(const StepNode *Step, const PlaceSet &From) const {
    return explainDeadStep(Step, From, Scope, Ctx.getTarget().Name);
  }

  bool visitInside(const Node *N, bool IsDescribed);
  void checkStep(const StepNode *Step, bool IsDescribed);
  void checkDescribed(const StepNode *Step, const Reachability::Facts &F);
  void checkExtension(const StepNode *Step, const Reachability::Facts &F);
  void checkForeign(const StepNode *Step, PlaceSet From);
  void suggestOperand(const StepNode *Step, DeadStep &Dead) const;
  void report(const StepNode *Step, DeadStep Dead, StringRef Verdict,
              std::optional<Check> Which = std::nullopt);

  const Node *Root;
  LintState &State;
  PassContext &Ctx;
  const Reachability &Reach;
  const PathScope &Scope;
  const Places &Space;
  /// From the root down to the node that is being visited.
  NodeVector Ancestors;
};
} // namespace

static bool testsName(const StepNode *Step) {
  return (Step->getTest().Kind == NodeTest::Name ||
          Step->getTest().Kind == NodeTest::AnyNamespace) &&
         Step->getAxis() != Axis::Namespace;
}

bool NameChecker::hasWildcard(const PlaceSet &Set) const {
  const MetaGraph &Graph = Space.getGraph();
  return llvm::any_of(Set.set_bits(), [&](unsigned P) {
    return P != MetaGraph::Document && P < Graph.size() &&
           Graph[P].isWildcard();
  });
}

/// A bare word may be a variable without its `$`, or a string without quotes.
void NameChecker::suggestOperand(const StepNode *Step, DeadStep &Dead) const {
  const NodeTest &Test = Step->getTest();
  ArrayRef<const Node *> Above = ArrayRef(Ancestors).drop_back();
  if (Step->getAxis() != Axis::Child || Step->namesAxis() ||
      !Test.Prefix.empty() || Above.empty() || !isa<PathNode>(Above.back()) ||
      !(Above.back()->getRange() == Step->getTestRange()))
    return;
  auto Suggest = [&](std::string Hint, std::string Text, bool IsSure) {
    Dead.Meant.clear();
    Dead.Reason += "; did you mean " + std::move(Hint) + "?";
    Dead.Replaced = IsSure ? Step->getTestRange() : SourceRange();
    Dead.Replacement = std::move(Text);
  };
  std::string Word = Test.Local.str(), Quoted = "'" + Word + "'";
  const Node *User = Above.size() > 1 ? Above.end()[-2] : nullptr;
  const auto *Binary = dyn_cast_or_null<BinaryNode>(User);
  bool IsCompared =
      Binary && isComparison(getGeneralComparison(Binary->getOperator()));
  bool IsValue = false;
  if (IsCompared) {
    const Node *Other = User->getChild(User->getChild(0) == Above.back());
    IsValue = isCallWith(Other, builtin::ReadsName) &&
              !State.Declared.getNamespaces(Word).empty();
    if (const Reachability::Facts *F = Reach.lookUp(Other))
      for (unsigned P : F->Out.set_bits())
        for (const ValueSet *Values : {Space.getValues(P), Space.getTokens(P)})
          IsValue |= Values && Values->allows(Word);
  }
  bool IsVariable = State.getVocabulary(Root, Ctx).Variables.count(Word);
  if (IsValue)
    Suggest("the string " + Quoted + ", in quotes", Quoted,
            !IsVariable && !Dead.Replaced.isValid());
  else if (IsVariable && Dead.Meant.empty())
    Suggest("'$" + Word + "'", "", false);
  else if (IsVariable)
    Dead.Replaced = {};
  else if (Dead.Meant.empty() && Dead.Why == DeadStep::Unknown && User &&
           User->getChild(0) != Above.back() &&
           (IsCompared || isCallOf(User, Builtin::Contains) ||
            isCallOf(User, Builtin::StartsWith)))
    Suggest("the string " + Quoted + ", in quotes", "", false);
}

void NameChecker::report(const StepNode *Step, DeadStep Dead, StringRef Verdict,
                         std::optional<Check> Which) {
  bool IsNegated = llvm::count_if(Ancestors,
                                  [](const Node *N) {
                                    return isCallOf(N, Builtin::Not) ||
                                           isCallOf(N, Builtin::Empty);
                                  }) %
                   2;
  if (!Which)
    Which = Dead.Why == DeadStep::WrongNamespace ? Check::WrongNamespace
            : Dead.Why == DeadStep::Unknown      ? Check::UnknownName
            : IsNegated                          ? Check::RedundantTest
                                                 : Check::MisplacedName;
  suggestOperand(Step, Dead);
  Finding &F = State.warn(*Which, Step->getTestRange(),
                          "'" + Dead.Asked + "' " + Verdict + ": " +
                              Dead.Reason + Dead.getHint(),
                          Dead.Asked, Ctx);
  // The first few of all the schema's names are of no help.
  if (StringRef(Dead.Reason).ends_with(" anywhere"))
    Dead.Notes.clear();
  for (const std::string &Note : Dead.Notes)
    F.Diag.note(Note);
  if (*Which != Check::SuspiciousName)
    State.suggest(F, Dead.Replaced, Dead.Replacement, Ctx);
}

static constexpr llvm::StringLiteral
    IsDead = "can never match",
    IsUndeclared = "can never match, unless in an extension point";

/// The step finds nothing but what a wildcard of the schema lets in.
void NameChecker::checkExtension(const StepNode *Step,
                                 const Reachability::Facts &F) {
  const MetaGraph &Graph = Space.getGraph();
  if (Graph.Basis.Kind != MetaBasis::Schema || !Step->getTest().URI.empty() ||
      Step->getTest().Kind != NodeTest::Name || State.Declared.has(Step) ||
      !hasPlace(F.In, /*Named=*/true))
    return;
  DeadStep Dead = explain(Step, F.In);
  // The local elements of an XSD may be in no namespace, which none owns.
  bool IsMistake = Step->getAxis() == Axis::Attribute
                       ? Dead.Replaced.isValid()
                       : Dead.Why == DeadStep::WrongNamespace ||
                             Dead.Replaced.isValid() ||
                             (State.Declared.hasNamespace("") &&
                              !Graph.OwnedNamespaces.empty());
  if (IsMistake)
    report(Step, std::move(Dead), IsUndeclared);
}

void NameChecker::checkDescribed(const StepNode *Step,
                                 const Reachability::Facts &F) {
  if (hasPlace(F.Unfiltered, /*Named=*/true))
    return State.noteAlive(Step->getTestRange(), Ctx);
  if (F.Unfiltered.any())
    return checkExtension(Step, F);
  // A DTD does not say that a `chapter` cannot be the root, and no schema says
  // which of its local elements a foreign one may hold.
  if (State.Declared.has(Step) && !hasPlace(F.In, /*Named=*/true) &&
      (hasWildcard(F.In) || Space.getGraph().Basis.GuessesRoots))
    return;
  report(Step, explain(Step, F.In),
         hasWildcard(Space.follow(Step->getAxis(), F.In)) ? IsUndeclared
                                                          : IsDead);
}

/// \p From has the described places that the step may start from too.
void NameChecker::checkForeign(const StepNode *Step, PlaceSet From) {
  Unchecked.push_back(Step->getTestRange());
  const NodeTest &Test = Step->getTest();
  bool IsOwned = !Test.URI.empty() && Step->getAxis() != Axis::Attribute &&
                 State.Declared.hasNamespace(Test.URI);
  From.reset(Space.getForeign());
  // What nothing runs is most likely written for the described documents too.
  bool MayBeDescribed =
      From.any() || (!State.Site.Obstacle.empty() &&
                     State.Site.Module->getTraits().IsComplete);
  if (Test.Kind != NodeTest::Name || State.Declared.has(Step) ||
      (!IsOwned && (!MayBeDescribed || !Test.URI.empty())) ||
      State.getVocabulary(Root, Ctx).Uses.lookup(Test.Local) > 1)
    return;
  DeadStep Dead = explain(Step, From.any() ? From : Space.getAll());
  if (IsOwned || (!Dead.Meant.empty() && Dead.Why == DeadStep::Unknown))
    report(Step, std::move(Dead), "can never match in a described document",
           Check::SuspiciousName);
}

void NameChecker::checkStep(const StepNode *Step, bool IsDescribed) {
  const Reachability::Facts *F = Reach.lookUp(Step);
  bool HasContext = F && F->In.any();
  if (!IsDescribed)
    return checkForeign(Step, HasContext ? F->In : Space.getNone());
  if (HasContext)
    return checkDescribed(Step, *F);
  if (State.Declared.has(Step))
    return;
  Axis Down =
      Step->getAxis() == Axis::Attribute ? Axis::Attribute : Axis::Child;
  if (Space.follow(Down, Step->getTest(), Space.getAll()).any())
    return;
  DeadStep Dead = explain(Step, Space.getAll());
  if (Dead.Why == DeadStep::Unknown) {
    // Only its place would tell which name is meant.
    Dead.Reason = "it does not occur anywhere";
    Dead.Replaced = {};
  }
  report(Step, std::move(Dead),
         hasWildcard(Space.getAll()) ? IsUndeclared : IsDead);
}

bool NameChecker::visitInside(const Node *N, bool IsDescribed) {
  NodeList Children = N->getChildren();
  if (const auto *Step = dyn_cast<StepNode>(N)) {
    if (testsName(Step))
      checkStep(Step, IsDescribed);
    for (const Node *Predicate : Children)
      visit(Predicate, IsDescribed);
    return IsDescribed;
  }
  if (isa<PathNode, MappingNode, ClosureNode>(N)) {
    for (const Node *Part : Children)
      IsDescribed = visit(Part, IsDescribed);
    return IsDescribed;
  }
  if (isa<FilterNode>(N)) {
    IsDescribed = visit(Children.front(), IsDescribed);
    for (const Node *Predicate : Children.drop_front())
      visit(Predicate, IsDescribed);
    return IsDescribed;
  }
  if (const auto *Use = dyn_cast<ParameterNode>(N))
    return State.DescribedVariables.count(Use->getVariable());

  SmallVector<bool, 4> Parts;
  for (const Node *Child : Children)
    Parts.push_back(Child &&
                    visit(Child, IsDescribed && (sharesFocusWithOperands(N) ||
                                                 isa<ProgramNode>(N))));
  if (const auto *Binder = dyn_cast<BinderNode>(N);
      Binder && !Parts.empty() && Parts[0] && !Binder->is(BinderKind::External))
    State.DescribedVariables.insert(Binder->getBound());
  if (isa<IfNode>(N))
    return Parts[1] && Parts[2];
  if (isa<FLWORNode>(N))
    return Parts.back();
  if (isCallWith(N, builtin::PassesItems))
    return Parts[0];
  if (isCallOf(N, Builtin::Current))
    return !isForeign(Scope.Context);
  return isa<UnionNode, SequenceNode, BinaryNode>(N) &&
         !llvm::is_contained(Parts, false);
}

bool NameChecker::visit(const Node *N, bool IsDescribed) {
  const Reachability::Facts *F = Reach.lookUp(N);
  if (F && F->In.any())
    IsDescribed = !isForeign(F->In) && !State.Site.MeetsOtherTrees;
  Ancestors.push_back(N);
  IsDescribed = visitInside(N, IsDescribed);
  Ancestors.pop_back();
  if (F && F->Out.any())
    return !isForeign(F->Out) && !State.Site.MeetsOtherTrees;
  return IsDescribed;
}

/// What counts as an expression: in XQuery each outermost path, and else all.
static NodeVector findCounted(const Node *Root) {
  NodeVector Paths;
  if (isa<ProgramNode>(Root))
    walk(Root, [&](const Node *N) {
      if (isa<PathNode>(N))
        Paths.push_back(N);
      return !isa<PathNode>(N);
    });
  return Paths.empty() ? NodeVector{Root} : Paths;
}

void qopt::lintNames(const Node *Root, LintState &State, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope)
    return State.count(Root->getRange(),
                       !Ctx.getSchema() ? "no -schema is given"
                       : Ctx.getTarget().storesTables() && !Ctx.getDatabase()
                           ? "no -meta is given"
                           : "",
                       Ctx);
  if (!State.Site.Module)
    State.Site = {};
  SmallVector<SourceRange> Unchecked;
  StringRef Obstacle = State.Site.Obstacle;
  if (Scope->Space && Ctx.getAnalysis<Reachability>(Root).isKnown()) {
    NameChecker Checker(Root, State, Ctx);
    State.Site.IsDescribed =
        Checker.visit(Root, !Scope->Context.test(Scope->Space->getForeign()) &&
                                !State.Site.MeetsOtherTrees);
    Unchecked = std::move(Checker.Unchecked);
  } else {
    Obstacle = Scope->Space ? "it is too large to follow through the meta-level"
                            : "no -meta is given";
    walk(Root, [&](const Node *N) {
      if (isa<StepNode>(N) && testsName(cast<StepNode>(N)))
        Unchecked.push_back(N->getRange());
      return true;
    });
  }
  if (Obstacle.empty())
    Obstacle = "this step may start from another document, a temporary tree or "
               "a value that comes from outside";

  llvm::sort(Unchecked,
             [](SourceRange A, SourceRange B) { return A.Begin < B.Begin; });
  for (const Node *Counted : findCounted(Root)) {
    SourceRange Whole = Counted->getRange();
    const auto *First = llvm::partition_point(
        Unchecked, [&](SourceRange R) { return R.Begin < Whole.Begin; });
    if (First != Unchecked.end() && First->Begin < Whole.End)
      State.count(*First, Obstacle, Ctx);
    else
      State.count(Whole, "", Ctx);
  }
}
