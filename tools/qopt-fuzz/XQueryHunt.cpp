//===- XQueryHunt.cpp - Hunts for wrong rewrites of XQuery ----------------===//
//
// A query that ran must give the same items in the same order, and one that
// compiled must still compile. utils/runners/XQueryRunner.java runs both forms.
//
//===----------------------------------------------------------------------===//

#include "JavaProcess.h"
#include "ProgramHunt.h"
#include "ProjectionHunt.h"
#include "Shrink.h"
#include "XPathJudge.h"
#include "XQueryMaker.h"
#include "qopt/Meta/GraphFile.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

static constexpr llvm::StringLiteral QueryRefused = "qopt reports an error";

namespace {
class XQueryHunt final : public ProgramHunt {
  Error start() override;
  Error makeData(Random &R) override;
  Error makeCase(Random &R) override;
  Expected<std::string> judge(FuzzTally &Tally) override;
  std::string shrinkToTest() override;

  void writeData();
  Expected<std::string> ask(StringRef Text) const;
  Expected<std::string> judgeProjection(StringRef Old, FuzzTally &Tally);

  std::unique_ptr<JavaProcess> Runner;
  std::string DocumentPath;
  unsigned DocumentsWritten = 0;
  /// The context item, and other.xml, which the meta-level does not describe.
  XMLItem Document, Other;
  std::optional<XPathEngine> Guide;
  std::string Query;
};
} // namespace

void XQueryHunt::writeData() {
  Folder->write("other.xml", Other.print());
  // The runner knows a document by its path.
  std::remove(DocumentPath.c_str());
  DocumentPath = Folder->write("doc" + Twine(++DocumentsWritten) + ".xml",
                               Document.print());
}

Expected<std::string> XQueryHunt::ask(StringRef Text) const {
  Expected<std::string> Reply =
      Runner->ask(Opts.Target + (Projects ? " values\t" : "\t") + DocumentPath +
                  "\tfile://" + Folder->getPath("query.xq") + "\t" +
                  llvm::encodeBase64(Text) + "\tp=urn:p");
  if (!Reply)
    return Reply;
  std::vector<char> Answer;
  if (Error E = llvm::decodeBase64(*Reply, Answer))
    return E;
  return std::string(Answer.begin(), Answer.end());
}

/// BaseX evaluates as it compiles, so there only the code shows a static error.
static bool isRefusal(StringRef Answer) {
  return Answer.starts_with("failed to compile") ||
         (Answer.starts_with("failed") &&
          (Answer.contains("XPST") || Answer.contains("XQST")));
}

Expected<std::string> XQueryHunt::judgeProjection(StringRef Old,
                                                  FuzzTally &Tally) {
  Expected<std::vector<std::string>> Parts =
      projectDocuments(Opts, SourceFile("query.xq", Query),
                       Opts.Always ? Data.Graph.get() : nullptr, Document);
  if (!Parts)
    return "qopt reports an error: " + toString(Parts.takeError());
  if (Parts->empty())
    return "";
  ++Tally.Rewritten;
  llvm::SaveAndRestore Whole(
      DocumentPath, Folder->write("doc" + Twine(++DocumentsWritten) + ".xml",
                                  Parts->front()));
  Expected<std::string> New = ask(Query);
  std::remove(DocumentPath.c_str());
  if (!New)
    return New;
  return *New == Old ? "" : "the items differ after `qopt-run -project`";
}

Expected<std::string> XQueryHunt::judge(FuzzTally &Tally) {
  ++Tally.Cases;
  Result Rewritten = createOptimizer().optimize(Query);
  // While a case shrinks, most tries are no query, and need not run.
  if (!Fault.empty() && Rewritten.hasErrors() != (Fault == QueryRefused))
    return "";
  Expected<std::string> Old = ask(Query);
  if (!Old)
    return Old;
  if (isRefusal(*Old))
    return "";
  bool Ran = !StringRef(*Old).starts_with("failed");
  Tally.Answered += Ran && !Old->empty();
  if (Projects)
    return Ran ? judgeProjection(*Old, Tally) : "";
  if (Rewritten.hasErrors())
    return QueryRefused.str();
  if (!Rewritten.Changed)
    return "";
  ++Tally.Rewritten;
  Expected<std::string> New = ask(Rewritten.Text);
  if (!New)
    return New;
  if (isRefusal(*New))
    return "the rewrite does not compile";
  if (!Ran || *Old == *New)
    return "";
  return StringRef(*New).starts_with("failed") ? "only the rewrite fails"
                                               : "the items differ";
}

std::string XQueryHunt::shrinkToTest() {
  auto StillFails = [&] { return stillFails(); };
  auto FailsOnData = [&] {
    writeData();
    return isDescribed(*Data.Graph, Document) && StillFails();
  };
  while (shrinkXQuery(Query, StillFails))
    continue;
  shrinkElement(Document, FailsOnData);
  shrinkElement(Other, FailsOnData);
  writeData();

  return "## Here " + Fault + ". The rewrite was:\n## " +
         createOptimizer().optimize(Query).Text +
         "\n# RUN: split-file %s %t && cd %t\n"
         "# RUN: qopt-opt query.xq -o new.xq -meta=meta.xml -ns=p=urn:p " +
         getFlags() + "\n# RUN: %python %source/test/XQuery/Inputs/same.py " +
         Opts.Target + " doc.xml query.xq new.xq\n\n#--- query.xq\n" + Query +
         "\n#--- doc.xml\n" + Document.print() + "\n#--- other.xml\n" +
         Other.print() + "\n#--- meta.xml\n" + printMetaGraph(*Data.Graph);
}

/// Saxon-HE has these only from version 10 on.
static bool hasFunctionValue(StringRef Query) {
  return Query.contains("function(") || Query.contains("function-lookup") ||
         Query.contains('#') || Query.contains("(?)");
}

Error XQueryHunt::start() {
  Opts.Language = "xquery";
  Opts.Namespaces = getFuzzNamespaces();
  return JavaProcess::start(
             "/usr/share/java/Saxon-HE.jar:/usr/share/java/basex.jar",
             QOPT_RUNNERS "XQueryRunner.java")
      .moveInto(Runner);
}

Error XQueryHunt::makeData(Random &R) {
  Expected<XMLWorld> World = makeRandomWorld(R);
  if (!World)
    return World.takeError();
  Data.Graph = World->Graph;
  Document = R.pick(World->Documents);
  Other = makeRandomDocument(makeRandomGraph(R), R);
  writeData();
  Guide.emplace(openFuzzDocument(Document.print()));
  return Error::success();
}

Error XQueryHunt::makeCase(Random &R) {
  do
    Query = XQueryMaker(*Guide, R).makeQuery();
  while (Opts.Target == "saxon" && hasFunctionValue(Query));
  Opts.Always = R.chance(85);
  Opts.Context = R.chance(70) ? "/" : "";
  return Error::success();
}

Expected<FuzzTally> qopt::fuzzXQuery(const FuzzRequest &Request) {
  return XQueryHunt().run(Request, {"saxon", "basex"});
}
