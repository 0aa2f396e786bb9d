//===- Threads.h - Threads that survive a lack of memory ------------------===//

#ifndef QOPT_SUPPORT_THREADS_H
#define QOPT_SUPPORT_THREADS_H

#include "qopt/Support/LLVM.h"

namespace qopt {

/// Makes sure that this thread can throw. In a library that was loaded late,
/// the first throw allocates thread-local data, and glibc ends the process if
/// that fails. Returns false if memory is that short already.
bool prepareThreadToThrow();

/// Calls \p Work with 0 on this thread, and with each other number below
/// \p Count on a new one, as far as threads can be had. An exception comes out
/// here, once all have ended.
void runOnThreads(unsigned Count, function_ref<void(unsigned)> Work);

} // namespace qopt

#endif // QOPT_SUPPORT_THREADS_H
