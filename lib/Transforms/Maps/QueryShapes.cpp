//===- QueryShapes.cpp - What the parts of an XQuery may give -------------===//

#include "Transforms/Maps/QueryShapes.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// A variable that is defined through more than this many others is unknown,
/// which bounds the stack.
static constexpr unsigned LongestChainOfBinders = 16;

unsigned qopt::findFocusReads(const Node *N) {
  if (isa<LiteralNode, ParameterNode>(N))
    return 0;
  size_t FirstInner = N->getChildren().size();
  unsigned Found = 0;
  if (isa<StepNode, PathNode, FilterNode, MappingNode>(N)) {
    FirstInner = !isa<StepNode>(N) && !isAbsolutePath(N);
    if (isAbsolutePath(N))
      Found = reads::Root;
    else if (isa<StepNode>(N) || N->getChildren().empty())
      Found = reads::Item;
  } else if (!sharesFocusWithOperands(N) || isa<CompoundNode>(N) ||
             isCallWith(N, builtin::ReadsItem | builtin::ReadsPosition |
                               builtin::ReadsDocument)) {
    return reads::All;
  } else if (isCallWith(N, builtin::DefaultsToItem) && FirstInner == 0) {
    Found = reads::Item;
  }
  for (auto [Index, Child] : llvm::enumerate(N->getChildren()))
    Found |= findFocusReads(Child) & (Index < FirstInner ? ~0U : reads::Root);
  return Found;
}

bool qopt::mayHaveEffects(const Node *N) {
  return containsNode(N, [](const Node *Part) {
    return isUnknownCall(Part) || isCallWith(Part, builtin::Acts) ||
           isa<OpaqueNode>(Part) || isCompound(Part, CompoundKind::Pragma) ||
           isCompound(Part, CompoundKind::DynamicCall);
  });
}

bool qopt::usesVariable(const Node *N, const Variable *Var) {
  return Var && containsNode(N, [&](const Node *Part) {
           return isa<ParameterNode>(Part) &&
                  cast<ParameterNode>(Part)->getVariable() == Var;
         });
}

void QueryShape::needs(const QueryShape &Part) {
  MayFail |= Part.MayFail || (Document && Part.Document &&
                              !isSameXPath(Document, Part.Document));
  Document = Document ? Document : Part.Document;
}

QueryShapes::QueryShapes(const Node *Root, PassContext &Ctx)
    : Root(Root), Ctx(Ctx) {
  walk(Root, [&](const Node *N) {
    for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
      Parents[Child] = {N, Index};
      if (const auto *Binder = dyn_cast<BinderNode>(Child))
        Bindings.insert({Binder->getBound(), {Binder, N, unsigned(Index)}});
    }
    if (isUnknownCall(N))
      Calls[cast<CallNode>(N)->getSymbol()].push_back(N);
    HidesCalls |=
        isCompound(N, CompoundKind::FunctionReference) ||
        isCompound(N, CompoundKind::PartialCall) ||
        isCallWith(N, builtin::Acts) ||
        (isa<ProgramNode>(N) && cast<ProgramNode>(N)->getProlog().IsLibrary);
    MakesURIs |= isCallOf(N, Builtin::NamespaceURI);
    return true;
  });
}

QueryShape QueryShapes::getFirstFocus() const {
  const auto *Program = dyn_cast<ProgramNode>(Root);
  if (Program &&
      (Program->getProlog().SetsContextItem || Program->getProlog().IsLibrary))
    return QueryShape::getUnknown();
  return {{ValueShape::Nodes}, true, true};
}

