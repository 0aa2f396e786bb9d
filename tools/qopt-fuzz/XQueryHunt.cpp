//===- XQueryHunt.cpp - Hunts for wrong rewrites of XQuery ----------------===//
//
// A query that ran must give the same items in the same order, and one that
// compiled must still compile. utils/runners/XQueryRunner.java runs both forms.
//
//===----------------------------------------------------------------------===//

#include "JavaProcess.h"
#include "ProjectionHunt.h"
#include "ScratchFolder.h"
#include "Shrink.h"
#include "XPathJudge.h"
#include "XQueryMaker.h"
#include "qopt/Meta/GraphFile.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// So many queries share the cost of loading a document.
static constexpr unsigned XQueriesPerDocument = 10;

namespace {
/// One case at a time.
class XQueryHunt {
public:
  XQueryHunt(const JavaProcess &Runner, const ScratchFolder &Folder,
             std::string Engine)
      : Runner(Runner), Folder(Folder) {
    Opts.Language = "xquery";
    Opts.Target = std::move(Engine);
    Opts.Namespaces = getFuzzNamespaces();
    Opts.VerifyEach = true;
  }

  Expected<FuzzTally> run(const FuzzRequest &Request);

private:
  void writeData();
  Result rewrite() const;
  Expected<std::string> ask(StringRef Text) const;
  /// Says how the rewrite differs, or gives an empty string.
  Expected<std::string> judge(const Result &Rewritten, FuzzTally &Tally);
  Expected<std::string> judgeProjection(StringRef Old, FuzzTally &Tally);
  /// Makes the failing case small, and prints it as a lit test.
  std::string shrinkToTest(const std::string &Fault);

  const JavaProcess &Runner;
  const ScratchFolder &Folder;
  std::string DocumentPath;
  unsigned DocumentsWritten = 0;
  std::shared_ptr<const MetaGraph> Graph;
  /// The context item, and other.xml, which the meta-level does not describe.
  XMLItem Document, Other;
  std::string Query;
  Options Opts;
  /// Whether the document changes, and not the query.
  bool Projects = false;
};
} // namespace

void XQueryHunt::writeData() {
  Folder.write("other.xml", Other.print());
  // The runner knows a document by its path.
  std::remove(DocumentPath.c_str());
  DocumentPath = Folder.write("doc" + Twine(++DocumentsWritten) + ".xml",
                              Document.print());
}

Result XQueryHunt::rewrite() const {
  static const PassRegistry Registry = getBuiltinPasses();
  Resources Data;
  Data.Graph = Graph;
  return llvm::cantFail(Optimizer::create(Opts, Data, Registry))
      .optimize(Query);
}

Expected<std::string> XQueryHunt::ask(StringRef Text) const {
  Expected<std::string> Reply =
      Runner.ask(Opts.Target + (Projects ? " values\t" : "\t") + DocumentPath +
                 "\tfile://" + Folder.getPath("query.xq") + "\t" +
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
                       Opts.Always ? Graph.get() : nullptr, Document);
  if (!Parts)
    return "qopt reports an error: " + toString(Parts.takeError());
  if (Parts->empty())
    return "";
  ++Tally.Rewritten;
  llvm::SaveAndRestore Whole(
      DocumentPath,
      Folder.write("doc" + Twine(++DocumentsWritten) + ".xml", Parts->front()));
  Expected<std::string> New = ask(Query);
  std::remove(DocumentPath.c_str());
  if (!New)
    return New;
  return *New == Old ? "" : "the items differ after `qopt-run -project`";
}

