//===- RowFilters.cpp - The filters that a table could be given -----------===//

#include "qopt/Analysis/RowFilters.h"
#include "Analysis/Select/Barriers.h"
#include "qopt/Analysis/JoinCost.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/Target/SelectCosts.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// Each join that keys come through is one more subquery inside the last.
static constexpr unsigned MaxKeyHops = 3;
/// The items that are asked about in one statement. Past it, no more is found.
static constexpr uint64_t FilterSteps = 50000;

// What is assumed where the statistics are silent. A guess that a filter is
// narrow is checked before it counts, if the values are known.
/// The rows of a table: enough for a filter to matter.
static constexpr double GuessedRows = 100000;
/// The share of the rows that have one value.
static constexpr double GuessedValueShare = 0.01;
/// The share that a range or a pattern keeps, and any other condition.
static constexpr double GuessedRangeShare = 0.1, GuessedOtherShare = 0.3;
/// The rows that a limit keeps: one page of a listing.
static constexpr double GuessedPageRows = 20;

static double countRows(const TableInfo &Table) {
  return std::max(1.0, Table.Rows.value_or(GuessedRows));
}

bool qopt::hasStatistics(const TableInfo &Table, unsigned Column) {
  return Table.findIndexOn(Column) || Table.Columns[Column].Distinct;
}

/// The share of the rows of \p Table that \p Filter keeps.
static double estimateKept(const TableInfo &Table, const RowFilter &Filter) {
  const ColumnValues &Values = *Filter.Values;
  if (!Values.Count || !hasStatistics(Table, Filter.Column))
    return std::min(1.0, Values.Share);
  double Kept =
      Values.Count * getRowsPerValue(Table, Filter.Column) / countRows(Table);
  // Not every key has rows here, though those that users pick mostly do.
  return std::min({1.0, Kept, Values.Sources.empty() ? 1 : 2 * Values.Share});
}

TableAccess qopt::estimateAccess(const TableInfo &Table,
                                 ArrayRef<RowFilter> Filters,
                                 const SelectCosts &Costs) {
  double All = countRows(Table), Read = All, Finding = 0;
  TableAccess Best{All, All};
  unsigned NumProbes = 0;
  for (const RowFilter &Filter : Filters) {
    const ColumnValues &Values = *Filter.Values;
    double Rows = All * estimateKept(Table, Filter);
    // Filters that come through joins are far from independent.
    Best.Rows = std::min(Best.Rows, std::max(1.0, Rows));
    Finding += Values.Cost;
    NumProbes += !Values.Sources.empty();
    double Lookups = Values.Count * Costs.Seek + Rows * Costs.Fetch;
    if (Costs.UsesIndexes && Filter.Column != ColumnNode::Unknown &&
        Table.findIndexOn(Filter.Column) && Lookups < Best.Cost) {
      Best.Cost = Lookups;
      Read = Rows;
    }
  }
  Best.Cost += Finding + Read * NumProbes * Costs.Probe;
  return Best;
}

RowFilters::RowFilters(const RowFlow &Flow, PassContext &Ctx,
                       std::function<bool(const Node *)> MayCopy)
    : Flow(Flow), Costs(Ctx.getTarget().getSelectCosts()),
      Engine(Ctx.getTarget().Engine), MayCopy(std::move(MayCopy)),
      Steps(FilterSteps) {}

/// How many values \p Test lists, or 0 if it is no list.
static double countValues(const Node *Test) {
  Test = skipParens(Test);
  if (isa<InListNode>(Test))
    return double(Test->getChildren().size() - 1);
  if (const auto *Binary = dyn_cast<BinaryNode>(Test))
    return Binary->getOperator() == Operator::Equal;
  double Sum = 0;
  for (const Node *Part :
       isa<LogicalNode>(Test) ? Test->getChildren() : NodeList()) {
    double Own = countValues(Part);
    if (!Own)
      return 0;
    Sum += Own;
  }
  return Sum;
}

/// Whether \p Test only rules a few values out.
static bool isExclusion(const Node *Test) {
  const auto *Binary = dyn_cast<BinaryNode>(Test);
  return Binary
             ? Binary->getOperator() == Operator::NotEqual
             : asOperation(Test, "not in") || asOperation(Test, "not like") ||
                   asOperation(Test, "is not null");
}

RowFilter RowFilters::makeTest(const Node *Condition) {
  const ColumnNode *Column = findTestedColumn(Condition);
  ColumnValues &Values = Sets.emplace_back();
  Values.Tests = {Condition};
  Values.Count = Column ? countValues(Condition) : 0;
  Values.Share = Values.Count             ? Values.Count * GuessedValueShare
                 : isExclusion(Condition) ? 1
                 : Column                 ? GuessedRangeShare
                                          : GuessedOtherShare;
  return {Column ? Column->getPosition() : ColumnNode::Unknown, &Values};
}

