//===- LockSafeThread.cpp - A thread that cannot drop the host's locks ----===//

#include "qopt/Support/LockSafeThread.h"
#include "qopt/Support/Threads.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/FileSystem.h"
#include <csignal>
#include <sched.h>
#include <unistd.h>
#include <utility>

using namespace qopt;

/// Containers often forbid unshare(), and close_range() needs Linux 5.9.
static bool takeOwnDescriptorTable() {
#ifdef CLOSE_RANGE_UNSHARE
  if (close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_UNSHARE) == 0)
    return true;
#endif
#ifdef CLONE_FILES
  return unshare(CLONE_FILES) == 0;
#else
  return false;
#endif
}

LockSafeThread::LockSafeThread() {
  // The host's signal handlers would find the wrong descriptors here.
  sigset_t All, Before;
  sigfillset(&All);
  pthread_sigmask(SIG_SETMASK, &All, &Before);
  auto Restore = llvm::make_scope_exit(
      [&] { pthread_sigmask(SIG_SETMASK, &Before, nullptr); });
  Thread = std::thread([this] { serve(); });
  bool IsReady = false;
  run([&] {
    IsReady = prepareThreadToThrow();
    IsApart = takeOwnDescriptorTable();
  });
  if (!IsReady) {
    stop();
    throw std::bad_alloc();
  }
}

void LockSafeThread::stop() {
  {
    std::lock_guard<std::mutex> Held(Lock);
    IsStopping = true;
  }
  Changed.notify_all();
  Thread.join();
}

void LockSafeThread::serve() {
  std::unique_lock<std::mutex> Held(Lock);
  while (true) {
    Changed.wait(Held, [&] { return Job || IsStopping; });
    if (!Job)
      return;
    try {
      Job();
    } catch (...) {
      Thrown = std::current_exception();
    }
    Job = nullptr;
    Changed.notify_all();
  }
}

void LockSafeThread::run(function_ref<void()> Work) {
  std::unique_lock<std::mutex> Held(Lock);
  Job = Work;
  Changed.notify_all();
  Changed.wait(Held, [&] { return !Job; });
  if (Thrown)
    std::rethrow_exception(std::exchange(Thrown, nullptr));
}

bool LockSafeThread::mayOpen(StringRef Path) const {
  if (IsApart)
    return true;
  std::error_code EC;
  for (llvm::sys::fs::directory_iterator Each("/dev/fd", EC), End;
       !EC && Each != End; Each.increment(EC))
    if (llvm::sys::fs::equivalent(Each->path(), Path))
      return false;
  return !EC;
}
