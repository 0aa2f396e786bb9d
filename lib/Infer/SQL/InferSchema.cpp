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

/// More pairs than this are no summary that a person could read.
static constexpr size_t MaxObservedPairs = 20000;

namespace {
class SchemaInference {
public:
  explicit SchemaInference(DataProfile &Data) : Data(Data) {}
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
  Error simulate(Member &Relationship, const Member &FromLink,
                 const Member &ToLink);
  Error observe(Member &Relationship, Homomorphism H);
  std::string print();
  std::string makeMemberName(const Class &Owner, StringRef Wish) const;
  const TableInfo *getTable(const Class &C) const {
    return findTable(Data.Tables, C.Table);
  }

  DataProfile &Data;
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
    if (SomeAreNamed ? soundsLikeDescription(R) : &R == &*Links.begin())
      MainLinks.insert(&Link);

    // Spark's files cannot declare a column NOT NULL, so there the data
    // decides.
    bool MayBeNull = Data.Tables.Engine == Dialect::Spark
                         ? R.Nulls > 0
                         : !isDeclaredNotNull(*T.Info, R.Columns);
    Link.Total =
        MayBeNull || R.Dangling.Count ? Member::Partly : Member::Always;
    if (!R.Declared)
      Link.Comments.emplace_back("Found by its name: no foreign key keeps it.");
    if (R.Nulls)
      Link.Comments.push_back("NULL in " + pluralize(R.Nulls, "row") + ".");
    if (R.Dangling.Count)
      Link.Comments.push_back("Leads nowhere from " +
                              Data.summarize(R.Dangling, "row"));
    else if (MayBeNull && !R.Nulls)
      Link.Comments.emplace_back(
          "No row is NULL today. If none will be, write 'always'.");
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
        Expected<uint64_t> Distinct = Data.count(*T.Info, Both);
        if (!Distinct)
          return Distinct.takeError();
        if (2 * *Distinct >= T.Rows ||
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
  if (!Data.KeepValues || !MainLinks.count(H.FromLink) ||
      !MainLinks.count(H.ToLink))
    return Error::success();
  Expected<std::vector<ObservedPair>> Pairs = observePairs(
      Data.DB, *queryUnsimulated(Data.Tables, H), MaxObservedPairs);
  if (!Pairs || Pairs->empty())
    return Pairs.takeError();
  if (Pairs->size() > MaxObservedPairs) {
    Relationship.Comments.push_back("Has more than " +
                                    pluralize(MaxObservedPairs, "pair") +
                                    " of types, which are not listed.");
    return Error::success();
  }
  for (ObservedPair &P : *Pairs) {
    if (!P.Values)
      return Error::success();
    H.Observed.push_back(std::move(*P.Values));
  }
  S.addHomomorphism(std::move(H));
  return Error::success();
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
  // With no pair of rows to try it on, any candidate would pass.
  QueryMaker Make(Data.Tables);
  SQLBlock Pairs = Make.convert(*queryUnsimulated(Data.Tables, H));
  Expected<uint64_t> Any =
      Make.count(Data.DB, Make.SQL.limit(Make.SQL.select(Pairs), 1));
  if (!Any || !*Any)
    return Any.takeError();

  Class &Owner = *Classes[getTable(*FromLink.getTarget())];
  std::vector<std::string> Failures;
  for (const Pairing &Via : *Pairings) {
    Member &Meta = addSet(Owner, *ToLink.getTarget(), Via, Via.Table->Name);
    H.Meta = &Meta;
    Expected<Violations> Faults =
        findViolations(Data.DB, *queryUnsimulated(Data.Tables, H));
    if (!Faults)
      return Faults.takeError();
    if (!Faults->Count) {
      S.addHomomorphism(H);
      Work.push_back(&Meta);
      if (!Data[Via.Table].IsReferenced)
        PairTables.insert(Via.Table);
      return Error::success();
    }
    Owner.Members.pop_back();
    ColumnList Both = Via.From;
    llvm::append_range(Both, Via.To);
    Failures.push_back("Not simulated by " + showColumns(*Via.Table, Both) +
                       ", which misses " + Data.summarize(*Faults, "pair"));
  }
  llvm::append_range(Relationship.Comments, Failures);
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
  if (MainLinks.empty())
    Text += "// No table of types was found, so there is nothing to rewrite "
            "with.\n";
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
                                        StepListener Listener) {
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (!Tables)
    return Tables.takeError();
  if (Tables->Tables.empty())
    return makeError(DB.getName(), "no-tables", "the database has no tables");
  DataProfile Data(DB, *Tables, KeepValues, Listener);
  if (Error E = Data.run())
    return E;
  Expected<std::string> Text = SchemaInference(Data).run();
  if (!Text)
    return Text;
  // A name that is not UTF-8, say, must not give a file that qopt refuses.
  Expected<SourceFile> Source = SourceFile::decode("<inferred schema>", *Text);
  if (Error E = Source ? parseODL(std::move(*Source)).takeError()
                       : Source.takeError())
    return E;
  return Text;
}
