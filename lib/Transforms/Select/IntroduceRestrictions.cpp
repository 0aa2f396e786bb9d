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
#include "Transforms/Select/KeyChoice.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/SelectCosts.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

namespace {
class RegionRestrictor {
public:
  RegionRestrictor(const Node *Root, const Region &R, PassContext &Ctx,
                   KeyConditions &Conditions)
      : Root(Root), R(R), Ctx(Ctx), Views(Ctx.getAnalysis<MatchViews>(Root)),
        Answers(MetaAnswers::get(Ctx)), Conditions(Conditions),
        Joins(findMetaJoins(R, Views, Ctx)) {}

  /// Returns whether the meta-level had anything to say.
  bool run(SelectEdits &Edits);

private:
  std::optional<KeyCandidate> propose(const Region::Edge &Link);
  void addRange(KeyCandidate &C, NodeList Link, ArrayRef<Row> Keys,
                bool IsForced);
  void holdBack(unsigned Object, StringRef Name, const Twine &Why) {
    remarkUnrestricted(R, Object, Name, Why, Ctx);
  }
  void explainUndescribed();

  const Node *Root;
  const Region &R;
  PassContext &Ctx;
  const MatchViews &Views;
  MetaAnswers &Answers;
  KeyConditions &Conditions;
  std::vector<MetaJoin> Joins;
};
} // namespace

std::optional<KeyCandidate>
RegionRestrictor::propose(const Region::Edge &Link) {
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
  KeyCandidate C{{Link.From, Link.Via, 1, 1, false},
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

  if (O.Table && Columns.size() == 1 &&
      Mapped->From->PartitionColumn == Mapped->Columns[0])
    C.PartitionKey = &Mapped->From->Columns[Mapped->Columns[0]];

  SourceRange At = getObjectRange(R, Link.From);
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
           Conditions.isAmongChecked(Columns, Keys->Rows, SQL, O.Anchor))) {
    if (C.PartitionKey)
      C.Pruning = Conditions.isAmongPruning(Columns[0], Keys->Rows, SQL);
    return C;
  }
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
void RegionRestrictor::addRange(KeyCandidate &C, NodeList Link,
                                ArrayRef<Row> Keys, bool IsForced) {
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
  std::vector<KeyCandidate> Candidates;
  for (const Region::Edge &E : R.Edges)
    if (E.Via && E.Via->isLink() && R.Objects[E.From].Anchor &&
        R.follow(E.From, E.Via) == E.To)
      if (std::optional<KeyCandidate> C = propose(E))
        Candidates.push_back(std::move(*C));

  for (const KeyCandidate *C :
       chooseKeyFilters(Root, R, Joins, Candidates, Ctx)) {
    const Region::Object &O = R.Objects[C->Filter.Object];
    Edits.restrict(O.Anchor, C->Condition,
                   {C->CanGoStale, O.getVariable(), C->Filter.Link,
                    C->Filter.Share, !C->Replaces.empty()});
    if (Ctx.wantsRemarks())
      Ctx.remark(getObjectRange(R, C->Filter.Object), "restricted",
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
