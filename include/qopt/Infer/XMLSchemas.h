//===- XMLSchemas.h - Meta-levels from DTDs, XSDs and RELAX NG ------------===//
//
// Such a meta-level describes every valid document. docs/xml-schemas.md says
// what is modelled and what is assumed.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_INFER_XMLSCHEMAS_H
#define QOPT_INFER_XMLSCHEMAS_H

#include "qopt/Infer/Documents.h"

namespace qopt {

/// Whether the name ends in .dtd, .xsd, .rng or .rnc.
bool isXMLSchemaFile(StringRef Path);

/// Describes what is valid by any of the schemas. \p Roots names the root
/// elements, with commas between them, or is `*` for all. If it is empty, the
/// schemas decide. Warnings go to \p Diags.
Expected<MetaGraph> readXMLSchemas(ArrayRef<std::string> Paths, StringRef Roots,
                                   std::vector<Diagnostic> &Diags);

/// Adds to \p Graph the counts of \p Samples, and no fact.
Error countSamples(MetaGraph &Graph, ArrayRef<XMLSource> Samples,
                   const InferOptions &Opts, std::vector<Diagnostic> &Diags);

struct SourceOptions {
  InferOptions Infer;
  /// -root and -assume-absent, which need a schema among the sources.
  std::string Root, AssumeAbsent;
};

/// Fails if \p Sources has a database and anything else.
Error checkDatabaseIsAlone(ArrayRef<std::string> Sources);

/// What -meta names: schemas, the files of meta-levels, and folders. The
/// result describes each document that one of them does.
Expected<MetaGraph> loadMetaLevels(ArrayRef<std::string> Named,
                                   const SourceOptions &Opts,
                                   std::vector<Diagnostic> &Diags);

/// What -samples names: documents, or one meta-level that has their counts.
Expected<MetaGraph> loadSamples(ArrayRef<std::string> Named,
                                std::vector<Diagnostic> &Diags);

/// What `qopt-meta infer` makes of documents and schemas. Beside a schema, the
/// documents give only counts.
Expected<MetaGraph> inferFromSources(ArrayRef<XMLSource> Sources,
                                     const SourceOptions &Opts,
                                     std::vector<Diagnostic> &Diags);

} // namespace qopt

#endif // QOPT_INFER_XMLSCHEMAS_H
