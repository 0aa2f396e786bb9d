//===- FileReads.h - The files that a sheet opens while it runs -----------===//

#ifndef QOPT_LIB_FRONTEND_SHEETS_FILEREADS_H
#define QOPT_LIB_FRONTEND_SHEETS_FILEREADS_H

#include "qopt/Document/MarkupFile.h"
#include <map>

namespace qopt {

/// A use of document(), unparsed-text() or the like.
struct FileRead {
  const xmlNode *Element;
  std::string Function;
  /// The file's name if it is a literal, or else the text from its expression
  /// on.
  std::string Argument;
  bool IsLiteral;
};

/// Goes by the text, so that it also finds those in code that is not modelled.
std::vector<FileRead> findFileReads(const MarkupFile &File);

/// The strings that may name a file: those in quotes, and the text of a
/// variable.
std::vector<std::string> findNamesOfFiles(const MarkupFile &File);

/// Those of the modules \p Files that one of them may read as data, each with
/// the element that reads it.
std::map<const MarkupFile *, const xmlNode *>
findModulesRead(ArrayRef<const MarkupFile *> Files);

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_SHEETS_FILEREADS_H
