//===- Sheets.cpp - Runs stylesheets and Schematron on documents ----------===//
//
// Without -meta the rewrite holds on every document, and the one at hand gives
// only costs. A Schematron schema is compiled first and optimized after, so
// that its report quotes the tests as they were written.
//
//===----------------------------------------------------------------------===//

#include "Run.h"
#include "qopt/Document/URI.h"
#include "qopt/Engine/XSLTEngine.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <libxml/tree.h>
#include <libxml/uri.h>

using namespace qopt;

namespace {
struct SheetRun {
  const RunRequest &Request;
  /// The stylesheet, or what the skeleton has made of the schema.
  SourceFile Source;
  SheetParameters Parameters;
  /// What -meta and -samples name.
  Resources Given;
  /// Under -trust, -meta serves only the reader: it describes no projection.
  std::shared_ptr<const MetaGraph> Trusted = nullptr;

  Expected<int> runOn(const std::string &Path) const;
  Expected<XMLInput> load(const std::string &Path) const;
  Expected<Resources> describe(const XMLInput &Document) const;
  Expected<Result> optimize(const XMLInput &Document) const;
  Expected<int> compare(const XMLInput &Old, const XMLInput &New,
                        const XMLInput &Document) const;
};
} // namespace

Expected<XMLInput> SheetRun::load(const std::string &Path) const {
  if (Request.Trusted == Trust::Nothing)
    return XMLInput::load(Path);
  XMLInput Document{Path, ""};
  if (Error E = projectForOthers(Request, Trusted, Path, [&](StringRef Piece) {
        Document.Bytes += Piece;
        return Error::success();
      }))
    return E;
  return Document;
}

/// It has no graph if -meta does not describe \p Document.
Expected<Resources> SheetRun::describe(const XMLInput &Document) const {
  Expected<XMLTree> Tree = Document.parse();
  if (!Tree)
    return Tree.takeError();
  XMLSource Parsed = XMLSource::fromTree(xmlDocGetRootElement(Tree->get()));
  Parsed.Name = Document.Path;
  Resources Data = Given;
  if (Given.Graph)
    if (Error E =
            chooseGraph(Request.Opts, Given.Graph, Parsed).moveInto(Data.Graph))
      return E;
  if (!Given.Samples && !(Given.Graph && Given.Graph->Basis.NumDocuments))
    if (Error E =
            chooseGraph(Request.Opts, nullptr, Parsed).moveInto(Data.Samples))
      return E;
  return Data;
}

Expected<Result> SheetRun::optimize(const XMLInput &Document) const {
  Expected<Resources> Data = describe(Document);
  if (!Data)
    return Data.takeError();
  if (Given.Graph && !Data->Graph)
    return Result{Source.getText().str(), {}, {}};
  Options Opts = Request.Opts;
  Opts.Language = "xslt";
  Opts.NotesBasis = false;
  Opts.FollowsIncludes = Opts.ListsChangedFiles = true;
  Expected<Optimizer> Opt = Optimizer::create(Opts, *Data, Request.Registry);
  if (!Opt)
    return Opt.takeError();
  if (!Request.Tuning)
    return Opt->optimize(Source);
  TuneOptions Tuning = *Request.Tuning;
  Tuning.Parameters = Parameters;
  if (Tuning.Data.empty())
    Tuning.Data = Document.Path;
  return optimizeByTiming(*Opt, Request.Registry, Source, Tuning);
}

/// Where two texts part, or an empty string.
static std::string findDifference(const Twine &What, StringRef Old,
                                  StringRef New) {
  if (Old == New)
    return "";
  size_t At =
      std::mismatch(Old.begin(), Old.end(), New.begin(), New.end()).first -
      Old.begin();
  auto Quote = [&](StringRef Text) {
    return "'" + abbreviate(Text.substr(At).split('\n').first) + "'";
  };
  return ("in line " + Twine(Old.take_front(At).count('\n') + 1) + " of " +
          What + ", " + Quote(Old) + " became " + Quote(New))
      .str();
}

static std::string findDifference(const Transformation &Old,
                                  const Transformation &New) {
  if (Old.Terminated != New.Terminated)
    return "only one form is terminated";
  if (Old.Output != New.Output)
    return findDifference("the output", Old.Output, New.Output);
  if (Old.Documents != New.Documents)
    return "the files that they write differ";
  return findDifference("the messages", Old.Messages, New.Messages);
}

