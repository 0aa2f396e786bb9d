//===- SQLOperators.h - The Operations that SQL writes in its own way -----===//

#ifndef QOPT_IR_SQLOPERATORS_H
#define QOPT_IR_SQLOPERATORS_H

#include "qopt/IR/Type.h"

namespace qopt {

struct SQLOperator {
  enum Syntax : uint8_t {
    // Operators, which need parentheses as the operand of another.
    Infix,
    Postfix,
    Between,
    NotIn,
    /// A key of an ORDER BY, and after it a direction.
    Ordering,
    // Terms.
    Unindexed,
    Function,
    /// Its operands in parentheses.
    Row,
    Values,
    Case,
    Cast,
  };

  /// That of the OperationNode. In upper case it is the operator's keyword.
  StringRef Name;
  Syntax Form;
  TypeKind Result;
  unsigned Traits;
};

/// For a name that is no operator's, the entry of all functions.
const SQLOperator &getSQLOperator(StringRef Name);

} // namespace qopt

#endif // QOPT_IR_SQLOPERATORS_H
