//===- Expressions.cpp - Sequences, conditionals and operators ------------===//

#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

namespace {
/// The precedence of the binary operators, from the loosest on.
enum InfixLevel : unsigned {
  OrLevel,
  AndLevel,
  ComparisonLevel,
  ConcatenateLevel,
  RangeLevel,
  AddLevel,
  MultiplyLevel,
  UnionLevel,
  IntersectLevel,
  NumInfixLevels,
};
} // namespace

struct Lowering::Infix {
  StringRef Word;
  unsigned Level;
  /// A union has a node of its own, and ignores this.
  Operator Op;
  TypeKind Result;
  XPathVersion Since;
  SourceRange Range = {};
};

Lowering::Infix Lowering::readInfix(Tree *Token) {
  using O = Operator;
  using T = TypeKind;
  using V = XPathVersion;
  static const Infix Table[] = {
      {"or", OrLevel, O::Or, T::Boolean, V::V1},
      {"and", AndLevel, O::And, T::Boolean, V::V1},
      {"=", ComparisonLevel, O::Equal, T::Boolean, V::V1},
      {"!=", ComparisonLevel, O::NotEqual, T::Boolean, V::V1},
      {"<", ComparisonLevel, O::Less, T::Boolean, V::V1},
      {"<=", ComparisonLevel, O::LessEqual, T::Boolean, V::V1},
      {">", ComparisonLevel, O::Greater, T::Boolean, V::V1},
      {">=", ComparisonLevel, O::GreaterEqual, T::Boolean, V::V1},
      {"eq", ComparisonLevel, O::ValueEqual, T::OptionalBoolean, V::V2},
      {"ne", ComparisonLevel, O::ValueNotEqual, T::OptionalBoolean, V::V2},
      {"lt", ComparisonLevel, O::ValueLess, T::OptionalBoolean, V::V2},
      {"le", ComparisonLevel, O::ValueLessEqual, T::OptionalBoolean, V::V2},
      {"gt", ComparisonLevel, O::ValueGreater, T::OptionalBoolean, V::V2},
      {"ge", ComparisonLevel, O::ValueGreaterEqual, T::OptionalBoolean, V::V2},
      {"is", ComparisonLevel, O::Is, T::OptionalBoolean, V::V2},
      {"<<", ComparisonLevel, O::Precedes, T::OptionalBoolean, V::V2},
      {">>", ComparisonLevel, O::Follows, T::OptionalBoolean, V::V2},
      {"||", ConcatenateLevel, O::Concatenate, T::String, V::V3},
      {"to", RangeLevel, O::Range, T::Atomic, V::V2},
      {"+", AddLevel, O::Add, T::Number, V::V1},
      {"-", AddLevel, O::Subtract, T::Number, V::V1},
      {"*", MultiplyLevel, O::Multiply, T::Number, V::V1},
      {"div", MultiplyLevel, O::Divide, T::Number, V::V1},
      {"idiv", MultiplyLevel, O::IntegerDivide, T::Number, V::V2},
      {"mod", MultiplyLevel, O::Modulo, T::Number, V::V1},
      {"|", UnionLevel, O::Or, T::NodeSet, V::V1},
      {"union", UnionLevel, O::Or, T::NodeSet, V::V2},
      {"intersect", IntersectLevel, O::Intersect, T::NodeSet, V::V2},
      {"except", IntersectLevel, O::Except, T::NodeSet, V::V2},
  };
  StringRef Word = Session.getText(Token);
  Infix Found = *llvm::find_if(
      Table, [&](const Infix &Each) { return Each.Word == Word; });
  Found.Range = range(Token);
  require(Found.Since, Found.Range, "the operator '" + Word + "'");
  return Found;
}

const Node *Lowering::asNodes(Operand Part, StringRef User) {
  Type Own = Part.Value->getType();
  if (Own.mayBe(TypeKind::NodeSet))
    return Part.Value;
  // Any other value may be the empty sequence, and XQuery may catch the error.
  if (!Libraries && (Own.is(TypeKind::Boolean) || Own.is(TypeKind::String) ||
                     isa<LiteralNode>(Part.Value)))
    Diags.error(Part.Value->getRange(), "not-nodes",
                User + " needs a set of nodes, and this is a " +
                    getTypeName(Own.Kind));
  return B.parsed<OpaqueNode>(Part.Range, TypeKind::Unknown, Part.Value,
                              "a value where nodes are needed");
}

