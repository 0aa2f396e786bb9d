//===- SQLTrial.h - One SQL query, rewritten and run in both forms --------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SQLTRIAL_H
#define QOPT_TOOLS_QOPT_FUZZ_SQLTRIAL_H

#include "SQLJudge.h"
#include "qopt/Driver/Optimizer.h"
#include <set>

namespace qopt {

/// A query, the options to rewrite it with, and where to run both forms.
struct SQLTrial {
  std::string Query;
  Options Opts;
  Resources Data;
  /// Other data that the rewrite must hold for. It may be null.
  std::shared_ptr<Database> Twin;
  /// Whether qopt is told the values of the parameters.
  bool BindsValues = false;

  struct Verdict {
    bool IsValid = false, HasAnswer = false, IsRewritten = false;
    std::string Rewritten, Fault;
    bool IsInTwin = false;
    /// The kinds of rewrite that were made, of those that a hunt counts.
    std::set<std::string> Rewrites;
  };
  Verdict judge() const;
  std::string getFlags() const;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SQLTRIAL_H
