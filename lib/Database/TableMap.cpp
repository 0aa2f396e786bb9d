//===- TableMap.cpp - A schema's classes, found in a catalogue ------------===//

#include "qopt/Database/TableMap.h"
#include "qopt/Database/SchemaFit.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

/// Empty unless all of \p Names are columns of \p Table.
static TableMap::Positions findMappedColumns(const TableInfo *Table,
                                             const ColumnList &Names) {
  TableMap::Positions Found;
  for (const std::string &Name : Names) {
    std::optional<unsigned> At = Table ? Table->findColumn(Name) : std::nullopt;
    if (!At)
      return {};
    Found.push_back(*At);
  }
  return Found;
}

TableMap::TableMap(const Schema *S, const Catalogue *Stored, Dialect Engine)
    : Stored(Stored) {
  Guessed.Engine = Engine;
  if (!S)
    return;
  if (!Stored)
    guessCatalogue(*S, Engine);
  for (const Class *C : S->getClasses()) {
    const TableInfo *Table = find(C->Table);
    if (!Table)
      continue;
    Tables[C] = Table;
    if (S->findClassOfTable(C->Table) == C)
      Classes[Table] = C;
    // A table that mixes the two levels is too large to ask.
    if (S->isMetaClass(*C) && C->KindColumn.empty())
      Meta.insert(Table);
  }
  for (const Class *C : S->getClasses())
    for (const Member *M : C->Members) {
      if (M->isLink())
        mapLink(*M);
      if (M->getTarget())
        mapJoin(*M);
    }
  for (const Homomorphism &H : S->getHomomorphisms())
    if (const Join *J = getJoin(H.Meta))
      for (const Join::Atom &A : J->Atoms)
        Meta.insert(A.Table);
}

void TableMap::guessCatalogue(const Schema &S, Dialect Engine) {
  Guessed.SearchPath = {""};
  auto Add = [&](const TableName &Name, const ColumnList &Columns) {
    if (Name.empty())
      return;
    auto It = llvm::find_if(Guessed.Tables, [&](const TableInfo &T) {
      return Name.matches({T.Schema, T.Name});
    });
    TableInfo &Table =
        It == Guessed.Tables.end() ? Guessed.Tables.emplace_back() : *It;
    Table.Schema = Name.Schema;
    Table.Name = Name.Name;
    Table.HasRowId = Engine == Dialect::SQLite || Engine == Dialect::DuckDB;
    for (const std::string &Column : Columns)
      if (!Table.findColumn(Column))
        Table.Columns.emplace_back().Name = Column;
  };
  for (const Class *C : S.getClasses()) {
    Add(C->Table, C->Key);
    for (const Member *M : C->Members) {
      Add(C->Table, M->Columns);
      if (M->getTarget())
        Add(M->getTarget()->Table, M->References);
      if (M->Via) {
        Add(M->Via->Table, M->Via->From);
        Add(M->Via->Table, M->Via->To);
      }
    }
  }
}

const TableInfo *TableMap::find(const TableName &Name) const {
  return Name.empty() ? nullptr : findTable(getCatalogue(), Name);
}

TableMap::Positions TableMap::getKey(const Class *C) const {
  return C ? findMappedColumns(getTable(C), C->Key) : Positions();
}

/// Whether \p Key says what \p L does.
static bool declaresLink(const ForeignKeyInfo &Key, const TableMap::Link &L) {
  if (!StringRef(Key.TargetTable).equals_insensitive(L.To->Name) ||
      (!Key.TargetSchema.empty() && Key.TargetSchema != L.To->Schema) ||
      Key.Columns.size() != L.Columns.size() ||
      Key.TargetColumns.size() != L.Key.size())
    return false;
  return llvm::all_of(llvm::zip(Key.Columns, Key.TargetColumns), [&](auto P) {
    const auto *It = llvm::find(L.Columns, std::get<0>(P));
    return It != L.Columns.end() &&
           L.To->findColumn(std::get<1>(P)) == L.Key[It - L.Columns.begin()];
  });
}

void TableMap::mapLink(const Member &M) {
  Link L;
  L.From = getTable(M.Owner);
  L.To = getTable(M.getTarget());
  L.Columns = findMappedColumns(L.From, M.Columns);
  L.Key = findMappedColumns(L.To, M.getTargetColumns());
  if (L.Columns.empty() || L.Columns.size() != L.Key.size())
    return;
  Dialect Engine = getCatalogue().Engine;
  bool IsDeferrable = false, IsImmediate = false;
  for (const ForeignKeyInfo &Key : L.From->ForeignKeys) {
    if (!declaresLink(Key, L))
      continue;
    // SQLite enforces no key, so there `qopt-meta check` vouches for it.
    bool Holds = Key.Enforced || Engine == Dialect::SQLite;
    L.IsDeclaredTotal |= Holds;
    IsDeferrable |= Key.Deferrable;
    IsImmediate |= Holds && !Key.Deferrable;
  }
  L.MayDangleInSession = L.To->RowsVary || (IsDeferrable && !IsImmediate);
  for (auto [Column, Key] : llvm::zip(L.Columns, L.Key)) {
    const ColumnInfo &Info = L.From->Columns[Column];
    L.IsDeclaredTotal &= Info.NotNull;
    if (Stored)
      L.ComparesAlike &= comparesAlike(Engine, Info, L.To->Columns[Key]);
  }
  Links[&M] = std::move(L);
}

void TableMap::mapJoin(const Member &M) {
  std::optional<JoinPattern> Pattern = getJoinPattern(M);
  if (!Pattern)
    return;
  Join J;
  J.From = Pattern->From;
  J.To = Pattern->To;
  J.NumVariables = Pattern->NumVariables;
  J.FromColumns = getKey(M.Owner);
  J.ToColumns =
      findMappedColumns(getTable(M.getTarget()), M.getTargetColumns());
  if (J.FromColumns.size() != J.From.size() || J.To.empty() ||
      J.ToColumns.size() != J.To.size())
    return;
  for (const JoinPattern::Atom &A : Pattern->Atoms) {
    const TableInfo *Table = find(A.Table);
    if (!Table)
      return;
    J.Atoms.push_back({Table, {}});
    for (const JoinPattern::Binding &B : A.Bindings) {
      std::optional<unsigned> At = Table->findColumn(B.Column);
      if (!At)
        return;
      J.Atoms.back().Bindings.push_back({*At, B.Var, B.Value});
    }
  }
  Joins[&M] = std::move(J);
}

const TableMap::Link *TableMap::getLink(const Member *M) const {
  auto It = Links.find(M);
  return It == Links.end() ? nullptr : &It->second;
}

const TableMap::Join *TableMap::getJoin(const Member *M) const {
  auto It = Joins.find(M);
  return It == Joins.end() ? nullptr : &It->second;
}

bool TableMap::isMapped(const TableInfo *Table) const {
  auto HasTable = [&](const Join::Atom &A) { return A.Table == Table; };
  return llvm::is_contained(llvm::make_second_range(Tables), Table) ||
         llvm::any_of(Joins, [&](const auto &Entry) {
           return llvm::any_of(Entry.second.Atoms, HasTable);
         });
}
