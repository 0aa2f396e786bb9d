//===- CarryKeys.cpp - Takes filters to where the engine does not ---------===//
//
// An engine computes a union, a DISTINCT or a grouping whole, and only then
// joins it. This gives the tables inside the keys that the join will ask for:
//
//   SELECT * FROM gene g
//   JOIN (SELECT gene, count(*) FROM paper p GROUP BY gene) n ON n.gene = g.id
//   WHERE g.name = 'TP53'
//
// gains `p.gene IN (SELECT k.id FROM gene k WHERE k.name = 'TP53')`. That holds
// for any data, and needs no schema. RowFilters proves such filters, and this
// pass picks those that pay.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/FilterWriter.h"
#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/Planner.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Target/ParserStack.h"
#include "qopt/Target/SelectCosts.h"
#include "qopt/Transforms/Passes.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// What a filter must leave over, beside its gain: the work to plan it.
static constexpr double PlanningCost = 500;
/// The engine knows far less of a subquery than of constants, so a filter with
/// one must promise this much more.
static constexpr double SubqueryGainFactor = 2;
/// Keys are counted if that costs no more than to scan this many rows, and up
/// to this many.
static constexpr double MaxCountingCost = 2e6;
static constexpr uint64_t MaxCountedKeys = 100000;
/// To compare a value with one item of an array, where no index finds it.
static constexpr double ArrayItemCost = 0.1;
/// PostgreSQL plans for an array of 10 items. It may go far wrong with more.
static constexpr double MaxArrayItems = 1000;
/// It plans for a range that keeps 0.5% of the rows. One that keeps more than
/// this gains too little to risk that.
static constexpr double MaxRangeShare = 0.2;

namespace {
class KeyCarrier {
public:
  KeyCarrier(const Node *Root, PassContext &Ctx)
      : Root(Root), Ctx(Ctx), Costs(Ctx.getTarget().getSelectCosts()),
        Engine(Ctx.getTarget().Engine), SQL(Ctx.getBuilder(), Engine),
        Flow(Ctx.getAnalysis<RowFlow>(Root)), Writer(Root, Flow, Ctx),
        Filters(Flow, Ctx, [&](const Node *N) { return Writer.mayCopy(N); }),
        ByCost(!Ctx.rewritesAlways() && !Chooser(Ctx).explores()) {}

  const Node *run();

private:
  using Item = RowFlow::Item;

  /// The work on one table without a filter, and with it.
  struct Weight {
    double Before = 0, After = 0;
  };
  struct Placement {
    enum Form { Among, Array, Range };
    const Item *Target;
    RowFilter Filter;
    Form As;
  };

  bool isCandidate(const Item &Target, const RowFilter &Filter) const;
  bool pays(Weight W, const ColumnValues &Values) const;
  Weight weigh(const TableInfo &Table, RowFilterList Present, RowFilter New,
               const ColumnValues &Values) const;
  const ColumnValues &count(const ColumnValues &Guessed);
  std::optional<double> countKeys(const KeySource &Keys);
  void choose(const Item &Target, ArrayRef<RowFilter> All);
  void weighForSeal(const Item &Target, ArrayRef<RowFilter> All);
  void chooseRange(const Item &Target, ArrayRef<RowFilter> All);
  std::optional<double> estimateRange(const Item &Target,
                                      const KeySource &Keys);
  void findDeadBranches();
  bool mayWrap(const Item &Target) const;
  const Node *apply(ArrayRef<Placement> Some);
  void report(StringRef Name, const Item &Target, const Twine &What,
              const Twine &Rest);

  const Node *Root;
  PassContext &Ctx;
  const SelectCosts &Costs;
  Dialect Engine;
  SQLBuilder SQL;
  const RowFlow &Flow;
  FilterWriter Writer;
  RowFilters Filters;
  bool ByCost;
  /// Whether tables that the engine joins by itself may get filters too.
  bool FiltersJoins = false;
  std::vector<Placement> Chosen;
  SmallVector<const SelectNode *> DeadBranches;
  /// For a column of a sealed view: a filter, and the work on its tables.
  llvm::MapVector<std::pair<const Item *, unsigned>,
                  std::pair<RowFilter, Weight>>
      Seals;
  std::deque<ColumnValues> Counted;
};
} // namespace

