//===- Estimates.h - How often a part of a sheet runs, and on how much ----===//
//
// The figures are rough: they ignore predicates and conditions. That is enough
// to tell a list of three from one of thousands.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_ESTIMATES_H
#define QOPT_LIB_TRANSFORMS_INDEXING_ESTIMATES_H

#include "qopt/Analysis/SheetValues.h"

namespace qopt {

class Estimates {
public:
  /// What stands for a number of nodes that nothing tells.
  static constexpr double Many = 1000;

  Estimates(SheetValues &Values, const PassContext &Ctx);

  /// Whether documents were counted. If not, each count is Many.
  bool hasCounts() const { return Space; }
  /// How often the focus that \p Owner sets is entered.
  double countRuns(const ElementNode *Owner);
  /// The nodes that \p Parts select in all of \p Runs runs. They are the first
  /// parts of the path or filter \p Whole, which stands in \p E.
  double countSelected(const EmbeddedNode *E, const Node *Whole, NodeList Parts,
                       double Runs);

  /// The nodes in one document that the steps \p Parts can lead to.
  double countNodes(NodeList Parts, bool IsAbsolute) const;
  /// The nodes from which those steps lead anywhere.
  double countStarts(NodeList Parts) const;
  /// The nodes that \p Parts look at in one run.
  double countVisits(NodeList Parts, bool IsAbsolute) const;
  /// How many values \p Value has on the nodes of \p Parts, if they are few.
  std::optional<double> countValues(NodeList Parts, const Node *Value) const;
  double getDocumentSize() const;

private:
  PlaceSet follow(NodeList Parts, PlaceSet From) const;
  PlaceSet getStart(NodeList Parts, bool IsAbsolute) const;
  double count(const PlaceSet &Set) const;
  double countTemplateRuns(const ElementNode *Template);

  SheetValues &Values;
  const Places *Space = nullptr;
  llvm::DenseMap<const ElementNode *, double> RunsOf;
  unsigned Nesting = 0;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_ESTIMATES_H