bool RowFilters::isCopyable(const RowFilter &Filter) const {
  return llvm::all_of(Filter.Values->Tests, MayCopy);
}

void RowFilters::addTableKeys(const Item &From, unsigned Column,
                              ArrayRef<RowFilter> Filters, ColumnValues &Keys) {
  const TableInfo &Table = *From.Table;
  KeySource Source{&Table, Column, {}};
  // All the conditions, which cost nothing, and the best keys from further off.
  const RowFilter *Further = nullptr;
  for (const RowFilter &Each : Filters) {
    if (!isCopyable(Each) || !Each.Values->IsPicked)
      continue;
    if (Each.Values->Sources.empty())
      Source.Filters.push_back(Each);
    else if (!Further ||
             estimateKept(Table, Each) < estimateKept(Table, *Further))
      Further = &Each;
  }
  double Kept = 1;
  for (const RowFilter &Each : Source.Filters)
    Kept *= estimateKept(Table, Each);
  if (Further &&
      (Source.Filters.empty() || estimateKept(Table, *Further) < Kept)) {
    Source.Filters.push_back(*Further);
    Kept *= estimateKept(Table, *Further);
  }
  double Rows = std::max(1.0, Kept * countRows(Table));
  double All =
      hasStatistics(Table, Column)
          ? std::max(1.0, countRows(Table) /
                              std::max(1.0, getRowsPerValue(Table, Column)))
          : countRows(Table);
  Keys.Count += std::min(Rows, All);
  Keys.Share += std::min(1.0, Rows / All);
  Keys.Cost +=
      estimateAccess(Table, Source.Filters, Costs).Cost + Rows * Costs.Build;
  Keys.IsPicked &= !Source.Filters.empty();
  Keys.Sources.push_back(std::move(Source));
}

/// The same for a query that takes a page of one table, in an order that leaves
/// no choice. A copy of it then takes the same page.
bool RowFilters::addPageKeys(const Item &From, unsigned Column,
                             ColumnValues &Keys) {
  const auto *Page = dyn_cast<QueryNode>(skipParens(From.Query));
  const Node *Limit = Page ? Page->getChild(QueryNode::Limit) : nullptr;
  const RowFlow::Branch &Body = *From.Branches[0];
  const Item *Inner = Flow.findItem(Body.Outputs[Column]);
  if (!Limit || Page->getBody() != Body.Block || !Inner || !Inner->Table ||
      Inner->IsHidden || Body.Block->hasTrait(~0U) ||
      Body.Block->get(SelectNode::From) != NodeList(Inner->Source) ||
      !hasTotalOrder(Page))
    return false;
  NodeVector Conjuncts;
  if (const Node *Where = Body.Block->getChild(SelectNode::Where))
    collectConjuncts(Where, Conjuncts);
  NodeList Order = getItems(Page->getChild(QueryNode::OrderBy));
  auto IsOwnColumn = [&](const Node *Key) {
    const auto *Ref = dyn_cast<OutputRefNode>(Key);
    if (Ref && Ref->getPosition() < Body.Outputs.size())
      Key = Body.Outputs[Ref->getPosition()];
    return isa<ColumnNode>(Key) && Flow.findItem(Key) == Inner;
  };
  auto IsCount = [](const Node *Part) {
    return !Part->getChildren().empty() &&
           llvm::all_of(Part->getChildren(),
                        llvm::IsaPred<LiteralNode, ParameterNode>);
  };
  if (Conjuncts != Inner->Conditions || !llvm::all_of(Conjuncts, MayCopy) ||
      Order.empty() || !llvm::all_of(Order, IsOwnColumn) ||
      !llvm::all_of(Limit->getChildren(), IsCount) || !MayCopy(Limit))
    return false;
  KeySource Source{
      Inner->Table,
      cast<ColumnNode>(skipParens(Body.Outputs[Column]))->getPosition(),
      {},
      Page};
  for (const Node *Condition : Conjuncts)
    Source.Filters.push_back(makeTest(Condition));
  Keys.Count += GuessedPageRows;
  Keys.Share += GuessedPageRows / countRows(*Inner->Table);
  Keys.Cost +=
      GuessedPageRows * Costs.Build +
      (mayStopEarly(Page)
           ? 0
           : estimateAccess(*Inner->Table, Source.Filters, Costs).Cost);
  Keys.Sources.push_back(std::move(Source));
  return true;
}

