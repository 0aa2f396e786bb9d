//===- QueryRewriter.cpp - Moves work out of the loops of an XQuery -------===//

#include "Transforms/Maps/QueryRewriter.h"
#include "qopt/Analysis/PathHazards.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Each rewrite walks the query again, so this bounds the time.
static constexpr unsigned MostRewritesInQuery = 64;

bool QueryRewriter::accepts(const Node *Root, const PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope || Scope->HasCollation || Scope->Version < XPathVersion::V3 ||
      (Scope->Site && !Scope->HasTypes))
    return false;
  const auto *Program = dyn_cast<ProgramNode>(Root);
  if (!Program)
    // Elsewhere, only the user can tell which versions will read it.
    return Ctx.getOptions().Standard == "3.1" ||
           containsNode(Root, [](const Node *N) {
             return isCompound(N, CompoundKind::MapConstructor) ||
                    isCompound(N, CompoundKind::ArrayConstructor);
           });
  const Prolog &Head = Program->getProlog();
  // A new call must not go to a default function namespace of the query's own.
  StringRef Declarations =
      Ctx.getSource().getText({Root->getRange().Begin, Head.DeclarationsBegin});
  return !Head.ImportsSchema && !Head.IsUnordered && !Head.HasUnknownOption &&
         !(Declarations.contains("default") &&
           Declarations.contains("function"));
}

const Node *QueryRewriter::keep(const Node *N, StringRef Name,
                                const Twine &Why) {
  if (N->getOrigin() && Explained.insert(N->getRange().Begin).second)
    Ctx.remark(N->getRange(), Name, Why);
  return nullptr;
}

bool QueryRewriter::isFragile(const Node *N) {
  const PathHazards &Hazards = Ctx.getAnalysis<PathHazards>(Root);
  auto IsMarked = [&](const Node *Part) {
    return Hazards.hasUnstableOrder(Part);
  };
  // BaseX fails on some typeswitches whose operand holds a `let`.
  auto IsOperand = [](const Frame &Outer) {
    return isCompound(Outer.N, CompoundKind::Typeswitch) && Outer.Index == 0;
  };
  return Hazards.hasUnstableAnswer() || containsNode(N, IsMarked) ||
         llvm::any_of(Frames, IsOperand);
}

bool QueryRewriter::isInFailingInvariant() {
  for (const Frame &Outer : llvm::reverse(ArrayRef(Frames).drop_back())) {
    if (!isa<BinaryNode, UnaryNode, LogicalNode, CallNode>(Outer.N) ||
        !findEntry(Outer.N))
      return false;
    if (!Shapes->get(Outer.N, Outer.Focus).isSafe())
      return true;
  }
  return false;
}

bool QueryRewriter::catchesErrors() const {
  return containsNode(
      Root, [](const Node *N) { return isCompound(N, CompoundKind::Try); });
}

const Variable *QueryRewriter::makeVariable(const Twine &Hint) {
  std::string Base = Hint.str();
  // The query's encoding may lack other characters.
  llvm::erase_if(Base, [](char C) { return !llvm::isAlnum(C) && C != '-'; });
  if (Base.empty() || !llvm::isAlpha(Base[0]))
    Base.insert(0, "_");
  auto IsTaken = [&](StringRef Name) {
    return !Names.insert(Name).second || containsNode(Root, [&](const Node *N) {
      StringRef Spelling;
      if (const auto *Binder = dyn_cast<BinderNode>(N))
        Spelling = Binder->getSpelling();
      else if (const auto *Use = dyn_cast<ParameterNode>(N))
        Spelling = Use->getSpelling();
      return Spelling.ends_with(Name);
    });
  };
  std::string Name = Base;
  for (unsigned Number = 2; IsTaken(Name); ++Number)
    Name = Base + "-" + std::to_string(Number);
  auto *Var = B.allocate<Variable>();
  Var->Name = B.save("{}" + Name);
  return Var;
}

const Node *QueryRewriter::makeUse(const Variable *Var, Type Ty) {
  return B.create<ParameterNode>(Ty, {}, B.save("$" + Var->Name.drop_front(2)),
                                 Var);
}

