//===- XML.cpp - The commands on documents and their meta-levels ----------===//

#include "Commands.h"
#include "qopt/Infer/Graphs.h"
#include "qopt/Infer/XMLSchemas.h"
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
  if (R.Metas.empty())
    return makeError("", "bad-option",
                     "name a meta-level with -meta, or a schema with -schema, "
                     "as in -meta=meta.xml or -meta=schema.xsd for documents, "
                     "and -schema=shop.odl for a database");
  Options Opts;
  for (const std::string &Source : R.Metas)
    Opts.addMeta(Source);
  Opts.Root = R.Root;
  Opts.AssumeAbsent = R.AssumeAbsent;
  std::vector<Diagnostic> Warnings;
  auto Graph = loadGraph(Opts, Warnings);
  printDiagnostics(Warnings);
  return Graph;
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
  Expected<MetaGraph> Graph = inferFromSources(
      getXMLSources(R), {{R.KeepValues, &llvm::errs()}, R.Root, R.AssumeAbsent},
      Warnings);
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
    return makeError("", "bad-option",
                     "name the documents to check, or their folder, as in "
                     "'qopt-meta check -meta=meta.xml shop.xml'");
  if (Error E = addLinks(*Graph, R.MuAttribute, R.Metas.front()))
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