Expected<std::string> XQueryHunt::judge(const Result &Rewritten,
                                        FuzzTally &Tally) {
  ++Tally.Cases;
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
    return "qopt reports an error";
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

std::string XQueryHunt::shrinkToTest(const std::string &Fault) {
  bool IsError = rewrite().hasErrors();
  auto StillFails = [&] {
    FuzzTally Ignored;
    Result Rewritten = rewrite();
    return (IsError
                ? Rewritten.hasErrors()
                : (Projects || Rewritten.Changed) && !Rewritten.hasErrors()) &&
           llvm::expectedToOptional(judge(Rewritten, Ignored)) == Fault;
  };
  auto FailsOnData = [&] {
    writeData();
    return isDescribed(*Graph, Document) && StillFails();
  };
  while (shrinkXQuery(Query, StillFails))
    continue;
  shrinkElement(Document, FailsOnData);
  shrinkElement(Other, FailsOnData);
  writeData();

  return "## Here " + Fault + ". The rewrite was:\n## " + rewrite().Text +
         "\n# RUN: split-file %s %t && cd %t\n"
         "# RUN: qopt-opt query.xq -o new.xq -meta=meta.xml -ns=p=urn:p "
         "-pass=" +
         Opts.Passes + " -target=" + Opts.Target +
         " -variant=" + std::to_string(Opts.Variant) +
         (Opts.Always ? " -always" : "") +
         (Opts.Context.empty() ? "" : " -context=" + Opts.Context) +
         "\n# RUN: %python %source/test/XQuery/Inputs/same.py " + Opts.Target +
         " doc.xml query.xq new.xq\n\n#--- query.xq\n" + Query +
         "\n#--- doc.xml\n" + Document.print() + "\n#--- other.xml\n" +
         Other.print() + "\n#--- meta.xml\n" + printMetaGraph(*Graph);
}

/// Saxon-HE has these only from version 10 on.
static bool hasFunctionValue(StringRef Query) {
  return Query.contains("function(") || Query.contains("function-lookup") ||
         Query.contains('#') || Query.contains("(?)");
}

Expected<FuzzTally> XQueryHunt::run(const FuzzRequest &Request) {
  FuzzTally Tally;
  Projects = Request.Projects;
  for (uint64_t Round = 0; Tally.Cases < Request.Cases; ++Round) {
    // The seed takes the upper half, so that no two seeds share a round.
    Random R((Request.Seed << 32) + Round);
    Expected<XMLWorld> World = makeRandomWorld(R);
    if (!World)
      return World.takeError();
    Graph = World->Graph;
    Document = R.pick(World->Documents);
    Other = makeRandomDocument(makeRandomGraph(R), R);
    writeData();
    XPathEngine Guide = openFuzzDocument(Document.print());
    for (unsigned I = 0; I < XQueriesPerDocument && Tally.Cases < Request.Cases;
         ++I) {
      do
        Query = XQueryMaker(Guide, R).makeQuery();
      while (Opts.Target == "saxon" && hasFunctionValue(Query));
      Opts.Always = R.chance(85);
      Opts.Variant = R.chance(70) ? R.below(1000) : 0;
      Opts.Context = R.chance(70) ? "/" : "";
      Opts.Explain = R.chance(10);
      Expected<std::string> Fault = judge(rewrite(), Tally);
      if (!Fault)
        return Fault.takeError();
      if (!Fault->empty()) {
        Tally.Failure = shrinkToTest(*Fault);
        return Tally;
      }
    }
  }
  return Tally;
}

Expected<FuzzTally> qopt::fuzzXQuery(const FuzzRequest &Request) {
  if (Request.Engines.size() > 1 || !Request.Dump.empty())
    return makeError("", "bad-option",
                     "this hunt takes one -engine, and no -dump");
  std::string Engine = Request.Engines.empty() ? "saxon" : Request.Engines[0];
  if (Engine != "saxon" && Engine != "basex")
    return makeUnknownNameError("engine", Engine, {"saxon", "basex"});
  Expected<std::unique_ptr<JavaProcess>> Runner = JavaProcess::start(
      "/usr/share/java/Saxon-HE.jar:/usr/share/java/basex.jar",
      QOPT_XQUERY_RUNNER);
  if (!Runner)
    return Runner.takeError();
  Expected<std::unique_ptr<ScratchFolder>> Folder = ScratchFolder::create();
  if (!Folder)
    return Folder.takeError();
  return XQueryHunt(**Runner, **Folder, Engine).run(Request);
}
