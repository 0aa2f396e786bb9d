//===- Conditions.cpp - Where in M a condition may hold -------------------===//
//
// A missing node can make a condition true, as in not(a), count(a) = 0 and
// string(a) = "". So each verdict says both where a condition may hold and
// where it may fail, and only "always" in M rules out the latter.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Reachability.h"
#include "qopt/Document/XML.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/ADT/StringExtras.h"
#include <cmath>

using namespace qopt;

static Truth toTruth(bool Holds) { return Holds ? Truth::Yes : Truth::No; }

bool qopt::mayBePositional(const Node *Predicate) {
  if (Predicate->getType().mayBe(TypeKind::Number))
    return true;
  bool Found = false;
  walk(Predicate, [&](const Node *N) {
    // An unknown function can ask its engine for the position.
    Found |= isCallWith(N, builtin::ReadsPosition) || isUnknownCall(N) ||
             isCompound(N, CompoundKind::FunctionReference) ||
             isCompound(N, CompoundKind::Pragma);
    // The predicates of a step have positions of their own.
    return !Found && !isa<StepNode>(N);
  });
  return Found;
}

bool qopt::mayBePositional(NodeList Predicates) {
  return llvm::any_of(Predicates,
                      [](const Node *P) { return mayBePositional(P); });
}

/// The number that every engine reads in \p Text, if they agree.
static std::optional<double> readNumber(StringRef Text) {
  Text = Text.trim(XMLSpace);
  if (Text.empty() ||
      (llvm::isAlpha(Text[0]) && !Text.starts_with_insensitive("inf")))
    return NAN;
  StringRef Digits = Text;
  Digits.consume_front("-");
  double Number = 0;
  if (Digits.size() > 15 || Digits.count('.') > 1 || Digits == "." ||
      Digits.empty() ||
      Digits.find_first_not_of("0123456789.") != StringRef::npos ||
      Text.getAsDouble(Number))
    return std::nullopt;
  return Number;
}

std::optional<LiteralComparison> LiteralComparison::match(const Node *N) {
  const auto *Binary = dyn_cast<BinaryNode>(N);
  if (!Binary)
    return std::nullopt;
  Operator Op = getGeneralComparison(Binary->getOperator());
  if (!isComparison(Op))
    return std::nullopt;
  for (unsigned Side : {1, 0})
    if (const auto *Literal = dyn_cast<LiteralNode>(Binary->getChild(Side));
        Literal && (Literal->isString() || Literal->isNumber()))
      return LiteralComparison{Binary->getChild(1 - Side),
                               Side ? Op : getSwapped(Op), Literal};
  return std::nullopt;
}

Truth LiteralComparison::holdsFor(StringRef Value) const {
  bool IsEquality = Op == Operator::Equal || Op == Operator::NotEqual;
  // XPath 1.0 orders strings as numbers, and later versions as text.
  if (Literal->isString())
    return IsEquality ? toTruth((Value == Literal->getValue()) ==
                                (Op == Operator::Equal))
                      : Truth::Maybe;
  std::optional<double> Left = readNumber(Value),
                        Right = readNumber(Literal->getValue());
  if (!Left || !Right)
    return Truth::Maybe;
  // Engines round fractions in different ways.
  if (std::abs(*Left - *Right) <= 1e-9 * std::abs(*Right) &&
      (*Left != std::floor(*Left) || *Right != std::floor(*Right)))
    return Truth::Maybe;
  switch (Op) {
  case Operator::Equal:
    return toTruth(*Left == *Right);
  case Operator::NotEqual:
    return toTruth(*Left != *Right);
  case Operator::Less:
    return toTruth(*Left < *Right);
  case Operator::LessEqual:
    return toTruth(*Left <= *Right);
  case Operator::Greater:
    return toTruth(*Left > *Right);
  default:
    return toTruth(*Left >= *Right);
  }
}

/// Notes that \p T is the truth for some nodes at \p P.
static void addTruth(Verdict &V, unsigned P, Truth T) {
  if (T != Truth::No)
    V.MayHold.set(P);
  if (T != Truth::Yes)
    V.MayFail.set(P);
}

static void addTruth(Verdict &V, const PlaceSet &Set, Truth T) {
  if (T != Truth::No)
    V.MayHold |= Set;
  if (T != Truth::Yes)
    V.MayFail |= Set;
}

static Verdict getUniform(const PlaceSet &In, Truth T) {
  Verdict V{PlaceSet(In.size()), PlaceSet(In.size())};
  addTruth(V, In, T);
  return V;
}

static PlaceSet subtract(PlaceSet Set, const PlaceSet &Other) {
  return Set.reset(Other);
}

