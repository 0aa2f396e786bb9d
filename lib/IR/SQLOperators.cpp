//===- SQLOperators.cpp - The Operations that SQL writes in its own way ---===//

#include "qopt/IR/SQLOperators.h"
#include "qopt/IR/SelectNodes.h"

using namespace qopt;

const SQLOperator &qopt::getSQLOperator(StringRef Name) {
  using namespace traits;
  using Op = SQLOperator;
  static constexpr SQLOperator Table[] = {
      {"like", Op::Infix, TypeKind::Boolean, RejectsNull},
      {"not like", Op::Infix, TypeKind::Boolean, RejectsNull},
      {"is not distinct from", Op::Infix, TypeKind::Boolean, None},
      {"||", Op::Infix, TypeKind::String, None},
      // Division that truncates.
      {"div", Op::Infix, TypeKind::Number, MayFail},
      {"is null", Op::Postfix, TypeKind::Boolean, None},
      {"is not null", Op::Postfix, TypeKind::Boolean, RejectsNull},
      {"is true", Op::Postfix, TypeKind::Boolean, RejectsNull},
      {"is not true", Op::Postfix, TypeKind::Boolean, None},
      {"between", Op::Between, TypeKind::Boolean, RejectsNull},
      {"not between", Op::Between, TypeKind::Boolean, RejectsNull},
      // A value, and then a list or a query.
      {"not in", Op::NotIn, TypeKind::Boolean, None},
      {"desc", Op::Ordering, TypeKind::None, None},
      {"nulls first", Op::Ordering, TypeKind::None, None},
      {"nulls last", Op::Ordering, TypeKind::None, None},
      {"unindexed", Op::Unindexed, TypeKind::Unknown, None},
      {"row", Op::Row, TypeKind::Tuple, None},
      {"subquery", Op::Row, TypeKind::Unknown, Volatile},
      {"values", Op::Values, TypeKind::Collection, None},
      {"case", Op::Case, TypeKind::Unknown, None},
      {"cast", Op::Cast, TypeKind::Unknown, MayFail},
      {"", Op::Function, TypeKind::Unknown, None}};
  return *std::find_if(
      std::begin(Table), std::end(Table) - 1,
      [&](const SQLOperator &Each) { return Each.Name == Name; });
}
