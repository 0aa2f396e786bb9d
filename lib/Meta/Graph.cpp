//===- Graph.cpp - The meta-level of XML documents and graphs -------------===//

#include "qopt/Meta/Graph.h"
#include "qopt/Document/XML.h"
#include "qopt/Meta/Places.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include <cmath>

using namespace qopt;

std::string MetaName::getSpelling() const {
  if (Local.empty())
    return "*";
  if (Prefixes.empty() || Prefixes.begin()->empty())
    return Local;
  return *Prefixes.begin() + ":" + Local;
}

static std::string collapseXMLSpace(StringRef Value) {
  SmallVector<StringRef> Words;
  llvm::SplitString(Value, Words, XMLSpace);
  return llvm::join(Words, " ");
}

bool ValueSet::allows(StringRef Value) const {
  if (Closed)
    return Counts.count(Value);
  return !Tokens || Counts.count(collapseXMLSpace(Value));
}

void ValueSet::addToken(StringRef Value) {
  Tokens = true;
  Counts.try_emplace(collapseXMLSpace(Value), 0);
}

const MetaAttribute *MetaNode::findAttribute(StringRef URI,
                                             StringRef Local) const {
  for (const MetaAttribute &A : Attributes)
    if (A.Name.is(URI, Local))
      return &A;
  return nullptr;
}

MetaGraph::MetaGraph() : Nodes(1) { Nodes[Document].AttributesClosed = true; }

MetaGraph::Cache &MetaGraph::Cache::operator=(const Cache &Other) {
  if (this != &Other) {
    AsWritten.reset();
    DeclaredView.reset();
    Space.reset();
  }
  return *this;
}

const Places &MetaGraph::getPlaces() const {
  std::lock_guard<std::mutex> Guard(Derived.Lock);
  if (!Derived.Space)
    Derived.Space = std::make_shared<Places>(*this);
  return *Derived.Space;
}

unsigned MetaGraph::addNode(MetaName Name) {
  Nodes.emplace_back().Name = std::move(Name);
  return size() - 1;
}

MetaEdge &MetaGraph::addEdge(unsigned Parent, unsigned Child) {
  MetaEdge &Edge = Nodes[Parent].Children.emplace_back();
  Edge.Child = Child;
  return Edge;
}

unsigned MetaGraph::getAnything() {
  if (!Anything) {
    Anything = addNode({});
    addEdge(Anything, Anything);
  }
  return Anything;
}

void MetaGraph::renumber() {
  std::vector<unsigned> Order = {Document}, Number(size(), 0);
  for (size_t I = 0; I < Order.size(); ++I)
    for (MetaEdge &Edge : Nodes[Order[I]].Children) {
      if (!Number[Edge.Child]) {
        Number[Edge.Child] = Order.size();
        Order.push_back(Edge.Child);
      }
      Edge.Child = Number[Edge.Child];
    }
  std::vector<MetaNode> Reached;
  Reached.reserve(Order.size());
  for (unsigned N : Order)
    Reached.push_back(std::move(Nodes[N]));
  Nodes = std::move(Reached);
  Anything = Number[Anything];
}

/// Only one prefix can stand for no namespace, or for XML's own.
static void fillKnownPrefix(MetaName &Name) {
  if (Name.Prefixes.empty() && !Name.Local.empty() &&
      (Name.URI.empty() || Name.URI == XMLNamespaceURI))
    Name.Prefixes.insert(Name.URI.empty() ? "" : "xml");
}

void MetaGraph::finish() {
  renumber();
  Derived = Cache();
  for (MetaNode &Node : Nodes) {
    Node.Parents.clear();
    Node.Count = 0;
    fillKnownPrefix(Node.Name);
    for (MetaAttribute &A : Node.Attributes)
      fillKnownPrefix(A.Name);
  }
  for (unsigned N = 0; N < size(); ++N)
    for (MetaEdge &Edge : Nodes[N].Children) {
      MetaNode &Child = Nodes[Edge.Child];
      if (N == Document) {
        // Only a tree from an HTML parser can have a second root.
        Edge.Once = Edge.Parents == 0 || Edge.Count <= Edge.Parents;
        Edge.Always = Nodes[N].Children.size() == 1;
        Nodes[N].Count += Edge.Count;
      }
      if (Child.isWildcard())
        Edge.Always = Edge.Once = false;
      if (Child.Parents.empty() || Child.Parents.back() != N)
        Child.Parents.push_back(N);
      Child.Count += Edge.Count;
    }
  estimateSizes();
}

