//===- Type.h - The type of a node ----------------------------------------===//

#ifndef QOPT_IR_TYPE_H
#define QOPT_IR_TYPE_H

#include "qopt/Support/LLVM.h"

namespace qopt {

struct ValueType;

enum class TypeKind : uint8_t {
  /// A value whose type qopt does not know, such as a bind parameter.
  Unknown,
  /// No value: a part of another node, such as a clause.
  None,
  Boolean,
  Number,
  String,
  NodeSet,
  Object,
  Tuple,
  Collection,
  /// A boolean or the empty sequence, as `a eq b` gives.
  OptionalBoolean,
  /// Any number of atomic values.
  Atomic,
};

enum class XPathVersion : uint8_t { V1, V2, V3, V31 };
/// "2.0".
StringRef getVersionName(XPathVersion Version);

struct Type {
  TypeKind Kind;
  /// The schema's finer type, where a schema gives one.
  const ValueType *Detail;

  Type(TypeKind Kind = TypeKind::Unknown, const ValueType *Detail = nullptr)
      : Kind(Kind), Detail(Detail) {}
  bool is(TypeKind K) const { return Kind == K; }
  /// Whether a value of this type may be of kind \p K when the query runs.
  bool mayBe(TypeKind K) const {
    if (is(TypeKind::Atomic) && K >= TypeKind::Boolean && K <= TypeKind::String)
      return true;
    return Kind == K || is(TypeKind::Unknown) ||
           (is(TypeKind::OptionalBoolean) && K == TypeKind::Boolean);
  }
};

StringRef getTypeName(TypeKind Kind);

} // namespace qopt

#endif // QOPT_IR_TYPE_H
