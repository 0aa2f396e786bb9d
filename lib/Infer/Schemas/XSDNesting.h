//===- XSDNesting.h - Stops circular and endless definitions --------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_XSDNESTING_H
#define QOPT_LIB_INFER_SCHEMAS_XSDNESTING_H

#include "Infer/Schemas/XSDTypes.h"
#include "qopt/Support/Limits.h"

namespace qopt {

/// Marks a definition while it is read. It is false after any error, and
/// past the budget.
class XSDTypes::Nesting {
public:
  Nesting(XSDTypes &Types, const xmlNode *Definition)
      : Types(Types), Definition(Definition) {
    if (!Types.Open.insert(Definition).second)
      Types.Files.fail(Definition, "this '" + getXSDKind(Definition) +
                                       "' is defined by itself");
    else if (Types.Open.size() > limits::MaxNesting)
      Types.Files.fail(Definition, "definitions are nested too deeply");
  }
  Nesting(const Nesting &) = delete;
  Nesting &operator=(const Nesting &) = delete;
  ~Nesting() { Types.Open.erase(Definition); }

  explicit operator bool() const {
    return !Types.Files.hasFailed() && !Types.Out.Work.isExhausted();
  }

private:
  XSDTypes &Types;
  const xmlNode *Definition;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_XSDNESTING_H
