//===- Folder.cpp - A rewritten copy of a sheet and all that it needs -----===//
//
// Files keep their places relative to one another, so that no `href` changes.
// What is named by an absolute reference is still found from the copy, and is
// neither rewritten nor copied.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/FileReads.h"
#include "Driver/Sheets/Sheet.h"

#include "qopt/Document/URI.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace qopt;

namespace {
class FolderPlan {
public:
  void add(StringRef Path, std::string Bytes) {
    if (Paths.insert(getAbsolutePath(Path)).second)
      Files.push_back({getAbsolutePath(Path), std::move(Bytes)});
  }
  Error addDeclarationsOf(const MarkupFile &File);
  /// Adds the file that \p Reference names, if it is XML or \p MayBeText.
  Error addData(StringRef From, StringRef Reference, bool MayBeText);
  std::vector<OutputFile> takeFiles();

private:
  Error copy(StringRef Path);
  Error addDocument(StringRef From, StringRef Reference, bool FollowsLinks);

  std::set<std::string> Paths;
  std::vector<OutputFile> Files;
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
      llvm::expectedToOptional(MarkupFile::parse(std::move(*Source)));
  if (!File)
    return Error::success();
  Error E = llvm::joinErrors(copy(*Path), addDeclarationsOf(**File));
  if (FollowsLinks)
    forEachElementBelow((*File)->getRoot(), [&](const xmlNode *N) {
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
static void addDataFiles(Sheet &S, ArrayRef<const Sheet::Module *> Modules,
                         FolderPlan &Plan) {
  auto Add = [&](const Sheet::Module *M, StringRef Name, bool MayBeText) {
    if (Error E = Plan.addData(M->File->getSource().getName(), Name, MayBeText))
      S.getCompilation().getDiagnostics().report(std::move(E));
  };
  bool Computes = false, ComputesText = false;
  for (const Sheet::Module *M : Modules) {
    for (const FileRead &R : findFileReads(*M->File)) {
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
    for (const Sheet::Module *M : Modules)
      for (const std::string &Name : findNamesOfFiles(*M->File))
        Add(M, Name, ComputesText);
}

std::vector<OutputFile> FolderPlan::takeFiles() {
  // The deepest folder that holds them all, with its last slash.
  std::string Top = Files[0].Path;
  for (const OutputFile &File : Files)
    while (Top.back() != '/' || !StringRef(File.Path).starts_with(Top))
      Top.pop_back();
  for (OutputFile &File : Files)
    File.Path.erase(0, Top.size());
  return std::move(Files);
}

std::string qopt::rewriteIntoFolder(Sheet &S) {
  Compilation &C = S.getCompilation();
  llvm::SetVector<const Sheet::Module *> Copied;
  Copied.insert(&S.getModules().front());
  FolderPlan Plan;
  std::string MainText;
  for (size_t I = 0; I < Copied.size(); ++I) {
    const Sheet::Module &M = *Copied[I];
    Copied.insert(M.Neighbours.begin(), M.Neighbours.end());
    std::string Text = rewriteModule(S, M);
    const SourceFile &Source = M.File->getSource();
    Plan.add(Source.getName(), Source.encode(Text));
    if (I == 0)
      MainText = std::move(Text);
  }
  if (C.getOptions().Emit == EmitKind::None)
    return MainText;
  for (const Sheet::Module *M : Copied)
    if (Error E = Plan.addDeclarationsOf(*M->File))
      C.getDiagnostics().report(std::move(E));
  addDataFiles(S, Copied.getArrayRef(), Plan);
  C.getResult().Files = Plan.takeFiles();
  return MainText;
}
