//===- GuestDatabase.cpp - A database file, read inside a host ------------===//
//
// The host may have the file open, with qopt's copy of the engine or with one
// of its own. So the engine runs on a LockSafeThread. Between the host's calls
// the file is closed: a reader's lock would keep the host from opening a DuckDB
// file, and from folding a SQLite log into its database.
//
//===----------------------------------------------------------------------===//

#include "Connections.h"
#include "qopt/Support/LockSafeThread.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

namespace {
class GuestDatabase final : public Database {
public:
  GuestDatabase(Dialect Engine, StringRef Name)
      : Database(Engine, Name.str()), Path(Name) {
    // The host may change its directory before the file is opened again.
    std::ignore = llvm::sys::fs::make_absolute(Path);
  }
  ~GuestDatabase() override { release(); }

  /// Opens the file if it is closed.
  Error open();
  void release() override;

private:
  Expected<ResultSet> execute(StringRef SQL,
                              const QueryOptions &Options) override;

  llvm::SmallString<128> Path;
  std::mutex Lock;
  std::optional<LockSafeThread> Thread;
  /// Touched only on the thread.
  std::unique_ptr<Database> Inner;
};
} // namespace

Error GuestDatabase::open() {
  if (Inner)
    return Error::success();
  Thread.emplace();
  if (!Thread->mayOpen(Path))
    return makeError(getName(), "database-unavailable",
                     "this program has the file open, and could lose its "
                     "locks; give qopt the connection in place of the path");
  std::optional<Error> Outcome;
  Thread->run([&] {
    Outcome.emplace(
        (getDialect() == Dialect::DuckDB
             ? openDuckDB({getName(), Path.str().str()})
             : openSQLite({getName(), Path.str().str()},
                          Thread->isApart() ? getGuestVFS() : nullptr))
            .moveInto(Inner));
  });
  return std::move(*Outcome);
}

void GuestDatabase::release() {
  std::lock_guard<std::mutex> Held(Lock);
  if (Inner)
    Thread->run([&] { Inner.reset(); });
  Thread.reset();
}

Expected<ResultSet> GuestDatabase::execute(StringRef SQL,
                                           const QueryOptions &Options) {
  std::lock_guard<std::mutex> Held(Lock);
  if (Error E = open())
    return E;
  std::optional<Expected<ResultSet>> Answer;
  // Database::query() would count the rows after the inner one has cut them.
  QueryOptions OneMore = Options;
  OneMore.MaxRows += Options.MaxRows ? 1 : 0;
  Thread->run([&] { Answer.emplace(Inner->query(SQL, OneMore)); });
  return std::move(*Answer);
}

DatabaseOrError qopt::openAsGuest(Dialect Engine, StringRef Path) {
  auto DB = std::make_unique<GuestDatabase>(Engine, Path);
  if (Error E = DB->open())
    return E;
  return DB;
}
