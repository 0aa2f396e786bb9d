//===- SheetHunt.cpp - Hunts for wrong rewrites of stylesheets ------------===//

#include "ProgramHunt.h"
#include "ProgramMaker.h"
#include "ProjectionHunt.h"
#include "SheetMaker.h"
#include "Shrink.h"
#include "XPathJudge.h"
#include "qopt/Engine/XSLTEngine.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// More documents find less than more stylesheets do in the same time.
static constexpr unsigned DocumentsPerSheet = 2;

std::string SheetElement::print(unsigned Indent) const {
  std::string Margin(Indent, ' '), Out = Margin + "<" + Name;
  if (Name.empty())
    return Margin + escapeXML(Text) + "\n";
  for (const auto &[Attribute, Value] : Attributes)
    Out += " " + Attribute + "=\"" + escapeXML(Value) + "\"";
  if (Children.empty())
    return Out + "/>\n";
  Out += ">\n";
  for (const SheetElement &Child : Children)
    Out += Child.print(Indent + 1);
  return Out + Margin + "</" + Name + ">\n";
}

namespace {
class SheetHunt final : public ProgramHunt {
public:
  explicit SheetHunt(bool WholePrograms) : WholePrograms(WholePrograms) {}

private:
  Error start() override;
  Error makeData(Random &R) override;
  Error makeCase(Random &R) override;
  Expected<std::string> judge(FuzzTally &Tally) override;
  std::string shrinkToTest() override;

  void writeData();
  void writeProgram();
  Expected<std::string> judgeProjections(ArrayRef<SheetOutcome> Old,
                                         FuzzTally &Tally);
  bool isSchematron() const { return Program.count(MainSchemaName.str()); }
  std::string getMainName() const {
    return (isSchematron() ? MainSchemaName : MainSheetName).str();
  }
  /// Runs the files as they are written now.
  Expected<std::vector<SheetOutcome>> runSheet();
  bool shrinkSheet(SheetElement &Element);

  bool WholePrograms;
  std::unique_ptr<SheetJudge> Judge;
  /// Without it, the programs are SheetMaker's, which looks at the Guide.
  std::optional<ProgramMaker> Maker;
  std::optional<XPathEngine> Guide;
  XMLWorld World;
  /// other.xml, which the meta-level does not describe.
  XMLItem Other;
  SheetProgram Program;
  std::vector<std::string> DocumentPaths;
};
} // namespace

void SheetHunt::writeData() {
  Folder->write("other.xml", Other.print());
  DocumentPaths.clear();
  for (auto [Index, Document] : llvm::enumerate(World.Documents))
    DocumentPaths.push_back(
        Folder->write("doc" + Twine(Index) + ".xml", Document.print()));
}

void SheetHunt::writeProgram() {
  for (const auto &[Name, Root] : Program)
    Folder->write(Name, Root.print());
}

/// \p Sheet without the attributes in which a report quotes the schema.
static std::string dropQuotedExpressions(StringRef Sheet) {
  std::string Out;
  for (StringRef Tag : llvm::split(Sheet, '<')) {
    std::string Kept = Tag.str();
    for (StringRef Name : {" test=\"", " context=\""})
      if (auto [Before, Rest] = Tag.split(Name);
          Tag.starts_with("svrl:") && !Rest.empty())
        Kept = (Before + Rest.split('"').second).str();
    Out += (Tag.data() == Sheet.data() ? "" : "<") + Kept;
  }
  return Out;
}

Expected<std::vector<SheetOutcome>> SheetHunt::runSheet() {
  std::string Main = Folder->getPath(getMainName());
  if (isSchematron()) {
    std::optional<XMLInput> Sheet = llvm::expectedToOptional(
        translateSchematron(llvm::cantFail(XMLInput::load(Main))));
    if (!Sheet)
      return std::vector<SheetOutcome>(DocumentPaths.size(),
                                       {SheetOutcome::Refused, ""});
    Main = Folder->write(MainSheetName, dropQuotedExpressions(Sheet->Bytes));
  }
  return Judge->run(Main, DocumentPaths);
}

