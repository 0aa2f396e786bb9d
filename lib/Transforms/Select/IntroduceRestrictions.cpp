//===- IntroduceRestrictions.cpp - Pushes down what M(Q) returns ----------===//
//
// Each described table gains a filter on its link, with the keys that the
// description query returns for it (Corollary 3.6). With no database to ask,
// it gains what the schema's constraints imply.
//
// A filter can drop a row that has no meta-object, so a table gets one only if
// its link is total or the query joins along it. Part 30, of no type, may hold
// a red body though no type but a car can.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/DerivedRestrictions.h"
#include "qopt/Analysis/JoinCost.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/Analysis/Planner.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/SelectCosts.h"
#include "qopt/Transforms/Passes.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// Longer lists take the engine longer to plan than they save.
static constexpr size_t MaxCheapKeys = 1000;
/// Two estimates within this factor count as the same, and the shorter query
/// wins.
static constexpr double CostNoise = 1.05;
/// An engine knows far less of a subquery than of a list, so a live filter must
/// promise this much more.
static constexpr double LiveGainFactor = 2;
/// What PostgreSQL's EXPLAIN must promise, or fear, to overrule the estimates.
static constexpr double PlannerGainFactor = 2;
/// A filter that prunes partitions may pay though it keeps this share.
static constexpr double MaxPruningShare = 0.5;
/// A filter that keeps no more than this is taken to pay under any plan.
static constexpr double MaxUnweighedShare = 0.05;

namespace {
/// A filter that is proved, and could be added.
struct Candidate {
  KeyFilter Filter;
  const Node *Condition;
  /// The meta-level joins that it would make redundant.
  SmallVector<const MetaJoin *, 1> Replaces;
  bool CanGoStale;
  BindKind Form;
  bool IsRange = false;
  /// How many keys the description query returns today.
  double NumFound = 0;
};

class RegionRestrictor {
public:
  RegionRestrictor(const Node *Root, const Region &R, PassContext &Ctx,
                   KeyConditions &Conditions)
      : Root(Root), R(R), Ctx(Ctx), Views(Ctx.getAnalysis<MatchViews>(Root)),
        Answers(MetaAnswers::get(Ctx)), Conditions(Conditions),
        Joins(findMetaJoins(R, Views, Ctx)), Cost(R, Joins, Views, Ctx) {}

  /// Returns whether the meta-level had anything to say.
  bool run(SelectEdits &Edits);

private:
  std::optional<Candidate> propose(const Region::Edge &Link);
  std::vector<KeyFilter> getFiltersWith(ArrayRef<const Candidate *> Chosen);
  std::vector<const Candidate *> chooseByCost();
  std::vector<const Candidate *> chooseByEstimates();
  std::vector<const Candidate *> chooseAll() const;
  void addRange(Candidate &C, NodeList Link, ArrayRef<Row> Keys, bool IsForced);
  double getSkew(const Candidate &C);
  /// What EXPLAIN says of some filters.
  struct Verdict {
    std::optional<double> Gain;
    StringRef Risk;
  };
  Verdict askPlanner(ArrayRef<const Candidate *> Chosen);
  const Candidate *findMissedGain();
  SourceRange getRange(unsigned Object) const {
    const SourceNode *Source = R.Objects[Object].Source;
    return Source->getItemRange().isValid() ? Source->getItemRange()
                                            : Source->getRange();
  }
  void holdBack(unsigned Object, StringRef Name, const Twine &Why) {
    Ctx.remark(getRange(Object), Name,
               "did not restrict '" + R.getName(Object) + "': " + Why);
  }
  void explainUndescribed();

  const Node *Root;
  const Region &R;
  PassContext &Ctx;
  const MatchViews &Views;
  MetaAnswers &Answers;
  KeyConditions &Conditions;
  std::vector<MetaJoin> Joins;
  JoinCost Cost;
  std::vector<Candidate> Candidates;
  std::vector<KeyFilter> Present;
  /// Those that would not pay, and why.
  std::vector<std::pair<const Candidate *, std::string>> Refused;
};
} // namespace

