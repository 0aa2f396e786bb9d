//===- ExpressionDemand.cpp - XPath and XQuery, on states -----------------===//

#include "Analysis/Demand/DemandFlow.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

void DemandFlow::assign(States &Slot, const States &More, bool IsPassed) {
  // Few programs hand a node on more often than this, but by recursion.
  constexpr unsigned ExactRounds = 4;
  for (unsigned S : More)
    if (!Slot.count(S))
      HasGrown |=
          Slot.insert(IsPassed && Round >= ExactRounds ? widen(S) : S).second;
}

DemandFlow::States DemandFlow::read(const Node *N, const Focus &F,
                                    DemandLevel Level) {
  States Nodes = evaluate(N, F);
  llvm::SaveAndRestore Place(Here,
                             N->getRange().isValid() ? N->getRange() : Here);
  keep(Nodes, Level);
  return Nodes;
}

DemandFlow::States
DemandFlow::filter(States Nodes, NodeList Predicates, const Focus &F,
                   function_ref<void(const States &)> BindPositions) {
  for (const Node *Predicate : Predicates) {
    // To drop the first `a` would change `a[1][b]`, but not `a[b][1]`.
    if (mayCountPositions(Predicate)) {
      keep(Nodes, DemandLevel::Node);
      BindPositions(Nodes);
    } else if (DropsByPredicate) {
      Nodes = refine(Nodes, Predicate);
    } else {
      keep(Nodes, DemandLevel::Node);
    }
    read(Predicate, F.at(Nodes), DemandLevel::Node);
  }
  return Nodes;
}

DemandFlow::States DemandFlow::evaluatePath(NodeList Parts, States Nodes,
                                            const Focus &F) {
  for (size_t I = 0; I < Parts.size(); ++I) {
    const auto *Step = dyn_cast<StepNode>(Parts[I]);
    if (!Step) {
      if (I > 0)
        keep(Nodes, DemandLevel::Node);
      Focus Inner = F;
      Inner.Item = std::move(Nodes);
      Nodes = evaluate(Parts[I], Inner);
      continue;
    }
    Axis Taken = Step->getAxis();
    // `//a` has the nodes of `descendant::a`, though other positions.
    if (const auto *Next =
            I + 1 < Parts.size() ? dyn_cast<StepNode>(Parts[I + 1]) : nullptr;
        Next && Step->isBare(Axis::DescendantOrSelf) &&
        Next->getAxis() == Axis::Child) {
      Step = Next;
      Taken = Axis::Descendant;
      ++I;
    }
    llvm::SaveAndRestore Place(
        Here, Step->getRange().isValid() ? Step->getRange() : Here);
    auto BindPositions = [&](const States &Counted) {
      if (Step->getAxis() == Axis::Descendant ||
          Step->getAxis() == Axis::DescendantOrSelf)
        markRecords(Nodes);
      if (Step->getAxis() != Axis::Child)
        return;
      for (unsigned S : Counted)
        if (S < Given && Graph[S].isElement())
          Graph[S].BindsParent = true;
        else
          markRecords(getParents({S}));
    };
    Nodes = filter(follow(Nodes, Taken, Step->getTest(), F.IsSpine),
                   Step->getPredicates(), F, BindPositions);
  }
  return Nodes;
}

DemandFlow::States DemandFlow::evaluateBinary(const BinaryNode *Binary,
                                              const Focus &F) {
  Operator Op = Binary->getOperator();
  bool GivesNodes = Op == Operator::Intersect || Op == Operator::Except;
  DemandLevel Level = GivesNodes || Op == Operator::Is ||
                              Op == Operator::Precedes ||
                              Op == Operator::Follows
                          ? DemandLevel::Node
                          : DemandLevel::Value;
  States Left = read(Binary->getLeft(), F, Level);
  read(Binary->getRight(), F, Level);
  return GivesNodes ? Left : States();
}

DemandFlow::States DemandFlow::bind(const BinderNode *Binder,
                                    const States &Value) {
  if (Binder->is(BinderKind::GroupKey))
    keep(Value, DemandLevel::Value);
  else if (Binder->getDeclaredType() != DeclaredType::None ||
           Binder->is(BinderKind::For) || Binder->is(BinderKind::ForOrEmpty) ||
           Binder->is(BinderKind::Window))
    keep(Value, DemandLevel::Node);
  assign(Values[Binder->getBound()], Value);
  return Value;
}

DemandFlow::States DemandFlow::evaluateFLWOR(const FLWORNode *FLWOR,
                                             const Focus &F) {
  States Last;
  for (const Node *Clause : FLWOR->getClauses()) {
    const auto *Binder = dyn_cast<BinderNode>(Clause);
    if (!Binder) {
      bool IsKey = cast<TupleClauseNode>(Clause)->is(TupleClauseKind::OrderBy);
      for (const Node *Operand : Clause->getChildren())
        read(Operand, F, IsKey ? DemandLevel::Value : DemandLevel::Node);
    } else if (Binder->getValue()) {
      Last = bind(Binder, evaluate(Binder->getValue(), F));
    } else if (Binder->is(BinderKind::WindowItem)) {
      bind(Binder, Last);
    } else if (!Binder->is(BinderKind::Position) &&
               !Binder->is(BinderKind::Count)) {
      return giveUp("this clause");
    }
  }
  if (FLWOR->is(FLWORKind::Return))
    return evaluate(FLWOR->getResult(), F);
  read(FLWOR->getResult(), F, DemandLevel::Node);
  return {};
}

