//===- Advice.h - What to type when a file is given in the wrong place ----===//
//
// Advice follows an error, and never causes one. So a wrong guess about a file
// cannot stop a command that would work.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_MAIN_ADVICE_H
#define QOPT_TOOLS_MAIN_ADVICE_H

#include "qopt/Support/LLVM.h"
#include <string>

namespace qopt {

/// Where a command line names a file.
enum class Place {
  /// The input of qopt-opt or qopt-run.
  Query,
  /// An input of qopt-lint, which may also be a folder or an XML schema.
  Rules,
  Schema,
  Meta,
  /// -data, -tune or -samples.
  Data,
  /// What `qopt-meta infer` reads.
  Source,
  /// What the other commands of qopt-meta read.
  Subject
};

/// Prints a note on the first of \p Paths that does not belong at \p Where.
void adviseOnFiles(Place Where, ArrayRef<std::string> Paths);

} // namespace qopt

#endif // QOPT_TOOLS_MAIN_ADVICE_H
