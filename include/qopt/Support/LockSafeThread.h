//===- LockSafeThread.h - A thread that cannot drop the host's locks ------===//
//
// A POSIX lock belongs to a table of file descriptors, which the threads of a
// process normally share. To close any descriptor of a file drops all of that
// table's locks on it, and to take a lock replaces them. So a library that
// merely reads a database can cost its host committed rows.
//
// This thread has a table of its own. For locks it is another process: it is
// kept out by the host's, and it changes none of them.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SUPPORT_LOCKSAFETHREAD_H
#define QOPT_SUPPORT_LOCKSAFETHREAD_H

#include "qopt/Support/LLVM.h"
#include <condition_variable>
#include <exception>
#include <thread>

namespace qopt {

class LockSafeThread {
public:
  LockSafeThread();
  ~LockSafeThread() { stop(); }

  /// Runs \p Work on the thread, and waits. An exception comes out here. No
  /// descriptor but the three standard ones may pass between the two threads.
  void run(function_ref<void()> Work);

  /// False where the system gives a thread no table of its own.
  bool isApart() const { return IsApart; }
  /// Whether \p Path may be opened here: the thread is apart, or else the
  /// process does not have the file open.
  bool mayOpen(StringRef Path) const;

private:
  void serve();
  void stop();

  std::mutex Lock;
  std::condition_variable Changed;
  function_ref<void()> Job;
  std::exception_ptr Thrown;
  bool IsApart = false, IsStopping = false;
  std::thread Thread;
};

} // namespace qopt

#endif // QOPT_SUPPORT_LOCKSAFETHREAD_H
