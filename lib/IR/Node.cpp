//===- Node.cpp - The dump and the verifier -------------------------------===//

#include "qopt/IR/Rewrite.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getTypeName(TypeKind Kind) {
  static const char *const Names[] = {"any",    "none",   "boolean",
                                      "number", "string", "nodes",
                                      "object", "tuple",  "collection"};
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

static StringRef findRangeFault(const Node *N) {
  if (!N->isParsed())
    return {};
  for (const Node *Child : N->getChildren())
    if (Child && Child->getOrigin() &&
        (Child->getRange().Begin < N->getRange().Begin ||
         Child->getRange().End > N->getRange().End))
      return "a child's text lies outside its parent's";
  return {};
}

Error qopt::verify(const Node *Root) {
  std::string Message;
  containsNode(Root, [&](const Node *N) {
    StringRef Fault = N->findFault();
    if (Fault.empty())
      Fault = findRangeFault(N);
    if (!Fault.empty())
      Message = (N->getKindName() + " node: " + Fault).str();
    return !Fault.empty();
  });
  if (Message.empty())
    return Error::success();
  return makeError("", "invalid-ir", Message);
}
