//===- Facts.h - Comparisons that hold, and what follows from them --------===//

#ifndef QOPT_LIB_ANALYSIS_CHASE_FACTS_H
#define QOPT_LIB_ANALYSIS_CHASE_FACTS_H

#include "qopt/Analysis/Chase.h"
#include "qopt/Schema/Catalogue.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// Answers "not proved" wherever an engine's own rules for comparing could make
/// a difference, and once its budget has ended.
class FactBase {
public:
  FactBase(const Conjunction &Query, const ChaseOptions &Options,
           Budget &Steps);

  /// The variable that stands for all that are known to equal \p Var.
  unsigned find(unsigned Var) const;
  void merge(unsigned A, unsigned B) { Parent[find(B)] = find(A); }

  /// Returns whether \p C says anything, and so became the last fact.
  bool add(Comparison C);
  ArrayRef<Comparison> getFacts() const { return Facts; }
  bool entails(const Comparison &C);
  /// Adds the facts on which entails(C) may draw.
  void collectSupport(const Comparison &C, std::vector<unsigned> &Support);

private:
  /// What is known of how an attribute's values compare.
  enum class Domain { Opaque, Collated, Strings, Integers, Reals };
  /// A term that another one is below or above.
  struct Bound {
    Term Value;
    bool IsStrict;
  };

  static Domain getDomain(Dialect Engine, const ColumnInfo &Column);
  Domain getDomain(const Term &T);
  static std::optional<int> order(const Constant &A, const Constant &B,
                                  Domain D);
  static std::optional<bool> equal(const Constant &A, const Constant &B,
                                   Domain D);
  static std::optional<bool> test(const Constant &Value, const Comparison &C,
                                  Domain D);
  bool isObject(const Term &T) const;
  bool isSame(const Term &A, const Term &B) const;
  bool areAlike(const Term &A, const Term &B);
  bool isStated(const Comparison &C);
  bool isNotNull(const Term &T);
  std::vector<Term> getEquals(const Term &T);
  std::vector<const Comparison *> getTests(const Term &T);
  std::optional<std::vector<Constant>> getCandidates(const Term &T);
  std::vector<Bound> getBounds(const Term &T, bool Upper);
  bool isBelow(const Term &A, const Term &B, bool Strictly);
  bool differ(const Term &A, const Term &B);

  const Conjunction &Query;
  const ChaseOptions &Options;
  Budget &Steps;
  std::vector<unsigned> Parent;
  std::vector<Comparison> Facts;
  llvm::DenseMap<const Member *, Domain> Domains;
};

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_CHASE_FACTS_H
