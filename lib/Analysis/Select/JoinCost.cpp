//===- JoinCost.cpp - What a region costs on the target engine ------------===//

#include "qopt/Analysis/JoinCost.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Target/SelectCosts.h"
#include <cmath>

using namespace qopt;

/// Trying each table as the start takes time that grows with the fourth power
/// of their number.
static constexpr size_t MaxWeighedTables = 16;

// What is assumed where the statistics are silent.
/// The rows of a table: enough for a rewrite to matter.
static constexpr double UnknownRows = 100000;
/// How often a correlated subquery runs.
static constexpr double OuterRows = 1000;
/// The shares of the rows that an equality keeps, and any other condition.
static constexpr double EqualShare = 0.1, RangeShare = 0.3;
/// The share that a range keeps on a column that someone has indexed.
static constexpr double IndexedRangeShare = 0.02;
/// The rows for one value of an index, as SQLite guesses too.
static constexpr double IndexedRowsPerValue = 10;
/// The keys that a join keeps, and the share of them that a parameter picks.
static constexpr double UnknownKeys = 100, ParameterShare = 1 / UnknownKeys;
/// The rows that a LIMIT asks for: one page of a listing.
static constexpr double PageRows = 20;

/// To search a list as a B-tree costs as much as this many probes.
static constexpr double TreeProbes = 3;
/// A factor that ranks a table behind all others.
static constexpr double LastRank = 1e12;
/// A planner scans a table of which it expects to need more than this.
static constexpr double ScannedShare = 0.1;
/// The cost of any statement, which keeps small databases from being tuned.
static constexpr double StartCost = 200;

/// The variables that are bound inside \p Query.
static llvm::SmallPtrSet<const Variable *, 8>
findOwnVariables(const Node *Query) {
  llvm::SmallPtrSet<const Variable *, 8> Own;
  walk(Query, [&](const Node *N) {
    if (const auto *Source = dyn_cast<SourceNode>(N))
      if (Source->getVariable())
        Own.insert(Source->getVariable());
    return true;
  });
  return Own;
}

/// Whether the user's conditions in \p Block hold an EXISTS.
static bool hasWrittenExists(const SelectNode *Block) {
  return llvm::any_of(Block->get(SelectNode::Where), [](const Node *N) {
    return !isa<RestrictionNode>(N) &&
           containsNode(N, llvm::IsaPred<ExistsNode>);
  });
}

static unsigned countOuterReads(const Node *Query) {
  auto Own = findOwnVariables(Query);
  unsigned Count = 0;
  walk(Query, [&](const Node *N) {
    const auto *Column = dyn_cast<ColumnNode>(N);
    const auto *Ref = dyn_cast<OutputRefNode>(N);
    Count += (Column && !Own.count(Column->getVariable())) ||
             (Ref && Ref->getPosition() == ColumnNode::Unknown);
    return true;
  });
  return Count;
}

