//===- Database.cpp - Runs SQL and OQL on a database ----------------------===//

#include "Run.h"
#include "qopt/Database/Placeholders.h"
#include "qopt/Database/SQLScanner.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include <cmath>

using namespace qopt;

/// A -param is NULL, a number, or text, which quotes may keep from being
/// either.
static Datum parseParameter(StringRef Text) {
  int64_t Integer = 0;
  if (Text == "NULL")
    return {};
  if (!Text.getAsInteger(10, Integer) && std::to_string(Integer) == Text)
    return Datum::get(Integer);
  if (Text.contains('.') && !std::isnan(Datum::get(Text).getNumber(NAN)))
    return {Datum::Real, Text.str()};
  if (Text.size() >= 2 && Text.front() == '\'' && Text.back() == '\'')
    return Datum::get(SQLWord{Text}.getName());
  return Datum::get(Text);
}

static std::string escapeCell(StringRef Text) {
  std::string Cell;
  for (char C : Text) {
    size_t Special = StringRef("\t\n\r\\").find(C);
    if (Special == StringRef::npos)
      Cell += C;
    else
      Cell += {'\\', "tnr\\"[Special]};
  }
  return Cell;
}

/// A line of column names, then a line for each row, with tabs between cells.
static std::string formatTable(const ResultSet &Answer) {
  std::string Text =
      llvm::join(llvm::map_range(Answer.Columns, escapeCell), "\t") + "\n";
  for (const Row &R : Answer.Rows) {
    llvm::ListSeparator Tab("\t");
    for (const Datum &Value : R) {
      Text += Tab;
      Text += Value.isNull() || Value.Type == Datum::Blob
                  ? Value.show()
                  : escapeCell(Value.Bytes);
    }
    Text += '\n';
  }
  return Text;
}

/// The plan decides in which order a sum is taken, and so its last digits.
static void roundReals(ResultSet &Answer) {
  for (Row &R : Answer.Rows)
    for (Datum &Value : R)
      if (double Number = Value.getNumber(NAN);
          Value.Type == Datum::Real && std::isfinite(Number)) {
        Value.Bytes.clear();
        llvm::raw_string_ostream(Value.Bytes) << llvm::format("%.12g", Number);
      }
}

/// How two answers differ, or nothing if they agree.
static std::string findDifference(ResultSet Old, ResultSet New, bool Ordered) {
  if (Old.Columns != New.Columns)
    return "the columns were (" + llvm::join(Old.Columns, ", ") +
           ") and are (" + llvm::join(New.Columns, ", ") + ")";
  roundReals(Old);
  roundReals(New);
  if (Old.Rows == New.Rows)
    return "";
  llvm::sort(Old.Rows);
  llvm::sort(New.Rows);
  auto [A, B] = std::mismatch(Old.Rows.begin(), Old.Rows.end(),
                              New.Rows.begin(), New.Rows.end());
  if (A == Old.Rows.end() && B == New.Rows.end())
    return Ordered ? "the same rows in another order; does ORDER BY leave ties?"
                   : "";
  bool Lost = B == New.Rows.end() || (A != Old.Rows.end() && *A < *B);
  auto Shown = llvm::map_range(Lost ? *A : *B, std::mem_fn(&Datum::show));
  return pluralize(Old.Rows.size(), "row") + " became " +
         std::to_string(New.Rows.size()) + "; the rewrite " +
         (Lost ? "loses (" : "adds (") + llvm::join(Shown, ", ") + ")";
}

namespace {
class DatabaseRun {
public:
  DatabaseRun(RunRequest &Request, std::shared_ptr<Database> Data)
      : Request(Request), Data(std::move(Data)) {
    for (StringRef Text : Request.Parameters)
      Parameters.push_back(parseParameter(Text));
  }

  Expected<int> run();

private:
  /// Nothing after an error that has been printed.
  using Statements = std::optional<std::vector<std::string>>;

  Expected<Statements> compile(const Options &Opts, Resources &Shared);
  Expected<Statements> readRival() const;
  Statements split(StringRef Text) const;
  Expected<ResultSet> execute(StringRef Statement);
  /// Prints the verdict, and returns whether both forms agree.
  Expected<bool> compare(StringRef Old, StringRef New);

  RunRequest &Request;
  std::shared_ptr<Database> Data;
  std::vector<Datum> Parameters;
};
} // namespace

DatabaseRun::Statements DatabaseRun::split(StringRef Text) const {
  SmallVector<StringRef> Pieces = {Text};
  if (Request.Opts.EachLine)
    Pieces = llvm::to_vector(llvm::split(Text, '\n'));
  std::vector<std::string> Found;
  for (StringRef Piece : Pieces)
    for (StringRef Statement : splitStatements(Data->getDialect(), Piece))
      Found.push_back(Statement.str());
  return Found;
}

