//===- Simulations.cpp - Finds what simulates a relationship --------------===//
//
// For a relationship between described classes, each way in which their types
// are related is tried. If none holds, the pairs that occur may be listed.
//
//===----------------------------------------------------------------------===//

#include "SchemaInference.h"
#include "qopt/Support/Text.h"

using namespace qopt;

/// A reader needs to see why a simulation fails, but not for every candidate.
static constexpr size_t MaxFailureComments = 3;
/// A candidate that misses more pairs of a sample was never meant as one.
static constexpr uint64_t MaxNearMisses = SampledPairs / 10;

/// The ways in which the tables relate the targets of two links, the smallest
/// table first.
Expected<std::vector<SchemaInference::Pairing>>
SchemaInference::findPairings(const Member &FromLink, const Member &ToLink) {
  const TableProfile &From = Data[getTable(*FromLink.getTarget())];
  const TableProfile &To = Data[getTable(*ToLink.getTarget())];
  std::vector<Pairing> Found;
  for (const Reference &R : From.References)
    if (R.To == To.Info)
      Found.push_back({From.Info, From.Key, R.Columns, R.Key});
  for (const Reference &R : To.References)
    if (R.To == From.Info && R.Key == From.Key)
      Found.push_back({To.Info, R.Columns, To.Key, To.Key});

  for (const TableProfile &T : Data.getTables()) {
    // A table of pairs of types refers to no instance, and none refers to it.
    if (T.Rows > MaxMetaRows || (T.IsReferenced && !T.IsMeta) ||
        T.Info == getTable(*FromLink.Owner) ||
        T.Info == getTable(*ToLink.Owner) ||
        llvm::any_of(T.References,
                     [&](const Reference &R) { return !Data[R.To].IsMeta; }))
      continue;
    for (const Reference &A : T.References)
      for (const Reference &B : T.References) {
        if (&A == &B || A.To != From.Info || B.To != To.Info ||
            A.Key != From.Key)
          continue;
        // In a table of facts, the same pair comes again and again: on average,
        // more than twice.
        ColumnList Both = A.Columns;
        for (const std::string &Name : B.Columns)
          if (!llvm::is_contained(Both, Name))
            Both.push_back(Name);
        Expected<double> Variety = Data.measureVariety(*T.Info, Both);
        if (!Variety)
          return Variety.takeError();
        if (2 * *Variety >= 1 ||
            StringRef(T.Info->Name).contains_insensitive("template"))
          Found.push_back({T.Info, A.Columns, B.Columns, B.Key});
      }
  }
  llvm::stable_sort(Found, [&](const Pairing &A, const Pairing &B) {
    return Data[A.Table].Rows < Data[B.Table].Rows;
  });
  return Found;
}

Error SchemaInference::observe(Member &Relationship, Homomorphism H) {
  if (!Data.KeepValues || !MaxPairs || !MainLinks.count(H.FromLink) ||
      !MainLinks.count(H.ToLink))
    return Error::success();
  ViolationQuery All = *queryUnsimulated(Data.Tables, H);
  std::vector<ObservedPair> Pairs;
  if (std::optional<ViolationQuery> Part =
          Data.sample(All, SampledRows, getPairTable(Relationship)))
    if (Error E = observePairs(Data.DB, *Part, MaxPairs).moveInto(Pairs))
      return E;
  if (Pairs.size() <= MaxPairs)
    if (Error E = observePairs(Data.DB, All, MaxPairs).moveInto(Pairs))
      return E;
  if (Pairs.size() > MaxPairs)
    Relationship.Comments.push_back("Has more than " +
                                    pluralize(MaxPairs, "pair") +
                                    " of types; -max-pairs would list them.");
  if (Pairs.empty() || Pairs.size() > MaxPairs)
    return Error::success();
  for (ObservedPair &P : Pairs) {
    if (!P.Values)
      return Error::success();
    H.Observed.push_back(std::move(*P.Values));
  }
  S.addHomomorphism(std::move(H));
  return Error::success();
}

/// Nothing if there is no pair of rows to try \p H on, so that any would pass.
Expected<std::optional<Violations>>
SchemaInference::trySimulation(Homomorphism H) {
  ViolationQuery Missed = *queryUnsimulated(Data.Tables, H);
  if (std::optional<ViolationQuery> Part =
          Data.sample(Missed, SampledPairs, getPairTable(*H.Instance)))
    if (auto Early = findViolations(Data.DB, *Part); !Early || Early->Count)
      return Early;
  H.Meta = nullptr;
  QueryMaker Make(Data.Tables);
  SQLBlock Pairs = Make.convert(*queryUnsimulated(Data.Tables, H));
  Expected<uint64_t> Any =
      Make.count(Data.DB, Make.SQL.limit(Make.SQL.select(Pairs), 1));
  if (!Any)
    return Any.takeError();
  if (!*Any)
    return std::nullopt;
  return findViolations(Data.DB, Missed);
}

Error SchemaInference::simulate(Member &Relationship, const Member &FromLink,
                                const Member &ToLink) {
  Data.announce(Relationship.getFullName());
  Homomorphism H{&Relationship, nullptr, &FromLink, &ToLink, {}, {}};
  Expected<std::vector<Pairing>> Pairings = findPairings(FromLink, ToLink);
  if (!Pairings)
    return Pairings.takeError();
  if (!Pairings->empty()) {
    Expected<uint64_t> Needed =
        Data.countSampledPairs(H, getPairTable(Relationship));
    if (!Needed)
      return Needed.takeError();
    // One query rules out each table that has far too few rows.
    llvm::erase_if(*Pairings, [&](const Pairing &Via) {
      return Data[Via.Table].Rows + MaxNearMisses < *Needed;
    });
  }

  std::vector<std::string> Failures;
  Class &Owner = *Classes[getTable(*FromLink.getTarget())];
  for (const Pairing &Via : *Pairings) {
    Member &Meta = addSet(Owner, *ToLink.getTarget(), Via, Via.Table->Name);
    H.Meta = &Meta;
    Expected<std::optional<Violations>> Tried = trySimulation(H);
    if (!Tried || !*Tried) {
      Owner.Members.pop_back();
      return Tried.takeError();
    }
    const std::optional<Violations> &Faults = *Tried;
    if (!Faults->Count) {
      S.addHomomorphism(H);
      Work.push_back(&Meta);
      if (!Data[Via.Table].IsReferenced)
        PairTables.insert(Via.Table);
      return Error::success();
    }
    Owner.Members.pop_back();
    if (Faults->SampleRows && Faults->Count > MaxNearMisses)
      continue;
    ColumnList Both = Via.From;
    llvm::append_range(Both, Via.To);
    Failures.push_back("Not simulated by " + showColumns(*Via.Table, Both) +
                       ", which misses " + Data.summarize(*Faults, "pair"));
  }
  for (std::string &Failure : Failures)
    if (Relationship.Comments.size() < MaxFailureComments)
      Relationship.Comments.push_back(std::move(Failure));
  H.Meta = nullptr;
  return observe(Relationship, H);
}
