//===- Reachability.h - Which places of M a path can reach ----------------===//
//
// A path is followed forwards, to the places that it may reach, and then
// backwards, to those among them that can still lead to an answer. Conditions
// are judged for all places at once, so the work is linear in the query.
//
// Whatever M allows is "may": a place that is left out cannot occur.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_REACHABILITY_H
#define QOPT_ANALYSIS_REACHABILITY_H

#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassContext.h"
#include "qopt/Support/Limits.h"
#include <unordered_map>

namespace qopt {

/// The places at which a condition may hold, and those at which it may fail.
struct Verdict {
  PlaceSet MayHold, MayFail;
};

class Reachability : public Analysis {
public:
  /// What is known of one node of the IR.
  struct Facts {
    /// Where its context node may be. For a later part of a path, that is what
    /// the part before it selects.
    PlaceSet In;
    /// For a set of nodes: where they may be.
    PlaceSet Out;
    /// For a step or a filter: where the nodes may be before its predicates.
    PlaceSet Unfiltered;
    /// For a condition.
    Verdict Result;
  };

  /// Analyses \p Root in the context's PathScope, if it has a meta-level.
  Reachability(const Node *Root, PassContext &Ctx);
  /// Starts with no facts. \p Scope must have a meta-level.
  explicit Reachability(const PathScope &Scope);

  /// False without a meta-level, and once the budget has run out. Then nothing
  /// else here may be relied on.
  bool isKnown() const { return Space && !Work.isExhausted(); }
  const Places &getSpace() const { return *Space; }
  const PathScope &getScope() const { return *Scope; }
  /// The facts from all the times that \p N was looked at, or null for none.
  const Facts *lookUp(const Node *N) const;

  /// Looks at an expression of any type, and at all that is inside it.
  void visit(const Node *N, const PlaceSet &In);
  /// Where the nodes may be that \p N selects from a context node in \p In.
  PlaceSet select(const Node *N, const PlaceSet &In);
  /// \p N taken as a boolean or as a predicate. A number may always hold and
  /// fail, since it may ask for a position.
  Verdict test(const Node *N, const PlaceSet &In);

  /// After select(): the context places from which \p N may select a node in
  /// \p Wanted.
  PlaceSet traceBack(const Node *N, const PlaceSet &Wanted);
  /// After select(): the context places from which \p N is sure to select a
  /// node in \p Good.
  PlaceSet traceSurely(const Node *N, const PlaceSet &Good);

  /// For a comparison of a set of nodes with a literal, after select() on the
  /// set: the places of the nodes that may satisfy it, and that may not.
  Verdict testValues(const BinaryNode *Comparison);

  void print(raw_ostream &OS) const override;

private:
  bool spend();
  Facts &record(const Node *N, const PlaceSet &In);
  void visitOperands(const Node *N, const PlaceSet &In);
  PlaceSet selectInside(const Node *N, const PlaceSet &In);
  PlaceSet filter(const Node *Owner, NodeList Predicates, PlaceSet Set);
  PlaceSet selectCall(const CallNode *Call, const PlaceSet &In);
  PlaceSet stepSurely(const StepNode *Step, PlaceSet Good);
  /// Keeps the places in \p Set at which all of \p Predicates surely hold.
  void keepSure(NodeList Predicates, PlaceSet &Set);

  Verdict testInside(const Node *N, const PlaceSet &In);
  Verdict testLogical(const LogicalNode *N, const PlaceSet &In);
  Verdict testCall(const CallNode *Call, const PlaceSet &In);
  Verdict testComparison(const BinaryNode *N, const PlaceSet &In);
  /// A condition on the string that \p N gives, after visit() on it.
  Verdict testString(const Node *N, const PlaceSet &In,
                     function_ref<Truth(StringRef)> Holds);
  Verdict testName(const CallNode *Call, const PlaceSet &In,
                   function_ref<Truth(StringRef)> Holds) const;
  Verdict splitByValue(const PlaceSet &Set,
                       function_ref<Truth(StringRef)> Holds) const;

  const PathScope *Scope = nullptr;
  const Places *Space = nullptr;
  const Node *Root = nullptr;
  const SourceFile *Source = nullptr;
  Budget Work;
  std::unordered_map<const Node *, Facts> Table;
};

/// Whether the value of \p Predicate may depend on the position of its node:
/// it may be a number, or it calls position() or last().
bool mayBePositional(const Node *Predicate);
bool mayBePositional(NodeList Predicates);

/// A comparison of something with a literal, turned so that the literal is on
/// the right.
struct LiteralComparison {
  const Node *Subject;
  Operator Op;
  const LiteralNode *Literal;

  static std::optional<LiteralComparison> match(const Node *N);
  /// Whether it holds for a node or a string with this value, on all engines.
  Truth holdsFor(StringRef Value) const;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_REACHABILITY_H
