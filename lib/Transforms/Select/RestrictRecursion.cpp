//===- RestrictRecursion.cpp - Descends only towards the goal -------------===//
//
// Theorem 4.7 for a recursive CTE that walks from row to row of one table. The
// readers' description queries give the goal: the types of the rows that they
// can use. The step's gives the pairs of types that it can go between. A row of
// a type from which no pairs lead to the goal is of no use to anyone.
//
// That takes all the readers: `(SELECT count(*) FROM tree)` wants every row.
// And it takes a total link, since a row of no type can lead anywhere.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Select/SelectEdits.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Staleness.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Pass/Chooser.h"
#include "qopt/Support/Text.h"
#include "qopt/Target/SelectCosts.h"
#include "qopt/Transforms/Passes.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

/// Each reader costs a few analyses of the whole statement.
static constexpr unsigned MaxReaders = 16;
/// The pairs of types that are fetched: some tens of megabytes.
static constexpr size_t MaxStepPairs = 200'000;
/// A longer list takes the engine longer to plan than it saves.
static constexpr size_t MaxCheapGoalKeys = 1000;
/// A smaller table is walked in less time than a rewrite could save.
static constexpr double MinWalkedRows = 1000;

namespace {
/// That some columns of the CTE hold the key of a row with this link.
struct Walk {
  const Class *Of;
  const Member *Link;
  TableMap::Positions Columns;
};

class RecursionRestrictor {
public:
  RecursionRestrictor(const Node *Root, const DefinitionNode *Definition,
                      PassContext &Ctx)
      : Root(Root), Definition(Definition), Ctx(Ctx), Tables(Ctx.getTables()),
        Views(Ctx.getAnalysis<MatchViews>(Root)) {}

  void run(SelectEdits &Edits);

private:
  /// Each returns why the rewrite cannot be made, or nothing.
  StringRef findShape();
  StringRef restrict(const Walk &W, SelectEdits &Edits);
  StringRef liftReader(const Walk &W, const SourceNode *Reader,
                       const SelectNode *Step, const Node *&SQL);
  std::vector<Walk> findWalks() const;
  bool keepsType(const Walk &W, const Node *Term) const;
  unsigned findRow(const Walk &W, const Region &R) const;
  std::optional<MetaAnswers::Keys> findKeys(NodeList Goals, NodeList Steps);

  const Node *Root;
  const DefinitionNode *Definition;
  PassContext &Ctx;
  const TableMap &Tables;
  const MatchViews &Views;
  NodeList Terms;
  /// Each step, and the source by which it reads the CTE.
  std::vector<std::pair<const SelectNode *, const SourceNode *>> Steps;
  std::vector<const SourceNode *> Readers;
  bool UsesObserved = false;
};
} // namespace

static std::vector<const SourceNode *> findReaders(const Node *Root,
                                                   const NamedQuery *Query) {
  std::vector<const SourceNode *> Found;
  walk(Root, [&](const Node *N) {
    const auto *Extent =
        isa<SourceNode>(N) ? dyn_cast<ExtentNode>(N->getChild(0)) : nullptr;
    if (Extent && Extent->getQuery() == Query)
      Found.push_back(cast<SourceNode>(N));
    return true;
  });
  return Found;
}

StringRef RecursionRestrictor::findShape() {
  const NamedQuery *Query = Definition->getQuery();
  const auto *Union = dyn_cast<SetOperationNode>(Definition->getChild(0));
  if (!Union || Union->getForm() != SetOperationNode::Union)
    return "it is no plain union of starts and steps";
  Readers = findReaders(Root, Query);
  if (Readers.size() != Views.countReaders(Query) ||
      Readers.size() > MaxReaders)
    return "not all of its readers are joins";
  Terms = Union->getChildren();
  for (const Node *Term : Terms) {
    std::vector<const SourceNode *> Own = findReaders(Term, Query);
    if (Own.empty())
      continue;
    const auto *Block = dyn_cast<SelectNode>(skipParens(Term));
    if (Term == Terms.front() || Own.size() > 1 || !Block ||
        Block->hasTrait(~0U) ||
        !llvm::is_contained(Block->get(SelectNode::From), Own[0]))
      return "a step does not simply join it";
    Steps.emplace_back(Block, Own[0]);
    llvm::erase(Readers, Own[0]);
  }
  return Steps.empty() || Readers.empty() ? "nothing reads it" : "";
}

