//===- SheetValues.cpp - Follows variables to their values ----------------===//

#include "qopt/Analysis/SheetValues.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// A variable that is defined through more than this many others is unknown,
/// which bounds the stack.
static constexpr unsigned LongestChainOfVariables = 16;
static constexpr ValueShape UnknownShape = {ValueShape::Any, true, true};

bool qopt::catchesErrors(const ModuleNode *Module) {
  bool Found = false;
  forEachElement(Module, [&](const ElementNode *Element) {
    StringRef Name = Element->getHead().Name;
    Found |= Element->is(Construct::Other) &&
             Name.substr(Name.find(':') + 1) == "try";
  });
  return Found;
}

SheetValues::SheetValues(const Node *Root, PassContext &Ctx)
    : Flow(Ctx.getAnalysis<ContextFlow>(Root)),
      HasTypes(cast<ModuleNode>(Root)->getTraits().HasTypes),
      EngineHasTypes(Ctx.getTarget().getPathCosts().has(ChecksStaticTypes)),
      IsEager(!HasTypes && !Ctx.getTarget().getPathCosts().IsLazy) {
  forEachElement(Root, [&](const ElementNode *Element) { survey(Element); });
  for (const auto &Named : Keys)
    for (const ElementNode *Key : Named.second)
      KeysAreSafe &= isSafeKey(Key);
}

void SheetValues::survey(const ElementNode *Element) {
  for (const Node *Attribute : Element->getAttributes())
    for (const Node *E : Attribute->getChildren()) {
      Parents[E] = Element;
      if (EngineHasTypes)
        walk(E, [&](const Node *N) {
          if (isa<BinderNode>(N))
            InnerBinders[N->getBound()] = {cast<EmbeddedNode>(E), N};
          return true;
        });
    }
  for (const ElementNode *Child : getElements(Element->getContent()))
    Parents[Child] = Element;
  const ElementHead &Head = Element->getHead();
  if (Head.Bound)
    Binders[Head.Bound].push_back(Element);
  if (Head.Kind == Construct::Call)
    Calls[Head.Symbol].push_back(Element);
  if (Head.Kind == Construct::Argument &&
      !getParent(Element)->is(Construct::Call))
    RuleArguments[Head.Symbol].push_back(Element);
  DefinesFunctions |= Head.Kind != Construct::Literal &&
                      Head.Name.substr(Head.Name.find(':') + 1) == "function";
  // In a Schematron schema, a key is foreign markup.
  if (Head.Kind == Construct::Key ||
      (Head.Kind == Construct::Unknown &&
       Head.Name.substr(Head.Name.find(':') + 1) == "key"))
    Keys[Head.Symbol].push_back(Element);
}

bool SheetValues::isSafeKey(const ElementNode *Key) {
  // generate-id() is as common in keys as it is safe.
  auto IsUnsafe = [&](const Node *N) {
    if (isCallOf(N, Builtin::GenerateId))
      return !N->getChildren().empty() && !isa<PathNode>(N->getChild(0));
    return !isa<CallNode, ParameterNode, OpaqueNode>(N)
               ? false
               : !isa<CallNode>(N) || isUnknownCall(N) ||
                     isCallWith(N, builtin::MayFail);
  };
  // In libxslt, `use` has the position of whoever calls key() first.
  auto ReadsPosition = [](const Node *Root) {
    return (findReads(Root) & reads::Position) &&
           containsNode(Root, [](const Node *N) {
             return isCallWith(N, builtin::ReadsPosition);
           });
  };
  return !HasTypes && llvm::all_of(Key->getAttributes(), [&](const Node *A) {
    return A->getChildren().empty()
               ? cast<AttributeNode>(A)->getValue().find_first_of("($") ==
                     StringRef::npos
               : !containsNode(A, IsUnsafe) &&
                     !ReadsPosition(A->getChild(0)->getChild(0));
  });
}

const ElementNode *SheetValues::getFocusOwner(const Node *N) const {
  const ElementNode *Parent = getParent(N);
  if (!Parent)
    return cast<ElementNode>(N);
  Focus Where = Parent->getHead().Content;
  if (const auto *E = dyn_cast<EmbeddedNode>(N))
    Where = E->getFocus();
  else if (cast<ElementNode>(N)->getHead().SharesParentFocus)
    Where = Focus::Same;
  if (Where == Focus::ParentSelected && getParent(Parent))
    return getParent(Parent);
  return Where == Focus::Same ||
                 (Where == Focus::Selected && !Parent->getSelect())
             ? getFocusOwner(Parent)
             : Parent;
}

