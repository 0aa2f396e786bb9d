//===- Files.cpp - Reading and writing files without harm -----------------===//

#include "qopt/Support/Files.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/LockSafeThread.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/raw_ostream.h"
#include <fcntl.h>
#include <unistd.h>

using namespace qopt;
namespace fs = llvm::sys::fs;

/// Whether an engine may hold locks on a file of this size. Databases and
/// SQLite's shared memory grow by pages of 512 bytes or a multiple, and start
/// with at most 3 bytes.
static bool hasSizeOfDatabase(uint64_t Size) {
  return Size % 512 == 0 || Size <= 3;
}

/// \p MayBeLocked says that a lock is reason enough to stay away.
static DatabaseFile sniffDatabase(const std::string &Path, bool MayBeLocked) {
  int File = open(Path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (File < 0)
    return DatabaseFile::None;
  char Bytes[16] = {};
  std::ignore = pread(File, Bytes, sizeof(Bytes), 0);
  struct flock Lock = {};
  Lock.l_type = F_WRLCK;
  bool IsLocked =
      MayBeLocked && fcntl(File, F_GETLK, &Lock) == 0 && Lock.l_type != F_UNLCK;
  close(File);

  StringRef Head(Bytes, sizeof(Bytes));
  if (Head == StringRef("SQLite format 3\0", sizeof(Bytes)))
    return DatabaseFile::SQLite;
  // Between a checksum and a version of 8 bytes each, as no text has it.
  if (Head.substr(8, 4) == "DUCK" && Head.back() == '\0')
    return DatabaseFile::DuckDB;
  constexpr uint32_t SharedMemoryVersion = 3007000;
  return IsLocked || llvm::support::endian::read32(
                         Bytes, llvm::endianness::native) == SharedMemoryVersion
             ? DatabaseFile::Other
             : DatabaseFile::None;
}

DatabaseFile qopt::identifyDatabaseFile(StringRef Path) {
  fs::file_status Status;
  if (fs::status(Path, Status) || !fs::is_regular_file(Status))
    return DatabaseFile::None;
  if (!hasSizeOfDatabase(Status.getSize()))
    return sniffDatabase(Path.str(), false);
  LockSafeThread Thread;
  DatabaseFile Kind = DatabaseFile::Other;
  if (Thread.mayOpen(Path))
    Thread.run([&] { Kind = sniffDatabase(Path.str(), true); });
  return Kind;
}

Error qopt::refuseDatabaseFile(StringRef Path) {
  uint64_t Size = 0;
  if (Path == "-" || fs::file_size(Path, Size) || !hasSizeOfDatabase(Size) ||
      identifyDatabaseFile(Path) == DatabaseFile::None)
    return Error::success();
  return makeError(Path, "cannot-read",
                   "cannot read the file as text: it is a database, or is "
                   "locked like one");
}

Expected<std::unique_ptr<llvm::MemoryBuffer>> qopt::readFile(StringRef Path) {
  if (Error E = refuseDatabaseFile(Path))
    return E;
  // A mapped file that shrinks meanwhile would end the process.
  auto Buffer =
      Path == "-" ? llvm::MemoryBuffer::getSTDIN()
                  : llvm::MemoryBuffer::getFile(Path, /*IsText=*/false,
                                                /*RequiresNullTerminator=*/true,
                                                /*IsVolatile=*/true);
  if (!Buffer)
    return makeError(Path, "cannot-read",
                     "cannot read the file: " + Buffer.getError().message());
  return std::move(*Buffer);
}

bool qopt::isPartOfDatabase(StringRef Path) {
  llvm::SmallString<128> Real;
  if (fs::real_path(Path, Real))
    Real = Path;
  for (StringRef Suffix : {"", "-wal", "-shm", "-journal", ".wal"})
    if (StringRef Main = Real; Main.consume_back(Suffix) &&
                               identifyDatabaseFile(Main) != DatabaseFile::None)
      return true;
  return false;
}

/// Writes, and takes the error off the stream, which would abort over it.
static std::error_code writeAll(llvm::raw_fd_ostream &OS, StringRef Content) {
  OS << Content;
  OS.flush();
  std::error_code EC = OS.error();
  OS.clear_error();
  return EC;
}

using FileFiller = function_ref<std::error_code(llvm::raw_fd_ostream &)>;

static std::error_code writeInPlace(StringRef Path, FileFiller Fill) {
  std::error_code EC;
  llvm::raw_fd_ostream OS(Path, EC);
  return EC ? EC : Fill(OS);
}

static std::error_code writeAndRename(StringRef Path, FileFiller Fill) {
  fs::file_status Old;
  bool Exists = !fs::status(Path, Old);
  // A device or a pipe cannot be replaced.
  if (Exists && !fs::is_regular_file(Old))
    return writeInPlace(Path, Fill);
  llvm::SmallString<128> Real, Temporary;
  if (!Exists || fs::real_path(Path, Real))
    Real = Path;

  // The user's path stays out of the model, where '%' is a placeholder.
  int FD = -1;
  std::error_code EC = std::make_error_code(std::errc::file_exists);
  // A name is one of 16 million, so this many clashes in a row are no chance.
  constexpr unsigned MaxTries = 16;
  for (unsigned Try = 0; Try != MaxTries && EC == std::errc::file_exists;
       ++Try) {
    fs::createUniquePath(".tmp%%%%%%", Temporary, /*MakeAbsolute=*/false);
    Temporary.insert(Temporary.begin(), Real.begin(), Real.end());
    EC = fs::openFileForWrite(Temporary, FD, fs::CD_CreateNew);
  }
  if (EC)
    return EC;
  // With no buffer, nothing can run out of memory while the file is a draft.
  llvm::raw_fd_ostream OS(FD, /*shouldClose=*/true, /*unbuffered=*/true);
  EC = Fill(OS);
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

Error qopt::writeFileInPieces(StringRef Path,
                              function_ref<Error(PieceWriter)> Produce) {
  if (Path != "-" && isPartOfDatabase(Path))
    return makeError(Path, "cannot-write", "will not write over a database");
  auto Describe = [&](std::error_code EC) {
    return !EC ? Error::success()
               : makeError(Path == "-" ? "<stdout>" : Path, "cannot-write",
                           "cannot write the file: " + EC.message());
  };
  Error Fault = Error::success();
  auto Fill = [&](llvm::raw_fd_ostream &OS) {
    Fault = llvm::joinErrors(std::move(Fault), Produce([&](StringRef Piece) {
                               return Describe(writeAll(OS, Piece));
                             }));
    return Fault ? std::make_error_code(std::errc::operation_canceled)
                 : std::error_code();
  };
  std::error_code EC =
      Path == "-" ? writeInPlace(Path, Fill) : writeAndRename(Path, Fill);
  return Fault ? std::move(Fault) : Describe(EC);
}

Error qopt::writeFileAtomically(StringRef Path, StringRef Content) {
  return writeFileInPieces(Path,
                           [&](PieceWriter Write) { return Write(Content); });
}

bool qopt::isSameFile(StringRef A, StringRef B) { return fs::equivalent(A, B); }
