//===- XPath.cpp - Parses XPath 1.0 ---------------------------------------===//

#include "qopt/Frontend/XPath.h"
#include "qopt/Frontend/XQuery.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/Places.h"
#include "qopt/Support/Limits.h"
#include "qopt/Support/Text.h"

#include "Frontend/ParserSupport.h"
#include "XPath1Lexer.h"
#include "XPath1Parser.h"

using namespace qopt;
using Grammar = grammar::XPath1Parser;

namespace {
/// An expression, and its text with any parentheses.
struct Operand {
  const Node *Value;
  SourceRange Range;
};

class XPathBuilder {
public:
  XPathBuilder(ParseSessionBase &Session, const PathScope &Scope, Builder &B,
               VariableFinder FindVariable)
      : Session(Session), Diags(Session.getDiagnostics()), Scope(Scope), B(B),
        FindVariable(FindVariable) {}

  const Node *build(Grammar::ExprContext *Expr);

private:
  Operand combine(ArrayRef<Operand> Operands, ArrayRef<Operator> Operators,
                  unsigned Level);
  const Node *build(Grammar::OperandContext *Tree);
  const Node *build(Grammar::PathContext *Path);
  const Node *build(Grammar::StepContext *Step);
  const Node *build(Grammar::PrimaryContext *Primary);
  const Node *buildCall(Grammar::PrimaryContext *Call);
  NodeTest buildTest(Grammar::TestContext *Test);
  Axis buildAxis(Grammar::StepContext *Step);
  void expectNodes(const Node *N, const Twine &Where);

  ParseSessionBase &Session;
  DiagnosticEngine &Diags;
  const PathScope &Scope;
  Builder &B;
  VariableFinder FindVariable;
};
} // namespace

static constexpr unsigned NumLevels = 6;

static unsigned getLevel(Operator Op) {
  switch (Op) {
  case Operator::Or:
    return 0;
  case Operator::And:
    return 1;
  case Operator::Equal:
  case Operator::NotEqual:
    return 2;
  case Operator::Add:
  case Operator::Subtract:
    return 4;
  default:
    return isComparison(Op) ? 3 : 5;
  }
}

static Operator parseOperator(StringRef Text) {
  if (Text == "div")
    return Operator::Divide;
  auto Op = Operator::Equal;
  while (getSpelling(Op) != Text)
    Op = Operator(unsigned(Op) + 1);
  return Op;
}

void XPathBuilder::expectNodes(const Node *N, const Twine &Where) {
  if (!N->getType().mayBe(TypeKind::NodeSet))
    Diags.error(N->getRange(), "not-nodes",
                Where + " needs a set of nodes, and this is a " +
                    getTypeName(N->getType().Kind));
}

/// Splits the chain at the operators of \p Level.
Operand XPathBuilder::combine(ArrayRef<Operand> Operands,
                              ArrayRef<Operator> Operators, unsigned Level) {
  if (Operators.empty() || Level == NumLevels)
    return Operands.front();
  SmallVector<Operand, 4> Parts;
  SmallVector<Operator, 4> Between;
  for (size_t I = 0, First = 0; I <= Operators.size(); ++I) {
    if (I < Operators.size() && getLevel(Operators[I]) != Level)
      continue;
    Parts.push_back(combine(Operands.slice(First, I - First + 1),
                            Operators.slice(First, I - First), Level + 1));
    if (I < Operators.size())
      Between.push_back(Operators[I]);
    First = I + 1;
  }
  Operand Result = Parts.front();
  if (Level <= 1 && !Between.empty()) {
    NodeVector Children;
    for (const Operand &Part : Parts)
      Children.push_back(Part.Value);
    Result.Range.End = Parts.back().Range.End;
    Result.Value = B.parsed<LogicalNode>(Result.Range, TypeKind::Boolean,
                                         Children, Between.front());
    return Result;
  }
  for (auto [Op, Right] : llvm::zip(Between, llvm::drop_begin(Parts))) {
    Result.Range.End = Right.Range.End;
    Result.Value = B.parsed<BinaryNode>(
        Result.Range, isComparison(Op) ? TypeKind::Boolean : TypeKind::Number,
        {Result.Value, Right.Value}, Op);
  }
  return Result;
}