void KeyCarrier::report(StringRef Name, const Item &Target, const Twine &What,
                        const Twine &Rest) {
  if (Ctx.wantsRemarks())
    Ctx.remark(Target.Source->getItemRange(), Name,
               What + " '" + Target.getVariable()->Name + "'" + Rest);
}

/// Whether a subquery may stand in for the table or view, under its name.
bool KeyCarrier::mayWrap(const Item &Target) const {
  const TableInfo &Table = *Target.getVariable()->Table;
  // PostgreSQL lets a GROUP BY rest on a table's key, and not on a subquery's.
  if ((Engine != Dialect::SQLite && !Target.IsSealed) ||
      llvm::any_of(Table.Columns,
                   [](auto &C) { return C.Readers || C.Hidden; }))
    return false;
  return !containsNode(Root, [&](const Node *N) {
    const auto *Column = dyn_cast<ColumnNode>(N);
    if (Column && Column->getPosition() == ColumnNode::Unknown &&
        (!Column->getVariable() ||
         Column->getVariable() == Target.getVariable()))
      return true;
    // Only a table can be named with its schema.
    return isa<ColumnNode, StarNode>(N) && N->getOrigin() &&
           Ctx.getSource().getText(N->getRange()).count('.') > 1;
  });
}

bool KeyCarrier::isCandidate(const Item &Target,
                             const RowFilter &Filter) const {
  if (Filter.Column == ColumnNode::Unknown ||
      llvm::is_contained(Target.Restricted, Filter.Column) ||
      (!ByCost && !Filter.Values->IsPicked))
    return false;
  if (Filter.ByEngine == RowFilter::Missed)
    return Filter.HasCrossed || FiltersJoins;
  return Filter.ByEngine == RowFilter::Joined && FiltersJoins && !ByCost;
}

bool KeyCarrier::pays(Weight W, const ColumnValues &Values) const {
  return W.Before >= (W.After + PlanningCost) * Costs.MinGain *
                         (Values.Sources.empty() ? 1 : SubqueryGainFactor);
}

KeyCarrier::Weight KeyCarrier::weigh(const TableInfo &Table,
                                     RowFilterList Present, RowFilter New,
                                     const ColumnValues &Values) const {
  // To group a row, or to look it up, costs less than to store it.
  double PerRow = New.SparesStores ? 2 * Costs.Build : Costs.Build / 2;
  TableAccess Before = estimateAccess(Table, Present, Costs);
  New.Values = &Values;
  Present.push_back(New);
  TableAccess After = estimateAccess(Table, Present, Costs);
  return {Before.Cost + Before.Rows * PerRow, After.Cost + After.Rows * PerRow};
}

std::optional<double> KeyCarrier::countKeys(const KeySource &Keys) {
  const Node *Query = fillParameters(Writer.listKeys(Keys), Ctx);
  if (!Query)
    return std::nullopt;
  if (Engine == Dialect::Postgres) {
    std::optional<PlanEstimate> Plan = explain(Query, Ctx);
    return Plan ? std::optional(Plan->Rows) : std::nullopt;
  }
  SQLBlock All;
  SQL.add(All, Keys.Page ? Query : SQL.limit(Query, MaxCountedKeys), "keys");
  const MetaAnswers::Keys *Answer = MetaAnswers::get(Ctx).run(
      SQL.select(All, SQL.aggregate("count")), Root->getRange());
  double Count = Answer && !Answer->Rows.empty()
                     ? Answer->Rows[0][0].getNumber()
                     : double(MaxCountedKeys);
  return Count < MaxCountedKeys ? Count : INFINITY;
}

