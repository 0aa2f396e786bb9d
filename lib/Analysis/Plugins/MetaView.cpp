//===- MetaView.cpp - What a plugin may ask the meta-level ----------------===//
//
// Each answer is read off the analyses that qopt's own passes use.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/MetaView.h"
#include "qopt/Analysis/MatchViews.h"
#include "qopt/Analysis/PathCost.h"
#include <set>

using namespace qopt;

static const Reachability::Facts *findFacts(const Reachability &Reach,
                                            const Node *N) {
  return Reach.isKnown() ? Reach.lookUp(N) : nullptr;
}

static MetaPlace::Form getPlaceForm(const Places &Space, unsigned P) {
  switch (Space.getKind(P)) {
  case PlaceKind::Element:
    return P == MetaGraph::Document ? MetaPlace::Document : MetaPlace::Element;
  case PlaceKind::Attribute:
  case PlaceKind::OtherAttribute:
    return MetaPlace::Attribute;
  default:
    return MetaPlace::Other;
  }
}

std::optional<std::vector<MetaPlace>>
MetaView::findPlaces(const Node *Set) const {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  const Reachability::Facts *F = findFacts(Reach, Set);
  // A set of no size was never computed.
  if (!F || F->Out.empty() || F->Out.test(Reach.getSpace().getForeign()))
    return std::nullopt;
  const Places &Space = Reach.getSpace();
  std::vector<MetaPlace> Found;
  for (unsigned P : F->Out.set_bits()) {
    const MetaName *Name = Space.getName(P);
    Found.push_back({getPlaceForm(Space, P), Name ? Name->URI : "",
                     Name ? Name->Local : "", Space.describe(P)});
  }
  return Found;
}

/// Null unless \p N was judged as a condition at all the places that it meets.
static const Verdict *findVerdict(const Reachability &Reach, const Node *N) {
  const Reachability::Facts *F = findFacts(Reach, N);
  if (!F || F->In.none())
    return nullptr;
  PlaceSet Judged = F->Result.MayHold;
  Judged |= F->Result.MayFail;
  return Judged == F->In ? &F->Result : nullptr;
}

bool MetaView::mayHold(const Node *Condition) const {
  const Verdict *V =
      findVerdict(Ctx.getAnalysis<Reachability>(Root), Condition);
  return !V || V->MayHold.any();
}

bool MetaView::mayFail(const Node *Condition) const {
  const Verdict *V =
      findVerdict(Ctx.getAnalysis<Reachability>(Root), Condition);
  return !V || V->MayFail.any();
}

std::optional<double> MetaView::estimateCount(const StepNode *Step) const {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  const Reachability::Facts *F = findFacts(Reach, Step);
  if (!F || F->In.test(Reach.getSpace().getForeign()))
    return std::nullopt;
  const Places &Space = Reach.getSpace();
  // An element is taken to have one node at each of its other places.
  Flow Nodes;
  for (unsigned P : F->In.set_bits())
    Nodes.Entries.push_back({P, Space.getGraph()[Space.getOwner(P)].Size});
  // Only the flow of nodes is wanted, and prices do not change it.
  PathCosts Free{};
  const Node *Part = Step;
  PathCostModel(Reach, Free, /*AssumeTuned=*/false).estimateParts(Part, Nodes);
  return Nodes.getTotal();
}

std::vector<DescribedSource>
MetaView::findDescribed(const SelectNode *Block) const {
  std::vector<DescribedSource> Found;
  // A source is an object of each region that its block takes part in.
  std::set<const SourceNode *> Seen;
  for (const Region &R : Ctx.getAnalysis<MatchViews>(Root).getRegions())
    for (const Region::Object &O : R.Objects)
      if (O.Block == Block && O.Source && O.Of && Seen.insert(O.Source).second)
        for (const Member *Link : O.Of->getLinks())
          Found.push_back({O.Source, O.Of->Name, Link->Name,
                           Link->getTarget()->Name, isTotal(*Link, Ctx)});
  return Found;
}
