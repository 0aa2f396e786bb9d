//===- Database.cpp - The commands on databases and schemas ---------------===//

#include "Commands.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/Mine.h"
#include "qopt/Printer/SchemaDot.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Progress.h"
#include "qopt/Support/Text.h"

using namespace qopt;

static Expected<int> writeAnswer(const MetaRequest &R,
                                 Expected<std::string> Text) {
  if (Error E = Text ? writeFileAtomically(R.Output, *Text) : Text.takeError())
    return E;
  return 0;
}

/// Often enough for a log to show that the work goes on, and too seldom to show
/// in a short run.
static constexpr std::chrono::seconds LogInterval(5);
/// Enough for two tables with their columns.
static constexpr unsigned MaxStepBytes = 160;

/// Runs \p Work, and shows its steps: on a terminal in one line, and elsewhere
/// in a line now and then.
template <typename FnT>
static auto showSteps(const MetaRequest &R, const std::string &Activity,
                      FnT Work) {
  Progress Line(llvm::errs(), Activity, 0);
  auto NextLine = std::chrono::steady_clock::now() + LogInterval;
  return Work([&](StringRef Step) {
    auto Now = std::chrono::steady_clock::now();
    if (!R.ListsSteps && (llvm::errs().is_displayed() || Now < NextLine))
      return Line.advance(1, Step);
    NextLine = Now + LogInterval;
    llvm::errs() << Activity << ' ' << abbreviate(Step, MaxStepBytes) << '\n';
  });
}

static Expected<int>
withSchemaAndDatabase(const MetaRequest &R,
                      function_ref<Expected<int>(Schema &, Database &)> Work) {
  if (R.Schema.empty())
    return makeError("", "bad-option",
                     "name the schema with -schema=FILE.odl, such as what "
                     "'qopt-meta infer DATABASE -o FILE.odl' writes");
  Expected<std::shared_ptr<Schema>> S = loadSchema(R.Schema);
  if (!S)
    return S.takeError();
  Expected<std::unique_ptr<Database>> DB = openOnlyDatabase(R);
  return DB ? Work(**S, **DB) : DB.takeError();
}

Expected<int> qopt::inferFromDatabase(const MetaRequest &R) {
  Expected<std::unique_ptr<Database>> DB = openOnlyDatabase(R);
  if (!DB)
    return DB.takeError();
  Expected<std::string> Text =
      showSteps(R, "inferring", [&](StepListener Listener) {
        return inferSchema(**DB, R.KeepValues, Listener, R.MaxPairs);
      });
  if (Text)
    printDiagnostics(warnOfHiddenRows(**DB, nullptr));
  return writeAnswer(R, std::move(Text));
}

Expected<int> qopt::checkDatabase(const MetaRequest &R) {
  return withSchemaAndDatabase(
      R, [&](Schema &S, Database &DB) -> Expected<int> {
        Expected<SchemaCheck> Check =
            showSteps(R, "checking", [&](StepListener Listener) {
              return checkSchema(S, DB, Listener);
            });
        if (!Check)
          return Check.takeError();
        printDiagnostics(warnOfHiddenRows(DB, &S));
        printDiagnostics(Check->Broken);
        if (!Check->Broken.empty())
          return 1;
        return writeAnswer(R, DB.getName().str() + ": " +
                                  pluralize(Check->NumPromises, "promise") +
                                  " checked, none broken\n");
      });
}

Expected<int> qopt::mineDatabase(const MetaRequest &R) {
  return withSchemaAndDatabase(R, [&](Schema &S, Database &DB) {
    return writeAnswer(R, showSteps(R, "mining", [&](StepListener Listener) {
                         return mineConstraints(S, DB, Listener);
                       }));
  });
}

Expected<int> qopt::drawSchemaFile(const MetaRequest &R) {
  if (!R.Metas.empty() || !R.Sources.empty())
    return makeError("", "bad-option", "draw takes one of -meta and -schema");
  Expected<std::shared_ptr<Schema>> S = loadSchema(R.Schema);
  return S ? writeAnswer(R, drawSchema(**S)) : S.takeError();
}

Expected<int> qopt::enforceOnDatabase(const MetaRequest &R) {
  return withSchemaAndDatabase(R, [&](Schema &S, Database &DB) {
    std::vector<Diagnostic> Warnings;
    Expected<std::string> Script = enforceSchema(S, DB, Warnings);
    printDiagnostics(Warnings);
    return writeAnswer(R, std::move(Script));
  });
}
