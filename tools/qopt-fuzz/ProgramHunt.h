//===- ProgramHunt.h - What the hunts of stylesheets and XQuery share -----===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_PROGRAMHUNT_H
#define QOPT_TOOLS_QOPT_FUZZ_PROGRAMHUNT_H

#include "ScratchFolder.h"
#include "qopt/Driver/Optimizer.h"

namespace qopt {

/// One case at a time, on one engine, with its files in one folder.
class ProgramHunt {
public:
  virtual ~ProgramHunt() = default;
  /// \p Engines are the targets that can judge, with the default first.
  Expected<FuzzTally> run(const FuzzRequest &Request,
                          ArrayRef<StringRef> Engines);

protected:
  /// Starts the engine of Opts.Target.
  virtual Error start() = 0;
  /// Makes and writes the documents that the next cases share.
  virtual Error makeData(Random &R) = 0;
  /// Makes the program, and sets Data and Opts.Always.
  virtual Error makeCase(Random &R) = 0;
  /// Says how the rewrite differs, or gives an empty string.
  virtual Expected<std::string> judge(FuzzTally &Tally) = 0;
  /// Makes the failing case small, and prints it as a lit test.
  virtual std::string shrinkToTest() = 0;

  Optimizer createOptimizer() const;
  /// Whether the case, as it is now, has the Fault.
  bool stillFails();
  /// Those of Opts, for qopt-opt.
  std::string getFlags() const;

  std::unique_ptr<ScratchFolder> Folder;
  Options Opts;
  /// What qopt is told.
  Resources Data;
  /// Whether the documents change, and not the program.
  bool Projects = false;
  /// What judge() has said of the case that is being shrunk.
  std::string Fault;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_PROGRAMHUNT_H
