//===- PassManager.cpp - Named passes, and pipelines of them --------------===//

#include "qopt/Pass/PassManager.h"
#include "qopt/Support/Limits.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/raw_ostream.h"
#include <chrono>

using namespace qopt;

static const PassInfo *findPass(ArrayRef<PassInfo> Passes, StringRef Name) {
  const auto *It =
      llvm::find_if(Passes, [&](const PassInfo &P) { return P.Name == Name; });
  return It == Passes.end() ? nullptr : It;
}

Error PassRegistry::checkName(StringRef Name) const {
  if (Name.empty() || Name.find_first_of(", \t\r\n") != StringRef::npos)
    return makeError("", "bad-pass-name",
                     "'" + Name + "' cannot be the name of a pass");
  if (findPass(Passes, Name) || Pipelines.count(Name))
    return makeError("", "pass-name-clash",
                     "there is already a pass named '" + Name + "'");
  return Error::success();
}

Error PassRegistry::addPass(StringRef Name, StringRef Summary,
                            PassFunction Run) {
  if (Error E = checkName(Name))
    return E;
  Passes.push_back({Name.str(), Summary.str(), std::move(Run)});
  return Error::success();
}

Error PassRegistry::addPipeline(StringRef Name, StringRef Text) {
  if (Error E = checkName(Name))
    return E;
  Expected<std::vector<PassInfo>> Pipeline = parsePipeline(Text);
  if (!Pipeline)
    return Pipeline.takeError();
  Pipelines[Name.str()] = std::move(*Pipeline);
  return Error::success();
}

Expected<std::vector<PassInfo>>
PassRegistry::parsePipeline(StringRef Text) const {
  SmallVector<StringRef> Names;
  Text.split(Names, ',', -1, /*KeepEmpty=*/false);
  std::vector<PassInfo> Result;
  for (StringRef Name : Names) {
    Name = Name.trim();
    if (auto It = Pipelines.find(Name); It != Pipelines.end()) {
      llvm::append_range(Result, It->second);
      continue;
    }
    if (const PassInfo *P = findPass(Passes, Name)) {
      Result.push_back(*P);
      continue;
    }
    SmallVector<StringRef> Known;
    for (const auto &Pipeline : Pipelines)
      Known.push_back(Pipeline.first);
    for (const PassInfo &P : Passes)
      Known.push_back(P.Name);
    return makeUnknownNameError("pass", Name, Known);
  }
  return Result;
}

void PassLog::addTime(StringRef Name, double Seconds) {
  for (PassTime &Entry : Times)
    if (Entry.Name == Name) {
      Entry.Seconds += Seconds;
      return;
    }
  Times.push_back({Name.str(), Seconds});
}

static void verifyAfter(const Twine &Stage, const Node *Root,
                        PassContext &Ctx) {
  if (!Root)
    return Ctx.error(makeError("", "invalid-ir", Stage + " returned no IR"));
  if (!Ctx.getOptions().VerifyEach)
    return;
  for (const Diagnostic &D : takeDiagnostics(verify(Root)))
    Ctx.getDiagnostics().error(Root->getRange(), D.Name,
                               "invalid IR after " + Stage + ": " + D.Message);
}

const Node *qopt::runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                              PassContext &Ctx, PassLog &Log) {
  using Clock = std::chrono::steady_clock;
  DiagnosticEngine &Diags = Ctx.getDiagnostics();
  if (Root->getDepth() > limits::MaxDepth) {
    Ctx.remark(Root->getRange(), "too-deep",
               "left alone: the query is too deep to optimize");
    return Root;
  }
  unsigned Errors = Diags.getNumErrors();
  verifyAfter("parsing", Root, Ctx);
  const Node *Current = Root;
  for (const PassInfo &P : Pipeline) {
    if (Diags.getNumErrors() != Errors)
      break;
    Ctx.setPassName(P.Name);
    Clock::time_point Start = Clock::now();
    Current = P.Run(Current, Ctx);
    if (Ctx.getOptions().TimePasses)
      Log.addTime(P.Name,
                  std::chrono::duration<double>(Clock::now() - Start).count());
    verifyAfter("'" + P.Name + "'", Current, Ctx);
    if (Current && Ctx.getOptions().PrintAfterAll) {
      llvm::raw_string_ostream OS(Log.Dumps);
      OS << "*** IR after " << P.Name << " ***\n";
      dump(Current, OS);
    }
  }
  Ctx.setPassName({});
  return Diags.getNumErrors() == Errors ? Current : Root;
}
