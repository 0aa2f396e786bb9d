//===- OQL.h - Reads and type-checks OQL ----------------------------------===//

#ifndef QOPT_FRONTEND_OQL_H
#define QOPT_FRONTEND_OQL_H

#include "qopt/IR/Builder.h"
#include "qopt/Schema/Schema.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

/// The types that a query makes up. They must outlive its nodes.
struct OQLTypes {
  std::deque<ValueType> Types;
  Schema Tuples;
};

struct ParsedOQL {
  /// Null after an error. IR/ObjectNodes.h tells its shape.
  const Node *Root = nullptr;
  bool IsGeode = false;
};

/// Reads ODMG's dialect, or Geode's where the text can only be that. With no
/// schema it checks only the syntax, and the result is opaque.
ParsedOQL parseOQL(SourceRange Range, const Schema *S, OQLTypes &Types,
                   Builder &B, DiagnosticEngine &Diags);

} // namespace qopt

#endif // QOPT_FRONTEND_OQL_H
