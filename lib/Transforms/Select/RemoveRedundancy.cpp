//===- RemoveRedundancy.cpp - Drops meta-level joins that do nothing ------===//
//
// A join with a meta table does nothing once a filter on the link keeps only
// rows that the join would keep. Nor does one along a total link that has no
// condition. MetaJoins.cpp has the other things that must hold.
//
// Along a link that may dangle, even a join with no condition drops rows, so
// `FROM part x JOIN part_type t ON t.id = x.meta_id` is not `FROM part x`.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/MetaJoins.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/Transforms/Passes.h"
#include <set>

using namespace qopt;

/// The user's own list on the link, if it has only keys that \p Join keeps.
static const Node *findCoveringList(const Region &R, const MetaJoin &Join,
                                    PassContext &Ctx) {
  const TableMap::Link *Link = Ctx.getTables().getLink(Join.Link);
  if (!Link || !R.Objects[Join.Object].Table || !Join.Query ||
      getBindKind(Join.Query, Ctx) != BindKind::Literal)
    return nullptr;
  const Node *List = findWrittenKeys(R, Join.Object, *Link);
  const MetaAnswers::Keys *Kept =
      List ? MetaAnswers::get(Ctx).run(Join.Query, Join.getRange(R)) : nullptr;
  if (!Kept)
    return nullptr;
  std::set<Row> Keys(Kept->Rows.begin(), Kept->Rows.end());
  bool Covers =
      llvm::all_of(List->getChildren().drop_front(), [&](const Node *N) {
        const auto *Literal = cast<LiteralNode>(N);
        return Keys.count({{Literal->isString() ? Datum::Text : Datum::Integer,
                            Literal->getValue().str()}});
      });
  return Covers ? List : nullptr;
}

static void removeFromRegion(const Region &R, const MatchViews &Views,
                             PassContext &Ctx, SelectEdits &Edits) {
  SourceSet Dropped;
  llvm::SmallDenseSet<unsigned> Gone, Needed;
  for (const MetaJoin &Join : findMetaJoins(R, Views, Ctx)) {
    const Region::Object &O = R.Objects[Join.Object];
    if (Gone.count(Join.Object) || llvm::any_of(Join.Members, [&](unsigned M) {
          return Gone.count(M) || Needed.count(M);
        }))
      continue;
    bool IsCovered =
        llvm::any_of(R.Restrictions, [&](const RestrictionNode *N) {
          const Restriction &Info = N->getInfo();
          return Info.CoversJoins && Info.Var == O.getVariable() &&
                 Info.Link == Join.Link;
        });
    bool IsIdle = !Join.Filters && !O.IsOuterJoined && isTotal(*Join.Link, Ctx);
    const Node *List =
        IsCovered || IsIdle ? nullptr : findCoveringList(R, Join, Ctx);
    StringRef Obstacle = Join.Obstacle;
    if (Obstacle.empty() && !IsCovered && !IsIdle && !List)
      Obstacle = "no filter has taken over the rows that it drops";
    SourceSet Moved;
    if (Obstacle.empty())
      Obstacle = planSourceRemoval(R, Join, Ctx.getSource(), Dropped, Moved);
    std::string Name = R.getName(Join.Members[0]);
    if (!Obstacle.empty()) {
      Ctx.remark(Join.getRange(R), "kept-join",
                 "kept the join with '" + Name + "': " + Obstacle);
      continue;
    }

    Edits.dropJoin(R, Join, Moved);
    // The user's list is the filter now, and holds for one state only.
    if (List)
      Edits.change(List, [&B = Ctx.getBuilder()](const Node *N) {
        return B.at(B.create<RestrictionNode>(TypeKind::Boolean, {N},
                                              Restriction{true}),
                    N->getRange());
      });
    Gone.insert(Join.Members.begin(), Join.Members.end());
    Needed.insert(Join.Object);
    Ctx.remark(Join.getRange(R), "dropped-join",
               "dropped the join with '" + Name + "', which " +
                   (IsIdle ? "keeps every row" : "a filter has replaced"));
  }
}

const Node *qopt::removeRedundantJoins(const Node *Root, PassContext &Ctx) {
  const MatchViews &Views = Ctx.getAnalysis<MatchViews>(Root);
  SelectEdits Edits(Ctx.getBuilder());
  for (const Region &R : Views.getRegions())
    if (R.HeldBecause.empty() && !R.isEmptied())
      removeFromRegion(R, Views, Ctx, Edits);
  return Edits.apply(Root);
}
