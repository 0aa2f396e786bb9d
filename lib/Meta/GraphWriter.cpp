//===- GraphWriter.cpp - Writes a meta-level's file -----------------------===//
//
// A node stands inside its first parent. Any other edge to it is a <ref>.
//
//===----------------------------------------------------------------------===//

#include "qopt/Document/Names.h"
#include "qopt/Document/XML.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

namespace {
class GraphWriter {
public:
  GraphWriter(const MetaGraph &Graph, raw_ostream &OS) : Graph(Graph), OS(OS) {}
  void write();

private:
  raw_ostream &startLine() {
    // Without a limit, the file of a deep meta-level would grow as its square.
    constexpr size_t MaxIndentedDepth = 40;
    return OS.indent(2 * std::min(Depth, MaxIndentedDepth));
  }
  void writeText(StringRef Name, StringRef Value) {
    OS << ' ' << Name << "=\"" << escapeXML(Value) << '"';
  }
  void writeNumber(StringRef Name, uint64_t Value, uint64_t Default = 0) {
    if (Value != Default)
      OS << ' ' << Name << "=\"" << Value << '"';
  }
  void writeWords(StringRef Name, const std::set<std::string> &Words);
  void writeName(const MetaName &Name, StringRef DefaultURI);
  void writeValues(StringRef Tag, const ValueSet &Values);
  void writeEdge(const MetaEdge &Edge);
  /// Returns whether the element stays open.
  bool openNode(const MetaEdge &Edge, unsigned Parent);
  std::string getLabel(unsigned N) const {
    const MetaNode &Node = Graph[N];
    return (isNCName(Node.Name.Local) ? Node.Name.Local : "any") + "." +
           std::to_string(N);
  }

  const MetaGraph &Graph;
  raw_ostream &OS;
  std::vector<unsigned> EdgesInto;
  size_t Depth = 1;
};
} // namespace

void GraphWriter::writeWords(StringRef Name,
                             const std::set<std::string> &Words) {
  std::string Text;
  for (const std::string &Word : Words)
    Text += (Text.empty() ? "" : " ") + (Word.empty() ? "#none" : Word);
  writeText(Name, Text);
}

/// With %XX, as in a URI, for `%` and for all but printable ASCII.
static std::string escapeRawName(StringRef Name) {
  std::string Text;
  for (char C : Name) {
    if (llvm::isPrint(C) && C != '%')
      Text += C;
    else
      Text += "%" + llvm::toHex(StringRef(&C, 1));
  }
  return Text;
}

void GraphWriter::writeName(const MetaName &Name, StringRef DefaultURI) {
  if (isNCName(Name.Local))
    writeText("name", Name.Local);
  else
    writeText("raw-name", escapeRawName(Name.Local));
  if (Name.URI != DefaultURI)
    writeText("ns", Name.URI);
  if (!Name.URI.empty() && Name.URI != XMLNamespaceURI &&
      !Name.Prefixes.empty())
    writeWords("prefixes", Name.Prefixes);
}

void GraphWriter::writeValues(StringRef Tag, const ValueSet &Values) {
  if (Values.Closed || Values.Tokens)
    writeText("values", Values.Closed ? "closed" : "tokens");
  if (Values.Counts.empty()) {
    OS << "/>\n";
    return;
  }
  OS << ">\n";
  for (const auto &[Value, Count] : Values.Counts) {
    startLine() << "  <value";
    writeNumber("count", Count);
    OS << '>' << escapeXML(Value) << "</value>\n";
  }
  startLine() << "</" << Tag << ">\n";
}

void GraphWriter::writeEdge(const MetaEdge &Edge) {
  if (Edge.Always || Edge.Once)
    writeText("occurs", !Edge.Once ? "+" : Edge.Always ? "1" : "?");
  writeNumber("count", Edge.Count);
  writeNumber("parents", Edge.Parents, Edge.Count);
  writeNumber("offset", Edge.Offset);
}

bool GraphWriter::openNode(const MetaEdge &Edge, unsigned Parent) {
  const MetaNode &Node = Graph[Edge.Child];
  startLine() << (Node.isWildcard() ? "<any" : "<element");
  if (!Node.isWildcard())
    writeName(Node.Name, Graph[Parent].Name.URI);
  else if (!Node.Excludes || !Node.Namespaces.empty())
    writeWords(Node.Excludes ? "except" : "only", Node.Namespaces);
  if (EdgesInto[Edge.Child] > 1)
    writeText("label", getLabel(Edge.Child));
  if (!Node.Id.empty())
    writeText("id", Node.Id);
  writeEdge(Edge);
  writeNumber("others", Node.OtherNodes);
  if (Node.AttributesClosed)
    writeText("attributes", "closed");
  bool HasText = Node.Text.Closed || !Node.Text.Counts.empty();
  if (Node.Attributes.empty() && Node.Children.empty() && !HasText) {
    OS << "/>\n";
    return false;
  }
  OS << ">\n";
  ++Depth;
  for (const MetaAttribute &A : Node.Attributes) {
    startLine() << "<attribute";
    writeName(A.Name, "");
    if (A.Always)
      writeText("occurs", "1");
    writeNumber("count", A.Count);
    writeValues("attribute", A.Values);
  }
  if (HasText) {
    startLine() << "<text";
    writeValues("text", Node.Text);
  }
  return true;
}

void GraphWriter::write() {
  OS << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<meta-level";
  writeText("xmlns", MetaFileURI);
  writeNumber("version", MetaFileVersion);
  const MetaBasis &Basis = Graph.Basis;
  if (Basis.Kind != MetaBasis::Written)
    writeText("from", Basis.Kind == MetaBasis::Schema ? "schema" : "documents");
  if (!Basis.SchemaName.empty())
    writeText("schema", Basis.SchemaName);
  if (!Basis.Absent.empty())
    writeWords("absent", Basis.Absent);
  if (Basis.GuessesRoots)
    writeText("roots", "guessed");
  writeNumber("documents", Basis.NumDocuments);
  writeNumber("path-length", Basis.PathLength);
  OS << ">\n";

  EdgesInto.assign(Graph.size(), 0);
  for (unsigned N = 0; N < Graph.size(); ++N)
    for (const MetaEdge &Edge : Graph[N].Children)
      ++EdgesInto[Edge.Child];
  std::vector<bool> Written(Graph.size());
  // Each open node, and its next edge.
  std::vector<std::pair<unsigned, size_t>> Open = {{MetaGraph::Document, 0}};
  while (!Open.empty()) {
    auto [N, Next] = Open.back();
    if (Next == Graph[N].Children.size()) {
      Open.pop_back();
      --Depth;
      startLine() << (Open.empty()            ? "</meta-level>\n"
                      : Graph[N].isWildcard() ? "</any>\n"
                                              : "</element>\n");
      continue;
    }
    const MetaEdge &Edge = Graph[N].Children[Open.back().second++];
    bool IsAnything = Graph.isAnything(Edge.Child);
    if (IsAnything || Written[Edge.Child] ||
        Graph[Edge.Child].Parents.front() != N) {
      startLine() << (IsAnything ? "<anything" : "<ref");
      if (!IsAnything)
        writeText("to", getLabel(Edge.Child));
      writeEdge(Edge);
      OS << "/>\n";
      continue;
    }
    Written[Edge.Child] = true;
    if (openNode(Edge, N))
      Open.emplace_back(Edge.Child, 0);
  }
}

std::string qopt::printMetaGraph(const MetaGraph &Graph) {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  GraphWriter(Graph, OS).write();
  return Text;
}
