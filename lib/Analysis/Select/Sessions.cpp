//===- Sessions.cpp - What may differ between two sessions ----------------===//
//
// `t.since < '2024-01-01 00:30'` picks other types in New York than in Paris,
// and `t.valid && '[today,)'` others tomorrow. So a date or a time may only be
// compared: with one of its own kind, or with a literal that has one reading.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Sessions.h"
#include "qopt/Database/TableMap.h"
#include "qopt/Pass/PassContext.h"
#include "llvm/Support/Regex.h"

using namespace qopt;

/// Whether every session reads \p Text as the same value of such a type.
static bool hasOneReading(StringRef Text, ColumnInfo::Reading As) {
  static const std::string Day = "[0-9]{4}-[0-9]{2}-[0-9]{2}",
                           Time = "[0-9]{2}:[0-9]{2}(:[0-9]{2}(\\.[0-9]+)?)?";
  static const llvm::Regex Calendar("^(" + Day + "([ T]" + Time + ")?|" + Time +
                                    ")$");
  static const llvm::Regex Instant("^" + Day + "[ T]" + Time +
                                   "(Z|[-+][0-9]{2}(:[0-9]{2})?)$");
  return (As == ColumnInfo::Calendar && Calendar.match(Text)) ||
         (As == ColumnInfo::Instant && Instant.match(Text));
}

static StringRef getOperationName(const Node *N) {
  const auto *Operation = dyn_cast<OperationNode>(N);
  return Operation ? Operation->getName() : "";
}

static bool comparesOperands(const Node *N) {
  if (const auto *Binary = dyn_cast<BinaryNode>(N))
    return isComparison(Binary->getOperator());
  return isa<InListNode>(N) ||
         llvm::is_contained<std::initializer_list<StringRef>>(
             {"not in", "between", "is", "is null", "is not null"},
             getOperationName(N));
}

namespace {
struct PortabilityCheck {
  const Region::Condition &C;
  const Region &R;
  const PassContext &Ctx;

  const ColumnInfo *findColumn(const Node *Leaf) const;
  std::optional<StringRef> findText(const Node *N) const;
  ColumnInfo::Reading classify(const Node *N) const;
  bool isPrintedBySession(const Node *N) const;
};
} // namespace

const ColumnInfo *PortabilityCheck::findColumn(const Node *Leaf) const {
  const auto *Read = llvm::find_if(
      C.Reads, [&](const auto &Each) { return Each.Leaf == Leaf; });
  if (Read == C.Reads.end() || Read->Value.isObject())
    return nullptr;
  const Member *Attribute = Read->Value.Attribute;
  if (!Attribute)
    return &R.getColumn(Read->Value);
  const TableInfo *Table = Ctx.getTables().getTable(Attribute->Owner);
  if (!Table || Attribute->Columns.empty())
    return nullptr;
  std::optional<unsigned> At = Table->findColumn(Attribute->Columns[0]);
  return At ? &Table->Columns[*At] : nullptr;
}

/// The value of a string, or of a parameter that is bound to one.
std::optional<StringRef> PortabilityCheck::findText(const Node *N) const {
  N = skipParens(N);
  if (const auto *Literal = dyn_cast<LiteralNode>(N);
      Literal && Literal->isString())
    return Literal->getValue();
  const std::string *Bound = Ctx.findBoundLiteral(N);
  if (Bound && Bound->front() == '\'')
    return StringRef(*Bound).drop_front().drop_back();
  return std::nullopt;
}

/// In PostgreSQL, extra_float_digits and bytea_output decide the text of these.
bool PortabilityCheck::isPrintedBySession(const Node *N) const {
  N = skipParens(N);
  if (getOperationName(N) == "arithmetic")
    return llvm::any_of(N->getChildren(), [&](const Node *Operand) {
      return isPrintedBySession(Operand);
    });
  const ColumnInfo *Column = findColumn(N);
  return Column && Ctx.getTarget().Engine == Dialect::Postgres &&
         (Column->Kind == ColumnInfo::Real || Column->Kind == ColumnInfo::Blob);
}

