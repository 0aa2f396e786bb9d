//===- References.cpp - Keys and foreign keys that names suggest ----------===//
//
// A guess costs a query, and one that fails becomes a comment, so the rules
// follow the common conventions and no more:
//
//   device.device_type_id     device_types(id), dcim_devicetype(id)
//   part.type_id, meta_id     part_type(id)
//   order.billing_address_id  address(id)
//   part.parent_id            part(id)
//   part_part.child_id        part(id)
//   crs.method_{auth, code}   method(auth, code)
//   item.sku                  product(sku)
//   title.kind_id             kind_type(id)
//   sales.ss_sold_date_sk     date_dim(d_date_sk)
//
//===----------------------------------------------------------------------===//

#include "References.h"
#include "llvm/ADT/StringExtras.h"
#include <map>

using namespace qopt;

std::vector<std::string> qopt::splitWords(StringRef Name) {
  std::vector<std::string> Words;
  char Last = '_';
  auto InWord = [](char C) { return llvm::isAlnum(C) || !llvm::isASCII(C); };
  for (char C : Name) {
    if (InWord(C) &&
        (!InWord(Last) || (llvm::isUpper(C) && llvm::isLower(Last))))
      Words.emplace_back();
    if (InWord(C))
      Words.back() += llvm::toLower(C);
    Last = C;
  }
  return Words;
}

static std::string glue(ArrayRef<std::string> Words) {
  return llvm::join(Words, "");
}

/// Whether \p Name is \p Stem or its plural.
static bool isFormOf(StringRef Name, StringRef Stem) {
  if (Stem.ends_with("y") && Name == Stem.drop_back().str() + "ies")
    return true;
  return !Stem.empty() && Name.consume_front(Stem) &&
         (Name.empty() || Name == "s" || Name == "es");
}

static constexpr StringRef TypeWords[] = {
    "type",   "meta",       "kind", "category", "class",
    "model",  "definition", "def",  "template", "method",
    "status", "attribute",  "role"};
/// What may follow the name of a table's rows in the table's name, as may a
/// TypeWord.
static constexpr StringRef TableWords[] = {"name",   "code", "dim",
                                           "lookup", "list", "master"};

static bool endsInTypeWord(StringRef Name) {
  std::vector<std::string> Words = splitWords(Name);
  return !Words.empty() && llvm::any_of(TypeWords, [&](StringRef Word) {
    return isFormOf(Words.back(), Word) ||
           (Word == "type" && StringRef(Words.back()).ends_with(Word));
  });
}

bool qopt::soundsLikeDescription(const Reference &R) {
  return endsInTypeWord(R.To->Name) || endsInTypeWord(getRole(R));
}

/// The words of \p Column before those of \p Key, or before an ending such as
/// `id`. Nothing if it has neither.
static std::optional<std::vector<std::string>> getStem(StringRef Column,
                                                       StringRef Key) {
  std::vector<std::string> Words = splitWords(Column), End = splitWords(Key);
  size_t Cut = End.size();
  if (Words.size() < Cut || ArrayRef(Words).take_back(Cut) != ArrayRef(End)) {
    if (Words.empty() ||
        !llvm::is_contained({"id", "key", "sk", "fk", "code", "ref"},
                            Words.back()))
      return std::nullopt;
    Cut = 1;
  }
  Words.resize(Words.size() - Cut);
  return Words;
}

std::string qopt::getRole(const Reference &R) {
  return llvm::join(getStem(R.Columns.back(), R.Key.back())
                        .value_or(splitWords(R.Columns.back())),
                    "_");
}

/// Whether each column starts with the same word, as in a warehouse, where
/// `ss_` stands for store_sales.
static bool hasColumnPrefix(const TableInfo &Table) {
  std::vector<std::string> First = splitWords(Table.Columns.front().Name);
  return Table.Columns.size() > 1 && First.size() > 1 &&
         llvm::all_of(Table.Columns, [&](const ColumnInfo &Column) {
           std::vector<std::string> Words = splitWords(Column.Name);
           return Words.size() > 1 && Words[0] == First[0];
         });
}

std::vector<ColumnList> qopt::guessKeys(const TableInfo &Table) {
  std::vector<ColumnList> Keys;
  for (const IndexInfo &Index : Table.Indexes) {
    if (!Index.Unique)
      continue;
    Keys.emplace_back();
    for (unsigned Position : Index.Columns)
      Keys.back().push_back(Table.Columns[Position].Name);
  }
  if (!Keys.empty())
    return Keys;
  std::string Own = glue(splitWords(Table.Name));
  for (StringRef Ending : {"id", "code", "key"})
    for (const ColumnInfo &Column : Table.Columns) {
      std::string Name = glue(splitWords(Column.Name));
      StringRef Stem = Name;
      if (Stem.consume_back(Ending) && (Stem.empty() || isFormOf(Own, Stem)))
        Keys.push_back({Column.Name});
    }
  // customer.c_custkey, date_dim.d_date_sk.
  if (Keys.empty() && hasColumnPrefix(Table)) {
    const std::string &First = Table.Columns.front().Name;
    std::string Name = glue(ArrayRef(splitWords(First)).drop_front());
    StringRef Stem = Name;
    if ((Stem.consume_back("sk") || Stem.consume_back("key") ||
         Stem.consume_back("id")) &&
        StringRef(Own).contains(Stem))
      Keys.push_back({First});
  }
  return Keys;
}

