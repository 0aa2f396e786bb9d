//===- RouteTemplates.cpp - Sends a mode straight to its rules ------------===//
//
// A validator that is compiled from Schematron has one mode for each pattern,
// and each walks the whole document to fire a rule or two:
//
//   <xsl:apply-templates select="/" mode="m"/>
//   <xsl:template match="price" mode="m">
//     ...
//     <xsl:apply-templates select="*" mode="m"/>
//   </xsl:template>
//   <xsl:template match="text()" mode="m"/>
//
// The entry becomes select="/descendant::price", and the walks go. The patterns
// stay, so the engine picks among the rules as it did. The search is then
// pruned like any other path, which is the product of the mode with M.
//
// A rule that does not walk on forbids this: without the second
// apply-templates, a price inside a price would not fire. Then only the entry
// changes, to the topmost of the rules' elements, and the mode walks on from
// there.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Routing/Destinations.h"
#include "Transforms/Routing/PositionUse.h"
#include "Transforms/Routing/WalkingMode.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/SheetValues.h"
#include "qopt/IR/Builtins.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/Support/FormatVariadic.h"
#include <cmath>

using namespace qopt;

/// With more names, a test of each on every element is as slow as the walk.
static constexpr unsigned MostNamesInScan = 4;
/// libxml2 merges a union in quadratic time. With more branches, the rules are
/// likely to match so much that the walk is not what costs.
static constexpr unsigned MostBranchesUnseen = 16;
/// libxslt takes as long to index the elements as to search them this often.
static constexpr unsigned SearchesPerIndex = 30;
/// It also compares each element with all earlier ones of its name, and does
/// this many of those in the time that a search takes for one node.
static constexpr double ComparisonsPerVisit = 50;
/// What samples must promise, since the estimate is rough.
static constexpr double LeastRoutingGain = 1.5;
/// Beyond this priority, a double does not tell a whole number from the next.
static constexpr double LargestExact = 1e15;

namespace {
class TemplateRouter {
public:
  TemplateRouter(const ModuleNode *Module, PassContext &Ctx)
      : Module(Module), Ctx(Ctx), B(Ctx.getBuilder()),
        Rules(Ctx.getAnalysis<TemplateRules>(Module)), Editor(Module, B),
        Positions(Module) {}
  const Node *run();

private:
  enum class Strategy {
    /// No rule can fire, so the mode goes.
    Drop,
    /// The walks go. A whole document is selected by a union of paths.
    Paths,
    /// The walks go. Each entry tests the names of all elements below it.
    Scan,
    /// The walks stay, and start at the topmost elements of the rules.
    Topmost,
  };
  struct Plan {
    StringRef Name;
    const TemplateMode &Mode;
    WalkingMode Shape;
    std::optional<Destinations> Goals = {};
    Strategy How = Strategy::Drop;
  };

  /// Fills in the rest of \p P, or says why not.
  std::optional<RoutingObstacle> choose(Plan &P);
  std::optional<RoutingObstacle> chooseFlat(Plan &P);
  /// The rule after which an empty one for all elements can stand, and the
  /// priority that it needs there.
  std::optional<std::pair<const TemplateRule *, double>>
  placeFallback(const Plan &P) const;
  void addIndex(ArrayRef<Plan> Plans);
  const Node *makeSelect(const Plan &P, const ModeEntry &Entry,
                         Destinations::Speller &At);
  void routeEntry(const Plan &P, const ModeEntry &Entry);
  void routeStart(const Plan &P, const ModeEntry &Entry);
  void route(const Plan &P);
  const Node *makeStep(Axis Direction, NodeTest::Form Test) {
    return B.create<StepNode>(TypeKind::NodeSet, {}, Direction,
                              NodeTest::get(Test));
  }
  const Node *makePath(NodeList Parts, bool IsAbsolute) {
    return B.create<PathNode>(TypeKind::NodeSet, Parts, IsAbsolute);
  }
  /// Whether a declaration can be added to the main file.
  bool canDeclare() const {
    return Module->getFile(0)->getAccess() == FileAccess::Rewrite;
  }
  void declare(const NewElement &What);

