//===- SheetTuner.cpp - Gives whole sheets to the search of -tune ---------===//

#include "qopt/Driver/Tuner.h"
#include "qopt/Engine/SheetBench.h"

using namespace qopt;

XMLInput qopt::getRunnableSheet(const SourceFile &Source, const Result &R) {
  XMLInput Sheet{Source.getName().str(), Source.encode(R.Text)};
  for (const OutputFile &File : R.Files)
    Sheet.Includes[File.Path] = File.Bytes;
  return Sheet;
}

static std::string nameSheetForm(const Options &Opts) {
  if (Opts.Passes.empty())
    return "the original";
  if (Opts.Variant)
    return "what -variant=" + std::to_string(Opts.Variant) + " gives";
  return Opts.Always ? "what -always gives" : "the cost model's choice";
}

Expected<Result> qopt::tuneSheet(const Optimizer &Opt,
                                 const PassRegistry &Registry,
                                 const SourceFile &Source,
                                 const TuneOptions &Tuning) {
  auto Optimize = [&](const Options &Opts) -> Expected<Result> {
    auto Varied = Optimizer::create(Opts, Opt.getResources(), Registry);
    if (!Varied)
      return Varied.takeError();
    return Varied->optimize(Source);
  };
  const Options &Given = Opt.getOptions();
  SheetBench Bench(llvm::cantFail(getLanguageName(Given, Source.getName())) ==
                       "schematron",
                   Tuning.Parameters);
  if (Error E = Bench.open(Tuning.Data))
    return E;

  std::map<std::string, Options> ByName;
  auto Compile = [&](Options Opts) -> Expected<QueryForm> {
    ByName[nameSheetForm(Opts)] = Opts;
    Opts.ListsChangedFiles = true;
    Opts.Explain = Opts.WarningsAreErrors = false;
    Expected<Result> R = Optimize(Opts);
    if (!R)
      return R.takeError();
    return Bench.add(nameSheetForm(Opts), getRunnableSheet(Source, *R));
  };
  DiagnosticEngine Diags(Source);
  Expected<std::string> Winner =
      findFastestForm(Bench, Tuning.Milliseconds, Given, Compile, {}, Diags);
  if (!Winner)
    return Winner.takeError();
  Expected<Result> R = Optimize(ByName[*Winner]);
  if (R)
    llvm::append_range(R->Diagnostics, Diags.take());
  return R;
}
