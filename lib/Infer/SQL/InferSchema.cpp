//===- InferSchema.cpp - A schema with description, from a database -------===//
//
// References to tables of types are description links, and the others are
// relationships. For each relationship between described classes, each way in
// which their types are related is tried as its simulation.
//
//===----------------------------------------------------------------------===//

#include "DataProfile.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

/// A reader needs to see why a simulation fails, but not for every candidate.
static constexpr size_t MaxFailureComments = 3;
/// A candidate that misses more pairs of a sample was never meant as one.
static constexpr uint64_t MaxNearMisses = SampledPairs / 10;

namespace {
class SchemaInference {
public:
  SchemaInference(DataProfile &Data, size_t MaxPairs)
      : Data(Data), MaxPairs(MaxPairs) {}
  Expected<std::string> run();

private:
  /// Columns of one table that hold the keys of two related rows.
  struct Pairing {
    const TableInfo *Table;
    ColumnList From, To, References;
  };

  void addClass(const TableProfile &T);
  void addLinks(const TableProfile &T);
  void addAttributes(const TableProfile &T);
  void addRelationships(const TableProfile &T);
  Member &addSet(Class &Owner, const Class &Target, const Pairing &Via,
                 StringRef Name);
  Expected<std::vector<Pairing>> findPairings(const Member &FromLink,
                                              const Member &ToLink);
  Expected<std::optional<Violations>> trySimulation(Homomorphism H);
  Error simulate(Member &Relationship, const Member &FromLink,
                 const Member &ToLink);
  Error observe(Member &Relationship, Homomorphism H);
  std::string print();
  std::string makeMemberName(const Class &Owner, StringRef Wish) const;
  const TableInfo *getTable(const Class &C) const {
    return findTable(Data.Tables, C.Table);
  }
  /// The table that has a row for each pair of \p M.
  const TableInfo *getPairTable(const Member &M) const {
    return findTable(Data.Tables, M.Via ? M.Via->Table : M.Owner->Table);
  }

  DataProfile &Data;
  size_t MaxPairs;
  Schema S;
  std::map<const TableInfo *, Class *> Classes;
  /// The relationships that may be simulated. Simulating ones join the list.
  std::vector<Member *> Work;
  /// The links for which pairs are worth observing.
  std::set<const Member *> MainLinks;
  /// Tables that only relate other tables' rows, and so need no class.
  std::set<const TableInfo *> PairTables;
};
} // namespace

static std::string makeUniqueName(StringRef Wish,
                                  function_ref<bool(StringRef)> IsTaken) {
  std::string Name = Wish.str();
  for (unsigned Number = 2; IsTaken(Name); ++Number)
    Name = Wish.str() + "_" + std::to_string(Number);
  return Name;
}

std::string SchemaInference::makeMemberName(const Class &Owner,
                                            StringRef Wish) const {
  const TableInfo &Table = *getTable(Owner);
  return makeUniqueName(Wish, [&](StringRef Name) {
    return Owner.findMember(Name) || Table.findColumn(Name);
  });
}

void SchemaInference::addClass(const TableProfile &T) {
  std::string Wish;
  for (std::string Word : splitWords(T.Info->Name)) {
    Word[0] = llvm::toUpper(Word[0]);
    Wish += Word;
  }
  Class &C = S.addClass(
      makeUniqueName(Wish.empty() ? "Table" : Wish, [&](StringRef Name) {
        return S.findClass(Name) || findAtomicType(Name.lower());
      }));
  C.Table = Data.getName(*T.Info);
  C.Key = T.Key;
  C.Comments = {pluralize(T.Rows, "row") + "."};
  C.IsChanging = T.IsChanging;
  C.BodyComments = T.Rejected;
  Classes[T.Info] = &C;
}

void SchemaInference::addLinks(const TableProfile &T) {
  Class &C = *Classes[T.Info];
  auto Links = llvm::make_filter_range(
      T.References, [](const CheckedReference &R) { return R.Describes; });
  bool IsAlone = llvm::hasSingleElement(Links);
  bool SomeAreNamed = llvm::any_of(Links, soundsLikeDescription);
  for (const CheckedReference &R : Links) {
    std::string Role = IsAlone ? "meta" : getRole(R);
    Member &Link =
        S.addLink(C, makeMemberName(C, Role.empty() ? R.To->Name : Role),
                  *Classes[R.To], R.Columns);
    if (R.Key != Classes[R.To]->Key)
      Link.References = R.Key;
    if (!Data[R.To].IsChanging &&
        (SomeAreNamed ? soundsLikeDescription(R) : &R == &*Links.begin()))
      MainLinks.insert(&Link);
    Link.Total = R.IsTotal ? Member::Always : Member::Partly;
    if (!R.Declared)
      Link.Comments.emplace_back("Found by its name: no foreign key keeps it.");
    if (R.Nulls)
      Link.Comments.push_back(
          "NULL in " + pluralize(R.Nulls, "row") +
          (R.Counted < T.Rows ? " in a sample of " + pluralize(R.Counted, "row")
                              : "") +
          ".");
    if (R.Dangling.Count)
      Link.Comments.push_back("Leads nowhere from " +
                              Data.summarize(R.Dangling, "row"));
    else if (!R.IsTotal && !R.Nulls)
      Link.Comments.emplace_back(
          R.Counted < T.Rows
              ? "No row of a sample is NULL. If none ever is, write 'always', "
                "and check."
              : "No row is NULL today. If none will be, write 'always'.");
  }
}

