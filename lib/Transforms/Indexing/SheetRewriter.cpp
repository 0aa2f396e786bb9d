//===- SheetRewriter.cpp - Walks the expressions of a sheet ---------------===//

#include "Transforms/Indexing/SheetRewriter.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Printer/MarkupPrinter.h"
#include "qopt/Target/PathCosts.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

bool SheetRewriter::accepts(const Node *Root, const PassContext &Ctx) {
  const auto *Module = dyn_cast<ModuleNode>(Root);
  return Module && Module->getTraits().IsComplete &&
         Ctx.getTarget().runsXPath() && !Ctx.getTarget().MatchesNamesAsWritten;
}

SheetRewriter::SheetRewriter(const Node *Root, PassContext &Ctx)
    : Module(cast<ModuleNode>(Root)), Ctx(Ctx), B(Ctx.getBuilder()),
      Values(Ctx.getAnalysis<SheetValues>(Root)), Sizes(Values, Ctx),
      Editor(Module, B), Engine(Ctx.getTarget().getPathCosts()) {
  survey();
}

const Node *SheetRewriter::keep(const Spot &At, StringRef Name,
                                const Twine &Why) {
  Ctx.remark(At.N->getRange(), Name, Why);
  return nullptr;
}

bool SheetRewriter::isFragile(const Spot &At, bool HasOnlyElements) {
  // A key skips the nodes on which a test would fail, and xsl:try can tell.
  if (CatchesErrors && Values.getShape(At.E, At.N).MayFail)
    return true;
  PathScope Scope = Values.getFlow().getScope(At.E);
  if (!Ctx.getGraph())
    Scope.Space = nullptr;
  Ctx.setPathScope(&Scope);
  PathHazards Hazards(At.E->getRoot(), Ctx);
  Ctx.setPathScope(nullptr);
  Ctx.dropAnalyses(At.E->getRoot());
  return Hazards.hasUnstableAnswer() ||
         (Hazards.hasUnstableOrder(At.N) &&
          !(HasOnlyElements && Engine.has(MisordersMixedSets)));
}

bool SheetRewriter::fitsInKey(const Node *N) {
  return readsOnly(N, reads::Item) && !Values.getShape(nullptr, N).MayFail;
}

bool SheetRewriter::mayAct(const Node *N) const {
  return containsNode(N, [&](const Node *Part) {
    return isUnknownCall(Part) || isa<OpaqueNode, CompoundNode>(Part) ||
           isCallWith(Part, builtin::Acts) ||
           (ShowsIds && isCallOf(Part, Builtin::GenerateId));
  });
}

bool SheetRewriter::isInstruction(const ElementNode *Element,
                                  StringRef Name) const {
  StringRef Written = Element->getHead().Name;
  return Module->getTraits().Language == SheetLanguage::XSLT &&
         !Element->is(Construct::Literal) && !Element->is(Construct::Unknown) &&
         Written.substr(Written.find(':') + 1) == Name;
}

bool SheetRewriter::canPrecede(const ElementNode *Element) const {
  const ElementNode *Parent = Values.getParent(Element);
  if (!Parent || Parent->is(Construct::Program) ||
      Module->getTraits().Language != SheetLanguage::XSLT)
    return false;
  switch (Element->getHead().Kind) {
  case Construct::Variable:
  case Construct::Literal:
  case Construct::If:
  case Construct::ForEach:
  case Construct::Apply:
  case Construct::Call:
  case Construct::Choose:
    return true;
  default:
    return isInstruction(Element, "value-of") ||
           isInstruction(Element, "copy-of");
  }
}

void SheetRewriter::visitPredicates(const Spot &At, unsigned Part,
                                    NodeList Predicates) {
  if (Predicates.empty())
    return;
  // A step's own predicates do not limit the nodes that they are tried on.
  NodeVector Parts(isa<FilterNode>(At.N) ? NodeList(At.N->getChild(0))
                                         : getParts(At.N).take_front(Part + 1));
  if (const auto *Step = dyn_cast<StepNode>(Parts.back());
      Step && Predicates.size() > 1)
    Parts.back() = makeStep(Step->getAxis(), Step->getTest());
  double Runs = At.E->isPattern() && !At.Outer
                    ? Sizes.countNodes(Parts, /*IsAbsolute=*/false)
                : isa<StepNode>(Parts.back()) && Predicates.size() > 1
                    ? std::max(At.Runs, Sizes.countNodes(Parts, false))
                    : Sizes.countSelected(At.E, At.N, Parts, At.Runs);
  for (auto [Index, Predicate] : llvm::enumerate(Predicates))
    visit({At.E, Predicate, Runs, &At, &At, Part,
           !Predicate->getType().mayBe(TypeKind::Number),
           At.IsGuarded || Index > 0},
          /*IsOffered=*/true);
}

