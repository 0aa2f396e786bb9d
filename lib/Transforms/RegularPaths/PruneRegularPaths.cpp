//===- PruneRegularPaths.cpp - RPQ(FSA(Q) joined with FSA(M)) -------------===//
//
// Theorem 4.7: turns part*[prop] into part.part[prop] if M has props only
// there.
//
// Every run of the query on a described document is a run of the product, and
// every word of the product is a word of the query. So any language between the
// two gives the same answer. Where the product's own is too long to read, as it
// may be on a cyclic M, states of the product are merged until it is not.
//
// An element may map to any meta node that its tags lead to. If one part in M
// holds only a bolt and another only a nut, part[bolt|nut] must keep both: a
// condition is pruned once, for all the meta nodes where it stands.
//
//===----------------------------------------------------------------------===//

#include "Transforms/RegularPaths/Alphabet.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

/// In steps and comparisons. No longer path is written: it would be some
/// 100 KB of text.
static constexpr uint64_t MaxPrunedSize = 20'000;
/// A path is readable if it has at most twice the user's steps, and about one
/// line of them more.
static constexpr uint64_t ReadableGrowth = 2, ReadableExtra = 24;
/// One attempt may use this fraction of the budget that is left, so that some
/// remains for the other attempts and the other paths.
static constexpr unsigned BudgetShares = 8;

namespace {
/// How much of the product is kept apart, from the most to the least.
enum class Detail { MetaNodes, Cycles, Levels };

/// Prunes one path: the query, or a condition in it.
class PathPruner {
public:
  PathPruner(const Node *Path, bool IsCondition, const Reachability &Reach,
             PassContext &Ctx, Budget &Work)
      : Path(Path), IsCondition(IsCondition), Reach(Reach), Ctx(Ctx),
        B(Ctx.getBuilder()), Work(Work), Alphabet(B) {}

  const Node *run(const PlaceSet &Starts);

private:
  void pruneLetters();
  /// These return null if nothing is left.
  const Node *dropUnused(const Node *N);
  const Node *dropUnusedConditions(const Node *N);
  const Node *dropUnusedBranches(const Node *N, bool AreConditions);
  NFA getCoarseProduct(Detail Kept) const;
  const Node *writeProduct(uint64_t Readable, bool MustWrite);
  const Node *unrollStars(const Node *N, unsigned Rounds);

  const Node *Path;
  bool IsCondition;
  const Reachability &Reach;
  PassContext &Ctx;
  Builder &B;
  Budget &Work;

  PathAutomaton Query;
  ProductNFA Product;
  llvm::BitVector Useful;
  /// What takes the place of each letter that is of use.
  std::map<PathLetter, const Node *> Pruned;
  PathAlphabet Alphabet;
  /// For each letter of the query, that of Alphabet.
  std::vector<Letter> NewLetters;
};
} // namespace

void PathPruner::pruneLetters() {
  std::vector<PlaceSet> Stands(Query.Letters.size());
  for (unsigned S : Useful.set_bits())
    for (NFA::Edge E : Product.Joint.States[S].Edges)
      if (Useful.test(E.To)) {
        Stands[E.On].resize(Reach.getSpace().size());
        Stands[E.On].set(Product.Pairs[S].second);
      }
  for (auto [L, Places] : llvm::zip(Query.Letters, Stands)) {
    NewLetters.push_back(LeftOut);
    if (Places.empty())
      continue;
    const Node *New = L.N;
    if (L.IsCondition && New->getType().is(TypeKind::NodeSet))
      New = PathPruner(New, true, Reach, Ctx, Work).run(Places);
    Pruned[L] = New;
    NewLetters.back() = Alphabet.getLetter({New, L.IsCondition});
  }
}

const Node *PathPruner::dropUnusedBranches(const Node *N, bool AreConditions) {
  NodeVector Left;
  for (const Node *Child : N->getChildren())
    if (const Node *New =
            AreConditions ? dropUnusedConditions(Child) : dropUnused(Child))
      Left.push_back(New);
  if (Left.size() < 2)
    return Left.empty() ? nullptr : Left[0];
  return B.withChildren(N, Left);
}

