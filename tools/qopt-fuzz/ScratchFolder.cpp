//===- ScratchFolder.cpp - A temporary folder for the files of a hunt -----===//

#include "ScratchFolder.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <fstream>

using namespace qopt;

Expected<std::unique_ptr<ScratchFolder>> ScratchFolder::create() {
  llvm::SmallString<0> Path;
  if (std::error_code Fault =
          llvm::sys::fs::createUniqueDirectory("qopt-fuzz", Path))
    return makeError("", "cannot-write",
                     "cannot make a temporary folder: " + Fault.message());
  return std::make_unique<ScratchFolder>(Path.str().str());
}

ScratchFolder::~ScratchFolder() {
  std::ignore = llvm::sys::fs::remove_directories(Path);
}

std::string ScratchFolder::write(const Twine &Name, StringRef Text) const {
  std::string File = getPath(Name);
  std::ignore =
      llvm::sys::fs::create_directory(llvm::sys::path::parent_path(File));
  // Some file systems flush a file that is cut short and written again.
  std::remove(File.c_str());
  if (!(std::ofstream(File) << std::string_view(Text) << std::flush))
    llvm::report_fatal_error("cannot write " + Twine(File),
                             /*gen_crash_diag=*/false);
  return File;
}
