//===- XML.cpp - Runs path queries on documents ---------------------------===//
//
// The answer is right on every document: a rewrite runs only on a document that
// its meta-level was inferred from or checked against.
//
//===----------------------------------------------------------------------===//

#include "Run.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Infer/Graphs.h"
#include "qopt/Meta/Links.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Passwords.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

static Diagnostic warnNotDescribed(Diagnostic Fault) {
  Fault.Level = Severity::Warning;
  return Fault.note("the meta-level does not describe this document, so the "
                    "original query runs");
}

Expected<std::shared_ptr<const MetaGraph>>
qopt::chooseGraph(const Options &Opts,
                  const std::shared_ptr<const MetaGraph> &Given,
                  const XMLSource &Document, std::vector<Diagnostic> &Diags,
                  raw_ostream *ProgressStream) {
  auto IsIrregular = [](const Diagnostic &D) {
    return D.Name == "irregular-tree";
  };
  if (!Given) {
    Expected<MetaGraph> Graph =
        inferMetaGraph(Document, {true, ProgressStream}, Diags);
    if (!Graph)
      return Graph.takeError();
    if (llvm::any_of(Diags, IsIrregular))
      return nullptr;
    return std::make_shared<const MetaGraph>(std::move(*Graph));
  }
  std::vector<Diagnostic> Found =
      checkDocuments(*Given, Document, {Opts.MuAttribute, ProgressStream});
  auto IsError = [](const Diagnostic &D) { return D.Level == Severity::Error; };
  auto First = llvm::find_if(Found, IsError);
  if (First == Found.end()) {
    llvm::append_range(Diags, Found);
    return llvm::any_of(Found, IsIrregular) ? nullptr : Given;
  }
  if (IsError(Found.back()) && Found.back().Name != "not-described")
    return makeError(Found.back());
  Diags.push_back(warnNotDescribed(*First));
  return nullptr;
}

Expected<std::shared_ptr<const MetaGraph>>
qopt::chooseGraph(const Options &Opts,
                  const std::shared_ptr<const MetaGraph> &Given,
                  const XMLSource &Document) {
  std::vector<Diagnostic> Diags;
  auto Graph = chooseGraph(Opts, Given, Document, Diags, &llvm::errs());
  printDiagnostics(Diags);
  return Graph;
}

bool HeldDocument::isPipe(const std::string &Path) {
  return Path == "-" || !llvm::sys::fs::is_regular_file(Path);
}

Expected<HeldDocument> HeldDocument::open(const std::string &Path) {
  HeldDocument Held{{Path}};
  if (!isPipe(Path))
    return Held;
  if (Error E = readFile(Path).moveInto(Held.Bytes))
    return E;
  Held.Source.Bytes = Held.Bytes->getBuffer();
  return Held;
}

/// Likewise, for a document with references.
static std::shared_ptr<const MetaGraph>
chooseGraph(const Options &Opts, std::shared_ptr<const MetaGraph> Given,
            const DocumentGraph &Document) {
  if (!Given) {
    GraphSummary Summary;
    Summary.add(Document);
    return std::make_shared<const MetaGraph>(Summary.take());
  }
  Error Fault = checkSimulation(*Given, Document, Opts.MuAttribute);
  if (!Fault)
    return Given;
  printDiagnostics(warnNotDescribed(takeDiagnostics(std::move(Fault)).front()));
  return nullptr;
}

