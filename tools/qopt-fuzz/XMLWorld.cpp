//===- XMLWorld.cpp - Random meta-levels and documents --------------------===//

#include "XMLWorld.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"

using namespace qopt;

/// Several documents make facts that hold in one and not in another.
static constexpr unsigned DocumentsPerWorld = 4;

static const char *const FuzzValues[] = {"x",   "y",   "1",   "2", "02",
                                         "2.0", "1e1", " x ", "",  "it's"};

std::string XMLItem::print() const {
  if (Name.empty())
    return Text;
  std::string Out = "<" + Name + Text;
  for (const std::string &Attribute : Attributes)
    Out += " " + Attribute;
  if (Children.empty())
    return Out + "/>";
  Out += ">";
  for (const XMLItem &Child : Children)
    Out += Child.print();
  return Out + "</" + Name + ">";
}

std::map<std::string, std::string> qopt::getFuzzNamespaces() {
  return {{"p", "urn:p"}};
}

static MetaName makeName(Random &R, bool IsAttribute) {
  MetaName Name{"",
                IsAttribute ? R.pick({"k", "v", "a"})
                            : R.pick({"a", "b", "c", "d", "e"}),
                {}};
  if (!R.chance(15))
    return Name;
  Name.URI = R.pick({"urn:p", "urn:p", "urn:u"});
  if (R.chance(80))
    Name.Prefixes = Name.URI == "urn:u" ? std::set<std::string>{"u"}
                    : R.chance(50)      ? std::set<std::string>{"p"}
                                        : std::set<std::string>{"p", "q"};
  return Name;
}

static ValueSet makeValues(Random &R) {
  ValueSet Values;
  Values.Closed = R.chance(70);
  for (size_t Count = Values.Closed ? 1 + R.below(3) : 0; Count > 0; --Count)
    Values.Counts[R.pick(FuzzValues)] = 1 + R.below(20);
  return Values;
}

static void addRandomEdge(MetaGraph &Graph, unsigned Parent, unsigned Child,
                          Random &R) {
  MetaEdge &Edge = Graph.addEdge(Parent, Child);
  // Only an edge to a later node is "always", so that a document can end.
  Edge.Always = Child > Parent && R.chance(35);
  Edge.Once = R.chance(45);
  Edge.Parents = 1 + R.below(R.pick({3, 50, 2000}));
  Edge.Count = Edge.Parents * (Edge.Once ? 1 : 1 + R.below(20));
  Edge.Offset = Edge.Parents * R.below(4);
}

MetaGraph qopt::makeRandomGraph(Random &R) {
  MetaGraph Graph;
  unsigned Size = 3 + R.below(12);
  bool IsTree = R.chance(40);
  for (unsigned N = 1; N <= Size; ++N) {
    bool IsWild = N > 1 && !IsTree && R.chance(6);
    Graph.addNode(IsWild ? MetaName() : makeName(R, false));
    MetaNode &Node = Graph[N];
    if (IsWild && R.chance(50)) {
      Node.Namespaces = {R.pick({"", "urn:p"})};
      Node.Excludes = R.chance(50);
    }
    Node.AttributesClosed = R.chance(75);
    Node.OtherNodes = R.below(2000);
    for (size_t Count = R.below(3); Count > 0; --Count)
      if (MetaName Name = makeName(R, true);
          !Node.findAttribute(Name.URI, Name.Local))
        Node.Attributes.push_back(
            {Name, R.chance(40), makeValues(R), R.below(50)});
    addRandomEdge(Graph, N == 1 || R.chance(2) ? 0 : 1 + R.below(N - 1), N, R);
  }
  for (size_t Extra = IsTree ? 0 : R.below(4); Extra > 0; --Extra)
    addRandomEdge(Graph, 1 + R.below(Size), 1 + R.below(Size), R);
  if (!IsTree && R.chance(12))
    Graph.addEdge(1 + R.below(Size), Graph.getAnything()).Count = 5;
  for (unsigned N = 1; N <= Size; ++N)
    if (Graph[N].Children.empty())
      Graph[N].Text = makeValues(R);
  Graph.finish();
  return Graph;
}

static std::string pickValue(const ValueSet &Values, Random &R) {
  return escapeXML(Values.Closed ? R.pick(Values.Counts).first
                                 : R.pick(FuzzValues));
}

static std::string spellRandomly(const MetaName &Name, Random &R) {
  if (Name.URI.empty())
    return Name.Local;
  std::string Prefix = !Name.Prefixes.empty() ? R.pick(Name.Prefixes)
                       : Name.URI == "urn:u"  ? "u"
                                              : R.pick({"p", "q"});
  return Prefix + ":" + Name.Local;
}

namespace {
struct DocumentMaker {
  const MetaGraph &Graph;
  Random &R;
  /// About how many elements a document may still get: a failure in a small
  /// one is quick to shrink.
  int Room = 45;
  /// Below these depths no sibling is swapped in and no optional child is
  /// added, so that a cycle in the meta-level ends.
  static constexpr unsigned MaxSwapDepth = 4, MaxOptionalDepth = 6;

  MetaName chooseName(const MetaNode &Node);
  XMLItem make(unsigned N, const MetaName &Name, unsigned Depth);
  void addChildren(const MetaNode &Node, XMLItem &Element, unsigned Depth);
};
} // namespace

