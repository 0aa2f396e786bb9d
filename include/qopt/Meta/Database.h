//===- Database.h - The interface through which queries are run -----------===//
//
// A host that runs description queries itself derives from Database and
// overrides execute(). The catalogue and the estimates are read through it.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_DATABASE_H
#define QOPT_META_DATABASE_H

#include "qopt/Schema/Catalogue.h"
#include <memory>
#include <mutex>

namespace qopt {

using Row = std::vector<Datum>;

struct ResultSet {
  std::vector<std::string> Columns;
  std::vector<Row> Rows;
  /// There were more rows than QueryOptions::MaxRows.
  bool Truncated = false;
};

struct QueryOptions {
  /// 0 means no limit, for both.
  unsigned TimeoutMs = 0;
  size_t MaxRows = 0;
  /// The values of the statement's parameters, in order.
  ArrayRef<Datum> Parameters;
};

/// What the engine's planner expects of a query. Costs are in the engine's own
/// unit, and compare only with each other.
struct PlanEstimate {
  double Rows = 0;
  double Cost = 0;
};

/// A read-only connection. Threads may share one: their calls take turns.
class Database {
public:
  virtual ~Database();

  Dialect getDialect() const { return Engine; }
  /// The name for messages. It holds no password.
  StringRef getName() const { return Name; }

  /// Runs one statement. An error's diagnostic is named "query-timeout" if time
  /// ran out, "query-failed" if the engine refused the statement, and
  /// "database-unavailable" if the file is locked or the server is gone.
  Expected<ResultSet> query(StringRef SQL, const QueryOptions &Options = {});
  /// Runs a description query, under the time limit for those.
  Expected<ResultSet> describe(StringRef SQL, size_t MaxRows = 0);
  void setDescriptionTimeout(unsigned Ms) { DescriptionTimeoutMs = Ms; }

  /// Read at the first call, and kept.
  Expected<const Catalogue &> getCatalogue();

  /// Asks the planner, and runs nothing. There is no answer on SQLite and
  /// Spark, or for a query that the engine refuses, as it may one with
  /// parameters. DuckDB has no costs: Cost is the sum of all operators' rows.
  std::optional<PlanEstimate> estimate(StringRef SQL);

  /// Lets go of the file and its locks until the next query. An optimizer calls
  /// this before it returns to its host.
  virtual void release() {}

protected:
  Database(Dialect Engine, std::string Name)
      : Engine(Engine), Name(std::move(Name)) {}

  /// Called by one thread at a time.
  virtual Expected<ResultSet> execute(StringRef SQL,
                                      const QueryOptions &Options) = 0;

private:
  Dialect Engine;
  std::string Name;
  unsigned DescriptionTimeoutMs = 2000;
  std::mutex QueryLock, CatalogueLock;
  std::unique_ptr<Catalogue> Tables;
};

} // namespace qopt

#endif // QOPT_META_DATABASE_H