/// Splits the chain at the operators of \p Level.
Lowering::Operand Lowering::combine(ArrayRef<Operand> Operands,
                                    ArrayRef<Infix> Operators, unsigned Level) {
  if (Operators.empty() || Level == NumInfixLevels)
    return Operands.front();
  SmallVector<Operand, 4> Parts;
  SmallVector<const Infix *, 4> Between;
  for (size_t I = 0, First = 0; I <= Operators.size(); ++I) {
    if (I < Operators.size() && Operators[I].Level != Level)
      continue;
    Parts.push_back(combine(Operands.slice(First, I - First + 1),
                            Operators.slice(First, I - First), Level + 1));
    if (I < Operators.size())
      Between.push_back(&Operators[I]);
    First = I + 1;
  }
  if (Between.empty())
    return Parts.front();
  if (Between.size() > 1 && (Level == ComparisonLevel || Level == RangeLevel))
    Diags.error(Between[1]->Range, "syntax",
                "'" + Between[1]->Word + "' cannot follow '" +
                    Between[0]->Word + "' without parentheses");
  NodeVector Children;
  for (const Operand &Part : Parts)
    Children.push_back(
        Level < UnionLevel
            ? Part.Value
            : asNodes(Part, ("'" + Between[0]->Word + "'").str()));
  SourceRange Range{Parts.front().Range.Begin, Parts.back().Range.End};
  if (Level == UnionLevel)
    return {B.parsed<UnionNode>(Range, TypeKind::NodeSet, Children), Range};
  if (Level <= AndLevel)
    return {B.parsed<LogicalNode>(Range, TypeKind::Boolean, Children,
                                  Between[0]->Op),
            Range};
  const Node *Left = Children.front();
  for (auto [Index, Op] : llvm::enumerate(Between))
    Left =
        B.parsed<BinaryNode>({Range.Begin, Parts[Index + 1].Range.End},
                             Op->Result, {Left, Children[Index + 1]}, Op->Op);
  return {Left, Range};
}

const Node *Lowering::lower(G::ChainContext *Chain) {
  SmallVector<Operand, 4> Operands;
  SmallVector<Infix, 4> Operators;
  for (Tree *Item : Chain->children) {
    if (Operands.size() > Operators.size())
      Operators.push_back(readInfix(Item));
    else
      Operands.push_back(
          {lower(static_cast<G::OperandContext *>(Item)), range(Item)});
  }
  // After a lone slash, XQuery takes `<` for the start of an element.
  for (auto [Left, Op] : llvm::zip(Operands, Operators))
    if (Libraries && Op.Word == "<" &&
        Diags.getSource().getText(Left.Range) == "/")
      Diags.error(Left.Range, "syntax", "before '<', write '/' as '(/)'");
  return combine(Operands, Operators, OrLevel).Value;
}

const Node *Lowering::applyTypeOperator(G::TypeOperatorContext *Suffix,
                                        const Node *Value, SourceRange Range) {
  CompoundKind Kind = CompoundKind::InstanceOf;
  TypeKind Result = TypeKind::Boolean;
  if (Suffix->TREAT()) {
    Kind = CompoundKind::Treat;
    Result = Value->getType().Kind;
  } else if (Suffix->CAST()) {
    bool Converts = Session.getText(Suffix->CAST()) == "cast";
    Kind = Converts ? CompoundKind::Cast : CompoundKind::Castable;
    Result = Converts ? TypeKind::Atomic : TypeKind::Boolean;
  }
  // The type follows two keywords.
  const auto *Compound = B.parsed<CompoundNode>(Range, Result, Value, Kind,
                                                text(Suffix->children[2]));
  require(XPathVersion::V2, range(Suffix), Compound->getWhat());
  return Compound;
}