/// \p Guessed with the number of keys that the database has today. Statistics
/// know the mean, and one value may be far more common than that.
const ColumnValues &KeyCarrier::count(const ColumnValues &Guessed) {
  if (Guessed.Sources.empty() || !Guessed.Tests.empty() ||
      (Engine != Dialect::Postgres && Guessed.Cost > MaxCountingCost))
    return Guessed;
  double Sum = 0;
  for (const KeySource &Keys : Guessed.Sources) {
    std::optional<double> Count = countKeys(Keys);
    if (!Count)
      return Guessed;
    Sum += std::max(1.0, *Count);
  }
  ColumnValues &Values = Counted.emplace_back(Guessed);
  Values.Share *= Sum / Guessed.Count;
  Values.Cost += std::max(0.0, Sum - Guessed.Count) * Costs.Build;
  Values.Count = Sum;
  return Values;
}

/// Those of \p All that the engine has by itself, and that pay for themselves.
static RowFilterList findPresent(const TableInfo &Table,
                                 ArrayRef<RowFilter> All,
                                 const SelectCosts &Costs) {
  RowFilterList Present;
  auto GetWork = [&] {
    TableAccess Access = estimateAccess(Table, Present, Costs);
    return Access.Cost + Access.Rows * Costs.Build;
  };
  for (const RowFilter &Each : All) {
    if (Each.ByEngine > RowFilter::Joined)
      continue;
    double Without = GetWork();
    Present.push_back(Each);
    if (GetWork() > Without)
      Present.pop_back();
  }
  return Present;
}

/// The same values, if they were as few as can be.
static ColumnValues assumeFew(ColumnValues Values, const SelectCosts &Costs) {
  if (Values.Sources.empty() || !Values.Tests.empty() || !Values.IsPicked)
    return Values;
  Values.Cost = std::max(0.0, Values.Cost - Values.Count * Costs.Build);
  Values.Share /= Values.Count;
  Values.Count = 1;
  return Values;
}

/// Takes the filter that leaves the least work, for as long as that pays.
void KeyCarrier::choose(const Item &Target, ArrayRef<RowFilter> All) {
  const TableInfo &Table = *Target.Table;
  RowFilterList Present =
      ByCost ? findPresent(Table, All, Costs) : RowFilterList();
  RowFilterList Open;
  for (const RowFilter &Each : All)
    if (isCandidate(Target, Each) &&
        (Each.IsFromAbove || Target.Anchor || mayWrap(Target)))
      Open.push_back(Each);
  if (Open.empty())
    return;
  if (Chooser(Ctx).explores()) {
    for (auto [Index, Each] : llvm::enumerate(Open))
      if (Chooser(Ctx).toss(Target.Source->getRange(), Index))
        Chosen.push_back({&Target, Each, Placement::Among});
    return;
  }
  // The database is asked only about the filters that could pay.
  for (RowFilter &Each : Open)
    if (ByCost && Flow.HeldBecause.empty() &&
        pays(weigh(Table, Present, Each, assumeFew(*Each.Values, Costs)),
             *Each.Values))
      Each.Values = &count(*Each.Values);
  for (bool IsFirst = true; !Open.empty(); IsFirst = false) {
    auto Weigh = [&](const RowFilter &F) {
      return weigh(Table, Present, F, *F.Values);
    };
    auto *Best = llvm::min_element(Open, [&](const auto &A, const auto &B) {
      return Weigh(A).After < Weigh(B).After;
    });
    Weight W = Weigh(*Best);
    if (ByCost && !pays(W, *Best->Values)) {
      if (IsFirst && Best->Values->IsPicked && Flow.HeldBecause.empty())
        report("no-gain", Target, "carried no filter to",
               llvm::formatv(": the expected speed-up is only {0:F1}x",
                             W.Before / (W.After + PlanningCost)));
      return;
    }
    Chosen.push_back({&Target, *Best, Placement::Among});
    Present.push_back(*Best);
    llvm::erase_if(Open, [Column = Best->Column](const RowFilter &Each) {
      return Each.Column == Column;
    });
  }
}

