//===- Progress.h - A line that shows how far long work is ----------------===//

#ifndef QOPT_SUPPORT_PROGRESS_H
#define QOPT_SUPPORT_PROGRESS_H

#include "qopt/Support/LLVM.h"
#include <chrono>
#include <mutex>
#include <string>

namespace qopt {

/// Redraws one line on a terminal, once the work has taken a noticeable time,
/// and wipes it at the end. On any other stream it shows nothing. Threads may
/// share one.
class Progress {
public:
  Progress(raw_ostream &OS, std::string Activity, uint64_t Total);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();

  void advance(uint64_t Units, StringRef Item);
  /// Makes room for other output.
  void wipe();

private:
  raw_ostream &OS;
  std::string Activity;
  uint64_t Total;
  uint64_t Done = 0;
  bool Enabled;
  bool Drawn = false;
  std::chrono::steady_clock::time_point NextDraw;
  std::mutex Lock;
};

} // namespace qopt

#endif // QOPT_SUPPORT_PROGRESS_H
