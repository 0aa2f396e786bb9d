//===- Binders.cpp - The constructs that bind variables -------------------===//

#include "qopt/IR/SelectNodes.h"
#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

static TypeKind getTypeOfVariable(BinderKind Kind, const Node *Value,
                                  DeclaredType Declared) {
  if (Declared == DeclaredType::Nodes)
    return TypeKind::NodeSet;
  switch (Kind) {
  case BinderKind::Position:
  case BinderKind::Count:
    return TypeKind::Number;
  case BinderKind::GroupKey:
    return TypeKind::Atomic;
  case BinderKind::For:
  case BinderKind::Let:
    return Value->getType().Kind;
  default:
    return Value ? getSequenceType(Value) : TypeKind::Unknown;
  }
}

const Node *Lowering::bind(BinderKind Kind, G::VariableContext *Name,
                           SourceRange Range, const Node *Value,
                           DeclaredType Declared) {
  const Variable *Var = createVariable(Name);
  Locals.push_back({Var, getTypeOfVariable(Kind, Value, Declared)});
  return B.parsed<BinderNode>(Range, TypeKind::None,
                              Value ? NodeList(Value) : NodeList(), Kind, Var,
                              text(Name), Declared);
}

void Lowering::addBinding(G::ForBindingContext *Binding, BinderKind Kind,
                          NodeVector &To) {
  G::ParameterContext *Item = Binding->parameter();
  if (Item->children.size() > 1)
    requireXQuery(range(Item), "a type for a variable");
  if (Binding->ALLOWING()) {
    requireXQuery(range(Binding->ALLOWING()), "'allowing empty'");
    Kind = BinderKind::ForOrEmpty;
  }
  To.push_back(bind(Kind, Item->variable(), range(Binding),
                    lower(Binding->single()), classify(Item->declaredType())));
  if (G::PositionContext *Position = Binding->position()) {
    requireXQuery(range(Position), "'at'");
    To.push_back(
        bind(BinderKind::Position, Position->variable(), range(Position)));
  }
}

void Lowering::addBinders(G::BindersContext *Binders, NodeVector &To) {
  require(Binders->LET() && !Libraries ? XPathVersion::V3 : XPathVersion::V2,
          range(Binders->getStart()),
          "'" + Session.getText(Binders->getStart()) + "'");
  for (G::LetBindingContext *Binding : Binders->letBinding()) {
    G::ParameterContext *Item = Binding->parameter();
    if (Item->declaredType())
      requireXQuery(range(Item), "a type for a variable");
    To.push_back(bind(BinderKind::Let, Item->variable(), range(Binding),
                      lower(Binding->single()),
                      classify(Item->declaredType())));
  }
  if (!Binders->WINDOW()) {
    for (G::ForBindingContext *Binding : Binders->forBinding())
      addBinding(Binding, BinderKind::For, To);
    return;
  }

  requireXQuery(range(Binders->WINDOW()), "a window");
  addBinding(Binders->forBinding(0), BinderKind::Window, To);
  // The conditions do not see the window itself.
  ScopedVariable Window = Locals.back();
  Locals.pop_back();
  for (G::WindowEdgeContext *Edge : Binders->windowEdge()) {
    for (Tree *Item : Edge->children) {
      if (auto *Name = dynamic_cast<G::VariableContext *>(Item))
        To.push_back(bind(BinderKind::WindowItem, Name, range(Name)));
      else if (auto *Position = dynamic_cast<G::PositionContext *>(Item))
        To.push_back(
            bind(BinderKind::Position, Position->variable(), range(Position)));
    }
    To.push_back(B.parsed<TupleClauseNode>(
        {range(Edge->WHEN()).Begin, range(Edge).End}, TypeKind::None,
        lower(Edge->single()), TupleClauseKind::WindowCondition));
  }
  Locals.push_back(Window);
}

