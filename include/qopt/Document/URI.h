//===- URI.h - The local file that a reference names ----------------------===//

#ifndef QOPT_DOCUMENT_URI_H
#define QOPT_DOCUMENT_URI_H

#include "qopt/Support/LLVM.h"
#include <optional>
#include <string>

namespace qopt {

/// The regular file that the URI \p Reference in the file \p From names, by
/// itself or through the XML catalogues. Never anything on the network.
std::optional<std::string> findLocalFile(StringRef From, StringRef Reference);

/// \p Path made absolute and free of dots, by its text alone.
std::string getAbsolutePath(StringRef Path);

/// \p Path made absolute and free of links, so that one file has one name.
std::string getCanonicalPath(StringRef Path);

} // namespace qopt

#endif // QOPT_DOCUMENT_URI_H
