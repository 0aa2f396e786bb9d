//===- ContextSolver.cpp - Computes the flow of contexts ------------------===//

#include "Analysis/Modules/ContextSolver.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/PathNodes.h"

using namespace qopt;

bool ContextSolver::Value::add(const Value &More) {
  bool Grows = More.Places.test(Places);
  Places |= More.Places;
  return Trees.add(More.Trees) || Grows;
}

ContextSolver::ContextSolver(ContextFlow &Flow)
    : Flow(Flow), Space(Flow.getSpace()), None{Space.getNone()},
      Atomic{Space.getOnly(Space.getForeign())},
      Document{Space.getOnly(MetaGraph::Document)}, Names(Flow.Module) {}

void ContextSolver::enqueue(const ElementNode *Element) {
  if (!std::exchange(Routines[Element].IsQueued, true))
    Queue.push_back(Element);
}

void ContextSolver::enqueue(const Readers &All) {
  for (const ElementNode *Element : All)
    enqueue(Element);
}

void ContextSolver::grow(Watched &Slot, const Value &More) {
  if (Slot.Held.add(More))
    enqueue(Slot.Dependents);
}

const ContextSolver::Value &ContextSolver::read(Watched &Slot) {
  if (Current)
    Slot.Dependents.insert(Current);
  return Slot.Held;
}

void ContextSolver::noteOtherTrees() {
  if (!std::exchange(SeesOtherTrees, true))
    enqueue(Keys);
}

OtherTrees ContextSolver::findTreesSentTo(const ElementNode *Template) {
  OtherTrees Found;
  auto Try = [&](ModeState &Mode) {
    Mode.Templates.insert(Current);
    for (const Node *Branch : getBranches(Template->getPattern()->getRoot()))
      if ((getNodeKinds(Branch) & Mode.Kinds) &&
          Names.mayMatch(Branch, Mode.Trees))
        Found.add(Mode.Trees);
  };
  for (StringRef Mode : Template->getHead().Modes) {
    Try(Mode == EveryMode ? AnyMode : Modes[Mode]);
    Try(Modes[EveryMode]);
  }
  return Found;
}

ContextSolver::Value ContextSolver::findMatched(const ElementNode *Element,
                                                const Value &Same) {
  Value Matched = None;
  if (auto It = Routines.find(Element); It != Routines.end())
    Matched.add(It->second.Called);
  if (Element->getHead().HasUnknownCallers)
    Matched.add(getUnknown(Element));
  const EmbeddedNode *Pattern = Element->getPattern();
  if (!Pattern || Same.isEmpty())
    return Matched;
  Matched.Places |= match(Pattern);
  OtherTrees Others = findTreesSentTo(Element);
  Others.add(Same.Trees);
  if (Element->is(Construct::Key)) {
    // A key serves each document that key() is called in.
    Keys.insert(Current);
    if (SeesOtherTrees)
      Others.add(OtherTrees::getUnknown(Element));
  }
  // From XSLT 3.0 on, a pattern such as `.[. gt 1]` matches atomic values.
  if (Others || getNodeKinds(Pattern->getRoot()) == kinds::All) {
    Flow.Table[Pattern].MeetsOtherTrees = true;
    Matched.add({Atomic.Places, Others});
  }
  return Matched;
}

void ContextSolver::bind(const ElementNode *Binder, const ElementNode *Parent,
                         Value Own) {
  const ElementHead &Head = Binder->getHead();
  if (Parent && Head.Kind == Construct::Parameter && !Head.HoldsAnything) {
    Routine &Owner = Routines[Parent];
    bool IsRule = Parent->getPattern();
    if (!IsRule && !Head.IsPassedAround && !Owner.Omitted.count(Head.Symbol))
      Own = None;
    Own.add(Owner.Given.lookup(Head.Symbol));
    if (IsRule)
      Own.add(read(Applied[Head.Symbol]));
    if (Head.IsPassedAround)
      Own.add(read(PassedAround[Head.Symbol]));
    if (Parent->getHead().HasUnknownCallers || OpenFunctions.contains(Parent))
      Own.add(getUnknown(Parent));
  }
  if (Head.MayConvert)
    Own.add(Atomic);
  if (Head.IsAtomic && Flow.HonoursTypes)
    Own.Trees = {};
  if (PlaceSet &Known = Flow.Values.Variables[Head.Bound];
      Own.Places.test(Known)) {
    Known |= Own.Places;
    GrownAt[Head.Bound] = ++Clock;
  }
  // A local variable has its readers after it, in the same visit.
  Watched &Slot = Variables[Head.Bound];
  Slot.Dependents.remove(Current);
  grow(Slot, Own);
}

