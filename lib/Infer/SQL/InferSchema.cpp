//===- InferSchema.cpp - A schema with description, from a database -------===//
//
// References to tables of types are description links, and the others are
// relationships.
//
//===----------------------------------------------------------------------===//

#include "SchemaInference.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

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
