//===- OtherDocuments.cpp - Calls key() in another document ---------------===//

#include "Transforms/Indexing/OtherDocuments.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Target/PathCosts.h"

using namespace qopt;

/// How many definitions of variables are looked through, which may be circular.
static constexpr unsigned MostDefinitionsToAnchor = 8;

/// Whether \p N is the root of one document, the same each time, or nothing.
static bool isFixedDocument(SheetRewriter &R, const Node *N) {
  if (isCallOf(N, Builtin::Document) || isCallOf(N, Builtin::Doc)) {
    // With a fragment identifier, it may be any nodes.
    const auto *URI = dyn_cast<LiteralNode>(N->getChild(0));
    return N->getChildren().size() == 1 && URI &&
           !URI->getValue().contains('#');
  }
  // From XSLT 2.0 on, a variable's content is a document, unless it has a type.
  const auto *Use = dyn_cast<ParameterNode>(N);
  if (!Use || !Use->getVariable() || !Use->getVariable()->IsGlobal ||
      !R.Engine.has(ChecksStaticTypes))
    return false;
  ArrayRef<const ElementNode *> All = R.Values.getBinders(Use->getVariable());
  return All.size() == 1 && All[0]->is(Construct::Variable) &&
         !All[0]->getSelect() && !All[0]->findAttribute("as") &&
         !All[0]->getContent().empty();
}

/// Whether \p Way, which stands in \p E, starts at the root of the source.
static bool startsAtSourceRoot(SheetRewriter &R, const EmbeddedNode *E,
                               const WayDown &Way) {
  if (Way.IsRooted)
    return R.Values.runsInSource(E, E->getRoot());
  const Reachability::Facts *F =
      Way.Scope.empty() ? nullptr : R.Values.lookUp(E, Way.Scope.back());
  return F &&
         F->Out == R.Values.getFlow().getSpace().getOnly(MetaGraph::Document);
}

/// The steps from the root of a fixed document to the end of \p Way.
static std::optional<NodeVector>
findStepsInDocument(SheetRewriter &R, const EmbeddedNode *E, const WayDown &Way,
                    bool MayBeSource, unsigned Nesting) {
  if (MayBeSource && startsAtSourceRoot(R, E, Way))
    return Way.Steps;
  if (Way.Scope.size() != 1 || Way.ScopeIsAbsolute)
    return std::nullopt;
  if (isFixedDocument(R, Way.Scope[0]))
    return Way.Steps;
  const EmbeddedNode *Definition = R.Values.getDefinition(Way.Scope[0]);
  if (!Definition || Nesting == MostDefinitionsToAnchor)
    return std::nullopt;
  const Node *Value = Definition->getRoot();
  std::optional<NodeVector> Steps = findStepsInDocument(
      R, Definition, findWayDown(R, Definition, Value, getParts(Value).size()),
      MayBeSource, Nesting + 1);
  // In a pattern, nothing follows an attribute.
  if (!Steps || (!Steps->empty() && !Way.Steps.empty() &&
                 getStepAlong(Steps->back(), Axis::Attribute)))
    return std::nullopt;
  Steps->append(Way.Steps);
  return Steps;
}

const Node *qopt::findAnchor(SheetRewriter &R, const Spot &At, WayDown &Way) {
  if (Way.IsRooted)
    return nullptr;
  // From the source, a key with a scope serves where the focus cannot move.
  bool MayBeSource =
      R.mayWrite(XPathVersion::V2) || !R.Values.runsInSource(At.E, At.N);
  std::optional<NodeVector> Steps =
      findStepsInDocument(R, At.E, Way, MayBeSource, 0);
  if (!Steps)
    return nullptr;
  const Node *Anchor = Way.Scope.size() == 1 && !isa<StepNode>(Way.Scope[0])
                           ? Way.Scope[0]
                           : R.makePath(Way.Scope, Way.ScopeIsAbsolute);
  // Saxon may take A/key(..) for key(..), unless it knows that A is one node.
  bool MayBeSkipped = R.Engine.has(SkipsUnreadStarts) &&
                      !isCallOf(Anchor, Builtin::Root) &&
                      R.Values.staysInSource(At.E, Way.Scope.back()) &&
                      R.Values.getShape(nullptr, Anchor).MayBeMany;
  if (Steps->size() != Way.Steps.size() || MayBeSkipped)
    Anchor = R.makeFilter(Anchor, R.B.getNumber("1"));
  Way = {{}, false, /*IsRooted=*/true, *Steps};
  return Anchor;
}

