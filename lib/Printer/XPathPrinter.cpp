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

namespace {
/// Higher binds tighter.
enum XPathLevel : unsigned {
  SequenceLevel,
  /// After a lone `/`, the name of an operator would be read as a step.
  RootLevel,
  SingleLevel,
  DisjunctionLevel,
  ConjunctionLevel,
  EqualityLevel,
  OrderLevel,
  ConcatenationLevel,
  RangeLevel,
  SumLevel,
  ProductLevel,
  /// In XPath 1.0. Later, a sign binds as tightly as `=>` needs.
  SignLevel,
  UnionLevel,
  IntersectionLevel,
  TypeLevel,
  ArrowLevel,
  MappingLevel,
  PathLevel,
  PrimaryLevel,
};
} // namespace

static XPathLevel getXPathLevel(Operator Op) {
  switch (getGeneralComparison(Op)) {
  case Operator::Equal:
  case Operator::NotEqual:
    return EqualityLevel;
  case Operator::Concatenate:
    return ConcatenationLevel;
  case Operator::Range:
    return RangeLevel;
  case Operator::Add:
  case Operator::Subtract:
    return SumLevel;
  case Operator::Multiply:
  case Operator::Divide:
  case Operator::IntegerDivide:
  case Operator::Modulo:
    return ProductLevel;
  case Operator::Intersect:
  case Operator::Except:
    return IntersectionLevel;
  default:
    return OrderLevel;
  }
}

static XPathLevel getXPathLevel(const CompoundNode *N) {
  switch (N->getCompoundKind()) {
  case CompoundKind::InstanceOf:
  case CompoundKind::Treat:
  case CompoundKind::Castable:
  case CompoundKind::Cast:
    return TypeLevel;
  case CompoundKind::DynamicCall:
    return N->getDetail().empty() ? PrimaryLevel : ArrowLevel;
  case CompoundKind::PartialCall:
  case CompoundKind::Validate:
  case CompoundKind::Pragma:
    return ArrowLevel;
  case CompoundKind::Switch:
  case CompoundKind::Typeswitch:
  case CompoundKind::Try:
  case CompoundKind::Case:
    return SingleLevel;
  default:
    return PrimaryLevel;
  }
}

static XPathLevel getXPathLevel(const Node *N) {
  size_t Count = N->getChildren().size();
  switch (N->getKind()) {
  case NodeKind::Sequence:
    return Count ? SequenceLevel : PrimaryLevel;
  case NodeKind::FLWOR:
  case NodeKind::If:
    return SingleLevel;
  case NodeKind::Logical:
    return cast<LogicalNode>(N)->isAnd() ? ConjunctionLevel : DisjunctionLevel;
  case NodeKind::Binary:
    return getXPathLevel(cast<BinaryNode>(N)->getOperator());
  case NodeKind::Unary:
    return SignLevel;
  case NodeKind::Union:
    return Count > 1 ? UnionLevel : PathLevel;
  case NodeKind::Compound:
    return getXPathLevel(cast<CompoundNode>(N));
  case NodeKind::Call:
    return cast<CallNode>(N)->isArrow() ? ArrowLevel : PrimaryLevel;
  case NodeKind::Mapping:
    return cast<MappingNode>(N)->isSlash() ? PathLevel : MappingLevel;
  case NodeKind::Path:
    return cast<PathNode>(N)->isAbsolute() && !Count ? RootLevel : PathLevel;
  case NodeKind::Step:
    return PathLevel;
  default:
    return PrimaryLevel;
  }
}

static bool startsWithSlash(const Node *N) {
  if (isa<MappingNode>(N))
    return !N->getChild(0)->hasParens() && startsWithSlash(N->getChild(0));
  return isa<PathNode>(N) ? cast<PathNode>(N)->isAbsolute()
                          : isa<UnionNode>(N) && N->getChildren().empty();
}

bool XPathPrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  XPathLevel Own = getXPathLevel(Child), Outer = getXPathLevel(Parent);
  switch (Parent->getKind()) {
  case NodeKind::Path:
    return !isa<StepNode>(Child) && Own < PrimaryLevel;
  case NodeKind::Filter:
    return Index == 0 && Own < PrimaryLevel;
  case NodeKind::Binary:
    // From XPath 2.0 on, comparisons do not chain.
    if (Outer <= OrderLevel && Own <= OrderLevel)
      return true;
    return Own < Outer + Index;
  case NodeKind::Unary:
    // Only in XPath 1.0 does -a|b negate the union.
    return Own < MappingLevel && Own != SignLevel;
  case NodeKind::Logical:
    return Own < Outer;
  case NodeKind::Union:
    return Own < UnionLevel;
  case NodeKind::Mapping:
    // Saxon 9 takes no slash after `!`.
    return Own < Outer + Index || (Index && startsWithSlash(Child));
  case NodeKind::Call:
    return Own < (Index == 0 && Outer == ArrowLevel ? ArrowLevel : RootLevel);
  case NodeKind::Compound:
    if (isCompound(Parent, CompoundKind::Lookup) ||
        isCompound(Parent, CompoundKind::DynamicCall))
      return Own < (Index ? RootLevel : Outer);
    if (Outer == TypeLevel || isCompound(Parent, CompoundKind::PartialCall))
      return Own < Outer;
    [[fallthrough]];
  case NodeKind::FLWOR:
  case NodeKind::If:
  case NodeKind::Binder:
  case NodeKind::TupleClause:
    return Own < SingleLevel;
  default:
    return false;
  }
}

Printer::Edit XPathPrinter::replaceChild(const Node *Old, const Node *Parent,
                                         unsigned Index) {
  const Node *New = Parent->getChild(Index);
  if (New->getOrigin() != Old || getXPathLevel(New) != getXPathLevel(Old) ||
      startsWithSlash(New) != startsWithSlash(Old))
    return keepComments(Printer::replaceChild(Old, Parent, Index));
  Edit InPlace{Old->getRange(), [=] { printNode(New); }};
  // These keep their comments, and may stand where a new one would be text.
  return isa<CompoundNode, BinderNode, FunctionNode>(New)
             ? InPlace
             : keepComments(InPlace);
}

bool XPathPrinter::runsTogetherAt(size_t Offset) const {
  // In a map, `$key:a` would be one name.
  auto MayBeInName = [](char C) {
    return llvm::isAlnum(C) || !llvm::isASCII(C) ||
           StringRef("_-.*").contains(C);
  };
  char Before = Out[Offset - 1], After = Out[Offset];
  return (Before == ':' && MayBeInName(After)) ||
         (After == ':' && MayBeInName(Before)) ||
         Printer::runsTogetherAt(Offset);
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
