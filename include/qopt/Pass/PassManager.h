//===- PassManager.h - Named passes, and pipelines of them ----------------===//

#ifndef QOPT_PASS_PASSMANAGER_H
#define QOPT_PASS_PASSMANAGER_H

#include "qopt/Pass/PassContext.h"
#include "qopt/Pass/PassOptions.h"
#include <set>

namespace qopt {

/// Returns the new root, or the old one if nothing changes. Several threads may
/// call one pass at once.
using PassFunction = std::function<const Node *(const Node *, PassContext &)>;
using PassWithOptions = std::function<const Node *(const Node *, PassContext &,
                                                   const PassOptions &)>;

/// What a pass takes as its root.
enum class PassUnit {
  /// One query, or one expression of a stylesheet.
  Query,
  /// A stylesheet with all that it includes.
  Module,
};

/// A pass; or a *group*, which is a pipeline that diagnostics, times and dumps
/// show as one pass; or, with no name, an *adaptor*, which calls runPipeline()
/// on parts of its root and is not itself timed, counted, bisected or dumped.
struct PassInfo {
  std::string Name;
  std::string Summary;
  PassFunction Run;
  /// That of a group is Module if that of any of its members is.
  PassUnit Unit = PassUnit::Query;
  /// Whether it warns of what can never match. A group does if a member does.
  bool Lints = false;
  PassOptions Settings = {};
  /// For a pass with options. Run calls it with Settings.
  PassWithOptions RunWith = nullptr;
  /// For a group. Run runs them, and none of them is a group.
  std::shared_ptr<const std::vector<PassInfo>> Members = nullptr;
  /// For a member: the name of its group, and whether it is the last in it.
  std::string Group = {};
  bool EndsGroup = false;
};

/// The passes that a pipeline's text can name.
class PassRegistry {
public:
  /// Fails if the name is taken, or could not stand in a pipeline's text.
  Error addPass(StringRef Name, StringRef Summary, PassFunction Run);
  Error addModulePass(StringRef Name, StringRef Summary, PassFunction Run);
  Error addPassWithOptions(StringRef Name, StringRef Summary,
                           PassOptions Defaults, PassWithOptions Run);
  /// Adds a pass with any of the properties of a PassInfo.
  Error add(PassInfo Pass);
  /// Names a list of passes that are already here.
  Error addPipeline(StringRef Name, StringRef Passes);
  /// The same, as a group.
  Error addGroup(StringRef Name, StringRef Summary, StringRef Passes);

  /// Lets a later pass take the name of any that is here now, unless \p Kept
  /// has it. So a new built-in pass cannot clash with an older plugin.
  void yieldNamesExcept(ArrayRef<StringRef> Kept);

  /// Looks up each name in a list with commas. A name may have options, as in
  /// `name<key=value;flag>`. Those of a pipeline go to each pass that has them.
  Expected<std::vector<PassInfo>> parsePipeline(StringRef Text) const;
  /// The passes and the groups.
  ArrayRef<PassInfo> getPasses() const { return Passes; }

private:
  Error claimName(StringRef Name);
  std::optional<ArrayRef<PassInfo>> lookUp(StringRef Name) const;
  Expected<std::vector<PassInfo>> parseElement(StringRef Text) const;

  std::vector<PassInfo> Passes;
  std::map<std::string, std::vector<PassInfo>, std::less<>> Pipelines;
  std::set<std::string> Yielded;
};

/// \p Pipeline with the members of each group in its place. It runs alike.
std::vector<PassInfo> flattenPipeline(ArrayRef<PassInfo> Pipeline);

struct PassTime {
  std::string Name;
  double Seconds = 0;
};

/// What -print-after-all, -opt-bisect-limit, -time-passes and -stats collect.
/// Each call of an optimizer has its own, for the whole of its source.
struct PassLog {
  std::string Dumps;
  /// A group has one entry here, and its members have theirs in MemberTimes.
  std::vector<PassTime> Times;
  std::vector<PassTime> MemberTimes = {};
  /// For each pass, the value of each of its counters.
  std::map<std::string, std::map<std::string, uint64_t>> Statistics = {};
  /// The passes that were due so far, whether or not bisection let them run.
  uint64_t NumDue = 0;

  void addTime(StringRef Name, double Seconds);
};

/// Runs each pass in turn. After an error, the result is \p Root.
const Node *runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                        PassContext &Ctx, PassLog &Log);
/// The same from within a pass, with the log of the pipeline that runs it.
const Node *runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root,
                        PassContext &Ctx);

} // namespace qopt

#endif // QOPT_PASS_PASSMANAGER_H
