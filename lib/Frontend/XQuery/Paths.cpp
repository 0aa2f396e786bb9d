//===- Paths.cpp - Paths, predicates and calls ----------------------------===//

#include "qopt/Support/Text.h"
#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

const Node *Lowering::lowerPredicate(G::PredicateContext *Predicate,
                                     bool OnNodes) {
  llvm::SaveAndRestore Focus(FocusIsNode, OnNodes);
  return lower(Predicate->expr());
}

const Node *Lowering::lowerAxisStep(G::StepContext *Step) {
  ArrayRef<Tree *> Items = Step->children;
  bool NamesAxis = Step->COLONS();
  G::KindTestContext *Kind = Step->kindTest();
  StringRef First = Session.getText(Step->getStart());
  Axis Direction = Axis::Child;
  if (NamesAxis) {
    Expected<Axis> Named = findAxis(First);
    if (Named)
      Direction = *Named;
    else
      Diags.error(range(Step->getStart()), "unknown-axis",
                  takeDiagnostics(Named.takeError())[0].Message);
  } else if (First == "..") {
    Direction = Axis::Parent;
  } else if (First == "@" || (Kind && First.ends_with("attribute"))) {
    Direction = Axis::Attribute;
  } else if (Kind && First == "namespace-node") {
    Direction = Axis::Namespace;
  }
  NodeTest Test;
  if (Kind)
    Test = lowerKindTest(Kind, Direction);
  else if (G::NameTestContext *Name = Step->nameTest())
    Test = lowerNameTest(Name, Direction != Axis::Attribute &&
                                   Direction != Axis::Namespace);
  NodeVector Predicates;
  for (G::PredicateContext *Predicate : Step->predicate())
    Predicates.push_back(lowerPredicate(Predicate, /*OnNodes=*/true));
  if (First == ".." && !Predicates.empty())
    require(XPathVersion::V2, range(Step), "a predicate after '..'");
  SourceRange Range = range(Step);
  return B.parsed<StepNode>(
      Range, TypeKind::NodeSet, Predicates, Direction, Test,
      SourceRange{Range.Begin,
                  range(Items.drop_back(Predicates.size()).back()).End},
      NamesAxis);
}

const Node *Lowering::lowerLookup(G::LookupContext *Lookup, const Node *Base,
                                  SourceRange Range) {
  require(XPathVersion::V31, range(Lookup), "the lookup operator '?'");
  NodeVector Children;
  if (Base)
    Children.push_back(Base);
  if (G::ParenthesizedContext *Key = Lookup->parenthesized())
    Children.push_back(lower(Key));
  return B.parsed<CompoundNode>(Range, TypeKind::Unknown, Children,
                                Base ? CompoundKind::Lookup
                                     : CompoundKind::UnaryLookup);
}

const Node *Lowering::lowerPostfix(G::StepContext *Step) {
  ArrayRef<Tree *> Items = Step->children;
  const Node *Value = lower(Step->primary());
  SourceRange Range = range(Step);
  for (Items = Items.drop_front(); !Items.empty();) {
    bool OnNodes = Value->getType().is(TypeKind::NodeSet);
    NodeVector Children = {Value};
    Tree *Item = Items.front();
    for (; !Items.empty(); Items = Items.drop_front()) {
      auto *Predicate = dynamic_cast<G::PredicateContext *>(Items.front());
      if (!Predicate)
        break;
      Children.push_back(lowerPredicate(Predicate, OnNodes));
      Range.End = range(Predicate).End;
    }
    if (Children.size() > 1) {
      if (Step->primary()->DOT() || !Value->getType().mayBe(TypeKind::NodeSet))
        require(XPathVersion::V2, range(Item),
                "a predicate after '.' or after a value");
      Value = B.parsed<FilterNode>(Range, getSequenceType(Value), Children);
      continue;
    }
    Items = Items.drop_front();
    Range.End = range(Item).End;
    if (auto *Lookup = dynamic_cast<G::LookupContext *>(Item)) {
      Value = lowerLookup(Lookup, Value, Range);
      continue;
    }
    require(XPathVersion::V3, range(Item), "a dynamic function call");
    addArguments(static_cast<G::ArgumentsContext *>(Item), Children);
    Value = B.parsed<CompoundNode>(Range, TypeKind::Unknown, Children,
                                   CompoundKind::DynamicCall);
  }
  return Value;
}

