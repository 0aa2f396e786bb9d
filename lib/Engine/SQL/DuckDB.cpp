//===- DuckDB.cpp - A read-only connection to DuckDB ----------------------===//

#include "Connections.h"
#include "LibDuckDB.h"
#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/APInt.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include <condition_variable>
#include <cstring>
#include <thread>

using namespace qopt;

namespace {

/// Calls a function again and again once a time has passed, until it is
/// destroyed. DuckDB has no time limit of its own.
class Watchdog {
public:
  /// An interrupt that falls between preparing and executing is lost.
  static constexpr std::chrono::milliseconds Repeat{10};

  Watchdog(unsigned Ms, const std::function<void()> &Bite) {
    if (Ms)
      Thread = std::thread([this, Ms, Bite] {
        std::unique_lock<std::mutex> Held(Lock);
        for (std::chrono::milliseconds Wait(Ms);
             !Wake.wait_for(Held, Wait, [&] { return Done; }); Wait = Repeat)
          Bite();
      });
  }
  ~Watchdog() {
    if (!Thread.joinable())
      return;
    {
      std::lock_guard<std::mutex> Held(Lock);
      Done = true;
    }
    Wake.notify_one();
    Thread.join();
  }

private:
  std::mutex Lock;
  std::condition_variable Wake;
  bool Done = false;
  std::thread Thread;
};

class DuckDBDatabase final : public Database {
public:
  DuckDBDatabase(const LibDuckDB &Duck, StringRef Path)
      : Database(Dialect::DuckDB, Path.str()), Duck(Duck) {}
  ~DuckDBDatabase() override {
    Duck.enterThread();
    Duck.disconnect(&Connection);
    Duck.close(&Instance);
  }

  Error open(const DatabaseOrigin &From);

private:
  Expected<ResultSet> execute(StringRef SQL,
                              const QueryOptions &Options) override;
  Error run(StringRef SQL, const QueryOptions &Options,
            LibDuckDB::Result &Into);
  void bind(LibDuckDB::Handle Statement, uint64_t Index, const Datum &Value);
  void fetch(LibDuckDB::Result &From, ArrayRef<int> Types, size_t MaxRows,
             std::vector<Row> &Into);

  const LibDuckDB &Duck;
  LibDuckDB::Handle Instance = nullptr, Connection = nullptr;
};

} // namespace

static StringRef getFirstLine(StringRef Message) {
  return Message.split('\n').first;
}

Error DuckDBDatabase::open(const DatabaseOrigin &From) {
  const SourceFile *Script = From.Script;
  Duck.enterThread();
  LibDuckDB::Handle Config = nullptr;
  Duck.create_config(&Config);
  Duck.set_config(Config, "autoinstall_known_extensions", "false");
  if (Script)
    Duck.set_config(Config, "enable_external_access", "false");
  else
    Duck.set_config(Config, "access_mode", "read_only");
  char *Why = nullptr;
  bool Failed = Duck.open_ext(Script ? nullptr : From.Path.c_str(), &Instance,
                              Config, &Why) ||
                Duck.connect(Instance, &Connection);
  Duck.destroy_config(&Config);
  auto Free = llvm::make_scope_exit([&] { Duck.free(Why); });
  if (Failed && StringRef(Why).contains("held in current process"))
    return makeError(getName(), "database-unavailable",
                     "this program has the database open for writing; give "
                     "qopt the connection in place of the path");
  if (Failed)
    return makeError(getName(), "database-unavailable",
                     StringRef(Why).contains("Could not set lock")
                         ? "the database is locked by another program"
                         : getFirstLine(Why));
  if (!Script)
    return Error::success();

  for (StringRef Statement :
       splitStatements(Dialect::DuckDB, Script->getText())) {
    LibDuckDB::Result Done{};
    auto Destroy = llvm::make_scope_exit([&] { Duck.destroy_result(&Done); });
    unsigned Begin = Statement.begin() - Script->getText().begin();
    if (Duck.query(Connection, Statement.str().c_str(), &Done))
      return makeError(*Script, {Begin, Begin + 1}, "script-failed",
                       getFirstLine(Duck.result_error(&Done)));
  }
  return Error::success();
}

