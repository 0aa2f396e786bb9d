//===- Tuner.cpp - Chooses a rewrite by timing it -------------------------===//
//
// The candidates come from the same passes under a shaken cost model, so each
// is proved as any other rewrite is. Timing only picks among them.
//
//===----------------------------------------------------------------------===//

#include "qopt/Driver/Tuner.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Schema/SQLWords.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/FormatVariadic.h"
#include <chrono>
#include <cmath>

using namespace qopt;

namespace {
struct TimedForm {
  std::string Text;
  /// The cost model's nanoseconds, for XPath.
  double Estimate = 0;
  double Seconds = HUGE_VAL;
  bool Failed = false;
};

class Tuner {
public:
  Tuner(const Optimizer &Opt, PassRegistry Registry, const TuneOptions &Tuning)
      : Opt(Opt), Registry(std::move(Registry)), Tuning(Tuning) {}

  Error open(StringRef FileName);
  /// The fastest form of the query at \p Range.
  Expected<std::string> tune(SourceRange Range, DiagnosticEngine &Diags);

private:
  using Clock = std::chrono::steady_clock;
  static constexpr unsigned MaxForms = 8;

  /// The original first, then the cost model's choice, then the others.
  Expected<std::vector<TimedForm>> collect(StringRef Query);
  Error runOnce(const std::string &Text, double Patience);
  void measure(std::vector<TimedForm> &Forms);

  const Optimizer &Opt;
  PassRegistry Registry;
  const TuneOptions &Tuning;
  StringRef Language;
  double LastEstimate = 0;
  std::optional<XPathEngine> Document;
  std::vector<_xmlNode *> Starts;
  std::unique_ptr<Database> Tables;
};
} // namespace

Error Tuner::open(StringRef FileName) {
  const Options &Opts = Opt.getOptions();
  if (Error E = getLanguageName(Opts, FileName).moveInto(Language))
    return E;
  llvm::cantFail(Registry.addPass(
      "(estimate)", "", [this](const Node *Root, PassContext &Ctx) {
        LastEstimate = Ctx.getAnalysis<PathCost>(Root).getTotal().value_or(0);
        return Root;
      }));
  if (Opts.Emit == (Language == "oql" ? EmitKind::SQL : EmitKind::Query) &&
      (Language == "sql" || Language == "oql"))
    return openDatabase(Tuning.Data,
                        parseDialect(Opts.Target).value_or(Dialect::SQLite))
        .moveInto(Tables);
  if (Language != "xpath" || Opts.Emit != EmitKind::Query ||
      !(Opts.Target.empty() || Opts.Target == "libxml2"))
    return makeError("", "bad-option",
                     "-tune times SQL, OQL under -emit=sql, and XPath for "
                     "libxml2");
  Expected<XMLTree> Tree = XMLParser(Tuning.Data).parseFile();
  if (!Tree)
    return Tree.takeError();
  Document.emplace(std::move(*Tree), Opts.Namespaces);
  Expected<XPathAnswer> Context =
      Document->run(Opts.Context.empty() ? "/" : Opts.Context);
  if (Context)
    Starts = Context->getNodes();
  return Context.takeError();
}

Expected<std::vector<TimedForm>> Tuner::collect(StringRef Query) {
  std::vector<TimedForm> Forms;
  Options Opts = Opt.getOptions();
  Opts.Language = Language;
  Opts.EachLine = Opts.Explain = Opts.WarningsAreErrors = false;
  for (int Round = -2; Round <= (Document ? 48 : 6); ++Round) {
    Opts.Passes = (Round == -2 ? "" : Opt.getOptions().Passes) + ",(estimate)";
    Opts.Always = Round == 0;
    Opts.Variant = std::max(Round, 0);
    Expected<Optimizer> Other =
        Optimizer::create(Opts, Opt.getResources(), Registry);
    if (!Other)
      return Other.takeError();
    Result R = Other->optimize(Query);
    bool IsNew = llvm::none_of(
        Forms, [&](const TimedForm &Form) { return Form.Text == R.Text; });
    if (Round < 0 || (IsNew && !R.hasErrors()))
      Forms.push_back({std::move(R.Text), LastEstimate});
  }
  // libxml2 cannot be stopped, so what seems far worse is not tried.
  double Limit = 8 * Forms[1].Estimate;
  Forms.erase(
      std::remove_if(Forms.begin() + 2, Forms.end(),
                     [&](const TimedForm &F) { return F.Estimate > Limit; }),
      Forms.end());
  std::stable_sort(Forms.begin() + 2, Forms.end(),
                   [](const TimedForm &A, const TimedForm &B) {
                     return A.Estimate < B.Estimate;
                   });
  Forms.resize(std::min<size_t>(Forms.size(), MaxForms + 1));
  Forms[0].Failed =
      Forms[0].Estimate > std::max(Limit, Tuning.Milliseconds * 4e6);
  if (Forms[1].Text == Forms[0].Text)
    Forms.erase(Forms.begin() + 1);
  return Forms;
}

