//===- SQLite.cpp - A read-only connection to SQLite ----------------------===//

#include "Connections.h"
#include "qopt/Database/SQLScanner.h"
#include <chrono>
#include <sqlite3.h>

using namespace qopt;

/// How long a writer may keep qopt waiting. Most commits take far less.
static constexpr std::chrono::milliseconds LockPatience{2000};
/// The instructions of SQLite's machine between two looks at the clock: well
/// under a millisecond.
static constexpr int StepsPerClockCheck = 10000;

namespace {

class SQLiteDatabase final : public Database {
public:
  explicit SQLiteDatabase(StringRef Path)
      : Database(Dialect::SQLite, Path.str()) {}
  ~SQLiteDatabase() override { sqlite3_close(Handle); }

  Error open(const DatabaseOrigin &From, const char *VFS);

private:
  using Clock = std::chrono::steady_clock;
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt *)>;

  Expected<ResultSet> execute(StringRef SQL,
                              const QueryOptions &Options) override;
  Expected<ResultSet> attempt(StringRef SQL, const QueryOptions &Options);
  /// Compiles the first statement of \p Text, and leaves the rest there.
  Statement prepare(StringRef &Text);
  Error load(const SourceFile &Script);
  Error getLastError() const;

  sqlite3 *Handle = nullptr;
  Clock::time_point Deadline;
};

} // namespace

Error SQLiteDatabase::getLastError() const {
  int Code = sqlite3_errcode(Handle);
  if (Code == SQLITE_NOMEM)
    return makeError(getName(), "database-unavailable", "out of memory");
  if (Code == SQLITE_BUSY || Code == SQLITE_LOCKED)
    return makeError(getName(), "database-unavailable",
                     "the database is locked by another program");
  if (Code == SQLITE_NOTADB)
    return makeError(getName(), "database-unavailable",
                     "this is not a SQLite or DuckDB database");
  bool Unavailable =
      Code == SQLITE_CANTOPEN || Code == SQLITE_CORRUPT || Code == SQLITE_IOERR;
  return makeError(getName(),
                   Unavailable ? "database-unavailable" : "query-failed",
                   sqlite3_errmsg(Handle));
}

SQLiteDatabase::Statement SQLiteDatabase::prepare(StringRef &Text) {
  sqlite3_stmt *Compiled = nullptr;
  const char *Tail = Text.end();
  // Text ends in a NUL. With a length, SQLite would copy all the rest each
  // time.
  sqlite3_prepare_v2(Handle, Text.begin(), -1, &Compiled, &Tail);
  Text = Text.drop_front(Tail - Text.begin());
  return {Compiled, sqlite3_finalize};
}

Error SQLiteDatabase::load(const SourceFile &Script) {
  std::string Text = Script.getText().str();
  for (StringRef Rest = Text; !Rest.empty();) {
    StringRef Before = Rest;
    Statement Compiled = prepare(Rest);
    int Code = Compiled ? SQLITE_ROW : sqlite3_errcode(Handle);
    while (Code == SQLITE_ROW)
      Code = sqlite3_step(Compiled.get());
    bool Stuck = Rest.size() == Before.size();
    if ((Code == SQLITE_OK || Code == SQLITE_DONE) && !Stuck)
      continue;
    int Offset = sqlite3_error_offset(Handle);
    StringRef Word =
        SQLScanner(Dialect::SQLite, Before.substr(std::max(Offset, 0)))
            .next()
            .Text;
    unsigned Begin = Word.empty() ? Text.size() : Word.begin() - Text.data();
    return makeError(Script, {Begin, unsigned(Begin + Word.size())},
                     "script-failed",
                     Code == SQLITE_OK ? "the script holds a NUL character"
                                       : sqlite3_errmsg(Handle));
  }
  return Error::success();
}

Error SQLiteDatabase::open(const DatabaseOrigin &From, const char *VFS) {
  const SourceFile *Script = From.Script;
  if (sqlite3_open_v2(Script ? ":memory:" : From.Path.c_str(), &Handle,
                      (Script ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY) |
                          SQLITE_OPEN_NOMUTEX,
                      VFS) != SQLITE_OK)
    return getLastError();
  sqlite3_busy_timeout(Handle, LockPatience.count());
  // Not even a script may reach another file.
  sqlite3_set_authorizer(
      Handle,
      [](void *, int Action, const char *File, const char *, const char *,
         const char *) {
        return Action == SQLITE_ATTACH && (!File || *File) ? SQLITE_DENY
                                                           : SQLITE_OK;
      },
      nullptr);
  if (Script)
    if (Error E = load(*Script))
      return E;
  if (Error E = execute("PRAGMA query_only = 1", {}).takeError())
    return E;
  return execute("SELECT 1 FROM sqlite_master LIMIT 1", {}).takeError();
}

