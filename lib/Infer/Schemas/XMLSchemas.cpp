//===- XMLSchemas.cpp - Meta-levels from DTDs and XSDs --------------------===//
//
// A declaration that several others use is copied for each path to it. That
// allows the same documents, but each path gets counts of its own, and `..`
// leads back to one parent.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/Readers.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace qopt;

bool qopt::isXMLSchemaFile(StringRef Path) {
  return Path.ends_with_insensitive(".dtd") ||
         Path.ends_with_insensitive(".xsd");
}

static constexpr uint64_t MostCopies = 16, MostUnfoldedNodes = 2000;

/// The number of paths to each node, or more than MostCopies.
static std::vector<uint64_t> countPathsTo(const MetaGraph &Graph) {
  std::vector<uint64_t> Paths(Graph.size()), Waiting(Graph.size());
  for (unsigned N = 0; N < Graph.size(); ++N)
    for (const MetaEdge &Edge : Graph[N].Children)
      ++Waiting[Edge.Child];
  std::vector<unsigned> Ready = {MetaGraph::Document};
  Paths[MetaGraph::Document] = 1;
  for (size_t I = 0; I < Ready.size(); ++I)
    for (const MetaEdge &Edge : Graph[Ready[I]].Children) {
      Paths[Edge.Child] =
          std::min(Paths[Edge.Child] + Paths[Ready[I]], MostCopies + 1);
      if (--Waiting[Edge.Child] == 0)
        Ready.push_back(Edge.Child);
    }
  for (unsigned N = 0; N < Graph.size(); ++N)
    if (Waiting[N])
      Paths[N] = MostCopies + 1;
  return Paths;
}

static void unfoldSharedNodes(MetaGraph &Graph) {
  std::vector<uint64_t> Paths = countPathsTo(Graph);
  auto SizeWith = [&](uint64_t Limit) {
    uint64_t Size = 0;
    for (uint64_t Count : Paths)
      Size += Count <= Limit ? Count : 1;
    return Size;
  };
  uint64_t Limit = MostCopies;
  while (Limit > 1 && SizeWith(Limit) > MostUnfoldedNodes)
    Limit /= 2;
  if (Limit == 1)
    return;
  // The originals stay as they are, and finish() drops those that were copied.
  std::vector<unsigned> Work = {MetaGraph::Document};
  for (size_t I = 0; I < Work.size(); ++I)
    for (size_t E = 0; E < Graph[Work[I]].Children.size(); ++E) {
      unsigned Original = Graph[Work[I]].Children[E].Child;
      if (Paths[Original] > Limit)
        continue;
      unsigned Copy = Graph.addNode({});
      Graph[Copy] = Graph[Original];
      Graph[Work[I]].Children[E].Child = Copy;
      Work.push_back(Copy);
    }
  Graph.finish();
}

static Expected<MetaGraph> readXMLSchema(StringRef Path, StringRef Roots,
                                         std::vector<Diagnostic> &Diags) {
  if (std::error_code EC =
          llvm::sys::fs::access(Path, llvm::sys::fs::AccessMode::Exist))
    return makeError(Path, "cannot-read",
                     "cannot read the file: " + EC.message());
  SmallVector<StringRef> Names;
  llvm::SplitString(Roots, Names, ", ");
  Expected<MetaGraph> Graph = Path.ends_with_insensitive(".dtd")
                                  ? readDTD(Path, Names)
                                  : readXSD(Path, Names, Diags);
  if (!Graph)
    return Graph;
  Graph->Basis.Kind = MetaBasis::Schema;
  Graph->Basis.SchemaName = llvm::sys::path::filename(Path);
  Graph->finish();
  unfoldSharedNodes(*Graph);
  return Graph;
}

Expected<MetaGraph> qopt::readXMLSchemas(ArrayRef<std::string> Paths,
                                         StringRef Roots,
                                         std::vector<Diagnostic> &Diags) {
  MetaGraph All;
  for (StringRef Path : Paths) {
    Expected<MetaGraph> Graph = readXMLSchema(Path, Roots, Diags);
    if (!Graph)
      return Graph;
    All.unite(std::move(*Graph));
  }
  return All;
}
