//===- DrawPruning.cpp - A query's automaton for Graphviz -----------------===//

#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/Printer/RPQPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

/// For the automata and their product: a fraction of a second.
static constexpr uint64_t DrawingSteps = 5'000'000;
/// The characters that fit on an arrow, in a state and in a panel's title.
static constexpr size_t ArrowWidth = 40, StateWidth = 30, TitleWidth = 80;
/// A larger product would not fit on a page. It is drawn without its dead ends,
/// or not at all.
static constexpr unsigned MaxDrawnStates = 80;
static constexpr llvm::StringLiteral PrunedColours =
    ", color=\"#c0392b\", fontcolor=\"#c0392b\"";

namespace {
/// One automaton in the picture.
struct Panel {
  std::string Title;
  const NFA &Shape;
  ArrayRef<PathLetter> Letters;
  std::function<std::string(unsigned)> GetLabel;
  /// What is not pruned.
  llvm::BitVector KeptStates, KeptLetters;
  bool ShowsPruned = true;

  Panel(StringRef Title, const NFA &Shape, ArrayRef<PathLetter> Letters)
      : Title(Title), Shape(Shape), Letters(Letters),
        KeptStates(Shape.size(), true), KeptLetters(Letters.size(), true) {}
  void draw(char Name, const SourceFile &Source, raw_ostream &OS) const;
};
} // namespace

static std::string describeLetter(PathLetter L, const SourceFile &Source) {
  if (!L.IsCondition)
    return cast<StepNode>(L.N)->getTest().getSpelling();
  return "[" + abbreviate(RPQPrinter(Source).print(L.N), ArrowWidth) + "]";
}

void Panel::draw(char Name, const SourceFile &Source, raw_ostream &OS) const {
  auto IsShown = [&](unsigned S) { return ShowsPruned || KeptStates.test(S); };
  OS << "  subgraph cluster_" << Name << " {\n    label=" << quoteDot(Title)
     << ";\n    " << Name << " [shape=point, width=0.06, height=0.06];\n";
  for (unsigned S : Shape.Starts)
    if (IsShown(S))
      OS << "    " << Name << " -> " << Name << S << ";\n";
  for (unsigned S = 0; S < Shape.size(); ++S) {
    if (!IsShown(S))
      continue;
    OS << "    " << Name << S << " [label="
       << quoteDot(GetLabel ? GetLabel(S) : Name + std::to_string(S))
       << (Shape.States[S].Accepts ? ", peripheries=2" : "")
       << (KeptStates.test(S)
               ? ""
               : ", style=\"rounded,dashed\"" + PrunedColours.str())
       << "];\n";
    // One arrow for all that is kept between two states, and one for the rest.
    std::map<std::pair<unsigned, bool>, std::string> Arrows;
    for (NFA::Edge E : Shape.States[S].Edges) {
      if (!IsShown(E.To))
        continue;
      std::string &Label =
          Arrows[{E.To, KeptStates.test(S) && KeptStates.test(E.To) &&
                            KeptLetters.test(E.On)}];
      Label +=
          (Label.empty() ? "" : " | ") + describeLetter(Letters[E.On], Source);
    }
    for (const auto &[Arrow, Label] : Arrows)
      OS << "    " << Name << S << " -> " << Name << Arrow.first
         << " [label=" << quoteDot(Label)
         << (Arrow.second ? "" : ", style=dashed" + PrunedColours.str())
         << "];\n";
  }
  OS << "  }\n";
}

/// Draws the product, and marks in \p Query what none of its runs uses.
static void drawProduct(const ProductNFA &Product, const MetaGraph &Graph,
                        Panel &Query, const SourceFile &Source,
                        raw_ostream &OS) {
  Panel P("joined with the meta-level; what is dashed is pruned", Product.Joint,
          Query.Letters);
  P.KeptStates = findUsefulStates(Product.Joint);
  P.GetLabel = [&](unsigned S) {
    auto [State, N] = Product.Pairs[S];
    return "q" + std::to_string(State) + "\n" +
           abbreviate(Graph[N].Id.empty() ? Graph.getPathTo(N) : Graph[N].Id,
                      StateWidth);
  };
  Query.KeptStates.reset();
  Query.KeptLetters.reset();
  for (unsigned S : P.KeptStates.set_bits()) {
    Query.KeptStates.set(Product.Pairs[S].first);
    for (NFA::Edge E : Product.Joint.States[S].Edges)
      if (P.KeptStates.test(E.To))
        Query.KeptLetters.set(E.On);
  }
  P.ShowsPruned = Product.Joint.size() <= MaxDrawnStates;
  if (!P.ShowsPruned)
    P.Title =
        "joined with the meta-level, less " +
        pluralize(Product.Joint.size() - P.KeptStates.count(), "pruned state");
  if (P.KeptStates.count() <= MaxDrawnStates)
    P.draw('p', Source, OS);
  else
    Query.Title += "\nits product with the meta-level is too large to draw";
}

std::string qopt::drawPruning(const Node *Old, const Node *New,
                              const PathScope &Scope, PassContext &Ctx) {
  const SourceFile &Source = Ctx.getSource();
  Budget Work(DrawingSteps);
  std::optional<PathAutomaton> Before = PathAutomaton::build(Old, Work),
                               After = PathAutomaton::build(New, Work);
  if (!Before || !After) {
    Ctx.getDiagnostics().error(Old->getRange(), "too-large",
                               "the query's automaton is too large to draw");
    return "";
  }
  auto GetText = [&](const Node *N) {
    return abbreviate(RPQPrinter(Source).print(N), TitleWidth);
  };
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  OS << "digraph query {\n  rankdir=LR;\n"
        "  graph [fontname=Helvetica, fontsize=12, labeljust=l, "
        "color=\"#b8c2d0\", style=rounded];\n"
        "  node [shape=box, style=\"rounded,filled\", fillcolor=\"#eef3fb\", "
        "fontname=Helvetica, fontsize=10, height=0.3, width=0.3];\n"
        "  edge [fontname=Helvetica, fontsize=10];\n";
  // Graphviz stacks the panels from the bottom up.
  if (New != Old)
    Panel("result: " + GetText(New), After->Words, After->Letters)
        .draw('r', Source, OS);
  Panel Query("query: " + GetText(Old), Before->Words, Before->Letters);
  if (Scope.Space) {
    Reachability Reach(Scope);
    Reach.select(Old, Scope.Context);
    std::optional<ProductNFA> Product =
        Before->join(Reach, Scope.Context, Work);
    if (Product && Reach.isKnown())
      drawProduct(*Product, Scope.Space->getGraph(), Query, Source, OS);
  }
  Query.draw('q', Source, OS);
  OS << "}\n";
  return Text;
}