/// Adds the values that \p Column has in the rows of \p From that pass
/// \p Filters, or more. Returns false if there is no way to name them.
bool RowFilters::addKeys(const Item &From, unsigned Column,
                         ArrayRef<RowFilter> Filters, ColumnValues &Keys) {
  if (From.IsHidden)
    return false;
  if (From.Table) {
    addTableKeys(From, Column, Filters, Keys);
    return true;
  }
  if (addPageKeys(From, Column, Keys))
    return true;
  Path.push_back(&From);
  auto Leave = llvm::make_scope_exit([&] { Path.pop_back(); });
  // Each value that a branch shows in a bare column is from one stored row.
  for (const RowFlow::Branch *Each : From.Branches) {
    const Item *Inner = Flow.findItem(Each->Outputs[Column]);
    if (!Inner || Inner->In != Each || llvm::is_contained(Path, Inner))
      return false;
    auto GetPosition = [&](unsigned At) {
      return cast<ColumnNode>(skipParens(Each->Outputs[At]))->getPosition();
    };
    RowFilterList Own = find(*Inner);
    for (const RowFilter &Outer : Filters)
      if (Outer.Column != ColumnNode::Unknown &&
          Flow.getType(From, Outer.Column) &&
          Flow.findItem(Each->Outputs[Outer.Column]) == Inner)
        Own.push_back({GetPosition(Outer.Column), Outer.Values});
    if (!addKeys(*Inner, GetPosition(Column), Own, Keys))
      return false;
  }
  return true;
}

static bool isOneValue(const ColumnValues &Values) {
  return Values.Sources.empty() && Values.Count == 1 &&
         isa<BinaryNode>(Values.Tests[0]);
}

void RowFilters::follow(const Item &To, const RowFlow::Match &Via,
                        RowFilterList &Out) {
  const Item &From = *Via.From;
  const ColumnInfo *Own = Flow.getType(To, Via.Column),
                   *Other = Flow.getType(From, Via.FromColumn);
  if (!Own || !Other || !comparesAlike(Engine, *Own, *Other) ||
      NumHops == MaxKeyHops || llvm::is_contained(Path, &From))
    return;
  llvm::SaveAndRestore Hop(NumHops, NumHops + 1);
  RowFilterList Filters = find(From);
  for (const Node *Condition : Via.Conditions)
    if (!llvm::is_contained(From.Conditions, Condition))
      Filters.push_back(makeTest(Condition));
  auto Add = [&](const ColumnValues *Values, RowFilter::Use Use,
                 bool HasCrossed) {
    bool IsBlocked = Via.EntersGroup || !Via.IsJoin;
    Out.push_back({Via.Column, Values, IsBlocked ? RowFilter::Missed : Use,
                   Via.EntersGroup || HasCrossed});
  };

  // What holds of the one column holds of the other.
  bool SaysMore = Filters.empty(), IsKnown = true;
  for (const RowFilter &Each : Filters) {
    IsKnown &= Each.ByEngine <= RowFilter::Joined;
    if (Each.Column != Via.FromColumn || !isCopyable(Each) ||
        (!Each.Values->Tests.empty() &&
         !takesSameConstants(Engine, *Own, *Other))) {
      SaysMore = true;
      continue;
    }
    RowFilter::Use Use = Each.ByEngine;
    // The engines carry one value through a join, and no list or range.
    if (Use == RowFilter::Written && !isOneValue(*Each.Values))
      Use = RowFilter::Joined;
    if (Use == RowFilter::Missed &&
        (!From.Table || From.Table->findIndexOn(Via.FromColumn)))
      Use = RowFilter::Implied;
    Add(Each.Values, Use, Each.HasCrossed);
  }
  ColumnValues Keys;
  Keys.Share = 0;
  if ((SaysMore || !From.Table) && addKeys(From, Via.FromColumn, Filters, Keys))
    Add(&Sets.emplace_back(std::move(Keys)),
        IsKnown ? RowFilter::Joined : RowFilter::Implied, false);
}

/// What the engine makes of \p Filter, which holds for \p Reader, in \p In.
static void enter(RowFilter &Filter, const RowFlow::Item &Reader,
                  const RowFlow::Branch &In, const SelectCosts &Costs) {
  if (Reader.IsSealed && !Reader.IsHidden) {
    Filter.Seal = &Reader;
    Filter.SealColumn = Filter.Column;
  }
  Filter.SparesStores = In.IsApart && !In.Block->hasTrait(traits::Aggregate);
  if (In.IsOpaque)
    Filter.Seal = nullptr;
  if (In.IsApart && (In.IsOpaque || Filter.ByEngine != RowFilter::Written)) {
    Filter.ByEngine = RowFilter::Missed;
    Filter.HasCrossed = true;
  }
  // SQLite runs the subquery of an IN first, unless it is no more than a table.
  if (!Reader.Source && !Costs.UnnestsExists &&
      (In.Block->getChild(SelectNode::Where) ||
       In.Block->get(SelectNode::From).size() > 1))
    Filter.ByEngine = RowFilter::Missed;
  Filter.IsFromAbove = true;
}

