//===- Tuner.h - Chooses a rewrite by timing it ---------------------------===//

#ifndef QOPT_DRIVER_TUNER_H
#define QOPT_DRIVER_TUNER_H

#include "qopt/Driver/Optimizer.h"

namespace qopt {

struct XMLInput;

struct TuneOptions {
  /// A sample document, or a database.
  std::string Data;
  /// For each query.
  unsigned Milliseconds = 1000;
  /// Those of a stylesheet.
  std::map<std::string, std::string> Parameters = {};
};

/// Like Opt.optimize(), but times the best few rewrites of each query on the
/// data, and keeps the fastest form, which may be the original. \p Registry is
/// the one that \p Opt was made with.
Expected<Result> optimizeByTiming(const Optimizer &Opt,
                                  const PassRegistry &Registry,
                                  const SourceFile &Source,
                                  const TuneOptions &Tuning);

/// What optimizeByTiming() does with a stylesheet or a Schematron schema.
Expected<Result> tuneSheet(const Optimizer &Opt, const PassRegistry &Registry,
                           const SourceFile &Source, const TuneOptions &Tuning);

/// The sheet that \p R makes of \p Source, under Options::ListsChangedFiles.
XMLInput getRunnableSheet(const SourceFile &Source, const Result &R);

} // namespace qopt

#endif // QOPT_DRIVER_TUNER_H