const Node *QueryRewriter::makeBinder(BinderKind Kind, const Variable *Var,
                                      const Node *Value) {
  return B.create<BinderNode>(TypeKind::None, Value, Kind, Var,
                              B.save("$" + Var->Name.drop_front(2)));
}

const Variable *QueryRewriter::bind(const LoopEntry &Entry, const Node *Value,
                                    const Node *Identity, const Twine &Hint) {
  // One from the same place sees the same focus.
  const Frame &There = Frames[Entry.Items ? Entry.Level : 0];
  for (const Node *Clause :
       There.N->getChildren().take_front(Entry.Items ? Entry.Clause : ~0U))
    if (const Node *Known = Identities.lookup(Clause->getBound());
        Known && isSameXPath(Known, Identity))
      return Clause->getBound();
  const Variable *Var = makeVariable(Hint);
  const_cast<Variable *>(Var)->IsGlobal = !Entry.Items;
  Identities[Var] = Identity;
  Pending = {makeBinder(Entry.Items ? BinderKind::Let : BinderKind::Global, Var,
                        Value),
             Entry};
  if (!Entry.Items)
    Pending->second.Level = 0;
  return Var;
}

/// The first part of a path, however deep it is nested.
static const Node *getHead(const Node *N) {
  return isa<PathNode, FilterNode, MappingNode>(N) && !isAbsolutePath(N) &&
                 !N->getChildren().empty()
             ? getHead(N->getChild(0))
             : N;
}

std::optional<double> QueryRewriter::countItems(const Node *N) const {
  const MetaGraph *Graph = Ctx.getCostGraph();
  if (!Graph || Graph->Basis.NumDocuments == 0)
    return std::nullopt;
  auto CountAll = [&](const Node *Set) -> std::optional<double> {
    for (unsigned Hops = 0; Hops < 4 && !getFinalStep(Set); ++Hops)
      if (const BinderNode *Binder = Shapes->findBinder(getHead(Set));
          Binder && Binder->getValue())
        Set = Binder->getValue();
    const StepNode *Last = getFinalStep(Set);
    if (!Last)
      return std::nullopt;
    const Places &Space = Graph->getPlaces();
    PlaceSet At =
        Space.follow(Last->getAxis(), Last->getTest(), Space.getAll());
    double Count = 0;
    for (unsigned P : At.set_bits())
      Count += (*Graph)[Space.getOwner(P)].Size;
    // A name that does not occur may be that of another document.
    return Count > 0 ? std::optional(Count) : std::nullopt;
  };
  std::optional<double> Count = CountAll(N);
  const BinderNode *Start = Shapes->findBinder(getHead(N));
  if (Count && Start && Start->is(BinderKind::For))
    *Count /= CountAll(Start->getValue()).value_or(1);
  return Count;
}

bool QueryRewriter::leave(const Node *Value, unsigned Level, unsigned Index,
                          std::optional<LoopEntry> &Entry) {
  const Node *N = Frames[Level].N;
  auto Pass = [&](unsigned Clause, const Node *Items) {
    std::optional<double> Runs = Items ? countItems(Items) : std::nullopt;
    if (Entry)
      Runs = Runs && Entry->Runs ? std::optional(*Runs * *Entry->Runs)
                                 : std::nullopt;
    Entry = {Level, Clause, Items, Runs};
  };
  if (const auto *Compound = dyn_cast<CompoundNode>(N))
    return Compound->is(CompoundKind::Constructor) &&
           Compound->getNamespaces().empty();
  if (isa<ProgramNode>(N))
    return false;
  auto IsKind = [](const Node *Clause, BinderKind Kind) {
    return isa<BinderNode>(Clause) && cast<BinderNode>(Clause)->is(Kind);
  };
  // `group by` would make a sequence of a variable before it.
  if (llvm::any_of(N->getChildren(), [&](const Node *Clause) {
        return IsKind(Clause, BinderKind::GroupKey);
      }))
    return false;
  for (unsigned I = Index; I-- > 0;) {
    const Node *Clause = N->getChild(I);
    if (usesVariable(Value, Clause->getBound()))
      return false;
    if (IsKind(Clause, BinderKind::For) &&
        (I == 0 || cast<FLWORNode>(N)->is(FLWORKind::Return)))
      Pass(I, Clause->getChild(0));
  }
  if (isa<FunctionNode>(N)) {
    if (!cast<ProgramNode>(Root)->getProlog().IsLibrary &&
        !findFocusReads(Value))
      Pass(0, nullptr);
    return false;
  }
  bool MovesFocus =
      isa<PathNode, FilterNode, MappingNode>(N) &&
      (Index > 0 || isAbsolutePath(N) ||
       (Level + 1 < Frames.size() && isa<StepNode>(Frames[Level + 1].N)));
  if (!MovesFocus)
    return true;
  unsigned Reads = findFocusReads(Value);
  if (Reads && (Reads != reads::Root || !getFocus().IsInSource ||
                !Frames[Level].Focus.IsInSource))
    return false;
  const Node *Step = N->getChild(Index);
  Pass(0, isa<StepNode>(Step) ? Step : N->getChild(Index - (Index > 0)));
  return true;
}