static void uniteBases(MetaBasis &Mine, const MetaBasis &Other) {
  Mine.NumDocuments += Other.NumDocuments;
  Mine.Absent.insert(Other.Absent.begin(), Other.Absent.end());
  Mine.GuessesRoots |= Other.GuessesRoots;
  Mine.IsUnmarked |= Other.IsUnmarked;
  if (Mine.Kind == MetaBasis::Schema && Other.Kind == MetaBasis::Schema) {
    Mine.SchemaName += " or " + Other.SchemaName;
    return;
  }
  Mine.Kind = MetaBasis::Written;
  Mine.SchemaName.clear();
  Mine.PathLength = 0;
}

std::vector<MetaEdge> MetaGraph::addNodes(MetaGraph Other) {
  std::vector<unsigned> Number(Other.size(), Document);
  for (unsigned N = 1; N < Other.size(); ++N)
    Number[N] = Other.isAnything(N) ? getAnything() : addNode({});
  for (unsigned N = 0; N < Other.size(); ++N) {
    for (MetaEdge &Edge : Other[N].Children)
      Edge.Child = Number[Edge.Child];
    if (N != Document && !Other.isAnything(N))
      Nodes[Number[N]] = std::move(Other[N]);
  }
  return std::move(Other[Document].Children);
}

void MetaGraph::unite(MetaGraph Other) {
  if (size() == 1 && GlobalElements.empty()) {
    *this = std::move(Other);
    return;
  }
  uniteBases(Basis, Other.Basis);
  OwnedNamespaces.merge(Other.OwnedNamespaces);
  if (GlobalElements.empty() || Other.GlobalElements.empty())
    GlobalElements.clear();
  else
    llvm::append_range(GlobalElements, Other.GlobalElements);
  Nodes[Document].OtherNodes += Other[Document].OtherNodes;
  std::vector<MetaEdge> Roots = addNodes(std::move(Other));
  llvm::append_range(Nodes[Document].Children, Roots);
  finish();
}

// The guesses for a graph without counts. They serve only cost.
/// Down to this depth, an element that may repeat is taken for a record of a
/// long list. Deeper lists are short.
static constexpr unsigned RecordDepth = 2;
static constexpr double LongList = 24, ShortList = 4;
/// An element has about this many of its optional children, and each of them at
/// most half of the time.
static constexpr double OptionalChildren = 4, MostOptionalShare = 0.5;
/// The share of elements with a child that leads back up the graph.
static constexpr double RecursiveShare = 0.01;
/// In an indented document, a text node follows each element.
static constexpr double NodesPerElement = 2;
/// Guesses multiply along a path. These keep them to what a document may have.
static constexpr double MostElements = 1e9, MostNodesBelow = 1e12;
/// Each round counts the nodes below an element one turn of a cycle deeper.
static constexpr unsigned CycleRounds = 12;

/// With no counts: a list is long near the root, a choice among many names
/// takes few of each, and recursion is rare.
static void guessEdges(MetaNode &Node, unsigned N, unsigned Depth) {
  double Names = double(Node.Children.size()), Before = 1;
  for (MetaEdge &Edge : Node.Children) {
    double Length = Depth <= RecordDepth ? LongList : ShortList;
    Edge.Share =
        Edge.Always ? 1 : std::min(MostOptionalShare, OptionalChildren / Names);
    Edge.Fanout = Edge.Share * (Edge.Once ? 1 : Length);
    if (Edge.Child <= N)
      Edge.Fanout = Edge.Share = RecursiveShare / Names;
    Edge.Before = Before;
    Before += NodesPerElement * Edge.Fanout;
  }
  Node.Width = Before;
}

