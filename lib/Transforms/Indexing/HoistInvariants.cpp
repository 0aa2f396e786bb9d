//===- HoistInvariants.cpp - Computes once what never changes -------------===//
//
// count(//a) in a template becomes a global variable. What reads a local
// variable, or the parent of a loop's nodes, becomes a variable before the
// loop, or before the instruction whose predicate it stands in.
//
// Another document forbids the first: in <xsl:for-each select="document('x')">,
// //a searches that one. An error forbids both: under <xsl:if test="$nodes">,
// count($p/a) is safe, but elsewhere $p may be a string.
//
// libxslt computes each variable where it is declared, even if nothing reads
// it. So an expression leaves a condition only if it is cheap beside the runs.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Indexing/Equalities.h"
#include "Transforms/Indexing/WayDown.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/ADT/MapVector.h"

using namespace qopt;

/// A path that looks at fewer nodes costs no more than a variable.
static constexpr double FewestVisitsToHoist = 24;
/// One search that may be in vain is little beside this many that may be saved.
static constexpr double FewestRunsToRisk = 16;
/// Without counts, any template may be one that never runs. This many searches
/// of a whole document take about as long as to parse it.
static constexpr unsigned MostSearchesUnseen = 8;

namespace {
/// Where an expression is to be computed.
struct Landing {
  enum Level { Global, Loop, Predicate } Kind;
  /// The loop, or the instruction with the predicate.
  const ElementNode *Before = nullptr;
  /// What `..` is there, if that is known.
  const Node *Parent = nullptr;
};

class Hoister {
public:
  explicit Hoister(SheetRewriter &R) : R(R), B(R.B) {}
  const Node *hoistToGlobal(const Spot &At);
  const Node *hoistToLocal(const Spot &At);

private:
  bool isDeclaredOutside(const Node *N, const Landing &To) const;
  const Node *liftPath(const Spot &At, const Node *Path, const Landing &To);
  /// \p N as it is spelled at \p To, or null if it may vary there.
  const Node *lift(const Spot &At, const Node *N, const Landing &To);
  double countVisits(const Node *N) const;
  bool isWorthwhile(const Node *Value) const;
  bool isConditional(const Spot &At, const ElementNode *Within) const;
  bool isInFailingInvariant(const Spot &At) const;
  /// What is to be computed for \p At, or null.
  const Node *prepare(const Spot &At, const Landing &To);
  const Node *hoistPrefix(const Spot &At);
  const Node *addGlobal(const Spot &At, const Node *Value);
  const Node *addLocal(const Spot &At, const Node *Value, const Landing &To);
  const Node *findParentOfAll(const EmbeddedNode *E, const Node *Path,
                              size_t Size);
  const Node *holdBack(const Spot &At, const Twine &Why) {
    // One remark serves an expression and its parts.
    if (!Refused.insert(At.N).second ||
        (At.Outer && Refused.contains(At.Outer->N)))
      return nullptr;
    return R.keep(At, "hoist-kept", "this never changes, but stays: " + Why);
  }

  SheetRewriter &R;
  Builder &B;
  unsigned Searches = 0;
  llvm::DenseSet<const Node *> Refused;
  /// The new variables before each loop or instruction, with their values.
  llvm::MapVector<const ElementNode *,
                  SmallVector<std::pair<const Node *, const ElementNode *>, 1>>
      Locals;
};
} // namespace

static bool isWideStep(const Node *N) {
  const auto *Step = dyn_cast<StepNode>(N);
  return Step && (Step->getAxis() == Axis::Descendant ||
                  Step->getAxis() == Axis::DescendantOrSelf ||
                  Step->getAxis() >= Axis::FollowingSibling);
}

static bool isUpward(const Node *Part) {
  const auto *Step = dyn_cast<StepNode>(Part);
  if (!Step)
    return isCallOf(Part, Builtin::Current);
  return Step->getAxis() == Axis::Self ||
         (Step->getAxis() >= Axis::Parent &&
          Step->getAxis() <= Axis::AncestorOrSelf);
}

