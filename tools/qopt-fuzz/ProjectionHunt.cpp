//===- ProjectionHunt.cpp - Compares projected with plain answers ---------===//
//
// A case is one query on one document in one mode. Windows, reads and batches
// are mostly of a few bytes, so that their ends fall at every offset.
//
//===----------------------------------------------------------------------===//

#include "ProjectionHunt.h"
#include "Disguise.h"
#include "Shrink.h"
#include "XPathJudge.h"
#include "XPathMaker.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Driver/Demands.h"
#include "qopt/Engine/FileQuery.h"
#include "qopt/Infer/Documents.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

/// To make a document and its meta-level takes as long as some cases do.
static constexpr unsigned QueriesPerDisguise = 12;

static Expected<std::string>
readProjection(StringRef Bytes, const DemandGraph &Wanted, ReadOptions How) {
  How.IsForOthers = true;
  Expected<std::unique_ptr<Projector>> Reader =
      Projector::open({"doc.xml", Bytes}, Wanted, How);
  if (!Reader)
    return Reader.takeError();
  std::string Text;
  if (Error E = writeProjection(**Reader, [&](StringRef Piece) {
        Text += Piece;
        return Error::success();
      }))
    return E;
  return Text;
}

Expected<std::vector<std::string>>
qopt::projectDocuments(const Options &Opts, const SourceFile &Program,
                       const MetaGraph *Meta, ArrayRef<XMLItem> Documents) {
  Expected<JobDemand> Job = findDemand(Opts, &Program, Meta);
  if (!Job)
    return Job.takeError();
  ReadOptions How;
  How.Meta = Meta;
  std::vector<std::string> Projections;
  bool IsSmaller = false;
  for (const XMLItem &Document : Documents) {
    std::string Bytes = Document.print();
    if (Error E = readProjection(Bytes, Job->Graph, How)
                      .moveInto(Projections.emplace_back()))
      return E;
    IsSmaller |= Projections.back() != Bytes;
  }
  if (!IsSmaller)
    Projections.clear();
  return Projections;
}

namespace {
struct ProjectionCase {
  const Disguise &Style;
  XMLItem Root;
  std::string Bytes = {};
  std::optional<MetaGraph> Meta = std::nullopt;
  /// One a line.
  std::string Queries = {}, Context = {};
  FileQuery Query = {};
  ReadOptions How = {};
  bool IsDescribed = false;

  const MetaGraph *getMeta() const {
    return IsDescribed && Meta ? &*Meta : nullptr;
  }
  /// Each returns false if its text has a fault.
  bool prepareDocument();
  bool prepareQuery();
  /// An error is an answer like any other.
  std::string runPlain(StringRef Document, bool WithDefaults) const;
  /// \p IsSmaller is set if something was skipped.
  std::string runProjected(bool &IsSmaller);
  std::string shrinkToTest();
};
} // namespace

bool ProjectionCase::prepareDocument() {
  Bytes = Style.print(Root);
  std::vector<Diagnostic> Ignored;
  Meta = llvm::expectedToOptional(
      inferMetaGraph(XMLSource{"doc.xml", Bytes}, {}, Ignored));
  return Meta.has_value();
}

bool ProjectionCase::prepareQuery() {
  Options Opts;
  Opts.Language = "xpath";
  Opts.Namespaces = getFuzzNamespaces();
  Opts.EachLine = true;
  Opts.Context = Context;
  SourceFile Source("<query>", Queries);
  std::optional<JobDemand> Job =
      llvm::expectedToOptional(findDemand(Opts, &Source, getMeta()));
  if (!Job)
    return false;
  Query = {std::move(Job->Graph),
           std::move(Job->Plan),
           {},
           Context.empty() ? "/" : Context,
           Opts.Namespaces,
           {{"n", "2"}, {"s", Style.rename("x")}}};
  for (StringRef Line : llvm::split(Queries, '\n'))
    Query.Texts.push_back(Line.str());
  return true;
}

