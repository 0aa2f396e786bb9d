//===- Run.h - What qopt-run is asked to do -------------------------------===//

#ifndef QOPT_TOOLS_QOPT_RUN_RUN_H
#define QOPT_TOOLS_QOPT_RUN_RUN_H

#include "Main/CommandLine.h"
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
};

/// Each returns the exit status.
Expected<int> runOnDatabase(RunRequest &Request);
Expected<int> runOnXML(RunRequest &Request);
Expected<int> runXPath(const RunRequest &Request, XMLTree Document,
                       StringRef Rewritten);
/// \p Graph describes the document, or is null.
Expected<int> runRPQ(const RunRequest &Request, const DocumentGraph &Document,
                     const MetaGraph *Graph, StringRef Rewritten);

/// Times both forms in turns, and returns a line on the best time of each.
Expected<std::string> compareTimes(const RunRequest &Request,
                                   function_ref<Error()> Original,
                                   function_ref<Error()> Rewritten);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_RUN_RUN_H
