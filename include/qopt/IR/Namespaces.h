//===- Namespaces.h - The prefixes inside a prolog or a constructor -------===//

#ifndef QOPT_IR_NAMESPACES_H
#define QOPT_IR_NAMESPACES_H

#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/XQueryNodes.h"

namespace qopt {

constexpr llvm::StringLiteral MapNamespace =
    "http://www.w3.org/2005/xpath-functions/map";

/// \p Outer, which may be null, as \p Bindings change it.
inline NamespaceMap addBindings(const NamespaceMap *Outer,
                                ArrayRef<NamespaceBinding> Bindings) {
  NamespaceMap Inner = Outer ? *Outer : NamespaceMap();
  for (auto [Prefix, URI] : Bindings) {
    if (URI.empty())
      Inner.erase(Prefix.str());
    else
      Inner[Prefix.str()] = URI;
  }
  return Inner;
}

} // namespace qopt

#endif // QOPT_IR_NAMESPACES_H
