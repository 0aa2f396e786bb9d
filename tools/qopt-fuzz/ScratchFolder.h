//===- ScratchFolder.h - A temporary folder for the files of a hunt -------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SCRATCHFOLDER_H
#define QOPT_TOOLS_QOPT_FUZZ_SCRATCHFOLDER_H

#include "Fuzz.h"

namespace qopt {

/// It goes with all that is in it.
class ScratchFolder {
public:
  static Expected<std::unique_ptr<ScratchFolder>> create();
  explicit ScratchFolder(std::string Path) : Path(std::move(Path)) {}
  ScratchFolder(const ScratchFolder &) = delete;
  ScratchFolder &operator=(const ScratchFolder &) = delete;
  ~ScratchFolder();

  std::string getPath(const Twine &Name) const {
    return Path + "/" + Name.str();
  }
  /// Returns the file's path. A hunt must not go on with a stale file, so a
  /// failure ends the program.
  std::string write(const Twine &Name, StringRef Text) const;

private:
  std::string Path;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SCRATCHFOLDER_H
