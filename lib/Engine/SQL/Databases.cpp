//===- Databases.cpp - Which engine a source belongs to -------------------===//

#include "Connections.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <atomic>

using namespace qopt;

static std::atomic<bool> MayHaveHost = true;

void qopt::assumeNoHost() { MayHaveHost = false; }

static bool isPostgresSource(StringRef Source) {
  return Source.starts_with("postgresql://") ||
         Source.starts_with("postgres://") ||
         (startsWithConnectionKeyword(Source) &&
          !llvm::sys::fs::exists(Source));
}

static bool isScript(StringRef Path) {
  return Path.ends_with_insensitive(".sql");
}

bool qopt::isDatabaseSource(StringRef Source) {
  std::string Extension = llvm::sys::path::extension(Source).lower();
  return Source.contains("://") || isPostgresSource(Source) ||
         identifyDatabaseFile(Source) != DatabaseFile::None ||
         llvm::is_contained(
             {".sql", ".db", ".db3", ".sqlite", ".sqlite3", ".duckdb", ".ddb"},
             Extension);
}

Error qopt::makeTimeoutError(const Database &DB, unsigned Ms) {
  return makeError(DB.getName(), "query-timeout",
                   "the query was stopped after " + Twine(Ms) + " ms");
}

Error qopt::makeParameterError(const Database &DB, size_t Wanted,
                               size_t Given) {
  return makeError(DB.getName(), "query-failed",
                   "the query has " + pluralize(Wanted, "parameter") +
                       ", but was given " + pluralize(Given, "value"));
}

DatabaseOrError qopt::openDatabase(StringRef Source, Dialect ScriptEngine) {
  if (isPostgresSource(Source))
    return openPostgres(Source);
  auto Refuse = [&](const Twine &Why) {
    return makeError(Source, "database-unavailable", Why);
  };
  if (Source.contains("://"))
    return Refuse("the only kind of URI that qopt opens is postgresql://");
  if (std::error_code Code =
          llvm::sys::fs::access(Source, llvm::sys::fs::AccessMode::Exist))
    return Refuse("cannot open the database: " + Code.message());

  DatabaseFile Kind = identifyDatabaseFile(Source);
  DatabaseOrigin From{Source, (Source[0] == '/' ? "" : "./") + Source.str()};
  if (Kind == DatabaseFile::None && isScript(Source)) {
    Expected<SourceFile> Script = SourceFile::load(Source);
    if (!Script)
      return Script.takeError();
    From.Script = &*Script;
    return ScriptEngine == Dialect::DuckDB ? openDuckDB(From)
                                           : openSQLite(From);
  }
  if (!llvm::sys::fs::is_regular_file(Source))
    return Refuse("cannot open the database: it is not a regular file");
  bool IsDuckDB = Kind == DatabaseFile::DuckDB;
  if (MayHaveHost)
    return openAsGuest(IsDuckDB ? Dialect::DuckDB : Dialect::SQLite, Source);
  return IsDuckDB ? openDuckDB(From) : openSQLite(From);
}