/// Whether \p N takes time that is linear in the document, at most.
static bool isLinear(const Node *N) {
  return !containsNode(N, [](const Node *Owner) {
    if (isa<PathNode>(Owner))
      return llvm::count_if(Owner->getChildren(), [](const Node *Part) {
               return isa<StepNode>(Part) &&
                      cast<StepNode>(Part)->getAxis() >= Axis::FollowingSibling;
             }) > 0;
    return isa<StepNode, FilterNode>(Owner) &&
           llvm::any_of(Owner->getChildren().drop_front(isa<FilterNode>(Owner)),
                        [](const Node *Predicate) {
                          return containsNode(Predicate, [](const Node *Inner) {
                            return isa<PathNode>(Inner) &&
                                   !readsOnlyBelow(Inner);
                          });
                        });
  });
}

bool Hoister::isDeclaredOutside(const Node *N, const Landing &To) const {
  return !containsNode(N, [&](const Node *Part) {
    const auto *Use = dyn_cast<ParameterNode>(Part);
    if (!Use)
      return false;
    // A `for` in the expression may have bound it.
    if (R.Values.getBinders(Use->getVariable()).empty())
      return true;
    return llvm::any_of(R.Values.getBinders(Use->getVariable()),
                        [&](const ElementNode *Binder) {
                          // A Schematron pattern's variables are its own.
                          if (To.Kind == Landing::Global)
                            return !R.Values.getParent(Binder) ||
                                   !R.Values.getParent(Binder)->is(
                                       Construct::Program);
                          while (Binder && Binder != To.Before)
                            Binder = R.Values.getParent(Binder);
                          return Binder != nullptr;
                        });
  });
}

/// For a path that starts at the context node or at current().
const Node *Hoister::liftPath(const Spot &At, const Node *Path,
                              const Landing &To) {
  NodeList Parts = Path->getChildren();
  size_t Size = Parts.take_while(isUpward).size();
  NodeVector Lifted;
  bool IsAbsolute = true;
  // `..` or `current()/..`, in the focus that is left.
  size_t Skipped = Size > 0 && isCallOf(Parts[0], Builtin::Current);
  bool HasFocus =
      To.Kind == Landing::Predicate ? !Skipped : Skipped || !At.Filtered;
  if (To.Parent && HasFocus && Size > Skipped &&
      isBareStep(Parts[Skipped], Axis::Parent)) {
    Lifted.assign(To.Parent->getChildren().begin(),
                  To.Parent->getChildren().end());
    IsAbsolute = isAbsolutePath(To.Parent);
    Size = Skipped + 1;
  } else if (auto Fixed = spellFixedNode(R, At.E, Path, Size);
             Fixed && To.Kind == Landing::Global) {
    Lifted = *Fixed;
  } else {
    return nullptr;
  }
  // The rest must be the same wherever it starts.
  const Node *Rest = R.makePath(Parts.drop_front(Size), /*IsAbsolute=*/true);
  unsigned Allowed = reads::Root | reads::Global | reads::Local | reads::Key;
  if (To.Kind == Landing::Predicate)
    Allowed |= reads::Current;
  if (!readsOnly(Rest, Allowed))
    return nullptr;
  llvm::append_range(Lifted, Rest->getChildren());
  return R.makePath(Lifted, IsAbsolute);
}

const Node *Hoister::lift(const Spot &At, const Node *N, const Landing &To) {
  unsigned Varying = reads::Item | reads::Position | reads::Anything;
  if (To.Kind != Landing::Predicate)
    Varying |= reads::Current;
  unsigned Reads = findReads(N);
  if (!(Reads & Varying))
    return N;
  if (Reads & (reads::Position | reads::Anything))
    return nullptr;
  if (isa<PathNode>(N))
    return isAbsolutePath(N) ? nullptr : liftPath(At, N, To);
  if (!sharesFocusWithOperands(N) || N->getChildren().empty())
    return nullptr;
  NodeVector Operands;
  for (const Node *Child : N->getChildren())
    if (!Operands.emplace_back(lift(At, Child, To)))
      return nullptr;
  return B.withChildren(N, Operands);
}