Verdict Reachability::splitByValue(const PlaceSet &Set,
                                   function_ref<Truth(StringRef)> Holds) const {
  Verdict V{Space->getNone(), Space->getNone()};
  for (unsigned P : Set.set_bits()) {
    const ValueSet *Values = Space->getValues(P);
    if (!Values) {
      addTruth(V, P, Truth::Maybe);
      continue;
    }
    bool MayBeTrimmed =
        Scope->MayTrimText && Space->getKind(P) != PlaceKind::Attribute;
    for (const auto &Entry : Values->Counts) {
      StringRef Value = Entry.first;
      // A comment may split the text, so any space in it may be lost.
      bool IsSure =
          !MayBeTrimmed || Value.find_first_of(XMLSpace) == StringRef::npos;
      addTruth(V, P, IsSure ? Holds(Value) : Truth::Maybe);
    }
  }
  return V;
}

Verdict Reachability::testValues(const BinaryNode *Comparison) {
  LiteralComparison C = *LiteralComparison::match(Comparison);
  const Facts *F = lookUp(C.Subject);
  if (Scope->HasCollation)
    return getUniform(F ? F->Out : Space->getNone(), Truth::Maybe);
  Verdict V = splitByValue(F ? F->Out : Space->getNone(),
                           [&](StringRef Value) { return C.holdsFor(Value); });
  // An enumeration rules a string out. A parser that expands no entities may
  // leave any `&name;` in a value.
  StringRef Text = C.Literal->getValue();
  if (F && C.Literal->isString() && !Text.contains('&') &&
      (C.Op == Operator::Equal || C.Op == Operator::NotEqual))
    for (unsigned P : F->Out.set_bits())
      if (const ValueSet *Tokens = Space->getTokens(P);
          Tokens && !Tokens->allows(Text) &&
          (!Scope->MayTrimText || Space->getAttribute(P)))
        (C.Op == Operator::Equal ? V.MayHold : V.MayFail).reset(P);
  return V;
}

Verdict Reachability::testName(const CallNode *Call, const PlaceSet &In,
                               function_ref<Truth(StringRef)> Holds) const {
  Verdict V{Space->getNone(), Space->getNone()};
  Builtin Which = Call->getBuiltin();
  for (unsigned P : In.set_bits()) {
    const MetaName *Name = Space->getName(P);
    if (P == MetaGraph::Document || Space->getKind(P) == PlaceKind::Text) {
      addTruth(V, P, Holds(""));
    } else if (Name && Which == Builtin::LocalName) {
      addTruth(V, P, Holds(Name->Local));
    } else if (Name && Which == Builtin::Name && !Name->Prefixes.empty()) {
      for (const std::string &Prefix : Name->Prefixes)
        addTruth(
            V, P,
            Holds(Prefix.empty() ? Name->Local : Prefix + ":" + Name->Local));
    } else if (Name && Which == Builtin::NamespaceURI &&
               !Scope->NamesAsWritten) {
      addTruth(V, P, Holds(Name->URI));
    } else {
      addTruth(V, P, Truth::Maybe);
    }
  }
  return V;
}

static bool isContextNode(const Node *N) {
  const auto *Path = dyn_cast<PathNode>(N);
  if (!Path || Path->isAbsolute() || Path->getChildren().size() != 1)
    return false;
  const auto *Step = dyn_cast<StepNode>(Path->getChild(0));
  return Step && Step->isBare(Axis::Self);
}

Verdict Reachability::testString(const Node *N, const PlaceSet &In,
                                 function_ref<Truth(StringRef)> Holds) {
  if (Scope->HasCollation)
    return getUniform(In, Truth::Maybe);
  if (const Facts *F = lookUp(N); F && N->getType().is(TypeKind::NodeSet)) {
    // The value of some node in the set, or "" if it is empty.
    Verdict Values = splitByValue(F->Out, Holds);
    Verdict V{traceBack(N, Values.MayHold), traceBack(N, Values.MayFail)};
    addTruth(V, subtract(In, traceSurely(N, F->Out)), Holds(""));
    return V;
  }
  NodeList Arguments = N->getChildren();
  auto OfArgument = [&](function_ref<Truth(StringRef)> Test) {
    return Arguments.empty() ? splitByValue(In, Test)
                             : testString(Arguments[0], In, Test);
  };
  if (isCallOf(N, Builtin::String))
    return OfArgument(Holds);
  if (isCallOf(N, Builtin::NormalizeSpace))
    return OfArgument([&](StringRef Value) {
      SmallVector<StringRef> Words;
      llvm::SplitString(Value, Words, XMLSpace);
      return Holds(llvm::join(Words, " "));
    });
  if (isCallWith(N, builtin::ReadsName) &&
      (Arguments.empty() || isContextNode(Arguments[0])))
    return testName(cast<CallNode>(N), In, Holds);
  return getUniform(In, Truth::Maybe);
}

