//===- ViolationQueries.cpp - The joins that find a broken promise --------===//

#include "Violations.h"
#include "qopt/Database/TableMap.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

static std::string getStoredName(const TableInfo &Table, StringRef Column) {
  std::optional<unsigned> At = Table.findColumn(Column);
  return At ? Table.Columns[*At].Name : Column.str();
}

bool qopt::isDeclaredUnique(const TableInfo &Table, const ColumnList &Columns) {
  std::vector<unsigned> Positions;
  for (StringRef Name : Columns)
    if (std::optional<unsigned> At = Table.findColumn(Name))
      Positions.push_back(*At);
    else
      return Table.HasRowId;
  return Table.isUnique(Positions);
}

bool qopt::isDeclaredNotNull(const TableInfo &Table,
                             const ColumnList &Columns) {
  return llvm::all_of(Columns, [&](StringRef Name) {
    std::optional<unsigned> At = Table.findColumn(Name);
    return !At || Table.Columns[*At].NotNull;
  });
}

namespace {

/// Joins the rows of objects, as the schema maps them.
class ViolationBuilder {
public:
  using Column = ViolationQuery::Column;
  using Columns = std::vector<Column>;
  /// A row of the table of Of.
  struct Object {
    const Class *Of;
    ViolationQuery::Use Row;
  };

  explicit ViolationBuilder(const Catalogue &Tables) { Q.Tables = &Tables; }

  Object addObject(const Class &Of);
  /// \p Names in the table of \p Declaring, a class at or above the object's.
  Columns read(const Object &O, const Class &Declaring,
               const ColumnList &Names);
  Object follow(const Object &From, const Member &Link);
  void relate(const Object &From, const Member &Via, const Object &To);
  void show(const Object &O, const ColumnList &Names);
  /// What is added from now on must not exist.
  void negate() { Into = &Q.Absent; }
  std::optional<ViolationQuery> take() {
    return Mapped ? std::optional(std::move(Q)) : std::nullopt;
  }

private:
  ViolationQuery::Use addTable(const TableName &Name);
  Columns getColumns(const ViolationQuery::Use &Row, const ColumnList &Names);
  void equate(const Columns &Own, const Columns &Other);
  void restrict(const Column &C, ArrayRef<Constant> Values);

  ViolationQuery Q;
  ViolationQuery::Join *Into = &Q.Present;
  bool Mapped = true;
};

} // namespace

ViolationQuery::Use ViolationBuilder::addTable(const TableName &Name) {
  const TableInfo *Table = Name.empty() ? nullptr : findTable(*Q.Tables, Name);
  Mapped &= Table != nullptr;
  size_t Number = Q.Present.Tables.size() + Q.Absent.Tables.size();
  Into->Tables.push_back({Table, "t" + std::to_string(Number)});
  return Into->Tables.back();
}

ViolationBuilder::Columns
ViolationBuilder::getColumns(const ViolationQuery::Use &Row,
                             const ColumnList &Names) {
  Columns Found;
  for (const std::string &Name : Names)
    Found.push_back(
        {Row.Alias, Row.Table ? getStoredName(*Row.Table, Name) : Name});
  return Found;
}

void ViolationBuilder::equate(const Columns &Own, const Columns &Other) {
  Mapped &= !Own.empty() && Own.size() == Other.size();
  for (auto [A, B] : llvm::zip(Own, Other))
    Into->Equalities.emplace_back(A, B);
}

void ViolationBuilder::restrict(const Column &C, ArrayRef<Constant> Values) {
  Into->Filters.push_back({ViolationQuery::Filter::OneOf, {C}});
  for (const Constant &Value : Values)
    Into->Filters.back().Tuples.push_back({Value});
}

ViolationBuilder::Object ViolationBuilder::addObject(const Class &Of) {
  Object O{&Of, addTable(Of.Table)};
  if (!Of.KindColumn.empty())
    restrict(getColumns(O.Row, {Of.KindColumn}).front(), Of.KindValues);
  return O;
}

ViolationBuilder::Columns ViolationBuilder::read(const Object &O,
                                                 const Class &Declaring,
                                                 const ColumnList &Names) {
  if (Declaring.Table.matches(O.Of->Table))
    return getColumns(O.Row, Names);
  ViolationQuery::Use Above = addTable(Declaring.Table);
  equate(getColumns(Above, Declaring.Key), getColumns(O.Row, O.Of->Key));
  return getColumns(Above, Names);
}

ViolationBuilder::Object ViolationBuilder::follow(const Object &From,
                                                  const Member &Link) {
  const Member &Stored = *Link.getOriginal();
  Columns Own = read(From, *Stored.Owner, Stored.Columns);
  Object Meta = addObject(*Link.getTarget());
  equate(Stored.References.empty()
             ? getColumns(Meta.Row, Meta.Of->Key)
             : read(Meta, *Stored.getTarget(), Stored.References),
         Own);
  return Meta;
}

