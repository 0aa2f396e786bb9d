//===- ExpressionSources.cpp - Where an expression takes its nodes from ---===//

#include "Analysis/Modules/ExpressionSources.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Whether \p N may read the focus in which it is evaluated.
static bool mayReadOwnFocus(const Node *N, const FunctionTable &Functions) {
  auto Reads = [&](const Node *Part) {
    return mayReadOwnFocus(Part, Functions);
  };
  NodeList Parts = N->getChildren();
  if (const auto *Path = dyn_cast<PathNode>(N))
    return Path->isAbsolute() || Parts.empty() || Reads(Parts[0]);
  if (isa<FilterNode, MappingNode>(N))
    return Reads(Parts[0]);
  if (const auto *Call = dyn_cast<CallNode>(N)) {
    if (isUnknownCall(N)
            ? !Functions.count(Call->getSymbol())
            : isCallWith(N, builtin::ReadsItem | builtin::ReadsPosition |
                                builtin::ReadsDocument | builtin::Acts) ||
                  (Parts.empty() && isCallWith(N, builtin::DefaultsToItem)))
      return true;
  } else if (!isa<LiteralNode, ParameterNode, UnaryNode, BinaryNode,
                  LogicalNode, UnionNode, SequenceNode, IfNode, FLWORNode,
                  BinderNode>(N)) {
    return true;
  }
  return llvm::any_of(Parts, Reads);
}

bool qopt::isNodeSetFunction(StringRef Name) {
  return Name == "{http://exslt.org/common}node-set" ||
         Name == "{http://xml.apache.org/xalan}nodeset" ||
         Name == "{urn:schemas-microsoft-com:xslt}node-set";
}

bool qopt::readsFile(const Node *N) {
  return isCallOf(N, Builtin::Document) || isCallOf(N, Builtin::Doc);
}

/// Whether each node that \p N gives is in the tree of one that it is given.
static bool staysInItsTrees(const Node *N) {
  if (!N->getType().mayBe(TypeKind::NodeSet) && !isUnknownCall(N) &&
      !isCallWith(N, builtin::Acts))
    return true;
  if (isa<CallNode>(N))
    return !isCallWith(N, builtin::Acts) &&
           (isCallWith(N, builtin::PassesItems | builtin::ReadsDocument |
                              builtin::ReadsCurrent) ||
            llvm::is_contained({Builtin::Root, Builtin::IdInTree,
                                Builtin::InsertBefore, Builtin::CurrentGroup,
                                Builtin::SystemProperty},
                               getCalledBuiltin(N)));
  return isa<PathNode, StepNode, FilterNode, UnionNode, BinaryNode,
             SequenceNode, MappingNode, IfNode, FLWORNode, BinderNode>(N) ||
         isCompound(N, CompoundKind::Treat);
}

ExpressionSources::ExpressionSources(const EmbeddedNode *E,
                                     const FunctionTable &Functions)
    : ReadsFocus(mayReadOwnFocus(E->getRoot(), Functions)) {
  llvm::SmallDenseSet<const Variable *> Inner;
  walk(E->getRoot(), [&](const Node *N) {
    ReadsFocus |= isCallWith(N, builtin::ReadsCurrent);
    ReadsGroup |= isCallOf(N, Builtin::CurrentGroup);
    if (const Variable *Var = N->getBound())
      Inner.insert(Var);
    const auto *Use = dyn_cast<ParameterNode>(N);
    if (Use && Use->getVariable()) {
      if (!Inner.contains(Use->getVariable()))
        Variables.push_back(Use->getVariable());
      return true;
    }
    std::string Name;
    if (const auto *Call = dyn_cast<CallNode>(N); Call && isUnknownCall(N))
      Name = Call->getSymbol().empty()
                 ? expandName(Call->getName(), E->getNamespaces())
                 : Call->getSymbol().str();
    auto Callee = Functions.find(Name);
    if (Callee != Functions.end())
      Calls.emplace_back(cast<CallNode>(N), Callee->first());
    else if (isNodeSetFunction(Name))
      Opened.add({N}); // Of a string, it makes a text node.
    else if (readsFile(N))
      Opened.add(OtherTrees::getFile(N));
    else if (!staysInItsTrees(N))
      Opened.add(OtherTrees::getUnknown(N));
    return true;
  });
}

std::optional<llvm::StringSet<>>
qopt::findHiddenCallees(const ModuleNode *Module) {
  bool CallsAny = Module->getTraits().HidesExpressions;
  auto HidesCall = [&](const Node *N) {
    CallsAny |= isCallOf(N, Builtin::FunctionLookup);
    const auto *E = dyn_cast<EmbeddedNode>(N);
    return isa<OpaqueNode>(N) || (E && E->isPattern()) ||
           isCompound(N, CompoundKind::PartialCall) ||
           isCompound(N, CompoundKind::FunctionReference) ||
           isCompound(N, CompoundKind::InlineFunction);
  };
  // The others are taken for parts of a name, so that none is cut off.
  auto EndsName = [](char C) {
    return llvm::isASCII(C) && !llvm::isAlnum(C) &&
           !StringRef("-_.").contains(C);
  };
  llvm::StringSet<> Names;
  forEachElement(Module, [&](const ElementNode *Element) {
    CallsAny |= Element->is(Construct::Evaluate);
    for (const Node *Attribute : Element->getAttributes()) {
      bool Hides = Element->is(Construct::Unknown);
      walk(Attribute, [&](const Node *N) {
        Hides |= HidesCall(N);
        return true;
      });
      for (StringRef Rest = cast<AttributeNode>(Attribute)->getValue();
           Hides && !(Rest = Rest.drop_while(EndsName)).empty();
           Rest = Rest.drop_until(EndsName))
        Names.insert(Rest.take_until(EndsName));
    }
  });
  return CallsAny ? std::nullopt : std::optional(std::move(Names));
}
