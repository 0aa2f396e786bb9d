//===- CheckSchema.cpp - Tests a schema's promises on a database ----------===//

#include "Violations.h"
#include "qopt/Conversion/TableMapper.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

namespace {
class SchemaChecker {
public:
  SchemaChecker(const Schema &S, Database &DB, const Catalogue &Tables,
                StepListener Listener)
      : S(S), DB(DB), Tables(Tables), Listener(Listener) {}

  Expected<SchemaCheck> run();

private:
  Error checkUnique(const Invariants::Unique &U);
  Error checkLink(const Member &Link, bool IsTotal);
  Error checkHomomorphism(const Homomorphism &H);
  Error checkConstraint(const Constraint &C);
  Expected<Violations> findUnobserved(const Homomorphism &H, ViolationQuery Q);
  void begin(StringRef Promise);
  /// Reports "\p Claim, but 3 rows break this", if any do.
  Error report(Expected<Violations> Found, SourceRange Range, StringRef Name,
               const Twine &Claim, StringRef Noun);

  const Schema &S;
  Database &DB;
  const Catalogue &Tables;
  StepListener Listener;
  SchemaCheck Result;
};
} // namespace

void SchemaChecker::begin(StringRef Promise) {
  ++Result.NumPromises;
  if (Listener)
    Listener(Promise);
}

Error SchemaChecker::report(Expected<Violations> Found, SourceRange Range,
                            StringRef Name, const Twine &Claim,
                            StringRef Noun) {
  if (!Found || !Found->Count)
    return Found.takeError();
  std::string Message = Claim.str() + ", but " + pluralize(Found->Count, Noun) +
                        (Found->Count == 1 ? " breaks this" : " break this");
  Diagnostic D =
      S.getSource() && Range.isValid()
          ? Diagnostic::get(Severity::Error, *S.getSource(), Range, Name,
                            Message)
          : Diagnostic::get(Severity::Error, DB.getName(), Name, Message);
  for (const std::string &Example : Found->Examples)
    D.note(Example);
  if (Found->Count > Found->Examples.size())
    D.note("and " + Twine(Found->Count - Found->Examples.size()) + " more");
  Result.Broken.push_back(std::move(D));
  return Error::success();
}

Error SchemaChecker::checkUnique(const Invariants::Unique &U) {
  const TableInfo &Table = *findTable(Tables, U.Of->Table);
  std::string What = Table.Name + "(" + llvm::join(U.Columns, ", ") + ")";
  begin(What);
  if (U.IsKey && !isDeclaredNotNull(Table, U.Columns))
    if (Error E = report(findViolations(DB, queryNullKeys(Tables, *U.Of)),
                         U.Of->Range, "null-key",
                         "the key " + What + " must not be NULL", "row"))
      return E;
  if (isDeclaredUnique(Table, U.Columns))
    return Error::success();
  return report(findRepeats(DB, Tables, *U.Of, U.Columns), U.Of->Range,
                "repeated-key", What + " must be unique", "value");
}

Error SchemaChecker::checkLink(const Member &Link, bool IsTotal) {
  std::optional<ViolationQuery> Q = queryUndescribed(Tables, Link, !IsTotal);
  if (!Q)
    return Error::success();
  begin(Link.getFullName());
  size_t Before = Result.Broken.size();
  Error E = report(findViolations(DB, *Q), Link.Range, "undescribed-row",
                   "each '" + Link.Owner->Name + "' must be described by a '" +
                       Link.getTarget()->Name + "'",
                   "row");
  if (Result.Broken.size() > Before && IsTotal)
    Result.Broken.back().note("if such rows are meant to be, write 'partly "
                              "described by'");
  return E;
}

