//===- TableMap.h - A schema's classes, found in a catalogue --------------===//

#ifndef QOPT_DATABASE_TABLEMAP_H
#define QOPT_DATABASE_TABLEMAP_H

#include "qopt/Schema/Catalogue.h"
#include "qopt/Schema/Schema.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"

namespace qopt {

/// Ties the names in a schema to the tables and columns of a database. What
/// does not resolve is unmapped, and no rewrite rests on it.
class TableMap {
public:
  using Positions = SmallVector<unsigned, 2>;

  /// A description link that is stored in columns of its owner's table.
  struct Link {
    const TableInfo *From = nullptr, *To = nullptr;
    Positions Columns, Key;
    /// A list of keys may stand for the join.
    bool ComparesAlike = true;
    /// The columns are NOT NULL, and a foreign key.
    bool IsDeclaredTotal = false;
    /// Even a total link may lead nowhere for the one who asks: its only
    /// foreign key can be deferred, or its target's rows vary with the session.
    bool MayDangleInSession = false;
  };

  /// A JoinPattern, with tables and positions for names.
  struct Join {
    struct Binding {
      unsigned Position;
      unsigned Var;
      Constant Value;
    };
    struct Atom {
      const TableInfo *Table;
      std::vector<Binding> Bindings;
    };
    std::vector<Atom> Atoms;
    std::vector<unsigned> From, To;
    /// The columns of the two ends' tables that From and To equal.
    Positions FromColumns, ToColumns;
    unsigned NumVariables = 0;
  };

  /// Either may be null, and must outlive the map. With no \p Stored, the
  /// catalogue is made of the tables and columns that the schema names.
  TableMap(const Schema *S, const Catalogue *Stored, Dialect Engine);
  TableMap(const TableMap &) = delete;
  TableMap &operator=(const TableMap &) = delete;

  const Catalogue &getCatalogue() const { return Stored ? *Stored : Guessed; }
  /// Whether the catalogue is a database's, and so has every table and column.
  bool isComplete() const { return Stored; }

  const Class *getClass(const TableInfo *Table) const {
    return Classes.lookup(Table);
  }
  const TableInfo *getTable(const Class *C) const { return Tables.lookup(C); }
  /// Empty if the class has no key, or no table.
  Positions getKey(const Class *C) const;
  const Link *getLink(const Member *M) const;
  const Join *getJoin(const Member *M) const;
  /// Whether \p Table holds a meta-class, or a relationship that simulates, and
  /// shows every session the same rows.
  bool isMetaTable(const TableInfo *Table) const {
    return Meta.count(Table) && !Table->RowsVary;
  }
  /// Whether \p Table holds a class or a relationship.
  bool isMapped(const TableInfo *Table) const;

private:
  void guessCatalogue(const Schema &S, Dialect Engine);
  const TableInfo *find(const TableName &Name) const;
  void mapLink(const Member &M);
  void mapJoin(const Member &M);

  const Catalogue *Stored;
  Catalogue Guessed;
  llvm::DenseMap<const TableInfo *, const Class *> Classes;
  llvm::DenseMap<const Class *, const TableInfo *> Tables;
  llvm::DenseMap<const Member *, Link> Links;
  llvm::DenseMap<const Member *, Join> Joins;
  llvm::DenseSet<const TableInfo *> Meta;
};

} // namespace qopt

#endif // QOPT_DATABASE_TABLEMAP_H
