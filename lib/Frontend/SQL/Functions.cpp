//===- Functions.cpp - What qopt knows of SQL's functions -----------------===//

#include "Frontend/SQL/Functions.h"
#include "qopt/IR/SelectNodes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

bool sql::isListed(StringRef Word, StringRef Words) {
  return llvm::is_contained(llvm::split(Words, ' '), Word);
}

static llvm::StringMap<unsigned> listFunctions(bool IsSQLite) {
  using namespace traits;
  llvm::StringMap<unsigned> Functions;
  auto Add = [&](unsigned Traits, StringRef Names) {
    while (!Names.empty()) {
      auto [Name, Rest] = Names.split(' ');
      Functions[Name] = Traits;
      Names = Rest;
    }
  };
  Add(None, "lower upper length trim ltrim rtrim replace coalesce nullif");
  Add(Aggregate, "count min max sum avg bool_and bool_or every bit_and bit_or "
                 "count_if grouping");
  Add(Aggregate | DependsOnOrder,
      "group_concat string_agg array_agg listagg list json_group_array "
      "json_group_object jsonb_group_array jsonb_group_object json_agg "
      "jsonb_agg json_object_agg jsonb_object_agg xmlagg first last any_value "
      "arbitrary arg_min arg_max min_by max_by collect_list collect_set mode "
      "stddev stddev_pop stddev_samp variance var_pop var_samp corr covar_pop "
      "covar_samp median percentile_cont percentile_disc quantile_cont "
      "quantile_disc approx_count_distinct product");
  Add(None, "rank dense_rank percent_rank cume_dist");
  Add(DependsOnOrder,
      "row_number ntile lag lead first_value last_value nth_value");
  // Each call of these gives another value, so that the number of calls counts.
  Add(Volatile | MayFail | DependsOnOrder,
      "random randomblob rand uuid gen_random_uuid nextval setval setseed "
      "clock_timestamp");
  if (IsSQLite) {
    Add(None, "ifnull iif instr substr substring typeof hex quote unicode char "
              "round sign printf format likely unlikely like glob json_valid");
    Add(Aggregate, "total");
    Add(Volatile, "date time datetime julianday strftime unixepoch");
    Add(MayFail, "abs json json_extract json_type json_array json_object "
                 "json_array_length json_quote");
    return Functions;
  }
  Add(None, "greatest least concat concat_ws char_length character_length "
            "octet_length btrim initcap reverse md5 strpos position left right "
            "starts_with translate ifnull nvl sign floor ceil ceiling row");
  Add(Volatile, "now statement_timestamp transaction_timestamp");
  Add(MayFail, "abs round trunc mod power pow sqrt exp ln log substr substring "
               "split_part lpad rpad repeat regexp_replace regexp_like ascii "
               "chr array_length cardinality json_extract json_extract_string "
               "json_build_object jsonb_build_object json_object");
  Add(Volatile | MayFail, "date date_trunc date_part to_char to_date to_number "
                          "to_timestamp strftime strptime age format year "
                          "month day row_to_json to_json to_jsonb");
  Add(None, "rollup cube");
  return Functions;
}

unsigned sql::getFunctionTraits(Dialect Engine, StringRef Name,
                                size_t NumArguments) {
  static const llvm::StringMap<unsigned> SQLite = listFunctions(true),
                                         Others = listFunctions(false);
  if ((Name == "min" || Name == "max") && NumArguments > 1)
    return Engine == Dialect::SQLite
               ? traits::None
               : traits::Aggregate | traits::DependsOnOrder;
  const auto &Functions = Engine == Dialect::SQLite ? SQLite : Others;
  auto It = Functions.find(Name);
  if (It == Functions.end())
    return traits::Unknown | traits::Volatile | traits::MayFail;
  return It->second;
}

bool sql::isHarmlessFunction(Dialect Engine, StringRef Name) {
  if (!(getFunctionTraits(Engine, Name, 1) & traits::Unknown))
    return !isListed(Name, "nextval setval setseed");
  // qopt has no traits for these, but they only compute.
  if (Engine == Dialect::SQLite)
    return isListed(Name, "json_each json_tree json_set json_insert "
                          "json_remove json_replace json_patch "
                          "sqlite_version zeroblob");
  return isListed(Name, "generate_series unnest json_each jsonb_each "
                        "jsonb_each_text json_array_elements "
                        "jsonb_array_elements jsonb_array_elements_text "
                        "jsonb_typeof array_to_string "
                        "string_to_array array_position regexp_match "
                        "regexp_matches to_tsvector to_tsquery "
                        "plainto_tsquery current_setting version") ||
         (Engine != Dialect::Postgres && isListed(Name, "range explode"));
}

std::optional<ColumnInfo::Reading> sql::classifyTypeName(Dialect Engine,
                                                         StringRef Type) {
  // SQLite takes any name, and has no type for times.
  if (Engine == Dialect::SQLite)
    return ColumnInfo::Portable;
  std::string Lower = Type.lower();
  StringRef Name = StringRef(Lower).take_while(
      [](char C) { return llvm::isAlnum(C) || C == '_' || C == '.'; });
  if (isListed(Name, "text varchar char character bpchar string smallint int "
                     "integer bigint int2 int4 int8 "
                     "numeric decimal bool boolean uuid json jsonb inet cidr"))
    return ColumnInfo::Portable;
  bool IsZoned = Name == "timestamptz" ||
                 (Name == "timestamp" && Engine == Dialect::Spark) ||
                 (StringRef(Lower).contains("zone") &&
                  !StringRef(Lower).contains("without"));
  if (isListed(Name, "date timestamp timestamptz") && !Type.contains('['))
    return IsZoned ? ColumnInfo::Instant : ColumnInfo::Calendar;
  if (isListed(Name, "real float float4 float8 double bytea blob date time "
                     "timetz timestamp timestamptz interval money"))
    return ColumnInfo::Unknown;
  return std::nullopt;
}

bool sql::isBareFunction(Dialect Engine, StringRef Name) {
  if (Name == "current_date" || Name == "current_time" ||
      Name == "current_timestamp")
    return true;
  return Engine == Dialect::Postgres &&
         llvm::is_contained<std::initializer_list<StringRef>>(
             {"localtime", "localtimestamp", "current_user", "session_user",
              "user", "current_role", "current_schema", "current_catalog"},
             Name);
}
