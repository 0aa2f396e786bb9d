//===- ProgramHunt.cpp - What the hunts of stylesheets and XQuery share ---===//

#include "ProgramHunt.h"
#include "qopt/Transforms/BuiltinPasses.h"

using namespace qopt;

/// So many cases share the cost of making and loading documents.
static constexpr unsigned ProgramsPerWorld = 10;

Optimizer ProgramHunt::createOptimizer() const {
  static const PassRegistry Registry = getBuiltinPasses();
  return llvm::cantFail(Optimizer::create(Opts, Data, Registry));
}

bool ProgramHunt::stillFails() {
  FuzzTally Ignored;
  return llvm::expectedToOptional(judge(Ignored)) == Fault;
}

std::string ProgramHunt::getFlags() const {
  return "-pass=" + Opts.Passes + " -target=" + Opts.Target +
         " -variant=" + std::to_string(Opts.Variant) +
         (Opts.Always ? " -always" : "") +
         (Opts.Context.empty() ? "" : " -context=" + Opts.Context);
}

Expected<FuzzTally> ProgramHunt::run(const FuzzRequest &Request,
                                     ArrayRef<StringRef> Engines) {
  if (Request.Engines.size() > 1 || !Request.Dump.empty())
    return makeError("", "bad-option",
                     "this hunt takes one -engine, and no -dump");
  Opts.Target = Request.Engines.empty() ? Engines[0] : Request.Engines[0];
  if (!llvm::is_contained(Engines, Opts.Target))
    return makeUnknownNameError("engine", Opts.Target,
                                {Engines.begin(), Engines.end()});
  Opts.VerifyEach = true;
  Projects = Request.Projects;
  if (Error E = ScratchFolder::create().moveInto(Folder))
    return E;
  if (Error E = start())
    return E;

  FuzzTally Tally;
  for (uint64_t Round = 0; Tally.Cases < Request.Cases; ++Round) {
    // The seed takes the upper half, so that no two seeds share a round.
    Random R((Request.Seed << 32) + Round);
    if (Error E = makeData(R))
      return E;
    for (unsigned I = 0; I < ProgramsPerWorld && Tally.Cases < Request.Cases;
         ++I) {
      if (Error E = makeCase(R))
        return E;
      Opts.Variant = R.chance(70) ? R.below(1000) : 0;
      Opts.Explain = R.chance(10);
      if (Error E = judge(Tally).moveInto(Fault))
        return E;
      if (!Fault.empty()) {
        Tally.Failure = shrinkToTest();
        return Tally;
      }
    }
  }
  return Tally;
}