std::vector<Walk> RecursionRestrictor::findWalks() const {
  NodeVector Outputs = getOutputValues(Steps.front().first);
  std::vector<Walk> Walks;
  llvm::SmallPtrSet<const Variable *, 4> Seen;
  for (const Node *Output : Outputs) {
    const auto *Column = dyn_cast<ColumnNode>(skipParens(Output));
    const Variable *Var = Column ? Column->getVariable() : nullptr;
    if (!Var || !Var->Of || !Seen.insert(Var).second)
      continue;
    TableMap::Positions Key = Tables.getKey(Var->Of), Columns;
    for (unsigned Position : Key)
      for (auto [At, Value] : llvm::enumerate(Outputs))
        if (const auto *C = dyn_cast<ColumnNode>(skipParens(Value));
            C && C->getVariable() == Var && C->getPosition() == Position) {
          Columns.push_back(At);
          break;
        }
    if (!Key.empty() && Columns.size() == Key.size())
      for (const Member *Link : Var->Of->getLinks())
        if (Tables.getLink(Link))
          Walks.push_back({Var->Of, Link, Columns});
  }
  return Walks;
}

/// Whether the CTE's columns compare as the key's do, for all that \p Term
/// says. The first term gives them their type.
bool RecursionRestrictor::keepsType(const Walk &W, const Node *Term) const {
  Term = skipParens(Term);
  NodeVector Outputs;
  if (const auto *Block = dyn_cast<SelectNode>(Term))
    Outputs = getOutputValues(Block);
  else if (isa<OperationNode>(Term) && Term->getChildren().size() == 1)
    Outputs = getRowValues(Term->getChild(0));
  TableMap::Positions Key = Tables.getKey(W.Of);
  return llvm::all_of(llvm::zip(W.Columns, Key), [&](auto Pair) {
    auto [At, Position] = Pair;
    const ColumnInfo &Wanted = Tables.getTable(W.Of)->Columns[Position];
    const Node *Value = At < Outputs.size() ? skipParens(Outputs[At]) : nullptr;
    if (const auto *Column = dyn_cast_or_null<ColumnNode>(Value))
      return Column->getInfo() &&
             comparesAlike(Ctx.getTarget().Engine, *Column->getInfo(), Wanted);
    if (const auto *Literal = dyn_cast_or_null<LiteralNode>(Value))
      return Wanted.Collation.empty() &&
             (Literal->isString()
                  ? Wanted.Kind == ColumnInfo::Text
                  : Wanted.Kind == ColumnInfo::Integer &&
                        llvm::all_of(Literal->getValue(), llvm::isDigit));
    return isa_and_nonnull<ParameterNode>(Value) && Wanted.Collation.empty();
  });
}

/// The object of \p R whose key its block puts into the walk's columns.
unsigned RecursionRestrictor::findRow(const Walk &W, const Region &R) const {
  NodeVector Outputs = getOutputValues(R.Block);
  TableMap::Positions Key = Tables.getKey(W.Of);
  for (auto [Object, O] : llvm::enumerate(R.Objects)) {
    const Variable *Var = O.getVariable();
    if (O.Anchor && O.Of == W.Of &&
        llvm::all_of(llvm::zip(W.Columns, Key), [&](auto Pair) {
          auto [At, Position] = Pair;
          const auto *C = At < Outputs.size()
                              ? dyn_cast<ColumnNode>(skipParens(Outputs[At]))
                              : nullptr;
          return C && C->getVariable() == Var && C->getPosition() == Position;
        }))
      return Object;
  }
  return Region::None;
}

