//===- FitODMG.cpp - Spells extents and labels as ODMG does ---------------===//
//
// A variable, a member or a definition hides an extent or a label of its name:
// in `select car from Part car`, the label `car` must be `Category.car`.
//
//===----------------------------------------------------------------------===//

#include "qopt/Conversion/OQLDialects.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/ADT/StringSet.h"

using namespace qopt;

/// The names that mean something of \p Root's own somewhere in it, as spelled.
static llvm::StringSet<> findOwnNames(const Node *Root) {
  llvm::StringSet<> Names;
  llvm::SmallPtrSet<const Class *, 8> Seen;
  std::function<void(const Class *)> AddMembers = [&](const Class *Of) {
    if (!Of || !Seen.insert(Of).second)
      return;
    for (const Member *M : Of->getAllMembers()) {
      Names.insert(quoteName(M->Name));
      if (M->isLink())
        AddMembers(M->getTarget());
    }
    for (const Method *M : Of->getAllMethods())
      Names.insert(quoteName(M->Name));
  };
  walk(Root, [&](const Node *N) {
    if (const auto *Source = dyn_cast<SourceNode>(N)) {
      Names.insert(Source->getVariable()->Name);
      AddMembers(Source->getVariable()->Of);
    } else if (const auto *Bind = dyn_cast<BindNode>(N)) {
      Names.insert(Bind->getVariable()->Name);
    } else if (const auto *Definition = dyn_cast<DefinitionNode>(N)) {
      Names.insert(quoteName(Definition->getQuery()->Name));
    }
    return true;
  });
  return Names;
}

const Node *qopt::fitToODMG(const Node *Root, const Schema &S, Builder &B) {
  if (Root->isParsed())
    return Root;
  llvm::StringSet<> Own = findOwnNames(Root);
  auto IsFree = [&](StringRef Name) {
    return !Own.contains(quoteName(Name)) && !S.findClass(Name) &&
           !S.findExtent(Name);
  };
  auto Spell = [&](const Node *N, const Declaration &Enum) -> const Node * {
    const auto *Literal = dyn_cast<LiteralNode>(N);
    if (!Literal || N->getOrigin() ||
        !llvm::is_contained(Enum.Labels, Literal->getValue()))
      return N;
    std::string Text = quoteName(Literal->getValue());
    if (!IsFree(Literal->getValue())) {
      // A string can always stand for a label, though only for qopt.
      if (!IsFree(Enum.Name) ||
          llvm::count_if(S.getDeclarations(), [&](const Declaration &D) {
            return D.Name == Enum.Name;
          }) > 1)
        return N;
      Text = quoteName(Enum.Name) + "." + Text;
    }
    return B.create<VerbatimNode>(N->getType(), {}, B.save(Text));
  };
  return rewriteBottomUp(
      Root, B, [&](const Node *N, const Node *) -> const Node * {
        if (N->getOrigin())
          return N;
        const auto *Extent = dyn_cast<ExtentNode>(N);
        if (const Class *Of = Extent ? Extent->getClass() : nullptr)
          return Of->Extent.empty() || Own.contains(quoteName(Of->Extent))
                     ? N
                     : B.create<ExtentNode>(N->getType(), {},
                                            StringRef(Of->Extent), Of);
        const auto *Step =
            isa<BinaryNode, InListNode>(N) || asOperation(N, "not in")
                ? dyn_cast<MemberNode>(N->getChild(0))
                : nullptr;
        if (const Declaration *Enum =
                Step ? Step->getMember()->Ty.Enum : nullptr)
          return mapChildren(
              N, B, [&](const Node *Item) { return Spell(Item, *Enum); });
        return N;
      });
}
