//===- NarrowPatterns.cpp - Respells the patterns that cost most ----------===//
//
//   *[self::a or self::b]   a | b        engines index their rules by name;
//   *[@x]                   a[@x]        if M lets only an a match;
//   a//b                    b            if M has no b outside an a;
//   a[p][q]                 a[p and q]   for the first form, libxslt searches
//                                        the whole document.
//
// The form of a pattern sets its priority, so the old one is written out. Among
// rules of one priority, libxslt prefers those with a name. So `*` stays if
// such a rule may match the same node.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/ModuleEditor.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// Each name repeats the rest of the pattern, which people must still read.
static constexpr unsigned MostNamesForStar = 3;

namespace {
/// Respells the branches of one pattern.
class PatternNarrower {
public:
  PatternNarrower(const EmbeddedNode *Pattern, const ContextFlow &Flow,
                  bool MayNameStar, PassContext &Ctx)
      : Ctx(Ctx), B(Ctx.getBuilder()), Scope(Flow.getScope(Pattern)),
        IsDescribed(Ctx.getGraph() && !Flow.lookUp(Pattern)->MeetsOtherTrees),
        MayNameStar(MayNameStar) {}

  /// The branches that match the same nodes.
  NodeVector narrow(const Node *Branch);

private:
  const PathNode *dropAncestor(const PathNode *Path) const;
  const PathNode *mergePredicates(const PathNode *Path) const;
  /// The steps with names that do the work of the last step of \p Path, or
  /// none.
  NodeVector nameStar(const PathNode *Path) const;

  PassContext &Ctx;
  Builder &B;
  PathScope Scope;
  bool IsDescribed, MayNameStar;
};
} // namespace

const PathNode *PatternNarrower::dropAncestor(const PathNode *Path) const {
  NodeList Parts = Path->getChildren();
  if (!IsDescribed || Path->isAbsolute() || Parts.size() < 3)
    return Path;
  const auto *Above = cast<StepNode>(Parts[0]),
             *Below = cast<StepNode>(Parts[2]);
  if (!Above->getPredicates().empty() || Above->getAxis() != Axis::Child ||
      !cast<StepNode>(Parts[1])->isBare(Axis::DescendantOrSelf) ||
      Below->getAxis() != Axis::Child)
    return Path;
  // The places that can be reached without going through such an ancestor.
  const Places &Space = *Scope.Space;
  PlaceSet Outside = Space.getNone(), Open = Space.getOnly(MetaGraph::Document);
  while (Open.any()) {
    Open = Space.follow(Axis::Child, Open).reset(Outside);
    Outside |= Open;
    for (unsigned P : Open.set_bits())
      if (Space.passes(P, Axis::Child, Above->getTest()) == Truth::Yes)
        Open.reset(P);
  }
  for (unsigned P : Outside.set_bits())
    if (Space.passes(P, Axis::Child, Below->getTest()) != Truth::No)
      return Path;
  return B.withChildren(Path, Parts.drop_front(2));
}

/// Whether libxslt's two matchers agree on \p Path. The one that does not
/// search takes `p:k` for `@k`, and the root for the `*` of `*//a`. It also
/// counts positions and sets current() in a way of its own.
static bool matchesAlikeByStep(const PathNode *Path) {
  NodeList Parts = Path->getChildren();
  for (auto [Index, Part] : llvm::enumerate(Parts)) {
    const auto *Step = cast<StepNode>(Part);
    if (Step->isBare(Axis::DescendantOrSelf)
            ? Index > 0 && cast<StepNode>(Parts[Index - 1])->getTest().Kind !=
                               NodeTest::Name
            : Step->getAxis() != Axis::Child ||
                  !Step->getTest().isPrincipal() ||
                  mayBePositional(Step->getPredicates()))
      return false;
  }
  return !containsNode(Path, [](const Node *N) {
    return isCallWith(N, builtin::ReadsCurrent | builtin::MayFail);
  });
}

const PathNode *PatternNarrower::mergePredicates(const PathNode *Path) const {
  // Later versions may evaluate the operands of `and` in any order.
  if (!Ctx.getTarget().getPathCosts().SearchesForPatterns || Scope.HasTypes)
    return Path;
  return cast<PathNode>(mapChildren(Path, B, [&](const Node *Step) {
    NodeList Predicates = Step->getChildren();
    return Predicates.size() < 2
               ? Step
               : B.withChildren(Step, B.getLogical(Operator::And, Predicates));
  }));
}

