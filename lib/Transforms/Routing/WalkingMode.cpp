//===- WalkingMode.cpp - How a mode walks through a document --------------===//

#include "Transforms/Routing/WalkingMode.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/DenseSet.h"

using namespace qopt;

void WalkingMode::hold(const ElementNode *At, StringRef Reason) {
  if (!Obstacle)
    Obstacle = {At ? At->getHead().NameRange : SourceRange(), Reason};
}

/// Whether a change to \p Template is a change to this mode alone.
bool WalkingMode::isOwn(const Placed &Template) const {
  return Rules.getSoleMode(Template.Element) &&
         Template.Element->getHead().Symbol.empty();
}

bool WalkingMode::isRootTemplate(const Placed &Template) const {
  return isOwn(Template) &&
         getNodeKinds(Template.Element->getPattern()->getRoot()) == kinds::Root;
}

bool WalkingMode::canMatch(const ElementNode *Template) const {
  const ContextFlow::Facts *F = Flow.lookUp(Template->getPattern());
  return !F || F->Result.any() || F->MeetsOtherTrees;
}

/// The kinds of node that \p Select takes all of, if it takes nothing else.
static unsigned getWholeKinds(const EmbeddedNode *Select) {
  if (!Select)
    return kinds::Children;
  return llvm::all_of(getBranches(Select->getRoot()), takesAllOfItsKinds)
             ? getNodeKinds(Select->getRoot())
             : 0;
}

/// Zero if \p Instruction is no walk.
unsigned WalkingMode::getWalkedKinds(const Node *Instruction) const {
  const auto *Apply = dyn_cast<ElementNode>(Instruction);
  if (!Apply || !Apply->is(Construct::Apply) || !Apply->getContent().empty() ||
      (Rules.getSoleMode(Apply) != Name && !Rules.staysInMode(Apply)))
    return 0;
  return getWholeKinds(Apply->getSelect());
}

/// Adds the xsl:next-match with which each way through \p Parent ends to \p
/// Found, and returns whether each has one.
static bool endsWithNextMatch(const ElementNode *Parent,
                              SmallVectorImpl<const ElementNode *> &Found) {
  const auto *Last = Parent->getContent().empty()
                         ? nullptr
                         : dyn_cast<ElementNode>(Parent->getContent().back());
  if (Last && Last->is(Construct::NextMatch)) {
    Found.push_back(Last);
    return true;
  }
  if (!Last || !Last->is(Construct::Choose))
    return false;
  bool HasOtherwise = false;
  for (const ElementNode *Branch : getElements(Last->getContent())) {
    HasOtherwise |= Branch->is(Construct::Otherwise);
    if (!endsWithNextMatch(Branch, Found))
      return false;
  }
  return HasOtherwise;
}

WalkingMode::Body WalkingMode::readBody(const ElementNode *Template) const {
  Body Found;
  NodeList Rest = Template->getContent();
  // A declared type counts the items, and may need more than none.
  if (Template->findAttribute("as"))
    return Found;
  if (Rules.knowsXSLT2() && endsWithNextMatch(Template, Found.Tail)) {
    Found.Delegates = true;
    return Found;
  }
  Found.Tail.clear();
  // Two walks are in document order if the first is to the attributes.
  for (; !Rest.empty(); Rest = Rest.drop_back()) {
    unsigned Kinds = getWalkedKinds(Rest.back());
    if (!Kinds || (Found.Kinds && (Kinds != kinds::Attribute ||
                                   (Found.Kinds & kinds::Attribute))))
      break;
    Found.Kinds |= Kinds;
    Found.Tail.push_back(cast<ElementNode>(Rest.back()));
  }
  Found.IsSilent = Rest.empty();
  return Found;
}

void WalkingMode::readDeclarations() {
  for (const ElementNode *Declaration : Mode.Declarations)
    for (const Node *N : Declaration->getAttributes()) {
      const auto *Attribute = cast<AttributeNode>(N);
      StringRef What = Attribute->getName(),
                Value = Attribute->getValue().trim();
      if (What == "on-no-match" && Value == "shallow-skip" &&
          Mode.Declarations.size() == 1 && Rules.knowsXSLT2()) {
        BuiltInWalk |= kinds::Attribute;
        BuiltInPrints = 0;
      } else if (What != "name" && What != "use-accumulators") {
        hold(Declaration, "its xsl:mode changes how it runs");
      }
    }
}

std::vector<const TemplateRule *>
WalkingMode::findLive(unsigned Kind, const TemplateRule *&Floor) const {
  std::vector<const TemplateRule *> Live;
  Floor = nullptr;
  for (const TemplateRule &Rule : Mode.Rules) {
    if (!(getNodeKinds(Rule.Branch) & Kind) || !canMatch(Rule.Template.Element))
      continue;
    Live.push_back(&Rule);
    bool TakesAll = takesAllOfItsKinds(Rule.Branch) ||
                    getNodeKinds(Rule.Branch) == kinds::Root;
    if (TakesAll && !Bodies.find(Rule.Template.Element)->second.Delegates &&
        (!Floor || Floor->losesTo(Rule)))
      Floor = &Rule;
  }
  llvm::erase_if(
      Live, [&](const TemplateRule *R) { return Floor && R->losesTo(*Floor); });
  return Live;
}