void SchemaInference::addAttributes(const TableProfile &T) {
  for (const ColumnInfo &Column : T.Info->Columns) {
    auto Uses = [&](const Reference &R) {
      return llvm::is_contained(R.Columns, Column.Name) &&
             !Data[R.To].Key.empty();
    };
    if (Column.Name.empty() || llvm::is_contained(T.Key, Column.Name) ||
        llvm::any_of(T.References, Uses))
      continue;
    static constexpr ValueType::Kind Kinds[] = {
        ValueType::Integer, ValueType::Real, ValueType::Any,
        ValueType::String,  ValueType::Any,  ValueType::Boolean,
        ValueType::Any};
    S.addMember(*Classes[T.Info], Column.Name,
                ValueType::get(Kinds[Column.Kind]));
  }
}

Member &SchemaInference::addSet(Class &Owner, const Class &Target,
                                const Pairing &Via, StringRef Name) {
  Member &M = S.addMember(Owner, makeMemberName(Owner, Name),
                          ValueType::getSet(ValueType::get(Target)));
  M.Via = PairTable{Data.getName(*Via.Table), Via.From, Via.To};
  if (Via.References != Target.Key)
    M.References = Via.References;
  return M;
}

void SchemaInference::addRelationships(const TableProfile &T) {
  Class &C = *Classes[T.Info];
  SmallVector<const Reference *> Plain;
  for (const CheckedReference &R : T.References)
    if (!R.Describes && !Classes[R.To]->Key.empty())
      Plain.push_back(&R);

  if (Plain.size() == 2 && !T.IsReferenced &&
      Plain[0]->Key == Classes[Plain[0]->To]->Key) {
    const Reference &A = *Plain[0], &B = *Plain[1];
    Work.push_back(&addSet(*Classes[A.To], *Classes[B.To],
                           {T.Info, A.Columns, B.Columns, B.Key},
                           T.Info->Name));
    if (C.Members.empty()) {
      PairTables.insert(T.Info);
      return;
    }
  }
  for (const Reference *R : Plain) {
    Class &Target = *Classes[R->To];
    std::string Role = getRole(*R);
    if (!T.Key.empty() && R->Key == Target.Key) {
      bool IsAmbiguous = llvm::count_if(Plain, [&](const Reference *Other) {
                           return Other->To == R->To;
                         }) > 1;
      Work.push_back(
          &addSet(Target, C, {T.Info, R->Columns, T.Key, T.Key},
                  T.Info->Name + (IsAmbiguous ? "_by_" + Role : "")));
      continue;
    }
    Member &M =
        S.addMember(C, makeMemberName(C, Role.empty() ? R->To->Name : Role),
                    ValueType::get(Target));
    M.Columns = R->Columns;
    if (R->Key != Target.Key)
      M.References = R->Key;
    Work.push_back(&M);
  }
}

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
  if (Pairings->empty())
    return observe(Relationship, H);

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

std::string SchemaInference::print() {
  std::string Text = "// Inferred by qopt-meta, which checked each line on the "
                     "data. Delete what\n"
                     "// is true only by chance, and run `qopt-meta check` "
                     "when the data changes.\n";
  if (llvm::any_of(S.getHomomorphisms(),
                   std::mem_fn(&Homomorphism::isObserved)))
    Text += "// Pairs that were merely observed are used only under "
            "-trust-observed.\n";
  if (llvm::any_of(Data.getTables(), std::mem_fn(&TableProfile::IsChanging)))
    Text += "// A table that is not clearly one of types is marked `changing`, "
            "and gets no\n"
            "// plain list of keys. Delete the mark where the rows stay as "
            "they are.\n";
  if (llvm::none_of(Data.getTables(), std::mem_fn(&TableProfile::IsMeta)))
    Text += "// No table of types was found, so nothing is described.\n";
  for (const TableInfo *Table : PairTables)
    S.removeClass(*Classes[Table]);
  llvm::raw_string_ostream OS(Text);
  OS << '\n';
  printODL(S, OS);
  return Text;
}

Expected<std::string> SchemaInference::run() {
  for (const TableProfile &T : Data.getTables())
    addClass(T);
  for (auto Add : {&SchemaInference::addLinks, &SchemaInference::addAttributes})
    for (const TableProfile &T : Data.getTables())
      (this->*Add)(T);
  for (const TableProfile &T : Data.getTables())
    addRelationships(T);
  // The list grows meanwhile.
  for (size_t Next = 0; Next < Work.size();) {
    Member &Relationship = *Work[Next++];
    for (const Member *FromLink : Relationship.Owner->getLinks())
      for (const Member *ToLink : Relationship.getTarget()->getLinks())
        if (Error E = simulate(Relationship, *FromLink, *ToLink))
          return E;
  }
  return print();
}

Expected<std::string> qopt::inferSchema(Database &DB, bool KeepValues,
                                        StepListener Listener,
                                        size_t MaxPairs) {
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (!Tables)
    return Tables.takeError();
  if (Tables->Tables.empty())
    return makeError(DB.getName(), "no-tables", "the database has no tables");
  DataProfile Data(DB, *Tables, KeepValues, Listener);
  if (Error E = Data.run())
    return E;
  Expected<std::string> Text = SchemaInference(Data, MaxPairs).run();
  if (!Text)
    return Text;
  // A name that is not UTF-8, say, must not give a file that qopt refuses.
  Expected<SourceFile> Source = SourceFile::decode("<inferred schema>", *Text);
  if (Error E = Source ? parseODL(std::move(*Source)).takeError()
                       : Source.takeError())
    return E;
  return Text;
}