/// For one run, with Many for what cannot be told.
double Hoister::countVisits(const Node *N) const {
  double Visits = 0;
  walk(N, [&](const Node *Part) {
    if (isa<FilterNode>(Part) && isa<ParameterNode>(Part->getChild(0)))
      Visits += R.Sizes.countNodes(Part->getChild(0), false);
    if (!isa<PathNode>(Part))
      return true;
    NodeList Steps = Part->getChildren();
    // One step to the root element or to an attribute finds it at once.
    size_t Long = llvm::count_if(Steps, [](const Node *Step) {
      return isWideStep(Step) || getStepAlong(Step, Axis::Child);
    });
    if (Long > size_t(isAbsolutePath(Part)))
      Visits += R.Sizes.countVisits(Steps, isAbsolutePath(Part));
    else if (llvm::any_of(Steps, isWideStep))
      Visits += R.Sizes.getDocumentSize();
    return true;
  });
  return Visits;
}

bool Hoister::isWorthwhile(const Node *Value) const {
  if (R.Ctx.rewritesAlways())
    return containsNode(
        Value, [](const Node *N) { return isa<StepNode, FilterNode>(N); });
  return countVisits(Value) >= FewestVisitsToHoist;
}

/// Whether a run of \p Within, or of its template, may leave out \p At.
bool Hoister::isConditional(const Spot &At, const ElementNode *Within) const {
  const ElementNode *Element = R.Values.getParent(At.E);
  // In Schematron, what is inside an assertion is the text for a fault.
  bool IsXSLT = R.Module->getTraits().Language == SheetLanguage::XSLT;
  if (Element->is(Construct::When) &&
      *getElements(R.Values.getParent(Element)->getContent()).begin() !=
          Element)
    return true;
  for (const ElementNode *Outer = R.Values.getParent(Element);
       Element != Within && Outer && Outer != Within;
       Outer = R.Values.getParent(Outer))
    if (Outer->is(Construct::If) || Outer->is(Construct::When) ||
        Outer->is(Construct::Otherwise) ||
        (Outer->is(Construct::Other) && !IsXSLT) ||
        (Within && Outer->is(Construct::ForEach)))
      return true;
  return At.IsGuarded || Element->is(Construct::Parameter);
}

/// Saxon tests the predicate of c[string($new)] first, even if there is no `c`.
/// It takes such a part out of any other loop too.
bool Hoister::isInFailingInvariant(const Spot &At) const {
  bool IsInLoop =
      At.Filtered || At.IsGuarded || R.Values.getFocusOwner(At.E)->getSelect();
  for (const Spot *Inner = &At; IsInLoop && Inner->Outer;
       Inner = Inner->Outer) {
    const Node *Around = Inner->Outer->N;
    if (!isa<BinaryNode, UnaryNode, CallNode>(Around) ||
        llvm::any_of(Around->getChildren(), [&](const Node *Operand) {
          return Operand != Inner->N && dependsOnItem(Operand);
        }))
      return false;
    if (R.Values.getShape(At.E, Around).MayFail)
      return true;
  }
  return false;
}

const Node *Hoister::prepare(const Spot &At, const Landing &To) {
  const Node *Value = lift(At, At.N, To);
  if (!Value || !isDeclaredOutside(Value, To) || !isWorthwhile(Value))
    return nullptr;
  // `..` is quick, however long the way from the root may be.
  if (isa<PathNode>(At.N) &&
      llvm::all_of(At.N->getChildren(), [](const Node *Part) {
        return isUpward(Part) && Part->getChildren().empty();
      }))
    return nullptr;
  // The root there must be the root here.
  const EmbeddedNode *There =
      To.Kind == Landing::Loop ? To.Before->getSelect() : At.E;
  if ((findReads(Value) & reads::Root) &&
      (!R.Values.runsInSource(At.E, At.N) ||
       (To.Kind != Landing::Global &&
        !R.Values.runsInSource(There, There->getRoot()))))
    return nullptr;
  if (R.Values.getShape(At.E, At.N).MayFail)
    return holdBack(At, "it may raise an error");
  if (R.Engine.LiftsFromLoops && isInFailingInvariant(At))
    return holdBack(At, "the engine might then raise an error of the "
                        "expression around it");
  if (R.isFragile(At))
    return holdBack(At, "the engine's answer depends on how it is spelled");
  // An engine can then stop at the first node.
  return At.IsTruth && Value->getType().is(TypeKind::NodeSet)
             ? createCall(B, Builtin::Boolean, Value)
             : Value;
}

