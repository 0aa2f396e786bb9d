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

/// Returns null after an error. With no schema it checks only the syntax, and
/// the result is opaque. IR/ObjectNodes.h tells the shape of the result.
const Node *parseOQL(SourceRange Range, const Schema *S, OQLTypes &Types,
                     Builder &B, DiagnosticEngine &Diags);

} // namespace qopt

#endif // QOPT_FRONTEND_OQL_H
