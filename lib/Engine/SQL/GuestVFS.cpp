//===- GuestVFS.cpp - Reads a SQLite file as another process would --------===//
//
// SQLite's own file layer keeps one record for each file in the process, with
// descriptors and locks. If qopt and its host share a copy of SQLite, they
// would share that record, although a LockSafeThread has other descriptors.
//
// This layer keeps no such record. It follows the locking protocol of
// https://sqlite.org/lockingv3.html and https://sqlite.org/walformat.html, but
// only a reader's part: it takes no write lock, and writes neither the database
// nor its shared memory. Logs and temporary files have no locks, so they are
// left to SQLite's layer.
//
//===----------------------------------------------------------------------===//

#include "Connections.h"
#include <cstring>
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace qopt;

namespace {

/// The bytes that stand for the locks of a database, from 1 GiB on.
enum : off_t {
  PendingByte = 0x40000000,
  ReservedByte,
  FirstSharedByte,
  NumSharedBytes = 510
};

/// The bytes that stand for the locks of the -shm file. Each connection that
/// keeps that file up to date has a read lock on InUseByte.
enum : off_t { FirstLogLockByte = 120, InUseByte = 128 };

/// SQLite calls these methods from C, so none may throw.
struct GuestFile : sqlite3_file {
  struct Mapping {
    char *Start = nullptr;
    size_t Size = 0;
  };

  /// SQLite keeps the name until the file is closed.
  const char *Path = nullptr;
  int File = -1, Memory = -1;
  bool IsLocked = false, UsesMemory = false;
  std::vector<Mapping> Regions;

  static GuestFile &get(sqlite3_file *F) {
    return *static_cast<GuestFile *>(F);
  }

  int read(void *Into, int Size, sqlite3_int64 Offset) const;
  int lock(int Level);
  int openMemory();
  int mapMemory(unsigned Index, size_t Size, void volatile **Out);
  int closeMemory();
};

} // namespace

static bool setByteLock(int File, short Type, off_t Start, off_t Size) {
  struct flock Lock = {};
  Lock.l_type = Type;
  Lock.l_start = Start;
  Lock.l_len = Size;
  return fcntl(File, F_SETLK, &Lock) == 0;
}

/// The kind of lock that others hold on a byte, or -1 on failure.
static int getByteLock(int File, off_t Byte) {
  struct flock Lock = {};
  Lock.l_type = F_WRLCK;
  Lock.l_start = Byte;
  Lock.l_len = 1;
  return fcntl(File, F_GETLK, &Lock) == 0 ? Lock.l_type : -1;
}

int GuestFile::read(void *Into, int Size, sqlite3_int64 Offset) const {
  for (int Done = 0; Done < Size;) {
    char *At = static_cast<char *>(Into) + Done;
    ssize_t Count = pread(File, At, Size - Done, Offset + Done);
    if (Count < 0)
      return SQLITE_IOERR_READ;
    if (Count == 0) {
      std::memset(At, 0, Size - Done);
      return SQLITE_IOERR_SHORT_READ;
    }
    Done += int(Count);
  }
  return SQLITE_OK;
}

int GuestFile::lock(int Level) {
  if (Level > SQLITE_LOCK_SHARED)
    return SQLITE_BUSY;
  if (IsLocked)
    return SQLITE_OK;
  // A writer that waits for the readers to leave keeps new ones out.
  if (!setByteLock(File, F_RDLCK, PendingByte, 1))
    return SQLITE_BUSY;
  IsLocked = setByteLock(File, F_RDLCK, FirstSharedByte, NumSharedBytes);
  setByteLock(File, F_UNLCK, PendingByte, 1);
  return IsLocked ? SQLITE_OK : SQLITE_BUSY;
}

int GuestFile::openMemory() {
  if (Memory < 0) {
    // Even an empty file carries the locks that hold back a checkpoint. One
    // that is made here must not lock out the database's owner.
    struct stat Main;
    if (fstat(File, &Main) != 0)
      return SQLITE_IOERR_FSTAT;
    std::string Name = std::string(Path) + "-shm";
    constexpr int Flags = O_RDONLY | O_CLOEXEC | O_NOFOLLOW;
    mode_t Mode = Main.st_mode & ACCESSPERMS;
    Memory = open(Name.c_str(), Flags | O_CREAT | O_EXCL, Mode);
    if (Memory < 0)
      Memory = open(Name.c_str(), Flags);
    else if (fchmod(Memory, Mode) == 0 && geteuid() == 0)
      std::ignore = fchown(Memory, Main.st_uid, Main.st_gid);
    if (Memory < 0)
      return SQLITE_CANTOPEN;
  }
  // If no one keeps the memory up to date, SQLite reads the log by itself.
  if (getByteLock(Memory, InUseByte) == F_UNLCK)
    return SQLITE_READONLY_CANTINIT;
  UsesMemory = setByteLock(Memory, F_RDLCK, InUseByte, 1);
  return UsesMemory ? SQLITE_OK : SQLITE_BUSY;
}

int GuestFile::mapMemory(unsigned Index, size_t Size, void volatile **Out) {
  *Out = nullptr;
  if (int Code = UsesMemory ? SQLITE_OK : openMemory())
    return Code;
  if (Regions.size() <= Index)
    Regions.resize(Index + 1);
  Mapping &Region = Regions[Index];
  size_t Offset = Index * Size, Slack = Offset % sysconf(_SC_PAGESIZE);
  if (!Region.Start) {
    struct stat Status;
    if (fstat(Memory, &Status) != 0)
      return SQLITE_IOERR_SHMSIZE;
    if (size_t(Status.st_size) < Offset + Size)
      return SQLITE_READONLY;
    void *Start = mmap(nullptr, Slack + Size, PROT_READ, MAP_SHARED, Memory,
                       off_t(Offset - Slack));
    if (Start == MAP_FAILED)
      return SQLITE_IOERR_SHMMAP;
    Region = {static_cast<char *>(Start), Slack + Size};
  }
  *Out = Region.Start + Slack;
  // This is no failure: it tells SQLite not to write there.
  return SQLITE_READONLY;
}

