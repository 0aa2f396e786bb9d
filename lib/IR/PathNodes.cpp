//===- PathNodes.cpp - The nodes of path queries and XPath ----------------===//

#include "qopt/IR/PathNodes.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getAxisName(Axis A) {
  static const char *const Names[NumAxes] = {"child",
                                             "descendant",
                                             "descendant-or-self",
                                             "self",
                                             "attribute",
                                             "namespace",
                                             "parent",
                                             "ancestor",
                                             "ancestor-or-self",
                                             "following-sibling",
                                             "preceding-sibling",
                                             "following",
                                             "preceding"};
  return Names[unsigned(A)];
}

std::string NodeTest::getSpelling() const {
  if (!Written.empty())
    return Written.str();
  switch (Kind) {
  case Name:
    return Prefix.empty() ? Local.str() : (Prefix + ":" + Local).str();
  case AnyInNamespace:
    return (Prefix + ":*").str();
  case AnyNamespace:
    return ("*:" + Local).str();
  case AnyName:
    return "*";
  case AnyNode:
  case OtherKind:
    return "node()";
  case Text:
    return "text()";
  case Comment:
    return "comment()";
  case Instruction:
    break;
  }
  if (!Local.data())
    return "processing-instruction()";
  StringRef Quote = Local.contains('"') ? "'" : "\"";
  return ("processing-instruction(" + Quote + Local + Quote + ")").str();
}

void StepNode::printDetails(raw_ostream &OS) const {
  OS << getAxisName(Direction) << "::" << Test.getSpelling();
  if (!Test.URI.empty())
    OS << " in " << Test.URI;
}

void PathNode::printDetails(raw_ostream &OS) const {
  OS << (Absolute ? "absolute" : "relative");
}

static bool yieldsNodes(const Node *N) {
  return N && N->getType().mayBe(TypeKind::NodeSet);
}

StringRef StepNode::findFault() const {
  if (Test.Kind == NodeTest::Name && Test.Local.empty())
    return "its name is empty";
  return llvm::is_contained(getChildren(), nullptr) ? "a predicate is missing"
                                                    : "";
}

StringRef PathNode::findFault() const {
  return llvm::all_of(getChildren(), yieldsNodes)
             ? ""
             : "each part must be a set of nodes";
}

StringRef FilterNode::findFault() const {
  if (getChildren().size() < 2 || llvm::is_contained(getChildren(), nullptr))
    return "it needs a base and a predicate";
  return yieldsNodes(getBase()) || !getType().is(TypeKind::NodeSet)
             ? ""
             : "its base must be a set of nodes";
}

StringRef ClosureNode::findFault() const {
  return getChildren().size() == 1 && yieldsNodes(getBody())
             ? ""
             : "it needs one path";
}