static StringRef findDifference(const SheetOutcome &Old,
                                const SheetOutcome &New) {
  if (Old.End == SheetOutcome::Refused || Old.End == SheetOutcome::TooLong)
    return "";
  if (New.End == SheetOutcome::Refused)
    return "the rewrite does not compile";
  if (New.Warned && !Old.Warned)
    return "the rewrite draws a warning";
  if (New.End != Old.End)
    return "only one of the two fails";
  return Old.Output == New.Output ? "" : "the output or the messages differ";
}

Expected<std::string> SheetHunt::judgeProjections(ArrayRef<SheetOutcome> Old,
                                                  FuzzTally &Tally) {
  Expected<std::vector<std::string>> Parts = projectDocuments(
      Opts, llvm::cantFail(SourceFile::load(Folder->getPath(getMainName()))),
      Data.Graph.get(), World.Documents);
  if (!Parts)
    return "qopt reports an error: " + toString(Parts.takeError());
  if (Parts->empty())
    return "";
  ++Tally.Rewritten;
  llvm::SaveAndRestore Whole(DocumentPaths);
  for (auto [Index, Part] : llvm::enumerate(*Parts))
    DocumentPaths[Index] = Folder->write("part" + Twine(Index) + ".xml", Part);
  Expected<std::vector<SheetOutcome>> New = runSheet();
  if (!New)
    return New.takeError();
  for (auto [Before, After] : llvm::zip(Old, *New))
    if (Before.End == SheetOutcome::Ran &&
        !findDifference(Before, After).empty())
      return "the output differs after `qopt-run -project`";
  return "";
}

Expected<std::string> SheetHunt::judge(FuzzTally &Tally) {
  writeProgram();
  std::string Main = Folder->getPath(getMainName());
  Expected<std::vector<SheetOutcome>> Old = runSheet();
  if (!Old)
    return Old.takeError();
  ++Tally.Cases;
  if (Old->front().End == SheetOutcome::Refused ||
      Old->front().End == SheetOutcome::CompilerCrashed)
    return "";
  Tally.Answered += llvm::any_of(
      *Old, [](const SheetOutcome &O) { return O.End == SheetOutcome::Ran; });

  if (Projects)
    return judgeProjections(*Old, Tally);
  Result Rewritten =
      createOptimizer().optimize(llvm::cantFail(SourceFile::load(Main)));
  if (Rewritten.hasErrors())
    return "qopt reports an error";
  if (!Rewritten.Changed)
    return "";
  ++Tally.Rewritten;
  if (isSchematron())
    ++Tally.Fired["schemas in Schematron"];
  for (auto &[Pass, Counters] : Rewritten.Log.Statistics)
    if (Counters["changes"])
      ++Tally.Fired[Pass];
  for (const OutputFile &File : Rewritten.Files)
    Folder->write(File.Path, File.Bytes);
  Expected<std::vector<SheetOutcome>> New = runSheet();
  if (!New)
    return New.takeError();
  for (auto [Before, After] : llvm::zip(*Old, *New)) {
    // XPath 2.0 lets an engine raise the error of a part that it does not need.
    // Saxon does, in a way that depends on the spelling.
    if (Opts.Target == "saxon" && Before.End == SheetOutcome::Failed &&
        After.End == SheetOutcome::Ran) {
      ++Tally.Fired["runs in which only the original fails"];
      continue;
    }
    if (After.End == SheetOutcome::CompilerCrashed) {
      ++Tally.Fired["runs in which the engine's compiler crashes"];
      continue;
    }
    if (StringRef Difference = findDifference(Before, After);
        !Difference.empty())
      return Difference.str();
  }
  return "";
}

bool SheetHunt::shrinkSheet(SheetElement &Element) {
  auto StillFails = [&] { return stillFails(); };
  bool Changed = dropItems(Element.Children, StillFails);
  for (SheetElement &Child : Element.Children) {
    Changed |= shrinkSheet(Child);
    // A child may do without the instruction around it.
    if (Child.Children.size() != 1)
      continue;
    SheetElement Whole = Child;
    Child = Whole.Children[0];
    if (stillFails())
      Changed = true;
    else
      Child = Whole;
  }
  for (auto &[Name, Value] : Element.Attributes)
    if (Name == "select" || Name == "test" || Name == "value")
      Changed |= shrinkQuery(Value, StillFails);
  return Changed;
}

