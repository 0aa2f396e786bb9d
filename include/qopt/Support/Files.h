//===- Files.h - Reading and writing files without harm -------------------===//

#ifndef QOPT_SUPPORT_FILES_H
#define QOPT_SUPPORT_FILES_H

#include "qopt/Support/LLVM.h"
#include <memory>

namespace llvm {
class MemoryBuffer;
} // namespace llvm

namespace qopt {

enum class DatabaseFile {
  None,
  SQLite,
  DuckDB,
  /// SQLite's shared memory, or a locked file that may be a new or encrypted
  /// database.
  Other
};

/// Tells a database by its first bytes. Reads no pipe, and keeps every lock of
/// this process: see LockSafeThread.h.
DatabaseFile identifyDatabaseFile(StringRef Path);

/// Must precede every opening of a file that a user or a document names, since
/// closing a database would drop the host's locks on it.
Error refuseDatabaseFile(StringRef Path);

/// Reads a whole file that is no database. "-" is standard input.
Expected<std::unique_ptr<llvm::MemoryBuffer>> readFile(StringRef Path);

/// Replaces the file at \p Path in one step, or leaves it as it was. "-" is
/// standard output. A replaced file keeps its permissions, and a symbolic link
/// stays a link. A database is never replaced.
Error writeFileAtomically(StringRef Path, StringRef Content);
/// The same for content that \p Produce gives piece by piece. If that fails, a
/// file is left as it was.
using PieceWriter = function_ref<Error(StringRef)>;
Error writeFileInPieces(StringRef Path,
                        function_ref<Error(PieceWriter)> Produce);

/// Whether \p Path is a database, or a log or journal of one.
bool isPartOfDatabase(StringRef Path);

/// Whether both paths name one existing file.
bool isSameFile(StringRef A, StringRef B);

} // namespace qopt

#endif // QOPT_SUPPORT_FILES_H
