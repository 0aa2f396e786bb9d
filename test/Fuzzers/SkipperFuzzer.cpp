//===- SkipperFuzzer.cpp - The libFuzzer target for projections -----------===//
//
// On any bytes, no mode may crash or hang, and the default mode must agree with
// the plain parser. On a well-formed document all modes must, and any part of
// it that the plain parser refuses must be an error.
//
//===----------------------------------------------------------------------===//

#include "Fuzzers.h"
#include "qopt/Driver/Demands.h"
#include "qopt/Engine/FileQuery.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Infer/Documents.h"
#include "llvm/Support/xxhash.h"
#include <random>

using namespace qopt;

static constexpr llvm::StringLiteral Refused = "(error)";

static std::vector<FileQuery> makeSkipperQueries() {
  std::vector<FileQuery> All;
  for (const char *Text :
       {"count(/*/a)", "//a[n='river']/v", "//*[@k='x']/text()", "sum(//v)",
        "/*/*[2]/@*", "//b/../following-sibling::a", "count(//a[.//b][1])",
        "string(/r/h)", "//item[contains(name, 'ax')]"}) {
    SourceFile Source("query.xpath", Text);
    JobDemand Job = llvm::cantFail(findDemand({}, &Source));
    All.push_back(
        {std::move(Job.Graph), std::move(Job.Plan), {Text}, "/", {}, {}});
  }
  return All;
}

static std::string runOnWhole(const FileQuery &Query, StringRef Bytes) {
  std::optional<XMLTree> Tree =
      llvm::expectedToOptional(XMLParser("input").parseBytes(Bytes));
  if (!Tree)
    return Refused.str();
  XPathEngine Engine(std::move(*Tree), {});
  return llvm::cantFail(Engine.run(Query.Texts[0])).print();
}

static std::string runOnProjection(const FileQuery &Query, StringRef Bytes,
                                   const ReadOptions &How) {
  std::string Text;
  auto Write = [&](StringRef Piece) {
    Text += Piece;
    return Error::success();
  };
  return llvm::errorToBool(Query.run({"input", Bytes}, How, Write).takeError())
             ? Refused.str()
             : Text;
}

static std::optional<MetaGraph> inferQuietly(StringRef Bytes) {
  std::vector<Diagnostic> Ignored;
  return llvm::expectedToOptional(
      inferMetaGraph(XMLSource{"input", Bytes}, {}, Ignored));
}

void qopt::fuzzSkipper(StringRef Bytes) {
  static const std::vector<FileQuery> Queries = makeSkipperQueries();
  // For input that has none of its own. It allows jumps and early stops.
  static const std::optional<MetaGraph> Unrelated =
      inferQuietly("<r><h/><a k='x'><n/><v/></a><a><b/></a></r>");
  std::minstd_rand Dice(llvm::xxh3_64bits(Bytes));
  const FileQuery &Query = Queries[Dice() % Queries.size()];
  ReadOptions How;
  How.WindowBytes = 1 + Dice() % (Dice() % 2 ? 64 : 8192);
  How.ReadBytes = 1 + Dice() % (Dice() % 2 ? 16 : 8192);
  How.BatchBytes = 1 + Dice() % 256;
  How.Scanner = Dice() % 4;

  std::string Right = runOnWhole(Query, Bytes);
  auto Check = [&](StringRef Mode, bool MustAgree) {
    std::string Answer = runOnProjection(Query, Bytes, How);
    require(!MustAgree || Answer == Right,
            (Query.Texts[0] + " differs " + Mode).str(), Answer);
  };
  Check("by default", true);
  How.IsWellFormed = true;
  Check("under -trust=well-formed", Right != Refused);
  if (StringRef Part = Bytes.take_front(Dice() % (Bytes.size() + 1));
      Right != Refused && runOnWhole(Query, Part) == Refused)
    require(runOnProjection(Query, Part, How) == Refused,
            "a part of the document is no error", Part);
  std::optional<MetaGraph> Own = inferQuietly(Bytes);
  if (const std::optional<MetaGraph> &Meta = Own ? Own : Unrelated)
    How.Meta = &*Meta;
  Check("under -trust=described", Own && Right != Refused);
}
