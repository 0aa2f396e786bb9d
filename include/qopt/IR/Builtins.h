//===- Builtins.h - The built-in functions of XPath and XSLT --------------===//
//
// One table, Builtins.def, says all that a pass may assume of a function. Any
// other function may do anything.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_BUILTINS_H
#define QOPT_IR_BUILTINS_H

#include "qopt/IR/Builder.h"

namespace qopt {

enum class Builtin : uint16_t {
  /// A function that is not in the table.
  None,
#define BUILTIN(Id, Name, Library, Fewest, Most, Result, Traits) Id,
#include "qopt/IR/Builtins.def"
};

/// The specification that defines a function.
enum class FunctionLibrary : uint8_t {
  XPath1,
  XSLT1,
  XPath2,
  XPath3,
  XPath31,
  XSLT2,
  XSLT3,
};

namespace builtin {
enum Trait : unsigned {
  None = 0,

  // What it reads of the focus.
  ReadsItem = 1 << 0,
  /// It reads the context item if it has no argument.
  DefaultsToItem = 1 << 1,
  /// It reads the context position or size.
  ReadsPosition = 1 << 2,
  /// It searches the document of the context node.
  ReadsDocument = 1 << 3,
  /// It reads the node on which the whole expression started.
  ReadsCurrent = 1 << 4,

  // What it needs of its arguments. By default, that is a set's first node.
  /// The first one must be a set of nodes.
  TakesNodes = 1 << 5,
  /// Only its truth counts.
  TakesCondition = 1 << 6,
  /// Every node counts, but not their order.
  IgnoresOrder = 1 << 7,
  ReadsEveryNode = 1 << 8,
  /// It gives a part of a node's name.
  ReadsName = 1 << 9,

  /// It may raise an error in XPath 1.0 though its arguments have their types.
  MayFail = 1 << 10,

  // Of the functions of XPath 2.0 and later.
  /// It reads only the values of the nodes that it is given. One without this
  /// may read anything in their trees, or keep them.
  Atomizes = 1 << 11,
  /// Each item of its result is one of its first argument.
  PassesItems = 1 << 12,
  /// It may call a function that is a value, or write a message.
  Acts = 1 << 13,

  OnItems = ReadsEveryNode | MayFail,
  OnValues = OnItems | Atomizes,
};
} // namespace builtin

struct BuiltinInfo {
  StringRef Name;
  FunctionLibrary Library;
  unsigned Fewest, Most;
  TypeKind Result;
  unsigned Traits;
};

/// \p Which must not be None.
const BuiltinInfo &getInfo(Builtin Which);
/// None if neither XPath 1.0 nor XSLT 1.0 has a function of that name.
Builtin findBuiltin(StringRef Name);
/// The entries of all libraries for an expanded name, the oldest first.
ArrayRef<Builtin> findBuiltins(StringRef URI, StringRef Local);
/// The whole table. The entry of a Builtin is at its number less one.
ArrayRef<BuiltinInfo> getBuiltinTable();

constexpr llvm::StringLiteral FunctionNamespace =
    "http://www.w3.org/2005/xpath-functions";
/// The URI of `fn`, `xs`, `math`, `map` or `array`. Empty for any other prefix.
StringRef getLibraryNamespace(StringRef Prefix);

/// The built-in function that \p N calls, or None.
inline Builtin getCalledBuiltin(const Node *N) {
  const auto *Call = dyn_cast_or_null<CallNode>(N);
  return Call ? Call->getBuiltin() : Builtin::None;
}
inline bool isCallOf(const Node *N, Builtin Which) {
  return getCalledBuiltin(N) == Which;
}
/// Whether \p N calls a built-in function that has one of \p Traits.
bool isCallWith(const Node *N, unsigned Traits);
/// Whether \p N calls a function that is not in the table.
inline bool isUnknownCall(const Node *N) {
  return isa<CallNode>(N) && isCallOf(N, Builtin::None);
}

/// A fresh call.
const CallNode *createCall(Builder &B, Builtin Which, NodeList Arguments = {});

} // namespace qopt

#endif // QOPT_IR_BUILTINS_H
