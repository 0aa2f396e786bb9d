//===- SQLJudge.h - The engine that the SQL hunts run on ------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SQLJUDGE_H
#define QOPT_TOOLS_QOPT_FUZZ_SQLJUDGE_H

#include "SQLWorld.h"
#include "qopt/Meta/Database.h"

namespace qopt {

/// A database of the hunt's own: in memory, or in a schema `qopt_fuzz` of the
/// PostgreSQL database that the user named.
struct SQLJudge {
  Dialect Engine;
  std::string URI;

  Error runOnServer(StringRef Path) const;
  /// On a server, this replaces what the last call loaded.
  Expected<std::shared_ptr<Database>> load(StringRef Script) const;
};

/// An original that needs more is a product of tables, and is passed over. Its
/// rewrite gets far longer, so that a busy machine is not taken for a fault.
constexpr unsigned OriginalTimeoutMs = 5000, RewriteTimeoutMs = 60000;

/// The answer, with its rows sorted.
Expected<ResultSet> runAsBag(Database &DB, StringRef Query, unsigned TimeoutMs,
                             ArrayRef<Datum> Parameters = {});

/// Tries \p Cases scripts, in which some statements stand before a query.
Error huntInScripts(const SQLJudge &Judge, const SQLWorld &World, uint64_t Seed,
                    uint64_t Cases, FuzzTally &Tally);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SQLJUDGE_H
