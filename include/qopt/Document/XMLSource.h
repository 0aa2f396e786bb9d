//===- XMLSource.h - Where a document comes from --------------------------===//

#ifndef QOPT_DOCUMENT_XMLSOURCE_H
#define QOPT_DOCUMENT_XMLSOURCE_H

#include "qopt/Support/LLVM.h"
#include <optional>
#include <string>

struct _xmlNode;

namespace qopt {

/// A file, "-" for standard input, or a document in memory.
struct XMLSource {
  std::string Name;
  /// Absent for a file, and empty for a tree.
  std::optional<StringRef> Bytes = std::nullopt;
  const _xmlNode *Tree = nullptr;

  /// The document that holds \p Node, or, if none does, the topmost element
  /// above it. The host's own copy of libxml2 may have built it.
  static XMLSource fromTree(const _xmlNode *Node);
};

} // namespace qopt

#endif // QOPT_DOCUMENT_XMLSOURCE_H
