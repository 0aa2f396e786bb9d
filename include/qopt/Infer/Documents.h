//===- Documents.h - Meta-levels from documents, and checks ---------------===//

#ifndef QOPT_INFER_DOCUMENTS_H
#define QOPT_INFER_DOCUMENTS_H

#include "qopt/Document/XMLSource.h"
#include "qopt/Meta/Graph.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

struct InferOptions {
  bool KeepValues = true;
  /// Where to show progress, if it is a terminal.
  raw_ostream *ProgressStream = nullptr;
};

/// The tightest meta-level that describes all of \p Sources. One of them that
/// is itself an inferred meta-level adds the documents that it came from.
/// Warnings go to \p Diags.
Expected<MetaGraph> inferMetaGraph(ArrayRef<XMLSource> Sources,
                                   const InferOptions &Opts,
                                   std::vector<Diagnostic> &Diags);

struct CheckOptions {
  /// The attribute in which an element names its meta node, if any.
  std::string MuAttribute;
  raw_ostream *ProgressStream = nullptr;
};

/// Returns an error for each fact of \p Graph that a document breaks, named
/// "not-described", and for each document that cannot be read.
std::vector<Diagnostic> checkDocuments(const MetaGraph &Graph,
                                       ArrayRef<XMLSource> Sources,
                                       const CheckOptions &Opts = {});

/// Checks one tree after another, and keeps what it has learned of their names,
/// which on a small tree is most of the work. Threads may share it.
class TreeChecker {
public:
  TreeChecker();
  ~TreeChecker();

  /// As checkDocuments(). Each call must bring the same graph and options.
  std::vector<Diagnostic> check(const MetaGraph &Graph, const XMLSource &Tree,
                                const CheckOptions &Opts);

private:
  struct State;
  std::mutex Lock;
  std::unique_ptr<State> Idle;
};

} // namespace qopt

#endif // QOPT_INFER_DOCUMENTS_H