const Node *PathPruner::dropUnusedConditions(const Node *N) {
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (!Logical) {
    auto It = Pruned.find({N, /*IsCondition=*/true});
    return It == Pruned.end() ? nullptr : It->second;
  }
  if (!Logical->isAnd())
    return dropUnusedBranches(N, /*AreConditions=*/true);
  NodeVector Left;
  for (const Node *Old : N->getChildren()) {
    const Node *New = dropUnusedConditions(Old);
    if (!New)
      return nullptr;
    if (New == Old || !isEmptyPath(New) ||
        (Left.empty() && Old == N->getChildren().back()))
      Left.push_back(New);
  }
  return Left.size() == 1 ? Left[0] : B.withChildren(N, Left);
}

const Node *PathPruner::dropUnused(const Node *N) {
  if (isa<UnionNode>(N))
    return dropUnusedBranches(N, /*AreConditions=*/false);
  if (isa<ClosureNode>(N)) {
    const Node *Body = dropUnused(N->getChild(0));
    if (Body && containsNode(Body, llvm::IsaPred<StepNode>))
      return B.withChildren(N, Body);
    return B.create<PathNode>(TypeKind::NodeSet, {}, /*Absolute=*/false);
  }
  if (isa<StepNode>(N) && !Pruned.count({N, /*IsCondition=*/false}))
    return nullptr;
  NodeVector Left;
  for (auto [Index, Old] : llvm::enumerate(N->getChildren())) {
    bool IsBase = isa<FilterNode>(N) && Index == 0;
    const Node *New = isa<PathNode>(N) || IsBase ? dropUnused(Old)
                                                 : dropUnusedConditions(Old);
    if (!New)
      return nullptr;
    if (New == Old || IsBase || !isEmptyPath(New))
      Left.push_back(New);
  }
  return Left.size() == 1 && !isa<StepNode>(N) ? Left[0]
                                               : B.withChildren(N, Left);
}

/// For each component of \p A, the most components on a way that leads to it.
static std::vector<unsigned> findLevels(const NFA &A,
                                        ArrayRef<unsigned> Components) {
  NFA Outline = mergeStates(A, Components);
  std::vector<unsigned> Levels(Outline.size(), 0);
  for (unsigned C = 0; C < Outline.size(); ++C)
    for (NFA::Edge E : Outline.States[C].Edges)
      if (E.To != C)
        Levels[E.To] = std::max(Levels[E.To], Levels[C] + 1);
  return Levels;
}

NFA PathPruner::getCoarseProduct(Detail Kept) const {
  std::vector<unsigned> Components = findComponents(Product.Joint),
                        Levels = findLevels(Product.Joint, Components),
                        Classes(Product.Joint.size(), LeftOut);
  std::map<std::pair<unsigned, unsigned>, unsigned> Numbers;
  // Only states that stand for one state of the query are merged.
  for (unsigned S : Useful.set_bits()) {
    std::pair<unsigned, unsigned> Key = Product.Pairs[S];
    if (Kept != Detail::MetaNodes)
      Key.second =
          Kept == Detail::Cycles ? Components[S] : Levels[Components[S]];
    Classes[S] = Numbers.try_emplace(Key, Numbers.size()).first->second;
  }
  return relabel(mergeStates(Product.Joint, Classes), NewLetters);
}

/// The most detailed form of the product that is no longer than \p Readable.
/// Failing that, with \p MustWrite, the shortest.
const Node *PathPruner::writeProduct(uint64_t Readable, bool MustWrite) {
  RegexPool Pool(Alphabet.getWeights());
  const Regex *Best = nullptr;
  for (Detail Kept : {Detail::MetaNodes, Detail::Cycles, Detail::Levels}) {
    NFA Words = getCoarseProduct(Kept);
    // A condition holds as soon as it finds one node.
    for (NFA::State &S : Words.States)
      if (IsCondition && S.Accepts)
        S.Edges.clear();
    uint64_t Steps = Work.getLeft() / BudgetShares;
    Budget Share(Steps);
    std::optional<NFA> Reduced = reduce(Words, Share);
    // An automaton with twice as many states seldom has so short a form.
    const Regex *R = Reduced && (MustWrite || Reduced->size() <= 2 * Readable)
                         ? findShortRegex(*Reduced, Pool, Share)
                         : nullptr;
    Work.spend(Steps - Share.getLeft());
    if (R && (!Best || R->Size < Best->Size))
      Best = R;
    if (Best && Best->Size <= Readable)
      break;
  }
  if (!Best || Best->Size > (MustWrite ? MaxPrunedSize : Readable))
    return nullptr;
  return Alphabet.buildPath(Best, Pool);
}

