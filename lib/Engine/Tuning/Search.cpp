//===- Search.cpp - Finds the fastest form of a query by timing it --------===//
//
// The candidates come from the usual passes, with a seed for the Chooser, so
// each is proved as any other rewrite is. Timing only picks among them.
//
//===----------------------------------------------------------------------===//

#include "qopt/Engine/Tuning.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/FormatVariadic.h"
#include <chrono>
#include <cmath>

using namespace qopt;

/// The rewrites that are timed, beside the original. More would leave each too
/// little of the time.
static constexpr unsigned MaxRewrites = 8;
/// libxml2 cannot be stopped, so a form is not run if the model expects it to
/// take this many times as long as its own choice. That is well past its error.
static constexpr double HopelessRatio = 8;
/// A run is given up at this many times the best so far. The original is still
/// run if it is expected to take up to this many times the whole budget.
static constexpr double Patience = 4;
/// Added to that limit, so that a pause of the machine fails no quick form.
static constexpr double GraceSeconds = 0.02;
/// The best of so many runs is steady, so timing ends there.
static constexpr unsigned MaxRounds = 25;
/// The first rounds warm the caches. After them, a form that takes DropRatio
/// times as long as the best is not run again.
static constexpr unsigned WarmUpRounds = 2;
static constexpr double DropRatio = 2;
/// A later form wins only below this share of the time: less is noise.
static constexpr double WinningShare = 0.96;
/// How much of a form's text a remark shows.
static constexpr unsigned ShownBytes = 200;

/// The original first, then the cost model's choice, then the others.
static Expected<std::vector<QueryForm>>
collectForms(unsigned NumSeeds, Options Opts,
             function_ref<Expected<QueryForm>(Options)> Compile) {
  Opts.Always = false;
  Opts.Variant = 0;
  // No pass, the usual run, -always, and then each seed.
  std::vector<Options> Attempts(3, Opts);
  Attempts[0].Passes.clear();
  Attempts[2].Always = true;
  for (unsigned Seed = 1; Seed <= NumSeeds; ++Seed)
    Attempts.emplace_back(Opts).Variant = Seed;

  std::vector<QueryForm> Forms;
  for (Options &Attempt : Attempts) {
    Expected<QueryForm> Form = Compile(std::move(Attempt));
    if (!Form)
      return Form.takeError();
    bool IsNew = llvm::none_of(
        Forms, [&](const QueryForm &Old) { return Old.Text == Form->Text; });
    if (Forms.size() < 2 || (IsNew && !Form->Failed))
      Forms.push_back({std::move(Form->Text), Form->Estimate});
  }
  return Forms;
}

static void keepPromising(std::vector<QueryForm> &Forms, double Budget) {
  double Limit = HopelessRatio * Forms[1].Estimate;
  Forms.erase(
      std::remove_if(Forms.begin() + 2, Forms.end(),
                     [&](const QueryForm &F) { return F.Estimate > Limit; }),
      Forms.end());
  std::stable_sort(Forms.begin() + 2, Forms.end(),
                   [](const QueryForm &A, const QueryForm &B) {
                     return A.Estimate < B.Estimate;
                   });
  Forms.resize(std::min<size_t>(Forms.size(), MaxRewrites + 1));
  Forms[0].Failed =
      Forms[0].Estimate > std::max(Limit, Patience * Budget * std::nano::den);
  if (Forms[1].Text == Forms[0].Text)
    Forms.erase(Forms.begin() + 1);
}

/// The best seconds of each of two or more forms, or HUGE_VAL if it never ran.
static std::vector<double>
timeForms(TestBench &Bench, std::vector<QueryForm> &Forms, double Budget) {
  using Clock = std::chrono::steady_clock;
  auto SecondsSince = [](Clock::time_point Start) {
    return std::chrono::duration<double>(Clock::now() - Start).count();
  };
  std::vector<double> Seconds(Forms.size(), HUGE_VAL);
  double Best = HUGE_VAL;
  Clock::time_point Began = Clock::now();
  for (unsigned Round = 0; Round < MaxRounds; ++Round)
    for (size_t Turn = 0; Turn < Forms.size(); ++Turn) {
      // The cost model's choice goes first, and the original second.
      size_t I = Turn < 2 ? 1 - Turn : Turn;
      if (SecondsSince(Began) > Budget && (Round > 0 || Turn > 1))
        return Seconds;
      if (Forms[I].Failed ||
          (Round >= WarmUpRounds && Seconds[I] > DropRatio * Best))
        continue;
      Clock::time_point Start = Clock::now();
      Forms[I].Failed = llvm::errorToBool(Bench.run(
          Forms[I].Text, std::min(Budget, Patience * Best + GraceSeconds)));
      if (!Forms[I].Failed)
        Seconds[I] = std::min(Seconds[I], SecondsSince(Start));
      Best = std::min(Best, Seconds[I]);
    }
  return Seconds;
}

Expected<std::string>
qopt::findFastestForm(TestBench &Bench, unsigned Milliseconds,
                      const Options &Opts,
                      function_ref<Expected<QueryForm>(Options)> Compile,
                      SourceRange Range, DiagnosticEngine &Diags) {
  double Budget = double(Milliseconds) / std::milli::den;
  std::vector<QueryForm> Forms;
  if (Error E =
          collectForms(Bench.getNumSeeds(), Opts, Compile).moveInto(Forms))
    return E;
  keepPromising(Forms, Budget);
  if (Forms.size() == 1)
    return Forms[0].Text;
  std::vector<double> Seconds = timeForms(Bench, Forms, Budget);
  size_t Winner = 0;
  for (size_t I = 1; I < Forms.size(); ++I)
    if (Seconds[I] < WinningShare * Seconds[Winner])
      Winner = I;
  if (Seconds[Winner] == HUGE_VAL)
    Diags.warning(Range, "not-tuned",
                  "no form of this query ran on the data in time, so the "
                  "original stays");
  for (size_t I = 0; I < Forms.size(); ++I)
    if (Opts.Explain && Seconds[I] != HUGE_VAL)
      Diags.remark(Range, "timed",
                   llvm::formatv("{0} {1:f3} ms: {2}",
                                 I == Winner ? "kept, at" : "passed over, at",
                                 Seconds[I] * std::milli::den,
                                 I == 0
                                     ? "the original"
                                     : abbreviate(Forms[I].Text, ShownBytes)));
  return Forms[Winner].Text;
}
