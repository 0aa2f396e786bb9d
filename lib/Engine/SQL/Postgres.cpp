//===- Postgres.cpp - A read-only connection to PostgreSQL ----------------===//
//
// libpq is loaded at the first use: it brings twenty libraries with it, which
// would slow every start. Each statement has a read-only transaction of its
// own, which is rolled back, so nothing that it sets outlives it.
//
//===----------------------------------------------------------------------===//

#include "Connections.h"
#include "llvm/ADT/StringExtras.h"
#include <dlfcn.h>
#include <libpq-fe.h>

using namespace qopt;

// clang-format off
#define QOPT_LIBPQ_FUNCTIONS(X) \
  X(PQclear) \
  X(PQconnectdbParams) \
  X(PQconninfoFree) \
  X(PQconninfoParse) \
  X(PQerrorMessage) \
  X(PQexec) \
  X(PQexecParams) \
  X(PQfinish) \
  X(PQfname) \
  X(PQftype) \
  X(PQgetisnull) \
  X(PQgetvalue) \
  X(PQnfields) \
  X(PQntuples) \
  X(PQreset) \
  X(PQresultErrorField) \
  X(PQresultStatus) \
  X(PQsetNoticeProcessor) \
  X(PQstatus)
// clang-format on

namespace {

struct LibPQ {
  // NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define QOPT_MEMBER(Name) decltype(&::Name) Name = nullptr;
  QOPT_LIBPQ_FUNCTIONS(QOPT_MEMBER)
#undef QOPT_MEMBER
  /// Empty if the library is ready.
  std::string Failure;

