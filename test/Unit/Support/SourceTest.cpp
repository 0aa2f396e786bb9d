//===- SourceTest.cpp - Source text, carets and suggestions ---------------===//

#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"
#include "gtest/gtest.h"

using namespace qopt;
using namespace std::string_literals;

TEST(Source, EachEncodingComesBackByteForByte) {
  for (const std::string &Bytes :
       {"a\xC3\xA9"s, "\xEF\xBB\xBF\x61\xC3\xA9"s, "\xFF\xFE\x61\0\xE9\0"s,
        "\xFE\xFF\0\x61\0\xE9"s}) {
    SourceFile File = llvm::cantFail(SourceFile::decode("f", Bytes));
    EXPECT_EQ(File.getText(), "a\xC3\xA9");
    EXPECT_EQ(File.encode(File.getText()), Bytes);
  }
}

TEST(Source, InvalidByteIsPlaced) {
  EXPECT_EQ(llvm::toString(SourceFile::decode("f", "a\r\nb\xE9!").takeError()),
            "f:2:2: byte 0xE9 is not UTF-8 text; save the file as UTF-8");
}

TEST(Source, CaretStandsUnderWideCharacters) {
  SourceFile File("f", "水 abc");
  Diagnostic D = Diagnostic::get(Severity::Error, File, {4, 7}, "x", "y");
  EXPECT_EQ(D.Begin.Column, 3U);
  EXPECT_EQ(D.Snippet, "水 abc\n   ^~~");
}

TEST(Text, SuggestsOnlyNearNames) {
  EXPECT_EQ(suggestName("extention", {"tag", "extension"}), "extension");
  EXPECT_EQ(suggestName("nmae", {"name"}), "name");
  EXPECT_EQ(suggestName("member", {"param", "proto"}), std::nullopt);
  EXPECT_EQ(suggestName("a", {"b"}), std::nullopt);
}

TEST(LongLines, ColumnsCountCharacters) {
  std::string Text = "a\n";
  for (unsigned I = 0; I < 1000; ++I)
    Text += "\xE6\xB0\xB4";
  qopt::SourceFile Source("long", Text);
  for (unsigned I : {0, 85, 86, 999, 1000})
    EXPECT_EQ(Source.getLineColumn(2 + 3 * I).Column, I + 1);
}
