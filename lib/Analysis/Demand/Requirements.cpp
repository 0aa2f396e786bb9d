//===- Requirements.cpp - What a predicate needs of an element ------------===//
//
// `character[misc/grade = 1 and literal = "x"]` holds only for an element that
// has a `misc`, a `grade` and a `literal` in it, and the text "x".
//
// Nothing follows from a negation, from a number's spelling, or from a path
// that leaves the element. Nor from `a = false()` and `string(a) = ""`, which
// hold where there is no `a`.
//
//===----------------------------------------------------------------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// The longest run of \p Value that no parser normalizes.
static Evidence getTextEvidence(StringRef Value, bool BeginsValue) {
  StringRef Best;
  for (StringRef Rest = Value; !Rest.empty();) {
    auto [Piece, After] = llvm::getToken(Rest, " \t\r\n");
    if (Piece.size() > Best.size())
      Best = Piece;
    Rest = After;
  }
  return {Evidence::Text, "", Best.str(),
          BeginsValue && Best.data() == Value.data()};
}

static Requirement requireAny(NodeList Operands,
                              function_ref<Requirement(const Node *)> Find) {
  std::vector<Evidence> Alternatives;
  for (const Node *Operand : Operands) {
    Requirement Needs = Find(Operand);
    if (Needs.empty())
      return {};
    // The last part is the deepest, and so mostly the rarest.
    llvm::append_range(Alternatives, Needs.back());
  }
  return Alternatives.empty() ? Requirement() : Requirement{Alternatives};
}

/// What it takes for \p Set to have a node, with \p Value in it if that is not
/// null.
static Requirement requireNode(const Node *Set, const Evidence *Value) {
  if (isa<UnionNode>(Set))
    return requireAny(Set->getChildren(), [&](const Node *Branch) {
      return requireNode(Branch, Value);
    });
  const auto *Path = dyn_cast<PathNode>(Set);
  if (!Path || Path->isAbsolute())
    return {};
  Requirement Needs;
  bool IsOwn = true;
  for (const Node *Child : Path->getChildren()) {
    const auto *Step = dyn_cast<StepNode>(Child);
    if (!Step || Step->getAxis() > Axis::Attribute)
      return Needs;
    const NodeTest &Test = Step->getTest();
    bool IsNamed = Test.Kind == NodeTest::Name;
    if (Step->getAxis() == Axis::Attribute) {
      if (!IsNamed)
        return Needs;
      Evidence Found = Value && Child == Path->getChildren().back()
                           ? *Value
                           : Evidence{Evidence::Text, ""};
      Found.Kind = IsOwn ? Evidence::OwnAttribute : Evidence::Attribute;
      Found.Name = Test.Local;
      Needs.push_back({Found});
      return Needs;
    }
    IsOwn &= Step->getAxis() == Axis::Self;
    if (IsNamed &&
        (Step->getAxis() == Axis::Child || Step->getAxis() == Axis::Descendant))
      Needs.push_back({{Evidence::Element, Test.Local.str()}});
    for (const Node *Predicate : Step->getPredicates())
      for (std::vector<Evidence> &Part : findRequirement(Predicate)) {
        for (Evidence &E : Part)
          if (E.Kind == Evidence::OwnAttribute && !IsOwn)
            E.Kind = Evidence::Attribute;
        Needs.push_back(std::move(Part));
      }
  }
  if (Value)
    Needs.push_back({*Value});
  return Needs;
}

/// What it takes for the string of \p N to have \p Literal in it.
static Requirement requireText(const Node *N, const Node *Literal,
                               bool BeginsValue) {
  const auto *Text = dyn_cast<LiteralNode>(Literal);
  if (!Text || !Text->isString())
    return {};
  while (isCallOf(N, Builtin::String) || isCallOf(N, Builtin::NormalizeSpace)) {
    BeginsValue &= isCallOf(N, Builtin::String);
    if (N->getChildren().empty())
      break;
    N = N->getChild(0);
  }
  Evidence Value = getTextEvidence(Text->getValue(), BeginsValue);
  if (Value.Piece.empty())
    return {};
  if (isCallOf(N, Builtin::String) || isCallOf(N, Builtin::NormalizeSpace))
    return {{Value}};
  return requireNode(N, &Value);
}

static Requirement requireComparison(Operator Op, const Node *Set,
                                     const Node *Other) {
  if (Op == Operator::Equal)
    if (Requirement Needs = requireText(Set, Other, true); !Needs.empty())
      return Needs;
  TypeKind Kind = Other->getType().Kind;
  if (Kind == TypeKind::Number || Kind == TypeKind::String ||
      Kind == TypeKind::NodeSet)
    return requireNode(Set, nullptr);
  return {};
}

Requirement qopt::findRequirement(const Node *Predicate) {
  NodeList Operands = Predicate->getChildren();
  Requirement Needs;
  if (const auto *Logical = dyn_cast<LogicalNode>(Predicate)) {
    if (!Logical->isAnd())
      return requireAny(Operands, findRequirement);
    for (const Node *Operand : Operands)
      llvm::append_range(Needs, findRequirement(Operand));
    return Needs;
  }
  if (const auto *Binary = dyn_cast<BinaryNode>(Predicate)) {
    if (isComparison(Binary->getOperator()))
      for (unsigned Side : {0, 1})
        llvm::append_range(Needs, requireComparison(Binary->getOperator(),
                                                    Operands[Side],
                                                    Operands[1 - Side]));
    return Needs;
  }
  switch (getCalledBuiltin(Predicate)) {
  case Builtin::Boolean:
    return findRequirement(Operands[0]);
  case Builtin::Contains:
    return requireText(Operands[0], Operands[1], false);
  case Builtin::StartsWith:
    return requireText(Operands[0], Operands[1], true);
  default:
    return requireNode(Predicate, nullptr);
  }
}

StringRef qopt::findRequiredName(const Node *Predicate) {
  if (const auto *Logical = dyn_cast<LogicalNode>(Predicate);
      Logical && Logical->isAnd())
    for (const Node *Operand : Logical->getChildren())
      if (StringRef Name = findRequiredName(Operand); !Name.empty())
        return Name;
  const auto *Binary = dyn_cast<BinaryNode>(Predicate);
  if (!Binary || Binary->getOperator() != Operator::Equal)
    return "";
  auto IsContextItem = [](const Node *N) {
    const auto *Path = dyn_cast<PathNode>(N);
    return Path && !Path->isAbsolute() &&
           llvm::all_of(Path->getChildren(), [](const Node *Step) {
             return isa<StepNode>(Step) &&
                    cast<StepNode>(Step)->isBare(Axis::Self);
           });
  };
  for (unsigned Side : {0, 1}) {
    const Node *Call = Binary->getChild(Side);
    const auto *Text = dyn_cast<LiteralNode>(Binary->getChild(1 - Side));
    if (Text && Text->isString() &&
        (isCallOf(Call, Builtin::LocalName) || isCallOf(Call, Builtin::Name)) &&
        llvm::all_of(Call->getChildren(), IsContextItem))
      return Text->getValue().substr(Text->getValue().rfind(':') + 1);
  }
  return "";
}

bool qopt::mayCountPositions(const Node *Predicate) {
  bool Counts = Predicate->getType().mayBe(TypeKind::Number);
  walk(Predicate, [&](const Node *N) {
    Counts |= isCallWith(N, builtin::ReadsPosition);
    return !isa<StepNode>(N);
  });
  return Counts;
}
