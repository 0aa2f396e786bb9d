//===- LocalNames.cpp - Steps to elements that no bound prefix names ------===//

#include "Transforms/Paths/LocalNames.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Document/Names.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

bool qopt::testsNamesByCalls(const Node *Query) {
  return containsNode(Query, [](const Node *N) {
    std::optional<LiteralComparison> C = LiteralComparison::match(N);
    return C && (isCallOf(C->Subject, Builtin::LocalName) ||
                 isCallOf(C->Subject, Builtin::Name));
  });
}

std::optional<NodeTest> qopt::getLocalNameTest(const MetaName &Name) {
  if (!isXPathName(Name.Local) || !llvm::isASCII(Name.Local))
    return std::nullopt;
  return NodeTest{NodeTest::AnyNamespace, {}, {}, Name.Local};
}

const StepNode *qopt::spellLocalName(const Hop &H, NodeList Predicates,
                                     const Places &Space, const PlaceSet &From,
                                     Builder &B) {
  NodeTest Any = NodeTest::get(NodeTest::AnyName);
  PlaceSet Met = Space.follow(H.Direction, Any, From);
  NodeVector All;
  if (llvm::any_of(Met.set_bits(), [&](unsigned P) {
        return Space.passes(P, H.Direction, H.Test) != Truth::Yes;
      }))
    All.push_back(B.getComparison(Operator::Equal,
                                  createCall(B, Builtin::LocalName),
                                  B.getString(H.Test.Local)));
  llvm::append_range(All, Predicates);
  return B.create<StepNode>(TypeKind::NodeSet, All, H.Direction, Any);
}
