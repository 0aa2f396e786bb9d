//===- Fuzzers.h - What the libFuzzer targets share -----------------------===//

#ifndef QOPT_TEST_FUZZERS_FUZZERS_H
#define QOPT_TEST_FUZZERS_FUZZERS_H

#include "qopt/Support/LLVM.h"

namespace qopt {

/// Reports \p What and \p Text as a finding, unless \p Holds.
void require(bool Holds, StringRef What, StringRef Text);

void fuzzSkipper(StringRef Bytes);

} // namespace qopt

#endif // QOPT_TEST_FUZZERS_FUZZERS_H
