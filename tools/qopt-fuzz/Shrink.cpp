//===- Shrink.cpp - Makes a failing case of XML small ---------------------===//

#include "Shrink.h"
#include "qopt/Frontend/XQuery.h"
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

/// As getSmallerQueries(), with the cuts of the outer parts first.
static std::vector<std::string> getSmallerXQueries(const std::string &Query) {
  SourceFile Source("query", Query);
  DiagnosticEngine Diags(Source);
  Builder B;
  const auto Namespaces = getFuzzNamespaces();
  PathScope Scope;
  Scope.Version = XPathVersion::V31;
  Scope.Namespaces = &Namespaces;
  std::vector<std::string> Smaller;
  const Node *Root = parseXQuery(Diags, Source.getRange(), Scope, B);
  if (!Root)
    return Smaller;
  auto Propose = [&](size_t Begin, size_t End, const std::string &Text) {
    if (Begin + Text.size() < End && End <= Query.size())
      Smaller.push_back(std::string(Query).replace(Begin, End - Begin, Text));
  };
  Propose(0, Query.find(';') + 1, "");
  walk(Root, [&](const Node *N) {
    size_t Begin = N->getRange().Begin, End = N->getRange().End;
    if (Begin >= End)
      return true;
    // A declaration goes with its semicolon, a step with its slash, and a
    // predicate with its brackets.
    StringRef Before = StringRef(Query).take_front(Begin);
    if (isa<BinderNode, FunctionNode, TupleClauseNode>(N))
      Propose(Begin, End + (Query[End] == ';'), "");
    else if (Before.ends_with("["))
      Propose(Begin - 1, End + 1, "");
    else if (isa<StepNode>(N))
      Propose(Before.rtrim('/').size(), End, "");
    for (const Node *Child : N->getChildren()) {
      if (isa<BinderNode>(Child) && !Child->getChildren().empty())
        Child = Child->getChild(0);
      if (SourceRange Part = Child->getRange(); !isa<StepNode>(Child))
        Propose(Begin, End, Query.substr(Part.Begin, Part.End - Part.Begin));
    }
    if (!isa<StepNode>(N))
      Propose(Begin, End, "()");
    return true;
  });
  return Smaller;
}

bool qopt::shrinkXQuery(std::string &Query, function_ref<bool()> StillFails) {
  size_t Before = Query.size();
  // A try costs runs of an engine, so those that were in vain are not repeated.
  std::vector<std::string> Smaller = getSmallerXQueries(Query);
  for (size_t I = 0; I < Smaller.size();) {
    std::swap(Query, Smaller[I]);
    if (StillFails())
      Smaller = getSmallerXQueries(Query);
    else
      std::swap(Query, Smaller[I++]);
  }
  return Query.size() != Before;
}
