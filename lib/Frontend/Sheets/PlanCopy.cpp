//===- PlanCopy.cpp - A rewritten copy of a sheet and all that it needs ---===//
//
// Files keep their places relative to one another, so that no `href` changes.
// What is named by an absolute reference is still found from the copy, and is
// neither rewritten nor copied.
//
//===----------------------------------------------------------------------===//

#include "Frontend/Sheets/FileReads.h"
#include "qopt/Frontend/Sheets.h"

#include "qopt/Document/URI.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace qopt;

using CopiedFiles = std::vector<std::pair<std::string, std::string>>;

namespace {
class FolderPlan {
public:
  void add(StringRef Path, std::string Bytes) {
    if (Paths.insert(getAbsolutePath(Path)).second)
      Files.emplace_back(getAbsolutePath(Path), std::move(Bytes));
  }
  Error addDeclarationsOf(const MarkupFile &File);
  /// Adds the file that \p Reference names, if it is XML or \p MayBeText.
  Error addData(StringRef From, StringRef Reference, bool MayBeText);
  CopiedFiles takeFiles();

private:
  Error copy(StringRef Path);
  Error addDocument(StringRef From, StringRef Reference, bool FollowsLinks);

  std::set<std::string> Paths;
  CopiedFiles Files;
};
} // namespace

Error FolderPlan::copy(StringRef Path) {
  auto Buffer = readFile(Path);
  if (!Buffer)
    return Buffer.takeError();
  add(Path, (*Buffer)->getBuffer().str());
  return Error::success();
}

/// A document that the sheet names may be a list of others, as DocBook's list
/// of languages is.
Error FolderPlan::addDocument(StringRef From, StringRef Reference,
                              bool FollowsLinks) {
  if (Reference.empty() || !isRelativeReference(Reference))
    return Error::success();
  std::optional<std::string> Path = findLocalFile(From, Reference);
  if (!Path || Paths.count(getAbsolutePath(*Path)))
    return Error::success();
  // A string may be a file's name by chance. Only XML can be meant.
  std::optional<SourceFile> Source =
      llvm::expectedToOptional(SourceFile::load(*Path));
  if (!Source)
    return Error::success();
  std::optional<std::unique_ptr<MarkupFile>> File =
      llvm::expectedToOptional(MarkupFile::parse(*Source));
  if (!File)
    return Error::success();
  Error E = llvm::joinErrors(copy(*Path), addDeclarationsOf(**File));
  if (FollowsLinks)
    forEachElement((*File)->getRoot(), [&](const xmlNode *N) {
      E = llvm::joinErrors(
          std::move(E),
          addDocument(*Path, getTrimmedAttribute(N, "href"), false));
    });
  return E;
}

Error FolderPlan::addDeclarationsOf(const MarkupFile &File) {
  Error E = Error::success();
  for (const std::string &Path : File.getDeclarationFiles())
    E = llvm::joinErrors(std::move(E), copy(Path));
  return E;
}

Error FolderPlan::addData(StringRef From, StringRef Reference, bool MayBeText) {
  Reference = Reference.split('#').first;
  if (Error E = addDocument(From, Reference, /*FollowsLinks=*/true))
    return E;
  if (MayBeText && !Reference.empty() && isRelativeReference(Reference))
    if (std::optional<std::string> Path = findLocalFile(From, Reference))
      return copy(*Path);
  return Error::success();
}

/// Copies what the modules open while they run, and names what it cannot find.
static void addDataFiles(SheetFiles &S, ArrayRef<const MarkupFile *> Modules,
                         FolderPlan &Plan) {
  auto Add = [&](const MarkupFile *M, StringRef Name, bool MayBeText) {
    if (Error E = Plan.addData(M->getSource().getName(), Name, MayBeText))
      S.getDiagnostics().report(std::move(E));
  };
  bool Computes = false, ComputesText = false;
  for (const MarkupFile *M : Modules) {
    for (const FileRead &R : findFileReads(*M)) {
      bool IsFolder = StringRef(R.Function).ends_with("collection()");
      if (R.IsLiteral && !IsFolder) {
        Add(M, R.Argument, /*MayBeText=*/true);
        continue;
      }
      Computes = true;
      ComputesText |= !StringRef(R.Function).starts_with("doc");
      S.report(Severity::Note, R.Element, "not-copied",
               R.IsLiteral
                   ? R.Function + " reads '" + R.Argument +
                         "', whose files you must copy yourself"
                   : R.Function + " computes the name of its file; if no "
                                  "string here names it, copy it yourself");
    }
  }
  if (Computes)
    for (const MarkupFile *M : Modules)
      for (const std::string &Name : findNamesOfFiles(*M))
        Add(M, Name, ComputesText);
}

CopiedFiles FolderPlan::takeFiles() {
  // The deepest folder that holds them all, with its last slash.
  std::string Top = Files[0].first;
  for (const auto &[Path, Bytes] : Files)
    while (Top.back() != '/' || !StringRef(Path).starts_with(Top))
      Top.pop_back();
  for (auto &[Path, Bytes] : Files)
    Path.erase(0, Top.size());
  return std::move(Files);
}

CopiedFiles qopt::planCopy(SheetFiles &Files,
                           function_ref<std::string(unsigned)> GetText) {
  FolderPlan Plan;
  std::vector<const MarkupFile *> Own;
  for (unsigned Number = 0; Number < Files.size(); ++Number) {
    if (!Files.isOwn(Number))
      continue;
    Own.push_back(&Files.getFile(Number));
    const SourceFile &Source = Own.back()->getSource();
    Plan.add(Source.getName(), Source.encode(GetText(Number)));
  }
  for (const MarkupFile *File : Own)
    if (Error E = Plan.addDeclarationsOf(*File))
      Files.getDiagnostics().report(std::move(E));
  addDataFiles(Files, Own, Plan);
  return Plan.takeFiles();
}
