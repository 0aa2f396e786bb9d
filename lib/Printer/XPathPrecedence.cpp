//===- XPathPrecedence.cpp - Where XPath needs parentheses or a space -----===//

#include "qopt/IR/XQueryNodes.h"
#include "qopt/Printer/XPathPrinter.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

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
    if (Count && getXPathLevel(N->getChildren().back()) == RootLevel)
      return RootLevel;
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

/// \p Union is a parsed node, or null.
static bool spellsOutUnion(const Node *Union, const SourceFile &Source) {
  NodeList Branches = Union ? Union->getChildren() : NodeList();
  for (size_t I = 1; I < Branches.size(); ++I)
    if (Source
            .getText({Branches[I - 1]->getRange().End,
                      Branches[I]->getRange().Begin})
            .contains("union"))
      return true;
  return false;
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
    // A pattern may not have `(/)`, and only the word `union` needs it.
    if (Own == RootLevel)
      return spellsOutUnion(Parent->getOrigin(), Source);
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
