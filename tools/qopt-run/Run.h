//===- Run.h - What qopt-run is asked to do -------------------------------===//

#ifndef QOPT_TOOLS_QOPT_RUN_RUN_H
#define QOPT_TOOLS_QOPT_RUN_RUN_H

#include "Main/CommandLine.h"
#include "qopt/Document/XMLSource.h"
#include "qopt/Driver/Demands.h"
#include "qopt/Driver/Tuner.h"
#include "qopt/Engine/DocumentGraph.h"
#include "llvm/Support/MemoryBuffer.h"

namespace qopt {

struct RunRequest {
  /// They name the language.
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
  Trust Trusted = Trust::Nothing;
  /// Under -project, where the projection goes.
  std::optional<std::string> Projection = std::nullopt;
  /// For a database, the schema.
  Resources Loaded = {};
};

/// Each returns the exit status.
Expected<int> runOnDatabase(RunRequest &Request);
Expected<int> runOnXML(RunRequest &Request);
Expected<int> runSheet(const RunRequest &Request, bool IsSchematron);
Expected<int> runXPath(const RunRequest &Request, XMLTree Document,
                       StringRef Rewritten);
/// Runs XPath on the projection of each -data. Gives no status if the query is
/// one for runXPath(), whose error it will draw.
Expected<std::optional<int>>
runOnProjections(const RunRequest &Request,
                 const std::shared_ptr<const MetaGraph> &Given);
/// -project.
Error writeProjectedFile(const RunRequest &Request,
                         const std::shared_ptr<const MetaGraph> &Given);
/// The projection of \p Path for the request's program, for another engine.
Error projectForOthers(const RunRequest &Request,
                       const std::shared_ptr<const MetaGraph> &Given,
                       const std::string &Path,
                       function_ref<Error(StringRef)> Write);
/// For a meter. A file that is not trusted is checked first, and read again.
uint64_t countBytesToRead(ArrayRef<std::string> Paths, const ReadOptions &How);
/// \p Graph describes the document, or is null.
Expected<int> runRPQ(const RunRequest &Request, const DocumentGraph &Document,
                     const MetaGraph *Graph, StringRef Rewritten);

/// The meta-level that holds for \p Document: \p Given, or null after a warning
/// if that does not. If none is given, it is inferred.
Expected<std::shared_ptr<const MetaGraph>>
chooseGraph(const Options &Opts, const std::shared_ptr<const MetaGraph> &Given,
            const XMLSource &Document);
/// The same, but it prints nothing but progress, to \p ProgressStream.
Expected<std::shared_ptr<const MetaGraph>>
chooseGraph(const Options &Opts, const std::shared_ptr<const MetaGraph> &Given,
            const XMLSource &Document, std::vector<Diagnostic> &Diags,
            raw_ostream *ProgressStream);

/// A document that can be read more than once: a pipe is held in memory.
struct HeldDocument {
  XMLSource Source;
  std::unique_ptr<llvm::MemoryBuffer> Bytes = nullptr;

  static bool isPipe(const std::string &Path);
  static Expected<HeldDocument> open(const std::string &Path);
};

/// \p Query with a blank for each comment, since libxml2 knows none.
std::string dropXPathComments(StringRef Query);
/// The queries in \p Text, without comments.
std::vector<std::string> splitXPaths(StringRef Text, bool EachLine);
/// The value of each variable that -param binds.
Expected<std::map<std::string, std::string>>
getXPathVariables(const RunRequest &Request);

/// Times both forms in turns, and returns a line on the best time of each.
Expected<std::string> compareTimes(const RunRequest &Request,
                                   function_ref<Error()> Original,
                                   function_ref<Error()> Rewritten);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_RUN_RUN_H
