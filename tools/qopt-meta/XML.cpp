//===- XML.cpp - The commands on documents and their meta-levels ----------===//

#include "Commands.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Meta/GraphFile.h"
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
  return loadGraph(Opts);
}

Expected<int> qopt::inferFromXML(const MetaRequest &R) {
  std::vector<Diagnostic> Warnings;
  Expected<MetaGraph> Graph =
      inferMetaGraph(getXMLSources(R), {R.KeepValues, &llvm::errs()}, Warnings);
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
  std::vector<Diagnostic> Diags =
      checkDocuments(**Graph, getXMLSources(R), {R.MuAttribute, &llvm::errs()});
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