  const ModuleNode *Module;
  PassContext &Ctx;
  Builder &B;
  const TemplateRules &Rules;
  ModuleEditor Editor;
  PositionUse Positions;
  /// The key from local names to elements, if there is one.
  StringRef Index;
};
} // namespace

static std::string describeMode(StringRef Name) {
  return Name.empty() ? "the default mode"
                      : ("mode '" + Name.rsplit('}').second + "'").str();
}

std::optional<std::pair<const TemplateRule *, double>>
TemplateRouter::placeFallback(const Plan &P) const {
  // It must lose to each rule that it does not stand in for.
  const TemplateRule *Replaced = P.Shape.Fallback, *Lowest = nullptr;
  for (const TemplateRule *Rule : P.Shape.ElementRules)
    if (Rule != Replaced && (!Lowest || Rule->losesTo(*Lowest)))
      Lowest = Rule;
  if (!Lowest || !Lowest->Template.IsEditable ||
      !Rules.getSoleMode(Lowest->Template.Element))
    return std::nullopt;
  double Priority = std::floor(Lowest->Priority) - 1;
  if (Replaced && Replaced->Precedence == Lowest->Precedence &&
      Priority <= Replaced->Priority)
    return std::nullopt;
  if (!(std::abs(Priority) < LargestExact))
    return std::nullopt;
  return std::pair(Lowest, Priority);
}

/// Whether the mode needs a new rule that does nothing on an element.
static bool needsFallback(const WalkingMode &Shape) {
  return (Shape.WorkingKinds & kinds::Element) &&
         (!Shape.Fallback || Shape.SharesFallback);
}

std::optional<RoutingObstacle> TemplateRouter::chooseFlat(Plan &P) {
  if (needsFallback(P.Shape) && !placeFallback(P))
    return RoutingObstacle{{}, "no rule can be added below its own"};
  size_t NumNames = P.Goals->getNames().size();
  bool CanScan =
      NumNames > 0 && (NumNames <= MostNamesInScan || Ctx.rewritesAlways());
  for (const ModeEntry &Entry : P.Shape.Entries)
    if (Entry.Form == ModeEntry::Other ||
        (Entry.Form != ModeEntry::Document && !CanScan))
      return RoutingObstacle{Entry.At.Element->getHead().NameRange,
                             "no quick path leads from here to its rules"};
  P.How = Strategy::Paths;
  if (Ctx.rewritesAlways())
    return std::nullopt;
  std::optional<double> Gain = P.Goals->estimateGain();
  if (Gain ? *Gain >= LeastRoutingGain
           : Ctx.getTarget().getPathCosts().IndexesNames ||
                 P.Goals->getNumSearches() <= MostBranchesUnseen)
    return std::nullopt;
  return RoutingObstacle{{}, "its rules match too much of a document to gain"};
}

