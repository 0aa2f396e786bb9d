//===- XPathWriter.cpp - A regular path query as XPath 1.0 ----------------===//
//
// XPath 1.0 takes a union only at the start of a path. A later one becomes a
// test on one step, or else each branch repeats the path before it.
//
//===----------------------------------------------------------------------===//

#include "Conversion/Paths/XPathWriter.h"
#include "qopt/Document/Names.h"
#include "qopt/IR/Builtins.h"

using namespace qopt;

/// Unions can double the text again and again. This is some 200 KB of it.
static constexpr uint64_t MaxXPathSteps = 20'000;

void XPathWriter::fail(const Node *At, const Twine &Why, const Twine &Hint) {
  if (!std::exchange(Failed, true))
    Ctx.getDiagnostics()
        .error(At->getRange().isValid() ? At->getRange() : Whole, "no-xpath",
               Why)
        .note(Hint);
}

const Node *XPathWriter::getStep(Axis Direction, const NodeTest &Test,
                                 NodeList Predicates) {
  if (Test.Kind != NodeTest::Name || isXPathName(Test.Local))
    return B.create<StepNode>(TypeKind::NodeSet, Predicates, Direction, Test);
  // XPath cannot spell this name, but it can compare it.
  NodeVector Tests;
  auto Require = [&](Builtin Part, StringRef Value) {
    Tests.push_back(B.getComparison(Operator::Equal, createCall(B, Part),
                                    B.getString(Value)));
  };
  if (Scope.NamesAsWritten) {
    Require(Builtin::Name, B.save(Test.getSpelling()));
  } else {
    Require(Builtin::LocalName, Test.Local);
    Require(Builtin::NamespaceURI, Test.URI);
  }
  llvm::append_range(Tests, Predicates);
  return B.create<StepNode>(TypeKind::NodeSet, Tests, Direction, AnyElement);
}

const Node *XPathWriter::finish(const PartialXPath &R) {
  if (R.Parts.size() == 1 && !R.IsAbsolute)
    return R.Parts[0];
  return B.create<PathNode>(TypeKind::NodeSet, R.Parts, R.IsAbsolute);
}

void XPathWriter::addPredicate(PartialXPath &R, const Node *Predicate) {
  const Node *Last = R.Parts.empty() ? getStep(Axis::Self, AnyElement)
                                     : R.Parts.pop_back_val();
  if (isa<UnionNode>(Last))
    return R.Parts.push_back(
        B.create<FilterNode>(TypeKind::NodeSet, {Last, Predicate}));
  NodeVector Children(Last->getChildren());
  Children.push_back(Predicate);
  R.Parts.push_back(B.withChildren(Last, Children));
}

const Node *XPathWriter::writeCondition(const Node *N,
                                        std::optional<unsigned> Depth) {
  ++ConditionSize;
  if (const auto *Logical = dyn_cast<LogicalNode>(N)) {
    NodeVector Operands;
    for (const Node *Operand : N->getChildren())
      Operands.push_back(writeCondition(Operand, Depth));
    return B.getLogical(Logical->getOperator(), Operands);
  }
  if (isa<BinaryNode>(N))
    return B.getComparison(
        Operator::Equal,
        getStep(Axis::Attribute, cast<StepNode>(N->getChild(0))->getTest()),
        B.getString(cast<LiteralNode>(N->getChild(1))->getValue()));
  if (isa<LiteralNode>(N))
    return B.getBoolean(isBooleanLiteral(N, true));
  PartialXPath R;
  R.Depth = Depth;
  uint64_t Before = ConditionSize;
  extend(R, N);
  ConditionSize = Before + R.Size;
  return finish(R);
}

bool XPathWriter::isOneStep(const Node *N) {
  if (isa<FilterNode>(N))
    return isOneStep(N->getChild(0));
  return isa<StepNode>(N) || (isa<UnionNode>(N) && !N->getChildren().empty() &&
                              llvm::all_of(N->getChildren(), isOneStep));
}