static std::string nameHoisted(const Node *Value) {
  if (NodeList Parts = getParts(Value);
      !Parts.empty() && isCallOf(Parts[0], Builtin::Current))
    return "current-" + (isBareStep(Parts.back(), Axis::Parent)
                             ? "parent"
                             : describeValue(Value));
  std::string Word = describeValue(Value);
  if (takesFirst(Value))
    return "first-" + Word;
  bool IsSet = Value->getType().is(TypeKind::NodeSet) &&
               !StringRef(Word).starts_with("all");
  return (IsSet ? "all-" : "") + Word +
         (isa<BinaryNode, LogicalNode>(Value) ? "-result" : "");
}

const Node *Hoister::addGlobal(const Spot &At, const Node *Value) {
  if (StringRef Obstacle = R.findDeclarationObstacle(); !Obstacle.empty())
    return holdBack(At, Obstacle);
  if (!R.Engine.IsLazy && !R.Ctx.rewritesAlways() && !R.hasGlobal(Value)) {
    bool IsCounted = R.Sizes.hasCounts();
    bool IsWide = containsNode(Value, isWideStep);
    bool IsSafe = isConditional(At, nullptr)
                      ? isLinear(Value) && At.Runs >= FewestRunsToRisk &&
                            (IsCounted || !IsWide)
                      : IsCounted || isLinear(Value);
    if (!IsSafe || (!IsCounted && IsWide && ++Searches > MostSearchesUnseen))
      return holdBack(At, "the engine would compute it even if it is not used");
  }
  const Node *Use = R.getGlobal(Value, nameHoisted(Value));
  R.Ctx.remark(At.N->getRange(), "hoisted",
               "this is the same each time, and is now computed once, as " +
                   cast<ParameterNode>(Use)->getSpelling());
  return Use;
}

/// For //a[$varies], that is //a.
const Node *Hoister::hoistPrefix(const Spot &At) {
  NodeList Parts = At.N->getChildren();
  if (!isAbsolutePath(At.N) || R.Engine.IndexesNames ||
      (R.Ctx.getGraph() && !R.Ctx.rewritesAlways()))
    return nullptr;
  constexpr unsigned Fixed = reads::Item | reads::Root | reads::Global;
  size_t Size =
      Parts.take_while([](const Node *Part) { return readsOnly(Part, Fixed); })
          .size();
  const auto *Step =
      Size < Parts.size() ? dyn_cast<StepNode>(Parts[Size]) : nullptr;
  if (!Step || Step->getTest().Kind != NodeTest::Name ||
      mayBePositional(Step->getPredicates()) || R.mayAct(Step))
    return nullptr;
  NodeVector Prefix(Parts.take_front(Size));
  Prefix.push_back(R.makeStep(Step->getAxis(), Step->getTest()));
  const Node *Value = R.makePath(Prefix, /*IsAbsolute=*/true);
  if (llvm::none_of(Prefix, isWideStep) || !R.Values.runsInSource(At.E, At.N) ||
      !isDeclaredOutside(Value, {Landing::Global}) ||
      R.Values.getShape(At.E, Value).MayFail || R.isFragile(At))
    return nullptr;
  const Node *Use = addGlobal(At, Value);
  if (!Use)
    return nullptr;
  NodeVector New = {R.makeFilter(Use, Step->getPredicates())};
  llvm::append_range(New, Parts.drop_front(Size + 1));
  return R.makePath(New);
}

const Node *Hoister::hoistToGlobal(const Spot &At) {
  // XSLT 1.0 allows no variable in a pattern.
  if (At.E->isPattern() || At.Runs < 2)
    return nullptr;
  const Node *Value = prepare(At, {Landing::Global});
  return Value ? addGlobal(At, Value) : hoistPrefix(At);
}

/// The one parent of all nodes to which the first \p Size parts of \p Path
/// lead, as a path, or null.
const Node *Hoister::findParentOfAll(const EmbeddedNode *E, const Node *Path,
                                     size_t Size) {
  if (!isa<PathNode>(Path) || Size == 0)
    return nullptr;
  const Node *Last = Path->getChild(Size - 1);
  NodeList Above = Path->getChildren().take_front(Size - 1);
  const Node *Parent = R.makePath(Above, isAbsolutePath(Path));
  return (getStepAlong(Last, Axis::Child) ||
          getStepAlong(Last, Axis::Attribute)) &&
                 R.Values.isSingle(E, Above) &&
                 !R.Values.getShape(E, Parent).MayFail &&
                 !(findReads(Parent) & reads::Position)
             ? Parent
             : nullptr;
}

