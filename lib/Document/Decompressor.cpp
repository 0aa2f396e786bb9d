//===- Decompressor.cpp - One face for ISA-L, zlib, liblzma and libbz2 ----===//

#include "Document/Decompressor.h"
#include "qopt/Support/SharedLibrary.h"
#include <bzlib.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zlib.h>

using namespace qopt;

/// Runs \p Decode on \p Stream. The libraries name its fields alike.
template <typename StreamT, typename FnT>
static auto decodeBetween(StreamT &Stream, StringRef &In,
                          llvm::MutableArrayRef<char> &Out, FnT Decode) {
  Stream.next_in =
      reinterpret_cast<decltype(Stream.next_in)>(const_cast<char *>(In.data()));
  Stream.avail_in = In.size();
  Stream.next_out = reinterpret_cast<decltype(Stream.next_out)>(Out.data());
  Stream.avail_out = Out.size();
  auto Code = Decode();
  In = In.take_back(Stream.avail_in);
  Out = Out.take_back(Stream.avail_out);
  return Code;
}

namespace {
class GzipDecompressor final : public Decompressor {
public:
  // Adding 16 to the size of the window asks for gzip's header.
  GzipDecompressor() : IsReady(inflateInit2(&Stream, 16 + MAX_WBITS) == Z_OK) {}
  ~GzipDecompressor() override { inflateEnd(&Stream); }

  StringRef getFormat() const override { return "gzip"; }
  Status run(StringRef &In, llvm::MutableArrayRef<char> &Out) override {
    if (!IsReady)
      return OutOfMemory;
    switch (decodeBetween(Stream, In, Out,
                          [&] { return inflate(&Stream, Z_NO_FLUSH); })) {
    case Z_OK:
    case Z_BUF_ERROR:
      return GoesOn;
    case Z_STREAM_END:
      return Ended;
    case Z_MEM_ERROR:
      return OutOfMemory;
    default:
      return Damaged;
    }
  }

private:
  z_stream Stream = {};
  bool IsReady;
};

/// ISA-L inflates three times as fast as zlib. It is loaded at its first use,
/// so that no other run pays for it, and qopt works without it.
struct LibISAL : SharedLibrary {
  LibISAL() : SharedLibrary("libisal.so.2") {}

  QOPT_IMPORT(isal_inflate)
  QOPT_IMPORT(isal_inflate_init)
  QOPT_IMPORT(isal_read_gzip_header)
};

class FastGzipDecompressor final : public Decompressor {
public:
  explicit FastGzipDecompressor(const LibISAL &Lib) : Lib(Lib) {
    Lib.isal_inflate_init(&State);
    State.crc_flag = ISAL_GZIP_NO_HDR_VER;
  }

  StringRef getFormat() const override { return "gzip"; }
  Status run(StringRef &In, llvm::MutableArrayRef<char> &Out) override {
    // isal_inflate() would read the header too, but not one that comes in
    // parts.
    int Code = decodeBetween(State, In, Out, [&] {
      return HasHeader ? Lib.isal_inflate(&State)
                       : Lib.isal_read_gzip_header(&State, &Header);
    });
    if (Code == ISAL_END_INPUT)
      return GoesOn;
    if (Code != ISAL_DECOMP_OK)
      return Damaged;
    if (!std::exchange(HasHeader, true))
      return run(In, Out);
    return State.block_state == ISAL_BLOCK_FINISH ? Ended : GoesOn;
  }

private:
  const LibISAL &Lib;
  inflate_state State = {};
  isal_gzip_header Header = {};
  bool HasHeader = false;
};

class XZDecompressor final : public Decompressor {
public:
  XZDecompressor()
      : IsReady(lzma_stream_decoder(&Stream, /*memlimit=*/UINT64_MAX,
                                    /*flags=*/0) == LZMA_OK) {}
  ~XZDecompressor() override { lzma_end(&Stream); }

  StringRef getFormat() const override { return "xz"; }
  Status run(StringRef &In, llvm::MutableArrayRef<char> &Out) override {
    if (!IsReady)
      return OutOfMemory;
    switch (decodeBetween(Stream, In, Out,
                          [&] { return lzma_code(&Stream, LZMA_RUN); })) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
      return GoesOn;
    case LZMA_STREAM_END:
      return Ended;
    case LZMA_MEM_ERROR:
      return OutOfMemory;
    default:
      return Damaged;
    }
  }

private:
  lzma_stream Stream = LZMA_STREAM_INIT;
  bool IsReady;
};

class Bzip2Decompressor final : public Decompressor {
public:
  Bzip2Decompressor()
      : IsReady(BZ2_bzDecompressInit(&Stream, /*verbosity=*/0, /*small=*/0) ==
                BZ_OK) {}
  ~Bzip2Decompressor() override { BZ2_bzDecompressEnd(&Stream); }

  StringRef getFormat() const override { return "bzip2"; }
  Status run(StringRef &In, llvm::MutableArrayRef<char> &Out) override {
    if (!IsReady)
      return OutOfMemory;
    switch (decodeBetween(Stream, In, Out,
                          [&] { return BZ2_bzDecompress(&Stream); })) {
    case BZ_OK:
      return GoesOn;
    case BZ_STREAM_END:
      return Ended;
    case BZ_MEM_ERROR:
      return OutOfMemory;
    default:
      return Damaged;
    }
  }

private:
  bz_stream Stream = {};
  bool IsReady;
};
} // namespace

std::unique_ptr<Decompressor> Decompressor::create(StringRef Head,
                                                   bool AvoidsISAL) {
  if (Head.starts_with("\x1F\x8B")) {
    static const LibISAL Lib;
    if (Lib.Failure.empty() && !AvoidsISAL)
      return std::make_unique<FastGzipDecompressor>(Lib);
    return std::make_unique<GzipDecompressor>();
  }
  if (Head.starts_with("\xFD\x37zXZ"))
    return std::make_unique<XZDecompressor>();
  if (Head.starts_with("BZh"))
    return std::make_unique<Bzip2Decompressor>();
  return nullptr;
}
