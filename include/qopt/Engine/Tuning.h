//===- Tuning.h - Finds the fastest form of a query by timing it ----------===//

#ifndef QOPT_ENGINE_TUNING_H
#define QOPT_ENGINE_TUNING_H

#include "qopt/Pass/Options.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

/// One way to write a query.
struct QueryForm {
  std::string Text;
  /// The cost model's nanoseconds for XPath, and 0 for SQL.
  double Estimate = 0;
  bool Failed = false;
};

/// An engine with sample data in it.
class TestBench {
public:
  virtual ~TestBench() = default;

  static Expected<std::unique_ptr<TestBench>> openDocument(StringRef Path,
                                                           const Options &Opts);
  static Expected<std::unique_ptr<TestBench>> openTables(StringRef Source,
                                                         const Options &Opts);

  /// Runs a query to its end, or for \p Seconds if the engine can be stopped.
  virtual Error run(const std::string &Query, double Seconds) = 0;
  /// How many seeds of the Chooser are worth trying.
  virtual unsigned getNumSeeds() const = 0;
};

/// Has \p Compile rewrite the query at \p Range under variations of \p Opts,
/// and returns the form that runs fastest, which may be the original. Timing
/// takes about \p Milliseconds.
Expected<std::string>
findFastestForm(TestBench &Bench, unsigned Milliseconds, const Options &Opts,
                function_ref<Expected<QueryForm>(Options)> Compile,
                SourceRange Range, DiagnosticEngine &Diags);

} // namespace qopt

#endif // QOPT_ENGINE_TUNING_H
