//===- Bindings.h - The values of a query's bind parameters ---------------===//

#ifndef QOPT_PASS_BINDINGS_H
#define QOPT_PASS_BINDINGS_H

#include "qopt/Schema/Dialect.h"
#include <map>
#include <vector>

namespace qopt {

/// Description queries may use these values. The output keeps its parameters,
/// and is then right for these values only.
struct Bindings {
  /// For `?`, `$1` and `%s`.
  std::vector<Datum> Positional;
  /// For `:name`, `$name`, `@name` and `%(name)s`, without the marks.
  std::map<std::string, Datum> Named;

  bool empty() const { return Positional.empty() && Named.empty(); }
};

} // namespace qopt

#endif // QOPT_PASS_BINDINGS_H
