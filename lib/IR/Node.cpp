//===- Node.cpp - The names of nodes, and the dump ------------------------===//

#include "qopt/IR/Node.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getTypeName(TypeKind Kind) {
  static const char *const Names[] = {
      "any",    "none",  "boolean",    "number",   "string", "nodes",
      "object", "tuple", "collection", "boolean?", "atomic"};
  return Names[unsigned(Kind)];
}

StringRef Node::getKindName() const {
  static const char *const Names[] = {
#define NODE(Name) #Name,
#include "qopt/IR/NodeKinds.def"
  };
  return Names[unsigned(Kind)];
}

static void dumpAt(const Node *N, unsigned Indent, raw_ostream &OS) {
  std::string Details;
  llvm::raw_string_ostream DetailsOS(Details);
  N->printDetails(DetailsOS);
  OS.indent(Indent) << N->getKindName() << (Details.empty() ? "" : " ")
                    << Details;
  if (!N->getType().is(TypeKind::None))
    OS << " : " << getTypeName(N->getType().Kind);
  OS << '\n';
  for (const Node *Child : N->getChildren())
    if (Child)
      dumpAt(Child, Indent + 2, OS);
}

void qopt::dump(const Node *Root, raw_ostream &OS) { dumpAt(Root, 0, OS); }