/// Adds the names in `self::a or self::b` to \p Names, if \p N has that form.
static bool readSelfTests(const Node *N, SmallVectorImpl<NodeTest> &Names) {
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (isa<UnionNode>(N) || (Logical && !Logical->isAnd()))
    return llvm::all_of(N->getChildren(), [&](const Node *Part) {
      return readSelfTests(Part, Names);
    });
  const auto *Path = dyn_cast<PathNode>(N);
  const auto *Step =
      Path && !Path->isAbsolute() && Path->getChildren().size() == 1
          ? dyn_cast<StepNode>(Path->getChild(0))
          : nullptr;
  if (!Step || Step->getAxis() != Axis::Self ||
      !Step->getPredicates().empty() || Step->getTest().Kind != NodeTest::Name)
    return false;
  Names.push_back(Step->getTest());
  return true;
}

NodeVector PatternNarrower::nameStar(const PathNode *Path) const {
  const auto *Last = cast<StepNode>(Path->getChildren().back());
  NodeList Predicates = Last->getPredicates();
  if (!MayNameStar || Last->getAxis() != Axis::Child ||
      Last->getTest().Kind != NodeTest::AnyName || Predicates.empty() ||
      mayBePositional(Predicates))
    return {};
  SmallVector<NodeTest> Names;
  if (readSelfTests(Predicates[0], Names) &&
      (Predicates.size() == 1 || Names.size() <= MostNamesForStar)) {
    Predicates = Predicates.drop_front();
  } else {
    Names.clear();
    Reachability Reach(Scope);
    PlaceSet Matched =
        IsDescribed ? Reach.select(Path, Scope.Context) : PlaceSet();
    for (unsigned P : Matched.set_bits()) {
      const MetaName *Name = Scope.Space->getName(P);
      std::optional<NodeTest> Test = Name ? Scope.getTest(*Name) : std::nullopt;
      if (!Test || !Reach.isKnown() || Names.size() > MostNamesForStar)
        return {};
      if (llvm::none_of(Names, [&](const NodeTest &Other) {
            return Name->is(Other.URI, Other.Local);
          }))
        Names.push_back(*Test);
    }
    if (Names.size() > MostNamesForStar)
      return {};
  }
  NodeVector Steps;
  llvm::StringSet<> Seen;
  for (const NodeTest &Name : Names)
    if (Seen.insert((Name.URI + " " + Name.Local).str()).second)
      Steps.push_back(
          B.create<StepNode>(TypeKind::NodeSet, Predicates, Axis::Child, Name));
  return Steps;
}

NodeVector PatternNarrower::narrow(const Node *Branch) {
  const auto *Path = dyn_cast<PathNode>(Branch);
  if (!Path || Path->getChildren().empty() ||
      containsNode(Path, isUnknownCall) ||
      !llvm::all_of(Path->getChildren(), llvm::IsaPred<StepNode>))
    return {Branch};
  // With one predicate less, libxslt may take its other matcher.
  if (Ctx.getTarget().getPathCosts().SearchesForPatterns &&
      !matchesAlikeByStep(Path) &&
      llvm::any_of(Path->getChildren(), [](const Node *Step) {
        return Step->getChildren().size() > 1;
      }))
    return {Branch};
  Path = dropAncestor(Path);
  NodeVector Branches;
  for (const Node *Step : nameStar(Path))
    Branches.push_back(mergePredicates(
        B.withChild(Path, Path->getChildren().size() - 1, Step)));
  return Branches.empty() ? NodeVector{mergePredicates(Path)} : Branches;
}

