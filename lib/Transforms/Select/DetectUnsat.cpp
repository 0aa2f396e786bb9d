//===- DetectUnsat.cpp - Empties what cannot match ------------------------===//
//
// If M(Q) is empty or contradicts a constraint, so is Q (Corollary 3.6). The
// block keeps its text and gains a false condition, so that it keeps its
// columns and parameters, and count(*) still gives its row.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/Support/Text.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

/// To clear a condition costs a description query. Of more, all are blamed.
static constexpr size_t MaxSuspects = 16;
/// More notes would bury the warning.
static constexpr size_t MaxBlameNotes = 8;

namespace {
class UnsatDetector {
public:
  UnsatDetector(const Node *Root, PassContext &Ctx)
      : Root(Root), Ctx(Ctx), Views(Ctx.getAnalysis<MatchViews>(Root)),
        Answers(MetaAnswers::get(Ctx)), Edits(Ctx.getBuilder()),
        SQL(Ctx.getBuilder(), Ctx.getTarget().Engine) {}

  const Node *run();

private:
  bool checkConstraints(const Region &R);
  bool checkMetaLevel(const Region &R);
  bool isEmpty(const Region &R, const MetaQuery &Query, unsigned Object);
  void blame(const Region &R, const MetaQuery &Query, unsigned Object);
  std::string suggestValue(const Region &R, const Node *Condition);
  std::string describe(const Region &R) const;
  void empty(const Region &R, bool CanGoStale);

  const Node *Root;
  PassContext &Ctx;
  const MatchViews &Views;
  MetaAnswers &Answers;
  SelectEdits Edits;
  SQLBuilder SQL;
};
} // namespace

std::string UnsatDetector::describe(const Region &R) const {
  const Node *Body = Root;
  while (isa<QueryNode>(Body) ||
         (isa<OperationNode>(Body) && Body->getChildren().size() == 1))
    Body = Body->getChild(isa<QueryNode>(Body) ? unsigned(QueryNode::Body) : 0);
  StringRef What = isa<SourceNode>(R.Owner) ? "this outer join"
                   : R.Owner == Body        ? "the query"
                                            : "this part of the query";
  return What.str() + " can never match: ";
}

void UnsatDetector::empty(const Region &R, bool CanGoStale) {
  if (!R.MayBeEmptied) {
    isHeld(R, Ctx);
    return;
  }
  Restriction Info;
  Info.CanGoStale = CanGoStale;
  Edits.restrict(R.Owner, Ctx.getBuilder().getBoolean(false), Info);
  Ctx.remark(R.Owner->getRange(), "emptied", "emptied this block");
}

bool UnsatDetector::checkConstraints(const Region &R) {
  if (Answers.isAvailable() && Ctx.getSchema()->getConstraints().empty())
    return false;
  const ChaseResult &Result = Ctx.getAnalysis<ChaseRegions>(Root).get(R);
  if (!Result.Conflict)
    return false;
  SourceRange At = Result.Conflict->At;
  Diagnostic &D =
      Ctx.warning(At.isValid() ? At : R.Owner->getRange(), "never-matches",
                  describe(R) + Result.Conflict->Reason);
  for (unsigned Step : Result.Conflict->Derivations)
    if (Result.explain(Step) != Result.Conflict->Reason)
      D.note(Result.explain(Step));
  empty(R, false);
  return true;
}

bool UnsatDetector::isEmpty(const Region &R, const MetaQuery &Query,
                            unsigned Object) {
  // Other passes will want these very keys.
  TableMap::Positions Key = Ctx.getTables().getKey(R.Objects[Object].Of);
  const MetaAnswers::Keys *Keys =
      Answers.run(Query.select(Object, Key), R.Block->getRange());
  if (!Keys || !Keys->Rows.empty() || Keys->IsCutShort)
    return false;
  // A row may match though its key is NULL.
  Keys =
      Answers.run(SQL.limit(Query.select(Object, {}), 1), R.Block->getRange());
  return Keys && Keys->Rows.empty();
}

