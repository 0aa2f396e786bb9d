//===- Catalogue.cpp - What a database says about its own tables ----------===//

#include "qopt/Schema/Catalogue.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

/// The type without its length. PostgreSQL's varchar compares as text does.
static StringRef getComparedType(const ColumnInfo &Column) {
  StringRef Type = Column.Type;
  return Type.starts_with("character varying") ? "text" : Type;
}

bool qopt::comparesAlike(Dialect D, const ColumnInfo &A, const ColumnInfo &B) {
  // SQLite's INTEGER and NUMERIC affinities differ only in a CAST.
  auto GetKind = [&](const ColumnInfo &C) {
    bool AsInteger = D == Dialect::SQLite && C.Kind == ColumnInfo::Numeric;
    return AsInteger ? ColumnInfo::Integer : C.Kind;
  };
  if (GetKind(A) != GetKind(B) || A.Collation != B.Collation ||
      A.Collation == "?")
    return false;
  if (A.Values == ColumnInfo::Unknown || B.Values == ColumnInfo::Unknown)
    return false;
  if (D == Dialect::SQLite || A.Kind == ColumnInfo::Integer)
    return true;
  return getComparedType(A) == getComparedType(B);
}

std::optional<unsigned> TableInfo::findColumn(StringRef Column) const {
  std::optional<unsigned> Near;
  unsigned NumNear = 0;
  for (auto [Position, Each] : llvm::enumerate(Columns)) {
    if (Each.Name == Column)
      return Position;
    if (Column.equals_insensitive(Each.Name)) {
      Near = Position;
      ++NumNear;
    }
  }
  return NumNear == 1 ? Near : std::nullopt;
}

const IndexInfo *TableInfo::getPrimaryKey() const {
  return !Indexes.empty() && Indexes.front().Primary ? &Indexes.front()
                                                     : nullptr;
}

bool TableInfo::isUnique(ArrayRef<unsigned> Positions) const {
  return llvm::any_of(Indexes, [&](const IndexInfo &Index) {
    return Index.Unique && llvm::all_of(Index.Columns, [&](unsigned Column) {
             return llvm::is_contained(Positions, Column);
           });
  });
}

const IndexInfo *TableInfo::findIndexOn(unsigned Position) const {
  for (const IndexInfo &Index : Indexes)
    if (Index.Columns.front() == Position)
      return &Index;
  return nullptr;
}

const TableInfo *Catalogue::resolve(StringRef Schema, bool SchemaQuoted,
                                    StringRef Name, bool NameQuoted) const {
  const TableInfo *Best = nullptr;
  auto BestPlace = SearchPath.end();
  for (const TableInfo &Table : Tables) {
    if (!matchesName(Engine, Name, NameQuoted, Table.Name))
      continue;
    if (!Schema.empty()) {
      if (matchesName(Engine, Schema, SchemaQuoted, Table.Schema))
        return &Table;
      continue;
    }
    auto Place = llvm::find(SearchPath, Table.Schema);
    if (Place < BestPlace) {
      Best = &Table;
      BestPlace = Place;
    }
  }
  if (Best || Schema.empty() || !Schema.equals_insensitive(DatabaseName))
    return Best;
  for (const std::string &Each : SearchPath)
    if (Each != "temp" && !Schema.equals_insensitive(Each))
      if (const TableInfo *Table = resolve(Each, true, Name, NameQuoted))
        return Table;
  return nullptr;
}

const TableInfo *Catalogue::find(StringRef Name) const {
  auto [Schema, Rest] = Name.split('.');
  for (bool Exact : {true, false}) {
    if (const TableInfo *Table = resolve("", false, Name, Exact))
      return Table;
    if (const TableInfo *Table = resolve(Schema, Exact, Rest, Exact))
      return Table;
  }
  return nullptr;
}

std::string Catalogue::getName(const TableInfo &Table) const {
  if (resolve("", false, Table.Name, true) == &Table)
    return Table.Name;
  return Table.Schema + "." + Table.Name;
}

std::string Catalogue::spell(const TableInfo &Table, bool Qualified) const {
  std::string Name = spellName(Engine, Table.Name);
  if (Table.Schema.empty() ||
      (!Qualified && resolve("", false, Table.Name, true) == &Table))
    return Name;
  return spellName(Engine, Table.Schema) + "." + Name;
}
