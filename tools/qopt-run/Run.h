//===- Run.h - What qopt-run is asked to do -------------------------------===//

#ifndef QOPT_TOOLS_QOPT_RUN_RUN_H
#define QOPT_TOOLS_QOPT_RUN_RUN_H

#include "Main/CommandLine.h"
#include "qopt/Document/XMLSource.h"
#include "qopt/Driver/Tuner.h"
#include "qopt/Engine/DocumentGraph.h"

namespace qopt {

struct RunRequest {
  Options Opts;
  const PassRegistry &Registry;
  const SourceFile &Source;
  /// Each -data; there is at least one.
  std::vector<std::string> Data;
  /// Each -param.
  std::vector<std::string> Parameters;
  bool Compare = false;
  /// -repeat, or 0 if it was not given.
  unsigned Repeat = 0;
  /// -with, or empty.
  std::string Rival;
  ReferenceOptions References = {};
  /// Under -tune. Without data of its own, it takes each -data.
  std::optional<TuneOptions> Tuning = std::nullopt;
};

/// Each returns the exit status.
Expected<int> runOnDatabase(RunRequest &Request);
Expected<int> runOnXML(RunRequest &Request);
Expected<int> runSheet(const RunRequest &Request, bool IsSchematron);
Expected<int> runXPath(const RunRequest &Request, XMLTree Document,
                       StringRef Rewritten);
/// \p Graph describes the document, or is null.
Expected<int> runRPQ(const RunRequest &Request, const DocumentGraph &Document,
                     const MetaGraph *Graph, StringRef Rewritten);

/// The meta-level that holds for \p Document: \p Given, or null after a warning
/// if that does not. If none is given, it is inferred.
Expected<std::shared_ptr<const MetaGraph>>
chooseGraph(const Options &Opts, const std::shared_ptr<const MetaGraph> &Given,
            const XMLSource &Document);

/// Times both forms in turns, and returns a line on the best time of each.
Expected<std::string> compareTimes(const RunRequest &Request,
                                   function_ref<Error()> Original,
                                   function_ref<Error()> Rewritten);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_RUN_RUN_H
