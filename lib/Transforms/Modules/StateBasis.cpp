//===- StateBasis.cpp - Says in a comment what a rewrite rests on ---------===//
//
// A rewritten sheet is committed, and outlives the note that qopt printed. One
// that rests on a sample must not be taken for a validator of any document.
//
//===----------------------------------------------------------------------===//

#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/Graph.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

const Node *qopt::stateBasis(const Node *Root, PassContext &Ctx) {
  Builder &B = Ctx.getBuilder();
  const MetaGraph *Graph = Ctx.getGraph();
  const Node *Main = Root->getChild(0);
  return mapChildren(Root, B, [&](const Node *File) {
    if (File->isParsed())
      return File;
    StringRef Text = B.save(
        "qopt: rewritten for " + Ctx.getTarget().Name + ", as " +
        (File == Main ? "the main file" : "a part of one program") + ";\n" +
        (Graph ? Graph->describeBasis()
               : "the result holds for every document") +
        ".");
    return B.withChildren(File, {File->getChild(0),
                                 B.create<TextNode>(TypeKind::None, {}, Text)});
  });
}
