//===- Rewrite.cpp - Walks and rewrites of the IR -------------------------===//

#include "qopt/IR/Rewrite.h"

using namespace qopt;

void qopt::walk(const Node *Root, function_ref<bool(const Node *)> Visit) {
  if (Root && Visit(Root))
    for (const Node *Child : Root->getChildren())
      walk(Child, Visit);
}

bool qopt::containsNode(const Node *Root,
                        function_ref<bool(const Node *)> Test) {
  bool Found = false;
  walk(Root, [&](const Node *N) {
    Found = Found || Test(N);
    return !Found;
  });
  return Found;
}

const Node *qopt::mapChildren(const Node *N, Builder &B,
                              function_ref<const Node *(const Node *)> Map) {
  NodeVector Children(N->getChildren());
  for (const Node *&Child : Children)
    if (Child)
      Child = Map(Child);
  return B.withChildren(N, Children);
}

const Node *qopt::rewriteBottomUp(
    const Node *Root, Builder &B,
    function_ref<const Node *(const Node *, const Node *)> Rewrite) {
  const Node *New = mapChildren(Root, B, [&](const Node *Child) {
    return rewriteBottomUp(Child, B, Rewrite);
  });
  return Rewrite(New, Root);
}