QueryShape QueryShapes::getFocusOf(const Node *Parent, unsigned Index,
                                   const QueryShape &Focus) {
  QueryShape Inner = Focus;
  if (isa<PathNode>(Parent)) {
    // A step stays in its document.
    NodeList Before = Parent->getChildren().take_front(Index);
    for (const Node *Part : Before)
      if (!isa<StepNode>(Part))
        Inner = get(Part, Inner);
    if (Index > 0 || isAbsolutePath(Parent))
      Inner.Kinds = ValueShape::Nodes;
    else
      return Focus;
  } else if (isa<StepNode>(Parent)) {
    Inner.Kinds =
        Parent == Root || cast<StepNode>(Parent)->getAxis() == Axis::Self
            ? Focus.Kinds
            : unsigned(ValueShape::Nodes);
  } else if (isa<FilterNode, MappingNode>(Parent)) {
    if (Index == 0)
      return Focus;
    Inner = get(Parent->getChild(0), Focus);
  } else {
    return sharesFocusWithOperands(Parent) || isa<ProgramNode>(Parent)
               ? Focus
               : QueryShape::getUnknown();
  }
  // The item is there by then.
  return {{Inner.Kinds}, true, Inner.IsInSource};
}

QueryShape QueryShapes::getFocusAt(const Node *N) {
  auto It = Parents.find(N);
  if (It == Parents.end())
    return getFirstFocus();
  auto [Parent, Index] = It->second;
  return getFocusOf(Parent, Index, getFocusAt(Parent));
}

const BinderNode *QueryShapes::findBinder(const Node *Use) const {
  const auto *Named = dyn_cast<ParameterNode>(Use);
  auto It = Named ? Bindings.find(Named->getVariable()) : Bindings.end();
  return It == Bindings.end() ? nullptr : It->second.Binder;
}

QueryShape QueryShapes::getParameter(const Binding &Bound) {
  QueryShape Shape = QueryShape::getUnknown();
  const auto *Function = dyn_cast<FunctionNode>(Bound.Owner);
  if (!Function || HidesCalls || Function->isAnnotated())
    return Shape;
  Shape.Kinds = 0;
  for (const Node *Call : Calls.lookup(Function->getSymbol()))
    if (Call->getChildren().size() == Function->getParameters().size()) {
      const Node *Argument = Call->getChild(Bound.Index);
      Shape.Kinds |= get(Argument, getFocusAt(Argument)).Kinds;
    }
  return Shape.Kinds ? Shape : QueryShape::getUnknown();
}

QueryShape QueryShapes::getVariable(const Variable *Var) {
  auto It = Bindings.find(Var);
  if (It == Bindings.end() || Nesting == LongestChainOfBinders)
    return QueryShape::getUnknown();
  Binding &Bound = It->second;
  if (Bound.Shape)
    return *Bound.Shape;
  // A variable that is defined through itself finds this.
  QueryShape Shape = *(Bound.Shape = QueryShape::getUnknown());
  llvm::SaveAndRestore Deeper(Nesting, Nesting + 1);
  const BinderNode *Binder = Bound.Binder;
  bool IsLoop = Binder->is(BinderKind::For);
  DeclaredType Declared = Binder->getDeclaredType();
  if (IsLoop || Binder->is(BinderKind::Let) || Binder->is(BinderKind::Global))
    Shape = Binder->getValue() ? get(Binder->getValue(), getFocusAt(Binder))
                               : Shape;
  else if (Binder->is(BinderKind::Parameter) && Declared != DeclaredType::Other)
    Shape = getParameter(Bound);
  Shape.MayFail |= Declared > DeclaredType::Items;
  if (Declared == DeclaredType::Nodes)
    Shape.Kinds = ValueShape::Nodes;
  if (Declared == DeclaredType::Other && Binder->is(BinderKind::Parameter) &&
      Ctx.getSource()
          .getText(Binder->getRange())
          .rtrim("?*+ ")
          .ends_with(" xs:string"))
    Shape.Kinds = ValueShape::String;
  if (IsLoop)
    Shape = {{Shape.Kinds}, true, Shape.IsInSource};
  // After `group by`, it holds the values of a whole group.
  if (llvm::any_of(Bound.Owner->getChildren(), [](const Node *Clause) {
        return isa<BinderNode>(Clause) &&
               cast<BinderNode>(Clause)->is(BinderKind::GroupKey);
      })) {
    Shape.MayBeMany = true;
    Shape.IsOrdered = false;
  }
  return *(Bound.Shape = Shape);
}

