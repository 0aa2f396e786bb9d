//===- Survey.cpp - A database's keys and references, checked on its data -===//
//
// Any foreign key is sound as a description link. But description queries read
// its target whole, so only a small table is taken for a table of types.
//
//===----------------------------------------------------------------------===//

#include "Survey.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::showColumns(const TableInfo &Table,
                              const ColumnList &Columns) {
  return Table.Name + "(" + llvm::join(Columns, ", ") + ")";
}

std::string Survey::summarize(const Violations &V, StringRef Noun) const {
  return pluralize(V.Count, Noun) +
         (KeepValues ? ", such as\n  " + V.Examples.front() : ".");
}

TableName Survey::getName(const TableInfo &Table) const {
  return {Tables.getName(Table) == Table.Name ? "" : Table.Schema, Table.Name};
}

void Survey::announce(const Twine &Step) const {
  if (Listener)
    Listener(Step.str());
}

Error Survey::findKey(SurveyedTable &T) {
  Class Rows;
  Rows.Table = getName(*T.Info);
  for (const ColumnList &Key : guessKeys(*T.Info)) {
    Rows.Key = Key;
    Expected<Violations> Faults =
        isDeclaredNotNull(*T.Info, Key)
            ? Violations()
            : findViolations(DB, queryNullKeys(Tables, Rows));
    StringRef Fault = "is NULL in ", Noun = "row";
    if (Faults && !Faults->Count && !isDeclaredUnique(*T.Info, Key)) {
      Faults = findRepeats(DB, Tables, Rows, Key);
      Fault = "repeats ";
      Noun = "value";
    }
    if (!Faults)
      return Faults.takeError();
    if (!Faults->Count) {
      T.Key = Key;
      break;
    }
    T.Rejected.push_back("Not a key: " + showColumns(*T.Info, Key) + " " +
                         Fault.str() + summarize(*Faults, Noun));
  }
  return Error::success();
}

Error Survey::checkReference(SurveyedTable &T, const Reference &R) {
  std::string What =
      showColumns(*R.From, R.Columns) + " -> " + showColumns(*R.To, R.Key);
  announce(What);
  Class From, To;
  From.Table = getName(*R.From);
  To.Table = getName(*R.To);
  To.Key = R.Key;
  if (R.Key != Found[R.To].Key && !isDeclaredUnique(*R.To, R.Key)) {
    Expected<Violations> Repeats = findRepeats(DB, Tables, To, R.Key);
    if (Repeats && Repeats->Count)
      T.Rejected.push_back("Not a link: " + What + ", whose target repeats " +
                           summarize(*Repeats, "value"));
    if (!Repeats || Repeats->Count)
      return Repeats.takeError();
  }

  CheckedReference Checked{R, 0, {}, false};
  From.Key = R.Columns;
  ViolationQuery Nulls = queryNullKeys(Tables, From);
  if (!isDeclaredNotNull(*R.From, R.Columns))
    if (Error E = count(Nulls.spellBody()).moveInto(Checked.Nulls))
      return E;
  From.Key = T.Key;
  Member Link;
  Link.Owner = &From;
  Link.Ty = ValueType::get(To);
  Link.Columns = R.Columns;
  ViolationQuery Dangling = *queryUndescribed(Tables, Link);
  Dangling.Present.Filters.push_back("NOT " + Nulls.Present.Filters.back());
  if (Error E = findViolations(DB, Dangling).moveInto(Checked.Dangling))
    return E;

  if (!R.Declared && Checked.Dangling.Count) {
    T.Rejected.push_back("Not a link: " + What + " finds no match for " +
                         summarize(Checked.Dangling, "row"));
  } else if (R.Declared || Checked.Nulls < T.Rows) {
    Found[R.To].IsReferenced = true;
    T.References.push_back(std::move(Checked));
  }
  return Error::success();
}

bool Survey::leadsTo(const TableInfo *From, const TableInfo *To) {
  llvm::SetVector<const TableInfo *> Reached;
  Reached.insert(From);
  for (size_t I = 0; I < Reached.size(); ++I)
    for (const CheckedReference &R : Found[Reached[I]].References)
      if (R.Describes)
        Reached.insert(R.To);
  return Reached.contains(To);
}

/// Whether a table that is not named as one of types is small enough, beside a
/// table that refers to it.
static bool isSmallBeside(uint64_t Rows, uint64_t Referring) {
  return Rows && ((Rows <= 10000 && 2 * Rows <= Referring) ||
                  (Rows <= 100000 && 20 * Rows <= Referring));
}

void Survey::findMetaTables() {
  for (SurveyedTable &T : getTables())
    for (const CheckedReference &R : T.References) {
      SurveyedTable &To = Found[R.To];
      if (R.To == R.From || To.Key.empty() || R.To->RowsVary)
        continue;
      // What has a type of its own is an instance, however few there are.
      bool IsTyped = llvm::any_of(To.References, [](const Reference &Own) {
        return Own.To != Own.From && soundsLikeDescription(Own);
      });
      To.IsMeta |= soundsLikeDescription(R)
                       ? To.Rows <= 1000000
                       : !IsTyped && isSmallBeside(To.Rows, T.Rows);
    }
  // Description must not be circular. Where it would be, names decide.
  for (bool Named : {true, false})
    for (SurveyedTable &T : getTables())
      for (CheckedReference &R : T.References)
        if (soundsLikeDescription(R) == Named && Found[R.To].IsMeta)
          R.Describes = !leadsTo(R.To, R.From);
}

Error Survey::run() {
  for (const TableInfo &Table : Tables.Tables) {
    if (Table.IsView || Table.IsPartition || Table.Columns.empty())
      continue;
    announce(Table.Name);
    SurveyedTable T;
    T.Info = &Table;
    if (Error E = count(" FROM " + Tables.spell(Table)).moveInto(T.Rows))
      return E;
    if (Error E = findKey(T))
      return E;
    Found[&Table] = std::move(T);
  }
  const ColumnList NoKey;
  auto GetKey = [&](const TableInfo &Table) -> const ColumnList & {
    auto It = Found.find(&Table);
    return It == Found.end() ? NoKey : It->second.Key;
  };
  for (SurveyedTable &T : getTables())
    for (const Reference &R : guessReferences(Tables, *T.Info, GetKey))
      if (Error E = Found.count(R.To) ? checkReference(T, R) : Error::success())
        return E;
  findMetaTables();
  return Error::success();
}