void SheetRewriter::visit(const Spot &At, bool IsOffered) {
  const Node *N = At.N;
  llvm::DenseSet<const Node *> InUse;
  llvm::SaveAndRestore Restore(Kept);
  if (IsOffered && !N->getChildren().empty() && (!Kept || Kept->contains(N)))
    if (const Node *New = Rewriter(At)) {
      Editor.replace(N, New);
      walk(New, [&](const Node *Part) { return InUse.insert(Part).second; });
      Kept = &InUse;
    }

  Spot Inner = At;
  Inner.Outer = &At;
  Inner.IsTruth = isa<LogicalNode>(N) || isCallWith(N, builtin::TakesCondition);
  if (isa<PathNode, FilterNode>(N)) {
    for (auto [Index, Part] : llvm::enumerate(N->getChildren())) {
      Inner.N = Part;
      if (isa<PathNode>(N) && isa<StepNode>(Part))
        visitPredicates(At, Index, Part->getChildren());
      else if (Index == 0 && !isAbsolutePath(N))
        visit(Inner, IsOffered);
    }
    if (isa<FilterNode>(N))
      visitPredicates(At, 0, N->getChildren().drop_front());
  } else if (isa<UnionNode, LogicalNode, BinaryNode, UnaryNode, CallNode,
                 SequenceNode, IfNode>(N)) {
    for (const Node *Operand : N->getChildren()) {
      Inner.N = Operand;
      visit(Inner, IsOffered);
      Inner.IsGuarded |= isa<LogicalNode, IfNode>(N);
    }
  } else if (isa<FLWORNode, MappingNode>(N)) {
    for (const Node *Clause : N->getChildren()) {
      const auto *Binder = dyn_cast<BinderNode>(Clause);
      if (!(Inner.N = Binder ? Binder->getValue() : Clause))
        continue;
      Inner.IsTruth = !Binder && isa<FLWORNode>(N) &&
                      !cast<FLWORNode>(N)->is(FLWORKind::Return);
      // The nodes after a slash must go on depending on the item.
      visit(Inner, IsOffered && !(Inner.Filtered == &At &&
                                  cast<MappingNode>(N)->isSlash() &&
                                  Clause->getType().mayBe(TypeKind::NodeSet)));
      Inner.IsGuarded = true;
      if (!Binder || Binder->is(BinderKind::For))
        Inner.Runs =
            Sizes.countSelected(At.E, Inner.N, getParts(Inner.N), Inner.Runs);
      if (isa<MappingNode>(N)) {
        Inner.Filtered = &At;
        Inner.Part = 0;
      }
    }
  }
}

void SheetRewriter::visitAttribute(const ElementNode *Element,
                                   const Node *Attribute) {
  for (auto [Index, Child] : llvm::enumerate(Attribute->getChildren())) {
    const auto *E = cast<EmbeddedNode>(Child);
    if (!Values.getFlow().lookUp(E) || Values.getFlow().mayLoseCurrent(E) ||
        (E->isPattern() && !Element->is(Construct::Template)) ||
        !containsNode(E, llvm::IsaPred<StepNode>))
      continue;
    // Text that comes from an entity cannot change.
    const Node *Emptied = B.withChild(E, 0, B.getNumber("0"));
    if (!canPrintInPlace(
            cast<AttributeNode>(B.withChild(Attribute, Index, Emptied)),
            *Ctx.getSource().getManager()))
      continue;
    Spot At{E, E->getRoot(), Sizes.countRuns(Values.getFocusOwner(E))};
    At.IsTruth = E->getSyntax() == AttributeSyntax::Test;
    // Of a pattern, only the predicates are expressions.
    visit(At, /*IsOffered=*/!E->isPattern());
  }
}

void SheetRewriter::visitElement(const ElementNode *Element) {
  // What is computed at compile time cannot use a new declaration, and XSLT 1.0
  // allows neither a variable nor key() in a key.
  if (Element->is(Construct::Key) || Element->is(Construct::Data) ||
      Element->is(Construct::Unknown) || Element->findAttribute("use-when") ||
      Element->findAttribute("static"))
    return;
  // Saxon warns of a sort key that has become a variable. On libxslt, `/` and
  // key() may mean different documents there.
  if (isInstruction(Element, "sort"))
    return;
  if (!Element->getHead().IsSilenced)
    for (const Node *Attribute : Element->getAttributes())
      visitAttribute(Element, Attribute);
  for (const ElementNode *Child : getElements(Element->getContent()))
    visitElement(Child);
}

const Node *
SheetRewriter::run(function_ref<const Node *(const Spot &)> Rewrite) {
  Rewriter = Rewrite;
  for (const FileNode *File : Module->getFiles())
    if (File->getAccess() == FileAccess::Rewrite)
      visitElement(File->getRoot());
  return Editor.finish();
}

const Node *SheetRewriter::makeFilter(const Node *Base, NodeList Predicates) {
  if (Predicates.empty())
    return Base;
  // A path in between prints parentheses, after which Xalan counts anew.
  for (size_t I = Predicates.size(); Engine.has(MiscountsFilters) && --I > 0;)
    if (callsLast(Predicates[I]))
      return makeFilter(makePath(makeFilter(Base, Predicates.take_front(I))),
                        Predicates.drop_front(I));
  NodeVector Children = {Base};
  llvm::append_range(Children, Predicates);
  return B.create<FilterNode>(TypeKind::NodeSet, Children);
}

const Node *SheetRewriter::makeScoped(const Node *Scope, const Node *Value) {
  // An identifier has no space, so the two cannot run together.
  return createCall(
      B, Builtin::Concat,
      {createCall(B, Builtin::GenerateId, Scope), B.getString(" "), Value});
}

const Node *SheetRewriter::makeUnionCount(const Node *Left, const Node *Right) {
  return createCall(
      B, Builtin::Count,
      B.create<UnionNode>(TypeKind::NodeSet, NodeVector{Left, Right}));
}

const Node *SheetRewriter::makeAscent(size_t Levels) {
  return makePath(NodeVector(Levels, makeStep(Axis::Parent)));
}