template <typename MapT, typename KeyT>
static ArrayRef<const ElementNode *> findListed(const MapT &Map, KeyT Key) {
  auto It = Map.find(Key);
  if (It == Map.end())
    return {};
  return It->second;
}

ArrayRef<const ElementNode *>
SheetValues::getCalls(const ElementNode *Template) const {
  return findListed(Calls, Template->getHead().Symbol);
}

ArrayRef<const ElementNode *>
SheetValues::getBinders(const Variable *Var) const {
  return findListed(Binders, Var);
}

const EmbeddedNode *SheetValues::getDefinition(const Node *Use) const {
  const auto *Named = dyn_cast<ParameterNode>(Use);
  if (!Named || !Named->getVariable())
    return nullptr;
  ArrayRef<const ElementNode *> All = getBinders(Named->getVariable());
  return All.size() == 1 && All[0]->is(Construct::Variable) &&
                 !All[0]->getHead().HoldsAnything &&
                 !All[0]->getHead().MayConvert
             ? All[0]->getSelect()
             : nullptr;
}

const Reachability::Facts *SheetValues::lookUp(const EmbeddedNode *E,
                                               const Node *N) {
  const ContextFlow::Facts *Whole = E ? Flow.lookUp(E) : nullptr;
  if (!Whole || Whole->MeetsOtherTrees)
    return nullptr;
  std::unique_ptr<Site> &Known = Sites[E];
  if (!Known) {
    Known = std::make_unique<Site>(Flow.getScope(E));
    if (E->getRoot()->getType().mayBe(TypeKind::NodeSet))
      Known->Reach.select(E->getRoot(), Known->Scope.Context);
    else
      Known->Reach.visit(E->getRoot(), Known->Scope.Context);
  }
  return Known->Reach.isKnown() ? Known->Reach.lookUp(N) : nullptr;
}

bool SheetValues::runsInSource(const EmbeddedNode *E, const Node *N) {
  const Reachability::Facts *F = lookUp(E, N);
  return F && !Flow.lookUp(E)->HasStandInFocus && F->In.any() &&
         !F->In.test(Flow.getSpace().getForeign());
}

bool SheetValues::runsInFiles(const EmbeddedNode *E) const {
  const ContextFlow::Facts *F = Flow.lookUp(E);
  return F && !F->MeetsOtherTrees && !F->MayMeetBuiltTrees &&
         !F->HasStandInFocus;
}

bool SheetValues::staysInSource(const EmbeddedNode *E, const Node *N) {
  const Reachability::Facts *F = lookUp(E, N);
  return F && !F->Out.empty() && !F->Out.test(Flow.getSpace().getForeign());
}

bool SheetValues::findSources(
    const ElementNode *Binder,
    SmallVectorImpl<const ElementNode *> &Sources) const {
  const ElementHead &Head = Binder->getHead();
  const ElementNode *Template = getParent(Binder);
  if (!Binder->is(Construct::Parameter) || Binder->findAttribute("as")) {
    Sources.push_back(Binder);
    return true;
  }
  if (Head.HoldsAnything || Head.IsPassedAround ||
      !Template->is(Construct::Template))
    return false;
  bool TakesDefault = Template->getPattern();
  if (TakesDefault)
    llvm::append_range(Sources, findListed(RuleArguments, Head.Symbol));
  for (const ElementNode *Call : getCalls(Template)) {
    size_t Before = Sources.size();
    for (const ElementNode *Argument : getElements(Call->getContent()))
      if (Argument->getHead().Symbol == Head.Symbol)
        Sources.push_back(Argument);
    TakesDefault |= Sources.size() == Before;
  }
  if (TakesDefault)
    Sources.push_back(Binder);
  return !Template->getHead().HasUnknownCallers;
}

/// Whether the content of a variable does no more than give text.
bool SheetValues::isHarmless(const ElementNode *Element) {
  return llvm::all_of(
      getElements(Element->getContent()), [&](const ElementNode *Child) {
        StringRef Name = Child->getHead().Name.rsplit(':').second;
        bool IsKnown =
            Child->is(Construct::If) || Child->is(Construct::Choose) ||
            Child->is(Construct::When) || Child->is(Construct::Otherwise) ||
            (Child->is(Construct::MakeLeaf) &&
             (Name == "text" || Name == "value-of"));
        for (const Node *Attribute : Child->getAttributes())
          for (const Node *N : Attribute->getChildren())
            IsKnown = IsKnown &&
                      !getShape(cast<EmbeddedNode>(N), N->getChild(0)).MayFail;
        return IsKnown && isHarmless(Child);
      });
}

