//===- Decompressor.h - One face for ISA-L, zlib, liblzma and libbz2 ------===//

#ifndef QOPT_LIB_DOCUMENT_DECOMPRESSOR_H
#define QOPT_LIB_DOCUMENT_DECOMPRESSOR_H

#include "qopt/Support/LLVM.h"
#include <memory>

namespace qopt {

/// Decodes one compressed stream. A file may hold several, end to end.
class Decompressor {
public:
  enum Status { GoesOn, Ended, Damaged, OutOfMemory };

  /// For the format that \p Head begins in, or null.
  static std::unique_ptr<Decompressor> create(StringRef Head,
                                              bool AvoidsISAL = false);
  /// Enough of a stream for create().
  static constexpr size_t SignatureBytes = 6;

  Decompressor() = default;
  Decompressor(const Decompressor &) = delete;
  Decompressor &operator=(const Decompressor &) = delete;
  virtual ~Decompressor() = default;

  virtual StringRef getFormat() const = 0;
  /// Drops what it has read from \p In, and what it has filled from \p Out.
  /// Each must be shorter than 4 GB.
  virtual Status run(StringRef &In, llvm::MutableArrayRef<char> &Out) = 0;
};

} // namespace qopt

#endif // QOPT_LIB_DOCUMENT_DECOMPRESSOR_H