const Node *Lowering::lower(G::PathContext *Path) {
  ArrayRef<Tree *> Items = Path->children;
  SourceRange Whole = range(Path);
  bool IsAbsolute = Session.getText(Path).starts_with("/");
  llvm::SaveAndRestore Focus(FocusIsNode);
  NodeVector Parts;
  for (Tree *Item : Items) {
    auto *Step = dynamic_cast<G::StepContext *>(Item);
    SourceRange Range = range(Item);
    if (!Step) {
      FocusIsNode = true;
      if (Session.getText(Item) == "//")
        Parts.push_back(B.parsed<StepNode>(Range, TypeKind::NodeSet, {},
                                           Axis::DescendantOrSelf, NodeTest()));
      continue;
    }
    if (!Step->primary()) {
      Parts.push_back(lowerAxisStep(Step));
      continue;
    }
    if (Items.size() == 1)
      return lowerPostfix(Step);
    if (Session.getText(Step) == ".") {
      Parts.push_back(B.parsed<StepNode>(Range, TypeKind::NodeSet, {},
                                         Axis::Self, NodeTest()));
      continue;
    }
    if (Item != Items.front())
      require(XPathVersion::V2, Range, "an expression as a step");
    const Node *Part = lowerPostfix(Step);
    if (Item != Items.back() || Part->getType().is(TypeKind::NodeSet)) {
      Parts.push_back(asNodes({Part, Range}, "a step"));
      continue;
    }
    // The input keeps a slash that means more than "then".
    Tree *Slash = Items.drop_back().back();
    bool KeepsSlash = Items.size() == 2 || Session.getText(Slash) == "//";
    unsigned End = range(KeepsSlash ? Slash : Items.drop_back(2).back()).End;
    const Node *Input =
        Parts.size() == 1 && !IsAbsolute && !isa<StepNode>(Parts[0])
            ? Parts[0]
            : B.parsed<PathNode>({Whole.Begin, End}, TypeKind::NodeSet, Parts,
                                 IsAbsolute);
    return B.parsed<MappingNode>(Whole, getSequenceType(Part), {Input, Part},
                                 /*IsSlash=*/true);
  }
  return B.parsed<PathNode>(Whole, TypeKind::NodeSet, Parts, IsAbsolute);
}

bool Lowering::addArguments(G::ArgumentsContext *Arguments, NodeVector &To) {
  bool IsPartial = false;
  for (G::ArgumentContext *Argument : Arguments->argument()) {
    if (G::SingleContext *Value = Argument->single()) {
      To.push_back(lower(Value));
      continue;
    }
    require(XPathVersion::V3, range(Argument), "'?' as an argument");
    IsPartial = true;
  }
  return IsPartial;
}

/// The first XPath whose hosts have the functions of \p Library.
static XPathVersion getFirstVersion(FunctionLibrary Library) {
  switch (Library) {
  case FunctionLibrary::XPath1:
  case FunctionLibrary::XSLT1:
    return XPathVersion::V1;
  case FunctionLibrary::XPath2:
  case FunctionLibrary::XSLT2:
    return XPathVersion::V2;
  case FunctionLibrary::XPath3:
  case FunctionLibrary::XSLT3:
    return XPathVersion::V3;
  case FunctionLibrary::XPath31:
    break;
  }
  return XPathVersion::V31;
}

