//===- PassManager.h - Named passes, and pipelines of them ----------------===//

#ifndef QOPT_PASS_PASSMANAGER_H
#define QOPT_PASS_PASSMANAGER_H

#include "qopt/Pass/PassContext.h"

namespace qopt {

/// Returns the new root, or the old one if nothing changes. Several threads may
/// call one pass at once.
using PassFunction = std::function<const Node *(const Node *, PassContext &)>;

struct PassInfo {
  std::string Name;
  std::string Summary;
  PassFunction Run;
};

/// The passes that a pipeline's text can name.
class PassRegistry {
public:
  /// Fails if the name is taken, or could not stand in a pipeline's text.
  Error addPass(StringRef Name, StringRef Summary, PassFunction Run);
  /// Names a list of passes that are already here.
  Error addPipeline(StringRef Name, StringRef Passes);

  /// Looks up each name in a list with commas.
  Expected<std::vector<PassInfo>> parsePipeline(StringRef Text) const;
  ArrayRef<PassInfo> getPasses() const { return Passes; }

private:
  Error checkName(StringRef Name) const;

  std::vector<PassInfo> Passes;
  std::map<std::string, std::vector<PassInfo>, std::less<>> Pipelines;
};

struct PassTime {
  std::string Name;
  double Seconds = 0;
};

/// What -print-after-all and -time-passes collect.
struct PassLog {
  std::string Dumps;
  std::vector<PassTime> Times;

  void addTime(StringRef Name, double Seconds);
};

/// Runs each pass in turn. After an error, the result is \p Root.
const Node *runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                        PassContext &Ctx, PassLog &Log);

} // namespace qopt

#endif // QOPT_PASS_PASSMANAGER_H
