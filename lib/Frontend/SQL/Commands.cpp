//===- Commands.cpp - The statements that are no queries ------------------===//
//
// An INSERT into any table may fire a trigger that renames a type, and a SET
// may change what a name means. So only the commands that are listed here are
// harmless (correctness.md, "Known harmless").
//
//===----------------------------------------------------------------------===//

#include "Frontend/SQL/Commands.h"
#include "Frontend/SQL/Functions.h"
#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;
using namespace qopt::sql;

/// Whether \p Line tells sqlite3, duckdb or psql only how to show results.
static bool onlyFormatsOutput(StringRef Line) {
  auto [Command, Rest] = llvm::getToken(Line);
  // In psql a backslash starts another command, a backquote runs a program, and
  // a colon brings in a variable.
  if (Line.front() == '\\' && Rest.find_first_of("\\`:") != StringRef::npos)
    return false;
  return isListed(
      Command,
      ".header .headers .mode .nullvalue .print .separator .timer .width "
      "\\a \\echo \\pset \\t \\timing \\x");
}

/// Whether the setting decides only how fast an answer comes, or what is
/// logged.
static bool onlySteersPlans(Dialect Engine, StringRef Name) {
  switch (Engine) {
  case Dialect::SQLite:
    return isListed(
        Name,
        "automatic_index busy_timeout cache_size mmap_size query_only threads");
  case Dialect::Postgres:
    return isListed(
        Name,
        "application_name client_min_messages effective_cache_size "
        "enable_hashjoin "
        "enable_mergejoin enable_nestloop enable_seqscan jit lock_timeout "
        "max_parallel_workers_per_gather random_page_cost statement_timeout "
        "work_mem");
  case Dialect::DuckDB:
    return isListed(Name, "memory_limit threads");
  case Dialect::Spark:
    return false;
  }
  llvm_unreachable("unknown dialect");
}

bool sql::isHarmlessCommand(Dialect Engine, StringRef Statement) {
  if (Statement.front() == '.' || Statement.front() == '\\')
    return onlyFormatsOutput(Statement);
  std::vector<std::string> Words;
  SQLScanner Scanner(Engine, Statement);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next()) {
    // Without a mark, a statement holds no call and no command to a shell.
    if (!isSQLWordPart(W.Text.front()) &&
        !StringRef("'\"=,.-").contains(W.Text.front()))
      return false;
    Words.push_back(W.Text.lower());
    // No harmless command is longer, and a dump's INSERT may be huge.
    constexpr size_t MaxWords = 64;
    if (Words.size() > MaxWords)
      return false;
  }
  if (Words.empty())
    return false;
  StringRef Verb = Words.front();
  ArrayRef<std::string> Rest = ArrayRef(Words).drop_front();
  // ROLLBACK is none of these: qopt may have seen the rows that it takes back.
  if (isListed(Verb, "begin start commit end"))
    return llvm::all_of(Rest, [](StringRef Word) {
      return isListed(
          Word, "transaction work deferred immediate exclusive isolation level "
                "serializable repeatable read committed only write ,");
    });
  if (isListed(Verb, "savepoint release analyze"))
    return true;
  if (Verb == "show")
    return Engine == Dialect::Postgres;
  if (Verb == "set" && !Rest.empty() && isListed(Rest.front(), "local session"))
    Rest = Rest.drop_front();
  return isListed(Verb, "set pragma") && Rest.size() > 2 &&
         onlySteersPlans(Engine, Rest[0]) && isListed(Rest[1], "= to");
}