/// Puts ()|r, \p Rounds times over, for each r* outside conditions. Returns
/// null if that is too long.
const Node *PathPruner::unrollStars(const Node *N, unsigned Rounds) {
  NodeVector Children(N->getChildren());
  for (auto [Index, Child] : llvm::enumerate(Children))
    if (!isa<StepNode>(N) && (Index == 0 || !isa<FilterNode>(N)) &&
        !(Child = unrollStars(Child, Rounds)))
      return nullptr;
  if (!isa<ClosureNode>(N))
    return B.withChildren(N, Children);
  if (!Work.spend(Rounds * measurePath(Children[0])) ||
      Rounds * measurePath(Children[0]) > MaxPrunedSize)
    return nullptr;
  Children.insert(Children.begin(), B.create<PathNode>(TypeKind::NodeSet, {},
                                                       /*Absolute=*/false));
  NodeVector Copies(Rounds, B.create<UnionNode>(TypeKind::NodeSet, Children));
  return B.create<PathNode>(TypeKind::NodeSet, Copies, /*Absolute=*/false);
}

/// Whether \p N has a star outside its conditions.
static bool hasOwnStar(const Node *N) {
  if (isa<FilterNode>(N))
    return hasOwnStar(N->getChild(0));
  return isa<ClosureNode>(N) ||
         (!isa<StepNode>(N) && llvm::any_of(N->getChildren(), hasOwnStar));
}

const Node *PathPruner::run(const PlaceSet &Starts) {
  std::optional<PathAutomaton> Built = PathAutomaton::build(Path, Work);
  std::optional<ProductNFA> Joined =
      Built ? Built->join(Reach, Starts, Work) : std::nullopt;
  if (!Joined) {
    Ctx.remark(Path->getRange(), "budget",
               "left alone: its product with the meta-level is too large");
    return Path;
  }
  Query = std::move(*Built);
  Product = std::move(*Joined);
  Useful = findUsefulStates(Product.Joint);
  if (Useful.none())
    return isa<UnionNode>(Path) && Path->getChildren().empty()
               ? Path
               : B.create<UnionNode>(TypeKind::NodeSet, {});
  pruneLetters();

  // The user's own text, less what is never used, may say all there is to say.
  const Node *Trimmed = dropUnused(Path);
  NFA Exact = getCoarseProduct(Detail::MetaNodes);
  bool MustLoseStar = hasOwnStar(Trimmed) && !hasCycle(Exact);
  Budget Share(Work.getLeft() / BudgetShares);
  if (!MustLoseStar &&
      isIncluded(relabel(Query.Words, NewLetters), Exact, Share) == true)
    return Trimmed;
  uint64_t Readable = std::min(
      ReadableExtra + ReadableGrowth * measurePath(Trimmed), MaxPrunedSize);
  const Node *Written = writeProduct(Readable, MustLoseStar);
  if (MustLoseStar && (!Written || measurePath(Written) > Readable)) {
    // No star goes round more often than the longest word has letters.
    const Node *Unrolled = unrollStars(
        Trimmed, *llvm::max_element(findLevels(Exact, findComponents(Exact))));
    if (Unrolled && measurePath(Unrolled) <
                        (Written ? measurePath(Written) : MaxPrunedSize))
      Written = Unrolled;
  }
  if (Written)
    return Written;
  Ctx.remark(Path->getRange(), "too-long",
             "kept this path's shape: spelling out all that the meta-level "
             "allows would be too long to read");
  return Trimmed;
}

const Node *qopt::pruneRegularPaths(const Node *Root, PassContext &Ctx,
                                    const PassOptions &Settings) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Ctx.getTarget().hasRegularPaths() || !Scope || !Scope->Space)
    return Root;
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (!Reach.isKnown())
    return Root;
  Budget Work(Settings.getCount("max-steps"));
  const Node *New =
      PathPruner(Root, false, Reach, Ctx, Work).run(Scope->Context);
  // The output must be a query that qopt reads.
  if (New->getDepth() > std::max(Root->getDepth(), limits::MaxNesting)) {
    Ctx.remark(Root->getRange(), "too-long",
               "left alone: the pruned path would be nested too deeply");
    return Root;
  }
  if (New != Root)
    Ctx.remark(Root->getRange(), "pruned",
               "kept only the ways that the meta-level allows");
  return New;
}
