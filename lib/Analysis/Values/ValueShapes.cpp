//===- ValueShapes.cpp - The type, size and errors of an expression -------===//
//
// XPath 1.0 fails only where it wants nodes and gets something else. Later
// versions also refuse two items where they want one, and text that is no
// number.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Analysis/SheetValues.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

static bool picksOneNode(NodeList Predicates) {
  return llvm::any_of(Predicates, [](const Node *P) {
    return (isa<LiteralNode>(P) && P->getType().is(TypeKind::Number)) ||
           isCallOf(P, Builtin::Last);
  });
}

bool SheetValues::isSingleStep(const EmbeddedNode *E, const StepNode *Step) {
  Axis Direction = Step->getAxis();
  const NodeTest &Test = Step->getTest();
  if (Direction == Axis::Self || Direction == Axis::Parent ||
      (Direction == Axis::Attribute && Test.Kind == NodeTest::Name) ||
      picksOneNode(Step->getPredicates()))
    return true;
  if (!runsInSource(E, Step))
    return false;
  const Reachability::Facts &F = *lookUp(E, Step);
  const Places &Space = Flow.getSpace();
  if (Direction == Axis::Ancestor || Direction == Axis::AncestorOrSelf)
    return !Space.follow(Axis::Ancestor, F.Out).anyCommon(F.Out);
  return Direction == Axis::Child &&
         llvm::all_of(F.In.set_bits(), [&](unsigned From) {
           return (From == MetaGraph::Document && Test.isPrincipal()) ||
                  hasAtMostOneChild(Space, From, Test);
         });
}

bool SheetValues::isSingle(const EmbeddedNode *E, NodeList Parts) {
  return llvm::all_of(Parts, [&](const Node *Part) {
    const auto *Step = dyn_cast<StepNode>(Part);
    return Step ? isSingleStep(E, Step) : !getShape(E, Part).MayBeMany;
  });
}

/// For a path, a step or a filter.
ValueShape SheetValues::getPathShape(const EmbeddedNode *E, const Node *N) {
  ValueShape Shape{ValueShape::Nodes};
  bool HasBase = isa<FilterNode>(N);
  for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
    ValueShape Part = getShape(E, Child);
    Shape.MayFail |= Part.MayFail;
    if (isa<PathNode>(N) || (HasBase && Index == 0)) {
      Shape.MayBeMany |= Part.MayBeMany;
      Shape.MayFail |= !Part.isOnly(ValueShape::Nodes) &&
                       !(HasTypes && !HasBase &&
                         Part.isOnly(ValueShape::Nodes | ValueShape::Fragment));
      if (HasBase && !Part.isOnly(ValueShape::Nodes))
        Shape.Kinds = ValueShape::Any;
    } else {
      Shape.MayFail |= EngineHasTypes && (Part.Kinds & ValueShape::Other);
    }
  }
  if (HasBase && picksOneNode(N->getChildren().drop_front()))
    Shape.MayBeMany = false;
  if (const auto *Step = dyn_cast<StepNode>(N))
    Shape.MayBeMany = !isSingleStep(E, Step);
  return Shape;
}

/// Whether the call or operator \p N may refuse operands of these shapes.
bool SheetValues::mayRefuse(const Node *N,
                            ArrayRef<ValueShape> Operands) const {
  auto AreAll = [&](unsigned Kinds, bool Single) {
    return llvm::all_of(Operands, [&](const ValueShape &Shape) {
      return Shape.isOnly(Kinds) && !(Single && Shape.MayBeMany);
    });
  };
  if ((isa<UnionNode>(N) || isCallWith(N, builtin::TakesNodes)) &&
      !AreAll(ValueShape::Nodes, false))
    return true;
  if (isCallOf(N, Builtin::Key))
    return !KeysAreSafe ||
           !Keys.count(
               ("{}" + cast<LiteralNode>(N->getChild(0))->getValue()).str());
  if (!HasTypes && !EngineHasTypes)
    return false;
  if (isCallOf(N, Builtin::Sum) || !AreAll(~ValueShape::Other, false))
    return true;
  const auto *Binary = dyn_cast<BinaryNode>(N);
  bool Compares = Binary && isComparison(Binary->getOperator());
  if (!HasTypes || isa<UnionNode, LogicalNode>(N) ||
      isCallWith(N, builtin::TakesCondition | builtin::IgnoresOrder))
    return false;
  if (Compares)
    return !AreAll(ValueShape::Text, false) &&
           !AreAll(ValueShape::Number, false);
  if (Binary)
    return Binary->getOperator() >= Operator::Divide ||
           !AreAll(ValueShape::Number, true);
  switch (getCalledBuiltin(N)) {
  case Builtin::String:
  case Builtin::Concat:
  case Builtin::Number:
    return !AreAll(ValueShape::Any, true);
  case Builtin::Substring:
    return !Operands[0].isOnly(ValueShape::Text) || Operands[0].MayBeMany ||
           !llvm::all_of(N->getChildren().drop_front(), [](const Node *Bound) {
             return isa<LiteralNode>(Bound) &&
                    Bound->getType().is(TypeKind::Number);
           });
  case Builtin::Translate:
    // The lists of characters must not be missing.
    return !AreAll(ValueShape::Text, true) ||
           !Operands[1].isOnly(ValueShape::String) ||
           !Operands[2].isOnly(ValueShape::String);
  case Builtin::None:
  case Builtin::Floor:
  case Builtin::Ceiling:
  case Builtin::Round:
    return !AreAll(ValueShape::Number, true);
  default:
    return !AreAll(ValueShape::Text, true);
  }
}

