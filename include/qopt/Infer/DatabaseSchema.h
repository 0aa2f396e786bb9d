//===- DatabaseSchema.h - Finds, checks and enforces a database's schema --===//
//
// Unlike the optimizer, these scan the instance tables. None of them writes.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_INFER_DATABASESCHEMA_H
#define QOPT_INFER_DATABASESCHEMA_H

#include "qopt/Meta/Database.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

class Schema;

/// Hears the name of each step of long work, before it starts.
using StepListener = function_ref<void(StringRef)>;

/// So many observed pairs fill half a screen. More are no summary to read.
constexpr size_t DefaultMaxPairs = 100;

/// Returns ODL for the links and homomorphisms that hold on \p DB. Without
/// \p KeepValues, no example and no observed pair is shown. A relationship with
/// more than \p MaxPairs has none listed.
Expected<std::string> inferSchema(Database &DB, bool KeepValues = true,
                                  StepListener Listener = nullptr,
                                  size_t MaxPairs = DefaultMaxPairs);

/// Warns of each table in which the connection may see only some rows: of those
/// of \p S, or of all if that is null. Silent if there is no catalogue.
std::vector<Diagnostic> warnOfHiddenRows(Database &DB, const Schema *S);

struct SchemaCheck {
  unsigned NumPromises = 0;
  /// An error for each promise that is broken, with rows as its notes.
  std::vector<Diagnostic> Broken;
};

/// Tests every promise of \p S that a rewrite may rest on.
Expected<SchemaCheck> checkSchema(const Schema &S, Database &DB,
                                  StepListener Listener = nullptr);

/// Returns the SQL that makes SQLite or PostgreSQL keep those promises. Each
/// way to break one that it cannot guard is added to \p Warnings.
Expected<std::string> enforceSchema(const Schema &S, Database &DB,
                                    std::vector<Diagnostic> &Warnings);

} // namespace qopt

#endif // QOPT_INFER_DATABASESCHEMA_H
