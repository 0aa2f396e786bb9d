//===- Scope.cpp - The names that a part of a SQL query can see -----------===//
//
// Where the engines differ, or a table's columns are not known, a name is
// Uncertain. That costs a rewrite at worst.
//
//===----------------------------------------------------------------------===//

#include "Frontend/SQL/Scope.h"

using namespace qopt;
using namespace qopt::sql;

static bool isRowId(StringRef Name) {
  return Name.equals_insensitive("rowid") || Name.equals_insensitive("oid") ||
         Name.equals_insensitive("_rowid_") || Name.equals_insensitive("ctid");
}

const Binding *Scope::findBinding(Identifier Table) const {
  const Binding *Found = nullptr;
  for (const Binding &B : Bindings) {
    if (!matches(Table, B.Name))
      continue;
    if (Found)
      return nullptr;
    Found = &B;
  }
  return Found;
}

unsigned Scope::findOutput(Identifier Name) const {
  unsigned Found = ColumnNode::Unknown;
  for (auto [Position, F] : llvm::enumerate(Outputs.Fields)) {
    if (!matches(Name, F.Name))
      continue;
    if (Found != ColumnNode::Unknown)
      return ColumnNode::Unknown;
    Found = Position;
  }
  return Found;
}

bool Scope::binds(const Variable *Var) const {
  return llvm::any_of(Bindings, [&](const Binding &B) { return B.Var == Var; });
}

Meaning Scope::resolveHere(Identifier Name) const {
  Meaning Found;
  bool IsOpen = isRowId(Name.Text) && !Bindings.empty();
  for (const Binding &B : Bindings) {
    IsOpen |= B.IsOpen;
    // In DuckDB a table's name is its row, and hides an outer column.
    IsOpen |= Engine == Dialect::DuckDB && matches(Name, B.Name);
    for (auto [Position, F] : llvm::enumerate(B.Fields)) {
      if (F.IsMerged || !matches(Name, F.Name))
        continue;
      if (!isInSight(B)) {
        IsOpen = true;
        continue;
      }
      if (Found.Of || F.IsMixed)
        return {Meaning::Uncertain};
      Found = {Meaning::Column, &B, unsigned(Position)};
    }
  }
  if (Found.Of)
    return Found;
  if (IsOpen)
    return {Meaning::Uncertain};
  auto IsNamed = [&](const Field &F) { return matches(Name, F.Name); };
  if (!SeesOutputs || llvm::none_of(Outputs.Fields, IsNamed))
    return {};
  return {Meaning::Output, nullptr, findOutput(Name)};
}

Meaning Scope::resolve(Identifier Name) {
  for (Scope *S = this; S; S = S->Outer) {
    Meaning M = S->resolveHere(Name);
    if (M.K == Meaning::Nothing)
      continue;
    ++S->Uses;
    if (M.K == Meaning::Uncertain && S->Outer)
      ++S->Outer->Uses;
    // The engines differ on where an output's name hides an outer column.
    if (M.K == Meaning::Output && S->Outer &&
        S->Outer->resolve(Name).K != Meaning::Nothing)
      return {Meaning::Uncertain};
    if (M.K == Meaning::Output && S != this)
      M.Position = ColumnNode::Unknown;
    return M;
  }
  return {};
}

Meaning Scope::resolve(Identifier Table, Identifier Name) {
  for (Scope *S = this; S; S = S->Outer) {
    auto IsNamed = [&](const Binding &B) { return matches(Table, B.Name); };
    if (llvm::none_of(S->Bindings, IsNamed)) {
      // It may be a field of a column that holds a struct.
      bool HasStructs = Engine == Dialect::DuckDB || Engine == Dialect::Spark;
      if (HasStructs && S->resolveHere(Table).K == Meaning::Column)
        break;
      continue;
    }
    ++S->Uses;
    const Binding *B = S->findBinding(Table);
    if (!B || !S->isInSight(*B))
      break;
    auto IsField = [&](const Field &F) { return matches(Name, F.Name); };
    auto Count = llvm::count_if(B->Fields, IsField);
    if (Count == 1)
      return {Meaning::Column, B,
              unsigned(llvm::find_if(B->Fields, IsField) - B->Fields.begin())};
    // SQLite goes on to an outer table of the same name.
    if (Count || B->IsOpen || isRowId(Name.Text) || Engine == Dialect::Postgres)
      return {Meaning::Column, B};
  }
  return {Meaning::Uncertain};
}
