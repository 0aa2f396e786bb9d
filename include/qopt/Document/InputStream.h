//===- InputStream.h - The bytes of a document, decompressed --------------===//
//
// gzip, xz and bzip2 are told by their first bytes, never by a file's name.
// Archives and other forms of compression get an error that names them.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DOCUMENT_INPUTSTREAM_H
#define QOPT_DOCUMENT_INPUTSTREAM_H

#include "qopt/Support/LLVM.h"
#include <functional>
#include <memory>
#include <string>

namespace qopt {

class Decompressor;

/// Whether \p Bytes begin as a compressed file or an archive does.
bool isPacked(StringRef Bytes);

class InputStream {
public:
  /// Reads the file, or standard input for "-".
  static InputStream open(StringRef Path);
  /// \p Bytes must outlive the stream.
  static InputStream fromBytes(StringRef Bytes);
  /// Takes piece after piece from \p Next, up to an empty one, and as they are.
  /// Each must live until the next call.
  using PieceReader = std::function<StringRef()>;
  static InputStream fromPieces(PieceReader Next);
  InputStream(const InputStream &) = delete;
  InputStream &operator=(const InputStream &) = delete;
  ~InputStream();

  /// Returns how many bytes it wrote. Fewer than \p Size mean the end, or a
  /// failure.
  size_t read(char *Buffer, size_t Size);
  /// Likewise, but does not wait for more once it has some. 0 means the end, or
  /// a failure.
  size_t readSome(char *Buffer, size_t Size);
  /// Whether readSome() would return at once, or comes to within that time.
  bool isReady(int Milliseconds) const;
  /// Why reading has stopped early, or an empty string.
  StringRef getFailure() const { return Failure; }
  /// The bytes that were taken from a file, as it stores them.
  uint64_t getBytesRead() const { return BytesRead; }

private:
  InputStream(int File, StringRef Bytes, std::string Failure);
  explicit InputStream(PieceReader Next);
  /// One read from the file. Closes it at its end.
  size_t readFile(char *Buffer, size_t Size);
  /// Makes Stored hold \p Least bytes, if there are as many. Returns whether it
  /// holds any.
  bool fill(size_t Least);
  size_t decode(char *Buffer, size_t Size, bool MayStop = false);
  void startNextStream();

  int File;
  PieceReader Pieces;
  std::unique_ptr<char[]> Block;
  /// What is not yet decoded.
  StringRef Stored;
  std::unique_ptr<Decompressor> Decoder;
  /// The first decoded bytes, and those of them that are not yet handed out.
  std::string Head;
  StringRef Pending;
  std::string Failure;
  uint64_t BytesRead = 0;
  bool HasEnded = false;
};

} // namespace qopt

#endif // QOPT_DOCUMENT_INPUTSTREAM_H
