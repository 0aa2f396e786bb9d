//===- XSD.cpp - The meta-level of an XSD ---------------------------------===//
//
// A meta node is an element declaration, with all that its type and the types
// derived from it allow. Below a wildcard anything may occur, whatever its
// processContents says: a document may bring further schemas for it.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/Readers.h"
#include "Infer/Schemas/XSDTypes.h"

using namespace qopt;

namespace {
class XSDReader {
public:
  explicit XSDReader(XSDFiles &Files) : Files(Files), Types(Files) {}
  Expected<MetaGraph> read(StringRef Path, ArrayRef<StringRef> Roots);

private:
  unsigned getNode(const xmlNode *Declaration);
  unsigned getNode(const XSDWildcard &Wildcard);
  Error addRoots(StringRef Path, ArrayRef<StringRef> Roots);
  void fill(unsigned N, XSDContent Content);

  XSDFiles &Files;
  XSDTypes Types;
  MetaGraph Graph;
  std::map<const xmlNode *, unsigned> Nodes;
  std::map<XSDWildcard, unsigned> Wildcards;
  std::vector<const xmlNode *> Work;
};
} // namespace

unsigned XSDReader::getNode(const xmlNode *Declaration) {
  unsigned &N = Nodes[Declaration];
  if (!N) {
    XSDName Name = Files.getDeclaredName(Declaration);
    N = Graph.addNode({Name.URI, Name.Local, {}});
    Work.push_back(Declaration);
  }
  return N;
}

unsigned XSDReader::getNode(const XSDWildcard &Wildcard) {
  unsigned Anything = Graph.getAnything();
  if (Wildcard.first && Wildcard.second.empty())
    return Anything;
  unsigned &N = Wildcards[Wildcard];
  if (!N) {
    N = Graph.addNode({});
    std::tie(Graph[N].Excludes, Graph[N].Namespaces) = Wildcard;
    Graph.addEdge(N, Anything);
  }
  return N;
}

void XSDReader::fill(unsigned N, XSDContent Content) {
  SmallVector<unsigned> Open;
  for (const XSDWildcard &Wildcard : Content.Wildcards)
    Open.push_back(getNode(Wildcard));
  for (const xmlNode *Declaration : Content.Elements) {
    XSDName Name = Files.getDeclaredName(Declaration);
    Occurrences::Bounds Bounds = Content.Counts.get(Name.getKey());
    MetaEdge &Edge = Graph.addEdge(N, getNode(Declaration));
    Edge.Always = Bounds.Always;
    Edge.Once = Bounds.Once && llvm::none_of(Open, [&](unsigned Wildcard) {
                  return Graph[Wildcard].allowsNamespace(Name.URI);
                });
  }
  for (unsigned Wildcard : Open)
    Graph.addEdge(N, Wildcard);

  MetaNode &Node = Graph[N];
  Node.Text = std::move(Content.Text.Listed);
  Node.AttributesClosed = Content.AttributesClosed;
  // Any element may have these, undeclared.
  for (const char *Local :
       {"type", "nil", "schemaLocation", "noNamespaceSchemaLocation"}) {
    XSDName Name{"http://www.w3.org/2001/XMLSchema-instance", Local};
    MetaAttribute &A = Content.Attributes[Name.getKey()] = {};
    A.Name = {Name.URI, Name.Local, {}};
  }
  for (auto &Entry : Content.Attributes)
    Node.Attributes.push_back(std::move(Entry.second));
}

Error XSDReader::addRoots(StringRef Path, ArrayRef<StringRef> Roots) {
  std::set<std::string> Known;
  auto GetLocal = [](StringRef Name) {
    return Name.substr(Name.find(':') + 1);
  };
  for (const xmlNode *Element : Files.getAll(XSDSpace::Element)) {
    if (isXSDFlagSet(Element, "abstract"))
      continue;
    std::string Local = Files.getDeclaredName(Element).Local;
    Known.insert(Local);
    if (Roots.empty() || llvm::any_of(Roots, [&](StringRef Root) {
          return Root == "*" || GetLocal(Root) == Local;
        }))
      Graph.addEdge(MetaGraph::Document, getNode(Element));
  }
  if (Known.empty())
    return makeError(Path, "bad-schema",
                     "this schema declares no element that can be a root");
  for (StringRef Root : Roots)
    if (Root != "*" && !Known.count(GetLocal(Root).str()))
      return makeUnknownNameError(
          "root element", Root,
          SmallVector<StringRef>(Known.begin(), Known.end()));
  return Error::success();
}

Expected<MetaGraph> XSDReader::read(StringRef Path, ArrayRef<StringRef> Roots) {
  if (Error E = addRoots(Path, Roots))
    return E;
  while (!Work.empty() && !Files.hasFailed()) {
    if (Graph.size() > MaxSchemaNodes)
      return makeError(Path, "too-large", "this XSD gives too many meta nodes");
    const xmlNode *Declaration = Work.back();
    Work.pop_back();
    fill(Nodes[Declaration], Types.getElementContent(Declaration));
  }
  if (Error E = Files.takeError())
    return E;
  return std::move(Graph);
}

Expected<MetaGraph> qopt::readXSD(StringRef Path, ArrayRef<StringRef> Roots,
                                  std::vector<Diagnostic> &Diags) {
  XSDFiles Files(Diags);
  Files.load(Path);
  if (Error E = Files.takeError())
    return E;
  if (!Files.isConditional())
    return XSDReader(Files).read(Path, Roots);
  Diags.push_back(Diagnostic::get(
      Severity::Warning, Path, "unread-schema",
      "what this schema allows depends on the validator, through 'vc:' "
      "attributes, so anything may occur"));
  MetaGraph Graph;
  Graph.addEdge(MetaGraph::Document, Graph.getAnything());
  return Graph;
}
