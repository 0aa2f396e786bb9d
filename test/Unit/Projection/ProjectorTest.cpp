//===- ProjectorTest.cpp - Projections, wherever a buffer or a file ends --===//

#include "qopt/Driver/Demands.h"
#include "qopt/Engine/FileQuery.h"
#include "qopt/QOpt.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {

constexpr llvm::StringLiteral Tricky =
    "<?xml version='1.0'?><!DOCTYPE r [<!ENTITY w 'river'><!-- ]><r> -->]>"
    "<r><s k='/>'><!--</s>--><s/><![CDATA[</s>]]]><?p </s>?><s></s ></s>"
    "<a><n>lake</n></a><a k=\">\"><n>ri<i>v</i>er</n><v>1</v></a>"
    "<a><n>&w;</n><v>2</v></a><a><n>rivet</n><v>8</v></a>"
    "<a><n>river</n><v>4</v></a></r\n>";

FileQuery makeFileQuery(const std::string &Text) {
  SourceFile Source("query.xpath", Text);
  JobDemand Job = llvm::cantFail(findDemand({}, &Source));
  return {std::move(Job.Graph), std::move(Job.Plan), {Text}, "/", {}, {}};
}

std::string runFileQuery(const FileQuery &Query, StringRef Bytes,
                         const ReadOptions &How) {
  std::string Text;
  Error Fault = Query
                    .run({"doc.xml", Bytes}, How,
                         [&](StringRef Piece) {
                           Text += Piece;
                           return Error::success();
                         })
                    .takeError();
  return Fault ? takeDiagnostics(std::move(Fault)).front().Name : Text;
}

TEST(Projector, ABufferMayEndAtAnyOffset) {
  FileQuery Sum = makeFileQuery("sum(/r/a[n='river']/v)");
  FileQuery Texts = makeFileQuery("/r/s/text()");
  ReadOptions How;
  How.IsWellFormed = true;
  for (size_t Size = 1; Size <= Tricky.size(); ++Size)
    for (size_t Scanner : {size_t(0), SIZE_MAX})
      for (size_t Read : {Size, size_t(1)}) {
        How.WindowBytes = How.BatchBytes = Size;
        How.ReadBytes = Read;
        How.Scanner = Scanner;
        ASSERT_EQ(runFileQuery(Sum, Tricky, How), "7\n") << Size;
        ASSERT_EQ(runFileQuery(Texts, Tricky, How), "</s>]\n") << Size;
      }
}

TEST(Projector, ADocumentThatEndsTooSoonIsAnError) {
  for (const char *Text : {"count(/r/none)", "//n", "//a[n='x']/../s"}) {
    FileQuery Query = makeFileQuery(Text);
    ReadOptions How;
    for (size_t Size = 1; Size < Tricky.size(); ++Size)
      for (bool IsWellFormed : {false, true}) {
        How.IsWellFormed = IsWellFormed;
        ASSERT_EQ(runFileQuery(Query, Tricky.take_front(Size), How), "bad-xml")
            << Text << " on " << Size << " bytes";
      }
  }
}

TEST(Projector, AHostGetsTheProjectionOfAFile) {
  Optimizer Opt = llvm::cantFail(Optimizer::create({}));
  SourceFile Query("query.xpath", "/*/none");
  std::string Text;
  auto Project = [&](StringRef Path, Trust Level) {
    return toString(project(Opt, &Query, Path, Level, [&](StringRef Piece) {
      Text += Piece;
      return Error::success();
    }));
  };
  const char *Path = QOPT_SOURCE_DIR "/examples/cars.xml";
  EXPECT_EQ(Project(Path, Trust::Nothing), "");
  EXPECT_NE(Text.find("></"), std::string::npos) << Text;
  EXPECT_EQ(StringRef(Text).count("</"), 1U) << Text;
  EXPECT_NE(Project(Path, Trust::Described).find("needs the meta-level"),
            std::string::npos);
  EXPECT_NE(Project("no-such.xml", Trust::WellFormed).find("no-such.xml"),
            std::string::npos);
}

} // namespace