void Lowering::addClause(G::ClauseContext *Clause, size_t FirstVariable,
                         NodeVector &To) {
  requireXQuery(range(Clause->getStart()),
                "'" + Session.getText(Clause->getStart()) + "'");
  if (Clause->COUNT()) {
    G::VariableContext *Name = Clause->variable();
    return To.push_back(bind(BinderKind::Count, Name, range(Name)));
  }
  if (!Clause->GROUP()) {
    NodeVector Inner;
    addInner(Clause, Inner);
    return To.push_back(B.parsed<TupleClauseNode>(
        range(Clause), TypeKind::None, Inner,
        Clause->WHERE() ? TupleClauseKind::Where : TupleClauseKind::OrderBy));
  }
  for (G::GroupKeyContext *Key : Clause->groupKey()) {
    G::VariableContext *Name = Key->parameter()->variable();
    const Node *Value = Key->single() ? lower(Key->single()) : lower(Name);
    To.push_back(bind(BinderKind::GroupKey, Name, range(Key), Value,
                      Key->parameter()->declaredType() ? DeclaredType::Other
                                                       : DeclaredType::None));
  }
  // Each variable now holds the values of a whole group.
  for (ScopedVariable &Each : llvm::drop_begin(Locals, FirstVariable))
    if (Each.Type != TypeKind::NodeSet && Each.Type != TypeKind::Unknown)
      Each.Type = TypeKind::Atomic;
}

const Node *Lowering::lower(G::FlworContext *FLWOR) {
  size_t Depth = Locals.size();
  NodeVector Children;
  for (Tree *Item : FLWOR->children) {
    if (auto *Clause = dynamic_cast<G::ClauseContext *>(Item)) {
      addClause(Clause, Depth, Children);
    } else if (auto *Binders = dynamic_cast<G::BindersContext *>(Item)) {
      if (!Children.empty())
        requireXQuery(range(Binders->getStart()),
                      "a second clause before 'return'");
      addBinders(Binders, Children);
    }
  }
  bool OnlyLets = llvm::all_of(Children, [](const Node *Clause) {
    return isa<BinderNode>(Clause) &&
           cast<BinderNode>(Clause)->is(BinderKind::Let);
  });
  const Node *Result = lower(FLWOR->single());
  Children.push_back(Result);
  Locals.resize(Depth);
  return B.parsed<FLWORNode>(
      range(FLWOR), OnlyLets ? Result->getType().Kind : getSequenceType(Result),
      Children);
}

const Node *Lowering::lower(G::QuantifiedContext *Quantified) {
  StringRef Word = Session.getText(Quantified->getStart());
  require(XPathVersion::V2, range(Quantified->getStart()), "'" + Word + "'");
  size_t Depth = Locals.size();
  NodeVector Children;
  for (G::ForBindingContext *Binding : Quantified->forBinding())
    addBinding(Binding, BinderKind::For, Children);
  Children.push_back(lower(Quantified->single()));
  Locals.resize(Depth);
  return B.parsed<FLWORNode>(range(Quantified), TypeKind::Boolean, Children,
                             Word == "some" ? FLWORKind::Some
                                            : FLWORKind::Every);
}

const Node *Lowering::lowerCases(antlr4::ParserRuleContext *Whole,
                                 CompoundKind Kind) {
  requireXQuery(range(Whole->getStart()),
                "'" + Session.getText(Whole->getStart()) + "'");
  NodeVector Children, Results;
  for (Tree *Item : Whole->children) {
    auto *Rule = dynamic_cast<antlr4::ParserRuleContext *>(Item);
    if (!Rule)
      continue;
    if (Children.empty()) {
      addInner(Rule, Children);
      continue;
    }
    size_t Depth = Locals.size();
    NodeVector Parts;
    if (auto *Name = Rule->getRuleContext<G::VariableContext>(0))
      Parts.push_back(bind(BinderKind::Case, Name, range(Name)));
    addInner(Rule, Parts);
    Locals.resize(Depth);
    Results.push_back(Parts.back());
    Children.push_back(B.parsed<CompoundNode>(
        range(Rule), getSequenceType(Parts.back()), Parts, CompoundKind::Case));
  }
  if (Kind == CompoundKind::Try)
    Results.push_back(Children.front());
  return B.parsed<CompoundNode>(range(Whole), getSequenceType(Results),
                                Children, Kind);
}

NodeVector Lowering::lowerFunction(G::SignatureContext *Signature,
                                   G::EnclosedContext *Body) {
  llvm::SaveAndRestore Focus(FocusIsNode, false);
  size_t Depth = Locals.size();
  NodeVector Children;
  for (G::ParameterContext *Parameter : Signature->parameter())
    Children.push_back(bind(BinderKind::Parameter, Parameter->variable(),
                            range(Parameter), nullptr,
                            classify(Parameter->declaredType())));
  if (Body)
    Children.push_back(lower(Body));
  Locals.resize(Depth);
  return Children;
}