SmallVector<Correlation, 2> qopt::findCorrelation(const Region &R,
                                                  const Region::Part &Part) {
  const SelectNode *Block = Part.Block;
  const Node *Outputs = Block->getChild(SelectNode::Outputs);
  if (!Part.IsOwned || !isa_and_nonnull<ExistsNode>(Part.Test) || !Outputs ||
      containsParameter(Outputs) || containsNode(Outputs, isQuery) ||
      containsNode(Block, llvm::IsaPred<OutputRefNode>))
    return {};
  // An EXISTS means the same with LIMIT 1 as without.
  if (const auto *Query = dyn_cast<QueryNode>(Part.Test->getChild(0))) {
    NodeList Limit = getItems(Query->getChild(QueryNode::Limit));
    const auto *Count = Limit.size() == 1 && !Limit[0]->getChildren().empty()
                            ? dyn_cast<LiteralNode>(Limit[0]->getChild(0))
                            : nullptr;
    if (Query->getBody() != Block || Query->getChild(QueryNode::With) ||
        Query->getChild(QueryNode::OrderBy) || !Count ||
        Count->getValue() != "1")
      return {};
  } else if (Part.Test->getChild(0) != Block) {
    return {};
  }
  auto Own = findOwnVariables(Block);
  SmallVector<Correlation, 2> Found;
  for (const Region::Condition &C : R.Conditions) {
    if (C.Block != Block || C.Form != Region::Condition::Equality ||
        !isa<BinaryNode>(C.Text) || !C.Text->getOrigin() ||
        getRowValues(C.Text->getChild(0)).size() != 1)
      continue;
    const auto *Inner = dyn_cast<ColumnNode>(C.Reads[0].Leaf);
    const auto *Outer = dyn_cast<ColumnNode>(C.Reads[1].Leaf);
    if (Inner && Outer && Own.count(Outer->getVariable()))
      std::swap(Inner, Outer);
    if (Inner && Outer && Own.count(Inner->getVariable()) &&
        !Own.count(Outer->getVariable()) && !Inner->getVariable()->Name.empty())
      Found.push_back({C.Text, Outer, Inner});
  }
  // Such an equality may be all that turns an outer join into an inner one.
  bool HasOuterJoin =
      containsNode(Block->getChild(SelectNode::From), [](auto *N) {
        return isa<SourceNode>(N) && !cast<SourceNode>(N)->isInner();
      });
  if (HasOuterJoin || countOuterReads(Block) != Found.size())
    return {};
  return Found;
}

double qopt::getRowsPerValue(const TableInfo &Table, unsigned Column) {
  double Rows = Table.Rows.value_or(UnknownRows);
  if (Table.isUnique(Column))
    return 1;
  const IndexInfo *Index = Table.findIndexOn(Column);
  if (Index && !Index->RowsPerPrefix.empty())
    return Index->RowsPerPrefix[0];
  const ColumnInfo &Info = Table.Columns[Column];
  if (Info.Distinct && *Info.Distinct >= 1)
    return Rows * (1 - Info.NullShare.value_or(0)) / *Info.Distinct;
  return Index ? std::min(Rows, IndexedRowsPerValue) : Rows * EqualShare;
}

void JoinCost::bind(Table &T, unsigned Column, double NumValues) {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  const TableInfo &Info = *R.Objects[T.Object].Table;
  double Rows = std::min(T.Rows, NumValues * getRowsPerValue(Info, Column));
  T.Keep *= Rows / T.Rows;
  if (!Costs.UsesIndexes || !Info.findIndexOn(Column))
    return;
  T.HasIndex = true;
  T.Access = std::min(T.Access, NumValues * Costs.Seek + Rows * Costs.Fetch);
}

void JoinCost::addConditions(Table &T) {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  const TableInfo &Info = *R.Objects[T.Object].Table;
  // Whether the engine runs the region once for each row of \p Var.
  auto IsOuter = [&](const Variable *Var) {
    for (const Node *N : R.Block->get(SelectNode::From)) {
      if (cast<SourceNode>(N)->getVariable() != Var)
        continue;
      const auto *Extent = dyn_cast<ExtentNode>(N->getChild(0));
      const Node *Own =
          Extent ? Views.findDefinition(Extent->getQuery()) : nullptr;
      return isa<SourceNode>(R.Owner) ||
             (Own && Own->getRange().End >= N->getRange().End);
    }
    return true;
  };
  for (const Region::Condition &C :
       llvm::drop_begin(R.Conditions, R.InheritedConditions)) {
    const auto *Own = llvm::find_if(C.Reads, [&](const Region::Read &Read) {
      return Read.Value.Object == T.Object;
    });
    if (Own == C.Reads.end() || llvm::any_of(C.Reads, [&](const auto &Read) {
          return Read.Value.Object != T.Object &&
                 Read.Value.Object >= R.InheritedObjects;
        }))
      continue;
    unsigned Column = Own->Value.Position;
    NodeList Operands = C.Text->getChildren();
    const auto *Binary = dyn_cast<BinaryNode>(C.Text);
    bool IsDirect = llvm::is_contained(Operands, Own->Leaf);
    if (IsDirect && isa<InListNode>(C.Text)) {
      bind(T, Column, double(Operands.size() - 1));
    } else if (C.Form == Region::Condition::Equality ||
               (IsDirect && Binary &&
                Binary->getOperator() == Operator::Equal)) {
      const auto *Other =
          Binary ? dyn_cast<ColumnNode>(Operands[Operands[0] == Own->Leaf])
                 : nullptr;
      bool Varies = Other || C.Form == Region::Condition::Equality;
      bind(T, Column, Varies ? OuterRows : 1);
      bool IsBound = Varies && (!Other || IsOuter(Other->getVariable()));
      T.IsBound |= IsBound;
      HasUnknownTable |= Varies && !IsBound;
    } else {
      T.Keep *= RangeShare;
      // A range on an index may be very narrow, so the engine may have a good
      // plan already.
      if (IsDirect && Costs.UsesIndexes && Info.findIndexOn(Column) &&
          (Binary || hasTrait(C.Text, traits::RejectsNull)))
        T.Access = std::min(T.Access, T.Rows * IndexedRangeShare * Costs.Fetch);
    }
  }
}

