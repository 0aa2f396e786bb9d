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
};

struct Type {
  TypeKind Kind;
  /// The schema's finer type, where a schema gives one.
  const ValueType *Detail;

  Type(TypeKind Kind = TypeKind::Unknown, const ValueType *Detail = nullptr)
      : Kind(Kind), Detail(Detail) {}
  bool is(TypeKind K) const { return Kind == K; }
  /// Whether a value of this type may be of kind \p K when the query runs.
  bool mayBe(TypeKind K) const { return Kind == K || is(TypeKind::Unknown); }
};

StringRef getTypeName(TypeKind Kind);

} // namespace qopt

#endif // QOPT_IR_TYPE_H
