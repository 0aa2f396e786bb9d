//===- TemplateRules.cpp - The modes of a stylesheet, and their rules -----===//

#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/PathCosts.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

unsigned qopt::getTestedKinds(const NodeTest &Test, unsigned Principal) {
  switch (Test.Kind) {
  case NodeTest::Text:
    return kinds::Text;
  case NodeTest::Comment:
    return kinds::Comment;
  case NodeTest::Instruction:
    return kinds::Instruction;
  default:
    return Test.isPrincipal() ? Principal : unsigned(kinds::All);
  }
}

unsigned qopt::getNodeKinds(const Node *N) {
  if (isa<UnionNode>(N)) {
    unsigned Kinds = 0;
    for (const Node *Branch : N->getChildren())
      Kinds |= getNodeKinds(Branch);
    return Kinds;
  }
  if (const auto *Path = dyn_cast<PathNode>(N)) {
    if (!Path->getChildren().empty())
      return getNodeKinds(Path->getChildren().back());
    return Path->isAbsolute() ? kinds::Root : kinds::All;
  }
  if (const auto *Filter = dyn_cast<FilterNode>(N))
    return getNodeKinds(Filter->getBase());
  const auto *Step = dyn_cast<StepNode>(N);
  if (!Step || Step->getAxis() == Axis::Namespace ||
      Step->getTest().Kind == NodeTest::OtherKind)
    return kinds::All;
  if (Step->getAxis() == Axis::Attribute)
    return kinds::Attribute;
  return getTestedKinds(Step->getTest(), kinds::Element) &
         (Step->getAxis() == Axis::Child ? kinds::Children : kinds::All);
}

/// The step that \p N consists of, if it goes to children or attributes and has
/// no predicate.
static const StepNode *getLoneStep(const Node *N) {
  const auto *Path = dyn_cast<PathNode>(N);
  if (!Path || Path->isAbsolute() || Path->getChildren().size() != 1)
    return nullptr;
  const auto *Step = dyn_cast<StepNode>(Path->getChild(0));
  return Step && Step->getPredicates().empty() &&
                 (Step->getAxis() == Axis::Child ||
                  Step->getAxis() == Axis::Attribute)
             ? Step
             : nullptr;
}

bool qopt::takesAllOfItsKinds(const Node *N) {
  const StepNode *Step = getLoneStep(N);
  if (!Step)
    return false;
  const NodeTest &Test = Step->getTest();
  if (Test.Kind == NodeTest::AnyName || Test.Kind == NodeTest::AnyNode)
    return true;
  return Step->getAxis() == Axis::Child &&
         (Test.Kind == NodeTest::Text || Test.Kind == NodeTest::Comment ||
          (Test.Kind == NodeTest::Instruction && !Test.Local.data()));
}

NodeVector qopt::getBranches(const Node *N) {
  return isa<UnionNode>(N) ? NodeVector(N->getChildren()) : NodeVector{N};
}

// The figures are those of XSLT 1.0, section 5.5.
std::optional<double> qopt::getDefaultPriority(const Node *Branch) {
  if (!isa<PathNode, CallNode>(Branch) || Branch->hasParens())
    return std::nullopt;
  // XSLT 2.0 lowers that of `/`, which competes with no other kind of rule.
  const StepNode *Step = getLoneStep(Branch);
  if (!Step)
    return 0.5;
  if (takesAllOfItsKinds(Branch))
    return -0.5;
  switch (Step->getTest().Kind) {
  case NodeTest::AnyInNamespace:
  case NodeTest::AnyNamespace:
    return -0.25;
  case NodeTest::Name:
  case NodeTest::Instruction:
    return 0;
  default:
    return std::nullopt;
  }
}

void TemplateRules::rankFiles(const ModuleNode *Module) {
  Precedences.resize(Module->getChildren().size());
  std::vector<unsigned> Visits(Precedences.size());
  // From the main file down: a file outranks what it imports, and a later
  // import an earlier one. An included file has the rank of its includer.
  unsigned Next = ~0U;
  for (std::vector<unsigned> Imported = {0}; !Imported.empty(); --Next) {
    std::vector<std::pair<unsigned, size_t>> Open = {{Imported.back(), 0}};
    Imported.pop_back();
    while (!Open.empty()) {
      auto [File, Index] = Open.back();
      NodeList Content = Module->getFile(File)->getRoot()->getContent();
      // A second visit takes the rank away, also from what the file links.
      if (Index == 0)
        Precedences[File] =
            ++Visits[File] == 1 ? std::optional(Next) : std::nullopt;
      if (Index == Content.size() || (Index == 0 && Visits[File] > 2)) {
        Open.pop_back();
        continue;
      }
      ++Open.back().second;
      const auto *Link = dyn_cast<ElementNode>(Content[Index]);
      if (Link && Link->getHead().Link && Link->is(Construct::Import))
        Imported.push_back(*Link->getHead().Link);
      else if (Link && Link->getHead().Link)
        Open.emplace_back(*Link->getHead().Link, 0);
    }
  }
}

