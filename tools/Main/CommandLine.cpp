//===- CommandLine.cpp - The options that the programs share --------------===//

#include "CommandLine.h"
#include "Advice.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Pass/Plugin.h"
#include "llvm/ADT/Statistic.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/raw_ostream.h"
#include <csignal>

using namespace qopt;

cl::OptionCategory &qopt::getOptionCategory() {
  static cl::OptionCategory Category("qopt options");
  return Category;
}

bool qopt::parseCommandLine(int Argc, const char *const *Argv,
                            StringRef Overview) {
  // A closed pipe or a file size limit is then an error of write().
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  exitWhenOutOfMemory();
  assumeNoHost();
  llvm::errs().enable_colors(llvm::errs().has_colors());
  cl::HideUnrelatedOptions(getOptionCategory());
  cl::SetVersionPrinter(
      [](raw_ostream &OS) { OS << "qopt version " QOPT_VERSION "\n"; });
  // LLVM's complaints quote the arguments, so let it see no password at first.
  std::vector<std::string> Hidden(Argv, Argv + Argc);
  std::vector<const char *> Shown;
  for (std::string &Argument : Hidden) {
    size_t Value = Argument[0] == '-' ? Argument.find('=') + 1 : 0;
    if (isSecretKeyword(StringRef(Argument).take_front(Value).rtrim('=')))
      Value = 0;
    Argument.replace(Value, Argument.npos,
                     hidePassword(Argument.substr(Value)));
    Shown.push_back(Argument.c_str());
  }
  auto Parse = [&](const char *const *Words) {
    if (cl::ParseCommandLineOptions(Argc, Words, Overview, &llvm::errs()))
      return true;
    if (StringRef Examples = Overview.split("\n\n").second; !Examples.empty())
      llvm::errs() << "For example:\n" << Examples;
    return false;
  };
  if (!std::equal(Hidden.begin(), Hidden.end(), Argv)) {
    if (!Parse(Shown.data()))
      return false;
    cl::ResetAllOptionOccurrences();
  }
  return Parse(Argv);
}

void qopt::printDiagnostics(ArrayRef<Diagnostic> Diags) {
  llvm::errs().SetBuffered();
  for (const Diagnostic &D : Diags)
    D.print(llvm::errs());
  llvm::errs().SetUnbuffered();
  // With nowhere to say so, a broken standard error must not end the run.
  llvm::errs().clear_error();
}

static void printTimes(StringRef Title, ArrayRef<PassTime> Times) {
  if (!Times.empty())
    llvm::errs() << "=== " << Title << " ===\n";
  for (const PassTime &Entry : Times)
    llvm::errs() << llvm::format("%10.3f ms  ", Entry.Seconds * 1e3)
                 << Entry.Name << '\n';
}

void qopt::printPassLog(const PassLog &Log) {
  llvm::errs() << Log.Dumps;
  printTimes("Time in each pass", Log.Times);
  printTimes("Of which, in each member of a group", Log.MemberTimes);
  if (!Log.Statistics.empty())
    llvm::errs() << "=== Statistics ===\n";
  for (const auto &[Pass, Counters] : Log.Statistics)
    for (const auto &[Counter, Value] : Counters)
      llvm::errs() << llvm::format_decimal(int64_t(Value), 10) << ' ' << Pass
                   << " - " << Counter << '\n';
}

int qopt::getExitStatus(Error E) {
  if (!E)
    return 0;
  printDiagnostics(takeDiagnostics(std::move(E)));
  return 1;
}

Error qopt::openFolders(std::vector<std::string> &Paths, FolderUse Use) {
  std::vector<Diagnostic> Warnings;
  Error E = expandFolders(Paths, Use, Warnings).moveInto(Paths);
  printDiagnostics(Warnings);
  return E;
}

void InputFlags::advise() const {
  adviseOnFiles(Place::Schema, Schema.getValue());
  adviseOnFiles(Place::Meta, Metas);
}