JoinCost::JoinCost(const Region &R, ArrayRef<MetaJoin> Joins,
                   const MatchViews &Views, PassContext &Ctx)
    : R(R), Joins(Joins), Views(Views), Ctx(Ctx) {
  if (!Ctx.getTarget().storesTables() || !Ctx.getTables().isComplete())
    return;
  for (unsigned I = R.InheritedObjects; I != R.Objects.size(); ++I) {
    const Region::Object &O = R.Objects[I];
    if (!O.Table || !O.Source || llvm::any_of(Joins, [&](const MetaJoin &J) {
          return llvm::is_contained(J.Members, I);
        }))
      continue;
    double Rows = std::max(1.0, O.Table->Rows.value_or(UnknownRows));
    Tables.push_back({I, Rows, 1, Rows});
  }
  if (Tables.size() > MaxWeighedTables)
    Tables.clear();
  for (Table &T : Tables) {
    addConditions(T);
    T.IsTested = hasWrittenExists(R.Objects[T.Object].Block);
    for (const Region::Part *P = R.findPart(R.Objects[T.Object].Block); P;
         P = R.findPart(P->Parent)) {
      if (!P->Test || Ctx.getTarget().getSelectCosts().UnnestsExists ||
          !countOuterReads(P->Block))
        continue;
      T.Inside.push_back(P);
      T.CanUnnest &= !findCorrelation(R, *P).empty();
    }
  }
  for (const Table &From : Tables)
    for (const Table &To : Tables) {
      JoinEdge &L = Edges.emplace_back();
      const TableInfo &A = *R.Objects[From.Object].Table;
      const TableInfo &B = *R.Objects[To.Object].Table;
      llvm::SmallDenseSet<unsigned, 16> Known;
      for (unsigned Column = 0; Column != A.Columns.size(); ++Column)
        Known.insert(R.getClass(From.Object, Column));
      SmallVector<unsigned> Joined;
      for (unsigned Column = 0; Column != B.Columns.size(); ++Column) {
        if (&From == &To || !Known.count(R.getClass(To.Object, Column)))
          continue;
        Joined.push_back(Column);
        // A join column whose values were never counted is most likely a
        // foreign key.
        double Fanout = B.findIndexOn(Column) || B.Columns[Column].Distinct
                            ? getRowsPerValue(B, Column)
                            : std::max(1.0, To.Rows / From.Rows);
        L.Fanout = L.Fanout ? std::min(L.Fanout, Fanout) : Fanout;
        L.IsIndexed |= B.findIndexOn(Column) != nullptr;
      }
      if (B.isUnique(Joined))
        L.Fanout = 1;
    }
}

bool JoinCost::weighs(unsigned Object) const {
  return llvm::any_of(Tables, [&](auto &T) { return T.Object == Object; });
}