void ContextSolver::call(const ElementNode *Call, const Value &Context,
                         const Arguments &Given) {
  SmallVector<const ElementNode *, 1> Callees =
      NamedTemplates.lookup(Call->getHead().Symbol);
  if (std::optional<unsigned> File = Call->getHead().Link)
    Callees.push_back(Flow.Module->getFile(*File)->getRoot());
  for (const ElementNode *Callee : Callees) {
    Routine &R = Routines[Callee];
    bool Grew = R.Called.add(Context);
    for (const auto &Argument : Given)
      Grew |= R.Given[Argument.first()].add(Argument.second);
    for (const ElementNode *Child : getElements(Callee->getContent())) {
      StringRef Name = Child->getHead().Symbol;
      // An argument for a tunnel leaves another parameter to its default.
      if (Child->is(Construct::Parameter) &&
          (!Given.count(Name) || PassedAround.count(Name)))
        Grew |= R.Omitted.insert(Name).second;
    }
    if (Grew)
      enqueue(Callee);
  }
}

void ContextSolver::apply(const ElementNode *Apply, const Value &Context,
                          const Value &Sent, const Arguments &Given) {
  Flow.Table[Apply].Context |= Context.Places;
  Flow.Table[Apply].Result |= Sent.Places;
  for (const auto &Argument : Given)
    grow(Applied[Argument.first()], Argument.second);
  if (!Sent.Trees)
    return;
  const EmbeddedNode *Select = Apply->getSelect();
  unsigned Kinds = !Apply->is(Construct::Apply) ? kinds::All
                   : Select ? getNodeKinds(Select->getRoot())
                            : kinds::Children;
  // The built-in rules pass on what is below.
  if (Kinds & (kinds::Element | kinds::Root))
    Kinds |= kinds::Children | kinds::Attribute;
  auto Send = [&](ModeState &Mode) {
    if (Mode.Trees.add(Sent.Trees) || (Kinds & ~Mode.Kinds))
      enqueue(Mode.Templates);
    Mode.Kinds |= Kinds;
  };
  Send(AnyMode);
  for (StringRef Mode : Apply->getHead().Modes)
    Send(Modes[Mode]);
}

void ContextSolver::visitContent(const ElementNode *Element, const Site &At,
                                 const Value &Focus, const Value &Selected,
                                 Arguments &Given) {
  // The keys of an xsl:sort see the new groups, and its options the old one.
  Value Groups;
  bool IsGrouping = Element->is(Construct::ForEachGroup);
  if (IsGrouping) {
    Groups = Selected;
    Groups.add(At.Group ? *At.Group : getUnknown(Element));
  }
  for (const ElementNode *Child : getElements(Element->getContent())) {
    const ElementHead &Head = Child->getHead();
    const Value &Context = Head.SharesParentFocus ? At.Same : Focus;
    if (Context.isEmpty())
      continue;
    if (Element->is(Construct::Program)) {
      if (Routines[Child].Standing.add(Context))
        enqueue(Child);
      continue;
    }
    const Value *Group = !IsGrouping              ? At.Group
                         : Head.SharesParentFocus ? &Groups
                                                  : &Selected;
    // In a sort key of libxslt, `/` is the root of the node outside the loop.
    Value Sorted;
    bool KeepsOuterRoot = Child->is(Construct::Sort) && !Flow.HonoursTypes &&
                          isForeign(At.Same.Places) && !Selected.isEmpty();
    if (KeepsOuterRoot) {
      Sorted = Selected;
      Sorted.add(At.Same);
    }
    Value Own =
        visit(Child, {Context, KeepsOuterRoot ? Sorted : Selected, Group});
    if (Head.Bound) {
      bind(Child, Element, std::move(Own));
    } else if (Head.Kind == Construct::Argument) {
      if (Head.MayConvert)
        Own.add(Atomic);
      if (Head.IsPassedAround)
        grow(PassedAround[Head.Symbol], Own);
      // An engine for XSLT 1.0 knows no tunnels.
      Given[Head.Symbol].add(Own);
    }
  }
}