std::string SheetHunt::shrinkToTest() {
  auto FailsOnData = [&] {
    writeData();
    return !World.Documents.empty() &&
           llvm::all_of(World.Documents,
                        [&](const XMLItem &Document) {
                          return !Data.Graph ||
                                 isDescribed(*World.Graph, Document);
                        }) &&
           stillFails();
  };
  dropItems(World.Documents, FailsOnData);
  for (bool Changed = true; Changed;) {
    writeData();
    Changed = false;
    for (auto &[Name, Root] : Program)
      Changed |= shrinkSheet(Root);
    Changed |= shrinkElement(World.Documents[0], FailsOnData);
    Changed |= shrinkElement(Other, FailsOnData);
  }

  std::string Run =
      isSchematron()
          ? "%python %source/test/Programs/Inputs/svrl.py main.sch ../doc.xml"
      : Opts.Target == "saxon" ? "java -cp /usr/share/java/Saxon-HE.jar "
                                 "net.sf.saxon.Transform ../doc.xml main.xsl"
      : Opts.Target == "xalan"
          ? "java -cp /usr/share/java/xalan2.jar org.apache.xalan.xslt.Process "
            "-in ../doc.xml -xsl main.xsl"
          : "xsltproc main.xsl ../doc.xml";
  std::string Test = "## Here " + Fault +
                     ".\n# RUN: split-file %s %t && cd %t/old\n" +
                     "# RUN: qopt-opt " + getMainName() + " -o ../new/" +
                     (Data.Graph     ? " -meta=../meta.xml"
                      : Data.Samples ? " -samples=../meta.xml"
                                     : "") +
                     " " + getFlags() + "\n# RUN: " + Run +
                     " > ../old.out 2>&1\n# RUN: cd ../new && " + Run +
                     " 2>&1 | diff ../old.out -\n\n";
  for (const auto &[Name, Root] : Program)
    Test += "#--- old/" + Name + "\n" + Root.print();
  return Test + "#--- old/other.xml\n" + Other.print() + "\n#--- doc.xml\n" +
         World.Documents[0].print() + "\n#--- meta.xml\n" +
         printMetaGraph(Data.Samples ? *Data.Samples : *World.Graph);
}

Error SheetHunt::start() {
  Opts.FollowsIncludes = true;
  Opts.Statistics = WholePrograms;
  if (WholePrograms)
    if (Error E = ProgramMaker::load(Opts.Target).moveInto(Maker))
      return E;
  return (Opts.Target == "libxml2" ? createLibxsltJudge()
                                   : createJavaJudge(Opts.Target == "saxon"))
      .moveInto(Judge);
}

Error SheetHunt::makeData(Random &R) {
  if (Error E =
          (Maker && R.chance(65) ? makeRecordWorld(R) : makeRandomWorld(R))
              .moveInto(World))
    return E;
  if (World.Documents.size() > DocumentsPerSheet)
    World.Documents.resize(DocumentsPerSheet);
  Other = Maker ? makeRecordWorld(R).Documents[0]
                : makeRandomDocument(makeRandomGraph(R), R);
  writeData();
  if (!Maker)
    Guide.emplace(openFuzzDocument(World.Documents[0].print()));
  return Error::success();
}

Error SheetHunt::makeCase(Random &R) {
  Data = {};
  // Half of the whole programs have no meta-level, and some of those have
  // samples that are unlike their documents.
  if (!Maker || !R.chance(50))
    Data.Graph = World.Graph;
  else if (R.chance(25))
    Data.Samples = makeRecordWorld(R).Graph;
  if (!Maker)
    Program =
        SheetMaker(*Guide, R, Opts.Target == "saxon", Projects).makeProgram();
  else if (Error E = Maker->makeProgram(R).moveInto(Program))
    return E;
  Opts.Always = R.chance(70);
  return Error::success();
}

Expected<FuzzTally> qopt::fuzzXSLT(const FuzzRequest &Request,
                                   bool WholePrograms) {
  return SheetHunt(WholePrograms).run(Request, {"libxml2", "saxon", "xalan"});
}