Expected<int> SheetRun::compare(const XMLInput &Old, const XMLInput &New,
                                const XMLInput &Document) const {
  Transformation Before, After;
  auto RunOld = [&] {
    return transform(Old, Document, Parameters).moveInto(Before);
  };
  auto RunNew = [&] {
    return transform(New, Document, Parameters).moveInto(After);
  };
  std::string Line = "not rewritten\n";
  if (Error E = Old == New
                    ? RunOld()
                    : compareTimes(Request, RunOld, RunNew).moveInto(Line))
    return E;
  std::string Difference = Old == New ? "" : findDifference(Before, After);
  if (!Difference.empty())
    Line = "DIFFERENT ANSWERS: " + Difference + "\n";
  else if (Before.Terminated)
    Line = "same answer: terminated by a message; " + Line;
  else
    Line = "same answer: " + std::to_string(Before.Output.size()) + " bytes; " +
           Line;
  if (Error E = writeFileAtomically("-", Line))
    return E;
  return int(!Difference.empty());
}

static Error writeResultDocument(StringRef URI, StringRef Bytes) {
  if (!URI.consume_front("file://") && URI.contains("://"))
    return makeError(URI, "cannot-write", "qopt writes only to local files");
  char *Plain = xmlURIUnescapeString(URI.str().c_str(), 0, nullptr);
  std::string Path = getAbsolutePath(StringRef(Plain));
  xmlFree(Plain);
  StringRef Folder = llvm::sys::path::parent_path(Path);
  if (std::error_code EC = llvm::sys::fs::create_directories(Folder))
    return makeError(Folder, "cannot-write",
                     "cannot make the folder: " + EC.message());
  return writeFileAtomically(Path, Bytes);
}

Expected<int> SheetRun::runOn(const std::string &Path) const {
  Expected<XMLInput> Document = load(Path);
  if (!Document)
    return Document.takeError();
  Expected<Result> R = optimize(*Document);
  if (!R)
    return R.takeError();
  printPassLog(R->Log);
  printDiagnostics(R->Diagnostics);
  if (R->hasErrors())
    return 1;
  XMLInput Old{Source.getName().str(), Source.encode(Source.getText())},
      New = getRunnableSheet(Source, *R);
  if (Request.Compare)
    return compare(Old, New, *Document);

  Expected<Transformation> Done = transform(New, *Document, Parameters);
  // An error must name a line that the user can look up.
  if (!Done && !(Old == New)) {
    llvm::consumeError(Done.takeError());
    Done = transform(Old, *Document, Parameters);
  }
  if (!Done)
    return Done.takeError();
  llvm::errs() << Done->Warnings << Done->Messages;
  if (Done->Terminated)
    return makeError(Source.getName(), "terminated",
                     "a message has ended the run on '" + Path + "'");
  for (const auto &[URI, Bytes] : Done->Documents)
    if (Error E = writeResultDocument(URI, Bytes))
      return E;
  return getExitStatus(writeFileAtomically("-", Done->Output));
}

Expected<int> qopt::runSheet(const RunRequest &Request, bool IsSchematron) {
  SheetRun Run{Request, Request.Source, {}, {}};
  for (StringRef Binding : Request.Parameters) {
    auto [Name, Value] = Binding.split('=');
    if (Name.empty() || !Binding.contains('='))
      return makeError("", "bad-option",
                       "for a stylesheet, -param takes NAME=VALUE, not '" +
                           Binding + "'");
    Run.Parameters[Name.str()] = Value;
  }
  if (IsSchematron) {
    const SourceFile &Schema = Request.Source;
    Expected<XMLInput> Compiled = translateSchematron(
        {Schema.getName().str(), Schema.encode(Schema.getText())},
        Run.Parameters);
    if (!Compiled)
      return Compiled.takeError();
    if (Error E = SourceFile::decode(Compiled->Path, Compiled->Bytes)
                      .moveInto(Run.Source))
      return E;
  }
  Expected<Optimizer> Loaded =
      Optimizer::create(Request.Opts, {}, Request.Registry);
  if (!Loaded)
    return Loaded.takeError();
  Run.Given = Loaded->getResources();
  printDiagnostics(std::exchange(Run.Given.Warnings, {}));
  if (Request.Trusted != Trust::Nothing)
    Run.Trusted = std::move(Run.Given.Graph);
  int Status = 0;
  for (const std::string &Path : Request.Data) {
    Expected<int> One = Run.runOn(Path);
    if (!One)
      return One.takeError();
    Status |= *One;
  }
  return Status;
}