bool TemplateRules::staysInMode(const ElementNode *Sender) const {
  const AttributeNode *Mode = Sender->findAttribute("mode");
  return KnowsXSLT2 && Mode && Mode->getValue().trim() == "#current";
}

std::optional<StringRef>
TemplateRules::getSoleMode(const ElementNode *Element) const {
  ArrayRef<StringRef> Names = Element->getHead().Modes;
  // The last is the default mode, for engines that ignore the attribute.
  if (staysInMode(Element))
    Names = Names.drop_back();
  if (Names.size() != 1 || Names[0] == EveryMode)
    return std::nullopt;
  return Names[0];
}

void TemplateRules::addRules(Placed Template,
                             std::optional<unsigned> Precedence) {
  const AttributeNode *Given = Template.Element->findAttribute("priority");
  for (const Node *Branch :
       getBranches(Template.Element->getPattern()->getRoot())) {
    std::optional<double> Priority = getDefaultPriority(Branch);
    if (double Value = 0; Given)
      Priority = Given->getValue().trim().getAsDouble(Value)
                     ? std::nullopt
                     : std::optional(Value);
    for (StringRef Name : Template.Element->getHead().Modes) {
      TemplateMode &Mode = Modes[Name];
      Mode.Rules.push_back(
          {Template, Branch, Precedence.value_or(0), Priority.value_or(0)});
      Mode.IsRanked &= Precedence && Priority;
    }
  }
}

void TemplateRules::collect(Placed At, std::optional<unsigned> Precedence) {
  const ElementNode *Element = At.Element;
  const ElementHead &Head = Element->getHead();
  At.IsEditable &= !Head.IsSilenced;
  bool MayBeLeftOut = llvm::any_of(Element->getAttributes(), [](const Node *A) {
    return cast<AttributeNode>(A)->getName().ends_with("use-when");
  });
  if (Obstacle.empty() && Head.Namespaces &&
      Head.Namespaces->count(DefaultElementPrefix.str())) {
    Obstacle = "'xpath-default-namespace' would change what new names mean";
    ObstacleRange = Head.NameRange;
  }
  if (Obstacle.empty() && (Head.Kind == Construct::Unknown || MayBeLeftOut)) {
    Obstacle = MayBeLeftOut ? "'use-when' may leave this out"
                            : ("'" + Head.Name + "' may do anything").str();
    ObstacleRange = Head.NameRange;
  }
  if (Head.Kind == Construct::Template && Element->getPattern())
    addRules(At, Precedence);
  if (Head.Kind == Construct::Mode)
    Modes[Head.Symbol == "{}" ? "" : Head.Symbol].Declarations.push_back(
        Element);
  if (Head.Kind == Construct::Apply || Head.Kind == Construct::NextMatch ||
      Head.Kind == Construct::ApplyImports) {
    std::optional<StringRef> Sole = getSoleMode(Element);
    for (StringRef Name : Sole ? ArrayRef(*Sole) : Head.Modes)
      Modes[Name].Senders.push_back(At);
  }
  bool IsTyped = Head.Kind != Construct::Literal &&
                 (At.IsTyped || Element->findAttribute("as"));
  for (const ElementNode *Child : getElements(Element->getContent()))
    collect({Child, Element, At.Parent ? At.Declaration : Child, At.IsEditable,
             IsTyped},
            Precedence);
}

TemplateRules::TemplateRules(const Node *Root, PassContext &Ctx) {
  const auto *Module = dyn_cast<ModuleNode>(Root);
  if (!Module || Module->getTraits().Language != SheetLanguage::XSLT ||
      !Module->getTraits().IsComplete) {
    Obstacle = "it is no complete stylesheet";
    return;
  }
  KnowsXSLT2 = Ctx.getTarget().runsXPath() &&
               Ctx.getTarget().getPathCosts().has(ChecksStaticTypes);
  rankFiles(Module);
  for (auto [Number, File] : llvm::enumerate(Module->getFiles())) {
    collect({File->getRoot(), nullptr, File->getRoot(),
             File->getAccess() == FileAccess::Rewrite},
            Precedences[Number]);
    // A simplified stylesheet is a rule for the root that has no template.
    if (!File->getRoot()->is(Construct::Program) && Obstacle.empty())
      Obstacle = "it has a simplified stylesheet";
  }
  if (!isKnown())
    Modes.clear();

  // What is in every mode is in each.
  auto Every = Modes.extract(EveryMode);
  if (Every.empty())
    return;
  Modes[""];
  for (auto &[Name, Mode] : Modes) {
    llvm::append_range(Mode.Rules, Every.mapped().Rules);
    llvm::append_range(Mode.Senders, Every.mapped().Senders);
    Mode.IsRanked &= Every.mapped().IsRanked;
  }
}

void TemplateRules::print(raw_ostream &OS) const {
  if (!isKnown())
    OS << "no modes are known: " << Obstacle << '\n';
  for (const auto &[Name, Mode] : Modes)
    OS << (Name.empty() ? "#default" : Name.rsplit('}').second) << ": "
       << pluralize(Mode.Rules.size(), "rule") << ", "
       << pluralize(Mode.Senders.size(), "sender") << '\n';
}