/// Whether PostgreSQL has a plain array type for \p Column.
static bool formsArray(const ColumnInfo &Column) {
  return Column.Kind != ColumnInfo::Other || Column.Type == "uuid" ||
         Column.Values == ColumnInfo::Calendar ||
         Column.Values == ColumnInfo::Instant;
}

/// A filter on a sealed view goes to all its tables, and is weighed for all.
void KeyCarrier::weighForSeal(const Item &Target, ArrayRef<RowFilter> All) {
  const TableInfo &Table = *Target.Table;
  RowFilterList Present = findPresent(Table, All, Costs);
  llvm::MapVector<unsigned, RowFilter> Best;
  for (const RowFilter &Each : All) {
    if (!Each.Seal || !isCandidate(Target, Each) ||
        !formsArray(Table.Columns[Each.Column]))
      continue;
    RowFilter &Kept = Best.try_emplace(Each.SealColumn, Each).first->second;
    if (Each.Values->Share < Kept.Values->Share)
      Kept = Each;
  }
  for (auto &[Column, Filter] : Best) {
    if (ByCost && Flow.HeldBecause.empty())
      Filter.Values = &count(*Filter.Values);
    const ColumnValues &Values = *Filter.Values;
    Weight Own = weigh(Table, Present, Filter, Values);
    if (!Values.Sources.empty() && !Table.findIndexOn(Filter.Column))
      Own.After += Table.Rows.value_or(0) * Values.Count * ArrayItemCost;
    auto [It, IsNew] = Seals.insert({{Filter.Seal, Column}, {Filter, {}}});
    It->second.second.Before += Own.Before;
    // The keys are found once.
    It->second.second.After += Own.After - (IsNew ? 0 : Values.Cost);
  }
}

/// The share of the rows between the least and the greatest key of today.
std::optional<double> KeyCarrier::estimateRange(const Item &Target,
                                                const KeySource &Keys) {
  const TableInfo &Table = *Target.Table;
  const Node *Query = fillParameters(Writer.listBounds(Keys), Ctx);
  const MetaAnswers::Keys *Bounds =
      Query ? MetaAnswers::get(Ctx).run(Query, Root->getRange()) : nullptr;
  if (!Bounds || Bounds->Rows.empty())
    return std::nullopt;
  SQLBlock Block;
  const Variable *Row = SQL.add(Block, Ctx.getTables().getCatalogue(), Table);
  std::optional<PlanEstimate> Whole = explain(SQL.select(Block), Ctx);
  NodeVector Operands{SQL.column(Row, *Table.PartitionColumn)};
  for (const Datum &Bound : Bounds->Rows[0])
    Operands.push_back(SQL.literal(Bound));
  if (!Whole || llvm::is_contained(Operands, nullptr))
    return std::nullopt;
  Block.Where = {SQL.apply("between", Operands)};
  std::optional<PlanEstimate> Part = explain(SQL.select(Block), Ctx);
  // The partitions that are left may hold more rows than the range does.
  return Part && Whole->Cost >= PlanningCost
             ? std::optional(std::max(Part->Rows / Whole->Rows,
                                      Part->Cost / Whole->Cost / 2))
             : std::nullopt;
}

/// A join prunes no partition unless it is a nested loop. A range does.
void KeyCarrier::chooseRange(const Item &Target, ArrayRef<RowFilter> All) {
  unsigned Column = *Target.Table->PartitionColumn;
  const ColumnInfo &Type = Target.Table->Columns[Column];
  if ((Type.Kind != ColumnInfo::Integer &&
       Type.Values == ColumnInfo::Portable) ||
      !Target.Anchor || llvm::is_contained(Target.Restricted, Column))
    return;
  for (const RowFilter &Each : All) {
    const ColumnValues &Values = *Each.Values;
    if (Each.Column != Column || Each.ByEngine == RowFilter::Written ||
        !Values.IsPicked || Values.Sources.size() + Values.Tests.size() != 1 ||
        (Values.Tests.empty() && Values.Sources[0].Page))
      continue;
    // A condition on the other side's key prunes as it is.
    if (Values.Sources.empty()) {
      Chosen.push_back({&Target, Each, Placement::Among});
      continue;
    }
    std::optional<double> Share = 0;
    if (ByCost && Flow.HeldBecause.empty())
      Share = Values.Cost <= MaxCountingCost
                  ? estimateRange(Target, Values.Sources[0])
                  : std::nullopt;
    if (Share.value_or(1) <= MaxRangeShare)
      return Chosen.push_back({&Target, Each, Placement::Range});
    if (Share)
      report("no-gain", Target, "gave no range of keys to",
             llvm::formatv(": it would keep about {0:P0} of the rows", *Share));
  }
}

