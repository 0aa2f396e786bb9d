//===- Workers.h - Reads many documents on all cores ----------------------===//

#ifndef QOPT_LIB_INFER_XML_WORKERS_H
#define QOPT_LIB_INFER_XML_WORKERS_H

#include "qopt/Document/XMLReader.h"
#include "qopt/Infer/Documents.h"

namespace qopt {

unsigned countWorkers(size_t NumSources);

/// Calls \p Read once for each source, with the number of the thread, below
/// countWorkers(), and that thread's reader. Returns what \p Read and the
/// readers report, in the order of the sources.
std::vector<Diagnostic> readInParallel(
    ArrayRef<XMLSource> Sources, StringRef Activity,
    raw_ostream *ProgressStream,
    function_ref<Error(unsigned, XMLReader &, const XMLSource &)> Read);

} // namespace qopt

#endif // QOPT_LIB_INFER_XML_WORKERS_H
