//===- LintRules.cpp - Finds the rules that earlier ones hide -------------===//
//
// In a Schematron pattern a node goes only to the first rule that matches it.
// So `sec/title[@id]` never fires after `title`, whatever the schema is. Nor
// does `title` after `sec/title`, if the schema has titles nowhere else.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/Reachability.h"
#include "llvm/ADT/SetVector.h"

using namespace qopt;

namespace {
/// One branch of a rule's context.
struct RuleBranch {
  const ElementNode *Rule;
  const Node *Whole;
  /// Without a leading `//`. Empty if it is not made of steps alone.
  SmallVector<const StepNode *> Steps = {};
  bool IsRooted = false;
};

class ShadowFinder {
public:
  ShadowFinder(const ContextFlow &Flow, LintState &State, PassContext &Ctx)
      : Flow(Flow), Space(Flow.getSpace()), State(State), Ctx(Ctx),
        Taken(Space.getNone()) {}

  /// Takes the rules of one pattern, in order.
  void add(const ElementNode *Rule);

private:
  StringRef getText(const Node *N) const {
    return Ctx.getSource().getText(N->getRange());
  }
  bool covers(const StepNode *Wide, const StepNode *Narrow) const;
  bool covers(const RuleBranch &Wide, const RuleBranch &Narrow) const;
  const ElementNode *findCover(const RuleBranch &Branch) const;
  PlaceSet findSurelyMatched(const RuleBranch &Branch) const;

  const ContextFlow &Flow;
  const Places &Space;
  LintState &State;
  PassContext &Ctx;
  /// By the local name in their last step.
  llvm::StringMap<std::vector<RuleBranch>> Earlier;
  /// The places all of whose nodes go to earlier rules, and a rule for each.
  PlaceSet Taken;
  llvm::DenseMap<unsigned, const ElementNode *> Takers;
};
} // namespace

static void addBranches(const ElementNode *Rule, const Node *N,
                        std::vector<RuleBranch> &Branches) {
  if (isa<UnionNode>(N)) {
    for (const Node *Child : N->getChildren())
      addBranches(Rule, Child, Branches);
    return;
  }
  RuleBranch &Branch = Branches.emplace_back(RuleBranch{Rule, N});
  const auto *Path = dyn_cast<PathNode>(N);
  if (!Path || !llvm::all_of(N->getChildren(),
                             [](const Node *S) { return isa<StepNode>(S); }))
    return;
  for (const Node *Step : N->getChildren())
    Branch.Steps.push_back(cast<StepNode>(Step));
  Branch.IsRooted = Path->isAbsolute();
  if (Branch.Steps.size() > 1 &&
      Branch.Steps[0]->isBare(Axis::DescendantOrSelf)) {
    Branch.Steps.erase(Branch.Steps.begin());
    Branch.IsRooted = false;
  }
}

static StringRef getLastName(const RuleBranch &Branch) {
  return Branch.Steps.empty() ? "" : Branch.Steps.back()->getTest().Local;
}

bool ShadowFinder::covers(const StepNode *Wide, const StepNode *Narrow) const {
  const NodeTest &W = Wide->getTest(), &N = Narrow->getTest();
  bool Passes = W.Kind == NodeTest::AnyNode ||
                (W.Kind == NodeTest::AnyName && N.isPrincipal()) ||
                (W.Kind == NodeTest::AnyInNamespace &&
                 N.Kind == NodeTest::Name && W.URI == N.URI) ||
                (W.Kind == N.Kind && W.URI == N.URI && W.Local == N.Local &&
                 W.Written == N.Written);
  if (!Passes || Wide->getAxis() != Narrow->getAxis())
    return false;
  NodeList Needed = Wide->getPredicates(), Given = Narrow->getPredicates();
  auto IsAlike = [&](const Node *A, const Node *B) {
    return getText(A) == getText(B);
  };
  // *[1] does not take every a[1], and a[1] does not take every a[@b][1].
  if (mayBePositional(Needed))
    return W.Kind == N.Kind && Needed.size() <= Given.size() &&
           std::equal(Needed.begin(), Needed.end(), Given.begin(), IsAlike);
  return llvm::all_of(Needed, [&](const Node *A) {
    return llvm::any_of(Given, [&](const Node *B) { return IsAlike(A, B); });
  });
}