Verdict Reachability::testComparison(const BinaryNode *N, const PlaceSet &In) {
  visitOperands(N, In);
  if (!isKnown())
    return getUniform(In, Truth::Maybe);
  std::optional<LiteralComparison> C = LiteralComparison::match(N);
  if (!C) {
    // An empty set compares with nothing but a boolean.
    Verdict V = getUniform(In, Truth::Maybe);
    auto MayBeBoolean = [&](const Node *Operand) {
      if (const PlaceSet *Set = Scope->findVariable(Operand))
        return Set->test(Space->getForeign());
      return Operand->getType().mayBe(TypeKind::Boolean);
    };
    for (unsigned Side : {0, 1})
      if (const Node *Set = N->getChild(Side);
          Set->getType().is(TypeKind::NodeSet) &&
          !MayBeBoolean(N->getChild(1 - Side)))
        V.MayHold &= traceBack(Set, Table.at(Set).Out);
    return V;
  }
  if (C->Subject->getType().is(TypeKind::NodeSet)) {
    Verdict Values = testValues(N);
    PlaceSet Sure =
        traceSurely(C->Subject, subtract(Values.MayHold, Values.MayFail));
    return {traceBack(C->Subject, Values.MayHold), subtract(In, Sure)};
  }
  if (isCallOf(C->Subject, Builtin::Count) && C->Literal->isNumber() &&
      C->Subject->getChild(0)->getType().is(TypeKind::NodeSet)) {
    const Node *Set = C->Subject->getChild(0);
    Verdict V = getUniform(traceBack(Set, Table.at(Set).Out), Truth::Maybe);
    addTruth(V, In, C->holdsFor("0"));
    return V;
  }
  return testString(C->Subject, In,
                    [&](StringRef Value) { return C->holdsFor(Value); });
}

Verdict Reachability::testLogical(const LogicalNode *N, const PlaceSet &In) {
  // An operand is looked at only where those before it have not decided.
  PlaceSet Undecided = In, Decided = Space->getNone();
  for (const Node *Operand : N->getChildren()) {
    Verdict V = test(Operand, Undecided);
    Decided |= N->isAnd() ? V.MayFail : V.MayHold;
    Undecided = std::move(N->isAnd() ? V.MayHold : V.MayFail);
  }
  return N->isAnd() ? Verdict{Undecided, Decided} : Verdict{Decided, Undecided};
}

Verdict Reachability::testCall(const CallNode *Call, const PlaceSet &In) {
  Builtin Which = Call->getBuiltin();
  NodeList Arguments = Call->getChildren();
  if (Which == Builtin::True || Which == Builtin::False)
    return getUniform(In, toTruth(Which == Builtin::True));
  if (isCallWith(Call, builtin::TakesCondition) ||
      ((Which == Builtin::Exists || Which == Builtin::Empty) &&
       Arguments[0]->getType().is(TypeKind::NodeSet))) {
    Verdict V = test(Arguments[0], In);
    if (Which == Builtin::Not || Which == Builtin::Empty)
      std::swap(V.MayHold, V.MayFail);
    return V;
  }
  visitOperands(Call, In);
  if (Which == Builtin::Contains || Which == Builtin::StartsWith)
    if (const auto *Part = dyn_cast<LiteralNode>(Arguments[1]);
        Part && Part->isString())
      return testString(Arguments[0], In, [&](StringRef Value) {
        return toTruth(Which == Builtin::Contains
                           ? Value.contains(Part->getValue())
                           : Value.starts_with(Part->getValue()));
      });
  return getUniform(In, Truth::Maybe);
}

Verdict Reachability::testInside(const Node *N, const PlaceSet &In) {
  if (N->getType().is(TypeKind::NodeSet)) {
    PlaceSet Out = select(N, In);
    return {traceBack(N, Out), subtract(In, traceSurely(N, Out))};
  }
  if (const auto *Logical = dyn_cast<LogicalNode>(N))
    return testLogical(Logical, In);
  if (const auto *Call = dyn_cast<CallNode>(N); Call && isCondition(N))
    return testCall(Call, In);
  if (const auto *Binary = dyn_cast<BinaryNode>(N);
      Binary && isComparison(getGeneralComparison(Binary->getOperator())))
    return testComparison(Binary, In);
  if (const auto *FLWOR = dyn_cast<FLWORNode>(N);
      FLWOR && !FLWOR->is(FLWORKind::Return))
    return testQuantified(FLWOR, In);
  if (isBooleanLiteral(N, true) || isBooleanLiteral(N, false))
    return getUniform(In, toTruth(isBooleanLiteral(N, true)));
  if (isLaterSyntax(N))
    selectInside(N, In);
  else
    visitOperands(N, In);
  return getUniform(In, Truth::Maybe);
}

Verdict Reachability::test(const Node *N, const PlaceSet &In) {
  if (!spend())
    return getUniform(In, Truth::Maybe);
  Facts &F = record(N, In);
  Verdict V = testInside(N, In);
  V.MayHold &= In;
  V.MayFail &= In;
  F.Result.MayHold |= V.MayHold;
  F.Result.MayFail |= V.MayFail;
  return V;
}
