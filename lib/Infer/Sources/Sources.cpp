//===- Sources.cpp - A meta-level from documents, a schema, or both -------===//

#include "qopt/Document/HTML.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Infer/SourceFiles.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/ExtensionPoints.h"
#include "qopt/Meta/GraphFile.h"

using namespace qopt;

/// The meta-level of the schemas at \p Paths, with the counts of \p Samples.
static Expected<MetaGraph> inferFromSchema(const SourceOptions &Opts,
                                           ArrayRef<std::string> Paths,
                                           ArrayRef<XMLSource> Samples,
                                           std::vector<Diagnostic> &Diags) {
  Expected<MetaGraph> Graph = readXMLSchemas(Paths, Opts.Root, Diags);
  if (!Graph)
    return Graph;
  if (Error E = assumeAbsent(*Graph, Opts.AssumeAbsent))
    return E;
  std::vector<unsigned> Nodes;
  for (unsigned N = 0; N < Graph->size(); ++N) {
    Nodes.push_back(N);
    if (Opts.Infer.KeepValues)
      continue;
    (*Graph)[N].Text = {};
    for (MetaAttribute &A : (*Graph)[N].Attributes)
      A.Values = {};
  }
  if (!Samples.empty())
    if (Error E = countSamples(*Graph, Samples, Opts.Infer, Diags))
      return E;
  if (auto Points = findExtensionPoints(*Graph, Nodes); !Points.empty())
    Diags.push_back(Diagnostic::get(Severity::Remark, Paths.front(),
                                    "extension-point",
                                    describeExtensionPoints(Points)));
  return Graph;
}

Expected<MetaGraph> qopt::inferFromSources(ArrayRef<XMLSource> Sources,
                                           const SourceOptions &Opts,
                                           std::vector<Diagnostic> &Diags) {
  std::vector<XMLSource> Documents;
  std::vector<std::string> Schemas;
  for (const XMLSource &Source : Sources)
    if (!Source.Bytes && isXMLSchemaFile(Source.Name))
      Schemas.push_back(Source.Name);
    else
      Documents.push_back(Source);
  if (!Schemas.empty())
    return inferFromSchema(Opts, Schemas, Documents, Diags);
  if (!Opts.Root.empty() || !Opts.AssumeAbsent.empty())
    return makeError("", "bad-option",
                     "-root and -assume-absent need a schema");
  return inferMetaGraph(Documents, Opts.Infer, Diags);
}

Error qopt::checkDatabaseIsAlone(ArrayRef<std::string> Sources) {
  // The message names no source, since one may hold a password.
  if (Sources.size() > 1 && llvm::any_of(Sources, isDatabaseSource))
    return makeError("", "bad-option",
                     "a database must be the only -meta; several are for the "
                     "schemas and meta-levels of documents");
  return Error::success();
}

/// A file that is not even XML may be a schema under another name.
static Error adviseOnSchemaNames(Error E) {
  return llvm::handleErrors(std::move(E), [](const DiagnosticError &Failure) {
    Diagnostic D = Failure.getDiagnostic();
    if (D.Name == "bad-xml")
      D.note(
          "this was read as a meta-level in XML; the name of a DTD must end in "
          ".dtd, that of compact RELAX NG in .rnc, and ODL goes to -schema");
    return makeError(std::move(D));
  });
}

Expected<MetaGraph> qopt::loadMetaLevels(ArrayRef<std::string> Named,
                                         const SourceOptions &Opts,
                                         std::vector<Diagnostic> &Diags) {
  std::vector<std::string> Paths;
  if (Error E =
          expandFolders(Named, FolderUse::MetaLevel, Diags).moveInto(Paths))
    return E;
  if (Error E = checkDatabaseIsAlone(Paths))
    return E;
  if (Paths.empty() || isDatabaseSource(Paths.front()))
    return makeError(
        "", "bad-option",
        "-meta must name a schema or a meta-level of documents here, such as "
        "-meta=schema.xsd; a database goes with SQL and OQL");
  std::vector<std::string> Schemas;
  llvm::copy_if(Paths, std::back_inserter(Schemas), isXMLSchemaFile);
  if (Schemas.empty() && !Opts.Root.empty())
    return makeError(
        Paths.front(), "bad-option",
        "-root is for a schema; a meta-level's file names its own roots");
  MetaGraph All;
  auto Add = [&](Expected<MetaGraph> Graph) {
    if (Graph)
      All.unite(std::move(*Graph));
    return Graph.takeError();
  };
  if (!Schemas.empty())
    if (Error E = Add(readXMLSchemas(Schemas, Opts.Root, Diags)))
      return E;
  // HTML has no schemas, so pages stand for their own meta-level.
  std::vector<XMLSource> Pages;
  for (const std::string &Path : Paths) {
    if (isXMLSchemaFile(Path))
      continue;
    // One in the paper's form may be for pages, and so look like one.
    Expected<MetaGraph> Graph = loadMetaGraph(Path);
    if (!Graph && isHTMLFile(Path)) {
      llvm::consumeError(Graph.takeError());
      Pages.push_back({Path});
    } else if (Error E = Add(std::move(Graph))) {
      return adviseOnSchemaNames(std::move(E));
    }
  }
  if (!Pages.empty())
    if (Error E = Add(inferMetaGraph(Pages, Opts.Infer, Diags)))
      return E;
  if (Error E = assumeAbsent(All, Opts.AssumeAbsent))
    return E;
  return All;
}

Expected<MetaGraph> qopt::loadSamples(ArrayRef<std::string> Named,
                                      std::vector<Diagnostic> &Diags) {
  std::vector<std::string> Paths;
  if (Error E =
          expandFolders(Named, FolderUse::Documents, Diags).moveInto(Paths))
    return E;
  std::vector<XMLSource> Documents;
  for (const std::string &Path : Paths) {
    // The message names no source, since one may hold a password.
    if (isDatabaseSource(Path) || isXMLSchemaFile(Path))
      return makeError("", "bad-option",
                       "-samples takes documents, or meta-levels that were "
                       "inferred from documents");
    Documents.push_back({Path});
  }
  if (Paths.size() > 1 || !isMetaGraphFile(Paths.front()))
    return inferMetaGraph(Documents, {}, Diags);
  Expected<MetaGraph> Graph = loadMetaGraph(Paths.front());
  if (Graph && !Graph->Basis.NumDocuments)
    return makeError(Paths.front(), "bad-option",
                     "this meta-level counts no documents, so it cannot serve "
                     "as -samples");
  return Graph;
}
