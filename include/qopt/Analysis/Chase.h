//===- Chase.h - What the constraints imply for a query -------------------===//
//
// The atoms of a query's body are frozen into a database, and the schema's
// constraints run on it like a datalog program (Example 3.8). No rule makes up
// an object: that something exists on the meta-level says nothing of the level
// below.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_CHASE_H
#define QOPT_ANALYSIS_CHASE_H

#include "qopt/Schema/Schema.h"
#include "qopt/Support/Limits.h"

namespace qopt {

struct Catalogue;

struct ChaseResult {
  struct Derivation {
    const Constraint *By;
    /// Its variables are the query's, or past those, steps inside its views.
    Comparison Fact;
    /// The earlier derivations that it may rest on.
    std::vector<unsigned> Premises;
    /// Whether it reads only the query's own variables, and says more than
    /// their types do.
    bool IsVisible;
  };
  struct Contradiction {
    /// The denial that matched, or null if two facts disagree.
    const Constraint *By;
    /// The derivations that lead to it, in order.
    std::vector<unsigned> Derivations;
    /// The query's condition at fault, if one is.
    SourceRange At;
    /// Such as: the constraint 'c' requires x.meta.category = "car".
    std::string Reason;
  };

  /// Each is new: it did not follow from the query and those before it.
  std::vector<Derivation> Derived;
  std::optional<Contradiction> Conflict;
  /// The budget ended first. What was found holds all the same.
  bool IsCutShort = false;
  /// An expression for each variable, for messages.
  std::vector<std::string> Names;

  /// "the constraint 'c' gives x.meta.category = "car"".
  std::string explain(unsigned Index) const;
};

/// How far constants may be compared without asking the engine.
struct ChaseOptions {
  /// Tells the columns' types and collations. It must be a database's own.
  const Catalogue *Tables = nullptr;
  /// No engine is involved: values compare as their declared types do.
  bool IsAbstract = false;
};

/// The steps of one chase, each about one comparison of two facts. Matching a
/// constraint can take exponential time, so there must be an end.
constexpr uint64_t ChaseSteps = 2000000;

/// A variable's name may be any expression, such as `x.meta`, and its class may
/// be null.
ChaseResult chase(const Conjunction &Query, ArrayRef<Constraint> Constraints,
                  const ChaseOptions &Options, Budget &Steps);

/// Whether \p Claim holds wherever \p Constraints do. False if not proved.
bool isImplied(const Constraint &Claim, ArrayRef<Constraint> Constraints,
               const ChaseOptions &Options, Budget &Steps);

} // namespace qopt

#endif // QOPT_ANALYSIS_CHASE_H
