//===- XMLSchemas.cpp - Meta-levels from the schemas of documents ---------===//

#include "qopt/Infer/XMLSchemas.h"
#include "Infer/Schemas/Readers.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace qopt;

static std::string getSchemaExtension(StringRef Path) {
  return llvm::sys::path::extension(Path).lower();
}

bool qopt::isXMLSchemaFile(StringRef Path) {
  return llvm::is_contained({".dtd", ".xsd", ".rng", ".rnc"},
                            getSchemaExtension(Path));
}

static Error openSchemas(ArrayRef<std::string> Paths, XMLSchemaReaders &Readers,
                         std::vector<Diagnostic> &Diags) {
  std::vector<std::string> XSDs;
  for (const std::string &Path : Paths) {
    if (std::error_code EC =
            llvm::sys::fs::access(Path, llvm::sys::fs::AccessMode::Exist))
      return makeError(Path, "cannot-read",
                       "cannot read the file: " + EC.message());
    std::string Extension = getSchemaExtension(Path);
    if (Extension == ".xsd")
      XSDs.push_back(Path);
    else if (Error E =
                 (Extension == ".dtd" ? openDTD : openRelaxNG)(Path, Readers))
      return E;
  }
  return openXSDs(XSDs, Readers, Diags);
}

/// Whether -root=\p Given names \p Root. Only a DTD knows prefixes.
static bool namesRoot(StringRef Given, const RootElement &Root) {
  return Given == "*" || Root.Name.empty() || Given == Root.Name ||
         Given.substr(Given.find(':') + 1) == Root.Name;
}

static Error checkRoots(const XMLSchemaReaders &Readers,
                        ArrayRef<StringRef> Given) {
  std::vector<RootElement> All;
  for (const auto &Reader : Readers)
    llvm::append_range(All, Reader->Roots);
  if (llvm::none_of(All, [&](const RootElement &Root) {
        return Root.IsDefault || !Given.empty();
      }))
    return makeError(Readers.front()->Paths.front(), "bad-schema",
                     "this schema declares no element that can be a root");
  for (StringRef Name : Given) {
    if (llvm::any_of(All, [&](const RootElement &Root) {
          return namesRoot(Name, Root);
        }))
      continue;
    llvm::SetVector<StringRef> Known;
    for (const RootElement &Root : All)
      Known.insert(Root.Name);
    return makeUnknownNameError("root element", Name, Known.getArrayRef());
  }
  return Error::success();
}

static std::vector<unsigned> chooseRoots(const XMLSchemaReader &Reader,
                                         ArrayRef<StringRef> Given) {
  llvm::SetVector<unsigned, std::vector<unsigned>> Nodes;
  for (const RootElement &Root : Reader.Roots)
    if (Given.empty() ? Root.IsDefault
                      : llvm::any_of(Given, [&](StringRef Name) {
                          return namesRoot(Name, Root);
                        }))
      Nodes.insert(Root.Node);
  return Nodes.takeVector();
}

/// Reads all that \p Roots reach, and returns whether a wildcard is among it.
static Expected<bool> readBelow(XMLSchemaReader &Reader,
                                ArrayRef<unsigned> Roots) {
  const MetaGraph &Graph = Reader.Out.Graph;
  llvm::SetVector<unsigned> Reached(Roots.begin(), Roots.end());
  bool HasWildcard = false;
  for (size_t I = 0; I < Reached.size(); ++I) {
    unsigned N = Reached[I];
    if (!Reader.Out.isFilled(N))
      if (Error E = Reader.read(N))
        return E;
    HasWildcard |= Graph[N].isWildcard();
    for (const MetaEdge &Edge : Graph[N].Children)
      Reached.insert(Edge.Child);
  }
  return HasWildcard;
}

static MetaGraph finishWithRoots(MetaGraph Graph, ArrayRef<unsigned> Roots) {
  for (unsigned Root : Roots)
    Graph.addEdge(MetaGraph::Document, Root);
  Graph.finish();
  return Graph;
}

/// A graph whose roots are all the global elements. Null if they cannot be
/// read, which is no error, since no document needs them.
static std::shared_ptr<const MetaGraph>
readGlobalElements(XMLSchemaReader &Reader) {
  SchemaGraph &Out = Reader.Out;
  if (!llvm::expectedToOptional(
          readBelow(Reader, chooseRoots(Reader, {"*"}))) ||
      Out.Work.isExhausted())
    return nullptr;
  std::vector<unsigned> Globals;
  for (unsigned N = 1; N < Out.Graph.size(); ++N)
    if (!Out.Graph[N].isWildcard() && Out.isFilled(N) && Reader.isGlobal(N))
      Globals.push_back(N);
  return std::make_shared<MetaGraph>(finishWithRoots(Out.Graph, Globals));
}

static Expected<MetaGraph> readSchema(XMLSchemaReader &Reader,
                                      ArrayRef<StringRef> Given, bool IsAlone,
                                      std::vector<Diagnostic> &Diags) {
  std::vector<unsigned> Roots = chooseRoots(Reader, Given);
  Expected<bool> HasWildcard = readBelow(Reader, Roots);
  if (!HasWildcard)
    return HasWildcard.takeError();
  if (Reader.Out.Work.isExhausted())
    Diags.push_back(Diagnostic::get(
        Severity::Warning, Reader.Paths.front(), "unread-schema",
        "this schema is too large to model in full, so the elements furthest "
        "from the root may hold anything"));
  std::shared_ptr<const MetaGraph> Globals;
  if (!Reader.Owned.empty() && (*HasWildcard || !IsAlone))
    Globals = readGlobalElements(Reader);

  MetaGraph Graph = finishWithRoots(std::move(Reader.Out.Graph), Roots);
  unfoldSharedNodes(Graph);
  SmallVector<StringRef> Names;
  for (StringRef Path : Reader.Paths)
    Names.push_back(llvm::sys::path::filename(Path));
  Graph.Basis.Kind = MetaBasis::Schema;
  Graph.Basis.SchemaName = llvm::join(Names, " or ");
  Graph.Basis.GuessesRoots &= Given.empty();
  Graph.OwnedNamespaces = Reader.Owned;
  if (Globals)
    Graph.GlobalElements = {Globals};
  return Graph;
}

Expected<MetaGraph> qopt::readXMLSchemas(ArrayRef<std::string> Paths,
                                         StringRef Roots,
                                         std::vector<Diagnostic> &Diags) {
  SmallVector<StringRef> Given;
  llvm::SplitString(Roots, Given, ", ");
  XMLSchemaReaders Readers;
  if (Error E = openSchemas(Paths, Readers, Diags))
    return E;
  if (Error E = checkRoots(Readers, Given))
    return E;
  MetaGraph All;
  for (const auto &Reader : Readers) {
    Expected<MetaGraph> Graph =
        readSchema(*Reader, Given, Readers.size() == 1, Diags);
    if (!Graph)
      return Graph;
    All.unite(std::move(*Graph));
  }
  return All;
}