  LibPQ() {
    void *Library = dlopen("libpq.so.5", RTLD_NOW | RTLD_LOCAL);
    if (!Library) {
      Failure = dlerror();
      return;
    }
#define QOPT_LOAD(Name)                                                        \
  if (!((Name) = reinterpret_cast<decltype(Name)>(dlsym(Library, #Name))))     \
    Failure = "it lacks " #Name;
    QOPT_LIBPQ_FUNCTIONS(QOPT_LOAD)
#undef QOPT_LOAD
  }
};

class PostgresDatabase final : public Database {
public:
  PostgresDatabase(const LibPQ &PQ, StringRef URI)
      : Database(Dialect::Postgres, hidePassword(URI)), PQ(PQ) {}
  ~PostgresDatabase() override { PQ.PQfinish(Connection); }

  Error connect(const std::string &URI);

private:
  using Reply = std::unique_ptr<PGresult, void (*)(PGresult *)>;

  Expected<ResultSet> execute(StringRef SQL,
                              const QueryOptions &Options) override;
  bool command(const std::string &SQL);
  Error makeUnavailableError(StringRef What) const;
  ResultSet read(const PGresult *Rows) const;

  const LibPQ &PQ;
  PGconn *Connection = nullptr;
};

} // namespace

Error PostgresDatabase::makeUnavailableError(StringRef What) const {
  return makeError(
      getName(), "database-unavailable",
      What + ": " + StringRef(PQ.PQerrorMessage(Connection)).split('\n').first);
}

Error PostgresDatabase::connect(const std::string &URI) {
  // libpq's messages about a malformed URI quote it, password and all, and it
  // would take the rest of a password after an '@' for the name of a host.
  PQconninfoOption *Parsed = PQ.PQconninfoParse(URI.c_str(), nullptr);
  PQ.PQconninfoFree(Parsed);
  SmallVector<StringRef> Secrets = findPasswords(URI);
  if (!Secrets.empty() &&
      (!Parsed || (Secrets[0].begin()[-1] == ':' &&
                   Secrets[0].find_first_of("@/") != StringRef::npos)))
    return makeError(getName(), "database-unavailable",
                     "the URI is malformed; in a password, write '%', '@' and "
                     "'/' as %25, %40 and %2F");

  // What stands before the URI is a default, and what follows overrides it.
  const char *Timeout = std::getenv("PGCONNECT_TIMEOUT");
  const char *Keys[] = {"connect_timeout", "fallback_application_name",
                        "dbname", "client_encoding", nullptr};
  const char *Values[] = {Timeout ? Timeout : "10", "qopt", URI.c_str(), "UTF8",
                          nullptr};
  Connection = PQ.PQconnectdbParams(Keys, Values, /*expand_dbname=*/1);
  if (PQ.PQstatus(Connection) != CONNECTION_OK)
    return makeUnavailableError("cannot connect");
  PQ.PQsetNoticeProcessor(Connection, [](void *, const char *) {}, nullptr);
  return Error::success();
}

bool PostgresDatabase::command(const std::string &SQL) {
  Reply Done(PQ.PQexec(Connection, SQL.c_str()), PQ.PQclear);
  return PQ.PQresultStatus(Done.get()) == PGRES_COMMAND_OK;
}

/// The type numbers are fixed in pg_type.dat.
static Datum readPostgresValue(Oid Type, StringRef Text) {
  switch (Type) {
  case 16:
    return {Datum::Boolean, Text == "t" ? "true" : "false"};
  case 17:
    return {Datum::Blob, llvm::fromHex(Text.drop_front(2))};
  case 20:
  case 21:
  case 23:
    return {Datum::Integer, Text.str()};
  case 700:
  case 701:
    return {Datum::Real, Text.str()};
  case 19:
  case 25:
  case 1042:
  case 1043:
    return Datum::get(Text);
  default:
    return {Datum::Other, Text.str()};
  }
}

ResultSet PostgresDatabase::read(const PGresult *Rows) const {
  ResultSet Result;
  int Width = PQ.PQnfields(Rows);
  Result.Rows.assign(PQ.PQntuples(Rows), Row(Width));
  for (int Column = 0; Column < Width; ++Column) {
    Result.Columns.emplace_back(PQ.PQfname(Rows, Column));
    Oid Type = PQ.PQftype(Rows, Column);
    for (int I = 0, N = Result.Rows.size(); I < N; ++I)
      if (!PQ.PQgetisnull(Rows, I, Column))
        Result.Rows[I][Column] =
            readPostgresValue(Type, PQ.PQgetvalue(Rows, I, Column));
  }
  return Result;
}

Expected<ResultSet> PostgresDatabase::execute(StringRef SQL,
                                              const QueryOptions &Options) {
  // An ISO date means the same to any session that reads it back. Compiling a
  // short query to machine code takes longer than running it.
  std::string Begin = "BEGIN READ ONLY; SET LOCAL bytea_output = hex; "
                      "SET LOCAL DateStyle = ISO";
  if (Options.TimeoutMs)
    Begin += "; SET LOCAL jit = off; SET LOCAL statement_timeout = " +
             std::to_string(Options.TimeoutMs);
  if (!command(Begin)) {
    // The server may have been restarted since the last query.
    PQ.PQreset(Connection);
    if (!command(Begin))
      return makeUnavailableError("the connection is lost");
  }

  std::vector<std::string> Texts;
  std::vector<const char *> Values;
  Texts.reserve(Options.Parameters.size());
  for (const Datum &Value : Options.Parameters) {
    Texts.push_back(Value.Type == Datum::Blob ? "\\x" + llvm::toHex(Value.Bytes)
                                              : Value.Bytes);
    Values.push_back(Value.isNull() ? nullptr : Texts.back().c_str());
  }
  Reply Rows(PQ.PQexecParams(Connection, SQL.str().c_str(), Values.size(),
                             nullptr, Values.data(), nullptr, nullptr, 0),
             PQ.PQclear);
  if (PQ.PQstatus(Connection) != CONNECTION_OK)
    return makeUnavailableError("the connection is lost");
  command("ROLLBACK");
  if (PQ.PQresultStatus(Rows.get()) == PGRES_TUPLES_OK)
    return read(Rows.get());
  StringRef State = PQ.PQresultErrorField(Rows.get(), PG_DIAG_SQLSTATE);
  if (State == "57014" && Options.TimeoutMs)
    return makeTimeoutError(*this, Options.TimeoutMs);
  StringRef Why = PQ.PQresultErrorField(Rows.get(), PG_DIAG_MESSAGE_PRIMARY);
  return makeError(getName(), "query-failed",
                   Why.empty() ? "the statement is no query" : Why);
}

DatabaseOrError qopt::openPostgres(StringRef URI) {
  static const LibPQ PQ;
  if (!PQ.Failure.empty())
    return makeError(hidePassword(URI), "database-unavailable",
                     "cannot load libpq, PostgreSQL's client library: " +
                         PQ.Failure);
  auto DB = std::make_unique<PostgresDatabase>(PQ, URI);
  if (Error E = DB->connect(URI.str()))
    return E;
  return DB;
}
