//===- Fixes.cpp - Makes the edits that the findings suggest --------------===//

#include "Lint/Filters.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Files.h"

using namespace qopt;

/// \p Findings have edits in the file at \p Path. Returns those that are made.
static Expected<std::vector<Finding *>>
fixFile(StringRef Path, std::vector<Finding *> Findings) {
  Expected<SourceFile> File = SourceFile::load(Path);
  if (!File)
    return File.takeError();
  llvm::stable_sort(Findings, [](const Finding *A, const Finding *B) {
    return A->Edit->Range.Begin < B->Edit->Range.Begin;
  });
  std::vector<Finding *> Made;
  std::string Text;
  unsigned Copied = 0;
  for (ArrayRef<Finding *> Rest = Findings; !Rest.empty();) {
    const Fix &Edit = *Rest[0]->Edit;
    // A parameter that is used twice may draw two edits.
    ArrayRef<Finding *> Rivals = Rest.take_while([&](const Finding *F) {
      return F->Edit->Range.Begin < Edit.Range.End;
    });
    Rest = Rest.drop_front(Rivals.size());
    if (File->getText(Edit.Range) != Edit.Old)
      return makeError(Path, "cannot-write",
                       "the file has changed since it was checked");
    if (llvm::any_of(Rivals, [&](const Finding *F) {
          return !(F->Edit->Range == Edit.Range) || F->Edit->New != Edit.New;
        }))
      continue;
    Text += File->getText({Copied, Edit.Range.Begin}).str() + Edit.New;
    Copied = Edit.Range.End;
    llvm::append_range(Made, Rivals);
  }
  Text += File->getText().substr(Copied);
  if (!Made.empty())
    if (Error E = writeFileAtomically(Path, File->encode(Text)))
      return E;
  return Made;
}

void qopt::applyFixes(LintResult &Result,
                      const std::set<std::string> &InMemory) {
  std::map<std::string, std::vector<Finding *>> ByFile;
  for (Finding &F : Result.Findings)
    if (F.Edit && !InMemory.count(F.Diag.File))
      ByFile[getCanonicalPath(F.Diag.File)].push_back(&F);
  Error Faults = Error::success();
  for (auto &[Path, Findings] : ByFile) {
    std::vector<Finding *> Made;
    Faults = llvm::joinErrors(std::move(Faults),
                              fixFile(Path, Findings).moveInto(Made));
    for (Finding *F : Made) {
      F->Diag.Level = Severity::Note;
      F->Diag.Message = "fixed: " + F->Edit->Old + " is now " + F->Edit->New;
      F->Diag.Notes.clear();
      F->Edit.reset();
      ++Result.NumFixed;
    }
  }
  for (Diagnostic &D : takeDiagnostics(std::move(Faults)))
    Result.Findings.push_back({std::move(D)});
}