/// Writes the query for a reader's goal, or if it is in a \p Step, for the
/// pairs of that step.
StringRef RecursionRestrictor::liftReader(const Walk &W,
                                          const SourceNode *Reader,
                                          const SelectNode *Step,
                                          const Node *&SQL) {
  MatchViews::Assumption Assumed{Reader, W.Of, W.Columns};
  MatchViews Assuming(Root, Ctx, &Assumed);
  ArrayRef<unsigned> Key = Tables.getLink(W.Link)->Key;
  for (const Region &R : Assuming.getRegions())
    for (unsigned I = R.InheritedObjects; I != R.Objects.size(); ++I) {
      if (R.Objects[I].Source != Reader || !R.owns(R.Objects[I].Block) ||
          (Step && R.Owner != Step))
        continue;
      if (!R.HeldBecause.empty())
        return R.HeldBecause;
      MetaQuery Query =
          MetaQuery::lift(R, nameMetaTables(R, Assuming, Ctx), Ctx);
      UsesObserved |= Query.usesObservedPairs();
      unsigned Meta = R.follow(I, W.Link);
      if (Meta == Region::None || !Query.has(Meta))
        return "its table's description cannot be asked for";
      if (!Step) {
        SQL = Query.select(Meta, Key);
        return Query.constrains(Meta) ? ""
                                      : "a reader can use rows of any type";
      }
      unsigned Next = findRow(W, R);
      Next = Next == Region::None ? Next : R.follow(Next, W.Link);
      if (Next == Region::None || !Query.has(Next) ||
          Query.getComponent(Next) != Query.getComponent(Meta))
        return "the meta-level does not simulate its step";
      SQL = Query.selectPairs(Meta, Next, Key);
      return {};
    }
  return "a reader can use rows of any type";
}

std::optional<MetaAnswers::Keys> RecursionRestrictor::findKeys(NodeList Goals,
                                                               NodeList Pairs) {
  MetaAnswers &Answers = MetaAnswers::get(Ctx);
  MetaAnswers::Keys Reached;
  std::multimap<Row, Row> Before;
  for (const Node *SQL : llvm::concat<const Node *const>(Goals, Pairs)) {
    const MetaAnswers::Keys *Found =
        Answers.run(SQL, Definition->getRange(), MaxStepPairs);
    if (!Found || Found->IsCutShort)
      return std::nullopt;
    for (const Row &R : Found->Rows) {
      auto Middle = R.begin() + R.size() / 2;
      if (llvm::is_contained(Goals, SQL))
        Reached.Rows.push_back(R);
      else
        Before.emplace(Row(Middle, R.end()), Row(R.begin(), Middle));
    }
  }
  std::set<Row> Seen(Reached.Rows.begin(), Reached.Rows.end());
  for (size_t I = 0; I != Reached.Rows.size(); ++I)
    for (auto &Pair : llvm::make_range(Before.equal_range(Reached.Rows[I])))
      if (Seen.insert(Pair.second).second)
        Reached.Rows.push_back(Pair.second);
  MetaAnswers::sort(Reached.Rows);
  return Reached;
}

