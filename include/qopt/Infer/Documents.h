//===- Documents.h - Meta-levels from documents, and checks ---------------===//

#ifndef QOPT_INFER_DOCUMENTS_H
#define QOPT_INFER_DOCUMENTS_H

#include "qopt/Meta/Graph.h"
#include "qopt/Support/Diagnostics.h"
#include <optional>

namespace qopt {

/// A file, "-" for standard input, or a document in memory.
struct XMLSource {
  std::string Name;
  std::optional<StringRef> Bytes = std::nullopt;
};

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

} // namespace qopt

#endif // QOPT_INFER_DOCUMENTS_H
