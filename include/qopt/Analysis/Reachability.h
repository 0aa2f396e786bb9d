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
#include "llvm/ADT/SetVector.h"
#include <unordered_map>

namespace qopt {

class BinderNode;
class CompoundNode;
class FLWORNode;
class FunctionNode;
class ProgramNode;

/// Whether \p N itself is of a kind that XPath 1.0 lacks. That leaves out the
/// tests of steps.
bool isLaterSyntax(const Node *N);

/// Whether the value of \p N is a boolean, or in XPath 2.0 may be none.
inline bool isCondition(const Node *N) {
  return N->getType().is(TypeKind::Boolean) ||
         N->getType().is(TypeKind::OptionalBoolean);
}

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
  /// Where the nodes may be that \p N selects from a context node in \p In. Any
  /// other item counts as foreign.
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

  /// Takes what \p Whole found for the variables and functions of a query, so
  /// that parts of that query can be looked at by themselves.
  void adoptValues(const Reachability &Whole);
  /// Where the items of a variable that the query binds may be.
  PlaceSet getValues(const Variable *Var) const;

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

  // In Sequences.cpp.
  PlaceSet getForeignIfRun(const PlaceSet &In) const;
  PlaceSet selectLater(const Node *N, const PlaceSet &In);
  PlaceSet selectCompound(const CompoundNode *N, const PlaceSet &In);
  PlaceSet selectLaterCall(const CallNode *Call, const PlaceSet &In);
  PlaceSet selectProgram(const ProgramNode *Program, const PlaceSet &In);
  Verdict testQuantified(const FLWORNode *N, const PlaceSet &In);
  /// Binds their variables, and returns where a tuple may come through them.
  PlaceSet enterClauses(NodeList Clauses, PlaceSet In);
  void bind(const BinderNode *Binder, PlaceSet Value);
  /// \p Name is a variable, or a function.
  void hold(const void *Name, const PlaceSet &More);
  /// Null if the query does not bind it.
  const PlaceSet *findHeld(const void *Name);
  /// The main module is first.
  void declare(ArrayRef<const ProgramNode *> Programs);
  const FunctionNode *findFunction(const CallNode *Call) const;
  bool mayCallAnything(const ProgramNode *Program) const;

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

  struct HeldValue {
    PlaceSet Set;
    /// The parts of the program that must be looked at again if it grows.
    llvm::SetVector<const Node *> Readers;
  };
  std::unordered_map<const void *, HeldValue> Held;
  /// By name and arity. Null for one that is declared twice.
  std::map<std::pair<StringRef, size_t>, const FunctionNode *> Functions;
  /// Functions, globals and the body.
  llvm::SetVector<const Node *> Pending;
  const Node *Current = nullptr;
};

/// Whether the value of \p Predicate may depend on the position of its node:
/// it may be a number, or it calls position() or last().
bool mayBePositional(const Node *Predicate);
bool mayBePositional(NodeList Predicates);

/// A comparison of something with a literal, turned so that the literal is on
/// the right. `eq` counts as `=`, and so on, though it fails on two nodes.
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
