//===- Estimates.cpp - How often a part of a sheet runs, and on how much --===//

#include "Transforms/Indexing/Estimates.h"
#include "qopt/Analysis/Dependence.h"
#include "qopt/Analysis/TemplateRules.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// What is called through more templates than this is taken to run often.
static constexpr unsigned LongestChainOfCalls = 32;

Estimates::Estimates(SheetValues &Values, const PassContext &Ctx)
    : Values(Values) {
  const MetaGraph *Graph = Ctx.getCostGraph();
  if (Graph && Graph->Basis.NumDocuments > 0)
    Space = &Graph->getPlaces();
}

PlaceSet Estimates::follow(NodeList Parts, PlaceSet From) const {
  for (const Node *Part : Parts) {
    const StepNode *Step = getFinalStep(Part);
    if (const EmbeddedNode *Definition = Values.getDefinition(Part))
      Step = getFinalStep(Definition->getRoot());
    if (Step != Part)
      From = Space->getAll();
    if (Step)
      From = Space->follow(Step->getAxis(), Step->getTest(), From);
  }
  return From;
}

double Estimates::count(const PlaceSet &Set) const {
  double Total = 0;
  for (unsigned P : Set.set_bits())
    if (PlaceKind Kind = Space->getKind(P); Kind == PlaceKind::Element ||
                                            Kind == PlaceKind::Attribute ||
                                            Kind == PlaceKind::Text)
      Total += Space->getGraph()[Space->getOwner(P)].Size;
  return Total;
}

double Estimates::countNodes(NodeList Parts, bool IsAbsolute) const {
  return !Space ? Many
                : count(follow(Parts, IsAbsolute
                                          ? Space->getOnly(MetaGraph::Document)
                                          : Space->getAll()));
}

PlaceSet Estimates::getStart(NodeList Parts, bool IsAbsolute) const {
  if (IsAbsolute)
    return Space->getOnly(MetaGraph::Document);
  PlaceSet Set = follow(Parts, Space->getAll());
  for (const Node *Part : llvm::reverse(Parts))
    if (const auto *Step = dyn_cast<StepNode>(Part))
      Set = Space->followBack(Step->getAxis(), Set);
  return Set;
}

double Estimates::countStarts(NodeList Parts) const {
  return Space ? std::max(1.0, count(getStart(Parts, false))) : 1;
}

double Estimates::countVisits(NodeList Parts, bool IsAbsolute) const {
  if (!Space)
    return Many;
  PlaceSet At = getStart(Parts, IsAbsolute);
  // The nodes that one run has reached.
  double Reached = 1, Visits = 0;
  for (const Node *Part : Parts) {
    const auto *Step = dyn_cast<StepNode>(Part);
    PlaceSet Next = follow(Part, At);
    double Before = std::max(1.0, count(At)), After = count(Next);
    Axis Direction = Step ? Step->getAxis() : Axis::Self;
    switch (Direction) {
    case Axis::Child:
    case Axis::Descendant:
    case Axis::DescendantOrSelf:
      Visits += Reached * count(Space->follow(Direction, At)) / Before;
      Reached *= After / Before;
      break;
    case Axis::Preceding:
    case Axis::Following:
      Visits += Reached * getDocumentSize() / 2;
      Reached = After / 2;
      break;
    case Axis::PrecedingSibling:
    case Axis::FollowingSibling:
      Visits += Reached *=
          After / std::max(1.0, count(Space->follow(Axis::Parent, Next))) / 2;
      break;
    default:
      Visits += Reached;
    }
    At = std::move(Next);
  }
  return Visits;
}

std::optional<double> Estimates::countValues(NodeList Parts,
                                             const Node *Value) const {
  if (!Space || !isa<PathNode>(Value))
    return std::nullopt;
  double Most = 1;
  PlaceSet Set = follow(Value->getChildren(), follow(Parts, Space->getAll()));
  for (unsigned P : Set.set_bits()) {
    const ValueSet *Known = Space->getValues(P);
    if (!Known)
      return std::nullopt;
    Most = std::max<double>(Most, Known->Counts.size());
  }
  return Most;
}

double Estimates::getDocumentSize() const {
  return Space ? Space->getGraph()[MetaGraph::Document].Below : Many;
}

double Estimates::countSelected(const EmbeddedNode *E, const Node *Whole,
                                NodeList Parts, double Runs) {
  if (Values.isSingle(E, Parts))
    return Runs;
  if (!Space || !Values.staysInSource(E, Parts.back()))
    return Runs * Many;
  double Nodes = countNodes(Parts, isAbsolutePath(Whole));
  // Runs that only step down from different nodes find different nodes.
  bool Partitions =
      !isAbsolutePath(Whole) && llvm::all_of(Parts, [](const Node *Part) {
        const auto *Step = dyn_cast<StepNode>(Part);
        return Step && Step->getAxis() <= Axis::Attribute;
      });
  if (Partitions)
    return std::max(Nodes, Runs);
  return Runs * (isAbsolutePath(Whole) || !isa<StepNode>(Parts[0])
                     ? Nodes
                     : std::min(Nodes, countVisits(Parts, false)));
}

double Estimates::countTemplateRuns(const ElementNode *Template) {
  double Runs = Template->getHead().HasUnknownCallers ? Many : 0;
  if (const EmbeddedNode *Pattern = Template->getPattern()) {
    const ContextFlow::Facts *F = Values.getFlow().lookUp(Pattern);
    for (const Node *Branch : getBranches(Pattern->getRoot())) {
      bool IsAbsolute = isAbsolutePath(Branch);
      // A document has one root element, whatever its name.
      if (IsAbsolute && Branch->getChildren().size() <= 1)
        Runs = std::max(Runs, 1.0);
      else if (F && F->MeetsOtherTrees)
        Runs += Many;
      else
        Runs += countNodes(getParts(Branch), IsAbsolute);
    }
  }
  for (const ElementNode *Call : Values.getCalls(Template))
    Runs += countRuns(Values.getFocusOwner(Call));
  return Runs;
}

double Estimates::countRuns(const ElementNode *Owner) {
  if (Owner->is(Construct::Program) || !Values.getParent(Owner))
    return 1;
  // A template that calls itself finds this entry.
  auto [It, IsNew] = RunsOf.try_emplace(Owner, Many);
  if (!IsNew || Nesting == LongestChainOfCalls)
    return It->second;
  llvm::SaveAndRestore Deeper(Nesting, Nesting + 1);
  double Runs = Many;
  const EmbeddedNode *Select = Owner->getSelect();
  if (Owner->is(Construct::Template)) {
    Runs = countTemplateRuns(Owner);
  } else if (Select) {
    double Outer = countRuns(Values.getFocusOwner(Owner));
    Runs = 0;
    for (const Node *Branch : getBranches(Select->getRoot()))
      Runs += countSelected(Select, Branch, getParts(Branch), Outer);
  }
  return RunsOf[Owner] = Runs;
}
