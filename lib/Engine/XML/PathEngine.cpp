//===- PathEngine.cpp - Runs a regular path query on a graph --------------===//

#include "qopt/Engine/PathEngine.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

/// Ten times the optimizer's budget for automata: it may give up and leave a
/// query alone, but the engine has no other way to run one.
static constexpr uint64_t CompilingSteps = 200'000'000;

bool CompiledPath::addMachine(const Node *Path, Budget &Work) {
  std::optional<PathAutomaton> A = PathAutomaton::build(Path, Work);
  if (!A)
    return false;
  std::vector<Test> Tests;
  for (auto [N, IsCondition] : A->Letters) {
    Test &T = Tests.emplace_back();
    if (!IsCondition) {
      const NodeTest &Name = cast<StepNode>(N)->getTest();
      if (std::optional<unsigned> Tag =
              Document->findName(Name.URI, Name.Local))
        T = {Test::Tag, *Tag};
    } else if (const auto *Comparison = dyn_cast<BinaryNode>(N)) {
      T = {Test::Value, 0, Comparison};
    } else if (isa<LiteralNode>(N)) {
      T.Kind = isBooleanLiteral(N, true) ? Test::Always : Test::Never;
    } else if (addMachine(N, Work)) {
      T = {Test::Path, unsigned(Machines.size() - 1)};
    } else {
      return false;
    }
  }
  Machines.push_back({std::move(A->Words), std::move(Tests)});
  return true;
}

Expected<CompiledPath> CompiledPath::compile(const Node *Query,
                                             const DocumentGraph &Document) {
  CompiledPath Compiled(Document);
  Budget Work(CompilingSteps);
  if (!Compiled.addMachine(Query, Work))
    return makeError("", "too-large", "the query's automaton is too large");
  const Machine &Down = Compiled.Machines.back();
  Machine Up{mirror(Down.Words), Down.Tests, /*GoesUp=*/true};
  Compiled.Machines.push_back(std::move(Up));
  return Compiled;
}

/// One run of the query.
class CompiledPath::Search {
public:
  /// An element, and a state of a machine.
  using Position = std::pair<unsigned, unsigned>;

  explicit Search(const CompiledPath &Query)
      : Query(Query), Document(*Query.Document),
        Answers(Query.Machines.size()) {}

  /// Whether the machine can go from \p Element to a position that accepts.
  bool succeedsFrom(unsigned M, unsigned Element);
  void visitMoves(const Machine &M, Position From,
                  function_ref<void(Position)> Visit);

private:
  bool holds(const Test &T, unsigned Element);
  void explore(unsigned M, Position Start);

  const CompiledPath &Query;
  const DocumentGraph &Document;
  /// For each machine, whether it succeeds from the positions seen so far.
  std::vector<llvm::DenseMap<Position, bool>> Answers;
};

bool CompiledPath::Search::holds(const Test &T, unsigned Element) {
  if (T.Kind == Test::Path)
    return succeedsFrom(T.Number, Element);
  if (T.Kind != Test::Value)
    return T.Kind == Test::Always;
  const NodeTest &Name = cast<StepNode>(T.Comparison->getLeft())->getTest();
  return Document.getAttribute(Element, Name.URI, Name.Local) ==
         cast<LiteralNode>(T.Comparison->getRight())->getValue();
}

void CompiledPath::Search::visitMoves(const Machine &M, Position From,
                                      function_ref<void(Position)> Visit) {
  const DocumentGraph::Element &Here = Document[From.first];
  for (NFA::Edge E : M.Words.States[From.second].Edges) {
    const Test &T = M.Tests[E.On];
    if (T.Kind != Test::Tag) {
      if (holds(T, From.first))
        Visit({From.first, E.To});
    } else if (!M.GoesUp) {
      for (unsigned Child : Here.Children)
        if (Document[Child].Name->Expanded == T.Number)
          Visit({Child, E.To});
    } else if (Here.Name->Expanded == T.Number) {
      for (unsigned Parent : Here.Parents)
        Visit({Parent, E.To});
    }
  }
}

/// Finds the answer for each position that \p Start leads to, so that none is
/// ever explored twice.
void CompiledPath::Search::explore(unsigned M, Position Start) {
  const Machine &Rules = Query.Machines[M];
  llvm::DenseMap<Position, bool> &Known = Answers[M];
  SmallVector<Position, 8> Open = {Start}, Good;
  // Each move, with its target first.
  SmallVector<std::pair<Position, Position>, 8> Moves;
  Known[Start] = false;
  while (!Open.empty()) {
    Position From = Open.pop_back_val();
    if (Rules.Words.States[From.second].Accepts &&
        (!Rules.GoesUp || From.first == DocumentGraph::Root)) {
      Good.push_back(From);
      continue;
    }
    visitMoves(Rules, From, [&](Position To) {
      auto [It, IsNew] = Known.try_emplace(To, false);
      if (IsNew)
        Open.push_back(To);
      if (It->second)
        Good.push_back(From);
      else
        Moves.emplace_back(To, From);
    });
  }
  if (!Good.empty())
    llvm::sort(Moves);
  while (!Good.empty()) {
    Position To = Good.pop_back_val();
    if (std::exchange(Known[To], true))
      continue;
    for (auto *It = llvm::lower_bound(Moves, std::pair(To, Position()));
         It != Moves.end() && It->first == To; ++It)
      Good.push_back(It->second);
  }
}

bool CompiledPath::Search::succeedsFrom(unsigned M, unsigned Element) {
  return llvm::any_of(Query.Machines[M].Words.Starts, [&](unsigned State) {
    if (!Answers[M].count({Element, State}))
      explore(M, {Element, State});
    return Answers[M].lookup({Element, State});
  });
}

std::vector<unsigned> CompiledPath::select() const {
  const Machine &Down = Machines[Machines.size() - 2];
  Search Run(*this);
  std::vector<llvm::BitVector> Seen(Down.Words.size());
  std::vector<Search::Position> Open;
  std::vector<unsigned> Selected;
  auto Visit = [&](Search::Position To) {
    auto [Element, State] = To;
    if (Seen[State].empty())
      Seen[State].resize(Document->size());
    if (Seen[State].test(Element))
      return;
    Seen[State].set(Element);
    Open.push_back(To);
    if (Down.Words.States[State].Accepts)
      Selected.push_back(Element);
  };
  for (unsigned State : Down.Words.Starts)
    Visit({DocumentGraph::Root, State});
  for (size_t I = 0; I < Open.size(); ++I)
    Run.visitMoves(Down, Open[I], Visit);
  llvm::sort(Selected);
  Selected.erase(llvm::unique(Selected), Selected.end());
  return Selected;
}

std::vector<unsigned>
CompiledPath::selectAmong(ArrayRef<unsigned> Candidates) const {
  Search Run(*this);
  std::vector<unsigned> Selected;
  for (unsigned Element : Candidates)
    if (Run.succeedsFrom(Machines.size() - 1, Element))
      Selected.push_back(Element);
  llvm::sort(Selected);
  return Selected;
}
