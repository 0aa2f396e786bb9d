//===- XPathPrinter.cpp - Prints XPath 1.0 --------------------------------===//

#include "qopt/Printer/XPathPrinter.h"
#include "qopt/IR/XQueryNodes.h"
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
      size_t Begin = At++;
      for (unsigned Depth = 1; Depth && ++At < Text.size();) {
        StringRef Next = Text.substr(At, 2);
        Depth += (Next == "(:") - (Next == ":)");
        At += Next == "(:" || Next == ":)";
      }
      // In XPath 1.0, qopt ends a comment at the first `:)`.
      if (At >= Text.size())
        At = std::min(Text.find(":)", Begin + 2), Text.size()) + 1;
      if (At < Text.size())
        Comments.push_back(Text.slice(Begin, At + 1));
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

std::string XPathPrinter::printInPlace(SourceRange Range, const Node *Old,
                                       const Node *New) {
  Out.clear();
  IsXQuery = isa<ProgramNode>(Old);
  Edit Whole{Old->getRange(), [&] { printNode(New); }};
  splice(Range, {IsXQuery ? Whole : keepComments(Whole)});
  return std::move(Out);
}

void XPathPrinter::printLiteral(const LiteralNode *Literal) {
  StringRef Value = Literal->getValue();
  if (!Literal->isString())
    return write(Value + (Literal->isNumber() ? "" : "()"));
  if (IsXQuery) {
    write("\"");
    for (char C : Value)
      write(C == '&'    ? "&amp;"
            : C == '"'  ? "&quot;"
            : C == '\r' ? "&#13;"
                        : StringRef(&C, 1));
    return write("\"");
  }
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

// In `a//f()` the input's text is `a//`, which is no path anywhere else.
bool XPathPrinter::needsOwnText(const Node *N) const {
  return N != SlashInput && isa<PathNode>(N) &&
         Source.getText(N->getRange()).ends_with("//");
}

void XPathPrinter::printRebuilt(const Node *N) {
  if (const auto *Program = dyn_cast<ProgramNode>(N))
    return printProgram(Program);
  // In `a//f()`, the slashes are a part of the input.
  if (const Node *Input =
          isa<MappingNode>(N) ? N->getOrigin()->getChild(0) : nullptr;
      Input && Input != N->getChild(0) &&
      Source.getText(Input->getRange()).ends_with("/"))
    return printFresh(N);
  // The keyword of a clause is not in its text.
  if (isa<FLWORNode>(N))
    for (auto [Old, New] :
         llvm::zip(N->getOrigin()->getChildren().drop_back(), N->getChildren()))
      if (New->getOrigin() != Old)
        return printFresh(N);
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
    write(getSpelling(cast<UnaryNode>(N)->getOperator()));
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
    if (printLater(N))
      return;
    // No engine takes this, so that a pass's fault cannot go unseen.
    return write("<" + N->getKindName() + " is not XPath>");
  }
}