unsigned WalkingMode::readRoot() {
  const TemplateRule *Floor = nullptr;
  std::vector<const TemplateRule *> Live = findLive(kinds::Root, Floor);
  if (Live.empty())
    return kinds::Children;
  HasRootTemplate = Floor && llvm::all_of(Live, [&](const TemplateRule *Rule) {
                      return isRootTemplate(Rule->Template);
                    });
  if (HasRootTemplate)
    return 0;
  const Body &Only = Bodies[Live[0]->Template.Element];
  RootRule = Floor;
  if (Live.size() > 1 || !Floor || !Only.IsSilent ||
      !(Only.Kinds & kinds::Element) || !Floor->Template.IsEditable)
    hold(Live[0]->Template.Element,
         "this template takes the root, and other nodes or modes too");
  return Only.Kinds & kinds::Children;
}

/// Whether no node that \p Select gives can be below another.
static bool selectsOneLevel(const Node *Select) {
  const auto *Path = dyn_cast<PathNode>(Select);
  return Path && llvm::all_of(Path->getChildren(), [](const Node *Part) {
           const auto *Step = dyn_cast<StepNode>(Part);
           return Step && (Step->getAxis() == Axis::Child ||
                           Step->getAxis() == Axis::Self);
         });
}

unsigned WalkingMode::readEntry(const Placed &Sender, unsigned FromRoot) {
  const ElementNode *Apply = Sender.Element;
  const ContextFlow::Facts *F = Flow.lookUp(Apply);
  if (!F)
    return 0;
  const EmbeddedNode *Select = Apply->getSelect();
  unsigned Kinds = Select ? getNodeKinds(Select->getRoot()) : kinds::Children;
  const PlaceSet Root = Flow.getSpace().getOnly(MetaGraph::Document);
  bool IsAtRoot =
      F->Context == Root ||
      (Sender.Parent == Sender.Declaration && Sender.Parent->getPattern() &&
       isRootTemplate({Sender.Parent, nullptr, nullptr, false}));
  bool IsOneLevel = Select && selectsOneLevel(Select->getRoot());
  // In another tree, that need not be a document node.
  bool CallsRoot = Select && isCallOf(Select->getRoot(), Builtin::Root) &&
                   Select->getRoot()->getChildren().empty();
  // `/`, or `.` where that is the root.
  bool GivesRoot =
      Kinds == kinds::Root || (CallsRoot && F->Result == Root) ||
      (IsAtRoot && IsOneLevel && Kinds == kinds::All &&
       Select->getRoot()->getChildren().size() == 1 &&
       cast<StepNode>(Select->getRoot()->getChild(0))->isBare(Axis::Self));
  if (GivesRoot && HasRootTemplate)
    return 0;
  if (!Sender.IsEditable || Rules.getSoleMode(Apply) != Name)
    hold(Apply, "this way into it cannot be changed");
  if (!Apply->getContent().empty())
    hold(Apply, "this sorts the nodes or passes parameters");
  if ((Kinds & kinds::Root) && HasRootTemplate)
    hold(Apply, "this may select the root, or another node");
  if (Select && !CallsRoot && containsNode(Select, [](const Node *N) {
        return isUnknownCall(N) || isa<OpaqueNode>(N) || isLaterSyntax(N) ||
               isCallWith(N, builtin::MayFail);
      }))
    hold(Apply, "what this selects may have effects");

  ModeEntry::Reach Form = ModeEntry::Other;
  if (GivesRoot)
    Form = ModeEntry::Document;
  else if (getWholeKinds(Select) & kinds::Element)
    Form = IsAtRoot ? ModeEntry::Document : ModeEntry::Below;
  else if (IsOneLevel || CallsRoot ||
           (Select && isCallOf(Select->getRoot(), Builtin::Current)))
    Form = ModeEntry::Subtrees;
  Entries.push_back({Sender, Form});
  if (Form != ModeEntry::Document)
    return Kinds;
  // Only the root of a temporary tree can have text for a child.
  bool MayBeTemporary = F->Context.test(Flow.getSpace().getForeign());
  return (GivesRoot ? FromRoot : Kinds & kinds::Children) &
         ~(MayBeTemporary ? 0U : kinds::Text);
}