std::optional<Candidate> RegionRestrictor::propose(const Region::Edge &Link) {
  const MetaQuery &Query = Ctx.getAnalysis<MLift>(Root).get(R);
  const TableMap::Link *Mapped = Ctx.getTables().getLink(Link.Via);
  const Region::Object &O = R.Objects[Link.From];
  if (Mapped && Mapped->To->RowsVary)
    holdBack(Link.From, "rows-vary",
             "sessions may see different rows in '" + Mapped->To->Name + "'");
  if (!Mapped || !Query.has(Link.To) ||
      Ctx.getTables().getTable(R.Objects[Link.To].Of) != Mapped->To ||
      llvm::any_of(R.Restrictions, [&](const RestrictionNode *N) {
        return N->getInfo().Var == O.getVariable() &&
               N->getInfo().Link == Link.Via;
      }))
    return std::nullopt;
  const Node *SQL = Query.select(Link.To, Mapped->Key);
  BindKind Form = getBindKind(SQL, Ctx);
  Candidate C{{Link.From, Link.Via, 1, 1, false},
              nullptr,
              {},
              Form == BindKind::Literal || Query.usesObservedPairs(),
              Form};
  bool NeedsFilter = false;
  for (const MetaJoin &J : Joins)
    if (Form != BindKind::Checked && J.Object == Link.From &&
        J.Link == Link.Via && J.Obstacle.empty() && Query.has(J.Members[0]) &&
        Query.getComponent(J.Members[0]) == Query.getComponent(Link.To)) {
      C.Replaces.push_back(&J);
      NeedsFilter |= J.Filters || O.IsOuterJoined || !isTotal(*Link.Via, Ctx);
    }
  // Joins alone seldom rule out enough to be worth the asking.
  if (Ctx.rewritesAlways() ? !Query.constrains(Link.To) && !NeedsFilter
                           : Query.getFilters(Link.To).empty())
    return std::nullopt;
  if (!mayName(R, Ctx.getTables(), *Mapped->From, Mapped->Columns)) {
    holdBack(Link.From, "not-granted",
             "a role that can run the query may not read its link");
    return std::nullopt;
  }
  if (Form != BindKind::Literal && !mayEmbed(SQL, R, Ctx)) {
    holdBack(Link.From, "not-granted",
             "a role that can run the query may not read its meta tables");
    return std::nullopt;
  }
  NodeVector Columns = Conditions.readLink(R, Link.From, Link.Via);
  if (Columns.empty()) {
    holdBack(Link.From, "link-unlike-key",
             "its link and the key differ in type or collation, or have a type "
             "that qopt does not know");
    return std::nullopt;
  }

  SourceRange At = getRange(Link.From);
  const MetaAnswers::Keys *Keys = Answers.run(SQL, At);
  if (!Keys && Answers.isAvailable())
    return std::nullopt;
  if (Keys) {
    C.NumFound = C.Filter.NumKeys = Keys->Rows.size();
    const Node *Written =
        O.Table ? findWrittenKeys(R, Link.From, *Mapped) : nullptr;
    if (Written && Written->getChildren().size() - 1 <= Keys->Rows.size())
      return std::nullopt;
    bool SaysNothing =
        C.Filter.NumKeys >= Answers.countKeys(*Mapped, At).value_or(0);
    if ((SaysNothing && !NeedsFilter) ||
        (Keys->Rows.empty() && Form == BindKind::Literal))
      return std::nullopt;
    C.Filter.Share = Answers.estimateShare(*Link.Via, *Keys, At);
  }
  if (Form == BindKind::Checked && Keys && !Keys->IsCutShort &&
      (C.Condition =
           Conditions.isAmongChecked(Columns, Keys->Rows, SQL, O.Anchor)))
    return C;
  // What cannot be checked can be live.
  bool IsLive = Form != BindKind::Literal;
  C.Form = IsLive ? BindKind::Live : Form;
  if (IsLive && !O.Table) {
    const Node *Description = buildDescription(R, Link.To, Ctx.getBuilder());
    // That query leaves out what the language cannot say, and so covers
    // nothing.
    C.Replaces.clear();
    C.Condition = Ctx.getBuilder().create<InQueryNode>(
        TypeKind::Boolean, {Columns[0]->getChild(0), Description});
  } else if (IsLive) {
    C.Condition = Conditions.isIn(Columns, SQL, O.Anchor);
    if (!C.Condition) {
      holdBack(Link.From, "too-deep-for-target",
               "the target may not parse a subquery so deep inside others");
      return std::nullopt;
    }
  } else if (Keys->IsCutShort ||
             !(C.Condition = Conditions.isAmong(Columns, Keys->Rows))) {
    holdBack(Link.From, "no-key-list",
             "its keys are too many, or have no exact literals");
    return std::nullopt;
  } else if (bool IsTried =
                 Chooser(Ctx).explores() && !Chooser(Ctx).toss(At, 0);
             IsTried || Keys->Rows.size() > MaxKeysWithoutRange) {
    addRange(C, Columns, Keys->Rows, IsTried);
  }
  return C;
}

