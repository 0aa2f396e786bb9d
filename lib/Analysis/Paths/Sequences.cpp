//===- Sequences.cpp - Follows nodes through variables and functions ------===//
//
// The places of a sequence are those of its nodes, and the foreign one if it
// may hold anything else. A variable has the places of all that is ever bound
// to it, and a function those of all its results. Both only grow, so the parts
// of a program are looked at again until none does.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

bool qopt::isLaterSyntax(const Node *N) {
  if (const auto *Binary = dyn_cast<BinaryNode>(N))
    return Binary->getOperator() >= Operator::ValueEqual;
  if (const auto *Call = dyn_cast<CallNode>(N))
    return isUnknownCall(N)
               ? !Call->getSymbol().empty()
               : getInfo(Call->getBuiltin()).Library > FunctionLibrary::XSLT1;
  if (isa<PathNode, FilterNode>(N))
    return !N->getType().is(TypeKind::NodeSet);
  return isa<SequenceNode, MappingNode, IfNode, BinderNode, TupleClauseNode,
             FLWORNode, CompoundNode, FunctionNode, ProgramNode>(N);
}

PlaceSet Reachability::getForeignIfRun(const PlaceSet &In) const {
  return In.any() ? Space->getOnly(Space->getForeign()) : In;
}

void Reachability::adoptValues(const Reachability &Whole) {
  Held = Whole.Held;
  Functions = Whole.Functions;
}

PlaceSet Reachability::getValues(const Variable *Var) const {
  auto It = Held.find(Var);
  return It == Held.end() ? Space->getNone() : It->second.Set;
}

const PlaceSet *Reachability::findHeld(const void *Name) {
  auto It = Held.find(Name);
  if (It == Held.end())
    return nullptr;
  if (Current)
    It->second.Readers.insert(Current);
  return &It->second.Set;
}

void Reachability::hold(const void *Name, const PlaceSet &More) {
  HeldValue &Value = Held[Name];
  if (More.test(Value.Set))
    Pending.insert(Value.Readers.begin(), Value.Readers.end());
  Value.Set |= More;
}

/// \p Set, unless it is converted to a type that is not that of nodes.
static PlaceSet convertTo(DeclaredType Declared, PlaceSet Set,
                          const Places &Space) {
  if (Declared == DeclaredType::Other)
    Set.set(Space.getForeign());
  return Set;
}

void Reachability::bind(const BinderNode *Binder, PlaceSet Value) {
  if (Binder->is(BinderKind::External) || Binder->is(BinderKind::GroupKey))
    Value.set(Space->getForeign());
  hold(Binder->getBound(), convertTo(Binder->getDeclaredType(), Value, *Space));
}

PlaceSet Reachability::enterClauses(NodeList Clauses, PlaceSet In) {
  PlaceSet Window = Space->getNone();
  for (const Node *Clause : Clauses) {
    record(Clause, In);
    const auto *Binder = dyn_cast<BinderNode>(Clause);
    if (!Binder) {
      if (cast<TupleClauseNode>(Clause)->is(TupleClauseKind::Where))
        In = test(Clause->getChild(0), In).MayHold;
      else
        visitOperands(Clause, In);
      continue;
    }
    PlaceSet Value = Binder->getValue() ? select(Binder->getValue(), In)
                     : Binder->is(BinderKind::WindowItem) ? Window
                                                          : getForeignIfRun(In);
    if (Binder->is(BinderKind::Window))
      Window = Value;
    if (Value.none() &&
        (Binder->is(BinderKind::For) || Binder->is(BinderKind::Window)))
      In.reset();
    bind(Binder, std::move(Value));
  }
  return In;
}

Verdict Reachability::testQuantified(const FLWORNode *N, const PlaceSet &In) {
  Verdict Each = test(N->getResult(), enterClauses(N->getClauses(), In));
  // There may be nothing to try.
  return N->is(FLWORKind::Some) ? Verdict{Each.MayHold, In}
                                : Verdict{In, Each.MayFail};
}

PlaceSet Reachability::selectCompound(const CompoundNode *N,
                                      const PlaceSet &In) {
  NodeList Children = N->getChildren();
  switch (N->getCompoundKind()) {
  case CompoundKind::Treat:
  case CompoundKind::Ordered:
  case CompoundKind::Unordered:
  case CompoundKind::Case:
    for (const Node *Child : Children.drop_back())
      if (!isa<BinderNode>(Child))
        visit(Child, In);
    return select(Children.back(), In);
  case CompoundKind::Switch:
  case CompoundKind::Typeswitch:
  case CompoundKind::Try: {
    PlaceSet First = select(Children.front(), In);
    PlaceSet Set = N->is(CompoundKind::Try) ? First : Space->getNone();
    for (const Node *Case : Children.drop_front()) {
      if (const auto *Binder = dyn_cast<BinderNode>(Case->getChild(0)))
        bind(Binder, First);
      Set |= select(Case, In);
    }
    return Set;
  }
  default:
    visitOperands(N, In);
    return getForeignIfRun(In);
  }
}

const FunctionNode *Reachability::findFunction(const CallNode *Call) const {
  auto It = Functions.find({Call->getSymbol(), Call->getChildren().size()});
  return It == Functions.end() ? nullptr : It->second;
}