std::vector<KeyFilter> JoinCost::getPresentFilters() const {
  MetaAnswers &Answers = MetaAnswers::get(Ctx);
  std::vector<KeyFilter> Filters;
  for (const MetaJoin &J : Joins) {
    const MetaAnswers::Keys *Keys =
        J.Filters && J.Query ? Answers.run(J.Query, J.getRange(R)) : nullptr;
    // A bind parameter may pick any key.
    bool HasParameter = llvm::any_of(R.Conditions, [&](const auto &C) {
      return C.Form == Region::Condition::Other && !C.Reads.empty() &&
             containsParameter(C.Text) &&
             llvm::is_contained(J.Members, C.Reads[0].Value.Object);
    });
    double Share =
        Keys ? Answers.estimateShare(*J.Link, *Keys, J.getRange(R)) : 1;
    Filters.push_back({J.Object, J.Link,
                       Share * (HasParameter ? ParameterShare : 1),
                       Keys ? double(Keys->Rows.size()) : UnknownKeys, true});
    // Through a join, a planner takes all keys to be equally common.
    if (Keys && Keys->Rows.size() > 1)
      Filters.back().LooksCommon =
          Filters.back().NumKeys >
          ScannedShare *
              Answers.countKeys(*Ctx.getTables().getLink(J.Link), J.getRange(R))
                  .value_or(0);
  }
  for (const RestrictionNode *N : R.Restrictions)
    for (const Table &T : Tables)
      if (const Restriction &Info = N->getInfo();
          Info.Link && Info.Var == R.Objects[T.Object].getVariable())
        Filters.push_back({T.Object, Info.Link, Info.Share,
                           double(N->getChild(0)->getChildren().size()),
                           false});
  return Filters;
}

