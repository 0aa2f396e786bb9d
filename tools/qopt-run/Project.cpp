//===- Project.cpp - Writes a projection for another engine ---------------===//

#include "Run.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Progress.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

Error qopt::projectForOthers(const RunRequest &Request,
                             const std::shared_ptr<const MetaGraph> &Given,
                             const std::string &Path,
                             function_ref<Error(StringRef)> Write) {
  Expected<JobDemand> Job = findDemand(Request.Opts, &Request.Source);
  if (!Job)
    return Job.takeError();
  printDiagnostics(Job->Remarks);
  Expected<ReadOptions> How = getReadOptions(Request.Trusted, Given.get());
  if (!How)
    return How.takeError();
  How->IsForOthers = true;

  HeldDocument Document{{Path}};
  if (Given && Request.Trusted == Trust::Nothing) {
    if (Error E = HeldDocument::open(Path).moveInto(Document))
      return E;
    auto Checked = chooseGraph(Request.Opts, Given, Document.Source);
    if (!Checked)
      return Checked.takeError();
    How->Meta = Checked->get();
    How->IsWellFormed = true;
  }
  if (How->Meta && Job->ClimbsBlindly)
    if (Error E =
            findDemand(Request.Opts, &Request.Source, How->Meta).moveInto(*Job))
      return E;
  std::optional<Progress> Meter(std::in_place, llvm::errs(), "reading",
                                countBytesToRead(Path, *How));
  How->Meter = &*Meter;
  Expected<std::unique_ptr<Projector>> Reader =
      Projector::open(Document.Source, Job->Graph, *How);
  if (!Reader)
    return Reader.takeError();
  Error Fault = writeProjection(**Reader, Write);
  Meter.reset();
  if (StringRef Why = (*Reader)->getObstacle();
      !Fault && !Why.empty() && Request.Projection)
    printDiagnostics(
        Diagnostic::get(Severity::Note, Path, "not-projected",
                        "the whole document is written, since " + Why));
  return Fault;
}

Error qopt::writeProjectedFile(const RunRequest &Request,
                               const std::shared_ptr<const MetaGraph> &Given) {
  std::string Output = Request.Projection.value_or("-");
  for (StringRef Input :
       {StringRef(Request.Data.front()), Request.Source.getName()})
    if (isSameFile(Input, Output))
      return makeError(Output, "cannot-write",
                       "will not write a projection over its own input");
  return writeFileInPieces(Output, [&](PieceWriter Write) {
    return projectForOthers(Request, Given, Request.Data.front(), Write);
  });
}

uint64_t qopt::countBytesToRead(ArrayRef<std::string> Paths,
                                const ReadOptions &How) {
  uint64_t Total = 0;
  for (const std::string &Path : Paths)
    if (uint64_t Size = 0; !llvm::sys::fs::file_size(Path, Size))
      Total += Size;
  return How.IsWellFormed ? Total : 2 * Total;
}