Error Tuner::runOnce(const std::string &Text, double Patience) {
  if (Tables) {
    for (StringRef Statement : splitStatements(Tables->getDialect(), Text))
      if (Error E =
              Tables->query(Statement, {unsigned(Patience * 1e3) + 1, 0, {}})
                  .takeError())
        return E;
    return Error::success();
  }
  Expected<CompiledXPath> Query = Document->compile(Text);
  if (!Query)
    return Query.takeError();
  for (_xmlNode *Start : Starts)
    if (Error E = Document->run(*Query, Start).takeError())
      return E;
  return Error::success();
}

void Tuner::measure(std::vector<TimedForm> &Forms) {
  auto SecondsSince = [](Clock::time_point Start) {
    return std::chrono::duration<double>(Clock::now() - Start).count();
  };
  double Budget = Tuning.Milliseconds / 1e3, Best = HUGE_VAL;
  Clock::time_point Began = Clock::now();
  for (unsigned Round = 0; Round < 25; ++Round)
    for (size_t I = 0; I < Forms.size(); ++I) {
      // The cost model's choice goes first, and the original second.
      TimedForm &Form = Forms[I < 2 ? 1 - I : I];
      if (SecondsSince(Began) > Budget && (Round > 0 || I > 1))
        return;
      if (Form.Failed || (Round > 1 && Form.Seconds > 2 * Best))
        continue;
      Clock::time_point Start = Clock::now();
      if (Error E = runOnce(Form.Text, std::min(Budget, 4 * Best + 0.02))) {
        llvm::consumeError(std::move(E));
        Form.Failed = true;
        continue;
      }
      Form.Seconds = std::min(Form.Seconds, SecondsSince(Start));
      Best = std::min(Best, Form.Seconds);
    }
}

Expected<std::string> Tuner::tune(SourceRange Range, DiagnosticEngine &Diags) {
  std::vector<TimedForm> Forms;
  if (Error E = collect(Diags.getSource().getText(Range)).moveInto(Forms))
    return E;
  if (Forms.size() == 1)
    return Forms[0].Text;
  measure(Forms);
  // A later form must win by more than noise.
  const TimedForm *Winner = &Forms[0];
  for (const TimedForm &Form : Forms)
    if (Form.Seconds < 0.96 * Winner->Seconds)
      Winner = &Form;
  if (Winner->Seconds == HUGE_VAL) {
    Diags.warning(Range, "not-tuned",
                  "no form of this query ran on the data in time, so the "
                  "original stays");
    return Winner->Text;
  }
  for (const TimedForm &Form : Forms)
    if (Opt.getOptions().Explain && Form.Seconds != HUGE_VAL)
      Diags.remark(
          Range, "timed",
          llvm::formatv("{0} {1:f3} ms: {2}",
                        &Form == Winner ? "kept, at" : "passed over, at",
                        Form.Seconds * 1e3,
                        &Form == &Forms[0] ? "the original"
                                           : abbreviate(Form.Text, 200)));
  return Winner->Text;
}

Expected<Result> qopt::optimizeByTiming(const Optimizer &Opt,
                                        const PassRegistry &Registry,
                                        const SourceFile &Source,
                                        const TuneOptions &Tuning) {
  Result R = Opt.optimize(Source);
  if (R.hasErrors())
    return R;
  Tuner T(Opt, Registry, Tuning);
  if (Error E = T.open(Source.getName()))
    return E;
  DiagnosticEngine Diags(Source);
  bool EachLine = Opt.getOptions().EachLine;
  R.Text.clear();
  unsigned Copied = 0;
  for (unsigned Line = 1; Line <= (EachLine ? Source.getNumLines() : 1);
       ++Line) {
    SourceRange Range =
        EachLine ? Source.getLineRange(Line) : Source.getRange();
    if (Source.getText(Range).trim().empty())
      continue;
    Expected<std::string> Text = T.tune(Range, Diags);
    if (!Text)
      return Text.takeError();
    R.Text += Source.getText({Copied, Range.Begin});
    R.Text += EachLine ? StringRef(*Text).rtrim('\n') : StringRef(*Text);
    Copied = Range.End;
  }
  R.Text += Source.getText().substr(Copied);
  R.Changed = R.Text != Source.getText();
  // The passes' remarks are about the cost model's choice.
  llvm::erase_if(R.Diagnostics, [](const Diagnostic &D) {
    return D.Level == Severity::Remark;
  });
  llvm::append_range(R.Diagnostics, Diags.take());
  return R;
}
