//===- CommandLine.h - The options that qopt-opt and qopt-run share -------===//

#ifndef QOPT_TOOLS_MAIN_COMMANDLINE_H
#define QOPT_TOOLS_MAIN_COMMANDLINE_H

#include "qopt/Driver/Optimizer.h"
#include "llvm/Support/CommandLine.h"

namespace qopt {

namespace cl = llvm::cl;

/// The category of every option that --help shows.
cl::OptionCategory &getOptionCategory();

/// Parses the options that have been constructed, and sets up the streams.
/// Exits for --help and --version. Returns false after an error.
bool parseCommandLine(int Argc, const char *const *Argv, StringRef Overview);

/// From now on, running out of memory ends the program with a message and exit
/// status 1. parseCommandLine() calls this.
void exitWhenOutOfMemory();

void printDiagnostics(ArrayRef<Diagnostic> Diags);
/// Prints what -print-after-all and -time-passes collected.
void printPassLog(const PassLog &Log);
/// Prints \p E, if it is an error, and returns the exit status.
int getExitStatus(Error E);

/// Construct one before parseCommandLine().
class OptimizerFlags {
public:
  OptimizerFlags();
  ~OptimizerFlags();

  /// \p DefaultPasses is the pipeline if -pass is not given.
  Expected<Options> getOptions(StringRef DefaultPasses) const;
  Error loadPlugins(PassRegistry &Registry) const;
  /// The file, standard input, or the text of -e.
  Expected<SourceFile> loadInput() const;
  bool isInputInline() const;

private:
  struct Flags;
  std::unique_ptr<Flags> F;
};

} // namespace qopt

#endif // QOPT_TOOLS_MAIN_COMMANDLINE_H
