//===- DataProfile.cpp - Keys and references, checked on the data ---------===//
//
// A guess is tried on a sample first. A large table is then read whole only for
// what the schema will promise: that a key is unique, or that a link always
// leads somewhere. A link that is `partly` there holds on any rows.
//
//===----------------------------------------------------------------------===//

#include "DataProfile.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::showColumns(const TableInfo &Table,
                              const ColumnList &Columns) {
  return Table.Name + "(" + llvm::join(Columns, ", ") + ")";
}

std::string DataProfile::summarize(const Violations &V, StringRef Noun) const {
  return pluralize(V.Count, Noun) +
         (V.SampleRows ? " in a sample of " + pluralize(V.SampleRows, "row")
                       : "") +
         (KeepValues ? ", such as\n  " + V.Examples.front() : ".");
}

TableName DataProfile::getName(const TableInfo &Table) const {
  return {Tables.getName(Table) == Table.Name ? "" : Table.Schema, Table.Name};
}

void DataProfile::announce(const Twine &Step) const {
  if (Listener)
    Listener(Step.str());
}

Expected<double> DataProfile::measureVariety(const TableInfo &Table,
                                             const ColumnList &Columns) {
  if (auto It = Varieties.find({&Table, Columns}); It != Varieties.end())
    return It->second;
  Class Rows;
  Rows.Table = getName(Table);
  Rows.Key = Columns;
  ViolationQuery All = queryNullKeys(Tables, Rows);
  All.Present.Filters.clear();
  QueryMaker Make(Tables);
  Expected<uint64_t> Distinct = Make.count(
      DB, Make.SQL.select(Make.convert(sample(All, SampledRows).value_or(All)),
                          Make.convert(All.Shown), /*Distinct=*/true));
  if (!Distinct)
    return Distinct.takeError();
  uint64_t Read = std::min(Found[&Table].Rows, SampledRows);
  return Varieties[{&Table, Columns}] =
             Read ? double(*Distinct) / double(Read) : 1;
}

Expected<uint64_t> DataProfile::countSampledPairs(const Homomorphism &H,
                                                  const TableInfo *Table) {
  std::optional<ViolationQuery> Part =
      sample(*queryUnsimulated(Tables, H), SampledPairs, Table);
  if (!Part)
    return 0;
  QueryMaker Make(Tables);
  return Make.count(
      DB, Make.SQL.select(Make.convert(*Part),
                          Make.convert(ArrayRef(Part->Shown).take_back(2)),
                          /*Distinct=*/true));
}

std::optional<ViolationQuery> DataProfile::sample(const ViolationQuery &Q,
                                                  uint64_t Rows,
                                                  const TableInfo *Table) {
  ViolationQuery Part = Q;
  Table = Table ? Table : Q.Present.Tables.front().Table;
  for (ViolationQuery::Use &U : llvm::reverse(Part.Present.Tables))
    if (U.Table == Table && Found[Table].Rows > Rows) {
      U.SampleRows = Rows;
      return Part;
    }
  return std::nullopt;
}

