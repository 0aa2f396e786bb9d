//===- MetaTables.cpp - Which tables are taken for tables of types --------===//
//
// Any foreign key is sound as a description link. But description queries read
// its target whole, so only a small table is taken for a table of types. And a
// list of its keys lasts only while its rows do, so a table is marked as
// changing unless it clearly is one.
//
//===----------------------------------------------------------------------===//

#include "DataProfile.h"
#include "llvm/ADT/SetVector.h"

using namespace qopt;

/// A table of this many rows is read in about a millisecond. One of types that
/// has more is hardly kept by hand.
static constexpr uint64_t MaxSmallRows = 10000;

bool DataProfile::leadsTo(const TableInfo *From, const TableInfo *To) {
  llvm::SetVector<const TableInfo *> Reached;
  Reached.insert(From);
  for (size_t I = 0; I < Reached.size(); ++I)
    for (const CheckedReference &R : Found[Reached[I]].References)
      if (R.Describes)
        Reached.insert(R.To);
  return Reached.contains(To);
}

/// Whether a table that is not named as one of types is small enough, beside a
/// table of \p Referring rows, and beside \p AllReferring references to it. A
/// small one need only be the smaller by far; ten times that must spare ten
/// times more.
static bool isSmallBeside(uint64_t Rows, uint64_t Referring,
                          uint64_t AllReferring) {
  return Rows && 2 * Rows <= Referring &&
         (Rows <= MaxSmallRows ||
          (Rows <= 10 * MaxSmallRows && 20 * Rows <= AllReferring));
}

/// Whether most rows lead to another table by \p R. A reference that is mostly
/// NULL says nothing of what the table is.
static bool leadsOut(const CheckedReference &R) {
  return R.To != R.From && 2 * R.Nulls <= R.Counted;
}

void DataProfile::findMetaTables() {
  std::map<const TableInfo *, uint64_t> AllReferring;
  for (TableProfile &T : getTables())
    for (const CheckedReference &R : T.References)
      AllReferring[R.To] += T.Rows;
  for (TableProfile &T : getTables())
    for (const CheckedReference &R : T.References) {
      TableProfile &To = Found[R.To];
      if (R.To == R.From || To.Key.empty() || R.To->RowsVary)
        continue;
      // What has a type of its own is an instance, however few there are.
      bool IsTyped = llvm::any_of(To.References, [](const auto &Own) {
        return leadsOut(Own) && soundsLikeDescription(Own);
      });
      To.IsMeta |=
          soundsLikeDescription(R)
              ? To.Rows <= MaxMetaRows
              : !IsTyped && isSmallBeside(To.Rows, T.Rows, AllReferring[R.To]);
    }
  // Description must not be circular. Where it would be, names decide.
  for (bool Named : {true, false})
    for (TableProfile &T : getTables())
      for (CheckedReference &R : T.References)
        if (soundsLikeDescription(R) == Named && Found[R.To].IsMeta)
          R.Describes = !leadsTo(R.To, R.From);
}

void DataProfile::findChangingTables() {
  for (TableProfile &T : getTables())
    T.IsChanging = T.IsMeta;
  for (TableProfile &T : getTables())
    for (const CheckedReference &R : T.References)
      if (soundsLikeDescription(R) && Found[R.To].Rows <= MaxSmallRows)
        Found[R.To].IsChanging = false;
  // Whatever its name, what belongs to other rows comes and goes with them: a
  // payment_method has a customer.
  for (bool Grew = true; std::exchange(Grew, false);)
    for (TableProfile &T : getTables())
      for (const CheckedReference &R : T.References)
        if (T.IsMeta && !T.IsChanging && leadsOut(R) &&
            (!Found[R.To].IsMeta || Found[R.To].IsChanging))
          T.IsChanging = Grew = true;
}