/// The templates that rank alike with another that may match the same node.
static llvm::DenseSet<const ElementNode *> findTies(const TemplateRules &Rules,
                                                    const ContextFlow &Flow) {
  llvm::DenseSet<const ElementNode *> Tied;
  for (const auto &[Name, Mode] : Rules.getModes()) {
    std::map<std::pair<unsigned, double>, std::vector<const ElementNode *>>
        Ranks;
    for (const TemplateRule &Rule : Mode.Rules) {
      Ranks[{Rule.Precedence, Rule.Priority}].push_back(Rule.Template.Element);
      if (!Mode.IsRanked)
        Tied.insert(Rule.Template.Element);
    }
    for (auto &[Rank, Templates] : Ranks) {
      Templates.erase(llvm::unique(Templates), Templates.end());
      PlaceSet Once = Flow.getSpace().getNone(), Twice = Once;
      auto GetMatches = [&](const ElementNode *Template) {
        const ContextFlow::Facts *F = Flow.lookUp(Template->getPattern());
        return F && !F->MeetsOtherTrees ? F->Result : Flow.getSpace().getAll();
      };
      for (const ElementNode *Template : Templates) {
        PlaceSet Matches = GetMatches(Template), Again = Matches;
        Twice |= Again &= Once;
        Once |= Matches;
      }
      for (const ElementNode *Template : Templates)
        if (GetMatches(Template).anyCommon(Twice))
          Tied.insert(Template);
    }
  }
  return Tied;
}

/// The one priority that all \p Branches have by their form, if they do.
static std::optional<double> getCommonPriority(NodeList Branches) {
  std::optional<double> First = getDefaultPriority(Branches.front());
  return llvm::all_of(
             Branches,
             [&](const Node *N) { return getDefaultPriority(N) == First; })
             ? First
             : std::nullopt;
}

static void narrowPattern(const ElementNode *Template, bool IsRanked,
                          bool HasNextMatch, PatternNarrower Narrower,
                          ModuleEditor &Editor, PassContext &Ctx) {
  const EmbeddedNode *Pattern = Template->getPattern();
  NodeVector Old = getBranches(Pattern->getRoot()), New;
  for (const Node *Branch : Old)
    New.append(Narrower.narrow(Branch));
  if (New == Old)
    return;
  const ElementNode *Changed = Template;
  if (!IsRanked && !Template->findAttribute("priority")) {
    std::optional<double> Priority = getCommonPriority(Old);
    if (!Priority)
      return Ctx.remark(Pattern->getRange(), "priority",
                        "kept the pattern: its branches differ in priority");
    // A written priority makes one rule of the branches, which were one each.
    if (HasNextMatch && Old.size() > 1 && getCommonPriority(New) != Priority)
      return Ctx.remark(Pattern->getRange(), "priority",
                        "kept the pattern: xsl:next-match may go on to another "
                        "of its branches");
    if (getCommonPriority(New) != Priority)
      Changed = Editor.withAttribute(
          Template, {"priority", llvm::formatv("{0:f2}", *Priority).str()});
  }
  Builder &B = Ctx.getBuilder();
  const Node *Root =
      New.size() == 1 ? New[0] : B.create<UnionNode>(TypeKind::NodeSet, New);
  Ctx.remark(Pattern->getRange(), "narrowed",
             "narrowed the pattern to '" +
                 XPathPrinter(Ctx.getSource()).print(Root) + "'");
  Editor.replace(Pattern->getRoot(), Root);
  Editor.replace(Template, Changed);
}

const Node *qopt::narrowPatterns(const Node *Root, PassContext &Ctx) {
  const auto *Module = cast<ModuleNode>(Root);
  const TemplateRules &Rules = Ctx.getAnalysis<TemplateRules>(Root);
  // Schematron ranks its rules by their order.
  bool IsRanked = Module->getTraits().Language == SheetLanguage::Schematron;
  if (!IsRanked && !Rules.isKnown())
    return Root;
  const ContextFlow &Flow = Ctx.getAnalysis<ContextFlow>(Root);
  llvm::DenseSet<const ElementNode *> Tied = findTies(Rules, Flow);
  bool HasNextMatch = false;
  for (const FileNode *File : Module->getFiles())
    forEachElement(File, [&](const ElementNode *Element) {
      HasNextMatch |= Element->is(Construct::NextMatch);
    });
  ModuleEditor Editor(Module, Ctx.getBuilder());
  for (const FileNode *File : Module->getFiles())
    forEachElement(File, [&](const ElementNode *Element) {
      const EmbeddedNode *Pattern = Element->getPattern();
      if (File->getAccess() == FileAccess::Rewrite && Pattern &&
          Element->is(Construct::Template) && !Element->getHead().IsSilenced &&
          Flow.lookUp(Pattern))
        narrowPattern(Element, IsRanked, HasNextMatch,
                      {Pattern, Flow, !Tied.contains(Element), Ctx}, Editor,
                      Ctx);
    });
  return Editor.finish();
}