std::optional<RoutingObstacle> TemplateRouter::choose(Plan &P) {
  const WalkingMode &Shape = P.Shape;
  if (Shape.Obstacle)
    return Shape.Obstacle;
  if (Ctx.getTarget().getPathCosts().SearchesForPatterns)
    for (const TemplateRule &Rule : P.Mode.Rules)
      if (countsAboveSlashes(Rule.Branch))
        return RoutingObstacle{Rule.Branch->getRange(),
                               "what libxslt matches here depends on the nodes "
                               "that it has tried before"};
  for (const ModeEntry &Entry : Shape.Entries) {
    if (!Entry.At.Element &&
        (Shape.RootRule ? !(std::abs(Shape.RootRule->Priority) < LargestExact)
                        : !canDeclare()))
      return RoutingObstacle{{}, "no template for the root can be added"};
    if (Shape.Working.empty() && Entry.At.IsTyped)
      return RoutingObstacle{Entry.At.Element->getHead().NameRange,
                             "a declared type may need this instruction"};
  }
  if (Shape.Working.empty())
    return std::nullopt;
  for (const TemplateRule *Rule : Shape.Working)
    if (const Node *Reader = Positions.findReader(Rule->Template.Element))
      return RoutingObstacle{
          Reader->getRange(),
          "this may read the position of a node in the walk"};

  std::vector<const TemplateRule *> Goals = Shape.Working;
  if (!Shape.IsFlat)
    llvm::append_range(Goals, Shape.Stoppers);
  if (auto Found = Destinations::find(Goals, Shape.WorkingKinds, Ctx))
    P.Goals.emplace(std::move(*Found));
  else
    return RoutingObstacle{{}, "no path stands for one of its patterns"};
  if (Shape.IsFlat)
    return chooseFlat(P);

  P.How = Strategy::Topmost;
  size_t NumNames = P.Goals->getNames().size();
  // The built-in rules walk about as fast as a test of several names runs.
  bool Pays =
      NumNames <= (Shape.Fallback ? MostNamesInScan : 1) &&
      P.Goals->estimateGain().value_or(LeastRoutingGain) >= LeastRoutingGain;
  if (NumNames > 0 && (Pays || Ctx.rewritesAlways()) &&
      llvm::all_of(Shape.Entries, [](const ModeEntry &Entry) {
        return Entry.Form == ModeEntry::Document;
      }))
    return std::nullopt;
  return RoutingObstacle{{}, "a rule that does not walk on may hide another"};
}

void TemplateRouter::declare(const NewElement &What) {
  const ElementNode *Root = Module->getFile(0)->getRoot();
  const ElementNode *New = Editor.make(Root, What);
  // Imports must come first, and templates usually come last.
  auto Declarations = getElements(Root->getContent());
  auto First = llvm::find_if(Declarations, [](const ElementNode *Element) {
    return Element->is(Construct::Template);
  });
  if (First != Declarations.end())
    Editor.insertBefore(*First, New);
  else
    Editor.insertAfter(Root->getChildren().back(), New);
}

/// Whether M is likely to turn each search into steps.
static bool hasNoWildcard(const MetaGraph *Graph) {
  for (unsigned N = 1; Graph && N < Graph->size(); ++N)
    if ((*Graph)[N].isWildcard())
      return false;
  return Graph;
}

/// How many searches take as long as to build the index.
static double estimateIndexCost(const MetaGraph *Counts) {
  if (!Counts || Counts->Basis.Kind != MetaBasis::Documents)
    return SearchesPerIndex;
  llvm::StringMap<double> Namesakes;
  for (unsigned N = 1; N < Counts->size(); ++N)
    Namesakes[(*Counts)[N].Name.Local] += (*Counts)[N].Size;
  double Pairs = 0;
  for (const auto &Named : Namesakes)
    Pairs += Named.second * Named.second / 2;
  return SearchesPerIndex + Pairs / ComparisonsPerVisit /
                                ((*Counts)[MetaGraph::Document].Below + 1);
}

void TemplateRouter::addIndex(ArrayRef<Plan> Plans) {
  if (Ctx.getTarget().getPathCosts().IndexesNames ||
      hasNoWildcard(Ctx.getGraph()) || !canDeclare())
    return;
  unsigned Searches = 0;
  for (const Plan &P : Plans)
    if (P.How == Strategy::Paths)
      for (const ModeEntry &Entry : P.Shape.Entries)
        if (Entry.Form == ModeEntry::Document)
          Searches += P.Goals->getNumSearches();
  if (Searches <
      (Ctx.rewritesAlways() ? 2 : estimateIndexCost(Ctx.getCostGraph())))
    return;
  // The first key() builds all keys.
  if (!Ctx.getAnalysis<SheetValues>(Module).hasSafeKeys())
    return;
  Index = Editor.makeName("elements-by-name");
  declare(
      {"key",
       {{"name", Index},
        {"match", makePath(makeStep(Axis::Child, NodeTest::AnyName), false)},
        {"use", createCall(B, Builtin::LocalName)}}});
}