std::optional<LoopEntry> QueryRewriter::findEntry(const Node *Value,
                                                  unsigned Clause) {
  std::optional<LoopEntry> Entry;
  unsigned Level = Frames.size() - 1;
  if (isa<FLWORNode>(Frames[Level].N) && Clause > 0 &&
      !leave(Value, Level, Clause, Entry))
    return Entry;
  while (Level > 0 && leave(Value, Level - 1, Frames[Level - 1].Index, Entry))
    --Level;
  return Entry;
}

QueryShape QueryRewriter::getShapeAt(const Node *Value,
                                     const LoopEntry &Entry) {
  // What the loop starts from is computed as nodes whether or not it runs.
  const Variable *Known = nullptr;
  if (Entry.Items && isa<FLWORNode>(Frames[Entry.Level].N) &&
      isa<PathNode>(Entry.Items) && Entry.Items->getChildren().size() > 1)
    if (const auto *Start = dyn_cast<ParameterNode>(Entry.Items->getChild(0)))
      Known = Start->getVariable();
  return Shapes->get(Value, Frames[Entry.Level].Focus, Known);
}

const Node *QueryRewriter::addBinder(const Node *Loop) {
  auto [Binder, Entry] = *std::exchange(Pending, std::nullopt);
  const auto *FLWOR = dyn_cast<FLWORNode>(Loop);
  if (!isa<ProgramNode>(Loop) && !(FLWOR && FLWOR->is(FLWORKind::Return)))
    return B.create<FLWORNode>(Loop->getType(), {Binder, Loop});
  NodeVector Children(Loop->getChildren());
  Children.insert(Children.begin() + Entry.Clause, Binder);
  return B.withChildren(Loop, Children);
}

/// \p N with the first rewrite that is made in it, or null.
const Node *QueryRewriter::visit(const Node *N, const QueryShape &Focus) {
  if (isCompound(N, CompoundKind::Pragma) ||
      isCompound(N, CompoundKind::Unordered))
    return nullptr;
  Frames.push_back({N, Focus});
  const Node *New = Rewriter(N);
  for (unsigned I = 0; !New && I < N->getChildren().size(); ++I) {
    Frames.back().Index = I;
    if (const Node *Child = N->getChild(I); !Child->getChildren().empty())
      if ((Child = visit(Child, Shapes->getFocusOf(N, I, Focus))))
        New = B.withChild(N, I, Child);
  }
  Frames.pop_back();
  return Pending && Pending->second.Level == Frames.size() ? addBinder(New)
                                                           : New;
}

const Node *
QueryRewriter::run(function_ref<const Node *(const Node *)> Rewrite) {
  Rewriter = Rewrite;
  for (unsigned Count = 0; Count < MostRewritesInQuery; ++Count) {
    Shapes.emplace(Root, Ctx);
    const Node *New = visit(Root, Shapes->getFirstFocus());
    if (!New)
      break;
    Ctx.dropAnalyses(Root);
    Root = New;
  }
  return Root;
}