static bool isGenericKey(ArrayRef<std::string> Key) {
  return Key.size() == 1 && llvm::is_contained({"id", "key", "code", "name",
                                                "uuid", "pk", "sk", "value"},
                                               glue(splitWords(Key.front())));
}

// Ratings only order the guesses for one column.

/// part.type_id for part_type, and part.parent_id for part.
static constexpr unsigned OwnTableRating = 100;
/// item.sku for product(sku).
static constexpr unsigned SameKeyRating = 95;
/// device.vendor_id for vendor, less the penalties below.
static constexpr unsigned TableNameRating = 90;
/// For each word before the table's name, as in billing_address_id.
static constexpr unsigned RolePenalty = 20;
/// Where the table's name has a prefix, such as dcim_, that the column lacks.
/// It counts less if the column's own table has it too.
static constexpr unsigned PrefixPenalty = 10;
static constexpr unsigned SharedPrefixPenalty = 5;
/// Where the table's name has one more word, as kind_type has for kind_id.
static constexpr unsigned SuffixPenalty = 15;
/// A shorter word starts too many others to be taken for an abbreviation.
static constexpr unsigned MinAbbreviation = 4;
/// Each guess for a column costs a query, and a comment if it fails.
static constexpr unsigned MaxGuesses = 3;
/// A longer name more likely ends in a table's name by chance.
static constexpr unsigned MaxRoleWords = 3;

/// How well \p Stem, the start of a column's name in \p From, names \p To. The
/// higher the better, and 0 is not at all.
static unsigned rateStem(ArrayRef<std::string> Stem, const TableInfo &From,
                         const TableInfo &To, bool FromHasOwnKey) {
  std::vector<std::string> Own = splitWords(From.Name);
  std::vector<std::string> Target = splitWords(To.Name);
  std::string Name = glue(Target), Word = glue(Stem), Owner = glue(Own);
  if (Word == "parent" || Word == "child") {
    if (&From == &To)
      return FromHasOwnKey ? OwnTableRating : 0;
    return StringRef(Owner).starts_with(Name)
               ? std::min<size_t>(Name.size(), OwnTableRating - 1)
               : 0;
  }
  for (size_t Cut = 1; Cut < Name.size(); ++Cut) {
    StringRef Head = StringRef(Name).take_front(Cut);
    StringRef Tail = StringRef(Name).drop_front(Cut);
    if (isFormOf(Owner, Head) &&
        (isFormOf(Tail, Word) || (Word == "meta" && endsInTypeWord(Tail))))
      return OwnTableRating;
  }
  // Words before the table's name are a role, and before the stem a prefix.
  for (size_t Role = 0; Role < Stem.size() && Role <= MaxRoleWords; ++Role)
    for (size_t Prefix = 0; Prefix < Target.size(); ++Prefix) {
      bool SharesPrefix = Prefix == 1 && !Own.empty() && Own[0] == Target[0];
      if ((!Role || !Prefix || SharesPrefix) &&
          isFormOf(glue(ArrayRef(Target).drop_front(Prefix)),
                   glue(Stem.drop_front(Role))))
        return TableNameRating - RolePenalty * Role -
               (!Prefix        ? 0
                : SharesPrefix ? SharedPrefixPenalty
                               : PrefixPenalty);
    }
  if (Target.size() < 2 || (!endsInTypeWord(To.Name) &&
                            !llvm::is_contained(TableWords, Target.back())))
    return 0;
  for (size_t Role = 0; Role < Stem.size() && Role <= MaxRoleWords; ++Role)
    if (isFormOf(glue(ArrayRef(Target).drop_back()),
                 glue(Stem.drop_front(Role))))
      return TableNameRating - RolePenalty * Role - SuffixPenalty;
  return 0;
}

