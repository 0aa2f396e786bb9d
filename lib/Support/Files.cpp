//===- Files.cpp - Output that is written whole or not at all -------------===//

#include "qopt/Support/Files.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/raw_ostream.h"
#include <unistd.h>

using namespace qopt;
namespace fs = llvm::sys::fs;

/// Writes, and takes the error off the stream, which would abort over it.
static std::error_code writeAll(llvm::raw_fd_ostream &OS, StringRef Content) {
  OS << Content;
  OS.flush();
  std::error_code EC = OS.error();
  OS.clear_error();
  return EC;
}

static std::error_code writeInPlace(StringRef Path, StringRef Content) {
  std::error_code EC;
  llvm::raw_fd_ostream OS(Path, EC);
  return EC ? EC : writeAll(OS, Content);
}

static std::error_code writeAndRename(StringRef Path, StringRef Content) {
  fs::file_status Old;
  bool Exists = !fs::status(Path, Old);
  // A device or a pipe cannot be replaced.
  if (Exists && !fs::is_regular_file(Old))
    return writeInPlace(Path, Content);
  llvm::SmallString<128> Real, Temporary;
  if (!Exists || fs::real_path(Path, Real))
    Real = Path;

  // The user's path stays out of the model, where '%' is a placeholder.
  int FD = -1;
  std::error_code EC = std::make_error_code(std::errc::file_exists);
  for (unsigned Try = 0; Try != 16 && EC == std::errc::file_exists; ++Try) {
    fs::createUniquePath(".tmp%%%%%%", Temporary, /*MakeAbsolute=*/false);
    Temporary.insert(Temporary.begin(), Real.begin(), Real.end());
    EC = fs::openFileForWrite(Temporary, FD, fs::CD_CreateNew);
  }
  if (EC)
    return EC;
  llvm::raw_fd_ostream OS(FD, /*shouldClose=*/true);
  EC = writeAll(OS, Content);
  if (!EC && Exists)
    EC = fs::setPermissions(FD, Old.permissions());
  if (!EC && fsync(FD) != 0)
    EC = std::error_code(errno, std::generic_category());
  if (!EC)
    EC = fs::rename(Temporary, Real);
  if (EC)
    unlink(Temporary.c_str());
  return EC;
}

Error qopt::writeFileAtomically(StringRef Path, StringRef Content) {
  std::error_code EC =
      Path == "-" ? writeInPlace(Path, Content) : writeAndRename(Path, Content);
  if (!EC)
    return Error::success();
  return makeError(Path == "-" ? "<stdout>" : Path, "cannot-write",
                   "cannot write the file: " + EC.message());
}

bool qopt::isSameFile(StringRef A, StringRef B) { return fs::equivalent(A, B); }
