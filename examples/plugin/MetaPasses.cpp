//===- MetaPasses.cpp - Passes that ask the meta-level --------------------===//

#include "qopt/QOpt.h"
#include <cmath>

using namespace qopt;

/// The name, in no namespace, of all elements that \p Step selects, or empty.
static std::string findOnlyName(const StepNode *Step, const MetaView &Meta) {
  std::optional<std::vector<MetaPlace>> Places = Meta.findPlaces(Step);
  if (!Places || Places->empty())
    return "";
  for (const MetaPlace &P : *Places)
    if (P.Kind != MetaPlace::Element || !P.URI.empty() ||
        P.Local != Places->front().Local)
      return "";
  return Places->front().Local;
}

/// Turns /db/* into /db/part if the meta-level allows no other child there.
///
/// A step with a predicate stays: in <db><note/><part id="1"/></db>, the query
/// /db/*[2][@id] can only find a part, but /db/part[2][@id] finds nothing.
static const Node *nameWildcards(const Node *Root, PassContext &Ctx,
                                 const PassOptions &Settings) {
  const MetaView &Meta = Ctx.getAnalysis<MetaView>(Root);
  Builder &B = Ctx.getBuilder();
  auto Rewrite = [&](const Node *New, const Node *Old) -> const Node * {
    const auto *Step = dyn_cast<StepNode>(Old);
    if (!Step || Step->getTest().Kind != NodeTest::AnyName ||
        !Step->getPredicates().empty())
      return New;
    std::string Name = findOnlyName(Step, Meta);
    if (Name.empty() || Meta.estimateCount(Step).value_or(0) <
                            double(Settings.getCount("min-count")))
      return New;
    Ctx.remark(Step->getRange(), "named", "only '" + Name + "' can be here");
    return B.create<StepNode>(TypeKind::NodeSet, {}, Step->getAxis(),
                              NodeTest{NodeTest::Name, "", "", B.save(Name)});
  };
  return rewriteBottomUp(Root, B, Rewrite);
}

static void explainStep(const StepNode *Step, const MetaView &Meta,
                        PassContext &Ctx) {
  std::optional<std::vector<MetaPlace>> Places = Meta.findPlaces(Step);
  std::string Text = Places ? "may reach" : "may reach any node";
  for (const MetaPlace &P : Places.value_or(std::vector<MetaPlace>()))
    Text += " " + P.Path;
  if (std::optional<double> Count = Meta.estimateCount(Step))
    Text += ", about " + std::to_string(std::llround(*Count)) + " a document";
  Ctx.remark(Step->getTestRange(), "step",
             Places && Places->empty() ? "reaches nothing" : Text);
  for (const Node *P : Step->getPredicates())
    Ctx.remark(P->getRange(), "predicate",
               !Meta.mayHold(P)   ? "never holds"
               : !Meta.mayFail(P) ? "always holds"
                                  : "may hold or fail");
}

/// Changes nothing, and says in remarks what the meta-level knows.
static const Node *explainMeta(const Node *Root, PassContext &Ctx) {
  const MetaView &Meta = Ctx.getAnalysis<MetaView>(Root);
  walk(Root, [&](const Node *N) {
    if (const auto *Step = dyn_cast<StepNode>(N))
      explainStep(Step, Meta, Ctx);
    if (const auto *Block = dyn_cast<SelectNode>(N))
      for (const DescribedSource &D : Meta.findDescribed(Block))
        Ctx.remark(D.Source->getItemRange(), "described",
                   D.ClassName + (D.IsTotal ? " is" : " may be") +
                       " described by " + D.MetaClassName);
    return true;
  });
  return Root;
}

Error addMetaPasses(PassRegistry &Registry) {
  if (Error E = Registry.addPassWithOptions(
          "name-wildcards", "Name the one tag that * stands for",
          {PassOption::count("min-count", "Leave rarer steps alone", 0)},
          nameWildcards))
    return E;
  return Registry.addPass("explain-meta", "Say what the meta-level knows",
                          explainMeta);
}
