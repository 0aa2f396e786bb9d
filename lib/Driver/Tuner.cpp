//===- Tuner.cpp - Gives the optimizer to the search of -tune -------------===//

#include "qopt/Driver/Tuner.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/PathCost.h"
#include "qopt/Engine/Tuning.h"

using namespace qopt;

static bool isTimedOnLibxml2(const Options &Opts) {
  return Opts.Emit == EmitKind::Query &&
         (Opts.Target.empty() || Opts.Target == "libxml2");
}

static Expected<std::unique_ptr<TestBench>> openBench(const Options &Opts,
                                                      StringRef Data) {
  if ((Opts.Language == "sql" && Opts.Emit == EmitKind::Query) ||
      (Opts.Language == "oql" && Opts.Emit == EmitKind::SQL))
    return TestBench::openTables(Data, Opts);
  if (Opts.Language == "xpath" && isTimedOnLibxml2(Opts))
    return TestBench::openDocument(Data, Opts);
  return makeError("", "bad-option",
                   "-tune times SQL, OQL under -emit=sql, and XPath, XSLT and "
                   "Schematron for libxml2");
}

static Expected<QueryForm> compileForm(StringRef Query, Options Opts,
                                       const Resources &Data,
                                       PassRegistry Registry) {
  QueryForm Form;
  llvm::cantFail(Registry.addPass(
      "(estimate)", "", [&](const Node *Root, PassContext &Ctx) {
        Form.Estimate = Ctx.getAnalysis<PathCost>(Root).getTotal().value_or(0);
        return Root;
      }));
  Opts.Passes += ",(estimate)";
  Opts.EachLine = Opts.Explain = Opts.WarningsAreErrors = false;
  Expected<Optimizer> Opt = Optimizer::create(Opts, Data, Registry);
  if (!Opt)
    return Opt.takeError();
  Result R = Opt->optimize(Query);
  Form.Failed = R.hasErrors();
  Form.Text = std::move(R.Text);
  return Form;
}

Expected<Result> qopt::optimizeByTiming(const Optimizer &Opt,
                                        const PassRegistry &Registry,
                                        const SourceFile &Source,
                                        const TuneOptions &Tuning) {
  Result R = Opt.optimize(Source);
  if (R.hasErrors())
    return R;
  Options Opts = Opt.getOptions();
  Opts.Language = llvm::cantFail(getLanguageName(Opts, Source.getName())).str();
  if ((Opts.Language == "xslt" || Opts.Language == "schematron") &&
      isTimedOnLibxml2(Opts))
    return tuneSheet(Opt, Registry, Source, Tuning);
  Expected<std::unique_ptr<TestBench>> Bench = openBench(Opts, Tuning.Data);
  if (!Bench)
    return Bench.takeError();

  DiagnosticEngine Diags(Source);
  auto Tune = [&](SourceRange Range) {
    StringRef Query = Source.getText(Range);
    auto Compile = [&](Options Varied) {
      return compileForm(Query, std::move(Varied), Opt.getResources(),
                         Registry);
    };
    std::string Text = Query.str();
    bool IsStopped = R.StoppedAtLine &&
                     Source.getLineColumn(Range.Begin).Line > R.StoppedAtLine;
    if (!Query.trim().empty() && !IsStopped && !Diags.getNumErrors())
      Diags.report(findFastestForm(**Bench, Tuning.Milliseconds, Opts, Compile,
                                   Range, Diags)
                       .moveInto(Text));
    return Text;
  };
  R.Text = Opts.EachLine ? compileEachLine(Source, /*KeepsLayout=*/true, Tune)
                         : Tune(Source.getRange());
  if (Diags.getNumErrors())
    return Diags.takeErrors();
  R.Changed = R.Text != Source.getText();
  // The passes' remarks are about the cost model's choice.
  llvm::erase_if(R.Diagnostics, [](const Diagnostic &D) {
    return D.Level == Severity::Remark;
  });
  llvm::append_range(R.Diagnostics, Diags.take());
  return R;
}