Error InputFlags::addTo(Options &Opts) const {
  Opts.Language = Language;
  Opts.Schema = Schema;
  std::vector<std::string> Sources(Metas.begin(), Metas.end());
  if (Error E = openFolders(Sources, FolderUse::MetaLevel))
    return E;
  for (const std::string &Source : Sources)
    Opts.addMeta(Source);
  Opts.Target = Target;
  Opts.EachLine = EachLine;
  Opts.QuotesValues = true;
  Opts.MetaTimeoutMs = MetaTimeout;
  Opts.Standard = Standard;
  Opts.Context = Context;
  Opts.Root = Root;
  Opts.AssumeAbsent = AssumeAbsent;
  for (StringRef Binding : Namespaces) {
    auto [Prefix, URI] = Binding.split('=');
    if (Prefix.empty() || URI.empty())
      return makeError("", "bad-option",
                       "-ns takes PREFIX=URI, not '" + Binding + "'");
    Opts.Namespaces[Prefix.str()] = URI;
  }
  return Error::success();
}

struct OptimizerFlags::Flags {
  using Text = cl::opt<std::string>;
  using Switch = cl::opt<bool>;
  cl::cat Ours{getOptionCategory()};

  Text Input{cl::Positional, cl::desc("[FILE | -]"), cl::init("-"), Ours};
  InputFlags Shared;
  Text Passes{"pass",
              cl::desc("describe-prune, or passes with commas between, each as "
                       "name or name<key=value;flag>"),
              cl::value_desc("names"), Ours};
  cl::list<std::string> Plugins{"load-pass-plugin",
                                cl::desc("Add the passes of a shared library"),
                                cl::value_desc("file"), Ours};
  cl::opt<EmitKind> Emit{
      "emit", cl::desc("What to print"), cl::init(EmitKind::Query), Ours,
      cl::values(
          clEnumValN(EmitKind::Query, "query", "the query (default)"),
          clEnumValN(EmitKind::SQL, "sql", "OQL as SQL"),
          clEnumValN(EmitKind::XPath, "xpath", "a path query as XPath"),
          clEnumValN(EmitKind::Description, "description",
                     "the description query"),
          clEnumValN(EmitKind::Conjunctive, "conjunctive",
                     "the query in conjunctive form"),
          clEnumValN(EmitKind::Constraints, "constraints",
                     "the constraints, for the instance level"),
          clEnumValN(EmitKind::IR, "ir", "the IR and any named analysis"),
          clEnumValN(EmitKind::Dot, "dot", "a path's automaton, for Graphviz"),
          clEnumValN(EmitKind::None, "none", "only diagnostics"))};
  Switch Always{"always", cl::desc("Rewrite whatever it costs"), Ours};
  cl::opt<unsigned> Variant{"variant", cl::desc("Shake the cost model"),
                            cl::value_desc("seed"), cl::Hidden, Ours};
  Switch Explain{"explain",
                 cl::desc("Remark on each rewrite made or held back"), Ours};
  cl::list<std::string> Samples{
      "samples",
      cl::desc("Typical documents, or their meta-level, for costs alone"),
      cl::value_desc("source"), Ours};
  Switch Werror{"Werror", cl::desc("Turn warnings into errors"), Ours};
  Switch PrintAfterAll{"print-after-all",
                       cl::desc("Print the IR after each pass"), Ours};
  Switch VerifyEach{"verify-each", cl::desc("Verify the IR after each pass"),
                    Ours};
  Switch TimePasses{"time-passes", cl::desc("Time each pass"), Ours};
  cl::opt<int> BisectLimit{
      "opt-bisect-limit",
      cl::desc("List the passes, and run only the first N; -1 runs all"),
      cl::value_desc("N"), Ours};

