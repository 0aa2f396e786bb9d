//===- CallDemand.cpp - What functions read of the nodes they are given ---===//

#include "Analysis/Demand/DemandFlow.h"
#include "Analysis/Modules/ExpressionSources.h"

using namespace qopt;

/// How much \p Which reads of the nodes that it is given. Absent if it may read
/// other nodes by way of them.
static std::optional<DemandLevel> findArgumentLevel(Builtin Which) {
  using namespace builtin;
  const BuiltinInfo &Info = getInfo(Which);
  switch (Which) {
  case Builtin::GenerateId:
  case Builtin::GenerateId3:
  case Builtin::NodeName:
  case Builtin::Nilled:
  case Builtin::InScopePrefixes:
  case Builtin::Root:
  case Builtin::Innermost:
  case Builtin::Outermost:
    return DemandLevel::Node;
  case Builtin::Sort:
  case Builtin::IdInTree:
  case Builtin::ElementWithId:
  case Builtin::LangOfNode:
  case Builtin::InsertBefore:
  case Builtin::NamespaceURIForPrefix:
  case Builtin::ResolveQName:
    return DemandLevel::Value;
  case Builtin::HasChildren:
  case Builtin::DeepEqual:
  case Builtin::Serialize:
  case Builtin::XMLToJSON:
  case Builtin::CopyOf:
  case Builtin::Error:
    return DemandLevel::Subtree;
  default:
    break;
  }
  if (Info.Traits & Acts)
    return std::nullopt;
  if (Info.Name.starts_with("map:") || Info.Name.starts_with("array:"))
    return DemandLevel::Value;
  if (Info.Traits & (TakesCondition | IgnoresOrder | ReadsName | PassesItems))
    return DemandLevel::Node;
  if (Info.Traits & Atomizes || Info.Library <= FunctionLibrary::XSLT1 ||
      (Info.Most == 0 && !(Info.Traits & ReadsItem)))
    return DemandLevel::Value;
  return std::nullopt;
}

DemandFlow::States DemandFlow::findByID() {
  markRecords({DemandGraph::Document});
  // Of two elements with one ID the first counts, so neither may go.
  States Found = {
      getEdge(DemandGraph::Document, DemandState::Descendant, kinds::Element)};
  keep(Found, DemandLevel::Node);
  Found.insert(Built);
  return Found;
}

DemandFlow::States DemandFlow::callBuiltin(const CallNode *Call,
                                           const Focus &F) {
  Builtin Which = Call->getBuiltin();
  const BuiltinInfo &Info = getInfo(Which);
  std::optional<DemandLevel> Level = findArgumentLevel(Which);
  bool IsOfXSLT = Info.Library == FunctionLibrary::XSLT1;
  if (!Level || (IsOfXSLT && !IsSheet && DropsByPredicate))
    return giveUp("'" + Call->getName() + "()'");
  if (Info.Traits & builtin::ReadsPosition && F.Template)
    HasGrown |= CountsPositions.insert(F.Template).second;

  States First, All;
  for (auto [Index, Argument] : llvm::enumerate(Call->getChildren())) {
    bool IsTree = Which == Builtin::Key && Index == 2;
    States Nodes = read(Argument, F,
                        IsTree  ? DemandLevel::Node
                        : Index ? std::max(*Level, DemandLevel::Value)
                                : *Level);
    if (!Index)
      First = Nodes;
    All.merge(Nodes);
  }
  if (Call->getChildren().empty() && Info.Traits & builtin::DefaultsToItem)
    keep(F.Item, *Level);

  switch (Which) {
  case Builtin::Current:
    // After a built-in rule that it ran, libxslt's is the last node visited.
    if (AppliesImports)
      return giveUp("'current()' beside 'xsl:apply-imports'");
    return F.Current;
  case Builtin::CurrentGroup:
    return Grouped;
  case Builtin::Key:
    return lookUpKeys();
  case Builtin::Id:
  case Builtin::IdInTree:
  case Builtin::ElementWithId:
    return findByID();
  case Builtin::Root:
    return {DemandGraph::Document, Built};
  default:
    break;
  }
  if (Info.Traits & builtin::PassesItems)
    return First;
  if (Info.Result != TypeKind::NodeSet && Info.Result != TypeKind::Unknown)
    return {};
  if (Which == Builtin::Document || Which == Builtin::Doc ||
      Which == Builtin::Collection) {
    // Any URI may name the source, and an engine then gives its tree. Only the
    // empty one is surely the stylesheet.
    const auto *URI = Call->getChildren().size() == 1
                          ? dyn_cast<LiteralNode>(Call->getChild(0))
                          : nullptr;
    bool IsOther = IsSheet && URI && URI->getValue().empty();
    return IsOther ? States{Built} : States{DemandGraph::Document, Built};
  }
  if (Which == Builtin::CopyOf || Info.Traits & builtin::Atomizes)
    All.clear();
  All.insert(Built);
  return All;
}

DemandFlow::States DemandFlow::callOther(const CallNode *Call, const Focus &F) {
  NodeList Operands = Call->getChildren();
  auto Bodies = llvm::make_range(
      Functions.equal_range({Call->getSymbol(), Operands.size()}));
  if (Bodies.empty())
    return giveUp("'" + Call->getName() + "()', which qopt does not know,");
  for (auto [Index, Argument] : llvm::enumerate(Operands)) {
    States Nodes = read(Argument, F, DemandLevel::Node);
    for (const auto &[Name, Body] : Bodies) {
      if (Body.Converts[Index])
        keep(Nodes, DemandLevel::Value);
      assign(Values[Body.Parameters[Index]], Nodes, /*IsPassed=*/true);
    }
  }
  return IsSheet ? Passed : Results[Call->getSymbol()];
}

DemandFlow::States DemandFlow::call(const CallNode *Call, const Focus &F) {
  if (Call->getBuiltin() != Builtin::None)
    return callBuiltin(Call, F);
  if (!Prefixes || Call->getChildren().size() != 1 ||
      !isNodeSetFunction(expandName(Call->getName(), *Prefixes)))
    return callOther(Call, F);
  States Nodes = read(Call->getChild(0), F, DemandLevel::Node);
  Nodes.insert(Built);
  return Nodes;
}
