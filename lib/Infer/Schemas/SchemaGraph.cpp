//===- SchemaGraph.cpp - A meta-level while a schema is read into it ------===//

#include "Infer/Schemas/Readers.h"
#include "qopt/Document/XMLReader.h"

using namespace qopt;

/// The steps that one schema may take. They last under a second.
static constexpr uint64_t MaxSchemaSteps = 16000000;
/// What is stored costs memory, and time in each pass. These weights allow at
/// most 500,000 edges, attributes and values, or 125,000 nodes.
static constexpr uint64_t StepsPerFact = 32, StepsPerNode = 128;

SchemaGraph::SchemaGraph() : Work(MaxSchemaSteps) {
  Graph.getAnything();
  NodeNames.resize(Graph.size());
  Filled.assign(Graph.size(), true);
}

NameId SchemaGraph::getName(const std::string &URI, const std::string &Local) {
  auto [It, IsNew] = Ids.try_emplace({URI, Local}, Names.size());
  if (IsNew)
    Names.push_back(&It->first);
  return It->second;
}

unsigned SchemaGraph::addElement(MetaName Name) {
  Work.spend(StepsPerNode);
  NodeNames.push_back(Name.Local.empty()
                          ? std::nullopt
                          : std::optional(getName(Name.URI, Name.Local)));
  Filled.push_back(false);
  return Graph.addNode(std::move(Name));
}

unsigned SchemaGraph::addWildcard(const NamespaceSet &Names) {
  unsigned N = addElement({});
  Graph[N].Excludes = Names.Excludes;
  Graph[N].Namespaces = Names.URIs;
  return N;
}

ContentModel SchemaGraph::getChild(unsigned N) {
  return ContentModel::getChild(N, NodeNames[N]);
}

ContentModel SchemaGraph::getAnyChild(const NamespaceSet &Names) {
  if (Names.Excludes && Names.URIs.empty())
    return getChild(Graph.getAnything());
  unsigned &N = OpenWildcards[Names];
  if (!N) {
    N = addWildcard(Names);
    fill(N, getAnything());
  }
  return getChild(N);
}

ContentModel SchemaGraph::getAnything() {
  ContentModel Anything = getChild(Graph.getAnything());
  Anything.AttributesClosed = false;
  return Anything;
}

void SchemaGraph::addEdges(unsigned N, const ContentModel &Inside) {
  SmallVector<unsigned> Wildcards;
  llvm::copy_if(Inside.getChildren(), std::back_inserter(Wildcards),
                [&](unsigned Child) { return !NodeNames[Child]; });
  Graph[N].Children.reserve(Inside.getChildren().size());
  for (unsigned Child : Inside.getChildren()) {
    if (!NodeNames[Child])
      continue;
    ContentModel::Bounds Bounds = Inside.getBounds(*NodeNames[Child]);
    MetaEdge &Edge = Graph.addEdge(N, Child);
    Edge.Always = Bounds.Always;
    // A wildcard may take a second child of this name.
    Edge.Once = Bounds.Once && Work.spend(Wildcards.size()) &&
                llvm::none_of(Wildcards, [&](unsigned Wildcard) {
                  return Graph[Wildcard].allowsNamespace(Graph[Child].Name.URI);
                });
  }
  for (unsigned Wildcard : Wildcards)
    Graph.addEdge(N, Wildcard);
}

/// Whether each parser, and the check, sees \p Value as the validator does. One
/// that drops the blank text between two comments joins two words.
static bool isShortWord(StringRef Value) {
  return Value.size() < MaxValueBytes && !Value.contains(' ');
}

void SchemaGraph::fill(unsigned N, const ContentModel &Inside) {
  Filled[N] = true;
  uint64_t Facts = Inside.getChildren().size() + Inside.Text.size();
  for (const auto &Entry : Inside.getAttributes())
    Facts += 1 + Entry.second.Values.size();
  if (!Work.spend(StepsPerFact * Facts)) {
    Graph.addEdge(N, Graph.getAnything());
    return;
  }
  addEdges(N, Inside);
  MetaNode &Node = Graph[N];
  Node.Text = Inside.Text.get();
  if (!llvm::all_of(llvm::make_first_range(Node.Text.Counts), isShortWord))
    Node.Text = {};
  Node.AttributesClosed = Inside.AttributesClosed;
  Node.Attributes.reserve(Inside.getAttributes().size());
  for (const auto &[Name, Use] : Inside.getAttributes())
    Node.Attributes.push_back({{Names[Name]->first, Names[Name]->second, {}},
                               Use.Always,
                               Use.Values.get(),
                               0});
}
