//===- SheetHunt.cpp - Hunts for wrong rewrites of stylesheets ------------===//

#include "ProgramMaker.h"
#include "ProjectionHunt.h"
#include "ScratchFolder.h"
#include "SheetMaker.h"
#include "Shrink.h"
#include "XPathJudge.h"
#include "qopt/Engine/XSLTEngine.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// So many stylesheets share the cost of making a world.
static constexpr unsigned SheetsPerWorld = 10;
/// More documents find less than more stylesheets do in the same time.
static constexpr unsigned DocumentsPerSheet = 2;

std::string SheetElement::print(unsigned Indent) const {
  std::string Margin(Indent, ' '), Out = Margin + "<" + Name;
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
/// One case at a time, with its files in one folder.
class SheetHunt {
public:
  SheetHunt(SheetJudge &Judge, const ScratchFolder &Folder)
      : Judge(Judge), Folder(Folder) {}

  XMLWorld World;
  /// other.xml, which the meta-level does not describe.
  XMLItem Other;
  SheetProgram Program;
  Options Opts;
  /// What qopt is told. Its graph is that of World, or null.
  Resources Data;
  /// Whether the documents change, and not the program.
  bool Projects = false;

  void writeData();
  void writeProgram();
  /// Says how the rewrite differs, or gives an empty string.
  Expected<std::string> judge(FuzzTally &Tally);
  /// Makes the failing case small, and prints it as a lit test.
  std::string shrinkToTest();

private:
  Expected<std::string> judgeProjections(ArrayRef<SheetOutcome> Old,
                                         FuzzTally &Tally);
  bool isSchematron() const { return Program.count(MainSchemaName.str()); }
  std::string getMainName() const {
    return (isSchematron() ? MainSchemaName : MainSheetName).str();
  }
  /// Runs the files as they are written now.
  Expected<std::vector<SheetOutcome>> run();
  bool stillFails();
  bool shrinkSheet(SheetElement &Element);

  SheetJudge &Judge;
  const ScratchFolder &Folder;
  std::vector<std::string> DocumentPaths;
  std::string Fault;
};
} // namespace

void SheetHunt::writeData() {
  Folder.write("other.xml", Other.print());
  DocumentPaths.clear();
  for (auto [Index, Document] : llvm::enumerate(World.Documents))
    DocumentPaths.push_back(
        Folder.write("doc" + Twine(Index) + ".xml", Document.print()));
}

void SheetHunt::writeProgram() {
  for (const auto &[Name, Root] : Program)
    Folder.write(Name, Root.print());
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

Expected<std::vector<SheetOutcome>> SheetHunt::run() {
  std::string Main = Folder.getPath(getMainName());
  if (isSchematron()) {
    std::optional<XMLInput> Sheet = llvm::expectedToOptional(
        translateSchematron(llvm::cantFail(XMLInput::load(Main))));
    if (!Sheet)
      return std::vector<SheetOutcome>(DocumentPaths.size(),
                                       {SheetOutcome::Refused, ""});
    Main = Folder.write(MainSheetName, dropQuotedExpressions(Sheet->Bytes));
  }
  return Judge.run(Main, DocumentPaths);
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
      Opts, llvm::cantFail(SourceFile::load(Folder.getPath(getMainName()))),
      Data.Graph.get(), World.Documents);
  if (!Parts)
    return "qopt reports an error: " + toString(Parts.takeError());
  if (Parts->empty())
    return "";
  ++Tally.Rewritten;
  llvm::SaveAndRestore Whole(DocumentPaths);
  for (auto [Index, Part] : llvm::enumerate(*Parts))
    DocumentPaths[Index] = Folder.write("part" + Twine(Index) + ".xml", Part);
  Expected<std::vector<SheetOutcome>> New = run();
  if (!New)
    return New.takeError();
  for (auto [Before, After] : llvm::zip(Old, *New))
    if (Before.End == SheetOutcome::Ran &&
        !findDifference(Before, After).empty())
      return "the output differs after `qopt-run -project`";
  return "";
}

Expected<std::string> SheetHunt::judge(FuzzTally &Tally) {
  static const PassRegistry Registry = getBuiltinPasses();
  writeProgram();
  std::string Main = Folder.getPath(getMainName());
  Expected<std::vector<SheetOutcome>> Old = run();
  if (!Old)
    return Old.takeError();
  ++Tally.Cases;
  if (Old->front().End == SheetOutcome::Refused)
    return "";
  Tally.Answered += llvm::any_of(
      *Old, [](const SheetOutcome &O) { return O.End == SheetOutcome::Ran; });

  if (Projects)
    return judgeProjections(*Old, Tally);
  Result Rewritten = llvm::cantFail(Optimizer::create(Opts, Data, Registry))
                         .optimize(llvm::cantFail(SourceFile::load(Main)));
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
    Folder.write(File.Path, File.Bytes);
  Expected<std::vector<SheetOutcome>> New = run();
  if (!New)
    return New.takeError();
  for (auto [Before, After] : llvm::zip(*Old, *New))
    if (StringRef Difference = findDifference(Before, After);
        !Difference.empty())
      return Difference.str();
  return "";
}