int GuestFile::closeMemory() {
  for (const Mapping &Region : std::exchange(Regions, {}))
    if (Region.Start)
      munmap(Region.Start, Region.Size);
  if (Memory >= 0)
    close(std::exchange(Memory, -1));
  UsesMemory = false;
  return SQLITE_OK;
}

static sqlite3_io_methods makeGuestMethods() {
  using File = sqlite3_file;
  sqlite3_io_methods M = {};
  M.iVersion = 2; // with shared memory
  M.xClose = [](File *F) {
    GuestFile &Self = GuestFile::get(F);
    Self.closeMemory();
    close(Self.File);
    Self.~GuestFile();
    return SQLITE_OK;
  };
  M.xRead = [](File *F, void *Into, int Size, sqlite3_int64 Offset) {
    return GuestFile::get(F).read(Into, Size, Offset);
  };
  M.xWrite = [](File *, const void *, int, sqlite3_int64) {
    return SQLITE_READONLY;
  };
  M.xTruncate = [](File *, sqlite3_int64) { return SQLITE_READONLY; };
  M.xSync = [](File *, int) { return SQLITE_OK; };
  M.xFileSize = [](File *F, sqlite3_int64 *Size) {
    struct stat Status;
    if (fstat(GuestFile::get(F).File, &Status) != 0)
      return SQLITE_IOERR_FSTAT;
    *Size = Status.st_size;
    return SQLITE_OK;
  };
  M.xLock = [](File *F, int Level) { return GuestFile::get(F).lock(Level); };
  M.xUnlock = [](File *F, int Level) {
    GuestFile &Self = GuestFile::get(F);
    if (Level == SQLITE_LOCK_NONE && std::exchange(Self.IsLocked, false))
      setByteLock(Self.File, F_UNLCK, FirstSharedByte, NumSharedBytes);
    return SQLITE_OK;
  };
  M.xCheckReservedLock = [](File *F, int *IsReserved) {
    int Type = getByteLock(GuestFile::get(F).File, ReservedByte);
    *IsReserved = Type != F_UNLCK;
    return Type < 0 ? SQLITE_IOERR_CHECKRESERVEDLOCK : SQLITE_OK;
  };
  M.xFileControl = [](File *, int, void *) { return SQLITE_NOTFOUND; };
  // Only a writer needs these two. 0 asks for the defaults.
  M.xSectorSize = M.xDeviceCharacteristics = [](File *) { return 0; };
  M.xShmMap = [](File *F, int Index, int Size, int, void volatile **Out) {
    try {
      return GuestFile::get(F).mapMemory(Index, Size, Out);
    } catch (const std::bad_alloc &) {
      return SQLITE_NOMEM;
    }
  };
  M.xShmLock = [](File *F, int First, int Count, int Flags) {
    bool Unlocks = Flags & SQLITE_SHM_UNLOCK;
    return (Unlocks || (Flags & SQLITE_SHM_SHARED)) &&
                   setByteLock(GuestFile::get(F).Memory,
                               Unlocks ? F_UNLCK : F_RDLCK,
                               FirstLogLockByte + First, Count)
               ? SQLITE_OK
               : SQLITE_BUSY;
  };
  M.xShmBarrier = [](File *) { __sync_synchronize(); };
  M.xShmUnmap = [](File *F, int) { return GuestFile::get(F).closeMemory(); };
  return M;
}

static int openGuestFile(sqlite3_vfs *Guest, const char *Path, sqlite3_file *F,
                         int Flags, int *OutFlags) {
  auto *Own = static_cast<sqlite3_vfs *>(Guest->pAppData);
  if (!(Flags & SQLITE_OPEN_MAIN_DB))
    return Own->xOpen(Own, Path, F, Flags, OutFlags);
  F->pMethods = nullptr;
  int File = open(Path, O_RDONLY | O_CLOEXEC);
  if (File < 0)
    return SQLITE_CANTOPEN;
  static const sqlite3_io_methods Methods = makeGuestMethods();
  auto *Made = new (F) GuestFile();
  Made->pMethods = &Methods;
  Made->Path = Path;
  Made->File = File;
  if (OutFlags)
    *OutFlags = Flags;
  return SQLITE_OK;
}

const char *qopt::getGuestVFS() {
  static struct Registration {
    sqlite3_vfs VFS = {};
    Registration() {
      sqlite3_vfs *Own = sqlite3_vfs_find("unix");
      if (!Own)
        throw std::bad_alloc();
      VFS = *Own;
      VFS.szOsFile = std::max<int>(Own->szOsFile, sizeof(GuestFile));
      VFS.zName = "qopt-guest";
      VFS.pAppData = Own;
      VFS.xOpen = openGuestFile;
      VFS.xDelete = [](sqlite3_vfs *, const char *, int) { return SQLITE_OK; };
      sqlite3_vfs_register(&VFS, /*makeDflt=*/0);
    }
    // The host's SQLite may outlive this library.
    ~Registration() { sqlite3_vfs_unregister(&VFS); }
  } Guest;
  return Guest.VFS.zName;
}