void ViolationBuilder::relate(const Object &From, const Member &Via,
                              const Object &To) {
  std::optional<JoinPattern> Pattern = getJoinPattern(Via);
  if (!(Mapped &= Pattern.has_value()))
    return;
  // Each variable is the first column that holds it.
  std::vector<Column> Holders(Pattern->NumVariables);
  auto Bind = [&](unsigned Var, const Column &C) {
    Column &First = Holders[Var];
    if (First.Alias.empty())
      First = C;
    else if (First.Alias != C.Alias || First.Name != C.Name)
      equate({C}, {First});
  };
  const ColumnList &Ends = Via.getOriginal()->getTargetColumns();
  for (auto [Var, C] :
       llvm::zip(Pattern->From, getColumns(From.Row, From.Of->Key)))
    Bind(Var, C);
  for (auto [Var, C] :
       llvm::zip(Pattern->To, Ends == Via.getTarget()->Key
                                  ? getColumns(To.Row, To.Of->Key)
                                  : read(To, *Via.getTarget(), Ends)))
    Bind(Var, C);

  auto IsRowOf = [&](const JoinPattern::Atom &A, const Object &O,
                     ArrayRef<unsigned> Vars) {
    return Into == &Q.Present && A.Table.matches(O.Of->Table) &&
           Vars.size() == O.Of->Key.size() &&
           llvm::all_of(llvm::zip(Vars, O.Of->Key), [&](auto Part) {
             return llvm::any_of(A.Bindings, [&](const auto &B) {
               return B.Var == std::get<0>(Part) &&
                      B.Column == std::get<1>(Part);
             });
           });
  };
  for (const JoinPattern::Atom &A : Pattern->Atoms) {
    ViolationQuery::Use Row = IsRowOf(A, From, Pattern->From) ? From.Row
                              : IsRowOf(A, To, Pattern->To)   ? To.Row
                                                            : addTable(A.Table);
    for (const JoinPattern::Binding &B : A.Bindings) {
      Column C = getColumns(Row, {B.Column}).front();
      if (B.Var != Term::None)
        Bind(B.Var, C);
      else
        restrict(C, B.Value);
    }
  }
}

void ViolationBuilder::show(const Object &O, const ColumnList &Names) {
  Q.Shown.push_back({O.Of->Table.Name, getColumns(O.Row, Names)});
}

/// The key of \p Link's owner, and the link's own columns if they lie there.
static ColumnList listTellingColumns(const Class &Of, const Member &Link) {
  ColumnList Names = Of.Key;
  if (Link.getOriginal()->Owner->Table.matches(Of.Table))
    for (const std::string &Name : Link.getOriginal()->Columns)
      if (!llvm::is_contained(Names, Name))
        Names.push_back(Name);
  return Names;
}

ViolationQuery qopt::queryNullKeys(const Catalogue &Tables, const Class &Of) {
  ViolationBuilder B(Tables);
  B.show(B.addObject(Of), Of.Key);
  ViolationQuery Q = *B.take();
  Q.Present.Filters.push_back(
      {ViolationQuery::Filter::AnyNull, Q.Shown[0].Columns});
  return Q;
}

std::optional<ViolationQuery> qopt::queryUndescribed(const Catalogue &Tables,
                                                     const Member &Link,
                                                     bool IfLinked) {
  ViolationBuilder B(Tables);
  ViolationBuilder::Object Row = B.addObject(*Link.Owner);
  B.show(Row, listTellingColumns(*Link.Owner, Link));
  if (IfLinked)
    B.follow(Row, *Link.getOriginal());
  B.negate();
  B.follow(Row, Link);
  return B.take();
}

std::optional<ViolationQuery> qopt::queryUnsimulated(const Catalogue &Tables,
                                                     const Homomorphism &H) {
  ViolationBuilder B(Tables);
  ViolationBuilder::Object From = B.addObject(*H.Instance->Owner);
  ViolationBuilder::Object To = B.addObject(*H.Instance->getTarget());
  B.relate(From, *H.Instance, To);
  ViolationBuilder::Object FromMeta = B.follow(From, *H.FromLink);
  ViolationBuilder::Object ToMeta = B.follow(To, *H.ToLink);
  B.show(From, From.Of->Key);
  B.show(To, To.Of->Key);
  B.show(FromMeta, H.FromLink->getTargetColumns());
  B.show(ToMeta, H.ToLink->getTargetColumns());
  if (H.Meta) {
    B.negate();
    B.relate(FromMeta, *H.Meta, ToMeta);
  }
  return B.take();
}

Invariants::Invariants(const Schema &S, const Catalogue &Tables) {
  TableMap Map(&S, &Tables, Tables.Engine);
  auto AddUnique = [&](const Class &Of, const ColumnList &Columns, bool IsKey) {
    if (!Columns.empty() && Map.getTable(&Of) &&
        llvm::none_of(Uniques, [&](const Unique &U) {
          return U.Of->Table.matches(Of.Table) && U.Of->KindColumn.empty() &&
                 U.Columns == Columns;
        }))
      Uniques.push_back({&Of, Columns, IsKey});
  };
  for (const Class *C : S.getClasses())
    AddUnique(*C, C->Key, true);
  for (const Class *C : S.getClasses())
    for (const Member *M : C->Members) {
      if (M->getTarget())
        AddUnique(*M->getTarget(), M->References, false);
      if (!M->isLink())
        continue;
      const TableMap::Link *Mapped = Map.getLink(M);
      if (M->Total == Member::Always ||
          (M->Total == Member::Unstated && Mapped && Mapped->IsDeclaredTotal))
        TotalLinks.push_back(M);
      else if (M->Overridden)
        NarrowedLinks.push_back(M);
    }
}
