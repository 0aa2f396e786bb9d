//===- Workers.cpp - Reads many documents on all cores --------------------===//

#include "Infer/XML/Workers.h"
#include "qopt/Support/Progress.h"
#include "qopt/Support/Threads.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/raw_ostream.h"
#include <atomic>
#include <thread>

using namespace qopt;

unsigned qopt::countWorkers(size_t NumSources) {
  return std::clamp<size_t>(std::thread::hardware_concurrency(), 1,
                            std::max<size_t>(NumSources, 1));
}

std::vector<Diagnostic> qopt::readInParallel(
    ArrayRef<XMLSource> Sources, StringRef Activity,
    raw_ostream *ProgressStream,
    function_ref<Error(unsigned, XMLReader &, const XMLSource &)> Read) {
  std::optional<Progress> Meter;
  if (ProgressStream) {
    uint64_t Total = 0;
    for (const XMLSource &Source : Sources)
      if (uint64_t Size = 0; !llvm::sys::fs::file_size(Source.Name, Size))
        Total += Size;
    Meter.emplace(*ProgressStream, Activity.str(), Total);
  }

  std::vector<std::vector<Diagnostic>> Reports(Sources.size());
  std::atomic<size_t> Next = 0;
  auto Work = [&](unsigned Worker) {
    XMLReader Reader(Meter ? &*Meter : nullptr);
    for (size_t I = Next++; I < Sources.size(); I = Next++) {
      Error E = Read(Worker, Reader, Sources[I]);
      Reports[I] = Reader.takeWarnings();
      llvm::append_range(Reports[I], takeDiagnostics(std::move(E)));
    }
  };
  runOnThreads(countWorkers(Sources.size()), Work);

  std::vector<Diagnostic> All;
  std::set<std::string> Said;
  for (std::vector<Diagnostic> &Report : Reports)
    for (Diagnostic &D : Report)
      if (D.Level == Severity::Error || Said.insert(D.Message).second)
        All.push_back(std::move(D));
  return All;
}