  cl::opt<BindKind> Bind{
      "bind", cl::desc("How restrictions are written"),
      cl::init(BindKind::Literal), Ours,
      cl::values(clEnumValN(BindKind::Literal, "literal",
                            "as lists of keys (default)"),
                 clEnumValN(BindKind::Checked, "checked",
                            "as lists that fail once they are stale"),
                 clEnumValN(BindKind::Live, "live",
                            "as subqueries that follow the tables"))};
  enum Allowance { Ties, Rounding };
  cl::bits<Allowance> Allowed{
      "allow", cl::desc("What a change of plan may change in an answer"),
      cl::CommaSeparated, Ours,
      cl::values(
          clEnumValN(Ties, "ties", "which of the rows that tie a LIMIT keeps"),
          clEnumValN(Rounding, "rounding",
                     "the last digits of floating-point sums"))};
  Switch TrustObserved{
      "trust-observed",
      cl::desc("Also use pairs of types that were merely observed"), Ours};

  Text MuAttribute{"mu-attr",
                   cl::desc("The attribute that names an element's meta node"),
                   cl::value_desc("name"), Ours};
};

OptimizerFlags::OptimizerFlags() : F(std::make_unique<Flags>()) {
  // LLVM's Support library has this option already, and a name is taken once.
  cl::Option *Statistics = cl::getRegisteredOptions().lookup("stats");
  Statistics->setDescription("Count what each pass does");
  Statistics->setHiddenFlag(cl::NotHidden);
  Statistics->addCategory(getOptionCategory());
}

OptimizerFlags::~OptimizerFlags() = default;

Expected<Options> OptimizerFlags::getOptions(StringRef DefaultPasses) const {
  Options Opts;
  if (Error E = F->Shared.addTo(Opts))
    return E;
  Opts.Passes = F->Passes.getNumOccurrences() ? F->Passes : DefaultPasses.str();
  Opts.Emit = F->Emit;
  Opts.Always = F->Always;
  Opts.Variant = F->Variant;
  Opts.Explain = F->Explain;
  Opts.WarningsAreErrors = F->Werror;
  Opts.PrintAfterAll = F->PrintAfterAll;
  Opts.VerifyEach = F->VerifyEach;
  Opts.Samples = F->Samples;
  if (Error E = openFolders(Opts.Samples, FolderUse::Documents))
    return E;
  Opts.TimePasses = F->TimePasses;
  Opts.Statistics = llvm::AreStatisticsEnabled();
  if (F->BisectLimit < -1)
    return makeError("", "bad-option",
                     "-opt-bisect-limit takes a count, or -1 for no limit");
  if (F->BisectLimit.getNumOccurrences())
    Opts.BisectLimit =
        F->BisectLimit < 0 ? UINT64_MAX : uint64_t(F->BisectLimit);

  Opts.Bind = F->Bind;
  Opts.AllowsTies = F->Allowed.isSet(Flags::Ties);
  Opts.AllowsRounding = F->Allowed.isSet(Flags::Rounding);
  Opts.TrustObserved = F->TrustObserved;
  Opts.MuAttribute = F->MuAttribute;
  return Opts;
}

Error OptimizerFlags::loadPlugins(PassRegistry &Registry) const {
  for (StringRef Path : F->Plugins)
    if (Error E = loadPlugin(Path, Registry))
      return E;
  return Error::success();
}

bool OptimizerFlags::isInputInline() const {
  return F->Shared.Inline.getNumOccurrences();
}

void OptimizerFlags::advise() const {
  adviseOnFiles(Place::Query, F->Input.getValue());
  F->Shared.advise();
}

Expected<SourceFile> OptimizerFlags::loadInput() const {
  if (!isInputInline() && !F->Input.getNumOccurrences() &&
      llvm::sys::Process::StandardInIsUserInput())
    printDiagnostics(Diagnostic::get(
        Severity::Note, "", "waiting",
        "type the query and then Ctrl-D, or give a FILE or -e QUERY"));
  if (!isInputInline())
    return SourceFile::load(F->Input);
  if (F->Input.getNumOccurrences())
    return makeError("", "bad-option", "give a file or -e, not both");
  return SourceFile::decode("<query>", F->Shared.Inline);
}
