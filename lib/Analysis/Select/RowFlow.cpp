//===- RowFlow.cpp - What a column of a query is, and lets through --------===//

#include "qopt/Analysis/RowFlow.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"

using namespace qopt;

bool qopt::takesSameConstants(Dialect Engine, const ColumnInfo &A,
                              const ColumnInfo &B) {
  if (!comparesAlike(Engine, A, B))
    return false;
  // '3000000000' is a bigint, and an error beside an integer. Beside a char(n),
  // a varchar loses its trailing blanks, and a text keeps them.
  return Engine == Dialect::SQLite || StringRef(A.Type).split('(').first ==
                                          StringRef(B.Type).split('(').first;
}

static bool isOneColumn(const ColumnNode *A, const ColumnNode *B) {
  return A && B && A->getVariable() == B->getVariable() &&
         A->getPosition() == B->getPosition();
}

const ColumnNode *qopt::findTestedColumn(const Node *Condition) {
  Condition = skipParens(Condition);
  NodeList Operands = Condition->getChildren();
  if (isa<LogicalNode>(Condition)) {
    const ColumnNode *First = findTestedColumn(Operands[0]);
    return llvm::all_of(Operands.drop_front(),
                        [&](const Node *Operand) {
                          return isOneColumn(First, findTestedColumn(Operand));
                        })
               ? First
               : nullptr;
  }
  const auto *Binary = dyn_cast<BinaryNode>(Condition);
  bool Compares = Binary && isComparison(Binary->getOperator());
  if (!Compares && !isa<InListNode>(Condition) &&
      !hasTrait(Condition, traits::RejectsNull))
    return nullptr;
  unsigned At = Compares && !isa<ColumnNode>(skipParens(Operands[0]));
  for (auto [Index, Operand] : llvm::enumerate(Operands))
    if (Index != At && containsNode(Operand, [](const Node *N) {
          return isa<ColumnNode>(N) || hasTrait(N, traits::Inexact);
        }))
      return nullptr;
  const auto *Column = dyn_cast<ColumnNode>(skipParens(Operands[At]));
  // 'a' and 'A' may be equal, and yet only one of them like a pattern.
  bool IsByOrder = Compares || isa<InListNode>(Condition) ||
                   asOperation(Condition, "between");
  return Column && (IsByOrder || !Column->isInexact()) ? Column : nullptr;
}

const RowFlow::Item *RowFlow::findItem(const Node *Value) const {
  const auto *Column = dyn_cast<ColumnNode>(skipParens(Value));
  return Column && Column->getPosition() != ColumnNode::Unknown
             ? Bound.lookup(Column->getVariable())
             : nullptr;
}

/// In SQLite a string has no affinity, so this compares like no stored column.
static const ColumnInfo *getStringType() {
  static const ColumnInfo Type = [] {
    ColumnInfo Made;
    Made.Kind = ColumnInfo::Other;
    return Made;
  }();
  return &Type;
}

const ColumnInfo *RowFlow::getType(const Item &Of, unsigned Column) const {
  if (Of.Table)
    return &Of.Table->Columns[Column];
  if (auto It = Types.find({&Of, Column}); It != Types.end())
    return It->second;
  const ColumnInfo *Type = nullptr;
  for (const Branch *Each : Of.Branches) {
    const ColumnInfo *Own = nullptr;
    if (Column < Each->Outputs.size()) {
      const Node *Value = skipParens(Each->Outputs[Column]);
      const auto *Literal = dyn_cast<LiteralNode>(Value);
      if (const Item *From = findItem(Value))
        Own = getType(*From, cast<ColumnNode>(Value)->getPosition());
      else if (Literal && Literal->isString() && Engine == Dialect::SQLite)
        Own = getStringType();
    }
    if (!Own || (Type && !takesSameConstants(Engine, *Type, *Own)))
      return Types[{&Of, Column}] = nullptr;
    Type = Own;
  }
  return Types[{&Of, Column}] = Type;
}