static void measureEdges(MetaNode &Node) {
  double Count = std::max<double>(Node.Count, 1);
  Node.Width = double(Node.OtherNodes) / Count;
  for (MetaEdge &Edge : Node.Children) {
    Edge.Fanout = double(Edge.Count) / Count;
    Edge.Share = double(Edge.Parents) / Count;
    Edge.Before = double(Edge.Offset) / std::max<double>(Edge.Parents, 1);
    Node.Width += Edge.Fanout;
  }
}

void MetaGraph::estimateSizes() {
  double Documents = double(Nodes[Document].Count);
  std::vector<unsigned> Depth(size(), 0);
  for (MetaNode &Node : Nodes)
    Node.Size = Node.Below = 0;
  Nodes[Document].Size = 1;
  NumAttributes = 0;
  bool HasCycle = false;
  for (unsigned N = 0; N < size(); ++N) {
    MetaNode &Node = Nodes[N];
    if (N != Document)
      Depth[N] = Depth[Node.Parents.front()] + 1;
    if (Documents > 0) {
      measureEdges(Node);
      Node.Size = double(Node.Count) / Documents;
      for (const MetaAttribute &A : Node.Attributes)
        NumAttributes += double(A.Count) / Documents;
    } else {
      guessEdges(Node, N, Depth[N]);
    }
    for (const MetaEdge &Edge : Node.Children) {
      HasCycle |= Edge.Child <= N;
      if (Documents == 0 && Edge.Child > N)
        Nodes[Edge.Child].Size = std::min(
            MostElements, Nodes[Edge.Child].Size + Node.Size * Edge.Fanout);
    }
  }
  for (unsigned Round = 0; Round < (HasCycle ? CycleRounds : 1); ++Round)
    for (MetaNode &Node : llvm::reverse(Nodes)) {
      double Below = Node.Width;
      for (const MetaEdge &Edge : Node.Children)
        Below += Edge.Fanout * Nodes[Edge.Child].Below;
      Node.Below = std::min(Below, MostNodesBelow);
    }
}

std::string MetaGraph::getPathTo(unsigned N) const {
  // Five lines of a terminal. A longer path loses its start.
  constexpr size_t MostBytes = 400;
  std::string Path;
  for (; N != Document && Path.size() < MostBytes; N = Nodes[N].Parents.front())
    Path.insert(0, "/" + Nodes[N].Name.getSpelling());
  if (N != Document)
    return "..." + Path;
  return Path.empty() ? "/" : Path;
}

std::string MetaGraph::describeBasis() const {
  if (Basis.IsUnmarked)
    return "the result holds for the documents that the meta-level describes, "
           "which was read in the paper's form; if it is one, put "
           "description=\"true\" on its root, and if it is a document, run "
           "'qopt-meta infer' on it";
  if (Basis.Kind == MetaBasis::Written ||
      (Basis.Kind == MetaBasis::Documents && !Basis.Absent.empty()))
    return "the result holds for the documents that the meta-level describes; "
           "'qopt-meta check' tells which they are";
  if (Basis.Kind == MetaBasis::Documents)
    return "the meta-level was inferred from " +
           pluralize(Basis.NumDocuments, "document") +
           "; on any other, the result holds only if 'qopt-meta check' passes";
  SmallVector<StringRef> Schemas;
  StringRef(Basis.SchemaName).split(Schemas, " or ");
  std::string Text = "the result holds for the documents that are valid by " +
                     std::string(Schemas.size() > 1 ? "any of " : "") +
                     listNames(Schemas);
  SmallVector<StringRef> Roots,
      Absent(Basis.Absent.begin(), Basis.Absent.end());
  if (Basis.Absent.count("*"))
    Text += " and use no extension point";
  else if (!Absent.empty())
    Text += " and have no " + listNames(Absent);
  if (!Basis.GuessesRoots)
    return Text;
  for (const MetaEdge &Edge : Nodes[Document].Children)
    if (StringRef Name = Nodes[Edge.Child].Name.Local;
        !Name.empty() && !llvm::is_contained(Roots, Name))
      Roots.push_back(Name);
  return Text + ", if their root is " +
         (Roots.size() == 1 ? listNames(Roots)
                            : "an element that no other contains") +
         " (-root names another)";
}