const Node *TemplateRouter::makeSelect(const Plan &P, const ModeEntry &Entry,
                                       Destinations::Speller &At) {
  if (P.How == Strategy::Drop)
    return B.create<UnionNode>(TypeKind::NodeSet, {});
  bool IsWhole = Entry.Form == ModeEntry::Document;
  if (IsWhole && P.How == Strategy::Paths)
    return P.Goals->selectAll(At, Index);
  NodeVector Parts;
  if (Entry.Form == ModeEntry::Subtrees)
    Parts.push_back(Entry.At.Element->getSelect()->getRoot());
  const auto *Start = Parts.empty() ? nullptr : dyn_cast<PathNode>(Parts[0]);
  if (Start)
    Parts.assign(Start->getChildren().begin(), Start->getChildren().end());
  Parts.push_back(P.Goals->stepToNames(At,
                                       Entry.Form == ModeEntry::Subtrees
                                           ? Axis::DescendantOrSelf
                                           : Axis::Descendant,
                                       P.How == Strategy::Topmost));
  return makePath(Parts, IsWhole || (Start && Start->isAbsolute()));
}

void TemplateRouter::routeEntry(const Plan &P, const ModeEntry &Entry) {
  const ElementNode *Apply = Entry.At.Element;
  // Not every parent may be left empty: a variable would be a string, and no
  // longer a tree, and Saxon warns of a loop that does nothing. From XSLT 2.0
  // on, a caller may also count the pieces of text that a template gives.
  const ElementNode *Parent = Entry.At.Parent;
  bool MayBeEmpty =
      Parent->is(Construct::Literal) ||
      (Parent->is(Construct::Template) &&
       (!Rules.knowsXSLT2() ||
        llvm::count_if(Parent->getContent(), llvm::IsaPred<TextNode>) < 2));
  if (P.How == Strategy::Drop && MayBeEmpty)
    return Editor.remove(Apply);
  Destinations::Speller At{Editor, Apply->getHead().Namespaces};
  const Node *Select = makeSelect(P, Entry, At);
  Editor.replace(
      Apply, Editor.withAttribute(Apply, {"select", Select}, At.Namespaces));
}

/// A run that starts in the mode gets a template for the root as its entry.
void TemplateRouter::routeStart(const Plan &P, const ModeEntry &Entry) {
  // The walks are still there for it.
  if (P.How == Strategy::Topmost && !P.Name.empty())
    return;
  const TemplateRule *Outranked = P.Shape.RootRule;
  const ElementNode *Top =
      Outranked ? Outranked->Template.Parent : Module->getFile(0)->getRoot();
  Destinations::Speller At{Editor, Top->getHead().Namespaces};
  NewElement Template{"template", {{"match", makePath({}, true)}}};
  NewElement Apply{"apply-templates", {}};
  if (P.How != Strategy::Drop)
    Apply.Attributes.push_back({"select", makeSelect(P, Entry, At)});
  if (Outranked)
    Template.Attributes.push_back(
        {"priority", B.save(Twine(int64_t(Outranked->Priority) + 1))});
  if (!P.Name.empty()) {
    auto [URI, Local] = P.Name.drop_front().rsplit('}');
    StringRef Prefix = Editor.bindPrefix(At.Namespaces, URI, "");
    NewAttribute Mode("mode",
                      B.save(Prefix + (Prefix.empty() ? "" : ":") + Local));
    Template.Attributes.push_back(Mode);
    Apply.Attributes.push_back(Mode);
  }
  Template.Namespaces = At.Namespaces;
  if (P.How != Strategy::Drop)
    Template.Content = {Editor.make(Editor.make(Top, Template), Apply)};
  if (Outranked)
    Editor.insertAfter(Outranked->Template.Element, Editor.make(Top, Template));
  else
    declare(Template);
}