static void bindSQLiteValue(sqlite3_stmt *S, int Index, const Datum &Value) {
  int64_t Integer = Value.isTrue();
  StringRef Bytes = Value.Bytes;
  if (Value.isNull())
    sqlite3_bind_null(S, Index);
  else if (Value.Type == Datum::Boolean ||
           (Value.Type == Datum::Integer && !Bytes.getAsInteger(10, Integer)))
    sqlite3_bind_int64(S, Index, Integer);
  else if (Value.Type == Datum::Real || Value.Type == Datum::Integer)
    sqlite3_bind_double(S, Index, Value.getNumber());
  else if (Value.Type == Datum::Blob)
    sqlite3_bind_blob64(S, Index, Bytes.data(), Bytes.size(), nullptr);
  else
    sqlite3_bind_text64(S, Index, Bytes.data(), Bytes.size(), nullptr,
                        SQLITE_UTF8);
}

static Datum readSQLiteValue(sqlite3_stmt *S, int Column) {
  int Type = sqlite3_column_type(S, Column);
  if (Type == SQLITE_NULL)
    return {};
  if (Type == SQLITE_INTEGER)
    return Datum::get(int64_t(sqlite3_column_int64(S, Column)));
  if (Type == SQLITE_FLOAT)
    return Datum::getReal(sqlite3_column_double(S, Column));
  const void *Bytes = Type == SQLITE_TEXT ? sqlite3_column_text(S, Column)
                                          : sqlite3_column_blob(S, Column);
  if (!Bytes && sqlite3_errcode(sqlite3_db_handle(S)) == SQLITE_NOMEM)
    llvm::report_bad_alloc_error("SQLite cannot convert a value");
  return {Type == SQLITE_TEXT ? Datum::Text : Datum::Blob,
          StringRef(static_cast<const char *>(Bytes),
                    sqlite3_column_bytes(S, Column))
              .str()};
}

Expected<ResultSet> SQLiteDatabase::execute(StringRef SQL,
                                            const QueryOptions &Options) {
  // A reader that cannot write the log's index waits while a writer builds it.
  for (Clock::time_point End = Clock::now() + LockPatience;;) {
    Expected<ResultSet> Answer = attempt(SQL, Options);
    int Code = sqlite3_extended_errcode(Handle);
    if (Answer || Clock::now() > End ||
        (Code != SQLITE_READONLY_RECOVERY && Code != SQLITE_READONLY_CANTINIT))
      return Answer;
    llvm::consumeError(Answer.takeError());
    sqlite3_sleep(1);
  }
}

Expected<ResultSet> SQLiteDatabase::attempt(StringRef SQL,
                                            const QueryOptions &Options) {
  Deadline = Clock::now() + std::chrono::milliseconds(Options.TimeoutMs);
  sqlite3_progress_handler(
      Handle, Options.TimeoutMs ? StepsPerClockCheck : 0,
      [](void *Limit) -> int {
        return Clock::now() > *static_cast<Clock::time_point *>(Limit);
      },
      &Deadline);
  std::string Text = SQL.str();
  StringRef Rest = Text;
  Statement Compiled = prepare(Rest);
  sqlite3_stmt *S = Compiled.get();
  if (!S)
    return getLastError();
  if (!splitStatements(Dialect::SQLite, Rest).empty())
    return makeError(getName(), "query-failed", "expected one statement");
  if (size_t N = sqlite3_bind_parameter_count(S);
      N != Options.Parameters.size())
    return makeParameterError(*this, N, Options.Parameters.size());
  for (size_t I = 0; I < Options.Parameters.size(); ++I)
    bindSQLiteValue(S, I + 1, Options.Parameters[I]);

  ResultSet Result;
  int Width = sqlite3_column_count(S), Code;
  for (int I = 0; I < Width; ++I)
    Result.Columns.emplace_back(StringRef(sqlite3_column_name(S, I)));
  while ((Code = sqlite3_step(S)) == SQLITE_ROW) {
    Row &R = Result.Rows.emplace_back();
    R.reserve(Width);
    for (int I = 0; I < Width; ++I)
      R.push_back(readSQLiteValue(S, I));
    if (Options.MaxRows && Result.Rows.size() > Options.MaxRows)
      return Result;
  }
  if (Code == SQLITE_INTERRUPT)
    return makeTimeoutError(*this, Options.TimeoutMs);
  if (Code != SQLITE_DONE)
    return getLastError();
  return Result;
}

DatabaseOrError qopt::openSQLite(const DatabaseOrigin &From, const char *VFS) {
  auto DB = std::make_unique<SQLiteDatabase>(From.Name);
  if (Error E = DB->open(From, VFS))
    return E;
  return DB;
}