/// The kind of \p N's value, or Unknown if the session may decide it.
ColumnInfo::Reading PortabilityCheck::classify(const Node *N) const {
  N = skipParens(N);
  if (isa<ColumnNode, MemberNode, VarRefNode>(N)) {
    const ColumnInfo *Column = findColumn(N);
    return Column ? Column->Values : ColumnInfo::Portable;
  }
  StringRef Name = getOperationName(N);
  if (Name == "as calendar" || Name == "as instant") {
    auto As = Name == "as instant" ? ColumnInfo::Instant : ColumnInfo::Calendar;
    return hasOneReading(findText(N->getChild(0)).value_or(""), As)
               ? As
               : ColumnInfo::Unknown;
  }
  NodeVector Plain;
  ColumnInfo::Reading Times = ColumnInfo::Portable;
  bool Compares = comparesOperands(N);
  for (const Node *Operand : N->getChildren()) {
    ColumnInfo::Reading Own =
        Operand ? classify(Operand) : ColumnInfo::Portable;
    if (Own == ColumnInfo::Portable)
      Plain.push_back(Operand);
    else if (!Compares || Own == ColumnInfo::Unknown ||
             (Times != ColumnInfo::Portable && Times != Own))
      return ColumnInfo::Unknown;
    else
      Times = Own;
  }
  auto Fits = [&](const Node *Operand) {
    if (Times == ColumnInfo::Portable)
      return !Operand || Compares || Name == "arithmetic" ||
             isa<BinaryNode, UnaryNode>(N) || !isPrintedBySession(Operand);
    const auto *Literal = dyn_cast<LiteralNode>(Operand);
    return (Literal && Literal->getLiteralKind() == LiteralKind::Null) ||
           hasOneReading(findText(Operand).value_or(""), Times);
  };
  return llvm::all_of(Plain, Fits) ? ColumnInfo::Portable : ColumnInfo::Unknown;
}

bool qopt::isPortable(const Region::Condition &C, const Region &R,
                      const PassContext &Ctx) {
  // What the schema's constraints say of a meta-class may not be true of the
  // rows that another session sees in its table.
  for (const Region::Read &Read : C.Reads) {
    const Class *Of = R.Objects[Read.Value.Object].Of;
    const TableInfo *Table = Ctx.getTables().getTable(Of);
    if (Table && Table->RowsVary && Ctx.getSchema()->isMetaClass(*Of))
      return false;
  }
  return PortabilityCheck{C, R, Ctx}.classify(C.Text) == ColumnInfo::Portable;
}

static const RoleList &getReaders(const TableInfo &Table,
                                  const ColumnInfo &Column) {
  return Column.Readers ? *Column.Readers : Table.Readers;
}

static bool mayReadColumn(unsigned Role, const TableInfo &Table,
                          const ColumnInfo &Column) {
  return llvm::binary_search(getReaders(Table, Column), Role);
}

/// The table that the query itself names for \p O, if it names one.
static const TableInfo *getNamedTable(const Region::Object &O,
                                      const TableMap &Tables) {
  if (!O.Source)
    return nullptr;
  return O.Table ? O.Table : Tables.getTable(O.Of);
}

/// False only if \p Role lacks a right that the query needs for \p R.
static bool mayRunRegion(unsigned Role, const Region &R,
                         const TableMap &Tables) {
  for (const Region::Object &O : R.Objects)
    if (const TableInfo *Table = getNamedTable(O, Tables))
      if (llvm::none_of(Table->Columns, [&](const ColumnInfo &Column) {
            return mayReadColumn(Role, *Table, Column);
          }))
        return false;
  for (const Region::Condition &C : R.Conditions)
    for (const Region::Read &Read : C.Reads)
      if (Read.Value.Position != Region::None &&
          !mayReadColumn(Role, *R.Objects[Read.Value.Object].Table,
                         R.getColumn(Read.Value)))
        return false;
  return true;
}

bool qopt::mayName(const Region &R, const TableMap &Tables,
                   const TableInfo &Table, ArrayRef<unsigned> Columns) {
  auto IsLockedOut = [&](unsigned Role) {
    bool MayRead = Columns.empty()
                       ? llvm::binary_search(Table.Readers, Role)
                       : llvm::all_of(Columns, [&](unsigned At) {
                           return mayReadColumn(Role, Table, Table.Columns[At]);
                         });
    return !MayRead && mayRunRegion(Role, R, Tables);
  };
  // Whoever runs the query may read a column of its first table.
  for (const Region::Object &O : R.Objects)
    if (const TableInfo *First = getNamedTable(O, Tables))
      return llvm::none_of(First->Readers, IsLockedOut) &&
             llvm::none_of(First->Columns, [&](const ColumnInfo &Column) {
               return Column.Readers &&
                      llvm::any_of(*Column.Readers, IsLockedOut);
             });
  return true;
}
