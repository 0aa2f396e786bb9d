//===- GraphFile.h - A meta-level as an XML file --------------------------===//
//
// docs/meta-levels.md defines both forms: qopt's own, and the paper's, in which
// the meta-level looks like a document.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_GRAPHFILE_H
#define QOPT_META_GRAPHFILE_H

#include "qopt/Meta/Graph.h"

namespace qopt {

constexpr llvm::StringLiteral MetaFileURI = "urn:qopt:meta-level";
constexpr unsigned MetaFileVersion = 1;

/// Reads either form.
Expected<MetaGraph> loadMetaGraph(StringRef Path);
Expected<MetaGraph> parseMetaGraph(StringRef Name, StringRef Bytes);

/// Whether the file begins as one in qopt's own form does.
bool isMetaGraphFile(StringRef Path);

/// Writes qopt's own form.
std::string printMetaGraph(const MetaGraph &Graph);

/// Graphviz, with one box for each node.
std::string drawMetaGraph(const MetaGraph &Graph);

} // namespace qopt

#endif // QOPT_META_GRAPHFILE_H