Expected<DatabaseRun::Statements> DatabaseRun::readRival() const {
  Expected<SourceFile> Rival = SourceFile::load(Request.Rival);
  if (!Rival)
    return Rival.takeError();
  return split(Rival->getText());
}

Expected<DatabaseRun::Statements> DatabaseRun::compile(const Options &Opts,
                                                       Resources &Shared) {
  Expected<Optimizer> Opt = Optimizer::create(Opts, Shared, Request.Registry);
  if (!Opt)
    return Opt.takeError();
  Shared = Opt->getResources();
  Result R = Opt->optimize(Request.Source);
  printPassLog(R.Log);
  printDiagnostics(R.Diagnostics);
  return R.hasErrors() ? std::nullopt : split(R.Text);
}

/// Each statement takes as many of the values as it has parameters.
Expected<ResultSet> DatabaseRun::execute(StringRef Statement) {
  size_t Wanted = 0;
  for (const Placeholder &P : findPlaceholders(Data->getDialect(), Statement))
    Wanted = std::max(Wanted, P.Index + 1);
  return Data->query(Statement,
                     {0, 0, ArrayRef(Parameters).take_front(Wanted)});
}

Expected<bool> DatabaseRun::compare(StringRef Old, StringRef New) {
  Expected<ResultSet> Before = execute(Old);
  if (!Before)
    return Before.takeError();
  Expected<ResultSet> After = execute(New);
  if (!After)
    return After.takeError();
  std::string Line = "same answer: " + pluralize(Before->Rows.size(), "row");
  std::string Difference =
      findDifference(std::move(*Before), std::move(*After),
                     hasOuterWord(Data->getDialect(), Old, "order"));
  if (!Difference.empty()) {
    Line = "DIFFERENT ANSWERS: " + Difference + "\n";
  } else if (Old == New) {
    Line += "; not rewritten\n";
  } else {
    Expected<std::string> Times = compareTimes(
        Request, [&] { return execute(Old).takeError(); },
        [&] { return execute(New).takeError(); });
    if (!Times)
      return Times.takeError();
    Line += "; " + *Times;
  }
  if (Error E = writeFileAtomically("-", Line))
    return E;
  return Difference.empty();
}

Expected<int> DatabaseRun::run() {
  Options Opts = Request.Opts;
  Resources Shared = Request.Loaded;
  if (Opts.Meta.empty() || Opts.Meta == Request.Data.front())
    Shared.TheDatabase = Data;
  auto New = Request.Rival.empty() ? compile(Opts, Shared) : readRival();
  if (!New || !*New)
    return New ? Expected<int>(1) : New.takeError();
  if (!Request.Compare) {
    for (const std::string &Statement : **New) {
      Expected<ResultSet> Answer = execute(Statement);
      if (!Answer)
        return Answer.takeError();
      StringRef Gap = &Statement == &(*New)->front() ? "" : "\n";
      if (Error E = writeFileAtomically("-", Gap.str() + formatTable(*Answer)))
        return E;
    }
    return 0;
  }

  Opts.Passes.clear();
  Opts.Explain = false;
  auto Old = compile(Opts, Shared);
  if (!Old || !*Old)
    return Old ? Expected<int>(1) : Old.takeError();
  if ((*Old)->size() != (*New)->size() || (*Old)->empty())
    return makeError(Request.Source.getName(), "nothing-to-compare",
                     (*Old)->empty() ? "there is no query to compare"
                                     : "the number of statements has changed");
  int Status = 0;
  for (auto [Before, After] : llvm::zip(**Old, **New)) {
    Expected<bool> Agree = compare(Before, After);
    if (!Agree)
      return Agree.takeError();
    Status |= !*Agree;
  }
  return Status;
}

Expected<int> qopt::runOnDatabase(RunRequest &Request) {
  Options &Opts = Request.Opts;
  if (Request.Data.size() > 1)
    return makeError(
        "", "bad-option",
        "-data takes only one database; run the query once for each");
  const std::string &Language = Opts.Language;
  if (Language != "sql" && Language != "oql")
    return makeError(
        hidePassword(Request.Data.front()), "bad-option",
        "a database runs SQL and OQL, not " + Language +
            "; name a document with -data, or one of these with -x");
  Opts.Emit = Language == "oql" ? EmitKind::SQL : EmitKind::Query;
  Expected<std::unique_ptr<Database>> Data =
      openDatabase(Request.Data.front(),
                   parseDialect(Opts.Target).value_or(Dialect::SQLite));
  if (!Data)
    return Data.takeError();
  StringRef Engine = getDialectName((*Data)->getDialect());
  if (!Opts.Target.empty() && Opts.Target != Engine)
    return makeError((*Data)->getName(), "bad-option",
                     "this database's engine is " + Engine +
                         ", but -target says " + Opts.Target);
  Opts.Target = Engine;
  (*Data)->setDescriptionTimeout(Opts.MetaTimeoutMs);
  return DatabaseRun(Request, std::move(*Data)).run();
}
