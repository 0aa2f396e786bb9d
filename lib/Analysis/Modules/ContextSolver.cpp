//===- ContextSolver.cpp - Computes the flow of contexts ------------------===//

#include "Analysis/Modules/ContextSolver.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"

using namespace qopt;

/// Adds \p More to \p Set, and returns whether that grew.
static bool growPlaces(PlaceSet &Set, const PlaceSet &More) {
  bool Grows = More.test(Set);
  Set |= More;
  return Grows;
}

ContextSolver::ContextSolver(ContextFlow &Flow)
    : Flow(Flow), Space(Flow.getSpace()), None(Space.getNone()),
      Foreign(Space.getOnly(Space.getForeign())),
      Document(Space.getOnly(MetaGraph::Document)) {}

void ContextSolver::enqueue(const ElementNode *Element) {
  if (!std::exchange(Routines[Element].IsQueued, true))
    Queue.push_back(Element);
}

void ContextSolver::enqueue(const Readers &All) {
  for (const ElementNode *Element : All)
    enqueue(Element);
}

void ContextSolver::reach(const ElementNode *Element,
                          const PlaceSet &Standing) {
  if (growPlaces(Routines[Element].Standing, Standing))
    enqueue(Element);
}

void ContextSolver::noteOtherTrees() {
  if (!std::exchange(SeesOtherTrees, true))
    enqueue(Keys);
}

/// In libxslt the pattern `@k` matches a `p:k` of any namespace too. Adds those
/// to \p Matched.
static void addNamesakes(const Node *Pattern, const Reachability &Reach,
                         PlaceSet &Matched) {
  if (isa<UnionNode>(Pattern))
    for (const Node *Branch : Pattern->getChildren())
      addNamesakes(Branch, Reach, Matched);
  const auto *Last = isa<PathNode>(Pattern) && !Pattern->getChildren().empty()
                         ? dyn_cast<StepNode>(Pattern->getChildren().back())
                         : nullptr;
  if (!Last || Last->getAxis() != Axis::Attribute ||
      Last->getTest().Kind != NodeTest::Name || !Last->getTest().URI.empty())
    return;
  const Places &Space = Reach.getSpace();
  PlaceSet All = Space.follow(Axis::Attribute, Reach.lookUp(Last)->In);
  for (unsigned P : All.set_bits())
    if (const MetaName *Name = Space.getName(P);
        !Name || Name->Local == Last->getTest().Local)
      Matched.set(P);
}

void ContextSolver::analyse(const EmbeddedNode *E, ContextFlow::Facts &F) {
  const Node *Root = E->getRoot();
  PathScope Scope = Flow.getScope(E);
  Reachability Reach(Scope);
  if (Root->getType().mayBe(TypeKind::NodeSet)) {
    F.Result |= Reach.select(Root, F.Context);
  } else {
    Reach.visit(Root, F.Context);
    F.Result |= Foreign;
  }
  if (!Reach.isKnown()) {
    F.Result |= Foreign;
    F.LeavesDocument = true;
  } else if (E->isPattern()) {
    addNamesakes(Root, Reach, F.Result);
  }
  bool MayOpenTree = !E->isModelled();
  walk(Root, [&](const Node *N) {
    const Reachability::Facts *Inner = Reach.lookUp(N);
    F.LeavesDocument |= Inner && isForeign(Inner->In);
    MayOpenTree |= isUnknownCall(N) ||
                   (isCallOf(N, Builtin::Key) && N->getChildren().size() > 2);
    return true;
  });
  if (MayOpenTree || F.LeavesDocument)
    noteOtherTrees();
}

const PlaceSet &ContextSolver::evaluate(const EmbeddedNode *E,
                                        const PlaceSet &Context) {
  if (Context.none())
    return None;
  ContextFlow::Facts &F = Flow.Table[E];
  Progress &Seen = Expressions[E];
  if (!Seen.Time)
    walk(E, [&](const Node *N) {
      if (const auto *Use = dyn_cast<ParameterNode>(N);
          Use && Use->getVariable())
        Seen.Reads.push_back(Use->getVariable());
      return true;
    });
  bool IsStale = growPlaces(F.Context, Context);
  for (const Variable *Var : Seen.Reads) {
    IsStale |= GrownAt.lookup(Var) > Seen.Time;
    if (Var->IsGlobal && Current)
      GlobalReaders[Var].insert(Current);
  }
  if (IsStale) {
    Seen.Time = Clock;
    analyse(E, F);
  }
  return F.Result;
}

const PlaceSet &ContextSolver::match(const EmbeddedNode *Pattern) {
  if (!Flow.Table.count(Pattern) &&
      isForeign(evaluate(Pattern, Space.getAll())))
    Flow.Table[Pattern].Result = Space.getAll();
  return Flow.Table[Pattern].Result;
}