Builtin Lowering::chooseBuiltin(const QName &Name, NodeList Arguments,
                                SourceRange Range) {
  size_t Count = Arguments.size(), Fewest = SIZE_MAX, Most = 0;
  for (Builtin Which : findBuiltins(Name.URI.value_or(""), Name.Local)) {
    const BuiltinInfo &Info = getInfo(Which);
    // Outside a stylesheet, a host may bind XSLT's names to anything.
    if (!Scope.BindsInFile && (Info.Library == FunctionLibrary::XSLT1 ||
                               Info.Library >= FunctionLibrary::XSLT2))
      continue;
    Fewest = std::min<size_t>(Fewest, Info.Fewest);
    Most = std::max<size_t>(Most, Info.Most);
    if (Count < Info.Fewest || Count > Info.Most)
      continue;
    if (Count && (Info.Traits & builtin::TakesNodes) &&
        !Arguments[0]->getType().mayBe(TypeKind::NodeSet))
      continue;
    // On an engine for XPath 1.0, it may be a function of the host.
    if (Scope.Version != XPathVersion::V1)
      require(getFirstVersion(Info.Library), Range, Info.Name + "()");
    return Which;
  }
  // An XQuery engine may have more forms than the standard.
  bool TooFew = Count < Fewest;
  if (!Libraries && Fewest <= Most && (TooFew || Count > Most))
    Diags.error(Range, "bad-call",
                Name.Local + "() takes " +
                    (Fewest == Most ? ""
                     : TooFew       ? "at least "
                                    : "at most ") +
                    pluralize(TooFew ? Fewest : Most, "argument") + ", not " +
                    Twine(Count));
  return Builtin::None;
}

const Node *Lowering::lowerCall(Tree *Name, const Node *First,
                                G::ArgumentsContext *Arguments,
                                SourceRange Range) {
  QName Callee = resolve(Name, DefaultFunctionURI);
  NodeVector Values;
  if (First)
    Values.push_back(First);
  if (addArguments(Arguments, Values))
    return B.parsed<CompoundNode>(Range, TypeKind::Unknown, Values,
                                  CompoundKind::PartialCall,
                                  B.save(Callee.expand()));
  Builtin Which = chooseBuiltin(Callee, Values, Range);
  if (Which == Builtin::None)
    return B.parsed<CallNode>(Range, TypeKind::Unknown, Values, text(Name),
                              Which, B.save(Callee.expand()), First != nullptr);
  const BuiltinInfo &Info = getInfo(Which);
  TypeKind Result = Info.Result;
  if (Which == Builtin::InsertBefore)
    Result = getSequenceType({Values[0], Values[2]});
  else if (Result == TypeKind::Unknown && (Info.Traits & builtin::PassesItems))
    Result = getSequenceType(Values[0]);
  return B.parsed<CallNode>(Range, Result, Values, text(Name), Which,
                            StringRef(), First != nullptr);
}

const Node *Lowering::lower(G::PrimaryContext *Primary) {
  SourceRange Range = range(Primary);
  Tree *First = Primary->children.front();
  switch (Primary->getStart()->getType()) {
  case G::STRING:
    return B.parsed<LiteralNode>(Range, TypeKind::String, {},
                                 LiteralKind::String, readString(First));
  case G::NUMBER:
    return B.parsed<LiteralNode>(Range, TypeKind::Number, {},
                                 LiteralKind::Number, text(First));
  case G::DOT:
    return B.parsed<PathNode>(
        Range, FocusIsNode ? TypeKind::NodeSet : TypeKind::Unknown,
        B.parsed<StepNode>(Range, TypeKind::NodeSet, {}, Axis::Self,
                           NodeTest()),
        /*Absolute=*/false);
  case G::DOLLAR:
    return lower(Primary->variable());
  case G::LPAREN:
    return lower(Primary->parenthesized());
  case G::QUESTION:
    return lowerLookup(Primary->lookup(), nullptr, Range);
  default:
    if (G::ArgumentsContext *Arguments = Primary->arguments())
      return lowerCall(First, nullptr, Arguments, Range);
    return Primary->constructor() ? lower(Primary->constructor())
                                  : lower(Primary->functionItem());
  }
}