const Node *Hoister::addLocal(const Spot &At, const Node *Value,
                              const Landing &To) {
  auto &Known = Locals[To.Before];
  auto *Same = llvm::find_if(Known, [&](const auto &Entry) {
    return isSameXPath(Entry.first, Value);
  });
  if (Same == Known.end()) {
    const ElementNode *Parent = R.Values.getParent(To.Before);
    Known.emplace_back(Value, R.makeVariable(Parent, Value, nameHoisted(Value),
                                             /*IsGlobal=*/false));
    Same = &Known.back();
    R.Editor.insertBefore(To.Before, Same->second);
  }
  const Node *Use = R.makeUse(Same->second, Value->getType());
  R.Ctx.remark(At.N->getRange(), "hoisted",
               Twine("this is the same for each node, and is now computed "
                     "before the ") +
                   (To.Kind == Landing::Loop ? "loop" : "search") + ", as " +
                   cast<ParameterNode>(Use)->getSpelling());
  return Use;
}

const Node *Hoister::hoistToLocal(const Spot &At) {
  // Saxon takes what it can out of loops by itself, but knows nothing of `..`.
  if (At.E->isPattern() || R.hasMixedSettings() ||
      (R.Engine.LiftsFromLoops && !R.Ctx.rewritesAlways() &&
       !(findReads(At.N) & reads::Item)))
    return nullptr;
  SmallVector<std::pair<Landing, double>, 2> Landings;
  const ElementNode *Owner = R.Values.getFocusOwner(At.E);
  if (Owner->is(Construct::ForEach) && R.canPrecede(Owner)) {
    const Node *Items = Owner->getSelect()->getRoot();
    Landings.emplace_back(Landing{Landing::Loop, Owner,
                                  findParentOfAll(Owner->getSelect(), Items,
                                                  Items->getChildren().size())},
                          R.Sizes.countRuns(R.Values.getFocusOwner(Owner)));
  }
  const ElementNode *Element = R.Values.getParent(At.E);
  if (At.Filtered && At.E->getFocus() == Focus::Same && R.canPrecede(Element))
    Landings.emplace_back(
        Landing{Landing::Predicate, Element,
                At.Filtered->Filtered
                    ? nullptr
                    : findParentOfAll(At.E, At.Filtered->N, At.Part + 1)},
        R.Sizes.countRuns(Owner));

  for (auto [To, RunsThere] : Landings) {
    const Node *Value = At.Runs >= 2 * RunsThere || R.Ctx.rewritesAlways()
                            ? prepare(At, To)
                            : nullptr;
    if (!Value)
      continue;
    // If there is no node to run on, the variable is computed in vain. A look
    // at the children on the way costs no more than the loop's own.
    bool IsCheap = !containsNode(Value, isWideStep) && isLinear(Value);
    bool IsLikely =
        R.Sizes.hasCounts() &&
        (isConditional(At, To.Before)
             ? isLinear(Value) && At.Runs >= FewestRunsToRisk * RunsThere
             : true);
    // Only Saxon waits with a local variable until it is read.
    if (R.Engine.has(ChecksStaticTypes) || R.Ctx.rewritesAlways() || IsLikely ||
        ((IsCheap || (RunsThere <= 1 && isLinear(Value))) &&
         !isConditional(At, To.Before)))
      return addLocal(At, Value, To);
    holdBack(At, "the engine would compute it even if it is not used");
  }
  return nullptr;
}

const Node *qopt::hoistInvariants(const Node *Root, PassContext &Ctx) {
  if (!SheetRewriter::accepts(Root, Ctx))
    return Root;
  // Globals come first, so that a local variable does not take one along.
  for (auto Hoist : {&Hoister::hoistToGlobal, &Hoister::hoistToLocal}) {
    SheetRewriter R(Root, Ctx);
    Hoister Pass(R);
    Root = R.run([&](const Spot &At) { return (Pass.*Hoist)(At); });
  }
  return Root;
}