Expected<Violations>
DataProfile::findRepeatedValues(const TableProfile &T,
                                const ColumnList &Columns) {
  Class Rows;
  Rows.Table = getName(*T.Info);
  if (T.Rows > SampledRows)
    if (auto Early = findRepeats(DB, Tables, Rows, Columns, SampledRows);
        !Early || Early->Count)
      return Early;
  return findRepeats(DB, Tables, Rows, Columns);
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
      Faults = findRepeatedValues(T, Key);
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

Error DataProfile::countNulls(const TableProfile &T, CheckedReference &R) {
  R.Counted = T.Rows;
  if (isDeclaredNotNull(*R.From, R.Columns))
    return Error::success();
  Class From;
  From.Table = getName(*R.From);
  From.Key = R.Columns;
  ViolationQuery Nulls = queryNullKeys(Tables, From);
  QueryMaker Make(Tables);
  if (std::optional<ViolationQuery> Part = sample(Nulls, SampledRows)) {
    if (Error E = Make.count(DB, Make.convert(*Part)).moveInto(R.Nulls))
      return E;
    // Only the whole table tells whether all rows are NULL, or that none is.
    if (R.Nulls < SampledRows && (R.Nulls || Tables.Engine != Dialect::Spark)) {
      R.Counted = SampledRows;
      return Error::success();
    }
  }
  return Make.count(DB, Make.convert(Nulls)).moveInto(R.Nulls);
}

Error DataProfile::findDangling(const TableProfile &T, CheckedReference &R) {
  Class From, To;
  From.Table = getName(*R.From);
  From.Key = R.Columns;
  To.Table = getName(*R.To);
  To.Key = R.Key;
  ViolationQuery::Filter HasValue{ViolationQuery::Filter::NoNull,
                                  queryNullKeys(Tables, From).Shown[0].Columns};
  From.Key = T.Key;
  Member Link;
  Link.Owner = &From;
  Link.Ty = ValueType::get(To);
  Link.Columns = R.Columns;
  ViolationQuery Dangling = *queryUndescribed(Tables, Link);
  Dangling.Present.Filters.push_back(std::move(HasValue));
  return findViolations(
             DB, R.IsTotal ? Dangling
                           : sample(Dangling, SampledRows).value_or(Dangling))
      .moveInto(R.Dangling);
}

Expected<bool> DataProfile::checkReference(TableProfile &T,
                                           const Reference &R) {
  std::string What =
      showColumns(*R.From, R.Columns) + " -> " + showColumns(*R.To, R.Key);
  announce(What);
  if (R.Key != Found[R.To].Key && !isDeclaredUnique(*R.To, R.Key)) {
    Expected<Violations> Repeats = findRepeatedValues(Found[R.To], R.Key);
    if (!Repeats)
      return Repeats.takeError();
    if (Repeats->Count) {
      T.Rejected.push_back("Not a link: " + What + ", whose target repeats " +
                           summarize(*Repeats, "value"));
      return false;
    }
  }
  CheckedReference Checked{R, 0, 0, {}, false, false};
  if (Error E = countNulls(T, Checked))
    return E;
  if (Error E = findDangling(T, Checked))
    return E;
  if (!R.Declared && Checked.Dangling.Count) {
    T.Rejected.push_back("Not a link: " + What + " finds no match for " +
                         summarize(Checked.Dangling, "row"));
    return false;
  }
  if (R.Declared || Checked.Nulls < T.Rows) {
    Found[R.To].IsReferenced = true;
    T.References.push_back(std::move(Checked));
  }
  return true;
}

Error DataProfile::checkTotality(const TableProfile &T, CheckedReference &R) {
  // Spark's files cannot declare a column NOT NULL, so there the data decides.
  R.IsTotal =
      !R.Dangling.Count &&
      (Tables.Engine == Dialect::Spark ? !R.Nulls
                                       : isDeclaredNotNull(*R.From, R.Columns));
  if (!R.IsTotal || !R.Dangling.SampleRows)
    return Error::success();
  announce("all of " + showColumns(*R.From, R.Columns));
  Error E = findDangling(T, R);
  R.IsTotal = !R.Dangling.Count;
  return E;
}

Error DataProfile::run() {
  auto IsStored = [](const TableInfo &Table) {
    return !Table.IsView && !Table.IsPartition && !Table.Columns.empty();
  };
  for (const TableInfo &Table :
       llvm::make_filter_range(Tables.Tables, IsStored)) {
    announce(Table.Name);
    TableProfile &T = Found[&Table];
    T.Info = &Table;
    QueryMaker Make(Tables);
    SQLBlock All;
    Make.SQL.add(All, Tables, Table);
    if (Error E = Make.count(DB, All).moveInto(T.Rows))
      return E;
    if (Error E = findKey(T))
      return E;
  }
  const ColumnList NoKey;
  auto GetKey = [&](const TableInfo &Table) -> const ColumnList & {
    auto It = Found.find(&Table);
    return It == Found.end() ? NoKey : It->second.Key;
  };
  for (TableProfile &T : getTables()) {
    ColumnList Settled;
    for (const Reference &R : guessReferences(Tables, *T.Info, GetKey)) {
      if (!Found.count(R.To) || (!R.Declared && R.Columns == Settled))
        continue;
      Expected<bool> Holds = checkReference(T, R);
      if (!Holds)
        return Holds.takeError();
      if (*Holds)
        Settled = R.Columns;
    }
  }
  findMetaTables();
  findChangingTables();
  for (TableProfile &T : getTables())
    for (CheckedReference &R : T.References)
      if (Error E = R.Describes ? checkTotality(T, R) : Error::success())
        return E;
  return Error::success();
}