/// The same for a \p Column and a \p Key that each start with their table's
/// prefix: ss_sold_date_sk and d_date_sk.
static unsigned rateWithoutPrefixes(StringRef Column, StringRef Key) {
  std::vector<std::string> Own = splitWords(Column), Wanted = splitWords(Key);
  ArrayRef<std::string> End = ArrayRef(Wanted).drop_front();
  // A key such as d_id does not say whose it is.
  if (Own.size() <= End.size() || Own.size() - End.size() - 1 > MaxRoleWords ||
      isGenericKey(End))
    return 0;
  for (auto [Word, Full] : llvm::zip(ArrayRef(Own).take_back(End.size()), End))
    // addr may stand for address, and hdemo for hd_demo.
    if (Word != Full && Word != Wanted[0].front() + Full &&
        (Word.size() < MinAbbreviation || !StringRef(Full).starts_with(Word)))
      return 0;
  return TableNameRating - RolePenalty * (Own.size() - End.size() - 1);
}

static bool mayHoldKey(Dialect D, const ColumnInfo &Column,
                       const ColumnInfo &Key) {
  if (D == Dialect::SQLite)
    return Column.Kind == Key.Kind || comparesAlike(D, Column, Key) ||
           Column.Kind == ColumnInfo::Blob || Key.Kind == ColumnInfo::Blob;
  return Column.Kind == Key.Kind &&
         (Column.Kind != ColumnInfo::Other || Column.Type == Key.Type);
}

/// The columns of \p From that are named as \p Last is, for each part of the
/// key. \p Stem is what they share.
static std::optional<ColumnList> matchKey(Dialect D, const TableInfo &From,
                                          const ColumnInfo &Last,
                                          ArrayRef<std::string> Stem,
                                          const TableInfo &To,
                                          const ColumnList &Key) {
  ColumnList Columns;
  for (const std::string &Part : Key) {
    std::string Wanted = glue(Stem) + glue(splitWords(Part));
    auto Found = llvm::find_if(From.Columns, [&](const ColumnInfo &C) {
      return &Part == &Key.back() ? &C == &Last
                                  : glue(splitWords(C.Name)) == Wanted;
    });
    if (Found == From.Columns.end() ||
        !mayHoldKey(D, *Found, To.Columns[*To.findColumn(Part)]))
      return std::nullopt;
    Columns.push_back(Found->Name);
  }
  return Columns;
}

/// The likeliest targets of \p Column, the best first.
static std::vector<Reference>
guessTargets(const Catalogue &Tables, const TableInfo &Table,
             const ColumnInfo &Column,
             function_ref<const ColumnList &(const TableInfo &)> GetKey) {
  const ColumnList &OwnKey = GetKey(Table);
  bool HasPrefix = hasColumnPrefix(Table);
  std::multimap<unsigned, Reference, std::greater<>> Rated;
  for (const TableInfo &To : Tables.Tables) {
    const ColumnList &Key = GetKey(To);
    if (Key.empty())
      continue;
    std::vector<std::string> Stem =
        getStem(Column.Name, Key.back()).value_or(splitWords(Column.Name));
    unsigned Rating =
        !Stem.empty() ? rateStem(Stem, Table, To, OwnKey.size() == 1)
        : Column.Name == Key.back() && !isGenericKey(Key) ? SameKeyRating
                                                          : 0;
    if (!Rating && HasPrefix && Key.size() == 1 && hasColumnPrefix(To))
      Rating = rateWithoutPrefixes(Column.Name, Key.back());
    std::optional<ColumnList> Columns =
        Rating ? matchKey(Tables.Engine, Table, Column, Stem, To, Key)
               : std::nullopt;
    // A tie goes to the table in the same schema.
    if (Columns && *Columns != OwnKey)
      Rated.emplace(2 * Rating + (To.Schema == Table.Schema),
                    Reference{&Table, &To, std::move(*Columns), Key, false});
  }
  std::vector<Reference> Best;
  for (auto &Entry : Rated)
    if (Best.size() < MaxGuesses)
      Best.push_back(std::move(Entry.second));
  return Best;
}

std::vector<Reference> qopt::guessReferences(
    const Catalogue &Tables, const TableInfo &Table,
    function_ref<const ColumnList &(const TableInfo &)> GetKey) {
  std::vector<Reference> Found;
  for (const ForeignKeyInfo &Key : Table.ForeignKeys) {
    Reference R{&Table,
                findTable(Tables, {Key.TargetSchema, Key.TargetTable}),
                {},
                Key.TargetColumns,
                true};
    for (unsigned Position : Key.Columns)
      R.Columns.push_back(Table.Columns[Position].Name);
    if (R.To && llvm::none_of(Found, [&](const Reference &O) {
          return O.To == R.To && O.Columns == R.Columns;
        }))
      Found.push_back(std::move(R));
  }

  for (const ColumnInfo &Column : Table.Columns)
    if (llvm::none_of(Found, [&](const Reference &R) {
          return llvm::is_contained(R.Columns, Column.Name);
        }))
      llvm::append_range(Found, guessTargets(Tables, Table, Column, GetKey));
  llvm::stable_sort(Found, [&](const Reference &A, const Reference &B) {
    return Table.findColumn(A.Columns[0]) < Table.findColumn(B.Columns[0]);
  });
  return Found;
}
