//===- TestBench.cpp - Runs the forms of a query on sample data -----------===//

#include "qopt/Database/SQLScanner.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Engine/Tuning.h"
#include "qopt/Engine/XPathEngine.h"

using namespace qopt;

namespace {
struct DocumentBench final : TestBench {
  DocumentBench(XMLTree Tree, const Options &Opts)
      : Document(std::move(Tree), Opts.Namespaces) {}

  Error run(const std::string &Text, double) override {
    Expected<CompiledXPath> Query = Document.compile(Text);
    if (!Query)
      return Query.takeError();
    for (_xmlNode *Start : Starts)
      if (Error E = Document.run(*Query, Start).takeError())
        return E;
    return Error::success();
  }
  /// A rewrite takes well under a millisecond, and most seeds repeat a form.
  unsigned getNumSeeds() const override { return 48; }

  XPathEngine Document;
  std::vector<_xmlNode *> Starts;
};

struct TablesBench final : TestBench {
  Error run(const std::string &Text, double Seconds) override {
    // Rounded up, since 0 would mean no limit.
    QueryOptions Limit{unsigned(Seconds * 1e3) + 1, 0, {}};
    for (StringRef Statement : splitStatements(Tables->getDialect(), Text))
      if (Error E = Tables->query(Statement, Limit).takeError())
        return E;
    return Error::success();
  }
  /// Each rewrite runs description queries, and most seeds give a new form.
  unsigned getNumSeeds() const override { return 6; }

  std::unique_ptr<Database> Tables;
};
} // namespace

Expected<std::unique_ptr<TestBench>>
TestBench::openDocument(StringRef Path, const Options &Opts) {
  Expected<XMLTree> Tree = XMLParser(Path.str()).parseFile();
  if (!Tree)
    return Tree.takeError();
  auto Bench = std::make_unique<DocumentBench>(std::move(*Tree), Opts);
  Expected<XPathAnswer> Context =
      Bench->Document.run(Opts.Context.empty() ? "/" : Opts.Context);
  if (!Context)
    return Context.takeError();
  Bench->Starts = Context->getNodes();
  return Bench;
}

Expected<std::unique_ptr<TestBench>>
TestBench::openTables(StringRef Source, const Options &Opts) {
  auto Bench = std::make_unique<TablesBench>();
  if (Error E = openDatabase(
                    Source, parseDialect(Opts.Target).value_or(Dialect::SQLite))
                    .moveInto(Bench->Tables))
    return E;
  return Bench;
}