const Node *XPathBuilder::build(Grammar::ExprContext *Expr) {
  SmallVector<Operand, 4> Operands;
  SmallVector<Operator, 4> Operators;
  for (antlr4::tree::ParseTree *Item : Expr->children) {
    if (Operands.size() > Operators.size())
      Operators.push_back(parseOperator(Session.getText(Item)));
    else
      Operands.push_back({build(static_cast<Grammar::OperandContext *>(Item)),
                          Session.getRange(Item)});
  }
  return combine(Operands, Operators, 0).Value;
}

const Node *XPathBuilder::build(Grammar::OperandContext *Tree) {
  std::vector<Grammar::PathContext *> Paths = Tree->path();
  NodeVector Branches;
  for (Grammar::PathContext *Path : Paths)
    Branches.push_back(build(Path));
  SourceRange Range{Session.getRange(Paths.front()).Begin,
                    Session.getRange(Tree).End};
  const Node *Result = Branches.front();
  if (Branches.size() > 1) {
    for (const Node *Branch : Branches)
      expectNodes(Branch, "'|'");
    Result = B.parsed<UnionNode>(Range, TypeKind::NodeSet, Branches);
  }
  for (size_t Sign = Tree->children.size() + 1 - 2 * Paths.size();
       Sign-- > 0;) {
    Range.Begin = Session.getRange(Tree->children[Sign]).Begin;
    Result = B.parsed<UnaryNode>(Range, TypeKind::Number, {Result},
                                 Operator::Negate);
  }
  return Result;
}

const Node *XPathBuilder::build(Grammar::PathContext *Path) {
  SourceRange Whole = Session.getRange(Path);
  ArrayRef<antlr4::tree::ParseTree *> Items = Path->children;
  NodeVector Parts;
  if (auto *Primary = dynamic_cast<Grammar::PrimaryContext *>(Items.front())) {
    NodeVector Filter = {build(Primary)};
    for (Grammar::PredicateContext *Predicate : Path->predicate())
      Filter.push_back(build(Predicate->expr()));
    if (Items.size() == 1)
      return Filter.front();
    expectNodes(Filter.front(), Filter.size() > 1 ? "a predicate" : "a step");
    SourceRange Range{Whole.Begin,
                      Session.getRange(Items[Filter.size() - 1]).End};
    Parts.push_back(Filter.size() == 1 ? Filter.front()
                                       : B.parsed<FilterNode>(
                                             Range, TypeKind::NodeSet, Filter));
    Items = Items.drop_front(Filter.size());
    if (Items.empty())
      return Parts.front();
  }
  for (antlr4::tree::ParseTree *Item : Items) {
    if (auto *Step = dynamic_cast<Grammar::StepContext *>(Item))
      Parts.push_back(build(Step));
    else if (Session.getText(Item) == "//")
      Parts.push_back(B.parsed<StepNode>(Session.getRange(Item),
                                         TypeKind::NodeSet, {},
                                         Axis::DescendantOrSelf, NodeTest()));
  }
  return B.parsed<PathNode>(Whole, TypeKind::NodeSet, Parts,
                            Session.getText(Path).starts_with("/"));
}

Expected<Axis> qopt::findAxis(StringRef Name) {
  SmallVector<StringRef, NumAxes> Names;
  for (unsigned I = 0; I < NumAxes; ++I) {
    Names.push_back(getAxisName(Axis(I)));
    if (Names.back() == Name)
      return Axis(I);
  }
  return makeUnknownNameError("axis", Name, Names);
}