/// Whether each window of \p Block has \p Column in its PARTITION BY.
static bool partitionsBy(const SelectNode *Block, const ColumnNode *Column) {
  bool IsKey = true;
  walk(Block->getChild(SelectNode::Outputs), [&](const Node *N) {
    if (hasTrait(N, traits::Window))
      IsKey &= llvm::any_of(N->getChildren(), [&](const Node *Part) {
        return asOperation(Part, "partition by") &&
               llvm::any_of(Part->getChildren(), [&](const Node *Key) {
                 return isOneColumn(Column, dyn_cast<ColumnNode>(Key));
               });
      });
    return !isQuery(N);
  });
  return IsKey;
}

/// A bare column of a grouped block has one value in each group, or else the
/// statement is held. Under ROLLUP it may be NULL, which every filter rejects.
bool RowFlow::passesFilter(const Branch &In, unsigned Column) {
  if (Column >= In.Outputs.size() || In.Block->getChild(SelectNode::Other))
    return false;
  return partitionsBy(In.Block,
                      dyn_cast<ColumnNode>(skipParens(In.Outputs[Column])));
}

bool RowFlow::isDefined(StringRef Name) const {
  return llvm::any_of(
      Defined, [&](StringRef Each) { return Each.equals_insensitive(Name); });
}

/// What SQLite may convert \p Value to: Other for nothing. No answer if qopt
/// cannot tell.
std::optional<ColumnInfo::Family>
RowFlow::findAffinity(const Node *Value) const {
  Value = skipParens(Value);
  if (const Item *Of = findItem(Value)) {
    unsigned Column = cast<ColumnNode>(Value)->getPosition();
    if (Of->Table) {
      ColumnInfo::Family Kind = Of->Table->Columns[Column].Kind;
      return Kind == ColumnInfo::Numeric ? ColumnInfo::Integer : Kind;
    }
    if (!Of->Branches.empty() && Column < Of->Branches[0]->Outputs.size())
      return findAffinity(Of->Branches[0]->Outputs[Column]);
  }
  if (isa<ColumnNode>(Value) || asOperation(Value, "cast") ||
      asOperation(Value, "suffix") || asOperation(Value, "subquery"))
    return std::nullopt;
  return ColumnInfo::Other;
}

/// Whether \p Value is a literal or a count that \p Affinity leaves as it is.
static bool keepsValue(ColumnInfo::Family Affinity, const Node *Value) {
  if (asOperation(Value, "count"))
    return Affinity == ColumnInfo::Integer;
  const auto *Literal = dyn_cast<LiteralNode>(skipParens(Value));
  return Literal &&
         (Literal->getLiteralKind() == LiteralKind::Null ||
          (Literal->isString() && Affinity == ColumnInfo::Text) ||
          (Literal->isNumber() && Affinity == ColumnInfo::Integer &&
           Literal->getValue().find_first_of(".eE") == StringRef::npos));
}

/// Whether the branches may give one column different affinities. SQLite then
/// takes that of any branch, and not always of the same.
bool RowFlow::mixesAffinities(const Item &Of) const {
  if (Of.Branches.size() < 2)
    return false;
  size_t Width = Of.Branches[0]->Outputs.size();
  if (!Width || llvm::any_of(Of.Branches, [&](const Branch *Each) {
        return Each->Outputs.size() != Width;
      }))
    return true;
  for (unsigned Column = 0; Column != Width; ++Column) {
    std::optional<ColumnInfo::Family> Common = ColumnInfo::Other;
    for (const Branch *Each : Of.Branches)
      if (Common == ColumnInfo::Other)
        Common = findAffinity(Each->Outputs[Column]);
    for (const Branch *Each : Of.Branches)
      if (const Node *Value = Each->Outputs[Column];
          !Common ||
          (findAffinity(Value) != Common && !keepsValue(*Common, Value)))
        return true;
  }
  return false;
}
