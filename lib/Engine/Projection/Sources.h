//===- Sources.h - A document's bytes, with or without libxml2's check ----===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_SOURCES_H
#define QOPT_LIB_ENGINE_PROJECTION_SOURCES_H

#include "Engine/Projection/Window.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Engine/Projector.h"
#include <condition_variable>
#include <mutex>
#include <thread>

namespace qopt {

class StreamSource final : public ByteSource {
public:
  StreamSource(const XMLSource &Source, Progress *Meter,
               size_t ReadBytes = SIZE_MAX);

  size_t read(char *Buffer, size_t Size) override;
  bool isStalled() override { return !Stream.isReady(NoticedMilliseconds); }
  Error takeError() override;
  /// As messages name it.
  StringRef getName() const {
    return Name == "-" ? "<stdin>" : StringRef(Name);
  }

  /// Has libxml2 read \p Head and then all that is left, and build nothing.
  /// \p Pass gets each further piece, and \p GoesOn is asked during a stall.
  /// Returns the first entity whose text was left out, or an empty string.
  Expected<std::string> check(StringRef Head = "",
                              function_ref<bool(StringRef)> Pass = nullptr,
                              function_ref<bool()> GoesOn = nullptr);

private:
  std::string Name;
  InputStream Stream;
  Progress *Meter;
  size_t ReadBytes;
  uint64_t Reported = 0;
  bool HasBegun = false;
};

/// A source that cannot be read twice. A thread checks it, and hands it on. Its
/// end comes once the check is over.
class CheckedPipe final : public ByteSource {
public:
  /// \p Head has been read from \p Pipe already.
  CheckedPipe(StreamSource &Pipe, StringRef Head);
  ~CheckedPipe() override;

  size_t read(char *Buffer, size_t Size) override;
  bool isStalled() override;
  /// Waits for the check to end.
  Error takeError() override;
  /// Empty until the check is over.
  StringRef getUnreadEntity() {
    std::lock_guard<std::mutex> Guard(Lock);
    return IsOver ? StringRef(Unread) : "";
  }

private:
  void check(StreamSource &Pipe, const std::string &Head);

  std::mutex Lock;
  std::condition_variable Changed;
  std::string Queue, Unread;
  std::vector<Diagnostic> Faults;
  bool IsOver = false, IsIgnored = false, IsCancelled = false;
  std::thread Checker;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_SOURCES_H
