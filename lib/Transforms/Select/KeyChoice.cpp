//===- KeyChoice.cpp - Picks the lists of keys that pay -------------------===//
//
// By the estimates of JoinCost, and on PostgreSQL by EXPLAIN too. Every
// candidate is right, so nothing here bears on the answer.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/KeyChoice.h"
#include "Transforms/Select/Pruning.h"
#include "qopt/Analysis/MetaAnswers.h"
#include "qopt/Analysis/Planner.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/SelectCosts.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// Two estimates within this factor count as the same, and the shorter query
/// wins.
static constexpr double CostNoise = 1.05;
/// An engine knows far less of a subquery than of a list, so a live filter must
/// promise this much more.
static constexpr double LiveGainFactor = 2;
/// What PostgreSQL's EXPLAIN must promise, or fear, to overrule the estimates.
static constexpr double PlannerGainFactor = 2;
/// A filter that keeps no more than this is taken to pay under any plan.
static constexpr double MaxUnweighedShare = 0.05;

namespace {
class KeyChoice {
public:
  KeyChoice(const Node *Root, const Region &R, ArrayRef<MetaJoin> Joins,
            llvm::MutableArrayRef<KeyCandidate> Candidates, PassContext &Ctx)
      : Root(Root), R(R), Joins(Joins), Candidates(Candidates), Ctx(Ctx),
        Answers(MetaAnswers::get(Ctx)),
        Cost(R, Joins, Ctx.getAnalysis<MatchViews>(Root), Ctx) {}

  std::vector<const KeyCandidate *> run();

private:
  /// What EXPLAIN says of some filters.
  struct Verdict {
    std::optional<double> Gain;
    StringRef Risk;
  };

  std::vector<KeyFilter> getFiltersWith(ArrayRef<const KeyCandidate *> Chosen);
  double getSkew(const KeyCandidate &C);
  const Node *apply(ArrayRef<const KeyCandidate *> Chosen);
  Verdict askPlanner(ArrayRef<const KeyCandidate *> Chosen);
  const KeyCandidate *findMissedGain();
  void choosePruning();
  std::vector<const KeyCandidate *> chooseByEstimates();
  std::vector<const KeyCandidate *> chooseByCost();
  std::vector<const KeyCandidate *> chooseAll() const;

  const Node *Root;
  const Region &R;
  ArrayRef<MetaJoin> Joins;
  llvm::MutableArrayRef<KeyCandidate> Candidates;
  PassContext &Ctx;
  MetaAnswers &Answers;
  JoinCost Cost;
  std::vector<KeyFilter> Present;
  /// What choosePruning() has taken.
  std::vector<const KeyCandidate *> Pruning;
  /// Those that would not pay, and why.
  std::vector<std::pair<const KeyCandidate *, std::string>> Refused;
};
} // namespace

SourceRange qopt::getObjectRange(const Region &R, unsigned Object) {
  const SourceNode *Source = R.Objects[Object].Source;
  return Source->getItemRange().isValid() ? Source->getItemRange()
                                          : Source->getRange();
}

void qopt::remarkUnrestricted(const Region &R, unsigned Object, StringRef Name,
                              const Twine &Why, PassContext &Ctx) {
  Ctx.remark(getObjectRange(R, Object), Name,
             "did not restrict '" + R.getName(Object) + "': " + Why);
}

std::vector<KeyFilter>
KeyChoice::getFiltersWith(ArrayRef<const KeyCandidate *> Chosen) {
  std::vector<KeyFilter> Filters;
  for (const KeyCandidate *C : Chosen)
    Filters.push_back(C->Filter);
  for (auto [Index, Filter] : llvm::enumerate(Present))
    if (Index >= Joins.size() ||
        llvm::none_of(Chosen, [&, J = &Joins[Index]](const KeyCandidate *C) {
          return llvm::is_contained(C->Replaces, J);
        }))
      Filters.push_back(Filter);
  return Filters;
}

/// How many times more rows its keys have than as many keys have on average,
/// which is all that a planner knows of them through a join.
double KeyChoice::getSkew(const KeyCandidate &C) {
  std::optional<double> All =
      Answers.countKeys(*Ctx.getTables().getLink(C.Filter.Link),
                        getObjectRange(R, C.Filter.Object));
  return All && C.NumFound && C.Filter.Share
             ? C.Filter.Share * *All / C.NumFound
             : 1;
}

