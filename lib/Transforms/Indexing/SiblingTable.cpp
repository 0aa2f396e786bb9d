//===- SiblingTable.cpp - Numbers all siblings in one pass ----------------===//

#include "Transforms/Indexing/SiblingTable.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

/// A shorter list is counted about as fast as its entries are made.
static constexpr llvm::StringLiteral ShortestTabledList = "32";

bool SiblingTables::isFallback(const Spot &At) {
  const Node *First = At.Outer && isa<SequenceNode>(At.Outer->N)
                          ? At.Outer->N->getChild(0)
                          : nullptr;
  return First && isCompound(First, CompoundKind::Lookup);
}

bool SiblingTables::canServe(const Spot &At, const StepNode *Siblings) {
  // A run that counts only in other documents may have no source at all.
  return R.Module->getTraits().HasTypes && R.mayWrite(XPathVersion::V31) &&
         R.findDeclarationObstacle().empty() &&
         R.Values.runsInSource(At.E, At.N) && R.fitsInKey(Siblings) &&
         !mayBePositional(Siblings->getPredicates());
}

const ElementNode *SiblingTables::declare(const StepNode *Siblings,
                                          const std::set<Builtin> &NameParts) {
  const ElementNode *Root = R.Module->getFile(0)->getRoot();
  const NamespaceMap *Namespaces = Root->getHead().Namespaces;
  const Node *Children = R.copyInto(R.makePath(Siblings), Namespaces);
  NodeVector Long;
  if (!R.Ctx.rewritesAlways())
    Long.push_back(
        R.copyInto(R.makePath(R.makeStep(Axis::Child, Siblings->getTest(),
                                         B.getNumber(ShortestTabledList))),
                   Namespaces));
  const Variable *Var = R.Editor.makeVariable(
      "earlier-" + (NameParts.empty() ? describeNodes(Siblings) : "namesakes"),
      /*IsGlobal=*/true);
  NewElement Binder{"variable",
                    {{"name", Var->Name.rsplit('}').second}, {"as", "map(*)"}}};
  Binder.Namespaces = Namespaces;
  Binder.Bound = Var;
  // The inner elements have the prefixes that the variable declares.
  const ElementNode *Parent = R.Editor.make(Root, Binder);

  const Node *Body = R.Editor.make(
      Parent,
      {"map-entry",
       {{"key", createCall(B, Builtin::GenerateId)},
        {"select", B.create<BinaryNode>(
                       TypeKind::Number,
                       {createCall(B, Builtin::Position), B.getNumber("1")},
                       Operator::Subtract)}}});
  auto LoopOver = [&](const Node *Items) {
    Body = R.Editor.make(Parent, {"for-each", {{"select", Items}}, {Body}});
  };
  if (NameParts.empty()) {
    LoopOver(Children);
  } else {
    // Only a namespace may have a space, so the parts cannot run together.
    NodeVector Words;
    for (Builtin Part : NameParts)
      Words.append({B.getString(" "), createCall(B, Part)});
    const Node *Name =
        NameParts.size() == 1
            ? Words[1]
            : createCall(B, Builtin::Concat, NodeList(Words).drop_front());
    LoopOver(createCall(B, Builtin::CurrentGroup));
    Body = R.Editor.make(
        Parent,
        {"for-each-group", {{"select", Children}, {"group-by", Name}}, {Body}});
  }
  LoopOver(R.makePath(
      R.makeStep(Axis::Descendant, NodeTest::get(NodeTest::AnyName), Long),
      /*IsAbsolute=*/true));
  Binder.Content = {R.Editor.make(Parent, {"map", {}, {Body}})};
  const ElementNode *Declared = R.Editor.make(Root, Binder);
  R.declare(Declared);
  return Declared;
}

const Node *SiblingTables::lookUp(const Node *Count, const StepNode *Siblings,
                                  const std::set<Builtin> &NameParts) {
  auto Known = llvm::find_if(Tables, [&](const Table &T) {
    return T.NameParts == NameParts && isSameXPath(T.Siblings, Siblings);
  });
  if (Known == Tables.end())
    Known = Tables.insert(Known,
                          {Siblings, NameParts, declare(Siblings, NameParts)});
  // A prefix for map:get() would show on the literal elements below.
  const Node *Entry =
      B.create<CompoundNode>(TypeKind::Unknown,
                             {R.makeUse(Known->Binder, TypeKind::Unknown),
                              createCall(B, Builtin::GenerateId)},
                             CompoundKind::Lookup);
  return B.create<FilterNode>(
      TypeKind::Unknown,
      {B.create<SequenceNode>(TypeKind::Unknown, {Entry, Count}),
       B.getNumber("1")});
}