/// Puts a range in the place of a long list, or beside it.
void RegionRestrictor::addRange(Candidate &C, NodeList Link, ArrayRef<Row> Keys,
                                bool IsForced) {
  auto [Range, Width] = Conditions.isWithin(Link, Keys);
  if (!Range)
    return;
  double Density = double(Keys.size()) / Width;
  // Any column of SQLite's may hold a fraction, which is no key.
  bool IsExact =
      Density == 1 && Ctx.getTarget().Engine != Dialect::SQLite &&
      cast<ColumnNode>(Link[0])->getInfo()->Kind == ColumnInfo::Integer;
  if (IsExact || IsForced || (Keys.size() > MaxCheapKeys && 2 * Density >= 1)) {
    C.Condition = Range;
    C.Filter.NumKeys = 1;
    C.Filter.Share = std::min(1.0, C.Filter.Share / Density);
    C.IsRange = true;
    if (!IsExact)
      C.Replaces.clear();
  } else if (!Ctx.getTarget().getSelectCosts().UsesIndexes) {
    // A column store skips the blocks that lie outside a range.
    C.Condition =
        Ctx.getBuilder().getLogical(Operator::And, {Range, C.Condition});
  }
}

std::vector<KeyFilter>
RegionRestrictor::getFiltersWith(ArrayRef<const Candidate *> Chosen) {
  std::vector<KeyFilter> Filters;
  for (const Candidate *C : Chosen)
    Filters.push_back(C->Filter);
  for (auto [Index, Filter] : llvm::enumerate(Present))
    if (Index >= Joins.size() ||
        llvm::none_of(Chosen, [&, J = &Joins[Index]](const Candidate *C) {
          return llvm::is_contained(C->Replaces, J);
        }))
      Filters.push_back(Filter);
  return Filters;
}

/// How many times more rows its keys have than as many keys have on average,
/// which is all that a planner knows of them through a join.
double RegionRestrictor::getSkew(const Candidate &C) {
  std::optional<double> All = Answers.countKeys(
      *Ctx.getTables().getLink(C.Filter.Link), getRange(C.Filter.Object));
  return All && C.NumFound && C.Filter.Share
             ? C.Filter.Share * *All / C.NumFound
             : 1;
}

/// Shows it the statement with these filters, and without the joins that they
/// replace.
RegionRestrictor::Verdict
RegionRestrictor::askPlanner(ArrayRef<const Candidate *> Chosen) {
  if (Ctx.getTarget().Engine != Dialect::Postgres ||
      Ctx.getTarget().Family != TargetFamily::SQL)
    return {};
  SelectEdits Trial(Ctx.getBuilder());
  SourceSet Dropped;
  double Skew = 1;
  for (const Candidate *C : Chosen) {
    Trial.restrict(R.Objects[C->Filter.Object].Anchor, C->Condition, {});
    for (const MetaJoin *Join : C->Replaces)
      if (SourceSet Moved;
          planSourceRemoval(R, *Join, Ctx.getSource(), Dropped, Moved).empty())
        Trial.dropJoin(R, *Join, Moved);
    // It knows no more of a subquery's keys than of a join's.
    if (Chosen.size() == 1 && C->Form != BindKind::Live)
      Skew = getSkew(*C);
  }
  const Node *New = Trial.apply(Root);
  return {explainGain(Root, New, Ctx, Skew),
          findPlanRisk(Root, New, Ctx, Skew)};
}

