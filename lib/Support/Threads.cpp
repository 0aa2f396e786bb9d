//===- Threads.cpp - Threads that survive a lack of memory ----------------===//

#include "qopt/Support/Threads.h"
#include <atomic>
#include <cstdlib>
#include <exception>
#include <shared_mutex>
#include <thread>
#include <vector>

using namespace qopt;

bool qopt::prepareThreadToThrow() {
  // Far more than the thread-local data of the C++ library takes.
  constexpr size_t Room = 16 << 10;
  void *volatile Trial = std::malloc(Room);
  if (!Trial)
    return false;
  std::free(Trial);
  [[maybe_unused]] volatile int Touched = std::uncaught_exceptions();
  return true;
}

void qopt::runOnThreads(unsigned Count, function_ref<void(unsigned)> Work) {
  std::vector<std::exception_ptr> Thrown(Count);
  auto Run = [&](unsigned Number) {
    try {
      Work(Number);
    } catch (...) {
      Thrown[Number] = std::current_exception();
    }
  };
  // Threads prepare one by one, and before any work takes memory from them.
  std::shared_mutex Gate;
  std::atomic<unsigned> NumPrepared = 0;
  std::vector<std::thread> Threads;
  Threads.reserve(Count);
  Gate.lock();
  for (unsigned Number = 1; Number < Count; ++Number) {
    try {
      Threads.emplace_back([&, Number] {
        bool IsReady = prepareThreadToThrow();
        ++NumPrepared;
        std::shared_lock<std::shared_mutex> Passed(Gate);
        if (IsReady)
          Run(Number);
      });
    } catch (const std::exception &) {
      break;
    }
    while (NumPrepared < Number)
      std::this_thread::yield();
  }
  Gate.unlock();
  Run(0);
  for (std::thread &Thread : Threads)
    Thread.join();
  for (const std::exception_ptr &Each : Thrown)
    if (Each)
      std::rethrow_exception(Each);
}