bool SheetHunt::stillFails() {
  FuzzTally Ignored;
  return llvm::expectedToOptional(judge(Ignored)) == Fault;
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
  FuzzTally Ignored;
  Fault = llvm::expectedToOptional(judge(Ignored)).value_or("");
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
                               : "xsltproc main.xsl ../doc.xml";
  std::string Test = "## Here " + Fault +
                     ".\n# RUN: split-file %s %t && cd %t/old\n" +
                     "# RUN: qopt-opt " + getMainName() + " -o ../new/" +
                     (Data.Graph     ? " -meta=../meta.xml"
                      : Data.Samples ? " -samples=../meta.xml"
                                     : "") +
                     " -pass=" + Opts.Passes + " -target=" + Opts.Target +
                     " -variant=" + std::to_string(Opts.Variant) +
                     (Opts.Always ? " -always" : "") + "\n# RUN: " + Run +
                     " > ../old.out 2>&1\n# RUN: cd ../new && " + Run +
                     " 2>&1 | diff ../old.out -\n\n";
  for (const auto &[Name, Root] : Program)
    Test += "#--- old/" + Name + "\n" + Root.print();
  return Test + "#--- old/other.xml\n" + Other.print() + "\n#--- doc.xml\n" +
         World.Documents[0].print() + "\n#--- meta.xml\n" +
         printMetaGraph(Data.Samples ? *Data.Samples : *World.Graph);
}

/// Half of these programs have no meta-level, and some of those have samples
/// that are unlike their documents.
static Error makeWholeProgram(ProgramMaker &Maker, SheetHunt &Hunt, Random &R) {
  if (R.chance(50))
    Hunt.Data.Graph = nullptr;
  if (!Hunt.Data.Graph && R.chance(25))
    Hunt.Data.Samples = makeRecordWorld(R).Graph;
  return Maker.makeProgram(R).moveInto(Hunt.Program);
}

/// Without \p Maker, the programs are SheetMaker's.
static Error huntSheets(const FuzzRequest &Request, SheetHunt &Hunt,
                        std::optional<ProgramMaker> &Maker, FuzzTally &Tally) {
  for (uint64_t Round = 0; Tally.Cases < Request.Cases; ++Round) {
    // The seed takes the upper half, so that no two seeds share a round.
    Random R((Request.Seed << 32) + Round);
    Expected<XMLWorld> World =
        Maker && R.chance(65) ? makeRecordWorld(R) : makeRandomWorld(R);
    if (!World)
      return World.takeError();
    Hunt.World = std::move(*World);
    if (Hunt.World.Documents.size() > DocumentsPerSheet)
      Hunt.World.Documents.resize(DocumentsPerSheet);
    Hunt.Other = Maker ? makeRecordWorld(R).Documents[0]
                       : makeRandomDocument(makeRandomGraph(R), R);
    Hunt.writeData();
    XPathEngine Guide = openFuzzDocument(Hunt.World.Documents[0].print());
    for (unsigned I = 0; I < SheetsPerWorld && Tally.Cases < Request.Cases;
         ++I) {
      Hunt.Data = {};
      Hunt.Data.Graph = Hunt.World.Graph;
      if (!Maker)
        Hunt.Program =
            SheetMaker(Guide, R, Hunt.Opts.Target == "saxon", Hunt.Projects)
                .makeProgram();
      else if (Error E = makeWholeProgram(*Maker, Hunt, R))
        return E;
      Hunt.Opts.Always = R.chance(70);
      Hunt.Opts.Variant = R.chance(70) ? R.below(1000) : 0;
      Hunt.Opts.Explain = R.chance(10);
      Expected<std::string> Fault = Hunt.judge(Tally);
      if (!Fault)
        return Fault.takeError();
      if (!Fault->empty()) {
        Tally.Failure = Hunt.shrinkToTest();
        return Error::success();
      }
    }
  }
  return Error::success();
}

Expected<FuzzTally> qopt::fuzzXSLT(const FuzzRequest &Request,
                                   bool WholePrograms) {
  if (Request.Engines.size() > 1 || !Request.Dump.empty())
    return makeError("", "bad-option",
                     "this hunt takes one -engine, and no -dump");
  std::string Engine = Request.Engines.empty() ? "libxml2" : Request.Engines[0];
  if (Engine != "libxml2" && Engine != "saxon")
    return makeUnknownNameError("engine", Engine, {"libxml2", "saxon"});
  Expected<std::unique_ptr<SheetJudge>> Judge =
      Engine == "saxon" ? createSaxonJudge() : createLibxsltJudge();
  if (!Judge)
    return Judge.takeError();
  Expected<std::unique_ptr<ScratchFolder>> Folder = ScratchFolder::create();
  if (!Folder)
    return Folder.takeError();

  SheetHunt Hunt(**Judge, **Folder);
  Hunt.Opts.Target = Engine;
  Hunt.Projects = Request.Projects;
  Hunt.Opts.VerifyEach = Hunt.Opts.FollowsIncludes = true;
  Hunt.Opts.Statistics = WholePrograms;
  std::optional<ProgramMaker> Maker;
  if (WholePrograms)
    if (Error E = ProgramMaker::load(Engine == "saxon").moveInto(Maker))
      return E;
  FuzzTally Tally;
  if (Error E = huntSheets(Request, Hunt, Maker, Tally))
    return E;
  return Tally;
}
