//===- Turns.h - Lets threads finish their jobs in order ------------------===//

#ifndef QOPT_SUPPORT_TURNS_H
#define QOPT_SUPPORT_TURNS_H

#include <condition_variable>
#include <mutex>

namespace qopt {

/// Jobs count from 0.
class Turns {
public:
  /// Waits until all earlier jobs have passed. Returns false if one cancelled.
  bool wait(size_t Job) {
    std::unique_lock<std::mutex> Guard(Lock);
    Changed.wait(Guard, [&] { return Current == Job || IsCancelled; });
    return !IsCancelled;
  }
  bool isTurnOf(size_t Job) {
    std::lock_guard<std::mutex> Guard(Lock);
    return Current == Job && !IsCancelled;
  }
  void pass() {
    std::lock_guard<std::mutex> Guard(Lock);
    ++Current;
    Changed.notify_all();
  }
  /// A thread that fails or throws must call this, or the others wait for ever.
  void cancel() {
    std::lock_guard<std::mutex> Guard(Lock);
    IsCancelled = true;
    Changed.notify_all();
  }

private:
  std::mutex Lock;
  std::condition_variable Changed;
  size_t Current = 0;
  bool IsCancelled = false;
};

} // namespace qopt

#endif // QOPT_SUPPORT_TURNS_H