Expected<Violations> SchemaChecker::findUnobserved(const Homomorphism &H,
                                                   ViolationQuery Q) {
  Expected<std::vector<ObservedPair>> Pairs = observePairs(DB, Q, 0);
  if (!Pairs)
    return Pairs.takeError();
  std::set<std::pair<std::vector<Constant>, std::vector<Constant>>> Listed;
  for (const Homomorphism::Pair &P : H.Observed)
    Listed.emplace(P.From, P.To);
  Violations V;
  ViolationQuery::Filter Cases{ViolationQuery::Filter::OneOf,
                               Q.Shown[2].Columns};
  llvm::append_range(Cases.Columns, Q.Shown[3].Columns);
  for (const ObservedPair &P : *Pairs) {
    if (P.Values && Listed.count({P.Values->From, P.Values->To}))
      continue;
    V.Count += P.Count;
    if (Cases.Tuples.size() + V.Examples.size() == MaxExamples)
      continue;
    if (!P.Values) {
      V.Examples.push_back(P.Example);
      continue;
    }
    llvm::append_range(Cases.Tuples.emplace_back(P.Values->From), P.Values->To);
  }
  if (Cases.Tuples.empty())
    return V;
  // Only now look for the rows that have the first of the new pairs.
  Q.Present.Filters.push_back(std::move(Cases));
  Expected<Violations> Rows = findViolations(DB, Q);
  if (Rows)
    Rows->Count = V.Count;
  return Rows;
}

Error SchemaChecker::checkHomomorphism(const Homomorphism &H) {
  std::optional<ViolationQuery> Q = queryUnsimulated(Tables, H);
  if (!Q)
    return Error::success();
  std::string Name = H.Instance->getFullName();
  begin(Name);
  if (H.isObserved())
    return report(findUnobserved(H, std::move(*Q)), H.Range, "unobserved-pair",
                  "'" + Name + "' must keep to its observed pairs of types",
                  "pair");
  return report(findViolations(DB, *Q), H.Range, "unsimulated-pair",
                "'" + Name + "' must be simulated by '" +
                    H.Meta->getFullName() + "'",
                "pair");
}

Error SchemaChecker::checkConstraint(const Constraint &C) {
  QueryMaker Make(Tables);
  Expected<const Node *> Query = convertViolations(C, Make.SQL);
  // A type says nothing of the database where it has no table.
  if (!Query && C.IsImplicit) {
    consumeError(Query.takeError());
    return Error::success();
  }
  if (!Query)
    return Query.takeError();
  begin(C.Name);
  Expected<ResultSet> Found =
      DB.query(Make.print(*Query), {0, MaxExamples, {}});
  if (!Found)
    return Found.takeError();
  Violations V{Found->Rows.size(), {}};
  for (const Row &R : Found->Rows)
    V.Examples.push_back(
        "the keys and values (" +
        llvm::join(llvm::map_range(R, std::mem_fn(&Datum::show)), ", ") + ")");
  if (Found->Truncated)
    if (Error E = Make.count(DB, *Query).moveInto(V.Count))
      return E;
  return report(std::move(V), C.Range, "broken-constraint",
                "the constraint '" + C.Name + "' must hold", "case");
}

Expected<SchemaCheck> SchemaChecker::run() {
  Invariants All(S, Tables);
  for (const Invariants::Unique &U : All.Uniques)
    if (Error E = checkUnique(U))
      return E;
  for (bool IsTotal : {true, false})
    for (const Member *Link : IsTotal ? All.TotalLinks : All.NarrowedLinks)
      if (Error E = checkLink(*Link, IsTotal))
        return E;
  for (const Homomorphism &H : S.getHomomorphisms())
    if (Error E = checkHomomorphism(H))
      return E;
  for (const Constraint &C : S.getConstraints())
    if (Error E = checkConstraint(C))
      return E;
  return std::move(Result);
}

Expected<SchemaCheck> qopt::checkSchema(const Schema &S, Database &DB,
                                        StepListener Listener) {
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (!Tables)
    return Tables.takeError();
  if (Error E = checkSchemaFits(S, *Tables, DB.getName()))
    return E;
  return SchemaChecker(S, DB, *Tables, Listener).run();
}

std::vector<Diagnostic> qopt::warnOfHiddenRows(Database &DB, const Schema *S) {
  std::vector<Diagnostic> Warnings;
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (llvm::errorToBool(Tables.takeError()))
    return Warnings;
  for (const TableInfo &Table : Tables->Tables) {
    auto IsUsedBy = [&](const Class *C) {
      return findTable(*Tables, C->Table) == &Table ||
             llvm::any_of(C->Members, [&](const Member *M) {
               return M->Via && findTable(*Tables, M->Via->Table) == &Table;
             });
    };
    if (Table.HasRowSecurity && (!S || llvm::any_of(S->getClasses(), IsUsedBy)))
      Warnings.push_back(Diagnostic::get(
          Severity::Warning, DB.getName(), "row-security",
          "'" + Tables->getName(Table) +
              "' has row-level security, so this holds only for the rows that "
              "this role sees"));
  }
  return Warnings;
}