/// The estimates take the engine's plan to be good. It may not be if the keys
/// are far rarer than most, or if they would prune partitions.
const Candidate *RegionRestrictor::findMissedGain() {
  for (const Candidate &C : Candidates) {
    const TableMap::Link &Link = *Ctx.getTables().getLink(C.Filter.Link);
    bool Prunes = Link.From->PartitionColumn == Link.Columns[0];
    if (C.Form != BindKind::Live && C.Filter.NumKeys <= MaxCheapKeys &&
        (Prunes ? C.Filter.Share <= MaxPruningShare
                : getSkew(C) * PlannerGainFactor < 1))
      if (Verdict V = askPlanner(&C);
          V.Risk.empty() && V.Gain.value_or(0) >= PlannerGainFactor)
        return &C;
  }
  return nullptr;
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
std::vector<const Candidate *> RegionRestrictor::chooseByEstimates() {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  std::vector<const Candidate *> Chosen;
  for (const Candidate &C : Candidates) {
    if (!Cost.weighs(C.Filter.Object))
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
  llvm::stable_sort(Chosen, [](const Candidate *A, const Candidate *B) {
    return A->Filter.Share < B->Filter.Share;
  });
  for (size_t I = Chosen.size(); I--;) {
    // A list that replaces a join is weighed with all the others, below.
    if (!Chosen[I]->Replaces.empty() && Chosen[I]->Form == BindKind::Literal)
      continue;
    std::vector<const Candidate *> Fewer = Chosen;
    Fewer.erase(Fewer.begin() + I);
    if (Cost.plan(getFiltersWith(Fewer), true).Cost <= Best * CostNoise) {
      Refused.emplace_back(Chosen[I], "the plan does as well without");
      Chosen = std::move(Fewer);
    }
  }
  double Gain = Cost.plan(Present, false).Cost /
                Cost.plan(getFiltersWith(Chosen), true).Cost;
  bool IsLive = llvm::any_of(
      Chosen, [](const Candidate *C) { return C->Form == BindKind::Live; });
  if (Gain >= Costs.MinGain * (IsLive ? LiveGainFactor : 1))
    return Chosen;
  for (const Candidate *C : Chosen)
    Refused.emplace_back(
        C, llvm::formatv("the expected speed-up is only {0:F1}x", Gain));
  return {};
}

std::vector<const Candidate *> RegionRestrictor::chooseByCost() {
  std::vector<const Candidate *> Chosen = chooseByEstimates();
  if (Chosen.empty()) {
    if (const Candidate *Missed = findMissedGain())
      Chosen = {Missed};
  } else if (auto [Gain, Risk] = askPlanner(Chosen);
             Gain && (!Risk.empty() || *Gain * PlannerGainFactor < 1)) {
    for (const Candidate *C : std::exchange(Chosen, {}))
      Refused.emplace_back(
          C, Risk.empty()
                 ? llvm::formatv("EXPLAIN expects a speed-up of {0:F1}x", *Gain)
                       .str()
                 : Risk.str());
  }
  for (const auto &[C, Why] : Refused)
    if (!llvm::is_contained(Chosen, C))
      holdBack(C->Filter.Object, "no-gain", Why);
  return Chosen;
}

std::vector<const Candidate *> RegionRestrictor::chooseAll() const {
  std::vector<const Candidate *> Chosen;
  for (const Candidate &C : Candidates) {
    // A meta table that is about to go needs no filter of its own.
    auto Goes = [&](const Candidate &Other) {
      return llvm::any_of(Other.Replaces, [&](const MetaJoin *J) {
        return llvm::is_contained(J->Members, C.Filter.Object);
      });
    };
    if (llvm::none_of(Candidates, Goes))
      Chosen.push_back(&C);
  }
  return Chosen;
}

void RegionRestrictor::explainUndescribed() {
  for (auto [Object, O] : llvm::enumerate(R.Objects)) {
    unsigned Index = Object;
    auto IsSimulated = [&](const Region::Edge &E) {
      return (E.From == Index || E.To == Index) && E.Via && !E.Via->isLink();
    };
    if (!O.Anchor || !O.Of || llvm::none_of(R.Edges, IsSimulated))
      continue;
    for (const Member *Link : O.Of->getLinks())
      if (R.follow(Object, Link->getOriginal()) == Region::None)
        holdBack(Object, "undescribed",
                 "its link '" + Link->Name + "' may be NULL or dangle");
  }
}

bool RegionRestrictor::run(SelectEdits &Edits) {
  if (Ctx.wantsRemarks())
    explainUndescribed();
  bool ByCost = !Ctx.rewritesAlways() && !Chooser(Ctx).explores();
  if (!Answers.isAvailable() &&
      (Ctx.getOptions().Bind != BindKind::Live || ByCost))
    return false;
  for (const Region::Edge &E : R.Edges)
    if (E.Via && E.Via->isLink() && R.Objects[E.From].Anchor &&
        R.follow(E.From, E.Via) == E.To)
      if (std::optional<Candidate> C = propose(E))
        Candidates.push_back(std::move(*C));

  std::vector<const Candidate *> Chosen =
      ByCost && Cost.isAvailable() ? chooseByCost() : chooseAll();
  if (Chooser(Ctx).explores())
    llvm::erase_if(Chosen, [&](const Candidate *C) {
      return !Chooser(Ctx).toss(R.Owner->getRange(), C - Candidates.data());
    });
  // Where no plan can be weighed, the share of the rows must decide.
  if (ByCost && !Cost.isAvailable())
    llvm::erase_if(Chosen, [](const Candidate *C) {
      return C->Filter.Share > MaxUnweighedShare ||
             C->Filter.NumKeys > MaxCheapKeys;
    });
  llvm::sort(Chosen, [](const Candidate *A, const Candidate *B) {
    return std::pair(A->Filter.Object, A) < std::pair(B->Filter.Object, B);
  });
  for (const Candidate *C : Chosen) {
    const Region::Object &O = R.Objects[C->Filter.Object];
    Edits.restrict(O.Anchor, C->Condition,
                   {C->CanGoStale, O.getVariable(), C->Filter.Link,
                    C->Filter.Share, !C->Replaces.empty()});
    if (Ctx.wantsRemarks())
      Ctx.remark(getRange(C->Filter.Object), "restricted",
                 "restricted '" + R.getName(C->Filter.Object) + "' to " +
                     (C->Form == BindKind::Live
                          ? "what its description query returns"
                          : (C->IsRange ? "the range of " : "") +
                                pluralize(uint64_t(C->NumFound), "key") +
                                " of " + C->Filter.Link->getTarget()->Name +
                                (C->Form == BindKind::Checked ? ", with a guard"
                                                              : "")));
  }
  return !Candidates.empty();
}

const Node *qopt::introduceBlockRestrictions(const Node *Root, PassContext &Ctx,
                                             const PassOptions &Settings) {
  ArrayRef<Region> Regions = Ctx.getAnalysis<MatchViews>(Root).getRegions();
  if (Regions.empty())
    return Root;
  SelectEdits Edits(Ctx.getBuilder());
  KeyConditions Conditions(Root, Ctx);
  for (const Region &R : Regions) {
    if (R.isEmptied() || R.Edges.empty() || isHeld(R, Ctx))
      continue;
    // Keys say all that the constraints could.
    bool HasKeys = Settings.getFlag("keys") &&
                   RegionRestrictor(Root, R, Ctx, Conditions).run(Edits);
    if (!HasKeys && Settings.getFlag("constraints"))
      addDerivedRestrictions(Root, R, Ctx, Conditions, Edits);
  }
  return Edits.apply(Root);
}
