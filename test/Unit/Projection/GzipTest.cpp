//===- GzipTest.cpp - ISA-L and zlib read gzip alike ----------------------===//

#include "Document/Decompressor.h"
#include "gtest/gtest.h"
#include <zlib.h>

using namespace qopt;

namespace {

/// With a name and a comment in its header, as gzip and others write them.
std::string compressAsGzip(std::string Text) {
  std::string Name = "shop.xml", Out(Text.size() + 100, '\0');
  gz_header Header = {};
  Header.name = Header.comment = reinterpret_cast<Bytef *>(Name.data());
  z_stream Stream = {};
  // 16 more bits of window ask for gzip's wrapper; 8 is the usual memory level.
  deflateInit2(&Stream, Z_BEST_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8,
               Z_DEFAULT_STRATEGY);
  deflateSetHeader(&Stream, &Header);
  Stream.next_in = reinterpret_cast<Bytef *>(Text.data());
  Stream.avail_in = Text.size();
  Stream.next_out = reinterpret_cast<Bytef *>(Out.data());
  Stream.avail_out = Out.size();
  EXPECT_EQ(deflate(&Stream, Z_FINISH), Z_STREAM_END);
  Out.resize(Stream.total_out);
  deflateEnd(&Stream);
  return Out;
}

/// The text, and after a `|` the bytes that follow the stream.
std::string inflateBySteps(StringRef Packed, size_t Step, bool AvoidsISAL) {
  std::unique_ptr<Decompressor> Decoder =
      Decompressor::create(Packed, AvoidsISAL);
  std::string Text;
  std::vector<char> Buffer(Step);
  for (;;) {
    StringRef In = Packed.take_front(Step);
    size_t Offered = In.size();
    llvm::MutableArrayRef<char> Out = Buffer;
    Decompressor::Status Now = Decoder->run(In, Out);
    Packed = Packed.drop_front(Offered - In.size());
    Text.append(Buffer.data(), Step - Out.size());
    if (Now == Decompressor::Ended)
      return Text + "|" + Packed.str();
    if (Now == Decompressor::Damaged)
      return "damaged";
    if (!Offered && Out.size() == Step)
      return "cut off";
  }
}

TEST(Gzip, BothLibrariesReadItInPiecesOfAnySize) {
  std::string Text;
  for (unsigned I = 0; I < 300; ++I)
    Text += "<a>" + std::to_string(I * I) + "</a>";
  std::string Packed = compressAsGzip(Text), Spoiled = Packed;
  // The trailer is a checksum and a size, of four bytes each.
  Spoiled[Spoiled.size() - 8] ^= 1;
  for (bool AvoidsISAL : {false, true})
    for (size_t Step : {1, 2, 3, 5, 7, 11, 64, 1000, 100000}) {
      SCOPED_TRACE(testing::Message() << Step << ", " << AvoidsISAL);
      EXPECT_EQ(inflateBySteps(Packed + "next member", Step, AvoidsISAL),
                Text + "|next member");
      EXPECT_EQ(inflateBySteps(Spoiled, Step, AvoidsISAL), "damaged");
      EXPECT_EQ(inflateBySteps(StringRef(Packed).drop_back(), Step, AvoidsISAL),
                "cut off");
    }
}

} // namespace