/// Whether two tests of one column are sure to keep the same values.
static bool isSameTest(const Node *A, const Node *B) {
  auto AreAlike = [](const Node *X, const Node *Y) {
    const auto *One = dyn_cast<LiteralNode>(X),
               *Other = dyn_cast<LiteralNode>(Y);
    return One && Other ? One->getLiteralKind() == Other->getLiteralKind() &&
                              One->getValue() == Other->getValue()
                        : isa<ColumnNode>(X) && isa<ColumnNode>(Y);
  };
  const auto *X = dyn_cast<BinaryNode>(A), *Y = dyn_cast<BinaryNode>(B);
  return A == B ||
         (X && Y && X->getOperator() == Y->getOperator() &&
          llvm::all_of_zip(A->getChildren(), B->getChildren(), AreAlike));
}

/// A CTE keeps the rows that any of its readers can use: the best of each list.
RowFilter RowFilters::unite(ArrayRef<RowFilterList> Readers) {
  ColumnValues Any;
  Any.Share = 0;
  bool IsCounted = true;
  // DuckDB unites the conditions that the readers have by itself.
  bool IsKnown = Engine == Dialect::DuckDB;
  for (const RowFilterList &Found : Readers) {
    const RowFilter &Own =
        *llvm::min_element(Found, [](const RowFilter &A, const RowFilter &B) {
          return A.Values->Share < B.Values->Share;
        });
    const ColumnValues &Best = *Own.Values;
    IsKnown &= Own.ByEngine == RowFilter::Written;
    for (const Node *Test : Best.Tests)
      if (llvm::none_of(Any.Tests, [&](const Node *Each) {
            return isSameTest(Each, Test);
          }))
        Any.Tests.push_back(Test);
    Any.Sources.append(Best.Sources);
    IsCounted &= Best.Count > 0;
    Any.Count += Best.Count;
    Any.Share += Best.Share;
    Any.Cost += Best.Cost;
    Any.IsPicked &= Best.IsPicked;
  }
  Any.Count *= IsCounted;
  return {Readers[0][0].Column, &Sets.emplace_back(std::move(Any)),
          IsKnown ? RowFilter::Written : RowFilter::Missed,
          /*HasCrossed=*/!IsKnown, /*IsFromAbove=*/true};
}

RowFilterList RowFilters::findAbove(const RowFlow::Branch &In) {
  SmallVector<RowFilterList, 1> Readers;
  for (const Item *Reader : In.Readers) {
    if (llvm::is_contained(Path, Reader))
      return {};
    Readers.push_back(find(*Reader));
  }
  RowFilterList Found;
  for (unsigned Column = 0; !Readers.empty() && Column != In.Outputs.size();
       ++Column) {
    SmallVector<RowFilterList, 1> Own;
    for (const RowFilterList &All : Readers)
      llvm::copy_if(All, std::back_inserter(Own.emplace_back()),
                    [&](const RowFilter &Each) {
                      return Each.Column == Column && isCopyable(Each);
                    });
    if (llvm::any_of(Own, std::mem_fn(&RowFilterList::empty)) ||
        !Flow.getType(*In.Readers[0], Column) ||
        !RowFlow::passesFilter(In, Column))
      continue;
    if (Own.size() > 1) {
      Found.push_back(unite(Own));
      continue;
    }
    for (RowFilter &Each : Own[0])
      enter(Found.emplace_back(Each), *In.Readers[0], In, Costs);
  }
  return Found;
}

RowFilterList RowFilters::find(const Item &Of) {
  RowFilterList Found;
  if (!Steps.spend(1 + Of.Conditions.size()))
    return Found;
  Path.push_back(&Of);
  for (const Node *Condition : Of.Conditions)
    Found.push_back(makeTest(Condition));
  for (const RowFlow::Match &Via : Of.Matches)
    follow(Of, Via, Found);
  for (RowFilter &Each : Of.In ? findAbove(*Of.In) : RowFilterList()) {
    const Node *Value = skipParens(Of.In->Outputs[Each.Column]);
    if (Flow.findItem(Value) != &Of)
      continue;
    Each.Column = cast<ColumnNode>(Value)->getPosition();
    Found.push_back(Each);
  }
  Path.pop_back();
  return Found;
}