MetaName DocumentMaker::chooseName(const MetaNode &Node) {
  MetaName Name = Node.Name;
  while (Node.isWildcard() &&
         (Name.Local.empty() || !Node.allowsNamespace(Name.URI)))
    Name = makeName(R, false);
  return Name;
}

void DocumentMaker::addChildren(const MetaNode &Node, XMLItem &Element,
                                unsigned Depth) {
  std::vector<MetaName> Used;
  auto Add = [&](const MetaEdge &Edge) {
    MetaName Name = chooseName(Graph[Edge.Child]);
    auto Same = [&](const MetaName &Other) { return Other.isSameAs(Name); };
    if (llvm::any_of(Used, Same) &&
        llvm::any_of(Node.Children, [&](const MetaEdge &Other) {
          return Other.Once && Same(Graph[Other.Child].Name);
        }))
      return;
    Used.push_back(Name);
    Element.Children.insert(Element.Children.begin() +
                                R.below(Element.Children.size() + 1),
                            make(Edge.Child, Name, Depth + 1));
  };
  for (const MetaEdge &Edge : Node.Children) {
    if (!Edge.Always)
      continue;
    // "Always" is about the name: any sibling of that name will do.
    const MetaEdge &Other = R.pick(Node.Children);
    bool Swaps = Depth < MaxSwapDepth &&
                 Graph[Other.Child].Name.isSameAs(Graph[Edge.Child].Name);
    Add(Swaps ? Other : Edge);
  }
  for (size_t Count = R.below(2 * Node.Children.size() + 2);
       Count > 0 && Room > 0 && Depth < MaxOptionalDepth &&
       !Node.Children.empty();
       --Count)
    Add(R.pick(Node.Children));
  for (size_t Count = R.below(3); Count > 0; --Count)
    Element.Children.insert(
        Element.Children.begin() + R.below(Element.Children.size() + 1),
        {"", R.pick({"x", "1", " ", "y", "<!--x-->", "<?t x?>"}), {}, {}});
}

XMLItem DocumentMaker::make(unsigned N, const MetaName &Name, unsigned Depth) {
  const MetaNode &Node = Graph[N];
  XMLItem Element{spellRandomly(Name, R), "", {}, {}};
  --Room;
  for (const MetaAttribute &A : Node.Attributes)
    if (A.Always || R.chance(60))
      Element.Attributes.push_back(spellRandomly(A.Name, R) + "=\"" +
                                   pickValue(A.Values, R) + "\"");
  if (MetaName Extra = makeName(R, true);
      !Node.AttributesClosed && !Node.findAttribute(Extra.URI, Extra.Local))
    Element.Attributes.push_back(spellRandomly(Extra, R) + "=\"" +
                                 pickValue({}, R) + "\"");
  if (!Node.Text.Closed) {
    addChildren(Node, Element, Depth);
    return Element;
  }
  std::string Value = pickValue(Node.Text, R);
  if (Value.size() > 1 && Value.find(' ') == std::string::npos && R.chance(30))
    Value.insert(1, "<!---->");
  Element.Children.push_back({"", Value, {}, {}});
  return Element;
}

XMLItem qopt::makeRandomDocument(const MetaGraph &Graph, Random &R) {
  DocumentMaker Maker{Graph, R};
  unsigned Root = R.pick(Graph[MetaGraph::Document].Children).Child;
  XMLItem Element = Maker.make(Root, Maker.chooseName(Graph[Root]), 0);
  Element.Text = R"( xmlns:p="urn:p" xmlns:q="urn:p" xmlns:u="urn:u")";
  return Element;
}

bool qopt::isDescribed(const MetaGraph &Graph, const XMLItem &Document) {
  std::string Text = Document.print();
  return checkDocuments(Graph, XMLSource{"doc.xml", Text}).empty();
}

MetaGraph qopt::inferFrom(ArrayRef<XMLItem> Documents) {
  std::vector<std::string> Texts;
  for (const XMLItem &Document : Documents)
    Texts.push_back(Document.print());
  std::vector<XMLSource> Sources;
  Sources.reserve(Texts.size());
  for (StringRef Text : Texts)
    Sources.push_back({"doc.xml", Text});
  std::vector<Diagnostic> Warnings;
  return llvm::cantFail(inferMetaGraph(Sources, {}, Warnings));
}

XMLWorld qopt::makeWorld(const MetaGraph &Graph, ArrayRef<XMLItem> Candidates) {
  XMLWorld World;
  // Through its file, as users have it.
  World.Graph = std::make_shared<MetaGraph>(
      llvm::cantFail(parseMetaGraph("meta.xml", printMetaGraph(Graph))));
  for (const XMLItem &Candidate : Candidates)
    if (isDescribed(*World.Graph, Candidate))
      World.Documents.push_back(Candidate);
  return World;
}

Expected<XMLWorld> qopt::makeRandomWorld(Random &R) {
  MetaGraph Graph = makeRandomGraph(R);
  std::vector<XMLItem> Documents(DocumentsPerWorld);
  for (XMLItem &Document : Documents)
    Document = makeRandomDocument(Graph, R);
  size_t Inferred = R.chance(30) ? 1 + R.below(3) : 0;
  if (Inferred)
    Graph = inferFrom(ArrayRef(Documents).take_front(Inferred));
  XMLWorld W = makeWorld(Graph, Documents);
  if (W.Documents.size() < (Inferred ? Inferred : Documents.size()))
    return makeError("", "not-described",
                     "the check refuses a document that this describes:\n" +
                         printMetaGraph(Graph));
  return W;
}