bool QueryShapes::isSingleByMeta(const StepNode *Step) {
  if (Step->getAxis() != Axis::Child || !Ctx.getPathScope()->Space)
    return false;
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  const Reachability::Facts *F = Reach.isKnown() ? Reach.lookUp(Step) : nullptr;
  return F && F->In.any() && llvm::all_of(F->In.set_bits(), [&](unsigned From) {
           return hasAtMostOneChild(Reach.getSpace(), From, Step->getTest());
         });
}

/// Whether a value of this shape surely has a truth, or is a position.
static bool hasEffectiveTruth(const ValueShape &Shape) {
  return Shape.isOnly(ValueShape::Nodes) ||
         (!Shape.MayBeMany && !(Shape.Kinds & ValueShape::Other));
}

static bool isPosition(const Node *Predicate) {
  return (isa<LiteralNode>(Predicate) &&
          Predicate->getType().is(TypeKind::Number)) ||
         isCallOf(Predicate, Builtin::Last);
}

QueryShape QueryShapes::getStep(const StepNode *Step, const QueryShape &Focus,
                                const Variable *Known) {
  if (Step->isBare(Axis::Self))
    return Focus;
  Axis Direction = Step->getAxis();
  QueryShape Shape{{ValueShape::Nodes}, true, Focus.IsInSource};
  Shape.MayFail = Focus.MayFail || !Focus.isOnly(ValueShape::Nodes);
  Shape.MayBeMany = Direction != Axis::Self && Direction != Axis::Parent &&
                    !(Direction == Axis::Attribute &&
                      Step->getTest().Kind == NodeTest::Name) &&
                    llvm::none_of(Step->getPredicates(), isPosition) &&
                    !isSingleByMeta(Step);
  for (const Node *Predicate : Step->getPredicates()) {
    QueryShape Tested =
        get(Predicate, {{ValueShape::Nodes}, true, Focus.IsInSource}, Known);
    Shape.needs(Tested);
    Shape.MayFail |= !hasEffectiveTruth(Tested);
  }
  return Shape;
}

/// For a path, a filter or a mapping.
QueryShape QueryShapes::getPath(const Node *N, const QueryShape &Focus,
                                const Variable *Known) {
  QueryShape Shape = Focus;
  if (isAbsolutePath(N)) {
    Shape.MayFail |= !Focus.isOnly(ValueShape::Nodes) || !Focus.IsInSource;
    Shape.Kinds = ValueShape::Nodes;
  }
  for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
    if (Index == 0 && !isAbsolutePath(N)) {
      Shape = get(Child, Focus, Known);
      continue;
    }
    QueryShape Part =
        get(Child, {{Shape.Kinds}, true, Shape.IsInSource}, Known);
    Shape.needs(Part);
    if (isa<FilterNode>(N)) {
      Shape.MayFail |= !hasEffectiveTruth(Part);
      Shape.MayBeMany &= !isPosition(Child);
      continue;
    }
    bool IsSlash = isa<PathNode>(N) || cast<MappingNode>(N)->isSlash();
    Shape.MayFail |=
        IsSlash &&
        (!Shape.isOnly(ValueShape::Nodes) ||
         ((Part.Kinds & ValueShape::Nodes) && !Part.isOnly(ValueShape::Nodes)));
    Shape.Kinds = Part.Kinds;
    Shape.MayBeMany |= Part.MayBeMany;
    Shape.IsOrdered = IsSlash;
    Shape.IsInSource = Part.IsInSource;
  }
  return Shape;
}