StringRef RecursionRestrictor::restrict(const Walk &W, SelectEdits &Edits) {
  const TableMap::Link &Link = *Tables.getLink(W.Link);
  if (!isTotal(*W.Link, Ctx))
    return "its rows' link may be NULL or dangle";
  if (!llvm::all_of(Terms, [&](const Node *T) { return keepsType(W, T); }))
    return "its terms differ in the type of the key";
  NodeVector Goals, Pairs;
  for (const SourceNode *Reader : Readers)
    if (StringRef Why = liftReader(W, Reader, nullptr, Goals.emplace_back());
        !Why.empty())
      return Why;
  for (auto [Step, Reader] : Steps)
    if (StringRef Why = liftReader(W, Reader, Step, Pairs.emplace_back());
        !Why.empty())
      return Why;

  MetaAnswers &Answers = MetaAnswers::get(Ctx);
  std::optional<MetaAnswers::Keys> Keys = findKeys(Goals, Pairs);
  std::optional<double> Total = Answers.countKeys(Link, Definition->getRange());
  if (!Keys || !Total)
    return "the meta-level gave no answer";
  double Share = double(Keys->Rows.size()) / std::max(*Total, 1.0);
  if (Share >= 1 || Keys->Rows.size() > MetaAnswers::MaxKeys)
    return "too many types lead to its goal";
  // What is cut off is not only dropped, but never walked: a filter that keeps
  // twice the usual share can still pay.
  if (!Ctx.rewritesAlways() && !Chooser(Ctx).explores() &&
      (Share > 2 * Ctx.getTarget().getSelectCosts().MaxShare ||
       Keys->Rows.size() > MaxCheapGoalKeys ||
       Link.From->Rows.value_or(MinWalkedRows) < MinWalkedRows))
    return "too little would be gained";

  KeyConditions Conditions(Root, Ctx);
  SQLBuilder SQL(Ctx.getBuilder(), Ctx.getTarget().Engine);
  const Node *Live =
      MetaQuery::selectAncestors(Goals, Pairs, Link.Key.size(), SQL);
  BindKind Form = getBindKind(Live, Ctx);
  bool Lasts = Form != BindKind::Literal;
  bool Changed = false;
  for (const Region &R : Views.getRegions()) {
    if (llvm::none_of(Terms,
                      [&](auto *T) { return skipParens(T) == R.Owner; }) ||
        R.Block->hasTrait(~0U) || !R.HeldBecause.empty())
      continue;
    unsigned Object = findRow(W, R);
    NodeVector Columns = Object == Region::None
                             ? NodeVector()
                             : Conditions.readLink(R, Object, W.Link);
    if (Columns.empty() || (Lasts && !mayEmbed(Live, R, Ctx)))
      continue;
    const Region::Object &O = R.Objects[Object];
    const Node *Condition =
        Form == BindKind::Checked
            ? Conditions.isAmongChecked(Columns, Keys->Rows, Live, O.Anchor)
            : nullptr;
    if (!Condition)
      Condition = Lasts ? Conditions.isIn(Columns, Live, O.Anchor)
                  : Keys->Rows.empty()
                      ? Ctx.getBuilder().getBoolean(false)
                      : Conditions.isAmong(Columns, Keys->Rows);
    if (!Condition)
      continue;
    Edits.restrict(O.Anchor, Condition,
                   {!Lasts || UsesObserved, O.getVariable(), W.Link, Share});
    Changed = true;
  }
  if (!Changed)
    return Lasts ? "the target may not parse its filter, or a role may not "
                   "read its tables"
                 : "its keys have no exact literals";
  Ctx.remark(Definition->getRange(), "restricted-recursion",
             "restricted '" + Definition->getQuery()->Name + "' to the " +
                 pluralize(Keys->Rows.size(), "key") + " of " +
                 W.Link->getTarget()->Name +
                 " from which its goal is in reach");
  return {};
}

void RecursionRestrictor::run(SelectEdits &Edits) {
  StringRef Why = findShape();
  if (Why.empty()) {
    Why = "no column holds the key of a described row";
    for (const Walk &W : findWalks())
      if ((Why = restrict(W, Edits)).empty())
        return;
  }
  Ctx.remark(Definition->getRange(), "kept-recursion",
             "did not restrict '" + Definition->getQuery()->Name + "': " + Why);
}

const Node *qopt::restrictRecursiveQueries(const Node *Root, PassContext &Ctx,
                                           const PassOptions &Settings) {
  if (!MetaAnswers::get(Ctx).isAvailable())
    return Root;
  SelectEdits Edits(Ctx.getBuilder());
  unsigned Tried = 0;
  // Each costs a few analyses of the whole statement. One with no origin is
  // the filter of an earlier run.
  for (const DefinitionNode *D :
       Ctx.getAnalysis<MatchViews>(Root).getDefinitions())
    if (D->getQuery()->IsRecursive && D->getOrigin() &&
        ++Tried <= Settings.getCount("max-ctes"))
      RecursionRestrictor(Root, D, Ctx).run(Edits);
  return Edits.apply(Root);
}
