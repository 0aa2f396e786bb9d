//===- SourceFiles.h - What a file holds, and what a folder stands for ----===//

#ifndef QOPT_INFER_SOURCEFILES_H
#define QOPT_INFER_SOURCEFILES_H

#include "qopt/Support/Diagnostics.h"

namespace qopt {

enum class FileKind {
  /// A pipe, standard input, or what cannot be read.
  Unread,
  Missing,
  Folder,
  Database,
  ODL,
  XMLSchema,
  MetaLevel,
  /// XSLT or Schematron.
  Sheet,
  Page,
  Document,
  /// It begins with a tag, but neither its name nor a declaration says that it
  /// is XML. It may be a template, or Markdown.
  Markup,
  Other
};

/// Goes by the name, and by the first bytes of a regular file.
FileKind identifyFile(StringRef Path);

/// "xslt" or "schematron" if the root element of \p Text says so, or else "".
StringRef findSheetLanguage(StringRef Text);

/// The regular files at any depth in \p Folder, in the order of their paths.
/// Hidden names and links to folders are left out.
Expected<std::vector<std::string>> listFolder(StringRef Folder);

enum class FolderUse {
  Documents,
  /// Documents, or if there is none, XML schemas.
  Inference,
  /// XML schemas and meta-levels, or if there is none, HTML pages.
  MetaLevel
};

/// \p Paths, with each folder replaced by its files for \p Use. It is an error
/// if one has none. \p Warnings tells of documents that may have been missed.
Expected<std::vector<std::string>>
expandFolders(ArrayRef<std::string> Paths, FolderUse Use,
              std::vector<Diagnostic> &Warnings);

/// \p Word as it is typed in a shell.
std::string quoteForShell(StringRef Word);

} // namespace qopt

#endif // QOPT_INFER_SOURCEFILES_H
