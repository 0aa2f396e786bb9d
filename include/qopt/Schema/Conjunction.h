//===- Conjunction.h - Conjunctive queries over a schema ------------------===//
//
// The one form of a view's body, a constraint's body and a query under the
// chase. Variables stand for objects and tuples; atomic values are reached as
// attributes of variables.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SCHEMA_CONJUNCTION_H
#define QOPT_SCHEMA_CONJUNCTION_H

#include "qopt/Schema/Constant.h"
#include "qopt/Support/Source.h"
#include <optional>

namespace qopt {

struct Class;
struct Member;

/// A variable, an atomic attribute of one, or a constant.
struct Term {
  static constexpr unsigned None = ~0U;

  unsigned Var = None;
  const Member *Attribute = nullptr;
  Constant Value;

  static Term get(unsigned Var, const Member *Attribute = nullptr) {
    return {Var, Attribute, {}};
  }
  static Term get(Constant Value) { return {None, nullptr, std::move(Value)}; }
  bool isConstant() const { return Var == None; }
  bool operator==(const Term &O) const {
    return Var == O.Var && Attribute == O.Attribute && Value == O.Value;
  }
};

/// A condition that is true. None is true of a NULL, but for IsNull.
struct Comparison {
  /// Each operator stands beside its negation.
  enum Operator {
    EQ,
    NE,
    LT,
    GE,
    GT,
    LE,
    In,
    NotIn,
    Like,
    NotLike,
    IsNull,
    NotNull
  };

  static Operator negate(Operator Op) { return Operator(Op ^ 1); }
  /// The operator that holds with the two sides swapped.
  static Operator mirror(Operator Op);
  /// The spelling in OQL.
  static StringRef spell(Operator Op);

  Term Left;
  Operator Op = EQ;
  /// One term; any number of constants for In and NotIn; none for the last two.
  std::vector<Term> Right;
  /// Where a query says it, if it does.
  SourceRange Range;
};

struct Conjunction {
  /// `Part(X)`: the variable ranges over a class, a relation or a tuple type.
  struct Variable {
    std::string Name;
    /// Null for an element of a set of atomic values.
    const Class *Of = nullptr;
  };
  /// `part(X, Y)` or `μ(X, Y)`: To is the value of From's member, or is in it.
  struct Edge {
    unsigned From;
    const Member *Via;
    unsigned To;
  };

  std::vector<Variable> Variables;
  std::vector<Edge> Edges;
  std::vector<Comparison> Conditions;

  unsigned addVariable(std::string Name, const Class *Of) {
    Variables.push_back({std::move(Name), Of});
    return Variables.size() - 1;
  }
  /// Says that \p From leads to \p To by \p Via, in stored members and links.
  void addExpanded(unsigned From, const Member &Via, unsigned To);
  /// The same query with each path and view replaced by its definition.
  /// Variables keep their numbers.
  Conjunction expand() const;
};

/// An implication: wherever Body matches, Head is true. With no head it is a
/// denial: Body matches nowhere.
struct Constraint {
  std::string Name;
  SourceRange Range;
  Conjunction Body;
  std::optional<Comparison> Head;
  /// It says what a type does, as that an enum has no other values.
  bool IsImplicit = false;
};

} // namespace qopt

#endif // QOPT_SCHEMA_CONJUNCTION_H