const Node *Lowering::lower(G::OperandContext *Whole) {
  ArrayRef<Tree *> Items = Whole->children;
  ArrayRef<Tree *> Signs = Items.take_while([](Tree *Item) {
    return dynamic_cast<antlr4::tree::TerminalNode *>(Item);
  });
  Items = Items.drop_front(Signs.size());
  SourceRange Range = range(Items.front());
  auto *First = dynamic_cast<G::PathContext *>(Items.front());
  const Node *Value = First ? lower(First) : lower(Whole->directive());
  for (Items = Items.drop_front();
       !Items.empty() && Session.getText(Items[0]) == "!";
       Items = Items.drop_front(2)) {
    require(XPathVersion::V3, range(Items[0]), "the operator '!'");
    llvm::SaveAndRestore Focus(FocusIsNode,
                               Value->getType().is(TypeKind::NodeSet));
    const Node *Body = lower(static_cast<G::PathContext *>(Items[1]));
    Range.End = range(Items[1]).End;
    Value = B.parsed<MappingNode>(Range, getSequenceType(Body), {Value, Body},
                                  /*IsSlash=*/false);
  }
  for (Tree *Sign : llvm::reverse(Signs)) {
    bool IsPlus = Session.getText(Sign) == "+";
    if (IsPlus)
      require(XPathVersion::V2, range(Sign), "the sign '+'");
    Range.Begin = range(Sign).Begin;
    Value = B.parsed<UnaryNode>(Range, TypeKind::Number, Value,
                                IsPlus ? Operator::Plus : Operator::Negate);
  }
  for (Tree *Item : Items) {
    Range.End = range(Item).End;
    auto *Arrow = dynamic_cast<G::ArrowContext *>(Item);
    if (!Arrow) {
      Value = applyTypeOperator(static_cast<G::TypeOperatorContext *>(Item),
                                Value, Range);
      continue;
    }
    require(XPathVersion::V31, range(Arrow->ARROW()), "the operator '=>'");
    if (Arrow->name()) {
      Value = lowerCall(Arrow->name(), Value, Arrow->arguments(), Range);
      continue;
    }
    NodeVector Children = {Value, Arrow->variable()
                                      ? lower(Arrow->variable())
                                      : lower(Arrow->parenthesized())};
    addArguments(Arrow->arguments(), Children);
    Value = B.parsed<CompoundNode>(Range, TypeKind::Unknown, Children,
                                   CompoundKind::DynamicCall, "=>");
  }
  return Value;
}

const Node *Lowering::lower(G::SingleContext *Single) {
  if (G::ChainContext *Chain = Single->chain())
    return lower(Chain);
  if (G::FlworContext *FLWOR = Single->flwor())
    return lower(FLWOR);
  if (G::QuantifiedContext *Quantified = Single->quantified())
    return lower(Quantified);
  if (G::SwitchExprContext *Switch = Single->switchExpr())
    return lowerCases(Switch, CompoundKind::Switch);
  if (G::TypeswitchExprContext *Typeswitch = Single->typeswitchExpr())
    return lowerCases(Typeswitch, CompoundKind::Typeswitch);
  if (G::TryExprContext *Try = Single->tryExpr())
    return lowerCases(Try, CompoundKind::Try);

  require(XPathVersion::V2, range(Single->getStart()), "'if'");
  NodeVector Parts;
  addInner(Single->conditional(), Parts);
  TypeKind Then = Parts[1]->getType().Kind;
  return B.parsed<IfNode>(range(Single),
                          Parts[2]->getType().is(Then)
                              ? Then
                              : getSequenceType({Parts[1], Parts[2]}),
                          Parts);
}

const Node *Lowering::lower(G::ExprContext *Expr) {
  if (Expr->children.size() == 1)
    return lower(static_cast<G::SingleContext *>(Expr->children[0]));
  require(XPathVersion::V2, range(Expr->children[1]), "a sequence with ','");
  NodeVector Parts;
  for (G::SingleContext *Part : Expr->single())
    Parts.push_back(lower(Part));
  return B.parsed<SequenceNode>(range(Expr), getSequenceType(Parts), Parts);
}

const Node *Lowering::lower(G::EnclosedContext *Enclosed) {
  if (G::ExprContext *Expr = Enclosed->expr())
    return lower(Expr);
  unsigned Inside = range(Enclosed->getStart()).End;
  return B.parsed<SequenceNode>({Inside, Inside}, TypeKind::NodeSet, {});
}

const Node *Lowering::lower(G::ParenthesizedContext *Parens) {
  if (G::ExprContext *Expr = Parens->expr())
    return B.withParens(lower(Expr));
  require(XPathVersion::V2, range(Parens), "the empty sequence '()'");
  return B.parsed<SequenceNode>(range(Parens), TypeKind::NodeSet, {});
}
