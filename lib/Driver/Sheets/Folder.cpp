//===- Folder.cpp - A rewritten copy of a sheet and all that it needs -----===//
//
// Files keep their places relative to one another, so that no `href` changes.
// What is named by an absolute reference is still found from the copy, and is
// neither rewritten nor copied.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/Sheet.h"

#include "qopt/Document/URI.h"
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
  /// Adds the DTDs of a module, and the documents that it may open.
  Error addDataOf(const MarkupFile &File, bool OpensDocuments);
  std::vector<OutputFile> takeFiles();

private:
  Error copy(StringRef Path);
  Error addDocument(StringRef From, StringRef Reference, bool FollowsLinks);

  std::set<std::string> Paths;
  std::vector<OutputFile> Files;
};
} // namespace

static void forEachElementBelow(const xmlNode *Root,
                                function_ref<void(const xmlNode *)> Visit) {
  for (std::vector<const xmlNode *> Work = {Root}; !Work.empty();) {
    const xmlNode *N = Work.back();
    Work.pop_back();
    Visit(N);
    llvm::append_range(Work, getChildElements(N));
  }
}

Error FolderPlan::copy(StringRef Path) {
  auto Buffer = llvm::MemoryBuffer::getFile(Path);
  if (!Buffer)
    return makeError(Path, "cannot-read",
                     "cannot read the file: " + Buffer.getError().message());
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
  Error E = llvm::joinErrors(copy(*Path), addDataOf(**File, false));
  if (FollowsLinks)
    forEachElementBelow((*File)->getRoot(), [&](const xmlNode *N) {
      E = llvm::joinErrors(
          std::move(E),
          addDocument(*Path, getTrimmedAttribute(N, "href"), false));
    });
  return E;
}

/// The strings in \p Element that may name a file: those in quotes, and the
/// text of a variable.
static std::vector<std::string> findNamesOfFiles(const xmlNode *Element) {
  std::vector<std::string> Names;
  for (const xmlAttr *A = Element->properties; A; A = A->next) {
    std::string Value = getAttributeValue(A);
    for (size_t At = Value.find_first_of("'\""); At < Value.size();) {
      size_t End = std::min(Value.find(Value[At], At + 1), Value.size());
      Names.push_back(Value.substr(At + 1, End - At - 1));
      At = Value.find_first_of("'\"", End + 1);
    }
  }
  if (const xmlNode *Text = Element->children; Text && !Text->next &&
                                               Text->type == XML_TEXT_NODE &&
                                               findAttribute(Element, "name"))
    Names.push_back(toText(Text->content).trim(XMLSpace).str());
  llvm::erase_if(Names, [](StringRef Name) { return !Name.contains('.'); });
  return Names;
}

Error FolderPlan::addDataOf(const MarkupFile &File, bool OpensDocuments) {
  Error E = Error::success();
  for (const std::string &Path : File.getDeclarationFiles())
    E = llvm::joinErrors(std::move(E), copy(Path));
  if (OpensDocuments)
    forEachElementBelow(File.getRoot(), [&](const xmlNode *N) {
      for (const std::string &Name : findNamesOfFiles(N))
        E = llvm::joinErrors(
            std::move(E), addDocument(File.getSource().getName(), Name, true));
    });
  return E;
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
  bool OpensDocuments = llvm::any_of(S.getModules(), [](const auto &M) {
    StringRef Text = M.File->getSource().getText();
    return Text.contains("document(") || Text.contains("document (") ||
           Text.contains("doc(");
  });
  for (const Sheet::Module *M : Copied)
    if (Error E = Plan.addDataOf(*M->File, OpensDocuments))
      C.getDiagnostics().report(std::move(E));
  C.getResult().Files = Plan.takeFiles();
  return MainText;
}
