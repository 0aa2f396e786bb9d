//===- Simulation.cpp - Whether M simulates a graph -----------------------===//
//
// Pairs each element with every meta node that its tags can lead to, and then
// rules pairs out until none is left that must go: first those that break a
// fact, then those with a child that has no pair left.
//
//===----------------------------------------------------------------------===//

#include "Infer/XML/Facts.h"
#include "qopt/Infer/Graphs.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

namespace {
class Simulation {
public:
  Simulation(const MetaGraph &Graph, const DocumentGraph &Document,
             StringRef MuAttribute)
      : Graph(Graph), Document(Document), MuAttribute(MuAttribute) {}

  Error check();

private:
  /// An element, and a meta node.
  using Pair = std::pair<unsigned, unsigned>;
  /// In place of a child as the cause: the pair stands, or it breaks a fact.
  static constexpr unsigned Stands = ~0U, BadTag = ~1U, BadContent = ~2U;

  /// The children of \p Parent that \p Element has the name for.
  SmallVector<unsigned, 2> getCandidates(unsigned Element,
                                         unsigned Parent) const;
  bool fitsBelow(unsigned Element, unsigned Parent) const;
  std::string checkTag(Pair P) const;
  std::string checkChildren(Pair P) const;
  void addPairs();
  void ruleOut();
  Error explain() const;

  const MetaGraph &Graph;
  const DocumentGraph &Document;
  StringRef MuAttribute;
  /// For each pair, why it was ruled out.
  llvm::DenseMap<Pair, unsigned> Causes;
  std::vector<Pair> RuledOut;
};
} // namespace

SmallVector<unsigned, 2> Simulation::getCandidates(unsigned Element,
                                                   unsigned Parent) const {
  const XMLName &Name = *Document[Element].Name;
  SmallVector<unsigned, 2> Nodes;
  for (const MetaEdge &Edge : Graph[Parent].Children)
    if (Graph[Edge.Child].allowsName(Name.URI, Name.Local))
      Nodes.push_back(Edge.Child);
  return Nodes;
}

bool Simulation::fitsBelow(unsigned Element, unsigned Parent) const {
  return llvm::any_of(getCandidates(Element, Parent), [&](unsigned N) {
    return Causes.at({Element, N}) == Stands;
  });
}

std::string Simulation::checkTag(Pair P) const {
  SmallVector<XMLAttribute> Attributes;
  Document.visitAttributes(P.first, [&](const XMLName &Name, StringRef Value) {
    Attributes.push_back({&Name, Value, /*Certain=*/true});
  });
  return checkStartTag(Graph, P.second,
                       {Document[P.first].Name, Attributes, false, 0},
                       MuAttribute);
}

std::string Simulation::checkChildren(Pair P) const {
  auto [Element, N] = P;
  llvm::SmallDenseMap<unsigned, unsigned> Seen;
  SmallVector<ChildCount> Children;
  for (unsigned Child : Document[Element].Children) {
    const XMLName &Name = *Document[Child].Name;
    auto [It, IsNew] = Seen.try_emplace(Name.Expanded, Children.size());
    if (IsNew)
      Children.push_back({&Name, 0});
    if (++Children[It->second].Count == 2 &&
        llvm::any_of(Graph[N].Children, [&](const MetaEdge &Edge) {
          return Edge.Once && Graph[Edge.Child].Name.is(Name.URI, Name.Local);
        }))
      return describeSecondChild(Graph, N, Name);
  }
  std::optional<std::string> Text = Graph[N].Text.Closed || Graph[N].Text.Tokens
                                        ? Document.getText(Element)
                                        : std::nullopt;
  return checkContent(Graph, N, {Text, false, false, false, 0}, Children);
}

void Simulation::addPairs() {
  std::vector<Pair> Open;
  auto Add = [&](unsigned Element, unsigned Parent) {
    SmallVector<unsigned, 2> Nodes = getCandidates(Element, Parent);
    for (unsigned N : Nodes)
      if (Causes.try_emplace({Element, N}, Stands).second)
        Open.emplace_back(Element, N);
    return !Nodes.empty();
  };
  Add(DocumentGraph::Root, MetaGraph::Document);
  while (!Open.empty()) {
    Pair P = Open.back();
    Open.pop_back();
    unsigned Cause = !checkTag(P).empty()        ? BadTag
                     : !checkChildren(P).empty() ? BadContent
                                                 : Stands;
    for (unsigned Child : Document[P.first].Children)
      if (Cause == Stands && !Add(Child, P.second))
        Cause = Child;
    Causes[P] = Cause;
    if (Cause != Stands)
      RuledOut.push_back(P);
  }
}

void Simulation::ruleOut() {
  while (!RuledOut.empty()) {
    auto [Child, N] = RuledOut.back();
    RuledOut.pop_back();
    for (unsigned Element : Document[Child].Parents)
      for (unsigned Parent : Graph[N].Parents) {
        auto It = Causes.find({Element, Parent});
        if (It == Causes.end() || It->second != Stands ||
            fitsBelow(Child, Parent))
          continue;
        It->second = Child;
        RuledOut.push_back(It->first);
      }
  }
}

/// Follows the causes from the root down to a fact. Each was ruled out before
/// the pair that it is the cause of, so this ends.
Error Simulation::explain() const {
  unsigned Element = DocumentGraph::Root, From = Element;
  unsigned Parent = MetaGraph::Document;
  std::string Fault;
  while (Fault.empty()) {
    const XMLName &Name = *Document[Element].Name;
    SmallVector<unsigned, 2> Nodes = getCandidates(Element, Parent);
    if (Nodes.empty()) {
      Fault = describeStrayChild(Graph, Parent, Name);
      break;
    }
    // The meta node that comes nearest tells the most.
    Pair Best = {Element,
                 *llvm::min_element(Nodes, [&](unsigned A, unsigned B) {
                   return (Causes.at({Element, A}) == BadTag) <
                          (Causes.at({Element, B}) == BadTag);
                 })};
    unsigned Cause = Causes.at(Best);
    if (Cause != BadTag && Cause != BadContent) {
      From = std::exchange(Element, Cause);
      Parent = Best.second;
      continue;
    }
    if (Nodes.size() > 1)
      Fault = "none of the " + std::to_string(Nodes.size()) +
              " meta nodes for '" + Name.getSpelling() +
              "' fits; by the nearest, ";
    Fault += Cause == BadTag ? checkTag(Best) : checkChildren(Best);
  }
  Diagnostic D = Diagnostic::get(Severity::Error, Document.getFile(),
                                 "not-described", Fault);
  D.Begin.Line = Document.getLine(Element);
  if (From != Document[Element].Enclosing)
    D.note("the '" + Document[From].Name->getSpelling() + "' in line " +
           Twine(Document.getLine(From)) + " refers to this element");
  return makeError(std::move(D));
}

Error Simulation::check() {
  addPairs();
  ruleOut();
  if (fitsBelow(DocumentGraph::Root, MetaGraph::Document))
    return Error::success();
  return explain();
}

Error qopt::checkSimulation(const MetaGraph &Graph,
                            const DocumentGraph &Document,
                            StringRef MuAttribute) {
  return Simulation(Graph, Document, MuAttribute).check();
}