PlaceSet Reachability::selectLaterCall(const CallNode *Call,
                                       const PlaceSet &In) {
  SmallVector<PlaceSet, 2> Arguments;
  for (const Node *Argument : Call->getChildren())
    Arguments.push_back(select(Argument, In));
  if (In.none())
    return In;
  if (const FunctionNode *Callee = findFunction(Call)) {
    for (auto [Binder, Value] : llvm::zip(Callee->getParameters(), Arguments))
      bind(cast<BinderNode>(Binder), Value);
    if (!Table.count(Callee))
      Pending.insert(Callee);
    return *findHeld(Callee);
  }
  if (isCallWith(Call, builtin::PassesItems))
    return Arguments[0];
  if (isCallOf(Call, Builtin::InsertBefore))
    return Arguments[0] |= Arguments[2];
  if (isCallOf(Call, Builtin::CurrentGroup) && Scope->Group)
    return *Scope->Group;
  if (isCallOf(Call, Builtin::Root)) {
    const PlaceSet &Of = Arguments.empty() ? In : Arguments[0];
    if (!Of.test(Space->getForeign()))
      return Of.any() ? Space->getOnly(MetaGraph::Document) : Of;
  }
  return getForeignIfRun(In);
}

/// Whether \p Program may call functions by names that its text does not show.
bool Reachability::mayCallAnything(const ProgramNode *Program) const {
  return containsNode(Program, [&](const Node *N) {
    return (isUnknownCall(N) && !findFunction(cast<CallNode>(N))) ||
           isCallOf(N, Builtin::FunctionLookup) ||
           isCompound(N, CompoundKind::Pragma);
  });
}

void Reachability::declare(ArrayRef<const ProgramNode *> Programs) {
  std::set<StringRef> Referenced;
  for (const ProgramNode *Program : Programs) {
    for (const Node *Declaration : Program->getDeclarations()) {
      const auto *Function = dyn_cast<FunctionNode>(Declaration);
      if (!Function) {
        hold(Declaration->getBound(), Space->getNone());
        Pending.insert(Declaration);
      } else if (Function->getBody()) {
        auto [It, IsNew] = Functions.try_emplace(
            {Function->getSymbol(), Function->getParameters().size()},
            Function);
        if (!IsNew)
          It->second = nullptr;
        hold(Function, Space->getNone());
      }
    }
    walk(Program, [&](const Node *N) {
      if (isCompound(N, CompoundKind::FunctionReference) ||
          isCompound(N, CompoundKind::PartialCall))
        Referenced.insert(cast<CompoundNode>(N)->getDetail());
      return true;
    });
  }
  bool ExposesAll = Programs.front()->getProlog().IsLibrary ||
                    llvm::any_of(Programs, [&](const ProgramNode *Program) {
                      return mayCallAnything(Program);
                    });
  for (auto [Name, Function] : Functions) {
    if (!Function || !(ExposesAll || Function->isAnnotated() ||
                       Referenced.count(Name.first)))
      continue;
    for (const Node *Binder : Function->getParameters())
      bind(cast<BinderNode>(Binder), Space->getOnly(Space->getForeign()));
    Pending.insert(Function);
  }
}

PlaceSet Reachability::selectProgram(const ProgramNode *Program,
                                     const PlaceSet &In) {
  SmallVector<const ProgramNode *> Programs = {Program};
  // The functions of any other library are unknown.
  for (const ProgramNode *Library : Program->getProlog().Libraries)
    if (!Library->getProlog().HasCollation &&
        !Library->getProlog().HasUnknownOption)
      Programs.push_back(Library);
  declare(Programs);
  if (Program->getBody())
    Pending.insert(Program->getBody());
  const PlaceSet NoFocus = Space->getOnly(Space->getForeign());
  PlaceSet Result = Space->getNone();
  while (!Pending.empty() && isKnown()) {
    Current = Pending.pop_back_val();
    if (const auto *Function = dyn_cast<FunctionNode>(Current)) {
      record(Function, NoFocus);
      hold(Function, convertTo(Function->getDeclaredType(),
                               select(Function->getBody(), NoFocus), *Space));
    } else if (isa<BinderNode>(Current)) {
      bool IsOwn = llvm::is_contained(Program->getChildren(), Current);
      enterClauses(Current, IsOwn ? In : NoFocus);
    } else {
      Result |= select(Current, In);
    }
  }
  Current = nullptr;
  return Result;
}

PlaceSet Reachability::selectLater(const Node *N, const PlaceSet &In) {
  if (const auto *FLWOR = dyn_cast<FLWORNode>(N))
    return select(FLWOR->getResult(), enterClauses(FLWOR->getClauses(), In));
  if (const auto *Mapping = dyn_cast<MappingNode>(N))
    return select(Mapping->getBody(), select(Mapping->getInput(), In));
  if (const auto *If = dyn_cast<IfNode>(N)) {
    Verdict V = test(If->getCondition(), In);
    PlaceSet Set = select(If->getThen(), V.MayHold);
    return Set |= select(If->getElse(), V.MayFail);
  }
  if (const auto *Call = dyn_cast<CallNode>(N))
    return selectLaterCall(Call, In);
  if (const auto *Compound = dyn_cast<CompoundNode>(N))
    return selectCompound(Compound, In);
  if (const auto *Program = dyn_cast<ProgramNode>(N))
    return selectProgram(Program, In);
  if (const auto *Binary = dyn_cast<BinaryNode>(N);
      Binary && N->getType().is(TypeKind::NodeSet)) {
    PlaceSet Left = select(Binary->getLeft(), In);
    PlaceSet Right = select(Binary->getRight(), In);
    // A foreign node may be at any place.
    if (Binary->getOperator() == Operator::Except ||
        Right.test(Space->getForeign()))
      return Left;
    return Left.test(Space->getForeign()) ? Right : Left &= Right;
  }
  visitOperands(N, In);
  return getForeignIfRun(In);
}
