//===- Files.h - Output that is written whole or not at all ---------------===//

#ifndef QOPT_SUPPORT_FILES_H
#define QOPT_SUPPORT_FILES_H

#include "qopt/Support/LLVM.h"

namespace qopt {

/// Replaces the file at \p Path in one step, or leaves it as it was. "-" is
/// standard output. A replaced file keeps its permissions, and a symbolic link
/// stays a link.
Error writeFileAtomically(StringRef Path, StringRef Content);

/// Whether both paths name one existing file.
bool isSameFile(StringRef A, StringRef B);

} // namespace qopt

#endif // QOPT_SUPPORT_FILES_H