void DuckDBDatabase::bind(LibDuckDB::Handle Statement, uint64_t Index,
                          const Datum &Value) {
  int64_t Integer = 0;
  StringRef Bytes = Value.Bytes;
  if (Value.isNull())
    Duck.bind_null(Statement, Index);
  else if (Value.Type == Datum::Boolean)
    Duck.bind_boolean(Statement, Index, Value.isTrue());
  else if (Value.Type == Datum::Integer && !Bytes.getAsInteger(10, Integer))
    Duck.bind_int64(Statement, Index, Integer);
  else if (Value.Type == Datum::Real)
    Duck.bind_double(Statement, Index, Value.getNumber());
  else if (Value.Type == Datum::Blob)
    Duck.bind_blob(Statement, Index, Bytes.data(), Bytes.size());
  else
    Duck.bind_varchar_length(Statement, Index, Bytes.data(), Bytes.size());
}

/// EXPLAIN ANALYZE runs its statement, which may be a COPY to a file.
static bool asksToAnalyze(StringRef SQL) {
  SQLScanner Scanner(Dialect::DuckDB, SQL);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next())
    if (StringRef(W.getName()).equals_insensitive("analyze") || W.is("analyse"))
      return true;
  return false;
}

Error DuckDBDatabase::run(StringRef SQL, const QueryOptions &Options,
                          LibDuckDB::Result &Into) {
  auto Refuse = [&](StringRef Why) {
    if (Options.TimeoutMs && Why.starts_with_insensitive("interrupt"))
      return makeTimeoutError(*this, Options.TimeoutMs);
    return makeError(getName(), "query-failed", getFirstLine(Why));
  };
  Watchdog Limit(Options.TimeoutMs, [&] { Duck.interrupt(Connection); });
  LibDuckDB::Handle Statement = nullptr;
  auto Destroy =
      llvm::make_scope_exit([&] { Duck.destroy_prepare(&Statement); });
  if (Duck.prepare(Connection, SQL.str().c_str(), &Statement))
    return Refuse(Duck.prepare_error(Statement));
  int Kind = Duck.prepared_statement_type(Statement);
  if (Kind != LibDuckDB::Select &&
      (Kind != LibDuckDB::Explain || asksToAnalyze(SQL)))
    return Refuse("qopt runs only queries, and this statement may write");
  if (size_t N = Duck.nparams(Statement); N != Options.Parameters.size())
    return makeParameterError(*this, N, Options.Parameters.size());
  for (size_t I = 0; I < Options.Parameters.size(); ++I)
    bind(Statement, I + 1, Options.Parameters[I]);
  if (Duck.execute_prepared(Statement, &Into))
    return Refuse(Duck.result_error(&Into));
  return Error::success();
}

static bool isReadDirectly(int Type) {
  return (Type >= LibDuckDB::Boolean && Type <= LibDuckDB::Double) ||
         (Type >= LibDuckDB::Int128 && Type <= LibDuckDB::Blob);
}

/// A duckdb_string_t has 16 bytes: a length, then up to 12 bytes of text, or
/// else 4 and a pointer to all.
static std::string readDuckDBString(const void *Data, uint64_t I) {
  const char *Item = static_cast<const char *>(Data) + 16 * I;
  const char *Text = Item + 4;
  uint32_t Length;
  std::memcpy(&Length, Item, sizeof(Length));
  if (Length > 12)
    std::memcpy(static_cast<void *>(&Text), Item + 8, sizeof(Text));
  return {Text, Length};
}

template <typename T> static Datum readInteger(const void *Data, uint64_t I) {
  return {Datum::Integer, std::to_string(static_cast<const T *>(Data)[I])};
}