std::string ProjectionCase::runPlain(StringRef Document,
                                     bool WithDefaults) const {
  Expected<XMLTree> Tree =
      XMLParser("doc.xml").parseBytes(Document, WithDefaults);
  if (!Tree)
    return "error: " + takeDiagnostics(Tree.takeError()).front().Name;
  XPathEngine Engine(std::move(*Tree), Query.Namespaces);
  for (const auto &[Name, Value] : Query.Variables)
    Engine.setVariable(Name, Value);
  std::string Text;
  XPathAnswer Starts = llvm::cantFail(Engine.run(Query.Context));
  for (const std::string &One : Query.Texts) {
    Expected<CompiledXPath> Compiled = Engine.compile(One);
    if (!Compiled)
      return "error: " + takeDiagnostics(Compiled.takeError()).front().Name;
    for (_xmlNode *Start : Starts.getNodes()) {
      Expected<XPathAnswer> Answer = Engine.run(*Compiled, Start);
      if (!Answer)
        return "error: " + takeDiagnostics(Answer.takeError()).front().Name;
      Text += Answer->print();
    }
  }
  return Text;
}

std::string ProjectionCase::runProjected(bool &IsSmaller) {
  How.Meta = getMeta();
  if (How.IsForOthers) {
    Expected<std::string> Text = readProjection(Bytes, Query.Wanted, How);
    if (!Text)
      return "error: " + toString(Text.takeError());
    IsSmaller = Text->size() < Bytes.size();
    return runPlain(*Text, /*WithDefaults=*/true);
  }
  std::string Text;
  Expected<FileQuery::Outcome> Done =
      Query.run({"doc.xml", Bytes}, How, [&](StringRef Piece) {
        Text += Piece;
        return Error::success();
      });
  if (!Done)
    return "error: " + takeDiagnostics(Done.takeError()).front().Name;
  IsSmaller = Done->BytesKept < Bytes.size() || Done->NumBatches > 1;
  return Text;
}

std::string ProjectionCase::shrinkToTest() {
  bool Ignored = false;
  auto StillFails = [&] {
    return prepareDocument() && prepareQuery() &&
           runPlain(Bytes, How.IsForOthers) != runProjected(Ignored);
  };
  while (shrinkQuery(Queries, StillFails) || shrinkElement(Root, StillFails))
    continue;
  StillFails();
  return llvm::formatv(
      "## With windows of {0} bytes, reads of {1}, batches of {2} and scanner "
      "{3}{4}.\n# RUN: split-file %s %t && cd %t\n"
      "# RUN: qopt-run -x xpath query -each-line -data=doc.xml -ns=p=urn:p "
      "-param=n=2 '-param=s={5}' '-context={6}' {7} | diff plain -\n\n"
      "#--- query\n{8}\n#--- doc.xml\n{9}\n#--- plain\n{10}#--- "
      "projected\n{11}",
      How.WindowBytes, How.ReadBytes, How.BatchBytes, How.Scanner,
      How.IsForOthers ? ", for a parser that adds defaults" : "",
      Query.Variables["s"], Context,
      IsDescribed ? "-meta=<(qopt-meta infer doc.xml) -trust=described"
                  : "-trust=well-formed",
      Queries, Bytes, runPlain(Bytes, How.IsForOthers), runProjected(Ignored));
}

/// A count of the elements that have the word of a Disguise.
static std::string makeWordSearch(Random &R) {
  std::string Name = R.pick({"*", "*", "a", "b", "c"});
  std::string Place =
      R.pick({".", ".", "*", "a", ".//b", "text()", "@k", "*/@k", ".//@k"});
  std::string Test =
      R.chance(60) ? Place + "='x'"
                   : R.pick({"contains(", "starts-with("}) + Place + ",'x')";
  if (R.chance(10))
    Test = "normalize-space(" + Place + ")='x'";
  return "count(" + (R.pick({"//", "//", "/*/"}) + Name) + "[" + Test + "])";
}

