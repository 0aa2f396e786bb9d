//===- Databases.cpp - Which engine a source belongs to -------------------===//

#include "Connections.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace qopt;

static bool isPostgresURI(StringRef Source) {
  return Source.starts_with("postgresql://") ||
         Source.starts_with("postgres://");
}

static bool isScript(StringRef Path) {
  return Path.ends_with_insensitive(".sql");
}

/// The engine whose magic number starts the file. Reads no pipe.
static std::optional<Dialect> identifyFile(StringRef Path) {
  uint64_t Size = 0;
  if (!llvm::sys::fs::is_regular_file(Path) ||
      llvm::sys::fs::file_size(Path, Size) || Size < 16)
    return std::nullopt;
  auto Head = llvm::MemoryBuffer::getFileSlice(Path, 16, 0);
  if (Head && (*Head)->getBuffer().starts_with("SQLite format 3"))
    return Dialect::SQLite;
  if (Head && (*Head)->getBuffer().substr(8, 4) == "DUCK")
    return Dialect::DuckDB;
  return std::nullopt;
}

bool qopt::isDatabaseSource(StringRef Source) {
  std::string Extension = llvm::sys::path::extension(Source).lower();
  return Source.contains("://") || identifyFile(Source) ||
         llvm::is_contained(
             {".sql", ".db", ".db3", ".sqlite", ".sqlite3", ".duckdb", ".ddb"},
             Extension);
}

SmallVector<StringRef> qopt::findPasswords(StringRef URI) {
  SmallVector<StringRef> Found;
  StringRef Rest = URI.split("://").second;
  // People forget to encode '@', '/' and '?', so look to the last '@' that is
  // not in a parameter's value.
  size_t Equals = Rest.find('=', Rest.find('?'));
  size_t At = Rest.take_front(Equals).rfind('@');
  if (At == StringRef::npos && Rest.find('@') < Rest.find('/'))
    At = Rest.find('@');
  if (At != StringRef::npos) {
    if (StringRef Secret = Rest.take_front(At).split(':').second;
        !Secret.empty())
      Found.push_back(Secret);
    Rest = Rest.drop_front(At);
  }
  for (StringRef Parameter : llvm::split(Rest.split('?').second, '&'))
    if (auto [Name, Value] = Parameter.split('=');
        Name.ends_with_insensitive("password") && !Value.empty())
      Found.push_back(Value);
  return Found;
}

std::string qopt::hidePassword(StringRef Source) {
  std::string Shown = Source.str();
  SmallVector<StringRef> Secrets = findPasswords(Source);
  for (StringRef Secret : llvm::reverse(Secrets))
    Shown.replace(Secret.begin() - Source.begin(), Secret.size(), "***");
  return Shown;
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
  if (isPostgresURI(Source))
    return openPostgres(Source);
  auto Refuse = [&](const Twine &Why) {
    return makeError(hidePassword(Source), "database-unavailable", Why);
  };
  if (Source.contains("://"))
    return Refuse("the only kind of URI that qopt opens is postgresql://");
  if (std::error_code Code =
          llvm::sys::fs::access(Source, llvm::sys::fs::AccessMode::Exist))
    return Refuse("cannot open the database: " + Code.message());

  std::optional<Dialect> Engine = identifyFile(Source);
  if (!Engine && isScript(Source)) {
    Expected<SourceFile> Script = SourceFile::load(Source);
    if (!Script)
      return Script.takeError();
    return ScriptEngine == Dialect::DuckDB ? openDuckDB(Source, &*Script)
                                           : openSQLite(Source, &*Script);
  }
  if (!llvm::sys::fs::is_regular_file(Source))
    return Refuse("cannot open the database: it is not a regular file");
  return Engine == Dialect::DuckDB ? openDuckDB(Source, nullptr)
                                   : openSQLite(Source, nullptr);
}
