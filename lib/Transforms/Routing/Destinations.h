//===- Destinations.h - Selects the nodes that some rules may match -------===//
//
// The set may hold more nodes than the rules match, since the engine tries the
// patterns again. So a predicate is left to the pattern, and a name may be
// looked up without its namespace.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_ROUTING_DESTINATIONS_H
#define QOPT_LIB_TRANSFORMS_ROUTING_DESTINATIONS_H

#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/ModuleEditor.h"
#include "qopt/IR/PathNodes.h"

namespace qopt {

class Destinations {
public:
  /// There are none if a pattern has a form that no path stands for. \p Kinds
  /// are the kinds of node that count.
  static std::optional<Destinations> find(ArrayRef<const TemplateRule *> Rules,
                                          unsigned Kinds, PassContext &Ctx);

  /// The searches through the whole document that selectAll() needs.
  unsigned getNumSearches() const;
  /// The different names of the rules' last steps, or none if one has no name
  /// or is an attribute.
  ArrayRef<NodeTest> getNames() const { return Names; }
  /// By how much selectAll() is quicker than a walk, if samples tell.
  std::optional<double> estimateGain() const;

  /// How to spell a set for one instruction.
  struct Speller {
    ModuleEditor &Editor;
    /// The prefixes at the instruction, to which more may be added.
    const NamespaceMap *Namespaces;
  };
  /// In the whole document, by a union of paths. \p Index is the name of a key
  /// from local names to elements, or empty.
  const Node *selectAll(Speller &At, StringRef Index) const;
  /// The one step along \p Direction to the elements of getNames(). With \p
  /// OnlyTopmost, it leaves out those below another.
  const Node *stepToNames(Speller &At, Axis Direction, bool OnlyTopmost) const;

private:
  /// From the root: its first step is along any axis, and the others are to
  /// children or attributes.
  using Way = SmallVector<const StepNode *, 3>;

  explicit Destinations(PassContext &Ctx) : Ctx(Ctx), B(Ctx.getBuilder()) {}
  const StepNode *makeStep(Axis Direction, NodeTest Test,
                           NodeList Predicates = {}) const;
  const StepNode *spell(Speller &At, Axis Direction, NodeTest Test) const;
  double estimateCount(ArrayRef<const StepNode *> Steps) const;
  Way shorten(const PathNode *Pattern) const;
  void add(Way New);

  PassContext &Ctx;
  Builder &B;
  std::vector<Way> Ways;
  SmallVector<NodeTest, 4> Names;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_ROUTING_DESTINATIONS_H