// A map or an array stands for the nodes that are in it.
DemandFlow::States DemandFlow::evaluateCompound(const CompoundNode *Compound,
                                                const Focus &F) {
  NodeList Parts = Compound->getChildren();
  auto ReadAll = [&](NodeList Operands, DemandLevel Level) {
    States Nodes;
    for (const Node *Operand : Operands)
      Nodes.merge(read(Operand, F, Level));
    return Nodes;
  };
  auto TakeCases = [&](const States &Operand) {
    States Nodes;
    for (const Node *Case : Parts.drop_front()) {
      for (const Node *Label : Case->getChildren().drop_back())
        if (const auto *Binder = dyn_cast<BinderNode>(Label))
          bind(Binder, Operand);
        else
          read(Label, F, DemandLevel::Value);
      Nodes.merge(evaluate(Case->getChildren().back(), F));
    }
    return Nodes;
  };
  States Nodes;
  switch (Compound->getCompoundKind()) {
  case CompoundKind::InstanceOf:
    ReadAll(Parts, DemandLevel::Node);
    return {};
  case CompoundKind::Castable:
  case CompoundKind::Cast:
  case CompoundKind::StringConstructor:
    ReadAll(Parts, DemandLevel::Value);
    return {};
  case CompoundKind::Constructor:
  case CompoundKind::Validate:
    ReadAll(Parts, DemandLevel::Subtree);
    return {Built};
  case CompoundKind::Treat:
  case CompoundKind::ArrayConstructor:
  case CompoundKind::Ordered:
  case CompoundKind::Unordered:
    return ReadAll(Parts, DemandLevel::Node);
  case CompoundKind::MapConstructor:
    for (auto [Index, Part] : llvm::enumerate(Parts))
      if (Index % 2)
        Nodes.merge(read(Part, F, DemandLevel::Node));
      else
        read(Part, F, DemandLevel::Value);
    return Nodes;
  case CompoundKind::Lookup:
    ReadAll(Parts.drop_front(), DemandLevel::Value);
    return read(Parts[0], F, DemandLevel::Node);
  case CompoundKind::UnaryLookup:
    ReadAll(Parts, DemandLevel::Value);
    return F.Item;
  case CompoundKind::DynamicCall:
    // Any other function than a map or an array has made the analysis give up.
    return ReadAll(Parts, DemandLevel::Value);
  case CompoundKind::Switch:
    return TakeCases(read(Parts[0], F, DemandLevel::Value));
  case CompoundKind::Typeswitch:
    return TakeCases(read(Parts[0], F, DemandLevel::Node));
  case CompoundKind::Try:
    Nodes = read(Parts[0], F, DemandLevel::Node);
    Nodes.merge(TakeCases({}));
    return Nodes;
  default:
    return giveUp(Compound->getWhat());
  }
}

DemandFlow::States DemandFlow::evaluateNode(const Node *N, const Focus &F) {
  States Nodes;
  switch (N->getKind()) {
  case NodeKind::Literal:
    return {};
  case NodeKind::Parameter:
    if (const Variable *Var = cast<ParameterNode>(N)->getVariable())
      return Values[Var];
    return {Given};
  case NodeKind::Union:
  case NodeKind::Sequence:
    for (const Node *Part : N->getChildren())
      Nodes.merge(evaluate(Part, F));
    return Nodes;
  case NodeKind::Path:
    if (!cast<PathNode>(N)->isAbsolute())
      return evaluatePath(N->getChildren(), F.Item, F);
    Nodes.insert(DemandGraph::Document);
    if (F.Item.count(Built))
      Nodes.insert(Built);
    return evaluatePath(N->getChildren(), Nodes, F);
  case NodeKind::Step:
    return evaluatePath(N, F.Item, F);
  case NodeKind::Filter:
    return filter(evaluate(N->getChild(0), F), N->getChildren().drop_front(), F,
                  [&](const States &) {
                    if (F.IsSpine)
                      markRecords({DemandGraph::Document});
                  });
  case NodeKind::Unary:
    read(N->getChild(0), F,
         cast<UnaryNode>(N)->getOperator() == Operator::Not
             ? DemandLevel::Node
             : DemandLevel::Value);
    return {};
  case NodeKind::Binary:
    return evaluateBinary(cast<BinaryNode>(N), F);
  case NodeKind::Logical:
    for (const Node *Operand : N->getChildren())
      read(Operand, F, DemandLevel::Node);
    return {};
  case NodeKind::Call:
    if (F.IsSpine)
      markRecords({DemandGraph::Document});
    return call(cast<CallNode>(N), F.offSpine());
  case NodeKind::Mapping:
    return evaluate(N->getChild(1),
                    F.at(read(N->getChild(0), F, DemandLevel::Node)));
  case NodeKind::If:
    read(N->getChild(0), F, DemandLevel::Node);
    Nodes = evaluate(N->getChild(1), F);
    Nodes.merge(evaluate(N->getChild(2), F));
    return Nodes;
  case NodeKind::FLWOR:
    return evaluateFLWOR(cast<FLWORNode>(N), F);
  case NodeKind::Compound:
    return evaluateCompound(cast<CompoundNode>(N), F);
  case NodeKind::Embedded: {
    llvm::SaveAndRestore Site(Prefixes,
                              &cast<EmbeddedNode>(N)->getNamespaces());
    return evaluate(N->getChild(0), F);
  }
  case NodeKind::Opaque:
    return giveUp(cast<OpaqueNode>(N)->getWhat());
  default:
    return giveUp("this");
  }
}

DemandFlow::States DemandFlow::evaluate(const Node *N, const Focus &F) {
  if (Graph.keepsAll() || !Steps.spend(1 + F.Item.size()))
    return {};
  llvm::SaveAndRestore Place(Here,
                             N->getRange().isValid() ? N->getRange() : Here);
  return evaluateNode(N, F);
}