ContextSolver::Value ContextSolver::visit(const ElementNode *Element,
                                          const Site &At) {
  const ElementHead &Head = Element->getHead();
  if (Head.Kind == Construct::Data ||
      (At.Same.isEmpty() && Head.Kind != Construct::Template))
    return None;
  if (Head.Kind == Construct::Unknown || Head.Kind == Construct::Evaluate)
    noteOtherTrees();

  const EmbeddedNode *Select = Element->getSelect();
  const Value Unknown = getUnknown(Element);
  Value Selected = Unknown, Matched;
  if (Head.Content == Focus::Matched)
    Matched = findMatched(Element, At.Same);
  auto Resolve = [&](Focus F) -> const Value & {
    switch (F) {
    case Focus::Same:
      return At.Same;
    case Focus::Selected:
      return Select ? Selected : At.Same;
    case Focus::ParentSelected:
      return At.ParentSelected;
    case Focus::Matched:
      return Matched;
    case Focus::Root:
      return Document;
    case Focus::NoNode:
      return Atomic;
    default:
      return Unknown;
    }
  };
  if (Select)
    Selected = evaluate(Select, Resolve(Select->getFocus()), At.Group);
  else if (Head.Kind == Construct::Apply)
    Selected = {Space.follow(Axis::Child, At.Same.Places), At.Same.Trees};
  if (Head.MayIgnoreSelect)
    Selected.add(At.Same);
  for (const Node *Attribute : Element->getAttributes())
    for (const Node *Child : Attribute->getChildren())
      if (const auto *E = cast<EmbeddedNode>(Child);
          E != Select && !E->isPattern())
        evaluate(E, Resolve(E->getFocus()), At.Group);

  Arguments Given;
  if (Head.Kind != Construct::Function || !Routines[Element].Called.isEmpty())
    visitContent(Element, At, Resolve(Head.Content), Selected, Given);
  if (Head.Kind == Construct::Call)
    call(Element, At.Same, Given);
  else if (Head.Kind == Construct::Apply)
    apply(Element, At.Same, Selected, Given);
  else if (Head.Kind == Construct::ApplyImports ||
           Head.Kind == Construct::NextMatch)
    apply(Element, At.Same, At.Same, Given);
  else if (const ElementNode *Linked =
               Head.Link ? Flow.Module->getFile(*Head.Link)->getRoot()
                         : nullptr;
           Linked && Routines[Linked].Standing.add(At.Same))
    enqueue(Linked);

  if (!Head.Bound && Head.Kind != Construct::Argument)
    return None;
  if (!Select)
    Selected = Atomic;
  if (!Element->getContent().empty())
    Selected.add({Atomic.Places, Names.findBuiltBy(Element)});
  if (Head.HoldsAnything)
    Selected.add(Unknown);
  return Selected;
}

void ContextSolver::survey(const ElementNode *Element) {
  const ElementHead &Head = Element->getHead();
  if (Head.Bound)
    Flow.Values.Variables[Head.Bound] = None.Places;
  if (Head.Kind == Construct::Template && !Head.Symbol.empty())
    NamedTemplates[Head.Symbol].push_back(Element);
  if (Head.Kind == Construct::Function)
    Functions[Head.Symbol].push_back(Element);
  if (Head.Kind == Construct::Argument && Head.IsPassedAround)
    PassedAround.try_emplace(Head.Symbol);
  if (Head.HasUnknownCallers)
    enqueue(Element);
}

void ContextSolver::visitQueued() {
  while (!Queue.empty()) {
    Current = Queue.front();
    Queue.pop_front();
    Routine &R = Routines[Current];
    R.IsQueued = false;
    Value Standing = None;
    Standing.add(R.Standing);
    Value Own = visit(Current, {Standing, getUnknown(Current), nullptr});
    if (Current->getBound())
      bind(Current, nullptr, std::move(Own));
  }
}

void ContextSolver::solve() {
  const ModuleNode *Module = Flow.Module;
  SeesOtherTrees = Module->getTraits().HidesExpressions;
  forEachElement(Module, [&](const ElementNode *Element) { survey(Element); });
  forEachElement(Module, [&](const ElementNode *Element) {
    if (Element->is(Construct::Key) && Element->getPattern())
      Flow.Values.Keys[Element->getHead().Symbol.str()] |=
          match(Element->getPattern());
  });
  const ElementNode *Main = Module->getFile(0)->getRoot();
  Routines[Main].Standing = Document;
  enqueue(Main);
  visitQueued();
  if (Functions.empty())
    return;

  // A function that nothing here calls is there for others to call. But
  // nothing imports a Schematron schema.
  bool IsClosed = Module->getTraits().Language == SheetLanguage::Schematron;
  std::optional<llvm::StringSet<>> Hidden = findHiddenCallees(Module);
  forEachElement(Module, [&](const ElementNode *Function) {
    if (!Function->is(Construct::Function) ||
        ((IsClosed || !Routines[Function].Called.isEmpty()) && Hidden &&
         !Hidden->count(Function->getHead().Symbol.rsplit('}').second)))
      return;
    OpenFunctions.insert(Function);
    Routines[Function].Called = Atomic;
    enqueue(Function);
  });
  visitQueued();
}