/// Whether \p Test lists only strings, and not \p Value.
static bool rulesOut(const Node *Test, StringRef Value) {
  const auto *Binary = dyn_cast<BinaryNode>(Test);
  if (Binary ? Binary->getOperator() != Operator::Equal
             : !isa<InListNode>(Test))
    return false;
  return llvm::all_of(Test->getChildren(), [&](const Node *Operand) {
    const auto *Literal = dyn_cast<LiteralNode>(Operand);
    return isa<ColumnNode>(Operand) ||
           (Literal && Literal->isString() && Literal->getValue() != Value);
  });
}

/// A union often marks its branches with a string, by which its reader picks.
void KeyCarrier::findDeadBranches() {
  for (const RowFlow::Branch &Each : Flow.getBranches()) {
    if (Each.IsPinned || !Each.IsOpaque ||
        containsNode(Each.Block, llvm::IsaPred<RestrictionNode>))
      continue;
    auto Excludes = [&](const RowFilter &Filter) {
      const auto *Mark = dyn_cast<LiteralNode>(Each.Outputs[Filter.Column]);
      return Mark && Filter.Values->Sources.empty() &&
             llvm::all_of(Filter.Values->Tests, [&](const Node *Test) {
               return rulesOut(Test, Mark->getValue());
             });
    };
    if (llvm::any_of(Filters.findAbove(Each), Excludes))
      DeadBranches.push_back(Each.Block);
  }
}

const Node *KeyCarrier::apply(ArrayRef<Placement> Some) {
  Builder &B = Ctx.getBuilder();
  SelectEdits Edits(B);
  for (const SelectNode *Block : DeadBranches)
    Edits.restrict(Block, SQL.boolean(false), {});
  llvm::MapVector<const Item *, std::pair<const Variable *, NodeVector>>
      Wrapped;
  for (const auto &[Target, Filter, As] : Some) {
    const Node *Anchor =
        Filter.IsFromAbove ? Target->In->Block : Target->Anchor;
    const Variable *Row = Target->getVariable();
    if (!Anchor)
      Row = Wrapped.insert({Target, {SQL.variable("", Row->Table), {}}})
                .first->second.first;
    const Node *Column = SQL.column(Row, Filter.Column);
    const ColumnValues &Values = *Filter.Values;
    const Node *Test =
        As == Placement::Range   ? Writer.isWithin(Column, Values.Sources[0])
        : As == Placement::Array ? Writer.isAmongArray(Column, Values)
                                 : Writer.isAmong(Column, Values);
    if (Anchor)
      Edits.restrict(Anchor, Test, {});
    else
      Wrapped[Target].second.push_back(
          B.create<RestrictionNode>(TypeKind::Boolean, {Test}, Restriction()));
  }
  // A USING has no place for another condition.
  for (const auto &Entry : Wrapped)
    Edits.change(Entry.first->Source->getCollection(), [&](const Node *Table) {
      const auto &[Row, Tests] = Entry.second;
      return SQL.select({{SQL.source(Table, Row)}, Tests},
                        B.create<StarNode>(TypeKind::Tuple, {}, false));
    });
  return Writer.finish(Edits.apply(Root));
}

