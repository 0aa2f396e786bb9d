//===- FilterWriter.h - Writes carried filters as SQL ---------------------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_FILTERWRITER_H
#define QOPT_LIB_TRANSFORMS_SELECT_FILTERWRITER_H

#include "qopt/Analysis/RowFilters.h"
#include "qopt/Conversion/SQLBuilder.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

class FilterWriter {
public:
  FilterWriter(const Node *Root, const RowFlow &Flow, PassContext &Ctx);

  /// Whether \p Condition would mean the same in another place of the
  /// statement.
  bool mayCopy(const Node *Condition);
  /// A placeholder that kept a condition from being copied, or null.
  const Node *getUncopied() const { return Uncopied; }

  /// `Column IN (SELECT ...)`, and copies of the user's tests.
  const Node *isAmong(const Node *Column, const ColumnValues &Values);
  /// The same, with the keys as an array. PostgreSQL computes that first, and
  /// takes the condition into a view as it does one with constants.
  const Node *isAmongArray(const Node *Column, const ColumnValues &Values);
  /// That \p Column lies between the least and the greatest of \p Keys.
  const Node *isWithin(const Node *Column, const KeySource &Keys);
  /// A query for qopt to ask, which gives each key once. Its placeholders stay.
  const Node *listKeys(const KeySource &Keys);
  /// The same with a key for each row.
  const Node *listRows(const KeySource &Keys) { return select(Keys); }
  /// The same for the least and the greatest.
  const Node *listBounds(const KeySource &Keys);

  /// \p Statement with a number on each `?`, if a filter has repeated one.
  const Node *finish(const Node *Statement);

private:
  enum class Way { Never, Repeat, Number, Inline };

  Way findWay(const ParameterNode *Parameter) const;
  const Node *copy(const Node *Condition, const Node *Column,
                   const Variable *Row);
  const Node *combine(const Node *Column, const ColumnValues &Values,
                      bool AsArray, const Variable *Row = nullptr);
  const Node *select(const KeySource &Keys, ArrayRef<StringRef> Aggregates = {},
                     bool Distinct = false);

  const RowFlow &Flow;
  PassContext &Ctx;
  Builder &B;
  Dialect Engine;
  SQLBuilder SQL;
  /// For each `?`, by its offset: which value it takes, from 1. Empty if they
  /// cannot be numbered.
  llvm::DenseMap<unsigned, unsigned> Numbers;
  llvm::StringMap<unsigned> Uses;
  const Node *Uncopied = nullptr;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_FILTERWRITER_H