static Datum readDuckDBValue(int Type, const void *Data, uint64_t I) {
  static constexpr Datum (*Integers[])(const void *, uint64_t) = {
      readInteger<int8_t>,   readInteger<int16_t>, readInteger<int32_t>,
      readInteger<int64_t>,  readInteger<uint8_t>, readInteger<uint16_t>,
      readInteger<uint32_t>, readInteger<uint64_t>};
  if (Type >= LibDuckDB::Int8 && Type <= LibDuckDB::UInt64)
    return Integers[Type - LibDuckDB::Int8](Data, I);
  switch (Type) {
  case LibDuckDB::Boolean:
    return {Datum::Boolean,
            static_cast<const bool *>(Data)[I] ? "true" : "false"};
  case LibDuckDB::Float:
    return Datum::getReal(static_cast<const float *>(Data)[I]);
  case LibDuckDB::Double:
    return Datum::getReal(static_cast<const double *>(Data)[I]);
  case LibDuckDB::Int128: {
    ArrayRef<uint64_t> Halves(static_cast<const uint64_t *>(Data) + 2 * I, 2);
    return {Datum::Integer,
            llvm::toString(llvm::APInt(128, Halves), 10, /*Signed=*/true)};
  }
  case LibDuckDB::Varchar:
    return {Datum::Text, readDuckDBString(Data, I)};
  case LibDuckDB::Blob:
    return {Datum::Blob, readDuckDBString(Data, I)};
  default:
    return {Datum::Other, readDuckDBString(Data, I)};
  }
}

void DuckDBDatabase::fetch(LibDuckDB::Result &From, ArrayRef<int> Types,
                           size_t MaxRows, std::vector<Row> &Into) {
  while (!MaxRows || Into.size() <= MaxRows) {
    LibDuckDB::Handle Chunk = Duck.fetch_chunk(From);
    if (!Chunk)
      return;
    size_t First = Into.size(), Size = Duck.data_chunk_get_size(Chunk);
    Into.resize(First + Size, Row(Types.size()));
    for (size_t Column = 0; Column < Types.size(); ++Column) {
      LibDuckDB::Handle Vector = Duck.data_chunk_get_vector(Chunk, Column);
      const void *Data = Duck.vector_get_data(Vector);
      const uint64_t *Valid = Duck.vector_get_validity(Vector);
      for (size_t I = 0; I < Size; ++I)
        // One bit for each row says that it is not NULL.
        if (!Valid || (Valid[I / 64] >> (I % 64) & 1))
          Into[First + I][Column] = readDuckDBValue(Types[Column], Data, I);
    }
    Duck.destroy_data_chunk(&Chunk);
  }
}

Expected<ResultSet> DuckDBDatabase::execute(StringRef SQL,
                                            const QueryOptions &Options) {
  Duck.enterThread();
  LibDuckDB::Result Rows{};
  auto Destroy = llvm::make_scope_exit([&] { Duck.destroy_result(&Rows); });
  if (Error E = run(SQL, Options, Rows))
    return E;
  ResultSet Result;
  std::vector<int> Types;
  std::vector<std::string> Casts;
  for (uint64_t I = 0, N = Duck.column_count(&Rows); I < N; ++I) {
    Result.Columns.emplace_back(Duck.column_name(&Rows, I));
    Types.push_back(Duck.column_type(&Rows, I));
    Casts.push_back("#" + std::to_string(I + 1) +
                    (isReadDirectly(Types.back()) ? "" : "::VARCHAR"));
  }
  // Dates, decimals, lists and the like have a text only inside the engine.
  if (!llvm::all_of(Types, isReadDirectly)) {
    Duck.destroy_result(&Rows);
    if (Error E =
            run("SELECT " + llvm::join(Casts, ", ") + " FROM (" +
                    splitStatements(Dialect::DuckDB, SQL).front().str() + ")",
                Options, Rows))
      return E;
  }
  fetch(Rows, Types, Options.MaxRows, Result.Rows);
  return Result;
}

DatabaseOrError qopt::openDuckDB(const DatabaseOrigin &From) {
  const LibDuckDB &Duck = LibDuckDB::get();
  if (!Duck.Failure.empty())
    return makeError(
        Diagnostic::get(Severity::Error, From.Name, "database-unavailable",
                        "cannot load DuckDB: " + Duck.Failure)
            .note("install libduckdb, or set QOPT_DUCKDB to its path"));
  auto DB = std::make_unique<DuckDBDatabase>(Duck, From.Name);
  if (Error E = DB->open(From))
    return E;
  return DB;
}
