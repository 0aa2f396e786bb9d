//===- XPathPrinter.cpp - Prints XPath 1.0 --------------------------------===//

#include "qopt/Printer/XPathPrinter.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

/// Whether \p N is the step that `//` stands for.
static bool isDoubleSlash(const Node *N) {
  const auto *Step = dyn_cast<StepNode>(N);
  return Step && Step->isBare(Axis::DescendantOrSelf);
}

/// Whether \p N is a path like /élèves. After a leading slash, libxml2 2.9
/// takes only a letter of ASCII, unless it streams the whole query.
static bool needsAxisAfterSlash(const Node *N) {
  const auto *Path = dyn_cast<PathNode>(N);
  const auto *First = Path && Path->isAbsolute() && !N->getChildren().empty()
                          ? dyn_cast<StepNode>(N->getChild(0))
                          : nullptr;
  return First && First->getAxis() == Axis::Child && !First->namesAxis() &&
         !llvm::isASCII(First->getTest().getSpelling().front());
}

/// The comments in \p Text, in order.
static SmallVector<StringRef> findComments(StringRef Text) {
  SmallVector<StringRef> Comments;
  if (!Text.contains("(:"))
    return Comments;
  for (size_t At = 0; At < Text.size(); ++At) {
    if (Text[At] == '"' || Text[At] == '\'') {
      At = std::min(Text.find(Text[At], At + 1), Text.size());
    } else if (Text.substr(At).starts_with("(:")) {
      size_t End = std::min(Text.find(":)", At + 2), Text.size()) + 1;
      Comments.push_back(Text.slice(At, End + 1));
      At = End;
    }
  }
  return Comments;
}

Printer::Edit XPathPrinter::keepComments(Edit E) {
  SmallVector<StringRef> Old = findComments(Source.getText(E.Range));
  if (Old.empty())
    return E;
  return {E.Range, [this, Old, Print = std::move(E.Print)] {
            size_t Start = Out.size();
            Print();
            llvm::StringMap<int> Printed;
            for (StringRef Comment : findComments(StringRef(Out).substr(Start)))
              ++Printed[Comment];
            for (StringRef Comment : Old)
              if (Printed[Comment]-- <= 0)
                write(" " + Comment);
          }};
}

Printer::Edit XPathPrinter::replaceChild(const Node *Old, const Node *Parent,
                                         unsigned Index) {
  return keepComments(Printer::replaceChild(Old, Parent, Index));
}

std::string XPathPrinter::printInPlace(SourceRange Range, const Node *Old,
                                       const Node *New) {
  Out.clear();
  splice(Range, {keepComments({Old->getRange(), [&] { printNode(New); }})});
  return std::move(Out);
}

/// Higher binds tighter.
static unsigned getXPathPrecedence(const Node *N) {
  if (const auto *Logical = dyn_cast<LogicalNode>(N))
    return Logical->isAnd() ? 2 : 1;
  if (const auto *Binary = dyn_cast<BinaryNode>(N)) {
    Operator Op = Binary->getOperator();
    if (isComparison(Op))
      return Op == Operator::Equal || Op == Operator::NotEqual ? 3 : 4;
    return Op == Operator::Add || Op == Operator::Subtract ? 5 : 6;
  }
  if (isa<UnaryNode>(N))
    return 7;
  if (isa<UnionNode>(N) && N->getChildren().size() > 1)
    return 8;
  // After a lone `/`, the name of an operator would be read as a step.
  if (const auto *Path = dyn_cast<PathNode>(N);
      Path && Path->isAbsolute() && Path->getChildren().empty())
    return 0;
  return isa<UnionNode, PathNode, StepNode>(N) ? 9 : 10;
}

bool XPathPrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  unsigned Own = getXPathPrecedence(Child);
  switch (Parent->getKind()) {
  case NodeKind::Path:
    return !isa<StepNode>(Child) && Own < 10;
  case NodeKind::Filter:
    return Index == 0 && Own < 10;
  case NodeKind::Binary:
    return Own < getXPathPrecedence(Parent) + Index;
  case NodeKind::Logical:
  case NodeKind::Unary:
    return Own < getXPathPrecedence(Parent);
  case NodeKind::Union:
    return Own < 8;
  default:
    return false;
  }
}

void XPathPrinter::printLiteral(const LiteralNode *Literal) {
  StringRef Value = Literal->getValue();
  if (!Literal->isString())
    return write(Value + (Literal->isNumber() ? "" : "()"));
  if (!Value.contains('"') && (!PrefersApostrophes || Value.contains('\'')))
    return write("\"" + Value + "\"");
  if (!Value.contains('\''))
    return write("'" + Value + "'");
  // XPath 1.0 has no escapes.
  SmallVector<StringRef> Pieces;
  Value.split(Pieces, '"');
  write("concat(\"" + Pieces.front());
  for (StringRef Piece : llvm::drop_begin(Pieces))
    write("\", '\"', \"" + Piece);
  write("\")");
}

