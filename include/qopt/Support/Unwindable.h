//===- Unwindable.h - Hash tables that survive a lack of memory -----------===//

#ifndef QOPT_SUPPORT_UNWINDABLE_H
#define QOPT_SUPPORT_UNWINDABLE_H

#include <exception>
#include <new>

namespace qopt {

/// A DenseMap or DenseSet that grows with the data. LLVM sets a table's new
/// size before it allocates, so if that throws, the destructor would walk off
/// the old buckets. During an exception, this leaks them instead.
template <typename TableT> struct Unwindable : TableT {
  Unwindable() = default;
  Unwindable(const Unwindable &) = default;
  Unwindable(Unwindable &&) = default;
  Unwindable &operator=(const Unwindable &) = default;
  Unwindable &operator=(Unwindable &&) = default;
  ~Unwindable() {
    if (std::uncaught_exceptions())
      new (static_cast<TableT *>(this)) TableT();
  }
};

} // namespace qopt

#endif // QOPT_SUPPORT_UNWINDABLE_H
