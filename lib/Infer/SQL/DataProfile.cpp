//===- DataProfile.cpp - Keys and references, checked on the data ---------===//
//
// Any foreign key is sound as a description link. But description queries read
// its target whole, so only a small table is taken for a table of types.
//
//===----------------------------------------------------------------------===//

#include "DataProfile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::showColumns(const TableInfo &Table,
                              const ColumnList &Columns) {
  return Table.Name + "(" + llvm::join(Columns, ", ") + ")";
}

std::string DataProfile::summarize(const Violations &V, StringRef Noun) const {
  return pluralize(V.Count, Noun) +
         (KeepValues ? ", such as\n  " + V.Examples.front() : ".");
}

TableName DataProfile::getName(const TableInfo &Table) const {
  return {Tables.getName(Table) == Table.Name ? "" : Table.Schema, Table.Name};
}

void DataProfile::announce(const Twine &Step) const {
  if (Listener)
    Listener(Step.str());
}

Expected<uint64_t> DataProfile::count(const TableInfo &Table,
                                      const ColumnList &Distinct) {
  QueryMaker Make(Tables);
  SQLBlock Block;
  const Variable *Row = Make.SQL.add(Block, Tables, Table);
  if (Distinct.empty())
    return Make.count(DB, Block);
  return Make.count(DB, Make.SQL.select(Block, Make.SQL.columns(Row, Distinct),
                                        /*Distinct=*/true));
}

Error DataProfile::findKey(TableProfile &T) {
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

Error DataProfile::checkReference(TableProfile &T, const Reference &R) {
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
  QueryMaker Make(Tables);
  if (!isDeclaredNotNull(*R.From, R.Columns))
    if (Error E = Make.count(DB, Make.convert(Nulls)).moveInto(Checked.Nulls))
      return E;
  From.Key = T.Key;
  Member Link;
  Link.Owner = &From;
  Link.Ty = ValueType::get(To);
  Link.Columns = R.Columns;
  ViolationQuery Dangling = *queryUndescribed(Tables, Link);
  Dangling.Present.Filters.push_back(
      {ViolationQuery::Filter::NoNull, Nulls.Shown[0].Columns});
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
/// table that refers to it. One of 10,000 rows is read in about a millisecond,
/// so it need only be the smaller by far; ten times that must spare ten times
/// more.
static bool isSmallBeside(uint64_t Rows, uint64_t Referring) {
  return Rows && ((Rows <= 10000 && 2 * Rows <= Referring) ||
                  (Rows <= 100000 && 20 * Rows <= Referring));
}

void DataProfile::findMetaTables() {
  for (TableProfile &T : getTables())
    for (const CheckedReference &R : T.References) {
      TableProfile &To = Found[R.To];
      if (R.To == R.From || To.Key.empty() || R.To->RowsVary)
        continue;
      // What has a type of its own is an instance, however few there are.
      bool IsTyped = llvm::any_of(To.References, [](const Reference &Own) {
        return Own.To != Own.From && soundsLikeDescription(Own);
      });
      To.IsMeta |= soundsLikeDescription(R)
                       ? To.Rows <= MaxMetaRows
                       : !IsTyped && isSmallBeside(To.Rows, T.Rows);
    }
  // Description must not be circular. Where it would be, names decide.
  for (bool Named : {true, false})
    for (TableProfile &T : getTables())
      for (CheckedReference &R : T.References)
        if (soundsLikeDescription(R) == Named && Found[R.To].IsMeta)
          R.Describes = !leadsTo(R.To, R.From);
}

Error DataProfile::run() {
  for (const TableInfo &Table : Tables.Tables) {
    if (Table.IsView || Table.IsPartition || Table.Columns.empty())
      continue;
    announce(Table.Name);
    TableProfile T;
    T.Info = &Table;
    if (Error E = count(Table).moveInto(T.Rows))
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
  for (TableProfile &T : getTables())
    for (const Reference &R : guessReferences(Tables, *T.Info, GetKey))
      if (Error E = Found.count(R.To) ? checkReference(T, R) : Error::success())
        return E;
  findMetaTables();
  return Error::success();
}
