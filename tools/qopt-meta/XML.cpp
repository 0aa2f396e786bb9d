//===- XML.cpp - The commands on documents and their meta-levels ----------===//

#include "Commands.h"
#include "qopt/Infer/Graphs.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/ExtensionPoints.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Meta/Links.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"

using namespace qopt;

static std::vector<XMLSource> getXMLSources(const MetaRequest &R) {
  std::vector<XMLSource> Sources;
  Sources.reserve(R.Sources.size());
  for (const std::string &Path : R.Sources)
    Sources.push_back({Path});
  return Sources;
}

static Expected<std::shared_ptr<const MetaGraph>>
loadRequestedGraph(const MetaRequest &R) {
  if (R.Meta.empty())
    return makeError("", "bad-option",
                     "name a meta-level with -meta, or a schema with -schema");
  Options Opts;
  Opts.Meta = R.Meta;
  Opts.Root = R.Root;
  Opts.AssumeAbsent = R.AssumeAbsent;
  std::vector<Diagnostic> Warnings;
  auto Graph = loadGraph(Opts, Warnings);
  printDiagnostics(Warnings);
  return Graph;
}

/// The meta-level of the schema at \p Path, with the counts of \p Samples.
static Expected<MetaGraph> inferFromSchema(const MetaRequest &R, StringRef Path,
                                           ArrayRef<XMLSource> Samples,
                                           std::vector<Diagnostic> &Diags) {
  Expected<MetaGraph> Graph = readXMLSchema(Path, R.Root, Diags);
  if (!Graph)
    return Graph;
  if (Error E = assumeAbsent(*Graph, R.AssumeAbsent))
    return E;
  std::vector<unsigned> Nodes;
  for (unsigned N = 0; N < Graph->size(); ++N) {
    Nodes.push_back(N);
    if (R.KeepValues)
      continue;
    (*Graph)[N].Text = {};
    for (MetaAttribute &A : (*Graph)[N].Attributes)
      A.Values = {};
  }
  if (!Samples.empty())
    if (Error E =
            countSamples(*Graph, Samples, {R.KeepValues, &llvm::errs()}, Diags))
      return E;
  if (auto Points = findExtensionPoints(*Graph, Nodes); !Points.empty())
    Diags.push_back(Diagnostic::get(Severity::Remark, Path, "extension-point",
                                    describeExtensionPoints(Points)));
  return Graph;
}

static Expected<MetaGraph> inferGraph(const MetaRequest &R,
                                      std::vector<Diagnostic> &Diags) {
  std::vector<XMLSource> Documents, Schemas;
  for (XMLSource &Source : getXMLSources(R))
    (isXMLSchemaFile(Source.Name) ? Schemas : Documents)
        .push_back(std::move(Source));
  if (Schemas.size() > 1)
    return makeError(Schemas[1].Name, "bad-option",
                     "name one schema; it may include or import others");
  if (!Schemas.empty())
    return inferFromSchema(R, Schemas[0].Name, Documents, Diags);
  if (!R.Root.empty() || !R.AssumeAbsent.empty())
    return makeError("", "bad-option",
                     "-root and -assume-absent need a DTD or an XSD");
  return inferMetaGraph(Documents, {R.KeepValues, &llvm::errs()}, Diags);
}

static Expected<int> inferFromGraphs(const MetaRequest &R) {
  GraphSummary Summary(R.KeepValues);
  for (const std::string &Path : R.Sources) {
    Expected<DocumentGraph> Document = DocumentGraph::load(Path, R.References);
    if (!Document)
      return Document.takeError();
    Summary.add(*Document);
  }
  return getExitStatus(
      writeFileAtomically(R.Output, printMetaGraph(Summary.take())));
}

static std::vector<Diagnostic> checkGraphs(const MetaGraph &Graph,
                                           const MetaRequest &R) {
  std::vector<Diagnostic> Diags;
  for (const std::string &Path : R.Sources) {
    Expected<DocumentGraph> Document = DocumentGraph::load(Path, R.References);
    llvm::append_range(
        Diags, takeDiagnostics(
                   Document ? checkSimulation(Graph, *Document, R.MuAttribute)
                            : Document.takeError()));
  }
  return Diags;
}

Expected<int> qopt::inferFromXML(const MetaRequest &R) {
  if (R.References.any() && !R.Sources.empty())
    return inferFromGraphs(R);
  std::vector<Diagnostic> Warnings;
  Expected<MetaGraph> Graph = inferGraph(R, Warnings);
  printDiagnostics(Warnings);
  if (!Graph)
    return Graph.takeError();
  return getExitStatus(writeFileAtomically(R.Output, printMetaGraph(*Graph)));
}

Expected<int> qopt::checkXML(const MetaRequest &R) {
  Expected<std::shared_ptr<const MetaGraph>> Graph = loadRequestedGraph(R);
  if (!Graph)
    return Graph.takeError();
  if (R.Sources.empty())
    return makeError("", "bad-option", "name the documents to check");
  if (Error E = addLinks(*Graph, R.MuAttribute, R.Meta))
    return E;
  std::vector<Diagnostic> Diags =
      R.References.any() ? checkGraphs(**Graph, R)
                         : checkDocuments(**Graph, getXMLSources(R),
                                          {R.MuAttribute, &llvm::errs()});
  printDiagnostics(Diags);
  std::set<StringRef> Failed;
  for (const Diagnostic &D : Diags)
    if (D.Level == Severity::Error)
      Failed.insert(D.File);
  std::string Count = pluralize(R.Sources.size(), "document");
  if (Error E = writeFileAtomically(
          R.Output, Failed.empty() ? "the meta-level describes " + Count + "\n"
                                   : std::to_string(Failed.size()) + " of " +
                                         Count + " failed the check\n"))
    return E;
  return Failed.empty() ? 0 : 1;
}

Expected<int> qopt::drawGraph(const MetaRequest &R) {
  Expected<std::shared_ptr<const MetaGraph>> Graph = loadRequestedGraph(R);
  if (!Graph)
    return Graph.takeError();
  return getExitStatus(writeFileAtomically(R.Output, drawMetaGraph(**Graph)));
}