/// Whether \p At is all that its instruction takes from the focus, and the
/// instruction does nothing for no nodes.
static bool isSoleOperand(SheetRewriter &R, const Spot &At) {
  const ElementNode *Element = R.Values.getParent(At.E);
  // A sort reads the outer focus, as an argument does.
  bool HasOwnFocus = Element->is(Construct::ForEach)
                         ? llvm::none_of(getElements(Element->getContent()),
                                         [](auto *Child) {
                                           return Child->is(Construct::Sort);
                                         })
                         : Element->getContent().empty() &&
                               (Element->is(Construct::Apply) ||
                                R.isInstruction(Element, "value-of") ||
                                R.isInstruction(Element, "copy-of"));
  return HasOwnFocus && !At.Outer && R.canPrecede(Element) && !R.mayAct(At.N) &&
         !Element->findAttribute("xml:base") &&
         llvm::all_of(Element->getAttributes(), [&](const Node *Attribute) {
           return Attribute->getChildren().empty() ||
                  Attribute->getChild(0) == At.E;
         });
}

bool qopt::canMoveFocus(SheetRewriter &R, const Spot &At) {
  return At.IsTruth || R.mayWrite(XPathVersion::V2) ||
         (!R.Engine.has(ChecksStaticTypes) && isSoleOperand(R, At));
}

/// Puts a loop over \p Anchor around the instruction of \p At, and returns
/// \p Value as it is spelled in there.
static const Node *loopOverAnchor(SheetRewriter &R, const Spot &At,
                                  const Node *Anchor, const Node *Value) {
  const ElementNode *Element = R.Values.getParent(At.E);
  const ElementNode *Parent = R.Values.getParent(Element), *Here = nullptr;
  Value = rewriteEach<CallNode>(Value, R.B, [&](const Node *Call) {
    if (!isCallOf(Call, Builtin::Current))
      return Call;
    if (!Here) {
      Here = R.makeVariable(Parent, R.makePath({}), "here", /*IsGlobal=*/false);
      R.Editor.insertBefore(Element, Here);
    }
    return R.makeUse(Here, TypeKind::NodeSet);
  });
  NewElement Loop{"for-each", {}, {Element}};
  Loop.Namespaces = Parent->getHead().Namespaces;
  Loop.Attributes.emplace_back("select", R.copyInto(Anchor, Loop.Namespaces));
  R.Editor.replace(Element, R.Editor.make(Parent, Loop));
  return Value;
}

const Node *qopt::moveFocus(SheetRewriter &R, const Spot &At,
                            const Node *Anchor, const Node *Value) {
  if (At.IsTruth)
    return R.makeFilter(Anchor, Value);
  if (!R.mayWrite(XPathVersion::V2))
    return loopOverAnchor(R, At, Anchor, Value);
  NodeVector Parts(getParts(Value));
  Parts[0] = R.B.create<MappingNode>(TypeKind::NodeSet, {Anchor, Parts[0]},
                                     /*IsSlash=*/true);
  return Parts.size() == 1 ? Parts[0] : R.makePath(Parts);
}

const Node *qopt::carryIntoPredicate(SheetRewriter &R, const Spot &At,
                                     const Node *Probe) {
  constexpr unsigned Same = reads::Current | reads::Global | reads::Local;
  if (!readsOnly(Probe, Same)) {
    if (At.Filtered || !isa<PathNode>(Probe) ||
        !readsOnly(Probe, Same | reads::Item) ||
        !llvm::all_of(Probe->getChildren(), llvm::IsaPred<StepNode>))
      return nullptr;
    NodeVector Parts = {createCall(R.B, Builtin::Current)};
    llvm::append_range(Parts, Probe->getChildren());
    Probe = R.makePath(Parts);
  }
  // A search in the copy gets no key, which would be of the wrong document.
  const NamespaceMap *Namespaces = &At.E->getNamespaces();
  return R.copyInto(Probe, Namespaces);
}