unsigned qopt::getShapeKinds(Type Ty) {
  switch (Ty.Kind) {
  case TypeKind::NodeSet:
    return ValueShape::Nodes;
  case TypeKind::String:
    return ValueShape::String;
  case TypeKind::Number:
    return ValueShape::Number;
  case TypeKind::Boolean:
  case TypeKind::OptionalBoolean:
    return ValueShape::Boolean;
  default:
    return ValueShape::Any;
  }
}

/// The nearest node at or below \p Outer that gives \p N a new focus. That is
/// \p Setter if there is none, and nothing if \p N is not there.
static std::optional<const Node *>
findFocusSetter(const Node *Outer, const Node *N, const Node *Setter) {
  if (Outer == N)
    return Setter;
  for (auto [Index, Child] : llvm::enumerate(Outer->getChildren())) {
    bool IsSame = isa<PathNode, FilterNode, MappingNode>(Outer)
                      ? Index == 0 && !isAbsolutePath(Outer)
                      : sharesFocusWithOperands(Outer);
    if (auto Found = findFocusSetter(Child, N, IsSame ? Setter : Outer))
      return Found;
  }
  return std::nullopt;
}

/// For current() or `.`, where that is not known to be in the source. It may be
/// a number.
ValueShape SheetValues::getItemShape(const EmbeddedNode *E, const Node *N) {
  std::optional<const Node *> Setter =
      isa<CallNode>(N) ? nullptr : findFocusSetter(E->getRoot(), N, nullptr);
  if (!Setter)
    return {ValueShape::Any};
  if (*Setter)
    return {isa<PathNode, StepNode>(*Setter) ? ValueShape::Nodes
                                             : ValueShape::Any};
  const ElementNode *Owner = getFocusOwner(E);
  // A rule that cannot be called gets what its pattern matches.
  if (Owner->is(Construct::Template) && Owner->getPattern() &&
      Owner->getHead().Symbol.empty() && !Owner->getHead().HasUnknownCallers &&
      getNodeKinds(Owner->getPattern()->getRoot()) != kinds::All)
    return {ValueShape::Nodes};
  const EmbeddedNode *Items = Owner->getSelect();
  if (!Items ||
      !(Owner->is(Construct::ForEach) || Owner->is(Construct::ForEachGroup)))
    return {ValueShape::Any};
  return {getShape(Items, Items->getRoot()).Kinds};
}

/// For what findReads() does not know.
ValueShape SheetValues::getUnmodelledShape(const EmbeddedNode *E,
                                           const Node *N) {
  unsigned Kinds = getShapeKinds(N->getType());
  // In XPath 1.0, only a set has several items.
  if (!EngineHasTypes)
    return {Kinds, (Kinds & ValueShape::Nodes) != 0, true};
  // The untyped value of a node compares with text as a string does.
  bool GivesText =
      isCallOf(N, Builtin::Tokenize) ||
      ((isCallOf(N, Builtin::DistinctValues) || isCallOf(N, Builtin::Data)) &&
       N->getChildren().size() == 1 &&
       getShape(E, N->getChild(0)).isOnly(ValueShape::Text & ~ValueShape::URI));
  if (const StepNode *Last = getFinalStep(N);
      Last && Last->getAxis() != Axis::Self)
    return {ValueShape::Nodes, true, true};
  return {GivesText ? ValueShape::String : ValueShape::Any, true, true};
}

ValueShape SheetValues::getShape(const EmbeddedNode *E, const Node *N) {
  if (const auto *Use = dyn_cast<ParameterNode>(N))
    return getVariableShape(Use->getVariable());
  if (findReads(N) & reads::Anything)
    return getUnmodelledShape(E, N);
  ValueShape Shape{getShapeKinds(N->getType())};
  if (EngineHasTypes && isCallOf(N, Builtin::NamespaceURI))
    Shape.Kinds = ValueShape::URI;
  if (E && EngineHasTypes &&
      (isCallOf(N, Builtin::Current) || isBareStep(N, Axis::Self)) &&
      !runsInSource(E, isa<CallNode>(N) ? E->getRoot() : N))
    return getItemShape(E, N);
  if (isa<PathNode>(N) && !isAbsolutePath(N) && N->getChildren().size() == 1)
    return getShape(E, N->getChild(0));
  if (isa<PathNode, StepNode, FilterNode>(N))
    return getPathShape(E, N);

  SmallVector<ValueShape, 4> Operands;
  for (const Node *Child : N->getChildren())
    Shape.MayFail |= Operands.emplace_back(getShape(E, Child)).MayFail;
  Shape.MayFail |= !Operands.empty() && mayRefuse(N, Operands);
  Shape.MayBeMany = isa<UnionNode>(N) || isCallOf(N, Builtin::Key);
  return Shape;
}
