//===- Postgres.cpp - A read-only connection to PostgreSQL ----------------===//
//
// libpq is loaded at the first use: it brings twenty libraries with it, which
// would slow every start. Each statement has a read-only transaction of its
// own, which is rolled back, so nothing that it sets outlives it.
//
//===----------------------------------------------------------------------===//

#include "Connections.h"
#include "qopt/Support/SharedLibrary.h"
#include "llvm/ADT/StringExtras.h"
#include <libpq-fe.h>

using namespace qopt;

namespace {

struct LibPQ : SharedLibrary {
  LibPQ() : SharedLibrary("libpq.so.5") {}

  QOPT_IMPORT(PQclear)
  QOPT_IMPORT(PQconnectdbParams)
  QOPT_IMPORT(PQconninfoFree)
  QOPT_IMPORT(PQconninfoParse)
  QOPT_IMPORT(PQerrorMessage)
  QOPT_IMPORT(PQexec)
  QOPT_IMPORT(PQexecParams)
  QOPT_IMPORT(PQfinish)
  QOPT_IMPORT(PQfname)
  QOPT_IMPORT(PQftype)
  QOPT_IMPORT(PQgetisnull)
  QOPT_IMPORT(PQgetvalue)
  QOPT_IMPORT(PQnfields)
  QOPT_IMPORT(PQntuples)
  QOPT_IMPORT(PQreset)
  QOPT_IMPORT(PQresultErrorField)
  QOPT_IMPORT(PQresultStatus)
  QOPT_IMPORT(PQsetNoticeProcessor)
  QOPT_IMPORT(PQstatus)
};

class PostgresDatabase final : public Database {
public:
  PostgresDatabase(const LibPQ &PQ, StringRef Source)
      : Database(Dialect::Postgres, hidePassword(Source)), PQ(PQ) {}
  ~PostgresDatabase() override { PQ.PQfinish(Connection); }

  Error connect(const std::string &Source);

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

/// Whether libpq finds the passwords of \p Source where hidePassword() does.
/// If not, its messages would quote a part of one, or it would send that part
/// out as the name of a host.
static bool keepsPasswordsApart(const LibPQ &PQ, const std::string &Source) {
  using Parsed =
      std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption *)>;
  std::string Shown = hidePassword(Source);
  if (Shown == Source)
    return true;
  Parsed Real(PQ.PQconninfoParse(Source.c_str(), nullptr), PQ.PQconninfoFree);
  Parsed Hidden(PQ.PQconninfoParse(Shown.c_str(), nullptr), PQ.PQconninfoFree);
  if (!Real || !Hidden)
    return false;
  for (auto *A = Real.get(), *B = Hidden.get(); A->keyword; ++A, ++B)
    if (!isSecretKeyword(A->keyword) && StringRef(A->val) != StringRef(B->val))
      return false;
  return true;
}

Error PostgresDatabase::connect(const std::string &Source) {
  if (!keepsPasswordsApart(PQ, Source))
    return makeError(
        getName(), "database-unavailable",
        startsWithConnectionKeyword(Source)
            ? "the connection string is malformed; write a password in '', "
              "with a backslash before each ' and \\ in it"
            : "the URI is malformed; in a password, write '%', '@', '/' and "
              "'&' as %25, %40, %2F and %26");

  // What stands before the source is a default, and what follows overrides it.
  // By itself, libpq would wait for ever for a server that does not answer.
  constexpr const char *DefaultSeconds = "10";
  const char *Timeout = std::getenv("PGCONNECT_TIMEOUT");
  const char *Keys[] = {"connect_timeout", "fallback_application_name",
                        "dbname", "client_encoding", nullptr};
  const char *Values[] = {Timeout ? Timeout : DefaultSeconds, "qopt",
                          Source.c_str(), "UTF8", nullptr};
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

static Datum readPostgresValue(Oid Type, StringRef Text) {
  // The numbers of built-in types are fixed in pg_type.dat.
  enum : Oid {
    Bool = 16,
    Bytea = 17,
    Name = 19,
    Int8 = 20,
    Int2 = 21,
    Int4 = 23,
    PlainText = 25,
    Float4 = 700,
    Float8 = 701,
    Char = 1042,
    Varchar = 1043
  };
  switch (Type) {
  case Bool:
    return {Datum::Boolean, Text == "t" ? "true" : "false"};
  case Bytea:
    Text.consume_front("\\x");
    return {Datum::Blob, llvm::fromHex(Text)};
  case Int2:
  case Int4:
  case Int8:
    return {Datum::Integer, Text.str()};
  case Float4:
  case Float8:
    return {Datum::Real, Text.str()};
  case Name:
  case PlainText:
  case Char:
  case Varchar:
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
    Begin +=
        "; SET LOCAL statement_timeout = " + std::to_string(Options.TimeoutMs);
  // An EXPLAIN compiles nothing, and must show what the user's run would.
  if (Options.TimeoutMs && !SQL.starts_with("EXPLAIN"))
    Begin += "; SET LOCAL jit = off";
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
  constexpr StringRef QueryCanceled = "57014";
  if (State == QueryCanceled && Options.TimeoutMs)
    return makeTimeoutError(*this, Options.TimeoutMs);
  StringRef Why = PQ.PQresultErrorField(Rows.get(), PG_DIAG_MESSAGE_PRIMARY);
  // A failure of libpq's own, as when memory runs out, has no state.
  if (Why.empty() && PQ.PQresultStatus(Rows.get()) == PGRES_FATAL_ERROR)
    Why = "libpq could not take the answer; memory may have run out";
  return makeError(getName(), "query-failed",
                   Why.empty() ? "the statement is no query" : Why);
}

DatabaseOrError qopt::openPostgres(StringRef Source) {
  static const LibPQ PQ;
  if (!PQ.Failure.empty())
    return makeError(Source, "database-unavailable",
                     "cannot load libpq, PostgreSQL's client library: " +
                         PQ.Failure);
  auto DB = std::make_unique<PostgresDatabase>(PQ, Source);
  if (Error E = DB->connect(Source.str()))
    return E;
  return DB;
}
