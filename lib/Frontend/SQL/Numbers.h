//===- Numbers.h - How large SQL's exact numbers can be -------------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_NUMBERS_H
#define QOPT_LIB_FRONTEND_SQL_NUMBERS_H

#include "qopt/IR/SelectNodes.h"
#include "qopt/Schema/Catalogue.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt::sql {

/// The values that an expression can have, by the types of its operands.
struct NumberRange {
  /// Unknown is all but the exact numbers.
  enum Kind { Unknown, Integer, Decimal };

  Kind K = Unknown;
  /// No value is further from 0.
  double Bound = 0;
  /// Of an Integer: the Bound past which its type overflows.
  double Limit = 0;
  /// Of a Decimal: the digits after the point.
  unsigned Scale = 0;

  bool isExact() const { return K != Unknown; }
  /// What holds the values of both.
  NumberRange join(const NumberRange &Other) const;
};

/// Whether \p N is the literal 0, in any spelling without an exponent.
bool isZero(const Node *N);

/// Follows exact numbers through the expressions of one statement.
class NumberRanges {
public:
  explicit NumberRanges(Dialect Engine) : Engine(Engine) {}

  /// Says what a column of a query, or a scalar subquery, holds.
  void record(const Node *N, NumberRange Values) { Known[N] = Values; }
  NumberRange get(const Node *N);
  /// Says that \p N is computed only where it is not 0, or is above 0.
  void recordGuard(const Node *N, bool IsPositive) { Guarded[N] |= IsPositive; }
  /// Whether \p Signs, with one of \p Operands on each side, never overflow and
  /// never divide by zero.
  bool cannotFail(NodeList Operands, ArrayRef<StringRef> Signs);
  /// Whether every value of \p N can be cast to \p Type.
  bool fits(const Node *N, StringRef Type);

private:
  NumberRange compute(const Node *N);
  NumberRange readType(StringRef Type) const;
  NumberRange readLiteral(StringRef Digits) const;
  NumberRange evaluate(NodeList Operands, ArrayRef<StringRef> Signs,
                       bool &MayFail);
  NumberRange combine(NumberRange Left, StringRef Sign, NumberRange Right,
                      bool &MayFail) const;

  Dialect Engine;
  llvm::DenseMap<const Node *, NumberRange> Known;
  llvm::DenseMap<const Node *, bool> Guarded;
};

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_NUMBERS_H