/// The statement with these filters, and without the joins that they replace.
const Node *KeyChoice::apply(ArrayRef<const KeyCandidate *> Chosen) {
  SelectEdits Trial(Ctx.getBuilder());
  SourceSet Dropped;
  for (const KeyCandidate *C : Chosen) {
    Trial.restrict(R.Objects[C->Filter.Object].Anchor, C->Condition, {});
    for (const MetaJoin *Join : C->Replaces)
      if (SourceSet Moved;
          planSourceRemoval(R, *Join, Ctx.getSource(), Dropped, Moved).empty())
        Trial.dropJoin(R, *Join, Moved);
  }
  return Trial.apply(Root);
}

KeyChoice::Verdict
KeyChoice::askPlanner(ArrayRef<const KeyCandidate *> Chosen) {
  if (Ctx.getTarget().Engine != Dialect::Postgres ||
      Ctx.getTarget().Family != TargetFamily::SQL)
    return {};
  // It knows no more of a subquery's keys than of a join's.
  double Skew = Chosen.size() == 1 && Chosen[0]->Form != BindKind::Live
                    ? getSkew(*Chosen[0])
                    : 1;
  const Node *New = apply(Chosen);
  return {explainGain(Root, New, Ctx, Skew),
          findPlanRisk(Root, New, Ctx, Skew)};
}

/// The estimates take the engine's plan to be good. It may not be if the keys
/// are far rarer than most, or if they would prune partitions.
const KeyCandidate *KeyChoice::findMissedGain() {
  for (const KeyCandidate &C : Candidates)
    if (C.Form != BindKind::Live && C.Filter.NumKeys <= MaxCheapKeys &&
        !llvm::is_contained(Pruning, &C) &&
        (C.PartitionKey && C.Form == BindKind::Literal
             ? C.Filter.Share <= MaxPruningShare
             : getSkew(C) * PlannerGainFactor < 1))
      if (Verdict V = askPlanner(&C);
          V.Risk.empty() && V.Gain.value_or(0) >= PlannerGainFactor)
        return &C;
  return nullptr;
}

/// Takes each list that prunes as the query runs, if it leaves the plan alone.
/// So the other lists can be weighed without these.
void KeyChoice::choosePruning() {
  for (KeyCandidate &C : Candidates) {
    if (!C.Pruning || C.Filter.NumKeys > MaxCheapKeys ||
        C.Filter.Share > MaxPruningShare)
      continue;
    const Node *Without = apply(Pruning), *Plain = C.Condition;
    C.Condition = C.Pruning;
    Pruning.push_back(&C);
    StringRef Loss = findPruningLoss(Without, apply(Pruning), *C.PartitionKey,
                                     C.Filter.Share, Ctx);
    if (!Loss.empty()) {
      Refused.emplace_back(&C, Loss);
      Pruning.pop_back();
      C.Condition = Plain;
    }
  }
}

/// Whether an OR reads \p Object and another table, as a join inside it would.
static bool isJoinedUnderOr(const Region &R, unsigned Object) {
  return llvm::any_of(R.Conditions, [&](const Region::Condition &C) {
    auto IsOwn = [&](const Region::Read &Read) {
      return Read.Value.Object == Object;
    };
    return isa<LogicalNode>(skipParens(C.Text)) &&
           llvm::any_of(C.Reads, IsOwn) && !llvm::all_of(C.Reads, IsOwn);
  });
}

/// Starts from all the filters that could pay, and takes out each that the plan
/// does about as well without.
std::vector<const KeyCandidate *> KeyChoice::chooseByEstimates() {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  std::vector<const KeyCandidate *> Chosen;
  for (const KeyCandidate &C : Candidates) {
    if (!Cost.weighs(C.Filter.Object) || llvm::is_contained(Pruning, &C))
      continue;
    // Engines find a join that each side of an OR has. The estimates do not.
    if (C.Replaces.empty() && isJoinedUnderOr(R, C.Filter.Object))
      Refused.emplace_back(&C, "the engine may join it through an OR");
    else if (C.Filter.Share <= Costs.MaxShare &&
             C.Filter.NumKeys <= MaxCheapKeys)
      Chosen.push_back(&C);
    else
      Refused.emplace_back(
          &C, llvm::formatv("its {0} would keep about {1:P0} of the rows",
                            pluralize(uint64_t(C.NumFound), "key"),
                            C.Filter.Share));
  }
  if (Chosen.empty())
    return {};
  Present = Cost.getPresentFilters();
  double Best = Cost.plan(getFiltersWith(Chosen), true).Cost;
  // The filters that keep the most go first.
  llvm::stable_sort(Chosen, [](const KeyCandidate *A, const KeyCandidate *B) {
    return A->Filter.Share < B->Filter.Share;
  });
  for (size_t I = Chosen.size(); I--;) {
    // A list that replaces a join is weighed with all the others, below.
    if (!Chosen[I]->Replaces.empty() && Chosen[I]->Form == BindKind::Literal)
      continue;
    std::vector<const KeyCandidate *> Fewer = Chosen;
    Fewer.erase(Fewer.begin() + I);
    if (Cost.plan(getFiltersWith(Fewer), true).Cost <= Best * CostNoise) {
      Refused.emplace_back(Chosen[I], "the plan does as well without");
      Chosen = std::move(Fewer);
    }
  }
  double Gain = Cost.plan(Present, false).Cost /
                Cost.plan(getFiltersWith(Chosen), true).Cost;
  bool IsLive = llvm::any_of(
      Chosen, [](const KeyCandidate *C) { return C->Form == BindKind::Live; });
  if (Gain >= Costs.MinGain * (IsLive ? LiveGainFactor : 1))
    return Chosen;
  for (const KeyCandidate *C : Chosen)
    Refused.emplace_back(
        C, llvm::formatv("the expected speed-up is only {0:F1}x", Gain));
  return {};
}

