//===- XPathHunts.cpp - Hunts for wrong rewrites of XPath -----------------===//

#include "XPathJudge.h"
#include "XPathMaker.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Files.h"

using namespace qopt;

/// So many queries share the cost of making a world.
static constexpr unsigned QueriesPerWorld = 50;
/// The trees grow about sixfold with each element, and each meets all others.
static constexpr unsigned MaxSmallTreeSize = 7;
/// Prime to the counts of steps and predicates, so each meets every seed.
static constexpr unsigned SmallTreeSeeds = 7;

static Options getFuzzOptions() {
  Options Opts;
  Opts.Language = "xpath";
  Opts.Target = "libxml2";
  Opts.VerifyEach = true;
  Opts.Namespaces = getFuzzNamespaces();
  return Opts;
}

namespace {
/// The judges of the documents of one meta-level.
struct World {
  XPathCase Case;
  std::vector<XMLItem> Documents;
  std::map<std::string, std::vector<std::unique_ptr<XPathJudge>>> Judges;

  explicit World(XMLWorld Data);
  /// Runs Case on each document. Returns false after a wrong answer.
  bool judge(FuzzTally &Tally);
};
} // namespace

World::World(XMLWorld Data) : Documents(std::move(Data.Documents)) {
  Case.Graph = std::move(Data.Graph);
  Case.Opts = getFuzzOptions();
}

bool World::judge(FuzzTally &Tally) {
  auto &OnEngine = Judges[Case.Opts.Target];
  for (size_t I = OnEngine.size(); I < Documents.size(); ++I)
    OnEngine.push_back(
        XPathJudge::create(Case.Opts.Target, Documents[I].print()));
  std::string Rewritten = Case.rewrite();
  ++Tally.Cases;
  Tally.Rewritten += Rewritten != Case.Query;
  bool Answered = false;
  for (auto [Judge, Document] : llvm::zip(OnEngine, Documents)) {
    XPathJudge::Outcome Outcome = Judge->compare(Case.Query, Rewritten);
    if (Outcome == XPathJudge::Different) {
      Case.Document = Document;
      Tally.Failure = Case.shrinkToTest();
      return false;
    }
    Answered |= Outcome == XPathJudge::Same;
  }
  Tally.Answered += Answered;
  return true;
}

static Error dumpWorld(const FuzzRequest &Request, World &W, Random &R) {
  std::string Text = W.Documents[0].print(), Queries;
  XPathEngine Engine = openFuzzDocument(Text);
  for (uint64_t I = 0; I < Request.Cases; ++I)
    Queries += XPathMaker(Engine, R).makeQuery() + "\n";
  if (Error E = writeFileAtomically(Request.Dump + "/doc.xml", Text))
    return E;
  if (Error E = writeFileAtomically(Request.Dump + "/queries.xpath", Queries))
    return E;
  return writeFileAtomically(Request.Dump + "/meta.xml",
                             printMetaGraph(*W.Case.Graph));
}

Expected<FuzzTally> qopt::fuzzXPath(const FuzzRequest &Request) {
  ArrayRef<StringRef> Known = XPathJudge::getEngines();
  std::vector<std::string> Engines = Request.Engines;
  for (StringRef Engine : Engines)
    if (!llvm::is_contained(Known, Engine))
      return makeUnknownNameError("engine", Engine, Known);
  if (Engines.empty())
    Engines.assign(Known.begin(), Known.end());

  FuzzTally Tally;
  for (uint64_t Round = 0; Tally.Cases < Request.Cases; ++Round) {
    // The seed takes the upper half, so that no two seeds share a round.
    Random R((Request.Seed << 32) + Round);
    Expected<XMLWorld> Data = makeRandomWorld(R);
    if (!Data)
      return Data.takeError();
    World W(std::move(*Data));
    if (Round == 0 && !Request.Dump.empty())
      if (Error E = dumpWorld(Request, W, R))
        return E;
    XPathEngine Guide = openFuzzDocument(W.Documents[0].print());
    for (unsigned I = 0; I < QueriesPerWorld && Tally.Cases < Request.Cases;
         ++I) {
      Options &Opts = W.Case.Opts;
      W.Case.Query = XPathMaker(Guide, R).makeQuery();
      Opts.Target = R.chance(50) ? Engines.front() : R.pick(Engines);
      Opts.Always = R.chance(60);
      Opts.Variant = R.chance(70) ? R.below(1000) : 0;
      Opts.Explain = R.chance(10);
      if (!W.judge(Tally))
        return Tally;
    }
  }
  return Tally;
}

/// All rows of trees with \p Size elements in all, each named a or b.
static std::vector<std::vector<XMLItem>> listForests(unsigned Size) {
  std::vector<std::vector<XMLItem>> Forests(Size == 0 ? 1 : 0);
  for (unsigned First = 1; First <= Size; ++First)
    for (const std::vector<XMLItem> &Children : listForests(First - 1))
      for (const std::vector<XMLItem> &Rest : listForests(Size - First))
        for (const char *Name : {"a", "b"}) {
          Forests.push_back({{Name, "", {}, Children}});
          llvm::append_range(Forests.back(), Rest);
        }
  return Forests;
}

static std::vector<std::string> listSmallPaths() {
  std::vector<std::string> Steps, Paths;
  for (const char *Step : {"/a", "/b", "/*", "//a", "//b", "//*", "/parent::a",
                           "/following-sibling::*"})
    for (const char *Predicate : {"", "[1]", "[2]", "[b]", "[not(.//a)]"})
      Steps.push_back(std::string(Step) + Predicate);
  // The last two axes, with their five predicates, find nothing from the root.
  for (const std::string &First : ArrayRef(Steps).drop_back(size_t(2) * 5)) {
    Paths.push_back(First);
    for (const std::string &Second : Steps)
      Paths.push_back(First + Second);
  }
  return Paths;
}

Expected<FuzzTally> qopt::exhaustXPath(const FuzzRequest &Request) {
  if (Request.Cases > MaxSmallTreeSize)
    return makeError("", "bad-option",
                     "for small-trees, -cases is the most elements in a tree, "
                     "up to " +
                         Twine(MaxSmallTreeSize));
  std::vector<XMLItem> Trees;
  for (unsigned Size = 1; Size <= Request.Cases; ++Size)
    for (std::vector<XMLItem> &Children : listForests(Size - 1))
      Trees.push_back({"a", "", {}, std::move(Children)});
  std::vector<std::string> Paths = listSmallPaths();
  FuzzTally Tally;
  for (const XMLItem &Tree : Trees) {
    World W(makeWorld(inferFrom(Tree), Trees));
    W.Case.Opts.Always = true;
    for (const std::string &Path : Paths) {
      W.Case.Query = Path;
      W.Case.Opts.Variant = Tally.Cases % SmallTreeSeeds;
      if (!W.judge(Tally))
        return Tally;
    }
  }
  return Tally;
}