JoinPlan JoinCost::planFrom(size_t Start, ArrayRef<KeyFilter> Filters) const {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  // What the filters make of each table.
  struct Filtered {
    double Rows, Access, PerRow = 0;
    unsigned Filter = Region::None;
  };
  SmallVector<Filtered> Own;
  for (const Table &T : Tables) {
    Filtered &F = Own.emplace_back(Filtered{T.Rows, T.Access});
    for (auto [Index, K] : llvm::enumerate(Filters)) {
      if (K.Object != T.Object)
        continue;
      F.Rows = std::min(F.Rows, std::max(1.0, T.Rows * K.Share));
      const TableMap::Link *L = Ctx.getTables().getLink(K.Link);
      bool IsIndexed = L && L->From->findIndexOn(L->Columns[0]);
      if (Costs.HasBloomFilters && !IsIndexed && K.Share < 1)
        F.PerRow += Costs.Probe * (K.IsJoin || K.NumKeys <= 2 ? 1 : TreeProbes);
      else
        F.PerRow += K.IsJoin ? Costs.MetaJoin : Costs.Probe;
      double Access = K.NumKeys * Costs.Seek + T.Rows * K.Share * Costs.Fetch;
      if ((Costs.UsesIndexes || Costs.SkipsPartitions) && IsIndexed &&
          Access < F.Access && !K.LooksCommon &&
          !(T.IsBound && !Costs.UnnestsExists)) {
        F.Access = Access;
        F.Filter = Index;
      }
    }
  }
  auto GetScanCost = [&](size_t I) {
    // A scan tests each row that it reads, and an index finds only the right.
    double Read = Costs.UsesIndexes && Own[I].Access < Tables[I].Rows
                      ? Own[I].Access / Costs.Fetch
                      : Tables[I].Rows;
    return Own[I].Access +
           (Own[I].Filter == Region::None ? Read * Own[I].PerRow : 0);
  };

  JoinPlan Plan{StartCost + GetScanCost(Start), Tables[Start].Object,
                Own[Start].Filter, HasUnknownTable, Tables[Start].Inside};
  double Rows = std::max(1.0, Own[Start].Rows * Tables[Start].Keep);
  for (auto [T, F] : llvm::zip(Tables, Own))
    Plan.Cost += T.IsTested ? F.Rows * T.Keep * Costs.Correlate : 0;
  SmallVector<size_t> Done{Start};
  if (Plan.StartFilter == Region::None && Tables[Start].IsBound &&
      Tables[Start].HasIndex)
    Plan.ByOtherIndex.push_back(Plan.Start);
  while (Done.size() != Tables.size()) {
    size_t Best = 0;
    double BestCost = 0, BestRows = 0, BestRank = INFINITY;
    for (size_t Next = 0; Next != Tables.size(); ++Next) {
      if (llvm::is_contained(Done, Next))
        continue;
      const Table &T = Tables[Next];
      JoinEdge Via;
      for (size_t From : Done)
        if (const JoinEdge &L = Edges[From * Tables.size() + Next]; L.Fanout)
          Via = {Via.Fanout ? std::min(Via.Fanout, L.Fanout) : L.Fanout,
                 Via.IsIndexed || L.IsIndexed};
      double Alone = Own[Next].Rows * T.Keep;
      double Matched = Rows * Via.Fanout;
      double Out = Via.Fanout ? std::min(Matched, Own[Next].Rows) * T.Keep
                              : Rows * Alone;
      double Cost = GetScanCost(Next) + std::min(Rows, Alone) * Costs.Build +
                    std::max(Rows, Alone) * Costs.Probe +
                    (Via.Fanout ? 0 : Out);
      double Lookups =
          Rows * Costs.Seek + Matched * (Costs.Fetch + Own[Next].PerRow);
      if (Costs.UsesIndexes && Via.IsIndexed)
        Cost = Costs.HashesJoins ? std::min(Cost, Lookups) : Lookups;
      // What an EXISTS holds is read after the block that it stands in.
      bool Waits = T.Inside.size() > Plan.Unnested.size();
      double Rank = (Cost + Out * Costs.Seek) * (Waits ? LastRank : 1);
      if (Rank < BestRank || BestRank == INFINITY)
        std::tie(Best, BestCost, BestRows, BestRank) =
            std::tuple(Next, Cost, Out, Rank);
    }
    if (llvm::any_of(Done, [&](size_t From) {
          return Edges[From * Tables.size() + Best].IsIndexed;
        }))
      Plan.ByOtherIndex.push_back(Tables[Best].Object);
    Done.push_back(Best);
    Plan.Cost += BestCost;
    Rows = std::max(1.0, BestRows);
  }
  // In the order of an index, a limit ends the work after the first few rows.
  if (R.MayStopEarly && llvm::all_of(Filters, [](auto &K) { return K.IsJoin; }))
    Plan.Cost =
        std::min(Plan.Cost, StartCost + Tables[0].Rows * Costs.Seek *
                                            std::min(1.0, PageRows / Rows));
  return Plan;
}

JoinPlan JoinCost::plan(ArrayRef<KeyFilter> Filters, bool MayUnnest) const {
  const SelectCosts &Costs = Ctx.getTarget().getSelectCosts();
  bool MustStartBound = !Costs.UnnestsExists &&
                        llvm::any_of(Tables, [](auto &T) { return T.IsBound; });
  std::optional<JoinPlan> Best;
  double Blind = 0;
  unsigned NumBlind = 0;
  for (auto [Start, T] : llvm::enumerate(Tables)) {
    if (MustStartBound ? !T.IsBound
                       : !T.Inside.empty() && !(MayUnnest && T.CanUnnest))
      continue;
    JoinPlan Plan = planFrom(Start, Filters);
    if (MustStartBound)
      Plan.Unnested.clear();
    if (Plan.StartFilter != Region::None && Filters[Plan.StartFilter].IsJoin) {
      Blind += Plan.Cost;
      ++NumBlind;
    }
    if (!Best || Plan.Cost < Best->Cost)
      Best = std::move(Plan);
  }
  if (!Best)
    return {StartCost, Region::None, Region::None, true, {}};
  // Through a join, no engine can tell a rare key from a common one.
  if (Best->StartFilter != Region::None && Filters[Best->StartFilter].IsJoin)
    Best->Cost = Blind / NumBlind;
  return *Best;
}
