//===- LibDuckDB.cpp - DuckDB's C API, loaded at run time -----------------===//
//
// conda-forge's libduckdb needs a newer libstdc++ than Debian 12's, which this
// process has loaded already. It then goes into a link namespace of its own,
// where it finds the libstdc++ that lies beside it.
//
//===----------------------------------------------------------------------===//

#include "LibDuckDB.h"
#include "qopt/Support/LLVM.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"
#include <clocale>
#include <dlfcn.h>
#include <pthread.h>

using namespace qopt;

static std::vector<std::string> listDuckDBPaths() {
  if (const char *Given = std::getenv("QOPT_DUCKDB"); Given && *Given)
    return {Given};
  std::vector<std::string> Paths = {"libduckdb.so"};
  auto AddPrefix = [&](const Twine &Prefix) {
    std::string Path = (Prefix + "/lib/libduckdb.so").str();
    if (llvm::sys::fs::exists(Path))
      Paths.push_back(Path);
  };
  if (const char *Prefix = std::getenv("CONDA_PREFIX"))
    AddPrefix(Prefix);
  if (auto Program = llvm::sys::findProgramByName("duckdb"))
    AddPrefix(llvm::sys::path::parent_path(*Program) + "/..");
  return Paths;
}

#ifdef __GLIBC__
/// Two copies of libc hand out the same thread keys, into one array per thread
/// (glibc bug 24776). Leaves the last eight of its 32 slots to the second copy.
static void divideThreadKeys(void *SecondLibC) {
  constexpr pthread_key_t FirstShared = 24, End = 32;
  auto *Create = reinterpret_cast<decltype(&pthread_key_create)>(
      dlsym(SecondLibC, "pthread_key_create"));
  pthread_key_t Key = 0;
  while (Create && Create(&Key, nullptr) == 0 && Key + 1 < FirstShared) {
  }
  std::vector<pthread_key_t> Spare;
  while (pthread_key_create(&Key, nullptr) == 0 && Key + 1 < End)
    if (Key < FirstShared)
      Spare.push_back(Key);
  for (pthread_key_t Each : Spare)
    pthread_key_delete(Each);
}

void *LibDuckDB::loadApart(const std::string &Path) {
  void *LibC = dlmopen(LM_ID_NEWLM, "libc.so.6", RTLD_NOW);
  Lmid_t Namespace = 0;
  if (!LibC || dlinfo(LibC, RTLD_DI_LMID, &Namespace) != 0)
    return nullptr;
  divideThreadKeys(LibC);
  UseLocale = dlsym(LibC, "uselocale");
  return dlmopen(Namespace, Path.c_str(), RTLD_NOW);
}
#else
void *LibDuckDB::loadApart(const std::string &) { return nullptr; }
#endif

void LibDuckDB::enterThread() const {
  // A second libc has set up no <ctype.h> tables for the first one's threads.
  if (UseLocale)
    reinterpret_cast<decltype(&uselocale)>(UseLocale)(LC_GLOBAL_LOCALE);
}

LibDuckDB::LibDuckDB() {
  void *Library = nullptr;
  for (const std::string &Path : listDuckDBPaths()) {
    if ((Library = dlopen(Path.c_str(), RTLD_NOW | RTLD_LOCAL)))
      break;
    Failure = dlerror();
    if (StringRef(Failure).contains("libstdc++") && (Library = loadApart(Path)))
      break;
  }
  if (!Library)
    return;
  Failure.clear();
#define QOPT_LOAD(Returns, Name, Takes)                                        \
  if (!((Name) = reinterpret_cast<decltype(Name)>(                             \
            dlsym(Library, "duckdb_" #Name))))                                 \
    Failure = "it lacks duckdb_" #Name ", so it is older than version 1.0";
  QOPT_DUCKDB_FUNCTIONS(QOPT_LOAD)
#undef QOPT_LOAD
}

const LibDuckDB &LibDuckDB::get() {
  static const LibDuckDB Library;
  return Library;
}