static std::string makeProjectedQuery(XPathMaker &Maker, Random &R) {
  if (R.chance(25))
    return makeWordSearch(R);
  if (R.chance(65))
    return Maker.makeQuery();
  std::string Nodes = Maker.makeNodes("/.", 0);
  switch (R.below(13)) {
  case 0:
    return "count(" + Nodes + ")-sum(" + Maker.makeNodes("/.", 0) + ")";
  case 1:
    return "concat(" + Nodes + ", not(" + Maker.makeNodes("/.", 0) + "))";
  case 2:
    return "id(" + (R.chance(50) ? Nodes : "'x 1 2 y'") + ")" +
           R.pick({"", "/*", "/../@k"});
  case 3:
    return "count((" + Nodes + ")[lang('en')])";
  case 4:
    return "count((" + Nodes + ")" +
           R.pick({"/namespace::*", "[$n/a and d]", "[string-length() > 1]",
                   "[current() and d]"}) +
           ")";
  case 5:
  case 6:
  case 7: {
    std::string Some =
        R.chance(50)
            ? "(" + Nodes + ")"
            : R.pick({"/*/*", "/*/a", "/*/b[c]", "/*/node()", "/node()/a"});
    Some += R.pick({"[1]", "[2]", "[last()]", "[position() < 3]",
                    "[position() <= 1]", "[0]"});
    Some += R.pick({"", "", "/*", "//a", "/@k", "/..", "/text()",
                    "/ancestor::*/@k", "/following-sibling::*"});
    return R.pick({"", "", "count", "string", "sum"}) + ("(" + Some + ")");
  }
  case 8:
  case 9:
    return "//" + Maker.makeName() +
           R.pick({"", "[@k]", "[.='x']", "[@k='x']", "[*]"}) +
           R.pick({"/..", "/../..", "/../../..", "/ancestor::*"}) +
           R.pick({"", "/@k", "/a", "/following-sibling::*"});
  default:
    // Only a count shows what is kept without its content.
    return "count(" + Nodes + ")";
  }
}

static ReadOptions makeReadOptions(Random &R) {
  ReadOptions How;
  How.WindowBytes = 1 + R.below(R.pick({8, 64, 512, 8192, 8192}));
  How.ReadBytes = 1 + R.below(R.pick({1, 16, 8192, 8192, 8192}));
  How.BatchBytes = 1 + R.below(R.pick({1, 1, 256, 8192}));
  How.Scanner = R.below(4);
  return How;
}

Expected<FuzzTally> qopt::fuzzProjection(const FuzzRequest &Request) {
  if (!Request.Engines.empty() || !Request.Dump.empty())
    return makeError("", "bad-option", "this hunt takes no -engine or -dump");
  static constexpr struct {
    const char *Name;
    bool IsWellFormed, IsDescribed, IsForOthers;
  } Modes[] = {{"checked", false, false, false},
               {"well-formed", true, false, false},
               {"project", true, false, true},
               {"described", true, true, false},
               {"project, described", true, true, true}};
  FuzzTally Tally;
  for (uint64_t Round = 0; Tally.Cases < Request.Cases; ++Round) {
    // The seed takes the upper half, so that no two seeds share a round.
    Random R((Request.Seed << 32) + Round);
    XMLItem Plain = makeRandomDocument(makeRandomGraph(R), R);
    XPathEngine Guide = openFuzzDocument(Plain.print());
    XPathMaker Maker(Guide, R);
    Disguise Style(R);
    ProjectionCase Case{Style, Style.dress(Plain, R)};
    if (!Case.prepareDocument())
      continue;
    for (unsigned I = 0; I < QueriesPerDisguise; ++I) {
      Case.Queries = makeProjectedQuery(Maker, R);
      if (R.chance(5))
        Case.Queries += "\n" + Maker.makeQuery();
      Case.Queries = Style.rename(Case.Queries);
      Case.Context =
          R.chance(5) ? Style.rename(R.pick({"/*", "//a", "//@k"})) : "";
      if (!Case.prepareQuery())
        continue;
      std::string Expected[] = {Case.runPlain(Case.Bytes, false),
                                Case.runPlain(Case.Bytes, true)};
      for (const auto &Mode : Modes) {
        Case.How = makeReadOptions(R);
        Case.How.IsWellFormed = Mode.IsWellFormed;
        Case.How.IsForOthers = Mode.IsForOthers;
        if (std::exchange(Case.IsDescribed, Mode.IsDescribed) !=
            Mode.IsDescribed)
          Case.prepareQuery();
        const std::string &Right = Expected[Mode.IsForOthers];
        bool IsSmaller = false;
        ++Tally.Cases;
        if (Case.runProjected(IsSmaller) != Right) {
          Tally.Failure = Case.shrinkToTest();
          return Tally;
        }
        Tally.Answered += !Right.empty() && Right != "0\n";
        Tally.Rewritten += IsSmaller;
        Tally.Fired[Mode.Name] += IsSmaller;
        if (Tally.Cases == Request.Cases)
          return Tally;
      }
    }
  }
  return Tally;
}
