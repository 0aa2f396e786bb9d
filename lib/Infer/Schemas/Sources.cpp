//===- Sources.cpp - A meta-level from documents, a schema, or both -------===//

#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/ExtensionPoints.h"

using namespace qopt;

/// The meta-level of the schema at \p Path, with the counts of \p Samples.
static Expected<MetaGraph> inferFromSchema(const SourceOptions &Opts,
                                           StringRef Path,
                                           ArrayRef<XMLSource> Samples,
                                           std::vector<Diagnostic> &Diags) {
  Expected<MetaGraph> Graph = readXMLSchema(Path, Opts.Root, Diags);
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
    Diags.push_back(Diagnostic::get(Severity::Remark, Path, "extension-point",
                                    describeExtensionPoints(Points)));
  return Graph;
}

Expected<MetaGraph> qopt::inferFromSources(ArrayRef<XMLSource> Sources,
                                           const SourceOptions &Opts,
                                           std::vector<Diagnostic> &Diags) {
  std::vector<XMLSource> Documents, Schemas;
  for (const XMLSource &Source : Sources)
    (!Source.Bytes && isXMLSchemaFile(Source.Name) ? Schemas : Documents)
        .push_back(Source);
  if (Schemas.size() > 1)
    return makeError(Schemas[1].Name, "bad-option",
                     "name one schema; it may include or import others");
  if (!Schemas.empty())
    return inferFromSchema(Opts, Schemas[0].Name, Documents, Diags);
  if (!Opts.Root.empty() || !Opts.AssumeAbsent.empty())
    return makeError("", "bad-option",
                     "-root and -assume-absent need a DTD or an XSD");
  return inferMetaGraph(Documents, Opts.Infer, Diags);
}
