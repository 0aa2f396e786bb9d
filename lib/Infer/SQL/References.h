//===- References.h - Keys and foreign keys that names suggest ------------===//

#ifndef QOPT_LIB_INFER_SQL_REFERENCES_H
#define QOPT_LIB_INFER_SQL_REFERENCES_H

#include "qopt/Database/SchemaFit.h"

namespace qopt {

/// Columns of one table that may hold the key of another's row.
struct Reference {
  const TableInfo *From = nullptr, *To = nullptr;
  ColumnList Columns, Key;
  bool Declared = false;
};

/// The keys that \p Table may have, the likeliest first: declared ones, or
/// else columns with names such as `id`.
std::vector<ColumnList> guessKeys(const TableInfo &Table);

/// The declared foreign keys of \p Table and those that its columns' names
/// suggest, in the order of the columns, and for each column the likeliest
/// first. \p GetKey gives each table's key.
std::vector<Reference>
guessReferences(const Catalogue &Tables, const TableInfo &Table,
                function_ref<const ColumnList &(const TableInfo &)> GetKey);

/// The words of a name in lower case: `partType_ID` has "part", "type", "id".
std::vector<std::string> splitWords(StringRef Name);

/// Whether \p R is named as a link to a table of types is.
bool soundsLikeDescription(const Reference &R);

/// What \p R's columns are named after: `parent` for `parent_id`. May be empty.
std::string getRole(const Reference &R);

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_REFERENCES_H