std::vector<const KeyCandidate *> KeyChoice::chooseByCost() {
  choosePruning();
  std::vector<const KeyCandidate *> Chosen = chooseByEstimates();
  if (Chosen.empty()) {
    if (const KeyCandidate *Missed = findMissedGain())
      Chosen = {Missed};
  } else if (auto [Gain, Risk] = askPlanner(Chosen);
             Gain && (!Risk.empty() || *Gain * PlannerGainFactor < 1)) {
    for (const KeyCandidate *C : std::exchange(Chosen, {}))
      Refused.emplace_back(
          C, Risk.empty()
                 ? llvm::formatv("EXPLAIN expects a speed-up of {0:F1}x", *Gain)
                       .str()
                 : Risk.str());
  }
  llvm::SmallPtrSet<const KeyCandidate *, 8> Done(Chosen.begin(), Chosen.end());
  for (const auto &[C, Why] : Refused)
    if (Done.insert(C).second)
      remarkUnrestricted(R, C->Filter.Object, "no-gain", Why, Ctx);
  llvm::append_range(Chosen, Pruning);
  return Chosen;
}

std::vector<const KeyCandidate *> KeyChoice::chooseAll() const {
  std::vector<const KeyCandidate *> Chosen;
  for (const KeyCandidate &C : Candidates) {
    // A meta table that is about to go needs no filter of its own.
    auto Goes = [&](const KeyCandidate &Other) {
      return llvm::any_of(Other.Replaces, [&](const MetaJoin *J) {
        return llvm::is_contained(J->Members, C.Filter.Object);
      });
    };
    if (llvm::none_of(Candidates, Goes))
      Chosen.push_back(&C);
  }
  return Chosen;
}

std::vector<const KeyCandidate *> KeyChoice::run() {
  bool ByCost = !Ctx.rewritesAlways() && !Chooser(Ctx).explores();
  for (KeyCandidate &C : Candidates)
    if (C.Pruning && Chooser(Ctx).explores() &&
        Chooser(Ctx).toss(getObjectRange(R, C.Filter.Object), 1))
      C.Condition = C.Pruning;
  std::vector<const KeyCandidate *> Chosen =
      ByCost && Cost.isAvailable() ? chooseByCost() : chooseAll();
  if (Chooser(Ctx).explores())
    llvm::erase_if(Chosen, [&](const KeyCandidate *C) {
      return !Chooser(Ctx).toss(R.Owner->getRange(), C - Candidates.data());
    });
  // Where no plan can be weighed, the share of the rows must decide.
  if (ByCost && !Cost.isAvailable())
    llvm::erase_if(Chosen, [](const KeyCandidate *C) {
      return C->Filter.Share > MaxUnweighedShare ||
             C->Filter.NumKeys > MaxCheapKeys;
    });
  llvm::sort(Chosen, [](const KeyCandidate *A, const KeyCandidate *B) {
    return std::pair(A->Filter.Object, A) < std::pair(B->Filter.Object, B);
  });
  return Chosen;
}

std::vector<const KeyCandidate *> qopt::chooseKeyFilters(
    const Node *Root, const Region &R, ArrayRef<MetaJoin> Joins,
    llvm::MutableArrayRef<KeyCandidate> Candidates, PassContext &Ctx) {
  return KeyChoice(Root, R, Joins, Candidates, Ctx).run();
}
