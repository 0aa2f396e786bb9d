//===- Handles.h - What stands behind the C interface's handles -----------===//

#ifndef QOPT_LIB_CAPI_HANDLES_H
#define QOPT_LIB_CAPI_HANDLES_H

#include "qopt-c/qopt.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Lint/Linter.h"
#include "qopt/Meta/Database.h"
#include <atomic>

struct qopt_options {
  qopt::Options Opts;
  qopt::LintOptions Lint;
  std::optional<std::string> MetaText, SchemaText;
  bool KeepValues = true;
  std::optional<std::string> SamplesText;
  qopt::Dialect Engine = qopt::Dialect::SQLite;
  qopt_query_fn Query = nullptr;
  void *Context = nullptr;
  std::vector<qopt::Diagnostic> Faults;
  /// Memory ran out while an option was set.
  bool IsIncomplete = false;
  /// Whether work was done with these since "meta" was last set. A host that
  /// sets it again then means other data.
  mutable std::atomic<bool> WasUsed = false;

  /// The host's connection, or null.
  std::shared_ptr<qopt::Database> connect() const;
};

struct qopt_optimizer {
  qopt::Optimizer Opt;
  mutable qopt::TreeChecker Trees{};
};

struct qopt_result {
  qopt::Result R;
  /// One for each diagnostic.
  std::vector<std::string> Rendered;
  unsigned NumChecked = 0, NumExpressions = 0;
};

namespace qopt {

Datum makeDatum(const qopt_value &Value);
/// Makes a result of what \p Work does. No exception may reach C.
qopt_result *makeCResult(function_ref<Error(Result &)> Work) noexcept;
Error makeMisuseError(const Twine &Message);

} // namespace qopt

#endif // QOPT_LIB_CAPI_HANDLES_H
