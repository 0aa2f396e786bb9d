//===- GraphDrawing.cpp - A meta-level for Graphviz -----------------------===//

#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// What a box shows at most, so that it stays small enough to read.
static constexpr unsigned MaxDrawnValues = 3, MaxDrawnAttributes = 6;
static constexpr unsigned MaxDrawnValueBytes = 24, MaxDrawnIdBytes = 32;

static std::string describeValues(const ValueSet &Values) {
  if (!Values.Closed || Values.Counts.empty())
    return "";
  if (Values.Counts.size() > MaxDrawnValues)
    return ": " + pluralize(Values.Counts.size(), "value");
  std::string Text;
  for (const auto &Entry : Values.Counts)
    Text += (Text.empty() ? " = \"" : " | \"") +
            abbreviate(Entry.first, MaxDrawnValueBytes) + "\"";
  return Text;
}

static std::string describeNode(const MetaGraph &Graph, unsigned N) {
  if (Graph.isAnything(N))
    return "anything";
  const MetaNode &Node = Graph[N];
  std::string Text = Node.Name.getSpelling() + describeValues(Node.Text);
  if (!Node.Id.empty() && !Node.findAttribute("", "id"))
    Text += "\n(" + abbreviate(Node.Id, MaxDrawnIdBytes) + ")";
  size_t Shown = std::min<size_t>(Node.Attributes.size(), MaxDrawnAttributes);
  for (const MetaAttribute &A : ArrayRef(Node.Attributes).take_front(Shown))
    Text += "\n@" + A.Name.getSpelling() + describeValues(A.Values);
  if (Shown < Node.Attributes.size())
    Text += "\nand " + std::to_string(Node.Attributes.size() - Shown) + " more";
  return Text;
}

std::string qopt::drawMetaGraph(const MetaGraph &Graph) {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  OS << "digraph meta {\n  rankdir=LR;\n"
        "  node [shape=box, style=\"rounded,filled\", fillcolor=\"#eef3fb\", "
        "fontname=Helvetica, fontsize=11];\n"
        "  edge [fontname=Helvetica, fontsize=9];\n  n0 [shape=point];\n";
  for (unsigned N = 1; N < Graph.size(); ++N)
    OS << "  n" << N << " [label=" << quoteDot(describeNode(Graph, N))
       << (Graph[N].isWildcard() ? ", style=\"rounded,dashed\"" : "") << "];\n";
  for (unsigned N = 0; N < Graph.size(); ++N)
    for (const MetaEdge &Edge : Graph[N].Children) {
      std::string Label = Edge.Once     ? (Edge.Always ? "1" : "0..1")
                          : Edge.Always ? "1..*"
                          : Edge.Count  ? "0..*"
                                        : "";
      if (Edge.Count)
        Label += " (" + std::to_string(Edge.Count) + ")";
      OS << "  n" << N << " -> n" << Edge.Child
         << " [label=" << quoteDot(N ? StringRef(Label).trim() : "") << "];\n";
    }
  OS << "}\n";
  return Text;
}