void XPathPrinter::printPredicates(const Node *Owner, unsigned First) {
  if (First == Owner->getChildren().size())
    return;
  write("[");
  printChildren(Owner, "][", First);
  write("]");
}

void XPathPrinter::printStep(const StepNode *Step) {
  if (!Step->namesAxis() && Step->isBare(Axis::Self))
    return write(".");
  if (!Step->namesAxis() && Step->isBare(Axis::Parent))
    return write("..");
  if (!Step->namesAxis() && Step->getAxis() == Axis::Attribute)
    write("@");
  else if (Step->namesAxis() || Step->getAxis() != Axis::Child)
    write(getAxisName(Step->getAxis()) + "::");
  write(Step->getTest().getSpelling());
  printPredicates(Step, 0);
}

void XPathPrinter::printPath(const PathNode *Path) {
  NodeList Parts = Path->getChildren();
  // In `a or.`, the dot would be part of a name.
  if (!Path->isAbsolute() && !Out.empty() && llvm::isAlpha(Out.back()))
    write(" ");
  if (Parts.empty())
    return write(Path->isAbsolute() ? "/" : ".");
  bool AfterSlashes = false;
  for (unsigned I = 0; I < Parts.size(); ++I) {
    bool HasSlash = I > 0 || Path->isAbsolute();
    if (HasSlash)
      write(I == 0 && needsAxisAfterSlash(Path) ? "/child::" : "/");
    if (!isDoubleSlash(Parts[I])) {
      printChild(Path, I);
      AfterSlashes = false;
    } else if (AfterSlashes || I + 1 == Parts.size()) {
      printStep(cast<StepNode>(Parts[I]));
      AfterSlashes = false;
    } else {
      write(HasSlash ? "" : "./");
      AfterSlashes = true;
    }
  }
}

void XPathPrinter::printUnion(const Node *Union) {
  // The root has no parent.
  if (Union->getChildren().empty())
    return write("/..");
  for (auto [Index, Branch] : llvm::enumerate(Union->getChildren())) {
    write(Index ? " | " : "");
    if (needsAxisAfterSlash(Branch))
      printPath(cast<PathNode>(Branch));
    else
      printChild(Union, Index);
  }
}

void XPathPrinter::printRebuilt(const Node *N) {
  // With another branch, a union may no longer be streamed.
  if (needsAxisAfterSlash(N) ||
      (isa<UnionNode>(N) &&
       llvm::any_of(N->getChildren(), needsAxisAfterSlash)))
    return printFresh(N);
  if (isa<PathNode>(N))
    for (auto [Old, New] :
         llvm::zip(N->getOrigin()->getChildren(), N->getChildren()))
      if (Old != New && (isDoubleSlash(Old) || isDoubleSlash(New) ||
                         (Old->hasParens() && isa<StepNode>(New))))
        return printFresh(N);
  Printer::printRebuilt(N);
}

void XPathPrinter::printFresh(const Node *N) {
  switch (N->getKind()) {
  case NodeKind::Literal:
    return printLiteral(cast<LiteralNode>(N));
  case NodeKind::Parameter:
    return write(cast<ParameterNode>(N)->getSpelling());
  case NodeKind::Unary:
    write("-");
    return printChild(N, 0);
  case NodeKind::Binary: {
    Operator Op = cast<BinaryNode>(N)->getOperator();
    StringRef Spelling = Op == Operator::Divide ? "div" : getSpelling(Op);
    return printChildren(N, isComparison(Op) ? Spelling.str()
                                             : (" " + Spelling + " ").str());
  }
  case NodeKind::Logical:
    return printChildren(N, cast<LogicalNode>(N)->isAnd() ? " and " : " or ");
  case NodeKind::Union:
    return printUnion(N);
  case NodeKind::Call:
    write(cast<CallNode>(N)->getName() + "(");
    printChildren(N, ", ");
    return write(")");
  case NodeKind::Path:
    return printPath(cast<PathNode>(N));
  case NodeKind::Step:
    return printStep(cast<StepNode>(N));
  case NodeKind::Filter:
    printChild(N, 0);
    return printPredicates(N, 1);
  default:
    // No engine takes this, so that a pass's fault cannot go unseen.
    return write("<" + N->getKindName() + " is not XPath>");
  }
}
