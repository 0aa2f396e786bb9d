//===- Shrink.cpp - Makes a failing case of XML small ---------------------===//

#include "Shrink.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/Places.h"
#include "qopt/Printer/XPathPrinter.h"

using namespace qopt;

bool qopt::shrinkElement(XMLItem &Element, function_ref<bool()> StillFails) {
  bool Changed = dropItems(Element.Children, StillFails);
  Changed |= dropItems(Element.Attributes, StillFails);
  for (XMLItem &Child : Element.Children)
    Changed |= shrinkElement(Child, StillFails);
  return Changed;
}

/// Each query that lacks one part of \p Query, or is one part of it.
static std::vector<std::string> getSmallerQueries(const std::string &Query) {
  SourceFile Source("query", Query);
  DiagnosticEngine Diags(Source);
  Builder B;
  std::vector<std::string> Smaller;
  const Node *Root = parseXPath(Diags, Source.getRange(), PathScope(), B);
  if (!Root)
    return Smaller;
  auto Propose = [&](const Node *Old, const Node *New) {
    Smaller.push_back(XPathPrinter(Source).print(
        rewriteBottomUp(Root, B, [&](const Node *N, const Node *Was) {
          return Was == Old ? New : N;
        })));
  };
  walk(Root, [&](const Node *N) {
    for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
      if (!isa<StepNode>(N) && !isa<StepNode>(Child))
        Propose(N, Child);
      NodeVector Others(N->getChildren());
      Others.erase(Others.begin() + Index);
      if (isa<StepNode, PathNode>(N))
        Propose(N, B.withChildren(N, Others));
    }
    return true;
  });
  return Smaller;
}

bool qopt::shrinkQuery(std::string &Query, function_ref<bool()> StillFails) {
  size_t Before = Query.size();
  for (bool Changed = true; Changed;) {
    std::string Whole = Query;
    Changed = llvm::any_of(getSmallerQueries(Whole), [&](const std::string &Q) {
      Query = Q;
      return Q.size() < Whole.size() && StillFails();
    });
    if (!Changed)
      Query = Whole;
  }
  return Query.size() != Before;
}