const Node *XPathWriter::writeSelfTest(const Node *N) {
  ++ConditionSize;
  NodeVector Operands;
  for (auto [Index, Child] : llvm::enumerate(N->getChildren()))
    Operands.push_back(isa<UnionNode>(N) || (isa<FilterNode>(N) && Index == 0)
                           ? writeSelfTest(Child)
                           : writeCondition(Child));
  if (const auto *Step = dyn_cast<StepNode>(N))
    return getStep(Axis::Self, Step->getTest(), Operands);
  return B.getLogical(isa<UnionNode>(N) ? Operator::Or : Operator::And,
                      Operands);
}

void XPathWriter::unite(PartialXPath &R, ArrayRef<PartialXPath> Branches) {
  R = {{},
       /*IsAbsolute=*/false,
       R.IsFromRoot,
       Branches.empty() ? R.Depth : Branches[0].Depth};
  NodeVector Paths;
  for (const PartialXPath &Branch : Branches) {
    Paths.push_back(finish(Branch));
    R.Size += Branch.Size;
    if (Branch.Depth != R.Depth)
      R.Depth.reset();
  }
  R.Parts = {B.create<UnionNode>(TypeKind::NodeSet, Paths)};
}

void XPathWriter::extendByUnion(PartialXPath &R, const Node *N) {
  if (isOneStep(N) && !R.Parts.empty()) {
    uint64_t Before = ConditionSize;
    R.Parts.push_back(getStep(Axis::Child, AnyElement, writeSelfTest(N)));
    R.Size += ConditionSize - Before;
    if (R.Depth)
      ++*R.Depth;
    return;
  }
  std::vector<PartialXPath> Branches(N->getChildren().size(), R);
  for (auto [Branch, Child] : llvm::zip(Branches, N->getChildren()))
    extend(Branch, Child);
  unite(R, Branches);
}

void XPathWriter::extend(PartialXPath &R, const Node *N, const Node *Next) {
  NodeList Children = N->getChildren();
  if (Failed)
    return;
  if (const auto *Star = dyn_cast<ClosureNode>(N)) {
    extendByStar(R, Star, Next);
  } else if (isa<UnionNode>(N)) {
    extendByUnion(R, N);
  } else if (isa<PathNode>(N)) {
    for (unsigned I = 0; I < Children.size(); ++I)
      extend(R, Children[I], I + 1 < Children.size() ? Children[I + 1] : Next);
  } else {
    if (const auto *Step = dyn_cast<StepNode>(N)) {
      R.Parts.push_back(getStep(Axis::Child, Step->getTest()));
      if (R.Depth)
        ++*R.Depth;
    } else {
      extend(R, Children[0], Next);
      Children = Children.drop_front();
    }
    uint64_t Before = ConditionSize;
    for (const Node *Condition : Children)
      addPredicate(R, writeCondition(Condition, R.Depth));
    R.Size += 1 + ConditionSize - Before;
  }
  if (R.Size > MaxXPathSteps)
    fail(N, "the XPath would have more than " + Twine(MaxXPathSteps) + " steps",
         "XPath 1.0 must repeat the path before a union for each branch");
}

const Node *XPathWriter::write(const Node *Query) {
  NodeTest Root = AnyElement;
  if (Scope.Space && Scope.Context.count() == 1)
    Root =
        Scope.getTest(Scope.Space->getGraph()[Scope.Context.find_first()].Name)
            .value_or(Root);
  PartialXPath R{{getStep(Axis::Child, Root)},
                 /*IsAbsolute=*/true,
                 /*IsFromRoot=*/true,
                 /*Depth=*/0};
  extend(R, Query);
  return Failed ? nullptr : finish(R);
}

const Node *qopt::convertPathToXPath(const Node *Query, SourceRange Whole,
                                     const PathScope &Scope,
                                     DescentFinder FindDescent,
                                     PassContext &Ctx) {
  return XPathWriter(Whole, Scope, std::move(FindDescent), Ctx).write(Query);
}
