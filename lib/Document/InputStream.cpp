//===- InputStream.cpp - The bytes of a document, decompressed ------------===//

#include "qopt/Document/InputStream.h"
#include "Document/Decompressor.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/Errno.h"
#include <cstring>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

using namespace qopt;

/// One read from a file. Larger ones are no faster.
static constexpr size_t InputBlockBytes = 64U << 10;
/// Any size below the 4 GB that a decompressor can count.
static constexpr size_t MaxDecodedBytes = 1U << 30;
/// A tar file's first header, which holds the last of the signatures below.
static constexpr size_t ArchiveHeadBytes = 512;

/// What \p Head begins, if that is a format that is known and not read.
static StringRef findUnreadFormat(StringRef Head) {
  static constexpr struct {
    size_t Offset;
    llvm::StringLiteral Signature, Name;
  } Formats[] = {
      {0, "PK\x03\x04", "a zip archive"},
      {0, "PK\x05\x06", "a zip archive"},
      {0, "PK\x07\x08", "a zip archive"},
      {0, "7z\xBC\xAF\x27\x1C", "a 7z archive"},
      {0, "Rar!\x1A\x07", "a RAR archive"},
      {0, "!<arch>\n", "an ar archive"},
      {0, "\x28\xB5\x2F\xFD", "compressed with zstd"},
      {0, "\x04\x22\x4D\x18", "compressed with lz4"},
      {0, "LZIP", "compressed with lzip"},
      {0, "\x1F\x9D", "compressed with compress"},
      {0, llvm::StringLiteral::withInnerNUL("\x5D\0\0"),
       "compressed with lzma"},
      // As POSIX and GNU write it. No XML has a NUL after a letter and a blank.
      {257, llvm::StringLiteral::withInnerNUL("ustar\0"), "a tar archive"},
      {257, llvm::StringLiteral::withInnerNUL("ustar  \0"), "a tar archive"},
  };
  for (const auto &Format : Formats)
    if (Head.substr(Format.Offset).starts_with(Format.Signature))
      return Format.Name;
  return "";
}

bool qopt::isPacked(StringRef Bytes) {
  return Decompressor::create(Bytes) || !findUnreadFormat(Bytes).empty();
}

static std::string describeReadError() {
  return "cannot read the file: " + llvm::sys::StrError();
}

InputStream InputStream::open(StringRef Path) {
  if (Error E = refuseDatabaseFile(Path))
    return {-1, "", takeDiagnostics(std::move(E)).front().Message};
  int File = Path == "-" ? dup(STDIN_FILENO)
                         : ::open(Path.str().c_str(), O_RDONLY | O_CLOEXEC);
  return {File, "", File < 0 ? describeReadError() : ""};
}

InputStream InputStream::fromBytes(StringRef Bytes) { return {-1, Bytes, ""}; }

InputStream InputStream::fromPieces(PieceReader Next) {
  return InputStream(std::move(Next));
}

InputStream::InputStream(PieceReader Next)
    : File(-1), Pieces(std::move(Next)) {}

InputStream::InputStream(int File, StringRef Bytes, std::string Failure)
    : File(File), Stored(Bytes), Failure(std::move(Failure)) {
  fill(ArchiveHeadBytes);
  Decoder = Decompressor::create(Stored);
  Head.resize(ArchiveHeadBytes);
  Head.resize(decode(Head.data(), Head.size()));
  StringRef Format = findUnreadFormat(Head);
  if (Format.empty())
    Pending = Head;
  else
    this->Failure = ("this file is " + Format +
                     "; unpack it first, since qopt reads only XML that is "
                     "plain or compressed with gzip, xz or bzip2")
                        .str();
}

InputStream::~InputStream() {
  if (File >= 0)
    close(File);
}

size_t InputStream::readFile(char *Buffer, size_t Size) {
  ssize_t Count = llvm::sys::RetryAfterSignal(-1, ::read, File, Buffer, Size);
  if (Count < 0)
    Failure = describeReadError();
  if (Count <= 0) {
    close(std::exchange(File, -1));
    return 0;
  }
  BytesRead += Count;
  return Count;
}

bool InputStream::fill(size_t Least) {
  if (Pieces && Stored.empty())
    Stored = Pieces();
  if (File < 0 || Stored.size() >= Least)
    return !Stored.empty();
  if (!Block)
    Block.reset(new char[InputBlockBytes]);
  size_t Size = Stored.size();
  if (Size)
    std::memmove(Block.get(), Stored.data(), Size);
  while (Size < Least && File >= 0)
    Size += readFile(Block.get() + Size, InputBlockBytes - Size);
  Stored = StringRef(Block.get(), Size);
  return Size > 0;
}

void InputStream::startNextStream() {
  // xz and tape drives pad with zeros. Like gzip, ignore other trailing bytes.
  while (fill(1) && Stored.front() == '\0')
    Stored = Stored.ltrim('\0');
  fill(Decompressor::SignatureBytes);
  Decoder = Decompressor::create(Stored);
  HasEnded = !Decoder;
}

size_t InputStream::decode(char *Buffer, size_t Size, bool MayStop) {
  llvm::MutableArrayRef<char> Room(Buffer, Size);
  while (!Room.empty() && !HasEnded && Failure.empty()) {
    if (MayStop && Room.size() < Size && !isReady(0))
      break;
    bool HasMore = fill(1);
    if (!Decoder) {
      StringRef Piece = Stored.take_front(Room.size());
      std::copy(Piece.begin(), Piece.end(), Room.begin());
      Stored = Stored.drop_front(Piece.size());
      Room = Room.drop_front(Piece.size());
      HasEnded = !HasMore;
      continue;
    }
    StringRef In = Stored.take_front(InputBlockBytes);
    llvm::MutableArrayRef<char> Out =
        Room.take_front(std::min(Room.size(), MaxDecodedBytes));
    size_t Offered = In.size(), Free = Out.size();
    Decompressor::Status Status = Decoder->run(In, Out);
    Stored = Stored.drop_front(Offered - In.size());
    Room = Room.drop_front(Free - Out.size());
    if (Status == Decompressor::Ended)
      startNextStream();
    else if (Status == Decompressor::OutOfMemory)
      Failure = "out of memory";
    else if (Failure.empty() && (Status == Decompressor::Damaged ||
                                 (!HasMore && Out.size() == Free)))
      Failure =
          ("the " + Decoder->getFormat() + " data is cut off or damaged").str();
  }
  return Size - Room.size();
}

size_t InputStream::read(char *Buffer, size_t Size) {
  StringRef Piece = Pending.take_front(Size);
  std::copy(Piece.begin(), Piece.end(), Buffer);
  Pending = Pending.drop_front(Piece.size());
  return Piece.size() + decode(Buffer + Piece.size(), Size - Piece.size());
}

bool InputStream::isReady(int Milliseconds) const {
  if (File < 0 || HasEnded || !Pending.empty() || !Stored.empty())
    return true;
  pollfd Wanted = {File, POLLIN, 0};
  return llvm::sys::RetryAfterSignal(-1, poll, &Wanted, 1, Milliseconds) != 0;
}

size_t InputStream::readSome(char *Buffer, size_t Size) {
  if (!Pending.empty())
    return read(Buffer, std::min(Size, Pending.size()));
  if (Decoder || HasEnded || File < 0 || !Failure.empty())
    return decode(Buffer, Size, /*MayStop=*/true);
  return Stored.empty() ? readFile(Buffer, Size)
                        : decode(Buffer, std::min(Size, Stored.size()));
}
