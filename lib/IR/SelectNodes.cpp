//===- SelectNodes.cpp - The select blocks of OQL and SQL -----------------===//

#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Schema/Schema.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

static void printTraits(unsigned Traits, raw_ostream &OS) {
  static const char *const Names[] = {
      "volatile", "may-fail",         "rejects-null",   "aggregate",
      "window",   "depends-on-order", "reads-in-order", "inexact",
      "unknown",  "distinct",         "named-by-text",  "rounds"};
  for (unsigned I = 0; I != std::size(Names); ++I)
    if (Traits & (1U << I))
      OS << (OS.tell() ? " [" : "[") << Names[I] << ']';
}

static bool isClauseOrNull(const Node *N) { return !N || isa<ClauseNode>(N); }

void ClauseNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {"with",  "outputs",  "from",     "on",
                                      "using", "where",    "group-by", "having",
                                      "other", "order-by", "limit"};
  OS << Names[R];
}

StringRef ClauseNode::findFault() const {
  if (llvm::is_contained(getChildren(), nullptr))
    return "a clause has no absent parts";
  if (R == From && (getChildren().empty() ||
                    !llvm::all_of(getChildren(), llvm::IsaPred<SourceNode>)))
    return "a from clause holds one or more sources";
  if (R == Outputs && !llvm::all_of(getChildren(), llvm::IsaPred<OutputNode>))
    return "a select list holds outputs";
  return {};
}

void SelectNode::printDetails(raw_ostream &OS) const {
  printTraits(Traits, OS);
}

StringRef SelectNode::findFault() const {
  if (getChildren().size() != Parts ||
      !llvm::all_of(getChildren(), isClauseOrNull))
    return "a select block has six children, each a clause or absent";
  return {};
}

void OutputNode::printDetails(raw_ostream &OS) const {
  if (!Alias.empty())
    OS << Alias;
  printTraits(Traits, OS);
}

void SourceNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {"",       "inner ", "cross ", "left ",
                                      "right ", "full ",  "other "};
  OS << Names[unsigned(Join)] << (Var ? Var->Name : "()");
}

StringRef SourceNode::findFault() const {
  if (getChildren().size() != 2 || !getChild(0) || !isClauseOrNull(getChild(1)))
    return "a source has a collection, and a clause or nothing";
  return {};
}

const Node *ExtentNode::getView() const {
  return getChildren().empty() ? nullptr : getChild(0)->getChild(0);
}

bool ExtentNode::isOpenView() const {
  return getView() && cast<OperationNode>(getChild(0))->getName() == "view";
}

void ExtentNode::printDetails(raw_ostream &OS) const {
  OS << Schema << (Schema.empty() ? "" : ".") << Name;
  if (Query)
    OS << " [defined]";
  else if (Of && Of->Name != Name)
    OS << " [" << Of->Name << ']';
}

void VarRefNode::printDetails(raw_ostream &OS) const { OS << Var->Name; }

void MemberNode::printDetails(raw_ostream &OS) const { OS << M->Name; }

void ColumnNode::printDetails(raw_ostream &OS) const {
  OS << (Var ? Var->Name : "?") << '.' << Name;
}

void OutputRefNode::printDetails(raw_ostream &OS) const { OS << Position + 1; }

void OperationNode::printDetails(raw_ostream &OS) const {
  OS << Name;
  if (std::string Words = llvm::join(Operators, " "); !Name.starts_with(Words))
    OS << " '" << Words << "'";
  printTraits(Traits, OS);
}

StringRef OperationNode::findFault() const {
  // A fresh one is printed by its name, which would lose the NOT of a BETWEEN.
  return getOrigin() || Name.starts_with(llvm::join(Operators, " "))
             ? ""
             : "one of a family of operators must come from source text";
}

void SetOperationNode::printDetails(raw_ostream &OS) const {
  static const char *const Names[] = {"union", "intersect", "except", "mixed"};
  OS << Names[F] << (KeepsRepeats ? " all" : "");
}

StringRef SetOperationNode::findFault() const {
  return getChildren().size() < 2 ? "a set operation has two or more operands"
                                  : "";
}

StringRef QueryNode::findFault() const {
  if (getChildren().size() != Parts || !getBody())
    return "a query has four children, and the second is its body";
  return {};
}

void DefinitionNode::printDetails(raw_ostream &OS) const {
  OS << Query->Name << (Query->IsRecursive ? " [recursive]" : "");
}

void RestrictionNode::printDetails(raw_ostream &OS) const {
  if (Info.Link)
    OS << Info.Var->Name << '.' << Info.Link->Name << ' ';
  OS << (Info.CanGoStale ? "[can-go-stale]" : "[lasting]");
}

void VerbatimNode::printDetails(raw_ostream &OS) const {
  OS << abbreviate(Text);
}

const Node *qopt::skipParens(const Node *N) {
  while (isa<ParenNode>(N))
    N = N->getChild(0);
  return N;
}

bool qopt::isQuery(const Node *N) {
  return isa<SelectNode, SetOperationNode, QueryNode>(skipParens(N));
}

NodeVector qopt::getRowValues(const Node *N) {
  const auto *Row = dyn_cast<OperationNode>(skipParens(N));
  if (Row && Row->getName() == "row")
    return NodeVector(Row->getChildren());
  return {N};
}

void qopt::collectConjuncts(const Node *N, SmallVectorImpl<const Node *> &Out) {
  N = skipParens(N);
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (!isa<ClauseNode>(N) && !(Logical && Logical->isAnd()))
    return Out.push_back(N);
  for (const Node *Child : N->getChildren())
    collectConjuncts(Child, Out);
}

NodeVector qopt::getOutputValues(const SelectNode *Block) {
  NodeVector Values;
  for (const Node *Output : Block->get(SelectNode::Outputs)) {
    const auto *Star = dyn_cast<StarNode>(Output->getChild(0));
    if (Star && !Star->isExact())
      return {};
    llvm::append_range(Values, (Star ? Star : Output)->getChildren());
  }
  return Values;
}

bool qopt::hasTrait(const Node *N, unsigned Traits) {
  if (const auto *Operation = dyn_cast<OperationNode>(N))
    return Operation->hasTrait(Traits);
  if (const auto *Column = dyn_cast<ColumnNode>(N))
    return Column->isInexact() && (Traits & traits::Inexact);
  return isa<CallNode, OpaqueNode>(N) &&
         (Traits & (traits::Unknown | traits::Volatile | traits::MayFail));
}

bool qopt::containsTrait(const Node *N, unsigned Traits) {
  return containsNode(N, [&](const Node *M) { return hasTrait(M, Traits); });
}

bool qopt::containsParameter(const Node *N) {
  return containsNode(N, llvm::IsaPred<ParameterNode>);
}

bool qopt::canGoStale(const Node *Root) {
  return containsNode(Root, [](const Node *N) {
    const auto *Added = dyn_cast<RestrictionNode>(N);
    return Added && Added->getInfo().CanGoStale;
  });
}
