//===- InferDocuments.cpp - A meta-level from documents -------------------===//

#include "Infer/XML/Summary.h"
#include "Infer/XML/Workers.h"
#include "qopt/Meta/GraphFile.h"

using namespace qopt;

/// Whether no two children of a node share a name, as inference leaves it.
static bool hasInferredShape(const MetaGraph &Graph) {
  for (unsigned N = 0; N < Graph.size(); ++N) {
    std::set<std::pair<StringRef, StringRef>> Names;
    for (const MetaEdge &Edge : Graph[N].Children) {
      const MetaName &Name = Graph[Edge.Child].Name;
      if (!Graph.isAnything(Edge.Child) &&
          !Names.insert({Name.URI, Name.Local}).second)
        return false;
    }
  }
  return Graph.Basis.Kind == MetaBasis::Documents;
}

static Error addShard(Summary &Total, StringRef Path) {
  Expected<MetaGraph> Shard = loadMetaGraph(Path);
  if (!Shard)
    return Shard.takeError();
  if (!hasInferredShape(*Shard))
    return makeError(Path, "bad-meta-level",
                     "only a meta-level that was inferred from documents can "
                     "take more of them");
  Total.add(*Shard);
  return Error::success();
}

Expected<MetaGraph> qopt::inferMetaGraph(ArrayRef<XMLSource> Sources,
                                         const InferOptions &Opts,
                                         std::vector<Diagnostic> &Diags) {
  if (Sources.empty())
    return makeError(
        "", "no-input",
        "there is no document to infer from; name files or a folder");
  // A summary is void after an error, since it stands inside that document.
  std::vector<Summary> Parts(countWorkers(Sources.size()),
                             Summary(Opts.KeepValues));
  auto Read = [&](unsigned Worker, XMLReader &Reader, const XMLSource &Source) {
    if (!Source.Bytes && isMetaGraphFile(Source.Name))
      return addShard(Parts[Worker], Source.Name);
    return Reader.read(Source, Parts[Worker]);
  };
  Error Failure = Error::success();
  for (Diagnostic &D :
       readInParallel(Sources, "inferring", Opts.ProgressStream, Read)) {
    if (D.Level == Severity::Error)
      Failure = llvm::joinErrors(std::move(Failure), makeError(std::move(D)));
    else
      Diags.push_back(std::move(D));
  }
  if (Failure)
    return Failure;
  for (const Summary &Part : ArrayRef(Parts).drop_front())
    if (MetaGraph Graph = Part.getGraph(); Graph.Basis.NumDocuments > 0)
      Parts[0].add(Graph);
  return Parts[0].getGraph();
}