static bool isRootPattern(const EmbeddedNode *Pattern) {
  const auto *Path = dyn_cast<PathNode>(Pattern->getRoot());
  return Path && Path->isAbsolute() && Path->getChildren().empty();
}

bool ContextSolver::isInForeignMode(const ElementNode *Template) {
  bool NeedsRoot = isRootPattern(Template->getPattern());
  auto GetsForeign = [&](ModeState &Mode) {
    Mode.Templates.insert(Current);
    return NeedsRoot ? Mode.GetsForeignRoot : Mode.GetsForeign;
  };
  bool Found = false;
  for (StringRef Mode : Template->getHead().Modes) {
    Found |= GetsForeign(Mode == EveryMode ? AnyMode : Modes[Mode]);
    Found |= GetsForeign(Modes[EveryMode]);
  }
  return Found;
}

PlaceSet ContextSolver::findMatched(const ElementNode *Element,
                                    const PlaceSet &Same) {
  PlaceSet Matched = None;
  if (auto It = Routines.find(Element); It != Routines.end())
    Matched |= It->second.Called;
  if (Element->getHead().HasUnknownCallers)
    Matched |= Foreign;
  const EmbeddedNode *Pattern = Element->getPattern();
  if (!Pattern || Same.none())
    return Matched;
  Matched |= match(Pattern);
  bool MeetsOtherTrees = isForeign(Same) || isInForeignMode(Element);
  if (Element->is(Construct::Key)) {
    // A key serves each document that key() is called in.
    Keys.insert(Current);
    MeetsOtherTrees |= SeesOtherTrees;
  }
  Flow.Table[Pattern].MeetsOtherTrees |= MeetsOtherTrees;
  return MeetsOtherTrees ? Matched |= Foreign : Matched;
}

void ContextSolver::bind(const ElementNode *Binder, const ElementNode *Parent,
                         const PlaceSet &Context, PlaceSet Value) {
  if (Binder->is(Construct::Parameter) && !Binder->getHead().HoldsAnything) {
    StringRef Name = Binder->getHead().Symbol;
    Routine &Owner = Routines[Parent];
    bool IsRule = Parent->getPattern();
    if (!IsRule && !Owner.Omitted.count(Name))
      Value = None;
    Value |= Owner.Arguments.lookup(Name);
    if (IsRule) {
      Value |= AppliedArguments[Name].first;
      AppliedArguments[Name].second.insert(Current);
    }
    if (isForeign(Context))
      Value |= Foreign;
  }
  const Variable *Var = Binder->getBound();
  if (!growPlaces(Flow.Values.Variables[Var], Value))
    return;
  GrownAt[Var] = ++Clock;
  if (Var->IsGlobal)
    enqueue(GlobalReaders[Var]);
}

void ContextSolver::call(const ElementNode *Call, const PlaceSet &Context,
                         const llvm::StringMap<PlaceSet> &Arguments) {
  SmallVector<const ElementNode *, 1> Callees =
      NamedTemplates.lookup(Call->getHead().Symbol);
  if (std::optional<unsigned> File = Call->getHead().Link)
    Callees.push_back(Flow.Module->getFile(*File)->getRoot());
  for (const ElementNode *Callee : Callees) {
    Routine &R = Routines[Callee];
    bool Grew = growPlaces(R.Called, Context);
    for (const auto &Argument : Arguments)
      Grew |= growPlaces(R.Arguments[Argument.first()], Argument.second);
    for (const ElementNode *Child : getElements(Callee->getContent()))
      if (StringRef Name = Child->getHead().Symbol;
          Child->is(Construct::Parameter) && !Arguments.count(Name))
        Grew |= R.Omitted.insert(Name).second;
    if (Grew)
      enqueue(Callee);
  }
}

static bool maySelectRoot(const Node *N) {
  if (isa<UnionNode>(N))
    return llvm::any_of(N->getChildren(), maySelectRoot);
  if (isa<PathNode>(N) && !N->getChildren().empty())
    return maySelectRoot(N->getChildren().back());
  const auto *Step = dyn_cast<StepNode>(N);
  return !Step || (Step->getAxis() != Axis::Child &&
                   Step->getTest().Kind == NodeTest::AnyNode);
}

