//===- FileQuery.h - Runs XPath on the projection of a file ---------------===//

#ifndef QOPT_ENGINE_FILEQUERY_H
#define QOPT_ENGINE_FILEQUERY_H

#include "qopt/Analysis/Demand.h"
#include "qopt/Engine/Projector.h"

namespace qopt {

/// Threads may share one.
struct FileQuery {
  /// All that Texts demand.
  DemandGraph Wanted;
  /// That of the one text, if there is one and it has one.
  BatchPlan Plan;
  /// XPath 1.0, without comments.
  std::vector<std::string> Texts;
  /// Each text runs from each node that this selects.
  std::string Context = "/";
  std::map<std::string, std::string> Namespaces, Variables;

  struct Outcome {
    /// Whether some answer is no nodes, 0, false or an empty string.
    bool HasEmptyAnswer = false;
    /// The first entity whose text was left out, or an empty string.
    std::string UnreadEntity;
    /// Why nothing was skipped, or an empty string.
    std::string Obstacle;
    uint64_t BytesPassed = 0, BytesKept = 0, NumBatches = 0;
  };
  using Writer = function_ref<Error(StringRef)>;

  /// Gives \p Write the answers as XPathAnswer prints them, part by part and
  /// in order, from any of up to \p NumThreads threads.
  Expected<Outcome> run(const XMLSource &Source, ReadOptions Opts, Writer Write,
                        unsigned NumThreads = 1) const;
};

} // namespace qopt

#endif // QOPT_ENGINE_FILEQUERY_H