/// Whether the call or operator \p N takes these operands without an error.
static bool acceptsOperands(const Node *N, ArrayRef<QueryShape> Operands) {
  auto AreAll = [&](unsigned Kinds, bool Single) {
    return llvm::all_of(Operands, [&](const QueryShape &Shape) {
      return Shape.isOnly(Kinds) && !(Single && Shape.MayBeMany);
    });
  };
  if (isa<UnionNode>(N))
    return AreAll(ValueShape::Nodes, false);
  if (isa<LogicalNode>(N) || isCallWith(N, builtin::TakesCondition))
    return llvm::all_of(Operands, hasEffectiveTruth);
  if (const auto *Binary = dyn_cast<BinaryNode>(N)) {
    bool Single = isValueComparison(Binary->getOperator());
    return isComparison(getGeneralComparison(Binary->getOperator())) &&
           (AreAll(ValueShape::Text, Single) ||
            AreAll(ValueShape::Number, Single));
  }
  switch (getCalledBuiltin(N)) {
  case Builtin::Count:
  case Builtin::Exists:
  case Builtin::Empty:
  case Builtin::True:
  case Builtin::False:
  case Builtin::Last:
  case Builtin::Position:
    return true;
  case Builtin::Data:
  case Builtin::DistinctValues:
    return Operands.size() == 1 && AreAll(ValueShape::Text, false);
  case Builtin::Name:
  case Builtin::LocalName:
    return AreAll(ValueShape::Nodes, true);
  case Builtin::String:
  case Builtin::Concat:
  case Builtin::Number:
    return AreAll(~ValueShape::Other, true);
  case Builtin::NormalizeSpace:
  case Builtin::StringLength:
  case Builtin::LowerCase:
  case Builtin::UpperCase:
  case Builtin::Contains:
  case Builtin::StartsWith:
  case Builtin::SubstringBefore:
  case Builtin::SubstringAfter:
    return Operands.size() <= 2 && AreAll(ValueShape::Text, true);
  default:
    return isa<SequenceNode>(N);
  }
}

QueryShape QueryShapes::get(const Node *N, const QueryShape &Focus,
                            const Variable *Known) {
  if (const auto *Use = dyn_cast<ParameterNode>(N)) {
    QueryShape Shape = getVariable(Use->getVariable());
    if (Known && Use->getVariable() == Known)
      Shape = {{ValueShape::Nodes, Shape.MayBeMany},
               Shape.IsOrdered,
               Shape.IsInSource};
    return Shape;
  }
  if (const auto *Step = dyn_cast<StepNode>(N))
    return getStep(Step, Focus, Known);
  if (isa<PathNode, FilterNode, MappingNode>(N))
    return getPath(N, Focus, Known);
  if (isCallOf(N, Builtin::Doc) && isa<LiteralNode>(N->getChild(0)) &&
      N->getChild(0)->getType().is(TypeKind::String))
    return {{ValueShape::Nodes}, true, false, N};

  QueryShape Shape{{getShapeKinds(N->getType())}};
  // A node's text is converted to be compared with a URI.
  if (isCallOf(N, Builtin::NamespaceURI) ||
      (MakesURIs && Shape.Kinds == ValueShape::String &&
       !isa<LiteralNode, CallNode>(N)))
    Shape.Kinds = ValueShape::Other;
  if (!isa<LiteralNode, UnionNode, LogicalNode, BinaryNode, SequenceNode,
           CallNode>(N))
    return {{Shape.Kinds, true, true}};
  SmallVector<QueryShape, 4> Operands;
  if (isCallWith(N, builtin::DefaultsToItem) && N->getChildren().empty())
    Operands.push_back(Focus);
  for (const Node *Child : N->getChildren())
    Operands.push_back(get(Child, Focus, Known));
  for (const QueryShape &Operand : Operands)
    Shape.needs(Operand);
  bool IsAccepted = isa<LiteralNode>(N) || acceptsOperands(N, Operands);
  Shape.MayFail |= !IsAccepted;
  bool GivesValues =
      isCallOf(N, Builtin::Data) || isCallOf(N, Builtin::DistinctValues);
  if ((GivesValues && IsAccepted) || isCallOf(N, Builtin::Tokenize))
    Shape.Kinds = ValueShape::String;
  if (isa<SequenceNode>(N)) {
    Shape.Kinds = 0;
    for (const QueryShape &Operand : Operands)
      Shape.Kinds |= Operand.Kinds;
  }
  Shape.MayBeMany =
      isa<UnionNode, SequenceNode>(N) || GivesValues || !IsAccepted;
  Shape.IsOrdered = isa<UnionNode>(N);
  return Shape;
}