Axis XPathBuilder::buildAxis(Grammar::StepContext *Step) {
  if (!Step->NAME())
    return Step->AT() ? Axis::Attribute : Axis::Child;
  Expected<Axis> Named = findAxis(Session.getText(Step->NAME()));
  if (Named)
    return *Named;
  Diags.error(Session.getRange(Step->NAME()), "unknown-axis",
              takeDiagnostics(Named.takeError())[0].Message);
  return Axis::Child;
}

NodeTest XPathBuilder::buildTest(Grammar::TestContext *Test) {
  StringRef Text = Session.getText(Test->getStart());
  if (Test->children.size() > 1) {
    NodeTest Result =
        NodeTest::get(Text == "node"      ? NodeTest::AnyNode
                      : Text == "text"    ? NodeTest::Text
                      : Text == "comment" ? NodeTest::Comment
                                          : NodeTest::Instruction);
    if (Test->STRING() && Result.Kind != NodeTest::Instruction)
      Diags.error(Session.getRange(Test->STRING()), "bad-call",
                  Text + "() takes no argument");
    if (Test->STRING())
      Result.Local = Session.getText(Test->STRING()).drop_front().drop_back();
    return Result;
  }
  if (Text == "*")
    return NodeTest::get(NodeTest::AnyName);
  NodeTest Result{NodeTest::Name, {}, {}, Text};
  if (!Text.contains(':'))
    return Result;
  std::tie(Result.Prefix, Result.Local) = Text.split(':');
  if (Result.Local == "*")
    Result = {NodeTest::AnyInNamespace, Result.Prefix, {}, {}};
  if (std::optional<StringRef> URI = Scope.getURI(Result.Prefix))
    Result.URI = *URI;
  else if (Scope.Space || Scope.BindsInFile)
    Diags.error(Session.getRange(Test), "unbound-prefix",
                "the prefix '" + Result.Prefix + "' is not bound" +
                    (Scope.BindsInFile ? ""
                                       : "; bind it with -ns " +
                                             Result.Prefix.str() + "=URI"));
  return Result;
}

const Node *XPathBuilder::build(Grammar::StepContext *Step) {
  SourceRange Range = Session.getRange(Step);
  Grammar::TestContext *Test = Step->test();
  if (!Test)
    return B.parsed<StepNode>(Range, TypeKind::NodeSet, {},
                              Range.size() == 1 ? Axis::Self : Axis::Parent,
                              NodeTest());
  Axis Direction = buildAxis(Step);
  NodeTest Asked = buildTest(Test);
  NodeVector Predicates;
  for (Grammar::PredicateContext *Predicate : Step->predicate())
    Predicates.push_back(build(Predicate->expr()));
  return B.parsed<StepNode>(
      Range, TypeKind::NodeSet, Predicates, Direction, Asked,
      SourceRange{Range.Begin, Session.getRange(Test).End},
      /*NamesAxis=*/Step->NAME() != nullptr);
}

const Node *XPathBuilder::buildCall(Grammar::PrimaryContext *Call) {
  StringRef Name = Session.getText(Call->name());
  SourceRange Range = Session.getRange(Call);
  NodeVector Arguments;
  for (Grammar::ExprContext *Argument : Call->expr())
    Arguments.push_back(build(Argument));
  Builtin Which = findBuiltin(Name);
  // Outside a stylesheet, a host may bind XSLT's names to anything.
  if (Which == Builtin::None ||
      (getInfo(Which).Library == FunctionLibrary::XSLT1 && !Scope.BindsInFile))
    return B.parsed<CallNode>(Range, TypeKind::Unknown, Arguments, Name,
                              Builtin::None);

  const BuiltinInfo &Info = getInfo(Which);
  bool TooFew = Arguments.size() < Info.Fewest;
  if (TooFew || Arguments.size() > Info.Most)
    Diags.error(Range, "bad-call",
                Name + "() takes " +
                    (Info.Fewest == Info.Most ? ""
                     : TooFew                 ? "at least "
                                              : "at most ") +
                    pluralize(TooFew ? Info.Fewest : Info.Most, "argument") +
                    ", not " + Twine(Arguments.size()));
  else if ((Info.Traits & builtin::TakesNodes) && !Arguments.empty())
    expectNodes(Arguments.front(), Name + "()");
  return B.parsed<CallNode>(Range, Info.Result, Arguments, Name, Which);
}

