//===- Readers.h - The readers of each schema language --------------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_READERS_H
#define QOPT_LIB_INFER_SCHEMAS_READERS_H

#include "qopt/Infer/XMLSchemas.h"

namespace qopt {

/// The most meta nodes that a schema may give.
constexpr unsigned MaxSchemaNodes = 200000;

// Each gives one node for each declaration, and does not finish the graph.
Expected<MetaGraph> readDTD(StringRef Path, ArrayRef<StringRef> Roots);
Expected<MetaGraph> readXSD(StringRef Path, ArrayRef<StringRef> Roots,
                            std::vector<Diagnostic> &Diags);

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_READERS_H
