//===- SchemaDot.cpp - Draws a schema -------------------------------------===//
//
// Graphviz has no arrows between arrows, so a relationship under hom is a small
// node in its class's row, and hom joins two such nodes.
//
//===----------------------------------------------------------------------===//

#include "qopt/Printer/SchemaDot.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/Support/raw_ostream.h"
#include <map>

using namespace qopt;

/// The attributes that a box lists. More would dwarf the arrows.
static constexpr unsigned MaxDrawnAttributes = 12;

namespace {

class SchemaDrawing {
public:
  explicit SchemaDrawing(const Schema &S) : S(S) {}
  std::string draw();

private:
  std::string getNode(const void *Thing) {
    return "n" +
           std::to_string(Ids.try_emplace(Thing, Ids.size()).first->second);
  }
  void findLayers();
  void drawClass(const Class &C);
  void drawRelationship(const Member &M);

  const Schema &S;
  llvm::DenseMap<const void *, unsigned> Ids;
  /// 0 for the instance level.
  llvm::DenseMap<const Class *, unsigned> Layers;
  std::map<unsigned, std::string, std::greater<>> Rows;
  std::string Arrows;
};

} // namespace

void SchemaDrawing::findLayers() {
  // Description has no cycles, so the layers stop growing.
  for (bool Changed = true; Changed;) {
    Changed = false;
    auto Raise = [&](const Class *C, unsigned Least) {
      Changed |= Layers[C] < Least && Least <= S.getClasses().size();
      Layers[C] = std::max(Layers[C], Least);
    };
    for (const Class *C : S.getClasses()) {
      for (const Member *Link : C->getLinks())
        Raise(Link->getTarget(), Layers.lookup(C) + 1);
      for (const Class *Parent : C->Parents)
        Raise(C, Layers.lookup(Parent));
    }
  }
  for (const Homomorphism &H : S.getHomomorphisms())
    for (const Member *M : {H.Instance, H.Meta})
      if (M && M->K == Member::View)
        for (const Conjunction::Variable &V : M->Body.Variables)
          if (V.Of && V.Of->K == Class::Relation)
            Layers[V.Of] = Layers.lookup(M->Owner);
}

void SchemaDrawing::drawRelationship(const Member &M) {
  bool IsDerived = M.K != Member::Stored;
  std::string Head = M.Ty.isSet() ? "veevee" : "vee";
  if (llvm::none_of(S.getHomomorphisms(), [&](const Homomorphism &H) {
        return H.Instance == &M || H.Meta == &M;
      })) {
    Arrows += "  " + getNode(M.Owner) + " -> " + getNode(M.getTarget()) +
              " [label=" + quoteDot(M.Name) + ", arrowhead=" + Head +
              (IsDerived ? ", style=dashed" : "") + ", constraint=false];\n";
    return;
  }
  Rows[Layers.lookup(M.Owner)] +=
      "    " + getNode(&M) + " [label=" + quoteDot(M.Name) +
      ", shape=ellipse, height=0.3, margin=0.03, fillcolor=white" +
      (IsDerived ? ", style=dashed" : "") + "];\n";
  // The way back of a loop must not pull against the way there.
  Arrows += "  " + getNode(M.Owner) + " -> " + getNode(&M) + " [dir=none" +
            (M.Owner == M.getTarget() ? ", constraint=false" : "") + "];\n  " +
            getNode(&M) + " -> " + getNode(M.getTarget()) +
            " [arrowhead=" + Head +
            (Layers.lookup(M.Owner) == Layers.lookup(M.getTarget())
                 ? ""
                 : ", constraint=false") +
            "];\n";
}

void SchemaDrawing::drawClass(const Class &C) {
  std::string Label = "<b>" + escapeXML(C.Name) + "</b>" +
                      (C.K == Class::Relation ? " <i>relation</i>" : "") +
                      (C.IsInterface ? " <i>interface</i>" : "") + "<br/>";
  unsigned Listed = 0;
  for (const Member *M : C.Members) {
    if (M->isLink()) {
      Arrows += "  " + getNode(M->getTarget()) + " -> " + getNode(&C) +
                " [label=" +
                quoteDot(M->Name == "meta" ? " desc" : " desc\n " + M->Name) +
                ", color=\"#1f5fa8\", fontcolor=\"#1f5fa8\", penwidth=1.6, "
                "weight=10];\n";
    } else if (M->Ty.getItem().K == ValueType::Object) {
      if (!M->Overridden)
        drawRelationship(*M);
    } else if (!M->IsImplicit && ++Listed <= MaxDrawnAttributes) {
      std::string Ty = !M->getTarget() || M->Ty.getItem().Named ? M->Ty.str()
                       : M->Ty.isSet()
                           ? getCollectionName(M->Ty.Form).str() + "<struct>"
                           : "struct";
      Label += escapeXML(M->Name + ": " + Ty) + "<br align=\"left\"/>";
    }
  }
  if (Listed > MaxDrawnAttributes)
    Label += "<i>" + std::to_string(Listed - MaxDrawnAttributes) + " more</i>";
  Rows[Layers.lookup(&C)] +=
      "    " + getNode(&C) + " [label=<" + Label + ">, fillcolor=\"" +
      (S.isMetaClass(C) ? "#dce9f7" : "#f3f3f3") + "\"];\n";
  for (const Class *Parent : C.Parents)
    Arrows += "  " + getNode(&C) + " -> " + getNode(Parent) +
              " [arrowhead=empty, constraint=false];\n";
}

std::string SchemaDrawing::draw() {
  findLayers();
  for (const Class *C : S.getClasses())
    drawClass(*C);
  for (const Homomorphism &H : S.getHomomorphisms()) {
    if (H.isObserved())
      Rows[Layers.lookup(H.FromLink->getTarget())] +=
          "    " + getNode(&H) +
          " [label=" + quoteDot(pluralize(H.Observed.size(), "observed pair")) +
          ", shape=plain, style=solid];\n";
    Arrows += "  " + (H.Meta ? getNode(H.Meta) : getNode(&H)) + " -> " +
              getNode(H.Instance) +
              " [label=\" hom\", style=dashed, color=\"#b5530a\", "
              "fontcolor=\"#b5530a\", weight=10];\n";
  }
  std::string Text =
      "digraph schema {\n  graph [nodesep=0.5, ranksep=0.7];\n"
      "  node [shape=box, style=filled, fontname=Helvetica, fontsize=12];\n"
      "  edge [fontname=Helvetica, fontsize=11, arrowsize=0.8];\n";
  for (const auto &[Layer, Nodes] : Rows)
    Text += "  {\n    rank=same;\n" + Nodes + "  }\n";
  return Text + Arrows + "}\n";
}

std::string qopt::drawSchema(const Schema &S) {
  return SchemaDrawing(S).draw();
}
