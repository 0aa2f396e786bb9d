//===- XQueryNodes.cpp - The nodes of XPath 2.0 to 3.1, and of XQuery -----===//

#include "qopt/IR/XQueryNodes.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getVersionName(XPathVersion Version) {
  static const char *const Names[] = {"1.0", "2.0", "3.0", "3.1"};
  return Names[unsigned(Version)];
}

TypeKind qopt::getSequenceType(NodeList Parts) {
  bool HasNodes = false, HasValues = false;
  for (const Node *Part : Parts) {
    if (Part->getType().is(TypeKind::Unknown))
      return TypeKind::Unknown;
    if (!isa<SequenceNode>(Part) || !Part->getChildren().empty())
      (Part->getType().is(TypeKind::NodeSet) ? HasNodes : HasValues) = true;
  }
  if (!HasValues)
    return TypeKind::NodeSet;
  return HasNodes ? TypeKind::Unknown : TypeKind::Atomic;
}

static bool areValues(NodeList Nodes) {
  return llvm::all_of(Nodes, [](const Node *N) {
    return N && !N->getType().is(TypeKind::None);
  });
}

template <typename... Kinds> static bool areEach(NodeList Nodes) {
  return llvm::all_of(
      Nodes, [](const Node *N) { return isa_and_nonnull<Kinds...>(N); });
}

StringRef SequenceNode::findFault() const {
  return areValues(getChildren()) ? "" : "each part must have a value";
}

void MappingNode::printDetails(raw_ostream &OS) const {
  OS << (IsSlash ? '/' : '!');
}

StringRef MappingNode::findFault() const {
  return getChildren().size() == 2 && areValues(getChildren())
             ? ""
             : "it needs an input and a body";
}

StringRef IfNode::findFault() const {
  return getChildren().size() == 3 && areValues(getChildren())
             ? ""
             : "it needs a condition and two branches";
}

void BinderNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {
      "for",    "for-or-empty", "let",  "at",        "count",  "group-by",
      "window", "window-item",  "case", "parameter", "global", "external"};
  OS << Names[unsigned(Form)] << ' ' << Spelling;
}

StringRef BinderNode::findFault() const {
  return Var && getChildren().size() <= 1 && areValues(getChildren())
             ? ""
             : "it needs a variable, and at most one value";
}

void TupleClauseNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {"where", "order-by", "when"};
  OS << Names[unsigned(Form)];
}

StringRef TupleClauseNode::findFault() const {
  return !getChildren().empty() && areValues(getChildren())
             ? ""
             : "it needs an expression";
}

void FLWORNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {"return", "some", "every"};
  OS << Names[unsigned(Form)];
}

StringRef FLWORNode::findFault() const {
  return getChildren().size() >= 2 &&
                 isa_and_nonnull<BinderNode>(getChild(0)) &&
                 areEach<BinderNode, TupleClauseNode>(getClauses()) &&
                 areValues(getResult())
             ? ""
             : "it needs a binder, any other clauses, and a result";
}

StringRef CompoundNode::getWhat() const {
  static const char *const Names[] = {
#define COMPOUND(Name, What, SharesFocus) What,
#include "qopt/IR/Compounds.def"
  };
  return Names[unsigned(Form)];
}

bool CompoundNode::sharesFocus() const {
  static const bool Shares[] = {
#define COMPOUND(Name, What, SharesFocus) SharesFocus,
#include "qopt/IR/Compounds.def"
  };
  return Shares[unsigned(Form)];
}

void CompoundNode::printDetails(raw_ostream &OS) const {
  OS << getWhat() << (Detail.empty() ? "" : " ") << Detail;
}

StringRef CompoundNode::findFault() const {
  if (llvm::is_contained(getChildren(), nullptr))
    return "a child is missing";
  if (!getOrigin())
    return is(CompoundKind::MapConstructor) || is(CompoundKind::DynamicCall) ||
                   (is(CompoundKind::Lookup) && getChildren().size() == 2)
               ? ""
               : "it must come from source text";
  return getOrigin()->getChildren().size() == getChildren().size()
             ? ""
             : "it must keep its shape";
}

void FunctionNode::printDetails(raw_ostream &OS) const {
  OS << Symbol << '#' << Arity;
}

StringRef FunctionNode::findFault() const {
  return getChildren().size() - Arity <= 1 &&
                 areEach<BinderNode>(getParameters()) &&
                 areValues(getChildren().drop_front(Arity))
             ? ""
             : "it needs its parameters, and at most one body";
}

void ProgramNode::printDetails(raw_ostream &OS) const {
  OS << (Head->IsLibrary ? "library" : "main");
}

StringRef ProgramNode::findFault() const {
  if (!Head->IsLibrary && (getChildren().empty() || !areValues(getBody())))
    return "it needs a body";
  return areEach<BinderNode, FunctionNode>(getDeclarations())
             ? ""
             : "it may declare only variables and functions";
}
