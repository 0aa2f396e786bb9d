//===- Progress.cpp - A line that shows how far long work is --------------===//

#include "qopt/Support/Progress.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// Often enough to look alive, and too seldom to cost time.
static constexpr std::chrono::milliseconds RedrawInterval(150);
/// With the words before it, a file's name must fit in 80 columns: a line that
/// wraps cannot be wiped.
static constexpr unsigned MaxItemBytes = 48;
/// Goes back to the start of the line, and erases to its end.
static constexpr const char *WipeLine = "\r\x1B[K";

Progress::Progress(raw_ostream &OS, std::string Activity, uint64_t Total)
    : OS(OS), Activity(std::move(Activity)), Total(Total),
      Enabled(OS.is_displayed()),
      NextDraw(std::chrono::steady_clock::now() + RedrawInterval) {}

Progress::~Progress() { wipe(); }

void Progress::wipe() {
  std::lock_guard<std::mutex> Guard(Lock);
  if (std::exchange(Drawn, false))
    OS << WipeLine;
}

void Progress::advance(uint64_t Units, StringRef Item) {
  if (!Enabled)
    return;
  std::lock_guard<std::mutex> Guard(Lock);
  Done += Units;
  auto Now = std::chrono::steady_clock::now();
  if (Now < NextDraw)
    return;
  NextDraw = Now + RedrawInterval;
  Drawn = true;
  OS << WipeLine << Activity << ' ';
  if (Total)
    OS << std::min<uint64_t>(Done * 100 / Total, 100) << "% ";
  OS << abbreviate(llvm::sys::path::filename(Item), MaxItemBytes);
  OS.flush();
}
