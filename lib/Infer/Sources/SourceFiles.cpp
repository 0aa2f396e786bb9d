//===- SourceFiles.cpp - What a file holds, and what a folder stands for --===//

#include "qopt/Infer/SourceFiles.h"
#include "qopt/Document/HTML.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Engine/Databases.h"
#include "qopt/IR/Constructs.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace qopt;

StringRef qopt::findSheetLanguage(StringRef Text) {
  if (!Text.ltrim(XMLSpace).starts_with("<"))
    return {};
  while ((Text = Text.split('<').second).starts_with("?") ||
         Text.starts_with("!"))
    if (Text.starts_with("!--"))
      Text = Text.split("-->").second;
  StringRef Tag = Text.split('>').first;
  StringRef Name = Tag.substr(0, Tag.find_first_of(XMLSpace));
  Name = Name.substr(Name.find(':') + 1);
  if (Name == "schema" && Tag.contains("/schematron"))
    return "schematron";
  return Tag.contains(XSLTNamespace) &&
                 (Name == "stylesheet" || Name == "transform" ||
                  Tag.contains(":version"))
             ? "xslt"
             : "";
}

FileKind qopt::identifyFile(StringRef Path) {
  namespace fs = llvm::sys::fs;
  if (fs::is_directory(Path))
    return FileKind::Folder;
  if (isDatabaseSource(Path))
    return FileKind::Database;
  if (Path == "-" || !fs::is_regular_file(Path))
    return Path == "-" || fs::exists(Path) ? FileKind::Unread
                                           : FileKind::Missing;
  if (isXMLSchemaFile(Path))
    return FileKind::XMLSchema;
  std::string Extension =
      llvm::sys::path::extension(dropPackingExtension(Path)).lower();
  if (Extension == ".odl")
    return FileKind::ODL;
  if (Extension == ".xsl" || Extension == ".xslt" || Extension == ".sch")
    return FileKind::Sheet;

  std::string Head(HTMLSniffBytes, '\0');
  InputStream Stream = InputStream::open(Path);
  Stream.read(Head.data(), Head.size());
  // Without its mark and its zero bytes, UTF-16 reads as ASCII.
  llvm::erase(Head, '\0');
  StringRef Start = StringRef(Head).ltrim("\xEF\xBB\xBF\xFE\xFF \t\r\n");
  if (Start.contains("<meta-level") && isMetaGraphFile(Path))
    return FileKind::MetaLevel;
  if (isHTML(Path, Head))
    return FileKind::Page;
  // The modules of a DTD may begin with a declaration too.
  if (Extension == ".xml" || Extension == ".xhtml" ||
      (Start.starts_with("<?xml") && Extension != ".ent" &&
       Extension != ".mod"))
    return FileKind::Document;
  if (!Stream.getFailure().empty())
    return FileKind::Unread;
  return Start.starts_with("<") ? FileKind::Markup : FileKind::Other;
}

Expected<std::vector<std::string>> qopt::listFolder(StringRef Folder) {
  namespace fs = llvm::sys::fs;
  std::vector<std::string> Files, Work = {Folder.str()};
  while (!Work.empty()) {
    std::string Path = std::move(Work.back());
    Work.pop_back();
    std::error_code EC;
    for (fs::directory_iterator It(Path, EC), End; !EC && It != End;
         It.increment(EC)) {
      const std::string &Entry = It->path();
      if (llvm::sys::path::filename(Entry).starts_with("."))
        continue;
      if (fs::is_regular_file(Entry))
        Files.push_back(Entry);
      else if (fs::is_directory(Entry) && !fs::is_symlink_file(Entry))
        Work.push_back(Entry);
    }
    if (EC)
      return makeError(Path, "cannot-read",
                       "cannot read the folder: " + EC.message());
  }
  llvm::sort(Files);
  return Files;
}

static Error expandFolder(StringRef Folder, FolderUse Use,
                          std::vector<std::string> &Out,
                          std::vector<Diagnostic> &Warnings) {
  Expected<std::vector<std::string>> Files = listFolder(Folder);
  if (!Files)
    return Files.takeError();
  std::vector<FileKind> Kinds;
  llvm::transform(*Files, std::back_inserter(Kinds), identifyFile);
  auto Select = [&](std::initializer_list<FileKind> Wanted) {
    std::vector<std::string> Found;
    for (auto [File, Kind] : llvm::zip(*Files, Kinds))
      if (llvm::is_contained(Wanted, Kind))
        Found.push_back(File);
    return Found;
  };
  std::vector<std::string> Found;
  if (Use == FolderUse::MetaLevel) {
    Found = Select({FileKind::XMLSchema, FileKind::MetaLevel});
    if (Found.empty())
      Found = Select({FileKind::Page});
    if (Found.empty())
      return makeError(Folder, "empty-folder",
                       "this folder has no XML schema, meta-level or HTML "
                       "page; of documents, make a meta-level with 'qopt-meta "
                       "infer " +
                           quoteForShell(Folder) + " -o meta.xml'");
    llvm::append_range(Out, Found);
    return Error::success();
  }

  Found = Select({FileKind::Document, FileKind::Page});
  if (Found.empty() && Use == FolderUse::Inference)
    Found = Select({FileKind::XMLSchema});
  std::vector<std::string> Unsure = Select({FileKind::Markup});
  if (Found.empty())
    Found.swap(Unsure);
  if (Found.empty())
    return makeError(Folder, "empty-folder",
                     "this folder has no XML or HTML document; name a "
                     "database, or a file of another kind, by its own path");
  if (!Unsure.empty())
    Warnings.push_back(Diagnostic::get(
        Severity::Warning, Folder, "left-out",
        "left out " + pluralize(Unsure.size(), "file") +
            " that may be XML, such as '" + Unsure.front() +
            "'; name such a file by its own path to have it read"));
  llvm::append_range(Out, Found);
  return Error::success();
}

Expected<std::vector<std::string>>
qopt::expandFolders(ArrayRef<std::string> Paths, FolderUse Use,
                    std::vector<Diagnostic> &Warnings) {
  std::vector<std::string> Files;
  for (const std::string &Path : Paths)
    if (Path == "-" || !llvm::sys::fs::is_directory(Path))
      Files.push_back(Path);
    else if (Error E = expandFolder(Path, Use, Files, Warnings))
      return E;
  return Files;
}

std::string qopt::quoteForShell(StringRef Word) {
  if (!Word.empty() && llvm::all_of(Word, [](char C) {
        return llvm::isAlnum(C) || StringRef("_-+./:,@=").contains(C);
      }))
    return Word.str();
  return "'" + llvm::join(llvm::split(Word, '\''), "'\\''") + "'";
}
