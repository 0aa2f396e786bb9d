//===- Scope.h - The names that a part of a SQL query can see -------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_SCOPE_H
#define QOPT_LIB_FRONTEND_SQL_SCOPE_H

#include "Frontend/SQL/Numbers.h"

namespace qopt::sql {

/// A name as the query writes it, without its quotes.
struct Identifier {
  StringRef Text;
  bool IsQuoted = false;
};

/// A column of a table or of a query.
struct Field {
  /// As the engine stores it. Empty if qopt cannot tell.
  StringRef Name;
  const ColumnInfo *Info = nullptr;
  bool IsInexact = false;
  /// Left out of `*`.
  bool IsHidden = false;
  /// USING has merged it into a column to its left.
  bool IsMerged = false;
  /// Its bare name means a mix of it and another, as after FULL JOIN USING.
  bool IsMixed = false;
  /// Of a query's column. That of a table goes by its type.
  std::optional<NumberRange> Values = {};
};

struct FieldList {
  std::vector<Field> Fields;
  /// There may be columns with other names.
  bool IsOpen = false;
  /// A star may stand for other columns than are listed, or in another order.
  bool HasUnknownOrder = false;
};

/// One item of a FROM.
struct Binding : FieldList {
  StringRef Name;
  Variable *Var = nullptr;
};

/// What a name in an expression means.
struct Meaning {
  enum Kind {
    Column,
    Output,
    /// It may be a column of any variable in scope.
    Uncertain,
    /// It is certainly no column.
    Nothing
  };
  Kind K = Nothing;
  const Binding *Of = nullptr;
  unsigned Position = ColumnNode::Unknown;
};

/// The bindings of one select block.
struct Scope {
  Scope(Dialect Engine, Scope *Outer) : Engine(Engine), Outer(Outer) {}

  Dialect Engine;
  Scope *Outer;
  std::vector<Binding> Bindings;
  /// The bindings that are in sight, where an ON sees only some.
  size_t Begin = 0, End = ~size_t(0);
  /// The block's own columns, as far as they are known.
  FieldList Outputs;
  /// Whether a bare name may be that of an output.
  bool SeesOutputs = false;
  /// The traits that the block has gained from its expressions.
  unsigned Traits = 0;
  /// How many names have resolved to this scope, or may have.
  unsigned Uses = 0;
  /// What the CASEs around the present expression have found not to be 0.
  struct Divisor {
    StringRef Text;
    bool IsPositive = false;
  };
  SmallVector<Divisor, 1> Divisors;

  Meaning resolve(Identifier Name);
  Meaning resolve(Identifier Table, Identifier Name);
  /// The one binding in this scope with that name, or null.
  const Binding *findBinding(Identifier Table) const;
  /// The position of the one output with that name, or Unknown.
  unsigned findOutput(Identifier Name) const;
  bool binds(const Variable *Var) const;
  /// The uses of this scope and of all around it.
  unsigned countUses() const { return Uses + (Outer ? Outer->countUses() : 0); }
  bool matches(Identifier Name, StringRef Stored) const {
    return !Stored.empty() &&
           matchesName(Engine, Name.Text, Name.IsQuoted, Stored);
  }

private:
  Meaning resolveHere(Identifier Name) const;
  bool isInSight(const Binding &B) const {
    size_t Index = &B - Bindings.data();
    return Index >= Begin && Index < End;
  }
};

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_SCOPE_H