bool ShadowFinder::covers(const RuleBranch &Wide,
                          const RuleBranch &Narrow) const {
  if (Wide.Steps.empty() || Narrow.Steps.empty())
    return getText(Wide.Whole) == getText(Narrow.Whole);
  if (Wide.Steps.size() > Narrow.Steps.size() ||
      (Wide.IsRooted &&
       (!Narrow.IsRooted || Wide.Steps.size() != Narrow.Steps.size())))
    return false;
  return std::equal(
      Wide.Steps.rbegin(), Wide.Steps.rend(), Narrow.Steps.rbegin(),
      [&](const StepNode *W, const StepNode *N) { return covers(W, N); });
}

const ElementNode *ShadowFinder::findCover(const RuleBranch &Branch) const {
  for (StringRef Name : {getLastName(Branch), StringRef()})
    if (auto It = Earlier.find(Name); It != Earlier.end())
      for (const RuleBranch &Wide : It->second)
        if (covers(Wide, Branch))
          return Wide.Rule;
  return nullptr;
}

PlaceSet ShadowFinder::findSurelyMatched(const RuleBranch &Branch) const {
  if (Branch.Steps.empty() ||
      llvm::any_of(Branch.Steps, [](const StepNode *Step) {
        return !Step->getPredicates().empty() || Step->getAxis() != Axis::Child;
      }))
    return Space.getNone();
  const MetaGraph &Graph = Space.getGraph();
  PlaceSet Sure =
      Branch.IsRooted ? Space.getOnly(MetaGraph::Document) : Space.getAll();
  for (const StepNode *Step : Branch.Steps) {
    PlaceSet Next = Space.follow(Axis::Child, Step->getTest(), Sure);
    for (unsigned P : Next.set_bits())
      if (P >= Graph.size() ||
          Space.passes(P, Axis::Child, Step->getTest()) != Truth::Yes ||
          !llvm::all_of(Graph[P].Parents,
                        [&](unsigned Parent) { return Sure.test(Parent); }))
        Next.reset(P);
    Sure = std::move(Next);
  }
  return Sure;
}

void ShadowFinder::add(const ElementNode *Rule) {
  const EmbeddedNode *Pattern = Rule->getPattern();
  std::vector<RuleBranch> Branches;
  addBranches(Rule, Pattern->getRoot(), Branches);
  llvm::SmallSetVector<const ElementNode *, 2> Covers;
  for (const RuleBranch &Branch : Branches)
    Covers.insert(findCover(Branch));
  const ContextFlow::Facts *F = Flow.lookUp(Pattern);
  bool NeedsSchema = Covers.count(nullptr) && F && !F->MeetsOtherTrees &&
                     F->Result.any() && !F->Result.test(Taken);
  if (NeedsSchema) {
    Covers.clear();
    for (unsigned P : F->Result.set_bits())
      Covers.insert(Takers.lookup(P));
  }
  if (!Covers.count(nullptr)) {
    Diagnostic &D =
        State
            .warn(
                Check::ShadowedRule, Pattern->getRange(),
                Twine("this rule can never match: ") +
                    (NeedsSchema ? "in a described document, " : "") +
                    "each of its nodes goes to an earlier rule of its pattern",
                "", Ctx)
            .Diag;
    for (const ElementNode *Cover : Covers)
      D.Notes.push_back(Diagnostic::get(Severity::Note, Ctx.getSource(),
                                        Cover->getPattern()->getRange(), "",
                                        "this is an earlier rule"));
  }
  for (RuleBranch &Branch : Branches) {
    PlaceSet Sure = findSurelyMatched(Branch);
    for (unsigned P : Sure.set_bits())
      Takers.try_emplace(P, Rule);
    Taken |= Sure;
    Earlier[getLastName(Branch)].push_back(Branch);
  }
}

void qopt::lintRules(const Node *Root, LintState &State, PassContext &Ctx) {
  forEachElement(Root, [&](const ElementNode *RuleSet) {
    if (!RuleSet->is(Construct::RuleSet))
      return;
    SmallVector<const ElementNode *> Rules;
    for (const ElementNode *Rule : getElements(RuleSet->getContent()))
      if (Rule->getPattern())
        Rules.push_back(Rule);
    if (Rules.size() < 2)
      return;
    ShadowFinder Finder(Ctx.getAnalysis<ContextFlow>(Root), State, Ctx);
    for (const ElementNode *Rule : Rules)
      Finder.add(Rule);
  });
}
