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

#include "Transforms/Select/FilterCosts.h"
#include "Transforms/Select/Pruning.h"
#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/Planner.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Target/ParserStack.h"
#include "qopt/Transforms/Passes.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// To compare a value with one item of an array, where no index finds it.
static constexpr double ArrayItemCost = 0.1;
/// PostgreSQL plans for an array of 10 items. It may go far wrong with more.
static constexpr double MaxArrayItems = 1000;

namespace {
class KeyCarrier {
public:
  KeyCarrier(const Node *Root, PassContext &Ctx)
      : Root(Root), Ctx(Ctx), Engine(Ctx.getTarget().Engine),
        SQL(Ctx.getBuilder(), Engine), Flow(Ctx.getAnalysis<RowFlow>(Root)),
        Writer(Root, Flow, Ctx),
        Filters(Flow, Ctx, [&](const Node *N) { return Writer.mayCopy(N); }),
        Scales(Root, Writer, Ctx),
        ByCost(!Ctx.rewritesAlways() && !Chooser(Ctx).explores()) {}

  const Node *run();

private:
  using Item = RowFlow::Item;
  using Weight = FilterCosts::Weight;

  struct Placement {
    enum Form { Among, Array, Range };
    const Item *Target;
    RowFilter Filter;
    Form As;
    /// For a range: the share of the table that it keeps today.
    double Share = 0;
  };

  bool isCandidate(const Item &Target, const RowFilter &Filter) const;
  void choose(const Item &Target, ArrayRef<RowFilter> All);
  void weighForSeal(const Item &Target, ArrayRef<RowFilter> All);
  void chooseRange(const Item &Target, ArrayRef<RowFilter> All);
  void findDeadBranches();
  void askPlanner();
  bool mayWrap(const Item &Target) const;
  const Node *apply(ArrayRef<Placement> Some);
  void report(StringRef Name, const Item &Target, const Twine &What,
              const Twine &Rest);

  const Node *Root;
  PassContext &Ctx;
  Dialect Engine;
  SQLBuilder SQL;
  const RowFlow &Flow;
  FilterWriter Writer;
  RowFilters Filters;
  FilterCosts Scales;
  bool ByCost;
  /// Whether tables that the engine joins by itself may get filters too.
  bool FiltersJoins = false;
  std::vector<Placement> Chosen;
  SmallVector<const SelectNode *> DeadBranches;
  /// For a column of a sealed view: a filter, and the work on its tables.
  llvm::MapVector<std::pair<const Item *, unsigned>,
                  std::pair<RowFilter, Weight>>
      Seals;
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

/// Takes the filter that leaves the least work, for as long as that pays.
void KeyCarrier::choose(const Item &Target, ArrayRef<RowFilter> All) {
  const TableInfo &Table = *Target.Table;
  RowFilterList Present =
      ByCost ? Scales.findPresent(Table, All) : RowFilterList();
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
        Scales.pays(
            Scales.weigh(Table, Present, Each, Scales.assumeFew(*Each.Values))))
      Each.Values = Each.Values->Sources.empty()
                        ? &Scales.countKept(Table, Each)
                        : &Scales.count(Each);
  for (bool IsFirst = true; !Open.empty(); IsFirst = false) {
    auto Weigh = [&](const RowFilter &F) {
      return Scales.weigh(Table, Present, F, *F.Values);
    };
    auto *Best = llvm::min_element(Open, [&](const auto &A, const auto &B) {
      return Weigh(A).After < Weigh(B).After;
    });
    Weight W = Weigh(*Best);
    if (ByCost && !Scales.pays(W)) {
      if (IsFirst && Best->Values->IsPicked && Flow.HeldBecause.empty())
        report("no-gain", Target, "carried no filter to",
               llvm::formatv(": the expected speed-up is only {0:F1}x",
                             W.getGain()));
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
  RowFilterList Present = Scales.findPresent(Table, All);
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
      Filter.Values = &Scales.count(Filter);
    const ColumnValues &Values = *Filter.Values;
    Weight Own = Scales.weigh(Table, Present, Filter, Values);
    if (!Values.Sources.empty() && !Table.findIndexOn(Filter.Column))
      Own.After += Table.Rows.value_or(0) * Values.Count * ArrayItemCost;
    auto [It, IsNew] = Seals.insert({{Filter.Seal, Column}, {Filter, {}}});
    It->second.second.Before += Own.Before;
    // The keys are found once.
    It->second.second.After += Own.After - (IsNew ? 0 : Values.Cost);
  }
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
      Share = Scales.estimateRange(*Target.Table, Values);
    if (Share.value_or(1) <= MaxPruningShare)
      return Chosen.push_back({&Target, Each, Placement::Range, *Share});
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
  for (const auto &[Target, Filter, As, Share] : Some) {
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

/// Keeps what PostgreSQL's EXPLAIN has nothing against.
void KeyCarrier::askPlanner() {
  std::vector<Placement> All = std::exchange(Chosen, {});
  llvm::copy_if(All, std::back_inserter(Chosen),
                [](const Placement &P) { return P.As != Placement::Range; });
  if (!Chosen.empty()) {
    const Node *New = apply(Chosen);
    std::optional<double> Gain = explainGain(Root, New, Ctx);
    std::string Why = findPlanRisk(Root, New, Ctx).str();
    if (Gain && *Gain < Scales.getMinGain(!Seals.empty()))
      Why = llvm::formatv("EXPLAIN expects a speed-up of {0:F1}x", *Gain);
    if (!Why.empty()) {
      report("no-gain", *Chosen[0].Target, "carried no filter to", ": " + Why);
      Chosen.clear();
    }
  }
  // It cannot see the partitions that a range will prune at run time.
  for (const Placement &P : All) {
    if (P.As != Placement::Range)
      continue;
    const Node *Without = apply(Chosen);
    Chosen.push_back(P);
    StringRef Risk = findPruningLoss(Without, apply(Chosen),
                                     P.Target->Table->Columns[P.Filter.Column],
                                     P.Share, Ctx);
    if (!Risk.empty()) {
      report("no-gain", *P.Target, "gave no range of keys to", ": " + Risk);
      Chosen.pop_back();
    }
  }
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
         (Scales.pays(Entry.second) && Values.Count <= MaxArrayItems)))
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
  if (ByCost && Engine == Dialect::Postgres)
    askPlanner();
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
