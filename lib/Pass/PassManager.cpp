//===- PassManager.cpp - Runs a pipeline ----------------------------------===//
//
// One wrapper bisects, times, counts, verifies and dumps each pass. A group or
// an adaptor does none of that itself: the passes inside it come back here.
//
//===----------------------------------------------------------------------===//

#include "Pass/PassRunner.h"
#include "qopt/IR/ModuleNodes.h"
#include "qopt/Support/Limits.h"
#include "llvm/Support/raw_ostream.h"
#include <chrono>

using namespace qopt;

static void addTimeTo(std::vector<PassTime> &Times, StringRef Name,
                      double Seconds) {
  for (PassTime &Entry : Times)
    if (Entry.Name == Name) {
      Entry.Seconds += Seconds;
      return;
    }
  Times.push_back({Name.str(), Seconds});
}

void PassLog::addTime(StringRef Name, double Seconds) {
  addTimeTo(Times, Name, Seconds);
}

/// The name that diagnostics, times and dumps show.
static StringRef getShownName(const PassInfo &P) {
  return P.Group.empty() ? P.Name : P.Group;
}

namespace qopt {
/// One run of a list of passes. It leaves the context as it found it.
class PassRunner {
public:
  /// With no \p Given log, it writes to that of the run around it.
  PassRunner(PassContext &Ctx, PassLog *Given)
      : Ctx(Ctx), Opts(Ctx.getOptions()), Outer(Ctx.Running),
        Log(Given       ? *Given
            : Outer.Log ? *Outer.Log
                        : Unread) {
    Ctx.Running.Log = &Log;
  }
  ~PassRunner() { Ctx.Running = Outer; }

  const Node *runOnQuery(ArrayRef<PassInfo> Pipeline, const Node *Root);
  const Node *runEach(ArrayRef<PassInfo> Pipeline, const Node *Root);

private:
  bool isBisectedOut(const PassInfo &P);
  const Node *runOne(const PassInfo &P, const Node *Root);
  void verifyAfter(const Twine &Stage, const Node *Root);

  PassContext &Ctx;
  const Options &Opts;
  PassContext::RunningPass Outer;
  PassLog Unread;
  PassLog &Log;
};
} // namespace qopt

bool PassRunner::isBisectedOut(const PassInfo &P) {
  if (!Opts.BisectLimit)
    return false;
  bool IsOut = ++Log.NumDue > *Opts.BisectLimit;
  llvm::raw_string_ostream OS(Log.Dumps);
  Diagnostic At = Diagnostic::get(Severity::Note, Ctx.getSource(),
                                  Ctx.Running.Query, "", "");
  OS << "BISECT: " << (IsOut ? "NOT " : "") << "running pass (" << Log.NumDue
     << ") " << P.Name << " on " << At.File;
  if (At.Begin.Line)
    OS << ':' << At.Begin.Line << ':' << At.Begin.Column;
  OS << '\n';
  return IsOut;
}

void PassRunner::verifyAfter(const Twine &Stage, const Node *Root) {
  if (!Root)
    return Ctx.error(makeError("", "invalid-ir", Stage + " returned no IR"));
  if (!Opts.VerifyEach)
    return;
  for (const Diagnostic &D : takeDiagnostics(verify(Root)))
    Ctx.getDiagnostics().error(Root->getRange(), D.Name,
                               "invalid IR after " + Stage + ": " + D.Message);
}

const Node *PassRunner::runOne(const PassInfo &P, const Node *Root) {
  using Clock = std::chrono::steady_clock;
  if (isBisectedOut(P))
    return Root;
  Ctx.Running.ShownName = getShownName(P);
  Ctx.Running.Name = P.Name;
  Clock::time_point Start =
      Opts.TimePasses ? Clock::now() : Clock::time_point();
  const Node *New = P.Run(Root, Ctx);
  if (Opts.TimePasses) {
    std::chrono::duration<double> Taken = Clock::now() - Start;
    Log.addTime(getShownName(P), Taken.count());
    if (!P.Group.empty())
      addTimeTo(Log.MemberTimes, P.Name, Taken.count());
  }
  Ctx.count("runs");
  Ctx.count("changes", New != Root);
  verifyAfter("'" + P.Name + "'", New);
  return New;
}

const Node *PassRunner::runEach(ArrayRef<PassInfo> Pipeline, const Node *Root) {
  const DiagnosticEngine &Diags = Ctx.getDiagnostics();
  unsigned Errors = Diags.getNumErrors();
  const Node *Current = Root;
  for (const PassInfo &P : Pipeline) {
    bool IsWrapper = P.Members || P.Name.empty();
    if (IsWrapper)
      Current = P.Run(Current, Ctx);
    else if (P.Unit == PassUnit::Query || isa<ModuleNode>(Current))
      Current = runOne(P, Current);
    if (P.Name.empty())
      verifyAfter("an adaptor", Current);
    if (Current && Opts.PrintAfterAll && !IsWrapper &&
        (P.Group.empty() || P.EndsGroup)) {
      llvm::raw_string_ostream OS(Log.Dumps);
      OS << "*** IR after " << getShownName(P) << " ***\n";
      dump(Current, OS);
    }
    if (Diags.getNumErrors() != Errors)
      return Root;
  }
  return Current;
}

const Node *PassRunner::runOnQuery(ArrayRef<PassInfo> Pipeline,
                                   const Node *Root) {
  if (Root->getDepth() > limits::MaxDepth) {
    Ctx.remark(Root->getRange(), "too-deep",
               "left alone: the query is too deep to optimize");
    return Root;
  }
  if (Root->getRange().isValid())
    Ctx.Running.Query = Root->getRange();
  unsigned Errors = Ctx.getDiagnostics().getNumErrors();
  if (!Outer.Log)
    verifyAfter("parsing", Root);
  return Ctx.getDiagnostics().getNumErrors() == Errors ? runEach(Pipeline, Root)
                                                       : Root;
}

const Node *qopt::runMembers(ArrayRef<PassInfo> Members, const Node *Root,
                             PassContext &Ctx) {
  return PassRunner(Ctx, nullptr).runEach(Members, Root);
}

const Node *qopt::runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                              PassContext &Ctx, PassLog &Log) {
  return PassRunner(Ctx, &Log).runOnQuery(Pipeline, Root);
}

const Node *qopt::runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                              PassContext &Ctx) {
  return PassRunner(Ctx, nullptr).runOnQuery(Pipeline, Root);
}