void TemplateRouter::route(const Plan &P) {
  for (const ModeEntry &Entry : P.Shape.Entries)
    Entry.At.Element ? routeEntry(P, Entry) : routeStart(P, Entry);
  if (P.How == Strategy::Topmost)
    return;
  for (const ElementNode *Walk : P.Shape.Walks)
    Editor.remove(Walk);
  if (P.How == Strategy::Drop) {
    for (const TemplateRule &Rule : P.Mode.Rules)
      if (const ElementNode *Template = Rule.Template.Element;
          Rule.Template.IsEditable && Rules.getSoleMode(Template) &&
          Template->getHead().Symbol.empty() &&
          !(getNodeKinds(Template->getPattern()->getRoot()) & kinds::Root))
        Editor.remove(Template);
    return;
  }
  if (!needsFallback(P.Shape))
    return;
  auto [Lowest, Priority] = *placeFallback(P);
  const Placed &Near = Lowest->Template;
  NewElement Empty{
      "template",
      {{"match", makePath(makeStep(Axis::Child, NodeTest::AnyName), false)},
       {"priority", B.save(Twine(int64_t(Priority)))}},
      {},
      Near.Element->getHead().Namespaces};
  if (const AttributeNode *Mode = Near.Element->findAttribute("mode"))
    Empty.Attributes.push_back({"mode", Mode->getValue()});
  Editor.insertAfter(Near.Element, Editor.make(Near.Parent, Empty));
}

const Node *TemplateRouter::run() {
  if (!Rules.isKnown() || Module->getTraits().HidesExpressions) {
    if (Rules.getObstacleRange().isValid())
      Ctx.remark(Rules.getObstacleRange(), "not-routed",
                 "kept all modes: " + Rules.getObstacle());
    return Module;
  }
  const ContextFlow &Flow = Ctx.getAnalysis<ContextFlow>(Module);
  std::vector<Plan> Plans;
  for (const auto &[Name, Mode] : Rules.getModes()) {
    Plan P{Name, Mode, WalkingMode(Name, Mode, Rules, Flow)};
    if (P.Shape.Entries.empty() || Mode.Rules.empty())
      continue;
    const ElementNode *First = P.Shape.Entries[0].At.Element;
    SourceRange Range =
        (First ? First : Mode.Rules[0].Template.Element)->getHead().NameRange;
    if (std::optional<RoutingObstacle> Why = choose(P)) {
      Ctx.remark(Why->Range.isValid() ? Why->Range : Range, "not-routed",
                 "kept the walk of " + describeMode(Name) + ": " + Why->Reason);
      continue;
    }
    if (P.How == Strategy::Drop && P.Shape.HasRootTemplate)
      Ctx.remark(Range, "dead-mode",
                 "removed the walk of " + describeMode(Name) +
                     ": no rule can fire below the root");
    else if (P.How == Strategy::Drop)
      Ctx.remark(Range, "dead-mode",
                 "removed " + describeMode(Name) +
                     ": none of its rules can fire");
    else
      Ctx.remark(Range, "routed",
                 describeMode(Name) + " goes straight to the nodes of " +
                     pluralize(P.Shape.Working.size(), "rule"));
    Plans.push_back(std::move(P));
  }
  addIndex(Plans);
  for (Plan &P : Plans) {
    // Without an index or samples, one scan is safer than a union of several.
    if (P.How == Strategy::Paths && Index.empty() &&
        P.Goals->getNumSearches() > 1 &&
        !Ctx.getTarget().getPathCosts().IndexesNames &&
        !P.Goals->estimateGain() && !P.Goals->getNames().empty() &&
        P.Goals->getNames().size() <= MostNamesInScan)
      P.How = Strategy::Scan;
    route(P);
  }
  return Editor.finish();
}

const Node *qopt::routeTemplates(const Node *Root, PassContext &Ctx) {
  return TemplateRouter(cast<ModuleNode>(Root), Ctx).run();
}