static Expected<int>
runOnDocument(const RunRequest &Request,
              const std::shared_ptr<const MetaGraph> &Given,
              const std::string &Path, bool IsXPath) {
  Expected<HeldDocument> Held = HeldDocument::open(Path);
  if (!Held)
    return Held.takeError();
  const XMLSource &Document = Held->Source;
  XMLParser Parser(Path);
  Expected<XMLTree> Tree =
      Document.Bytes ? Parser.parseBytes(*Document.Bytes) : Parser.parseFile();
  if (!Tree)
    return Tree.takeError();
  _xmlDoc &Stored = **Tree;
  std::optional<DocumentGraph> Elements;
  if (!IsXPath)
    if (Error E =
            DocumentGraph::build(Path, std::move(*Tree), Request.References)
                .moveInto(Elements))
      return E;

  Options Opts = Request.Opts;
  Opts.Meta.clear();
  Opts.MoreMeta.clear();
  Opts.NotesBasis = false;
  Resources Data;
  if (Request.References.any())
    Data.Graph = chooseGraph(Opts, Given, *Elements);
  else if (Error E = chooseGraph(Opts, Given, Document).moveInto(Data.Graph))
    return E;
  if (!Opts.MuAttribute.empty())
    addInheritedValues(Stored, *Given, Opts.MuAttribute);
  if (!Data.Graph) {
    Opts.Passes.clear();
    Opts.MuAttribute.clear();
  }
  Expected<Optimizer> Opt = Optimizer::create(Opts, Data, Request.Registry);
  if (!Opt)
    return Opt.takeError();
  Result R = Opt->optimize(Request.Source);
  printPassLog(R.Log);
  // Here, the engine does see what elements inherit.
  llvm::erase_if(R.Diagnostics, [](const Diagnostic &D) {
    return D.Name == "inherited-value" && D.Level == Severity::Warning;
  });
  printDiagnostics(R.Diagnostics);
  if (R.hasErrors())
    return 1;
  if (Elements)
    return runRPQ(Request, *Elements, Data.Graph.get(), R.Text);
  return runXPath(Request, std::move(*Tree), R.Text);
}

Expected<int> qopt::runOnXML(RunRequest &Request) {
  const std::string &Language = Request.Opts.Language;
  if (!Request.Opts.Schema.empty())
    printDiagnostics(Diagnostic::get(
        Severity::Warning, Request.Opts.Schema, "bad-option",
        "-schema takes ODL, for a database; give the schema of documents as "
        "-meta=" +
            quoteForShell(hidePassword(Request.Opts.Schema))));
  bool IsSheet = Language == "xslt" || Language == "schematron";
  if (Language != "xpath" && Language != "rpq" && !IsSheet &&
      !Request.Projection)
    return makeError(
        Request.Data.front(), "bad-option",
        "this is not a database, and a document runs XPath, path "
        "queries, XSLT and Schematron, not " +
            Language +
            (Language == "xquery"
                 ? "; rewrite it with qopt-opt, and run it on Saxon or BaseX"
                 : "; name a database, as in -data=shop.db"));
  if (Language != "rpq" && !Request.Projection &&
      !Request.Opts.Target.empty() && Request.Opts.Target != "libxml2")
    return makeError("", "bad-option", "qopt-run runs XPath only on libxml2");
  if (Language != "rpq" && Request.References.any())
    return makeError("", "bad-option",
                     "XPath's axes do not follow references; -ref-attr and "
                     "-idrefs are for -x rpq");
  Request.Opts.Emit = EmitKind::Query;
  bool NeedsTree = Language == "rpq" || Language == "schematron" ||
                   Request.Compare || Request.Tuning ||
                   !Request.Opts.MuAttribute.empty();
  if (NeedsTree && Request.Trusted != Trust::Nothing)
    return makeError(
        "", "bad-option",
        "-trust is for XPath, XSLT and -project, without -compare, "
        "-tune and -mu-attr, which need the whole document");
  if (IsSheet && !Request.Projection)
    return runSheet(Request, Language == "schematron");
  std::shared_ptr<const MetaGraph> Given;
  std::vector<Diagnostic> Warnings;
  if (!Request.Opts.Meta.empty())
    if (Error E = loadGraph(Request.Opts, Warnings).moveInto(Given))
      return E;
  printDiagnostics(Warnings);
  if (Error E = addLinks(Given, Request.Opts.MuAttribute, Request.Opts.Meta))
    return E;
  if (Request.Projection)
    return getExitStatus(writeProjectedFile(Request, Given));
  if (!NeedsTree) {
    Expected<std::optional<int>> Status = runOnProjections(Request, Given);
    if (!Status)
      return Status.takeError();
    if (std::optional<int> Ran = *Status)
      return *Ran;
  }
  int Status = 0;
  for (const std::string &Path : Request.Data) {
    Expected<int> One =
        runOnDocument(Request, Given, Path, Language == "xpath");
    if (!One)
      return One.takeError();
    Status |= *One;
  }
  return Status;
}