/// What the `as` of \p Binder allows. To check that may fail.
static ValueShape getDeclaredShape(const ElementNode *Binder) {
  StringRef Type = Binder->findAttribute("as")->getValue().trim();
  ValueShape Shape = UnknownShape;
  Shape.MayBeMany = Type.ends_with("*") || Type.ends_with("+");
  std::string Name =
      expandName(Type.rtrim("?*+ "), *Binder->getHead().Namespaces);
  if (Name == "{http://www.w3.org/2001/XMLSchema}string")
    Shape.Kinds = ValueShape::String;
  else if (Type.starts_with("element(") || Type.starts_with("attribute(") ||
           Type.starts_with("node(") || Type.starts_with("document-node("))
    Shape.Kinds = ValueShape::Nodes;
  return Shape;
}

void SheetValues::addSources(const Variable *Var,
                             llvm::DenseSet<const Variable *> &Seen,
                             ValueShape &Shape) {
  SmallVector<const Variable *> Work = {Var};
  while (!Work.empty()) {
    Var = Work.pop_back_val();
    if (!Seen.insert(Var).second)
      continue;
    if (auto [E, Inner] = InnerBinders.lookup(Var); Inner) {
      const auto *Binder = cast<BinderNode>(Inner);
      ValueShape Bound =
          Binder->getValue() ? getShape(E, Binder->getValue()) : UnknownShape;
      // A loop has its item by then.
      Shape.add(Binder->is(BinderKind::For) ? ValueShape{Bound.Kinds} : Bound);
      continue;
    }
    SmallVector<const ElementNode *> Sources;
    if (getBinders(Var).empty() ||
        !llvm::all_of(getBinders(Var), [&](const ElementNode *Binder) {
          return findSources(Binder, Sources);
        }))
      return Shape.add(UnknownShape);
    for (const ElementNode *Source : Sources) {
      const EmbeddedNode *Select = Source->getSelect();
      const auto *Copied =
          Select ? dyn_cast<ParameterNode>(Select->getRoot()) : nullptr;
      if (Source->findAttribute("as") && EngineHasTypes)
        Shape.add(getDeclaredShape(Source));
      else if (Source->getHead().HoldsAnything || Source->findAttribute("as"))
        Shape.add(UnknownShape);
      else if (Copied && Copied->getVariable())
        Work.push_back(Copied->getVariable());
      else if (Select)
        Shape.add(getShape(Select, Select->getRoot()));
      else if (Source->getContent().empty())
        Shape.add({ValueShape::String});
      else
        Shape.add({ValueShape::Fragment, false, !isHarmless(Source)});
    }
  }
}

/// Whether a template or a function may run while \p Global is computed. To
/// read it from there is an error.
bool SheetValues::mayRunTemplates(const Variable *Global) const {
  llvm::SmallSetVector<const Variable *, 4> Needed;
  Needed.insert(Global);
  auto Runs = [&](const Node *N) {
    if (const auto *Use = dyn_cast<ParameterNode>(N);
        Use && Use->getVariable() && Use->getVariable()->IsGlobal)
      Needed.insert(Use->getVariable());
    const auto *Element = dyn_cast<ElementNode>(N);
    return Element ? Element->is(Construct::Call) ||
                         Element->is(Construct::Apply) ||
                         Element->is(Construct::Unknown)
                   : isUnknownCall(N) && DefinesFunctions;
  };
  for (size_t I = 0; I < Needed.size(); ++I)
    for (const ElementNode *Binder : getBinders(Needed[I]))
      if (containsNode(Binder, Runs))
        return true;
  return false;
}

ValueShape SheetValues::getVariableShape(const Variable *Var) {
  if (auto It = Shapes.find(Var); It != Shapes.end())
    return It->second;
  // What a definition does, it has done by then.
  bool IsComputed = IsEager && Var && !(Var->IsGlobal && mayRunTemplates(Var));
  ValueShape Unknown = UnknownShape;
  Unknown.MayFail = !IsComputed;
  if (!Var || Nesting == LongestChainOfVariables)
    return Unknown;
  // A variable that is defined through itself finds this entry.
  Shapes[Var] = Unknown;
  llvm::SaveAndRestore Deeper(Nesting, Nesting + 1);
  ValueShape Shape;
  llvm::DenseSet<const Variable *> Seen;
  addSources(Var, Seen, Shape);
  if (IsEager)
    Shape.MayFail = !IsComputed;
  if (!Shape.Kinds)
    Shape = Unknown;
  return Shapes[Var] = Shape;
}