void ContextSolver::apply(const ElementNode *Apply, const PlaceSet &Context,
                          const PlaceSet &Sent,
                          const llvm::StringMap<PlaceSet> &Arguments) {
  Flow.Table[Apply].Context |= Context;
  Flow.Table[Apply].Result |= Sent;
  for (const auto &Argument : Arguments) {
    auto &[Value, Templates] = AppliedArguments[Argument.first()];
    if (growPlaces(Value, Argument.second))
      enqueue(Templates);
  }
  if (!isForeign(Sent))
    return;
  noteOtherTrees();
  const EmbeddedNode *Select = Apply->getSelect();
  bool MayBeRoot = !Apply->is(Construct::Apply) ||
                   (Select && maySelectRoot(Select->getRoot()));
  auto Send = [&](ModeState &Mode) {
    if (!Mode.GetsForeign || (MayBeRoot && !Mode.GetsForeignRoot))
      enqueue(Mode.Templates);
    Mode.GetsForeign = true;
    Mode.GetsForeignRoot |= MayBeRoot;
  };
  Send(AnyMode);
  for (StringRef Mode : Apply->getHead().Modes)
    Send(Modes[Mode]);
}

PlaceSet ContextSolver::visit(const ElementNode *Element, const PlaceSet &Same,
                              const PlaceSet &ParentSelected) {
  const ElementHead &Head = Element->getHead();
  if (Head.Kind == Construct::Data ||
      (Same.none() && Head.Kind != Construct::Template))
    return None;
  if (Head.Kind == Construct::Unknown || Head.Kind == Construct::Evaluate)
    noteOtherTrees();

  const EmbeddedNode *Select = Element->getSelect();
  PlaceSet Selected = Foreign, Matched;
  if (Head.Content == Focus::Matched)
    Matched = findMatched(Element, Same);
  auto Resolve = [&](Focus F) -> const PlaceSet & {
    switch (F) {
    case Focus::Same:
      return Same;
    case Focus::Selected:
      return Select ? Selected : Same;
    case Focus::ParentSelected:
      return ParentSelected;
    case Focus::Matched:
      return Matched;
    case Focus::Root:
      return Document;
    default:
      return Foreign;
    }
  };
  if (Select)
    Selected = evaluate(Select, Resolve(Select->getFocus()));
  else if (Head.Kind == Construct::Apply)
    Selected = Space.follow(Axis::Child, Same);
  if (Head.MayIgnoreSelect)
    Selected |= Same;
  for (const Node *Attribute : Element->getAttributes())
    for (const Node *Child : Attribute->getChildren())
      if (const auto *E = cast<EmbeddedNode>(Child);
          E != Select && !E->isPattern())
        evaluate(E, Resolve(E->getFocus()));

  llvm::StringMap<PlaceSet> Arguments;
  for (const ElementNode *Child : getElements(Element->getContent())) {
    const PlaceSet &Context =
        Child->getHead().SharesParentFocus ? Same : Resolve(Head.Content);
    if (Context.none())
      continue;
    if (Head.Kind == Construct::Program) {
      reach(Child, Context);
      continue;
    }
    if (isForeign(Context))
      noteOtherTrees();
    PlaceSet Value = visit(Child, Context, Selected);
    if (Child->getBound())
      bind(Child, Element, Context, std::move(Value));
    else if (Child->is(Construct::Argument))
      Arguments[Child->getHead().Symbol] |= Value;
  }

  if (Head.Kind == Construct::Call)
    call(Element, Same, Arguments);
  else if (Head.Kind == Construct::Apply)
    apply(Element, Same, Selected, Arguments);
  else if (Head.Kind == Construct::ApplyImports ||
           Head.Kind == Construct::NextMatch)
    apply(Element, Same, Same, Arguments);
  else if (Head.Link)
    reach(Flow.Module->getFile(*Head.Link)->getRoot(), Same);
  return Head.HoldsAnything ? Selected |= Foreign : Selected;
}

void ContextSolver::solve() {
  SeesOtherTrees = Flow.Module->getTraits().HidesExpressions;
  forEachElement(Flow.Module, [&](const ElementNode *Element) {
    StringRef Symbol = Element->getHead().Symbol;
    if (const Variable *Var = Element->getBound())
      Flow.Values.Variables[Var] = None;
    if (Element->is(Construct::Template) && !Symbol.empty())
      NamedTemplates[Symbol].push_back(Element);
    if (Element->getHead().HasUnknownCallers)
      enqueue(Element);
    if (const EmbeddedNode *Pattern = Element->getPattern();
        Pattern && Element->is(Construct::Key))
      Flow.Values.Keys[Symbol.str()] |= match(Pattern);
  });
  reach(Flow.Module->getFile(0)->getRoot(), Document);
  while (!Queue.empty()) {
    Current = Queue.front();
    Queue.pop_front();
    Routine &R = Routines[Current];
    R.IsQueued = false;
    PlaceSet Standing = None;
    Standing |= R.Standing;
    PlaceSet Value = visit(Current, Standing, Foreign);
    // A parameter that is no template's holds anything, so it needs no parent.
    if (Current->getBound())
      bind(Current, nullptr, Standing, std::move(Value));
  }
}