const Node *KeyCarrier::run() {
  // With a schema, the other passes have weighed the tables that are joined.
  FiltersJoins = ByCost ? !containsNode(Root, llvm::IsaPred<RestrictionNode>)
                        : !Ctx.getSchema() || Chooser(Ctx).explores();
  if (Engine == Dialect::SQLite)
    findDeadBranches();
  for (const Item &Each : Flow.getItems()) {
    if (!Each.Table || Each.getVariable()->Name.empty() ||
        (Each.IsHidden ? Engine != Dialect::Postgres : Each.IsPinned) ||
        llvm::is_contained(DeadBranches, Each.In->Block))
      continue;
    RowFilterList All = Filters.find(Each);
    size_t NumEarlier = Chosen.size();
    if (Each.IsHidden)
      weighForSeal(Each, All);
    else
      choose(Each, All);
    if (!Each.IsHidden && Each.Table->PartitionColumn) {
      llvm::erase_if(All, [&](const RowFilter &Filter) {
        return Filter.Values->Sources.empty() &&
               llvm::any_of(llvm::drop_begin(Chosen, NumEarlier), [&](auto &P) {
                 return P.Filter.Values == Filter.Values;
               });
      });
      chooseRange(Each, All);
    }
  }
  for (auto &[Key, Entry] : Seals) {
    const Item &View = *Key.first;
    const ColumnValues &Values = *Entry.first.Values;
    if (!View.IsPinned && !View.getVariable()->Name.empty() &&
        !llvm::is_contained(View.Restricted, Key.second) &&
        (View.Anchor || mayWrap(View)) &&
        (!ByCost ||
         (pays(Entry.second, Values) && Values.Count <= MaxArrayItems)))
      Chosen.push_back({&View, {Key.second, &Values}, Placement::Array});
  }

  if (const Node *Parameter = Writer.getUncopied())
    Ctx.remark(Parameter->getRange(), "placeholders",
               "carried no condition with this placeholder, which cannot be "
               "repeated; give it a name, or bind its value");
  if (Chosen.empty() && DeadBranches.empty())
    return Root;
  if (!Flow.HeldBecause.empty()) {
    Ctx.remark(Flow.HeldAt, "held", "carried no filter: " + Flow.HeldBecause);
    return Root;
  }
  // EXPLAIN cannot see the partitions that a range will prune at run time.
  std::vector<Placement> Ranges = Chosen, Others = Chosen;
  llvm::erase_if(Ranges, [](auto &P) { return P.As != Placement::Range; });
  llvm::erase_if(Others, [](auto &P) { return P.As == Placement::Range; });
  if (ByCost && Engine == Dialect::Postgres && !Others.empty())
    if (auto Gain = explainGain(Root, apply(Others), Ctx);
        Gain &&
        *Gain < Costs.MinGain * (Seals.empty() ? 1 : SubqueryGainFactor)) {
      report("no-gain", *Others[0].Target, "carried no filter to",
             llvm::formatv(": EXPLAIN expects a speed-up of {0:F1}x", *Gain));
      Chosen = std::move(Ranges);
    }
  const Node *New = apply(Chosen);
  if (New != Root && !fitsParser(Ctx.getTarget(), New)) {
    Ctx.remark(Root->getRange(), "too-deep-for-target",
               "carried no filter: the target may not parse a subquery so deep "
               "inside others");
    return Root;
  }
  for (const SelectNode *Block : DeadBranches)
    Ctx.remark(Block->getRange(), "emptied",
               "emptied this branch, whose rows no reader takes");
  for (const Placement &P : Chosen)
    report("carried", *P.Target,
           P.As == Placement::Range           ? "carried a range of keys to"
           : P.Filter.Values->Sources.empty() ? "carried a condition to"
                                              : "carried keys to",
           "");
  return New;
}

const Node *qopt::carryKeys(const Node *Root, PassContext &Ctx) {
  // Only the database knows the types of the columns. OQL has no such blocks.
  if (Ctx.getTarget().Family != TargetFamily::SQL ||
      !Ctx.getTables().isComplete() || !Root->getOrigin() ||
      !containsNode(Root, llvm::IsaPred<ColumnNode>) ||
      containsNode(Root, llvm::IsaPred<MemberNode, VarRefNode>))
    return Root;
  return KeyCarrier(Root, Ctx).run();
}
