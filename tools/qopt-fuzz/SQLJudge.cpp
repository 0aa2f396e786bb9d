//===- SQLJudge.cpp - The engine that the SQL hunts run on ----------------===//

#include "SQLJudge.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include "llvm/Support/Program.h"

using namespace qopt;

Error SQLJudge::runOnServer(StringRef Path) const {
  llvm::ErrorOr<std::string> Shell = llvm::sys::findProgramByName("psql");
  if (!Shell || llvm::sys::ExecuteAndWait(
                    *Shell, {"psql", "-qX1", "-o", "/dev/null", "-v",
                             "ON_ERROR_STOP=1", "-d", URI, "-f", Path}))
    return makeError(hidePassword(URI), "fuzz", "psql could not load the data");
  return Error::success();
}

Expected<std::shared_ptr<Database>> SQLJudge::load(StringRef Script) const {
  llvm::SmallString<64> Path;
  if (std::error_code Code =
          llvm::sys::fs::createTemporaryFile("qopt-fuzz", "sql", Path))
    return llvm::errorCodeToError(Code);
  llvm::FileRemover Remover(Path);
  StringRef Head =
      URI.empty() ? ""
                  : "SET client_min_messages = error; DROP SCHEMA IF EXISTS "
                    "qopt_fuzz CASCADE; CREATE SCHEMA qopt_fuzz; SET "
                    "search_path = qopt_fuzz;\n";
  std::string Text = (Head + Script).str();
  // A bare ANALYZE would read every table of the server's database.
  if (size_t At = Text.find("ANALYZE;");
      !URI.empty() && At != std::string::npos)
    Text.insert(Text.find(';', At), " item, prop, sort, kind, sort_kind");
  if (Error E = writeFileAtomically(Path, Text))
    return E;
  if (URI.empty())
    return openDatabase(Path, Engine);
  if (Error E = runOnServer(Path))
    return E;
  return openDatabase(URI + (StringRef(URI).contains('?') ? "&" : "?") +
                      "options=-csearch_path%3Dqopt_fuzz");
}

Expected<ResultSet> qopt::runAsBag(Database &DB, StringRef Query,
                                   unsigned TimeoutMs,
                                   ArrayRef<Datum> Parameters) {
  // A query that needs more is a product of tables, and is passed over.
  constexpr unsigned MaxRows = 20000;
  Expected<ResultSet> Answer =
      DB.query(Query, {TimeoutMs, MaxRows, Parameters});
  if (!Answer)
    return Answer;
  llvm::sort(Answer->Rows);
  // SQLite tells many columns of one name apart by random numbers: `t:4711`.
  for (std::string &Name : Answer->Columns)
    if (StringRef Stem = StringRef(Name).rtrim("0123456789");
        Stem.ends_with(":"))
      Name.resize(Stem.size());
  return Answer;
}
