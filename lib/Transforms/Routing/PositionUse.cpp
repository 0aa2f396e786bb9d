//===- PositionUse.cpp - Whether a template reads its position ------------===//

#include "Transforms/Routing/PositionUse.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/ADT/SetVector.h"

using namespace qopt;

PositionUse::PositionUse(const ModuleNode *Module) {
  forEachElement(Module, [&](const ElementNode *Element) {
    StringRef Symbol = Element->getHead().Symbol;
    if (Element->is(Construct::Template) && !Symbol.empty())
      NamedTemplates[Symbol].push_back(Element);
    if (Element->is(Construct::AttributeSet))
      AttributeSets.push_back(Element);
    if (Element->is(Construct::Function))
      Functions.insert(Symbol);
  });
}

/// Whether \p Name is in a module of EXSLT whose functions see no position.
static bool isPlainEXSLTFunction(StringRef Name) {
  return Name.consume_front("{http://exslt.org/") &&
         llvm::is_contained({"common", "dates-and-times", "math",
                             "regular-expressions", "sets", "strings"},
                            Name.split('}').first);
}

const Node *PositionUse::findInExpression(const Node *N,
                                          const NamespaceMap &Names) const {
  if (isCallWith(N, builtin::ReadsPosition) || isa<OpaqueNode>(N) ||
      isCompound(N, CompoundKind::FunctionReference))
    return N;
  if (isUnknownCall(N))
    if (std::string Name = expandName(cast<CallNode>(N)->getName(), Names);
        !Functions.count(Name) && !isPlainEXSLTFunction(Name))
      return N;
  // Predicates have positions of their own.
  NodeList Operands = isa<StepNode>(N)     ? NodeList()
                      : isa<FilterNode>(N) ? N->getChildren().take_front()
                                           : N->getChildren();
  for (const Node *Operand : Operands)
    if (const Node *Found =
            Operand ? findInExpression(Operand, Names) : nullptr)
      return Found;
  return nullptr;
}

void PositionUse::summarize(const ElementNode *Element, Summary &Into) const {
  const ElementHead &Head = Element->getHead();
  // An engine for XSLT 1.0 runs the content of any xsl:copy in the same focus.
  auto MayBeSame = [&](Focus F) {
    return F == Focus::Same || F == Focus::Unknown ||
           (F == Focus::Selected &&
            (Head.MayIgnoreSelect || !Element->getSelect()));
  };
  for (const Node *Attribute : Element->getAttributes()) {
    if (cast<AttributeNode>(Attribute)->getName().ends_with(
            "use-attribute-sets"))
      Into.Callees.append(AttributeSets);
    for (const Node *Child : Attribute->getChildren())
      if (const auto *E = cast<EmbeddedNode>(Child);
          !Into.Reader && !E->isPattern() && MayBeSame(E->getFocus()))
        Into.Reader = findInExpression(E->getRoot(), E->getNamespaces());
  }
  if (Head.Kind == Construct::Call)
    Into.Callees.append(NamedTemplates.lookup(Head.Symbol));
  for (const ElementNode *Child : getElements(Element->getContent()))
    if (Head.Kind == Construct::Template || MayBeSame(Head.Content) ||
        Child->getHead().SharesParentFocus)
      summarize(Child, Into);
}

const Node *PositionUse::findReader(const ElementNode *Template) {
  llvm::SmallSetVector<const ElementNode *, 8> Reached;
  Reached.insert(Template);
  for (size_t I = 0; I < Reached.size(); ++I) {
    auto [It, IsNew] = Summaries.try_emplace(Reached[I]);
    if (IsNew)
      summarize(Reached[I], It->second);
    if (It->second.Reader)
      return It->second.Reader;
    Reached.insert(It->second.Callees.begin(), It->second.Callees.end());
  }
  return nullptr;
}