void WalkingMode::readWorkingRules(unsigned Reached) {
  ElementRules = findLive(kinds::Element, Fallback);
  if (Reached & kinds::Element) {
    Reached |= Fallback ? 0 : BuiltInWalk;
    for (const TemplateRule *Rule : ElementRules)
      Reached |= Bodies[Rule->Template.Element].Kinds;
  }
  for (unsigned Kind : {kinds::Element, kinds::Attribute, kinds::Text,
                        kinds::Comment, kinds::Instruction}) {
    if (!(Reached & Kind))
      continue;
    const TemplateRule *Floor = nullptr;
    for (const TemplateRule *Rule : findLive(Kind, Floor)) {
      const Body &Own = Bodies[Rule->Template.Element];
      if (Own.IsSilent && Kind == kinds::Element && !(Own.Kinds & Kind))
        Stoppers.push_back(Rule);
      if (Own.IsSilent)
        continue;
      WorkingKinds |= Kind;
      if (!llvm::is_contained(Working, Rule))
        Working.push_back(Rule);
      // Such a set would be as large as the walk, and libxml2 misorders it.
      if (Kind & kinds::Leaves)
        hold(Rule->Template.Element, "this rule fires on text or comments");
    }
    if (!Floor && (Kind & BuiltInPrints))
      hold(nullptr, "the built-in rules print the text on the way");
  }
}

void WalkingMode::checkHiding() {
  const Places &Space = Flow.getSpace();
  // Where the nodes of a rule may be. Null if they may be in any tree.
  auto FindMatches = [&](const TemplateRule *Rule) {
    const ContextFlow::Facts *F =
        Flow.lookUp(Rule->Template.Element->getPattern());
    return F && !F->MeetsOtherTrees ? &F->Result : nullptr;
  };
  PlaceSet Hits = Space.getNone();
  bool HitsAnywhere = false;
  for (const TemplateRule *Rule : Working)
    if (const PlaceSet *Matches = FindMatches(Rule))
      Hits |= *Matches;
    else
      HitsAnywhere = true;
  unsigned Needed = WorkingKinds ? WorkingKinds | kinds::Element : 0;
  if (!Fallback && (Needed & ~BuiltInWalk))
    IsFlat = false;
  for (const TemplateRule *Rule : ElementRules) {
    const Body &Own = Bodies[Rule->Template.Element];
    unsigned Missed = Own.Delegates ? 0 : Needed & ~Own.Kinds;
    if (!Missed)
      continue;
    const PlaceSet *Matches = FindMatches(Rule);
    if (!Matches || HitsAnywhere) {
      IsFlat = false;
      continue;
    }
    PlaceSet Hidden = Missed & kinds::Element
                          ? Space.follow(Axis::Descendant, *Matches)
                          : Space.getNone();
    Hidden |= Space.follow(Axis::Attribute, Hidden);
    if (Missed & kinds::Attribute)
      Hidden |= Space.follow(Axis::Attribute, *Matches);
    IsFlat &= !Hidden.anyCommon(Hits);
  }
}

WalkingMode::WalkingMode(StringRef Name, const TemplateMode &Mode,
                         const TemplateRules &Rules, const ContextFlow &Flow)
    : Name(Name), Mode(Mode), Rules(Rules), Flow(Flow) {
  if (!Mode.IsRanked)
    hold(nullptr,
         "the priority or precedence of one of its rules is not known");
  readDeclarations();
  llvm::DenseSet<const ElementNode *> Tails;
  for (const TemplateRule &Rule : Mode.Rules) {
    const ElementNode *Template = Rule.Template.Element;
    auto [It, IsNew] = Bodies.insert({Template, readBody(Template)});
    const Body &Own = It->second;
    if (!IsNew || isRootTemplate(Rule.Template))
      continue;
    if (!Template->getHead().Symbol.empty() && !Own.Tail.empty())
      hold(Template, "this rule can also be called by its name");
    Tails.insert(Own.Tail.begin(), Own.Tail.end());
    if (!Own.Delegates && isOwn(Rule.Template) && Rule.Template.IsEditable)
      llvm::append_range(Walks, Own.Tail);
  }

  unsigned FromRoot = readRoot(), Reached = 0;
  for (const Placed &Sender : Mode.Senders) {
    if (Tails.contains(Sender.Element))
      continue;
    if (Sender.Element->is(Construct::Apply))
      Reached |= readEntry(Sender, FromRoot);
    else if (Flow.lookUp(Sender.Element))
      hold(Sender.Element, "this hands a node to another rule, and goes on");
  }
  if (!HasRootTemplate &&
      (Name.empty() || (Rules.knowsXSLT2() && !Entries.empty()))) {
    Entries.push_back({{}, ModeEntry::Document});
    Reached |= FromRoot & ~kinds::Text;
  }
  if (Reached & kinds::Root)
    Reached |= FromRoot;
  readWorkingRules(Reached);
  checkHiding();

  for (const TemplateRule *Rule : ElementRules) {
    const Body &Own = Bodies[Rule->Template.Element];
    if (!Own.Kinds || (isOwn(Rule->Template) && Rule->Template.IsEditable))
      continue;
    SharesFallback |= Rule == Fallback && Own.IsSilent;
    IsFlat &= Rule == Fallback && Own.IsSilent;
  }
}
