//===- RPQPrinter.cpp - Prints the paper's path language ------------------===//

#include "qopt/Printer/RPQPrinter.h"

using namespace qopt;

bool RPQPrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  if (Child->getChildren().empty())
    return false;
  if (isa<PathNode>(Parent))
    return isa<UnionNode>(Child);
  if (isa<ClosureNode>(Parent))
    return true;
  return isa<FilterNode>(Parent) && Index == 0 &&
         isa<UnionNode, PathNode>(Child);
}

void RPQPrinter::printLiteral(const LiteralNode *Literal) {
  if (!Literal->isString())
    return write(Literal->isBoolean(true) ? "()" : "{}");
  Out += '"';
  for (char C : Literal->getValue())
    Out.append(C == '"' ? 2 : 1, C);
  Out += '"';
}

void RPQPrinter::printLogical(const LogicalNode *N) {
  if (N->isAnd())
    return printChildren(N, " and ");
  // The language has no `or`, but a union of tests says the same.
  for (unsigned I = 0; I < N->getChildren().size(); ++I) {
    write(I ? "|()[" : "()[");
    printChild(N, I);
    write("]");
  }
}

void RPQPrinter::printConditions(const Node *Owner, unsigned First) {
  if (First == Owner->getChildren().size())
    return;
  write("[");
  printChildren(Owner, " and ", First);
  write("]");
}

void RPQPrinter::printFresh(const Node *N) {
  switch (N->getKind()) {
  case NodeKind::Step: {
    std::string Name = cast<StepNode>(N)->getTest().getSpelling();
    write(StringRef(Name).contains('.') ? "`" + Name + "`" : Name);
    return printConditions(N, 0);
  }
  case NodeKind::Path:
    return N->getChildren().empty() ? write("()") : printChildren(N, ".");
  case NodeKind::Union:
    return N->getChildren().empty() ? write("{}") : printChildren(N, "|");
  case NodeKind::Closure:
    printChild(N, 0);
    return write("*");
  case NodeKind::Filter:
    printChild(N, 0);
    return printConditions(N, 1);
  case NodeKind::Logical:
    return printLogical(cast<LogicalNode>(N));
  case NodeKind::Binary:
    return printChildren(N, "=");
  case NodeKind::Literal:
    return printLiteral(cast<LiteralNode>(N));
  default:
    llvm_unreachable("the path language has no such node");
  }
}

/// The text of \p N with the parentheses next to it on its lines, if any.
SourceRange RPQPrinter::getRangeWithParens(const Node *N) const {
  StringRef Text = Source.getText();
  StringRef Before = Text.take_front(N->getRange().Begin).rtrim(" \t"),
            After = Text.drop_front(N->getRange().End).ltrim(" \t");
  if (!N->hasParens() || !Before.consume_back("(") || !After.consume_front(")"))
    return {};
  return {unsigned(Before.size()), unsigned(Text.size() - After.size())};
}

Printer::Edit RPQPrinter::replaceChild(const Node *Old, const Node *Parent,
                                       unsigned Index) {
  // Parentheses go with the union that needed them.
  SourceRange Outer = getRangeWithParens(Old);
  if (Outer.isValid() && !needsParens(Parent, Index))
    return {Outer, [=] { printChild(Parent, Index); }};
  return Printer::replaceChild(Old, Parent, Index);
}
