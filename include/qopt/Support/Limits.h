//===- Limits.h - Limits on input, and budgets for hard work --------------===//
//
// Past a limit comes an error. Past a budget the answer is "unknown", and the
// query comes back unchanged.
//
// Each limit is far above what people write. That on size keeps an offset in 32
// bits. Those on depth keep the parsers and the passes, which recurse, within
// the stack; one pair of brackets takes several grammar rules.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SUPPORT_LIMITS_H
#define QOPT_SUPPORT_LIMITS_H

#include <cstdint>

namespace qopt {
namespace limits {

/// The size of a file of queries, or of a schema.
constexpr unsigned MaxSourceBytes = 256U << 20;
/// Brackets and parentheses inside one another.
constexpr unsigned MaxNesting = 200;
/// Grammar rules inside one another, and the depth of the IR.
constexpr unsigned MaxDepth = 3000;
/// Elements inside one another, in a stylesheet or a Schematron schema.
constexpr unsigned MaxMarkupDepth = 1000;

} // namespace limits

/// Steps of work that a search may still take. It counts steps, not time, so
/// that the output does not depend on the machine.
class Budget {
public:
  explicit Budget(uint64_t Steps) : Left(int64_t(Steps)) {}

  /// Returns false once the budget is used up.
  bool spend(uint64_t Steps = 1) { return (Left -= int64_t(Steps)) >= 0; }
  bool isExhausted() const { return Left < 0; }
  uint64_t getLeft() const { return Left < 0 ? 0 : uint64_t(Left); }

private:
  int64_t Left;
};

} // namespace qopt

#endif // QOPT_SUPPORT_LIMITS_H