const Node *XPathBuilder::build(Grammar::PrimaryContext *Primary) {
  SourceRange Range = Session.getRange(Primary);
  StringRef Text = Session.getText(Primary);
  switch (Primary->getStart()->getType()) {
  case Grammar::VARIABLE:
    return B.parsed<ParameterNode>(
        Range, TypeKind::Unknown, {}, Text,
        FindVariable ? FindVariable(Text.drop_front()) : nullptr);
  case Grammar::STRING:
    return B.parsed<LiteralNode>(Range, TypeKind::String, {},
                                 LiteralKind::String,
                                 Text.drop_front().drop_back());
  case Grammar::NUMBER:
    return B.parsed<LiteralNode>(Range, TypeKind::Number, {},
                                 LiteralKind::Number, Text);
  case Grammar::LPAREN:
    return B.withParens(build(Primary->expr(0)));
  default:
    return buildCall(Primary);
  }
}

static const Node *parseXPath1(DiagnosticEngine &Diags, SourceRange Range,
                               const PathScope &Scope, Builder &B,
                               VariableFinder FindVariable) {
  ParseSession<grammar::XPath1Lexer, Grammar> Session(Diags, Range);
  Grammar::QueryContext *Query = Session.parse(&Grammar::query);
  if (!Query)
    return nullptr;
  unsigned Errors = Diags.getNumErrors();
  const Node *Root =
      XPathBuilder(Session, Scope, B, FindVariable).build(Query->expr());
  return Diags.getNumErrors() == Errors ? Root : nullptr;
}

/// Whether later versions may read \p N otherwise: `element(a)` is no call
/// there, and `$v[1]` may be a number.
static bool mayReadOtherwise(const Node *N) {
  return isUnknownCall(N) || (isa<FilterNode>(N) &&
                              !N->getChild(0)->getType().is(TypeKind::NodeSet));
}

/// The small grammar of XPath 1.0 goes first, since it starts much faster.
const Node *qopt::parseXPath(DiagnosticEngine &Diags, SourceRange Range,
                             const PathScope &Scope, Builder &B,
                             VariableFinder FindVariable) {
  bool ReadsLater =
      Scope.Version != XPathVersion::V1 || Scope.getURI(DefaultElementPrefix);
  // Only later versions have a default namespace, and comments that nest.
  bool IsLater =
      ReadsLater && (Scope.HasTypes || Scope.getURI(DefaultElementPrefix) ||
                     Diags.getSource().getText(Range).contains("(:"));
  DiagnosticEngine Old(Diags.getSource()), New(Diags.getSource());
  const Node *Root =
      IsLater ? nullptr : parseXPath1(Old, Range, Scope, B, FindVariable);
  if (Root && (!ReadsLater || Root->getDepth() > limits::MaxDepth ||
               !containsNode(Root, mayReadOtherwise)))
    return Root;
  if (ReadsLater || Old.getDiagnostics().front().Name == "syntax") {
    const Node *Later = parseLaterXPath(New, Range, Scope, B, FindVariable);
    if (Later && ReadsLater)
      return Later;
  }
  bool NamesVersion = llvm::any_of(
      New.getDiagnostics(), [](const auto &D) { return D.Name == "version"; });
  for (Diagnostic &D : ReadsLater || NamesVersion ? New.take() : Old.take())
    Diags.report(std::move(D));
  return nullptr;
}