/// "; did you mean 'color'?", if \p Condition compares a column with a string
/// that is close to one of its values.
std::string UnsatDetector::suggestValue(const Region &R,
                                        const Node *Condition) {
  const auto *Literal = Condition->getChildren().size() == 2
                            ? dyn_cast<LiteralNode>(Condition->getChild(
                                  !isa<LiteralNode>(Condition->getChild(0))))
                            : nullptr;
  auto It = llvm::find_if(R.Conditions,
                          [&](const auto &C) { return C.Text == Condition; });
  if (!Ctx.getOptions().QuotesValues || !Literal || !Literal->isString() ||
      It == R.Conditions.end() || It->Reads.size() != 1)
    return {};
  Region::Slot S = It->Reads[0].Value;
  const TableMap &Tables = Ctx.getTables();
  const TableInfo *Table = S.Attribute ? Tables.getTable(S.Attribute->Owner)
                                       : R.Objects[S.Object].Table;
  if (!Table || !R.Objects[S.Object].IsMeta)
    return {};
  SQLBlock All;
  const Node *Column =
      SQL.column(SQL.add(All, Tables.getCatalogue(), *Table),
                 S.Attribute ? S.Attribute->Columns[0] : R.getColumn(S).Name);
  const MetaAnswers::Keys *Values = Answers.run(
      SQL.select(All, Column, /*Distinct=*/true), Condition->getRange());
  std::vector<StringRef> Names;
  for (size_t I = 0; Values && I != Values->Rows.size(); ++I)
    Names.push_back(Values->Rows[I][0].Bytes);
  std::optional<StringRef> Near = suggestName(Literal->getValue(), Names);
  if (!Near || *Near == Literal->getValue())
    return {};
  return "; did you mean " + Datum::get(*Near).show() + "?";
}

/// Warns at the last of the fewest conditions that cannot hold together.
void UnsatDetector::blame(const Region &R, const MetaQuery &Query,
                          unsigned Object) {
  NodeVector Filters = Query.getFilters(Object), Innocent, Guilty;
  llvm::stable_sort(Filters, [](const Node *A, const Node *B) {
    return A->getRange().Begin < B->getRange().Begin;
  });
  for (const Node *Filter : Filters) {
    Innocent.push_back(Filter);
    if (Filters.size() > MaxSuspects ||
        !isEmpty(
            R, MetaQuery::lift(R, nameMetaTables(R, Views, Ctx), Ctx, Innocent),
            Object))
      Guilty.push_back(Innocent.pop_back_val());
  }
  if (Guilty.empty()) {
    Ctx.warning(R.Owner->getRange(), "never-matches",
                describe(R) + "the meta-level allows no such joins");
    return;
  }
  const Node *Last = Guilty.pop_back_val();
  std::string Message =
      describe(R) + "nothing on the meta-level meets this condition";
  Message +=
      Guilty.empty() ? suggestValue(R, Last) : " together with the others";
  Diagnostic &D = Ctx.warning(Last->getRange(), "never-matches", Message);
  for (const Node *Other : ArrayRef(Guilty).take_front(MaxBlameNotes))
    D.Notes.push_back(Diagnostic::get(Severity::Note, Ctx.getSource(),
                                      Other->getRange(), "",
                                      "this condition is one of the others"));
}

bool UnsatDetector::checkMetaLevel(const Region &R) {
  // To run a query on the meta-level alone is no way to optimize it.
  bool IsDescribed =
      llvm::any_of(R.Objects, [](const auto &O) { return !O.IsMeta; }) ||
      llvm::any_of(R.Edges, [](const Region::Edge &E) {
        return E.Why != Region::Edge::Implied && E.Via->isLink();
      });
  if (!Answers.isAvailable() || !IsDescribed)
    return false;
  const MetaQuery &Query = Ctx.getAnalysis<MLift>(Root).get(R);
  llvm::SmallDenseSet<unsigned> Seen;
  for (unsigned Object = 0; Object != R.Objects.size(); ++Object) {
    if (!Query.has(Object) || !Seen.insert(Query.getComponent(Object)).second ||
        !Query.constrains(Object) || !isEmpty(R, Query, Object))
      continue;
    blame(R, Query, Object);
    // Otherwise the output must hold for any state (correctness.md, "Stale
    // keys").
    if (getBindKind(Query.select(Object, {}), Ctx) == BindKind::Literal)
      empty(R, true);
    return true;
  }
  return false;
}

const Node *UnsatDetector::run() {
  ArrayRef<Region> Regions = Views.getRegions();
  // What a view's own query cannot match is no fault of its reader's.
  auto IsInView = [&](const Region &R) {
    return Ctx.getSource().locate(R.Owner->getRange()).first !=
           &Ctx.getSource();
  };
  std::vector<bool> IsEmpty;
  for (const Region &R : Regions)
    IsEmpty.push_back((R.Context != Region::None && IsEmpty[R.Context]) ||
                      R.isEmptied() || IsInView(R) || checkConstraints(R) ||
                      checkMetaLevel(R));
  return Edits.apply(Root);
}

const Node *qopt::detectUnsatBlocks(const Node *Root, PassContext &Ctx) {
  return UnsatDetector(Root, Ctx).run();
}
