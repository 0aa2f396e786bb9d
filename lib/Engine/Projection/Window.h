//===- Window.h - The bytes of a document that are in view ----------------===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_WINDOW_H
#define QOPT_LIB_ENGINE_PROJECTION_WINDOW_H

#include "qopt/Support/LLVM.h"
#include <vector>

namespace qopt {

class ByteSource {
public:
  virtual ~ByteSource() = default;

  /// Waits until it has some bytes. 0 means the end, or a failure.
  virtual size_t read(char *Buffer, size_t Size) = 0;
  /// Whether no bytes come for so long that a person would notice.
  virtual bool isStalled() = 0;
  /// Why the bytes have ended, if they should not have.
  virtual Error takeError() = 0;

protected:
  static constexpr int NoticedMilliseconds = 100;
};

/// A `>` follows the bytes, and then the padding that a Scanner needs.
class Window {
public:
  explicit Window(size_t Size);

  /// Drops what is before At, and adds more. Returns false at the end.
  bool refill(ByteSource &Source);
  /// How many bytes of the document come before \p Place.
  uint64_t getOffset(const char *Place) const {
    return Dropped + (Place - Bytes.data());
  }
  size_t getUsualSize() const { return UsualSize; }
  StringRef getRest() const { return {At, size_t(End - At)}; }

  const char *At, *End;

private:
  size_t UsualSize;
  std::vector<char> Bytes;
  uint64_t Dropped = 0;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_WINDOW_H
