//===- Placeholders.h - Bind parameters, as drivers find them -------------===//
//
// An engine finds `?`, `$1` and `:name` among its tokens. A driver such as
// psycopg2 knows no SQL: it fills each `%s` and turns each `%%` into `%`, in
// comments and strings too, and refuses any other `%`.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DATABASE_PLACEHOLDERS_H
#define QOPT_DATABASE_PLACEHOLDERS_H

#include "qopt/Schema/Dialect.h"
#include <vector>

namespace qopt {

struct Placeholder {
  enum Place { Code, String, NameOrComment };

  StringRef Text;
  /// Which of the values that are given in order it takes, from 0.
  size_t Index = 0;
  /// The name in `:name`, `$name`, `@name` or `%(name)s`, or empty.
  StringRef Name;
  Place In = Code;
};

/// Finds `?`, `?1`, `$1`, `%s` and named parameters, where the engine or its
/// usual drivers take them. There are none unless one stands in the code.
std::vector<Placeholder> findPlaceholders(Dialect D, StringRef Statement);

/// Each `%s` and `%(name)s`, if a driver may take \p Statement for a format: it
/// has one in its code, or it is for PostgreSQL and no `%` in it is out of
/// place.
std::optional<std::vector<Placeholder>> readAsFormat(Dialect D,
                                                     StringRef Statement);

/// Whether every driver that takes \p Old takes \p New with the same values.
bool keepsPlaceholders(Dialect D, StringRef Old, StringRef New);

} // namespace qopt

#endif // QOPT_DATABASE_PLACEHOLDERS_H
